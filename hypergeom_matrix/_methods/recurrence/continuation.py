"""0F1, 1F1 and 2F1 by Taylor steps of the recurrence's differential equations along the ray tX.

The series gives the state at a small t. A step multiplies t by 1 + h, where h is small beside the distance
to the singular points: 0, and for 2F1 each 1/x_i. So 2F1 reaches any point off its branch cut in a number of
steps that grows like a logarithm, and a function that oscillates loses few digits.
"""

import math
from dataclasses import replace
from fractions import Fraction
from typing import Any

from ..._numbers.arithmetic import Arithmetic, Decimals
from ..._numbers.exact import context, modulus, to_complex
from ..._numbers.limits import SLICE, Budget
from ..._numbers.ops import views
from ..._series import growth
from ..._series.forms import Form
from ..._series.series import Series
from ..face import Cost, Effort, Plan, Request, Sum, unit_of
from ..tally import EXPONENT
from ..task import Parameter, Task
from . import Recurrence, batch, path
from . import lattice as lattices
from . import single as recurrence
from .kernel import step

_GROWTH = 12.0  # the most, as a logarithm, by which any solution of the equations may change in a step
_STIFF = 100  # an exponent at 0 from which it sets the length of the steps
_STEPS_IN_RANGE = 16
_STEP_WORK = 3e4  # of choosing a step, in Python


def _gaps(series: Series) -> list[float]:
    """The decimal logarithms of |1 − x_i|, where 1 is a singular point."""
    return [math.log10(max(modulus(1 - x), 1e-300)) for x in series.x] if len(series.upper) == 2 else [0.0]


def _stays_in_range(series: Series) -> bool:
    """Whether the states of one level, which go as products of 1/x_i and 1/(1 − x_i), fit a double together."""
    gaps, levels = _gaps(series), len(series.shape)
    return (max(gaps) - min(gaps)) * levels < 200 and max(map(abs, gaps)) * min(levels, 8) < 200


def _rates(series: Series) -> path.Rates:
    a, b, *_ = map(to_complex, (*series.upper, 0, 0))
    return path.rates(a, b, to_complex(series.lower[0]), float(series.k), len(series.shape))


def _start(series: Series) -> Fraction:
    """A short binary fraction at which the series converges fast and cancels little.

    Where nothing can cancel, a large c makes the series cheaper than the steps until it is close to the pole.
    """
    levels, at_zero = len(series.shape), _rates(series).at_zero
    if at_zero > _STIFF and len(series.upper) == 2 and not series.is_complex:
        least = min(*series.upper, *series.lower) - (levels - 1) * series.k
        if least > 0 and min(series.x) >= 0:
            return 1 - Fraction(2) ** math.ceil(1 - math.log2(min(at_zero, 1e9)) / 2)
    return Fraction(2) ** path.first_exponent(sum(map(modulus, series.upper)), levels, series.radius)


def _effort(series: Series, digits: float) -> Effort:
    states, edges = lattices.measure(*recurrence.dimensions(series))
    rates, start = _rates(series), _start(series)
    folds = math.log(start.denominator) - math.log(start.numerator)
    stiff = sum(
        abs(m) * path.stiffness(len(series.upper), rates, modulus(x), max(modulus(1 - x), 1e-300))
        for x, m in zip(series.x, series.counts, strict=True)
    )
    near = max(map(abs, _gaps(series))) * math.log(10)
    steps = (folds + near) / path.REACH + (rates.at_zero * folds + stiff) / _GROWTH
    work = steps * ((2.3 * digits + 20) * (3 * edges + 10 * states) + _STEP_WORK / digits * 10)
    work += recurrence.effort(series, 2.3 * digits / (1 - start)).steps
    return Effort(work, 7 * states + 2 * edges, 44 * edges)


def _next_time(series: Series, t: Fraction, rates: path.Rates, x: list[tuple[complex, complex]]) -> Fraction:
    now, rest, p, nearness, rate = float(t), float(1 - t), len(series.upper), 0.0, rates.at_zero
    for (v, gap), m in zip(x, series.counts, strict=True):
        # 1 − t x, in a form that stays accurate as both near 1
        y, distance = abs(now * v), max(abs(gap + rest * v if rest < 0.5 else 1 - now * v), 1e-300)
        nearness, rate = max(nearness, y / distance), rate + abs(m) * path.pull(p, rates, y, distance)
    h = path.stride(p, nearness, rate, _GROWTH)
    return min(Fraction(1), t + Fraction(now * h))


def _continue(series: Series, arithmetic: Arithmetic, request: Request, budget: Budget) -> Sum:
    ctx, t = context(), _start(series)
    if min(_gaps(series)) < 3 - arithmetic.digits:  # it would round a singular point onto the path
        return Sum(ctx.nan)
    inner = replace(series, x=tuple(x * t for x in series.x))
    # Its error is not that of the steps, or a state that hardly moves could stay exact by luck.
    start = recurrence.System(inner, arithmetic, units=-6)
    lattice = start.lattice
    digits = arithmetic.digits + 2 + 2 * lattice.levels
    # A state that is tiny here can lead later on, so the degree is forecast, not judged by the value.
    floor = growth.last_rise(inner, math.inf) + growth.degree_for(inner, digits)[0] + 2 * lattice.levels
    first, total, gauge = recurrence.run(inner, start, Request(digits, floor, 0), budget, lattice.states)
    if not ctx.isfinite(first.value) or budget.work <= 0:
        return Sum(ctx.nan)
    exponent = int(arithmetic.sizes.read(gauge, EXPONENT))
    arithmetic.run(_add_to_first, (total, arithmetic.array([Fraction(2) ** -exponent])))

    system = recurrence.System(series, arithmetic)
    system.lifts = start.lifts
    slots = len(lattice.slot_group)
    state = (total, *map(arithmetic.zeros, [lattice.states] * 5 + [lattice.edge_count] + [slots] * 3))
    limits = (
        arithmetic.sizes.zeros(lattice.states),
        arithmetic.sizes.array([Fraction(1, 10 ** int(arithmetic.digits + 1))]),
    )
    most_terms = int(10 * arithmetic.digits) + 200
    sizes = recurrence.sizes_of(lattice, system.p, len(series.x), lattice.states)
    term_cost = (3 * lattice.edge_count + 10 * lattice.states) * arithmetic.cost
    stride = int(
        min(
            _STEPS_IN_RANGE, max(1, SLICE / (term_cost * 3 * arithmetic.digits)), max(1, 200 / lattice.levels)
        )
    )
    rates, x = _rates(series), [(to_complex(v), to_complex(1 - v)) for v in series.x]
    steps = 0
    while t < 1:
        if budget.work <= 0:
            return Sum(ctx.nan)
        times = [t]
        while t < 1 and len(times) <= stride:
            times.append(t := _next_time(series, t, rates, x))
        count = len(times) - 1
        terms = arithmetic.run(
            step,
            system.edges,
            system.equations(),
            state,
            limits,
            (arithmetic.array(times),),
            sizes,
            count,
            most_terms,
        )
        budget.work -= (terms if terms >= 0 else most_terms) * term_cost + _STEP_WORK * count
        if terms < 0:
            return Sum(ctx.nan)
        steps += count
        if arithmetic.bounded:
            peak = abs(total["number"][: 1 + len(series.x)]).max()
            if not math.isfinite(peak):
                return Sum(ctx.nan)
            exponent += math.frexp(peak)[1]
            recurrence.scale_rows(total, -math.frexp(peak)[1])
            system.balance(total, [], [])
    value, *gradient = (arithmetic.read(total, s) * ctx.ldexp(1, exponent) for s in range(1 + len(series.x)))
    rounding = abs(value) * 20 * (steps + first.degree) * unit_of(arithmetic)
    return Sum(value, rounding, 0, first.degree, gradient=gradient if request.gradient else [])


def _add_to_first(arrays: Any) -> None:
    total, one = views(arrays)
    total[0] += one[0]


class Continuation(Recurrence):
    name = "continuation"
    gives_terms = runs_on_fractions = False

    def plan(self, form: Form, request: Request, is_first: bool) -> Plan | None:
        """For 0F1 and 1F1, only where the series of every form can cancel badly."""
        series = form.series
        if not (is_first and series.last is None and series.radius < 1e300):
            return None
        stepped, is_exact = recurrence.stepped(form, request.digits)
        p = len(stepped.series.upper)
        oscillates = series.radius > 30 and any(path.oscillates(x, p) for x in series.x)
        return Plan(stepped, request, is_exact=is_exact) if p == 2 or oscillates else None

    def first_arithmetic(self, plan: Plan, digits: float) -> Arithmetic | None:
        if plan.is_exact and not _stays_in_range(plan.form.series):
            return Decimals(int(digits) + 10, plan.form.series.is_complex)
        return super().first_arithmetic(plan, digits)

    def cost(self, plan: Plan, arithmetic: Arithmetic) -> Cost:
        return _effort(plan.form.series, arithmetic.digits).cost(arithmetic)

    def evaluate(self, series: Series, arithmetic: Arithmetic, request: Request, budget: Budget) -> Sum:
        return _continue(series, arithmetic, request, budget)

    def batch_cost(self, task: Task, rival: float) -> float:
        """In degrees of the series, which is the better way for 0F1 and 1F1 unless it cancels."""
        if (
            task.extent is None
            or task.extent.last is not None
            or task.extent.rows > batch.STEPPED_LEVELS
            or not task.lower
        ):
            return math.inf
        n, p = sum(task.counts), len(task.upper)
        degrees: float = batch.MOST_DEGREES
        if p == 2:
            size: Parameter = sum(map(abs, task.upper + task.lower))
            degrees = 150 * (15 + n / 2 * (size.max() if task.is_by_row else size))
        return degrees * batch.degree_cost(task.counts, task.extent.rows, p)

    def solve_batch(self, task: Task) -> None:
        batch.solve(task, by_steps=True)

    def bind(self, task: Task) -> None:
        return None
