"""Pure: the legs from an anchor, where F is elementary, to the wanted parameters, and the digits that they lose."""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ..._numbers.exact import Exact, modulus, to_complex, to_float
from .leg import Leg, Point, is_whole

NEAREST = 1e-20  # that 2c may be to a pole; a smaller gap is lost in every pass alike
_POLE_LOSS = 40  # digits, at the default tolerance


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


def elementary(point: Point, side: int) -> Exact:
    """The e for which F at the anchor is etr(eX), or for 2F1 det(I − X)^−e."""
    if side < 0 or side % 2 == 0:
        return Fraction(0)
    return Fraction(1) if len(point.upper) == 1 else sum(point.upper) - point.c


def anchor_loss(point: Point, side: int, x: np.ndarray, n: int) -> float:
    """A forecast of the digits that cancel on the way from this anchor of 1F1, but for a pole."""
    c = to_float((point.c - 2 * point.anchors[side]).real)
    reach, rest = max(float((x.real if side == 0 else -x.real).max()), 0.0), c - n / 2
    jump = reach if rest <= 0 else reach - rest - rest * math.log(reach / rest) if reach > rest else 0.0
    return 0.9 * jump + 0.6 * max(-c, 0.0)


def loss(point: Point, way: Route, x: np.ndarray, counts: np.ndarray) -> float:
    """A forecast of all the digits that cancel, but for a pole. It only chooses the first arithmetic."""
    if len(point.upper) != 1:
        return 0.0 if point.upper else 0.55 * len(way.legs[0].nodes)
    n, gap = counts.sum(), to_complex(point.c - 2 * point.upper[0])
    c = max(modulus(point.c), abs(gap), n / 2)
    growth = 0.43 * abs(gap) * math.log(max(1.0, (x * gap).real.max() / c**2))
    from_anchor = anchor_loss(point, way.side, x, n) if any(leg.sign < 0 for leg in way.legs) else 0.0
    return float(3 * np.log10(np.hypot(1, np.abs(x) / c)) @ counts + growth + from_anchor)


def crowding(point: Point, x: np.ndarray, counts: np.ndarray) -> float:
    """The further rows by which many eigenvalues near 1 or far out delay 2F1's convergence."""
    if len(point.upper) != 2:
        return 0.0
    rates = np.fmax(np.arccosh(2 / np.where(np.abs(x) > 1e-100, x, 1e-100) - 1 + 0j).real, 1e-12)
    return max(0.0, float(counts @ (1 / rates) - counts.sum()))


def choose_side(point: Point, x: np.ndarray, n: int) -> int:
    """An anchor that ends the series, or else the smallest, which leaves no parameter negative on the way."""
    if not point.upper:
        return -1
    # At a pole that the series does not reach, the upper parameters must stay as they are.
    stride = 2 if is_whole(2 * point.c) and 2 * point.c.real < n else 1
    sides, anchors = range(0, len(point.anchors), stride), point.anchors
    if ending := [side for side in sides if is_whole(anchors[side]) and anchors[side] <= 0]:
        return max(ending, key=anchors.__getitem__)

    def lost(side: int) -> float:
        c = point.c - 2 * anchors[side]
        return anchor_loss(point, side, x, n) + _POLE_LOSS * (c.real < 0 and is_whole(2 * c))

    return min(sides, key=lambda side: (lost(side) if len(anchors) == 2 else 0, anchors[side].real))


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
