"""Many points at once: the logarithms are analytic in the position, so a few exact values give all the rest."""

from collections.abc import Callable

import numpy as np
from numpy.polynomial import chebyshev

from .law import Law
from .logs import ERROR, VALUE, Goal, Logs, completed, unknown

_DEGREE = 32
_FEW = 2 * _DEGREE
_LEBESGUE = 3.3  # by how much interpolation of this degree can magnify the errors of its values


def _interpolate(law: Law, x: np.ndarray, exact: Callable[[np.ndarray], Logs]) -> Logs:
    positions = law.position(x)
    low, width = positions[0], positions[-1] - positions[0]
    ideal = chebyshev.chebpts2(_DEGREE + 1)
    nodes = law.moved(x[0], (ideal + 1) / 2 * width)
    actual = 2 * (law.position(nodes) - low) / width - 1
    if not np.abs(actual - ideal).max() < 1e-4:  # the doubles are too sparse, or their range too short
        return unknown(len(x))
    known = exact(nodes)
    is_usable = np.isfinite(known).all(axis=(0, 1))
    coefficients = np.linalg.solve(
        chebyshev.chebvander(actual, _DEGREE), np.where(is_usable, known[:, VALUE], 0.0)
    )
    logs = np.empty((len(x), 2, 3))
    logs[:, VALUE] = chebyshev.chebval(2 * (positions - low) / width - 1, coefficients).T
    error = _LEBESGUE * known[:, ERROR].max(axis=0) + 2 * np.abs(coefficients[-4:]).sum(axis=0)
    logs[:, ERROR] = np.where(is_usable, error, np.inf)
    logs[:, VALUE, :2] = np.minimum(logs[:, VALUE, :2], 0)
    return completed(logs)


def evaluate(law: Law, x: np.ndarray, goal: Goal, exact: Callable[[np.ndarray], Logs]) -> Logs:
    """For distinct, rising points. Those that one polynomial does not serve are split in two."""
    if len(x) <= _FEW:
        return exact(x)
    logs = _interpolate(law, x, exact)
    missed = np.flatnonzero(~goal.is_met(logs))
    for half in np.array_split(missed, 2):
        logs[half] = evaluate(law, x[half], goal, exact)
    return logs
