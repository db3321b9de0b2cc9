"""Random inputs for solves.py. Each of RECIPES is drawn on demand, with its file's name as the seed."""
from collections.abc import Callable

import numpy as np
from numpy.random import Generator


def gaussian(rng: Generator, shape: tuple[int, ...], is_complex: bool = False) -> np.ndarray:
    entries = rng.standard_normal(shape)
    return entries + 1j * rng.standard_normal(shape) if is_complex else entries


def unbalanced(rng: Generator, shape: tuple[int, ...], is_complex: bool = False) -> np.ndarray:
    """Gaussian arrays that share a log-normal scale for each position."""
    return gaussian(rng, shape, is_complex) * rng.lognormal(0, 1, shape[1:])


def student(rng: Generator, count: int, dim: int, is_complex: bool = False) -> np.ndarray:
    """Correlated samples with the tails of Student's t on 3 degrees of freedom."""
    spherical = gaussian(rng, (count, dim), is_complex) / np.sqrt(rng.chisquare(3, (count, 1)))
    return spherical @ rng.standard_normal((dim, dim))


def mixed_state(rng: Generator, side: int) -> np.ndarray:
    """The sum of twice as many pure states as full rank needs."""
    pure = unbalanced(rng, (2 * side**2, side, side), is_complex=True).reshape(-1, side**2)
    return pure.T @ pure.conj()


def squared_distances(rng: Generator, count: int) -> np.ndarray:
    """Between two clouds in the plane, of which one is flattened and shifted. The greatest is 1."""
    sources, sinks = rng.standard_normal((2, count, 2))
    distances = np.square(sources[:, np.newaxis] - sinks * [1, 0.5] - [2, 1]).sum(axis=2)
    return distances / distances.max()


def survey(rng: Generator, records: int, questions: int) -> np.ndarray:
    """Answers in five grades, from normal variables with a correlation of 0.3. A row is a question."""
    opinions = np.sqrt(0.3) * rng.standard_normal(records) + np.sqrt(0.7) * rng.standard_normal((questions, records))
    return np.asarray(np.digitize(opinions, [-1.0, -0.4, 0.1, 0.7]))


def wishart(rng: Generator, side: int) -> np.ndarray:
    wide = rng.standard_normal((side, 2 * side))
    return wide @ wide.T


RECIPES: dict[str, Callable[[Generator], np.ndarray]] = {
    "complex-16x32x32.npy": lambda rng: unbalanced(rng, (16, 32, 32), is_complex=True),
    "complex-32x96x96.npy": lambda rng: unbalanced(rng, (32, 96, 96), is_complex=True),
    "8x48x48x48.npy": lambda rng: unbalanced(rng, (8, 48, 48, 48)),
    "200x32x256.npy": lambda rng: unbalanced(rng, (200, 32, 256)),
    "2000x8x9x10.npy": lambda rng: unbalanced(rng, (2000, 8, 9, 10)),
    "state-16x16.npy": lambda rng: mixed_state(rng, 16),
    "complex-5000x32.npy": lambda rng: student(rng, 5000, 32, is_complex=True),
    "20000x20.npy": lambda rng: student(rng, 20_000, 20),
    "300x400.npy": lambda rng: student(rng, 300, 400),
    "300x2x20.npy": lambda rng: unbalanced(rng, (300, 2, 20)),
    "cost-2000x2000.npy": lambda rng: squared_distances(rng, 2000),
    "survey-10x1000000.npy": lambda rng: survey(rng, 1_000_000, 10),
    "wishart-64.npy": lambda rng: wishart(rng, 64),
    "wishart-256.npy": lambda rng: wishart(rng, 256),
}


def draw(name: str) -> np.ndarray:
    return RECIPES[name](np.random.default_rng(list(name.encode())))
