"""The Laplace approximation of 2F1 at X' = diag(x) (I + z z')⁻¹ for many z (docs/methods/laplace.md).

log F is a sum of one-body and pair terms in the eigenvalues. Both are fitted in the basis log(1 + t x), whose
sums over the eigenvalues of X' the determinant lemma gives:

    ℓ_t = log|I + t X'| − log|I + t X| = log(1 + Σ_i z_i² / (1 + t x_i)) − log(1 + |z|²)

The change in log F is then a linear plus a quadratic form in ℓ.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from . import formula as laplace

_NODE_COUNTS = (4, 6, 8, 11, 14, 18, 24, 32, 48)
_GRID = 129  # the fit sees every other point, and its residual is measured on all
_ABSOLUTE, _RELATIVE = (
    1e-8,
    1e-12,
)  # the error accepted in log F; the second is relative to one eigenvalue's term
_CUT = 1e-13  # singular values below this share of the largest are dropped
_NUMBERS_PER_CHUNK = 1 << 16  # stays in the cache


class Plan(NamedTuple):
    """log F(X') = base + ℓ · (linear + quadratic ℓ), to within `residual`."""

    base: float
    nodes: np.ndarray
    linear: np.ndarray
    quadratic: np.ndarray
    residual: float


def _chebyshev(low: float, high: float, scale: float, count: int) -> np.ndarray:
    """Points s from `low` to `high` that are Chebyshev points in log(1 + scale · s)."""
    share = 0.5 - 0.5 * np.cos(np.linspace(0, np.pi, count))
    return np.expm1((1 - share) * math.log1p(scale * low) + share * math.log1p(scale * high)) / scale


def _fit(a: float, b: float, c: float, x: np.ndarray, counts: np.ndarray) -> Plan | None:
    p = laplace.constants((a, b), c)
    base = float(laplace.log_value((a, b), c, x[None], counts)[0])
    top = max(float(x.max()), 1e-100)
    if p.K < 0 or math.isnan(base):  # with K < 0 the branch points are complex, and real nodes do not serve
        return None
    low, high = (max(-1.0, (-p.m + side * 2 * math.sqrt(p.K)) / c**2) for side in (-1, 1))  # the cut of √D

    def saddle(y: np.ndarray) -> np.ndarray:
        root = np.sqrt((c + p.g_u * y) ** 2 - 4 * p.k_u * y)
        return 2 * y / (c * c - p.m * y + c * root)

    grid = _chebyshev(0.0, top, max(high, 1.0), _GRID)
    L = saddle(grid)
    pair = -0.25 * np.log1p(-p.K * np.outer(L, L))  # for each ordered pair
    single = laplace.log_value((a, b), c, grid[:, None], np.ones(1)) - pair.diagonal()
    single -= 0.5 * np.log1p(-p.K * np.outer(L, saddle(x))) @ counts
    if not (np.isfinite(single).all() and np.isfinite(pair).all()):
        return None

    for count in _NODE_COUNTS:
        nodes = np.append(_chebyshev(low, high, top, count), -1.0)  # −1 carries the singularity at x = 1
        basis = np.log1p(np.outer(grid, nodes))
        U, s, Vt = np.linalg.svd(basis[::2], full_matrices=False)
        kept = s > _CUT * s[0]
        U, V = U[:, kept], Vt[kept].T / s[kept]
        linear = V @ (U.T @ single[::2])
        # Each product of two singular values needs the cut again, or rounding in `pair` is amplified twice.
        core = np.where(np.outer(s[kept], s[kept]) > _CUT * s[0] ** 2, U.T @ pair[::2, ::2] @ U, 0.0)
        quadratic = V @ core @ V.T
        # The eigenvalues of X and X' interlace, so the total variation of the misfit bounds the error.
        residual = np.abs(np.diff(basis @ linear - single)).sum()
        residual += np.abs(np.diff(np.diff(basis @ quadratic @ basis.T - pair, axis=0))).sum(axis=0).max()
        residual += 4e-16 * (np.abs(linear).sum() + np.abs(quadratic @ basis[-1]).sum())  # rounding in ℓ
        if residual <= _ABSOLUTE + _RELATIVE * np.abs(single).max():
            return Plan(base, nodes, linear, quadratic, float(residual))
    return None


@lru_cache(maxsize=256)
def _cached_fit(a: float, b: float, c: float, x: bytes, counts: bytes) -> Plan | None:
    with np.errstate(all="ignore"):
        return _fit(a, b, c, np.frombuffer(x), np.frombuffer(counts))


def plan(a: float, b: float, c: float, x: np.ndarray, counts: np.ndarray) -> Plan | None:
    """The fit with the fewest nodes that meets the tolerance, or None. The cache holds at most about 13 MB."""
    fit = _cached_fit if len(x) <= 2048 else _cached_fit.__wrapped__
    return fit(a, b, c, x.tobytes(), counts.tobytes())


def _squares(z: np.ndarray) -> np.ndarray:
    """z², a column for each update. A huge z is shortened, since only its direction matters."""
    with np.errstate(over="ignore"):
        squares = np.square(z.T)
    if not squares.max() < 1e200:
        if not np.isfinite(z).all():
            raise ValueError("z contains NaN or inf")
        squares = np.square(z.T / np.maximum(1.0, 1e-100 * np.abs(z).max(axis=1)))
    return squares


def by_plan(fit: Plan, x: np.ndarray, z: np.ndarray) -> np.ndarray:
    """log F for each row of z, by two matrix products and a logarithm for each node."""
    weights = 1 / (1 + np.outer(np.append(fit.nodes, 0.0), x))
    out = np.empty(len(z))
    step = max(64, _NUMBERS_PER_CHUNK // max(weights.shape))
    for start in range(0, len(z), step):
        sums = weights @ _squares(z[start : start + step])
        sums += 1
        ell = sums[:-1]
        ell *= 1 / sums[-1]
        np.log(ell, out=ell)
        out[start : start + step] = fit.linear @ ell + np.einsum("qk,qk->k", fit.quadratic @ ell, ell)
    out += fit.base
    return out


def by_eigenvalues(
    a: float, b: float, c: float, x: np.ndarray, counts: np.ndarray, z: np.ndarray
) -> np.ndarray:
    """log F for each row of z, by an eigendecomposition. One copy of each eigenvalue moves; the others stay."""
    repeated = counts > 1
    new_counts = np.concatenate([np.ones(len(x)), counts[repeated] - 1])
    out = np.empty(len(z))
    step = max(1, 4 * _NUMBERS_PER_CHUNK // len(x) ** 2)
    for start in range(0, len(z), step):
        squares = _squares(z[start : start + step]).T
        v = np.sqrt(x * squares / (1 + squares.sum(axis=1, keepdims=True)))
        moved = np.clip(np.linalg.eigvalsh(np.diag(x) - v[:, :, None] * v[:, None, :]), 0.0, x.max())
        spectra = np.hstack([moved, np.tile(x[repeated], (len(v), 1))])
        out[start : start + step] = laplace.log_value((a, b), c, spectra, new_counts)
    return out
