"""The gradient in the parameters, against differences of values in 60 digits."""

import dataclasses
import pickle
from fractions import Fraction
from pathlib import Path

import mpmath
import numpy as np
import pytest
from numpy.testing import assert_allclose

import hypergeom_matrix as hm
from benchmarks.accuracy import parameter_gradient as sweep
from hypergeom_matrix._calls import parameter_gradient


def slopes(*arguments, **options):
    result = hm.evaluate(*arguments, parameter_gradient=True, **options)
    return np.concatenate([result.upper_gradient, result.lower_gradient], axis=-1)


@pytest.mark.parametrize(
    ("upper", "lower", "x", "options"),
    [
        ([2.2], [5.5], [1, 2, -4], {}),
        ([], [3], [400, -9], {}),
        ([1.5, 2], [4], [-5, 0.7], {}),
        ([1.5], [], [0.3, -4], {}),
        ([1.5 + 1j], [4], [1j, 2], {}),
        ([1.5, 2, 3], [4, 5], [0.2, 0.1], {}),
        ([1.5], [4], [1, 2], {"y": [0.5, -1]}),
        ([1.5], [4], [1, 2, 3], {"degree": 4}),
        ([Fraction(1, 3)], [4], [1, 2], {"alpha": 3}),
        # Parameters that end the series, or its rows, as written or in Kummer's form.
        ([0], [4], [3, 11], {}),
        ([-2], [4], [3, 60], {}),
        ([-3, 2], [4], [0.3, -0.9], {}),
        ([0.5], [1.5], [0, 50, 60], {}),
        ([4], [4], [-30, -2], {}),
        # A weak pole, a pole beside the parameter, and one beyond it.
        ([1e-12], [0.5 + 1e-7], [1, 2], {}),
        ([1.5], [-2 + 1e-11], [1, 2], {}),
        ([1.5], [0.3], [1, 2], {}),
        ([1, 2], [3.6], [1, 1], {}),
    ],
)
def test_against_long_differences(upper, lower, x, options):
    expected = sweep.reference(upper, lower, x, **options)
    assert_allclose(slopes(upper, lower, x, **options), expected, rtol=1e-12, atol=1e-12)


def test_a_scalar_polynomial_against_mpmath():
    with mpmath.workdps(40):
        expected = mpmath.diff(lambda a: mpmath.log(abs(mpmath.hyp1f1(a, 2.5, 30))), -3)
    assert_allclose(slopes([-3], [2.5], 30)[0], float(expected), rtol=1e-12)


@pytest.mark.parametrize("a", [1e-3, -1])
def test_a_slow_series_whose_tail_is_in_proportion_to_the_parameter(a):
    x = [0.6, 0.75, 0.85, 0.9]
    with mpmath.workdps(30):
        expected = [
            float(mpmath.diff(lambda a, z=z: mpmath.log(abs(mpmath.hyp3f2(a, 1.7, 2.2, 2.5, 3.1, z))), a))
            for z in x
        ]
    found = slopes([a, 1.7, 2.2], [2.5, 3.1], hm.Spectrum(np.c_[x]))
    assert_allclose(found[:, 0], expected, rtol=0, atol=1e-12)


def test_an_ordinary_batch_needs_no_exact_numbers(monkeypatch):
    monkeypatch.delattr(parameter_gradient, "_exactly")
    rng = np.random.default_rng(0)
    a, x = rng.uniform(0.1, 4, (2, 20)), rng.uniform(-6, 6, (20, 3))
    result = hm.evaluate([a], [5.5], hm.Spectrum(x), parameter_gradient=True, gradient=True)
    assert result.upper_gradient.shape == result.lower_gradient.shape == (2, 20, 1)
    found = [result.upper_gradient[1, 7, 0], result.lower_gradient[1, 7, 0]]
    assert result.upper_gradient.dtype == float
    assert_allclose(found, sweep.reference([a[1, 7]], [5.5], x[7]), atol=1e-12)
    assert slopes([], [], hm.Spectrum(x)).shape == (20, 0)
    assert slopes([1], [2], hm.Spectrum(x[:0])).shape == (0, 2)


def test_steep_functions():
    x = np.linspace(0.1, 0.9, 40)
    found = slopes([0.01], [], hm.Spectrum(x[:, None], [10**4]))
    assert_allclose(found[:, 0], -1e4 * np.log1p(-x), rtol=1e-12)


def test_a_matrix_near_a_zero():
    matrix = -2.76084634 * np.array([[2, 1], [1, 3]])
    with mpmath.workdps(80):
        x = mpmath.eigsy(mpmath.matrix(matrix.tolist()), eigvals_only=True)
    assert_allclose(slopes([], [1.5], matrix), sweep.reference([], [1.5], list(x)), rtol=1e-12)


def test_where_there_is_none_it_says_so():
    with pytest.raises(ValueError, match="no derivative in the upper parameter 0.*cut"):
        slopes([-2, 1.5], [4], [3])
    with pytest.raises(ValueError, match="no derivative.*pole"):
        slopes([-1], [-2], 2)
    with pytest.raises(ValueError, match="exact method"):
        slopes([1], [4], [1, 2], method="laplace")
    with pytest.warns(hm.AccuracyWarning, match="2 of 3"):
        found = slopes([-2, 1.5], [4], hm.Spectrum([[3], [0.5], [np.nan]]), on_error="nan")
    assert np.isnan(found).all(axis=1).tolist() == [True, False, True]
    with pytest.warns(RuntimeWarning, match="overflow"):
        assert slopes([0], [2], 800)[0] == np.inf


@pytest.mark.parametrize("seed", range(4))
def test_the_sweep(seed):
    assert sweep.case(seed) <= 1


def test_a_released_result_opens_with_the_new_fields():
    result = pickle.loads((Path(__file__).parent / "data" / "result-0.1.0.pickle").read_bytes())
    assert (
        result.log_abs == 1.5
        and dataclasses.asdict(result)["upper_gradient"] is result.lower_gradient is None
    )


@pytest.mark.parametrize(
    ("c", "x"),
    [
        (-10.000007860340435, -4.7459396584133),
        (-8.000012840810044, -2.9056310157362817),
        (-12.000023324076732, -9.370514295178971),
    ],
)
def test_short_steps_beside_a_weak_pole_count_their_rounding(c, x):
    with mpmath.workdps(60):
        expected = float(mpmath.diff(lambda c: mpmath.hyp0f1(c, x), c) / mpmath.hyp0f1(c, x))
    assert_allclose(hm.evaluate([], [c], x, parameter_gradient=True).lower_gradient, [expected], rtol=1e-12)
