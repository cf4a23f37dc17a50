"""An arithmetic stores numbers of one kind and runs generic algorithms on them.

In rising precision: doubles and double-doubles (compiled), decimals of any length, and fractions.
Long numbers are the standard library's decimals: they are written in C and their precision belongs to a thread.
"""

import decimal
import functools
import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from .compile import kernel
from .exact import Complex, Exact, context, to_float, to_mp
from .lowering import storage

UNIT = 2.0**-53  # of roundoff, in doubles

_kernel_of = functools.cache(kernel)


class Compiled:
    """Doubles (one word), double-doubles (two) or triple-doubles, real or complex, in one or more lanes."""

    bounded = True  # the exponent has a range to stay in

    def __init__(self, words: int = 1, is_complex: bool = False, lanes: int = 1) -> None:
        self.words, self.components, self.lanes = words, 1 + is_complex, lanes
        # The unit of roundoff, and the cost of a step.
        self.digits, self.unit, cost = ((15.95, UNIT, 1.0), (31.0, 1e-31, 7.0), (46.0, 1e-46, 25.0))[
            words - 1
        ]
        self.dtype = storage(lanes, words, self.components)
        self.item_bytes = self.dtype.itemsize
        self._variant = f"{self.components}x{words}x{lanes}"
        self.cost = cost * (2.5 if is_complex else 1.0) * max(1, lanes / 4)

    @functools.cached_property
    def sizes(self) -> "Compiled":
        """The arithmetic of this one's sizes, masks and exponents."""
        return compiled(1, False, self.lanes)

    @functools.cached_property
    def scalar(self) -> "Compiled":
        """The arithmetic of what all lanes share."""
        return compiled(self.words, self.components == 2)

    def zeros(self, count: int) -> Any:
        if self.lanes == 1:
            return np.zeros(count, self.dtype)
        raw = np.zeros(count * self.item_bytes + 64, np.uint8)
        return np.ndarray(count, self.dtype, raw, -raw.__array_interface__["data"][0] % 64)

    def ones(self, count: int) -> Any:
        array = self.zeros(count)
        array["number"][:, 0, 0] = 1
        return array

    def array(self, values: Sequence[Exact]) -> Any:
        words = []
        for value in values:
            for real in (value.real, value.imag)[: self.components]:
                words.append(high := to_float(real))
                for _ in range(1, self.words):
                    real = real - Fraction(high) if math.isfinite(high) else 0
                    words.append(high := float(real))
        return np.repeat(np.array(words, float), self.lanes).view(self.dtype)

    def indices(self, array: np.ndarray) -> np.ndarray:
        return array

    def read(self, array: np.ndarray, i: int) -> Any:
        ctx = context()
        parts = [ctx.fsum(real) for real in array["number"][i, :, :, 0].tolist()]
        return parts[0] if self.components == 1 else ctx.mpc(*parts)

    def kernel(self, algorithm: Callable[..., Any], variant: str = "") -> Callable[..., Any]:
        """A `variant` tells apart the signatures of an algorithm within one arithmetic."""
        return _kernel_of(algorithm, self._variant + variant)

    def run(self, algorithm: Callable[..., Any], *arguments: Any) -> Any:
        return _kernel_of(algorithm, self._variant)(*arguments)


compiled = functools.cache(Compiled)


class Rationals:
    """Exact arithmetic, for sums that end."""

    bounded = False
    lanes = 1

    def __init__(self, digits: float = 2000, is_complex: bool = False) -> None:
        self.digits = math.inf
        self.item_bytes = 200 + int(digits)
        self.cost = (4000 + digits**2 / 40) * (5 if is_complex else 1)
        self.sizes = self.scalar = self

    def zeros(self, count: int) -> Any:
        return self.array([Fraction(0)]) * count

    def ones(self, count: int) -> Any:
        return self.array([Fraction(1)]) * count

    def array(self, values: Sequence[Exact]) -> Any:
        return [value if isinstance(value, Complex) else Fraction(value) for value in values]

    def indices(self, array: np.ndarray) -> list[int]:
        return array.tolist()

    def read(self, array: list[Any], i: int) -> Any:
        return to_mp(array[i])

    def run(self, algorithm: Callable[..., Any], *arguments: Any) -> Any:
        return algorithm(*arguments)


class Decimals(Rationals):
    """Floating point with any number of digits."""

    def __init__(self, digits: int, is_complex: bool = False) -> None:
        self.digits = digits
        self.item_bytes = (120 + digits // 2) * (3 if is_complex else 1)
        self.cost = (250 + digits + digits**2 / 130) * (6 if is_complex else 1)
        self.sizes = self.scalar = self
        self._context = decimal.Context(
            digits + 1, decimal.ROUND_HALF_EVEN, decimal.MIN_EMIN, decimal.MAX_EMAX, 1, 0, [], []
        )

    def _round(self, value: Any) -> Any:
        if isinstance(value, Complex):
            return Complex(self._round(value.real), self._round(value.imag))
        return self._context.divide(value.numerator, value.denominator)

    def array(self, values: Sequence[Exact]) -> Any:
        return [self._round(value) for value in values]

    def run(self, algorithm: Callable[..., Any], *arguments: Any) -> Any:
        with decimal.localcontext(self._context):
            return algorithm(*arguments)


Arithmetic = Compiled | Rationals
