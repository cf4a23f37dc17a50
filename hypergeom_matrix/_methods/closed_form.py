"""Functions that are an elementary factor and no series: 0F0, 1F0, and any form whose series is 1."""

import math

import numpy as np

from .._numbers.arithmetic import UNIT, Arithmetic, Rationals
from .._numbers.exact import context
from .._numbers.limits import Budget
from .._series.series import Series
from .face import Cost, Method, Plan, Request, Sum
from .task import Task


class ClosedForm(Method):
    """It makes no offer: a form with no rows is its alone, whichever method was asked for."""

    name = "closed_form"
    gives_gradient = takes_complex = takes_rows = True

    def first_arithmetic(self, plan: Plan, digits: float) -> Arithmetic:
        return Rationals()

    def cost(self, plan: Plan, arithmetic: Arithmetic) -> Cost:
        return Cost(-math.inf, 0)  # it is within any limit

    def evaluate(self, series: Series, arithmetic: Arithmetic, request: Request, budget: Budget) -> Sum:
        one = context().one
        return Sum(one, tail=math.inf if series.is_cut_short else 0, terms=[one])

    def batch_cost(self, task: Task, rival: float) -> float:
        is_elementary = not task.lower and len(task.upper) < 2 and task.y is None and task.degree is None
        return len(task.counts) if is_elementary else math.inf

    def solve_batch(self, task: Task) -> None:
        x, terms, lost = task.x, task.x, 0.0
        if task.upper:
            a = np.reshape(task.upper[0], (-1, 1))
            terms = np.where((x.real < 1) | (x.imag != 0), -a * np.log1p(-x), math.nan)
            lost = np.abs(a) * (x.dtype == complex)  # numpy's complex log1p rounds 1 − x
        if task.has_gradient:
            task.gradient[:] = a / (1 - x) if task.upper else 1
        log_value = (
            np.cumsum(terms * task.counts, axis=1)[:, -1] + 0.0
        )  # in a fixed order, whatever the batch
        task.write(log_value, UNIT * (1 + (3 + x.shape[1] ** 0.5) * ((np.abs(terms) + lost) @ task.counts)))
