"""Works through the rows of a call: first in bulk, and then one by one for those that are left."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from .._choice import batch
from .._methods import rows
from .._methods.task import Task
from ..result import ConvergenceError
from . import element, threads
from .call import Call, Rows
from .table import Table

PIECE = 2**13  # rows, so that what is copied stays in the cache


def tabulate(call: Call, wanted: Sequence[int], tried: np.ndarray | None = None) -> Table:
    """A table with at least the columns that are `wanted`. `tried` is what the batch forms gave, if they have run."""
    table = in_bulk(call, wanted) if tried is None else Table(call, wanted)
    if tried is not None:
        table.put(slice(None), tried.T)
    left = np.flatnonzero(table.columns[rows.STATUS] <= 0)
    if len(left):
        if call.x.dtype != object:  # report bad input before time goes into hard rows
            left = left[np.argsort(np.isfinite(call.x[left]).all(axis=1), kind="stable")]
        threads.spread(lambda row: _singly(call, table, row), left.tolist(), call.options.workers)
    return table


def in_bulk(call: Call, wanted: Sequence[int]) -> Table:
    """A table of what the batch forms give. The other rows have a status of 0 or less."""
    table = Table(call, wanted)
    threads.spread(lambda piece: _in_bulk(call, table, piece), _pieces(call), call.options.workers)
    return table


def _pieces(call: Call) -> list[Rows]:
    """The rows of a call in doubles, cut up, each piece with one set of multiplicities."""
    numbers = [call.x, *([] if call.y is None else [call.y]), *call.parameters, call.options.alpha]
    if any(type(value) is not float and np.asarray(value).dtype == object for value in numbers):
        return []
    pieces: list[Rows] = []
    for group in call.groups():
        count = call.size if isinstance(group, slice) else len(group)
        cuts = threads.slices(count, call.options.workers, PIECE, 8)
        pieces += cuts if isinstance(group, slice) else [group[cut] for cut in cuts]
    return pieces


def _in_bulk(call: Call, table: Table, chosen: Rows, kind: type | None = None) -> None:
    """Rows that are all real run in real numbers, whatever their neighbours."""
    given: list[Any] = [call.x, call.y, *call.parameters]
    x, y, *parameters = numbers = [
        value[chosen] if isinstance(value, np.ndarray) else value for value in given
    ]
    if kind is None and (imaginary := [value.imag for value in numbers if np.iscomplexobj(value)]):
        is_complex, indices = np.zeros(len(x), bool), np.r_[chosen][: len(x)]
        for part in imaginary:
            is_complex |= part.any(axis=1) if np.ndim(part) == 2 else part != 0
        for kind, some in ((float, indices[~is_complex]), (complex, indices[is_complex])):
            if len(some):
                _in_bulk(call, table, some, kind)
        return
    if kind is float:
        x, y, *parameters = (value if value is None else value.real for value in numbers)
    x = np.require(x, kind, ["C", "W"])  # one compiled signature
    out, gradient = (np.zeros((len(x), width), x.dtype) for width in (rows.COLUMNS, table.gradient.shape[1]))
    upper, lower, options = tuple(parameters[: call.p]), tuple(parameters[call.p :]), call.options
    counts = call.counts_of(0 if isinstance(chosen, slice) else chosen[0])
    y = None if y is None else y.astype(x.dtype, copy=False)
    task = Task(upper, lower, counts, x, y, out, gradient, options.alpha, options.degree, options.rtol)
    task.wants_error = rows.ERROR in table.columns
    batch.solve(task, options.method)
    table.put(chosen, out.T)
    table.gradient[chosen] = gradient


def _singly(call: Call, table: Table, row: int) -> None:
    if call.options.on_error == "raise" and table.failures:
        return
    try:
        table.put_estimate(row, *element.evaluate(call.series(row), call.options))
    except (ValueError, ConvergenceError) as error:
        table.failures[row] = error.with_traceback(None)
