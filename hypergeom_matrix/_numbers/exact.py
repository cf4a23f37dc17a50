"""Exact numbers: fractions, complex numbers over any real field, and their passage to and from mpmath."""

import math
import numbers
import threading
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

Exact = Any  # a Fraction, or a Complex of two
Long = Any  # a number of this thread's mpmath context, which has no types to import


class Complex:
    """A complex number whose parts are fractions or decimals."""

    __slots__ = ("imag", "real")

    def __init__(self, real: Any, imag: Any) -> None:
        self.real, self.imag = real, imag

    def __add__(self, other: Any) -> "Complex":
        return Complex(self.real + other.real, self.imag + other.imag)

    def __sub__(self, other: Any) -> "Complex":
        return Complex(self.real - other.real, self.imag - other.imag)

    def __rsub__(self, other: Any) -> "Complex":
        return Complex(other.real - self.real, other.imag - self.imag)

    def __neg__(self) -> "Complex":
        return Complex(-self.real, -self.imag)

    def __mul__(self, other: Any) -> "Complex":
        c, d = other.real, other.imag
        return Complex(self.real * c - self.imag * d, self.real * d + self.imag * c)

    def __truediv__(self, other: Any) -> "Complex":
        c, d = other.real, other.imag
        norm = c * c + d * d
        return Complex((self.real * c + self.imag * d) / norm, (self.imag * c - self.real * d) / norm)

    def __rtruediv__(self, other: Any) -> "Complex":
        return Complex(other.real, other.imag) / self

    __radd__ = __add__
    __rmul__ = __mul__

    def __eq__(self, other: Any) -> bool:
        return bool(self.real == other.real and self.imag == other.imag)

    def __hash__(self) -> int:
        return hash((self.real, self.imag)) if self.imag else hash(self.real)

    def __bool__(self) -> bool:
        return bool(self.real or self.imag)


def is_constant(value: object) -> bool:
    """Whether it is one of mpmath's constants, such as π, which have any number of digits."""
    return hasattr(value, "_mpf_") and callable(value)


def exact(value: Any, name: str = "a number", bits: int = 256) -> Exact:
    """The exact value of any scalar number, or `bits` of a constant. A float is the binary fraction that it is."""
    if isinstance(value, Fraction):
        return value
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value[()]
    try:
        if isinstance(value, (numbers.Integral, np.bool_)):
            return Fraction(int(value))
        if isinstance(value, (float, np.floating, Decimal)):
            return Fraction(*value.as_integer_ratio())
    except (OverflowError, ValueError):
        raise ValueError(f"{name} must be finite, not NaN or inf; got {value}") from None
    if hasattr(value, "_mpf_"):
        sign, mantissa, exponent, _ = (value(prec=bits) if is_constant(value) else value)._mpf_
        if not mantissa and exponent:
            raise ValueError(f"{name} must be finite, not NaN or inf; got {value}")
        return (-1) ** sign * Fraction(int(mantissa)) * Fraction(2) ** int(exponent)
    if isinstance(value, numbers.Rational):
        return Fraction(int(value.numerator), int(value.denominator))
    if isinstance(value, (Complex, complex, np.complexfloating)) or hasattr(value, "_mpc_"):
        real, imag = exact(value.real, name), exact(value.imag, name)
        return Complex(real, imag) if imag else real
    raise ValueError(f"{name} must be a number; got {value!r}")


def to_float(value: Any) -> float:
    """A real number as the nearest double, or ±inf."""
    try:
        return float(value)
    except OverflowError:
        return math.inf if value > 0 else -math.inf


def to_complex(value: Exact) -> complex:
    return complex(to_float(value.real), to_float(value.imag))


def modulus(value: Exact) -> float:
    return math.hypot(to_float(value.real), to_float(value.imag))


def norm(value: Exact) -> Fraction:
    """The squared modulus, exactly."""
    return value.real * value.real + value.imag * value.imag


def describe(value: Exact) -> str:
    return f"{to_complex(value):.15g}" if value.imag else f"{to_float(value.real):.15g}"


_local = threading.local()


def context() -> Any:
    """This thread's own mpmath context, so that the global precision is never touched."""
    if not hasattr(_local, "context"):
        import mpmath

        _local.context = mpmath.MPContext()
    return _local.context


def to_mp(value: Exact) -> Long:
    """An exact or decimal number, rounded to the precision of `context`."""
    ctx = context()
    if isinstance(value, Complex):
        return ctx.mpc(to_mp(value.real), to_mp(value.imag))
    if isinstance(value, Decimal):
        if not value.is_finite():
            return ctx.nan
        sign, digits, exponent = value.as_tuple()
        return ctx.mpf(int(Decimal((sign, digits, 0)))) * ctx.mpf(10) ** exponent
    return ctx.mpf(value.numerator) / value.denominator
