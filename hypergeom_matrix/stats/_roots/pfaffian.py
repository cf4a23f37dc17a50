"""Equal scales: the cdf as a Pfaffian of incomplete integrals, by de Bruijn's identity, as in Chiani (2014, 2016).

With f_i = t^i w(t) and I_i its integral from 0, the entries are A_ij = ∫ (I_i f_j − I_j f_i) from 0 to y.
The matrix is very ill-conditioned, so it is built twice in long decimals, and one run measures the other.
"""

import math
from decimal import Decimal
from typing import Any

from ..._numbers.exact import context
from ..._numbers.limits import Budget
from . import ensemble
from .decimals import precision, step_cost, to_mp
from .incomplete import Weight, lower_moments
from .law import Law
from .logs import Logs, from_cdf, unknown

_GUARD = 30  # digits that the second run has beyond the first


def _digits(law: Law, x: float) -> int:
    """A fit to what is lost: more as the roots crowd together, and more again below their mean."""
    (y,) = law.arguments(x)
    mean = (law.a + law.dim) / (1 if law.b is None else law.a + law.b + law.dim)
    below = max(0.0, math.log10(mean) - math.log10(y.numerator) + math.log10(y.denominator))
    ratio, squeeze = law.a / law.dim, 1 - 10**-below
    crowding = 1 + ratio * (1 + (0 if law.b is None else 2 * law.a / law.b) + 3 * ratio * squeeze**2)
    return 10 * int(3.5 + law.dim * (1.1 + math.log10(crowding) + below) / 10)


def _work(m: int, digits: float) -> float:
    return (m**3 / 6 + 4 * m**2 + 30 * digits) * (step_cost(digits) + step_cost(digits + _GUARD))


def work(law: Law, x: float) -> float:
    return _work(law.dim, _digits(law, x))


def _rows(w: Weight, m: int) -> list[list[Decimal]]:
    """The upper triangle of A, bordered by the columns I and f. For odd m it starts with I = 1 and f = 0."""
    single = lower_moments(w, m)
    if w.q is None:
        squared = lower_moments(w._replace(p=2 * w.p, y=2 * w.y), 2 * m)
        squared = [moment / 2**k for k, moment in enumerate(squared)]
    else:
        squared = lower_moments(w._replace(p=2 * w.p, q=2 * w.q), 2 * m)
    powers = [w.y**j for j in range(m)]
    rows = [[*single, Decimal(1), Decimal(0)]] if m % 2 else []
    for i in range(m):
        entry, row = Decimal(0), []
        for j in range(i, m - 1):
            entry = ((w.p + j) * entry - single[i] * powers[j] + 2 * squared[i + j]) / w.divisor(j)
            row.append(entry)
        rows.append([*row, single[i], powers[i]])
    return [*rows, [Decimal(0)]]


def _eliminate(rows: list[list[Decimal]]) -> tuple[Decimal, Decimal]:
    """The Pfaffian, and its logarithmic derivative, which the border gives since A' = I f' − f I'.

    Every leading Pfaffian is a probability, so no pivot vanishes.
    """
    pfaffian = Decimal(1)
    while len(rows) > 1:
        (pivot, *first), second, *rows = rows
        pfaffian *= pivot
        second = [entry / pivot for entry in second]
        for i, row in enumerate(rows):
            u, v = first[i], second[i]
            row[:] = [e + v * s - u * t for e, s, t in zip(row, first[i + 1 :], second[i + 1 :], strict=True)]
    return pfaffian, -rows[0][0]


def _run(law: Law, x: float, digits: int) -> tuple[Any, Any]:
    ctx = context()
    with precision(digits):
        w = ensemble.weight(law, x)
        pfaffian, slope = map(to_mp, _eliminate(_rows(w, law.dim)))
        if not pfaffian > 0:
            return ctx.nan, ctx.nan
        log_cdf = ctx.log(pfaffian) + law.dim * w.log_boundary() - ensemble.log_partition(w, law.dim)
    return log_cdf, slope * ensemble.stretch(law, x)


def evaluate(law: Law, x: float, budget: Budget) -> Logs:
    """The cdf to 25 digits or more, which is enough for upper tails down to where `isotropic_tail` is exact."""
    ctx, digits = context(), _digits(law, x)
    while (needed := _work(law.dim, digits)) <= budget.work and law.dim**2 * (digits + 200) <= budget.memory:
        budget.work -= needed
        with ctx.workdps(ensemble.LOG_DIGITS):
            (rough, rough_slope), (log_cdf, slope) = (_run(law, x, digits + more) for more in (0, _GUARD))
            drift = abs(log_cdf - rough) + abs(slope - rough_slope) * x / (1 + abs(slope) * x)
            if drift < 1e-5:
                error = (drift + ctx.mpf(10) ** -20) * ctx.mpf(10) ** (8 - _GUARD)
                return from_cdf(log_cdf, error, slope, error * (abs(slope) + ensemble.stretch(law, x)))
        digits += 10 * (digits // 20)
    return unknown()
