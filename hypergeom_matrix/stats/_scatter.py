"""Eigenvalues of covariances and scatter matrices, to full relative accuracy however collinear the variables are."""

import numpy as np
from scipy.linalg import lapack

from ..result import AccuracyWarning
from . import _inputs
from ._core import UNIT, WAY_OUT, Budget, precision, warn
from ._roots.logs import RTOL

_MILD = 100  # the condition number up to which doubles are enough
_PRODUCTS, _EIGENVALUES = 50, 1e4  # their work in long numbers, over the cube of the order


def _is_worth(work: float, order: int, condition: float, name: str) -> bool:
    """Whether long numbers are needed, and within the limits."""
    budget = Budget()
    is_affordable = work * order**3 <= budget.work and 400 * order**2 <= budget.memory
    if not is_affordable and UNIT * condition > RTOL:
        error = UNIT * condition
        warn(
            f"rounding can move the eigenvalues of {name} by a factor of 1 ± {error:.0e}; {WAY_OUT}",
            AccuracyWarning,
        )
    return is_affordable and not condition < _MILD


def _congruent(matrix: np.ndarray, basis: np.ndarray) -> np.ndarray:
    """B' M B, with nothing lost to cancellation."""
    with precision(192) as flint:
        M, B = flint.arb_mat(matrix.tolist()), flint.arb_mat(basis.tolist())
        return np.array((B.transpose() * M * B).tolist(), float)


def _jacobi(matrix: np.ndarray, name: str) -> tuple[np.ndarray, np.ndarray]:
    """Eigenvalues and eigenvectors by Jacobi's method, to which the units of the variables do not matter."""
    values, _, vectors, work, _, _ = lapack.dgejsv(_inputs.cholesky(matrix, name).T, joba=0, jobr=0, jobp=0)
    return (values * (work[0] / work[1])) ** 2, vectors


def eigenvalues(matrix: np.ndarray, name: str) -> list[float]:
    """Of a positive definite matrix, real or complex."""
    if np.count_nonzero(matrix) == np.count_nonzero(matrix.diagonal().real > 0) == len(matrix):
        return matrix.diagonal().real.tolist()
    if np.iscomplexobj(matrix):  # its real form has each eigenvalue twice
        return sorted(eigenvalues(np.block([[matrix.real, -matrix.imag], [matrix.imag, matrix.real]]), name))[
            ::2
        ]
    values = np.linalg.eigvalsh(matrix)
    if not values[0] > values[-1] / _MILD > 0:
        values, vectors = _jacobi(matrix, name)
        if _is_worth(_PRODUCTS, len(matrix), (matrix.diagonal() @ vectors**2 / values).max(), name):
            values, _ = _jacobi(_congruent(matrix, vectors), name)  # which is all but diagonal
    return values.tolist()


def ratio_eigenvalues(matrix: np.ndarray, name: str) -> np.ndarray:
    """Of one covariance over another, which need not be symmetric. They are complex if it is no such ratio."""
    if np.array_equal(matrix, matrix.conj().T):
        return np.array(eigenvalues(matrix, name))
    values, vectors = np.linalg.eig(matrix)
    condition = np.linalg.cond(vectors) * np.linalg.norm(matrix, 2) / np.abs(values).min()
    if not _is_worth(_EIGENVALUES, len(matrix), condition, name):
        return values
    with precision(128 + np.fmin(np.log2(condition), 2000)) as flint:
        return np.array(flint.acb_mat(matrix.tolist()).eig(algorithm="approx"), complex)


def relative_eigenvalues(matrix: np.ndarray, base: np.ndarray, name: str) -> np.ndarray:
    """Those of base⁻¹ matrix, rising, for a positive definite `base`. They are accurate beside the largest."""
    factor = _inputs.cholesky(base, name)
    units = np.sqrt(base.diagonal())
    inverse = np.linalg.inv(factor / units[:, None])
    whitener = (inverse / units).T
    if not np.isfinite(whitened := whitener.T @ matrix @ whitener).all():
        raise ValueError(f"{name} is so small that the roots are beyond the range of a double")
    if not _is_worth(2 * _PRODUCTS, len(base), np.linalg.norm(inverse, 2) ** 2, name):
        return np.linalg.eigvalsh(whitened)
    return relative_eigenvalues(_congruent(matrix, whitener), _congruent(base, whitener), name)
