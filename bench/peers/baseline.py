"""Algorithm 4 tuned on SciPy and OpenBLAS: the speed to beat.

A half step is one SYRK and one in-place TRMM, on a single m x k x n buffer.
"""
import time
from typing import NamedTuple

import numpy as np
from scipy.linalg import blas, lapack


class Solution(NamedTuple):
    left: np.ndarray
    right: np.ndarray
    sweeps: int
    seconds: float  # in the sweeps alone


def factor(gram: np.ndarray, omega: float) -> np.ndarray:
    """(1 - omega) I + omega C^-1 / sqrt(d), where gram = C C' (lower triangle given)."""
    d = len(gram)
    c, info = lapack.dpotrf(gram, lower=1, clean=1)
    if info:
        raise np.linalg.LinAlgError(f"pivot {info} is not positive")
    f = lapack.dtrtri(c, lower=1, overwrite_c=1)[0]
    f *= omega / d**0.5
    f.flat[:: d + 1] += 1 - omega
    return f


def solve(a: np.ndarray, sweeps: int, tol: float = 0.0, warmup: int = -1) -> Solution:
    """SOR starts after `warmup` sweeps; never if that is negative."""
    k, m, n = a.shape
    buffer = np.array(a.transpose(1, 0, 2), dtype=float, order="C")
    left, right = buffer.reshape(m, k * n).T, buffer.reshape(m * k, n).T  # Fortran-order views
    big_l, big_r = np.eye(m, order="F"), np.eye(n, order="F")
    omega = 1.0
    errors: list[float] = []
    start = time.perf_counter()
    for t in range(sweeps):
        gram = blas.dsyrk(1.0, left, trans=1, lower=1)
        off = np.tril(gram, -1)
        errors.append(np.sqrt(2 * np.vdot(off, off) + np.sum((gram.diagonal() - 1 / m) ** 2)))
        if errors[-1] < tol:
            return Solution(big_l, big_r, t, time.perf_counter() - start)
        if t == warmup:
            omega = 2 / (1 + np.sqrt(1 - np.sqrt(errors[t] / errors[t - 2])))
        f = factor(gram, omega)
        blas.dtrmm(1.0, f, left, side=1, lower=1, trans_a=1, overwrite_b=1)
        big_l = blas.dtrmm(1.0, f, big_l, lower=1, overwrite_b=1)
        f = factor(blas.dsyrk(1.0, right, lower=1), omega)
        blas.dtrmm(1.0, f, right, lower=1, overwrite_b=1)
        big_r = blas.dtrmm(1.0, f, big_r, lower=1, overwrite_b=1)
    return Solution(big_l, big_r, sweeps, time.perf_counter() - start)
