"""The Bingham distribution."""

import functools

import numpy as np
from numpy.typing import ArrayLike

from . import _density, _inputs, _spectra, _sphere
from ._core import quiet
from ._inputs import Floats, Seed, Size

#: Rates are held up to this. Beyond it the law is normal, and a rate only sets the scale of its coordinate.
_MOST_RATE = 1e300


def _directions(points: np.ndarray, name: str) -> np.ndarray:
    lengths = np.linalg.norm(points, axis=-1, keepdims=True)
    if (np.abs(lengths - 1) > _inputs.SLACK).any():
        raise ValueError(f"{name} must be unit vectors, along the last axis; divide them by their lengths")
    return points / lengths


def _weight(array: np.ndarray) -> float:
    return 1.0 if np.iscomplexobj(array) else 0.5


def _in_range(A: np.ndarray) -> tuple[np.ndarray, float]:
    """A, in a unit in which no eigenvalue or difference of two overflows, and that unit."""
    return (A / 2.0**64, 2.0**64) if np.abs(A).max(initial=0) > 1e280 else (A, 1.0)


def _held(rates: np.ndarray, unit: float) -> tuple[np.ndarray, np.ndarray]:
    """The rates as they are held, and the factors by which they were lowered."""
    shrink = np.ones(rates.shape[-1]) if unit == 1 else np.minimum(1, _MOST_RATE / unit / rates)
    return rates * shrink * unit, shrink


def _matrix(axes: np.ndarray, values: np.ndarray) -> np.ndarray:
    product = (axes * (values[..., None, :] / 2)) @ axes.swapaxes(-1, -2).conj()
    return product + product.swapaxes(-1, -2).conj()


@quiet
def log_normalizer_and_gradient(A: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For a stack of square matrices of doubles, by their symmetric parts. One that is not finite gives NaN."""
    blank = np.where(np.isfinite(A).all(axis=(-1, -2)), 0, np.nan)
    A = (np.nan_to_num(A) if blank.any() else A) / 2
    scaled, unit = _in_range(A := A + A.swapaxes(-1, -2).conj())
    values, axes = np.linalg.eigh(scaled)
    top, rates = _spectra.refined(A, values, unit, lambda: axes)
    rates, shrink = _held(rates, unit)
    logs, squares = _sphere.log_integral_and_squares(rates, _weight(A))
    logs += top + _weight(A) * np.log(shrink).sum(axis=-1)
    return logs + blank, _matrix(axes, squares * shrink + blank[..., None])


class bingham:
    """The Bingham distribution of axes: the density on the unit sphere is proportional to exp(u'Au).

    The density refers to the sphere's surface measure, as that of `scipy.stats.vonmises_fisher` does. Adding a
    multiple of the identity to A changes `log_normalizer` alone. The cost does not grow with the concentration.
    A complex A gives the complex Bingham law, proportional to exp(z*Az) on the unit sphere of Cⁿ.

    Parameters
    ----------
    A : array_like
        A real symmetric or complex Hermitian n×n matrix, its diagonal, or a stack of shape (..., n, n), which
        broadcasts against the points. It is the type of its entries that makes the law complex.

    Attributes
    ----------
    log_normalizer : float or ndarray
        The logarithm of the integral of exp(u'Au) over the sphere, which is its area times 1F1(1/2; n/2; A),
        or for a complex A, times 1F1(1; n; A) at α = 1.
    A : ndarray
        The parameter, as matrices.
    dim : int
        n.

    Examples
    --------
    >>> import numpy as np
    >>> from hypergeom_matrix.stats import bingham
    >>> axes = bingham(np.diag([-3, -2, -1, 0]))
    >>> print(f"{np.exp(axes.log_normalizer):.4f} {axes.pdf([0, 0, 0, 1]):.4f}")
    5.4011 0.1851
    >>> np.linalg.eigvalsh(bingham.fit(axes.rvs(100_000, random_state=0)))[:3].round(1)
    array([-3., -2., -1.])
    """

    _shrink: np.ndarray = np.ones(1)

    @quiet
    def __init__(self, A: ArrayLike) -> None:
        self.A = _inputs.symmetric(A, "A", may_be_complex=True)
        self.dim, weight = self.A.shape[-1], _weight(self.A)
        scaled, unit = _in_range(self.A)
        top, rates = _spectra.refined(self.A, np.linalg.eigvalsh(scaled), unit, lambda: self._axes)
        self._rates, self._shrink = _held(rates, unit)
        logs, _ = _sphere.log_integral_and_squares(self._rates, weight, has_squares=False)
        self._log_integral = logs + weight * np.log(self._shrink).sum(axis=-1)
        self.log_normalizer = (top + self._log_integral)[()]

    @functools.cached_property
    def _axes(self) -> np.ndarray:
        return np.linalg.eigh(_in_range(self.A)[0])[1]

    @quiet
    def logpdf(self, x: ArrayLike) -> Floats:
        """The logarithm of the density at unit vectors, of shape (..., n)."""
        u = _directions(_inputs.points(x, (self.dim,), "x", np.iscomplexobj(self.A)), "x")
        _inputs.broadcast(x=u.shape[:-1], A=self.A.shape[:-2])
        squares = np.abs(u[..., None, :] @ self._axes.conj())[..., 0, :] ** 2
        return (-(self._rates * squares / self._shrink).sum(axis=-1) - self._log_integral)[()]

    def pdf(self, x: ArrayLike) -> Floats:
        """The density at unit vectors, of shape (..., n)."""
        return _density.exponential(self.logpdf(x))

    @quiet
    def entropy(self) -> Floats:
        """The differential entropy, by the surface measure: minus the mean of `logpdf`.

        Examples
        --------
        >>> from hypergeom_matrix.stats import bingham
        >>> print(f"{bingham([0, 0, 0]).entropy():.4f} {bingham([-20, -5, 0]).entropy():.4f}")
        2.5310 0.7255
        """
        _, squares = _sphere.log_integral_and_squares(self._rates, _weight(self.A))
        return (self._log_integral + (self._rates * squares).sum(axis=-1))[()]

    @quiet
    def second_moment(self) -> np.ndarray:
        """The mean of uu', or of zz*, in the shape of A. It is the gradient of `log_normalizer`.

        Examples
        --------
        >>> from hypergeom_matrix.stats import bingham
        >>> bingham([-20, -5, 0]).second_moment().diagonal().round(4)
        array([0.0258, 0.118 , 0.8562])
        """
        _, squares = _sphere.log_integral_and_squares(self._rates, _weight(self.A))
        return _matrix(self._axes, squares * self._shrink)

    @quiet
    def rvs(self, size: Size = None, random_state: Seed = None) -> np.ndarray:
        """Random unit vectors, of shape ``(*size, n)``; by default one for each A.

        `random_state` is None, a seed, or a numpy ``Generator`` or ``RandomState``.
        """
        shape, rng = _inputs.sample_shape(size, self.A.shape[:-2]), _inputs.generator(random_state)
        if np.iscomplexobj(self.A):  # the real law in which each rate stands twice
            coordinates = _sphere.draw(self._rates.repeat(2, axis=-1), shape, rng).view(complex)
        else:
            coordinates = _sphere.draw(self._rates, shape, rng)
        return (self._axes @ (coordinates * np.sqrt(self._shrink))[..., None])[..., 0]

    @staticmethod
    @quiet
    def fit(points: ArrayLike, weights: ArrayLike | None = None) -> np.ndarray:
        """The maximum-likelihood A, with its largest eigenvalue 0.

        Parameters
        ----------
        points : array_like of shape (..., n)
            Unit vectors. Complex ones give a complex A.
        weights : array_like of shape (...), optional
            How much each point counts, such as its responsibility in a mixture. Only their ratios matter.

        Raises
        ------
        ValueError
            If the points that count lie in a hyperplane, where the likelihood has no maximum.
        """
        u = _inputs.real_or_complex(points, "points")
        if u.ndim < 2 or not u.size:
            raise ValueError(f"points must hold unit vectors in its rows, but its shape is {u.shape}")
        n, shares = u.shape[-1], _inputs.shares(weights, u.shape[:-1])
        u = _directions(u.reshape(-1, n), "points") * np.sqrt(shares)[:, None]
        _, spreads, axes = np.linalg.svd(u, full_matrices=False)
        if len(u) < n or spreads[-1] < 1e-13 * spreads[0]:
            raise ValueError(
                f"the points do not span all {n} dimensions, so the likelihood has no maximum: "
                "a concentration would be infinite"
            )
        return _matrix(axes.T, -_sphere.fit(spreads**2 / (spreads**2).sum(), _weight(u)))
