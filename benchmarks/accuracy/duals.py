"""References for any number n of eigenvalues at α = 2: Pfaffians whose size is twice an upper parameter.

Both write F as a mean of ∏ h(y)^(±1 or ±1/2) over that many points y, where h(y) = det(I − yX), and apply de Bruijn's
formula to it directly. They share no code and no recurrence with the library's method.
"""

from typing import Any

import flint
import numpy as np
from scipy.special import log_expit, sici

from hypergeom_matrix._numbers.balls import precision


def _pfaffian(rows: list[list[Any]]) -> Any:
    product = flint.acb(1)
    while rows:
        pivot, first, second = rows[0][1], rows[0][2:], rows[1][2:]
        product, first = product * pivot, [entry / pivot for entry in first]
        if not first:
            break
        update = flint.acb_mat([second, first]).transpose() * flint.acb_mat(
            [first, [-entry for entry in second]]
        )
        rows = (flint.acb_mat([row[2:] for row in rows[2:]]) + update).tolist()
    return product


def _by_moments(m: int, b: Any, c: Any, x: list[Any]) -> Any:
    moments, h = [flint.acb(1)], flint.acb_poly([1])
    for k in range(4 * m + len(x)):
        moments.append(moments[-1] * (-2 if b is None else k + 2 - 2 * m - 2 * b) / (k + 4 - 4 * m - 2 * c))
    for value in x:
        h *= flint.acb_poly([1, -value])

    def pfaffian(weights: list[Any]) -> Any:
        sums = [sum(w * mu for w, mu in zip(weights, moments[k:], strict=False)) for k in range(4 * m - 2)]
        return _pfaffian([[(s - r) * sums[r + s - 1] for s in range(2 * m)] for r in range(2 * m)])

    return pfaffian(h.coeffs()) / pfaffian([1])


def log_polynomial(m: int, upper: list[Any], c: Any, x: list[Any], is_transformed: bool) -> complex | None:
    """The logarithm of F(−m, *upper; c; x), or of F(c + m, *upper; c; x), proved to 60 bits by FLINT's balls.

    None where a pivot or a moment's denominator is 0.
    """
    for bits in (300, 1000, 3000):
        with precision(bits):
            lower, values, others = flint.acb(c), list(map(flint.acb, x)), list(map(flint.acb, upper))
            if not is_transformed:
                found = _by_moments(m, others[0] if others else None, lower, values).log()
            elif others:  # Euler
                found = _by_moments(m, lower - others[0], lower, values).log()
                found -= (m + others[0]) * sum((1 - value).log() for value in values)
            else:  # Kummer
                found = _by_moments(m, None, lower, [-value for value in values]).log() + sum(values)
            size, phase = found.real, flint.acb(0, found.imag).exp()
            if size.rad() < 2.0**-60 and phase.rad() < 2.0**-60:
                return complex(float(size), np.angle(complex(phase)))
    return None


def log_by_quadrature(j: int, b: float, c: float, x: list[float], step: float) -> float:
    """log 2F1(j/2, b; c; x) in doubles, for real x < 1, and b and c − b above (j − 1)/2 by 1/2 or more."""
    t = np.arange(-5.2, 5.2, step)
    log_y, log_rest = log_expit(np.sinh(t)), log_expit(-np.sinh(t))
    y, index = np.exp(log_y), np.arange(len(t))
    kernel = (
        sici(np.pi * np.arange(-len(t), len(t)))[0][index - index[:, None] + len(t)] * 2 / np.pi
    )  # sgn(t′ − t)
    plain = (b - (j - 1) / 2) * log_y + (c - b - (j - 1) / 2) * log_rest + np.log(np.cosh(t))

    def log_pfaffian(log_weight: np.ndarray) -> float:
        """In a basis of polynomials times the weight, which is orthonormal on the grid."""
        top, basis, log_norms = log_weight.max(), np.zeros((j, len(t))), np.zeros(j)
        for r in range(j):
            q = y * basis[r - 1] if r else np.exp(log_weight - top)
            for _ in range(2):
                q -= basis @ q @ basis
            basis[r], log_norms[r] = q / np.linalg.norm(q), np.log(np.linalg.norm(q))
        skew, border = basis @ kernel @ basis.T, basis.sum(axis=1, keepdims=True)
        skew = np.block([[skew, border], [-border.T, 0]]) if j % 2 else skew
        return float(j * top + np.cumsum(log_norms).sum() + np.linalg.slogdet(skew)[1] / 2)

    return log_pfaffian(plain - 0.5 * np.log1p(-np.outer(y, x)).sum(axis=1)) - log_pfaffian(plain)
