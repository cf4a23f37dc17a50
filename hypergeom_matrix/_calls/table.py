"""What is known of each row of a call. Only the columns that the caller will read are kept."""

import math
from collections.abc import Sequence

import numpy as np

from .._choice.attempt import Estimate
from .._choice.methods import MARKS
from .._methods import rows
from .._numbers.arithmetic import UNIT
from .._numbers.exact import context
from .call import Call, Rows

EVERYTHING = range(rows.COLUMNS)


class Table:
    def __init__(self, call: Call, wanted: Sequence[int]) -> None:
        number = complex if call.is_complex else float
        kinds = {rows.VALUE: number, rows.SIGN: number, rows.DEGREE: np.int64, rows.STATUS: np.int8}
        self.columns = {
            column: np.zeros(call.size, kinds.get(column, float)) for column in {*wanted, rows.STATUS}
        }
        slope = (
            complex
            if call.is_complex or call.x.dtype != float or (call.y is not None and call.y.dtype != float)
            else float
        )
        self.gradient = np.zeros((call.size, call.x.shape[1] * call.options.gradient), slope)
        self.failures: dict[int, Exception] = {}
        #: For a value that misses `rtol`: its estimated error, and why.
        self.shortfalls: dict[int, tuple[float, str]] = {}
        self._call = call

    def put(self, chosen: Rows | int | list[int], found: Sequence[complex] | np.ndarray) -> None:
        """`found` has an entry for each column of `rows`."""
        for column, values in self.columns.items():
            values[chosen] = found[column] if values.dtype == complex else np.real(found[column])

    def put_failures(self) -> None:
        self.put(list(self.failures), (math.nan, math.nan, math.nan, math.inf, 0, 0))

    def put_estimate(self, row: int, estimate: Estimate, shortfall: str) -> None:
        ctx, number = context(), complex if self._call.is_complex else float
        for column in {rows.VALUE, rows.SIGN} & self.columns.keys():  # exact eigenvalues may prove complex
            self.columns[column] = self.columns[column].astype(number, copy=False)
        with ctx.workprec(120):
            value = estimate.value if number is complex else estimate.value.real
            log_abs = float(ctx.log(value).real)  # abs() would round away the digits of a logarithm near 0
            error = float(estimate.rounding + estimate.tail) + UNIT
            self.put(
                row,
                (
                    number(value),
                    log_abs,
                    number(ctx.sign(value)),
                    error,
                    estimate.degree,
                    MARKS[estimate.method],
                ),
            )
            if estimate.gradient:
                slopes = np.array([complex(slope) for slope in estimate.gradient])
                self.gradient[row] = slopes if self.gradient.dtype == complex else slopes.real
        if shortfall:
            self.shortfalls[row] = error, shortfall
