"""Roy's largest root."""

import numpy as np
from numpy.typing import ArrayLike

from . import _inputs, _scatter
from ._core import quiet
from ._largest_root import Alpha, LargestRoot, checked_alpha
from ._roots.law import Law


def _ratios(ratios: np.ndarray, dim: int) -> list[float]:
    if ratios.shape == (dim, dim):
        ratios = _scatter.ratio_eigenvalues(ratios, "covariance_ratio")
    elif ratios.shape not in ((), (dim,)):
        raise ValueError(
            f"covariance_ratio must be a number, {dim} eigenvalues or a {dim}×{dim} matrix, "
            f"but its shape is {ratios.shape}"
        )
    if (np.abs(ratios.imag) > 1e-7 * np.abs(ratios)).any():
        raise ValueError("covariance_ratio must have real eigenvalues, as a ratio of covariances has")
    if not (ratios.real > 0).all():
        raise ValueError("the eigenvalues in covariance_ratio must be positive")
    return np.broadcast_to(ratios.real, (dim,)).tolist()


class roy_root(LargestRoot):
    """Roy's statistic: the largest eigenvalue θ of H(H + E)⁻¹, for independent Wishart matrices H and E.

    The variable is θ, in (0, 1). Software that reports the largest eigenvalue f of E⁻¹H means θ = f / (1 + f).
    Values have a relative error below 1e-10, in both tails, or come with an `AccuracyWarning`.

    Parameters
    ----------
    dim : int or array_like
        The number of variables.
    df_hypothesis : float or array_like
        The degrees of freedom of H, which in a one-way MANOVA are the groups less one: any positive integer, or
        a real number above ``dim - 1``.
    df_error : float or array_like
        Those of E, there the observations less the groups: above ``dim - 1``.
    covariance_ratio : array_like, optional
        The eigenvalues of Σ_E⁻¹ Σ_H, that matrix itself, or one number for all. By default they are 1, the null
        hypothesis. The alternative is one of unequal covariances, not of shifted means.
    alpha : {2, 1}, default 2
        2 for real matrices, and 1 for complex ones.

    Attributes
    ----------
    dim, df_hypothesis, df_error, covariance_ratio, alpha
        The parameters. The first three broadcast against each other.

    Examples
    --------
    Three groups of 20 observations, on four variables:

    >>> from hypergeom_matrix.stats import roy_root
    >>> null = roy_root(dim=4, df_hypothesis=2, df_error=57)
    >>> print(f"{null.isf(0.05):.4f} {null.sf(0.9):.4e}")
    0.2043 2.2120e-25

    The power of that test against one variance that is ten times larger:

    >>> print(f"{roy_root(4, 2, 57, covariance_ratio=[10, 1, 1, 1]).sf(null.isf(0.05)):.4f}")
    0.6070
    """

    @quiet
    def __init__(
        self,
        dim: ArrayLike,
        df_hypothesis: ArrayLike,
        df_error: ArrayLike,
        covariance_ratio: ArrayLike | None = None,
        alpha: Alpha = 2,
    ) -> None:
        self.alpha = checked_alpha(alpha)
        given = {"dim": dim, "df_hypothesis": df_hypothesis, "df_error": df_error}
        arrays = {name: _inputs.finite(value, name) for name, value in given.items()}
        shape = _inputs.broadcast(**{name: array.shape for name, array in arrays.items()})
        dims, hypotheses, errors = (np.broadcast_to(array, shape).ravel() for array in arrays.values())
        if not ((dims >= 1) & (dims == np.floor(dims))).all():
            raise ValueError(f"dim must be a positive integer; got {dim!r}")
        read = _inputs.real_or_complex if self.alpha == 1 else _inputs.finite
        ratio = read(1.0 if covariance_ratio is None else covariance_ratio, "covariance_ratio")
        ratios, laws = {m: _ratios(ratio, m) for m in set(map(int, dims))}, []
        for m, n, n_error in zip(map(int, dims), hypotheses.tolist(), errors.tolist(), strict=True):
            _inputs.degrees_of_freedom(n, m, "df_hypothesis", may_be_singular=True)
            laws.append(
                Law.of(n / 2, _inputs.degrees_of_freedom(n_error, m, "df_error") / 2, ratios[m], self.alpha)
            )
        super().__init__(shape, laws)
        self.dim = arrays["dim"].astype(int)[()]
        self.df_hypothesis, self.df_error = arrays["df_hypothesis"][()], arrays["df_error"][()]
        self.covariance_ratio = None if covariance_ratio is None else ratio
