"""The law with density ∝ exp(Σ s_i R_ii) on SO(3), as the Bingham law of its unit quaternions (x, y, z, w).

The singular values are proper: s_1 ≥ s_2 ≥ |s_3|. Each comes with the `rest` that its double leaves out, since s_3
can cancel the others.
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


def _rates(s: np.ndarray, rest: np.ndarray) -> np.ndarray:
    return s @ _RATES + rest @ _RATES


def constants(s: np.ndarray, rest: np.ndarray, has_means: bool) -> Constants:
    """For singular values along the last axis."""
    rates = _rates(s, rest)
    logs, squares = _sphere.log_integral_and_squares(rates, has_squares=has_means)
    scaled = np.array(logs - _sphere.log_area(4))
    logs, is_small = np.array(scaled + s.sum(axis=-1)), s[..., 0] < 1
    if is_small.any():  # the series keeps the digits of a logarithm near 0
        traces = s[is_small].sum(axis=1)
        logs[is_small] = log_hyp1f1(0.5, 2, Spectrum(traces[:, None] - rates[is_small]))
        scaled[is_small] = logs[is_small] - traces
    if not has_means:
        return Constants(logs, scaled, squares, squares, squares)
    gaps = squares @ _RATES.T
    return Constants(logs, scaled, 1 - gaps, gaps, (rates * squares).sum(axis=-1))


def distance(s: np.ndarray, rest: np.ndarray, R: np.ndarray) -> np.ndarray:
    """Σ λ_j q_j², where q_j² is the squared length of a row of q q', so that a small one keeps its digits."""
    flipped, trace = R.swapaxes(-1, -2), np.trace(R, axis1=-2, axis2=-1)[..., None, None]
    among_xyz, with_w = R + flipped + (1 - trace) * np.eye(3), (R - flipped)[..., [2, 0, 1], [1, 2, 0]]
    return (_rates(s, rest)[..., :3] * (((among_xyz**2).sum(axis=-1) + with_w**2) / 16)).sum(axis=-1)


def draw(s: np.ndarray, rest: np.ndarray, shape: tuple[int, ...], rng: Generator) -> np.ndarray:
    """A flat stack of the rotations for an array of `shape`."""
    quaternions = _sphere.draw(_rates(s, rest), shape, rng).reshape(-1, 4)
    return Rotation.from_quat(quaternions).as_matrix() if len(quaternions) else np.empty((0, 3, 3))


def fit(rotations: np.ndarray, weights: np.ndarray) -> np.ndarray | None:
    """The s for rotations whose mean is diagonal, or None if the likelihood has no maximum."""
    squares = weights @ Rotation.from_matrix(rotations).as_quat() ** 2
    if squares.min() < 1e-26:
        return None
    rates = _sphere.fit(squares)
    return np.linalg.solve(_RATES[:, :3], rates[:3] - rates[3])
