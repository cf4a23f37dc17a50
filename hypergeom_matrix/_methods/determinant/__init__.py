"""At α = 1, a determinant of scalar functions; and so, for n = 1, any α. All of it is done in balls.

One argument is the case Y = I of two, and equal eigenvalues give rows or columns of derivatives. With the
parameters less n − 1 − u, the scalar function G_u is the u-th derivative of G_0 but for a constant.
"""

import math
from collections import Counter
from fractions import Fraction

import numpy as np

from ..._numbers import balls
from ..._numbers.arithmetic import Arithmetic, Decimals
from ..._numbers.balls import Ball, to_ball
from ..._numbers.exact import Exact, context, modulus, to_complex
from ..._numbers.limits import Budget
from ..._series.forms import Form
from ..._series.series import Series, first_zero
from ..face import Cost, Kind, Method, Plan, Request, Sum
from ..task import Task
from . import scalar
from .expansions import expanded, product_work

_BITS_A_DIGIT = math.log2(10)
_SET_UP = 1e6

Groups = list[tuple[Exact, int]]  # eigenvalues with their multiplicities


class Determinant(Method):
    name = "determinant"
    gives_gradient = True

    def obstacle(self, kind: Kind) -> str:
        return "" if kind.degree is None else "takes no degree"

    def plan(self, form: Form, request: Request, is_first: bool) -> Plan | None:
        series, n = form.series, form.series.n
        if not (is_first and series.is_whole and (n == 1 or (series.alpha == 1 and n <= 1000))):
            return None
        if any(first_zero(b, series.k, n) for b in series.lower):
            return None
        if series.y is not None and any(first_zero(a, series.k, n) and a.real > 0 for a in series.upper):
            return None  # the formula is 0/0
        if request.gradient and 1 in series.x and not series.converges:
            return None
        return Plan(form, request)

    def first_arithmetic(self, plan: Plan, digits: float) -> Arithmetic:
        """A first guess at the working precision, from the gaps between the eigenvalues."""
        loss = 0.0
        for groups in _groups(plan.form.series):
            if len(groups) > 1:
                points = np.array([to_complex(value) for value, _ in groups])
                with np.errstate(all="ignore"):
                    gaps = np.abs(points - points[:, None]) / max(1.0, np.abs(points).max())
                    lost = np.where(gaps > 0, -np.log10(gaps), digits + 20)
                np.fill_diagonal(lost, 0)
                loss += max(0.0, np.nan_to_num(lost @ [m for _, m in groups]).max())
        return Decimals(int(digits + 12 + plan.form.series.n + loss))

    def cost(self, plan: Plan, arithmetic: Arithmetic) -> Cost:
        series, bits = plan.form.series, arithmetic.digits * _BITS_A_DIGIT
        n, (x, y), order = series.n, _groups(series), _order(series)
        # Up to three of the arguments stand for them all, the largest among them.
        x, y = (sorted(groups, key=lambda group: -modulus(group[0])) for groups in (x, y))
        sample = {x[i * len(x) // 3][0] * y[i * len(y) // 3][0] for i in range(3)}
        each = sum(scalar.work(_shifted(series, n - 1, z), bits) for z in sample) / len(sample)
        scalars = sum(min(order, m + k - 1 + plan.request.gradient) for _, m in x for _, k in y)
        products = n * n * (30 + 6 * order) + n**3 * (1 + plan.request.gradient)
        work = _SET_UP + scalars * (each + 5e4) + products * product_work(bits, series.is_complex)
        return Cost(work, (n * n + 50) * (200 + bits) * (1 + series.is_complex))

    def evaluate(self, series: Series, arithmetic: Arithmetic, request: Request, budget: Budget) -> Sum:
        ctx, bits, n = context(), arithmetic.digits * _BITS_A_DIGIT, series.n
        budget.work -= _SET_UP
        with balls.precision(bits) as flint:
            rows = _Rows(series, bits, budget)
            blocks = []
            for x, m in rows.x:
                blocks.append(rows.block(x, m + request.gradient))
                if not all(entry.is_finite() for row in blocks[-1] for entry in row):
                    return Sum(ctx.nan)
            budget.work -= n**3 * (1 + request.gradient) * product_work(bits, series.is_complex)
            kept = [row for block, (_, m) in zip(blocks, rows.x, strict=True) for row in block[:m]]
            matrix = (flint.acb_mat if series.is_complex else flint.arb_mat)(kept)
            value = matrix.det() * rows.constant() / (_vandermonde(rows.x) * _vandermonde(rows.y))
            slopes = _slopes(matrix, [block[-1] for block in blocks], rows.x) if request.gradient else []
        middle, error = balls.midpoint(value), balls.radius(value)
        error += abs(middle) * max(
            (balls.radius(v) / max(1, abs(balls.midpoint(v))) for v in slopes), default=0
        )
        return Sum(middle, error, is_certain=True, gradient=[middle * balls.midpoint(v) for v in slopes])

    def batch_cost(self, task: Task, rival: float) -> float:
        n = sum(task.counts)
        return 3e6 * n if task.alpha == 1 or n == 1 else math.inf


def _groups(series: Series) -> tuple[Groups, Groups]:
    x = [(value, int(m)) for value, m in zip(series.x, series.counts, strict=True)]
    return x, [(Fraction(1), int(series.n))] if series.y is None else list(Counter(series.y).items())


def _order(series: Series) -> int:
    """Of the scalar function's differential equation."""
    return max(len(series.upper), len(series.lower) + 1)


def _shifted(series: Series, u: int, z: Exact) -> Series:
    """G_u(z)."""
    by = series.n - 1 - u
    return scalar.of(tuple(a - by for a in series.upper), tuple(b - by for b in series.lower), z)


def _vandermonde(groups: Groups) -> Ball:
    return math.prod(to_ball(u - v) ** (m * k) for i, (u, m) in enumerate(groups) for v, k in groups[:i])


def _slopes(matrix: Ball, next_rows: list[list[Ball]], groups: Groups) -> list[Ball]:
    """∂ log F / ∂x for one copy of each eigenvalue. Only the last row of its block moves the determinant."""
    inverse, at, slopes = matrix.inv(nonstop=True), -1, []
    for row, (x, m) in zip(next_rows, groups, strict=True):
        at += m
        repulsion = sum(k / to_ball(x - other) for other, k in groups if other != x)
        slopes.append(sum(entry * inverse[j, at] for j, entry in enumerate(row)) - repulsion)
    return slopes


class _Rows:
    """Entry (r, u) of the block for x and y is the coefficient of s^r in (x + s)^u G_u((x + s) y)."""

    def __init__(self, series: Series, bits: float, budget: Budget) -> None:
        self.series, self.bits, self.budget = series, bits, budget
        self.x, self.y = _groups(series)
        count = max(m for _, m in self.x) + max(m for _, m in self.y)
        shifts = [_shifted(series, u, 0) for u in range(max(count, series.n))]
        self._upper = [list(map(to_ball, shift.upper)) for shift in shifts]
        self._lower = [list(map(to_ball, shift.lower)) for shift in shifts]
        #: G_u′ / G_{u+1}
        self._slope = [
            math.prod(a, start=to_ball(1)) / math.prod(b)
            for a, b in zip(self._upper, self._lower, strict=True)
        ]
        self._equations = [self._equation(u) for u in range(count - _order(series))]

    def _equation(self, u: int) -> list[tuple[Ball, Ball]]:
        """The pairs (c_r, d_r) of G_u = Σ_r z^r (c_r − d_r z) G_{u+r+1}, from ∏(θ + b) G′ = ∏(θ + a) G."""
        order = _order(self.series)
        alpha, beta = (expanded(side[u], 0, 1) + [0] * order for side in (self._upper, self._lower))
        scale, pairs = to_ball(1) / math.prod(self._lower[u]), []
        for r in range(order):
            pairs.append((scale * beta[r], scale * alpha[r + 1]))
            scale *= self._slope[u + r + 1]
        return pairs

    def _scalars(self, z: Exact, count: int) -> list[Ball]:
        """G_u(z) for u < count: the last few directly, and the others by the differential equation."""
        series, found, point = self.series, [0] * count, to_ball(z)
        if (degree := _shifted(series, series.n - 1, z).last) is not None:  # later derivatives vanish
            count = min(count, series.n + degree)
        for u in reversed(range(count)):
            if u >= count - _order(series):
                found[u] = scalar.value(_shifted(series, u, z), self.bits, self.budget)
                continue
            for r, (c, d) in reversed(list(enumerate(self._equations[u]))):
                found[u] = found[u] * point + (c - d * point) * found[u + r + 1]
        return found

    def block(self, x: Exact, height: int) -> list[list[Ball]]:
        import flint

        polynomial: type[Ball] = flint.acb_poly if self.series.is_complex else flint.arb_poly
        columns = []
        step, each = polynomial([to_ball(x), 1]), product_work(self.bits, self.series.is_complex)
        self.budget.work -= self.series.n * height * (30 + 6 * _order(self.series)) * each
        for y, width in self.y:
            functions, power, rate = self._scalars(x * y, width + height - 1), polynomial([1]), to_ball(y)
            for u in range(width):
                taylor, scale = [functions[u]], 1
                for r in range(1, height):
                    scale = scale * rate * self._slope[u + r - 1] / r
                    taylor.append(scale * functions[u + r])
                product = power * polynomial(taylor)
                columns.append([product[r] for r in range(height)])
                power = polynomial((power * step).coeffs()[:height])
        return [list(row) for row in zip(*columns, strict=True)]

    def constant(self) -> Ball:
        """From G_u to the Taylor coefficients of G_0, and over the product of its first n. They cancel at Y = I."""
        if len(self.y) == 1:
            return to_ball(1)
        coefficients = [to_ball(1)]
        for u in range(self.series.n - 1):
            coefficients.append(coefficients[-1] * self._slope[u] / (u + 1))
        return math.prod(c for _, m in self.y for c in coefficients[:m]) / math.prod(coefficients)
