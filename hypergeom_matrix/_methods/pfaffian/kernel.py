"""The ratios F_k / F_{k+2} along one diagonal, in the symbols of docs/methods/pfaffian.md.

No step divides by γ, by an eigenvalue or by a difference of two, so zeros and ties need no care. The ratios of
several pairs of rows may share a slot, which takes their product as a mantissa and an exponent. J and D come
multiplied by a scale s, and the eigenvalues divided by it, which changes nothing but every rounding.
"""

from typing import Any

from ..._numbers.compile import generic
from ..._numbers.ops import below, exponent_of, fma, larger, pow2, size, views, where, zero

#: The vectors in the scratch space of `eliminate`, each with an entry for each distinct eigenvalue.
VECTORS = 9
#: The places of its constants: c and n/2 − c in two parts each, the unit of roundoff, s, σ′(0) s² and 1 / 2s.
C, REACH, UNIT, SCALE, SLOPE, HALF = 0, 2, 4, 5, 6, 7


@generic
def coefficients(given: Any, out: Any, p: int, first: int, stop: int, pad: int) -> None:
    """β and γ of these rows, stored from row −pad on. Parameters come in two parts, so that no sum cancels."""
    whole, rest, constants = views(given)  # 2c, and twice each of a, c − a, b, c − b
    beta, gamma = views(out)
    for i in range(first, stop):
        near = whole[0] + 2 * i
        twice_z = near + rest[0]
        beta[pad + i] = constants[0] + constants[1] / (twice_z * (near + 2 + rest[0]))
        product = constants[2] / (twice_z * twice_z * (near - 1 + rest[0]) * (near + 1 + rest[0]))
        for j in range(1, 2 * p + 1):
            product *= whole[j] + i + rest[j]
        gamma[pad + i] = product


@generic
def multiply_into(ratio: Any, exponent: Any, slot: int, factor: Any) -> None:
    product = ratio[slot] * factor
    shift = exponent_of(size(product))
    ratio[slot] = product * pow2(-shift)
    exponent[slot] += shift


@generic
def christoffel(jacobi: Any, ratios: Any, steps: Any, sizes: Any, first: int, stop: int) -> None:
    """Take J, which starts at row −pad, through these steps: one for each copy of an eigenvalue.

    Two steps use up one row at the top. There `carried` holds, for each eigenvalue that has had a step, the start
    of its forward recurrence: in turn ψ and χ. `last` takes each step's pivot in the pair `probed`.
    """
    x, beta, gamma, carried = views(jacobi)
    ratio, exponent, slot_of = views(ratios)
    group_of, last = views(steps)
    n, pad, rows, pairs, probed = sizes
    for m in range(first, stop):
        group, left = group_of[m], n - m
        top, value = pad - (left - 1) // 2, x[group]
        t, inverse, chi = zero(x), zero(x), zero(x)
        for k in range(pad + rows - 1, top - 1, -1):
            chi = beta[k] - t
            d = 1 - value * chi
            gamma[k + 1] *= d * inverse
            inverse = 1 / d
            pair = (k - pad) >> 1
            if (k - pad) & 1 == 0 and 0 <= pair < pairs:
                multiply_into(ratio, exponent, slot_of[pair], d)
                if pair == probed:
                    last[m] = d
            if k > top:
                t = -(value * gamma[k]) * inverse
                beta[k] = chi + t
        if left & 1:  # from ψ to χ
            t = value * inverse
            for i in range(group):
                carried[i] = (chi + (x[i] - t) * carried[i]) / (1 - t * x[i] * carried[i])
            carried[group] = chi
        else:  # and back
            psi = gamma[top] * inverse
            t = -value * psi
            beta[top] = chi + t
            for i in range(group):
                carried[i] = psi * (1 + value * (t - carried[i])) / (1 + x[i] * (t - carried[i]))
            carried[group] = psi


@generic
def forward(jacobi: Any, groups: int, pad: int, first: int, stop: int) -> None:
    """Fill these rows of the table of χ, whose row 0 the steps have left."""
    x, beta, gamma, chi = views(jacobi)
    for k in range(max(first, 1), stop):
        for i in range(groups):
            chi[k * groups + i] = beta[pad + k] + x[i] * gamma[pad + k] / (
                1 - x[i] * chi[(k - 1) * groups + i]
            )


@generic
def eliminate(jacobi: Any, ratios: Any, state: Any, slopes: Any, sizes: Any, first: int, stop: int) -> None:
    """Eliminate the pairs of rows from `stop` − 1 down to `first`.

    M is the lower triangle, row by row, of the skew matrix that stands for all the rows that are gone. Its last row
    belongs to the tridiagonal part of D. The gradient is summed once for each set of the slots' weights, and
    takes its local term at the pair `target`.
    """
    x, beta, gamma, chi = views(jacobi)
    ratio, exponent, slot_of = views(ratios)
    constants, omega, M, inverse, tau, rho, p, q, a, e, w, R = views(state)
    weights, gradient = views(slopes)
    groups, pad, pairs, sets, target = sizes
    last_row, s = groups * (groups - 1) // 2, constants[SCALE]
    for pair in range(stop - 1, first - 1, -1):
        k = 2 * pair
        beta_1, gamma_1, gamma_2 = beta[pad + k + 1], gamma[pad + k + 1], gamma[pad + k + 2]
        kappa = s * (constants[REACH] - (k + 1) + constants[REACH + 1])  # n/2 − z − 1
        entry = zero(x) + kappa
        for i in range(groups):
            later = x[i] * inverse[i]  # ρ of row k + 2
            tail = gamma_2 * later
            odd = chi[(k + 1) * groups + i] + tail
            R_odd = 1 / (1 - x[i] * odd)
            q[i] = omega[i] * R_odd * inverse[i]
            over_b = 1 / (1 - x[i] * (beta_1 + tail))
            rho[i] = x[i] * over_b
            tail = gamma_1 * rho[i]
            even = chi[k * groups + i] + tail
            R[i] = 1 / (1 - x[i] * even)
            w[i] = omega[i] * R[i] * over_b
            entry += w[i]
            p[i] = w[i] * later
            tau[i] = rho[i] * later
            inverse[i] = 1 / (1 - x[i] * (beta[pad + k] + tail))
            for j in range(sets if pair < pairs else 0):
                share = constants[HALF] * weights[slot_of[pair] * sets + j]
                gradient[j * groups + i] -= share * fma(even, R[i], odd * R_odd)
        start = 0
        for i in range(groups):  # a = pᵀM and e = qᵀM
            p_i, q_i, a_i, e_i = p[i], q[i], zero(x), zero(x)
            for j in range(i):
                M_ij = M[start + j]
                a[j] = fma(M_ij, p_i, a[j])
                e[j] = fma(M_ij, q_i, e[j])
                a_i = fma(M_ij, p[j], a_i)
                e_i = fma(M_ij, q[j], e_i)
            a[i] = -a_i
            e[i] = (kappa - s) * M[last_row + i] - e_i
            start += i
        coupling = zero(x)
        for i in range(groups):
            coupling = fma(e[i], p[i], coupling)
        pivot = fma(gamma_2, coupling, entry)
        over_pivot, both = 1 / pivot, gamma_1 * gamma_2
        start = 0
        for i in range(groups):
            scale = both * tau[i]
            a_i = a[i] = fma(scale, a[i], 1)
            M[last_row + i] = e[i] = fma(gamma_2 * tau[i], e[i], rho[i]) * over_pivot
            e_i = -e[i]
            for j in range(i):
                M[start + j] = fma(scale * tau[j], M[start + j], fma(a_i, e[j], e_i * a[j]))
            start += i
        if pair < pairs:
            plain = -s * (constants[C] + (k + 1) + constants[C + 1])  # the pivot at X = 0
            multiply_into(ratio, exponent, slot_of[pair], pivot / plain)
        if sets and pair == target:
            # (κ + 1) β of row k, by the commutator [D, J]: β itself can have a pole that the function lacks.
            product = constants[SLOPE] + beta_1 * (entry - s)
            for i in range(groups):
                product += gamma_2 * p[i] - w[i] * chi[k * groups + i]
            _add_local_term((x, omega, M, R, chi, gradient, constants), kappa + s, product, k, groups, sets)


@generic
def _over(term: Any, gap: Any, least: Any) -> Any:
    """`term` vanishes like the square of `gap`. Where that is lost in rounding, so is the quotient."""
    is_lost = below(size(gap), least)
    return term / where(is_lost, 1 + gap, gap)


@generic
def _add_local_term(arrays: Any, kappa: Any, product: Any, k: int, groups: int, sets: int) -> None:
    """The part −T/2 of the gradient, by the formula of Christoffel and Darboux."""
    x, omega, M, R, chi, gradient, constants = arrays
    for i in range(groups):
        least, chi_i = larger(size(x[i]), 1) * size(constants[UNIT]), chi[k * groups + i]
        total = _over(M[groups * (groups - 1) // 2 + i] * (product - kappa * chi_i), x[i], least)
        for j in range(groups):
            if j != i:
                M_ij = M[i * (i - 1) // 2 + j] if j < i else -M[j * (j - 1) // 2 + i]
                total += _over(M_ij * omega[j] * R[j] * (chi[k * groups + j] - chi_i), x[j] - x[i], least)
        for j in range(sets):
            gradient[j * groups + i] -= constants[HALF] * R[i] * total
