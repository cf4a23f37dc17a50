"""A piece of a batch, in real doubles, with one set of parameters."""

import math
from typing import Any, NamedTuple

import numpy as np

from .._calls.call import Options
from .._series.series import ENDLESS

#: Parameters beyond this are left to `_solve`, which keeps the state in range.
LARGEST_PARAMETER = 1e6
#: So are those this close to a pole, or to ending a row.
NEAR = 1e-9


class Task(NamedTuple):
    upper: tuple[float, ...]
    lower: tuple[float, ...]
    counts: tuple[int, ...]
    x: np.ndarray
    y: np.ndarray | None
    out: np.ndarray
    gradient: np.ndarray

    def take(self, chosen: np.ndarray) -> "Task":
        y = None if self.y is None else self.y[chosen]
        return self._replace(x=self.x[chosen], y=y, out=self.out[chosen], gradient=self.gradient[chosen])

    def put(self, chosen: np.ndarray, part: "Task") -> None:
        self.out[chosen], self.gradient[chosen] = part.out, part.gradient


class Extent(NamedTuple):
    """How far the partitions of a series reach."""

    rows: int
    last: int | None
    ends: bool  # whether no term is left out


def extent(upper: Any, lower: Any, n: int, options: Options) -> Extent | None:
    """None if the parameters need the care of exact numbers: near a pole, huge, or only nearly ending a row."""
    alpha, degree = options.alpha, options.degree
    if type(alpha) is not float or not 1e-3 <= alpha <= 1e3 or not 0 < n <= 10**6:
        return None
    height, width = n, ENDLESS
    for a in upper:
        if not abs(a) <= LARGEST_PARAMETER:
            return None
        if a <= 0 and a == round(a):
            width = min(width, round(-a))
        elif math.frexp(alpha)[0] != 0.5:  # no double holds 1/α
            if n > 1000 or any(
                a - i / alpha < NEAR > abs(math.remainder(a - i / alpha, 1)) for i in range(1, n)
            ):
                return None
        elif 0 < a * alpha < height and a * alpha == round(a * alpha):
            height = round(a * alpha)
    if width == 0 or degree == 0 or not all((n - 1) / alpha + NEAR < b <= LARGEST_PARAMETER for b in lower):
        return None
    whole = height * width if width < ENDLESS else None
    if degree is None or (whole is not None and whole <= degree):
        return Extent(height, whole, whole is not None)
    return Extent(height, degree, False)
