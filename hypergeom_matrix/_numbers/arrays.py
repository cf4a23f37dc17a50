"""Arrays of users' numbers: doubles where they hold every value, and exact numbers where they do not."""

import math
import numbers
from collections.abc import Sequence
from decimal import Decimal
from typing import Any

import numpy as np

from .exact import exact, is_constant, to_complex

_SCALARS = {float, int, complex, np.float64}


def unwrapped(values: Any, name: str, masked_as_nan: bool = False) -> Any:
    """The same numbers, with nothing left that `numpy.asarray` would misread: masks, or matrices that it flattens."""
    is_array = isinstance(values, np.ndarray)
    if type(values) in _SCALARS or (type(values) is np.ndarray and values.dtype != object):
        return values
    mask = getattr(values, "mask", None)
    if isinstance(mask, (np.ndarray, np.bool_)) and mask.any():
        if not masked_as_nan:
            raise ValueError(f"{name} has masked entries; fill them, or leave them out")
        return np.where(mask, math.nan, np.asarray(values))
    if isinstance(values, Sequence) and not isinstance(values, (str, bytes)):
        is_plain = _SCALARS.issuperset(map(type, values))
        return values if is_plain else [unwrapped(value, name, masked_as_nan) for value in values]
    if is_array and values.dtype == object and values.size:
        return unwrapped(values.tolist(), name, masked_as_nan)
    if hasattr(values, "tolist") and (hasattr(values, "cols") or not hasattr(values, "__array__")):
        rows = values.tolist()
        is_vector = hasattr(values, "cols") and (values.cols == 1) != (values.rows == 1)  # of eigenvalues
        return [value for row in rows for value in row] if is_vector else rows
    return values


def as_numbers(values: Any, name: str, masked_as_nan: bool = False) -> np.ndarray:
    """An array of doubles, complex doubles or exact numbers, with no value changed. It may share memory."""
    is_mixed = getattr(values, "dtype", None) == np.dtype(object)
    values = unwrapped(values, name, masked_as_nan)
    try:
        array = np.asarray(values, object if is_mixed else None)
    except ValueError as error:
        raise ValueError(f"{name} must have a regular shape, with rows of one length: {error}") from None
    if isinstance(values, (list, tuple)) and array.dtype.kind in "fc":
        array = _with_long_integers(array, values)
    kind, size = array.dtype.kind, array.dtype.itemsize
    if (
        kind in "bf"
        and size <= 8
        or kind in "iu"
        and (array.size == 0 or -(2**53) < array.min() <= array.max() < 2**53)
    ):
        return array.astype(float, copy=False)
    if kind == "c" and size <= 16:
        return array.astype(complex, copy=False)
    if kind not in "iufcO":
        raise ValueError(f"{name} must hold numbers; got {values!r:.80}")
    held = np.empty(array.shape, object)
    held.flat[:] = [_exact_or_nan(value, name) for value in array.flat]
    rounded = as_inexact(held)
    is_same = all(
        a != a or np.isfinite(b) and exact(a) == exact(b)
        for a, b in zip(held.flat, rounded.flat, strict=True)
    )
    return rounded if is_same else held


def _with_long_integers(array: np.ndarray, values: Sequence[Any]) -> np.ndarray:
    """Beside a float, numpy rounds an integer to a double."""
    if not np.count_nonzero(is_large := np.abs(array.real) >= 2.0**53):
        return array
    given = np.asarray(values, object)
    return given if any(isinstance(value, numbers.Integral) for value in given[is_large]) else array


def _exact_or_nan(value: Any, name: str) -> Any:
    try:
        return value if is_constant(value) else exact(value, name)
    except ValueError:
        if isinstance(value, (numbers.Number, Decimal)):
            return math.nan
        raise ValueError(f"{name} must hold numbers; got {value!r:.80}") from None


def as_inexact(array: np.ndarray) -> np.ndarray:
    """The result of `as_numbers`, rounded to doubles."""
    if array.dtype != object:
        return array
    flat = [to_complex(exact(value) if is_constant(value) else value) for value in array.flat]
    rounded = np.array(flat, complex).reshape(array.shape)
    return rounded if rounded.imag.any() else rounded.real.copy()


def real(values: Any, name: str, masked_as_nan: bool = False) -> np.ndarray:
    """An array of doubles. It may share memory."""
    array = as_inexact(as_numbers(values, name, masked_as_nan))
    if array.dtype != float:
        raise ValueError(f"{name} must be real, not complex")
    return array


def finite(values: Any, name: str) -> np.ndarray:
    """An array of finite doubles, which shares no memory."""
    array = real(values, name)
    if not np.isfinite(array).all():
        raise ValueError(f"{name} must be finite, not NaN or inf")
    return array.copy()


def number(value: Any, name: str) -> float:
    array = finite(value, name)
    if array.ndim:
        raise ValueError(f"{name} must be one number, but its shape is {array.shape}")
    return float(array)
