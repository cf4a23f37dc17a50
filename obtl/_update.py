"""From a prior and one class's rows to its posterior, in the symbols of docs/methods/obtl.md."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import solve_triangular

from ._checks import Method
from ._evidence import log_hyp2f1, log_normalizers
from .posterior import Posterior


class Side(NamedTuple):
    """What one class's rows in one domain add to the prior of their mean."""

    n: float
    kappa: float  # the prior's
    mean: np.ndarray  # the posterior's
    root: np.ndarray  # Z'Z joins T⁻¹: the scatter, and the distance of the rows' mean from the prior's

    @classmethod
    def of(cls, rows: np.ndarray, mean: np.ndarray, kappa: float) -> "Side":
        n = len(rows)
        shift = (rows - mean).sum(axis=0) / max(n, 1)
        root = rows - mean - (1 - np.sqrt(kappa / (kappa + n))) * shift
        return cls(n, kappa, mean + n / (kappa + n) * shift, root)


def _log_det(triangle: ArrayLike) -> float:
    return float(np.log(np.abs(np.diagonal(triangle))).sum())


def update(df: float, M: np.ndarray, target: Side, source: Side, method: Method, spare: int = 0) -> Posterior:
    """The posterior. An isotropic prior may go on in `spare` directions, where all rows and means are 0."""
    n_t, n_s, d = target.n, source.n, len(target.mean)
    a, b, c = (df + n_s) / 2, (df + n_t) / 2, df / 2
    # M⁻¹ = G'G. Working with roots keeps the digits when the prior mean is far from the rows.
    G = solve_triangular(np.linalg.cholesky(M), np.eye(2 * d), lower=True)
    if n_s == 0:
        G[d:, :d] = 0  # only the target's marginal prior counts, and 2F1 is not needed
    R_t = np.linalg.qr(np.vstack([G[:, :d], target.root]), mode="r")  # T_t⁻¹ = R_t' R_t
    R_s = np.linalg.qr(np.vstack([G[d:, d:], source.root]), mode="r")
    # F = −G_ss' G_st, so B'B has the eigenvalues of T_s F T_t F'.
    B = solve_triangular(R_s, G[d:, d:].T, trans="T") @ solve_triangular(R_t, G[d:, :d].T, trans="T").T
    x, V = np.linalg.eigh(B.T @ B)
    counts = np.ones(d, dtype=int)
    log_M, log_T_t, log_T_s = -2 * _log_det(G), -2 * _log_det(R_t), -2 * _log_det(R_s)
    if spare:
        p_t, p_s = G[0, 0] ** 2 + G[d, 0] ** 2, G[d, d] ** 2
        x, counts = np.append(x, G[d, 0] ** 2 / p_t), np.append(counts, spare)
        log_M *= 1 + spare / d
        log_T_t -= spare * np.log(p_t)
        log_T_s -= spare * np.log(p_s)
    x = x.clip(0, 1 - 1e-15)
    log_F = float(log_hyp2f1(a, b, c, x, counts, method))
    kappas = np.log1p(n_t / target.kappa) + np.log1p(n_s / source.kappa)
    rest = log_normalizers(a, b, c, d + spare, log_M, log_T_t, log_T_s) - (d + spare) / 2 * kappas
    return Posterior(
        log_evidence=float(rest + log_F),
        _method=method,
        _a=a,
        _b=b,
        _c=c,
        _kappa=target.kappa + n_t,
        _mean=target.mean,
        _whitener=np.ascontiguousarray(solve_triangular(R_t, V).T),
        _log_det=float(log_T_t / 2),
        _x=x,
        _counts=counts,
        _log_hyp2f1=log_F,
        _scale=np.array(p_t**-0.5) if spare else None,
    )
