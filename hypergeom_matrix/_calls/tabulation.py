"""Works through the rows of a call: first in bulk, and then one by one for those that are left."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from .._choice import batch as _bulk
from .._methods import laplace, rows
from ..result import ConvergenceError
from . import element, threads
from .call import Call, Group
from .table import Table

_PIECE = 2**13  # rows, so that what is copied stays in the cache


def check_method(call: Call) -> None:
    p, q, (alpha, method, degree, *_) = call.p, len(call.parameters) - call.p, call.options
    if method == "recurrence" and (call.y is not None or q > 1 or p > q + 1):
        raise ValueError('method="recurrence" is for 0F1, 1F1 and 2F1 of one argument; use "jack" or "auto"')
    if method == "laplace" and (obstacle := laplace.obstacle(p, q, alpha, call.y is not None, degree)):
        raise ValueError(obstacle)


def tabulate(call: Call, wanted: Sequence[int]) -> Table:
    """A table with at least the columns that are `wanted`."""
    check_method(call)
    table, workers = Table(call, wanted), call.options.workers
    threads.spread(lambda piece: _in_bulk(call, table, *piece), _pieces(call), workers)
    left = np.flatnonzero(table.columns[rows.STATUS] <= 0)
    if len(left):
        if call.x.dtype != object:  # report bad input before time goes into hard rows
            left = left[np.argsort(np.isfinite(call.x[left]).all(axis=1), kind="stable")]
        threads.spread(lambda row: _singly(call, table, row), left.tolist(), workers)
    return table


def _pieces(call: Call) -> list[tuple[Group, Any]]:
    """The rows that are all doubles, cut up, each piece with one set of parameters."""
    if call.x.dtype == object or (call.y is not None and call.y.dtype == object):
        return []
    pieces = []
    for group in call.groups():
        if all(type(value) is float for value in group.upper + group.lower):
            count = call.size if group.rows is None else len(group.rows)
            for piece in threads.slices(count, call.options.workers, _PIECE, 8):
                pieces.append((group, piece if group.rows is None else group.rows[piece]))
    return pieces


def _in_bulk(call: Call, table: Table, group: Group, chosen: Any) -> None:
    arguments = [values[chosen] for values in (call.x, call.y) if values is not None]
    if any(values.dtype != float for values in arguments):
        is_real = ~np.any([values.imag.any(axis=1) for values in arguments], axis=0)
        chosen = (np.arange(*chosen.indices(call.size)) if isinstance(chosen, slice) else chosen)[is_real]
        arguments = [values.real[is_real] for values in arguments]
    x = np.require(arguments[0], requirements=["C", "W"])  # one compiled signature
    y = None if call.y is None else arguments[1]
    out, gradient = np.zeros((len(x), rows.COLUMNS)), np.zeros((len(x), table.gradient.shape[1]))
    task = _bulk.Task(group.upper, group.lower, group.counts, x, y, out, gradient)
    _bulk.solve(task, call.options, wants_error=rows.ERROR in table.columns)
    table.put(chosen, out.T)
    if call.options.gradient:
        table.gradient[chosen] = gradient


def _singly(call: Call, table: Table, row: int) -> None:
    if call.options.on_error == "raise" and table.failures:
        return
    try:
        table.put_estimate(row, *element.evaluate(call.series(row), call.options))
    except (ValueError, ConvergenceError) as error:
        table.failures[row] = error.with_traceback(None)
