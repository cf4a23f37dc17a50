"""The layout of the table in which the results of a batch are collected, one row for each argument."""

from typing import Any

import numpy as np

from .._numbers.compile import generic, kernel

VALUE, LOG_ABS, SIGN, ERROR, DEGREE, STATUS = range(6)
COLUMNS = 6

# A row's STATUS is PENDING, one of the two ways of being passed on, or the number of the method that solved it.
PENDING = 0
NEEDS_DIGITS = -1
NEEDS_CARE = -2

#: A sum with a larger relative error may be 0, which no tolerance on its logarithm allows.
LOST = 0.1


@generic
def tolerance(rtol: float, log_abs: Any) -> Any:
    """`rtol`, widened to what a double can hold of the value's logarithm, unless the value is 0."""
    size = abs(log_abs)
    return np.fmax(rtol, 2.0**-52 * np.fmin(size, 1e308 * (size < np.inf)))


@kernel
def are_solved(out: np.ndarray) -> bool:
    solved = 0
    for row in range(len(out)):
        solved += out[row, STATUS].real > 0
    return solved == len(out)
