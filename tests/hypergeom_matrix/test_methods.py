"""The methods against mpmath, against one another, and against identities."""

import math
from fractions import Fraction

import numpy as np
import pytest
from numpy.testing import assert_allclose

import hypergeom_matrix as hm
from benchmarks.accuracy import reductions
from hypergeom_matrix._methods.face import Request
from hypergeom_matrix._methods.jack import Jack
from hypergeom_matrix._methods.recurrence import Recurrence
from hypergeom_matrix._numbers.arithmetic import Rationals, compiled
from hypergeom_matrix._numbers.limits import Budget
from hypergeom_matrix._series.series import exact_series

KINDS = [([], [3.3]), ([1.7], [4.1]), ([1.2, 2.6], [4.4])]
EXACT = ["auto", "jack", "recurrence"]


def reference(reduction, *arguments):
    return float(reductions.settled(reduction, *arguments, digits=20))


@pytest.mark.parametrize("method", EXACT)
@pytest.mark.parametrize(("upper", "lower"), KINDS)
class TestReductions:
    @pytest.mark.parametrize("x", [0.7, -0.6])
    def test_scalar(self, upper, lower, method, x):
        expected = reference(reductions.scalar, upper, lower, x)
        assert_allclose(hm.hyppfq(upper, lower, x, method=method), expected, rtol=1e-12)

    @pytest.mark.parametrize("x", [[0.2, 0.7], [-0.6, 0.5], [-0.4, -0.4]])
    def test_real_pair(self, upper, lower, method, x):
        expected = reference(reductions.real_pair, upper, lower, x)
        assert_allclose(hm.hyppfq(upper, lower, x, method=method), expected, rtol=1e-12)

    @pytest.mark.parametrize("x", [[0.1, 0.3, 0.6], [-0.3, 0.1, 0.2, 0.4]])
    def test_hermitian(self, upper, lower, method, x):
        expected = reference(reductions.hermitian, upper, lower, x)
        assert_allclose(hm.hyppfq(upper, lower, x, alpha=1, method=method), expected, rtol=1e-12)


def random_series(seed):
    rng = np.random.default_rng(seed)
    n, alpha = int(rng.integers(1, 6)), Fraction(int(rng.integers(1, 8)), int(rng.integers(1, 4)))
    numbers = [Fraction(int(v), 11) + Fraction(1, 13) for v in rng.integers(-30, 40, 3 + n)]
    return numbers[: seed % 3], numbers[2:3], numbers[3:], rng.integers(1, 3, n).tolist(), alpha


@pytest.mark.parametrize("seed", range(18))
def test_recurrence_and_jack_agree_term_by_term(seed):
    upper, lower, x, counts, alpha = random_series(seed)
    first, second = (
        hm.series_terms(upper, lower, hm.Spectrum(x, counts), degree=12, alpha=alpha, method=m)
        for m in EXACT[1:]
    )
    assert_allclose(first, second, rtol=2e-12)


class Unrounded(Rationals):
    """Keeps the fractions that a method reads out."""

    def __init__(self):
        super().__init__()
        self.seen = []

    def read(self, array, i):
        self.seen.append(array[i])
        return super().read(array, i)


def from_the_definition(upper, lower, x, alpha, degree):
    def monomial(mu, values):
        if not mu or len(mu) > len(values):
            return int(not mu)
        rests = {mu[:i] + mu[i + 1 :]: part for i, part in enumerate(mu)}
        return monomial(mu, values[1:]) + sum(
            values[0] ** part * monomial(rest, values[1:]) for rest, part in rests.items()
        )

    total = 0
    for kappa in hm.partitions(degree, len(x)):
        symbols = math.prod(hm.pochhammer(a, kappa, alpha) for a in upper) / hm.pochhammer(
            lower[0], kappa, alpha
        )
        total += symbols * sum(c * monomial(mu, x) for mu, c in hm.jack_coefficients(kappa, alpha).items())
    return total / math.factorial(degree)


@pytest.mark.parametrize("seed", range(12))
def test_both_give_the_definition_exactly_in_rational_arithmetic(seed):
    upper, lower, x, counts, alpha = random_series(seed)
    series, degree = exact_series(upper, lower, alpha, x, counts, None, 6).grouped(), 6
    expected = [
        from_the_definition(upper, lower, series.eigenvalues(), alpha, m) for m in range(1, degree + 1)
    ]
    for method in (Jack(), Recurrence()):
        arithmetic = Unrounded()
        method.evaluate(series, arithmetic, Request(0, 0, degree, terms=True), Budget())
        assert arithmetic.seen[1 - 2 * degree :: 2] == expected  # exponents and terms are read in turn


@pytest.mark.parametrize("alpha", [2, 1, 0.5, 1.3])
def test_kummer_pfaff_and_euler_hold_between_the_series_as_written(alpha):
    a, b, c, x = 1.3, 2.1, 6.4, np.array([0.1, 0.25, -0.2])

    def series(upper, x):
        return hm.hyppfq(upper, [c], x, alpha=alpha, degree=60, method="jack")

    assert_allclose(series([a], x), np.exp(x.sum()) * series([c - a], -x), rtol=1e-13)
    assert_allclose(series([a, b], x), np.prod(1 - x) ** -b * series([c - a, b], x / (x - 1)), rtol=1e-13)
    assert_allclose(series([a, b], x), np.prod(1 - x) ** (c - a - b) * series([c - a, c - b], x), rtol=1e-13)


@pytest.mark.parametrize("method", EXACT)
def test_closed_forms(method):
    x = np.array([0.3, -0.2, 0.45])
    assert_allclose(hm.hyppfq([], [], x, method=method), np.exp(x.sum()), rtol=1e-12)
    assert_allclose(hm.hyppfq([2.5], [], x, method=method), np.prod(1 - x) ** -2.5, rtol=1e-12)
    assert_allclose(hm.hyp2f1(2.5, 3.5, 3.5, x, method=method), np.prod(1 - x) ** -2.5, rtol=1e-12)


def test_a_multiple_of_the_identity_is_the_limit_of_distinct_eigenvalues():
    near = 0.2 + 1e-9 * np.array([-1.5, -0.5, 0.5, 1.5])
    assert_allclose(
        hm.hyppfq([1.1, 2, 3], [4, 5], [0.2] * 4), hm.hyppfq([1.1, 2, 3], [4, 5], near), rtol=1e-12
    )


def test_two_arguments():
    x, y = [0.3, -0.5, 1.2], [1.0, 0.4, -2.0]
    assert_allclose(
        hm.hyppfq([1.5], [4.5], x, y, alpha=1, method="jack"),
        reference(reductions.hermitian, [1.5], [4.5], x, y),
        rtol=1e-12,
    )
    assert_allclose(hm.hyppfq([1.5], [4.5], x, y), hm.hyppfq([1.5], [4.5], y, x), rtol=1e-12)
    assert_allclose(
        hm.hyppfq([1.5], [4.5], x, 2 * np.eye(3)), hm.hyp1f1(1.5, 4.5, 2 * np.array(x)), rtol=1e-12
    )
    # The mean of exp(tr X H Y H') over the rotations of the plane
    assert_allclose(hm.hyppfq([], [], [1, 4], [2, -1]), np.exp(2.5) * np.i0(4.5), rtol=1e-12)
    assert_allclose(hm.hyppfq([], [], [3, 0, 0], [2, 0, 0]), hm.hyp1f1(0.5, 1.5, 6), rtol=1e-12)


def test_a_partial_sum_is_of_the_series_as_written():
    assert round(hm.hyp2f1(3, 4, 6, 0.9 * np.eye(3), degree=50)) == 125654  # as Koev's mhg gives
    for upper, lower, x in [([1.5], [4], [-20, -30]), ([1.5, 2, 3], [], [0.1, 2]), ([3, 4], [6], [5, 0.2])]:
        terms = hm.series_terms(upper, lower, x, degree=9)
        assert_allclose(
            [hm.hyppfq(upper, lower, x, degree=m) for m in range(10)], np.cumsum(terms), rtol=1e-11
        )


def test_a_partial_sum_reports_its_tail_without_a_warning():
    short, long, none = (hm.evaluate([3, 4], [6], [0.5, 0.4], degree=m) for m in (20, 200, 0))
    assert long.converged and not short.converged and not none.converged
    assert (short.degree, long.degree, none.degree) == (20, 200, 0)
    assert short.error >= abs(short.value / long.value - 1) > 1e-6


def test_the_degree_grows_when_its_forecast_is_short():
    series = exact_series([1.5, 2.5], [3.25, 4.5], 2, [3, 1], [1, 1], None, None)
    found = Jack().evaluate(series, compiled(), Request(15, 4, 2), Budget())
    assert_allclose(
        float(found.value), reference(reductions.pair, [1.5, 2.5], [3.25, 4.5], [3, 1], None, 2), rtol=1e-13
    )
