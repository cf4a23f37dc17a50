"""The eigenvalues of one matrix to any number of bits, as the roots of its exact characteristic polynomial."""

import math
from fractions import Fraction
from types import ModuleType

import numpy as np

from ..._numbers import balls
from ..._numbers.exact import Complex, Exact, exact
from ..._numbers.limits import WAY_OUT, Budget
from ...result import ConvergenceError
from .eigen import EPS

_CLOSE = 1e-4


def _clusters(rough: np.ndarray) -> tuple[Fraction, int]:
    """FLINT is slow to part close roots, unless they are at 0: the place to move there, and the most that stay."""
    x = np.sort(rough[np.isfinite(rough) & (np.abs(rough.imag) <= _CLOSE * np.abs(rough))].real)
    x[np.abs(x) < len(x) * EPS * np.abs(x).max(initial=0)] = 0
    clusters = sorted(np.split(x, np.flatnonzero(np.diff(x) > _CLOSE * np.abs(x[1:])) + 1), key=len)
    largest = clusters.pop()
    return Fraction(np.median(largest) if len(largest) > 4 else 0), len(clusters[-1]) if clusters else 0


class Roots:
    """`rough` are the eigenvalues as doubles gave them."""

    def __init__(self, name: str, matrix: np.ndarray, rough: np.ndarray) -> None:
        self.rough = rough
        self.entries = [[exact(entry, name) for entry in line] for line in matrix.tolist()]
        real, imag = (
            [[getattr(v, part) for v in line] for line in self.entries] for part in ("real", "imag")
        )
        self.is_complex = any(map(any, imag))
        self.is_hermitian = all(
            real[i][j] == real[j][i] and imag[i][j] == -imag[j][i]
            for i in range(len(real))
            for j in range(i + 1)
        )
        if self.is_complex:  # this real matrix has the eigenvalues and their conjugates
            pairs = list(zip(real, imag, strict=True))
            real = [a + [-v for v in b] for a, b in pairs] + [b + a for a, b in pairs]
        self._centre, second = _clusters(rough)
        bits = max(v.numerator.bit_length() + v.denominator.bit_length() for line in real for v in line)
        if (work := len(real) ** 4 * bits / 8 + 80 * second**5) > Budget().work:
            raise ConvergenceError(f"its exact eigenvalues would need {work:.2g} steps of work; {WAY_OUT}")
        with balls.precision(53) as flint:
            rational = flint.fmpq_mat([[flint.fmpq(*v.as_integer_ratio()) for v in line] for line in real])
            moved = rational.charpoly()(flint.fmpq_poly([flint.fmpq(*self._centre.as_integer_ratio()), 1]))
            self._factors = moved.numer().factor()[1]
        self.are_rational = all(factor.degree() == 1 for factor, _ in self._factors)

    def to(self, bits: int) -> list[Exact]:
        """Rational ones are exact. Any other is off by about 2**-bits of its distance from 0, or from 1.

        It is off on purpose: rounding alone could give the same wrong number at every length.
        """
        working = bits + 20
        while True:
            with balls.precision(working) as flint:
                if (found := self._isolated(flint, bits)) is not None:
                    return found
            working *= 2

    def _isolated(self, flint: ModuleType, bits: int) -> list[Exact] | None:
        """None if the working precision is too low."""
        found: list[Exact] = []
        is_halved = self.is_complex and not self.is_hermitian
        if is_halved:
            own = flint.acb_mat([list(map(balls.to_ball, line)) for line in self.entries]).charpoly()
        for factor, copies in self._factors:
            own_copies = copies // 2 if self.is_complex else copies
            if factor.degree() == 1:
                found += [self._centre - Fraction(int(factor[0]), int(factor[1]))] * own_copies
                continue
            for root, _ in factor.complex_roots():
                root += balls.to_ball(self._centre)
                room = min(root.abs_lower(), (1 - root).abs_lower()) / 2**bits
                if not 16 * root.rad() < room:
                    return None
                count = own_copies
                if is_halved and root.imag != 0:
                    # At most so many are the matrix's own, and the total shows whether all are.
                    count, derivative = 0, own
                    while count < copies and derivative(root).contains(0):
                        count, derivative = count + 1, derivative.derivative()
                real, imag = (exact(balls.midpoint(part)) for part in (root.real, root.imag))
                real += exact(balls.midpoint(room * math.sqrt(0.3 + len(found) * math.pi % 0.7)))
                found += [Complex(real, imag) if imag else real] * count
        return found if len(found) == len(self.entries) else None
