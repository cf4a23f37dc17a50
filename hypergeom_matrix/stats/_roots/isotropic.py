"""Equal scales: a recurrence over the number of roots, in ball arithmetic. Symbols are those of docs/methods/roots.md.

In the polynomials that are orthogonal for the squared weight *up to y*, de Bruijn's Pfaffian has three terms.
Their coefficients are carried as shortfalls from those of the whole support, so the upper tail never cancels.
For the smallest root the line is reflected, and the tails change places.
"""

import itertools
import math
from collections.abc import Iterator, Sequence

import numpy as np

from .._core import Ball, Budget, precision, to_ball
from . import incomplete
from .doubles import UNIT, Doubles
from .incomplete import FUNCTIONS, Cut, step_work
from .law import Law
from .logs import SF, Logs, better, from_balls, from_bounds, unknown

_STEPS = 50  # operations for each root
_FLOOR = -300.0  # the logarithm of the least density whose square doubles hold with room to spare


def _laws(
    law: Law, p: Ball, q: Ball | None, y: Ball, single: Cut, squared: Cut
) -> Iterator[tuple[Ball, Ball, Ball]]:
    """F, S = 1 − F and the density D of the position, for 1, 2, … roots, in either kind of ball."""
    inner, outer = (1, 0) if law.is_smallest else (0, 1)
    e, kappa = (0, 1) if q is None else (1, p + q)
    first = single if law.alpha == 2 else squared
    older, (F, S, D) = (1, 0, 0), (first[inner], first[outer], first.density)
    yield F, S, D
    H, G, R = squared[inner], squared[outer], squared.density / squared[inner]  # G = 1 − H
    zeta = (squared.log_density - 2 * single.log_density).exp()
    U = zeta * D / 2
    # b, W and A belong to the whole support, and beta, omega and gamma are their shortfalls.
    b_sum = beta_sum = W = omega = A = gamma = back = 0
    for k in itertools.count():
        b, beta = (p + k - b_sum) / kappa, (R / 2 - beta_sum) / kappa
        rho = (b - y if law.is_smallest else y - b) + beta - back
        if law.alpha == 2:
            slope, dropped = (kappa - e) * back - kappa * rho + R / 2, U * F
            newer = (
                H * older[0] - dropped,
                older[1] + G * older[0] + dropped,
                H * (R * older[0] + older[2]) - slope * dropped - U * D,
            )
            older, (F, S, D) = (F, S, D), newer
            yield F, S, D
        W, omega = W + b, omega - beta if law.is_smallest else omega + beta
        if e:
            b_sum, beta_sum = b_sum + b, beta_sum + beta
            W, omega = W - b * b - 2 * A, omega - beta * (2 * b - beta) - 2 * gamma
        A, gamma = W / (2 * kappa + e), (omega + R * rho) / (2 * kappa + e)
        H, G = H * (1 - gamma / A), G + H * gamma / A
        back, growth = (A - gamma) / rho, 2 / (kappa * zeta * A)
        R, U, zeta, kappa = R * rho / back, U * rho * growth, 2 * growth / kappa, kappa + e
        if law.alpha == 1:
            F, S, D = F * H, S + F * G, (D + F * R) * H
            yield F, S, D


def first_bits(law: Law, x: float) -> int:
    """Enough to hold the exponent of the weight."""
    return 64 * int(2.7 + max(math.log2(law.a + 1), math.log2(x) - math.log2(law.scales[0])) / 64)


def work(law: Law, bits: int) -> float:
    return (_STEPS * law.dim + 2 * FUNCTIONS) * step_work(bits)


def in_balls(law: Law, x: float, bits: int, budget: Budget) -> Logs:
    """If the bits run out on the way, F for fewer roots is still an upper bound."""
    with precision(bits) as flint:
        (exact,), offset = law.arguments(x), flint.arb(law.dim - 1) / 2
        p, q = law.a - offset, None if law.b is None else law.b - offset
        y, rest = to_ball(exact * law.alpha / 2 if q is None else exact), to_ball(1 - exact)
        single = incomplete.in_balls(p, q, y, rest, bits, budget)
        q2, y2 = (None, 2 * y) if q is None else (2 * q, y)
        is_one_integral = law.dim == 1 and law.alpha == 2
        squared = single if is_one_integral else incomplete.in_balls(2 * p, q2, y2, rest, bits, budget)
        ceiling = flint.arb(1)
        for values in itertools.islice(_laws(law, p, q, y, single, squared), law.dim):
            budget.work -= _STEPS * step_work(bits)
            if not (values[0] > 0 and budget.work > 0):
                slope = law.slope_bound(float(ceiling.log().upper()))
                values = ceiling.union(0), flint.arb(math.nan), (ceiling * slope).union(0)
                break
            ceiling = values[0]
        return from_balls(law, x, *values)


def log_upper_bound(law: Law, x: float, budget: Budget) -> float:
    """Of the upper tail; close to it wherever that is small."""
    bits = first_bits(law, x)
    logs = in_balls(law, x, bits, budget) if work(law, bits) < budget.work else unknown()
    return float(np.fmin(logs[:, SF].sum(), 0))


def in_doubles(laws: Sequence[Law], x: np.ndarray, budget: Budget) -> Logs:
    """A point for each law. They differ only in their degrees of freedom, dimensions and scales."""
    law = laws[0]
    a, b, dim, scale = np.array([(law.a, law.b or 0, law.counts[0], law.scales[0]) for law in laws]).T
    p, q = a - (dim - 1) / 2, None if law.b is None else b - (dim - 1) / 2
    y, rest = np.array([x, scale * (1 - x)]) / (2 * scale if q is None else x + scale * (1 - x))
    single = incomplete.in_doubles(p, q, y, rest, _FLOOR, budget)
    q2, y2 = (None, 2 * y) if q is None else (2 * q, y)
    squared = incomplete.in_doubles(2 * p, q2, y2, rest, 2 * _FLOOR, budget)
    found = _laws(law, Doubles(p), q, Doubles(y, 3 * UNIT * y), single, squared)
    lifts = [np.maximum(k * _FLOOR - cut.log_density.mid, 0) for k, cut in ((1, single), (2, squared))]
    lift, is_lifted = lifts[2 - law.alpha], np.any(lifts, axis=0)
    (mid, radius), bound = np.empty((2, 3, len(x))), np.full((len(x), 3), math.nan)
    for m, values in zip(range(1, int(dim.max()) + 1), found, strict=False):
        np.copyto(mid, [value.mid for value in values], where=dim == m)
        np.copyto(radius, [value.radius for value in values], where=dim == m)
        ceiling = np.log(values[0].mid + values[0].radius)
        if m == 1:
            bound[:, 0] = np.where(ceiling < -1, ceiling - lift, ceiling)
        np.fmin(bound[:, 0], ceiling, out=bound[:, 0], where=(dim >= m) & ~is_lifted)
    log_upper, width = np.log(mid + radius).T, (2 * radius / (mid + radius)).T
    # While S is negligible, it and D are in proportion to the density, and so the lift can be undone.
    width[is_lifted & ~(log_upper[:, 1] < -50)] = math.nan
    log_upper[:, 1:] -= lift[:, None]
    return better(from_bounds(law, x, log_upper, width), from_bounds(law, x, bound, np.ones(width.shape)))
