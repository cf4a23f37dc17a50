"""Chooses among the methods: it tries them, the cheapest first, until one meets the goal."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from ...result import ConvergenceError
from .._core import WAY_OUT, Budget
from .._sampling import pieces
from . import deflation, determinant, interpolation, isotropic, polynomial, series, tail
from .law import Law
from .logs import CDF, Goal, Logs, better, unknown

_USEFUL = 0.14  # the largest error that is worth returning: a p-value of 0.1 from the upper tail's formula
_CHEAP = 1e8  # work
_FAR = -40.0  # the logarithm of a tail that leaves the cdf at 1 in a double
_BATCH = 12  # points from which doubles are quicker than FLINT's balls
_CROWD = 5000  # points of one law from which interpolation is quicker still
_DOUBLES_DIM = 50  # beyond which balls of doubles grow too wide
_HUGE = 1e5  # an a from which the series of the incomplete integrals are long


def _in_balls(law: Law, x: float, goal: Goal, budget: Budget) -> Iterator[Logs]:
    """Ever more bits. Far in the lower tail of the largest root that takes very many, and the series is short."""
    method = isotropic if law.is_isotropic else determinant if law.alpha == 1 else polynomial
    if law.is_isotropic and law.a > _HUGE and law.dim <= _DOUBLES_DIM:
        yield isotropic.in_doubles([law], np.array([x]), budget)[0]
    bits, is_series_left = isotropic.first_bits(law, x), not law.is_smallest
    while (work := method.work(law, bits)) < budget.work:
        if is_series_left and work > _CHEAP and work > series.work(law, x, goal, budget):
            is_series_left = False
            yield series.evaluate(law, x, goal, budget)
        yield method.in_balls(law, x, bits, budget)
        bits *= 2
    if is_series_left:
        yield series.evaluate(law, x, goal, budget)


def _general(law: Law, x: float, goal: Goal, budget: Budget, may_deflate: bool) -> Iterator[Logs]:
    # The root grows with every scale, so the first alone gives a smaller tail, and m copies of it a larger one.
    lower = isotropic.log_upper_bound(Law.of(law.a, law.b, law.scales[:1]), x, budget)
    wants_cdf = goal.column == CDF and not goal.is_log
    if lower < _FAR and wants_cdf:
        upper = isotropic.log_upper_bound(Law.of(law.a, law.b, law.scales[:1] * law.dim), x, budget)
        logs = unknown()
        logs[:, CDF] = 0.0, math.exp(upper) if upper < _FAR else math.inf
        yield logs
    is_far = lower * (2 if wants_cdf else 1) < math.log(goal.rtol)
    if is_far and lower > _FAR:  # a short series may be quicker, even with the digits that such a tail costs
        strict = goal._replace(rtol=goal.rtol * (1 if wants_cdf else math.exp(lower)))
        is_far = series.work(law, x, strict, budget) > tail.work(law)
    if is_far:
        yield tail.evaluate(law, x, goal.rtol, budget)
    inner = goal._replace(rtol=goal.rtol / 3)
    for ratio in np.array([0.7, 4]) / goal.rtol**0.25 if may_deflate else []:  # the error falls as ratio⁴
        part = deflation.large_part(law, x, ratio)
        if part and series.work(law, x, goal, budget) >= max(_CHEAP, 4 * series.work(part, x, goal, budget)):
            yield deflation.evaluate(law, x, ratio, lambda law, x: _point(law, x, inner, budget, False))
    yield series.evaluate(law, x, goal, budget, lower)
    if not is_far:
        yield tail.evaluate(law, x, goal.rtol, budget)


def _point(law: Law, x: float, goal: Goal, budget: Budget, may_deflate: bool = True) -> Logs:
    best = unknown()
    if law.is_isotropic or law.alpha == 1 or law.is_smallest:
        steps = _in_balls(law, x, goal, budget)
    else:
        steps = _general(law, x, goal, budget, may_deflate)
    for logs in steps:
        best = better(best, logs)
        if goal.is_met(best):
            break
    return best


def _one_law(law: Law, x: np.ndarray, goal: Goal) -> Logs:
    def exact(points: np.ndarray) -> Logs:
        logs = unknown(len(points))
        for row, point in enumerate(points.tolist()):
            logs[row] = _point(law, point, goal.tighter(), Budget())
            if not goal.error(logs[row]) < _USEFUL:
                raise ConvergenceError(
                    f"no trustworthy value at {point!r}: with {len(law.scales)} distinct eigenvalue(s) in dimension "
                    f"{law.dim}, every method is beyond the limits there; {WAY_OUT}, or estimate it from rvs"
                )
        return logs

    points, places = np.unique(x, return_inverse=True)
    return interpolation.evaluate(law, points, goal, exact)[places]


def evaluate(laws: Sequence[Law], owners: np.ndarray, x: np.ndarray, goal: Goal) -> Logs:
    """The logarithms at points inside the support. Raises where not even an approximation exists.

    `owners` holds the index of each point's law, and does not fall.
    """
    logs = unknown(len(x))
    if len(x) >= _BATCH:
        is_small = np.array([law.is_isotropic and law.dim <= _DOUBLES_DIM for law in laws])
        rows = np.flatnonzero((is_small & (np.bincount(owners, minlength=len(laws)) < _CROWD))[owners])
        for piece in pieces(len(rows), 2000):
            logs[rows[piece]] = isotropic.in_doubles(
                [laws[i] for i in owners[rows[piece]]], x[rows[piece]], Budget()
            )
    left = np.flatnonzero(~goal.is_met(logs))
    for rows in np.split(left, np.flatnonzero(np.diff(owners[left])) + 1) if len(left) else []:
        logs[rows] = _one_law(laws[owners[rows[0]]], x[rows], goal)
    return logs
