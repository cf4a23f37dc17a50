"""Wishart's part:  C Σ_i Q_i σ_i ∫ u_i² (u'Σu)^(−a−1/2) exp(−x u'Σ⁻¹u / 2) du  over the unit sphere.

The power of u'Σu is a gamma mixture of exponentials, which leaves Bingham constants.
"""

import functools
import math

import numpy as np
from scipy import linalg, special

from ... import _sphere
from ..law import Law


@functools.lru_cache(maxsize=64)
def _gamma_rule(count: int, shape: float) -> tuple[np.ndarray, np.ndarray]:
    """Gauss's nodes for the gamma law, and the logarithms of the weights. Those of scipy overflow at large shapes."""
    k = np.arange(count)
    nodes, vectors = linalg.eigh_tridiagonal(2.0 * k + shape, np.sqrt(k * (k + shape - 1.0))[1:])
    return nodes, 2 * np.log(np.maximum(np.abs(vectors[0]), 1e-300))


def log_sum(law: Law, x: np.ndarray, heights: np.ndarray, count: int) -> np.ndarray:
    """Its logarithm, as a density of v = x/2, plus v. `heights` holds the Q_i, a row for each x."""
    m, p = law.dim, law.a + 0.5
    sigma, gap = law.spectrum / law.scales[0], (law.scales[0] - law.spectrum) / law.scales[0]
    excess = np.minimum(x[:, None] / 2 * (gap / sigma), 1e305)

    def bingham(t: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        rates = excess[:, None, :] - t[:, :, None] * gap
        least = rates.min(axis=2)
        logs, squares = _sphere.log_integral_and_squares((rates - least[:, :, None]).reshape(-1, m))
        return logs.reshape(t.shape) - least, squares.reshape(rates.shape)

    decay = np.ones((len(x), 1))  # the mean of u'Σu where the mixture peaks, which sets the scale of the rule
    for _ in range(3):
        decay = bingham(p / decay)[1] @ sigma
    nodes, log_weights = _gamma_rule(count, p)
    t = nodes / decay
    logs, squares = bingham(t)
    shares = sigma * np.repeat(heights, law.counts, axis=1)
    logs += (
        log_weights + t * (decay - 1) - p * np.log(decay) + np.log((squares * shares[:, None]).sum(axis=2))
    )
    constant = -(law.a + (m - 1) / 2) * math.log(2) - (m - 1) / 2 * math.log(math.pi) - math.lgamma(law.a)
    return constant + special.logsumexp(logs, axis=1)
