"""Butler and Wood's Laplace approximations."""

import math

import numpy as np

from ..._numbers.arithmetic import Arithmetic
from ..._numbers.exact import context, to_complex, to_float
from ..._numbers.limits import Budget
from ..._series.series import Series
from ...result import ConvergenceError
from ..face import Kind, Method, Request, Sum
from ..task import Task
from . import estimates
from .formula import log_value

_REFUSAL = (
    "the Laplace approximation does not apply here: it needs real parameters and eigenvalues, c > (n − 1)/2, "
    'and a real saddle point, which is lost where the function oscillates; use method="auto"'
)


class Laplace(Method):
    name = option = "laplace"
    is_exact = False
    gives_gradient = True

    def obstacle(self, kind: Kind) -> str:
        if kind.q != 1 or kind.p > 2 or kind.has_y:
            return "is for 0F1, 1F1 and 2F1 of one argument"
        if kind.alpha != 2:
            return "is for alpha=2 only"
        return "" if kind.degree is None else "sums no series, so it takes no degree"

    def evaluate(self, series: Series, arithmetic: Arithmetic, request: Request, budget: Budget) -> Sum:
        ctx, x, parameters = (
            context(),
            np.array([list(map(to_complex, series.x))]),
            series.upper + series.lower,
        )
        is_noise = np.abs(x.imag).max(initial=0) <= 1e-6 * np.abs(x).max(initial=0)  # of a defective matrix
        if not is_noise or any(value.imag for value in parameters):
            raise ConvergenceError(_REFUSAL)
        *upper, c = map(to_float, parameters)
        problem = tuple(upper), c, x.real.copy(), np.array(series.counts, float)
        if not math.isfinite(logarithm := float(log_value(*problem)[0])):
            raise ConvergenceError(_REFUSAL)
        value, slopes = (
            ctx.exp(logarithm),
            estimates.gradient(*problem)[0].tolist() if request.gradient else [],
        )
        error = ctx.expm1(float(estimates.log_error(*problem)[0]))
        return Sum(value, 0, value * error, gradient=[value * s for s in slopes])

    def batch_cost(self, task: Task, rival: float) -> float:
        return len(task.counts) if all(map(math.isfinite, task.upper + task.lower)) else math.inf

    def solve_batch(self, task: Task) -> None:
        problem = task.upper, task.lower[0], task.x, np.array(task.counts, float)
        logarithms = log_value(*problem)
        if len(task.upper) == 2 and not task.x.max() < 1:
            logarithms[task.x.max(axis=1) >= 1] = math.nan
        if task.has_gradient:
            task.gradient[:] = estimates.gradient(*problem)
        error = np.expm1(estimates.log_error(*problem)) if task.wants_error else 0
        task.write(logarithms, error, is_exact=False)
