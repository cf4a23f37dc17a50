"""A call, checked and broadcast: its options, and its parameters and eigenvalues row by row."""

import functools
import itertools
import math
import numbers
import os
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from .._choice import methods, ties
from .._methods.face import Kind
from .._numbers.arrays import as_numbers
from .._numbers.exact import exact
from .._series.series import Series, exact_series
from ..spectrum import Spectrum
from .argument import Argument, holds_complex, read

Rows = slice | np.ndarray


class Options(NamedTuple):
    alpha: Any = 2  # once it is checked, as `read_alpha` gives it
    method: str = "auto"
    degree: int | None = None
    rtol: float = 1e-12
    workers: int = 1
    on_error: str = "raise"
    gradient: bool = False

    def checked(self) -> "Options":
        alpha, method, degree, rtol, workers, on_error, gradient = self
        if not (isinstance(method, str) and method in methods.OPTIONS):
            raise ValueError(f"method must be one of {', '.join(map(repr, methods.OPTIONS))}; got {method!r}")
        if not (isinstance(on_error, str) and on_error in ("raise", "nan")):
            raise ValueError(f"on_error must be 'raise' or 'nan'; got {on_error!r}")
        if not (isinstance(rtol, (float, numbers.Real)) and 0 < rtol < 1):
            raise ValueError(f"rtol must be a number between 0 and 1; got {rtol!r}")
        if not (isinstance(workers, (int, np.integer)) and (workers > 0 or workers == -1)):
            raise ValueError(f"workers must be a positive integer, or -1 for all cores; got {workers!r}")
        if workers == -1:
            workers = (
                len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
            )
        degree = None if degree is None else natural(degree, "degree")
        return Options(read_alpha(alpha), method, degree, float(rtol), int(workers), on_error, bool(gradient))


def natural(value: Any, name: str) -> int:
    is_number = isinstance(value, (int, numbers.Real)) and not isinstance(value, bool)
    if not (is_number and 0 <= value < math.inf and value == int(value)):
        raise ValueError(f"{name} must be a non-negative integer; got {value!r}")
    return int(value)


def partition(kappa: Sequence[int], name: str = "kappa") -> tuple[int, ...]:
    """A user's partition, without its trailing zeros."""
    try:
        parts = [natural(part, f"each part of the partition {name}") for part in kappa]
    except TypeError:
        raise ValueError(
            f"the partition {name} must be a sequence of integers, such as (3, 1); got {kappa!r}"
        ) from None
    if any(first < second for first, second in itertools.pairwise(parts)):
        raise ValueError(f"the parts of the partition {name} must be non-increasing; got {kappa!r:.80}")
    return tuple(part for part in parts if part)


def read_alpha(alpha: Any) -> float | Fraction:
    """α as a float where one holds it, and otherwise as a fraction."""
    if type(alpha) in (int, float) and 1e-15 < alpha < 1e15:
        return float(alpha)
    value = exact(alpha, "alpha")
    if value.imag or not 1e-100 < value < 1e100:
        raise ValueError(f"alpha must be a positive real number, between 1e-100 and 1e100; got {alpha!r}")
    return float(value) if float(value) == value else value


def parameter_list(values: Any, name: str) -> list[Any]:
    """The upper or lower parameters of a general series. One number stands for a list of one."""
    if isinstance(values, (list, tuple)):
        return list(values)
    return [] if values is None else list(np.atleast_1d(as_numbers(values, f"the {name} parameters")))


class Call:
    def __init__(self, upper: Sequence[Any], lower: Sequence[Any], x: Any, y: Any, options: Options) -> None:
        self.options, self.p = options, len(upper)
        self.argument = first = read(x, "x", options.workers, options.gradient)
        self.second = second = None if y is None else read(y, "y", options.workers)
        parameters = [_parameter(value) for value in (*upper, *lower)]
        shapes = [value.shape for value in parameters if isinstance(value, np.ndarray)]
        self.shape = first.shape
        if shapes or second:
            shapes = [first.shape, *([second.shape] if second else []), *shapes]
            try:
                self.shape = np.broadcast_shapes(*shapes)
            except ValueError:
                raise ValueError(
                    f"the batch and the parameters, of shapes {', '.join(map(str, shapes))}, do not broadcast "
                    "together; a 1-D x is one argument, and a batch is hm.Spectrum(values)"
                ) from None
        self.size = math.prod(self.shape)
        self.parameters = [
            np.broadcast_to(value, self.shape).ravel() if isinstance(value, np.ndarray) else value
            for value in parameters
        ]
        self.x, self.counts, self.y = self.broadcast(first.values, first.shape), first.counts, None
        if first.counts.ndim > 1:
            self.counts = self.broadcast(first.counts, first.shape)
        if second:
            self.y = self.broadcast(second.expanded(), second.shape)
            if (self.counts.sum(axis=-1) != self.y.shape[1]).any():
                n = self.counts.sum(axis=-1).max()
                raise ValueError(
                    f"x and y must have the same size, but they have {n} and {self.y.shape[1]} eigenvalues"
                )
        kind = Kind(len(upper), len(lower), options.alpha, y is not None, options.degree)
        methods.check(options.method, kind)
        self.is_complex = (
            first.is_complex
            or bool(second and second.is_complex)
            or any(type(value) is not float and holds_complex(np.asarray(value)) for value in parameters)
        )

    @functools.cached_property
    def has_complex_matrix(self) -> bool:
        arguments = self.argument, self.second
        return any(a is not None and a.matrices is not None and holds_complex(a.matrices) for a in arguments)

    @property
    def is_in_doubles(self) -> bool:
        given = self.x, self.y, *self.parameters, self.options.alpha
        return all(v is None or type(v) is float or np.asarray(v).dtype != object for v in given)

    def broadcast(self, rows: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
        """An array with a row for each element of a batch of `shape`, repeated to fit the whole call."""
        if shape == self.shape:
            return rows
        item = rows.shape[1:]
        return np.broadcast_to(rows.reshape(shape + item), self.shape + item).reshape((self.size, *item))

    def own_rows(self, argument: Argument, chosen: Any) -> Any:
        """The rows of an argument, before it was broadcast, that a row of the call or an array of them comes from."""
        if argument.shape == self.shape:
            return chosen
        return self.broadcast(np.arange(len(argument.values)), argument.shape)[chosen]

    def part(
        self, chosen: np.ndarray, x: np.ndarray, y: np.ndarray | None, parameters: list[Any] | None = None
    ) -> "Call":
        """Some rows, at other eigenvalues, and perhaps with other parameters for all rows.

        It turns failures into NaN, and starts no threads.
        """
        given = [value[chosen] if np.ndim(value) else value for value in parameters or self.parameters]
        first, second = Spectrum(x), None if y is None else Spectrum(y)
        first.multiplicities = self.counts if self.counts.ndim == 1 else self.counts[chosen]
        options = self.options._replace(on_error="nan", workers=1)
        return Call(given[: self.p], given[self.p :], first, second, options)

    def groups(self) -> list[Rows]:
        """The sets of rows that share their multiplicities."""
        if self.counts.ndim == 1 or not self.counts.size:
            return [slice(0, self.size)]
        return list(ties.alike(list(self.counts.T)))

    def counts_of(self, row: int) -> tuple[int, ...]:
        return tuple((self.counts if self.counts.ndim == 1 else self.counts[row]).tolist())

    def series(self, row: int) -> Series:
        """One row in exact numbers. Raises ValueError for NaN and inf."""
        values = [value.item(row) if isinstance(value, np.ndarray) else value for value in self.parameters]
        upper, lower, counts = values[: self.p], values[self.p :], self.counts_of(row)
        y = None if self.y is None else self.y[row].tolist()
        return exact_series(
            upper, lower, self.options.alpha, self.x[row].tolist(), counts, y, self.options.degree
        )

    def position(self, row: int) -> str:
        """How a message names a row."""
        index = tuple(int(i) for i in np.unravel_index(row, self.shape))
        return f" (at index {index[0] if len(index) == 1 else index} of the batch)" if index else ""


def _parameter(value: Any) -> Any:
    """A Python number, or an array of at least one dimension."""
    if type(value) is float or (type(value) is int and abs(value) < 2**53):
        return float(value)
    array = as_numbers(value, "a parameter")
    return array if array.ndim else array.item()
