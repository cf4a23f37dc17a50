"""The terms of a Wishart density from long numbers, for points at which doubles lose them.

Matrices are arrays of mpmath numbers, and the formula is the plain one: the digits cover what cancels.
"""

import functools
import math

import numpy as np

from ..result import ConvergenceError
from ._core import context


def _digits(df: float, *matrices: np.ndarray) -> int:
    """Twice the range of the numbers, and twice the worst condition that a Cholesky factor in doubles can have."""
    sizes = np.concatenate([matrix.diagonal() for matrix in matrices])
    return 60 + int(math.log10(1 + df) + 2 * np.ptp(np.log10(sizes[sizes > 0])))


def _long(matrix: np.ndarray) -> np.ndarray:
    return np.array(context().matrix(matrix.tolist()).tolist())


def _whitened(factor: np.ndarray, matrix: np.ndarray) -> np.ndarray:
    solved = matrix.copy()
    for i in range(len(factor)):
        solved[i] = (matrix[i] - factor[i, :i] @ solved[:i]) / factor[i, i]
    return solved


def _cholesky(matrix: np.ndarray) -> np.ndarray | None:
    """None if it is not positive definite, which rounding can hide."""
    factor = _long(np.tril(matrix))
    for j in range(len(factor)):
        column = factor[j:, j] - factor[j:, :j] @ factor[j, :j]
        if not column[0] > 1e9 * context().eps * matrix[j, j]:
            return None
        factor[j:, j] = column / context().sqrt(column[0])
    return factor


def rounded_factor(matrix: np.ndarray) -> np.ndarray:
    """Cholesky's, rounded to doubles; NaN if there is none."""
    with context().workdps(60):
        found = _cholesky(matrix)
    return matrix * np.nan if found is None else found.astype(float)


def _scale_factor(scale: np.ndarray) -> np.ndarray:
    if (factor := _cholesky(scale)) is None:
        raise ValueError("scale must be positive definite, and it is so only through rounding")
    return factor


def _terms(
    df: float, point: np.ndarray, scale_factor: np.ndarray, mean: np.ndarray
) -> tuple[float, list[float]]:
    ctx, m = context(), len(point)
    c, left, mean = ctx.mpf(df) / 2, _whitened(scale_factor, point), _whitened(scale_factor, mean)
    s = list(ctx.svd_r(ctx.matrix((left.T @ mean).tolist()), compute_uv=False)) if mean.size else []
    log = (
        2 * c * ctx.log(left.diagonal().prod()) - (m + 1) * ctx.log(point.diagonal().prod()) - c * m * ctx.ln2
    )
    log -= ctx.fsum(ctx.loggamma(c - ctx.mpf(i) / 2) for i in range(m)) + m * (m - 1) * ctx.log(ctx.pi) / 4
    log -= ((left**2).sum() + (mean**2).sum()) / 2
    log += ctx.fsum(q - c - c * ctx.log((q + c) / (2 * c)) for q in (ctx.hypot(c, value) for value in s))
    if max(s, default=0) > 1e306 and log > -1e20:
        raise ConvergenceError(
            "the mean is too far above the scale: their ratio is beyond the range of a double"
        )
    return float(log), sorted((float(min(value, 1e306)) for value in s), reverse=True)


class Noncentral:
    def __init__(self, df: float, scale: np.ndarray, mean_product: np.ndarray, rank: int) -> None:
        self.df, self.scale, self.mean_product, self.rank = df, scale, mean_product, rank

    @functools.cached_property
    def _factors(self) -> tuple[np.ndarray, np.ndarray]:
        """Of the scale, and of the mean product, whose rank is the one that doubles have found."""
        ctx, units = context(), _long(np.sqrt(np.abs(self.mean_product.diagonal()))[:, None])
        if not self.rank:
            return _scale_factor(self.scale), units[:, :0]
        units[units == 0] = units.max()
        values, vectors = ctx.eigsy(ctx.matrix((_long(self.mean_product) / units / units.T).tolist()))
        mean = units * np.array(vectors.tolist()) * [ctx.sqrt(max(value, 0)) for value in values]
        return _scale_factor(self.scale), mean[:, -self.rank :]

    def at(self, x: np.ndarray) -> tuple[float, list[float]]:
        with context().workdps(_digits(self.df, self.scale, self.mean_product)):
            factors = self._factors
        with context().workdps(_digits(self.df, self.scale, self.mean_product, x)):
            point = _cholesky(x)
            return (-math.inf, [0.0] * self.rank) if point is None else _terms(self.df, point, *factors)


def blocks(df: float, scale: np.ndarray, first: np.ndarray, second: np.ndarray) -> tuple[float, list[float]]:
    d, rank = len(first), min(len(first), len(second))
    with context().workdps(_digits(df, scale, first, second)):
        factor, upper, lower = _scale_factor(scale), _cholesky(first), _cholesky(second)
        if upper is None or lower is None:
            return -math.inf, [0.0] * rank
        marginal, _ = _terms(df, upper, factor[:d, :d], upper[:, :0])
        given, s = _terms(df, lower, factor[d:, d:], factor[d:, :d] @ _whitened(factor[:d, :d], upper))
    return marginal + given, s[:rank]
