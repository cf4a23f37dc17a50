"""Reads and checks what users pass to a distribution. No parameter shares memory with its source."""

import numbers
from collections.abc import Sequence
from types import ModuleType

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._core import finite as finite
from ._core import number as number

#: How far a matrix may be from symmetric, or a point from its manifold: single precision passes.
SLACK = 1e-5

Generator = np.random.Generator | np.random.RandomState
Seed = int | np.integer | Generator | ModuleType | None
Size = int | Sequence[int] | None
Floats = np.float64 | np.ndarray


def real(values: ArrayLike, name: str) -> np.ndarray:
    """Points at which to evaluate a law. Those that are masked become NaN."""
    return _core.real(values, name, masked_as_nan=True)


def real_or_complex(values: ArrayLike, name: str) -> np.ndarray:
    array = _core.as_inexact(_core.as_numbers(values, name))
    return (
        finite(array.real, name) + 1j * finite(array.imag, name)
        if np.iscomplexobj(array)
        else finite(array, name)
    )


def symmetrized(matrices: np.ndarray, name: str) -> np.ndarray:
    flipped = matrices.swapaxes(-1, -2).conj()
    if np.array_equal(matrices, flipped):
        return matrices
    if (np.abs(matrices - flipped).max(axis=(-1, -2)) > SLACK * np.abs(matrices).max(axis=(-1, -2))).any():
        raise ValueError(f"{name} must be {'Hermitian' if np.iscomplexobj(matrices) else 'symmetric'}")
    return matrices / 2 + flipped / 2


def symmetric(
    values: ArrayLike, name: str, may_stack: bool = True, may_be_complex: bool = False
) -> np.ndarray:
    """Symmetric or Hermitian matrices. As in scipy, a number is a 1×1 matrix and a 1-D array is a diagonal."""
    array = real_or_complex(values, name) if may_be_complex else finite(values, name)
    if array.ndim < 2:
        array = np.diag(np.atleast_1d(array))
    if not 0 < array.shape[-1] == array.shape[-2] or array.ndim > 2 and not may_stack:
        kind = "a square matrix or a stack of them" if may_stack else "one square matrix"
        raise ValueError(f"{name} must be {kind}, and not empty, but its shape is {array.shape}")
    return symmetrized(array, name)


def cholesky(matrices: np.ndarray, name: str) -> np.ndarray:
    try:
        return np.linalg.cholesky(matrices)
    except np.linalg.LinAlgError:
        raise ValueError(f"{name} must be positive definite") from None


def degrees_of_freedom(df: float, dim: int, name: str, may_be_singular: bool = False) -> float:
    """Those for which a Wishart matrix has a density, or with `may_be_singular`, for which it exists."""
    if df > dim - 1 or may_be_singular and df >= 1 and df == int(df):
        return df
    either = "a positive integer, or " if may_be_singular and dim > 1 else ""
    raise ValueError(f"{name} must be {either}greater than {dim - 1} (the dimension less one); got {df:g}")


def points(values: ArrayLike, shape: tuple[int, ...], name: str, may_be_complex: bool = False) -> np.ndarray:
    """An array whose last axes have `shape`."""
    array = _core.as_inexact(_core.as_numbers(values, name, True)) if may_be_complex else real(values, name)
    if array.shape[-len(shape) :] != shape:
        raise ValueError(
            f"{name} must have the shape (..., {', '.join(map(str, shape))}), but its shape is {array.shape}"
        )
    return array


def shares(weights: ArrayLike | None, shape: tuple[int, ...]) -> np.ndarray:
    """The weights of points of this batch shape, in a flat array whose sum is 1."""
    array = np.ones(shape) if weights is None else finite(weights, "weights")
    if array.shape != shape:
        raise ValueError(
            f"weights must have one entry for each point, so the shape {shape}; got {array.shape}"
        )
    if array.min() < 0 or not array.any():
        raise ValueError("weights must not be negative, nor all 0")
    array = array.ravel() / array.max()
    return array / array.sum()


def broadcast(**shapes: tuple[int, ...]) -> tuple[int, ...]:
    try:
        return np.broadcast_shapes(*shapes.values())
    except ValueError:
        listed = ", ".join(f"{name} {shape}" for name, shape in shapes.items())
        raise ValueError(f"the batch shapes do not broadcast together: {listed}") from None


def sample_shape(size: Size, batch: tuple[int, ...] = ()) -> tuple[int, ...]:
    """As in numpy, `size` counts all the draws, and the parameters must broadcast to it."""
    if size is None:
        return batch
    shape = tuple(size) if np.iterable(size) else (size,)
    if not all(isinstance(length, numbers.Integral) and int(length) >= 0 for length in shape):
        raise ValueError(f"size must be None, a non-negative integer or a tuple of them; got {size!r}")
    if broadcast(size=shape, parameters=batch) != shape:
        raise ValueError(f"size {shape} must end with the batch shape of the parameters, {batch}")
    return tuple(map(int, shape))


def generator(random_state: Seed) -> Generator:
    """As in scipy: None is numpy's global state, and an integer seeds a RandomState."""
    if random_state is None or random_state is np.random:
        return np.random.mtrand._rand
    if isinstance(random_state, numbers.Integral):
        return np.random.RandomState(int(random_state))
    if isinstance(random_state, Generator):
        return random_state
    raise ValueError(
        f"random_state must be None, an integer, or a numpy Generator or RandomState; got {random_state!r}"
    )
