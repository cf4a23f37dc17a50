"""The private names of the core that the distributions use. No other module here imports from its folders."""

from .._calls.report import warn
from .._choice.solve import solve
from .._numbers.arrays import as_inexact, as_numbers, finite, number, real
from .._numbers.exact import context, to_float, to_mp
from .._numbers.limits import WAY_OUT, Budget
from .._series.series import exact_series

__all__ = [
    "WAY_OUT",
    "Budget",
    "as_inexact",
    "as_numbers",
    "context",
    "exact_series",
    "finite",
    "number",
    "real",
    "solve",
    "to_float",
    "to_mp",
    "warn",
]
