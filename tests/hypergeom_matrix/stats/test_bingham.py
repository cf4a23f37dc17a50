import math

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import special, stats

import hypergeom_matrix as hm
from hypergeom_matrix.stats import bingham
from hypergeom_matrix.stats._bingham import log_normalizer_and_gradient


def log_area(n):
    return math.log(2) + n / 2 * math.log(math.pi) - math.lgamma(n / 2)


def series(values):
    """The logarithm of the constant, and the means of u_i²."""
    found = hm.evaluate([0.5], [len(values) / 2], values - np.min(values), gradient=True)
    return found.log_abs + np.min(values) + log_area(len(values)), found.gradient


@pytest.mark.parametrize(("values", "expected"), [([-3, -2, -1, 0], 5.4011), ([-3, -2, 0, 0], 7.3201)])
def test_published_values(values, expected):
    """From the discussion at https://github.com/SebastianRiedel/bingham/issues/5, to four decimals."""
    assert abs(math.exp(bingham(np.diag(values)).log_normalizer) - expected) < 1e-4


@pytest.mark.parametrize("kappa", [1e-9, 0.7, 40, 5000, 1e8])
def test_the_circle_is_von_mises(kappa):
    angles = np.array([0, 0.3, 1.5]) / math.sqrt(1 + kappa)
    found = bingham([kappa, -kappa]).logpdf(np.column_stack([np.cos(angles), np.sin(angles)]))
    assert_allclose(found, stats.vonmises(kappa).logpdf(2 * angles), rtol=1e-12)


@pytest.mark.parametrize("kappa", [3, 1e4, 1e15, 1e200])
def test_girdle_and_poles(kappa):
    root = math.sqrt(kappa)
    girdle, poles = 2 * math.pi**1.5 * math.erf(root) / root, 4 * math.pi * special.dawsn(root) / root
    assert_allclose(
        bingham([[np.diag([0, 0, -kappa])], [np.diag([0, -kappa, -kappa])]]).log_normalizer,
        np.log([[girdle], [poles]]),
        atol=1e-12,
    )


@pytest.mark.parametrize("n", [1, 2, 3, 4, 5, 12, 200])
def test_contour_and_series(n):
    rng = np.random.default_rng(n)
    spectra = [np.zeros(n), *(-0.6 * n * (np.arange(n) >= j) for j in (1, 2, n - 1))]
    spectra += [size * rng.random(n) ** power for size in (-0.01, 5, -80, 3000) for power in (0.1, 1, 6)]
    found = bingham(np.array([np.diag(values) for values in spectra])).log_normalizer
    assert_allclose(found, [series(values)[0] for values in spectra], rtol=1e-14, atol=2e-12)


def test_the_density_integrates_to_one():
    height, weights = np.polynomial.legendre.leggauss(60)
    angle, radius = np.arange(120)[:, None] * np.pi / 60, np.sqrt(1 - height**2)
    points = np.stack(np.broadcast_arrays(radius * np.cos(angle), radius * np.sin(angle), height), axis=-1)
    density = bingham([[5, 2, -1], [2, -3, 4], [-1, 4, 0]]).pdf(points)
    assert_allclose((density @ weights).sum() * np.pi / 60, 1, rtol=1e-12)


SPECTRA = [[0, 0, 0], [-0.05, 0], [-8, -8, -1, 0], [-5000, -3000, 0, 0], list(np.linspace(-900, 0, 40))]


@pytest.mark.parametrize("values", SPECTRA)
def test_draws_have_the_moments_and_the_fit_matches_them(values):
    values, axes = np.array(values, float), stats.ortho_group.rvs(len(values), random_state=1)
    points = bingham((axes * values) @ axes.T).rvs(10_000, random_state=2)
    squares = (points @ axes) ** 2
    assert (np.abs(squares.mean(axis=0) - series(values)[1]) < 4 * squares.std(axis=0) / 100).all()
    fitted, directions = np.linalg.eigh(bingham.fit(points))
    assert_allclose(series(fitted)[1], ((points @ directions) ** 2).mean(axis=0), rtol=1e-9)
    assert abs(fitted[-1]) < 1e-9
    assert_allclose(fitted, values, rtol=0.1, atol=0.2 + len(values) / 20)


def test_extreme_concentration():
    values = np.array([-1e14, -1e9, 0])
    assert_allclose(bingham.fit(bingham(values).rvs(20_000, 0)).diagonal(), values, rtol=0.05, atol=1e6)


def test_a_stack_broadcasts():
    stack = np.array([np.diag([0, -1e4, -1e4]), np.diag([-1e4, -1e4, 0])])
    points = bingham(stack).rvs((5, 2), random_state=0)
    assert_allclose(np.abs(points).mean(axis=0), [[1, 0, 0], [0, 0, 1]], atol=0.03)
    assert_allclose(bingham(stack).logpdf(points)[:, 1], bingham(stack[1]).logpdf(points[:, 1]), rtol=1e-12)
    assert bingham(np.empty((0, 4, 4))).log_normalizer.shape == (0,)


def test_single_precision_points_and_nan():
    law = bingham([1e6, 0, 1e6 - 1])
    assert_allclose(law.logpdf(np.float32([0.6, 0, 0.8])), law.logpdf([0.6, 0, 0.8]), atol=1e-6)
    assert np.isnan(law.logpdf([np.nan, 0, 1]))


def test_overflow_of_the_density_is_announced():
    with pytest.warns(RuntimeWarning, match="logpdf"):
        assert bingham([0] + [-1e6] * 199).pdf(np.eye(200)[0]) == np.inf


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: bingham([[0, 1], [0, 0]]), "symmetric"),
        (lambda: bingham([np.nan, 0]), "finite"),
        (lambda: bingham(np.ones((2, 3))), "square"),
        (lambda: bingham([1, 0]).logpdf([1, 1]), "unit vectors"),
        (lambda: bingham([1, 0]).logpdf([1, 0, 0]), "shape"),
        (lambda: bingham(np.zeros((3, 2, 2))).logpdf(np.eye(2)), "broadcast"),
        (lambda: bingham(np.zeros((3, 2, 2))).rvs(1), "batch shape"),
        (lambda: bingham.fit(np.eye(3)[:2]), "span"),
        (lambda: bingham.fit(np.eye(3)[[0, 1, 0, 1]]), "span"),
        (lambda: bingham.fit(np.empty((0, 3))), "rows"),
        (lambda: bingham.fit(2 * np.eye(3)), "unit vectors"),
    ],
)
def test_bad_input(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()


def test_the_whole_range_of_doubles():
    law, log_peak = bingham([-1e308, 1e308]), (math.log(2) + math.log(1e308) - math.log(4 * math.pi)) / 2
    assert_allclose(law.logpdf([[0, 1], [0.6, 0.8], [1, 0]]), [log_peak, -7.2e307, -np.inf], rtol=1e-14)
    assert_allclose(law.entropy(), 0.5 - log_peak, rtol=1e-14)
    assert_allclose(np.std(law.rvs(4000, 0)[:, 0] * 2e154), 1, rtol=0.05)
    assert_allclose(bingham(np.full((2, 2), -1e308)).log_normalizer, -log_peak, rtol=1e-14)


def test_entropy_and_moment_by_quadrature():
    height, weights = np.polynomial.legendre.leggauss(60)
    angle, radius = np.arange(120)[:, None] * np.pi / 60, np.sqrt(1 - height**2)
    points = np.stack(np.broadcast_arrays(radius * np.cos(angle), radius * np.sin(angle), height), axis=-1)
    stack = np.array([[[5, 2, -1], [2, -3, 4], [-1, 4, 0]], np.diag([-20, -5, 0]), np.zeros((3, 3))])
    law = bingham(stack)
    logs = law.logpdf(points[:, :, None])
    masses = np.exp(logs) * weights[:, None] * np.pi / 60
    assert_allclose(law.entropy(), -(masses * logs).sum(axis=(0, 1)), rtol=1e-12)
    assert_allclose(law.second_moment(), np.einsum("abs,abi,abj->sij", masses, points, points), atol=1e-13)
    found, gradient = log_normalizer_and_gradient(np.array([*stack, np.full((3, 3), np.nan)]))
    assert_allclose(found, [*law.log_normalizer, np.nan], rtol=1e-14)
    assert_allclose(gradient, [*law.second_moment(), np.full((3, 3), np.nan)], atol=1e-15)


@pytest.mark.parametrize("values", [[0.3, -1], [-40, -3, 0], [-1e9, -5e4, -2, 0]])
def test_the_complex_law_is_the_real_one_in_twice_the_dimension(values):
    axes = stats.unitary_group.rvs(len(values), random_state=0) if values[0] > -100 else np.eye(4) + 0j
    A = (axes * values) @ axes.conj().T
    law, real = bingham(A), bingham(np.block([[A.real, -A.imag], [A.imag, A.real]]))
    kent = sum(math.exp(a) / math.prod(a - b for b in values if b != a) for a in values)
    assert_allclose(law.log_normalizer, math.log(2 * math.pi ** len(values) * kent), rtol=1e-13)
    z = law.rvs(20_000, random_state=1)
    assert_allclose(law.logpdf(z[:5]), real.logpdf(np.hstack([z.real, z.imag])[:5]), rtol=1e-12)
    assert_allclose(law.entropy(), real.entropy(), rtol=1e-12)
    assert abs(law.entropy() + law.logpdf(z).mean()) < 4 * law.logpdf(z).std() / math.sqrt(len(z))
    scatter = z.T @ z.conj() / len(z)
    assert_allclose(law.second_moment(), scatter, atol=0.01)
    assert_allclose(bingham(bingham.fit(z)).second_moment(), scatter, atol=1e-9)


def test_weights_count_as_repeats():
    points, counts = bingham([-9, -2, 0]).rvs((5, 6), 0), np.arange(30).reshape(5, 6) % 4
    repeated = points.reshape(30, 3).repeat(counts.ravel(), axis=0)
    assert_allclose(bingham.fit(points, 1e307 * counts), bingham.fit(repeated), atol=1e-9)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: bingham([[0, 1j], [1j, 0]]), "Hermitian"),
        (lambda: bingham([1, 0]).logpdf([1j, 0]), "real"),
        (lambda: bingham.fit(np.eye(3), [1, 1]), "one entry for each"),
        (lambda: bingham.fit(np.eye(3), [1, 1, -1]), "negative"),
        (lambda: bingham.fit(np.eye(3), [0, 0, 0]), "all 0"),
        (lambda: bingham.fit(np.eye(3), [1, 1, np.nan]), "finite"),
        (lambda: bingham.fit(np.eye(3), [1, 1, 0]), "span"),
    ],
)
def test_bad_weights_and_complex_input(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()
