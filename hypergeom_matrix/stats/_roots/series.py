"""Any scales: the cdf of the largest root as a 1F1 or 2F1 with positive terms, in as many digits as it needs."""

import functools
import math
from fractions import Fraction

from .._core import Ball, Budget, Series, exact_series, least_work, precision, solve, to_ball
from .law import Law
from .logs import CDF, ERROR, PDF, Goal, Logs, better, from_balls, unknown

_COMPILED_DIGITS = 24  # beyond which a run costs far more


def _shapes(law: Law) -> tuple[Fraction, Fraction, Fraction]:
    """a, b and h, in the units of the series."""
    k = Fraction(1, law.alpha)
    return 2 * k * Fraction(law.a), 2 * k * Fraction(law.b or 0), k * (law.dim - 1) + 1


def _series(law: Law, x: float) -> Series:
    (a, b, h), y = _shapes(law), law.arguments(x)
    return exact_series([h, a + b] if b else [h], [a + h], law.alpha, y, law.counts, None, None).grouped()


def work(law: Law, x: float, goal: Goal, budget: Budget) -> float:
    return least_work(_series(law, x), -math.log10(goal.rtol), budget)


@functools.lru_cache(maxsize=256)
def _log_multigamma(z: Fraction, m: int, alpha: int, bits: int) -> Ball:
    """Without its power of π, which cancels."""
    with precision(bits):
        return sum(to_ball(z - Fraction(i, alpha)).lgamma() for i in range(m))


def _run(law: Law, x: float, digits: float, has_slope: bool, budget: Budget) -> Logs | None:
    series = _series(law, x)
    estimate, obstacle = solve(series, "auto", digits, budget, gradient=has_slope, widen=False)
    if obstacle or estimate is None:
        return None
    (a, b, h), bits = _shapes(law), 64 * int(digits / 19 + math.log2(2 + law.a + (law.b or 0)) / 64 + 4)
    gammas = [(1, h), (-1, a + h)] + ([(1, a + b), (-1, b)] if b else [])
    with precision(bits) as flint:
        error = flint.arb(0, estimate.error(series)) + flint.arb(0, flint.arb(10) ** -int(digits + 15))
        gradient = dict(zip(series.x, map(flint.arb, estimate.gradient), strict=False))
        blur = 2 * error * max([1, *map(abs, gradient.values())])
        log_cdf = flint.arb(estimate.value).log() + error
        log_cdf += sum(sign * _log_multigamma(z, law.dim, law.alpha, bits) for sign, z in gammas)
        slope = flint.arb(0 if has_slope else math.nan)  # of that logarithm, by the position
        for exact, count in zip(law.arguments(x), law.counts, strict=True):
            y, rest = to_ball(exact), to_ball(1 - exact if b else 1)
            log_cdf += count * (to_ball(a) * y.log() + (to_ball(b) * rest.log() if b else -y))
            slope += count * (rest * (to_ball(a) + y * (gradient.get(exact, 0) + blur)) - y * to_ball(b or 1))
        return from_balls(law, x, log_cdf.exp(), -log_cdf.expm1(), log_cdf.exp() * slope)


def evaluate(law: Law, x: float, goal: Goal, budget: Budget, log_sf: float = 0.0) -> Logs:
    """`log_sf` is a guess at the upper tail, which costs as many digits as it has leading zeros."""
    has_slope = goal.column == PDF or goal.needs_slope
    wanted = digits = -math.log10(goal.rtol)
    enough = wanted + 2 + min(-log_sf / math.log(10), math.inf if goal.is_log else 330)
    best = unknown()
    while (found := _run(law, x, digits, has_slope, budget)) is not None:
        best = better(best, found)
        if goal.is_met(best):
            return best
        if (error := float(goal.error(best))) < 0.4:
            # The run may have been better than was asked, so count from the error that it had.
            digits = max(
                digits,
                -math.log10(max(found[ERROR, CDF], 10 ** -min(digits + 15, 300))),
            )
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
