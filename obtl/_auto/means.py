"""The prior of each class mean, in coordinates where the classes have unit covariance.

A target mean is ρ times the source's, plus an offset that all classes share, plus an effect of its own. The last
two are Gaussian. Their variances and ρ are averaged over a grid, by the evidence.
"""

import numpy as np
from scipy.special import softmax

from .._update import Side
from .domains import Domain, means, sizes

_SLOPES = (0.5, 0.75, 1.0, 1.25)  # ρ
_SOURCE_EMPHASIS = 3.0  # a larger κ_s adds a class's own direction to its scatter, as real classes have it
_LIKENESS = 0.75  # beside a source, the prior of the own effects' variance falls as this power of it


def with_mean_priors(target: Domain, source: Domain, d: int) -> list[list[Side]]:
    """Each class's two sides. A target prior sees all other cells, so its own rows complete the posterior."""
    n, n_s, T, S = sizes(target), sizes(source), means(target), means(source)
    center = (S[n_s > 0] if n_s.any() else T[n > 0]).mean(axis=0)
    T, S = (T - center) * (n > 0)[:, None], (S - center) * (n_s > 0)[:, None]
    size = np.square([T, S]).sum() / (d * np.count_nonzero([n, n_s]))
    between = (np.square(S).sum() / d + size + 1e-3) / max(np.count_nonzero(n_s), 1)
    doubt = between / (1 + between * n_s)  # the variance of a source mean, given its rows

    variances = np.geomspace(0.003, 10 * (size + 1), 12)
    axes = (_SLOPES, variances[::2]) if n_s.any() else (0, 100 * (size + 1))
    rho, offset, own = (grid.ravel() for grid in np.meshgrid(*axes, variances))
    D = T - rho[:, None, None] * (doubt * n_s)[:, None] * S  # by grid point, class and coordinate
    a = own[:, None] + rho[:, None] ** 2 * doubt
    pull = 1 / (1 + n * a)  # of the prior, against the class's own rows
    u = 1 / (1 / offset + pull @ n)  # the offset's posterior variance, and then its mean
    shift = u[:, None] * np.einsum("gk,gkd->gd", pull * n, D)
    misfit = np.einsum("gk,gkd,gkd->g", pull * n, D, D) - np.square(shift).sum(axis=1) / u
    log_det = np.log(offset / u) - np.log(pull).sum(axis=1)
    log_prior = (-_LIKENESS if n_s.any() else 0.5) * np.log(own)  # alone, flat in the standard deviation
    weights = softmax(log_prior - (misfit + d * log_det) / 2)

    step = np.einsum("gk,gkd->kd", weights[:, None] * pull, shift[:, None] - D)  # to the posterior means
    kappas = 1 / (weights @ (a * pull + pull**2 * u[:, None])) - n
    priors = center + T + step * (1 + n / kappas)[:, None]
    return [
        [Side(t, mean, kappa), Side(s, center, _SOURCE_EMPHASIS / between)]
        for t, s, mean, kappa in zip(target, source, priors, kappas, strict=True)
    ]
