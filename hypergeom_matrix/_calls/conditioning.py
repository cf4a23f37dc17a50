"""What the rounding error of a matrix's eigenvalues does to the value, and better eigenvalues where that matters."""

import contextlib
import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from .._choice.methods import is_exact
from .._methods import rows
from .._numbers.arithmetic import UNIT
from .._numbers.arrays import as_inexact
from .._numbers.exact import context, exact, to_mp
from .._series.series import Series
from ..result import ConvergenceError
from . import element, tabulation, threads
from .call import Call
from .table import Table

#: The largest matrix whose eigenvalues are found again in mpmath.
LARGEST_REFINED = 12


def _slopes(call: Call, x: np.ndarray) -> np.ndarray:
    """The order of |∂ log F / ∂x| for the scalar function: from its first term, and from its asymptotics."""
    parameters = [as_inexact(np.asarray(value)).reshape(-1, 1) for value in call.parameters]
    upper, lower = parameters[: call.p], parameters[call.p :]
    first = math.prod(map(np.abs, upper)) / math.prod(np.maximum(np.abs(b), 0.5) for b in lower)
    size, excess = np.abs(x), len(upper) - len(lower)
    if excess < 0:
        return np.minimum(first, size ** (1 / (1 - excess) - 1))
    decay = first / (1 + size * first / (sum(map(np.abs, upper)) + UNIT)) if upper else 1.0
    if excess == 0:
        growth = np.minimum(1, size / (sum(map(np.abs, lower)) + 1))
    else:
        growth = (np.maximum(np.real(sum(upper) - sum(lower)), 0) + 1) * size / np.abs(1 - x)
    return decay + np.where((x.real > 0) | (x.imag != 0), growth, 0)


def errors(call: Call) -> np.ndarray:
    """A rough relative error of each value, from that of the eigenvalues."""
    total = np.zeros(call.size)
    for argument, x, other in ((call.argument, call.x, call.y), (call.second, call.y, call.x)):
        if argument is None or argument.noise is None or x is None or not argument.noise.any():
            continue
        x, scale = (
            as_inexact(x),
            1.0 if other is None else np.abs(as_inexact(other)).max(axis=1, keepdims=True),
        )
        # An eigenvalue at 1 is taken to be meant, and so is one at 0 where nothing could be done about it.
        is_meant = (x == 1) & (call.p > len(call.parameters) - call.p) | (x == 0) & (
            x.shape[1] > LARGEST_REFINED
        )
        with np.errstate(all="ignore"):
            slopes = np.where(is_meant, 0, scale * _slopes(call, x * scale))
            total += call.broadcast(argument.noise, argument.shape) * np.linalg.norm(slopes, axis=1)
    return total


def refined(call: Call, row: int) -> Series:
    """The series of a row, with the eigenvalues of its matrices in many digits."""
    series = call.series(row)
    for name, argument in (("x", call.argument), ("y", call.second)):
        if argument is not None and argument.matrices is not None:
            changes: dict[str, Any] = {
                name: _eigenvalues(call.broadcast(argument.matrices, argument.shape)[row])
            }
            series = replace(series, **changes)
    return series


def _eigenvalues(matrix: np.ndarray) -> tuple[Any, ...]:
    ctx = context()
    digits = 40 + int(min(len(matrix), 3) * math.log10(max(1, np.abs(as_inexact(matrix)).max())))
    with ctx.workdps(digits + 10):
        entries = ctx.matrix([[to_mp(exact(entry)) for entry in row] for row in matrix.tolist()])
        values = ctx.eig(entries, right=False) if len(matrix) > 1 else [entries[0, 0]]
        return tuple(
            exact(ctx.chop(value, ctx.mpf(10) ** -digits * max(map(abs, values)))) for value in values
        )


def tabulate(call: Call, wanted: Sequence[int]) -> Table:
    """`tabulation.tabulate`, with the rounding of the eigenvalues accounted for."""
    has_matrices = any(
        argument and argument.matrices is not None for argument in (call.argument, call.second)
    )
    table = tabulation.tabulate(call, (*wanted, rows.LOG_ABS) if has_matrices else wanted)
    workers = call.options.workers
    if has_matrices and is_exact(call.options.method):
        found = errors(call)
        tolerance = rows.tolerance(call.options.rtol, table.columns[rows.LOG_ABS])
        # The estimate errs high, so only a clear excess counts.
        doubtful = np.flatnonzero((found > 3 * tolerance) & (table.columns[rows.STATUS] > 0)).tolist()
        threads.spread(lambda row: _refine(call, table, row, found[row]), doubtful, workers)
    return table


def _refine(call: Call, table: Table, row: int, error: float) -> None:
    """Evaluate a row again from better eigenvalues, or own up to their error. Its gradient stays."""
    if row in table.shortfalls or (call.options.on_error == "raise" and table.failures):
        return
    if call.x.shape[1] <= LARGEST_REFINED:
        with contextlib.suppress(ValueError, ConvergenceError):
            options = call.options._replace(gradient=False)
            estimate, shortfall = element.evaluate(refined(call, row), options)
            if not shortfall:
                table.put_estimate(row, estimate, "")
                return
    if rows.ERROR in table.columns:
        table.columns[rows.ERROR][row] += error
    reason = (
        "it is sensitive to the rounding of the matrix's eigenvalues; pass them instead, or a larger rtol"
    )
    table.shortfalls[row] = error, reason
