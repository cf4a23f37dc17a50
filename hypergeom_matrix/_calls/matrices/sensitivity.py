"""What the rounding of a matrix's eigenvalues does to any quantity that is computed from them, and its cure.

`measure` takes many rows at a time, and corrects them in first order. `settle` takes one of those that are left.
The method is in ``docs/methods/matrices.md``.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple, TypeVar

import numpy as np

from ..._numbers.arrays import as_inexact
from ..._numbers.exact import modulus
from ..._series.series import Series
from ...result import ConvergenceError
from .. import threads
from ..call import Call
from . import eigen, residual
from .exact_eigen import Roots
from .residual import Residual

_T = TypeVar("_T")

REASON = "it is sensitive to the rounding of the matrix's eigenvalues"
FIRST_LEVER, _SECOND_LEVER = 2.0**12, 3 * 2.0**12  # by which a probe magnifies the error of the eigenvalues
_BITS = (112, 224, 448, 896, 1792, 3584)  # the last two show that a polynomial is 0
_SETTLED = 0.01  # if eigenvalues 59 bits shorter gave the same to so much, the longer ones are good to 2e-20


def has_noise(call: Call) -> np.ndarray:
    """The rows whose eigenvalues are not exact."""
    found = np.zeros(call.size, bool)
    for argument in (call.argument, call.second):
        if argument and argument.eigen:
            found |= call.broadcast(argument.eigen.noise, argument.shape) != 0
    return found


def has_cut(call: Call) -> bool:
    return call.p > len(call.parameters) - call.p


def _has_pole_at_full_rank(call: Call, row: int) -> bool:
    """Then eigenvalues that are 0 within rounding are meant to be, or there would be no value."""
    series = call.series(row)
    try:
        replace(series, x=(Fraction(1),), counts=(series.n,), y=None).check_poles()
    except ValueError:
        return True
    return False


def _residuals(call: Call, chosen: np.ndarray) -> Iterator[Residual | None]:
    """Of x and of y; None for one that is no matrix, or is exact."""
    for argument, values in ((call.argument, call.x), (call.second, call.y)):
        if argument is None or argument.eigen is None or not argument.eigen.noise.any():
            yield None
            continue
        assert argument.matrices is not None and values is not None
        own, x = call.own_rows(argument, chosen), values[chosen]
        found = residual.of(
            argument.matrices[own], x, argument.eigen.vectors[own] if argument.eigen.vectors.size else None
        )
        is_fixed = np.zeros(x.shape, bool) | (argument.eigen.noise[own, None] == 0)
        if len(singular := np.flatnonzero((x == 0).any(axis=1))):
            varies = any(isinstance(value, np.ndarray) for value in call.parameters)
            is_meant = [
                _has_pole_at_full_rank(call, row) for row in chosen[singular if varies else singular[:1]]
            ]
            is_fixed[singular] |= (x[singular] == 0) & np.array(is_meant)[:, None]
        # A probe is itself rounded, by which the first must not hide an error.
        doubt = found.doubt + (found.doubt > 0) * np.abs(x) * (2 * eigen.EPS / FIRST_LEVER)
        if has_cut(call):  # a pair beside the cut may belong on it
            is_near = (x.imag != 0) & (np.abs(x.imag) < 4 * (np.abs(found.shift) + doubt))
            doubt[is_near & (x.real > 1)] = math.nan
        yield found._replace(shift=np.where(is_fixed, 0, found.shift), doubt=np.where(is_fixed, 0, doubt))


class Measurement(NamedTuple):
    correction: np.ndarray
    error: np.ndarray  # of what is corrected; NaN if it is not known
    residual: Residual | None  # of the first argument


def measure(
    call: Call, chosen: np.ndarray, change: Callable[[Call, np.ndarray], np.ndarray], allowed: np.ndarray
) -> Measurement:
    """Evaluate again with the error of the eigenvalues magnified; and where that shows, twice more to correct it.

    `change` gets such a probe and its rows of the call, and gives what has changed, in the columns of `allowed`.
    """
    residuals = list(_residuals(call, chosen))

    def probe(some: np.ndarray, lever: float, doubt: float) -> np.ndarray:
        x, y = (None if values is None else values[chosen[some]] for values in (call.x, call.y))
        # Weights with no pattern, so that doubts do not cancel; and downwards, away from the cut.
        weights = doubt * (1 + np.arange(call.x.shape[1] if y is None else y.shape[1]) * math.e % 1)
        x, y = (
            values if found is None else values + lever * (found.shift[some] - weights * found.doubt[some])
            for values, found in zip((x, y), residuals, strict=True)
        )
        assert x is not None
        part = call.part(chosen[some], x, y)
        part.options = part.options._replace(rtol=max(part.options.rtol, 1e-13))
        return change(part, chosen[some]) / lever

    first = probe(np.arange(len(chosen)), FIRST_LEVER, 1)
    correction, error = np.zeros_like(first), 2 * np.abs(first)
    is_open = (error > allowed / 2).any(axis=1)
    for found in filter(None, residuals):  # a doubt as large as the shift could have cancelled it
        is_open |= 64 * found.doubt.max(axis=1) > np.abs(found.shift).max(axis=1)
    if len(some := np.flatnonzero(is_open & np.isfinite(error).all(axis=1))):
        plain, second = probe(some, FIRST_LEVER, 0), probe(some, _SECOND_LEVER, 0)
        gap = 2 * (np.abs(first[some] - plain) + np.abs(second - plain))  # the doubt, and the curvature
        is_better = gap < np.abs(plain) / 8
        correction[some] = np.where(is_better, second, 0)
        error[some] = np.where(is_better, gap, 2 * np.abs(plain) + gap)
    return Measurement(correction, error, residuals[0])


def in_pieces(call: Call, chosen: np.ndarray, work: Callable[[np.ndarray], None]) -> None:
    n, workers = (call.x if call.y is None else call.y).shape[1], call.options.workers
    threads.spread(lambda piece: work(chosen[piece]), eigen.pieces(len(chosen), n, workers), workers)


class ExactRow:
    """A row of a call, with the eigenvalues of its matrices to any number of bits."""

    def __init__(self, call: Call, row: int) -> None:
        self.call, self.row = call, row
        self.roots: dict[str, Roots] = {}
        for name, argument in (("x", call.argument), ("y", call.second)):
            if argument is not None and argument.matrices is not None:
                own = call.own_rows(argument, row)
                self.roots[name] = Roots(name, argument.matrices[own], as_inexact(argument.values[own]))
        self.is_cleared = False  # whether those that doubles put at 0 or 1 are put there again

    def series(self, bits: int) -> Series:
        call, found = self.call, [None if v is None else v[[self.row]] for v in (self.call.x, self.call.y)]
        for name, roots in self.roots.items():
            values = roots.to(bits)
            for point in (0, 1) if self.is_cleared else ():
                if point or _has_pole_at_full_rank(call, self.row):
                    values.sort(key=lambda value: modulus(value - point))  # noqa: B023
                    count = np.count_nonzero(roots.rough == point)
                    values[:count] = [Fraction(point)] * count
            found[name == "y"] = np.array([values], object)
        assert found[0] is not None
        return call.part(np.array([self.row]), found[0], found[1]).series(0)


def settle(
    call: Call,
    row: int,
    compute: Callable[[ExactRow, int], _T],
    distance: Callable[[_T, _T], float],
    known: _T | None,
) -> _T:
    """The quantity from ever longer eigenvalues, until two in a row agree roughly. `known` is from doubles.

    If the matrix as it stands has no value, and differs by rounding from one that has, that one is meant.
    """
    exact = ExactRow(call, row)
    for bits in _BITS:
        try:
            found = compute(exact, bits)
        except ValueError:
            if not any(np.isin(roots.rough, (0, 1)).any() for roots in exact.roots.values()) or known is None:
                raise
            exact.is_cleared = True
            found = compute(exact, bits)
        is_exact = all(roots.are_rational for roots in exact.roots.values())
        if is_exact or (known is not None and distance(found, known) <= _SETTLED):
            return found
        known = found
    raise ConvergenceError(f"{_BITS[-1]} bits of them do not settle it")


def widen(call: Call, imaginary: np.ndarray | float, allowed: np.ndarray | float) -> None:
    """Make a call complex, if eigenvalues that were real within rounding give it an imaginary part that counts."""
    if not call.is_complex and np.any(np.abs(imaginary) > allowed):
        call.is_complex = call.has_complex_matrix
