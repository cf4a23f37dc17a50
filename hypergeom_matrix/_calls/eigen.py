"""Eigenvalues of stacks of matrices, cleared of the rounding noise that would hide their structure.

Equal eigenvalues make a series cheap, zero ones remove poles, and 1 is a branch point. The functions are
symmetric in the eigenvalues, so replacing a cluster by its mean changes them only in second order.
"""

from typing import NamedTuple

import numpy as np

from .._numbers.arrays import as_inexact
from . import threads

_EPS = 2.0**-52
_HARMLESS = 1e-9  # no eigenvalue is moved by more, however large the others are


class Decomposition(NamedTuple):
    values: np.ndarray  # real if all are
    noise: np.ndarray  # the error of a matrix's eigenvalues, as a symmetric function of them feels it
    vectors: np.ndarray  # as columns; empty unless they were asked for


def decompose(matrices: np.ndarray, vectors: bool, workers: int) -> Decomposition:
    count, n, _ = matrices.shape
    if matrices.dtype == object and not vectors and _is_triangular(matrices.astype(bool)).all():
        return Decomposition(np.diagonal(matrices, axis1=1, axis2=2), np.zeros(count), np.zeros(0))
    if count == 0 or n == 0:
        return Decomposition(np.zeros((count, n)), np.zeros(count), np.zeros((count, n, n)))
    matrices = as_inexact(matrices)
    pieces = threads.slices(count, workers, max(1, 2**18 // n**2))

    def work(piece: slice) -> Decomposition:
        with np.errstate(all="ignore"):
            return _decompose(matrices[piece], vectors)

    found = threads.spread(work, pieces, workers)
    return Decomposition(*map(np.concatenate, zip(*found, strict=True)))


def _is_triangular(nonzero: np.ndarray) -> np.ndarray:
    lower = np.tri(nonzero.shape[-1], k=-1, dtype=bool)
    return ~(nonzero & lower).any(axis=(1, 2)) | ~(nonzero & lower.T).any(axis=(1, 2))


def _decompose(matrices: np.ndarray, vectors: bool) -> Decomposition:
    count, n, _ = matrices.shape
    largest = np.abs(matrices).max(axis=(1, 2))
    is_finite = np.isfinite(largest)
    if not is_finite.all():
        matrices, largest = np.where(is_finite[:, None, None], matrices, 0), np.where(is_finite, largest, 0)
    half = matrices / 2
    mirror = half.swapaxes(1, 2).conj()
    is_hermitian = np.abs(half - mirror).max(axis=(1, 2)) <= np.minimum(4 * n * _EPS * largest, _HARMLESS)
    is_triangular = _is_triangular(matrices != 0)
    values = np.diagonal(matrices, axis1=1, axis2=2).astype(complex)
    basis = np.zeros((count, n, n) if vectors else 0, complex)
    if vectors:
        is_diagonal = np.count_nonzero(matrices, axis=(1, 2)) == np.count_nonzero(values, axis=1)
        basis[is_diagonal] = np.eye(n)
    is_known = is_diagonal if vectors else is_triangular
    if (chosen := is_hermitian & ~is_known).any():
        symmetric = half[chosen] + mirror[chosen]
        if vectors:
            values[chosen], basis[chosen] = np.linalg.eigh(symmetric)
        else:
            values[chosen] = np.linalg.eigvalsh(symmetric)
    if (chosen := ~is_hermitian & ~is_known).any():
        if vectors:
            values[chosen], basis[chosen] = np.linalg.eig(matrices[chosen])
        else:
            values[chosen] = np.linalg.eigvals(matrices[chosen])
    radius = np.where(is_triangular, 0, np.abs(values).max(axis=1))
    imaginary_noise = np.minimum(64 * n * _EPS * np.maximum(radius, largest), _HARMLESS * radius)
    if matrices.dtype == float:  # here they come in pairs, and leave the value real as they are
        imaginary_noise = np.minimum(imaginary_noise, _HARMLESS)
    values.imag[np.abs(values.imag) <= imaginary_noise[:, None]] = 0
    is_real = ~values.imag.any(axis=1)
    values[is_real] = _without_noise(values.real[is_real], 2 * n * _EPS * radius[is_real, None])
    values[~is_finite] = np.nan
    # Far from a normal matrix, each power of it magnifies an error by its norm, not by its spectral radius.
    growth = np.maximum(1, largest / np.maximum(radius, 1)) ** min(n - 1, 3)
    noise = np.where(is_triangular, 0, _EPS * np.maximum(radius, largest) * growth)
    return Decomposition(
        values.real.copy() if is_real.all() else values, noise, basis if basis.imag.any() else basis.real
    )


def _without_noise(values: np.ndarray, noise: np.ndarray) -> np.ndarray:
    order = np.argsort(values, axis=1)
    ordered = np.take_along_axis(values, order, axis=1)
    is_first = np.ones(values.shape, bool)
    is_first[:, 1:] = np.diff(ordered, axis=1) >= np.minimum(16 * noise, _HARMLESS)
    if not is_first.all():
        cluster = np.cumsum(is_first) - 1
        firsts = ordered[is_first]
        means = firsts + np.bincount(cluster, ordered.ravel() - firsts[cluster]) / np.bincount(cluster)
        np.put_along_axis(values, order, means[cluster].reshape(values.shape), axis=1)
    noise = np.minimum(noise, _HARMLESS)
    values[np.abs(values) < noise] = 0
    values[np.abs(values - 1) < noise] = 1
    return values
