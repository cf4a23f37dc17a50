"""One series in any arithmetic: two passes along its route, which share no rounding and no last row."""

import cmath
import math
from collections.abc import Iterator
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from ..._numbers.arithmetic import Arithmetic
from ..._numbers.exact import Exact, Long, context, exact, modulus, to_complex, to_mp
from ..._numbers.limits import SLICE, Budget
from ..._series.series import Series
from ..face import Effort, Request, Sum
from . import inputs, kernel
from .route import WINDOWS, Leg, Point, Route, choose_side, elementary, jump, route, steps_a_row

_SAFETY = 100  # on the distance between the passes, which can be small by chance
_SPARE_DIGITS = 8  # by which a nudge is too small to show
_MOST_STRETCH = 64
PYTHON_WORK = 3e6


class _Pass(NamedTuple):
    """What one pass found with each of the windows."""

    logs: list[Long]
    gradients: list[list[Long]]
    is_settled: bool  # whether the branch of the logarithm is beyond doubt


class Problem:
    """A series, with its anchor chosen."""

    def __init__(self, series: Series, request: Request) -> None:
        self.series, self.n, self.gradient = series, int(series.n), request.gradient
        self.point = Point(series.upper, series.lower[0])
        x = np.array([to_complex(value) for value in series.x])
        self.x = x if x.imag.any() else x.real
        self.side = choose_side(self.point, self.x, self.n)
        # A logarithm near 0 keeps its digits.
        slope = math.prod(map(modulus, series.upper)) / max(modulus(self.point.c), 1e-300)
        self.digits = request.digits - math.log10(min(max(slope * series.radius, 1e-20), 1))
        self.route = self.stretched(1)
        # At an anchor with c = 0 the pole is only a 0/0, which costs no digits.
        self.crosses_pole = any(
            leg.meets_pole(self.n) and (leg.sign > 0 or leg.start.c) for leg in self.route.legs
        )

    def stretched(self, stretch: int) -> Route:
        return route(self.point, self.side, self.x, self.n, self.digits + 2 * self.gradient, stretch)

    def first_digits(self) -> float:
        """Those that are wanted, and a forecast of those that cancel."""
        legs, digits = self.route.legs, self.digits + 3
        if self.side < 0:
            return digits + 0.55 * len(legs[0].nodes)
        if len(self.point.upper) == 1:
            sizes = np.abs(self.x) / max(modulus(self.point.c), self.n / 2)
            digits += 3 * float(np.log10(np.hypot(1, sizes)) @ np.array(self.series.counts, float))
            digits += jump(self.point, self.side, self.x, self.n) * any(leg.sign < 0 for leg in legs)
        return digits + 2 * (self.digits + _SPARE_DIGITS) * self.crosses_pole

    def rows(self, way: Route, digits: float) -> list[float]:
        return [
            float(np.nan_to_num(leg.rows(self.x, self.n, digits).max(), nan=math.inf)) for leg in way.legs
        ]

    def effort(self, rows: list[float]) -> Effort:
        groups, longest = len(self.x), max(rows, default=0) + self.n
        steps = 2 * (sum(rows) + self.n) * steps_a_row(groups, self.n)
        return Effort(steps, longest * (groups + 2) + groups * (groups / 2 + 20), 8 * longest)


def is_in_range(series: Series) -> bool:
    """Whether the forecasts, which are in doubles, can be made."""
    return max(series.radius, *map(modulus, series.upper + series.lower)) < 1e60


def evaluate(problem: Problem, arithmetic: Arithmetic, budget: Budget) -> Sum:
    ctx, stretch = context(), 1
    with ctx.workdps(int(arithmetic.digits) + 25):
        while True:
            way = problem.stretched(stretch)
            rows = problem.rows(way, arithmetic.digits - 2)
            work, memory = problem.effort(rows).cost(arithmetic)
            if work > budget.work or memory > budget.memory or stretch > _MOST_STRETCH:
                return Sum(ctx.nan, tail=ctx.inf)
            budget.work -= PYTHON_WORK
            weights = [leg.weights() for leg in way.legs]
            first, second = (
                _run(problem, way, weights, rows, arithmetic, budget, again) for again in (False, True)
            )
            if first is None or second is None:
                return Sum(ctx.nan)
            rounding = _SAFETY * _distance(first, 0, second, 0) + 10 * ctx.mpf(10) ** -arithmetic.digits
            tail = 10 * max(_distance(second, 0, second, i) for i in range(1, len(WINDOWS)))
            tail = tail if second.is_settled else ctx.one
            if tail <= max(ctx.mpf(10) ** -problem.digits / 2, 10 * rounding):
                break
            stretch *= 2
        value = ctx.exp(second.logs[0])
        value = value if problem.series.is_complex else value.real
        gradient = [value * slope for slope in second.gradients[0]]
        return Sum(value, min(rounding + tail, 10) * abs(value), is_certain=True, gradient=gradient)


def _distance(one: _Pass, i: int, other: _Pass, j: int) -> Long:
    """Relative, in the value and in the gradient."""
    ctx = context()
    gap = one.logs[i] - other.logs[j]
    distance = abs(ctx.expm1(gap)) if abs(gap.real) < 1 else ctx.one
    if scale := max(map(abs, other.gradients[j]), default=0):
        slopes = zip(one.gradients[i], other.gradients[j], strict=True)
        distance = max(distance, max(abs(p - q) for p, q in slopes) / scale)
    return distance


def _run(
    problem: Problem,
    way: Route,
    weights: list[list[list[Long]]],
    rows: list[float],
    arithmetic: Arithmetic,
    budget: Budget,
    again: bool,
) -> _Pass | None:
    """Each pass nudges the eigenvalues its own way, so that no pivot is exactly 0, and c if there is a pole."""
    ctx, series, wanted = context(), problem.series, problem.digits + _SPARE_DIGITS
    direction = Fraction(-5, 8) if again else Fraction(1)
    unseen = wanted + (arithmetic.digits - wanted) / 4
    nudge = 1 + direction / 2 ** round(unseen * math.log2(10))
    unseen = max(wanted, arithmetic.digits / 6) if problem.crosses_pole else arithmetic.digits
    way = way.nudged(direction / 2 ** round(unseen * math.log2(10)), problem.n)
    order = np.argsort(np.abs(problem.x), kind="stable").tolist()  # small ones first lose the fewest digits
    x, counts = [series.x[g] * nudge for g in order], [int(series.counts[g]) for g in order]
    base, slopes = _at_anchor(problem, x, counts)
    logs, is_settled = [base] * len(WINDOWS), True
    gradient = arithmetic.zeros(len(WINDOWS) * len(x))
    for leg, sets, count in zip(way.legs, weights, rows, strict=True):
        if not (leg.pairs or problem.gradient):
            continue
        elimination = _Elimination(leg, x, counts, int(leg.more_rows(count) if again else count), arithmetic)
        if not elimination.run(inputs.SCALES[0 if again else 2], sets * problem.gradient, gradient, budget):
            return None
        ratios, is_clear = elimination.logarithms()
        if not all(map(ctx.isfinite, ratios)):
            return None
        logs = [total + ctx.fdot(each, ratios) for total, each in zip(logs, sets, strict=True)]
        is_settled &= is_clear
    places = np.argsort(order).tolist() * problem.gradient
    gradients = [
        [slopes[i] + arithmetic.read(gradient, s * len(x) + i) for i in places] for s in range(len(logs))
    ]
    is_finite = all(ctx.isfinite(slope) for each in gradients for slope in each)
    return _Pass(logs, gradients, is_settled) if is_finite else None


def _at_anchor(problem: Problem, x: list[Exact], counts: list[int]) -> tuple[Long, list[Long]]:
    """log F and its gradient."""
    ctx, power = context(), to_mp(elementary(problem.point, problem.side))
    if not power or len(problem.point.upper) == 1:
        return power * to_mp(sum(v * m for v, m in zip(x, counts, strict=True))), [power] * len(x)
    gaps = [to_mp(1 - v) for v in x]
    return -power * ctx.fdot(counts, map(ctx.log, gaps)), [power / gap for gap in gaps]


class _Elimination:
    def __init__(
        self, leg: Leg, x: list[Exact], counts: list[int], rows: int, arithmetic: Arithmetic
    ) -> None:
        self.leg, self.x, self.counts, self.rows, self.arithmetic = leg, x, counts, rows, arithmetic
        self.ratio, self.exponent = arithmetic.ones(len(leg.nodes)), arithmetic.sizes.zeros(len(leg.nodes))
        self.last = arithmetic.zeros(sum(counts))

    def run(self, s: Fraction, weights: list[list[Long]], gradient: Any, budget: Budget) -> bool:
        """Whether it got to the end. With `weights`, it adds to the gradient."""
        for work in self._slices(s, weights, gradient):
            budget.work -= work
            if budget.work == -math.inf:
                return False
        return True

    def _slices(self, s: Fraction, weights: list[list[Long]], gradient: Any) -> Iterator[float]:
        leg, x, rows, arithmetic = self.leg, self.x, self.rows, self.arithmetic
        groups, n, pad = len(x), len(self.last), inputs.pad(len(self.last))
        jacobi = (
            arithmetic.array([v / s for v in x]),
            *inputs.jacobi_matrix(leg, n, rows, arithmetic, s),
            arithmetic.zeros(rows * groups),
        )
        ratios = self.ratio, self.exponent, arithmetic.indices(leg.slots())
        steps = arithmetic.indices(np.repeat(np.arange(groups), self.counts)), self.last
        slope = len(leg.start.upper) // 2
        state = (
            inputs.constants(leg, n, arithmetic, s),
            arithmetic.array([(slope * v - 1) * (s * m / 2) for v, m in zip(x, self.counts, strict=True)]),
            arithmetic.zeros(groups * (groups + 1) // 2),
            arithmetic.ones(groups),
            *(arithmetic.zeros(groups) for _ in range(kernel.VECTORS - 1)),
        )
        slopes = arithmetic.array([exact(w) for each in zip(*weights, strict=True) for w in each]), gradient
        for first, stop, work in _cut(n, steps_a_row(0, 1) * rows * arithmetic.cost):
            arithmetic.run(kernel.christoffel, jacobi, ratios, steps, (n, pad, rows, leg.pairs), first, stop)
            yield work
        for first, stop, _ in _cut(rows, steps_a_row(0, groups) * arithmetic.cost):
            arithmetic.run(kernel.forward, jacobi, groups, pad, first, stop)
            yield 0
        sizes = groups, pad, leg.pairs, len(weights), leg.target
        for first, stop, work in _cut(rows // 2, 2 * steps_a_row(groups, 0) * arithmetic.cost)[::-1]:
            arithmetic.run(kernel.eliminate, jacobi, ratios, state, slopes, sizes, first, stop)
            yield work

    def logarithms(self) -> tuple[list[Long], bool]:
        """Those of the slots, on the branch that is continuous from the far end, and whether that is clear."""
        ctx, leg, arithmetic = context(), self.leg, self.arithmetic
        logs = [
            ctx.log(arithmetic.read(self.ratio, i) * ctx.ldexp(1, int(exponent)))
            if ctx.isfinite(exponent)
            else ctx.nan
            for i, exponent in enumerate(
                arithmetic.sizes.read(self.exponent, i) for i in range(len(leg.nodes))
            )
        ]
        if len(logs) == 1 or not all(map(ctx.isfinite, logs)):
            return logs, True
        x = np.repeat([to_complex(v) for v in self.x], self.counts)
        if leg.at is None:  # log F is about tr X / z
            widths = [0, *-np.diff(1 / (to_complex(leg.start.c) + 2.0 * np.array(leg.nodes)))]
            slope, is_clear = x.sum(), True
        else:  # the ratio is about the product of the steps' pivots, which tend to known limits
            limits = 2 * np.log((1 + np.sqrt(1 - x * (len(leg.start.upper) // 2))) / 2)
            pivots = np.array([complex(arithmetic.read(self.last, m)) for m in range(len(x))])
            turns = np.angle(pivots * np.exp(-limits))
            widths, slope, is_clear = [1] * len(logs), 1j * (limits.imag + turns).sum(), abs(turns).max() < 2
        for i in range(len(logs) - 1, 0, -1):
            turn = ((slope * widths[i]).imag - float(logs[i].imag)) / math.tau
            if not (cmath.isfinite(turn) and abs(turn - round(turn)) < 0.25):
                return logs, False
            logs[i] += ctx.mpc(0, 2 * ctx.pi * round(turn)) if round(turn) else 0
            slope = complex(logs[i]) / widths[i]
        return logs, bool(is_clear)


def _cut(count: int, each: float) -> list[tuple[int, int, float]]:
    """Ranges after which Python can see Ctrl-C, with their work."""
    stride = max(1, int(SLICE / each))
    return [(i, min(i + stride, count), min(stride, count - i) * each) for i in range(0, count, stride)]
