"""What the laws of vectors and matrices share."""

from typing import Any

import numpy as np

from ._core import warn


def exponential(log_density: Any) -> Any:
    with np.errstate(over="ignore", under="ignore"):
        density = np.exp(log_density)
    if (np.isinf(density) & np.isfinite(log_density)).any():
        warn("overflow in pdf: use logpdf, which stays accurate", RuntimeWarning)
    return density
