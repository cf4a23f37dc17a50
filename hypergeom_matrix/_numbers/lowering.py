"""Teaches numba the compiled kinds of number: their types, their storage, and the operations of `ops`."""

import functools
import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model, type_callable

from . import ops
from .emit import Emitter, Parts
from .limbs import LimbEmitter


@functools.cache
def storage(lanes: int = 1, words: int = 1, components: int = 1, limbs: int = 0) -> np.dtype:
    """The dtype of an array of numbers. Its shape is how a kernel learns what kind to compile for."""
    shape = components, words, lanes
    return np.dtype([("number", "u8", (*shape, limbs + 1)) if limbs else ("number", "f8", shape)])


class Number(types.Type):
    """Real or complex (1 or 2 components), double or double-double (1 or 2 words), in 1 or more lanes.

    With a `length`, its one word is that many integers: the limbs of a long number, and their header.
    """

    def __init__(self, components: int, words: int, lanes: int, length: int = 0) -> None:
        self.components, self.words, self.lanes, self.length = components, words, lanes, length
        super().__init__(f"Number({components}, {words}, {lanes}, {length})")

    def emitter(self, builder: Any) -> Emitter:
        return LimbEmitter(builder, self.length - 1) if self.length else Emitter(builder, self.lanes)


class View(types.Type):
    """A bare pointer: no bounds, no negative indices, no reference count."""

    def __init__(self, item: Any) -> None:
        self.item = item
        super().__init__(f"View({item})")


@register_model(Number)
class _NumberModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Number) -> None:
        word = kind.emitter(None).double
        super().__init__(manager, kind, ir.ArrayType(word, kind.components * kind.words))


@register_model(View)
class _ViewModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: View) -> None:
        super().__init__(manager, kind, manager.lookup(kind.item).get_value_type().as_pointer())


def _unpack(context: Any, emit: Emitter, kind: Any, value: Any) -> Parts:
    if isinstance(kind, types.Complex):
        return [[emit.spread(emit.ir.extract_value(value, c))] for c in range(2)]
    if not isinstance(kind, Number):
        return [[emit.spread(context.cast(emit.ir, value, kind, types.float64))]]
    return [
        [emit.spread(emit.ir.extract_value(value, c * kind.words + w)) for w in range(kind.words)]
        for c in range(kind.components)
    ]


def _pack(emit: Emitter, kind: Number, parts: Parts) -> Any:
    packed = ir.Constant(ir.ArrayType(emit.double, kind.components * kind.words), None)
    for c, real in enumerate(parts):
        for w, word in enumerate(real[: kind.words]):
            packed = emit.ir.insert_value(packed, word, c * kind.words + w)
    return packed


def _widest(*kinds: Any) -> Number | None:
    numbers = [kind for kind in kinds if isinstance(kind, Number)]
    if not numbers or not all(isinstance(kind, (Number, types.Integer, types.Float)) for kind in kinds):
        return None
    return Number(
        *(
            max(getattr(kind, field) for kind in numbers)
            for field in ("components", "words", "lanes", "length")
        )
    )


def _plain(*kinds: Any) -> Number | None:
    widest = _widest(*kinds)
    return widest and Number(1, 1, widest.lanes, widest.length)


def _declare(function: Any, arity: int, result: Callable[..., Any]) -> None:
    typers: dict[int, Any] = {
        1: lambda a: result(a),
        2: lambda a, b: result(a, b),
        3: lambda a, b, c: result(a, b, c),
        4: lambda a, b, c, d: result(a, b, c, d),
    }
    type_callable(function)(lambda _: typers[arity])


def _arithmetic(function: Any, method: str, arity: int, result: Callable[..., Any] = _widest) -> None:
    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        emit = signature.return_type.emitter(builder)
        operands = [_unpack(context, emit, *pair) for pair in zip(signature.args, values, strict=True)]
        return _pack(emit, signature.return_type, getattr(emit, method)(*operands))

    _declare(function, arity, result)
    if arity == 2:
        for pair in ((Number, Number), (Number, types.Number), (types.Number, Number)):
            lower_builtin(function, *pair)(lower)
    else:
        lower_builtin(function, *([Number] if arity == 1 else [types.Any] * arity))(lower)


for _method, _functions in {
    "add": (operator.add, operator.iadd),
    "subtract": (operator.sub, operator.isub),
    "multiply": (operator.mul, operator.imul),
    "divide": (operator.truediv, operator.itruediv),
}.items():
    for _function in _functions:
        _arithmetic(_function, _method, 2)
_arithmetic(operator.neg, "negate", 1)
_arithmetic(ops.fma, "fma", 3)
_arithmetic(ops.where, "where", 3)
_arithmetic(ops.size, "size", 1, _plain)
_arithmetic(ops.larger, "larger", 2, _plain)
_arithmetic(ops.below, "below", 2, _plain)
_arithmetic(ops.exponent_of, "exponent_of", 1, _plain)
_arithmetic(ops.pow2, "pow2", 1, _plain)


def _define(function: Any, result: Callable[..., Any], *accepted: Any) -> Callable[[Any], Any]:
    _declare(
        function, len(accepted), lambda *kinds: result(*kinds) if isinstance(kinds[0], accepted[0]) else None
    )
    return lower_builtin(function, *accepted)


def _view_of(array: Any) -> View:
    if isinstance(array, View):
        return array
    item: Any = array.dtype
    return View(Number(*item.typeof("number").shape) if hasattr(item, "fields") else item)


@_define(ops.views, lambda arrays: types.Tuple([_view_of(array) for array in arrays]), types.BaseTuple)
def _views(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    pointers = []
    for i, kind in enumerate(signature.args[0]):
        value = builder.extract_value(values[0], i)
        if isinstance(kind, types.Array):
            data = context.make_array(kind)(context, builder, value).data
            value = builder.bitcast(data, context.get_value_type(_view_of(kind)))
        pointers.append(value)
    return context.make_tuple(builder, signature.return_type, pointers)


def _address(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return builder.gep(values[0], [context.cast(builder, values[1], signature.args[1], types.intp)])


_define(ops.part, lambda view, start: view, View, types.Integer)(_address)


@_define(operator.getitem, lambda view, i: view.item, View, types.Integer)
def _load(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    address, item = _address(context, builder, signature, values), signature.return_type
    return builder.load(address, align=8 if isinstance(item, Number) else None)


@_define(operator.setitem, lambda view, i, value: types.none, View, types.Integer, types.Any)
def _store(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    address, item = _address(context, builder, signature, values), signature.args[0].item
    if isinstance(item, Number):
        emit = item.emitter(builder)
        builder.store(
            _pack(emit, item, _unpack(context, emit, signature.args[2], values[2])), address, align=8
        )
    else:
        builder.store(context.cast(builder, values[2], signature.args[2], item), address)
    return context.get_dummy_value()


@_define(ops.zero, lambda view: view.item, View)
def _zero(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return context.get_constant_null(signature.return_type)


@_define(ops.anywhere, lambda mask: types.boolean, Number)
def _anywhere(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    emit = signature.args[0].emitter(builder)
    bits = ir.IntType(emit.lanes)
    test = emit.test(_unpack(context, emit, signature.args[0], values[0]))
    return builder.icmp_unsigned("!=", builder.bitcast(test, bits), bits(0))


@_define(ops.wide, lambda a: Number(1 + isinstance(a, types.Complex), 2, 1), types.Number)
def _wide(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    emit = Emitter(builder, 1)
    return _pack(emit, signature.return_type, _unpack(context, emit, signature.args[0], values[0]))


@_define(ops.narrow, lambda a: types.complex128 if a.components == 2 else types.float64, Number)
def _narrow(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    kind = signature.args[0]
    parts = [builder.extract_value(values[0], c * kind.words) for c in range(kind.components)]
    if kind.components == 1:
        return parts[0]
    return cgutils.pack_struct(builder, parts)


@_define(ops.aligned, lambda view: view, View)
def _aligned(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    word = ir.IntType(64)
    address = builder.and_(builder.add(builder.ptrtoint(values[0], word), word(63)), word(-64))
    return builder.inttoptr(address, values[0].type)


@_define(ops.lanes_of, lambda view: types.intp, View)
def _lanes_of(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return context.get_constant(types.intp, signature.args[0].item.lanes)


def _one_lane(view: View, *_: Any) -> Number:
    return Number(view.item.components, max(2, view.item.words), 1)


_define(ops.lane_zero, _one_lane, View)(_zero)


@_define(ops.get_lane, _one_lane, View, types.Integer, types.Integer)
def _get_lane(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    parts = [list(map(builder.load, real)) for real in _lane_addresses(context, builder, signature, values)]
    return _pack(Emitter(builder, 1), signature.return_type, parts)


@_define(ops.set_lane, lambda view, i, lane, value: types.none, View, types.Integer, types.Integer, types.Any)
def _set_lane(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    emit = Emitter(builder, 1)
    parts = [*_unpack(context, emit, signature.args[3], values[3]), []]
    for real, addresses in zip(parts, _lane_addresses(context, builder, signature, values), strict=False):
        for w, address in enumerate(addresses):
            builder.store(real[w] if w < len(real) else emit.constant(0.0), address)
    return context.get_dummy_value()


def _lane_addresses(context: Any, builder: Any, signature: Any, values: Any) -> list[list[Any]]:
    item = signature.args[0].item
    first = builder.bitcast(_address(context, builder, signature, values), ir.DoubleType().as_pointer())
    lane = builder.gep(first, [context.cast(builder, values[2], signature.args[2], types.intp)])
    offsets = np.arange(item.components * item.words).reshape(-1, item.words) * item.lanes
    return [[builder.gep(lane, [ir.IntType(32)(offset)]) for offset in real] for real in offsets.tolist()]
