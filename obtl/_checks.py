"""Checks of arrays, numbers and stored states, with messages that name the cause."""

import numbers
from typing import Literal, cast

import numpy as np
from numpy.typing import ArrayLike

Method = Literal["laplace", "exact"]

#: What each of our methods is called in `hypergeom_matrix`.
METHODS: dict[Method, Literal["laplace", "auto"]] = {"laplace": "laplace", "exact": "auto"}


class Stored:
    """Pickles as a plain dictionary with a format number."""

    _FORMAT = 1  # a change of any stored field raises it, and adds a conversion to __setstate__

    def __getstate__(self) -> dict[str, object]:
        return {**vars(self), "format": self._FORMAT}

    def __setstate__(self, state: dict[str, object]) -> None:
        state = dict(state)
        found = state.pop("format", None)
        if found != self._FORMAT:
            raise ValueError(
                f"this {type(self).__name__} was stored in format {found}, and this release of obtl reads "
                f"format {self._FORMAT}; upgrade the package"
            )
        vars(self).update(state)


def method(value: object) -> Method:
    if not (isinstance(value, str) and value in METHODS):
        raise ValueError(f'method must be "laplace" or "exact", got {value!r}')
    return cast(Method, value)


def number(name: str, value: object, low: float, high: float = np.inf) -> float:
    """A real number strictly between `low` and `high`."""
    if isinstance(value, np.ndarray):
        value = value[()]
    if isinstance(value, bool) or not isinstance(value, numbers.Real) or not low < float(value) < high:
        span = f"greater than {low:g}" if high == np.inf else f"strictly between {low:g} and {high:g}"
        raise ValueError(f"{name} must be a finite number {span}, got {value!r}")
    return float(value)


def unmasked(**arrays: object) -> None:
    """Refuse masked entries, also in a list of rows: a conversion would bare the numbers that they hide."""
    for name, value in arrays.items():
        parts = value if isinstance(value, list | tuple) else [value]
        if any(isinstance(part, np.ma.MaskedArray) and np.ma.is_masked(part) for part in parts):
            raise ValueError(f"{name} has masked entries; fill them, or drop their rows")


def finite(name: str, value: ArrayLike) -> np.ndarray:
    unmasked(**{name: value})
    try:
        if np.iscomplexobj(value):
            raise TypeError("it is complex")
        array = np.asarray(value, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} must be an array of real numbers: {error}") from None
    if not np.isfinite(array).all():
        raise ValueError(f"{name} contains NaN or inf")
    return array


def vector(name: str, value: ArrayLike, size: int) -> np.ndarray:
    """A new vector; one number stands for all its entries."""
    array = finite(name, value)
    if array.shape not in ((), (size,)):
        raise ValueError(f"{name} must be one number or have shape ({size},), got shape {array.shape}")
    return np.full(size, array)


def rows(name: str, value: ArrayLike | None, size: int) -> np.ndarray:
    array = finite(name, () if value is None else value)
    if array.shape == (0,):
        return np.empty((0, size))
    if array.ndim != 2 or array.shape[1] != size:
        raise ValueError(f"{name} must have shape (n_rows, {size}), got shape {array.shape}")
    return array


def cholesky(name: str, value: ArrayLike, size: int) -> np.ndarray:
    """The lower factor of a symmetric positive definite matrix, in whatever units its rows are."""
    matrix = finite(name, value)
    if matrix.shape != (size, size):
        raise ValueError(f"{name} must have shape ({size}, {size}), got shape {matrix.shape}")
    unit = np.sqrt(np.abs(matrix.diagonal()))
    if (np.abs(matrix - matrix.T) > 1e-6 * np.outer(unit, unit)).any():
        raise ValueError(f"{name} must be symmetric")
    try:
        return np.linalg.cholesky((matrix + matrix.T) / 2)
    except np.linalg.LinAlgError:
        raise ValueError(f"{name} must be positive definite") from None
