"""Jack recursion: any pFq, of one or two arguments, partition by partition."""

from ..._numbers.arithmetic import Arithmetic
from ..._numbers.limits import Budget
from ..._series import growth
from ..._series.forms import Form
from ..._series.series import Series
from ..face import Bound, Cost, Method, Plan, Request, Sum
from ..task import Task
from . import batch, single, small


class Jack(Method):
    name = option = "jack"
    gives_terms = sees_partitions = runs_on_fractions = takes_complex = takes_rows = True

    def plan(self, form: Form, request: Request, is_first: bool) -> Plan | None:
        if not (form.series.converges and form.series.is_whole):
            return None
        floor, degree, size = growth.forecast(form, request.digits)
        return Plan(form, request._replace(digits=request.digits + 1.3, floor=floor, degree=degree), size)

    def cost(self, plan: Plan, arithmetic: Arithmetic) -> Cost:
        return single.cost(plan.form.series, plan.request.degree).cost(arithmetic)

    def evaluate(self, series: Series, arithmetic: Arithmetic, request: Request, budget: Budget) -> Sum:
        return single.evaluate(series, arithmetic, request, budget)

    def batch_cost(self, task: Task, rival: float) -> float:
        return batch.cost(task, rival)

    def solve_batch(self, task: Task) -> None:
        batch.solve(task)

    def bind(self, task: Task) -> Bound | None:
        return small.bind(task)
