"""The Pfaffian method, against the recurrence, mpmath, two dual Pfaffians and identities."""

import mpmath
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import hypergeom_matrix as hm
from benchmarks.accuracy import duals, large
from hypergeom_matrix._choice.methods import selected
from hypergeom_matrix._methods.face import Kind
from hypergeom_matrix._numbers import multiword

X = np.linspace(0.02, 0.9, 50)


@pytest.fixture(autouse=True)
def one_length_of_long_numbers(monkeypatch):
    """Each length has kernels of its own to compile."""
    monkeypatch.setattr(multiword, "_LIMBS", (7,))


def assert_agrees_with_recurrence(upper, c, x):
    found, expected = (
        hm.evaluate(upper, [c], x, method=name, gradient=True) for name in ("pfaffian", "recurrence")
    )
    assert found.method == "pfaffian"
    error = abs(found.sign / expected.sign * np.exp(found.log_abs - expected.log_abs) - 1)
    assert error <= found.error + expected.error + 2.0**-51 * (1 + abs(expected.log_abs))
    assert_allclose(found.gradient, expected.gradient, rtol=0, atol=2e-12 * np.abs(expected.gradient).max())


@pytest.mark.parametrize("index", range(2 * len(large.REGIONS)))
def test_every_region_against_the_recurrence(index):
    found = large.outcome(1, index, least=1, most=6)
    assert (found.verdict, found.is_underestimated) == ("met", False), found


@pytest.mark.parametrize("index", range(len(large.REGIONS)))
def test_every_region_with_many_eigenvalues(index):
    found = large.outcome(1, index, least=13, most=20)
    assert (found.verdict, found.is_underestimated) == ("met", False), found


@pytest.mark.parametrize(
    ("upper", "c", "x"),
    [
        pytest.param([], 1.5, [3.0, 1, -9], id="c = n/2, where row 0 of J has a pole"),
        pytest.param([1.5], 3.0, [1.0, 2, 3], id="c = 2a, where the anchor's row is 0/0"),
        pytest.param([2.5], 6.5, [30.0, 60, 90, 100], id="poles on the way from the anchor"),
        pytest.param([0.5], 1.0, [1.0, 2, 3, 4, 5], id="a pole that the series does not reach"),
        pytest.param([2.0], 4.0, np.linspace(15, 37, 7), id="steep in a"),
        pytest.param(
            [7.0], 8.5, hm.Spectrum([-70.0, -50], [6, 6]), id="steep in c − a, with poles on the way"
        ),
        pytest.param([-1.0], 3.0, [3.0, 1, 2, 5], id="a pivot that is exactly 0"),
        pytest.param([-3.0, 2.2], 4.1, [0.3, 7, -4], id="a polynomial on the cut"),
        pytest.param([1.3, 2.2], 4.1, [0.0, 1e-30, 0.5, 0.5 + 1e-16, 0.5 + 1e-9], id="near ties"),
        pytest.param([10.0], 300.0, [900.0, 1000], id="false convergence, from the anchor"),
        pytest.param([3.3], 400.0, [1500.0], id="false convergence, with interpolation"),
        pytest.param([38.37, 27.21], 26.9, hm.Spectrum([0.3, 0.8], [25, 25]), id="upper parameters above c"),
        pytest.param([1.3 + 3j, 2.2], 8.1 - 1j, hm.Spectrum([3 + 2j], [8]), id="a ratio that winds"),
        pytest.param([], 14.1, hm.Spectrum([300j], [20]), id="0F1 that winds"),
    ],
)
def test_special_cases(upper, c, x):
    assert_agrees_with_recurrence(upper, c, x)


def test_the_error_holds_among_the_zeros_of_the_function():
    """Pivots come near 0 here, so that doubles lose any number of digits."""
    rng = np.random.default_rng(0)
    x = hm.Spectrum(-19 * rng.random((2000, 8)))
    found, expected = (hm.evaluate([12.41], [12.24], x, method=name) for name in ("pfaffian", "recurrence"))
    assert (np.abs(found.log_abs - expected.log_abs) <= found.error + expected.error + 1e-13).all()
    assert_array_equal(found.sign, expected.sign)


@pytest.mark.parametrize("n", [50, 200])
def test_the_default_is_exact_for_many_distinct_eigenvalues(n):
    x, c = np.linspace(0.02, 0.9, n), n / 2 + 6.25
    found = hm.evaluate([2.5, 4.1], [c], x)
    assert (found.method, found.converged) == ("pfaffian", True)
    assert found.log_abs == pytest.approx(duals.log_by_quadrature(5, 4.1, c, x, 0.01), abs=1e-12)


def test_large_eigenvalues_of_1f1():
    x = np.geomspace(60, 240, 24)
    found = hm.evaluate([48.0], [36.0], x)
    assert found.method == "pfaffian"
    assert found.log_abs == pytest.approx(
        duals.log_polynomial(12, [], 36.0, x.tolist(), True).real, rel=3e-16
    )
    assert_agrees_with_recurrence([12.5], 36.5, hm.Spectrum([60.0, 240], [23, 1]))


def test_the_gradient_of_many_eigenvalues_is_the_slope_of_a_dual():
    direction, h = np.cos(np.arange(50)), 2.0**-17
    slope = hm.evaluate([-6, 4.5], [31.25], -X, gradient=True).gradient @ direction
    after, before = (
        duals.log_polynomial(6, [4.5], 31.25, (s * direction - X).tolist(), False) for s in (h, -h)
    )
    assert slope == pytest.approx((after - before).real / (2 * h), rel=1e-8)


@pytest.mark.parametrize("upper", [[110, 101.5], [110.5, 101.5], [30.25], []])
def test_a_row_has_the_same_bits_in_any_batch(upper):
    x = np.random.default_rng(0).uniform(0, 0.9, (37, 20)) * (
        1 if len(upper) == 2 else np.geomspace(1, 150, 37)[:, None]
    )
    found = hm.evaluate(upper, [100], hm.Spectrum(x), gradient=True, workers=2)
    assert set(found.method) == {"pfaffian"}
    for row in (0, 17, 36):
        alone = hm.evaluate(upper, [100], x[row], gradient=True)
        assert (alone.log_abs, alone.error) == (found.log_abs[row], found.error[row])
        assert_array_equal(alone.gradient, found.gradient[row])


def test_a_bad_row_spoils_no_other():
    x = np.tile(X[:20], (4, 1))
    x[1, 3], x[2, 5] = np.nan, 1.5
    with pytest.warns(hm.AccuracyWarning, match="2 of 4"):
        found = hm.hyp2f1(3.3, 4.1, 16.2, hm.Spectrum(x), on_error="nan")
    assert_array_equal(found, np.array([1, np.nan, np.nan, 1]) * hm.hyp2f1(3.3, 4.1, 16.2, x[0]))


def test_a_logarithm_near_zero_keeps_its_digits():
    found = hm.log_hyp2f1(3.3, 4.1, 31.2, 1e-15 * X, method="pfaffian")
    assert found == pytest.approx(3.3 * 4.1 / 31.2 * 1e-15 * X.sum(), rel=1e-12)


def test_many_digits_of_many_eigenvalues():
    """By Euler's transformation, from Lauricella's integral for 2F1(1/2, 4; 12)."""
    x = np.linspace(0.05, 0.9, 15).tolist()
    with mpmath.workdps(45):
        mean = mpmath.quad(
            lambda y: y**3 * (1 - y) ** 7 / mpmath.sqrt(mpmath.fprod(1 - v * y for v in x)), [0, 0.5, 1]
        )
        expected = mean / mpmath.beta(4, 8) * mpmath.fprod(1 - mpmath.mpf(v) for v in x) ** -7.5
        assert abs(hm.mp.hyppfq([11.5, 8], [12], x, dps=40) / expected - 1) < 1e-40


@pytest.mark.parametrize("limit", [{"work": 1e6}, {"memory": 1e4}])
def test_limits(limit):
    with hm.limits(**limit), pytest.raises(hm.ConvergenceError, match="limit"):
        hm.hyp2f1(3.3, 4.1, 31.2, X, method="pfaffian")


@pytest.mark.parametrize(
    ("call", "reason"),
    [
        (lambda: hm.hyp1f1(1, 2, 0.5, method="pfaffian", alpha=1), "alpha=2"),
        (lambda: hm.hyp1f1(1, 2, 0.5, method="pfaffian", degree=3), "no degree"),
        (lambda: hm.hyppfq([1], [2], [0.5], [0.5], method="pfaffian"), "one argument"),
        (lambda: hm.hyppfq([1, 2, 3], [4, 5], 0.5, method="pfaffian"), "2F1"),
        (lambda: hm.hyp2f1(1, 2, 3, [0.5, 1.5], method="pfaffian"), "branch cut"),
        (lambda: hm.hyp0f1(0.5, [1, 2], method="pfaffian"), "pole"),
    ],
)
def test_what_it_is_not_for(call, reason):
    with pytest.raises(ValueError, match=reason):
        call()


def test_small_series_never_pay_for_its_forecast(monkeypatch):
    (method,) = selected("pfaffian", Kind(1, 1, 2.0, False, None))
    monkeypatch.setattr(method, "first_arithmetic", None)
    monkeypatch.setattr(method, "solve_batch", None)
    assert hm.evaluate([1.5], [4], [0.3, 0.7, 2]).method == "recurrence"
    assert abs(hm.mp.hyppfq([1.5], [4], [0.3, 0.7], dps=14) / hm.hyp1f1(1.5, 4, [0.3, 0.7]) - 1) < 1e-12


def test_a_crowd_of_eigenvalues_near_one():
    x = [0.999] * 60
    found = hm.evaluate([3.5, 40.5], [84.5], x, method="pfaffian")
    assert found.log_abs == pytest.approx(duals.log_by_quadrature(7, 40.5, 84.5, x, 0.01), abs=2e-12)
