"""The subset recurrence: the series of 0F1, 1F1 and 2F1, at a cost that is linear in the degree."""

import math

from ..._numbers.arithmetic import Arithmetic, Decimals
from ..._numbers.limits import Budget
from ..._series import growth
from ..._series.forms import Form
from ..._series.series import Series
from ..face import Bound, Cost, Kind, Method, Plan, Request, Sum
from ..task import Task
from . import batch, single

_FEW_DEGREES = 20


class Recurrence(Method):
    name = option = "recurrence"
    gives_gradient = gives_terms = runs_on_fractions = takes_complex = takes_rows = True

    def obstacle(self, kind: Kind) -> str:
        is_served = not kind.has_y and kind.q <= 1 and kind.p <= kind.q + 1
        return "" if is_served else 'is for 0F1, 1F1 and 2F1 of one argument; use "jack" or "auto"'

    def plan(self, form: Form, request: Request, is_first: bool) -> Plan | None:
        if not form.series.converges:
            return None
        floor, degree, size = growth.forecast(form, request.digits)
        stepped, is_exact = single.stepped(form, request.digits)
        # More degrees are cheap here, so the tail is taken below the rounding.
        digits = request.digits + 5 + 10 * request.gradient
        return Plan(stepped, request._replace(digits=digits, floor=floor, degree=degree), size, is_exact)

    def first_arithmetic(self, plan: Plan, digits: float) -> Arithmetic | None:
        """Runs are compared only once they can hold every scale. Before that they may be wrong alike."""
        series = plan.form.series
        if (
            plan.is_exact
            and (gap := single.digits_to_breakdown(series) + single.digits_of_grading(series)) > 20
        ):
            return Decimals(int(digits + gap) + 20, series.is_complex)
        return super().first_arithmetic(plan, digits)

    def cost(self, plan: Plan, arithmetic: Arithmetic) -> Cost:
        return single.effort(plan.form.series, plan.request.degree).cost(arithmetic)

    def evaluate(self, series: Series, arithmetic: Arithmetic, request: Request, budget: Budget) -> Sum:
        kept = 1 + len(series.x) * request.gradient
        return single.run(series, single.System(series, arithmetic), request, budget, kept)[0]

    def batch_cost(self, task: Task, rival: float) -> float:
        if task.extent is None or not task.lower:
            return math.inf
        return batch.degree_cost(task.counts, task.extent.rows, len(task.upper)) * (
            task.extent.last or _FEW_DEGREES
        )

    def solve_batch(self, task: Task) -> None:
        batch.solve(task, by_steps=False)

    def bind(self, task: Task) -> Bound | None:
        return batch.bind(task)
