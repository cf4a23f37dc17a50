"""A scalar series summed in balls, with a proved bound on all that is left out.

The ratio of two terms is a rational function of the index, so the places where the terms turn from rising to
falling are found exactly. Between them the terms are monotone, and no dip can hide a later rise.
"""

import itertools
import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..._numbers import balls
from ..._numbers.balls import Ball, to_ball
from ..._numbers.exact import Complex, Exact, modulus, to_complex
from ..._numbers.limits import Budget
from ..._series.series import Series

Polynomial = Any  # FLINT's fmpz_poly

_GRID = np.unique(np.concatenate([np.arange(24.0), np.round(24 * 1.15 ** np.arange(250))]))
_LEAF = 16  # terms that are taken in a plain loop
_SET_UP = 4e5  # the work of finding which terms matter


def length(numbers: Sequence[Exact]) -> int:
    """The bits that it takes to write the longest of these numbers."""
    parts = (part for number in numbers for part in (number.real, number.imag))
    return max((max(abs(v.numerator), v.denominator).bit_length() for v in parts), default=0)


def magnitude(series: Series) -> int:
    """The bits before the point in the largest parameter or argument."""
    parts = (part for v in series.upper + series.lower + series.x for part in (v.real, v.imag))
    return max(0, *(v.numerator.bit_length() - v.denominator.bit_length() for v in parts)) + 1


def term_work(series: Series, bits: float) -> float:
    numbers = series.upper + series.lower + series.x
    width = sum(length([number]) + 10 for number in numbers)
    return (1200 + width * (1 + math.sqrt(bits) / 20)) * (3 if series.is_complex else 1)


class Forecast(NamedTuple):
    work: float
    lost_bits: float  # that will cancel


def forecast(series: Series, bits: float) -> Forecast:
    """What `total` will meet, judged in doubles on a coarse grid. Only costs rest on it."""
    if not series.converges and series.squared_radius != 1:
        return Forecast(math.inf, 0)
    grid = _GRID if series.last is None else np.append(_GRID[series.last > _GRID], min(series.last, 1e17))
    if len(grid) < 3:
        return Forecast(_SET_UP, 0)
    width = np.diff(grid)
    k = grid[:-1] + (width - 1) / 2
    factors = np.array([to_complex(v) for v in (*series.upper, *series.lower, 1)])[:, None] + k
    if not np.isfinite(factors).all():
        return Forecast(math.inf, 0)
    signs = np.array([1] * len(series.upper) + [-1] * (len(series.lower) + 1))
    slope = signs @ np.log(np.maximum(np.abs(factors), 0.5)) + math.log(
        min(max(series.radius, 1e-300), 1e308)
    )
    height = np.concatenate([[0.0], np.cumsum(slope * width)]) + 2 * np.log1p(grid)
    top = int(height.argmax())
    at = min(max(top, 1), len(k) - 1)
    bend = max(abs(slope[at - 1] - slope[at]) / (k[at] - k[at - 1]), 1e-300)
    turn = math.remainder(signs @ np.angle(factors[:, at]) + np.angle(to_complex(series.x[0])), 2 * math.pi)
    lost = min(1.1 * float(height[top]), turn**2 / (2 * float(bend)))
    depth = bits * math.log(2) + lost
    matters = height > height[top] - depth
    if matters[-1] and series.last is None:
        return Forecast(math.inf, 0)
    count, bell = width[matters[:-1] | matters[1:]].sum(), 3 * math.sqrt(2 * depth / float(bend))
    count = min(count, bell) if bell < grid[top] else count
    lost /= math.log(2)
    return Forecast(_SET_UP + count * term_work(series, bits + lost), lost)


def _linear_factors(numbers: Sequence[Exact], slope: int) -> tuple[Complex, int]:
    """∏ (slope · k + number), as a polynomial in k over the Gaussian integers and its denominator."""
    from flint import fmpz_poly

    product, scale = Complex(fmpz_poly([1]), fmpz_poly()), 1
    for v in numbers:
        d = math.lcm(v.real.denominator, v.imag.denominator)
        product *= Complex(fmpz_poly([int(v.real * d), slope * d]), fmpz_poly([int(v.imag * d)]))
        scale *= d
    return product, scale


class Terms:
    """The terms t_k of a scalar series, with t_{k+1} / t_k = above(k) / below(k) in whole numbers."""

    def __init__(self, series: Series) -> None:
        self.series = series
        (a, a_scale), (z, z_scale) = _linear_factors(series.upper, 1), _linear_factors(series.x, 0)
        b, b_scale = _linear_factors((*series.lower, 1), 1)
        self.above, self.below = a * z * b_scale, b * (a_scale * z_scale)
        #: The bits with which a term that is far out still sees how near its parameters are to a pole.
        self.guard = 64 + magnitude(series) + length(series.upper + series.lower)

    def direct(self) -> Callable[[int], Ball]:
        """t_k as a function of k, through Γ where k is large."""
        upper, lower = list(map(to_ball, self.series.upper)), list(map(to_ball, (*self.series.lower, 1)))
        z = to_ball(self.series.x[0])
        return lambda k: (
            z**k * math.prod(_rising(a, k) for a in upper) / math.prod(b.rising(k) for b in lower)
        )

    def add(self, start: int, stop: int, budget: Budget) -> tuple[Ball, Ball]:
        """The sum from `start` up to `stop`, and the term at `stop`. NaN if the caller is interrupted."""
        import flint

        def function(polynomial: Complex) -> Callable[[int], Any]:
            real, imag = polynomial.real, polynomial.imag
            return (lambda k: flint.acb(real(k), imag(k))) if imag else real

        above, below, one = function(self.above), function(self.below), flint.arb(1)

        def split(low: int, high: int) -> tuple[Ball, Ball, Ball]:
            """Halving keeps long numbers from meeting often, and complex balls from growing at every turn."""
            if high - low > _LEAF:
                if budget.work == -math.inf:
                    return (one.nan(),) * 3
                (s, p, q), (s2, p2, q2) = split(low, (low + high) // 2), split((low + high) // 2, high)
                return s * q2 + p * s2, p * p2, q * q2
            s, p, q = 0, one, one
            for k in range(low, high):
                b = below(k)
                s, p, q = (s + p) * b, p * above(k), q * b
            return s, p, q

        s, p, q = split(start, stop)
        if start:
            with balls.precision(flint.ctx.prec + self.guard):
                q /= self.direct()(start)
        return s / q, p / q

    def windows(self, bits: float) -> tuple[list[tuple[int, float]], Ball]:
        """The ranges of k outside which u_k = (k + 1)(k + 2)|t_k| is below 2^−bits of its peak, and that level.

        Since Σ 1/((k + 1)(k + 2)) = 1, the level bounds the sum of all the terms outside.
        """
        from flint import fmpz_poly

        above, below = self.above * Complex(fmpz_poly([3, 1]), 0), self.below * Complex(fmpz_poly([1, 1]), 0)
        rise = above.real**2 + above.imag**2 - below.real**2 - below.imag**2
        end = math.inf if self.series.last is None else self.series.last
        edges = [0, *(k for k in _sign_changes(rise) if k < end), *([int(end)] if end < math.inf else [])]
        with balls.precision(self.guard + 2 * edges[-1].bit_length()):
            term = self.direct()

            def size(k: int) -> Ball:
                return abs(term(k)).upper() * ((k + 1) * (k + 2))

            sizes = list(map(size, edges))
            level = max(u.upper() for u in sizes) * to_ball(2) ** -int(bits)
            if not all(u.is_finite() for u in sizes) or (end == math.inf and rise.leading_coefficient() >= 0):
                return [(0, math.inf)], level
            ranges: list[tuple[int, float]] = []
            for i, peak in enumerate(edges):
                if not sizes[i] < level:
                    before = peak - edges[i - 1] if i else 0
                    after = (edges[i + 1] if i + 1 < len(edges) else end) - peak
                    low = peak - _reach(lambda k: size(k) < level, peak, -1, before)
                    high = peak + _reach(lambda k: size(k) < level, peak, 1, after) + 1
                    if ranges and low <= ranges[-1][1]:
                        low, high = min(low, ranges[-1][0]), max(high, ranges.pop()[1])
                    ranges.append((int(low), high))
        return ranges, level


def _rising(a: Ball, k: int) -> Ball:
    """(a)_k, kept away from the poles of Γ if `a` ends the series."""
    return (-1) ** k * (1 - k - a).rising(k) if a.real + k <= 0 else a.rising(k)


def _reach(is_small: Callable[[int], bool], start: int, way: int, room: float) -> float:
    """About the least distance from `start` at which a monotone test holds, or else `room`."""
    distance = 32
    while distance < min(room, 2**40) and not is_small(start + way * distance):
        distance *= 2
    if distance >= min(room, 2**40):
        return room
    for step in (distance // 4, distance // 8):
        distance -= step * is_small(start + way * (distance - step))
    return distance


def _sign_changes(f: Polynomial) -> list[int]:
    """Every whole k > 0 at which f(k) > 0 and f(k − 1) > 0 differ. Between those of its difference, f is monotone."""
    coefficients = f.coeffs()
    if all(c <= 0 for c in coefficients) or all(c > 0 for c in coefficients):
        return []
    edges = [0, *_sign_changes(f(type(f)([1, 1])) - f)]
    far = 2 * edges[-1] + 2
    while (f(far) > 0) != (coefficients[-1] > 0):
        far *= far
    changes = []
    for low, high in itertools.pairwise([*edges, far]):
        if (is_positive := f(low) > 0) != (f(high) > 0):
            while high - low > 1:
                middle = (low + high) // 2
                low, high = (middle, high) if (f(middle) > 0) == is_positive else (low, middle)
            changes.append(high)
    return changes


def widened(value: Ball, error: Ball) -> Ball:
    import flint

    noise = flint.arb(0, abs(error).upper())
    return value + (flint.acb(noise, noise) if isinstance(value, flint.acb) else noise)


def total(series: Series, bits: float, budget: Budget) -> Ball:
    """The whole sum, to `bits` of its largest term; NaN if that is beyond the budget."""
    with balls.precision(bits + 30 + magnitude(series)) as flint:
        terms = Terms(series)
        ranges, level = terms.windows(bits + 10)
        work = _SET_UP + min(sum(high - low for low, high in ranges), 1e300) * term_work(series, bits)
        if work > budget.work:
            return flint.arb.nan()
        budget.work -= work
        value = sum(terms.add(low, int(high), budget)[0] for low, high in ranges)
        if series.last is not None and ranges == [(0, series.last + 1)]:
            return value
        return widened(value + flint.acb() if series.is_complex else value, level)


def size_of(series: Series) -> float:
    return sum(map(modulus, series.upper + series.lower))
