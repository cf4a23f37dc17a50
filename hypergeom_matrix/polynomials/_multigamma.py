"""The multivariate gamma function."""

import math
from fractions import Fraction

import numpy as np

from .._calls.annotations import Parameter, Values
from .._calls.call import natural, read_alpha
from .._calls.report import warn
from .._numbers.arrays import as_inexact, as_numbers
from .._numbers.exact import exact
from .._numbers.limits import WAY_OUT, current, quiet
from .._series.series import exact_alpha
from ..result import ConvergenceError

_PIECE = 2**18  # factors at a time
_FACTOR_WORK = 30


@quiet
def log_multigamma(a: Parameter, n: Parameter, alpha: Parameter = 2) -> Values:
    """The logarithm of the multivariate gamma function, π^(n(n − 1)/(2α)) ∏ Γ(a − i/α) over 0 ≤ i < n.

    At α = 2 it is `scipy.special.multigammaln`. The three arguments broadcast together.

    Parameters
    ----------
    a : number or array_like
        Real or complex, with a real part above (n − 1)/α.
    n : int or array_like
        The order of the matrices.
    alpha : float or array_like, default 2
        The Jack parameter: 2 for real symmetric matrices, 1 for complex Hermitian, 1/2 for quaternion.

    Returns
    -------
    float, complex or ndarray
        For complex `a`, the branch that is continuous, as that of `scipy.special.loggamma`.

    Examples
    --------
    >>> import hypergeom_matrix as hm
    >>> hm.log_multigamma([2, 3.5], 2, alpha=1).round(6)
    array([1.14473 , 2.630386])
    """
    given = as_numbers(a, "a"), as_numbers(n, "n"), as_numbers(alpha, "alpha")
    values, kinds = given[0], np.broadcast(*given[1:])
    if not np.isfinite(rounded := as_inexact(values)).all():
        raise ValueError("a must be finite, not NaN or inf")
    labels: dict[tuple[int, Fraction], int] = {}
    numbered = [
        labels.setdefault((natural(m, "n"), exact_alpha(read_alpha(v))), len(labels)) for m, v in kinds
    ]
    values, label = np.broadcast_arrays(values, np.reshape(numbered, kinds.shape))
    logs = np.zeros(values.shape, rounded.dtype)
    for (order, parameter), i in labels.items():
        if order:
            logs[label == i] = _of_one_kind(values[label == i], order, 1 / parameter)
    if np.isinf(logs).any():
        warn("overflow in log_multigamma", RuntimeWarning)
    return logs[()]


def _of_one_kind(a: np.ndarray, n: int, k: Fraction) -> np.ndarray:
    from scipy import special

    if _FACTOR_WORK * n > current.get().work:
        raise ConvergenceError(f"n = {n} needs more work than the limit allows; {WAY_OUT}")
    pole = (n - 1) * k  # the distance from it is wanted in full
    if a.dtype == object:
        gap = as_inexact(np.array([exact(value) - pole for value in a], object))
    else:
        gap = np.where(a == float(pole), 0, (a - float(pole)) - float(pole - Fraction(float(pole))))
    if not (gap.real > 0).all():
        raise ValueError(f"a must exceed (n − 1)/alpha = {float(pole):.15g}; got {a[gap.real <= 0][0]}")
    log_gamma, width = (
        special.loggamma if gap.dtype == complex else special.gammaln,
        _PIECE // (len(a) + 1) + 1,
    )
    pieces = (np.arange(start, min(start + width, n)) * float(k) for start in range(0, n, width))
    lift = np.where(np.abs(gap) < 1e-300, 1e50, 1)  # scipy's Γ(z) overflows where 1/z does
    gap, constant = gap * lift, float(n * pole / 2) * math.log(math.pi) + np.log(lift)
    return sum((log_gamma(gap[:, None] + piece).sum(axis=1) for piece in pieces), constant)
