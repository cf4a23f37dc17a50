"""0F1 at large positive eigenvalues, at a cost that does not grow with them. See docs/methods/bessel.md."""

import math

import numpy as np

from ..._numbers.arithmetic import UNIT, Arithmetic
from ..._numbers.exact import context, to_float, to_mp
from ..._numbers.limits import Budget, current
from ..._series.forms import Form
from ..._series.series import Series
from .. import stiff
from ..face import Cost, Kind, Method, Plan, Request, Sum
from ..task import Task
from . import expansions, ray
from .expansions import LEAST, Rest, exponent, pull

__all__ = ["LEAST", "Bessel", "Rest", "exponent", "pull", "rest"]

#: Up to this log F the series is short, and it keeps the digits of a logarithm near 0.
_SMALL = 100
_PIECE = 2**19  # numbers
_EXPANSION = 100  # the work for each pair of values


def _is_expanded(c: float, k: float, s: np.ndarray, counts: tuple[int, ...], tolerance: float) -> np.ndarray:
    if counts == (1,):
        return np.hypot(c, s[:, 0]) >= LEAST
    return expansions.hankel_error(c, k, s, np.array(counts, float)) <= tolerance


def rest(
    c: float, k: float, s: np.ndarray, counts: tuple[int, ...], budget: Budget, tolerance: float
) -> Rest:
    """For rows of values s ≥ 0, and c > k(m − 1). The budget is for each row.

    An expansion serves where it meets the tolerance, or where the ray is beyond the budget. A row that neither
    reaches has an infinite error.
    """
    found = Rest(np.zeros(len(s)), np.zeros(s.shape), np.zeros(s.shape), np.full(len(s), math.inf))

    def put(rows: np.ndarray, part: Rest) -> None:
        for whole, values in zip(found, part, strict=True):
            whole[rows] = values

    (work, memory), allowed = ray.cost(k, counts), budget.work
    has_ray = work <= allowed and memory <= budget.memory
    is_expanded = _is_expanded(c, k, s, counts, tolerance if has_ray else 0.01)
    rows, step = np.flatnonzero(is_expanded), 1 + _PIECE // (20 + len(counts) ** 2)
    for start in range(0, len(rows), step):
        piece, copies = rows[start : start + step], np.array(counts, float)
        put(
            piece,
            expansions.debye(c, s[piece]) if counts == (1,) else expansions.hankel(c, k, s[piece], copies),
        )
    rows, step = np.flatnonzero(~is_expanded & has_ray), 1 + int(100 * _PIECE // min(memory, 1e300))
    for start in range(0, len(rows), step):
        part, spent = ray.solve(c, k, s[rows[start : start + step]], counts, allowed)
        put(rows[start : start + step], part)
        budget.work = min(budget.work, allowed - spent)
    found.error[~np.isfinite(found.log + found.error)] = math.inf
    return found


def _rounded(series: Series) -> tuple[float, float, np.ndarray, tuple[int, ...]]:
    s = 2 * np.sqrt([[to_float(x) for x in series.x]])
    return to_float(series.lower[0]), to_float(series.k), s, tuple(map(int, series.counts))


def _cost(c: float, k: float, s: np.ndarray, counts: tuple[int, ...], rtol: float) -> Cost:
    tolerance = max(rtol / 10, UNIT / 2 * (exponent(c, s) @ counts).min())
    if _is_expanded(c, k, s, counts, tolerance).all():
        return Cost(_EXPANSION * (4 + len(counts) ** 2), 60 * len(counts) ** 2)
    work, memory = ray.cost(k, counts)
    return Cost(30 * _EXPANSION, 0) if counts == (1,) else Cost(work + stiff.SETUP / len(s), memory)


class Bessel(Method):
    name = "bessel"
    gives_gradient = True

    def obstacle(self, kind: Kind) -> str:
        is_served = (kind.p, kind.q) == (0, 1) and not kind.has_y and kind.degree is None
        return "" if is_served else "is for the whole of 0F1, of one argument"

    def plan(self, form: Form, request: Request, is_first: bool) -> Plan | None:
        series = form.series
        if series.is_complex or min(series.x) < 0 or not _SMALL < series.radius < math.inf:
            return None
        c, k, s, counts = _rounded(series)
        is_ordinary = k * (series.n - 1) + 1e-3 * (k + 1e-6) < c < 1e150 and series.n < 1e5
        return Plan(form, request) if is_ordinary and exponent(c, s[0]) @ counts > _SMALL else None

    def cost(self, plan: Plan, arithmetic: Arithmetic) -> Cost:
        if arithmetic.digits > 16 or plan.request.digits > 14 + math.log10(1 + plan.form.series.radius) / 2:
            return Cost(math.inf, math.inf)
        return _cost(*_rounded(plan.form.series), 10**-plan.request.digits)

    def evaluate(self, series: Series, arithmetic: Arithmetic, request: Request, budget: Budget) -> Sum:
        ctx, (c, k, s, counts) = context(), _rounded(series)
        size = exponent(c, s[0]) @ counts
        found = rest(c, k, s, counts, budget, max(10**-request.digits / 10, UNIT / 2 * size))
        if found.error[0] == math.inf:
            return Sum(ctx.nan)
        with ctx.extradps(int(math.log10(size))):
            order = to_mp(series.lower[0])
            roots = [2 * to_mp(x) / (ctx.sqrt(order**2 + 4 * to_mp(x)) + order) for x in series.x]
            leading = ctx.fdot(counts, (2 * root - order * ctx.log1p(root / order) for root in roots))
            value = ctx.exp(leading + found.log.item())
        slopes = [value * slope for slope in found.slopes[0].tolist() if request.gradient]
        return Sum(value, value * found.error.item(), is_certain=True, gradient=slopes)

    def batch_cost(self, task: Task, rival: float) -> float:
        if task.extent is None or task.lower[0] * task.alpha <= sum(task.counts) - 1:
            return math.inf
        if not _SMALL**2 / 4 < task.x.max() < math.inf or task.x.min() < 0:
            return math.inf
        return _cost(task.lower[0], 1 / task.alpha, 2 * np.sqrt(task.x), task.counts, task.rtol).work

    def solve_batch(self, task: Task) -> None:
        (c,), budget = task.lower, Budget()
        budget.work = min(task.work, current.get().work)
        s = 2 * np.sqrt(
            task.x.astype(np.longdouble)
        )  # where those are longer, the exponent is rounded only once
        leading = exponent(c, s) @ task.counts
        tolerance = max(task.rtol / 10, UNIT / 2 * float(leading.min()))
        found = rest(c, 1 / task.alpha, s.astype(float), task.counts, budget, tolerance)
        error = found.error + 4 * np.finfo(s.dtype).eps * leading + UNIT * np.minimum(leading, 745)
        task.gradient[:] = found.slopes if task.has_gradient else 0
        task.write(np.where(leading > 1, leading + found.log, math.nan).astype(float), error.astype(float))
