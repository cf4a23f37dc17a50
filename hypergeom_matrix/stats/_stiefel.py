"""The law with density ∝ exp(Σ s_i X_ii) on n×k matrices with orthonormal columns: its fit and its draws."""

import numpy as np

from ..result import AccuracyWarning, ConvergenceError
from . import _bessel
from ._core import Budget, warn
from ._inputs import Generator
from ._sampling import by_rejection, pieces

_PILOT = 200  # candidates, from which the rate of acceptance is judged
_GOOD_RATE = 0.01
_LEAST_RATE = 0.003  # down to which rejection costs about as much as the chains
_SWEEPS = 30


def fit(n: int, gaps: np.ndarray) -> np.ndarray:
    """The s under which the 1 − X_ii have these positive means. Newton's method on the convex likelihood."""

    def losses(s: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        found = _bessel.constants(n, np.abs(s), True)
        slopes = gaps - np.where(s < 0, 2 - found.gaps, found.gaps)
        return found.scaled + (np.abs(s) - s + s * gaps).sum(axis=1), slopes

    k, d = len(gaps), 1 - gaps
    s = d * (n - (k + 1) / 2 * d**2) / (gaps * (1 + d))
    for _ in range(200):
        unit = 1 + np.abs(s)
        values, slopes = losses(s + 1e-4 * unit * np.vstack([np.zeros(k), np.eye(k)]))
        gradient, hessian = slopes[0] * unit, (slopes[1:] - slopes[0]) * unit / 1e-4
        curvatures, axes = np.linalg.eigh((hessian + hessian.T) / 2)
        step = -axes @ (gradient @ axes / np.maximum(np.abs(curvatures), 1e-7 * np.abs(curvatures).max()))
        if -gradient @ step < 1e-12:
            return np.abs(s + step * unit)
        step *= unit / max(1, np.abs(step).max() / 2)
        noise = 1e-9
        while losses(s[None] + step)[0][0] > values[0] + noise:
            step /= 2
        s = s + step
    raise ConvergenceError("the maximum of the likelihood was not found")


def _versines(kappa: np.ndarray, d: int, rng: Generator) -> np.ndarray:
    """1 − cos of the angle to the mode under von Mises–Fisher laws in R^d, by the method of Wood (1994)."""
    if d == 1:
        return 2.0 * (rng.logistic(size=len(kappa)) > 2 * kappa)
    slants = (d - 1) / (2 * kappa + np.hypot(2 * kappa, d - 1))

    def propose(rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        b, z = slants[rows], rng.beta((d - 1) / 2, (d - 1) / 2, len(rows))
        versine, touch = 2 * b * z / (1 - (1 - b) * z), 2 * b / (1 + b)
        ratio = (touch + versine * (1 - touch)) / (touch * (2 - touch))
        return versine, kappa[rows] * (touch - versine) + (d - 1) * np.log(ratio)

    return by_rejection(propose, kappa.shape, rng)


def _orthogonal_part(v: np.ndarray, basis: np.ndarray) -> np.ndarray:
    for _ in range(2):  # once leaves rounding behind
        v = v - np.einsum("rnk,rk->rn", basis, np.einsum("rnk,rn->rk", basis, v))
    return v


def _unit(v: np.ndarray) -> np.ndarray:
    return v / np.linalg.norm(v, axis=1, keepdims=True)


def _column(others: np.ndarray, j: int, s: np.ndarray, rng: Generator) -> tuple[np.ndarray, np.ndarray]:
    """A unit vector x orthogonal to `others`, with density ∝ exp(s x_j), and the length of e_j's part in that space."""
    count, n, taken = others.shape
    axis = np.zeros((count, n))
    axis[:, j] = 1
    mode = _orthogonal_part(axis, others)
    length = np.linalg.norm(mode, axis=1)
    is_lost = length < 1e-12  # then the law is uniform, and any mode will do
    mode[is_lost] = _orthogonal_part(rng.standard_normal((is_lost.sum(), n)), others[is_lost])
    mode = _unit(mode)
    versine = _versines(s * length, n - taken, rng)[:, None]
    column = (1 - versine) * mode
    if n - taken > 1:
        basis = np.concatenate([others, mode[:, :, None]], axis=2)
        tangent = _unit(_orthogonal_part(rng.standard_normal((count, n)), basis))
        column += np.sqrt(np.abs(versine * (2 - versine))) * tangent
    return column, length


def _propose(n: int, s: np.ndarray, rng: Generator) -> tuple[np.ndarray, np.ndarray]:
    """Column by column, with the logarithms of the chances that make it exact (Hoff, 2009)."""
    count, k = s.shape
    x, log_chance = np.empty((count, n, k)), np.zeros(count)
    for j in range(k):
        x[:, :, j], length = _column(x[:, :, :j], j, s[:, j], rng)
        if j:
            logs = _bessel.constants(n - j, np.array([s[:, j] * length, s[:, j]])[:, :, None], False).scaled
            log_chance += logs[0] - logs[1] - s[:, j] * (x[:, j, :j] ** 2).sum(axis=1) / (1 + length)
    return x, log_chance


def _sweep(x: np.ndarray, s: np.ndarray, rng: Generator) -> None:
    """Gibbs's sampler: draw each column given the others, and then a rotation of each pair of rows."""
    k = s.shape[1]
    for column in range(k):
        x[:, :, column], _ = _column(np.delete(x, column, axis=2), column, s[:, column], rng)
    for turn in range(k):  # disjoint pairs, which meet once in all the turns
        i = np.flatnonzero(np.arange(k) < (turn - np.arange(k)) % k)
        j = (turn - i) % k
        along = s[:, i] * x[:, i, i] + s[:, j] * x[:, j, j]
        across = s[:, i] * x[:, j, i] - s[:, j] * x[:, i, j]
        versine = _versines(np.hypot(along, across).ravel(), 2, rng).reshape(along.shape)
        offset = np.copysign(
            2 * np.arcsin(np.sqrt(np.minimum(versine / 2, 1))), rng.logistic(size=along.shape)
        )
        angle = (np.arctan2(across, along) + offset)[:, :, None]
        cos, sin, first, second = np.cos(angle), np.sin(angle), x[:, i], x[:, j]
        x[:, i], x[:, j] = cos * first + sin * second, cos * second - sin * first


def by_chains(n: int, s: np.ndarray, rng: Generator) -> np.ndarray:
    """One chain for each draw. Its moves are all but independent both near the mode and near uniformity."""
    draws = np.empty((len(s), n, s.shape[1]))
    for piece in pieces(len(s), n * s.shape[1]):
        draws[piece], _ = _propose(n, s[piece], rng)
        for _ in range(_SWEEPS):
            _sweep(draws[piece], s[piece], rng)
    return draws


def draw(n: int, s: np.ndarray, rng: Generator) -> np.ndarray:
    """One draw for each falling row of `s`. Rejection keeps 2^(−k(k−1)/4) of its candidates at worst."""
    count, k = s.shape
    worst = rate = 2 ** (-k * (k - 1) / 4)
    if count and rate < _GOOD_RATE:
        hardest = s[[(np.log1p(s) @ np.arange(k)).argmax()]]
        rate = max(worst, 1e-300, np.exp(_propose(n, hardest.repeat(_PILOT, axis=0), rng)[1]).mean())
        work = count / rate * k * (1000 + 10 * n * k)
        if rate < _LEAST_RATE and work > Budget().work:
            message = (
                f"the draws are not exact: each ends a Gibbs chain of {_SWEEPS} sweeps, whose error has no proved "
                f"bound. Exact draws would need about {work:.0e} steps; allow them with `with hm.limits(work=...)`"
            )
            warn(message, AccuracyWarning)
            return by_chains(n, s, rng)
    least = 32 if rate >= _GOOD_RATE else 1 + 2**18 // (n * k + 50)
    return by_rejection(lambda rows: _propose(n, s[rows], rng), (count, n, k), rng, least)
