"""Pure: the way along the diagonal from a known value of F to the wanted one, and the rows that it takes.

A step of one pair of rows adds 1 to each of the four numbers a, c − a, b and c − b. Where one of them, the anchor,
is 0, F is elementary.
"""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ..._numbers.exact import Exact, Long, context, exact, to_complex, to_float, to_mp

#: The sets of nodes, as the counts that are left out at each end: all of them, and two that measure their error.
WINDOWS = ((0, 0), (0, 2), (1, 1))


@dataclass(frozen=True)
class Point:
    """The parameters at one place on a diagonal."""

    upper: tuple[Exact, ...]
    c: Exact

    @cached_property
    def anchors(self) -> tuple[Exact, ...]:
        return tuple(exact(s) for a in self.upper for s in (a, self.c - a))

    def shifted(self, pairs: Exact) -> "Point":
        return Point(tuple(a + pairs for a in self.upper), self.c + 2 * pairs)

    def nudged(self, by: Fraction, side: int) -> "Point":
        """With c moved off its poles, and the anchor on this side as it was."""
        return Point(tuple(a + by * (side == 2 * i + 1) for i, a in enumerate(self.upper)), self.c + by)

    @cached_property
    def formulas(self) -> tuple[Exact, Exact, Exact]:
        """The constants in β = u + v / (4z(z + 1)) and γ = w ∏ (2 · anchor + i) / (4z²(4z² − 1))."""
        c, upper = self.c, self.upper
        if len(upper) == 2:
            return Fraction(1, 2), 2 * (c - 2 * upper[0]) * (2 * upper[1] - c), Fraction(1)
        return (
            (Fraction(0), 4 * (c - 2 * upper[0]), Fraction(-4))
            if upper
            else (Fraction(0), Fraction(-8), Fraction(16))
        )


class Leg(NamedTuple):
    """One elimination. It adds to log F `sign` times the sum of the log ratios through its one node.

    With more nodes, that sum is interpolated to `at`, or extrapolated without end if that is None.
    """

    start: Point  # at row 0
    nodes: tuple[int, ...]  # in pairs of rows
    sign: int  # −1 if it starts at the anchor, where no row above 0 counts
    at: Exact | None = None
    target: int = -1  # the pair at which the wanted parameters lie, if any
    ends: bool = False  # at the anchor, where no row below counts

    @property
    def pairs(self) -> int:
        return self.nodes[-1]

    def meets_pole(self, n: int) -> bool:
        return is_whole(2 * self.start.c) and 2 * self.start.c.real <= (n - 1 if self.sign > 0 else 0)

    def slots(self) -> np.ndarray:
        """For each pair that is read, the node that it comes before."""
        return np.searchsorted(self.nodes, np.arange(self.pairs), "right")

    def more_rows(self, rows: Any) -> Any:
        """Enough more than `rows` for a comparison to show what those leave out."""
        return rows if self.ends else rows + 2 * np.ceil(2 + (rows - 2 * self.pairs) / 20)

    def weights(self) -> list[list[Long]]:
        """For each of WINDOWS, those of the sums between one node and the next."""
        ctx, count = context(), len(self.nodes)
        if count == 1:
            return [[self.sign * ctx.one]] * len(WINDOWS)
        if self.at is None:  # a polynomial in 1/z
            z = [to_mp(self.start.c) + 2 * node for node in self.nodes]
            terms = [value ** (count - 1) for value in z]
        else:
            z, terms = [1] * count, [1 / to_mp(self.at - node) for node in self.nodes]
        terms = [
            t / math.prod(u - v for v in self.nodes if v != u) for t, u in zip(terms, self.nodes, strict=True)
        ]
        found = []
        for low, high in WINDOWS:
            left_out = self.nodes[:low] + self.nodes[count - high :]
            sums = [ctx.zero]
            for t, u, scale in reversed(list(zip(terms, self.nodes, z, strict=True))):
                sums.append(sums[-1] + t * math.prod(u - v for v in left_out) / scale ** len(left_out))
            found.append([self.sign * total / sums[-1] for total in sums[:0:-1]])
        return found

    def rows(self, x: np.ndarray, n: int, digits: float) -> np.ndarray:
        """For each eigenvalue, a forecast of the rows after which those that are read have `digits`."""
        if self.ends:
            return np.full(x.shape, 2.0 * self.pairs)
        c, (u, v, w) = to_complex(self.start.c), map(to_complex, self.start.formulas)
        anchors = [to_complex(s) for s in self.start.anchors]
        size = np.maximum(np.abs(x), 1e-100)
        # Above this z the continued fractions can settle on the wrong solution, with no sign of it.
        safe: np.ndarray | float = 0.0
        if len(anchors) == 2:
            safe = np.sqrt(size * (abs(v) / 4 + n)) + np.abs(x.imag)
        elif anchors and (x.dtype == complex or v.imag or c.imag):
            near_zero, near_one = (
                abs(anchors[0] - anchors[2]),
                abs(anchors[1] - anchors[2]) / np.abs(1 - x) ** 0.5,
            )
            safe = 2 * np.sqrt(size) * np.maximum(near_zero, near_one)
        least = max(2 * self.pairs + 2, 0.6 * n + 2 - c.real, *(2 - 2 * s.real for s in anchors))
        first, spare = np.maximum(least, safe - c.real), digits + np.sqrt(size * digits) * (len(anchors) == 2)
        for _ in range(6):
            i = first + spare / 2
            z = c + i
            gamma = w / (4 * z * z * (4 * z * z - 1)) * math.prod(2 * s + i for s in anchors)
            middle = np.where(size > 1e-100, x, size) ** -1.0 - u - v / (4 * z * (z + 1))
            rate = np.maximum(np.arccosh(middle / (2 * np.sqrt(gamma))).real, 1e-12)
            spare = spare**0.3 * (digits * math.log(10) / rate) ** 0.7
        return 2 * np.ceil((first + spare + n / 2 + 2) / 2)


class Route(NamedTuple):
    side: int  # of the anchor, in `Point.anchors`; −1 for 0F1, which is 1 at the far end
    legs: tuple[Leg, ...]

    def nudged(self, by: Fraction, n: int) -> "Route":
        """With the legs that meet a pole moved off it."""
        legs = (
            leg._replace(start=leg.start.nudged(by, self.side)) if leg.meets_pole(n) else leg
            for leg in self.legs
        )
        return self._replace(legs=tuple(legs))


def is_whole(value: Exact) -> bool:
    return not value.imag and value.real.denominator == 1


def elementary(point: Point, side: int) -> Exact:
    """The e for which F at the anchor is etr(eX), or for 2F1 det(I − X)^−e."""
    if side < 0 or side % 2 == 0:
        return Fraction(0)
    return Fraction(1) if len(point.upper) == 1 else sum(point.upper) - point.c


def jump(point: Point, side: int, x: np.ndarray, n: int) -> float:
    """The digits that cancel where 1F1 leaves this anchor, since it jumps by about e^x."""
    if len(point.upper) != 1:
        return 0.0
    reach = max(float((x.real if side == 0 else -x.real).max()), 0.0)
    c = to_float((point.c - 2 * point.anchors[side]).real) - n / 2
    return 0.9 * (reach if c <= 0 else reach - c - c * math.log(reach / c) if reach > c else 0.0)


def choose_side(point: Point, x: np.ndarray, n: int) -> int:
    """An anchor that ends the series, or else the smallest, which leaves no parameter negative on the way."""
    if not point.upper:
        return -1
    # At a pole that the series does not reach, the upper parameters must stay as they are.
    stride = 2 if is_whole(2 * point.c) and 2 * point.c.real < n else 1
    sides, anchors = range(0, len(point.anchors), stride), point.anchors
    if ending := [side for side in sides if is_whole(anchors[side]) and anchors[side] <= 0]:
        return max(ending, key=anchors.__getitem__)

    def loss(side: int) -> float:
        c = point.c - 2 * anchors[side]
        return jump(point, side, x, n) + (c.real < 0) * (50 if is_whole(2 * c) else 8)

    return min(sides, key=lambda side: (loss(side) * (len(anchors) == 2), anchors[side].real))


def route(point: Point, side: int, x: np.ndarray, n: int, digits: float, stretch: int = 1) -> Route:
    """`digits` are those of the interpolation, whose nodes lie `stretch` times as far out as should be enough."""
    digits += 2 + math.log10(n)
    if side < 0:
        return Route(side, (Leg(point, _receding(point, x, n, digits, stretch), 1, target=0),))
    s = point.anchors[side]
    if is_whole(s):
        return Route(side, _whole_steps(point, side, n))
    count = 2 * math.ceil(0.7 * digits) + 2
    # log F is smooth beyond the zeros of Γ_n of the four numbers, and beyond 1F1's turning points.
    smooth = (n - 1) / 2 - min(to_float(value.real) for value in point.anchors)
    if len(point.upper) == 1:
        smooth = max(smooth, 0.6 * float(np.abs(x.imag).max()) - to_float(point.c.real) / 2)
    clearance = stretch * (5.2 * math.hypot(to_float(s.imag), count / 5.44) - 0.42 * count)
    steps = max(0, math.ceil(min(smooth + clearance, 1e18)) + count // 2)
    first = math.floor(s.real) + steps + 1 - count // 2
    anchored = Leg(point.shifted(-s), tuple(range(first, first + count)), -1, s + steps)
    return Route(side, (anchored, Leg(point, (steps,), 1, target=0)))


def _whole_steps(point: Point, side: int, n: int) -> tuple[Leg, ...]:
    s = int(point.anchors[side])
    if s <= 0:
        return (Leg(point, (-s,), 1, target=0, ends=True),) if s else ()
    direct = Leg(point.shifted(-s), (s,), -1, target=s)
    # Below n/2, F can be too steep in one of the four numbers for a nudge. The leg then goes beyond that.
    steps = math.ceil(max(Fraction(n, 2) - value.real for i, value in enumerate(point.anchors) if i != side))
    if steps <= 0 or not direct.meets_pole(n):
        return (direct,)
    return Leg(direct.start, (s + steps,), -1), Leg(point, (steps,), 1, target=0)


def _receding(point: Point, x: np.ndarray, n: int, digits: float, stretch: int) -> tuple[int, ...]:
    """Nodes evenly spaced in 1/z, outside the circle that holds 0F1's poles and turning points."""
    c = to_complex(point.c)
    radius = min(max(2 * math.sqrt(np.abs(x).max()), n / 2, 2), 1e18)
    near = max(c.real, stretch * max(4 * radius, 3 * digits))
    far = near + min(5 * near, 20 * stretch * radius + 30 * digits)
    count = 3 + math.ceil(digits / math.log10(2 / radius / (1 / near + 1 / far) / stretch))
    first, spacing = math.ceil((near - c.real) / 2), near / far - 1
    offsets = (near / 2 * (1 / (1 + spacing * j / count) - 1) for j in range(count + 1))
    return tuple(first + j + math.floor(offset) for j, offset in enumerate(offsets))


def steps_a_row(groups: int, n: int) -> float:
    return 1.5 * groups**2 + 10 * groups + 8 * n
