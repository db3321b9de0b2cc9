"""OpenBLAS, through SciPy, as a contestant in "make bench". See bench/internal/worker."""
import ctypes
import sys
import time
from typing import Callable

import numpy as np
import scipy
from scipy.linalg import blas, lapack

import baseline

Operation = Callable[[], float]  # does the work once, and returns the seconds that count


def describe() -> str:
    """Name the library that SciPy has loaded, and the kernel that it chose."""
    library = ctypes.CDLL(blas._fblas.__file__)  # symbols resolve through its dependencies
    for prefix in ("", "scipy_"):
        if hasattr(library, prefix + "openblas_get_config"):
            config, core = (getattr(library, f"{prefix}openblas_get_{name}") for name in ("config", "corename"))
            config.restype = core.restype = ctypes.c_char_p
            return f"{' '.join(config().decode().split()[:2])}, kernel {core().decode()}, through SciPy {scipy.__version__}"
    sys.exit("SciPy does not use OpenBLAS")


def timed(do: Callable[[], object]) -> Operation:
    def operation() -> float:
        start = time.perf_counter()
        do()
        return time.perf_counter() - start

    return operation


def solving(path: str) -> Operation:
    a, most = np.load(path), 1000

    def solve() -> None:
        if baseline.solve(a, most, tol=1e-8, warmup=20).sweeps == most:
            sys.exit("the baseline did not converge")

    return timed(solve)


def prepare(request: str) -> Operation:
    kind, rest = request.split(" ", 1)
    if kind == "solve":
        return solving(rest)
    rng, sizes = np.random.default_rng(0), [int(word) for word in rest.split()]
    if kind == "sweep":
        a = rng.standard_normal(sizes)
        sweeps = 10 if a.size < 1e6 else 3
        return lambda: baseline.solve(a, sweeps).seconds / sweeps
    n = sizes[0]
    x, wide = np.asfortranarray(rng.standard_normal((n, n))), rng.standard_normal((n, 2 * n))
    gram, out = np.asfortranarray(wide @ wide.T), np.empty((n, n), order="F")
    c = lapack.dpotrf(gram, lower=1)[0]

    def fresh(source: np.ndarray) -> np.ndarray:
        np.copyto(out, source)  # as opscale does, and without an allocation
        return out

    return timed({
        "product": lambda: blas.dgemm(1.0, x, gram, c=out, overwrite_c=1),
        "cholesky": lambda: lapack.dpotrf(fresh(gram), lower=1, overwrite_a=1),
        "triangular": lambda: blas.dtrsm(1.0, c, fresh(x), lower=1, overwrite_b=1),
        "eigen": lambda: lapack.dsyevd(fresh(gram), lower=1, overwrite_a=1),
    }[kind])


def mean(operation: Operation) -> float:
    """Repeat the operation for 60 ms."""
    times, start = [], time.perf_counter()
    while not times or time.perf_counter() - start < 0.06:
        times.append(operation())
    return sum(times) / len(times)


def serve(name: str, prepare: Callable[[str], Operation]) -> None:
    print(name, flush=True)
    prepared: dict[str, Operation] = {}
    for line in sys.stdin:
        if line not in prepared:
            prepared = {line: prepare(line.rstrip("\n"))}
        print(mean(prepared[line]), flush=True)


if __name__ == "__main__":
    serve(describe(), prepare)
