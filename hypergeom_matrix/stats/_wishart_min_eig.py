"""The smallest eigenvalue of a Wishart matrix."""

from ._wishart_max_eig import WishartRoot


class wishart_min_eig(WishartRoot):
    """The smallest eigenvalue of a real or complex Wishart matrix.

    Values have a relative error below 1e-10, in both tails, or come with an `AccuracyWarning`.

    Parameters
    ----------
    df : float or array_like
        Degrees of freedom: a real number above the dimension less one, since the matrix is singular otherwise.
    scale : array_like
        The covariance, as in `wishart_max_eig`.
    alpha : {2, 1}, default 2
        2 for real entries, and 1 for complex ones with E|z|² = `scale`.

    Attributes
    ----------
    df, scale, dim, alpha
        As in `wishart_max_eig`.

    Raises
    ------
    ValueError
        For real entries, unless `scale` is a multiple of the identity or ``df - dim`` is an odd whole number.
        No exact formula is built in for the other cases.

    Examples
    --------
    For a square complex matrix the law is exponential:

    >>> from hypergeom_matrix.stats import wishart_min_eig
    >>> smallest = wishart_min_eig(df=4, scale=[1, 1, 1, 1], alpha=1)
    >>> print(f"{smallest.mean():.4f} {smallest.cdf(1e-20):.1e}")
    0.2500 4.0e-20
    """

    _is_smallest = True
