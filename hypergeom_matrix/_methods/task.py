"""A piece of a batch, in doubles, and the rule for which parameters a batch form must be able to take."""

import functools
import math
import operator
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from .._numbers.arithmetic import UNIT
from .._series.series import ENDLESS
from . import rows

#: Parameters beyond this are planned in exact numbers, where the state is kept in range.
_LARGEST = 1e6
#: So are those this close to a pole, or to ending a row.
_NEAR = 1e-9
#: The most eigenvalues with which a lower parameter may lie between poles.
_AMONG_POLES = 20

Parameter = (
    Any  # a float; for methods that take them, a complex number, or an array with an entry for each row
)


FEW_ROWS = 64  # the most that are not worth sorting
TINY_WORK = 2e4  # below which a row is cheaper than a search for ties


class Extent(NamedTuple):
    """How far the partitions of a series reach."""

    rows: int
    last: int | None
    ends: bool  # whether no term is left out


@dataclass(slots=True)
class Task:
    upper: tuple[Parameter, ...]
    lower: tuple[Parameter, ...]
    counts: tuple[int, ...]
    x: (
        np.ndarray
    )  # C-contiguous and writable; complex if any number of the task is, and so are the next three
    y: np.ndarray | None
    out: np.ndarray  # with the columns of `rows`
    gradient: np.ndarray  # with no columns if it is not wanted
    alpha: float
    degree: int | None
    rtol: float
    wants_error: bool = True
    cut: float = 1.0  # the largest relative tail that a sum may leave out, if `rtol` alone would allow more
    # The chooser sets the rest.
    extent: Extent | None = None  # None unless the parameters are ordinary
    mark: int = 0  # the status of a row that this method has solved
    work: float = math.inf  # for each row; beyond it, another method is cheaper

    @property
    def status(self) -> np.ndarray:
        return self.out[:, rows.STATUS].real

    @property
    def has_gradient(self) -> bool:
        return self.gradient.shape[1] > 0

    @property
    def is_by_row(self) -> bool:
        return np.ndarray in map(type, self.upper + self.lower)

    def take(self, chosen: np.ndarray) -> "Task":
        """Some of the rows, with nothing solved."""
        upper, lower = (
            tuple(v[chosen] if np.ndim(v) else v for v in side) for side in (self.upper, self.lower)
        )
        x, y = self.x[chosen], None if self.y is None else self.y[chosen]
        out, gradient = np.zeros((len(x), rows.COLUMNS), x.dtype), self.gradient[chosen]
        return replace(self, upper=upper, lower=lower, x=x, y=y, out=out, gradient=gradient)

    def put(self, chosen: np.ndarray, part: "Task") -> None:
        self.out[chosen], self.gradient[chosen] = part.out, part.gradient

    def write(self, log_value: np.ndarray, error: np.ndarray | float, is_exact: bool = True) -> None:
        """Fill all rows from the logarithms of the values. Those that are NaN, or miss `rtol`, are passed on."""
        out, log_abs, error = self.out, log_value.real, error + UNIT
        out[:, rows.VALUE], out[:, rows.LOG_ABS], out[:, rows.ERROR] = np.exp(log_value), log_abs, error
        out[:, rows.SIGN] = np.exp(1j * log_value.imag) if out.dtype == complex else 1
        is_found = np.isfinite(log_value) & (not is_exact or error <= rows.tolerance(self.rtol, log_abs))
        out[:, rows.STATUS] = np.where(is_found, self.mark, rows.NEEDS_CARE)


def ends_series(a: Parameter) -> Any:
    return (a.imag == 0) & (a.real <= 0) & (a.real % 1 == 0)


def _is_clear(z: Parameter) -> Any:
    """Of 0, −1, −2, …"""
    return (z.real >= _NEAR) | (abs(z.imag) >= _NEAR) | (abs((z.real + 0.5) % 1 - 0.5) >= _NEAR)


def are_ordinary(upper: tuple[Parameter, ...], lower: tuple[Parameter, ...], n: int, alpha: float) -> Any:
    """False, or False in those rows, where a parameter is huge, near a pole, or only nearly ends a row."""
    is_dyadic = math.frexp(alpha)[0] == 0.5  # then a double holds 1/α
    found: Any = 1e-3 <= alpha <= 1e3 and 0 < n <= (10**6 if is_dyadic or not upper else 1000)
    for a in upper:
        found = found & (abs(a) <= _LARGEST) & (a != 0)
        for i in range(1, min(n, 1000)) if not is_dyadic else ():
            found = found & (_is_clear(a - i / alpha) | ends_series(a))
    for b in lower:
        is_clear = b.real > (n - 1) / alpha + _NEAR
        if n <= _AMONG_POLES and is_clear is not True:
            is_clear = is_clear | (b.real > -100) & functools.reduce(
                operator.and_, (_is_clear(b - i / alpha) for i in range(n)), True
            )
        found = found & (abs(b) <= _LARGEST) & is_clear
    return found


@functools.lru_cache(64)
def extent(
    upper: tuple[complex, ...], lower: tuple[complex, ...], n: int, alpha: float, degree: int | None
) -> Extent | None:
    """None unless the parameters are ordinary."""
    if degree == 0 or not are_ordinary(upper, lower, n, alpha):
        return None
    height, width = n, ENDLESS
    for a in upper:
        if a.real <= 0:
            width = min(width, round(-a.real)) if ends_series(a) else width
        elif (a.real * alpha).is_integer() and not a.imag and math.frexp(alpha)[0] == 0.5:
            height = min(height, round(a.real * alpha))
    whole = height * width if width < ENDLESS else None
    if degree is None or (whole is not None and whole <= degree):
        return Extent(height, whole, whole is not None)
    return Extent(height, degree, False)
