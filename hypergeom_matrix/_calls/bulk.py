"""Cuts the rows of a call into tasks for the methods' batch forms."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from .._choice import batch
from .._methods import rows
from .._methods.task import Task
from . import threads
from .call import Call, Rows
from .table import Table

PIECE = 2**13  # rows, so that what is copied stays in the cache


def in_bulk(call: Call, wanted: Sequence[int], cut: float = 1.0) -> Table:
    """A table of what the batch forms give. The other rows have a status of 0 or less. `cut` is as in `Task`."""
    table = Table(call, wanted)
    threads.spread(lambda piece: _in_bulk(call, table, piece, cut), _pieces(call), call.options.workers)
    return table


def _pieces(call: Call) -> list[Rows]:
    """The rows of a call in doubles, cut up, each piece with one set of multiplicities."""
    pieces: list[Rows] = []
    for group in call.groups() if call.is_in_doubles else ():
        count = call.size if isinstance(group, slice) else len(group)
        cuts = threads.slices(count, call.options.workers, PIECE, 8)
        pieces += cuts if isinstance(group, slice) else [group[cut] for cut in cuts]
    return pieces


def _in_bulk(call: Call, table: Table, chosen: Rows, cut: float, kind: type | None = None) -> None:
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
                _in_bulk(call, table, some, cut, kind)
        return
    if kind is float:
        x, y, *parameters = (value if value is None else value.real for value in numbers)
    x = np.require(x, kind, ["C", "W"])  # one compiled signature
    out, gradient = (np.zeros((len(x), width), x.dtype) for width in (rows.COLUMNS, table.gradient.shape[1]))
    upper, lower, options = tuple(parameters[: call.p]), tuple(parameters[call.p :]), call.options
    counts = call.counts_of(0 if isinstance(chosen, slice) else chosen[0])
    y = None if y is None else y.astype(x.dtype, copy=False)
    task = Task(upper, lower, counts, x, y, out, gradient, options.alpha, options.degree, options.rtol)
    task.wants_error, task.cut = rows.ERROR in table.columns, cut
    batch.solve(task, options.method)
    table.put(chosen, out.T)
    table.gradient[chosen] = gradient
