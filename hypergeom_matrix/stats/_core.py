"""The private names of the core that the distributions use. No other module here imports from its folders."""

from .._calls.report import warn
from .._choice.solve import least_work, solve
from .._methods import bessel
from .._methods.contour import rule as contour
from .._numbers.arithmetic import UNIT
from .._numbers.arrays import as_inexact, as_numbers, finite, number, real
from .._numbers.balls import Ball, precision, to_ball
from .._numbers.exact import context
from .._numbers.limits import WAY_OUT, Budget, quiet
from .._series.series import Series, exact_series

__all__ = [
    "UNIT",
    "WAY_OUT",
    "Ball",
    "Budget",
    "Series",
    "as_inexact",
    "as_numbers",
    "bessel",
    "context",
    "contour",
    "exact_series",
    "finite",
    "least_work",
    "number",
    "precision",
    "quiet",
    "real",
    "solve",
    "to_ball",
    "warn",
]
