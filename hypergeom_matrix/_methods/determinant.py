"""At α = 1, a determinant of scalar functions; and so, for n = 1, any α.

The determinant cancels by many digits, so it is computed in mpmath, whose scalar functions also reach
arguments that no series does.
"""

import math
from fractions import Fraction
from typing import Any

from .._numbers.arithmetic import Arithmetic, Decimals
from .._numbers.exact import Exact, context, modulus, to_complex, to_mp
from .._numbers.limits import Budget
from .._series.forms import Form
from .._series.series import Series, first_zero
from .face import Cost, Kind, Method, Plan, Request, Sum
from .recurrence import single as recurrence
from .task import Task


def applies(series: Series) -> bool:
    if series.degree is not None or not series.is_whole or series.has_hidden_pole or series.n > 1000:
        return False
    if series.n == 1:
        return True
    if series.y is not None and any(first_zero(a, series.k, series.n) for a in series.upper + series.lower):
        return False
    # Beyond 2F1, mpmath is slow near the unit circle.
    is_slow = (
        len(series.upper) > max(2, len(series.lower)) and series.radius > 0.999 and not series.is_polynomial
    )
    return series.alpha == 1 and not is_slow


def first_digits(series: Series, digits: float) -> int:
    """A first guess at the working precision, from the gaps between the eigenvalues."""
    loss = 0.0
    for values in (series.eigenvalues(), series.y or ()):
        points = [to_complex(value) for value in values]
        scale = max([1.0, *map(abs, points)])
        gaps = ([abs(u - v) / scale for j, v in enumerate(points) if j != i] for i, u in enumerate(points))
        loss += max(
            (sum(-math.log10(gap) if 0 < gap < 3 else digits + 20 for gap in row) for row in gaps), default=0
        )
    return int(digits + 15 + series.n + max(loss, 0))


def _lowered(series: Series, z: Any, values: list[Any]) -> list[Any]:
    """Extend F_j = pF1(upper − j; c − j; z) to n shifts by the differential equation, since F_j′ ∝ F_{j−1}."""
    p = len(series.upper)
    for j in range(len(values), series.n):
        upper, c = [to_mp(a - j) for a in series.upper], to_mp(series.lower[0] - j)
        first = 1 - z * (sum(upper) + 1 if p == 2 else p) / c
        second = z * (1 - z * (p // 2)) * context().fprod(a + 1 for a in upper) / (c * (c + 1))
        values.append(first * values[-1] + second * values[-2])
    return values


def cost(series: Series, digits: float) -> float:
    """Steps of work, at the first guess of precision or any other."""
    size = max(map(modulus, series.upper + series.lower), default=0) + min(series.radius, 10 * digits)
    terms = 3 * digits + 3 * size
    if len(series.upper) > len(series.lower):
        slowness = sum(
            m / max(1 - modulus(x) * series.radius / max(map(modulus, series.x)), 1e-4)
            for x, m in zip(series.x, series.counts, strict=True)
        )
        terms *= 10 if len(series.upper) < 3 else slowness / series.n
    scalars = series.n * (2 if recurrence.applies(series) else series.n)
    product = (1 + digits / 100 + (digits / 250) ** 2) * (3 if series.is_complex else 1)
    return 3e7 + (scalars * (5e4 + 600 * terms) + series.n**3 * 1500) * product


def _apart(values: list[Exact], digits: float) -> list[Any]:
    """Equal eigenvalues, moved apart by far less than the digits that are wanted."""
    seen: dict[Exact, int] = {}
    moved = []
    for value in values:
        seen[value] = copy = seen.get(value, -1) + 1
        room = min(1.0, modulus(1 - value) or 1.0)
        moved.append(to_mp(value - copy * Fraction(room) / 10 ** int(digits + 20)))
    return moved


def _determinant(rows: list[list[Any]]) -> Any:
    """Gaussian elimination. mpmath's own gives 0 for a matrix as near singular as these are."""
    result = context().one
    while rows:
        at = max(range(len(rows)), key=lambda i: abs(rows[i][0]))
        pivot, *rest = rows.pop(at)
        if not pivot:
            return context().nan
        result *= -pivot if at % 2 else pivot
        rest = [entry / pivot for entry in rest]
        rows = [[entry - row[0] * other for entry, other in zip(row[1:], rest, strict=True)] for row in rows]
    return result


def _vandermonde(x: list[Any]) -> Any:
    return context().fprod(u - v for i, u in enumerate(x) for v in x[i + 1 :])


def evaluate(series: Series, arithmetic: Arithmetic, request: Request, budget: Budget) -> Sum:
    ctx, n, digits = context(), series.n, int(arithmetic.digits)
    budget.work -= cost(series, digits)

    def scalar(shift: int, z: Any) -> Any:
        upper, lower = ([to_mp(a - shift) for a in side] for side in (series.upper, series.lower))
        return ctx.hyper(upper, lower, z, maxterms=10**5, maxprec=20 * ctx.prec + 4000)

    with ctx.workdps(digits):
        x = _apart(series.eigenvalues(), request.digits)
        try:
            if series.y is None:
                direct = min(n, 2) if recurrence.applies(series) else n
                shifts = (_lowered(series, u, [scalar(j, u) for j in range(direct)]) for u in x)
                rows = [
                    [u ** (n - 1 - j) * f for j, f in enumerate(row)]
                    for u, row in zip(x, shifts, strict=True)
                ]
                factor = 1 / _vandermonde(x)
            else:
                y = _apart(list(series.y), request.digits)
                rows = [[scalar(n - 1, u * v) for v in y] for u in x]
                factor = 1 / (_vandermonde(x) * _vandermonde(y))
                for j in range(1, n):  # 1 / the product of the scalar series' first n coefficients
                    ratio = j * ctx.fprod(to_mp(b - n + j) for b in series.lower)
                    factor *= (ratio / ctx.fprod(to_mp(a - n + j) for a in series.upper)) ** (n - j)
        except (ctx.NoConvergence, ValueError, ZeroDivisionError):
            return Sum(ctx.nan)
        return Sum(_determinant(rows) * factor)


class Determinant(Method):
    name = "determinant"
    is_linear = False

    def obstacle(self, kind: Kind) -> str:
        return "" if kind.degree is None else "takes no degree"

    def plan(self, form: Form, request: Request, is_first: bool) -> Plan | None:
        return Plan(form, request) if is_first and applies(form.series) else None

    def first_arithmetic(self, plan: Plan, digits: float) -> Arithmetic:
        return Decimals(first_digits(plan.form.series, digits))

    def cost(self, plan: Plan, arithmetic: Arithmetic) -> Cost:
        series = plan.form.series
        return Cost(cost(series, arithmetic.digits), series.n**2 * (300 + arithmetic.digits))

    def evaluate(self, series: Series, arithmetic: Arithmetic, request: Request, budget: Budget) -> Sum:
        return evaluate(series, arithmetic, request, budget)

    def batch_cost(self, task: Task, rival: float) -> float:
        return 1e8 if task.alpha == 1 or task.counts == (1,) else math.inf
