"""One series in any arithmetic: two passes along its route, which share no rounding and no last row."""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ..._numbers.arithmetic import Arithmetic
from ..._numbers.exact import Exact, Long, context, modulus, to_complex, to_mp
from ..._numbers.limits import Budget
from ..._series.series import Series
from ..face import Effort, Request, Sum
from . import inputs
from .elimination import Elimination
from .leg import MOST_DRIFT, SUMS, WINDOWS, Point, steps_a_row
from .route import NEAREST, Route, choose_side, crowding, elementary, loss, route

_SAFETY = 10**4  # on the distance between the passes, which is q times too small by a chance of about 1/q
_SPARE_DIGITS = 8  # by which a nudge is too small to show
_MOST_STRETCH = 64
PYTHON_WORK = 3e6


class _Pass(NamedTuple):
    """What one pass found in each of the SUMS."""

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
        way, counts = self._route(1), np.array(series.counts, float)
        self.loss, self.delay = loss(self.point, way, self.x, counts), crowding(self.point, self.x, counts)
        # At an anchor with c = 0 the pole is only a 0/0, which costs no digits.
        self.crosses_pole = any(leg.meets_pole(self.n) and (leg.sign > 0 or leg.start.c) for leg in way.legs)
        self.first_digits = (
            self.digits + 3 + self.loss + 2 * (self.digits + _SPARE_DIGITS) * self.crosses_pole
        )

    def _route(self, stretch: int) -> Route:
        return route(self.point, self.side, self.x, self.n, self.digits + 2 * self.gradient, stretch)

    def layout(self, digits: float, stretch: int = 1) -> tuple[Route, list[float]]:
        """For an arithmetic with `digits`: the route, and the rows of each leg, half of whose spare is watched."""
        way, legs, rows = self._route(stretch), [], []
        aim = min(digits - 2, max(self.digits + self.loss + 10, digits / 3))
        for leg in way.legs:
            steady = leg.steady_row(self.x, self.n) + self.delay
            rows.append(float(leg.rows(self.x, self.n, aim, steady).max()))
            legs.append(leg.watching((steady + rows[-1] - self.n / 2) / 2 - 2))
        return way._replace(legs=tuple(legs)), rows

    def effort(self, rows: list[float]) -> Effort:
        groups, longest = len(self.x), max(rows, default=0) + self.n
        steps = 2 * (sum(rows) + self.n) * steps_a_row(groups, self.n)
        return Effort(steps, longest * (groups + 2) + groups * (groups / 2 + 20), 8 * longest)


def is_in_range(series: Series) -> bool:
    """Whether the forecasts can be made in doubles, and c is not so near a pole that both passes lose the gap."""
    twice = 2 * series.lower[0]
    if twice.real < series.n and (gap := twice - round(twice.real)) and modulus(gap) < NEAREST:
        return False
    return max(series.radius, *map(modulus, series.upper + series.lower)) < 1e30


def evaluate(problem: Problem, arithmetic: Arithmetic, budget: Budget) -> Sum:
    ctx, stretch = context(), 1
    with ctx.workdps(int(arithmetic.digits) + 25):
        while True:
            way, rows = problem.layout(arithmetic.digits, stretch)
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
            if abs(ctx.expm1(first.logs[-1] - second.logs[-1])) > MOST_DRIFT:
                rounding = ctx.one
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
    logs, is_settled = [base] * SUMS, True
    gradient = arithmetic.zeros(SUMS * len(x))
    for leg, sets, count in zip(way.legs, weights, rows, strict=True):
        if not (leg.nodes[-1] or problem.gradient):
            continue
        elimination = Elimination(leg, x, counts, int(leg.more_rows(count) if again else count), arithmetic)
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
