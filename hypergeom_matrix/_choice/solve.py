"""Evaluate one series to a given accuracy: run its plans, cheapest first, until one gets there."""

import math

from .._methods import rows
from .._methods.face import Kind, Request
from .._numbers.arithmetic import compiled
from .._numbers.exact import Long, context, to_float
from .._numbers.limits import Budget
from .._series.forms import closed_form
from .._series.series import Series
from .attempt import Attempt, Estimate
from .methods import METHODS
from .plans import plans

_BYTES_A_ROW = 14_000  # of a partition, in the forecasts themselves


def _tolerance(rtol: float, value: Long) -> float:
    """A third of the binary exponent is below half the logarithm, which leaves the other half for its rounding."""
    return min(rows.tolerance(float(rtol), to_float(context().mag(value)) / 3), rows.LOST)


def _most_rows(budget: Budget) -> float:
    return max(budget.memory, 1e6) / _BYTES_A_ROW


def _attempts(series: Series, method: str, request: Request, budget: Budget) -> list[Attempt]:
    offers = plans(series, method, request, _most_rows(budget))
    sizes = [plan.size / math.log(10) for _, plan in offers]
    least = min(filter(math.isfinite, sizes), default=0.0)
    return [
        Attempt(*offer, request.digits, size - least if math.isfinite(size) else 0.0)
        for offer, size in zip(offers, sizes, strict=True)
    ]


def least_work(
    series: Series, digits: float, budget: Budget, method: str = "auto", gradient: bool = False
) -> float:
    """The forecast for the plan that `solve` would try first, or inf if none fits the budget."""
    attempts = _attempts(series, method, Request(digits, gradient=gradient), budget)
    while affordable := [attempt for attempt in attempts if attempt.fits(budget)]:
        if (first := min(affordable, key=lambda attempt: attempt.priority)).is_priced:
            return first.priority
        first.price()
    return math.inf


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
    if series.height > _most_rows(budget) and not (method == "auto" and closed_form(series)):
        return (
            None,
            f"{series.n} eigenvalues would need {_BYTES_A_ROW * series.height:.2g} bytes, above the memory limit",
        )
    rtol = context().mpf(10) ** -digits
    attempts = _attempts(series, method, Request(digits, gradient=gradient, terms=terms), budget)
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


def approximate(series: Series, option: str, gradient: bool) -> Estimate | None:
    """By a method that is not exact: None if there is none, and ConvergenceError if it refuses."""
    for method in METHODS:
        if not method.is_exact and option in ("auto", method.option) and not method.obstacle(Kind.of(series)):
            with context().workprec(120):
                found = method.evaluate(series, compiled(), Request(0, gradient=gradient), Budget())
                slopes = [slope / found.value for slope in found.gradient]
                return Estimate(found.value, 0, found.tail / abs(found.value), 0, method, slopes)
    return None


def _obstacle(attempts: list[Attempt], budget: Budget) -> str:
    if not attempts:
        return "no form of the series converges with this method"
    nearest = min(attempts, key=lambda attempt: attempt.work)
    name, degree = nearest.method.name, nearest.plan.request.degree
    if degree > budget.degree:
        return f"{name} would need degree {degree:.3g}, above the limit of {budget.degree:.3g}"
    if nearest.work == math.inf:
        return "every exact method is beyond the limits on work and memory"
    if nearest.work > budget.work:
        return f"{name} would need {nearest.work:.2g} steps of work, more than the limit leaves"
    return f"{name} would need {nearest.memory:.2g} bytes, above the memory limit of {budget.memory:.2g}"
