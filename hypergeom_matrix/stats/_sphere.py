"""The law with density ∝ exp(−Σ λ_i |u_i|²) on the unit sphere of Rⁿ or Cⁿ: its constant, moments, fit and draws.

Under the uniform law the |u_i|² are Dirichlet, each with the weight ½ if u is real and 1 if it is complex.
"""

import math

import numpy as np

from ..result import ConvergenceError
from ._core import contour
from ._inputs import Generator
from ._sampling import by_rejection


def log_area(n: float) -> float:
    return math.log(2) + n / 2 * math.log(math.pi) - math.lgamma(n / 2)


def log_integral_and_squares(
    rates: np.ndarray, weight: float = 0.5, has_squares: bool = True
) -> tuple[np.ndarray, np.ndarray]:
    """For rates of shape (..., n), of which the least in each row is 0. The squares are the means of |u_i|²."""
    n = rates.shape[-1]
    found = contour.integrate(-rates.reshape(-1, n), np.full(n, weight), has_squares)
    logs = np.where(rates.any(axis=-1), found.log_rest.reshape(rates.shape[:-1]), 0)
    return logs + log_area(2 * weight * n), found.shares.reshape(*logs.shape, n * has_squares)


def _mismatch(rates: np.ndarray, squares: np.ndarray, weight: float) -> tuple[np.ndarray, np.ndarray]:
    """The mean of v − 1 and the covariance of v, for v_i = |u_i|² / squares_i.

    To weigh the law by |u_i|² is to raise the weight of i by 1.
    """
    n = len(rates)
    weights = weight + np.vstack([np.zeros(n), np.eye(n)])
    means = contour.integrate(np.tile(-rates, (n + 1, 1)), weights, True).shares / squares
    return means[0] - 1, means[0, :, None] * (means[1:] - means[0])


def fit(squares: np.ndarray, weight: float = 0.5) -> np.ndarray:
    """The rates, the least being 0, under which the |u_i|² have these positive means. By Newton's method."""
    free = np.arange(len(squares)) != squares.argmax()
    rates = weight / squares - weight / squares.max()
    excess, covariance = _mismatch(rates, squares, weight)
    for _ in range(100):
        miss, step = np.linalg.norm(excess[free]), np.zeros(len(rates))
        step[free] = np.linalg.solve(covariance[np.ix_(free, free)], excess[free]) / squares[free]
        if miss < 1e-10:
            return rates + step - (rates + step).min()
        for _ in range(30):
            excess, covariance = _mismatch(rates + step, squares, weight)
            if np.linalg.norm(excess[free]) < miss:
                break
            step /= 2
        rates = rates + step
    raise ConvergenceError("the maximum of the likelihood was not found")


def _saddle(rates: np.ndarray) -> np.ndarray:
    """The root of Σ 1/(z + λ_i) = 2, with a last axis of length 1. Newton's method climbs to it."""
    z = np.full((len(rates), 1), 0.5)
    while True:
        inverse = 1 / (z + rates)
        total = inverse.sum(axis=1, keepdims=True)
        step = total * (total / 2 - 1) / (inverse**2).sum(axis=1, keepdims=True)
        z += step
        if not (step > 1e-9 * z).any():
            return z


def draw(rates: np.ndarray, shape: tuple[int, ...], rng: Generator) -> np.ndarray:
    """Real vectors, by rejection from an angular central Gaussian (Kent, Ganeiber and Mardia, 2018).

    About 1/√n of the candidates are kept at worst, whatever the concentration.
    """
    n = rates.shape[-1]
    rows = rates.reshape(-1, n)
    source = np.broadcast_to(np.arange(len(rows)).reshape(rates.shape[:-1]), shape).ravel()
    saddle = _saddle(rows)

    def propose(wanted: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        z, rate = saddle[source[wanted]], rows[source[wanted]]
        u = rng.standard_normal(rate.shape) / np.sqrt(z + rate)
        u /= np.linalg.norm(u, axis=1, keepdims=True)
        t = (z[:, 0] + (rate * u**2).sum(axis=1)) / (n / 2)
        return u, n / 2 * (1 + np.log(t) - t)

    return by_rejection(propose, (len(source), n), rng).reshape(*shape, n)
