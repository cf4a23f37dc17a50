"""The Laplace approximation of 2F1 under many rank-one changes of one argument."""

import numpy as np
from numpy.typing import ArrayLike

from ._calls.annotations import Values
from ._methods.laplace import rank_one as laplace_rank_one
from ._numbers.arrays import finite, number, real
from ._numbers.limits import quiet
from .result import ConvergenceError


@quiet
def log_hyp2f1_rank_one(
    a: float, b: float, c: float, x: ArrayLike, z: ArrayLike, *, multiplicities: ArrayLike | None = None
) -> Values:
    """Laplace approximation of log 2F1(a, b; c; X (I + z z')⁻¹), for one X = diag(x) and many vectors z.

    The argument is X after a rank-one update of its inverse, which is what one more observation does to a
    Wishart posterior. It has the eigenvalues of ``diag(x) - outer(v, v)``, ``v = z * sqrt(x / (1 + z @ z))``.
    The result is that of ``log_hyp2f1(..., method="laplace")``, at a cost linear in n for each z.

    Parameters
    ----------
    a, b, c : float
        The parameters; c must exceed (n − 1)/2, where n counts the nonzero eigenvalues.
    x : array_like of shape (n,)
        The eigenvalues of X, each in [0, 1).
    z : array_like of shape (..., n)
        The updates, in the basis of X's eigenvectors.
    multiplicities : array_like of shape (n,), optional
        How often each eigenvalue occurs. ``z[..., i]`` is then the length of the update's component in the
        eigenspace of ``x[i]``.

    Returns
    -------
    float or ndarray of shape (...)

    Raises
    ------
    ValueError
        For a wrong shape, NaN or inf, an eigenvalue outside [0, 1), or too small a c.
    ConvergenceError
        Where the Laplace approximation does not apply. It always applies for a, b ≥ c.

    Notes
    -----
    The terms of the approximation are fitted once in a basis whose sums over the eigenvalues are log
    determinants. The fit is used if its measured residual in log F is below 1e-8, plus 1e-12 of the largest
    term of one eigenvalue. Otherwise, as when c lies between a and b, each z costs an eigendecomposition.

    Examples
    --------
    >>> import numpy as np
    >>> import hypergeom_matrix as hm
    >>> x, z = np.array([0.2, 0.5, 0.7]), np.array([[1.0, -2.0, 0.5], [0.0, 0.0, 0.0]])
    >>> print(hm.log_hyp2f1_rank_one(30, 15, 10, x, z).round(4))
    [60.7311 83.0797]
    >>> updated = np.diag(x) @ np.linalg.inv(np.eye(3) + np.outer(z[0], z[0]))
    >>> print(round(hm.log_hyp2f1(30, 15, 10, updated, method="laplace"), 4))
    60.7311
    """
    a, b, c = number(a, "a"), number(b, "b"), number(c, "c")
    x, z = finite(x, "x"), real(z, "z")
    if x.ndim != 1 or x.size == 0:
        raise ValueError(f"x must be a 1-D array of at least one eigenvalue, got shape {x.shape}")
    if x.min() < 0 or x.max() >= 1:
        raise ValueError(f"the eigenvalues x must lie in [0, 1); they run from {x.min()} to {x.max()}")
    if z.shape[-1:] != x.shape:
        raise ValueError(f"z must have shape (..., {len(x)}) to match x, got {z.shape}")
    counts = np.ones(len(x))
    if multiplicities is not None:
        counts = real(multiplicities, "multiplicities")
        if counts.shape != x.shape:
            raise ValueError(f"multiplicities must have the shape of x, {x.shape}, got {counts.shape}")
        if not (np.isfinite(counts) & (counts >= 1) & (counts == np.round(counts))).all():
            raise ValueError("multiplicities must be positive integers")
    bound = max(0.0, (counts[x > 0].sum() - 1) / 2)
    if c <= bound:
        raise ValueError(f"c must exceed (n − 1)/2 = {bound:g}, below which 2F1 has poles; got {c:g}")

    rows = z.reshape(-1, len(x))
    plan = laplace_rank_one.plan(a, b, c, x, counts)
    if plan is not None:
        out = laplace_rank_one.by_plan(plan, x, rows)
    else:
        out = laplace_rank_one.by_eigenvalues(a, b, c, x, counts, rows)
        if np.isnan(out).any():
            raise ConvergenceError(
                f"the Laplace approximation of 2F1({a:g}, {b:g}; {c:g}) does not apply at update "
                f"{np.isnan(out).argmax()}; pass the updated matrix to log_hyp2f1 for an exact value"
            )
    return out.reshape(z.shape[:-1])[()]
