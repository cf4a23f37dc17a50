"""What the samplers share: factors of Wishart matrices, rejection, and drawing in pieces."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from ._inputs import Generator

_PIECE = 2**21  # numbers


def wishart_factor(df: float, dim: int, count: int, rng: Generator) -> np.ndarray:
    """Bartlett's lower triangular T, with T T' Wishart of scale I. It has `df` columns if it is singular."""
    rank = min(dim, math.ceil(df))
    factor = np.tril(rng.standard_normal((count, dim, rank)), -1)
    diagonal = np.arange(rank)
    factor[:, diagonal, diagonal] = np.sqrt(rng.chisquare(df - diagonal, (count, rank)))
    return factor


def gram(factor: np.ndarray) -> np.ndarray:
    """T T', exactly symmetric."""
    product = factor @ factor.swapaxes(-1, -2)
    return (product + product.swapaxes(-1, -2)) / 2


def pieces(count: int, item_size: int) -> Iterator[slice]:
    """Slices that cover `count` items, each small enough to work on at once."""
    step = max(1, _PIECE // item_size)
    return (slice(start, min(start + step, count)) for start in range(0, count, step))


def by_rejection(
    propose: Callable[[np.ndarray], tuple[np.ndarray, np.ndarray]],
    shape: tuple[int, ...],
    rng: Generator,
    least: int = 32,
) -> np.ndarray:
    """Fill an array row by row. `propose` maps row numbers to candidates and their log chances to be kept.

    A round has a fixed cost, so it proposes at least about `least`.
    """
    draws, item_size = np.empty(shape), math.prod(shape[1:])
    for piece in pieces(shape[0], item_size):
        pending = np.arange(piece.start, piece.stop)
        while len(pending):
            rows = np.tile(pending, max(1, least // len(pending)))
            candidates, log_chance = propose(rows)
            is_kept = -rng.standard_exponential(len(rows)) <= log_chance
            done, first = np.unique(rows[is_kept], return_index=True)
            draws[done] = candidates[is_kept][first]
            pending = np.setdiff1d(pending, done, assume_unique=True)
    return draws
