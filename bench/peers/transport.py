#!/usr/bin/python3
"""Compares `opscale balance --cost` with POT's plain and log-domain Sinkhorn solvers: the plans, and the times to 1e-8.

Usage: transport.py OPSCALE [SECONDS]    each solver of POT is stopped after about SECONDS on each instance (default 8)

The ratio is against the fastest peer that converges. If none does, it is a bound from the one that comes closest.
"""
import json
import os
import subprocess
import sys
import tempfile
import time
import warnings
from pathlib import Path
from typing import NamedTuple

os.environ["OPENBLAS_NUM_THREADS"] = "1"  # read when NumPy is imported

import numpy as np  # noqa: E402
import ot  # noqa: E402

TOL = 1e-8
INSTANCES = [(200, 2, 1e-2), (200, 2, 1e-3), (200, 2, 1e-4), (200, 2, 1e-5), (50, 60, 5e-4)]
METHODS = ["sinkhorn", "sinkhorn_log"]
ROUNDS = 3  # a solve that converges counts with its best time
TRIAL_ITERATIONS = 100


class Run(NamedTuple):
    method: str
    plan: np.ndarray
    seconds: float
    broke_down: bool  # a factor left the range of float64

    def residual(self) -> float:
        errors = np.concatenate([self.plan.sum(axis) - 1 for axis in (0, 1)])
        return float(np.nan_to_num(abs(errors), nan=np.inf).max())

    def converged(self) -> bool:
        return self.residual() <= TOL * len(self.plan) ** 0.5

    def time_cell(self) -> str:
        if self.converged():
            return f"{1e3 * self.seconds:.1f} ms"
        return "breaks down" if self.broke_down else f"over {self.seconds:.1f} s"


def ours(command: str, cost: np.ndarray, reg: float) -> Run:
    with tempfile.TemporaryDirectory() as folder:
        given = Path(folder, "cost.npy")
        found = Path(folder, "plan.npz")
        np.save(given, cost)
        flags = ["--cost", repr(reg), "--threads", "1", "--json", "--out", str(found)]
        report = subprocess.run([command, "balance", str(given), *flags], check=True, capture_output=True).stdout
        return Run("opscale", np.load(found)["scaled"], json.loads(report)["seconds"], broke_down=False)


def iterate(method: str, cost: np.ndarray, reg: float, iterations: int) -> Run:
    """POT stops on the 2-norm of the errors. This threshold makes their root mean square TOL, which favours it."""
    ones = np.ones(len(cost))
    threshold = TOL * len(cost) ** 0.5
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        start = time.perf_counter()
        plan = ot.sinkhorn(ones, ones, cost, reg, method=method, numItermax=iterations, stopThr=threshold, warn=False)
        seconds = time.perf_counter() - start
    broke_down = any("numerical errors" in str(warning.message) for warning in caught)
    return Run(method, plan, seconds, broke_down)


def best_time(runs: list[Run]) -> Run:
    return min(runs, key=lambda run: run.seconds)


def theirs(method: str, cost: np.ndarray, reg: float, seconds: float) -> Run:
    trial = iterate(method, cost, reg, TRIAL_ITERATIONS)
    iterations = int(TRIAL_ITERATIONS * seconds / trial.seconds)
    runs = [iterate(method, cost, reg, iterations)]
    if runs[0].converged():
        runs += [iterate(method, cost, reg, iterations) for _ in range(ROUNDS - 1)]
    return best_time(runs)


def row(our_run: Run, peers: list[Run]) -> list[str]:
    converged = [peer for peer in peers if peer.converged()]
    if converged:
        best = best_time(converged)
        name = f"`{best.method}`"
        ratio = f"{best.seconds / our_run.seconds:.1f}"
    else:
        running = [peer for peer in peers if not peer.broke_down]
        best = min(running, key=Run.residual)
        name = "none converges"
        ratio = f"over {best.seconds / our_run.seconds:.0f}"
    times = [run.time_cell() for run in (our_run, *peers)]
    gap = abs(our_run.plan - best.plan).max()
    return [*times, name, ratio, f"{best.residual():.0e}", f"{gap:.0e}"]


def print_row(cells: list[str]) -> None:
    print("|", " | ".join(cells), "|")


def main(command: str, seconds: float) -> None:
    header = ["Points", "Dimensions", "reg", "Ours", *(f"`{method}`" for method in METHODS)]
    header += ["Fastest peer", "Ratio", "Its residual", "Plans differ by"]
    print_row(header)
    print("|" + "--:|" * len(header))
    for points, dimensions, reg in INSTANCES:
        x, y = np.random.default_rng(0).random((2, points, dimensions))
        cost = ((x[:, None] - y) ** 2).sum(2)
        cost /= cost.max()
        our_run = best_time([ours(command, cost, reg) for _ in range(ROUNDS)])
        peers = [theirs(method, cost, reg, seconds) for method in METHODS]
        print_row([str(points), str(dimensions), f"{reg:g}", *row(our_run, peers)])


if __name__ == "__main__":
    main(sys.argv[1], float(sys.argv[2]) if sys.argv[2:] else 8)
