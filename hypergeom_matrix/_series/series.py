"""One series with exact parameters and eigenvalues, and what follows from them alone: its shape and its poles."""

import itertools
import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

from .._numbers.exact import Exact, describe, exact, modulus, norm, to_float

#: The length of a row that no upper parameter ends.
ENDLESS = 2**60


def first_zero(parameter: Exact, k: Fraction, rows: int) -> tuple[int, int] | None:
    """The first cell (i, j), counted from 0, at which ``parameter − i k + j`` is zero, if it is in `rows`.

    Any other such cell lies below it and to its right.
    """
    scaled = parameter.real * k.denominator
    if parameter.imag or scaled.denominator != 1:
        return None
    lowest = max(0, math.ceil(parameter.real / k))
    i = lowest + (int(scaled) * pow(k.numerator, -1, k.denominator) - lowest) % k.denominator
    return (i, int(i * k - parameter.real)) if i < rows else None


@dataclass(frozen=True)
class Series:
    """pFq(upper; lower; X) or pFq(upper; lower; X, Y), whole or through `degree`.

    X has the eigenvalue ``x[g]`` with multiplicity ``counts[g]``, and Y lists all its eigenvalues.
    """

    upper: tuple[Exact, ...]
    lower: tuple[Exact, ...]
    alpha: Fraction
    x: tuple[Exact, ...]
    counts: tuple[Exact, ...]
    y: tuple[Exact, ...] | None = None
    degree: int | None = None
    within: tuple[int, ...] = ()  # if not empty, only the partitions inside this diagram count

    def __hash__(self) -> int:
        return self._hash

    @cached_property
    def _hash(self) -> int:
        return hash((self.upper, self.lower, self.alpha, self.x, self.counts))

    def grouped(self, keep_zero: bool = False) -> "Series":
        """The same function with equal eigenvalues merged, and zeros dropped where they change nothing.

        A gradient needs one copy of a zero eigenvalue, and the two arguments as they are.
        """
        if self.y is not None and len(set(self.y)) <= 1 and not keep_zero:
            return replace(self, x=tuple(value * self.y[0] for value in self.x), y=None).grouped()
        groups: Counter[Exact] = Counter()
        for value, count in zip(self.x, self.counts, strict=True):
            groups[value] += count
        if self.y is not None and len(groups) == 1 and not keep_zero:
            x = tuple(value * self.x[0] for value in self.y)
            return replace(self, x=x, counts=(1,) * len(x), y=None).grouped()
        if self.y is None and groups.pop(0, 0) and keep_zero:
            groups[Fraction(0)] = 1
        return replace(self, x=tuple(groups), counts=tuple(groups.values()))

    @cached_property
    def k(self) -> Fraction:
        return 1 / self.alpha

    @cached_property
    def n(self) -> int:
        return sum(self.counts)

    @cached_property
    def is_whole(self) -> bool:
        """Whether every multiplicity is a natural number. The recurrence alone takes others."""
        return all(count > 0 and count.denominator == 1 for count in self.counts)

    @cached_property
    def rank(self) -> int:
        """The most rows that a partition with a nonzero polynomial can have."""
        if not self.is_whole:
            return int(self.upper[0] * self.alpha)
        if self.y is None:
            return int(self.n)
        return min(sum(m for v, m in zip(self.x, self.counts, strict=True) if v), sum(map(bool, self.y)))

    @cached_property
    def _corners(self) -> list[tuple[int, int]]:
        """The cells that no partition with a nonzero term holds, since an upper symbol vanishes there.

        Those just outside `within` are among them.
        """
        edge = (*self.within, 0)[: self.rank] if self.within else ()
        outside = [(i, j) for i, j in enumerate(edge) if not i or j < edge[i - 1]]
        return outside + [cell for a in self.upper if (cell := first_zero(a, self.k, self.rank))]

    @cached_property
    def height(self) -> int:
        """The rows of `shape`, without building it."""
        rows = self.rank if self.degree is None else min(self.rank, self.degree)
        return min([rows, *(i for i, j in self._corners if j == 0)])

    @cached_property
    def shape(self) -> tuple[int, ...]:
        """The diagram that holds every partition with a nonzero term."""
        return tuple(map(self._length_of_row, range(self.height)))

    def _length_of_row(self, row: int) -> int:
        return min((j for i, j in self._corners if i <= row), default=ENDLESS)

    @cached_property
    def _cells(self) -> int:
        """The degree of a polynomial."""
        edges = sorted({0, self.rank, *(i for i, _ in self._corners)})
        return sum((end - start) * self._length_of_row(start) for start, end in itertools.pairwise(edges))

    @cached_property
    def is_polynomial(self) -> bool:
        return not self.rank or bool(self.within) or any(first_zero(a, self.k, 1) for a in self.upper)

    @cached_property
    def last(self) -> int | None:
        """The degree at which the sum ends, if it does."""
        if not self.is_polynomial:
            return self.degree
        return self._cells if self.degree is None else min(self._cells, self.degree)

    @cached_property
    def is_cut_short(self) -> bool:
        """Whether `degree` leaves terms out."""
        if self.degree is None:
            return False
        return not self.is_polynomial or self.degree < self._cells

    @cached_property
    def is_complex(self) -> bool:
        return any(value.imag for value in self.upper + self.lower + self.x + (self.y or ()))

    @cached_property
    def radius(self) -> float:
        """The spectral radius, or the product of the two."""
        return max(map(modulus, self.x), default=0.0) * (max(map(modulus, self.y)) if self.y else 1.0)

    @cached_property
    def squared_radius(self) -> Fraction:
        return max(map(norm, self.x), default=Fraction(0)) * (max(map(norm, self.y)) if self.y else 1)

    @cached_property
    def converges(self) -> bool:
        excess = len(self.upper) - len(self.lower)
        return self.last is not None or excess <= 0 or (excess == 1 and self.squared_radius < 1)

    @cached_property
    def has_hidden_pole(self) -> bool:
        """Whether a lower symbol vanishes at a cell that the sum never reaches. Transformations fail then."""
        return any(first_zero(b, self.k, self.rank) for b in self.lower)

    def eigenvalues(self) -> list[Exact]:
        return [value for value, count in zip(self.x, self.counts, strict=True) for _ in range(int(count))]

    def moduli(self) -> list[float]:
        """For each row of the shape, the modulus of the eigenvalue (or product of two) that drives it."""
        rows = len(self.shape)
        x: list[float] = []
        for size, count in sorted(zip(map(modulus, self.x), self.counts, strict=True), reverse=True):
            x += [size] * min(rows - len(x), int(count) if count > 0 and count.denominator == 1 else rows)
        if self.y is None:
            return x
        return [p * q for p, q in zip(x, sorted(map(modulus, self.y), reverse=True), strict=False)]

    def check_poles(self) -> None:
        for b in self.lower:
            if cell := first_zero(b, self.k, self.height):
                i, j = cell
                if j < self._length_of_row(i) and (self.degree is None or (i + 1) * (j + 1) <= self.degree):
                    raise ValueError(
                        f"the lower parameter {describe(b)} is a pole: less {i}/alpha it is {-j}, "
                        f"and the series reaches row {i + 1} of a partition"
                    )


def snapped(parameters: Sequence[Exact], alpha: Fraction, rows: int) -> tuple[Exact, ...]:
    """Read a float that is the nearest one to i/α − j as that number, so that 1/3 ends a series at α = 3."""
    k = 1 / alpha
    if k.denominator & (k.denominator - 1) == 0:  # floats hold these exactly
        return tuple(parameters)

    def snap(value: Exact) -> Exact:
        rounded = to_float(value.real)
        if value.imag or not math.isfinite(rounded) or value != rounded:
            return value
        for i in range(min(rows, 1000)):
            if (j := round(i * k - value)) >= 0 and float(i * k - j) == rounded:
                return i * k - j
        return value

    return tuple(map(snap, parameters))


def exact_alpha(alpha: float | Fraction) -> Fraction:
    """Read the float nearest to a simple fraction as that fraction."""
    simple = Fraction(alpha).limit_denominator(1000)
    return simple if float(simple) == alpha else Fraction(alpha)


def exact_series(
    upper: Sequence[object],
    lower: Sequence[object],
    alpha: float | Fraction,
    x: Sequence[object],
    counts: Sequence[int],
    y: Sequence[object] | None,
    degree: int | None,
) -> Series:
    """Floats stand for themselves, unless they are the nearest ones to numbers that end a row or make a pole."""
    given = [exact(a, "an upper parameter") for a in upper] + [exact(b, "a lower parameter") for b in lower]
    simple, n = exact_alpha(alpha), min(sum(counts), 1000)
    parameters = snapped(given, simple, n)
    if simple != alpha and all(
        first_zero(a, 1 / simple, 1) or not first_zero(a, 1 / simple, n) for a in parameters
    ):
        simple = Fraction(alpha)
    return Series(
        parameters[: len(upper)],
        parameters[len(upper) :],
        simple,
        tuple(exact(value, "x") for value in x),
        tuple(counts),
        None if y is None else tuple(exact(value, "y") for value in y),
        degree,
    )
