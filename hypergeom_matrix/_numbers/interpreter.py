"""Runs a kernel as plain Python, with the very operations that `emit` would compile, so the digits are the same.

It is thousands of times slower, which for small work is still sooner than the compiler.
"""

import contextvars
import functools
import math
import operator
import time
import types
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from . import ops
from .emit import Emitter, Parts

_PACKAGE = __name__.partition(".")[0]
_deadline = contextvars.ContextVar("deadline", default=math.inf)


def _fma(a: float, b: float, c: float) -> float:
    try:
        (p, q), (r, s), (t, u) = a.as_integer_ratio(), b.as_integer_ratio(), c.as_integer_ratio()
        return (p * r * u + t * q * s) / (q * s * u)
    except (OverflowError, ValueError):
        return a * b + c


class _Machine(Emitter):
    """Its own builder: a word is an array with an entry for each lane, and an instruction is carried out at once."""

    fadd, fsub, fmul, fdiv, fneg = np.add, np.subtract, np.multiply, np.divide, np.negative
    select, _fma = staticmethod(np.where), np.frompyfunc(_fma, 3, 1)

    def __init__(self) -> None:
        self.ir = self

    def constant(self, value: float) -> Any:
        return np.array([value], float)

    def intrinsic(self, name: str, *values: Any) -> Any:
        return np.abs(*values) if name == "fabs" else self._fma(*values).astype(float)

    def fcmp_ordered(self, relation: str, a: Any, b: Any) -> Any:
        return a > b if relation == ">" else a <= b if relation == "<=" else (a < b) | (a > b)

    def exponent_of(self, a: Parts) -> Parts:
        return self.where(a, [[(a[0][0].view(np.uint64) >> 52) - 1023.0]], [[self.constant(0.0)]])

    def pow2(self, exponent: Parts) -> Parts:
        return [[((np.fmin(np.fmax(exponent[0][0], -1023), 1023).astype(np.int64) + 1023) << 52).view(float)]]


_MACHINE = _Machine()


def _parts(value: Any, components: int = 1, words: int = 1) -> Parts:
    """Padded with zeros to at least this shape."""
    if isinstance(value, _Number):
        parts = value.parts
    else:
        parts = [
            [np.array([real], float)] for real in (value.real, value.imag)[: 1 + isinstance(value, complex)]
        ]
    return [real + [np.zeros(1)] * (words - len(real)) for real in parts + [[]] * (components - len(parts))]


def _operation(name: str, is_reflected: bool = False) -> Callable[..., "_Number"]:
    def operate(*operands: Any) -> "_Number":
        parts = getattr(_MACHINE, name)(*map(_parts, operands[::-1] if is_reflected else operands))
        return _Number(_parts(_Number(parts), 1, max(map(len, parts))))

    return operate


class _Number:
    __array_ufunc__ = None  # numpy's scalars leave the operation to this class

    def __init__(self, parts: Parts) -> None:
        self.parts = parts

    __add__, __radd__ = _operation("add"), _operation("add", True)
    __sub__, __rsub__ = _operation("subtract"), _operation("subtract", True)
    __mul__, __rmul__ = _operation("multiply"), _operation("multiply", True)
    __truediv__, __rtruediv__ = _operation("divide"), _operation("divide", True)
    __neg__ = _operation("negate")


class _View:
    def __init__(self, words: np.ndarray) -> None:
        self.words = words  # by element, component, word and lane

    def __getitem__(self, i: int) -> _Number:
        return _Number([list(real) for real in self.words[i].copy()])

    def __setitem__(self, i: int, value: Any) -> None:
        self.set_lane(i, slice(None), value)

    def set_lane(self, i: int, lane: Any, value: Any) -> None:
        for places, real in zip(self.words[i], _parts(value, *self.words.shape[1:3]), strict=False):
            for place, word in zip(places, real, strict=False):
                place[lane] = word if isinstance(lane, slice) else word[0]

    def get_lane(self, i: int, lane: int) -> _Number:
        return _Number(_parts(_View(self.words[..., lane : lane + 1])[i], 1, 2))

    def zero(self, least_words: int = 1) -> _Number:
        return _Number(_parts(0, self.words.shape[1], max(least_words, self.words.shape[2])))


def _view(array: Any) -> Any:
    if isinstance(array, _View):
        return array
    flat = array.reshape(-1)
    if array.dtype.names and flat["number"].ndim != 4:
        raise NotImplementedError("only sums of doubles can be interpreted")
    return _View(flat["number"]) if array.dtype.names else flat


def _narrow(a: _Number) -> Any:
    highs = [real[0][0] for real in a.parts]
    return highs[0] if len(highs) == 1 else np.complex128(complex(*highs))


def _range(*bounds: int) -> range:
    if time.perf_counter() > _deadline.get():
        raise TimeoutError
    return range(*bounds)


def _unraising(function: Callable[..., Any], otherwise: Callable[..., Any]) -> Callable[..., Any]:
    """C's function gives inf or NaN where Python's raises."""

    def call(*arguments: Any) -> Any:
        try:
            return np.float64(function(*arguments))
        except (OverflowError, ValueError):
            return otherwise(*arguments)

    return call


_UNRAISING = {
    name: _unraising(getattr(math, name), getattr(np, name))
    for name in ("exp", "ldexp", "log", "log1p", "sqrt")
}
_MEANINGS: dict[Any, Any] = {
    **{
        getattr(ops, name): _operation(name)
        for name in ("fma", "where", "size", "larger", "below", "exponent_of", "pow2")
    },
    ops.views: lambda arrays: tuple(map(_view, arrays)),
    ops.part: lambda view, start: _View(view.words[start:]) if isinstance(view, _View) else view[start:],
    ops.aligned: lambda view: view,
    ops.anywhere: lambda mask: bool(_MACHINE.test(mask.parts).any()),
    ops.zero: lambda view: view.zero() if isinstance(view, _View) else view.dtype.type(0),
    ops.lane_zero: operator.methodcaller("zero", 2),
    ops.lanes_of: lambda view: view.words.shape[3],
    ops.get_lane: _View.get_lane,
    ops.set_lane: _View.set_lane,
    ops.wide: lambda a: _Number(_parts(a, 1, 2)),
    ops.narrow: _narrow,
    math: types.SimpleNamespace(**vars(math) | _UNRAISING),
}


def _translated(value: Any) -> Any:
    """What a name in a kernel means here: this package's functions and modules are copied, with `_MEANINGS` inside."""
    if not isinstance(value, (types.FunctionType, types.ModuleType)):
        return value
    if value in _MEANINGS:
        return _MEANINGS[value]
    if isinstance(value, types.ModuleType):
        return _Module(value) if value.__name__.startswith(_PACKAGE) else value
    return _copy(value) if value.__module__.startswith(_PACKAGE) else value


class _Module:
    def __init__(self, module: types.ModuleType) -> None:
        self._module = module

    def __getattr__(self, name: str) -> Any:
        return _translated(getattr(self._module, name))


@functools.cache
def _copy(function: types.FunctionType) -> Callable[..., Any]:
    names = function.__globals__.keys() & function.__code__.co_names
    scope = {name: _translated(function.__globals__[name]) for name in names} | {"range": _range}
    # numpy's doubles divide by zero as compiled ones do.
    constants = tuple(
        np.float64(value) if type(value) is float else value for value in function.__code__.co_consts
    )
    return types.FunctionType(
        function.__code__.replace(co_consts=constants),
        scope,
        None,
        function.__defaults__,
        function.__closure__,
    )


def arrays_in(value: object) -> Iterator[np.ndarray]:
    if isinstance(value, np.ndarray):
        yield value
    for item in value if isinstance(value, tuple) else ():
        yield from arrays_in(item)


def run(kernel: Callable[..., Any], deadline: float, *arguments: Any) -> Any:
    """Raises TimeoutError once `time.perf_counter` has passed the deadline."""
    _deadline.set(deadline)
    with np.errstate(all="ignore"):
        return _copy(kernel)(*arguments)
