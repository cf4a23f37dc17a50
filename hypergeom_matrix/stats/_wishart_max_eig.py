"""The largest eigenvalue of a Wishart matrix."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import lapack

from . import _inputs
from ._core import quiet
from ._largest_root import LargestRoot
from ._roots.law import Law


def _eigenvalues(scale: np.ndarray) -> list[float]:
    """By Jacobi's method, which keeps the small ones accurate where variables differ widely in their units."""
    if np.count_nonzero(scale) == np.count_nonzero(scale.diagonal() > 0) == len(scale):
        return scale.diagonal().tolist()
    factor = _inputs.cholesky(scale, "scale")
    values, _, _, work, _, _ = lapack.dgejsv(factor.T, joba=0, jobu=3, jobv=3, jobr=0, jobp=0)
    return ((values * (work[0] / work[1])) ** 2).tolist()


class wishart_max_eig(LargestRoot):
    """The largest eigenvalue of a real Wishart matrix with any covariance.

    The matrix is Z'Z, where Z has `df` independent rows of mean zero and covariance `scale`. Values have a
    relative error below 1e-10, in both tails, or come with an `AccuracyWarning`.

    Parameters
    ----------
    df : float or array_like
        Degrees of freedom: any positive integer, or a real number above the dimension less one.
    scale : array_like
        The positive definite covariance: a matrix, its eigenvalues, a number for 1×1, or a stack of matrices,
        which broadcasts against `df`.

    Attributes
    ----------
    df, scale : ndarray
        The parameters, with `scale` as matrices.
    dim : int
        The order of the matrix.

    Notes
    -----
    The cost doubles with each distinct eigenvalue of `scale`. Beyond about 16 of like size only the upper tail
    is within the `hypergeom_matrix.limits`, and elsewhere the methods raise `ConvergenceError`.

    Examples
    --------
    >>> from hypergeom_matrix.stats import wishart_max_eig
    >>> largest = wishart_max_eig(df=3, scale=[[0.5, 0], [0, 0.25]])
    >>> largest.cdf([0.25, 4.316]).round(4)
    array([0.0102, 0.95  ])
    >>> print(f"{largest.isf(0.05):.4f} {largest.sf(100):.4e}")
    4.3160 5.9661e-43
    """

    @quiet
    def __init__(self, df: ArrayLike, scale: ArrayLike) -> None:
        self.df, self.scale = _inputs.finite(df, "df")[()], _inputs.symmetric(scale, "scale")
        self.dim = dim = self.scale.shape[-1]
        shape = _inputs.broadcast(df=self.df.shape, scale=self.scale.shape[:-2])
        spectra = [_eigenvalues(matrix) for matrix in self.scale.reshape(-1, dim, dim)]
        laws = [
            Law.of(
                _inputs.degrees_of_freedom(float(n), dim, "df", may_be_singular=True) / 2, None, spectra[i]
            )
            for n, i in np.broadcast(self.df, np.arange(len(spectra)).reshape(self.scale.shape[:-2]))
        ]
        super().__init__(shape, laws)
