"""Any scales: the cdf as a 1F1 or 2F1 with positive terms, in as many digits as the goal needs."""

import functools
import math
from fractions import Fraction
from typing import Any

from ..._choice.solve import solve
from ..._numbers.exact import context, to_float, to_mp
from ..._numbers.limits import Budget
from ..._series.series import exact_series
from .law import Law, log_multigamma
from .logs import PDF, Goal, Logs, better, from_cdf, unknown

_COMPILED_DIGITS = 24  # beyond which a run costs far more


def work(law: Law, x: float) -> float:
    """A rough forecast, to compare with other methods."""
    degree = 0.0
    for y, count in zip(law.arguments(x), law.counts, strict=True):
        degree += count * to_float(y if law.b is None else y / (1 - y)) * (1 if law.b is None else law.b + 40)
    log_states = sum(math.log(count + 1) for count in law.counts)
    return 3e6 + 15 * (degree + 30) * (len(law.counts) + 1) * math.exp(min(log_states, 500))


@functools.lru_cache(maxsize=256)
def _log_constant(a: float, b: float | None, m: int, digits: int) -> Any:
    ctx = context()
    with ctx.workdps(digits):
        h = ctx.mpf(m + 1) / 2
        constant = log_multigamma(h, m) - log_multigamma(h + a, m)
        if b is not None:
            constant += log_multigamma(ctx.mpf(a) + b, m) - log_multigamma(ctx.mpf(b), m)
        return constant._mpf_  # a plain tuple, which belongs to no thread's context


def _run(law: Law, x: float, digits: float, has_slope: bool, budget: Budget) -> Logs | None:
    ctx, y = context(), law.arguments(x)
    a, h = Fraction(law.a), Fraction(law.dim + 1, 2)
    upper = [h] if law.b is None else [h, a + Fraction(law.b)]
    series = exact_series(upper, [a + h], 2.0, y, law.counts, None, None).grouped()
    estimate, obstacle = solve(series, "auto", digits, budget, gradient=has_slope, widen=False)
    if obstacle or estimate is None:
        return None
    kept = 20 * int(digits / 20 + 3)
    with ctx.workdps(kept):
        gradient = dict(zip(series.x, estimate.gradient, strict=False))
        log_cdf = ctx.make_mpf(_log_constant(law.a, law.b, law.dim, kept)) + ctx.log(estimate.value)
        slope = size = ctx.zero  # x, or θ(1 − θ), times the derivative of the logarithm
        for exact, count in zip(y, law.counts, strict=True):
            t = to_mp(exact)
            if law.b is None:
                log_weight, rest, decay = -t, ctx.one, t
            else:
                rest = to_mp(1 - exact)
                log_weight, decay = law.b * ctx.log(rest), law.b * t
            growth = t * rest * gradient.get(exact, 0)
            log_cdf += count * (law.a * ctx.log(t) + log_weight)
            slope += count * (law.a * rest - decay + growth)
            size += count * abs(growth)
        error = max(estimate.error(series), ctx.mpf(10) ** -(digits + 15))
        if not has_slope:
            return from_cdf(log_cdf, error)
        stretch = ctx.mpf(x) * (1 if law.b is None else 1 - ctx.mpf(x))
        return from_cdf(log_cdf, error, slope / stretch, 2 * size * error / stretch)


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
        if (error := goal.error(best)) < math.inf:
            # The run may have been better than was asked, so count from the error that it had.
            digits = max(digits, -math.log10(max(found[1, 0], 10 ** -min(digits + 15, 300))))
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
