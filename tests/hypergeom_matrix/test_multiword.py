"""The compiled long numbers, against exact fractions."""

import random
from fractions import Fraction

import pytest

from hypergeom_matrix._numbers.exact import Complex, context, to_mp
from hypergeom_matrix._numbers.multiword import multiword
from hypergeom_matrix._numbers.ops import below, larger, size, views


def operations(arrays, count):
    a, b, out = views(arrays)
    for i in range(count):
        out[5 * i] = a[i] + b[i]
        out[5 * i + 1] = a[i] * b[i]
        out[5 * i + 2] = a[i] / b[i]
        out[5 * i + 3] = -3 - 0.5 * larger(size(a[i]), size(b[i]))
        out[5 * i + 4] = below(size(a[i]), size(b[i]))


def pairs_of_reals(bits):
    rng = random.Random(bits)

    def draw(spread):
        mantissa = rng.choice([rng.getrandbits(bits), 2**bits - 1, 1, 2 ** (bits - 1) + 1])
        return (
            rng.choice([-1, 1])
            * Fraction(mantissa, 2 ** mantissa.bit_length())
            * Fraction(2) ** rng.randint(-spread, spread)
        )

    pairs = [(draw(spread), draw(spread)) for spread in (0, 2, 70, bits, 5000) for _ in range(40)]
    near = [(Fraction(3), -3 + Fraction(1, 2**shift)) for shift in range(0, bits - 2, 13)]
    return [*pairs, *near, (Fraction(0), draw(3000)), (Fraction(5), Fraction(-5))]


@pytest.mark.parametrize(("limbs", "is_complex"), [(3, True), (7, False)])
def test_each_operation_is_right_to_a_few_units(limbs, is_complex):
    arithmetic, ctx, pairs = multiword(limbs, is_complex), context(), pairs_of_reals(64 * limbs)
    if is_complex:
        pairs = [(Complex(a, c), Complex(b, d)) for (a, b), (c, d) in zip(pairs, pairs[1:], strict=False)]
    a, b = zip(*pairs, (Fraction(1), Fraction(0)), strict=True)
    out = arithmetic.zeros(5 * len(a))
    arithmetic.run(operations, (arithmetic.array(a), arithmetic.array(b), out), len(a))
    with ctx.workprec(64 * limbs + 40):
        unit = ctx.mpf(10) ** -arithmetic.digits
        for i, (p, q) in enumerate(pairs):
            total, product, quotient, mixed, mask = (arithmetic.read(out, 5 * i + j) for j in range(5))
            top = to_mp(max(size(p), size(q)))
            assert abs(total - to_mp(p + q)) <= unit * top
            assert abs(product - to_mp(p * q)) <= 2 * unit * abs(product)
            assert abs(quotient - to_mp(p / q)) <= 4 * unit * abs(quotient)
            assert abs(mixed + 3 + top / 2) <= 2 * unit * abs(mixed)
            assert mask == (size(p) <= size(q)) or abs(to_mp(size(p) - size(q))) < unit * top
        assert ctx.isnan(arithmetic.read(out, 5 * len(pairs) + 2))
