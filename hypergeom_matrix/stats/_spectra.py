"""Decompositions in long numbers, for the rare matrices whose large values drown their small ones in doubles."""

import math
from collections.abc import Iterator

import numpy as np

from ..result import AccuracyWarning
from ._core import UNIT, WAY_OUT, Budget, context, warn
from ._density import TOLERANCE

Index = tuple[int, ...]

#: The size of a matrix beyond which its rounding can show in a log density, which is then about 10 or more.
_LARGE = 10 * TOLERANCE / (2 * UNIT)


def _doubtful(matrices: np.ndarray, sizes: np.ndarray, name: str) -> Iterator[tuple[Index, int]]:
    """Their indices, and the digits for each. A matrix with one entry in each row and column is read exactly."""
    n, k = matrices.shape[-2:]
    for index in map(tuple, np.argwhere(sizes > _LARGE)):
        if max(np.count_nonzero(matrices[index], axis=axis).max() for axis in (0, 1)) <= 1:
            continue
        if 1e6 + 3e4 * n * k * k > Budget().work:
            error = 2 * UNIT * sizes.max()
            warn(
                f"rounding in the spectrum of {name} can move logpdf by {error:.0e}; {WAY_OUT}",
                AccuracyWarning,
            )
            return
        yield index, 20 + int(math.log10(np.abs(matrices[index]).max()))


def refined(
    A: np.ndarray, values: np.ndarray, unit: float
) -> Iterator[tuple[Index, float, list[float], np.ndarray]]:
    """For each Hermitian matrix that needs it: its index, its top eigenvalue, the distances from that, its axes.

    The distances, like the rising `values`, are in this unit.
    """
    gap = (values[..., -1] - values[..., -min(2, A.shape[-1])]) * unit
    scale = np.clip(np.minimum(np.abs(values[..., -1]) * unit / 10, np.sqrt(gap)), 1, 1e300)
    for index, digits in _doubtful(A, np.abs(values).max(axis=-1) / scale * unit, "A"):
        with (ctx := context()).workdps(digits):
            found, axes = ctx.eigh(ctx.matrix(A[index].tolist()))
            rates = [float((max(found) - value) / unit) for value in found]
        yield index, float(max(found)), rates, np.array(axes.tolist(), A.dtype)


def svd(F: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """F = U diag(s) V', with U as thin as F."""
    u, s, vt = np.linalg.svd(F, full_matrices=False)
    sizes = np.where(s[..., 0] > 100 * s[..., -1], s[..., 0] / np.sqrt(np.maximum(1, s[..., -1])), 0)
    for index, digits in _doubtful(F, sizes, "F"):
        with (ctx := context()).workdps(digits):
            left, values, right = ctx.svd_r(ctx.matrix(F[index].tolist()))
        u[index], s[index], vt[index] = left.tolist(), list(values), right.tolist()
    return u, s, vt
