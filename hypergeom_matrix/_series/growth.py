"""Forecasts, from parameters and moduli alone, of how the terms of a series rise and fall.

Each row of a partition is taken for a scalar series, with the parameters shifted as that row shifts them.
"""

import functools
import math

import numpy as np

from .._numbers.exact import modulus, to_complex, to_float
from .forms import Form
from .series import Series

_GRID = np.unique(np.concatenate([np.arange(48.0), np.round(48 * 1.12 ** np.arange(230))]))
_TINY = 1e-300


def _grid(series: Series) -> np.ndarray:
    """Lengths of a row: all of them while a lower symbol can be near zero, and many about a pole that is far off."""
    rows, grid = len(series.shape), _GRID
    for b in series.lower:
        pole, most = min(rows / to_float(series.alpha) - to_float(b.real) + 2, 1e300), min(2e6 / rows, 2e4)
        if pole > 48:
            grid = np.union1d(grid, np.arange(math.ceil(min(pole, most))))
        if pole > most:
            grid = np.union1d(grid, np.round(pole * np.geomspace(0.01, 101, 2000)))
    return grid


def _upper(series: Series) -> list[complex]:
    """The upper parameters. One that is j/α keeps j rows, and then the count of eigenvalues acts in its place."""
    upper = [to_complex(a) for a in series.upper]
    if series.y is None and series.height < series.rank and series.height * series.k in series.upper:
        count = sum(modulus(x) * abs(m) for x, m in zip(series.x, series.counts, strict=True)) / (
            series.radius or 1
        )
        upper[series.upper.index(series.height * series.k)] = max(count, series.height) * to_float(series.k)
    return upper


def _log_ratios(series: Series, j: np.ndarray, shift: np.ndarray | float) -> np.ndarray:
    """The logarithm of the factor, but for the eigenvalue, that a row gains from one more cell."""
    total = -np.log1p(j) + 0 * shift
    for a in _upper(series):  # a dip is no reason to stop, so none is forecast
        total += np.log(np.maximum(np.abs(a - shift + j), 0.5))
    for b in series.lower:
        whole = round(b.real)
        total -= np.log(np.maximum(np.abs(to_float(whole) - shift + j + to_complex(b - whole)), _TINY))
    return total


def last_rise(series: Series, digits: float) -> float:
    """A degree after which the terms that matter at `digits` only fall. No sum may stop before it."""
    if not series.shape:
        return 0
    grid = _grid(series)
    j, width = grid[:-1], np.diff(grid)
    shift = np.arange(len(series.shape))[:, None] * to_float(series.k)
    ends = _log_ratios(series, grid, shift) + np.log(np.clip(series.moduli(), _TINY, 1e308))[:, None]
    ratio = np.where(width > 1, np.maximum(ends[:, :-1], ends[:, 1:]), ends[:, :-1])
    ratio[j >= np.array(series.shape)[:, None]] = -np.inf
    term = np.cumsum(ratio * width, axis=1)
    # A row can be long only if those above it are.
    best = np.maximum.accumulate(term[:, ::-1], axis=1)[:, ::-1]
    term[1:] += np.cumsum(best[:-1], axis=0)
    rising = (ratio >= 0) & (term > -digits * math.log(10) - 25)
    lengths = np.where(rising, grid[1:], 0).max(axis=1)
    return float(np.maximum.accumulate(lengths[::-1]).sum())


def degree_for(series: Series, digits: float) -> tuple[float, float]:
    """The degree by which the terms have fallen by `digits`, and the logarithm of the sum of their moduli.

    The first is Chernoff's bound: the tail after degree m is at most F(tX) / t^m for every t > 1.
    """
    moduli = np.clip(series.moduli(), _TINY, 1e308)
    if not len(moduli):
        return 0, 0.0
    starts = np.unique(np.linspace(0, len(moduli), 6, endpoint=False).astype(int))
    weights = np.diff(starts, append=len(moduli))
    log_x = np.log(np.add.reduceat(moduli / len(moduli), starts) / weights * len(moduli))
    grid = _GRID[: max(2, np.searchsorted(_GRID, series.shape[0]) + 2)]
    j, width = grid[:-1], np.diff(grid)
    steps = _log_ratios(series, j + (width - 1) / 2, 0.0) * width
    coefficient = np.concatenate([[0.0], np.cumsum(steps)[:-1]]) + np.log(width)
    if len(series.upper) > len(series.lower) and not series.is_polynomial:
        room = max(-math.log(moduli[0]), 1e-17)
        log_t = room * np.array([0, 0.003, 0.02, 0.1, 0.25, 0.45, 0.65, 0.8, 0.9])
    else:
        log_t = np.array([0, 0.003, 0.02, 0.1, 0.3, 0.7, 1.3, 2.2, 3.5, 6, 12])
    terms = coefficient + j * (log_x[:, None] + log_t)[..., None]
    top = terms.max(axis=-1)
    log_sum = weights @ (top + np.log(np.exp(np.maximum(terms - top[..., None], -60)).sum(axis=-1)))
    degree = ((log_sum[1:] - log_sum[0] + digits * math.log(10)) / log_t[1:]).min()
    if terms[0, 0].argmax() == len(j) - 1 and not series.is_polynomial:
        degree = math.inf
    return float(degree), float(log_sum[0])


@functools.lru_cache(16)
def forecast(form: Form, digits: float) -> tuple[float, float, float]:
    """For a series that converges: `last_rise`, the degree, and the logarithm of its terms' size with the factor."""
    series = form.series
    floor = last_rise(series, digits + 16)
    degree, size = degree_for(series, digits + 1.3) if series.degree is None else (math.inf, math.nan)
    size += to_float(form.trace.real)
    for base, power in form.powers:
        size += to_float(power.real) * math.log(min(max(modulus(base), _TINY), 1e308))
    return floor, min(max(degree, floor), math.inf if series.last is None else series.last), size
