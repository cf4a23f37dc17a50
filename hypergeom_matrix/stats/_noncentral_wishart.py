"""The noncentral Wishart distribution."""

import math

import numpy as np
from numpy.typing import ArrayLike

from . import _density, _inputs, _wishart_density, _wishart_long
from ._core import quiet
from ._inputs import Floats, Seed, Size
from ._sampling import gram, wishart_factor


def _by_rows(df: float, mean: np.ndarray, count: int, rng: _inputs.Generator) -> np.ndarray:
    """A factor with scale I: normal vectors that carry the mean, beside a central factor for the rest of df."""
    dim, rank = mean.shape
    shifted = mean + rng.standard_normal((count, dim, rank))
    return np.concatenate([shifted, wishart_factor(df - rank, dim, count, rng)], axis=2)


def _by_coordinates(df: float, mean: np.ndarray, count: int, rng: _inputs.Generator) -> np.ndarray:
    """The same for any df above dim − 1: the noise of one coordinate at a time (Ahdida and Alfonsi, 2013)."""
    dim, rank = mean.shape
    upper = np.zeros((count, dim, dim))
    upper[:, :rank] = mean.T
    for _ in range(dim):
        upper = np.asarray(np.linalg.qr(np.roll(upper, 1, axis=2), mode="r"))
        upper[:, :-1, -1] += rng.standard_normal((count, dim - 1))
        last, rest = np.abs(upper[:, -1, -1]), df - (dim - 1)
        is_normal = (last > 1e7) & (rest <= 1)  # numpy would draw a Poisson number that it cannot hold
        upper[:, -1, -1] = np.sqrt(rng.noncentral_chisquare(rest, np.where(is_normal, 0, last**2)))
        upper[is_normal, -1, -1] = last[is_normal] + rng.standard_normal(is_normal.sum())
    return upper.swapaxes(1, 2)


class noncentral_wishart:
    """The noncentral Wishart distribution: Z'Z, where Z has `df` independent normal rows and the mean matrix M.

    In one dimension, with unit scale, it is `scipy.stats.ncx2`.

    Parameters
    ----------
    df : float
        Degrees of freedom: a real number above the dimension less one.
    scale : array_like
        The positive definite covariance of a row: a matrix, its diagonal, or a number for 1×1.
    mean_product : array_like
        M'M, in the same forms: positive semidefinite, of any rank. The mean is ``df * scale + mean_product``.

    Attributes
    ----------
    df, scale, mean_product
        The parameters, the last two as matrices.
    dim : int
        Their order.

    Examples
    --------
    >>> import numpy as np
    >>> from hypergeom_matrix.stats import noncentral_wishart
    >>> print(f"{noncentral_wishart(3, 1, 2).pdf(4):.6f}")
    0.118395
    >>> scatter = noncentral_wishart(5, np.eye(2), mean_product=[[4, 2], [2, 1]])
    >>> scatter.rvs(100_000, random_state=0).mean(axis=0).round(1)
    array([[9., 2.],
           [2., 6.]])
    """

    @quiet
    def __init__(self, df: float, scale: ArrayLike, mean_product: ArrayLike) -> None:
        self.scale = _inputs.symmetric(scale, "scale", may_stack=False)
        self.mean_product = _inputs.symmetric(mean_product, "mean_product", may_stack=False)
        self.dim = len(self.scale)
        self.df = _inputs.degrees_of_freedom(_inputs.number(df, "df"), self.dim, "df")
        if self.mean_product.shape != self.scale.shape:
            raise ValueError(
                f"mean_product is M'M and must have the shape of scale, {self.scale.shape}, "
                f"but its shape is {self.mean_product.shape}"
            )
        self._scale_factor = _inputs.cholesky(self.scale, "scale")
        mean = _wishart_density.root(self.mean_product, _inputs.SLACK)
        if mean is None:
            raise ValueError("mean_product is M'M and must be positive semidefinite")
        self._mean = mean[:, mean.any(axis=0)]

    @quiet
    def logpdf(self, x: ArrayLike) -> Floats:
        """The logarithm of the density at symmetric matrices of shape (..., dim, dim), or numbers for 1×1.

        It is −inf at a matrix with a negative eigenvalue.
        """
        points = _wishart_density.read(x, self.dim, "x")
        magnifier, rank = _wishart_density.condition(self._scale_factor), self._mean.shape[1]
        found = _wishart_density.terms(points, self.df, self._scale_factor, self._mean, magnifier)
        long = _wishart_long.Noncentral(self.df, self.scale, self.mean_product, rank)
        return _wishart_density.logpdf(
            found, points.ruled, self.df, self.dim, lambda i: long.at(points.matrices[i])
        )[()]

    def pdf(self, x: ArrayLike) -> Floats:
        """The density, at the same points as `logpdf`."""
        return _density.exponential(self.logpdf(x))

    @quiet
    def rvs(self, size: Size = None, random_state: Seed = None) -> np.ndarray:
        """Random matrices, of shape ``(*size, dim, dim)``; by default one.

        `random_state` is None, a seed, or a numpy ``Generator`` or ``RandomState``.
        """
        shape, rng = _inputs.sample_shape(size), _inputs.generator(random_state)
        mean = _wishart_density.whitened(self._scale_factor, self._mean)
        has_rows = self.df == int(self.df) or self.df - mean.shape[1] > self.dim - 1
        factors = (_by_rows if has_rows else _by_coordinates)(self.df, mean, math.prod(shape), rng)
        return gram(self._scale_factor @ factors).reshape(*shape, self.dim, self.dim)
