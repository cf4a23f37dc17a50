"""Right, or it says so: what is raised, what is warned, and what is kept."""

import warnings

import mpmath
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import hypergeom_matrix as hm

WIDE = np.linspace(1, 30, 40)  # too many distinct eigenvalues for any method that sums a series


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: hm.hyp1f1(1.5, -2, 1), "pole"),
        (lambda: hm.hyp1f1(1.5, 0.5, [1, 2]), "pole"),
        (lambda: hm.hyp1f1(-3, -2, 1), "pole"),
        (lambda: hm.hyp0f1(1 / 3, [1, 2], alpha=3), "pole"),
        (lambda: hm.hyp0f1(3, [1, 2], alpha=1 / 3), "pole"),
        (lambda: hm.hyp0f1(0.5, [1, 2], method="laplace"), "pole"),
        (lambda: hm.hyppfq([1, 2], [], 0.1), "divergent"),
        (lambda: hm.hyppfq([1, 2, 3], [4, 5], [0.5, -1.5]), "divergent"),
        (lambda: hm.hyp2f1(3, 4, 6, np.eye(2)), "divergent"),
        (lambda: hm.hyp2f1(0.5, 0.1, 1.2, np.eye(4)), "divergent"),
        (lambda: hm.hyp2f1(1, 2, 3, [0.5, 1.5]), "branch cut"),
        (lambda: hm.hyp2f1(1, 2, 3, [0.5, 1.5], method="laplace"), "branch cut"),
        (lambda: hm.hyppfq([0.5], [], 2), "branch cut"),
        (lambda: hm.hyp0f1(2, [1, np.nan]), "NaN"),
        (lambda: hm.hyp0f1(2, [[1, np.inf], [0, 1]]), "inf"),
        (lambda: hm.hyp0f1(2, np.inf, method="laplace"), "inf"),
        (lambda: hm.hyp0f1(np.nan, 1), "NaN"),
        (lambda: hm.hyppfq([np.inf], [], 0.5), "inf"),
        (lambda: hm.hyppfq([], [], [1, 2], [np.nan, 1]), "NaN"),
        (lambda: hm.hyp0f1(2, np.ones((2, 3))), "square"),
        (lambda: hm.hyp0f1(2, [[1, 2], [3]]), "shape"),
        (lambda: hm.hyp0f1(2, "1"), "numbers"),
        (lambda: hm.hyp0f1(2, None), "numbers"),
        (lambda: hm.hyp0f1(2, np.ma.array([1, 2], mask=[0, 1])), "masked"),
        (lambda: hm.hyp0f1([1, 2, 3], hm.Spectrum(np.ones((2, 2)))), "broadcast"),
        (lambda: hm.hyppfq([], [], [1, 2], [1, 2, 3]), "same size"),
        (lambda: hm.Spectrum([1, 2], [1, 0]), "positive integers"),
        (lambda: hm.Spectrum([1, 2], [1.5, 1]), "positive integers"),
        (lambda: hm.Spectrum([1, 2], [1, 2, 3]), "match"),
        (lambda: hm.log_hyp1f1(-1, 2, 5), "negative"),
        (lambda: hm.log_hyp0f1(1, -2.0), "negative"),
        (lambda: hm.hyp0f1(2, 1, method="fast"), "method"),
        (lambda: hm.hyp0f1(2, 1, on_error="ignore"), "on_error"),
        (lambda: hm.hyp0f1(2, 1, alpha=-1), "alpha"),
        (lambda: hm.hyp0f1(2, 1, alpha=np.nan), "alpha"),
        (lambda: hm.hyp0f1(2, 1, rtol=0.0), "rtol"),
        (lambda: hm.hyp0f1(2, 1, workers=0), "workers"),
        (lambda: hm.hyp0f1(2, 1, degree=-1), "degree"),
        (lambda: hm.hyp0f1(2, 1, degree=2.5), "degree"),
        (lambda: hm.hyp0f1(2, 1, method="laplace", alpha=1), "alpha"),
        (lambda: hm.hyp0f1(2, 1, method="laplace", degree=3), "degree"),
        (lambda: hm.hyppfq([1, 2, 3], [4, 5], 0.1, method="laplace"), "2F1"),
        (lambda: hm.hyppfq([1, 2, 3], [4, 5], 0.1, method="recurrence"), "2F1"),
        (lambda: hm.series_terms([1], [0.5], [1, 2], degree=2), "pole"),
    ],
)
def test_value_errors_name_the_cause(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()


def test_a_pole_that_the_sum_does_not_reach_is_none():
    assert hm.hyp1f1(1.5, 0.5, [2, 0]) == pytest.approx(5 * np.exp(2), rel=1e-13)
    assert hm.hyp1f1(1, -2, 1, degree=2) == pytest.approx(1 - 1 / 2 + 1 / 2)


def test_overflow_names_the_logarithm_and_underflow_is_silent():
    with pytest.warns(RuntimeWarning, match="log_hyp1f1") as caught:
        assert hm.hyp1f1(1.5, 4, 900.0) == np.inf
    assert [w.filename for w in caught] == [__file__]
    with warnings.catch_warnings(), np.errstate(all="raise"):
        warnings.simplefilter("error")
        assert hm.hyp1f1(300, 301, -9000.0) == 0
        for a, c, x in [(300, 301, -9000.0), (1.5, 4, 900.0)]:
            assert_allclose(hm.log_hyp1f1(a, c, x), float(mpmath.log(mpmath.hyp1f1(a, c, x))), rtol=1e-15)


def test_laplace_is_the_announced_last_resort():
    with hm.limits(work=2e6), pytest.warns(hm.AccuracyWarning, match="laplace.*hm.limits") as caught:
        result = hm.evaluate([25], [60], WIDE)
    assert [w.filename for w in caught] == [__file__]
    assert (result.method, result.converged) == ("laplace", False)
    assert result.log_abs == pytest.approx(hm.log_hyp1f1(25, 60, WIDE, method="laplace"), rel=1e-14)


@pytest.mark.parametrize(
    "call",
    [
        lambda: hm.hyp1f1(25.3, 90, WIDE, alpha=0.5),
        lambda: hm.hyp1f1(25, 60, WIDE, method="recurrence"),
        lambda: hm.hyppfq([25, 26], [60, 61], WIDE),
        lambda: hm.hyp2f1(10, 10, 2, -1, method="laplace"),
        lambda: hm.hyp1f1(10, 2, -5, method="laplace"),
    ],
)
def test_nothing_trustworthy(call):
    with pytest.raises(hm.ConvergenceError, match="limits|method="):
        call()
    assert issubclass(hm.ConvergenceError, ArithmeticError)


def test_laplace_is_not_offered_where_its_error_could_be_most_of_the_logarithm():
    with hm.limits(work=2e6), pytest.raises(hm.ConvergenceError, match="limits"):
        hm.hyp1f1(10.3, 20.6, 2 * (WIDE - WIDE.mean()))


def test_fewer_digits_are_offered_before_laplace():
    x = np.linspace(0.00375, 0.015, 40)
    exact = hm.hyp1f1(20.3, 40, x)
    with hm.limits(work=2e6), pytest.warns(hm.AccuracyWarning, match="jack"):
        result = hm.evaluate([20.3], [40], 12 * x)
    assert not result.converged
    assert abs(result.value / hm.hyp1f1(20.3, 40, 12 * x) - 1) <= result.error < 1e-2
    assert exact == pytest.approx(np.exp(20.3 / 40 * x.sum()), rel=1e-3)


def test_more_digits_than_a_double_holds():
    with pytest.warns(hm.AccuracyWarning, match="hm.mp"):
        result = hm.evaluate([1], [2], 1.0, rtol=1e-20)
    assert not result.converged and result.value == pytest.approx(np.e - 1, rel=3e-16)


@pytest.mark.parametrize("rtol", [1e-3, 1e-8, 1e-15])
def test_other_tolerances(rtol):
    for upper, lower, x in [
        ([1.5], [4], -30.0),
        ([3, 4], [6], 0.9),
        ([1, 2, 3], [4, 5], 0.8),
        ([], [2], -50.0),
    ]:
        result = hm.evaluate(upper, lower, x, rtol=rtol)
        with mpmath.workdps(30):
            assert abs(result.value / mpmath.hyper(upper, lower, x) - 1) <= result.error <= max(rtol, 2e-15)


def test_a_failing_element_is_named_and_loses_nothing_else():
    x = np.random.default_rng(0).uniform(0, 0.8, (3, 4, 2))
    good = hm.hyp2f1(1, 2, 4, hm.Spectrum(x))
    x[1, 2, 0] = 1.5
    with pytest.raises(ValueError, match=r"branch cut.*\(1, 2\)"):
        hm.hyp2f1(1, 2, 4, hm.Spectrum(x))
    x[2, 0, 1] = np.nan
    good[1, 2] = good[2, 0] = np.nan
    for argument in (hm.Spectrum(x), x[..., None] * np.eye(2)):
        with pytest.warns(hm.AccuracyWarning, match=r"2 of 12.*\(1, 2\)") as caught:
            result = hm.evaluate([1, 2], [4], argument, on_error="nan", gradient=True)
        assert len(caught) == 1
        assert_array_equal(result.value, good)
        assert_array_equal(result.converged, np.isfinite(good))
        assert np.isnan(result.gradient[1, 2]).all() and np.isfinite(result.gradient[0]).all()


def test_a_hard_element_is_named_and_spoils_no_other():
    x = np.array([np.full(40, 0.5), WIDE, WIDE * 1e-4])
    with hm.limits(work=2e6), pytest.warns(hm.AccuracyWarning, match="index 1") as caught:
        result = hm.evaluate([25], [60], hm.Spectrum(x))
    assert len(caught) == 1
    assert result.converged.tolist() == [True, False, True]
    assert_allclose(result.value[::2], [hm.hyp1f1(25, 60, row) for row in x[::2]], rtol=1e-12)


def test_failures_from_parameters_and_logarithms_become_nan():
    with pytest.warns(hm.AccuracyWarning, match="3 of 4"):
        found = hm.log_hyp1f1(-1, [10, 2, 0, np.nan], 5, on_error="nan")
    assert_allclose(found, [np.log(0.5), np.nan, np.nan, np.nan])
