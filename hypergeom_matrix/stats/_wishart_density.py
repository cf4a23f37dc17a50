"""The density of a noncentral Wishart matrix S = T T', in terms of factors. See docs/methods/directions.md."""

import functools
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import linalg

from ..result import AccuracyWarning
from . import _bessel, _inputs, _wishart_long
from ._core import UNIT, WAY_OUT, bessel, context, warn
from ._density import TOLERANCE, is_affordable

_LEAST_PIVOT = 1e-12  # as a share of its diagonal entry; below it, doubles cannot tell whether there is one


class Points(NamedTuple):
    """Matrices and their factors. One that has no density to compute is the identity."""

    matrices: np.ndarray
    factors: np.ndarray
    log_det: np.ndarray  # −inf on the boundary of the support
    ruled: np.ndarray  # NaN for NaN, −inf outside the support, and otherwise 0
    condition: np.ndarray  # by how much the factors magnify rounding


class Terms(NamedTuple):
    """The log density, but for what the leading exponent leaves of 0F1(df/2; s²/4)."""

    log: np.ndarray
    s: np.ndarray
    error: np.ndarray


def root(matrix: np.ndarray, slack: float) -> np.ndarray | None:
    """R with R R' = matrix and zero columns beyond its rank, or None if it is not positive semidefinite."""
    units = np.sqrt(np.abs(matrix.diagonal()))
    units = np.where(units > 1e-150, units, units.max() or 1.0)
    values, vectors = np.linalg.eigh(matrix / units / units[:, None])
    noise = 4e-16 * len(matrix) * np.abs(values).max()
    if values[0] < -max(noise, slack):
        return None
    return units[:, None] * vectors * np.sqrt(np.where(values > noise, values, 0))


def _cholesky(matrices: np.ndarray) -> np.ndarray:
    """NaN for those that have no factor in doubles."""
    try:
        return np.linalg.cholesky(matrices)
    except np.linalg.LinAlgError:
        return np.array(list(map(_cholesky, matrices))) if matrices.ndim > 2 else matrices * np.nan


def read(x: ArrayLike, dim: int, name: str) -> Points:
    array = _inputs.real(x, name)
    if dim == 1 and array.shape[-2:] != (1, 1):
        array = array[..., None, None]
    array = _inputs.points(array, (dim, dim), name)
    is_finite = np.isfinite(array).all(axis=(-1, -2))
    ruled = np.where(np.isnan(array).any(axis=(-1, -2)), np.nan, np.where(is_finite, 0.0, -np.inf))
    array = _inputs.symmetrized(np.where(is_finite[..., None, None], array, np.eye(dim)), name)
    is_singular, factors = np.zeros(ruled.shape, bool), _cholesky(array)
    has_pivots = (factors.diagonal(0, -2, -1) ** 2 > _LEAST_PIVOT * array.diagonal(0, -2, -1)).all(axis=-1)
    for index in map(tuple, np.argwhere(~has_pivots)):
        if (factor := root(array[index], 0.0)) is None:
            factors[index], ruled[index] = np.eye(dim), -np.inf
            continue
        # Rounding can make a last pivot, or hide one.
        definite = (_wishart_long.rounded_factor if is_affordable(dim, dim) else _cholesky)(array[index])
        is_singular[index] = np.isnan(definite).any()
        factors[index] = factor if is_singular[index] else definite
    diagonals = np.where(is_singular[..., None], 0.0, factors.diagonal(0, -2, -1))
    condition = np.where(is_singular, 1, (array.diagonal(0, -2, -1) / diagonals**2).sum(axis=-1))
    return Points(array, factors, 2 * np.log(diagonals).sum(axis=-1), ruled, condition)


def condition(scale_factor: np.ndarray) -> float:
    """That of the scale with a unit diagonal."""
    return float((whitened(scale_factor, np.diag(np.linalg.norm(scale_factor, axis=1))) ** 2).sum())


def whitened(scale_factor: np.ndarray, matrices: np.ndarray) -> np.ndarray:
    """L⁻¹ times each of the matrices."""
    if not matrices.size:
        return matrices
    moved = np.moveaxis(matrices, -2, 0)
    solved = linalg.solve_triangular(scale_factor, moved.reshape(len(moved), -1), lower=True)
    return np.moveaxis(solved.reshape(moved.shape), 0, -2)


@functools.lru_cache(256)
def constant(c: float, m: int) -> float:
    """m (c log c − c) − log Γ_m(c), whose terms cancel."""
    ctx = context()
    with ctx.workdps(25 + int(math.log10(1 + c * m))):
        gammas = ctx.fsum(ctx.loggamma(c - ctx.mpf(i) / 2) for i in range(m))
        return float((ctx.log(c) - 1) * c * m - gammas - m * (m - 1) * ctx.log(ctx.pi) / 4)


def terms(
    points: Points, df: float, scale_factor: np.ndarray, mean: np.ndarray, magnifier: float | np.ndarray
) -> Terms:
    """For the scale L L' and the mean product R R', where R has at most as many columns as rows.

    With T and R whitened, the large terms add up to two that are never negative, and so do not cancel: half a squared
    residual of R, and c times the deviance of what is left of T. `magnifier` is the condition of the parameters.
    """
    (m, r), c = mean.shape[-2:], df / 2
    left, mean = whitened(scale_factor, points.factors), whitened(scale_factor, mean)
    log_det = -2 * np.log(scale_factor.diagonal()).sum() - m * math.log(df)  # of what is left, less that of S
    s, misfit, spread = np.zeros((*points.ruled.shape, 0)), np.zeros(()), np.zeros(())
    if r:
        u, s, vt = np.linalg.svd(np.clip(np.nan_to_num(left.swapaxes(-1, -2) @ mean), -1e304, 1e304))
        (rho, gap), left = bessel.pull(c, s), left @ u
        misfit = ((mean - (left[..., :r] * rho[..., None, :]) @ vt) ** 2).sum(axis=(-1, -2)) / 2
        left[..., :r] *= np.sqrt(gap * (1 + rho))[..., None, :]
        log_det, spread = log_det + np.log(gap * (1 + rho)).sum(axis=-1), s[..., 0] / np.hypot(c, s[..., -1])
    left, half = left / math.sqrt(df), (m + 1) / 2
    excess = (left**2).sum(axis=(-1, -2)) - m - log_det
    deviance = np.array(excess - points.log_det)
    noise = c * (m + np.abs(log_det) + np.abs(points.log_det))
    if (is_near := (deviance < 1) & (noise > 1000)).any():
        moved = np.linalg.eigvalsh(left[is_near] @ left[is_near].swapaxes(-1, -2)) - 1
        deviance[is_near] = (moved - np.log1p(moved)).sum(axis=-1)
    fall = misfit + c * deviance
    on_boundary = -misfit - c * excess + ((c - half) * points.log_det if c != half else 0)
    logs = constant(c, m) + np.where(np.isinf(points.log_det), on_boundary, -fall - half * points.log_det)
    reach, size = np.sqrt(1 + np.abs(fall)), np.linalg.norm(mean, axis=(-1, -2))
    error = (magnifier + points.condition) * (reach + math.sqrt(c)) + np.sqrt(
        magnifier * points.condition
    ) * size
    error = 2 * UNIT * (error * reach + spread + np.where(is_near, 0, noise))
    return Terms(logs, s, np.where(np.isinf(points.log_det), 0, error))


def logpdf(
    found: Terms,
    ruled: np.ndarray,
    df: float,
    dim: int,
    again: Callable[[tuple[int, ...]], tuple[float, list[float]]],
) -> np.ndarray:
    """`again` gives the terms of one point from long numbers, where those from doubles are in doubt."""
    logs, s = np.array(found.log), np.where((ruled == 0)[..., None], found.s, 0)
    rough = logs + (s.shape[-1] + 1) / 4 * np.log(np.hypot(1, 2 * s / df)).sum(
        axis=-1
    )  # the whole log density
    is_doubtful = (ruled == 0) & (
        np.isnan(logs) | (2 * found.error > TOLERANCE * np.maximum(1, np.abs(rough)))
    )
    if is_doubtful.any() and not is_affordable(dim, dim):
        worst = found.error[is_doubtful].max()
        warn(f"rounding leaves an estimated error of {worst:.0e} in logpdf; {WAY_OUT}", AccuracyWarning)
    else:
        for index in map(tuple, np.argwhere(is_doubtful)):
            logs[index], s[index] = again(index)
    if s.size:
        logs += _bessel.rest(df / 2, s.reshape(-1, s.shape[-1]), False).log.reshape(logs.shape)
    return np.where(ruled == 0, logs, ruled)
