"""Coordinates in which a typical class has unit covariance, whatever the units of the columns.

A cell is one class in one domain. `cells` gives each row's, and `sizes` counts them, the target's first.
"""

from dataclasses import dataclass, replace

import numpy as np

from ..posterior import Posterior
from .covariance import Covariance, shared_covariance

_RANGE_SHARE = 0.1  # of a column's range joins its spread, or a nearly constant column would be inflated
_IRRELEVANCE = 10.0  # a column whose F ratio is below this counts for less
_COLLINEAR = 1e-5  # a direction with less spread than this, in standard units, is taken to have none
_FARTHEST = 10.0  # standard units; a larger offset between the domains says no more, and costs digits


@dataclass(frozen=True)
class Frame:
    """A target row x has the coordinates ``((x − center) * scale) @ basis.T @ whitener``."""

    center: np.ndarray
    scale: np.ndarray  # 0 for a constant column
    basis: np.ndarray  # orthonormal rows that span the scaled training rows
    covariance: Covariance  # holds the whitener
    dimension: int  # of the model; more than len(basis) when the rows are too few to span it
    source_log_det: float  # of the map that brings source rows to the target's units

    def widened(self, class_means: np.ndarray) -> tuple["Frame", np.ndarray]:
        """The frame with an honest variance along the differences of class means, and the change of coordinates.

        Classes differ mostly in directions where they also vary most, and there shrinkage understates the
        variance. Left so, the probabilities would be too confident.
        """
        between = class_means - class_means.mean(axis=0)
        _, s, V = np.linalg.svd(between, full_matrices=False)
        whitener, _, held_out, dof, _ = self.covariance
        change = np.eye(len(whitener))
        if s[0] > 1e-6:
            variance = np.square(held_out @ between.T).sum() / np.square(s).sum()
            variance = max(variance, 1) * (1 + 2 / max(dof, 2))
            V = V[s > 1e-4 * s[0]]
            change += (variance**-0.5 - 1) * V.T @ V
        return replace(self, covariance=self.covariance._replace(whitener=whitener @ change)), change

    def in_user_units(self, posterior: Posterior, n_target: float, n_source: float) -> Posterior:
        """A posterior found in these coordinates, as one of the original columns."""
        whitener, outside = self.covariance[:2]
        used, spare = self.scale > 0, self.dimension - len(self.basis)
        log_det = np.log(self.scale[used]).sum() + np.linalg.slogdet(whitener)[1]
        log_det += spare * np.log(outside)
        shift = np.linalg.solve(whitener.T, posterior._mean) @ self.basis
        jacobian = (n_target + n_source) * log_det + n_source * self.source_log_det
        return replace(
            posterior,
            log_evidence=float(posterior.log_evidence + jacobian),
            _mean=self.center + shift / np.where(used, self.scale, np.inf),
            _whitener=posterior._whitener @ whitener.T @ self.basis * self.scale,
            _log_det=float(posterior._log_det + log_det),
            _scale=None if posterior._scale is None else posterior._scale * outside * self.scale,
            _basis=self.basis if spare else None,
        )


def varying(X: np.ndarray) -> np.ndarray:
    """Which columns vary by more than rounding."""
    return np.ptp(X, axis=0) > 8 * np.finfo(float).eps * np.abs(X).max(axis=0)


def centered(X: np.ndarray) -> np.ndarray:
    return (X - X.mean(axis=0)) * varying(X)


def cell_means(rows: np.ndarray, cells: np.ndarray, sizes: np.ndarray) -> np.ndarray:
    sums = np.zeros((len(sizes), rows.shape[1]))
    np.add.at(sums, cells, rows)
    return sums / np.maximum(sizes, 1)[:, None]


def _source_gains(target: np.ndarray, source: np.ndarray) -> np.ndarray:
    """Factors for centred source columns. A factor is 1 unless the domains' variances differ beyond doubt."""
    both = target.any(axis=0) & source.any(axis=0)
    log_variances, kurtosis = [], np.full(both.sum(), 3.0)
    for Z in (target[:, both], source[:, both]):
        size = np.abs(Z).max(axis=0)
        variance = np.square(Z / size).sum(axis=0) / max(len(Z) - 1, 1)
        log_variances.append(np.log(variance) + 2 * np.log(size))
        kurtosis = np.maximum(kurtosis, np.mean((Z / size) ** 4, axis=0) / variance**2)
    ratio = log_variances[0] - log_variances[1]
    doubt = 9 * ((kurtosis - 1) * (1 / max(len(target) - 1, 1) + 1 / max(len(source) - 1, 1)) + 0.05)
    gains = np.ones(target.shape[1])
    gains[both] = np.exp(ratio / 2 * (1 - doubt / np.maximum(ratio**2, doubt)))
    return gains


def _column_scales(Z: np.ndarray, cells: np.ndarray, sizes: np.ndarray) -> np.ndarray:
    """One over each column's standard unit, which is larger for a column that separates the classes little."""
    spans = np.ptp(Z, axis=0)
    used = spans > 0
    Z = Z[:, used] / spans[used]
    means, filled = cell_means(Z, cells, sizes), np.count_nonzero(sizes)
    variance = np.square(Z - means[cells]).sum(axis=0) / max(len(Z) - filled, 1) + _RANGE_SHARE**2
    n_domains = 1 + sizes[len(sizes) // 2 :].any()
    F = sizes @ np.square(means) / max(filled - n_domains, 1) / variance
    scales = np.zeros(len(used))
    scales[used] = (variance * (1 + _IRRELEVANCE / np.maximum(F, 1))) ** -0.5 / spans[used]
    return scales


def find_frame(X: np.ndarray, cells: np.ndarray, sizes: np.ndarray) -> tuple[Frame, np.ndarray]:
    """The frame, and the training rows in it."""
    target = cells < len(sizes) // 2
    center = X[target].mean(axis=0)
    Z, gains, offset = np.empty_like(X), np.ones_like(center), np.zeros_like(center)
    Z[target] = centered(X[target])
    if not target.all():
        source = centered(X[~target])
        gains, offset = _source_gains(Z[target], source), X[~target].mean(axis=0) - center
        Z[~target] = source * gains
    scale = _column_scales(Z, cells, sizes)
    if not scale.any():
        raise ValueError(
            "every column of X is constant within each domain, so nothing tells the classes apart"
        )
    Z *= scale

    residuals = Z - cell_means(Z, cells, sizes)[cells]
    scatters = np.array([np.square(residuals[part]).sum() for part in (target, ~target)])
    dofs = np.maximum(sizes - 1, 0).reshape(2, -1).sum(axis=1) * (scatters > 1e-12)
    gain = 1.0
    if dofs.all():  # match the source's overall spread to the target's, as far as that is known
        gain = (scatters[0] / dofs[0] / (scatters[1] / dofs[1])) ** (dofs.min() / (dofs.min() + 4) / 2)
    residuals[~target] *= gain
    Z[~target] = Z[~target] * gain + np.clip(offset * scale, -_FARTHEST, _FARTHEST)

    _, s, basis = np.linalg.svd(np.linalg.qr(Z, mode="r"), full_matrices=False)
    basis = basis[s > _COLLINEAR * np.sqrt(len(Z))]
    # A rank far below the number of rows is a law of the columns. Any other is a want of rows.
    d = len(basis) if 2 * len(basis) < len(Z) else int(np.count_nonzero(scale))
    Z = Z @ basis.T
    shared = shared_covariance(Z, residuals @ basis.T, sizes[cells], target, dofs, d)
    Z[~target] *= shared.source_gain
    source_log_det = np.log(gains).sum() + d * np.log(gain * shared.source_gain)
    return Frame(center, scale, basis, shared, d, source_log_det), Z @ shared.whitener
