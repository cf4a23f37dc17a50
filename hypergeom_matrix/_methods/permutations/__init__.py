"""0F0 of two arguments, from one number for each way to match their eigenvalues. See docs/methods/permutations.md."""

import math
from fractions import Fraction

import numpy as np

from ..._numbers.arithmetic import UNIT, Arithmetic
from ..._numbers.exact import context, modulus, to_complex, to_float, to_mp
from ..._numbers.limits import Budget
from ..._series.forms import Form
from ..._series.series import Series
from ..face import Cost, Kind, Method, Plan, Request, Sum
from ..task import Task
from . import ray, recurrence
from .tables import Matching, measure

_MOST_VALUES = 1000
_MOST_STATES = 1e7
_SECOND_RUN = 8  # the cost of the series in doubles, with the run that measures its error


def _matching(series: Series) -> Matching:
    return Matching.of(series.eigenvalues(), series.y or ())


def _radius(matching: Matching) -> float:
    """About the largest product ⟨wx, y⟩ after their shift, without listing them."""
    x, y = (
        np.repeat([to_complex(value - values[counts.index(max(counts))]) for value in values], counts)
        for values, counts in ((matching.x, matching.rows), (matching.y, matching.columns))
    )
    if x.imag.any() or y.imag.any():
        return float(np.sort(np.abs(x)) @ np.sort(np.abs(y)))
    return float(x.real @ (y.real - y.real[::-1]))


def _is_served(matching: Matching) -> bool:
    """A multiple of the identity has a closed form."""
    states, _ = measure(matching.rows, matching.columns)
    sizes = map(modulus, matching.x + matching.y)
    return 1 < states < _MOST_STATES and max(sizes) < 1e300 and 1e-300 < _radius(matching) < 1e300


def _takes_ray(series: Series, arithmetic: Arithmetic) -> bool:
    if arithmetic.digits > 16 or series.is_complex:
        return False
    matching = _matching(series)
    by_ray = ray.cost(matching.rows, matching.columns, to_float(series.k)).work
    return by_ray < _SECOND_RUN * recurrence.effort(matching, _radius(matching), 16).steps


class Permutations(Method):
    name = "permutations"
    gives_gradient = True

    def obstacle(self, kind: Kind) -> str:
        is_served = kind.p == kind.q == 0 and kind.has_y and kind.degree is None
        return "" if is_served else "is for the whole of 0F0, of two arguments"

    def plan(self, form: Form, request: Request, is_first: bool) -> Plan | None:
        is_served = is_first and form.series.n <= _MOST_VALUES and _is_served(_matching(form.series))
        return Plan(form, request) if is_served else None

    def cost(self, plan: Plan, arithmetic: Arithmetic) -> Cost:
        series, matching = plan.form.series, _matching(plan.form.series)
        if _takes_ray(series, arithmetic):
            return ray.cost(matching.rows, matching.columns, to_float(series.k))
        work, memory = recurrence.effort(matching, _radius(matching), arithmetic.digits).cost(arithmetic)
        return Cost(work + 3e4 * measure(matching.rows, matching.columns)[0] + 1e6, memory)

    def evaluate(self, series: Series, arithmetic: Arithmetic, request: Request, budget: Budget) -> Sum:
        ctx, matching = context(), _matching(series)
        if _takes_ray(series, arithmetic):
            by_ray = ray.solve(matching, to_float(series.k), budget)
            if not math.isfinite(by_ray.error + by_ray.log_rest):
                return Sum(ctx.nan)
            with ctx.extraprec(abs(int(by_ray.top)).bit_length()):
                value = ctx.exp(to_mp(by_ray.top) + float(by_ray.log_rest))
            error = float(min(by_ray.slope_error, 1) if request.gradient else by_ray.error)
            found = Sum(
                value, value * error, is_certain=True, gradient=[value * v for v in by_ray.slopes.tolist()]
            )
        else:
            found = recurrence.evaluate(matching, series.k, arithmetic, request.gradient, budget)
        slopes = dict(zip(matching.x, found.gradient, strict=False))
        found.gradient = [slopes[x] for x in series.x] if request.gradient and slopes else []
        return found

    def batch_cost(self, task: Task, rival: float) -> float:
        n = sum(task.counts)
        if task.extent is None or task.y is None or not 1 < n <= _MOST_VALUES:
            return math.inf
        rows, columns = (
            np.unique(side, return_counts=True)[1] for side in (task.x[0].repeat(task.counts), task.y[0])
        )
        return ray.cost(tuple(rows.tolist()), tuple(columns.tolist()), 1 / task.alpha).work

    def solve_batch(self, task: Task) -> None:
        assert task.y is not None
        logs, errors = np.full((2, len(task.x)), math.nan)
        for row in np.flatnonzero(np.isfinite(task.x).all(axis=1) & np.isfinite(task.y).all(axis=1)):
            x, y = (
                list(map(Fraction, side.tolist())) for side in (task.x[row].repeat(task.counts), task.y[row])
            )
            matching, budget = Matching.of(x, y), Budget()
            work, memory = ray.cost(matching.rows, matching.columns, 1 / task.alpha)
            budget.work = min(budget.work, task.work)
            if (
                _is_served(matching)
                and _radius(matching) > 1
                and work <= budget.work
                and memory <= budget.memory
            ):
                found = ray.solve(matching, 1 / task.alpha, budget)
                if math.isfinite(found.log_rest):
                    logs[row] = to_float(found.top + Fraction(found.log_rest))
                errors[row] = found.slope_error if task.has_gradient else found.error
                if task.has_gradient:
                    task.gradient[row] = found.slopes[
                        [matching.x.index(value) for value in task.x[row].tolist()]
                    ]
        task.write(logs, errors + UNIT * np.minimum(np.abs(logs), 745))
