"""Any scales: the cdf as a 1F1 or 2F1 with positive terms, in as many digits as the goal needs."""

import functools
import math
from fractions import Fraction

from .._core import Ball, Budget, Series, exact_series, least_work, precision, solve, to_ball
from .law import Law
from .logs import CDF, ERROR, PDF, Goal, Logs, better, from_balls, unknown

_COMPILED_DIGITS = 24  # beyond which a run costs far more


def _series(law: Law, x: float) -> Series:
    a, h = Fraction(law.a), Fraction(law.dim + 1, 2)
    upper = [h] if law.b is None else [h, a + Fraction(law.b)]
    return exact_series(upper, [a + h], 2.0, law.arguments(x), law.counts, None, None).grouped()


def work(law: Law, x: float, goal: Goal, budget: Budget) -> float:
    return least_work(_series(law, x), -math.log10(goal.rtol), budget)


@functools.lru_cache(maxsize=256)
def _log_constant(a: float, b: float | None, m: int, bits: int) -> Ball:
    with precision(bits) as flint:
        total = flint.arb(0)
        for i in range(m):
            for sign, first in [(-1, flint.arb(m + 1) / 2)] + ([] if b is None else [(1, flint.arb(b))]):
                total += sign * ((first + a - i / 2).lgamma() - (first - i / 2).lgamma())
        return total


def _run(law: Law, x: float, digits: float, has_slope: bool, budget: Budget) -> Logs | None:
    series = _series(law, x)
    estimate, obstacle = solve(series, "auto", digits, budget, gradient=has_slope, widen=False)
    if obstacle or estimate is None:
        return None
    bits = 64 * int(digits / 19 + math.log2(2 + law.a + (law.b or 0)) / 64 + 4)
    with precision(bits) as flint:
        error = flint.arb(0, estimate.error(series)) + flint.arb(0, flint.arb(10) ** -int(digits + 15))
        gradient = dict(zip(series.x, map(flint.arb, estimate.gradient), strict=False))
        steepest = max([1, *map(abs, gradient.values())])
        log_cdf = _log_constant(law.a, law.b, law.dim, bits) + flint.arb(estimate.value).log() + error
        slope = flint.arb(0 if has_slope else math.nan)  # of the logarithm, by the position
        for exact, count in zip(law.arguments(x), law.counts, strict=True):
            y, rest = to_ball(exact), 1 if law.b is None else to_ball(1 - exact)
            log_cdf += count * (law.a * y.log() + (-y if law.b is None else law.b * to_ball(1 - exact).log()))
            growth = rest * (gradient.get(exact, 0) + 2 * steepest * error) - (law.b or 1)
            slope += count * (law.a * rest + y * growth)
        return from_balls(log_cdf.exp(), -log_cdf.expm1(), log_cdf.exp() * slope, law.log_stretch(x))


def evaluate(law: Law, x: float, goal: Goal, budget: Budget, log_sf: float = 0.0) -> Logs:
    """`log_sf` is a guess at the upper tail, which costs as many digits as it has leading zeros."""
    has_slope = goal.column == PDF or goal.needs_slope
    wanted = digits = -math.log10(goal.rtol)
    enough = wanted + 2 - log_sf / math.log(10)
    best = unknown()
    while (found := _run(law, x, digits, has_slope, budget)) is not None:
        best = better(best, found)
        if goal.is_met(best):
            return best
        if (error := float(goal.error(best))) < 0.4:
            # The run may have been better than was asked, so count from the error that it had.
            digits = max(digits, -math.log10(max(found[ERROR, CDF], 10 ** -min(digits + 15, 300))))
            digits += math.log10(error) + wanted + 0.3
        elif digits < _COMPILED_DIGITS and enough < 3 * _COMPILED_DIGITS:
            digits = _COMPILED_DIGITS
        else:
            digits = enough if enough > digits + 5 else 1.5 * digits
        if digits > 1e5:
            return best
    if digits == wanted and (found := _run(law, x, 6, has_slope, budget)) is not None:
        return found
    return best
