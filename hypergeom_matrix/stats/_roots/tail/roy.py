"""Roy's part:  C Σ_i Q_i (f + β_i) ∫ u_i² (u'(f + B)u)^(−p) (u'(1 + f B⁻¹)u)^(−q) du  over the unit sphere.

Here p = a + 1/2 and q = b + 1/2. An integral over τ joins the two quadratic forms into one, with the eigenvalues
d_i = (1 + f/β_i)(1 + τβ_i), and the mean of its power −p − q is a contour integral.
"""

import functools
import math

import numpy as np
from scipy import special

from ..._core import contour, precision
from ..law import Law

_BLOCK = 12  # nodes in τ
_NEGLIGIBLE = 33  # as a logarithm


@functools.lru_cache(maxsize=64)
def _log_constant(a: float, b: float, m: int) -> float:
    with precision(192) as flint:
        p, q, half = flint.arb(a) + 0.5, flint.arb(b) + 0.5, m / 2
        over, under = [p + q - half - 0.5, p + q - half], [p - 0.5, p, q - half + 0.5, q - half]
        return (
            float(sum(z.lgamma() for z in over) - sum(z.lgamma() for z in under)) + math.log(math.pi / 4) / 2
        )


def _rule(
    inverse: np.ndarray, counts: np.ndarray, length: float
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The trapezoidal rule for (1 / 2πi) ∫ g(z) ∏ (z + λ_i)^(−k_i/2) dz, on the hyperbola of docs/methods/contour.md.

    For rows of 1 / (saddle + λ_i), it gives the nodes less the saddle, the weights, and the product's logarithm.
    The product is divided by its value at the saddle. Only the upper half is covered, out to exp(`length`) times
    the width of the peak: the integral is the real part of the sum.
    """
    width = 1 / np.sqrt(inverse**2 @ counts / 2)[:, None]
    angle = 1j * np.arange(contour.STEP / 2, length, contour.STEP) - contour.ANGLE
    shift = width * (np.sin(angle) + math.sin(contour.ANGLE))
    along, across = (part[:, :, None] * inverse[:, None, :] for part in (shift.real, shift.imag))
    log_modulus = np.log1p(along * (2 + along) + across**2) @ counts / 2
    phase = np.arctan2(across, 1 + along) @ counts
    return shift, width * np.cos(angle) * contour.STEP / np.pi, -(log_modulus + 1j * phase) / 2


def _log_mean(log_d: np.ndarray, counts: np.ndarray, shares: np.ndarray, power: float) -> np.ndarray:
    """log of (1 / 2πi) ∫ w^(m/2 − power) ∏ (d_j − w)^(−1/2) Σ shares_i / (d_i − w) dw, for each row of log d.

    In z = 1 − w / min d, the first factor is one more of the product, with its singular point on the right.
    """
    least, m = log_d.min(axis=1, keepdims=True), counts.sum()
    rates, order = np.expm1(np.minimum(log_d - least, 700)), 2 * power - m
    low, high = np.full(least.shape, 1 / (1 + order)), np.full(least.shape, m / (m + order))
    for _ in range(14):
        saddle = np.sqrt(low * high)
        is_low = (counts / (saddle + rates)).sum(axis=1, keepdims=True) > order / (1 - saddle)
        low, high = np.where(is_low, saddle, low), np.where(is_low, high, saddle)
    length = 6 + min((log_d - least).max() + _NEGLIGIBLE / power, 2 * _NEGLIGIBLE / (order - 1))
    inverse = 1 / np.hstack([saddle + rates, saddle - 1])
    shift, weights, logs = _rule(inverse, np.append(counts, order), length)
    sums = 1 / ((saddle + shift)[:, :, None] + rates[:, None, :]) @ (counts * shares)
    at_saddle = np.log(inverse[:, :-1]) @ counts / 2 - order / 2 * np.log1p(-saddle[:, 0])
    return at_saddle - power * least[:, 0] + np.log((weights * np.exp(logs) * sums).real.sum(axis=1))


def _log_sum_at(law: Law, f: float, heights: np.ndarray, count: int) -> float:
    assert law.b is not None
    p, q, beta = law.a + 0.5, law.b + 0.5, np.array(law.scales) / law.scales[0]
    counts, shares = np.array(law.counts, float), heights * (f + beta) / (f + 1)
    step = min(0.3, 0.65 * math.sqrt(1 / p + 1 / q))
    step *= (12 / count) ** 0.25  # so that more nodes check this rule too
    logs = np.empty(0)
    for direction in (-1, 1):
        nodes = np.arange(_BLOCK) + 0.5
        while True:
            log_tau = math.log(p / q) + direction * step * nodes
            log_d = np.log1p(f / beta) + np.logaddexp(0, log_tau[:, None] + np.log(beta))
            logs = np.append(logs, p * log_tau + _log_mean(log_d, counts, shares, p + q))
            if not (logs[-1] > logs.max() - _NEGLIGIBLE or logs[-1] > logs[-2]):
                break
            nodes += _BLOCK
    return special.logsumexp(logs) + math.log(step) + _log_constant(law.a, law.b, law.dim)


def log_sum(law: Law, f: np.ndarray, heights: np.ndarray, count: int) -> np.ndarray:
    """Its logarithm, as a density of v = log(1 + f), plus v. `heights` holds the Q_i, a row for each f."""
    return [_log_sum_at(law, *row, count) for row in zip(f, heights, strict=True)] + 3 * np.log1p(f)
