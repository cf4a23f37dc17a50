"""LLVM instructions for floating point in many 64-bit limbs, whose exponent has no range to leave.

A real is one vector of words: the limbs of its mantissa, lowest first, and then a header. The mantissa is in
[1/2, 1), or all the words are 0. Results are truncated. Sums, products and reciprocals are routines that a kernel
calls, so that its own code stays short.
"""

import functools
import math
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba.core import cgutils

from .emit import Emitter, Parts, Real

#: A header is the binary exponent, shifted left by FLAGS, and these bits.
NEGATIVE, NAN, FLAGS = 1, 2, 2
_WORD, _DOUBLE = ir.IntType(64), ir.DoubleType()


def _routine(define: Callable[..., Real]) -> Callable[..., Real]:
    """Emit `define` once in a module, as a function that takes its reals, and returns one, through memory."""

    @functools.wraps(define)
    def call(self: "LimbEmitter", *reals: Real) -> Real:
        module, name = self.ir.module, f"hypergeom_matrix{define.__name__}_{self.limbs}"
        if name not in module.globals:
            signature = ir.FunctionType(ir.VoidType(), [self.double.as_pointer()] * (1 + len(reals)))
            function = ir.Function(module, signature, name)
            function.linkage = "linkonce_odr"
            function.attributes.add("noinline")
            inner = LimbEmitter(ir.IRBuilder(function.append_basic_block()), self.limbs)
            out, *given = function.args
            inner.ir.store(define(inner, *given)[0], out, align=8)
            inner.ir.ret_void()
        slots = [cgutils.alloca_once(self.ir, self.double) for _ in range(1 + len(reals))]
        for slot, real in zip(slots[1:], reals, strict=True):
            self.ir.store(real[0], slot)
        self.ir.call(module.globals[name], slots)
        return [self.ir.load(slots[0])]

    return call


class LimbEmitter(Emitter):
    """It has one lane, and its sizes and masks are numbers of its own kind."""

    def __init__(self, builder: Any, limbs: int) -> None:
        self.ir, self.lanes, self.limbs, self.bits = builder, 1, limbs, 64 * limbs
        self.double = ir.VectorType(_WORD, limbs + 1)

    def constant(self, value: float) -> Any:
        return self.spread(_DOUBLE(value))

    def spread(self, value: Any) -> Any:
        """From a double, unless it is subnormal."""
        if value.type == self.double:
            return value
        do = self.ir
        bits = do.bitcast(value, _WORD)
        biased = do.and_(do.lshr(bits, _WORD(52)), _WORD(2047))
        header = do.or_(do.shl(do.sub(biased, _WORD(1022)), _WORD(FLAGS)), do.lshr(bits, _WORD(63)))
        header = do.select(do.icmp_unsigned("==", biased, _WORD(2047)), _WORD(NAN), header)
        top = do.or_(do.shl(bits, _WORD(11)), _WORD(-(2**63)))
        words = do.insert_element(self.double(None), top, _WORD(self.limbs - 1))
        words = do.insert_element(words, header, _WORD(self.limbs))
        return do.select(do.icmp_unsigned("==", biased, _WORD(0)), self.double(None), words)

    def _header(self, a: Real) -> Any:
        return self.ir.extract_element(a[0], _WORD(self.limbs))

    def _with_header(self, a: Real, header: Any) -> Real:
        return [self.ir.insert_element(a[0], header, _WORD(self.limbs))]

    def _word(self, address: Any, i: int) -> Any:
        return self.ir.load(self.ir.gep(self.ir.bitcast(address, _WORD.as_pointer()), [_WORD(i)]), align=8)

    def _is_zero(self, word: Any) -> Any:
        return self.ir.icmp_unsigned("==", word, word.type(0))

    def _joined(self, mantissa: Any, exponent: Any, flags: Any, is_zero: Any) -> Real:
        do, whole = self.ir, ir.IntType(self.bits + 64)
        header = do.select(is_zero, do.and_(flags, _WORD(NAN)), do.or_(do.shl(exponent, _WORD(FLAGS)), flags))
        words = do.or_(do.zext(mantissa, whole), do.shl(do.zext(header, whole), whole(self.bits)))
        return [do.bitcast(words, self.double)]

    def _negate(self, a: Real) -> Real:
        return self._with_header(a, self.ir.xor(self._header(a), _WORD(NEGATIVE)))

    @_routine
    def _add(self, a: Any, b: Any) -> Real:
        do, n = self.ir, self.limbs
        narrow, wide = ir.IntType(self.bits), ir.IntType(self.bits + 64)

        def exponent(address: Any) -> Any:
            found = do.ashr(self._word(address, n), _WORD(FLAGS))
            return do.select(self._is_zero(self._word(address, n - 1)), _WORD(-(2**61)), found)

        is_first = do.icmp_signed(">=", exponent(a), exponent(b))
        a, b = do.select(is_first, a, b), do.select(is_first, b, a)
        large, small = (do.load(do.bitcast(address, narrow.as_pointer()), align=8) for address in (a, b))
        gap = do.sub(exponent(a), exponent(b))
        gap = do.select(do.icmp_unsigned("<", gap, _WORD(self.bits)), gap, _WORD(self.bits - 1))
        small = do.zext(do.lshr(small, do.zext(gap, narrow)), wide)

        def negated(value: Any, is_negated: Any) -> Any:
            return do.add(do.xor(value, do.sext(is_negated, wide)), do.zext(is_negated, wide))

        first, second = self._word(a, n), self._word(b, n)
        total = do.add(do.zext(large, wide), negated(small, do.trunc(do.xor(first, second), ir.IntType(1))))
        is_turned = do.icmp_signed("<", total, wide(0))
        total = negated(total, is_turned)
        zeros = _WORD(self.bits)
        for i in range(n + 1):
            word = do.trunc(do.lshr(total, wide(64 * i)), _WORD)
            leading = do.add(do.ctlz(word, ir.IntType(1)(0)), _WORD(64 * (n - i)))
            zeros = do.select(self._is_zero(word), zeros, leading)
        mantissa = do.trunc(do.lshr(do.shl(total, do.zext(zeros, wide)), wide(64)), narrow)
        flags = do.or_(do.and_(first, _WORD(NEGATIVE | NAN)), do.and_(second, _WORD(NAN)))
        return self._joined(
            mantissa,
            do.sub(do.add(exponent(a), _WORD(64)), zeros),
            do.xor(flags, do.zext(is_turned, _WORD)),
            do.icmp_signed(">=", mantissa, narrow(0)),
        )

    @_routine
    def _multiply(self, a: Any, b: Any) -> Real:
        """Column by column, from the highest that the result has no room for."""
        do, n = self.ir, self.limbs
        pair, triple, wide = (ir.IntType(bits) for bits in (128, 192, self.bits + 64))
        product, column = wide(0), triple(0)
        for k in range(n + 1):
            for i in range(k, n):
                factors = do.zext(self._word(a, i), pair), do.zext(self._word(b, n - 1 + k - i), pair)
                column = do.add(column, do.zext(do.mul(*factors), triple))
            product = do.or_(product, do.shl(do.zext(do.trunc(column, _WORD), wide), wide(64 * k)))
            column = do.lshr(column, triple(64))
        is_short = do.icmp_signed(">=", product, wide(0))
        product = do.select(is_short, do.shl(product, wide(1)), product)
        first, second = self._word(a, n), self._word(b, n)
        exponent = do.add(do.ashr(first, _WORD(FLAGS)), do.ashr(second, _WORD(FLAGS)))
        return self._joined(
            do.trunc(do.lshr(product, wide(64)), ir.IntType(self.bits)),
            do.sub(exponent, do.zext(is_short, _WORD)),
            do.or_(
                do.and_(do.xor(first, second), _WORD(NEGATIVE)), do.and_(do.or_(first, second), _WORD(NAN))
            ),
            do.icmp_signed(">=", product, wide(0)),
        )

    @_routine
    def _reciprocal(self, a: Any) -> Real:
        """Newton's iteration, from that of a double. For 0 it is NaN."""
        do, header = self.ir, self._word(a, self.limbs)
        top = do.fmul(do.uitofp(self._word(a, self.limbs - 1), _DOUBLE), _DOUBLE(2.0**-64))
        one, guess = [self.constant(1.0)], [self.spread(do.fdiv(_DOUBLE(1.0), top))]
        mantissa = self._with_header(
            [do.load(a, align=8)], do.or_(do.and_(header, _WORD(NAN)), _WORD(NEGATIVE))
        )
        for _ in range(math.ceil(math.log2(self.bits / 51))):
            guess = self._add(guess, self._multiply(guess, self._add(one, self._multiply(mantissa, guess))))
        moved = do.sub(self._header(guess), do.and_(header, _WORD(-(2**FLAGS))))
        return self._with_header(guess, do.or_(moved, do.and_(header, _WORD(NEGATIVE))))

    def divide(self, a: Parts, b: Parts) -> Parts:
        if len(b) == 2:
            a = self.multiply(a, [b[0], self._negate(b[1])])
            b = [self._add(*(self._multiply(real, real) for real in b))]
        return self.multiply(a, [self._reciprocal(b[0])])

    def fma(self, a: Parts, b: Parts, c: Parts) -> Parts:
        return self.add(self.multiply(a, b), c)

    def size(self, a: Parts) -> Parts:
        sizes = [self._with_header(real, self.ir.and_(self._header(real), _WORD(~NEGATIVE))) for real in a]
        return [sizes[0] if len(a) == 1 else self._add(*sizes)]

    def below(self, a: Parts, b: Parts) -> Parts:
        flags = self.ir.and_(self._header(self.subtract(b, a)[0]), _WORD(NEGATIVE | NAN))
        return [[self.ir.select(self._is_zero(flags), self.constant(1.0), self.double(None))]]

    def larger(self, a: Parts, b: Parts) -> Parts:
        return self.where(self.below(b, a), a, b)

    def test(self, mask: Parts) -> Any:
        return self.ir.not_(self._is_zero(self.ir.extract_element(mask[0][0], _WORD(self.limbs - 1))))

    def exponent_of(self, a: Parts) -> Parts:
        return [[self.double(None)]]

    def pow2(self, exponent: Parts) -> Parts:
        return [[self.constant(1.0)]]
