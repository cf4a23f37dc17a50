"""0F1, 1F1 and 2F1 by Taylor steps of the recurrence's differential equations along the ray tX.

The series gives the state at a small t. A step multiplies t by 1 + h, where h is small beside the distance
to the singular points: 0, and for 2F1 each 1/x_i. So 2F1 reaches any point off its branch cut in a number of
steps that grows like a logarithm, and a function that oscillates loses few digits.
"""

import math
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple

from .._numbers.arithmetic import Arithmetic, Decimals
from .._numbers.compile import generic
from .._numbers.exact import context, modulus, to_complex
from .._numbers.limits import SLICE, Budget
from .._numbers.ops import anywhere, below, fma, larger, size, views, zero
from .._series import growth
from .._series.forms import Form
from .._series.series import Series
from .face import Cost, Effort, Plan, Request, Sum, unit_of
from .recurrence import Recurrence
from .recurrence import lattice as lattices
from .recurrence import single as recurrence
from .tally import EXPONENT
from .task import Task

_REACH = 0.36  # of the distance to the nearest singular point
_GROWTH = 12.0  # the most, as a logarithm, by which any solution of the equations may change in a step
_STIFF = 100  # an exponent at 0 from which it sets the length of the steps
_STEPS_IN_RANGE = 16
_STEP_WORK = 3e4  # of choosing a step, in Python


@generic
def step(
    edges: Any, equations: Any, state: Any, limits: Any, t: Any, sizes: Any, first: int, stop: int
) -> int:
    """Carry the state from t[first] to t[stop]. Return the number of Taylor terms, or −1 if they diverge."""
    level_start, up_start, up_state, up_slot, down_start, down_state, down_slot = views(edges)
    x, weighted_x, copies, w, shift, lift, constants = views(equations)
    total, phi, older, newer, older_u, passed, g, y, weighted_y, pole = views(state)
    peak, tolerance = views(limits)
    (times,) = views(t)
    p, levels, states, edge_count, slots, most_terms = sizes
    e, k = (constants[0], constants[1]) if p == 2 else (zero(phi) + p, zero(phi))
    count = 0
    for j in range(first, stop):
        h = (times[j + 1] - times[j]) / times[j]
        for slot in range(slots):
            y[slot] = x[slot] * times[j]
            weighted_y[slot] = weighted_x[slot] * times[j]
            pole[slot] = 1 / (1 - y[slot] * (p // 2))
        for s in range(states):
            phi[s] = total[s]
            peak[s] = size(total[s])
            older[s] = 0
            older_u[s] = 0
        for edge in range(edge_count):
            g[edge] = 0
        m, quiet = 0, 0
        while quiet < 2:
            if m > most_terms:
                return -1
            factor, feedback = h / (m + 1), h * (p // 2)
            for r in range(levels + 1):
                for s in range(level_start[r], level_start[r + 1]):
                    u = zero(phi)
                    for edge in range(up_start[s], up_start[s + 1]):
                        u = fma(weighted_y[up_slot[edge]], phi[up_state[edge]], u)
                    t_u = fma(h, older_u[s], u)
                    t_phi = e * fma(h, older[s], phi[s])
                    older_u[s] = u
                    passed[s] = fma(k, t_u, w[r] * phi[s])
                    slope = lift[r] * t_u - (m + shift[r]) * phi[s]
                    for edge in range(down_start[s], down_start[s + 1]):
                        slot = down_slot[edge]
                        g[edge] = (
                            fma(y[slot], fma(feedback, g[edge], t_phi), passed[down_state[edge]]) * pole[slot]
                        )
                        slope = fma(copies[slot], g[edge], slope)
                    newer[s] = slope * factor
            m += 1
            quiet += 1
            for s in range(states):
                older[s] = phi[s]
                phi[s] = newer[s]
                total[s] += phi[s]
                term = size(phi[s])
                peak[s] = larger(peak[s], term)
                room = peak[s] * tolerance[0]
                if anywhere(below(room, term) * (1 - below(term, room))):  # not for NaN
                    quiet = 0
        count += m
    return count


def _gaps(series: Series) -> list[float]:
    """The decimal logarithms of |1 − x_i|, where 1 is a singular point."""
    return [math.log10(max(modulus(1 - x), 1e-300)) for x in series.x] if len(series.upper) == 2 else [0.0]


def _stays_in_range(series: Series) -> bool:
    """Whether the states of one level, which go as products of 1/x_i and 1/(1 − x_i), fit a double together."""
    gaps, levels = _gaps(series), len(series.shape)
    return (max(gaps) - min(gaps)) * levels < 200 and max(map(abs, gaps)) * min(levels, 8) < 200


class Rates(NamedTuple):
    """Bounds on the exponents of the solutions. With ν = |tx / (1 − tx)|, each x adds ν at_pole + √ν between."""

    at_zero: float
    at_pole: float
    between: float


def _rates(series: Series) -> Rates:
    (c,), k, levels = series.lower, series.k, len(series.shape)
    at_zero = max(r * modulus(c - (r - 1) * k) for r in range(1, levels + 1))
    between = math.prod(math.sqrt(modulus(a) + (levels - 1) * float(k)) for a in series.upper)
    return Rates(at_zero, modulus(c - sum(series.upper)) + 2 * levels * float(k), between)


def _start(series: Series) -> Fraction:
    """A short binary fraction at which the series converges fast and cancels little.

    Where nothing can cancel, a large c makes the series cheaper than the steps until it is close to the pole.
    """
    levels, at_zero = len(series.shape), _rates(series).at_zero
    if at_zero > _STIFF and len(series.upper) == 2 and not series.is_complex:
        least = min(*series.upper, *series.lower) - (levels - 1) * series.k
        if least > 0 and min(series.x) >= 0:
            return 1 - Fraction(2) ** math.ceil(1 - math.log2(min(at_zero, 1e9)) / 2)
    growth = levels * (1 + sum(map(modulus, series.upper)))
    return Fraction(2) ** min(-1, math.floor(math.log2(min(0.5, 8 / growth)) - math.log2(series.radius)))


def _phase(series: Series, moduli: list[float]) -> float:
    """A bound on the logarithm of the solutions of 0F1's or 1F1's equations, far from 0."""
    each = moduli if series.upper else [2 * math.sqrt(size) for size in moduli]
    return sum(size * abs(m) for size, m in zip(each, series.counts, strict=True))


def _effort(series: Series, digits: float) -> Effort:
    states, edges = lattices.measure(*recurrence.dimensions(series))
    rates, start = _rates(series), _start(series)
    folds = math.log(start.denominator) - math.log(start.numerator)
    near = [abs(gap) * math.log(10) for gap in _gaps(series)]
    if len(series.upper) == 2:
        stiff = sum(
            m * (rates.at_pole * d + rates.between * (min(d, 1) * math.pi + math.log1p(modulus(x))))
            for d, x, m in zip(near, series.x, series.counts, strict=True)
        )
    else:
        stiff = _phase(series, list(map(modulus, series.x)))
    steps = (folds + max(near)) / _REACH + (rates.at_zero * folds + stiff) / _GROWTH
    work = steps * ((2.3 * digits + 20) * (3 * edges + 10 * states) + _STEP_WORK / digits * 10)
    work += recurrence.effort(series, 2.3 * digits / (1 - start)).steps
    return Effort(work, 7 * states + 2 * edges, 44 * edges)


def _next_time(series: Series, t: Fraction, rates: Rates, x: list[tuple[complex, complex]]) -> Fraction:
    now, rest = float(t), float(1 - t)
    if len(series.upper) < 2:
        h = min(_REACH, _GROWTH / (rates.at_zero + _phase(series, [abs(now * v) for v, _ in x])))
    else:  # |t x / (1 − t x)|, with 1 − t x in a form that stays accurate as both near 1
        nearness = [
            abs(now * v) / max(abs(gap + rest * v if rest < 0.5 else 1 - now * v), 1e-300) for v, gap in x
        ]
        rate = rates.at_zero + sum(
            m * (rates.at_pole * d + rates.between * math.sqrt(d))
            for d, m in zip(nearness, series.counts, strict=True)
        )
        h = min(_REACH / max(1, *nearness), _GROWTH / rate)
    return min(Fraction(1), t + Fraction(now * h))


def _continue(series: Series, arithmetic: Arithmetic, request: Request, budget: Budget) -> Sum:
    ctx, t = context(), _start(series)
    if min(_gaps(series)) < 3 - arithmetic.digits:  # it would round a singular point onto the path
        return Sum(ctx.nan)
    inner = replace(series, x=tuple(x * t for x in series.x))
    start = recurrence.System(inner, arithmetic)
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
    sizes = (system.p, lattice.levels, lattice.states, lattice.edge_count, slots, most_terms)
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
            step, system.edges, system.equations(), state, limits, (arithmetic.array(times),), sizes, 0, count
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
        oscillates = series.radius > 30 and any(x.imag or (p == 0 and x.real < 0) for x in series.x)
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
        return math.inf
