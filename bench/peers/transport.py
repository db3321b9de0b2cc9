#!/usr/bin/python3
"""Compares `opscale balance --cost` with POT's log-domain Sinkhorn solver: the plans, and the times to 1e-8.

Usage: transport.py OPSCALE [SECONDS]    POT is stopped after about SECONDS on each instance (default 8)
"""
import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import ot

TOL = 1e-8
INSTANCES = [(200, 2, 1e-2), (200, 2, 1e-3), (200, 2, 1e-4), (200, 2, 1e-5), (50, 60, 5e-4)]


def ours(command: str, cost: np.ndarray, reg: float) -> tuple[np.ndarray, float]:
    with tempfile.TemporaryDirectory() as folder:
        given, found = Path(folder, "cost.npy"), Path(folder, "plan.npz")
        np.save(given, cost)
        flags = ["--cost", repr(reg), "--threads", "1", "--json", "--out", str(found)]
        report = json.loads(subprocess.run([command, "balance", str(given), *flags], check=True, capture_output=True).stdout)
        return np.load(found)["scaled"], report["seconds"]


def theirs(cost: np.ndarray, reg: float, iterations: int) -> tuple[np.ndarray, float]:
    """POT stops on the 2-norm of the errors. This threshold makes their root mean square TOL, which favours it."""
    ones, start = np.ones(len(cost)), time.perf_counter()
    plan = ot.bregman.sinkhorn_log(ones, ones, cost, reg, numItermax=iterations, stopThr=TOL * len(cost) ** 0.5, warn=False)
    return plan, time.perf_counter() - start


def main(command: str, seconds: float) -> None:
    print("| Points | Dimensions | reg | Ours | POT | Ratio | POT's residual | Plans differ by |\n|--:|--:|--:|--:|--:|--:|--:|--:|")
    for points, dimensions, reg in INSTANCES:
        x, y = np.random.default_rng(0).random((2, points, dimensions))
        cost = ((x[:, None] - y) ** 2).sum(2)
        cost /= cost.max()
        plan, our_time = ours(command, cost, reg)
        peer, their_time = theirs(cost, reg, int(seconds * 20 / theirs(cost, reg, 20)[1]))
        residual = max(abs(peer.sum(axis) - 1).max() for axis in (0, 1))
        gap, bound = abs(plan - peer).max(), "over " if residual > points**0.5 * TOL else ""
        print(f"| {points} | {dimensions} | {reg:g} | {1e3 * our_time:.1f} ms | {bound}{their_time:.2f} s "
              f"| {bound}{their_time / our_time:.0f} | {residual:.0e} | {gap:.0e} |")


if __name__ == "__main__":
    main(sys.argv[1], float(sys.argv[2]) if sys.argv[2:] else 8)
