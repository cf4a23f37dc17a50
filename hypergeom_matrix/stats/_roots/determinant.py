"""Complex matrices with any scales: a ratio of determinants of incomplete integrals, by Andréief's identity.

Row r of the scale σ has the entries σ^j (p + j)_r, each times the chance that a gamma or beta variable of shapes
p + j + r and q − j is on the side of y where all roots must lie. A shape of 0 or less has all its mass at 0.
"""

import math
from collections.abc import Iterator
from fractions import Fraction

from .._core import Ball, Budget, precision, to_ball
from . import incomplete
from .incomplete import FUNCTIONS, step_work
from .law import Law
from .logs import Logs, from_balls, unknown

Chances = tuple[Ball, Ball, Ball]  # below y and above it, and the density of the position


def _raised(chances: Chances, p: Ball, divisor: Ball, factor: Ball) -> Chances:
    """With p + 1 for p: the neighbouring incomplete integrals differ by a multiple of the density."""
    below, above, density = chances
    moved = density / (p * divisor)
    return below - moved, above + moved, moved * factor


def _columns(
    law: Law, index: int, x: float, bits: int, budget: Budget
) -> Iterator[list[tuple[Ball, Chances]]]:
    """For one distinct scale, the weight and the chances of each entry."""
    exact = law.arguments(x)[index]
    y, rest = to_ball(exact), to_ball(1 - exact)
    scale = to_ball(Fraction(law.scales[index]) / Fraction(law.scales[0]))
    first = None
    for j in range(law.dim):
        p = to_ball(Fraction(2 * law.a)) + (j + 1 - law.dim)
        q = None if law.b is None else to_ball(Fraction(2 * law.b)) - j
        if first is None and p > 0:
            first = incomplete.in_balls(p, q, y, rest, bits, budget)[:3]
        column, weight, chances = [], scale**j, first or (1, 0, 0)
        for r in range(law.counts[index]):
            column.append((weight, chances))
            weight *= p + r
            chances = _raised(chances, p + r, 1, y if q is None else y * (p + q + r)) if first else chances
        yield column
        if first:
            first = _raised(first, p, 1, y) if q is None else _raised(first, p, rest, y * (q - 1))


def work(law: Law, bits: int) -> float:
    m = law.dim
    if 20 * m**2 * (50 + bits / 8) > Budget().memory:
        return math.inf
    return (m**3 + 30 * m**2 + FUNCTIONS * len(law.scales)) * step_work(bits)


def in_balls(law: Law, x: float, bits: int, budget: Budget) -> Logs:
    budget.work -= work(law, bits)
    with precision(bits) as flint:
        rows = [
            row
            for i in range(len(law.scales))
            for row in zip(*_columns(law, i, x, bits, budget), strict=True)
        ]
        inner = int(law.is_smallest)
        # The chances differ widely from row to row, which would mislead the choice of pivots.
        sizes = [max(flint.arb(chances[inner]).upper() for _, chances in row) for row in rows]

        def matrix(part: int, sizes: list[Ball]) -> Ball:
            return flint.arb_mat(
                [[w * c[part] / size for w, c in row] for row, size in zip(rows, sizes, strict=True)]
            )

        whole, inside = flint.arb_mat([[w for w, _ in row] for row in rows]), matrix(inner, sizes)
        chance = inside.det() * math.prod(sizes) / whole.det()
        if not chance > 0:
            return unknown()
        rest, density = 1 - chance, chance * inside.solve(matrix(2, sizes), nonstop=True).trace()
        if rest.rel_accuracy_bits() < 60:  # 1 − det(I − E) is tr E, but for the square of E
            escapes = whole.solve(matrix(1 - inner, [1] * law.dim), nonstop=True)
            if (norm := sum(map(abs, escapes.entries()))) < 1:
                rest = rest.intersection(escapes.trace() + flint.arb(0, norm**2))
        return from_balls(law, x, chance, rest, density)
