"""What the laws of vectors and matrices share."""

import numpy as np

from ._core import Budget, warn
from ._inputs import Floats

#: The error that a logarithm may have without a warning, relative to the larger of 1 and its size.
TOLERANCE = 1e-10


def is_affordable(n: int, k: int) -> bool:
    """Whether the limits allow an n×k matrix to be decomposed in long numbers."""
    return 1e6 + 3e4 * n * k * k <= Budget().work


def exponential(log_density: Floats) -> Floats:
    with np.errstate(over="ignore", under="ignore"):
        density = np.exp(log_density)
    if (np.isinf(density) & np.isfinite(log_density)).any():
        warn("overflow in pdf: use logpdf, which stays accurate", RuntimeWarning)
    return density
