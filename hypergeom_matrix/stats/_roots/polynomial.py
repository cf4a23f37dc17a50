"""The smallest root of a real matrix with any scales, where t = a − h is whole.

Its upper tail is etr(−Y) times the terms of etr(Y) whose partitions have no row longer than t. That polynomial is
the limit of 1F1(−t; −t − ε; Y), and the core gives its coefficients once for all points.
"""

import functools
import math
from fractions import Fraction

from ...result import ConvergenceError
from .._core import Ball, Budget, Series, exact_series, least_work, precision, solve, to_ball
from .incomplete import step_work
from .law import Law
from .logs import Logs, from_balls, unknown


def _digits(bits: int) -> float:
    return 0.3 * bits - 24  # so that the first run, which is enough for the bulk of the law, is a short one


def _unit(law: Law) -> Fraction:
    """An x at which no term is small."""
    return 2 * Fraction(law.a) * Fraction(law.scales[0])


def _series(law: Law, bits: int) -> Series:
    t = int(law.a - (law.dim + 1) / 2)
    c = -t - Fraction(1, 2 ** int(3.4 * _digits(bits) + math.log2(law.a * law.dim) + 4))
    y = [_unit(law) / 2 / Fraction(scale) for scale in law.scales]
    return exact_series([-t], [c], 2, y, law.counts, None, t * law.dim).grouped()


@functools.lru_cache(maxsize=16)
def _polynomial(law: Law, bits: int) -> tuple[Ball, float]:
    """And the work that it took. It raises where it fails, so that the failure is not kept."""
    budget = Budget()
    estimate, obstacle = solve(_series(law, bits), "auto", _digits(bits), budget, terms=True)
    if obstacle or estimate is None:
        raise ConvergenceError(obstacle)
    with precision(bits) as flint:
        error = flint.arb(1, 2 * flint.arb(10) ** -_digits(bits))
        terms = [flint.arb(term) * error for term in estimate.terms[1:]]
        return flint.arb_poly([1, *terms]), Budget().work - budget.work


def work(law: Law, bits: int) -> float:
    return least_work(_series(law, bits), _digits(bits), Budget()) + 3 * law.a * law.dim * step_work(bits)


def in_balls(law: Law, x: float, bits: int, budget: Budget) -> Logs:
    try:
        polynomial, spent = _polynomial(law, bits)
    except ConvergenceError:
        budget.work = 0
        return unknown()
    budget.work -= spent
    with precision(bits):
        trace = to_ball(sum(count * y for count, y in zip(law.counts, law.arguments(x), strict=True)))
        u = to_ball(Fraction(x) / _unit(law))
        height, slope, decay = polynomial(u), u * polynomial.derivative()(u), (-trace).exp()
        return from_balls(law, x, height * decay, 1 - height * decay, (trace * height - slope) * decay)
