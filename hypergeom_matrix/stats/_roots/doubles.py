"""Balls of doubles, many at once: the arithmetic of FLINT's balls on numpy's arrays."""

import numpy as np

UNIT = 1.12e-16  # of roundoff, and a little more for the rounding of the radii themselves
_UNDERFLOW = 1e-305

Exact = np.ndarray | float


class Doubles:
    """The true values lie within `radius` of `mid`. Any other operand is taken to be exact."""

    __slots__ = ("mid", "radius")
    __array_ufunc__ = None  # so that an array leaves the operation to this class

    def __init__(self, mid: Exact, radius: Exact = 0.0) -> None:
        """`mid` has just been rounded."""
        self.mid, self.radius = mid, radius + (UNIT * np.abs(mid) + _UNDERFLOW)

    def __add__(self, other: "Doubles | Exact") -> "Doubles":
        mid, radius = _parts(other)
        return Doubles(self.mid + mid, self.radius + radius)

    def __sub__(self, other: "Doubles | Exact") -> "Doubles":
        mid, radius = _parts(other)
        return Doubles(self.mid - mid, self.radius + radius)

    def __rsub__(self, other: Exact) -> "Doubles":
        return Doubles(other - self.mid, self.radius)

    def __mul__(self, other: "Doubles | Exact") -> "Doubles":
        mid, radius = _parts(other)
        return Doubles(self.mid * mid, self.radius * (np.abs(mid) + radius) + np.abs(self.mid) * radius)

    def __truediv__(self, other: "Doubles | Exact") -> "Doubles":
        mid, radius = _parts(other)
        quotient = self.mid / mid
        return Doubles(
            quotient, (self.radius + np.abs(quotient) * radius) / np.maximum(np.abs(mid) - radius, 0)
        )

    def __rtruediv__(self, other: Exact) -> "Doubles":
        return Doubles(other) / self

    __radd__, __rmul__ = __add__, __mul__

    def exp(self) -> "Doubles":
        value = np.exp(self.mid)
        return Doubles(value, value * np.expm1(self.radius + 2 * UNIT))


def _parts(value: Doubles | Exact) -> tuple[Exact, Exact]:
    return (value.mid, value.radius) if isinstance(value, Doubles) else (value, 0.0)
