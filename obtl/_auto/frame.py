"""Coordinates in which a typical class has unit covariance, whatever the units of the columns."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .._update import merged
from ..posterior import Posterior
from .domains import Domain, freedom, inverse, means, sizes, spread

_FLOOR = 0.1  # this share of a column's total variance joins that within classes, which may be 0
_IRRELEVANCE = 10.0  # a column whose F ratio is below this counts for less
_COLLINEAR = 1e-5  # a direction with less spread than this, in standard units, is taken to have none
_EMPHASIS = 0.2  # the target's rows count as this share of all rows, besides themselves
_GUESS = 1e-3  # rows' worth of belief that half the variance is within classes; it decides if no row can


class Frame(NamedTuple):
    """A target row x has the coordinates ``((x − center) * scale) @ basis.T @ whitener``."""

    center: np.ndarray
    scale: np.ndarray  # 0 for a constant column
    basis: np.ndarray  # orthonormal rows that span the scaled training rows
    whitener: np.ndarray  # within that span
    outside: float  # the whitener of each direction outside it
    dimension: int  # of the model; more than len(basis) when the rows are too few to span it
    unseen: np.ndarray  # the variance of new rows along each axis, before widening
    dof: float

    @property
    def matrix(self) -> np.ndarray:
        return self.scale[:, None] * self.basis.T @ self.whitener

    def widened(self, class_means: np.ndarray) -> tuple["Frame", np.ndarray]:
        """The frame with an honest variance along the differences of class means, and the change of coordinates.

        Classes differ mostly in directions where they also vary most, and there shrinkage understates the
        variance. Left so, the probabilities would be too confident.
        """
        between = class_means - class_means.mean(axis=0)
        _, s, V = np.linalg.svd(between, full_matrices=False)
        change = np.eye(len(self.basis))
        if s[0] > 1e-6:
            variance = max(np.square(between).sum(axis=0) @ self.unseen / (s @ s), 1)
            V = V[s > 1e-4 * s[0]]
            change += ((variance * (1 + 4 / max(self.dof, 2))) ** -0.5 - 1) * V.T @ V
        return self._replace(whitener=self.whitener @ change), change

    def in_user_units(self, posteriors: list[Posterior], n_rows: list[float]) -> list[Posterior]:
        """Posteriors found in these coordinates, as those of the original columns."""
        spare = self.dimension - len(self.basis)
        log_det = np.log(self.scale[self.scale > 0]).sum() + np.linalg.slogdet(self.whitener)[1]
        log_det += spare * np.log(self.outside)
        forth, back = self.matrix.T, np.linalg.solve(self.whitener, self.basis) * inverse(self.scale)
        return [
            replace(
                one,
                log_evidence=float(one.log_evidence + n * log_det),
                _mean=self.center + one._mean @ back,
                _whitener=one._whitener @ forth,
                _log_det=float(one._log_det + log_det),
                _scale=None if one._scale is None else one._scale * self.outside * self.scale,
                _basis=self.basis if spare else None,
            )
            for one, n in zip(posteriors, n_rows, strict=True)
        ]


def _shrinkage(values: np.ndarray, dof: float, d: int) -> float:
    """The γ of scatter + γ I, from the scatter's nonzero eigenvalues, by scikit-learn's variant of OAS."""
    mean, square = values.sum() / d, np.square(values).sum() / d**2
    weight = (square + mean**2) / max((dof + 1) * (square - mean**2 / d), (square + mean**2) / 0.999)
    return weight / (1 - weight) * mean


def find_frame(target: Domain, source: Domain) -> Frame:
    """The frame of the covariance that the classes of both domains have in common. The source may be empty."""
    domains = [one for one in (target, source) if sizes(one).any()]
    wholes, dofs = [merged(one) for one in domains], np.array([freedom(one) for one in domains])
    n, dof = sum(whole.n for whole in wholes), dofs.sum()
    scale = inverse(np.hypot.reduce([spread(whole) * np.sqrt(max(whole.n - 1, 1) / n) for whole in wholes]))
    within = [np.vstack([cell.root for cell in one]) * scale for one in domains]
    between = scale * np.vstack(
        [np.sqrt(sizes(one))[:, None] * (means(one) - merged(one).mean) for one in domains]
    )
    variance = np.square(np.vstack(within)).sum(axis=0) / max(dof, 1) + _FLOOR
    contrasts = np.count_nonzero([sizes(one) for one in domains]) - len(domains)
    F = np.square(between).sum(axis=0) / max(contrasts, 1) / variance
    unit = (variance * (1 + _IRRELEVANCE / np.maximum(F, 1))) ** -0.5 * (scale > 0)

    rows = np.vstack([*within, between, (wholes[-1].mean - wholes[0].mean) * scale]) * unit
    _, s, basis = np.linalg.svd(np.linalg.qr(rows, mode="r"), full_matrices=False)
    basis = basis[s > _COLLINEAR * np.sqrt(n)]
    # A rank far below the number of rows is a law of the columns. Any other is a want of rows.
    d = len(basis) if 2 * len(basis) < n else int(np.count_nonzero(scale))

    emphasis = 1 + _EMPHASIS * n / wholes[0].n
    within[0] *= np.sqrt(emphasis)
    E = np.vstack(within) * unit @ basis.T * np.sqrt(dof / (dof + (emphasis - 1) * dofs[0] + _GUESS))
    values, vectors = np.linalg.eigh(E.T @ E)
    values, guess = values.clip(0), _GUESS * (unit @ unit) / d / 2
    gamma = _shrinkage(values + guess, dof, d)
    # New rows look larger than those that chose the whitener. Generalised cross-validation says how much.
    fitted = values / (values + gamma)
    kept = 1 - fitted.sum() / max(dof, 1)
    size = (fitted.sum() / kept / d + guess / gamma) / (dof + _GUESS)
    whitener, unseen = vectors / np.sqrt((values + gamma) * size), fitted / (kept**2 * size * max(dof, 1))
    return Frame(wholes[0].mean, scale * unit, basis, whitener, (gamma * size) ** -0.5, d, unseen, dof)
