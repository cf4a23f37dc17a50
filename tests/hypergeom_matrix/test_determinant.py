"""The determinant and its scalar functions, against closed forms, FLINT's own functions and Jack recursion."""

import itertools
import math
from fractions import Fraction

import flint
import mpmath
import numpy as np
import pytest

import hypergeom_matrix as hm
from hypergeom_matrix._calls.call import exact_series
from hypergeom_matrix._choice.solve import solve
from hypergeom_matrix._methods.determinant import expansions, scalar, summation
from hypergeom_matrix._numbers import balls
from hypergeom_matrix._numbers.exact import exact
from hypergeom_matrix._numbers.limits import Budget


def by(method, upper, lower, x, y=None, gradient=False):
    series = exact_series(upper, lower, 1, x, [1] * len(x), y, None).grouped(keep_zero=gradient)
    estimate, obstacle = solve(series, method, 20, Budget(), gradient=gradient)
    assert not obstacle
    return estimate


def series_of(upper, lower, z):
    return scalar.of(tuple(map(exact, upper)), tuple(map(exact, lower)), exact(z))


def by_flint(upper, lower, z, bits=3000):
    with balls.precision(bits):
        found = flint.acb(z).hypgeom(upper, lower)
    assert found.rel_accuracy_bits() > 100
    return found


@pytest.mark.parametrize(
    ("upper", "lower", "x", "expected", "digits"),
    [
        ([5, 8, 10], [0.5, 59], 1.0, 781.743418863909, 14),
        ([9.5, 5.6, 10.5], [2, 53.6], 1.0, 229.909109397476, 14),
        ([4.5, 7.75], [-250.5], [0.2, 0.4, 0.8], -5.3168748e182, 7),
        ([1e-60], [4], [200, 400, 500], -5.5759678e268, 7),
    ],
)
def test_where_mpmath_is_wrong(upper, lower, x, expected, digits):
    assert hm.hyppfq(upper, lower, x, alpha=1) == pytest.approx(expected, rel=10.0**-digits)


@pytest.mark.parametrize(
    ("a", "b", "c"), [(40, 3.5, -7.25), (300.5, 0.3, 2), (0.5, 0.25, 0.5), (9, 1 + 3j, 2)]
)
def test_dixon_s_sum_at_one(a, b, c):
    with mpmath.workdps(60):
        a, b, c = map(mpmath.mpmathify, (a, b, c))
        over, under = (
            [1 + a / 2, 1 + a - b, 1 + a - c, 1 + a / 2 - b - c],
            [1 + a, 1 + a / 2 - b, 1 + a / 2 - c],
        )
        found = hm.mp.hyppfq([a, b, c], [1 + a - b, 1 + a - c], [1], dps=40)
        assert abs(found / mpmath.gammaprod(over, [*under, 1 + a - b - c]) - 1) < 1e-39


@pytest.mark.parametrize("order", [2, 3])
@pytest.mark.parametrize("z", [1, -1, 1j, 1 - 2**-53, 0.9999, 0.6 + 0.79999j, 0.999999 + 1e-4j])
def test_polylogarithms_on_and_near_the_circle(order, z):
    expected = complex(flint.acb(z).polylog(order) / z)
    assert hm.hyppfq([1] * (order + 1), [2] * order, z) == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize(
    ("upper", "lower", "z"),
    [
        ([1.5, 2.25, 7], [3.5, 0.25], 0.95),  # a whole excess, below 0
        ([1.5, 2.25, 7], [3.5, 10.25], -0.95),  # and above
        ([1e-60, 20.5 + 2j, -7.3, 1], [-30.5, 1e-9, 3j], 0.5 + 0.8j),
        ([4.5, 7.75], [-250.5], 0.8),
        ([3, 5], [4], -7),  # every difference whole
        ([30.25, -300], [0.5], 1.5),
        ([2.5, 1 + 1j], [4], 1.2 + 0.3j),
        ([1, 1], [2, 2], -3000),
        ([3, 4], [2, 2], -3000),  # no algebraic part
        ([1e-30], [2.5], 4000j),
        ([1.5], [2, -2.7], -1e7),
        ([0.5 + 1j], [2, 2.7, 0.3], 1e10 - 1e9j),
    ],
)
def test_every_route_encloses_flint_s_value(upper, lower, z):
    series, expected = series_of(upper, lower, z), by_flint(upper, lower, z, 12000 if abs(z) > 99 else 2000)
    routes = [*scalar._ranked(series, 100), *filter(None, [expansions.Circle.of(series, 100)])]
    with balls.precision(100):
        found = [flint.acb(route.value(Budget())) for route in routes if route.work < 2e8]
    assert len(found) > 1 and all(ball.overlaps(expected) for ball in found)
    assert max(ball.rel_accuracy_bits() for ball in found) > 60


@pytest.mark.parametrize("order", [6, 9, 12])
@pytest.mark.parametrize("z", [0.97, -0.97j])
def test_the_bound_on_a_tail_that_is_cut_off_early(order, z):
    upper, lower = [1.5, 2.2, 0.7], [3.1, 0.4]
    with balls.precision(200):
        ball = expansions.Circle(series_of(upper, lower, z), 40, order, 200).value(Budget())
    assert ball.overlaps(by_flint(upper, lower, z)) and 0 < ball.rel_accuracy_bits() < 100


def test_the_terms_turn_where_they_are_said_to():
    f = math.prod(flint.fmpz_poly([-root, 2]) for root in (3, 7, 9, 2001, 2001, 4001))
    assert summation._sign_changes(f) == [k for k in range(1, 3000) if (f(k) > 0) != (f(k - 1) > 0)]


@pytest.mark.parametrize(
    ("upper", "lower", "x", "y"),
    [
        ([1.3], [4.4], [1.5, 1.5, 1.5, -0.5], None),
        ([2, 0.7, 1j], [3.5, 4.25], [0.1, 0.1, 0.05j], None),
        ([-2, 1.5], [3.25], [3, 3, 3, 3, 1], None),
        ([], [], [1, 1, 0], [2, -1, -1]),
        ([1.5], [], [0.1, 0.2, 0.2], [0.5, 0.5, 0]),
        ([-3, 0.4, 2.5], [5.5], [1, 2, 2], [0.3, 0.3, 1j]),
    ],
)
def test_ties_two_arguments_and_the_gradient_against_jack_recursion(upper, lower, x, y):
    found, expected = by("determinant", upper, lower, x, y, gradient=True), by("jack", upper, lower, x, y)
    assert abs(found.value / expected.value - 1) < 1e-19
    step = Fraction(1, 10**7)
    for slope, value in zip(found.gradient, dict.fromkeys(x), strict=True):
        rest = list(itertools.chain(x[: x.index(value)], x[x.index(value) + 1 :]))
        up, down = (by("jack", upper, lower, [exact(value) + h, *rest], y).value for h in (step, -step))
        assert abs((up - down) * 10**7 / (2 * expected.value) - slope) < 1e-8


@pytest.mark.parametrize(("a", "z"), [(5e5, 0.999), (5e5 + 0.5, 0.999), (5e8, 0.9), (2e7, 0.01)])
def test_bayes_factors_of_large_samples_take_little_work(a, z):
    with mpmath.workdps(40):  # Euler's integral, ∫ 3 (1 − t)² (1 − z t)^−a dt, less what is e^−200000 of it
        u, w = mpmath.mpf(a), mpmath.mpf(z)
        expected = mpmath.log(6 / (w**3 * (u - 1) * (u - 2) * (u - 3))) + (3 - u) * mpmath.log1p(-w)
    with hm.limits(work=5e8):
        assert hm.log_hyp2f1(a, 1, 4, z) == pytest.approx(float(expected), rel=1e-15)


def test_it_stays_within_the_limit_on_work():
    with hm.limits(work=1e6), pytest.raises(hm.ConvergenceError, match="work"):
        hm.hyp1f1(30.3, 60, np.linspace(0.1, 9, 30), alpha=1)
    budget = Budget()
    budget.work = 1e7
    assert not summation.total(series_of([1.5, 2], [3, 4], -1e5), 150_000, budget).is_finite()
    assert budget.work > 0
