"""What the laws of largest roots share as scipy's frozen distributions: broadcasting, edge values and warnings."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._calls.report import warn
from .._numbers.limits import WAY_OUT
from ..result import AccuracyWarning
from . import _inputs
from ._roots import ladder, quantile
from ._roots.law import Law
from ._roots.logs import CDF, PDF, RTOL, SF, VALUE, Goal

Values = tuple[np.ndarray, np.ndarray]  # and their relative errors


def _edge_log_density(law: Law, power: float, inside: float) -> float:
    """The limit at an end of the support, near which the tail goes as this power of the distance."""
    if power != 1:
        return math.inf if power < 1 else -math.inf
    return ladder.evaluate(law, np.array([inside]), Goal(PDF, True))[0, VALUE, PDF]


def _evaluate(law: Law, x: np.ndarray, goal: Goal) -> Values:
    before, after = [(-math.inf, 0.0), (0.0, -math.inf), (-math.inf, -math.inf)][goal.column]
    values = np.where(x <= 0, before, np.where(x >= law.end, after, math.nan))
    if goal.column == PDF and (x == 0).any():
        values[x == 0] = _edge_log_density(law, law.a * law.dim, 1e-30 * min(1, law.scales[-1]))
    if goal.column == PDF and law.b is not None and (x == 1).any():
        values[x == 1] = _edge_log_density(law, law.b - (law.dim - 1) / 2, math.nextafter(1, 0))
    is_inside, errors = (x > 0) & (x < law.end), np.zeros(len(x))
    logs = ladder.evaluate(law, x[is_inside], goal)
    values[is_inside], errors[is_inside] = logs[:, VALUE, goal.column], goal.error(logs)
    with np.errstate(over="ignore", under="ignore"):
        return values if goal.is_log else np.exp(values), errors


def _invert(law: Law, q: np.ndarray, column: int) -> Values:
    at_zero, at_one = (0.0, law.end) if column == CDF else (law.end, 0.0)
    x, errors = np.where(q == 0, at_zero, np.where(q == 1, at_one, math.nan)), np.zeros(len(q))
    for side, tail, rows in ((column, q, (q > 0) & (q <= 0.5)), (1 - column, 1 - q, (q > 0.5) & (q < 1))):
        if rows.any():
            x[rows], errors[rows] = quantile.solve(law, side, tail[rows])
    return x, errors


class LargestRoot:
    """An array of laws, usually of shape ()."""

    def __init__(self, shape: tuple[int, ...], law_at: Callable[[tuple[int, ...]], Law]) -> None:
        self._shape = shape
        self._laws = [law_at(index) for index in np.ndindex(shape)]

    def _places(self, shape: tuple[int, ...]) -> np.ndarray:
        """For each law, the flat indices that it serves in an array of `shape`."""
        owners = np.broadcast_to(np.arange(len(self._laws)).reshape(self._shape), shape)
        return np.argsort(owners, axis=None, kind="stable").reshape(len(self._laws), -1 if owners.size else 0)

    def _map(self, given: ArrayLike, name: str, function: Callable[[Law, np.ndarray], Values]) -> Any:
        array = _inputs.real(given, name)
        shape = _inputs.broadcast(**{name: array.shape}, parameters=self._shape)
        flat = np.broadcast_to(array, shape).ravel()
        values, errors = np.empty(len(flat)), np.empty(len(flat))
        for law, rows in zip(self._laws, self._places(shape), strict=True):
            values[rows], errors[rows] = function(law, flat[rows])
        if count := np.count_nonzero(errors > RTOL):
            warn(
                f"{count} of {len(flat)} value(s) miss the relative accuracy of {RTOL:g}, the worst at "
                f"{name} = {flat[errors.argmax()]:g} with an estimated error of {errors.max():.1g}: they come from "
                f"the upper tail's formula or a series in fewer digits, since more is beyond the limits; {WAY_OUT}",
                AccuracyWarning,
            )
        return values.reshape(shape)[()]

    def _function(self, x: ArrayLike, column: int, is_log: bool) -> Any:
        return self._map(x, "x", lambda law, points: _evaluate(law, points, Goal(column, is_log)))

    def cdf(self, x: ArrayLike) -> Any:
        """The probability that the root is at most `x`."""
        return self._function(x, CDF, False)

    def logcdf(self, x: ArrayLike) -> Any:
        """The logarithm of `cdf`, which stays accurate in both tails."""
        return self._function(x, CDF, True)

    def sf(self, x: ArrayLike) -> Any:
        """The probability that the root exceeds `x`: the p-value, with all its digits however small it is."""
        return self._function(x, SF, False)

    def logsf(self, x: ArrayLike) -> Any:
        """The logarithm of `sf`, which stays accurate in both tails."""
        return self._function(x, SF, True)

    def pdf(self, x: ArrayLike) -> Any:
        """The density at `x`."""
        return self._function(x, PDF, False)

    def logpdf(self, x: ArrayLike) -> Any:
        """The logarithm of `pdf`."""
        return self._function(x, PDF, True)

    def ppf(self, q: ArrayLike) -> Any:
        """The inverse of `cdf`; NaN for `q` outside [0, 1]."""
        return self._map(q, "q", lambda law, levels: _invert(law, levels, CDF))

    def isf(self, q: ArrayLike) -> Any:
        """The inverse of `sf`: the critical value of a test at level `q`."""
        return self._map(q, "q", lambda law, levels: _invert(law, levels, SF))

    def support(self) -> tuple[Any, Any]:
        """The two ends of the support."""
        return np.zeros(self._shape)[()], np.reshape([law.end for law in self._laws], self._shape)[()]

    def rvs(self, size: Any = None, random_state: Any = None) -> Any:
        """Random draws: an array of shape `size`, or by default one for each set of parameters.

        `random_state` is None, a seed, or a numpy ``Generator`` or ``RandomState``.
        """
        shape, rng = _inputs.sample_shape(size, self._shape), _inputs.generator(random_state)
        draws = np.empty(math.prod(shape))
        for law, rows in zip(self._laws, self._places(shape), strict=True):
            draws[rows] = law.draw(len(rows), rng)
        return draws.reshape(shape)[()]
