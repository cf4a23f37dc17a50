"""Batches that are one step aside from the commonest: each stays in the lanes, and agrees with proved values."""

import flint
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import hypergeom_matrix as hm
from hypergeom_matrix._calls import element, shortcut
from hypergeom_matrix._choice import ties
from hypergeom_matrix._numbers import interpreter
from hypergeom_matrix._numbers.arithmetic import compiled
from hypergeom_matrix._numbers.exact import Complex, context, exact, to_mp
from hypergeom_matrix._numbers.ops import fma, views

ROWS = 21
RNG = np.random.default_rng(0)


def uniform(low, high, n=3):
    return RNG.uniform(low, high, (ROWS, n))


def proved(upper, lower, x):
    """At α = 1: the value and the gradient of its logarithm, by differences of a determinant of balls."""

    def value(x):
        def scalar(v, j):
            shifted = [[flint.acb(complex(a)) - j for a in side] for side in (upper, lower)]
            is_gauss = (len(upper), len(lower)) == (2, 1)
            return v.hypgeom_2f1(*shifted[0], *shifted[1]) if is_gauss else v.hypgeom(*shifted)

        powers = [[v ** (len(x) - 1 - j) for j in range(len(x))] for v in x]
        rows = [[p * scalar(v, j) for j, p in enumerate(row)] for v, row in zip(x, powers, strict=True)]
        return flint.acb_mat(rows).det() / flint.acb_mat(powers).det()

    before, flint.ctx.prec = flint.ctx.prec, 500
    try:
        x, h = [flint.acb(complex(v)) for v in x], flint.acb(2) ** -100
        here = value(x)
        slopes = [(value([*x[:i], v + h, *x[i + 1 :]]) / here - 1) / h for i, v in enumerate(x)]
        assert min(ball.rel_accuracy_bits() for ball in [here, *slopes]) > 60
        return complex(here), list(map(complex, slopes))
    finally:
        flint.ctx.prec = before


CASES = {
    "complex eigenvalues": ([2.2], [5.5], uniform(-6, 6) + 1j * uniform(-3, 3)),
    "complex parameters": ([2.2 + 1j, 0.7], [5.5 - 2j], uniform(-3, 0.4)),
    "parameters by row": ([uniform(-3, 3, 1)[:, 0], 1.3], [uniform(4, 7, 1)[:, 0]], uniform(-0.9, 0.6)),
    "a lower parameter between poles": ([2.2], [-20.3], uniform(-6, 9)),
    "and with a late rise": ([4.5, 7.75], [-60.3], uniform(0.1, 0.7, 1)),
    "three words": ([], [5.5], uniform(-130, -90)),
    "steps that oscillate": ([], [2.5], uniform(-1e4, -3e3, 2)),
    "steps where no form converges": (
        [1.3, 2.1],
        [3.7],
        np.hstack([uniform(-9, -2, 1), uniform(0.6, 0.99, 2)]),
    ),
    "around the unit circle": ([1.3, 2.1], [3.7], np.exp(1j * uniform(0.05, 6.2, 1)) * uniform(0.9, 1.1, 1)),
    "a tiny parameter": ([1e-40, 9.5], [3.7], np.hstack([uniform(-9, -2, 1), uniform(0.6, 0.99, 1)])),
}


@pytest.fixture
def in_lanes_only(monkeypatch):
    monkeypatch.setattr(element, "evaluate", lambda *_: pytest.fail("a row left the lanes"))


@pytest.mark.parametrize(
    ("upper", "lower", "x"),
    [
        ([uniform(-3, 3, 1)[:, 0], 1.7], [5.5, uniform(3, 4, 1)[:, 0]], uniform(-3, 6)),
        ([uniform(1, 3, 1)[:, 0] + 1j, 1.7, 0.4], [5.5, 2.6], uniform(-0.3, 0.3, 2)),
        # Every other lane has partitions of one row only, and all coefficients fall below the least double.
        ([np.where(np.arange(ROWS) % 2, 1, uniform(2, 3, 1)[:, 0])], [2.5] * 5, uniform(1, 2, 2) * [1e9, 1]),
    ],
)
def test_general_series_with_parameters_by_row(upper, lower, x, monkeypatch, in_lanes_only):
    monkeypatch.setattr(ties, "alike", lambda *_: pytest.fail("the rows were taken apart"))
    result = hm.evaluate(upper, lower, hm.Spectrum(x), alpha=1, method="jack")
    for i, row in enumerate(x):
        value, _ = proved(*([a[i] if np.ndim(a) else a for a in side] for side in (upper, lower)), row)
        assert abs(result.value[i] / value - 1) <= result.error[i] <= 1e-12


@pytest.mark.parametrize("name", CASES)
def test_values_and_gradients(name, in_lanes_only):
    upper, lower, x = CASES[name]
    result = hm.evaluate(upper, lower, hm.Spectrum(x), alpha=1, gradient=True)
    for i, row in enumerate(x):
        value, slopes = proved(*([a[i] if np.ndim(a) else a for a in side] for side in (upper, lower)), row)
        assert abs(result.value[i] / value - 1) <= result.error[i] <= 1e-12
        assert_allclose(result.gradient[i], slopes, rtol=1e-12, atol=1e-12)


@pytest.mark.parametrize("name", CASES)
def test_a_row_does_not_depend_on_its_neighbours(name):
    upper, lower, x = CASES[name]
    some = [[a[3:8] if np.ndim(a) else a for a in side] for side in (upper, lower)]
    whole = hm.hyppfq(upper, lower, hm.Spectrum(x), alpha=1)
    assert_array_equal(hm.hyppfq(*some, hm.Spectrum(x[3:8]), alpha=1), whole[3:8])


def test_complex_rows_of_a_general_series(in_lanes_only):
    upper, lower, x = [1.2, 2.1 + 1j, 0.7], [4.5, 3.3], uniform(-0.3, 0.3, 2) + 1j * uniform(-0.3, 0.3, 2)
    expected = [proved(upper, lower, row)[0] for row in x]
    assert_allclose(hm.hyppfq(upper, lower, hm.Spectrum(x), alpha=1), expected, rtol=1e-12)


@pytest.mark.parametrize("x", [[0.1, 0.2, 0.35], [-0.3, 0.3], [0.6], [-0.2, -0.4]])
def test_a_small_general_series_is_not_planned(x, monkeypatch):
    monkeypatch.setattr(shortcut, "_solve", lambda *_: pytest.fail("the kept tables did not serve"))
    for a in (1.3, -2.6, 0.4):  # the same tables
        upper, lower = [a, 2.1, 0.7], [4.5, 3.3]
        assert_allclose(hm.hyppfq(upper, lower, x, alpha=1), proved(upper, lower, x)[0], rtol=1e-12)


def test_a_series_that_outgrows_the_kept_tables():
    upper, lower, x = [1.3, 2.1, 0.7], [4.5, 3.3], [0.1, 0.5, 0.8]
    assert_allclose(hm.hyppfq(upper, lower, x, alpha=1), proved(upper, lower, x)[0], rtol=1e-12)


def test_rows_whose_parameters_need_care_keep_their_places():
    a, c, x = np.array([1.5, -2, 0, 0.5, 1.5, 1.5]), np.array([4, 4, 4, 4, -2.3, 4]), [1.0, -2.0]
    expected = [float(hm.mp.hyppfq([u], [v], x, dps=17)) for u, v in zip(a, c, strict=True)]
    assert_allclose(hm.hyp1f1(a, c, x), expected, rtol=1e-12)


def four_operations(arrays):
    (x,) = views(arrays)
    x[2], x[3], x[4] = x[0] + x[1], x[0] / x[1], fma(x[0], x[1], -x[1])


@pytest.mark.parametrize("words", [1, 2, 3])
def test_each_arithmetic_meets_its_unit_and_is_interpreted_to_the_same_digits(words):
    import numba

    arithmetic, ctx, kernel = compiled(words, True), context(), numba.njit(four_operations)
    for parts in np.random.default_rng(words).normal(size=(40, 2, 2)):
        a, b = (Complex(exact(re) / 3, exact(im) / 7) for re, im in parts)
        first, second = arithmetic.array([a, b, 0, 0, 0]), arithmetic.array([a, b, 0, 0, 0])
        kernel((first,))
        interpreter.run(four_operations, np.inf, (second,))
        assert_array_equal(first, second)
        with ctx.workdps(80):
            u, v = abs(to_mp(a)), abs(to_mp(b))
            for i, (expected, size) in enumerate([(a + b, u + v), (a / b, u / v), (a * b - b, u * v + v)], 2):
                assert abs(arithmetic.read(first, i) - to_mp(expected)) < 6 * arithmetic.unit * size


def test_jack_recursion_does_not_go_past_poles_that_do_not_matter():
    assert hm.evaluate([7.837], [12.3, 6.851], hm.Spectrum([-0.8247, -2.664], [4, 4]), alpha=0.5).degree < 30
