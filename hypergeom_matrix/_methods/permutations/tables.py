"""The ways to match the eigenvalues of X with those of Y, and the swaps between them.

With ties, a matching is known by its table: how many copies of x_a meet a copy of y_b. Without, it is a permutation.
"""

import functools
import math
from collections import Counter
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ..._numbers.cache import cached
from ..._numbers.exact import Complex, Exact

Counts = tuple[int, ...]


class Tables(NamedTuple):
    cells: np.ndarray  # by table, value of x and value of y. The first table matches them in order.
    ways: np.ndarray  # the number of orderings of y that give each table, as Python's integers
    neighbors: np.ndarray  # the tables that one swap leads to, padded
    swaps: np.ndarray  # how many swaps lead to each of them

    @property
    def nbytes(self) -> int:
        return sum(array.nbytes for array in self)


class Matching(NamedTuple):
    """The distinct eigenvalues of both arguments, by falling real part, with their multiplicities."""

    x: tuple[Exact, ...]
    y: tuple[Exact, ...]
    rows: Counts
    columns: Counts

    @classmethod
    def of(cls, x: Iterable[Exact], y: Iterable[Exact]) -> "Matching":
        (xs, rows), (ys, columns) = (
            zip(*sorted(Counter(side).items(), key=lambda item: -item[0].real), strict=True)
            for side in (x, y)
        )
        return cls(xs, ys, rows, columns)

    def products(self) -> list[Exact]:
        """⟨wx, y⟩ for each table. Whole numbers are far quicker than fractions."""
        cells, pairs = build(self.rows, self.columns).cells, [a * b for a in self.x for b in self.y]
        flat = cells.reshape(len(cells), -1).astype(object)

        def sums(parts: list[Fraction]) -> list[Fraction]:
            unit = math.lcm(*(part.denominator for part in parts))
            return [
                Fraction(total, unit)
                for total in flat @ np.array([int(part * unit) for part in parts], object)
            ]

        real, imag = sums([pair.real for pair in pairs]), [pair.imag for pair in pairs]
        return list(map(Complex, real, sums(imag))) if any(imag) else real


def _orderings(counts: Sequence[int]) -> int:
    return math.factorial(sum(counts)) // math.prod(map(math.factorial, counts))


@functools.lru_cache(256)
def measure(rows: Counts, columns: Counts) -> tuple[int, int]:
    """Bounds on the number of tables, and on the neighbors of one."""
    bounds = [_orderings(rows), _orderings(columns)]
    for side, width in ((rows, len(columns)), (columns, len(rows))):  # the other rows settle the longest
        bounds.append(math.prod(math.comb(m + width - 1, m) for m in sorted(side)[:-1]))
    filled = min(sum(rows), len(rows) * len(columns))
    apart = (sum(side) ** 2 - sum(m * m for m in side) for side in (rows, columns))
    return min(*bounds, 10**30), min(filled * (filled - 1), *apart) // 2


@cached
def build(rows: Counts, columns: Counts) -> Tables:
    flat, room = np.zeros((1, 0), np.int16), np.array([columns], np.int16)
    for count in rows:
        left = np.full(len(room), count)
        for b in range(len(columns)):
            most, least = np.minimum(left, room[:, b]), np.maximum(left - room[:, b + 1 :].sum(axis=1), 0)
            parent = np.repeat(np.arange(len(room)), most - least + 1)
            taken = most[parent] - (np.arange(len(parent)) - np.searchsorted(parent, parent))
            flat, room = np.column_stack([flat[parent], taken.astype(np.int16)]), room[parent]
            room[:, b] -= taken
            left = left[parent] - taken
    cells = flat.reshape(-1, len(rows), len(columns))

    # A table is known by a sum of random words, one for each copy in a cell.
    words = np.random.default_rng(0).integers(2**63, size=cells.shape[1:])
    keys, moves = (cells * words).sum(axis=(1, 2)), []
    order, is_other = np.argsort(keys), ~np.eye(len(columns), dtype=bool)
    assert np.diff(keys[order]).all()
    for a in range(len(rows) - 1):
        swaps = cells[:, a, :, None, None].astype(np.int32) * cells[:, None, a + 1 :] * is_other[:, None]
        table, own, later, other = places = np.nonzero(swaps)
        change = words[a] - words[a + 1 :]
        moved = keys[table] + change[later, other] - change[later, own]
        moves.append((table, order[np.searchsorted(keys[order], moved)], swaps[places]))
    edges = np.hstack(moves)
    table, target, count = edges[:, np.argsort(edges[0], kind="stable")]
    place = np.arange(len(table)) - np.searchsorted(table, table)
    neighbors, swaps = np.zeros((2, len(cells), place.max() + 1), np.int64)
    neighbors[table, place], swaps[table, place] = target, count

    factorials = np.array([math.factorial(m) for m in range(max(rows) + 1)], object)
    ways = math.prod(factorials[list(rows)]) // factorials[cells].prod(axis=(1, 2))
    return Tables(cells, ways, neighbors, swaps)


@functools.lru_cache(256)
def eigenvalues(rows: Counts, columns: Counts) -> tuple[int, ...]:
    """Those of Σ (1 − s_ij), falling: one for each partition of n that dominates both lists of multiplicities."""
    n, sides = sum(rows), [sorted(side, reverse=True) for side in (rows, columns)]
    shapes = {(0, n, 0)}  # the cells so far, the last row, and the sum of the cells' contents
    for i in range(min(map(len, sides))):
        least = max(sum(side[: i + 1]) for side in sides)
        shapes = {
            (size + row, row, content + row * (row - 1) // 2 - i * row)
            for size, last, content in shapes
            for row in range(max(least - size, 0), min(last, n - size) + 1)
        }
    return tuple(sorted({n * (n - 1) // 2 - content for _, _, content in shapes}, reverse=True))
