"""What every method shows to the chooser, and the records that pass between them."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from .._numbers.arithmetic import Arithmetic, Decimals, compiled
from .._numbers.exact import Long, context
from .._numbers.limits import Budget
from .._series.forms import Form
from .._series.series import Series
from .task import Task

SETUP = 3e5  # the work of a run, however short


#: Does what `Method.solve_batch` does, or a part of it, given the parameters, x and `out`.
Bound = Callable[[tuple[float, ...], np.ndarray, np.ndarray], None]


class Kind(NamedTuple):
    """What is known of a series before any of its numbers."""

    p: int
    q: int
    alpha: float | Fraction
    has_y: bool
    degree: int | None
    is_confined: bool = False  # to the partitions inside a diagram

    @classmethod
    def of(cls, series: Series) -> "Kind":
        p, q = len(series.upper), len(series.lower)
        return cls(p, q, series.alpha, series.y is not None, series.degree, bool(series.within))


class Request(NamedTuple):
    """What a run is asked for."""

    digits: float  # by which the terms must have fallen
    floor: float = 0  # see `growth.last_rise`
    degree: float = 0  # the forecast
    gradient: bool = False
    terms: bool = False


class Plan(NamedTuple):
    """One way to a value: a method's offer for one form of the series."""

    form: Form
    request: Request
    #: The logarithm of the sum of the terms' moduli, if there are terms. The excess over another form's will cancel.
    size: float = math.nan
    is_exact: bool = True  # False if a parameter was moved


class Cost(NamedTuple):
    work: float  # steps of arithmetic in doubles
    memory: float  # bytes


class Effort(NamedTuple):
    """The cost of a generic algorithm, before its arithmetic is known."""

    steps: float
    numbers: float
    table_bytes: float

    def cost(self, arithmetic: Arithmetic) -> Cost:
        tables = self.table_bytes * (1 if arithmetic.bounded else 4)
        return Cost(self.steps * arithmetic.cost, self.numbers * arithmetic.item_bytes + tables)


@dataclass
class Sum:
    """What one run of a method found, as mpmath numbers. All errors are absolute. NaN is a run that failed."""

    value: Long
    rounding: Long = 0  # the error if nothing cancels inside a term
    tail: Long = 0
    degree: int = 0
    is_certain: bool = False  # whether `rounding` is known to hold; if not, the next run measures it
    gradient: list[Long] = field(default_factory=list)  # of the value, for one copy of each eigenvalue
    terms: list[Long] = field(default_factory=list)


class Method:
    """A way to evaluate pFq. A subclass overrides what it has, and joins the list in `_choice.methods`."""

    name: str  # as `Result.method` gives it
    option: str = "auto"  # the value of ``method=`` that selects it; "auto" selects all that are exact
    is_exact = True  # if not, it runs only when it is asked for, or when all else has failed
    gives_gradient = False
    gives_terms = False
    sees_partitions = False
    #: Whether its error falls in step with the unit of roundoff, so that a short run can vouch for a long one.
    is_linear = True
    runs_on_fractions = False
    #: Whether its batch form takes complex numbers, and parameters that differ by row.
    takes_complex = False
    takes_rows = False
    #: If not 0, the least work of any run. It is asked for its arithmetic and cost only once nothing is cheaper.
    least_work = 0.0

    def obstacle(self, kind: Kind) -> str:
        """Why it is not for this kind of series; empty if it may be. It is then asked nothing more."""
        return ""

    def plan(self, form: Form, request: Request, is_first: bool) -> Plan | None:
        """Its offer for one form, which has at least one row. The first form is the least transformed."""
        return None

    def first_arithmetic(self, plan: Plan, digits: float) -> Arithmetic | None:
        """None if it cannot run after all."""
        is_complex = plan.form.series.is_complex
        if not plan.is_exact or digits > 30:
            return Decimals(int(digits) + (10 if plan.is_exact else 50), is_complex)
        return compiled(1 if digits < 26 else 2, is_complex)

    def longer_arithmetic(self, plan: Plan, digits: float, before: Arithmetic) -> Arithmetic:
        """For a run beyond double-doubles, which seems to need `digits`."""
        return Decimals(int(digits), plan.form.series.is_complex)

    def cost(self, plan: Plan, arithmetic: Arithmetic) -> Cost:
        """Of one run, beyond `SETUP`."""
        raise NotImplementedError

    def evaluate(self, series: Series, arithmetic: Arithmetic, request: Request, budget: Budget) -> Sum:
        """One run, which takes its work from the budget. Whatever it cuts off must shrink as the digits grow."""
        raise NotImplementedError

    def batch_cost(self, task: Task, rival: float) -> float:
        """The work for one easy row, or inf. It must answer in microseconds, unless it may beat a costly `rival`."""
        return math.inf

    def solve_batch(self, task: Task) -> None:
        """Write the rows that meet `rtol` within ``task.work`` each, and raise nothing.

        A method with a `batch_cost` and no batch form leaves the rows to be planned one by one.
        """

    def bind(self, task: Task) -> Bound | None:
        """Its kernel with all the arguments that tasks like this one share, if that saves a tiny call much time.

        ``task.work`` is its `batch_cost`.
        """
        return None


def unit_of(arithmetic: Arithmetic) -> Long:
    return context().mpf(10) ** -math.ceil(arithmetic.digits) if arithmetic.digits < math.inf else 0
