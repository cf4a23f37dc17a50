"""The largest eigenvalue of a Wishart matrix."""

import numpy as np
from numpy.typing import ArrayLike

from . import _inputs, _scatter
from ._core import quiet
from ._largest_root import Alpha, LargestRoot, checked_alpha
from ._roots.law import Law


class WishartRoot(LargestRoot):
    _is_smallest = False

    @quiet
    def __init__(self, df: ArrayLike, scale: ArrayLike, alpha: Alpha = 2) -> None:
        self.df, self.alpha = _inputs.finite(df, "df")[()], checked_alpha(alpha)
        self.scale = _inputs.symmetric(scale, "scale", may_be_complex=self.alpha == 1)
        self.dim = dim = self.scale.shape[-1]
        shape = _inputs.broadcast(df=self.df.shape, scale=self.scale.shape[:-2])
        spectra = [_scatter.eigenvalues(matrix, "scale") for matrix in self.scale.reshape(-1, dim, dim)]
        laws = []
        for given, i in np.broadcast(self.df, np.arange(len(spectra)).reshape(self.scale.shape[:-2])):
            n = _inputs.degrees_of_freedom(float(given), dim, "df", may_be_singular=not self._is_smallest)
            laws.append(law := Law.of(n / 2, None, spectra[i], self.alpha, self._is_smallest))
            if law.is_smallest and law.alpha == 2 and not law.is_isotropic and (n - dim) % 2 != 1:
                raise ValueError(
                    "the smallest eigenvalue of a real Wishart matrix is exact only if scale is a multiple of the "
                    f"identity, or df - dim is an odd whole number; got unequal scales and df - dim = {n - dim:g}"
                )
        super().__init__(shape, laws)


class wishart_max_eig(WishartRoot):
    """The largest eigenvalue of a real or complex Wishart matrix with any covariance.

    The matrix is Z'Z, where Z has `df` independent rows of mean zero and covariance `scale`. Values have a
    relative error below 1e-10, in both tails, or come with an `AccuracyWarning`.

    Parameters
    ----------
    df : float or array_like
        Degrees of freedom: any positive integer, or a real number above the dimension less one.
    scale : array_like
        The positive definite covariance: a matrix, its eigenvalues, a number for 1×1, or a stack of matrices,
        which broadcasts against `df`.
    alpha : {2, 1}, default 2
        2 for real entries. With 1 they are complex, with E|z|² = `scale`, which may then be Hermitian.

    Attributes
    ----------
    df, scale : ndarray
        The parameters, with `scale` as matrices.
    dim : int
        The order of the matrix.
    alpha : int

    Examples
    --------
    >>> from hypergeom_matrix.stats import wishart_max_eig
    >>> largest = wishart_max_eig(df=3, scale=[[0.5, 0], [0, 0.25]])
    >>> largest.cdf([0.25, 4.316]).round(4)
    array([0.0102, 0.95  ])
    >>> print(f"{largest.isf(0.05):.4f} {largest.sf(100):.4e}")
    4.3160 5.9661e-43
    """
