"""One element of a call, with all the care that it needs: the exact methods, and then what is left to offer."""

import contextlib
import math
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction

from .._choice.attempt import Estimate
from .._choice.methods import is_exact
from .._choice.solve import approximate, solve
from .._numbers.arithmetic import UNIT
from .._numbers.exact import Long, context, modulus, to_mp
from .._numbers.limits import WAY_OUT, Budget
from .._series import forms
from .._series.series import Series
from ..result import ConvergenceError
from .call import Options

USEFUL = 0.05  # the largest estimated error of an exact method that is still worth returning
_FEWER_DIGITS = (9, 6, 3)


def evaluate(given: Series, options: Options) -> tuple[Estimate, str]:
    """The value, and why it falls short of `rtol` if it does. Raises where there is no value to give."""
    if not is_exact(options.method):
        series = given.grouped()
        series.check_poles()
        forms.check_domain(series)
        estimate = approximate(given, options.method, options.gradient)
        assert estimate is not None
        return estimate, ""
    series = given.grouped(keep_zero=options.gradient)
    estimate, obstacle = _best_within_limits(series, options)
    if estimate is not None and (not obstacle or estimate.error(series) < USEFUL):
        if options.gradient:
            slopes = dict(zip(series.x, estimate.gradient, strict=True))
            estimate.gradient = [slopes[x] for x in given.x]
        if obstacle:
            return estimate, f"{obstacle}; {WAY_OUT}, or pass a larger rtol"
        return (
            estimate,
            "a double holds 16 digits at most; use hm.mp.hyppfq for more" if options.rtol < UNIT else "",
        )
    with contextlib.suppress(ConvergenceError):
        if (estimate := approximate(given, options.method, options.gradient)) and _is_useful(estimate):
            accept = f'pass method="{estimate.method.option}" to accept the approximation'
            return estimate, f"{obstacle}; {WAY_OUT}, or {accept}"
    way_out = WAY_OUT if options.method == "auto" else f'use method="auto", or {WAY_OUT}'
    raise ConvergenceError(f"no trustworthy value: {obstacle}; {way_out}")


def _is_useful(estimate: Estimate) -> bool:
    """Whether the value is known to a factor of 2, or its logarithm to a half, by an estimate that errs high."""
    ctx = context()
    return bool(ctx.log1p(estimate.tail) <= max(math.log(2), abs(ctx.log(estimate.value)) / 2))


def _best_within_limits(series: Series, options: Options) -> tuple[Estimate | None, str]:
    """If `rtol` is out of reach, spend a part of what is left on fewer digits."""
    target, budget = max(options.rtol - UNIT, options.rtol / 100, 1e-18), Budget()
    best, obstacle = exactly(series, options, -math.log10(target), budget)
    if not obstacle:
        return best, ""
    budget.work /= 3
    for digits in _FEWER_DIGITS:
        if 10.0**-digits > target and (best is None or best.error(series) > 10.0**-digits):
            rough, _ = exactly(series, options, digits, budget)
            if rough is not None and (best is None or rough.error(series) < best.error(series)):
                best = rough
    return best, "" if best is not None and best.error(series) <= target else obstacle


def exactly(series: Series, options: Options, digits: float, budget: Budget) -> tuple[Estimate | None, str]:
    """A gradient comes along with the value where a method gives it, and from differences elsewhere."""
    direct = solve(series, options.method, digits, budget, gradient=options.gradient)
    if not (options.gradient and direct[1]):
        return direct
    estimate, obstacle = solve(series.grouped(), options.method, digits, budget)
    if estimate is None:
        return direct[0], obstacle
    for g in range(len(series.x)):
        if (slope := _slope(series, g, estimate.value, options.method, digits, budget)) is None:
            return direct[0], obstacle or "the differences that give the gradient are beyond the limits"
        estimate.gradient.append(slope)
    return estimate, obstacle


def _slope(series: Series, g: int, value: Long, method: str, digits: float, budget: Budget) -> Long:
    """∂ log F / ∂x for one copy of eigenvalue g."""
    room = 1.0
    if len(series.upper) > len(series.lower) and series.last is None:
        room = modulus(1 - series.x[g]) if series.y is None and len(series.upper) < 3 else 1 - series.radius
        if room <= 0:
            raise ValueError("the gradient is not available at the branch point 1")

    def moved(step: Fraction) -> Series:
        return replace(series, x=(*series.x[:g], series.x[g] + step, *series.x[g + 1 :])).grouped()

    pace = math.prod(map(modulus, series.upper)) / math.prod(max(1, modulus(b)) for b in series.lower)
    room = min(room, 1, 1e4 / min(1e300, 1 + pace)) / max([1.0, *map(modulus, series.y or ())])
    slope = difference(moved, Fraction(room), value, method, digits, budget)
    with context().workdps(int(2 * digits) + 20):
        return None if slope is None else slope / to_mp(series.counts[g])


def difference(
    moved: Callable[[Fraction], Series],
    room: Fraction,
    value: Long,
    method: str,
    digits: float,
    budget: Budget,
) -> Long:
    """The slope of log F, by a central difference in about twice the digits; None if that is beyond the budget.

    F is `value` at no step, and has no singularity within the `room`.
    """
    ctx = context()
    if not value:
        return ctx.nan
    aim = ctx.mpf(10) ** -(digits / 2 + 3)  # for the relative change in F
    h, extra = Fraction(2) ** ctx.mag(aim * to_mp(room)), 0
    for _ in range(12):
        values = []
        for step in (h, -h, 0 * h):
            estimate, obstacle = solve(moved(step), method, 1.5 * digits + 6 + extra, budget, widen=False)
            if obstacle or estimate is None:
                return None
            values.append(estimate.value)
        with ctx.workdps(int(2 * digits) + 20 + extra):
            up, down = (v / values[2] - 1 for v in values[:2])
            change = max(abs(up), abs(down))
            # The second difference shows on what scale F bends, and so what the third would add to the first.
            bend = abs(up + down) ** 1.5 / max(abs(up - down), to_mp(h))
            if change > 100 * aim:  # F is steep here
                h /= 2 ** ctx.mag(change / aim)
            elif bend > 10**4 * aim**2:  # or turns sharply
                halvings = ctx.mag(bend / aim**2) // 2 + 1
                h, extra = h / 2**halvings, extra + halvings // 3
            elif abs(up - down) < aim / 1000 and extra < 15:  # or is flat
                extra += 15 + max(0, int(-0.31 * ctx.mag(to_mp(room))))
            else:
                return ctx.log(values[0] / values[1]) / to_mp(2 * h)
    return None
