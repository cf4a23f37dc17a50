"""The Laplace approximations, against Butler and Wood's formulas as published, in 150 digits."""

import mpmath
import numpy as np
import pytest
from numpy.testing import assert_allclose

import hypergeom_matrix as hm


def laplace(upper, c, x):
    return hm.log_hyppfq(upper, [c], x, method="laplace")


def published(upper, c, x):
    """The calibrated 2F1 formula. 1F1 and 0F1 are its limits as a parameter grows and X shrinks."""
    with mpmath.workdps(150):
        huge = mpmath.mpf(10) ** 50
        a, b = (mpmath.mpf(p) for p in [*upper, huge, huge][:2])
        c, n, log = mpmath.mpf(c), len(x), mpmath.log
        x = [mpmath.mpf(float(v)) / huge ** (2 - len(upper)) for v in x]
        y = [2 * a / (mpmath.sqrt((v * (b - a) - c) ** 2 - 4 * a * v * (c - b)) - v * (b - a) + c) for v in x]
        L = [v * u * (1 - u) / (1 - v * u) for v, u in zip(x, y, strict=True)]
        total = (c * n - mpmath.mpf(n * (n + 1)) / 4) * log(c)
        for i in range(n):
            total += a * log(y[i] / a) + (c - a) * log((1 - y[i]) / (c - a)) - b * log(1 - x[i] * y[i])
            for j in range(i + 1):
                total -= log(y[i] * y[j] / a + ((1 - y[i]) * (1 - y[j]) - b * L[i] * L[j] / a) / (c - a)) / 2
        return float(total)


@pytest.mark.parametrize(
    ("upper", "c", "low", "high"),
    [
        ([3, 4], 6, -20, 0.99),
        ([4, 9], 6, -5, 0.99),
        ([112.5, 17.5], 12.5, 0, 0.99),
        ([110, 101.5], 100, 0, 0.98),
        ([5e4 + 10, 5e4 + 2], 5e4, 0.9, 0.998),
        ([3], 8, -300, 300),
        ([30], 8, 0, 1000),
        ([], 8, 0, 1e4),
    ],
)
@pytest.mark.parametrize("n", [1, 2, 7])
def test_published_formula(upper, c, low, high, n):
    spectra = np.random.default_rng(n).uniform(low, high, size=(5, n))
    assert_allclose(laplace(upper, c, hm.Spectrum(spectra)), [published(upper, c, x) for x in spectra], 1e-11)


@pytest.mark.parametrize(
    ("upper", "c", "x"),
    [
        ([30, 15], 10, [1 - 1e-12, 0.5]),
        ([3, 4], 6, [1 - 1e-14, 1 - 1e-9]),
        ([3, 4], 6, [1e-20, 3e-20]),
        ([3, 4], 6, [-1e12, 0.5]),
        ([3], 8, [1e12, -1e12]),
        ([], 8, [1e20, 1e-3]),
        ([300, 200], 100, np.linspace(0.9, 0.999, 60)),
    ],
)
def test_extreme_eigenvalues_keep_their_digits(upper, c, x):
    assert_allclose(laplace(upper, c, x), published(upper, c, x), 1e-11)


@pytest.mark.parametrize(
    ("upper", "c", "x", "error"),
    [
        ([3, 4], 6, [0.5] * 5, 0.02),
        ([30, 50], 20, [0.01] * 10, 0.02),
        ([112.5, 17.5], 12.5, [0.05, 0.1, 0.2], 0.02),
        ([3], 8, [1, 4, 9], 0.01),
        ([], 8, [1, 4, 9], 0.001),
    ],
)
def test_near_the_exact_value(upper, c, x, error):
    assert laplace(upper, c, x) == pytest.approx(hm.log_hyppfq(upper, [c], x), abs=error)


@pytest.mark.parametrize("upper", [[3, 4], [30, 15], [3], [30], []])
def test_calibration_multiplicities_and_batches(upper):
    assert laplace(upper, 9, np.zeros(4)) == 0
    spectra, counts = np.random.default_rng(0).uniform(0, 0.9, size=(150, 3)), [4, 1, 2]
    one_by_one = [laplace(upper, 9, np.repeat(x, counts)) for x in spectra]
    assert_allclose(laplace(upper, 9, hm.Spectrum(spectra, counts)), one_by_one, 1e-12)
    assert_allclose(laplace(upper, 9, hm.Spectrum(np.repeat(spectra, counts, axis=1))), one_by_one, 1e-12)


@pytest.mark.parametrize("step", [0, 1e-10, -1e-10])
def test_exact_and_continuous_where_a_equals_c(step):
    x = np.array([0.1, 0.6, 0.9])
    assert laplace([5 + step, 7], 5, x) == pytest.approx(-7 * np.log1p(-x).sum(), abs=1e-8)
    assert laplace([5 + step], 5, x) == pytest.approx(x.sum(), abs=1e-8)


def test_symmetry_and_the_transformations_of_euler_pfaff_and_kummer():
    a, b, c, x = 2.5, 4.0, 9.0, np.array([-0.7, 0.2, 0.8])
    value, log_det = laplace([a, b], c, x), np.log1p(-x).sum()
    assert laplace([b, a], c, x) == value
    assert laplace([c - a, c - b], c, x) + (c - a - b) * log_det == pytest.approx(value, abs=1e-13)
    assert laplace([c - a, b], c, x / (x - 1)) - b * log_det == pytest.approx(value, abs=1e-13)
    assert laplace([c - a], c, -x) + x.sum() == pytest.approx(laplace([a], c, x), abs=1e-13)


@pytest.mark.parametrize(("upper", "c", "x"), [([10, 10], 2, [-1.0]), ([10], 2, [-5.0]), ([], 2, [-50.0, 1])])
def test_refuses_where_the_function_oscillates(upper, c, x):
    with pytest.raises((ValueError, hm.ConvergenceError), match="Laplace"):
        laplace(upper, c, x)


@pytest.mark.parametrize(
    ("upper", "c", "x"),
    [
        ([], 6.0, [-6.174, -1.687]),  # near a turning point
        ([], 2.12, hm.Spectrum([3.5, 7.25], [4, 1])),  # near the pole
        ([6.0], 6.5, [-25.1, -25.2]),  # c − a = 1/2
        ([9.0], 16.0, hm.Spectrum([91.0], [20])),
        ([47.71], 51.33, hm.Spectrum([-63.2], [100])),  # off by more than a double holds
    ],
)
def test_the_error_is_not_underestimated(upper, c, x):
    rough, exact = (hm.evaluate(upper, [c], x, method=method) for method in ("laplace", "auto"))
    assert abs(rough.log_abs - exact.log_abs) <= np.log1p(rough.error)
