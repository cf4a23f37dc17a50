"""From a prior and one class's rows to its posterior, in the symbols of docs/methods/obtl.md."""

from typing import NamedTuple

import numpy as np
from scipy.linalg import solve_triangular
from scipy.special import gammaln

from ._checks import Method
from .posterior import Posterior, log_hyp2f1


class Cell(NamedTuple):
    """All that a Gaussian model needs of one class's rows in one domain. Weighted rows make n a fraction."""

    n: float
    mean: np.ndarray
    root: np.ndarray  # root' root is the scatter

    @classmethod
    def of(cls, rows: np.ndarray) -> "Cell":
        if len(rows) == 0:
            return cls(0, np.zeros(rows.shape[1]), rows)
        if len(rows) > (step := max(4096, 8 * rows.shape[1])):
            return merged([cls.of(rows[start : start + step]) for start in range(0, len(rows), step)])
        mean = rows[0] + (rows - rows[0]).mean(axis=0)  # exact in a constant column
        return cls(len(rows), mean, np.asarray(np.linalg.qr(rows - mean, mode="r")))


def merged(cells: list[Cell]) -> Cell:
    """The cell of all their rows."""
    cells = [cell for cell in cells if cell.n] or cells[:1]
    if len(cells) == 1:
        return cells[0]
    n, shifts = np.array([cell.n for cell in cells]), np.array([cell.mean - cells[0].mean for cell in cells])
    shift = n @ shifts / n.sum()
    root = np.vstack([*(cell.root for cell in cells), np.sqrt(n)[:, None] * (shifts - shift)])
    return Cell(n.sum(), cells[0].mean + shift, np.asarray(np.linalg.qr(root, mode="r")))


class Side(NamedTuple):
    """One domain's rows, and the prior of their mean."""

    cell: Cell
    mean: np.ndarray
    kappa: float

    @property
    def root(self) -> np.ndarray:
        """Z such that Z'Z joins T⁻¹: the rows' scatter, and their distance from the prior mean."""
        n, mean, root = self.cell
        return np.vstack([root, np.sqrt(self.kappa * n / (self.kappa + n)) * (mean - self.mean)])

    @property
    def posterior_mean(self) -> np.ndarray:
        return self.mean + self.cell.n / (self.kappa + self.cell.n) * (self.cell.mean - self.mean)


def log_normalizers(a: float, b: float, c: float, d: int, M: float, T_t: float, T_s: float) -> float:
    """The log evidence without its 2F1 and its factors in κ. The last arguments are log determinants."""
    j = np.arange(d) / 2
    gammas = (gammaln(a - j) + gammaln(b - j) - 2 * gammaln(c - j)).sum()
    return gammas - d * (a + b - 2 * c) * np.log(np.pi) - c * M + b * T_t + a * T_s


def update(df: float, M: np.ndarray, target: Side, source: Side, method: Method, spare: int = 0) -> Posterior:
    """The posterior. An isotropic prior may go on in `spare` directions, where all rows and means are 0."""
    n_t, n_s, d = target.cell.n, source.cell.n, len(target.mean)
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
    log_M, log_T_t, log_T_s = (-2 * np.log(np.abs(np.diagonal(R))).sum() for R in (G, R_t, R_s))
    if spare:
        p_t, p_s = G[0, 0] ** 2 + G[d, 0] ** 2, G[d, d] ** 2
        x, counts = np.append(x, G[d, 0] ** 2 / p_t), np.append(counts, spare)
        log_M *= 1 + spare / d
        log_T_t, log_T_s = log_T_t - spare * np.log(p_t), log_T_s - spare * np.log(p_s)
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
        _mean=target.posterior_mean,
        _whitener=np.ascontiguousarray(solve_triangular(R_t, V).T),
        _log_det=float(log_T_t / 2),
        _x=x,
        _counts=counts,
        _log_hyp2f1=log_F,
        _scale=np.array(p_t**-0.5) if spare else None,
    )
