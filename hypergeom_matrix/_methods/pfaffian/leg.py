"""Pure: one elimination along a diagonal, the weights of its ratios, and a forecast of its rows.

A step of one pair of rows adds 1 to each of the four numbers a, c − a, b and c − b, which are the anchors.
"""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ..._numbers.exact import Exact, Long, context, exact, to_complex, to_mp

#: Sets of nodes, as the counts left out at each end: all of them, and two sets that measure their error.
WINDOWS = ((0, 0), (0, 2), (1, 1))
#: A leg gives one weighted sum of log ratios for each window, and then the sum over the rows that it watches.
SUMS = len(WINDOWS) + 1
#: Passes that differ by more in those rows may agree in the others only because both lost the true solution.
MOST_DRIFT = 1e-6


def is_whole(value: Exact) -> bool:
    return not value.imag and value.real.denominator == 1


def steps_a_row(groups: int, n: int) -> float:
    return 1.5 * groups**2 + 10 * groups + 8 * n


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
        if upper:
            return Fraction(0), 4 * (c - 2 * upper[0]), Fraction(-4)
        return Fraction(0), Fraction(-8), Fraction(16)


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
    watched: int = 0  # the pairs after the last node that are compared between passes

    @property
    def pairs(self) -> int:
        return self.nodes[-1] + self.watched

    def meets_pole(self, n: int) -> bool:
        return is_whole(2 * self.start.c) and 2 * self.start.c.real <= (n - 1 if self.sign > 0 else 0)

    def slots(self) -> np.ndarray:
        """For each pair that is read, the node that it comes before. Those that are watched have one more slot."""
        return np.searchsorted(self.nodes, np.arange(self.pairs), "right")

    def weights(self) -> list[list[Long]]:
        """For each of the SUMS, those of the slots."""
        ctx = context()
        windows = self._interpolation() if len(self.nodes) > 1 else [[ctx.one]] * len(WINDOWS)
        found = [[*(self.sign * weight for weight in window), ctx.zero] for window in windows]
        return [*found, [*[ctx.zero] * len(self.nodes), ctx.one]]

    def _interpolation(self) -> list[list[Long]]:
        """By the barycentric formula. A slot counts for its own node and for all later ones."""
        nodes, count, found = self.nodes, len(self.nodes), []
        if self.at is None:  # a polynomial in 1/z
            z = [to_mp(self.start.c) + 2 * node for node in nodes]
            terms = [value ** (count - 1) for value in z]
        else:
            z, terms = [1] * count, [1 / to_mp(self.at - node) for node in nodes]
        terms = [t / math.prod(u - v for v in nodes if v != u) for t, u in zip(terms, nodes, strict=True)]
        for low, high in WINDOWS:
            left_out, sums = nodes[:low] + nodes[count - high :], [context().zero]
            for t, u, scale in reversed(list(zip(terms, nodes, z, strict=True))):
                sums.append(sums[-1] + t * math.prod(u - v for v in left_out) / scale ** len(left_out))
            found.append([total / sums[-1] for total in sums[:0:-1]])
        return found

    def watching(self, rows: float) -> "Leg":
        return self if self.ends else self._replace(watched=max(0, math.ceil(rows / 2) - self.nodes[-1]))

    def steady_row(self, x: np.ndarray, n: int) -> float:
        """A row beyond which every continued fraction damps its errors, and settles on the true solution."""
        c, anchors = to_complex(self.start.c), [to_complex(s) for s in self.start.anchors]
        z = 0.6 * n + 2
        if len(anchors) == 2:
            z = max(z, (np.sqrt(np.abs(x) * (abs(anchors[0] - anchors[1]) + n)) + np.abs(x.imag)).max())
        elif anchors and (x.dtype == complex or any(s.imag for s in anchors)):
            at_zero, at_one = abs(anchors[0] - anchors[2]), abs(anchors[1] - anchors[2])
            z = max(z, 2 * np.sqrt(np.abs(x) * np.maximum(at_zero**2, at_one**2 / np.abs(1 - x))).max())
        return max(2 * self.nodes[-1], min(z, 1e100) - c.real, *(2 - 2 * s.real for s in anchors))

    def rows(self, x: np.ndarray, n: int, digits: float, steady: float) -> np.ndarray:
        """For each eigenvalue, a forecast of the rows that give `digits` in the row `steady`."""
        if self.ends:
            return np.full(x.shape, 2.0 * self.pairs)
        c, (u, v, w) = to_complex(self.start.c), map(to_complex, self.start.formulas)
        anchors, x = [to_complex(s) for s in self.start.anchors], np.where(np.abs(x) > 1e-100, x, 1e-100)
        spare = digits + np.sqrt(np.abs(x) * digits) * (len(anchors) == 2)
        for _ in range(6):  # towards the count that the rate in its own middle asks for
            i = steady + 2 + spare / 2
            z = c + i
            gamma = w / (4 * z * z * (4 * z * z - 1)) * math.prod(2 * s + i for s in anchors)
            rate = np.arccosh((1 / x - u - v / (4 * z * (z + 1))) / (2 * np.sqrt(gamma))).real
            spare = spare**0.3 * (digits * math.log(10) / np.fmax(rate, 1e-12)) ** 0.7
        return 2 * np.ceil((steady + spare + n / 2) / 2 + 2)

    def more_rows(self, rows: Any) -> Any:
        """Enough more than `rows` for a comparison to show what those leave out."""
        return rows if self.ends else rows + 2 * np.ceil(2 + (rows - 2 * self.nodes[-1]) / 20)
