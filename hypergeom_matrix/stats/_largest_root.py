"""What the laws of extreme roots share as scipy's frozen distributions: broadcasting, edge values and warnings."""

import functools
import math
from collections.abc import Callable, Sequence
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from ..result import AccuracyWarning
from . import _density, _inputs
from ._core import WAY_OUT, quiet, warn
from ._inputs import Floats
from ._roots import ladder, moments, quantile
from ._roots.law import Law
from ._roots.logs import CDF, PDF, RTOL, SF, VALUE, Goal

Values = tuple[np.ndarray, np.ndarray]  # and their relative errors
Alpha = Literal[1, 2]


def checked_alpha(alpha: Alpha) -> int:
    if (value := _inputs.number(alpha, "alpha")) not in (1, 2):
        raise ValueError(f"alpha must be 2, for real matrices, or 1, for complex ones; got {alpha!r}")
    return int(value)


def _report(errors: np.ndarray, worst: str) -> None:
    if count := np.count_nonzero(~(errors <= RTOL)):
        warn(
            f"{count} of {len(errors)} value(s) miss the relative accuracy of {RTOL:g}, {worst} with an estimated "
            f"error of {errors.max():.1g}: they come from the upper tail's formula or from fewer digits, since more "
            f"is beyond the limits; {WAY_OUT}",
            AccuracyWarning,
        )


def _edge_log_density(law: Law, x: float) -> tuple[float, float]:
    """The limit at an end of the support, near which the tail goes as a power of the distance; and its error."""
    half = (law.dim - 1) / 2
    at_zero = law.a - half if law.is_smallest else law.a * law.dim
    power = (at_zero if law.b is None or x == 0 else law.b - half) * 2 / law.alpha
    if power != 1:
        return math.inf if power < 1 else -math.inf, 0.0
    # The tail over the distance, far beyond the bulk. The scales move, since doubles cannot come so near the end.
    far = 1e30 * (1 + law.a * law.dim + (law.b or 0))
    unit, factor, goal = (
        (law.scales[0], 1 / far, Goal(SF, False)) if x else (law.scales[-1], far, Goal(CDF, False))
    )
    point = np.array([1.0 if law.b is None else 0.5])
    logs = ladder.evaluate([law.in_units(unit, factor)], np.zeros(1, int), point, goal)
    value = logs[0, VALUE, goal.column] + math.log(far) + math.log(unit) * (1 if x else -1)
    return value, goal.error(logs)[0]


def _warn_of_overflow(values: np.ndarray, name: str) -> None:
    if np.isinf(values).any():
        warn(f"overflow in {name}: pass the scale in larger units", RuntimeWarning)


def _evaluate(laws: Sequence[Law], owners: np.ndarray, x: np.ndarray, goal: Goal) -> Values:
    before, after = [(-math.inf, 0.0), (0.0, -math.inf), (-math.inf, -math.inf)][goal.column]
    end, edge_density = laws[0].end, functools.cache(_edge_log_density)
    values = np.where(x <= 0, before, np.where(x >= end, after, math.nan))
    is_inside, errors = (x > 0) & (x < end), np.zeros(len(x))
    for row in np.flatnonzero((x == 0) | (x == 1) & (end == 1)) if goal.column == PDF else []:
        values[row], errors[row] = edge_density(laws[owners[row]], x[row])
    logs = ladder.evaluate(laws, owners[is_inside], x[is_inside], goal)
    values[is_inside], errors[is_inside] = logs[:, VALUE, goal.column], goal.error(logs)
    return values if goal.is_log else np.asarray(_density.exponential(values)), errors


def _invert(laws: Sequence[Law], owners: np.ndarray, q: np.ndarray, column: int) -> Values:
    at_zero, at_one = (0.0, laws[0].end) if column == CDF else (laws[0].end, 0.0)
    x, errors = np.where(q == 0, at_zero, np.where(q == 1, at_one, math.nan)), np.zeros(len(q))
    for side, tail, rows in ((column, q, (q > 0) & (q <= 0.5)), (1 - column, 1 - q, (q > 0.5) & (q < 1))):
        if rows.any():
            x[rows], errors[rows] = quantile.solve(laws, owners[rows], side, tail[rows])
            _warn_of_overflow(x[rows], "a quantile")
    return x, errors


class LargestRoot:
    """An array of laws, usually of shape ()."""

    alpha = 2  # for pickles that hold none

    def __init__(self, shape: tuple[int, ...], laws: list[Law]) -> None:
        self._shape, self._laws = shape, laws

    def _places(self, shape: tuple[int, ...]) -> np.ndarray:
        """For each law, the flat indices that it serves in an array of `shape`."""
        owners = np.broadcast_to(np.arange(len(self._laws)).reshape(self._shape), shape)
        return np.argsort(owners, axis=None, kind="stable").reshape(len(self._laws), -1 if owners.size else 0)

    @quiet
    def _map(self, given: ArrayLike, name: str, function: Callable[..., Values]) -> Floats:
        """`function` takes the laws, the index of each point's law, and the points."""
        array = _inputs.real(given, name)
        shape = _inputs.broadcast(**{name: array.shape}, parameters=self._shape)
        flat, places = np.broadcast_to(array, shape).ravel(), self._places(shape)
        values, errors, rows = np.empty(len(flat)), np.empty(len(flat)), places.ravel()
        if len(flat):
            values[rows], errors[rows] = function(
                self._laws, np.arange(len(rows)) // places.shape[1], flat[rows]
            )
            _report(errors, f"the worst at {name} = {flat[errors.argmax()]:g}")
        return values.reshape(shape)[()]

    def _function(self, x: ArrayLike, column: int, is_log: bool) -> Floats:
        return self._map(x, "x", functools.partial(_evaluate, goal=Goal(column, is_log)))

    def cdf(self, x: ArrayLike) -> Floats:
        """The probability that the root is at most `x`."""
        return self._function(x, CDF, False)

    def logcdf(self, x: ArrayLike) -> Floats:
        """The logarithm of `cdf`, which stays accurate in both tails."""
        return self._function(x, CDF, True)

    def sf(self, x: ArrayLike) -> Floats:
        """The probability that the root exceeds `x`: the p-value, with all its digits however small it is."""
        return self._function(x, SF, False)

    def logsf(self, x: ArrayLike) -> Floats:
        """The logarithm of `sf`, which stays accurate in both tails."""
        return self._function(x, SF, True)

    def pdf(self, x: ArrayLike) -> Floats:
        """The density at `x`."""
        return self._function(x, PDF, False)

    def logpdf(self, x: ArrayLike) -> Floats:
        """The logarithm of `pdf`."""
        return self._function(x, PDF, True)

    def ppf(self, q: ArrayLike) -> Floats:
        """The inverse of `cdf`; NaN for `q` outside [0, 1]."""
        return self._map(q, "q", functools.partial(_invert, column=CDF))

    def isf(self, q: ArrayLike) -> Floats:
        """The inverse of `sf`: the critical value of a test at level `q`."""
        return self._map(q, "q", functools.partial(_invert, column=SF))

    @quiet
    def _moment(self, which: int) -> Floats:
        found = np.array([moments.mean_and_variance(law) for law in self._laws]).reshape(-1, 2, 2)
        _report(found[:, 1, which], "the worst")
        _warn_of_overflow(found[:, 0, which], "a moment")
        return found[:, 0, which].reshape(self._shape)[()]

    def mean(self) -> Floats:
        """The mean, by quadrature: it costs about 200 values of `cdf`."""
        return self._moment(0)

    def var(self) -> Floats:
        """The variance, at the same cost."""
        return self._moment(1)

    def support(self) -> tuple[Floats, Floats]:
        """The two ends of the support."""
        return np.zeros(self._shape)[()], np.reshape([law.end for law in self._laws], self._shape)[()]

    @quiet
    def rvs(self, size: _inputs.Size = None, random_state: _inputs.Seed = None) -> Floats:
        """Random draws: an array of shape `size`, or by default one for each set of parameters.

        `random_state` is None, a seed, or a numpy ``Generator`` or ``RandomState``.
        """
        shape, rng = _inputs.sample_shape(size, self._shape), _inputs.generator(random_state)
        draws = np.empty(math.prod(shape))
        for law, rows in zip(self._laws, self._places(shape), strict=True):
            draws[rows] = law.draw(len(rows), rng)
        return draws.reshape(shape)[()]
