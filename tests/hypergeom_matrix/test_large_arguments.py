"""The methods whose cost does not grow with the argument, against quadrature, determinants and the series."""

import itertools
import math

import mpmath
import numpy as np
import pytest
from numpy.testing import assert_allclose

import hypergeom_matrix as hm
from hypergeom_matrix._choice.solve import solve
from hypergeom_matrix._numbers.limits import Budget, quiet
from hypergeom_matrix._series.series import exact_series


@quiet
def by(method, upper, lower, x, y=None, alpha=2, counts=None, digits=12, gradient=True):
    series = exact_series(upper, lower, alpha, x, counts or [1] * len(x), y, None)
    estimate, obstacle = solve(series, method, digits, Budget(), gradient=gradient, widen=digits <= 12)
    assert not obstacle
    return estimate


def assert_agree(found, exact, series_error=1e-18):
    """Within the error that the method claims, in the value and in each entry of the gradient."""
    for ours, theirs in zip([found.value, *found.gradient], [exact.value, *exact.gradient], strict=False):
        assert abs((ours - theirs) / theirs) <= found.rounding + found.tail + series_error


@pytest.mark.parametrize("seed", range(12))
def test_contour_and_series(seed):
    rng = np.random.default_rng(seed)
    alpha, n = [2, 1, 0.5, 4][seed % 4], 1 + seed % 5
    x, c = (10 ** rng.uniform(1.5, 3.5, n)).tolist(), n / alpha + [0, 0.5, 3.7, -0.2][seed % 3 + seed % 2]
    exact = by("recurrence", [1 / alpha], [c], x, alpha=alpha, digits=25)
    assert_agree(by("contour", [1 / alpha], [c], x, alpha=alpha), exact)
    assert_agree(by("contour", [1 / alpha], [c], x, alpha=alpha, digits=20), exact, 1e-24)


@pytest.mark.parametrize("size", [1e3, 1e7, 1e14, 1e200])
def test_each_entry_of_the_complex_bingham_gradient(size):
    """1F1(1; n; X) at α = 1 is (n − 1)! times a divided difference of the exponential."""
    x = [0.0, -0.7, -size, -2.5 * size]
    with mpmath.workdps(700):

        def log_exact(x):
            return mpmath.log(6 * sum(mpmath.exp(a) / mpmath.fprod(a - b for b in x if b != a) for a in x))

        points, h = mpmath.matrix(x), mpmath.mpf(10) ** -100
        slopes = [(log_exact(points + h * mpmath.eye(4)[:, i]) - log_exact(points)) / h for i in range(4)]
        log_value, rest = float(log_exact(points)), [float(1 - slope) for slope in slopes]
    found = hm.evaluate([1], [4], x, alpha=1, gradient=True)
    assert_allclose(found.log_abs, log_value, rtol=1e-13)
    assert_allclose(found.gradient, list(map(float, slopes)), rtol=1e-12)
    kummer = hm.evaluate([3], [4], -np.array(x), alpha=1, gradient=True)
    assert_allclose(kummer.log_abs, log_value - sum(x), rtol=1e-14)
    assert_allclose(kummer.gradient, rest, rtol=1e-12)


def test_the_gradient_at_a_zero_beside_large_values():
    """The small coordinates are normal, with a first correction."""
    x = np.array([-1e7, -1e7, -2e7, 0])
    small = -0.5 / x[:3] * (1 - 0.5 / x[:3])
    assert_allclose(hm.evaluate([0.5], [2], x, gradient=True).gradient, [*small, 1 - small.sum()], rtol=1e-12)
    kummer = hm.evaluate([1.5], [2], hm.Spectrum([-x, -x]), gradient=True).gradient
    assert_allclose(kummer, [[*(1 - small), small.sum()]] * 2, rtol=1e-12)


@pytest.mark.parametrize(("a", "c", "x"), [(2.5, 7.25, 1e9), (0.3, 2, -1e12), (700, 900, 4e4), (3, 1.5, 1e8)])
def test_scalar_contour(a, c, x):
    with mpmath.workdps(50):
        assert abs(by("contour", [a], [c], [x], digits=30).value / mpmath.hyp1f1(a, c, x) - 1) < 1e-30


def test_batches_of_any_concentration_stay_in_the_kernels():
    x = np.random.default_rng(0).normal(size=(40, 4)) * np.logspace(-2, 4, 40)[:, None]
    found = hm.evaluate([0.5], [2], hm.Spectrum(x), gradient=True)
    least = x.min(axis=1, keepdims=True)
    series = hm.evaluate([0.5], [2], hm.Spectrum(x - least), gradient=True, method="recurrence")
    assert set(found.method) == {"recurrence", "contour"}
    assert_allclose(found.log_abs, series.log_abs + least[:, 0], rtol=1e-13, atol=1e-12)
    assert_allclose(found.gradient, series.gradient, rtol=1e-10)


@pytest.mark.parametrize(
    ("c", "alpha", "s", "counts"),
    [
        (0.2, 2, [300], [1]),
        (3e4, 2, [2e4], [1]),
        (0.6, 2, [3000, 2], [1, 1]),
        (1e4, 2, [1e4, 1e3, 5e3], [1, 1, 1]),
        (2.5, 2, [5000, 30, 0], [1, 1, 1]),
        (9, 0.5, [4000, 900, 50], [1, 2, 1]),
        (3, 10, [5e4, 7e4], [2, 1]),
        (2, 2, [9e4, 7e4, 6e4], [1, 1, 1]),
        (8, 2, [700], [12]),
    ],
)
def test_bessel_and_series(c, alpha, s, counts):
    problem = [], [c], [value**2 / 4 for value in s], None, alpha, counts
    assert_agree(by("bessel", *problem), by("recurrence", *problem, digits=18))


@pytest.mark.parametrize("s", [[1e9, 3e8, 7e8], [1e12, 40, 0.5], [1e100, 1e7, 2], np.arange(1, 13) * 1e7])
def test_bessel_and_the_determinant_at_alpha_one(s):
    n, x = len(s), np.square(s) / 4
    with mpmath.workdps(150):
        rows = [[mpmath.mpf(v) ** (n - 1 - j) * mpmath.hyp0f1(n + 1.5 - j, v) for j in range(n)] for v in x]
        scaled = mpmath.matrix([[entry / row[-1] for entry in row] for row in rows])
        sizes = [mpmath.norm(scaled[:, j]) for j in range(n)]
        with mpmath.workdps(700):
            value = mpmath.det(scaled * mpmath.diag([1 / size for size in sizes]))
        value *= mpmath.fprod(sizes) * mpmath.fprod(row[-1] for row in rows)
        value /= mpmath.fprod(mpmath.mpf(a) - b for a, b in itertools.combinations(x, 2))
        assert abs(by("bessel", [], [n + 1.5], x.tolist(), alpha=1).value / value - 1) < 2e-12
    found = hm.evaluate([], [n + 1.5], x, alpha=1, gradient=True)
    assert_allclose(found.log_abs, float(mpmath.log(value)), rtol=3e-16)


@pytest.mark.parametrize("alpha", [2, 0.5, 3.7])
@pytest.mark.parametrize(
    ("x", "y"),
    [
        ([3, 1, -2], [1, 0.5, -1]),
        ([2, 2, 1, 0], [1, 1, 0, 0]),
        ([3, 2, 1, 0.5, 0.2, 0.1, 0], [1, 0.5, 0, 0, 0, 0, 0]),
    ],
)
def test_permutations_and_jack(x, y, alpha):
    found = by("permutations", [], [], x, y, alpha, digits=20, gradient=False)
    assert_agree(found, by("jack", [], [], x, y, alpha, digits=20, gradient=False), 1e-20)


@pytest.mark.parametrize("size", [3, 300, 1e5, 1e30, 20j])
def test_permutations_and_harish_chandra(size):
    x, y = size * np.array([1, 0.6, 0.5999, 0.1, -0.3]), np.array([1, 0.5, 0, -0.25, -2])
    with mpmath.workdps(120):

        def exact(x):
            terms = [[mpmath.exp(a * b - a * c) for b in y] for a, c in zip(x, y, strict=True)]
            value = mpmath.fsum(
                (-1) ** sum(i > j for i, j in itertools.combinations(w, 2))
                * mpmath.fprod(row[i] for row, i in zip(terms, w, strict=True))
                for w in itertools.permutations(range(5))
            )
            gaps = mpmath.fprod(a - b for side in (x, y) for a, b in itertools.combinations(side, 2))
            return 288 * value / gaps * mpmath.exp(mpmath.fdot(x, y))

        points, y, h = mpmath.matrix(x.tolist()), list(map(mpmath.mpf, y)), mpmath.mpf(10) ** -40
        value = exact(points)
        slopes = [complex((exact(points + h * mpmath.eye(5)[:, i]) / value - 1) / h) for i in range(5)]
        found = by("permutations", [], [], x.tolist(), list(map(float, y)), alpha=1)
        assert abs(found.value / value - 1) < 2e-12
    assert_allclose(list(map(complex, found.gradient)), slopes, rtol=2e-12)


def test_a_matrix_bingham_constant():
    """The figure is that of the same series summed with dense matrices."""
    found = hm.evaluate([], [], [0.48, 2.65, 5.4, 5.7, 30.2], [3.26, 0.59, 0.5, 0.11, 0.1], gradient=True)
    assert found.method == "permutations"
    assert_allclose([found.log_abs, found.gradient.sum()], [94.29415370925, 4.56], rtol=1e-12)


def test_rank_one_is_the_bingham_constant():
    x = 1e6 * np.random.default_rng(0).random((2, 30))
    found = hm.evaluate([], [], hm.Spectrum(x), [1] + [0] * 29, gradient=True)
    expected = hm.evaluate([0.5], [15], hm.Spectrum(x), gradient=True)
    assert_allclose(found.log_abs, expected.log_abs, rtol=5e-16)
    assert_allclose(found.gradient, expected.gradient, rtol=1e-11)


def test_seven_large_values_are_normal_around_the_best_matching():
    x, y = 1e12 * np.arange(7.0), np.array([0, 0, 1, 2, 2, 3, 5.0])
    pairs = [(x[j] - x[i]) * (y[j] - y[i]) for i, j in itertools.combinations(range(7), 2) if y[i] != y[j]]
    gammas = [sum(math.lgamma(j / 2) - math.lgamma(0.5) for j in range(1, m + 1)) for m in (7, 2, 2)]
    found = by("permutations", [], [], x.tolist(), y.tolist(), gradient=False)
    with mpmath.workdps(40):
        rest = float(mpmath.log(found.value) - x @ y)
    assert_allclose(rest, gammas[0] - sum(gammas[1:]) - np.log(pairs).sum() / 2, rtol=0, atol=1e-10)


def test_the_limits_hold():
    with hm.limits(work=1e6), pytest.raises(hm.ConvergenceError, match="hm.limits"):
        hm.hyppfq([], [], [1e4, 3e3, 20, 0], [4, 3, 2, 1])
