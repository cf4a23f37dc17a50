"""The running sum of a series: its separate exponent, the sizes that bound its error, and when to stop."""

import math
from fractions import Fraction
from typing import Any

from .._numbers.arithmetic import Arithmetic
from .._numbers.compile import generic
from .._numbers.exact import context, exact, to_mp
from .._numbers.ops import anywhere, below, exponent_of, larger, pow2, size, where
from .._series import growth
from .._series.series import Series
from .face import Request, Sum, unit_of

# The slots of a gauge. Sums and sizes are in units of 2^EXPONENT, and leave out the term of degree 0.
EXPONENT = 0
MAGNITUDE = 1  # Σ |term|
MOMENT = 2  # Σ degree · |term|
PENDING = 3  # Σ |term| over the window that is still open
LAST = 4  # … over the last window
BEFORE = 5  # … and over the one before it
DEGREE = 6
ACTIVE = 7  # 1 until the sum has converged
FLOOR = 8  # the lowest degree at which to stop
TOLERANCE = 9  # for the tail, relative to the sum
NOISE = 10  # for the tail, relative to MAGNITUDE
FALL = 11  # 1 − the ratio that successive windows tend to
SCALE = 12  # the exponent of the algorithm's own state
BLOCK = 13  # Σ |term| since the last tally, in the algorithm's units
SLOTS = 14

NEVER = 2**62


@generic
def tally(sums: Any, block: Any, gauge: Any, kept: int, exponent: Any, m: int, close: bool) -> bool:
    """Move `block`, in units of 2^exponent, into `sums`. Return whether any lane has still to converge."""
    active, old, added = gauge[ACTIVE], gauge[EXPONENT], gauge[BLOCK]
    top = where(active * added, larger(old, exponent + exponent_of(added)), old)
    shrink, scale = pow2(old - top), pow2(exponent - top)
    for s in range(kept):
        sums[s] = where(active, sums[s] * shrink + block[s] * scale, sums[s])
        block[s] = 0
    added = where(active, added * scale, 0)
    pending, last = gauge[PENDING] * shrink + added, gauge[LAST] * shrink
    gauge[BLOCK] = 0
    gauge[EXPONENT] = top
    gauge[MAGNITUDE] = gauge[MAGNITUDE] * shrink + added
    gauge[MOMENT] = gauge[MOMENT] * shrink + added * m
    gauge[DEGREE] = where(active, m, gauge[DEGREE])
    closing = active * int(close)
    gauge[BEFORE] = where(closing, last, gauge[BEFORE] * shrink)
    gauge[LAST] = where(closing, pending, last)
    gauge[PENDING] = where(closing, 0, pending)
    # The tail is taken to be pending / (1 − ratio), with the window itself in it, since a term can dip.
    room = larger(gauge[TOLERANCE] * size(sums[0] + pow2(-top)), gauge[NOISE] * gauge[MAGNITUDE])
    small = below(pending, room * gauge[FALL]) * below(pending * last, room * (last - pending))
    done = closing * small * below(pending, last) * below(gauge[FLOOR], m)
    gauge[ACTIVE] = (active - done) * below(pending - pending, 0)  # inf and NaN end the sum too
    return anywhere(gauge[ACTIVE])


@generic
def tail_of(last: Any, before: Any, fall: Any) -> Any:
    """The size of all the terms after the last window."""
    if last == 0:
        return last
    if not (last < before and fall > 0):
        return last * math.inf
    return last / min(fall, 1 - last / before)


@generic
def rounding_of(one: Any, magnitude: Any, moment: Any, degree: float, n: int) -> Any:
    """The rounding error, in units of roundoff, of a sum whose every term is computed without cancellation."""
    return 2 * one + (4 + n + math.sqrt(degree)) * magnitude + 1.5 * moment


@generic
def last_rise_of_row(
    upper: Any, p: int, lower: Any, q: int, low: float, high: float, x: float, cap: float
) -> float:
    """A length after which a row only falls, for a shift of the parameters anywhere from `low` to `high`.

    This is the quick form of `growth.last_rise`, which takes a row to rise until it is past its poles.
    """
    j = 0.0
    for i in range(q):
        j = max(j, math.floor(high - lower[i].real) + 1.0)
    length = j
    while j < cap:
        ratio, bound, below_both = x, x, 1.0
        for i in range(max(p, q + 1)):
            b = j + (lower[i].real - high if i < q else 1.0)
            below_both *= b
            if i < p:
                a = j + max(abs(upper[i] - low), abs(upper[i] - high))
                ratio *= a
                bound *= max(a, b)
        if bound < below_both and p <= q + 1:  # the bound never grows with j
            return length
        j += 1 + math.floor(j / 16)
        if ratio >= below_both:
            length = j
    return length


def _fall(series: Series, window: int) -> Fraction:
    if len(series.upper) <= len(series.lower) or series.is_polynomial:
        return Fraction(1)
    return Fraction(1 - min(series.radius, 1.0) ** window)


def new_gauge(series: Series, arithmetic: Arithmetic, request: Request, window: int) -> Any:
    slots: list[Any] = [0] * SLOTS
    slots[ACTIVE], slots[FALL] = 1, _fall(series, window)
    slots[FLOOR] = NEVER
    if series.degree is None and arithmetic.digits < math.inf:
        # Long numbers are for sums that cancel, where a late rise of the terms matters though it is far below 1.
        late = 0 if arithmetic.bounded else growth.last_rise(series, arithmetic.digits + 16)
        slots[FLOOR] = math.ceil(min(max(request.floor, late, 2 * window), NEVER))
        slots[TOLERANCE] = Fraction(1, 10 ** math.ceil(request.digits))
        slots[NOISE] = Fraction(1, 10 ** math.ceil(arithmetic.digits + 2))
    return arithmetic.sizes.array(slots)


def read_sum(
    series: Series, arithmetic: Arithmetic, request: Request, window: int, sums: Any, gauge: Any
) -> Sum:
    ctx = context()
    exponent, magnitude, moment, pending, last, before, degree = (
        arithmetic.sizes.read(gauge, s) for s in range(7)
    )
    if not ctx.isfinite(magnitude):
        return Sum(ctx.nan)
    scale, degree = ctx.ldexp(1, int(exponent)), int(degree)
    if degree == series.last and not series.is_cut_short:
        tail = 0
    elif degree - window * bool(pending) < max(request.floor, 1):  # the last whole window must see them fall
        tail = ctx.inf
    else:
        tail = tail_of(last, before, float(_fall(series, window))) * scale
    rounding = rounding_of(1, magnitude * scale, moment * scale, degree, len(series.shape))
    total, *others = (arithmetic.read(sums, s) * scale for s in range(len(sums)))
    # The 1 is added exactly, so that the logarithm of a value near 1 keeps its digits.
    value = ctx.fadd(1, total, exact=True) if total and abs(ctx.mag(total)) < 1100 else 1 + total
    if not arithmetic.bounded and abs(value) < 0.5:  # the sum has more digits than are read out
        value = to_mp(exact(sums[0]) + 1)
    return Sum(value, rounding * unit_of(arithmetic) * 1.12, tail, degree, gradient=others)


def read_terms(arithmetic: Arithmetic, terms: Any, exponents: Any, degree: int) -> list[Any]:
    ctx = context()
    scales = (ctx.ldexp(1, int(arithmetic.sizes.read(exponents, m))) for m in range(1, degree + 1))
    return [ctx.one, *(arithmetic.read(terms, m) * scale for m, scale in enumerate(scales, 1))]
