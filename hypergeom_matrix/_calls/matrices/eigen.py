"""Eigenvalues of stacks of matrices, cleared of the rounding noise that would hide their structure.

Equal eigenvalues make a series cheap, zero ones remove poles, and 1 is a branch point. What the clearing
changes counts as noise too, for `conditioning` to answer for.
"""

from typing import NamedTuple

import numpy as np

from ..._numbers.arrays import as_inexact
from .. import threads

EPS = 2.0**-52
_FARTHEST = 1e-9  # no eigenvalue is moved by more, however large the others are


class Decomposition(NamedTuple):
    values: np.ndarray  # real if all are
    noise: np.ndarray  # they belong to a matrix about this far away; 0 if they are exact
    departure: np.ndarray  # from normality: the norm of what Schur's form has above its diagonal
    vectors: np.ndarray  # as columns; empty unless they were asked for


def decompose(matrices: np.ndarray, vectors: bool, workers: int = 1) -> Decomposition:
    count, n, _ = matrices.shape
    zeros, is_rounded = np.zeros(count), matrices.dtype == object
    if is_rounded and not vectors and _is_triangular(matrices.astype(bool)).all():
        return Decomposition(np.diagonal(matrices, axis1=1, axis2=2), zeros, zeros, np.zeros(0))
    if count == 0 or n == 0:
        return Decomposition(np.zeros((count, n)), zeros, zeros, np.zeros((count, n, n)))
    matrices = as_inexact(matrices)
    parts = pieces(count, n, workers)
    found = threads.spread(lambda piece: _decompose(matrices[piece], vectors, is_rounded), parts, workers)
    return found[0] if len(found) == 1 else Decomposition(*map(np.concatenate, zip(*found, strict=True)))


def pieces(count: int, n: int, workers: int) -> list[slice]:
    """Parts of a stack that stay in the cache."""
    return threads.slices(count, workers, max(1, 2**16 // n**2))


def _is_triangular(nonzero: np.ndarray) -> np.ndarray:
    lower = np.tri(nonzero.shape[-1], k=-1, dtype=bool)
    return ~(nonzero & lower).any(axis=(1, 2)) | ~(nonzero & lower.T).any(axis=(1, 2))


def _decompose(matrices: np.ndarray, vectors: bool, is_rounded: bool) -> Decomposition:
    count, n, _ = matrices.shape
    sizes = np.abs(matrices)
    largest, squares = sizes.max(axis=(1, 2)), np.einsum("kij,kij->k", sizes, sizes)
    is_finite = np.isfinite(largest)
    if not is_finite.all():
        matrices = np.where(is_finite[:, None, None], matrices, 0)
    half = matrices / 2
    mirror = half.swapaxes(1, 2).conj()
    skew = np.abs(half - mirror).max(axis=(1, 2))
    is_hermitian = skew <= np.minimum(4 * n * EPS * largest, _FARTHEST)
    is_known = is_triangular = _is_triangular(matrices != 0)
    values = np.diagonal(matrices, axis1=1, axis2=2).astype(complex)
    basis = np.zeros((count, n, n) if vectors else 0, complex)
    if vectors:
        is_known = np.count_nonzero(matrices, axis=(1, 2)) == np.count_nonzero(values, axis=1)
        basis[is_known] = np.eye(n)
        is_hermitian &= ~is_triangular
    if (chosen := is_hermitian & ~is_known).any():
        symmetric = (half + mirror)[chosen]
        if vectors:
            values[chosen], basis[chosen] = np.linalg.eigh(symmetric)
        else:
            values[chosen] = np.linalg.eigvalsh(symmetric)
    if (is_general := ~is_hermitian & ~is_known).any():
        if vectors:
            values[is_general], basis[is_general] = np.linalg.eig(matrices[is_general])
        else:
            values[is_general] = np.linalg.eigvals(matrices[is_general])
    moduli = np.abs(values)
    cleared = _cleared(
        values, np.where(is_triangular, 0, moduli.max(axis=1)), largest, matrices.dtype == float
    )
    noise = 3 * EPS * np.maximum(np.sqrt(squares), largest) + np.abs(cleared - values).max(axis=1)
    noise = np.maximum(noise + n * skew * is_hermitian, 5e-324) * (~is_known | is_rounded)
    departure = np.sqrt(np.abs(squares - np.einsum("ki,ki->k", moduli, moduli)) + EPS * squares)
    cleared[~is_finite] = np.nan
    return Decomposition(
        _real_if_all(cleared),
        noise,
        np.where(is_general | is_rounded & is_known, departure, 0),
        _real_if_all(basis),
    )


def _real_if_all(array: np.ndarray) -> np.ndarray:
    return array if array.imag.any() else array.real.copy()


def _cleared(values: np.ndarray, radius: np.ndarray, largest: np.ndarray, is_paired: bool) -> np.ndarray:
    n, values = values.shape[1], values.copy()
    imaginary_noise = np.minimum(64 * n * EPS * np.maximum(radius, largest), _FARTHEST * radius)
    if is_paired:  # conjugate pairs leave the value real as they are
        imaginary_noise = np.minimum(imaginary_noise, _FARTHEST)
    values.imag[np.abs(values.imag) <= imaginary_noise[:, None]] = 0
    is_real = ~values.imag.any(axis=1)
    values[is_real] = _snapped(values.real[is_real], 2 * n * EPS * radius[is_real, None])
    return values


def _snapped(values: np.ndarray, noise: np.ndarray) -> np.ndarray:
    """Each cluster at its mean, which changes a symmetric function only in second order; then 0 and 1."""
    is_first = np.ones(values.shape, bool)
    is_first[:, 1:] = np.diff(ordered := np.sort(values, axis=1)) >= np.minimum(16 * noise, _FARTHEST)
    if not is_first.all():
        cluster = np.cumsum(is_first) - 1
        firsts = ordered[is_first]
        means = firsts + np.bincount(cluster, ordered.ravel() - firsts[cluster]) / np.bincount(cluster)
        np.put_along_axis(values, np.argsort(values, axis=1), means[cluster].reshape(values.shape), axis=1)
    noise = np.minimum(noise, _FARTHEST)
    values[np.abs(values) < noise] = 0
    values[np.abs(values - 1) < noise] = 1
    return values
