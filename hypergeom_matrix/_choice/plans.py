"""Pure: from a series, the ways to evaluate it, each with a forecast of its cost."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction

from .._methods import continuation, determinant
from .._methods.jack import single as jack
from .._methods.recurrence import single as recurrence
from .._methods.tally import Request, Sum
from .._numbers.arithmetic import Arithmetic
from .._numbers.exact import modulus, to_float
from .._series import forms, growth
from .._series.forms import Form
from .._series.series import Series

EVALUATORS: dict[str, Callable[..., Sum]] = {
    "recurrence": recurrence.evaluate,
    "continuation": continuation.evaluate,
    "jack": jack.evaluate,
    "determinant": determinant.evaluate,
}

SETUP = 3e5  # the work of a run, however short


@dataclass(frozen=True)
class Plan:
    form: Form
    method: str
    request: Request
    #: The digits by which this form's terms outgrow those of the best form: at least so many will cancel.
    loss: float = 0.0
    is_exact: bool = True  # False if a parameter was moved

    def cost(self, arithmetic: Arithmetic) -> tuple[float, float]:
        """The work and the bytes of one run."""
        series = self.form.series
        if self.method == "closed_form":
            return 0.0, 0.0
        if self.method == "determinant":
            return determinant.cost(series, arithmetic.digits), series.n**2 * (300 + arithmetic.digits)
        if self.method == "continuation":
            work, held, tables = continuation.cost(series, arithmetic.digits)
        else:
            work, held, tables = (jack if self.method == "jack" else recurrence).cost(
                series, self.request.degree
            )
        if self.request.terms:
            held += 20 * self.request.degree
        return SETUP + work * arithmetic.cost, held * arithmetic.item_bytes + tables * (
            1 if arithmetic.bounded else 4
        )


def gives_gradient(series: Series, method: str) -> bool:
    """Whether the gradient comes along with the value."""
    is_at_branch_point = 1 in series.x and len(series.upper) > len(series.lower) and series.last is None
    return (
        method != "jack" and recurrence.applies(forms.with_lower_parameter(series)) and not is_at_branch_point
    )


def _off_breakdown(series: Series, digits: float) -> Series:
    """Move c off a point where the recurrence divides by zero, by far less than would show in the value."""
    (c,) = series.lower
    offsets = (c - i * series.k for i in range(len(series.shape)))
    to_pole = min([Fraction(1), *(gap for z in offsets if (gap := abs(z.real - min(0, round(z.real)))))])
    return replace(series, lower=(c + to_pole / 10 ** int(digits + 22),))


def _log_factor(form: Form) -> float:
    powers = sum(
        to_float(power.real) * math.log(min(max(modulus(base), 1e-300), 1e308)) for base, power in form.powers
    )
    return to_float(form.trace.real) + powers


def plans(
    series: Series, method: str, digits: float, gradient: bool, terms: bool, most_rows: float
) -> list[Plan]:
    """Every way to reach `digits`; with `gradient`, only those that give it along with the value.

    Raises ValueError where the series diverges.
    """
    if method == "auto":
        series = forms.without_common_parameters(series)
    forms.check_domain(series)
    closed = forms.closed_form(series) if method == "auto" else None
    candidates = [closed] if closed else forms.forms(series)
    found: list[tuple[Plan, float]] = []
    for form in candidates:
        if (gradient and form.chain is None) or form.series.height > most_rows:
            continue
        if not form.series.shape:
            return [Plan(form, "closed_form", Request(digits, 0, 0, gradient, terms))]
        found += _plans_of(form, method, digits, gradient, terms, form is candidates[0])
    least = min((size for _, size in found if math.isfinite(size)), default=0.0)
    return [
        replace(plan, loss=(size - least) / math.log(10) if math.isfinite(size) else 0.0)
        for plan, size in found
    ]


def _plans_of(
    form: Form, method: str, digits: float, gradient: bool, terms: bool, is_first: bool
) -> list[tuple[Plan, float]]:
    """The plans for one form, each with the logarithm of the size of its terms, or NaN."""
    series, found = form.series, []
    stepped = forms.with_lower_parameter(series)
    recurs = method != "jack" and recurrence.applies(stepped)
    is_exact = not (recurs and recurrence.breaks_down(stepped))
    moved = replace(form, series=stepped if is_exact else _off_breakdown(stepped, digits))
    if series.converges:
        floor = growth.last_rise(series, digits + 16)
        degree, size = (
            growth.degree_for(series, digits + 1.3) if series.degree is None else (math.inf, math.nan)
        )
        degree = min(max(degree, floor), math.inf if series.last is None else series.last)
        size += _log_factor(form)
        if recurs:  # more degrees are cheap here, so the tail is taken below the rounding
            found.append(
                (
                    Plan(
                        moved,
                        "recurrence",
                        Request(digits + 5 + 10 * gradient, floor, degree, gradient, terms),
                        0,
                        is_exact,
                    ),
                    size,
                )
            )
        if method != "recurrence" and not gradient and series.is_whole:
            found.append((Plan(form, "jack", Request(digits + 1.3, floor, degree, False, terms)), size))
    if is_first and recurs and continuation.applies(stepped):
        found.append((Plan(moved, "continuation", Request(digits, 0, 0, gradient), 0, is_exact), math.nan))
    if is_first and method == "auto" and not gradient and determinant.applies(series):
        found.append((Plan(form, "determinant", Request(digits, 0, 0)), math.nan))
    return found
