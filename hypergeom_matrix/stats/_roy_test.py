"""Roy's test, from the two scatter matrices."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from . import _inputs, _scatter
from ._core import quiet
from ._inputs import Floats
from ._largest_root import LargestRoot
from ._roots.law import Law

#: Beside the largest root, how far from 0 one may be that should vanish: matrices typed in with few digits pass.
_ROUNDING = 0.01


class RoyResult(NamedTuple):
    statistic: Floats
    pvalue: Floats


def _largest_ratio(hypothesis: np.ndarray, error: np.ndarray, df_hypothesis: float) -> float:
    roots = _scatter.relative_eigenvalues(hypothesis, error, "error")
    noise = _ROUNDING * roots[-1] + _inputs.SLACK
    if roots[0] < -noise:
        raise ValueError("hypothesis must be positive semidefinite")
    if (rank := np.count_nonzero(roots > noise)) > np.ceil(df_hypothesis):
        raise ValueError(
            f"hypothesis has a rank of {rank} or more, which df_hypothesis = {df_hypothesis:g} cannot give; "
            "are the two matrices, or their degrees of freedom, swapped?"
        )
    return max(roots[-1], 0.0)


@quiet
def roy_test(
    hypothesis: ArrayLike, error: ArrayLike, df_hypothesis: ArrayLike, df_error: ArrayLike
) -> RoyResult:
    """Roy's largest root test, with its exact p-value.

    Parameters
    ----------
    hypothesis, error : array_like
        The matrices H and E of sums of squares and products, *not* divided by their degrees of freedom. In a
        one-way MANOVA they are the scatter between the groups and within them. Stacks broadcast.
    df_hypothesis, df_error : float or array_like
        Their degrees of freedom, as in `roy_root`.

    Returns
    -------
    statistic : float or ndarray
        θ, the largest eigenvalue of H(H + E)⁻¹. The "greatest root" of statsmodels is θ / (1 − θ).
    pvalue : float or ndarray
        The chance of a larger θ under the null hypothesis. It keeps its digits even where θ rounds to 1.

    Examples
    --------
    >>> from hypergeom_matrix.stats import roy_test
    >>> result = roy_test([[8, 3], [3, 2]], [[20, 5], [5, 30]], df_hypothesis=2, df_error=27)
    >>> print(f"{result.statistic:.4f} {result.pvalue:.4f}")
    0.2881 0.0418
    """
    H, E = _inputs.symmetric(hypothesis, "hypothesis"), _inputs.symmetric(error, "error")
    if H.shape[-1] != (dim := E.shape[-1]):
        raise ValueError(
            f"hypothesis and error must be of one order, but their shapes are {H.shape} and {E.shape}"
        )
    dfs = _inputs.finite(df_hypothesis, "df_hypothesis"), _inputs.finite(df_error, "df_error")
    shape = _inputs.broadcast(
        hypothesis=H.shape[:-2], error=E.shape[:-2], df_hypothesis=dfs[0].shape, df_error=dfs[1].shape
    )
    H, E = (np.broadcast_to(matrices, (*shape, dim, dim)) for matrices in (H, E))
    df_h, df_e = (np.broadcast_to(df, shape) for df in dfs)
    f, laws = np.empty(shape), []
    for index in np.ndindex(shape):
        n = _inputs.degrees_of_freedom(float(df_h[index]), dim, "df_hypothesis", may_be_singular=True)
        n_error = _inputs.degrees_of_freedom(float(df_e[index]), dim, "df_error")
        f[index] = _largest_ratio(H[index], E[index], n)
        # The root of E⁻¹H exceeds f just when that of E⁻¹H / f exceeds 1, and so θ need not be rounded.
        laws.append(Law.of(n / 2, n_error / 2, [1 / max(float(f[index]), 1e-300)] * dim))
    return RoyResult((f / (1 + f))[()], np.where(f > 0, LargestRoot(shape, laws).sf(0.5), 1.0)[()])
