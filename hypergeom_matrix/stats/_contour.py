"""The trapezoidal rule for (1 / 2πi) ∫ g(z) ∏ (z + λ_i)^(−k_i/2) dz, upwards and around the negative axis.

It is the hyperbola of docs/methods/contour.md, at any length, for the upper tail of Roy's root, whose g is a power.
"""

import math

import numpy as np

from ._core import contour


def rule(inverse: np.ndarray, counts: np.ndarray, length: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For rows of 1 / (saddle + λ_i): the nodes less the saddle, the weights, and the product's logarithm there.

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
