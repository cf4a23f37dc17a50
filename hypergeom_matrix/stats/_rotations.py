"""The law with density ∝ exp(Σ s_i R_ii) on SO(3), as the Bingham law of its unit quaternions (x, y, z, w).

The singular values are proper: s_1 ≥ s_2 ≥ |s_3|.
"""

import numpy as np
from scipy.spatial.transform import Rotation

from ..functions import log_hyp1f1
from ..spectrum import Spectrum
from . import _sphere
from ._bessel import Constants
from ._inputs import Generator

#: Σ s_i (1 − R_ii) = Σ λ_j q_j², with λ = s @ _RATES.
_RATES = 2.0 * np.array([[0, 1, 1, 0], [1, 0, 1, 0], [1, 1, 0, 0]])


def constants(s: np.ndarray, has_means: bool) -> Constants:
    """For singular values along the last axis."""
    rates = s @ _RATES
    logs, squares = _sphere.log_integral_and_squares(rates, has_squares=has_means)
    scaled = np.array(logs - _sphere.log_area(4))
    gaps = squares @ _RATES.T if has_means else squares
    logs, is_small = np.array(scaled + s.sum(axis=-1)), s[..., 0] < 1
    if is_small.any():  # the series keeps the digits of a logarithm near 0
        traces = s[is_small].sum(axis=1)
        logs[is_small] = log_hyp1f1(0.5, 2, Spectrum(traces[:, None] - rates[is_small]))
        scaled[is_small] = logs[is_small] - traces
    return Constants(logs, scaled, 1 - gaps, gaps)


def draw(s: np.ndarray, rng: Generator) -> np.ndarray:
    """One rotation for each row."""
    if not len(s):
        return np.empty((0, 3, 3))
    return Rotation.from_quat(_sphere.draw(s @ _RATES, (len(s),), rng)).as_matrix()


def fit(rotations: np.ndarray, weights: np.ndarray) -> np.ndarray | None:
    """The s for rotations whose mean is diagonal, or None if the likelihood has no maximum."""
    squares = weights @ Rotation.from_matrix(rotations).as_quat() ** 2
    if squares.min() < 1e-26:
        return None
    rates = _sphere.fit(squares)
    return np.linalg.solve(_RATES[:, :3], rates[:3] - rates[3])
