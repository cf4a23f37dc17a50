"""The mean and the variance, from the two tails: for any c, E (X − c)^k = k ∫ (x − c)^(k−1) (sf or −cdf) dx.

The integrals run outwards from a typical c, over the position, in panels of Chebyshev points.
"""

import math
from dataclasses import replace

import numpy as np
from numpy.polynomial import chebyshev

from . import ladder, quantile
from .law import Law
from .logs import CDF, ERROR, RTOL, SF, VALUE, Goal

_DEGREE = 32
_NODES = chebyshev.chebpts2(_DEGREE + 1)
_TO_COEFFICIENTS = np.linalg.inv(chebyshev.chebvander(_NODES, _DEGREE))
_WEIGHTS = 2 / (1 - np.arange(0.0, _DEGREE + 1, 2) ** 2) @ _TO_COEFFICIENTS[::2]
_TOLERANCE = RTOL / 20  # of one panel
_WIDEST = 6.0
_MOST_PANELS = 250


def _integrands(law: Law, c: float, u: np.ndarray, column: int, rtol: float) -> tuple[np.ndarray, np.ndarray]:
    """Both, and their relative errors, at u from the position of c, with x − c in units of c or of c (1 − c).

    For Roy's root the scales move in place of the point, since the doubles near θ = 1 are too sparse.
    """
    if law.b is None:
        laws, owners, x = [law], np.zeros(len(u), int), c * np.exp(u)
    else:
        laws = [replace(law, scales=tuple(s * factor for s in law.scales)) for factor in np.exp(-u).tolist()]
        owners, x = np.arange(len(u)), np.full(len(u), c)
    logs = ladder.evaluate(laws, owners, x, Goal(column, False, rtol))
    squeeze = 1 if law.b is None else 1 - c + c * np.exp(u)
    first = np.exp(logs[:, VALUE, column] + u) / squeeze**2
    return np.array([first, 2 * first * np.abs(np.expm1(u)) / squeeze]), np.minimum(logs[:, ERROR, column], 1)


def _side(law: Law, c: float, spread: float, column: int) -> tuple[np.ndarray, np.ndarray]:
    """The two integrals on one side of c, and their errors."""
    totals, errors = np.zeros((2, 2))
    start, width, share = 0.0, min(3 * spread, _WIDEST), 1.0
    for _ in range(_MOST_PANELS):
        u = (start + width * (_NODES + 1) / 2) * (1 if column == SF else -1)
        values, misses = _integrands(law, c, u, column, min(2 * _TOLERANCE / share, 1e-3))
        parts, inherited = width / 2 * values @ _WEIGHTS, width / 2 * (values * misses) @ _WEIGHTS
        roughness = width / 2 * np.abs(values @ _TO_COEFFICIENTS[-3:].T).sum(axis=1)
        if (roughness > np.maximum(_TOLERANCE * (totals + parts), 10 * inherited)).any():
            width /= 2
            continue
        totals, errors, start = totals + parts, errors + roughness + inherited, start + width
        share = min(np.nan_to_num(width * values[:, -1] / totals).max(), 1)
        if share < _TOLERANCE / 100:
            return totals, errors
        width = min(1.5 * width, _WIDEST)
    return totals, np.full(2, math.inf)


def mean_and_variance(law: Law) -> tuple[np.ndarray, np.ndarray]:
    """With their relative errors."""
    scale = law.scales[-1 if law.is_smallest else 0] if law.b is None else 1.0
    c, spread = quantile.centre(law := law.in_units(scale) if law.b is None else law)
    if law.b is None:  # in units in which the points stay in range
        origin = unit = c
        law, c = law.in_units(c), 1.0
    else:
        origin = c = float(law.moved(c, 0.0))
        unit = c * (1 - c)
    (below, below_errors), (above, above_errors) = (_side(law, c, spread, column) for column in (CDF, SF))
    shift, errors = above[0] - below[0], below_errors + above_errors
    mean, variance = origin + unit * shift, below[1] + above[1] - shift**2
    relative = [unit * errors[0] / mean, (errors[1] + 2 * abs(shift) * errors[0]) / variance]
    return np.array([mean * scale, variance * (unit * scale) * (unit * scale)]), np.abs(relative)
