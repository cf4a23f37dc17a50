"""Where Taylor steps along the ray tX start, how long they are, and for which arguments they pay."""

import math
from typing import Any, NamedTuple

from ..._numbers.compile import generic

REACH = 0.36  # of the distance to the nearest singular point


class Rates(NamedTuple):
    """Bounds on the exponents of the solutions. With ν = |tx / (1 − tx)|, each x adds ν at_pole + √ν between."""

    at_zero: float
    at_pole: float
    between: float


@generic
def oscillates(x: Any, p: int) -> Any:
    """Whether an eigenvalue can make the series of 0F1 or 1F1 cancel in every form."""
    return x.imag != 0 or (p == 0 and x.real < 0)


@generic
def first_exponent(upper: float, levels: int, radius: float) -> int:
    """Of a power of two t at which the series converges fast and cancels little. `upper` is Σ |a_j|."""
    reach = min(0.5, 8 / (levels * (1 + upper)))
    return min(-1, int(math.floor((math.log(reach) - math.log(max(radius, 1e-300))) / math.log(2))))


@generic
def rates(a: Any, b: Any, c: Any, k: float, levels: int) -> Rates:
    """Only 2F1 reads the last two, and so its a and b."""
    at_zero, lowest = 0.0, (levels - 1) * k
    for r in range(1, levels + 1):
        at_zero = max(at_zero, r * abs(c - (r - 1) * k))
    return Rates(
        at_zero, abs(c - a - b) + 2 * levels * k, math.sqrt(abs(a) + lowest) * math.sqrt(abs(b) + lowest)
    )


@generic
def pull(p: int, rates: Rates, y: float, gap: float) -> float:
    """How fast one eigenvalue moves the solutions against log t, from |t x| and |1 − t x|."""
    if p < 2:
        return y if p == 1 else 2 * math.sqrt(y)
    return rates.at_pole * y / gap + rates.between * math.sqrt(y / gap)


@generic
def stiffness(p: int, rates: Rates, x: float, gap: float) -> float:
    """The same over the whole path, from |x| and |1 − x|."""
    if p < 2:
        return pull(p, rates, x, gap)
    near = abs(math.log(gap))
    return rates.at_pole * near + rates.between * (min(near, 1.0) * math.pi + math.log1p(x))


@generic
def stride(p: int, nearness: float, rate: float, growth: float) -> float:
    """The h of a step from t to t(1 + h) in which no solution changes by more than exp(`growth`)."""
    return min(REACH / max(1.0, nearness * (p // 2)), growth / rate)
