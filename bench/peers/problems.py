"""The peers for complex stacks, tensors and the problems built on scaling. solves.py serves them.

Each is the textbook fixed-point iteration, with its products on BLAS.
"""
import math

import numpy as np
from scipy import linalg
from scipy.linalg import blas

TOL, MOST_SWEEPS = 1e-8, 100_000
SHRINKAGE, REGULARIZATION, GRADES = 0.1, 0.01, 5  # as in bench/internal/compare/calls.go


def inverse_cholesky(gram: np.ndarray) -> np.ndarray:
    """Returns C^-1, where gram = C C*. Only the lower triangle is read."""
    factorise, invert = linalg.get_lapack_funcs(("potrf", "trtri"), (gram,))
    root, pivot = factorise(gram, lower=1, clean=1)
    if pivot:
        raise ArithmeticError(f"pivot {pivot} is not positive")
    return invert(root, lower=1, overwrite_c=1)[0]


def row_gram(rows: np.ndarray, weight: float) -> np.ndarray:
    """Returns the lower triangle of weight A A*, without a copy of a row-major A."""
    if np.iscomplexobj(rows):
        return blas.zherk(weight, rows.T, trans=2, lower=1).conj()
    return blas.dsyrk(weight, rows.T, trans=1, lower=1)


def scale_array(array: np.ndarray) -> list[np.ndarray]:
    """Whitens each axis of k tensors in turn, and returns a factor for each axis.

    The product with a factor is taken transposed, so the axes rotate and the next one leads without a copy.
    """
    count, *sides = array.shape
    totals = [np.identity(side) for side in sides]
    scaled = array
    for _ in range(MOST_SWEEPS):
        scaled = scaled.reshape(count, -1).T.copy()  # the axis of the k tensors goes last
        squared_residual = 0.0
        for axis, side in enumerate(sides):
            unfolded = scaled.reshape(side, -1)
            gram = row_gram(unfolded, side)
            squared_residual += (np.linalg.norm(gram - np.identity(side)) / side) ** 2
            step = inverse_cholesky(gram)
            scaled = unfolded.T @ step.T
            totals[axis] = step @ totals[axis]
        if math.sqrt(squared_residual) < TOL:
            return totals
    raise ArithmeticError("no convergence")


def kronecker_covariances(samples: np.ndarray) -> list[np.ndarray]:
    """The flip-flop algorithm: returns a covariance for each axis of the centred samples."""
    factors = scale_array(samples - samples.mean(axis=0))
    return [np.linalg.inv(factor.conj().T @ factor) for factor in factors]


def filter_state(state: np.ndarray) -> np.ndarray:
    """Returns the normal form of a state on two systems of equal size. A partial trace is one product with a vector."""
    side = math.isqrt(len(state))
    identity = np.identity(side)
    entries = state.reshape((side,) * 4)
    realigned = entries.swapaxes(1, 2).reshape(state.shape)  # a row for each pair of indices of the first system
    second = identity
    for _ in range(MOST_SWEEPS):
        first_marginal = (realigned @ second.ravel(order="F")).reshape(side, side)
        first = np.linalg.inv(side * first_marginal)
        second_marginal = (first.ravel(order="F") @ realigned).reshape(side, side)
        if np.abs(side * second @ second_marginal - identity).max() < TOL:
            left = np.linalg.cholesky(first).conj().T
            right = np.linalg.cholesky(second).conj().T
            for factor in left, right, left.conj(), right.conj():
                entries = entries.reshape(side, -1).T @ factor.T  # the axes rotate, as in scale_array
            return entries.reshape(state.shape)
        second = np.linalg.inv(side * second_marginal)
    raise ArithmeticError("no convergence")


def tyler_fixed_point(samples: np.ndarray, shrinkage: float = 0.0, moves_center: bool = False) -> np.ndarray:
    """Tyler's iteration on the shape itself. A moving centre takes Weiszfeld's step beside it."""
    count, dim = samples.shape
    identity = np.identity(dim)
    offsets = samples - samples.mean(axis=0)
    shape = identity
    for _ in range(MOST_SWEEPS):
        whitened = offsets @ inverse_cholesky(shape).T
        parts = whitened.view(float)  # of a complex number, side by side
        closeness = 1 / np.sqrt(np.einsum("ij,ij->i", parts, parts))
        directions = offsets * closeness[:, np.newaxis]
        scatter = directions.T @ directions.conj()
        update = (1 - shrinkage) * dim / count * scatter + shrinkage * identity
        update *= dim / np.trace(update).real
        change = np.abs(update - shape).max()
        if moves_center:
            move = directions.sum(axis=0) / closeness.sum()
            offsets -= move
            change = max(change, np.linalg.norm(move))
        if change < TOL:
            return update
        shape = update
    raise ArithmeticError("no convergence")


def geometric_position(maps: np.ndarray) -> np.ndarray:
    """For Brascamp-Lieb maps of one shape and equal exponents: makes each a projection, then their sum isotropic."""
    count, rank, dim = maps.shape
    exponent = dim / (count * rank)
    identity = np.identity(dim)
    for _ in range(MOST_SWEEPS):
        roots = np.linalg.cholesky(maps @ maps.swapaxes(1, 2))
        rows = (np.linalg.inv(roots) @ maps).reshape(count * rank, dim)
        moment = exponent * (rows.T @ rows)
        if np.abs(moment - identity).max() < TOL:
            return rows.reshape(maps.shape)
        maps = (rows @ inverse_cholesky(moment).T).reshape(maps.shape)
    raise ArithmeticError("no convergence")


def rake(answers: np.ndarray) -> np.ndarray:
    """Gives all the grades of each question the same total weight, one question after another."""
    weights = np.ones(answers.shape[1])
    target = len(weights) / GRADES
    for _ in range(MOST_SWEEPS):
        worst = 0.0
        for codes in answers:
            sums = np.bincount(codes, weights, GRADES)
            worst = max(worst, np.abs(sums / target - 1).max())
            weights *= (target / sums).take(codes)
        if worst < TOL:
            return weights
    raise ArithmeticError("no convergence")


def square_root(matrix: np.ndarray) -> np.ndarray:
    """Returns B B' for B = Q D^(1/4), where matrix = Q D Q' by divide and conquer."""
    spectrum, basis = linalg.eigh(matrix, driver="evd")
    basis *= np.sqrt(np.sqrt(spectrum))
    return basis @ basis.T
