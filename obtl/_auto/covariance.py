"""The covariance that the target's classes have in common, from the rows of both domains."""

from typing import NamedTuple

import numpy as np

_SOURCE_WEIGHTS = (1.0, 0.5, 0.25, 0.1, 0.03, 0.01, 0.0)
_PREFERENCE = 5.0  # the log prior odds of using the source in full against not at all


class Covariance(NamedTuple):
    whitener: np.ndarray  # within the span of the rows
    outside: float  # the whitener of each direction outside it
    held_out: (
        np.ndarray
    )  # whitened residuals, as if unseen by the whitener; their Gram matrix is a covariance
    dof: float
    source_gain: float = 1.0  # a further factor for the source's rows


def _shrunk_whitener(scatter: np.ndarray, dof: float, d: int) -> tuple[np.ndarray, float, float]:
    """The whitener of scatter + γ I, γ, and the log determinant. γ has scikit-learn's OAS weight."""
    values, vectors = np.linalg.eigh(scatter)
    mean, square = values.sum() / d, np.square(values).sum() / d**2
    weight = (square + mean**2) / max((dof + 1) * (square - mean**2 / d), (square + mean**2) / 0.999)
    gamma = weight / (1 - weight) * mean
    values = values.clip(0) + gamma
    return vectors / np.sqrt(values), gamma, np.log(values).sum() + (d - len(values)) * np.log(gamma)


def shared_covariance(
    rows: np.ndarray, residuals: np.ndarray, sizes: np.ndarray, target: np.ndarray, dofs: np.ndarray, d: int
) -> Covariance:
    """Pool the domains' scatters, with the weight on the source that best predicts left-out target rows.

    The target's rows are centred. `sizes` counts the rows of each row's class in its domain, and `dofs` holds
    the degrees of freedom of the target's residuals and the source's.
    """
    if not dofs.any():  # no class has two different rows: guess that half of the variance is within classes
        outside = np.sqrt(2 * d * len(rows) / np.square(rows).sum())
        return Covariance(outside * np.eye(rows.shape[1]), outside, rows[:0], 0.0)
    S_t, S_s = (residuals[part].T @ residuals[part] for part in (target, ~target))
    # Leaving a row out takes e e' from the scatter.
    E = residuals * np.sqrt(sizes / np.maximum(sizes - 1, 1))[:, None]
    # With one target row in each class, only their spread across classes can judge the source.
    probes = E[target & (sizes > 1)] if dofs[0] else rows[target]

    def fit(w: float) -> float:
        whitener, _, log_det = _shrunk_whitener(S_t + w * S_s, dofs @ [1, w], d)
        lengths = np.square(probes @ whitener).sum(axis=1)
        kept = 1 - lengths * (dofs[0] > 0)
        return _PREFERENCE * w - len(probes) / 2 * (
            log_det + np.log(kept).mean() + d * np.log(np.mean(lengths / kept))
        )

    w = float(dofs[1] > 0)
    if w and probes.any():
        w = max((weight for weight in _SOURCE_WEIGHTS if weight or dofs[0]), key=fit)
    whitener, gamma, _ = _shrunk_whitener(S_t + w * S_s, dofs @ [1, w], d)
    E, shares = E @ whitener, np.where(target, float(dofs[0] > 0), w) * (sizes > 1)
    lengths = np.square(E).sum(axis=1)
    kept = 1 - shares * lengths
    shares /= shares.sum()
    variance = shares @ (lengths / kept) / d
    held_out = E * (np.sqrt(shares / variance) / kept)[:, None]
    excess = 1.0
    if not dofs[0] and len(probes) > 1:
        # The target's variance within classes is unseen. Take it to have the source's share of the total.
        between = ((rows - residuals)[~target] @ whitener).var(axis=0).sum()
        excess = max(1.0, (probes @ whitener).var(axis=0, ddof=1).sum() / (d * variance + between))
    unit = np.sqrt(variance * excess)
    return Covariance(whitener / unit, gamma**-0.5 / unit, held_out, dofs @ [1, w], np.sqrt(excess))
