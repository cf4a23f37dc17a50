"""The marginal likelihood of one class's rows, in the symbols of docs/methods/obtl.md."""

import numpy as np
from scipy.special import gammaln

import hypergeom_matrix as hm

from ._checks import METHODS, Method


def log_hyp2f1(a: float, b: float, c: float, x: np.ndarray, counts: np.ndarray, method: Method) -> np.ndarray:
    """log 2F1(a, b; c) at each row of eigenvalues x, which occur `counts` times."""
    if not x.any():
        return np.zeros(x.shape[:-1])[()]
    return hm.log_hyp2f1(a, b, c, hm.Spectrum(x, counts), method=METHODS[method])


def log_normalizers(
    a: float, b: float, c: float, d: int, log_M: float, log_T_t: float, log_T_s: float
) -> float:
    """The log evidence without its 2F1 and its factors in κ. The last arguments are log determinants."""
    j = np.arange(d) / 2
    gammas = (gammaln(a - j) + gammaln(b - j) - 2 * gammaln(c - j)).sum()
    return gammas - d * (a + b - 2 * c) * np.log(np.pi) - c * log_M + b * log_T_t + a * log_T_s
