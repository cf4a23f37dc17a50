"""The Wishart's ν and α of largest evidence, in coordinates where k_t = k_s = 1 / (ν − d) fits."""

import numpy as np
from scipy.optimize import minimize

from .._update import Side, log_normalizers
from ..posterior import log_hyp2f1

LARGEST_RELATEDNESS = 0.999
_DF_RANGE = 50.0


class _Scatters:
    """One class's Z_t'Z_t and Z_s'Z_s in the span of its rows: their eigenvalues, and how their vectors overlap."""

    def __init__(self, target: Side, source: Side, d: int) -> None:
        self.n_t, self.n_s, self.d, Z_t, Z_s = target.cell.n, source.cell.n, d, target.root, source.root
        R = np.linalg.qr(np.vstack([Z_t, Z_s]).T, mode="r")
        (self.target, U_t), (self.source, U_s) = (np.linalg.eigh(Z @ Z.T) for Z in np.hsplit(R, [len(Z_t)]))
        self.overlap = U_s.T @ U_t
        self.counts = np.append(np.ones(len(R), dtype=int), np.full(int(d > len(R)), d - len(R)))

    def log_evidence(self, nu: float, alpha: float) -> float:
        """At ν = nu · d, without the factors in κ, which the search does not change."""
        d, df = self.d, nu * self.d
        a, b, c = (df + self.n_s) / 2, (df + self.n_t) / 2, df / 2
        g = (1 - alpha**2) / (df - d)
        A_t, A_s = 1 + g * self.target.clip(0), 1 + g * self.source.clip(0)  # eigenvalues of g T⁻¹
        log_T_t, log_T_s = (d * np.log(g) - np.log(A).sum() for A in (A_t, A_s))
        x = np.full(len(self.counts), alpha**2)
        if alpha:
            B = self.overlap / np.sqrt(np.outer(A_s, A_t))
            x[: len(B)] *= np.linalg.eigvalsh(B.T @ B).clip(0, 1)
        log_F = log_hyp2f1(a, b, c, x, self.counts, "laplace")
        return log_normalizers(a, b, c, d, d * np.log(g / (df - d)), log_T_t, log_T_s) + log_F


def best_wishart(sides: list[list[Side]], d: int, relatedness: float | None) -> tuple[float, float]:
    """ν / d and α, from each class's target and source."""
    classes = [_Scatters(target, source, d) for target, source in sides]
    # The rows chose the coordinates, so they look tighter than new rows will. The evidence would take that
    # for a small ν; the fewer rows there are for each dimension, the less it may.
    least = 2 * (1 + 3 * d / sum(one.n_t + one.n_s for one in classes))

    def parameters(angles: np.ndarray) -> tuple[float, float]:
        shares = np.sin(angles) ** 2
        alpha = np.sqrt(1 - (1 - LARGEST_RELATEDNESS**2) ** shares[-1])
        return least * _DF_RANGE ** shares[0], alpha if relatedness is None else relatedness

    def cost(angles: np.ndarray) -> float:
        tilt = 1e-3 * np.square(np.sin(angles)).sum()  # decides where the evidence is flat
        return round(tilt - sum(one.log_evidence(*parameters(angles)) for one in classes), 4)

    # Nelder–Mead only compares these rounded costs, so the noise of a change of units does not move its answer.
    simplex = 0.5 + 0.3 * (np.eye(3, 2, -1) if relatedness is None else np.eye(2, 1, -1))
    options = {"initial_simplex": simplex, "xatol": 0.01, "fatol": 0.01}
    return parameters(minimize(cost, simplex[0], method="Nelder-Mead", options=options).x)
