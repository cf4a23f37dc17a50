"""The matrix Fisher distribution."""

import math

import numpy as np
from numpy.typing import ArrayLike

from . import _bessel, _density, _inputs, _rotations, _spectra, _stiefel
from ._core import quiet
from ._inputs import Floats, Seed, Size


def _check_shape(shape: tuple[int, ...], rotations: bool, name: str) -> None:
    if rotations and shape[-2:] != (3, 3):
        raise ValueError(f"with rotations=True, {name} must be 3×3, but its shape is {shape}")
    if len(shape) < 2 or not 0 < shape[-1] <= shape[-2]:
        raise ValueError(f"{name} must be n×k with n ≥ k ≥ 1, but its shape is {shape}")


def _frames(x: np.ndarray, name: str) -> np.ndarray:
    """Checks that the columns are orthonormal, and takes out what rounding has left."""
    excess = x.swapaxes(-1, -2) @ x - np.eye(x.shape[-1])
    if (np.abs(excess) > 2 * _inputs.SLACK).any():
        raise ValueError(f"{name} must have orthonormal columns")
    return x - x @ excess / 2


def _constants(
    n: int, s: np.ndarray, rest: np.ndarray, rotations: bool, has_means: bool
) -> _bessel.Constants:
    if not (s < 1e306).all():
        raise ValueError("F is too large: its singular values must be below 1e306")
    return _rotations.constants(s, rest, has_means) if rotations else _bessel.constants(n, s, has_means)


def _completed(u: np.ndarray, draws: np.ndarray) -> np.ndarray:
    """[U, U⊥] times the draws. U⊥ is applied as Householder's reflections, and never formed."""
    k, (reflections, scales) = u.shape[-1], np.linalg.qr(u, mode="raw")
    rest = np.where(np.arange(u.shape[-2])[:, None] < k, 0, draws)
    for j in reversed(range(k)):
        v = np.triu(reflections, 1)[..., j, :, None]
        v[..., j, :] = 1
        rest -= v * (scales[..., j, None, None] * (v.swapaxes(-1, -2) @ rest))
    return u @ draws[..., :k, :] + rest


@quiet
def log_normalizer_and_gradient(F: np.ndarray, rotations: bool = False) -> tuple[np.ndarray, np.ndarray]:
    """For a stack of matrices of doubles. One that is not finite gives NaN."""
    _check_shape(F.shape, rotations, "F")
    blank = np.where(np.isfinite(F).all(axis=(-1, -2)), 0, np.nan)
    u, s, rest, v = _spectra.svd(np.where(np.isfinite(F), F, 0), rotations)
    found = _constants(F.shape[-2], s, rest, rotations, True)
    return found.log + blank, (u * (found.means + blank[..., None])[..., None, :]) @ v.swapaxes(-1, -2)


class matrix_fisher:
    """The matrix Fisher distribution of frames or rotations: the density is proportional to exp(tr F'X).

    X is an n×k matrix with orthonormal columns, and the density refers to the uniform probability measure.
    For n = k that is the whole orthogonal group, reflections included, unless `rotations` is set.

    Parameters
    ----------
    F : array_like of shape (..., n, k)
        A matrix with n ≥ k, or a stack of them, which broadcasts against the points.
    rotations : bool, default False
        Take the law on SO(3), the 3×3 rotations. F may have a negative determinant.

    Attributes
    ----------
    log_normalizer : float or ndarray
        The logarithm of the mean of exp(tr F'X) under the uniform law; on a Stiefel manifold, of 0F1(n/2; F'F/4).
    F : ndarray
    rotations : bool

    Examples
    --------
    >>> import numpy as np
    >>> from hypergeom_matrix.stats import matrix_fisher
    >>> attitude = matrix_fisher(np.diag([25, 5, -1]), rotations=True)
    >>> print(f"{attitude.log_normalizer:.4f} {attitude.logpdf(np.eye(3)):.4f}")
    23.4527 5.5473
    >>> sample = attitude.rvs(100_000, random_state=0)
    >>> matrix_fisher.fit(sample, rotations=True).diagonal().round()
    array([25.,  5., -1.])
    """

    _rest: np.ndarray = np.zeros(3)  # for pickles that hold none

    @quiet
    def __init__(self, F: ArrayLike, rotations: bool = False) -> None:
        self.F, self.rotations = _inputs.finite(F, "F"), bool(rotations)
        _check_shape(self.F.shape, self.rotations, "F")
        self._u, self._s, self._rest, self._v = _spectra.svd(self.F, self.rotations)
        found = _constants(self.F.shape[-2], self._s, self._rest, self.rotations, False)
        self._log_scaled, self.log_normalizer = found.scaled, found.log[()]

    @quiet
    def logpdf(self, x: ArrayLike) -> Floats:
        """The logarithm of the density at points of shape (..., n, k). On SO(3) a reflection has −inf."""
        frames = _frames(_inputs.points(x, self.F.shape[-2:], "x"), "x")
        _inputs.broadcast(x=frames.shape[:-2], F=self.F.shape[:-2])
        # tr S − tr F'X, as a sum of squares, which does not cancel near the mode.
        if self.rotations:
            distance = _rotations.distance(self._s, self._rest, self._u.swapaxes(-1, -2) @ frames @ self._v)
            distance = np.where(np.linalg.det(frames) < 0, np.inf, distance)
        else:
            distance = (self._s * ((frames @ self._v - self._u) ** 2).sum(axis=-2)).sum(axis=-1) / 2
        return (-distance - self._log_scaled)[()]

    def pdf(self, x: ArrayLike) -> Floats:
        """The density at points of shape (..., n, k)."""
        return _density.exponential(self.logpdf(x))

    @quiet
    def entropy(self) -> Floats:
        """Minus the mean of `logpdf`. It refers to the uniform probability measure, so it is at most 0.

        Examples
        --------
        >>> import numpy as np
        >>> from hypergeom_matrix.stats import matrix_fisher
        >>> print(f"{matrix_fisher(np.diag([25, 5, -1]), rotations=True).entropy():.4f}")
        -3.9892
        """
        s = self._s
        found = _constants(self.F.shape[-2], s, self._rest, self.rotations, True)
        near_uniform = found.log - (s * found.means).sum(axis=-1)
        return np.where(s[..., 0] < 1, near_uniform, found.scaled + found.distance)[()]

    @quiet
    def mean(self) -> np.ndarray:
        """The mean of X, in the shape of F. It is the gradient of `log_normalizer`.

        Examples
        --------
        >>> import numpy as np
        >>> from hypergeom_matrix.stats import matrix_fisher
        >>> matrix_fisher(np.diag([25, 5, -1]), rotations=True).mean().diagonal().round(4)
        array([0.9621, 0.8464, 0.8421])
        """
        means = _constants(self.F.shape[-2], self._s, self._rest, self.rotations, True).means
        return (self._u * means[..., None, :]) @ self._v.swapaxes(-1, -2)

    @quiet
    def rvs(self, size: Size = None, random_state: Seed = None) -> np.ndarray:
        """Random matrices, of shape ``(*size, n, k)``; by default one for each F.

        `random_state` is None, a seed, or a numpy ``Generator`` or ``RandomState``. Draws are exact. Where that is
        beyond `hm.limits`, which takes seven or more concentrated columns, each draw ends a Gibbs chain of its
        own, and an `AccuracyWarning` says so.
        """
        shape, rng = _inputs.sample_shape(size, self.F.shape[:-2]), _inputs.generator(random_state)
        n, k = self.F.shape[-2:]
        if self.rotations:
            draws = _rotations.draw(self._s, self._rest, shape, rng)
        else:
            draws = _stiefel.draw(n, np.broadcast_to(self._s, (*shape, k)).reshape(math.prod(shape), k), rng)
        return _completed(self._u, draws.reshape(*shape, n, k)) @ self._v.swapaxes(-1, -2)

    @staticmethod
    @quiet
    def fit(points: ArrayLike, rotations: bool = False, weights: ArrayLike | None = None) -> np.ndarray:
        """The maximum-likelihood F.

        Parameters
        ----------
        points : array_like of shape (..., n, k)
            Matrices with orthonormal columns.
        rotations : bool, default False
            Fit the law on SO(3).
        weights : array_like of shape (...), optional
            How much each point counts, such as its responsibility in a mixture. Only their ratios matter.

        Raises
        ------
        ValueError
            If the points that count are too few or too alike for the likelihood to have a maximum.
        """
        x = _inputs.finite(points, "points")
        if x.ndim < 3 or not x.size:
            raise ValueError(f"points must be a stack of matrices, but its shape is {x.shape}")
        if np.ndim(rotations):
            raise ValueError("rotations must be True or False; pass weights by name")
        _check_shape(x.shape, rotations, "each point")
        shares = _inputs.shares(weights, x.shape[:-2])
        x = _frames(x.reshape(-1, *x.shape[-2:]), "points")
        u, _, _, v = _spectra.svd(np.tensordot(shares, x, 1), rotations)
        if rotations:
            if (np.linalg.det(x) < 0).any():
                raise ValueError(
                    "with rotations=True, points must have the determinant +1, but one is a reflection"
                )
            s = _rotations.fit(u.T @ x @ v, shares)
        else:
            gaps = shares @ ((x @ v - u) ** 2).sum(axis=1) / 2
            s = _stiefel.fit(len(u), gaps) if gaps.min() > 1e-24 else None
        if s is None:
            raise ValueError(
                "the points are too few or too alike, so the likelihood has no maximum: "
                "a concentration would be infinite"
            )
        return (u * s) @ v.T
