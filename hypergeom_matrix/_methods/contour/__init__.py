"""1F1(1/α; c; X), and any scalar 1F1, as a contour integral, whose cost is the same at every size of X."""

import itertools
import math
from fractions import Fraction

import numpy as np

from ..._numbers.arithmetic import UNIT, Arithmetic
from ..._numbers.exact import Long, context, to_float, to_mp
from ..._numbers.limits import Budget
from ..._series.forms import Form
from ..._series.series import Series
from ..face import Cost, Kind, Method, Plan, Request, Sum
from ..task import Task
from . import rule

#: Up to this radius the series is short, and it keeps the digits of a logarithm near 0.
_SMALL = 30
#: What it asks for a row whose terms may cancel, so that the series has its turn first.
_DOUBTFUL = 1e6
_LONG_FACTOR = 1e5  # the work of one factor at one node, in mpmath


def _points(series: Series) -> tuple[list[Fraction], list[Fraction]]:
    """The singular points and their weights: the eigenvalues, and then 0 with the rest of c."""
    weights = [series.upper[0] * count for count in series.counts]
    return [*series.x, Fraction(0)], [*weights, series.lower[0] - sum(weights)]


def _in_doubles(points: list[Fraction], weights: list[Fraction], gradient: bool) -> Sum:
    """The points are rounded after the shift, which changes nothing but a factor."""
    top = max(x for x, w in zip(points, weights, strict=True) if w)
    x, w = np.array([to_float(x - top) for x in points]), np.array(list(map(to_float, weights)))
    found, ctx = rule.integrate(x, w, gradient), context()
    with ctx.extraprec(abs(int(top)).bit_length()):
        value = ctx.exp(to_mp(top) + found.log_rest.item())
    slopes = [value * share for share in found.shares[0].tolist()]
    return Sum(value, value * found.error.item(), is_certain=True, gradient=slopes)


def _in_long(points: list[Fraction], weights: list[Fraction], digits: float, budget: Budget) -> Sum:
    """The same rule, with a step that shrinks as the digits grow."""
    ctx, top = context(), max(x for x, w in zip(points, weights, strict=True) if w)
    kept = [(top - x, w) for x, w in zip(points, weights, strict=True) if w]
    half, rough = (np.array([to_float(v) for v in side]) for side in zip(*kept, strict=True))
    saddle, width = rule.saddle_point(half / 2, rough, int(np.lexsort((-rough, half))[0]))
    with ctx.workdps(int(digits + math.log10(1 + np.abs(rough).sum())) + 10):
        factors, least = (
            [(saddle + to_mp(rate), to_mp(w)) for rate, w in kept],
            ctx.mpf(10) ** -int(digits + 2),
        )
        step, lean = ctx.mpf(2 * math.pi * rule.ANGLE / (math.log(10) * (digits + 3))), ctx.mpf(rule.ANGLE)
        log_scale = ctx.loggamma(to_mp(sum(weights, Fraction(0))))
        rows: list[list[Long]] = []  # at each node, the term of Φ and those of its derivatives
        for j in itertools.count():
            angle = ctx.mpc(-lean, j * step)
            shift = width * (ctx.sin(angle) + ctx.sin(lean))
            log = log_scale + saddle + shift - ctx.fsum(w * ctx.log(z + shift) for z, w in factors)
            term = ctx.exp(log) * ctx.cos(angle) * width * step / ctx.pi / (1 if j else 2)
            rows.append([term.real, *((w * term / (z + shift)).real for z, w in factors)])
            budget.work -= _LONG_FACTOR * (len(factors) + 3) * (1 + digits / 100) ** 1.5
            if budget.work < 0:
                return Sum(ctx.nan)
            if not j:
                peak = abs(term)
            elif abs(term) < least * peak and -shift.real > saddle - rough[rough < 0].sum():
                break
        sums, error = [ctx.fsum(column) for column in zip(*rows, strict=True)], ctx.zero
        for total, column in zip(sums, zip(*rows, strict=True), strict=True):
            coarse = abs(2 * ctx.fsum(column[::2]) / total - 1)
            error = max(error, 3 * coarse**2 + least * ctx.fsum(column, absolute=True) / abs(total))
        with ctx.extraprec(abs(int(top)).bit_length()):
            value, *parts = (total * ctx.exp(to_mp(top)) for total in sums)
    slopes = [parts.pop(0) if w else ctx.zero for w in weights]
    return Sum(value, abs(value) * error, is_certain=True, gradient=slopes)


def _form(task: Task) -> tuple[float, int] | None:
    """The weight of an eigenvalue, and the sign that the argument takes: −1 in Kummer's form."""
    (a,), (c,), k, n = task.upper, task.lower, 1 / task.alpha, sum(task.counts)
    is_dyadic = math.frexp(k)[0] == 0.5
    if not (0 < c < math.inf and 0 < a < math.inf):
        return None
    if n == 1 or (a == k and (is_dyadic or abs(c - n * k) > 0.01 * c)):
        return a, 1
    return (k, -1) if is_dyadic and math.fsum((c, -a, -k)) == 0 else None


class Contour(Method):
    name = "contour"
    gives_gradient = True

    def obstacle(self, kind: Kind) -> str:
        is_served = (kind.p, kind.q) == (1, 1) and not kind.has_y and kind.degree is None
        return "" if is_served else "is for the whole of 1F1, of one argument"

    def plan(self, form: Form, request: Request, is_first: bool) -> Plan | None:
        series = form.series
        if series.is_complex or not series.is_whole or not _SMALL < series.radius < math.inf:
            return None
        (a,), (c,) = series.upper, series.lower
        return (
            Plan(form, request)
            if 0 < c < 1e100 and (a == series.k or series.n == 1 and 0 < a < 1e100)
            else None
        )

    def cost(self, plan: Plan, arithmetic: Arithmetic) -> Cost:
        points, digits = len(plan.form.series.x) + 1, arithmetic.digits
        if digits < 16:
            return Cost(rule.work(points, False), 100 * points)
        nodes = digits * (4 + math.log(digits))
        work = nodes * _LONG_FACTOR * (points + 3) * (1 + digits / 100) ** 1.5
        return Cost(work, nodes * points * (200 + digits))

    def evaluate(self, series: Series, arithmetic: Arithmetic, request: Request, budget: Budget) -> Sum:
        if arithmetic.digits < 16:
            found = _in_doubles(*_points(series), request.gradient)
        else:
            found = _in_long(*_points(series), arithmetic.digits, budget)
        slopes = zip(found.gradient, series.counts if request.gradient else (), strict=False)
        found.gradient = [slope / int(count) for slope, count in slopes]
        return found

    def batch_cost(self, task: Task, rival: float) -> float:
        form, c = _form(task), task.lower[0]
        if form is None:
            return math.inf
        weight, rest = form[0], c - form[0] * sum(task.counts)
        if (
            weight < 0.25
            or c > 2000
            or (rest and rest < 0.25 and not (form[1] * task.x > 0).any(axis=1).all())
        ):
            return _DOUBTFUL
        return rule.work(len(task.counts) + 1, c <= rule.TABULATED and 2 * c % 1 == 2 * weight % 1 == 0)

    def solve_batch(self, task: Task) -> None:
        form, counts = _form(task), np.array(task.counts, float)
        assert form is not None
        weight, sign = form
        weights = np.append(weight * counts, task.lower[0] - weight * counts.sum())
        found = rule.integrate(
            np.hstack([sign * task.x, np.zeros((len(task.x), 1))]), weights, task.has_gradient
        )
        top, shares, error = found.top, found.shares, found.error
        if (
            sign < 0
        ):  # add the trace to the top point, and subtract each share from 1, so that neither cancels
            is_top = np.arange(len(weights)) == (top[:, None] == -task.x).argmax(axis=1)[:, None]
            is_top &= top[:, None] != 0
            terms = task.x * (counts - is_top[:, :-1])
            top, error = terms.sum(axis=1), error + UNIT * np.abs(terms).sum(axis=1) * (len(counts) > 2)
            if task.has_gradient:
                is_top = np.arange(len(weights)) == shares.argmax(axis=1)[:, None]
                others = np.where(is_top, 0, shares)
                shares = np.where(is_top, others.sum(axis=1)[:, None], 1 - shares)
                spread = np.where(is_top, np.abs(others).sum(axis=1)[:, None], np.abs(found.shares))
                shares[:, :-1] += counts - 1
                error = error + found.error * np.abs(spread / shares)[:, :-1].max(axis=1)
        task.gradient[:] = shares[:, :-1] / counts if task.has_gradient else 0
        log_value = np.where(np.isfinite(task.x).all(axis=1), top + found.log_rest, math.nan)
        error = error + UNIT * np.minimum(np.abs(log_value), 745)  # of its exponential
        task.write(np.where(np.abs(task.x).max(axis=1) > 1, log_value, math.nan), error)
