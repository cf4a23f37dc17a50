"""Compiled floating point with 57 to 597 digits, for work that is long enough to be worth a compilation."""

import functools
import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from .arithmetic import Arithmetic, Compiled, Decimals
from .exact import Exact, Long, context
from .limbs import FLAGS, NAN, NEGATIVE
from .lowering import storage

_LIMBS = (3, 7, 15, 31)  # with the header, a power of two, to which LLVM would pad a vector
_WORTH_COMPILING = 2e8  # work in decimals


def _digits(limbs: int) -> float:
    return (64 * limbs - 3) * math.log10(2)


class Multiword(Compiled):
    """As with decimals, the exponent needs no care, and sizes are numbers of the same length."""

    bounded = False

    def __init__(self, limbs: int, is_complex: bool = False) -> None:
        super().__init__(1, is_complex)
        self.limbs, self.digits, self.unit = limbs, _digits(limbs), 2.0 ** (3 - 64 * limbs)
        self.dtype = storage(1, 1, self.components, limbs)
        self.item_bytes = self.dtype.itemsize
        self._variant += f"x{limbs}"
        self.cost = (25 + 5 * limbs + limbs**2 / 3.5) * (4 if is_complex else 1)
        self.scalar, self.sizes = self, multiword(limbs, False) if is_complex else self

    def ones(self, count: int) -> Any:
        return np.repeat(self.array([Fraction(1)]), count)

    def _bytes(self, real: Fraction) -> bytes:
        top, bottom, bits = abs(real.numerator), real.denominator, 64 * self.limbs
        if not top:
            return bytes(8 * self.limbs + 8)
        exponent = top.bit_length() - bottom.bit_length()
        mantissa = (top << max(bits - exponent, 0)) // (bottom << max(exponent - bits, 0))
        excess = mantissa.bit_length() - bits
        header = (exponent + excess) << FLAGS | NEGATIVE * (real < 0)
        return (mantissa >> excess | header << bits).to_bytes(8 * self.limbs + 8, "little", signed=True)

    def array(self, values: Sequence[Exact]) -> Any:
        reals = (real for value in values for real in (value.real, value.imag)[: self.components])
        return np.frombuffer(bytearray().join(map(self._bytes, reals)), self.dtype)

    def read(self, array: np.ndarray, i: int) -> Long:
        ctx, bits, parts = context(), 64 * self.limbs, []
        for words in array["number"][i, :, 0, 0]:
            header, mantissa = divmod(int.from_bytes(words.tobytes(), "little", signed=True), 1 << bits)
            signed = -mantissa if header & NEGATIVE else mantissa
            parts.append(ctx.nan if header & NAN else ctx.mpf((signed, (header >> FLAGS) - bits)))
        return parts[0] if self.components == 1 else ctx.mpc(*parts)


multiword = functools.cache(Multiword)


def quickest(decimals: Decimals, is_complex: bool, steps: float) -> Arithmetic:
    """An arithmetic with at least the digits of `decimals`, for so many steps."""
    limbs = next((limbs for limbs in _LIMBS if _digits(limbs) >= decimals.digits), 0)
    return multiword(limbs, is_complex) if limbs and steps * decimals.cost > _WORTH_COMPILING else decimals
