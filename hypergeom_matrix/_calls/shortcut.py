"""A quick reader for the commonest calls, in plain real doubles. It spares them the broadcasting and the table."""

import functools
from collections.abc import Sequence
from typing import Any

import numpy as np

from .._choice import batch
from .._methods import rows
from .._methods.task import Task
from .._numbers.compile import kernel
from .._numbers.limits import quiet
from ..spectrum import Spectrum
from .call import Options
from .tabulation import PIECE

_PLAIN = {float, int, np.float64}
_NO_GRADIENT = np.zeros((PIECE, 0))
_solve = quiet(batch.solve)


@functools.lru_cache(64, typed=True)
def _checked(*options: Any) -> Options:
    return Options(*options).checked()


def _doubles(values: Sequence[Any]) -> tuple[float, ...] | None:
    for value in values:
        if type(value) is not float:
            is_plain = _PLAIN.issuperset(map(type, values)) and max(map(abs, values)) < 2**53
            return tuple(map(float, values)) if is_plain else None
    return tuple(values)


def solve(upper: Sequence[Any], lower: Sequence[Any], x: Any, given: tuple[Any, ...]) -> np.ndarray | None:
    """What the batch forms make of the call, with the columns of `rows`; None if it is not so plain."""
    try:
        alpha, method, degree, rtol, workers, _, _ = _checked(*given)
    except TypeError:  # an option that cannot be hashed
        return None
    if (kind := type(x)) is Spectrum:
        values, counts = x.values, x.multiplicities
        if not (
            values.ndim == 2
            and values.dtype == float
            and len(values) <= PIECE
            and counts.ndim == workers == 1
        ):
            return None
        values, counts = values.copy(), tuple(counts.tolist())
    else:
        listed = (
            x if kind is list or kind is tuple else x.tolist() if kind is np.ndarray and x.ndim == 1 else (x,)
        )
        if (eigenvalues := _doubles(listed)) is None:
            return None
        values, counts = np.array((eigenvalues,)), (1,) * len(eigenvalues)
    above, below = _doubles(upper), _doubles(lower)
    if above is None or below is None or type(alpha) is not float:
        return None
    out, none = np.zeros((len(values), rows.COLUMNS)), _NO_GRADIENT[: len(values)]
    _solve(Task(above, below, counts, values, None, out, none, alpha, degree, rtol, False), method)
    return out


@kernel
def is_final(out: np.ndarray, column: int) -> bool:
    """Whether every row is solved, and a column holds nothing to warn of or to refuse."""
    for row in range(len(out)):
        is_plain = abs(out[row, column]) < np.inf and (column == rows.VALUE or out[row, rows.SIGN] > 0)
        if not (is_plain and out[row, rows.STATUS] > 0):
            return False
    return len(out) > 0
