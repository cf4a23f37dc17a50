"""A quick reader for the commonest calls, in plain real doubles. It spares them the broadcasting and the table."""

import functools
from collections.abc import Sequence
from typing import Any

import numpy as np

from .._choice import batch
from .._methods import rows
from .._methods.face import Bound
from .._methods.task import FEW_ROWS, Extent, Task, extent
from .._numbers.compile import kernel
from .._numbers.limits import Limits, current, quiet
from ..spectrum import Spectrum
from .bulk import PIECE
from .call import Options

_PLAIN = {float, int, np.float64}
_NO_GRADIENT = np.zeros((PIECE, 0))
_solve = quiet(batch.solve)


@functools.lru_cache(64, typed=True)
def _checked(*options: Any) -> Options:
    return Options(*options).checked()


@functools.lru_cache(32)
def _opening(
    p: int, q: int, counts: tuple[int, ...], reach: Extent, is_one: bool, options: Options, _: Limits
) -> Bound | None:
    x, (alpha, method, degree, rtol, *_rest) = np.ones((1 if is_one else FEW_ROWS, len(counts))), options
    upper, lower = (reach.rows / alpha,) * p, (sum(counts) / alpha,) * q  # stand-ins with as many rows
    task = Task(upper, lower, counts, x, None, x, _NO_GRADIENT, alpha, degree, rtol, extent=reach)
    return batch.opening(task, method)


def _doubles(values: Sequence[Any]) -> tuple[float, ...] | None:
    for value in values:
        if type(value) is not float:
            is_plain = _PLAIN.issuperset(map(type, values)) and max(map(abs, values)) < 2**53
            return tuple(map(float, values)) if is_plain else None
    return tuple(values)


def solve(
    upper: Sequence[Any], lower: Sequence[Any], x: Any, given: tuple[Any, ...], column: int
) -> tuple[np.ndarray | None, bool]:
    """What the batch forms make of the call, or None if it is not so plain; and whether `column` is final."""
    try:
        alpha, method, degree, rtol, workers, _, _ = options = _checked(*given)
    except TypeError:  # an option that cannot be hashed
        return None, False
    if (kind := type(x)) is Spectrum:
        values, counts = x.values, x.multiplicities
        if not (
            values.ndim == 2
            and values.dtype == float
            and len(values) <= PIECE
            and counts.ndim == workers == 1
        ):
            return None, False
        values, counts = values.copy(), tuple(counts.tolist())
    else:
        listed = (
            x if kind is list or kind is tuple else x.tolist() if kind is np.ndarray and x.ndim == 1 else (x,)
        )
        if (eigenvalues := _doubles(listed)) is None:
            return None, False
        values, counts = np.array((eigenvalues,)), (1,) * len(eigenvalues)
    above, below, count = _doubles(upper), _doubles(lower), len(values)
    if above is None or below is None or type(alpha) is not float:
        return None, False
    out, reach = np.zeros((count, rows.COLUMNS)), extent(above, below, sum(counts), alpha, degree)
    if (
        reach
        and 0 < count <= FEW_ROWS
        and (first := _opening(len(above), len(below), counts, reach, count < 3, options, current.get()))
    ):
        first(above + below, values, out)
        if (is_final := _is_final(out, column)) or rows.are_solved(out):
            return out, is_final
        out[:] = 0
    _solve(
        Task(above, below, counts, values, None, out, _NO_GRADIENT[:count], alpha, degree, rtol, False),
        method,
    )
    return out, _is_final(out, column)


@kernel
def _is_final(out: np.ndarray, column: int) -> bool:
    """Whether every row is solved, and a column holds nothing to warn of or to refuse."""
    for row in range(len(out)):
        is_plain = abs(out[row, column]) < np.inf and (column == rows.VALUE or out[row, rows.SIGN] > 0)
        if not (is_plain and out[row, rows.STATUS] > 0):
            return False
    return len(out) > 0
