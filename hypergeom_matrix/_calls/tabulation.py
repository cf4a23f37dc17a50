"""Works through the rows of a call: first in bulk, and then one by one for those that are left."""

from collections.abc import Sequence

import numpy as np

from .._methods import rows
from ..result import ConvergenceError
from . import element, quotients, threads
from .bulk import in_bulk
from .call import Call
from .table import Table


def tabulate(call: Call, wanted: Sequence[int], tried: np.ndarray | None = None) -> Table:
    """A table with at least the columns that are `wanted`. `tried` is what the batch forms gave, if they have run."""
    table = in_bulk(call, wanted) if tried is None else Table(call, wanted)
    if tried is not None:
        table.put(slice(None), tried.T)
    if call.options.gradient:
        quotients.fill_gradients(call, table)
    left = np.flatnonzero(table.columns[rows.STATUS] <= 0)
    if len(left):
        if call.x.dtype != object:  # report bad input before time goes into hard rows
            left = left[np.argsort(np.isfinite(call.x[left]).all(axis=1), kind="stable")]
        threads.spread(lambda row: _singly(call, table, row), left.tolist(), call.options.workers)
    return table


def _singly(call: Call, table: Table, row: int) -> None:
    if call.options.on_error == "raise" and table.failures:
        return
    try:
        table.put_estimate(row, *element.evaluate(call.series(row), call.options))
    except (ValueError, ConvergenceError) as error:
        table.failures[row] = error.with_traceback(None)
