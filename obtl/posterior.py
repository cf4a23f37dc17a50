"""The posterior of one class in the target domain, in the symbols of docs/methods/obtl.md."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import null_space, solve_triangular
from scipy.special import gammaln, multigammaln

import hypergeom_matrix as hm

from . import _checks

_NUMBERS_PER_CHUNK = 1 << 17
_FAR = 1e100  # beyond this |z|, the predictive density falls as a power of the distance, to all digits


@dataclass(eq=False, repr=False)
class Posterior(_checks.Stored):
    """What is known of one class's target mean and precision, after the rows of both domains.

    It comes from `JointPrior.posterior` or a classifier's ``posteriors_``; its constructor is not public.

    Attributes
    ----------
    log_evidence : float
        The log marginal density of the class's source and target rows under the prior.

    Examples
    --------
    >>> from obtl import JointPrior
    >>> prior = JointPrior.isotropic(1, relatedness=0.9, df=4)
    >>> posterior = prior.posterior(source=[[-3.0], [2.0], [4.0]], target=[[0.5]], method="exact")
    >>> print(round(posterior.log_evidence, 3))
    -14.259
    """

    log_evidence: float
    _method: _checks.Method
    _a: float
    _b: float
    _c: float
    _kappa: float
    _mean: np.ndarray
    _whitener: np.ndarray  # W, of shape (r, n_features)
    _log_det: float  # log|W|
    _x: np.ndarray
    _counts: np.ndarray
    _log_hyp2f1: float
    # With more features than rows, W covers only the span of the rows. Outside it the posterior is isotropic
    # in X * _scale, and has the last entry of _x. _basis holds the span as orthonormal rows in those units.
    _scale: np.ndarray | None = None
    _basis: np.ndarray | None = None

    def __repr__(self) -> str:
        return f"<Posterior of {len(self._mean)} features, log_evidence={self.log_evidence:.6g}>"

    def predictive_logpdf(self, X: ArrayLike) -> np.ndarray | float:
        """The log density of new target rows: the paper's effective class-conditional density (Theorem 3).

        Parameters
        ----------
        X : array_like of shape (n_rows, n_features) or (n_features,)

        Returns
        -------
        ndarray of shape (n_rows,), or a float for a single row

        Examples
        --------
        >>> from obtl import JointPrior
        >>> prior = JointPrior.isotropic(1, relatedness=0.9, df=4)
        >>> posterior = prior.posterior(source=[[-3.0], [2.0], [4.0]], target=[[0.5]], method="exact")
        >>> print(posterior.predictive_logpdf([[0.0], [3.0]]).round(3))
        [-1.122 -3.433]
        """
        X = _checks.finite("X", X)
        if X.shape == self._mean.shape:
            return self._predictive(X[:, None])[0]
        X = _checks.rows("X", X, len(self._mean))
        out = np.empty(len(X))
        for part in chunks(*X.shape):
            out[part] = self._predictive(X[part].T)
        return out

    def logpdf(self, mean: ArrayLike, precision: ArrayLike) -> float:
        """The log density of the target's mean and precision matrix (Theorem 2).

        Parameters
        ----------
        mean : array_like of shape (n_features,)
        precision : array_like of shape (n_features, n_features)
            Symmetric and positive definite.

        Returns
        -------
        float

        Examples
        --------
        >>> from obtl import JointPrior
        >>> prior = JointPrior.isotropic(1, relatedness=0.9, df=4)
        >>> posterior = prior.posterior(source=[[-3.0], [2.0], [4.0]], target=[[0.5]], method="exact")
        >>> print(round(posterior.logpdf([0.2], [[0.5]]), 3))
        -1.418
        """
        shift = _checks.vector("mean", mean, len(self._mean)) - self._mean
        factor = _checks.cholesky("precision", precision, len(self._mean))
        W = self._whitener
        if self._basis is not None and self._scale is not None:
            used = self._scale > 0
            W = np.vstack([W, null_space(self._basis[:, used]).T @ np.diag(self._scale)[used]])
        d, b = len(W), self._b
        # The precision of W x is Λ = G'G.
        R = np.linalg.qr(solve_triangular(factor, W.T, lower=True), mode="r")
        G = solve_triangular(R, np.eye(d), trans="T")
        log_precision = 2 * np.log(np.abs(G.diagonal())).sum()
        value = (
            d / 2 * np.log(self._kappa / (2 * np.pi))
            - self._kappa / 2 * np.square(G @ (W @ shift)).sum()
            + (b - d / 2) * log_precision
            - np.square(G).sum() / 2
            - b * d * np.log(2)
            - multigammaln(b, d)
            - d * self._log_det
        )
        if self._x.any():
            spectrum = np.linalg.svd(G * np.sqrt(np.repeat(self._x, self._counts)), compute_uv=False) ** 2 / 2
            value += hm.log_hyp1f1(self._a, self._c, spectrum, method=_checks.METHODS[self._method])
        return float(value - self._log_hyp2f1)

    def _whiten(self, shifts: np.ndarray) -> np.ndarray:
        """W times each column, and below that the length of what lies outside the span."""
        z = self._whitener @ shifts
        if self._basis is None or self._scale is None:
            return z
        outside = shifts * self._scale[:, None]
        outside -= self._basis.T @ (self._basis @ outside)
        return np.vstack([z, np.linalg.norm(outside, axis=0)])

    def _predictive(self, columns: np.ndarray) -> np.ndarray:
        """The log predictive density at points given as finite columns."""
        d, b, share = self._counts.sum(), self._b + 0.5, self._kappa / (self._kappa + 1)
        with np.errstate(all="ignore"):
            z = self._whiten(columns - self._mean[:, None])
            squares = share * np.einsum("ik,ik->k", z, z)
        log_distance = np.log1p(squares)
        for k in np.flatnonzero(~(squares < _FAR**2)):
            z[:, k], log_distance[k] = self._far_point(columns[:, k], share)
        student = d / 2 * np.log(share / np.pi) + gammaln(b) - gammaln(b - d / 2) + self._log_det
        out = student - self._log_hyp2f1 - b * log_distance
        if not self._x.any():
            return out
        z *= np.sqrt(share)
        if self._method == "laplace":
            return out + hm.log_hyp2f1_rank_one(
                self._a, b, self._c, self._x, z.T, multiplicities=self._counts
            )
        return out + self._exact_update(z.T)

    def _far_point(self, point: np.ndarray, share: float) -> tuple[np.ndarray, float]:
        """A shortened z, and log(1 + |z|²), for a point so far away that either might overflow."""
        half, gain = point / 2 - self._mean / 2, np.abs(self._whitener).max(axis=0)
        with np.errstate(divide="ignore", under="ignore"):
            log_sizes = np.log(np.abs(half)) + np.log(gain)
            top = log_sizes.max()
            unit = np.sign(half) * np.exp(log_sizes - top) / np.where(gain > 0, gain, 1)
            z = 2 * np.sqrt(share) * self._whiten(unit[:, None])[:, 0]
            return z * _FAR, np.logaddexp(0, np.log(z @ z) + 2 * top)

    def _exact_update(self, z: np.ndarray) -> np.ndarray:
        """log 2F1(a, b + ½; c; diag(x) − v v') for each row of z. One copy of each eigenvalue moves."""
        x, repeated = self._x, self._counts > 1
        counts = np.append(np.ones(len(x), dtype=int), self._counts[repeated] - 1)
        out = np.empty(len(z))
        for part in chunks(len(z), len(x) ** 2):
            v = z[part] * np.sqrt(x / (1 + np.square(z[part]).sum(axis=1, keepdims=True)))
            moved = np.linalg.eigvalsh(np.diag(x) - v[:, :, None] * v[:, None, :]).clip(0, x.max())
            spectra = np.hstack([moved, np.tile(x[repeated], (len(v), 1))])
            out[part] = log_hyp2f1(self._a, self._b + 0.5, self._c, spectra, counts, "exact")
        return out


def log_hyp2f1(
    a: float, b: float, c: float, x: np.ndarray, counts: np.ndarray, method: _checks.Method
) -> np.ndarray:
    """log 2F1(a, b; c) at each row of eigenvalues x, which occur `counts` times."""
    if not x.any():
        return np.zeros(x.shape[:-1])[()]
    return hm.log_hyp2f1(a, b, c, hm.Spectrum(x, counts), method=_checks.METHODS[method])


def chunks(n_rows: int, width: int) -> list[slice]:
    """Runs of rows that stay in the processor's cache, yet are long enough to hide the cost of a call."""
    step = min(max(256, _NUMBERS_PER_CHUNK // width), 8192)
    return [slice(start, start + step) for start in range(0, n_rows, step)]
