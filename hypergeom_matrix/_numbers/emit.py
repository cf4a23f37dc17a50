"""LLVM instructions for real and complex arithmetic in doubles, and in sums of two or three of them.

A real is a list of words (the largest first); a number is a list of one or two reals (real
part first). The values are doubles or vectors of doubles, so vector code does not depend on the optimiser.
The exact sums and products are Knuth's and Dekker's. An error is relative to the operands, not to the result.
"""

from collections.abc import Sequence
from typing import Any

from llvmlite import ir
from numba.core import cgutils

Real = list[Any]
Parts = list[Real]


class Emitter:
    def __init__(self, builder: Any, lanes: int) -> None:
        self.ir, self.lanes = builder, lanes
        self.double = self.vector(ir.DoubleType())
        self.integer = self.vector(ir.IntType(64))

    def vector(self, scalar: Any) -> Any:
        return scalar if self.lanes == 1 else ir.VectorType(scalar, self.lanes)

    def constant(self, value: float) -> Any:
        kind = self.integer if isinstance(value, int) else self.double
        return ir.Constant(kind, value if self.lanes == 1 else [value] * self.lanes)

    def spread(self, value: Any) -> Any:
        if value.type == self.double:
            return value
        first = self.ir.insert_element(self.constant(0.0), value, ir.IntType(32)(0))
        return self.ir.shuffle_vector(first, first, ir.Constant(self.vector(ir.IntType(32)), None))

    def intrinsic(self, name: str, *values: Any) -> Any:
        suffix = "f64" if self.lanes == 1 else f"v{self.lanes}f64"
        signature = ir.FunctionType(self.double, [self.double] * len(values))
        function = cgutils.get_or_insert_function(self.ir.module, signature, f"llvm.{name}.{suffix}")
        return self.ir.call(function, values)

    def _two_sum(self, a: Any, b: Any) -> Real:
        add, sub = self.ir.fadd, self.ir.fsub
        total = add(a, b)
        from_b = sub(total, a)
        return [total, add(sub(a, sub(total, from_b)), sub(b, from_b))]

    def _gathered(self, orders: list[list[Any]], products: Sequence[tuple[Any, Any]] = ()) -> Real:
        """A word for each order of size. What an order loses joins the next, and `products` join the last."""
        words = []
        for order, (total, *terms) in enumerate(orders, 1):
            for term in terms:
                if order < len(orders):
                    total, lost = self._two_sum(total, term)
                    orders[order].append(lost)
                else:
                    total = self.ir.fadd(total, term)
            words.append(total)
        for pair in products:
            words[-1] = self.intrinsic("fma", *pair, words[-1])
        if len(words) == 2:
            total = self.ir.fadd(*words)
            return [total, self.ir.fsub(words[1], self.ir.fsub(total, words[0]))]
        for i in (1, 0, 1) if len(words) == 3 else ():
            words[i : i + 2] = self._two_sum(*words[i : i + 2])
        return words

    def _negate(self, a: Real) -> Real:
        return [self.ir.fneg(value) for value in a]

    def _add(self, a: Real, b: Real) -> Real:
        return self._gathered([a[i : i + 1] + b[i : i + 1] for i in range(max(len(a), len(b)))])

    def _multiply(self, a: Real, b: Real) -> Real:
        last = max(len(a), len(b)) - 1
        if not last:
            return [self.ir.fmul(a[0], b[0])]
        orders: list[list[Any]] = [[] for _ in range(last + 1)]
        pairs = [(i + j, p, q) for i, p in enumerate(a) for j, q in enumerate(b)]
        for order, p, q in pairs:
            if order < last:
                orders[order].append(high := self.ir.fmul(p, q))
                orders[order + 1].append(self.intrinsic("fma", p, q, self.ir.fneg(high)))
        return self._gathered(orders, [(p, q) for order, p, q in pairs if order == last])

    def _divide(self, a: Real, b: Real) -> Real:
        digits, padding = [self.ir.fdiv(a[0], b[0])], [self.constant(0.0)] * (max(len(a), len(b)) - 1)
        for _ in padding:
            a = self._add(a, self._negate(self._multiply([digits[-1], *padding], b)))
            digits.append(self.ir.fdiv(a[0], b[0]))
        return self._gathered([[digit] for digit in digits])

    def negate(self, a: Parts) -> Parts:
        return [self._negate(real) for real in a]

    def add(self, a: Parts, b: Parts) -> Parts:
        return [self._add(p, q) for p, q in zip(a, b, strict=False)] + a[len(b) :] + b[len(a) :]

    def subtract(self, a: Parts, b: Parts) -> Parts:
        return self.add(a, self.negate(b))

    def multiply(self, a: Parts, b: Parts) -> Parts:
        products = [self._multiply(p, q) for p in a for q in b]
        if len(products) < 4:
            return products
        return [self._add(products[0], self._negate(products[3])), self._add(products[1], products[2])]

    def divide(self, a: Parts, b: Parts) -> Parts:
        if len(b) == 2:
            # Dividing by the size first keeps the squared modulus in range.
            scale = self.size(b)
            unit = self.divide([b[0], self._negate(b[1])], scale)
            a, b = self.multiply(a, unit), self.multiply(b, unit)
        return [self._divide(real, b[0]) for real in a]

    def fma(self, a: Parts, b: Parts, c: Parts) -> Parts:
        if all(len(number) == 1 and len(number[0]) == 1 for number in (a, b, c)):
            return [[self.intrinsic("fma", a[0][0], b[0][0], c[0][0])]]
        return self.add(self.multiply(a, b), c)

    def size(self, a: Parts) -> Parts:
        sizes = [self.intrinsic("fabs", real[0]) for real in a]
        return [[sizes[0] if len(a) == 1 else self.ir.fadd(*sizes)]]

    def larger(self, a: Parts, b: Parts) -> Parts:
        return [[self.ir.select(self.ir.fcmp_ordered(">", a[0][0], b[0][0]), a[0][0], b[0][0])]]

    def below(self, a: Parts, b: Parts) -> Parts:
        test = self.ir.fcmp_ordered("<=", a[0][0], b[0][0])
        return [[self.ir.select(test, self.constant(1.0), self.constant(0.0))]]

    def test(self, mask: Parts) -> Any:
        return self.ir.fcmp_ordered("!=", mask[0][0], self.constant(0.0))

    def where(self, mask: Parts, a: Parts, b: Parts) -> Parts:
        test = self.test(mask)
        return [
            [self.ir.select(test, p, q) for p, q in zip(first, second, strict=True)]
            for first, second in zip(a, b, strict=True)
        ]

    def exponent_of(self, a: Parts) -> Parts:
        bits = self.ir.lshr(self.ir.bitcast(a[0][0], self.integer), self.constant(52))
        exponent = self.ir.sitofp(self.ir.sub(bits, self.constant(1023)), self.double)
        return self.where(a, [[exponent]], [[self.constant(0.0)]])

    def pow2(self, exponent: Parts) -> Parts:
        clipped = self.larger(exponent, [[self.constant(-1023.0)]])
        clipped = self.negate(self.larger(self.negate(clipped), [[self.constant(-1023.0)]]))
        bits = self.ir.add(self.ir.fptosi(clipped[0][0], self.integer), self.constant(1023))
        return [[self.ir.bitcast(self.ir.shl(bits, self.constant(52)), self.double)]]
