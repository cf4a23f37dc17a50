"""The likely error of the Laplace approximation, and its gradient."""

import math

import numpy as np

from .formula import constants, log_value


def log_error(upper: tuple[float, ...], c: float, x: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """The order of the error in the logarithm.

    The logarithm is a sum of one-body terms, of the order of the parameters, and of pair terms, of order 1.
    What it leaves out is smaller than the pair terms by about n over a parameter. It grows towards a
    turning point, and towards the pole at c = (n − 1)/2.
    """
    if 0 in upper or c in upper:
        return np.full(len(x), 1e-15)
    p, n = constants(upper, c), counts.sum()
    with np.errstate(all="ignore"):
        x = np.clip(x, -1e100, 1e100)
        root = c * np.sqrt(np.abs((c + p.g_u * x) ** 2 - 4 * p.k_u * x))
        line = c * c - p.m * x
        square = np.where(
            line > 0, 4 * p.K * x * x / (line + root) ** 2, (line - root) ** 2 / (4 * p.K * x * x)
        )
        each = np.minimum(np.abs(square), 1.0)
        each *= 1 + 12 * each * (p.turning_side * x > 0)
        pairs = (np.sqrt(each) @ counts) ** 2 + each @ counts
        sizes = c, *upper, *(c - a for a in upper)
        error = pairs * (n + 1) / (8 * min(max(abs(v), 0.5) for v in sizes)) * (1 + min(n / (2 * c), 2) ** 2)
        error -= (
            3
            * np.sqrt(each.max(axis=1, initial=0))
            * np.log(np.clip(c - ((x != 0) @ counts - 1) / 2, 1e-300, 1))
        )
        # A parameter j/2 lets only j eigenvalues grow freely, where the formula lets all.
        if any(0 < 2 * v < n - 0.5 and abs(math.remainder(v, 0.5)) < 1e-6 for v in sizes[1:]):
            growth = np.abs(x if len(upper) == 1 else np.log1p(-x) * sum(map(abs, upper)))
            error += each**2 * growth @ counts
        return error + 1e-16 * (10 + n * n)  # for rounding in the pair terms


def gradient(upper: tuple[float, ...], c: float, x: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """The gradient of the approximation itself, for one copy of each eigenvalue, by five-point differences."""
    slopes = np.zeros(x.shape)
    for g in range(x.shape[1]):
        h = 1e-3 * (1 - x[:, g] if len(upper) == 2 else np.maximum(1, np.abs(x[:, g]) / 10))
        for step, weight in ((1, 8), (-1, -8), (2, -1), (-2, 1)):
            moved = x.copy()
            moved[:, g] += step * h
            slopes[:, g] += weight * log_value(upper, c, moved, counts) / (12 * h * counts[g])
    return slopes
