"""The shortest way to the recurrence's kernel, for one small real argument with plain options."""

import functools
from typing import Any

import numpy as np

from .._methods import rows
from .._methods.recurrence import batch as recurrence
from .._methods.recurrence import batch_kernel as recurrence_batch
from .._methods.tally import NEVER, UNIT
from .._methods.task import LARGEST_PARAMETER, NEAR
from .._numbers.arithmetic import compiled
from .._numbers.limits import DEFAULT, current

_LARGEST = 6
_PLAIN = {float, int, np.float64}
_NUMBER = compiled().dtype
_KERNEL = compiled().kernel(recurrence_batch.run)
_ORDER = np.arange(1)
_NO_GRADIENT = np.zeros((1, 0))


@functools.cache
def _layout(p: int, n: int) -> recurrence.Layout:
    return recurrence.Layout(p, (1,) * n, n, False)


def solve(upper: Any, lower: Any, x: Any, options: tuple[Any, ...]) -> np.ndarray | None:
    """The row of a positive, finite value; None for anything else, which the general way then takes."""
    alpha, method, degree, rtol, workers, on_error = options
    if not (
        (degree is None or (type(degree) is int and 0 < degree <= recurrence.MOST_DEGREES))
        and type(method) is type(on_error) is str
        and (method == "auto" or method == "recurrence")
        and (on_error == "raise" or on_error == "nan")
        and type(workers) is int
        and workers == 1
        and type(rtol) is float
        and 0 < rtol < 1
        and type(alpha) in _PLAIN
        and alpha in (2, 1, 0.5)
        and len(lower) == 1
        and len(upper) <= 2
        and current.get() is DEFAULT
    ):
        return None
    kind = type(x)
    if kind is np.ndarray:
        if x.ndim != 1 or x.dtype != float:
            return None
    elif kind in _PLAIN:
        x = (x,)
    elif kind is not list and kind is not tuple:
        return None
    n, c = len(x), lower[0]
    if not (0 < n <= _LARGEST and type(c) in _PLAIN and (n - 1) / alpha + NEAR < c <= LARGEST_PARAMETER):
        return None
    for a in upper:
        if not (type(a) in _PLAIN and 0 < a <= LARGEST_PARAMETER):
            return None
    values = x.tolist() if kind is np.ndarray else x
    for value in values:
        if not (type(value) in _PLAIN and -1e15 < value < 1e15):
            return None
    layout = _layout(len(upper), n)
    ending = (degree, degree, 1, 0) if degree else (NEVER, recurrence.MOST_DEGREES, 0, 0)
    lanes, shared, notes = layout.lengths
    out = np.zeros((1, rows.COLUMNS))
    batch = np.array((values,), float), layout.counts, _ORDER, out, _NO_GRADIENT
    memory = np.empty(lanes, _NUMBER), np.empty(shared, _NUMBER), np.empty(notes, _NUMBER)
    given = recurrence.numbers(tuple(map(float, upper)), float(c), float(alpha), rtol, UNIT)
    row = out[0]
    for form in (0, 1) if upper and not degree else (-1,):
        _KERNEL(batch, layout.lattice, memory, given, (*layout.sizes, *ending, rows.PENDING, form, 0, 1))
        if row[rows.STATUS] != rows.PENDING:
            break
    return row if row[rows.SIGN] > 0 and row[rows.VALUE] < np.inf else None
