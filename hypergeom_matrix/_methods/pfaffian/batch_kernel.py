"""One leg for many real arguments, a block of vector lanes at a time. Logarithms are summed in double-doubles."""

import math
from typing import Any

from ..._numbers.compile import generic
from ..._numbers.ops import below, fma, part, size, views, where, wide, zero
from .kernel import SCALE, christoffel, eliminate, forward, multiply_into

_LN2, _LN2_LOW = math.log(2), 2.3190468138462996e-17
TERMS = 21  # of the series of atanh, for 32 digits


@generic
def _log(mantissa: Any, exponent: Any, reciprocals: Any) -> Any:
    """For a mantissa from 1 to 2."""
    is_high = below(math.sqrt(2), size(mantissa))
    near_one = mantissa * (wide(1.0) - 0.5 * is_high)
    u = (near_one - 1) / (near_one + 1)
    square, total = u * u, 0 * u
    for j in range(TERMS - 1, -1, -1):
        total = fma(total, square, reciprocals[j])
    return 2 * u * total + (wide(_LN2) + _LN2_LOW) * (exponent + is_high)


@generic
def run(lanes: Any, shared: Any, work: Any, out: Any, sizes: Any, first: int, stop: int) -> None:
    """Add the leg's part to the logarithms, signs and gradients of these blocks.

    A lane's J is cut after its own last row, and has its own scale. `power` is 0, or the e of
    `route.elementary` if the anchor's value is to be added too. A sign of 0 is a failure.
    """
    xs, cuts, constants = views(lanes)
    beta_0, gamma_0, weights, power, reciprocals, shares, slot_of, group_of, rows_of = views(shared)
    x, beta, gamma, chi, M, vectors, last, ratio, exponent, product = views(work)
    logs, signs, gradients = views(out)
    groups, n, pad, pairs, slots, sums, sets, target, p = sizes
    omega, inverse, tau, rho = (
        vectors,
        part(vectors, groups),
        part(vectors, 2 * groups),
        part(vectors, 3 * groups),
    )
    u, v, a, e = part(rho, groups), part(rho, 2 * groups), part(rho, 3 * groups), part(rho, 4 * groups)
    state = constants, omega, M, inverse, tau, rho, u, v, a, e, part(e, groups), part(e, 2 * groups)
    s = constants[SCALE]
    for block in range(first, stop):
        given, rows = part(xs, block * groups), rows_of[block]
        for k in range(pad + rows):
            beta[k], gamma[k] = beta_0[k] * s, gamma_0[k] * s * s
            gamma[k] = where(below(cuts[block], k - pad), zero(x), gamma[k])
        gamma[pad + rows] = 0
        for i in range(groups * (groups + 1) // 2):
            M[i] = 0
        for i in range(groups):
            x[i], omega[i], inverse[i] = given[i] / s, 0, 1
        for slot in range(slots + 1):
            ratio[slot], exponent[slot] = 1, 0
        product[0] = p // 2
        for m in range(n):
            value = given[group_of[m]]
            omega[group_of[m]] += (p // 2 * value - 1) * (0.5 * s)
            if p == 2:
                multiply_into(product, part(exponent, slots), 0, wide(1.0) - value)
            else:
                product[0] += value
        jacobi, ratios = (x, beta, gamma, chi), (ratio, exponent, slot_of)
        christoffel(jacobi, ratios, (group_of, last), (n, pad, rows, pairs, -1), 0, n)
        forward(jacobi, groups, pad, 0, rows)
        slopes = shares, part(gradients, block * sets * groups)
        eliminate(jacobi, ratios, state, slopes, (groups, pad, pairs, sets, target), 0, rows // 2)
        anchor = power[0] * (-_log(product[0], exponent[slots], reciprocals) if p == 2 else product[0])
        for j in range(sums):
            logs[block * sums + j] += anchor
        for slot in range(slots):
            is_positive = below(0, ratio[slot])
            if slot < slots - 1:  # the last is only watched
                signs[block] *= 2 * is_positive - 1 if slot == 0 else is_positive
            logarithm = _log(ratio[slot] * (2 * is_positive - 1), exponent[slot], reciprocals)
            for j in range(sums):
                logs[block * sums + j] += weights[slot * sums + j] * logarithm
