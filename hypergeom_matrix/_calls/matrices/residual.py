"""How far the eigenvalues that doubles gave are from the true ones, by a residual in longer numbers.

For any basis V the matrix X is similar to diag(x) + Δ, with Δ = V⁻¹(XV − V diag(x)). To first order a symmetric
function of the eigenvalues feels the diagonal of Δ alone.
"""

from typing import NamedTuple

import numpy as np

from ..._numbers.arrays import as_inexact
from . import eigen


class Residual(NamedTuple):
    vectors: np.ndarray  # V
    inverse: np.ndarray
    delta: np.ndarray
    shift: np.ndarray  # to add to the eigenvalues; of equal ones, the first takes it for all
    doubt: np.ndarray  # what `shift` may miss


def inverted(vectors: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A stack of bases and their inverses, with the identity in place of any that is singular."""
    try:
        return vectors, np.linalg.inv(vectors)
    except np.linalg.LinAlgError:
        is_singular = ~np.isfinite(np.linalg.slogdet(vectors)[1])
        return inverted(np.where(is_singular[:, None, None], np.eye(vectors.shape[1]), vectors))


def _split(array: np.ndarray, unit: np.ndarray | float) -> tuple[np.ndarray, np.ndarray]:
    """The nearest multiple of `unit`, a power of 2, and the rest."""
    lever = unit * (1.5 / eigen.EPS) * (1 + 1j if array.dtype == complex else 1)
    high = (array + lever) - lever
    return high, array - high


def of(matrices: np.ndarray, x: np.ndarray, vectors: np.ndarray | None) -> Residual:
    """Pass the `vectors` that came with x where a gradient rests on them."""
    n, rounded, has_gradient = x.shape[1], as_inexact(matrices), vectors is not None
    vectors, inverse = inverted(eigen.decompose(rounded, True).vectors if vectors is None else vectors)
    size = np.maximum(np.abs(rounded).max(axis=(1, 2)), np.abs(x).max(axis=1))[:, None]
    # With so few bits in each high part, their products and the sums of those are exact.
    unit = 2.0 ** -((51 - n.bit_length()) // 2)
    scaled_unit = np.ldexp(unit, np.frexp(size)[1])[:, None]
    high, low = _split(rounded, scaled_unit)
    x_high, x_low = _split(x[:, None], scaled_unit)
    v_high, v_low = _split(vectors, unit)
    rest = high @ v_low + low @ vectors - v_low * x_high - vectors * x_low
    delta = inverse @ ((high @ v_high - v_high * x_high) + rest)
    lost = eigen.EPS * size * (n * unit + (matrices.dtype == object)) + 5e-324 * n
    return Residual(
        vectors, inverse, delta, *_shifts(x, delta, lost * np.linalg.norm(inverse, axis=2), has_gradient)
    )


def _shifts(
    x: np.ndarray, delta: np.ndarray, lost: np.ndarray, has_gradient: bool
) -> tuple[np.ndarray, np.ndarray]:
    n, gaps = x.shape[1], np.abs(x[:, :, None] - x[:, None])
    is_tied = gaps == 0
    copies, is_first = is_tied.sum(axis=2), is_tied.argmax(axis=2) == np.arange(n)

    def over_ties(numbers: np.ndarray) -> np.ndarray:
        return numbers if is_first.all() else np.einsum("kij,kj->ki", is_tied, numbers)

    shift = over_ties(np.diagonal(delta, axis1=1, axis2=2))
    squares = np.abs(delta - (shift / copies)[:, None] * np.eye(n)) ** 2
    # In second order Δᵢⱼ Δⱼᵢ counts, times a divided difference of the slopes, which vary over about this length.
    moduli = np.where(x == 0, 1, np.abs(x))
    length = np.minimum(np.where(x == 0, moduli.min(axis=1, keepdims=True), moduli), 1)
    length = np.where(x == 1, length, np.minimum(length, np.abs(1 - x)))
    second_order = ((squares + squares.swapaxes(1, 2)) / np.maximum(gaps, length[:, :, None])).sum(axis=2)
    doubt = over_ties(second_order + lost)
    # At a branch point nothing is linear, and a gradient feels how a cluster splits in first order.
    is_blurred = (x == 1) | (has_gradient & (copies > 1))
    if is_blurred.any():
        doubt += is_blurred * (np.abs(shift) + np.sqrt(over_ties((squares * is_tied).sum(axis=2))))
    shift = np.where(is_first & (x != 1), shift, 0)
    if shift.dtype == complex:
        shift.imag[np.abs(shift.imag) <= doubt] = 0
    return shift if shift.imag.any() else shift.real, doubt * is_first
