"""The two diagonal blocks of a Wishart matrix."""

import math

import numpy as np
from numpy.typing import ArrayLike

from . import _density, _inputs, _wishart_density, _wishart_long
from ._core import quiet
from ._inputs import Floats, Seed, Size
from ._sampling import gram, wishart_factor


class wishart_blocks:
    """The joint distribution of the two diagonal blocks of a Wishart matrix.

    Each block alone is Wishart. Given the first, the second is noncentral Wishart.

    Parameters
    ----------
    df : float
        Degrees of freedom: a real number above the order of the whole matrix less one.
    scale : array_like
        The positive definite scale of the whole matrix.
    split : int
        The order of the first block. The second has the rest.

    Attributes
    ----------
    df, scale, split
        The parameters.
    dim : int
        The order of the whole matrix.

    Examples
    --------
    >>> from hypergeom_matrix.stats import wishart_blocks
    >>> blocks = wishart_blocks(5, [[1, 0.5, 0.2], [0.5, 1, 0], [0.2, 0, 1]], split=1)
    >>> print(f"{blocks.logpdf(4, [[5, 1], [1, 3]]):.4f}")
    -7.6071
    >>> first, second = blocks.rvs(10, random_state=0)
    >>> first.shape, second.shape, blocks.logpdf(first, second).shape
    ((10, 1, 1), (10, 2, 2), (10,))
    """

    @quiet
    def __init__(self, df: float, scale: ArrayLike, split: int) -> None:
        self.scale = _inputs.symmetric(scale, "scale", may_stack=False)
        self.dim = len(self.scale)
        self.df = _inputs.degrees_of_freedom(_inputs.number(df, "df"), self.dim, "df")
        if _inputs.number(split, "split") not in range(1, self.dim):
            raise ValueError(
                f"split must be an integer that leaves two blocks of the {self.dim}×{self.dim} scale; got {split!r}"
            )
        self.split = int(split)
        self._scale_factor = _inputs.cholesky(self.scale, "scale")

    @quiet
    def logpdf(self, first: ArrayLike, second: ArrayLike) -> Floats:
        """The logarithm of the joint density, for stacks of symmetric blocks that broadcast together.

        A 1×1 block may be a number. The result is −inf where a block has a negative eigenvalue.
        """
        d, factor = self.split, self._scale_factor
        upper = _wishart_density.read(first, d, "first")
        lower = _wishart_density.read(second, self.dim - d, "second")
        shape = _inputs.broadcast(first=upper.ruled.shape, second=lower.ruled.shape)
        mean = factor[d:, :d] @ _wishart_density.whitened(factor[:d, :d], upper.factors)
        if d > self.dim - d:  # the same product from fewer columns
            mean = np.linalg.qr(mean.swapaxes(-1, -2))[1].swapaxes(-1, -2)
        magnifier = _wishart_density.condition(factor)
        marginal = _wishart_density.terms(upper, self.df, factor[:d, :d], np.empty((d, 0)), magnifier)
        given = _wishart_density.terms(lower, self.df, factor[d:, d:], mean, magnifier * upper.condition)
        found = given._replace(log=marginal.log + given.log, error=marginal.error + given.error)

        def again(index: tuple[int, ...]) -> tuple[float, list[float]]:
            first, second = (
                np.broadcast_to(x, shape + x.shape[-2:])[index] for x in (upper.matrices, lower.matrices)
            )
            return _wishart_long.blocks(self.df, self.scale, first, second)

        return _wishart_density.logpdf(found, upper.ruled + lower.ruled, self.df, self.dim, again)[()]

    def pdf(self, first: ArrayLike, second: ArrayLike) -> Floats:
        """The joint density, at the same points as `logpdf`."""
        return _density.exponential(self.logpdf(first, second))

    @quiet
    def rvs(self, size: Size = None, random_state: Seed = None) -> tuple[np.ndarray, np.ndarray]:
        """The first and the second blocks of random matrices, each with the leading shape `size`.

        `random_state` is None, a seed, or a numpy ``Generator`` or ``RandomState``.
        """
        shape, rng = _inputs.sample_shape(size), _inputs.generator(random_state)
        factors = self._scale_factor @ wishart_factor(self.df, self.dim, math.prod(shape), rng)
        factors = factors.reshape(*shape, self.dim, self.dim)
        return gram(factors[..., : self.split, :]), gram(factors[..., self.split :, :])
