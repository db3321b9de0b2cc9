"""Whole solves on NumPy and SciPy, as a contestant in "make bench". See bench/internal/worker.

This contestant also supplies the input. "save FILE" writes the instance that the file's name stands for, and both
sides then read it from there. Like opscale, each peer starts from the raw input and ends with the finished result.
"""
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path

import numpy as np
from scipy import sparse
from scipy.linalg import blas, lapack

import baseline
import draws
import problems
from openblas import Operation, describe, serve, timed
from problems import MOST_SWEEPS, TOL


def scale_stack(stack: np.ndarray) -> np.ndarray:
    """Returns each L A R'."""
    found = baseline.solve(stack, MOST_SWEEPS, tol=TOL, warmup=5)
    if found.sweeps == MOST_SWEEPS:
        raise ArithmeticError("no convergence")
    rows = stack.reshape(-1, stack.shape[-1])
    return np.matmul(found.left, np.matmul(rows, found.right.T).reshape(stack.shape))


def tyler_shape(samples: np.ndarray) -> np.ndarray:
    """Normalises and whitens the centred samples in turn, in place, until their Gram matrix is I."""
    count, dim = samples.shape
    frame, identity = np.asfortranarray(samples - samples.mean(axis=0)), np.identity(dim)
    total = identity
    for _ in range(MOST_SWEEPS):
        squares = np.einsum("ij,ij->i", frame, frame)
        frame *= np.sqrt(dim / count / squares)[:, np.newaxis]
        gram = blas.dsyrk(1.0, frame, trans=1, lower=1)
        if np.abs(gram - identity).max() < TOL:
            return np.linalg.inv(total.T @ total)
        root, _ = lapack.dpotrf(gram, lower=1, clean=1)
        step, _ = lapack.dtrtri(root, lower=1)
        frame = blas.dtrmm(1.0, step, frame, side=1, lower=1, trans_a=1, overwrite_b=1)
        total = step @ total
    raise ArithmeticError("no convergence")


def balance_dense(kernel: np.ndarray) -> np.ndarray:
    """Sinkhorn and Knopp's iteration: two products with a vector in a sweep. Returns the scaled matrix."""
    row_sums = kernel.sum(axis=1)
    for _ in range(MOST_SWEEPS):
        row = 1 / row_sums
        col = 1 / (row @ kernel)
        row_sums = kernel @ col
        if np.abs(row * row_sums - 1).max() < TOL:
            return row[:, np.newaxis] * kernel * col
    raise ArithmeticError("no convergence")


def transport_plan(cost: np.ndarray) -> np.ndarray:
    return balance_dense(np.exp(cost * (-1 / problems.REGULARIZATION)))


def balance_symmetric(contacts: sparse.csr_matrix) -> np.ndarray:
    """Takes the symmetry on trust, so a sweep is one product. Returns the factor."""
    factor = np.ones(contacts.shape[0])
    for _ in range(MOST_SWEEPS):
        margin = factor * (contacts @ factor)
        if np.abs(margin - 1).max() < TOL:
            return factor
        factor /= np.sqrt(margin)
    raise ArithmeticError("no convergence")


@cache
def instances() -> dict[str, np.ndarray | sparse.csr_matrix]:
    """All come from one stream of random numbers, so a new one belongs in draws.py."""
    rng, drawn = np.random.default_rng(0), {}

    cost = draws.squared_distances(rng, 2000)
    for reg in 0.1, 0.01, 0.001:
        drawn[f"dense-{reg}.npy"] = np.exp(-cost / reg)

    # A contact map: counts fall off with the distance from the diagonal, and each site has its own visibility.
    visibility, offsets = rng.lognormal(0, 0.5, 20_000), range(1, 200)
    diagonals = [rng.poisson(100 * visibility[:-at] * visibility[at:] / at) for at in offsets]
    triangle = sparse.diags(diagonals, offsets, format="csr", dtype=float)
    drawn["band.npz"] = triangle + triangle.T

    for k, m, n in (100_000, 9, 4), (16, 32, 32), (32, 128, 128):
        drawn[f"{k}x{m}x{n}.npy"] = draws.unbalanced(rng, (k, m, n))

    for k, n in (1000, 10), (100_000, 20), (2000, 200):
        drawn[f"{k}x{n}.npy"] = draws.student(rng, k, n)

    drawn["300000x20.csv"] = rng.standard_normal((300_000, 20))
    return drawn


def save(path: Path) -> None:
    instance = draws.draw(path.name) if path.name in draws.RECIPES else instances()[path.name]
    if path.suffix == ".csv":
        np.savetxt(path, instance, fmt="%.6g", delimiter=",")
    elif path.suffix == ".npz":
        sparse.save_npz(path, instance, compressed=False)
    else:
        np.save(path, instance)


PEERS: dict[str, Callable[..., np.ndarray | list[np.ndarray]]] = {
    "solve": scale_stack,
    "complex": problems.scale_array,
    "tensor": problems.scale_array,
    "kronecker": problems.kronecker_covariances,
    "kronecker-tensor": problems.kronecker_covariances,
    "filter": problems.filter_state,
    "tyler": tyler_shape,
    "tyler-complex": problems.tyler_fixed_point,
    "tyler-joint": partial(problems.tyler_fixed_point, moves_center=True),
    "tyler-shrink": partial(problems.tyler_fixed_point, shrinkage=problems.SHRINKAGE),
    "maps": problems.geometric_position,
    "dense": balance_dense,
    "cost": transport_plan,
    "sparse": balance_symmetric,
    "rake": problems.rake,
    "sqrt": problems.square_root,
}


def prepare(request: str) -> Operation:
    kind, file = request.split(" ", 1)
    if kind == "save":
        save(Path(file))
        return lambda: 0.0
    if kind == "read":
        return timed(lambda: np.loadtxt(file, delimiter=","))
    peer = PEERS[kind]
    given = sparse.load_npz(file) if kind == "sparse" else np.load(file)
    return timed(lambda: peer(given))


if __name__ == "__main__":
    serve(f"NumPy {np.__version__} on {describe()}", prepare)
