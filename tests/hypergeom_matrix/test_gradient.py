import mpmath
import numpy as np
import pytest
from numpy.testing import assert_allclose

import hypergeom_matrix as hm
from hypergeom_matrix._calls import element


def differences(function, x, h=1e-3):
    x = np.asarray(x) + 0.0
    slopes = np.zeros(x.shape, complex)
    for index in np.ndindex(x.shape):
        step = np.zeros(x.shape)
        step[index] = h
        slopes[index] = (
            8 * (function(x + step) - function(x - step)) - function(x + 2 * step) + function(x - 2 * step)
        ) / (12 * h)
    return slopes


@pytest.mark.parametrize(
    ("upper", "lower", "x", "options"),
    [
        ([], [3], [4, -9, 0], {}),
        ([1.5], [4], [-20, -30, -20], {}),
        ([0.5], [1.5], [-200, 0, 30], {}),
        ([1.5, 2], [4], [-5, 0.7], {}),
        ([1.5, 2], [4], [-5, -0.7], {}),
        ([-6], [4], [3, 11], {}),
        ([1.5], [], [0.3, -4], {}),
        ([], [], [0.3, -4], {}),
        ([1.5 + 1j], [4], [1j, 2], {}),
        ([1.5, 2, 3], [4, 5], [0.2, 0.2, 0], {}),
        ([1.5], [4], [1, 2], {"y": [0.5, -1]}),
        ([1.5], [4], [1, 1], {"y": [2, 2]}),
        ([1.5], [4], [1, 2, 3], {"method": "jack"}),
        ([1.5], [4], [1, 2, 3], {"degree": 4}),
        ([1.5], [4], [1, 2, 3], {"degree": 1}),
        ([1.5], [4], [1, 2, 3], {"degree": 0}),
        ([3, 4], [6], [0.1, 0.5], {"method": "laplace"}),
        ([1.5], [4], [[2, 1], [1, -1]], {}),
        ([1.5], [4], [[2, 1, 0], [3, -1, 1], [0.5, 0, 1]], {}),
        ([1.5], [4], [[1, -2], [2, 1]], {}),
        ([1.5], [4], [[1, 1j], [0.5, 2]], {}),
        ([1.5], [4], [[2, 1, 0], [0, 2, 1], [0, 0, 2]], {}),
        ([1.5], [4], np.eye(2), {}),
        ([1.5], [4], np.zeros((2, 2)), {}),
    ],
)
def test_against_differences(upper, lower, x, options):
    result = hm.evaluate(upper, lower, x, gradient=True, **options)
    expected = differences(lambda v: hm.hyppfq(upper, lower, v, **options), x) / result.value
    assert result.gradient.shape == np.shape(x)
    assert np.iscomplexobj(result.gradient) == np.iscomplexobj(result.value)
    assert_allclose(result.gradient, expected, rtol=1e-7, atol=1e-9)


@pytest.mark.parametrize(
    ("upper", "lower", "x"),
    [
        ([1.5], [4], -900),
        ([1.5], [4], 3000),
        ([1e-9], [5.5], -9.75),
        ([1e-4, 2e-6], [1.7], -171.0),
        ([5.5], [8.5, 6.7e-6], -3.7e-6),
        ([1e-9], [2, 3], 0.5),
        ([-5, 1e6, 1e6], [2], 1e-12),
        ([1], [1, 1.5], -2.4674),
        ([1, 2, 3], [4, 5], 0.9),
        ([2, 3], [4.5], -1e4),
    ],
)
def test_scalars_to_full_accuracy(upper, lower, x):
    with mpmath.workdps(30):
        raised = (
            mpmath.hyper([a + 1 for a in upper], [b + 1 for b in lower], x)
            * mpmath.fprod(upper)
            / mpmath.fprod(lower)
        )
        expected = float(raised / mpmath.hyper(upper, lower, x))
    gradient = hm.evaluate(upper, lower, x, gradient=True).gradient
    assert np.shape(gradient) == ()
    assert_allclose(gradient, expected, rtol=1e-11)


def test_a_multiplicity_gives_one_copy():
    grouped = hm.evaluate([1.5], [4], hm.Spectrum([[3, 1]], [2, 3]), gradient=True).gradient
    assert_allclose(
        grouped, [hm.evaluate([1.5], [4], [3, 3, 1, 1, 1], gradient=True).gradient[1:3]], rtol=1e-12
    )


def test_binghams_moments_add_up_to_one():
    x = np.random.default_rng(0).uniform(-500, 500, (20, 4))
    assert_allclose(
        hm.evaluate([0.5], [2], hm.Spectrum(x), gradient=True).gradient.sum(axis=1), 1, rtol=1e-12
    )


@pytest.mark.parametrize(("n", "above"), [(2, 1), (4, 1e3), (8, 10)])
def test_jordan_blocks(n, above):
    x = 0.5 * np.eye(n) + above * np.eye(n, k=1)
    inverse = sum(2 * (2 * above) ** k * np.eye(n, k=k) for k in range(n))  # of I − X
    assert_allclose(hm.evaluate([], [], x, gradient=True).gradient, np.eye(n), atol=1e-14)
    assert_allclose(hm.evaluate([2], [], x, gradient=True).gradient, 2 * inverse.T, rtol=1e-13, atol=1e-14)


def test_a_general_series_at_a_jordan_block():
    x, upper, lower = [[0.3, 1], [0, 0.3]], [1.5, 2], [4, 5]
    result = hm.evaluate(upper, lower, x, gradient=True)
    assert_allclose(
        result.gradient, differences(lambda v: hm.log_hyppfq(upper, lower, v), x), rtol=1e-7, atol=1e-9
    )


@pytest.mark.parametrize(
    ("upper", "x", "multiplicities"),
    [
        ([2.2], [[0.5, 3, -2], [0, 1, 1], [1e-9, 0, 0]], None),
        ([2.2], [[0.5, 3], [2, 1]], [2, 1]),
        ([2.2], [[0.5 + 1j, 1], [0.3, -1j]], None),
        ([1e-3, 1.7], [[0.6, 0.7], [0.1, -0.5]], None),
    ],
)
def test_a_batch_of_general_series_needs_no_exact_numbers(upper, x, multiplicities, monkeypatch):
    """A parameter on both sides cancels, and leaves a series whose gradient the recurrence gives."""
    x = hm.Spectrum(x, multiplicities)
    expected = hm.evaluate(upper, [5.5], x, gradient=True, method="recurrence")
    monkeypatch.delattr(element, "evaluate")
    found = hm.evaluate([*upper, 3.1], [5.5, 3.1], x, gradient=True, method="jack")
    assert_allclose(found.value, expected.value, rtol=1e-12)
    assert_allclose(found.gradient, expected.gradient, rtol=1e-12, atol=1e-12)


def test_a_batch_with_a_second_argument_that_only_scales_the_first(monkeypatch):
    x = np.random.default_rng(0).uniform(0, 0.03, (4, 2))
    expected = 100 * hm.evaluate([2.2], [5.5], hm.Spectrum(100 * x), gradient=True).gradient
    monkeypatch.delattr(element, "evaluate")
    found = hm.evaluate([2.2], [5.5], hm.Spectrum(x), [100, 100], gradient=True)
    assert_allclose(found.gradient, expected, rtol=1e-12)
