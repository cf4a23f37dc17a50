"""What the kernels are given for one leg, whatever the eigenvalues."""

from fractions import Fraction
from typing import Any

from ..._numbers.arithmetic import Arithmetic
from ..._numbers.exact import Exact, Long, exact
from . import kernel
from .leg import Leg

#: The scales of J, one for each pass over the same problem. They have 53 bits, so that doubles hold them.
SCALES = tuple(map(Fraction, (1, 0.5**0.25, 0.5**0.5, 0.5**0.75)))


def _split(value: Exact) -> tuple[Fraction, Exact]:
    whole = Fraction(round(value.real))
    return whole, value - whole


def by_slot(weights: list[list[Long]]) -> list[Exact]:
    return [exact(weight) for slot in zip(*weights, strict=True) for weight in slot]


def pad(n: int) -> int:
    """The rows above 0 that the steps use up."""
    return (n - 1) // 2


def jacobi_matrix(leg: Leg, n: int, rows: int, arithmetic: Arithmetic, s: Fraction) -> tuple[Any, Any]:
    """β and γ from row −pad on, with room for a row of zeros below."""
    point, top, (u, v, w) = leg.start, pad(n), leg.start.formulas
    whole, rest = zip(*(_split(2 * value) for value in (point.c, *point.anchors)), strict=True)
    given = tuple(map(arithmetic.array, (whole, rest, (u * s, v * s, w * s * s))))
    beta, gamma = arithmetic.zeros(top + rows + 1), arithmetic.zeros(top + rows + 1)
    arithmetic.run(
        kernel.coefficients, given, (beta, gamma), len(point.upper), -top * (leg.sign > 0), rows, top
    )
    if leg.sign < 0:
        gamma[top] = gamma[-1]
    return beta, gamma


def constants(leg: Leg, n: int, arithmetic: Arithmetic, s: Fraction) -> Any:
    """Those of `kernel.eliminate`."""
    c, slope = leg.start.c, len(leg.start.upper) // 2
    unit = Fraction(1, 10 ** int(arithmetic.digits))
    return arithmetic.array([*_split(c), *_split(Fraction(n, 2) - c), unit, s, slope * s * s, 1 / (2 * s)])
