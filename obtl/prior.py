"""The joint Gaussian–Wishart prior of one class in two domains."""

import numbers
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import solve_triangular
from scipy.special import multigammaln
from scipy.stats import wishart

import hypergeom_matrix as hm

from . import _checks
from ._update import Cell, Side, update
from .posterior import Posterior


class Draw(NamedTuple):
    """Each domain's mean and precision matrix, as `JointPrior.sample` returns them."""

    target_mean: np.ndarray
    target_precision: np.ndarray
    source_mean: np.ndarray
    source_precision: np.ndarray


@dataclass(frozen=True, eq=False, init=False)
class JointPrior(_checks.Stored):
    """A prior that ties a class's precision matrices in the source and target domains.

    The two precisions are the diagonal blocks of one Wishart matrix. Given its precision Λ, each domain's
    mean is Gaussian with precision κΛ. The arguments are kept as read-only attributes of the same names.

    Parameters
    ----------
    df : float
        The Wishart's degrees of freedom ν, above 2d − 1 for d features.
    precision_scale : array_like of shape (2d, 2d)
        The Wishart's scale M, target block first. A precision's expected value is ν times its block.
    target_mean, source_mean : float or array_like of shape (d,)
        The expected means.
    target_kappa, source_kappa : float
        How many rows each expected mean is worth.

    Examples
    --------
    >>> from obtl import JointPrior
    >>> prior = JointPrior(df=5, precision_scale=[[1.0, 0.6], [0.6, 2.0]], target_mean=[0.0],
    ...                    source_mean=[1.0], target_kappa=3, source_kappa=10)
    >>> prior.sample(0).target_precision.shape
    (1, 1)
    """

    df: float
    precision_scale: np.ndarray
    target_mean: np.ndarray
    source_mean: np.ndarray
    target_kappa: float
    source_kappa: float

    def __init__(
        self,
        df: float,
        precision_scale: ArrayLike,
        target_mean: ArrayLike,
        source_mean: ArrayLike,
        target_kappa: float,
        source_kappa: float,
    ) -> None:
        scale = _checks.finite("precision_scale", precision_scale)
        if scale.ndim != 2 or len(scale) % 2 or scale.size == 0:
            raise ValueError(f"precision_scale must have shape (2d, 2d) for d features, got {scale.shape}")
        d = len(scale) // 2
        _checks.cholesky("precision_scale", scale, 2 * d)
        vars(self).update(
            df=_checks.number(f"df, the degrees of freedom for {d} features,", df, 2 * d - 1),
            precision_scale=(scale + scale.T) / 2,
            target_mean=_checks.vector("target_mean", target_mean, d),
            source_mean=_checks.vector("source_mean", source_mean, d),
            target_kappa=_checks.number("target_kappa", target_kappa, 0),
            source_kappa=_checks.number("source_kappa", source_kappa, 0),
        )
        for array in (self.precision_scale, self.target_mean, self.source_mean):
            array.flags.writeable = False

    @classmethod
    def isotropic(
        cls,
        n_features: int,
        *,
        relatedness: float,
        df: float,
        target_precision_scale: float = 1.0,
        source_precision_scale: float = 1.0,
        target_mean: ArrayLike = 0.0,
        source_mean: ArrayLike = 0.0,
        target_kappa: float = 1.0,
        source_kappa: float = 1.0,
    ) -> "JointPrior":
        """The prior of the paper's experiments, whose scale has the blocks k_t I, k_s I and α √(k_t k_s) I.

        Parameters
        ----------
        n_features : int
        relatedness : float
            α, between −1 and 1. Its sign has no effect; at 0 the source says nothing about the target.
        df : float
            As in `JointPrior`.
        target_precision_scale, source_precision_scale : float, default 1
            k_t and k_s. For features of unit variance, take ``1 / df``.
        target_mean, source_mean : float or array_like of shape (n_features,), default 0
        target_kappa, source_kappa : float, default 1

        Returns
        -------
        JointPrior

        Examples
        --------
        >>> from obtl import JointPrior
        >>> JointPrior.isotropic(1, relatedness=0.5, df=4, source_precision_scale=4).precision_scale
        array([[1., 1.],
               [1., 4.]])
        """
        if isinstance(n_features, bool) or not isinstance(n_features, numbers.Integral) or n_features < 1:
            raise ValueError(f"n_features must be a positive integer, got {n_features!r}")
        k_t = _checks.number("target_precision_scale", target_precision_scale, 0)
        k_s = _checks.number("source_precision_scale", source_precision_scale, 0)
        alpha = _checks.number("relatedness, for a positive definite scale,", relatedness, -1, 1)
        k_ts = alpha * np.sqrt(k_t) * np.sqrt(k_s)
        scale = np.kron([[k_t, k_ts], [k_ts, k_s]], np.eye(n_features))
        return cls(df, scale, target_mean, source_mean, target_kappa, source_kappa)

    def sample(self, random_state: int | np.random.Generator | np.random.RandomState | None = None) -> Draw:
        """Draw both domains' parameters.

        Parameters
        ----------
        random_state : None, int, numpy.random.Generator or numpy.random.RandomState

        Returns
        -------
        named tuple
            ``target_mean``, ``target_precision``, ``source_mean`` and ``source_precision``.

        Examples
        --------
        >>> from obtl import JointPrior
        >>> draw = JointPrior.isotropic(3, relatedness=0.5, df=10).sample(0)
        >>> draw.source_mean.shape, draw.target_precision.shape
        ((3,), (3, 3))
        """
        rng = random_state
        if not isinstance(rng, np.random.RandomState):
            rng = np.random.default_rng(rng)
        d = len(self.target_mean)
        joint = wishart.rvs(self.df, self.precision_scale, random_state=rng)
        parts = []
        for mean, kappa, precision in [
            (self.target_mean, self.target_kappa, joint[:d, :d]),
            (self.source_mean, self.source_kappa, joint[d:, d:]),
        ]:
            noise = solve_triangular(np.linalg.cholesky(kappa * precision).T, rng.standard_normal(d))
            parts += [mean + noise, precision.copy()]
        return Draw(*parts)

    def logpdf(
        self,
        target_mean: ArrayLike,
        target_precision: ArrayLike,
        source_mean: ArrayLike,
        source_precision: ArrayLike,
        *,
        method: _checks.Method = "exact",
    ) -> float:
        """The log density of both domains' parameters (the paper's Theorem 1), in the order of `sample`.

        Parameters
        ----------
        target_mean, source_mean : array_like of shape (d,)
        target_precision, source_precision : array_like of shape (d, d)
        method : {"exact", "laplace"}, default "exact"
            How 0F1 is evaluated.

        Returns
        -------
        float

        Examples
        --------
        >>> from obtl import JointPrior
        >>> prior = JointPrior.isotropic(1, relatedness=0.5, df=4)
        >>> print(round(prior.logpdf([0.0], [[3.0]], [0.5], [[4.0]]), 3))
        -4.869
        """
        how = _checks.METHODS[_checks.method(method)]
        d, c = len(self.target_mean), self.df / 2
        G = solve_triangular(np.linalg.cholesky(self.precision_scale), np.eye(2 * d), lower=True)
        value = 2 * c * (np.log(G.diagonal()).sum() - d * np.log(2)) - 2 * multigammaln(c, d)
        blocks = []
        for name, mean, precision, center, kappa, columns in [
            ("target", target_mean, target_precision, self.target_mean, self.target_kappa, G[:, :d]),
            ("source", source_mean, source_precision, self.source_mean, self.source_kappa, G[:, d:]),
        ]:
            shift = _checks.vector(f"{name}_mean", mean, d) - center
            factor = _checks.cholesky(f"{name}_precision", precision, d)
            blocks.append(columns @ factor)
            value += d / 2 * np.log(kappa / (2 * np.pi)) - kappa / 2 * np.square(shift @ factor).sum()
            value += (2 * c - d) * np.log(factor.diagonal()).sum() - np.square(blocks[-1]).sum() / 2
        spectrum = np.linalg.svd(blocks[0].T @ blocks[1], compute_uv=False) ** 2 / 4
        return float(value + hm.log_hyp0f1(c, spectrum, method=how))

    def posterior(
        self,
        *,
        source: ArrayLike | None = None,
        target: ArrayLike | None = None,
        method: _checks.Method = "laplace",
    ) -> Posterior:
        """The posterior of the target's parameters, given one class's rows in each domain.

        Parameters
        ----------
        source, target : array_like of shape (n_rows, d), optional
            Either may be empty or left out.
        method : {"laplace", "exact"}, default "laplace"
            How the hypergeometric functions are evaluated. Where an exact value is out of reach,
            `hypergeom_matrix` gives an ``AccuracyWarning`` or a ``ConvergenceError``.

        Returns
        -------
        Posterior

        Examples
        --------
        >>> from obtl import JointPrior
        >>> prior = JointPrior.isotropic(2, relatedness=0.8, df=6)
        >>> posterior = prior.posterior(source=[[1.0, 2.0], [0.0, -1.0]], target=[[0.5, 0.5]])
        >>> posterior.predictive_logpdf([[0.0, 0.0], [1.0, 1.0]]).shape
        (2,)
        """
        d = len(self.target_mean)
        sides = (
            Side(Cell.of(_checks.rows("target", target, d)), self.target_mean, self.target_kappa),
            Side(Cell.of(_checks.rows("source", source, d)), self.source_mean, self.source_kappa),
        )
        return update(self.df, self.precision_scale, *sides, _checks.method(method))
