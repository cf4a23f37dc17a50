"""The Pfaffian: 0F1, 1F1 and 2F1 at α = 2, at a cost that is polynomial in the number of eigenvalues."""

from ..._numbers.arithmetic import Arithmetic, Decimals, compiled
from ..._numbers.limits import Budget
from ..._numbers.multiword import quickest
from ..._series.forms import Form
from ..._series.series import Series
from ..face import Cost, Kind, Method, Plan, Request, Sum
from ..task import Task
from . import batch, single


class Pfaffian(Method):
    name = option = "pfaffian"
    gives_gradient = takes_complex = True
    is_linear = False
    least_work = single.PYTHON_WORK

    def obstacle(self, kind: Kind) -> str:
        if kind.has_y or kind.q != 1 or kind.p > 2:
            return "is for 0F1, 1F1 and 2F1 of one argument"
        if kind.alpha != 2:
            return "is for alpha=2 only"
        return "" if kind.degree is None else "sums no series, so it takes no degree"

    def plan(self, form: Form, request: Request, is_first: bool) -> Plan | None:
        """The other forms have the same continued fraction."""
        return Plan(form, request) if is_first and form.series.is_whole else None

    def first_arithmetic(self, plan: Plan, digits: float) -> Arithmetic | None:
        series = plan.form.series
        if not single.is_in_range(series):
            return None
        needed = single.Problem(series, plan.request).first_digits
        return compiled(2, series.is_complex) if needed < 32 else self._with_digits(plan, needed + 5)

    def longer_arithmetic(self, plan: Plan, digits: float, before: Arithmetic) -> Arithmetic:
        """Neither the value's size nor a run's error says how many digits are missing."""
        return self._with_digits(plan, 1.8 * before.digits)

    def _with_digits(self, plan: Plan, digits: float) -> Arithmetic:
        series, problem = plan.form.series, single.Problem(plan.form.series, plan.request)
        steps = problem.effort(problem.layout(digits)[1]).steps
        return quickest(Decimals(int(min(digits, 1e6)), series.is_complex), series.is_complex, steps)

    def cost(self, plan: Plan, arithmetic: Arithmetic) -> Cost:
        problem = single.Problem(plan.form.series, plan.request)
        work, memory = problem.effort(problem.layout(arithmetic.digits)[1]).cost(arithmetic)
        return Cost(work + single.PYTHON_WORK, memory)

    def evaluate(self, series: Series, arithmetic: Arithmetic, request: Request, budget: Budget) -> Sum:
        return single.evaluate(single.Problem(series, request), arithmetic, budget)

    def batch_cost(self, task: Task, rival: float) -> float:
        return batch.cost(task, rival)

    def solve_batch(self, task: Task) -> None:
        batch.solve(task)
