"""One plan, run at rising precision, and what each run says of its own rounding error.

A run in which nothing can cancel bounds its own error. Any other is measured against the run before it: the
methods are linear, so their rounding error falls in step with the unit of roundoff.
"""

import math
from dataclasses import dataclass, field
from itertools import repeat

from .._methods.face import SETUP, Method, Plan, Sum, unit_of
from .._numbers.arithmetic import Arithmetic, Decimals, Rationals, compiled
from .._numbers.exact import Long, context, to_mp
from .._numbers.limits import Budget
from .._series.series import Series
from .methods import CLOSED_FORM

_SAFETY = 4  # digits, on an error carried over from a run in lower precision
_LONG_SAFETY = 12  # the same beyond double-double, where more digits cost little
_MOST_DIGITS = 1e6


@dataclass
class Estimate:
    """A value, as an mpmath number, with relative errors."""

    value: Long
    rounding: Long
    tail: Long
    degree: int
    method: Method
    gradient: list[Long] = field(default_factory=list)  # of log F
    terms: list[Long] = field(default_factory=list)

    def error(self, series: Series) -> Long:
        """The error in what was asked for: a partial sum has no tail."""
        return self.rounding if series.degree is not None else self.rounding + self.tail


class Attempt:
    """A plan, the arithmetic of its next run (None if there is none), and the cost of that run."""

    def __init__(self, method: Method, plan: Plan, digits: float, loss: float) -> None:
        """At least `loss` digits will cancel."""
        self.method, self.plan, self.series = method, plan, plan.form.series
        self.digits, self.loss = digits, loss
        self._previous: tuple[Sum, float] | None = None  # with the digits of its arithmetic
        self._shown: Long = 0  # its absolute error, as the runs before it showed
        self._zeros = 0  # runs in a row that could not tell the value from zero
        self._arithmetic: Arithmetic | None = None
        self.is_priced = False
        self.work = self.priority = method.least_work
        self.memory = 0.0
        if not method.least_work:
            self.price()

    def price(self) -> None:
        self.is_priced = True
        self._move_to(self.method.first_arithmetic(self.plan, self.digits))

    def _move_to(self, arithmetic: Arithmetic | None) -> None:
        self._arithmetic = arithmetic
        self.work = self.memory = self.priority = math.inf
        if arithmetic is None:
            return
        work, self.memory = self.method.cost(self.plan, arithmetic)
        self.memory += 20 * self.plan.request.degree * arithmetic.item_bytes if self.plan.request.terms else 0
        self.work = self.priority = work + SETUP
        if arithmetic.digits < (needed := self.digits + self.loss):  # count the run that is sure to follow
            later = compiled(2) if needed < 28 else Decimals(int(min(needed, _MOST_DIGITS)))
            self.priority *= 1 + later.cost / arithmetic.cost

    def fits(self, budget: Budget) -> bool:
        if not self.is_priced:
            return self.work <= budget.work
        is_affordable = self.work <= budget.work and self.memory <= budget.memory
        return self._arithmetic is not None and is_affordable and self.plan.request.degree <= budget.degree

    def run(self, budget: Budget) -> Estimate | None:
        """None if it was only priced, if the run failed, or if its error will be known only after the next."""
        ctx, arithmetic, plan = context(), self._arithmetic, self.plan
        if arithmetic is None:
            self.price()
            return None
        # A result is read out with enough digits to be held against its neighbours on the ladder.
        wanted = max(self._previous[1], self.digits) + 40 if self._previous else self.digits + 400
        with ctx.workdps(int(min(arithmetic.digits, wanted)) + 10):
            found = self.method.evaluate(self.series, arithmetic, plan.request, budget)
            budget.work -= SETUP
            is_whole = self.series.degree is None or found.degree == self.series.last
            is_sound = is_whole and all(map(ctx.isfinite, [found.value, *found.gradient, *found.terms]))
            rounding = self._rounding(found, arithmetic) if is_sound else None
            self._previous = (found, arithmetic.digits) if is_sound else None
            self._move_to(self._next_arithmetic(found, rounding, arithmetic))
        return None if rounding is None else self._estimate(found, rounding)

    def _rounding(self, found: Sum, arithmetic: Arithmetic) -> Long:
        """The relative rounding error of a run, or None if it is not known yet."""
        ctx, unit = context(), unit_of(arithmetic)
        if not unit:
            return ctx.zero
        # A transformation's own slope can cancel against that of its series.
        has_offset = found.gradient and any(offset for offset, _ in self.plan.form.chain or ())
        if found.is_certain and not has_offset:
            return (
                10 * unit * len(found.terms) if found.terms else _relative(found.rounding, abs(found.value))
            )
        if self._previous is None:
            self._shown = 0
            return None
        earlier, digits = self._previous
        gain = arithmetic.digits - digits - (_SAFETY if arithmetic.bounded else _LONG_SAFETY)
        carried = ctx.mpf(10) ** -math.floor(max(gain, 0) * self.method.is_linear)
        if found.terms:
            return _distance_of_terms(found.terms, earlier.terms) * carried + unit
        # What a shorter run has shown to cancel still counts, if the last one was spared it by luck.
        known = self._shown * ctx.mpf(10) ** (digits - arithmetic.digits) * self.method.is_linear
        self._shown = max(abs(found.value - earlier.value) * carried, known)
        error = _relative(self._shown + found.rounding, abs(found.value))
        drift = max((abs(a - b) for a, b in zip(found.gradient, earlier.gradient, strict=True)), default=0)
        return max(error, _relative(drift * carried, max([abs(found.value), *map(abs, found.gradient)])))

    def _next_arithmetic(self, found: Sum, rounding: Long, arithmetic: Arithmetic) -> Arithmetic | None:
        ctx, series, digits = context(), self.series, arithmetic.digits
        is_lost = rounding is not None and rounding > 0.01
        self._zeros = self._zeros + 1 if is_lost and not arithmetic.bounded else 0
        if digits == math.inf or (found.tail == ctx.inf and series.degree is None):
            return None
        if digits < 16 and arithmetic.bounded:
            return compiled(2, series.is_complex)
        if (
            self._zeros >= 2
            and series.last is not None
            and self.plan.is_exact
            and self.method.runs_on_fractions
        ):
            exact = _rationals(series)
            if exact.cost < 40 * arithmetic.cost:
                return exact
        if rounding is None:  # a second run to measure against this one, or after a failure a much longer one
            more = digits + 20 if self._previous else 2 * digits
        elif is_lost:  # as many digits as the terms have above 1, unless that has been tried
            above_one = digits + float(ctx.log10(max(found.rounding, abs(found.value), 1e-300)))
            more = max(2 * digits, self.digits + above_one + 30 if digits < 40 else 0)
        else:
            more = digits + max(0.0, self.digits + float(ctx.log10(rounding or 1))) + _LONG_SAFETY + 3
        more = max(more, self.digits + 15)
        longer = self.method.longer_arithmetic(self.plan, min(more, _MOST_DIGITS), arithmetic)
        return longer if longer.digits < _MOST_DIGITS else None

    def _estimate(self, found: Sum, rounding: Long) -> Estimate:
        """From the series of the plan's form to the function itself."""
        ctx, form = context(), self.plan.form
        with ctx.workdps(int(self.digits) + 20):
            factor, size, gradient = form.factor(), abs(found.value), []
            if self.plan.request.gradient:
                for (offset, slope), derivative in zip(
                    form.chain or (), found.gradient or repeat(0), strict=False
                ):
                    gradient.append(
                        to_mp(offset) + to_mp(slope) * derivative / found.value if size else ctx.nan
                    )
            if not factor:
                return Estimate(ctx.zero, 0, 0, 0, CLOSED_FORM, gradient)
            value, tail = found.value if factor == 1 else found.value * factor, _relative(found.tail, size)
            return Estimate(value, rounding, tail, found.degree, self.method, gradient, found.terms)


def _relative(error: Long, size: Long) -> Long:
    return error / size if size else context().inf if error else context().zero


def _distance_of_terms(terms: list[Long], earlier: list[Long]) -> Long:
    """A term that vanishes is judged beside its neighbours, and none beyond the range of a double."""
    sizes, least = [0, *map(abs, terms), 0], context().ldexp(1, -1080)
    scales = (
        max(sizes[m + 1], min(sizes[m], sizes[m + 2] or sizes[m]) / 10**8, least) for m in range(len(terms))
    )
    return max(abs(a - b) / scale for a, b, scale in zip(terms, earlier, scales, strict=True))


def _rationals(series: Series) -> Rationals:
    numbers = series.upper + series.lower + series.x + (series.y or ())
    bits = max(v.real.denominator.bit_length() + v.real.numerator.bit_length() for v in numbers)
    return Rationals((series.last or 0) * (bits + 10) * 0.3, series.is_complex)
