"""Chooses among the methods: it tries them, the cheapest first, until one meets the goal."""

import math
from collections.abc import Iterator

import numpy as np

from ..._numbers.limits import WAY_OUT, Budget
from ...result import ConvergenceError
from . import deflation, interpolation, isotropic_tail, pfaffian, scalar, series, tail
from .law import Law
from .logs import CDF, SF, VALUE, Goal, Logs, better, unknown

_USEFUL = 0.11  # the largest error that is worth returning: a p-value of 0.1 from the upper tail's formula
_CHEAP = 1e8  # work
_FAR = -40.0  # the logarithm of a tail that leaves the cdf at 1 in a double


def _isotropic(law: Law, x: float, goal: Goal, budget: Budget) -> Iterator[Logs]:
    yield (upper := isotropic_tail.evaluate(law, x))
    is_direct = pfaffian.work(law, x) < max(_CHEAP, series.work(law, x))
    if is_direct:
        yield pfaffian.evaluate(law, x, budget)
    yield series.evaluate(law, x, goal, budget, np.nan_to_num(upper[VALUE, SF]))
    if not is_direct:
        yield pfaffian.evaluate(law, x, budget)


def _general(law: Law, x: float, goal: Goal, budget: Budget, may_deflate: bool) -> Iterator[Logs]:
    lower = isotropic_tail.evaluate(law.leading(), x)[VALUE, SF]
    if lower < _FAR and goal.column == CDF and not goal.is_log:  # the root grows with every scale
        upper = isotropic_tail.evaluate(Law.of(law.a, law.b, [law.scales[0]] * law.dim), x)[VALUE, SF]
        if upper < _FAR:
            logs = unknown()
            logs[:, CDF] = 0.0, 2 * math.exp(upper)
            yield logs
    is_cheap = series.work(law, x) < _CHEAP
    is_far = lower * (2 if goal[:2] == (CDF, False) else 1) < math.log(goal.rtol)
    if is_far:
        yield tail.evaluate(law, x, goal.rtol)
    for ratio in np.array([0.7, 4]) / goal.rtol**0.25:  # the error falls as its fourth power
        if may_deflate and not is_cheap and deflation.applies(law, x, ratio):
            yield deflation.evaluate(
                law,
                x,
                ratio,
                lambda part, at: _point(part, at, goal._replace(rtol=goal.rtol / 3), budget, False),
            )
    yield series.evaluate(law, x, goal, budget, lower)
    if not is_far:
        yield tail.evaluate(law, x, goal.rtol)


def _point(law: Law, x: float, goal: Goal, budget: Budget, may_deflate: bool = True) -> Logs:
    best = unknown()
    steps = (
        _isotropic(law, x, goal, budget) if law.is_isotropic else _general(law, x, goal, budget, may_deflate)
    )
    for logs in steps:
        best = better(best, logs)
        if goal.is_met(best):
            break
    return best


def evaluate(law: Law, x: np.ndarray, goal: Goal) -> Logs:
    """The logarithms at points inside the support. Raises where not even an approximation exists."""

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

    logs = scalar.evaluate(law, x) if law.dim == 1 else unknown(len(x))
    left = ~goal.tighter().is_met(logs)
    points, places = np.unique(x[left], return_inverse=True)
    logs[left] = interpolation.evaluate(law, points, goal, exact)[places]
    return logs
