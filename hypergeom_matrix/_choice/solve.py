"""Evaluate one series to a given accuracy: run its plans, cheapest first, until one gets there."""

import math
from typing import Any

from .._numbers.exact import context
from .._numbers.limits import Budget
from .._series.series import Series
from . import plans as _choose
from .attempt import Attempt, Estimate

_BYTES_A_ROW = 14_000  # of a partition, in the forecasts themselves


def _tolerance(rtol: Any, value: Any) -> Any:
    """`rtol`, widened to what a double can hold of the logarithm."""
    return max(rtol, context().mpf(1.5e-16) * abs(context().mag(value))) if value else rtol


def solve(
    series: Series,
    method: str,
    digits: float,
    budget: Budget,
    gradient: bool = False,
    terms: bool = False,
    widen: bool = True,
) -> tuple[Estimate | None, str]:
    """The best estimate within the budget, and, if it is short of `digits`, what stood in the way."""
    series.check_poles()
    most_rows = max(budget.memory, 1e6) / _BYTES_A_ROW
    if series.height > most_rows:
        return (
            None,
            f"{series.n} eigenvalues would need {_BYTES_A_ROW * series.height:.2g} bytes, above the memory limit",
        )
    ctx = context()
    rtol = ctx.mpf(10) ** -digits
    attempts = [
        Attempt(plan, digits) for plan in _choose.plans(series, method, digits, gradient, terms, most_rows)
    ]
    best = None
    while affordable := [attempt for attempt in attempts if attempt.fits(budget)]:
        estimate = min(affordable, key=lambda attempt: attempt.priority).run(budget)
        if estimate is None:
            continue
        if best is None or estimate.error(series) < best.error(series):
            best = estimate
        if estimate.error(series) <= (_tolerance(rtol, estimate.value) if widen and not terms else rtol):
            return estimate, ""
    return best, _obstacle(attempts, budget)


def _obstacle(attempts: list[Attempt], budget: Budget) -> str:
    if not attempts:
        return "no form of the series converges with this method"
    nearest = min(attempts, key=lambda attempt: attempt.work)
    name, degree = nearest.plan.method, nearest.plan.request.degree
    if degree > budget.degree:
        return f"{name} would need degree {degree:.3g}, above the limit of {budget.degree:.3g}"
    if nearest.work == math.inf:
        return "every exact method is beyond the limits on work and memory"
    if nearest.work > budget.work:
        return f"{name} would need {nearest.work:.2g} steps of work, more than the limit leaves"
    return f"{name} would need {nearest.memory:.2g} bytes, above the memory limit of {budget.memory:.2g}"
