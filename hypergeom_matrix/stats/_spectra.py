"""Decompositions in long numbers, for the rare matrices whose large values drown their small ones in doubles."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from ..result import AccuracyWarning
from ._core import UNIT, WAY_OUT, context, warn
from ._density import TOLERANCE, is_affordable

Index = tuple[int, ...]

#: The size of a matrix beyond which its rounding can show in a log density.
_LARGE = TOLERANCE / (4 * UNIT)


def _doubtful(matrices: np.ndarray, sizes: np.ndarray, name: str) -> Iterator[tuple[Index, int]]:
    """Their indices, and the digits for each. A matrix with one entry in each row and column is read exactly."""
    n, k = matrices.shape[-2:]
    for index in map(tuple, np.argwhere(sizes > _LARGE)):
        if max(np.count_nonzero(matrices[index], axis=axis).max() for axis in (0, 1)) <= 1:
            continue
        if not is_affordable(n, k):
            error = 4 * UNIT * sizes.max()
            warn(
                f"rounding in the spectrum of {name} can move logpdf by {error:.0e}; {WAY_OUT}",
                AccuracyWarning,
            )
            return
        yield index, 20 + int(math.log10(np.abs(matrices[index]).max()))


def refined(
    A: np.ndarray, values: np.ndarray, unit: float, axes: Callable[[], np.ndarray]
) -> tuple[np.ndarray, np.ndarray]:
    """The top eigenvalue of each Hermitian matrix, and the distances of all from it.

    The distances, like the rising `values` from doubles, are in this unit. The `axes` are mended in place.
    """
    top, rates = np.array(values[..., -1] * unit), values[..., -1:] - values
    gap = (values[..., -1] - values[..., -min(2, A.shape[-1])]) * unit
    scale = np.clip(np.minimum(np.abs(values[..., -1]) * unit / 10, np.sqrt(gap)), 1, 1e300)
    for index, digits in _doubtful(A, np.abs(values).max(axis=-1) / scale * unit, "A"):
        with (ctx := context()).workdps(digits):
            found, vectors = ctx.eigh(ctx.matrix(A[index].tolist()))
            rates[index] = [float((max(found) - value) / unit) for value in found]
        top[index], axes()[index] = float(max(found)), np.array(vectors.tolist(), A.dtype)
    return top, rates


def svd(F: np.ndarray, rotations: bool) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """F = U diag(s + rest) V', with U as thin as F, where `rest` is what the doubles s leave out.

    For rotations, U and V are rotations too, and the last of s has the sign of det F.
    """
    u, s, vt = np.linalg.svd(F, full_matrices=False)
    rest, least = np.zeros(s.shape), s[..., -1]
    if rotations:  # their law rests on the sums of two
        least = np.where(np.linalg.det(u @ vt) < 0, np.minimum(least, s[..., 1] - least), least)
    sizes = np.where(s[..., 0] > 100 * least, s[..., 0] / np.sqrt(np.maximum(1, least)), 0)
    for index, digits in _doubtful(F, sizes, "F"):
        with (ctx := context()).workdps(digits):
            left, values, right = ctx.svd_r(ctx.matrix(F[index].tolist()))
            rest[index] = [value - float(value) for value in values]
        u[index], s[index], vt[index] = left.tolist(), list(values), right.tolist()
    v = vt.swapaxes(-1, -2)
    for factor in (u, v) if rotations else ():
        sign = np.sign(np.linalg.det(factor))
        factor[..., 2] *= sign[..., None]
        s[..., 2] *= sign
        rest[..., 2] *= sign
    return u, s, rest, v
