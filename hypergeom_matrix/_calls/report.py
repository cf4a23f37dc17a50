"""Right, or it says so: turns a table into values, and its failures into errors and warnings."""

import math
import sys
import warnings
from typing import Any

import numpy as np

from .._choice.methods import IS_EXACT, NAMES
from .._methods import rows
from ..result import AccuracyWarning, Result
from .argument import holds_complex
from .call import Call
from .table import EVERYTHING, Table


def warn(message: str, category: type[Warning]) -> None:
    """Warn, and point at the first line outside this package."""
    level, frame = 2, sys._getframe(1)
    while (
        frame.f_back and frame.f_globals.get("__name__", "").partition(".")[0] == __name__.partition(".")[0]
    ):
        level, frame = level + 1, frame.f_back
    warnings.warn(message, category, stacklevel=level)


def _announce(call: Call, table: Table) -> None:
    """Raise the first failure, or turn all into NaN; and give one warning for all that is amiss."""
    messages = []
    if table.failures:
        first = min(table.failures)
        error = table.failures[first]
        if call.options.on_error == "raise":
            raise type(error)(f"{error}{call.position(first)}") from None
        table.put_failures()
        messages.append(f"{len(table.failures)} of {call.size} value(s) failed and are NaN.")
        messages.append(f"The first: {error}{call.position(first)}.")
    if short := sorted(table.shortfalls.keys() - table.failures.keys()):
        (size, reason), method = (
            table.shortfalls[short[0]],
            NAMES[table.columns[rows.STATUS][short[0]]],
        )
        estimated = (
            f"error of up to {math.log1p(size):.2g} in its logarithm"
            if size > 1
            else f"relative error of {size:.1g}"
        )
        messages.append(
            f"rtol={call.options.rtol:g} is not met{call.position(short[0])}: the value comes from the method "
            f'"{method}", with an estimated {estimated}, because {reason}.'
        )
        if call.options.gradient:
            messages.append("The gradient falls short too, and may be further off than the value.")
        if len(short) > 1:
            messages.append(f"It is not met in {len(short) - 1} more of the batch either.")
    if messages:
        warn(" ".join(messages), AccuracyWarning)


def _shaped(call: Call, column: np.ndarray) -> Any:
    if call.shape:
        return column.reshape(call.shape)
    return column[0] if column.dtype.kind in "fc" else column.item()


def values(call: Call, table: Table, name: str) -> Any:
    _announce(call, table)
    numbers = table.columns[rows.VALUE]
    if (overflows := np.isinf(numbers)).any():
        where = call.position(int(overflows.argmax()))
        warn(f"overflow in {name}{where}: use log_{name}, which stays accurate", RuntimeWarning)
    return _shaped(call, numbers)


def logarithms(call: Call, table: Table) -> Any:
    log_abs, sign = table.columns[rows.LOG_ABS], table.columns[rows.SIGN]
    if not call.is_complex:
        negative = ValueError(
            "the value is negative, so it has no real logarithm; hm.evaluate gives its log_abs and sign"
        )
        for row in np.flatnonzero(sign < 0).tolist():
            table.failures.setdefault(row, negative)
    _announce(call, table)
    return _shaped(call, log_abs + 1j * np.angle(sign) if call.is_complex else log_abs)


def _gradient(call: Call, table: Table) -> np.ndarray:
    """In the shape of the argument, and NaN for the rows that have failed."""
    slopes, matrices = table.gradient, call.argument.matrices
    slopes[list(table.failures)] = math.nan
    is_complex = call.is_complex or (matrices is not None and holds_complex(matrices))
    slopes = slopes.astype(complex) if is_complex else slopes.real
    return slopes.reshape(call.shape + call.argument.item_shape)[()]


def result(call: Call, table: Table, by_parameter: np.ndarray | None = None) -> Result:
    _announce(call, table)
    value, log_abs, sign, error, degree, status = (table.columns[column] for column in EVERYTHING)
    converged = (error <= rows.tolerance(call.options.rtol, log_abs)) & IS_EXACT[status]
    converged[list(table.shortfalls)] = False
    fields = [
        _shaped(call, column) for column in (value, log_abs, sign, error, degree, NAMES[status], converged)
    ]
    fields.append(_gradient(call, table) if call.options.gradient else None)
    if by_parameter is not None:
        slopes = by_parameter if call.is_complex else by_parameter.real
        if (overflows := np.isinf(slopes).any(axis=1)).any():
            warn(
                f"overflow in the gradient in the parameters{call.position(int(overflows.argmax()))}",
                RuntimeWarning,
            )
        fields += [side.reshape(*call.shape, side.shape[1]).copy() for side in np.hsplit(slopes, [call.p])]
    return Result(*fields)
