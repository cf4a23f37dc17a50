"""Inputs at which the sweep in benchmarks/accuracy found a fault, held against its references."""

import warnings
from fractions import Fraction

import numpy as np
import pytest
from numpy.testing import assert_allclose

import hypergeom_matrix as hm
from benchmarks.accuracy.cases import Case
from benchmarks.accuracy.references import reference
from benchmarks.accuracy.sweep import every_method_by_name, judge

FAULTS = {
    "c is lost in the sum of the weights": ("contour", [0.5], [3e-14], [72, 66, -16, 42, 18], 2),
    "a degree beyond 64 bits, by Jack recursion": ("jack", [-1e30], [2.5], [1e-29], 2),
    "a degree beyond 64 bits, by the recurrence": ("recurrence", [-1e30], [2.5], [1e-29], 2),
    "a whole multiplicity from a shift": ("jack", [1 / 3], [3], [1e-12, -1e-54, 9.65, 3e-168], 3),
    "a divisor within 1e-50 of 0": ("recurrence", [3], [7.45e-51], [0.2775, 1.6738, 1.6924, 0.1846], 1),
    "a slope that is small beside the curvature": ("jack", [14.72, 22.86], [1.2045], [-0.0017235] * 2, 1),
    "steps that all round alike": ("continuation", [0.5, 22.04], [1.578], [0.9999999999817896], 2),
    "a gradient at the highest degree of a batch": (
        "recurrence",
        [5.781445389170751, 42.1029530801704],
        [39.1029530801704],
        [0.9983987736394211],
        1 / 64,
    ),
    "powers that cancel exactly in one run": (
        "recurrence",
        [-1],
        [1.5],
        [
            2.187504047180641e-19 + 3.654463050017835e-19j,
            6.346648676335573e29 - 1.0992717965202973e30j,
            6.5e-115,
            1.2e-102j,
            1.6e-167,
        ],
        3,
    ),
    "Pfaff's slope cancels that of its series": (
        "recurrence",
        [63.999999999999986, 0.5024114436211161],
        [271.5],
        [-0.0003155608347514578, 0],
        1 / 64,
    ),
    "three runs that are close by chance": (
        "recurrence",
        [-2, 3.931659527803962],
        [143.10203730252366],
        [-9083.668915221911, 9083.668915221911, -434071.8070430189],
        1 / 64,
    ),
    "terms that rise again near a distant pole": ("recurrence", [1.5, 2], [-30000.5], [0.51], 2),
}


@pytest.mark.parametrize("rtol", [1e-5, 1e-9, 1e-12, 1e-14])
@pytest.mark.parametrize("fault", FAULTS)
def test_the_value_and_a_slope(fault, rtol):
    method, upper, lower, x, alpha = FAULTS[fault]
    truth = reference(Case(tuple(upper), tuple(lower), tuple(x), None, alpha), 0)
    with every_method_by_name():
        found = hm.evaluate(upper, lower, x, alpha=alpha, method=method, rtol=rtol, gradient=True)
    assert truth.slope is not None and judge(found, truth, rtol, 0)[0] == "met"


def test_the_pfaffian_declines_a_c_whose_gap_to_a_pole_it_would_lose():
    c, x = -1e-64, 24.75
    with pytest.raises(hm.ConvergenceError):
        hm.hyp1f1(-1, c, [-x, x], method="pfaffian")
    assert hm.hyp1f1(-1, c, [-x, x]) == pytest.approx(1 - x * x / (c * (c - 0.5)), rel=1e-12)


@pytest.mark.parametrize("small", [[1.26e-8, 1e-20], [1e-4, 1e-5], [1e-15, 1e-16]])
def test_an_anchor_from_which_every_pass_loses_every_digit(small):
    x = [41.1, *small]
    expected = hm.hyp1f1(0.5, 1.5, x, method="recurrence")
    assert hm.hyp1f1(0.5, 1.5, x, method="pfaffian") == pytest.approx(expected, rel=1e-12)


def test_a_large_logarithm_has_room_for_its_own_rounding():
    a, x = 0.11498174112618548, [574.7571100315731, 2946.4281103706685, 1382.8703000097112]
    truth = reference(Case((a,), (2.5,), tuple(x), None, 1), 0)
    assert judge(hm.evaluate([a], [2.5], x, alpha=1), truth._replace(slope=None), 1e-12, 0)[0] == "met"


def test_runs_that_agree_by_chance_in_a_large_batch():
    """The terms show nothing of what ±x cancels here, and one row in a thousand has two runs that are close."""
    x = hm.Spectrum(np.random.default_rng(0).uniform(500, 2500, (10_000, 1)) * [-1, 1])
    expected = hm.hyp2f1(-27, 0.33, 2.5, x, method="jack", rtol=1e-13)
    assert_allclose(hm.hyp2f1(-27, 0.33, 2.5, x, method="recurrence"), expected, rtol=1.1e-12)


@pytest.mark.parametrize("method", ["recurrence", "jack"])
@pytest.mark.parametrize("exponent", [110, 170, 300])
def test_a_sum_that_cancels_its_first_term_beyond_the_digits_read_out(method, exponent):
    gap = Fraction(1, 3 * 10**exponent)
    assert_allclose(hm.hyp1f1(-1, 1, [1 - gap, 0], method=method), float(gap), rtol=1e-12)


@pytest.mark.parametrize("t", [41.3, 50.3, 100.3])
def test_a_short_run_that_is_exact_by_luck(t):
    assert_allclose(hm.hyppfq([], [], [-t, t, -t, t], alpha=1, method="recurrence", rtol=1e-9), 1, rtol=1e-9)


def test_a_lucky_run_between_two_that_are_lost():
    a, c, x = (
        -1.5550047118498664e-19,
        7.949951737709456e249,
        (-2.2462769801740913e249, -4.475280282950576e248),
    )
    found = hm.evaluate([a, -2], [c], x, alpha=1, method="recurrence")
    assert judge(found, reference(Case((a, -2.0), (c,), x, None, 1)), 1e-12, None)[0] == "met"


def test_a_large_trace_is_rounded_once():
    x = -np.sort(-4200 * np.random.default_rng(0).dirichlet(np.full(8, 3), 64))
    found = hm.evaluate([7.5], [7.5], hm.Spectrum(x), method="recurrence")  # exp(tr X), summed as a series
    errors = [
        float(Fraction(log) - sum(map(Fraction, row))) for log, row in zip(found.log_abs, x, strict=True)
    ]
    assert np.abs(errors).max() < 0.6 * np.spacing(4200.0)


@pytest.mark.parametrize("c", np.linspace(-75.2230216250261, -55.2230216250261, 11))
def test_steps_whose_state_hardly_moves_while_an_error_would_grow(c):
    a, b, t = -14.5 + 20.2340083109138j, 0.7382783707955083 - 4.7671636418607e-15j, 1e-30
    with every_method_by_name():
        found = hm.evaluate([a, b], [c], [t, -t, -t], method="continuation", gradient=True)
    assert_allclose(found.gradient, a * b / c, rtol=1e-12)


def test_a_lost_sum_does_not_hide_behind_a_huge_logarithm():
    case = Case((-7.0,), (3.5,), (3.1477082523765393e31,), None, 2)
    with every_method_by_name(), hm.limits(work=1e8), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        found = hm.evaluate(*case[:3], method="contour", on_error="nan")
    assert judge(found, reference(case), 1e-12, None)[0] != "wrong"


@pytest.mark.parametrize("work", np.linspace(2.6e7, 3.6e7, 6))
def test_a_sum_that_the_limits_end_just_after_its_last_rise(work):
    x = (1.812943699751073 + 0.6777794486552329j) * np.array([1, -2.9707, -0.27126, 0.72862, 0.52058])
    case = Case((-0.5 + 4e-19j,), (28.5, 7e-276), tuple(x.tolist()), None, 1)
    with hm.limits(work=work), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        found = hm.evaluate(*case[:3], alpha=1, method="jack", on_error="nan")
    assert judge(found, reference(case), 1e-12, None)[0] != "wrong"
