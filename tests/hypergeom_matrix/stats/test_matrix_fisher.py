import math

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, special, stats

import hypergeom_matrix as hm
from hypergeom_matrix.stats import _stiefel, matrix_fisher
from hypergeom_matrix.stats._matrix_fisher import log_normalizer_and_gradient


def turned(n, s, seed=0):
    """F with these singular values, and the rotations that make it diagonal."""
    u = stats.special_ortho_group.rvs(n, random_state=seed)[:, : len(s)]
    v = stats.special_ortho_group.rvs(len(s), random_state=seed + 1) if len(s) > 1 else np.eye(1)
    return (u * s) @ v.T, u, v


def log_mean_on_rotations(s):
    """The integral over Euler angles, of which two give Bessel functions."""
    s1, s2, s3 = s

    def integrand(v):
        return (
            special.i0e((s1 - s2) * v / 2)
            * special.i0e((s1 + s2) * (2 - v) / 2)
            * math.exp(-(s2 + s3) * v)
            / 2
        )

    points = 10.0 ** -np.arange(7)
    return sum(s) + math.log(
        integrate.quad(
            integrand, 0, 2, epsabs=0, epsrel=1e-12, points=[*points, *(2 - points[1:])], limit=500
        )[0]
    )


def test_published_value():
    """fdcl-gwu/Matrix-Fisher-Distribution, pdf_MF_normal_holonomic.m: the constant and its gradient."""
    s = np.array([0.125, 0.0625, 0])

    def constant(s):
        return math.exp(matrix_fisher(np.diag(s), rotations=True).log_normalizer)

    assert_allclose(constant(s), 1.003259407399006, rtol=1e-14)
    gradient = [(constant(s + h) - constant(s - h)) / 2e-5 for h in 1e-5 * np.eye(3)]
    assert_allclose(gradient, [0.041764420609303, 0.020906658448392, 0.001304628523573], atol=1e-10)


@pytest.mark.parametrize(
    "s",
    [
        (0.9, 0.5, -0.2),
        (25, 5, -1),
        (7, 7, 7),
        (7, 7, -7),
        (40, 0, 0),
        (5000, 3000, -2990),
        (9000, 9000, 9000),
    ],
)
def test_three_dimensions_by_quadrature(s):
    proper, improper = log_mean_on_rotations(s), log_mean_on_rotations((*s[:2], -s[2]))
    F, _, _ = turned(3, s)
    assert_allclose(matrix_fisher(F, rotations=True).log_normalizer, proper, rtol=1e-12)
    assert_allclose(matrix_fisher(F).log_normalizer, np.logaddexp(proper, improper) - math.log(2), rtol=1e-12)
    tall, _, _ = turned(3, s[:2])
    assert_allclose(matrix_fisher(tall).log_normalizer, log_mean_on_rotations((*s[:2], 0)), rtol=1e-12)


@pytest.mark.parametrize("n", [2, 3, 40])
@pytest.mark.parametrize("kappa", [0.3, 50, 5000, 1e7])
def test_one_column_is_von_mises_fisher(n, kappa):
    theirs = stats.vonmises_fisher(np.eye(n)[0], kappa)
    points = theirs.rvs(5, random_state=0)
    log_area = math.log(2) + n / 2 * math.log(math.pi) - math.lgamma(n / 2)
    found = matrix_fisher(kappa * np.eye(n, 1)).logpdf(points[:, :, None])
    assert_allclose(found, theirs.logpdf(points) + log_area, atol=1e-12 + 2e-15 * kappa)


@pytest.mark.parametrize("s", [(3, 1), (4000, 4000), (1e9, 3e8), (1e12, 2), (1e8, 0)])
def test_the_plane_at_any_concentration(s):
    """O(2) is two circles. At the mode, the large part of the exponent cancels exactly."""
    mean = (special.i0e(s[0] + s[1]) + special.i0e(s[0] - s[1]) * math.exp(-2 * s[1])) / 2
    assert_allclose(matrix_fisher(np.diag(s)).logpdf(np.eye(2)), -math.log(mean), atol=1e-10)


@pytest.mark.parametrize(("n", "s"), [(5, [5e5, 3e5, 2e5]), (7, [9e5, 8e5, 30, 1]), (9, [1e6, 3, 0])])
def test_expansion_and_series(n, s):
    expected = hm.log_hyp0f1(n / 2, np.square(s) / 4)
    assert_allclose(matrix_fisher(np.eye(n, len(s)) * s).log_normalizer, expected, rtol=3e-15)


@pytest.mark.parametrize(("values", "counts"), [([50], [30]), ([900, 20, 0], [1, 2, 37])])
def test_many_columns_keep_their_ties(values, counts):
    F, _, _ = turned(45, np.repeat(values, counts))
    expected = hm.log_hyp0f1(22.5, hm.Spectrum(np.square(values) / 4, counts))
    assert_allclose(matrix_fisher(F).log_normalizer, expected, rtol=1e-13)


def test_zero_is_uniform():
    for law in (matrix_fisher(np.zeros((3, 3)), rotations=True), matrix_fisher(np.zeros((5, 3)))):
        assert law.log_normalizer == 0 and (law.pdf(law.rvs(3, 0)) == 1).all()


def mean_diagonal(n, s, rotations):
    if rotations:
        signs = np.array([[1, -1, -1], [-1, 1, -1], [-1, -1, 1], [1, 1, 1]])
        return hm.evaluate([0.5], [2], signs @ s - (signs @ s).min(), gradient=True).gradient @ signs
    return hm.evaluate([], [n / 2], np.square(s) / 4, gradient=True).gradient * s / 2


@pytest.mark.parametrize(
    ("n", "s", "rotations"),
    [
        (3, [0, 0, 0], True),
        (3, [25, 5, -1], True),
        (3, [5000, 5000, 3000], True),
        (2, [3, 1], False),
        (3, [0.1, 0, 0], False),
        (3, [4000, 3000, 2000], False),
        (5, [3000, 20, 0], False),
        (60, [100], False),
    ],
)
def test_draws_have_the_mean_and_the_fit_matches_it(n, s, rotations):
    F, u, v = turned(n, s)
    x = matrix_fisher(F, rotations).rvs(10_000, random_state=0)
    assert_allclose(x.swapaxes(1, 2) @ x - np.eye(len(s)), 0, atol=1e-14)
    assert not rotations or (np.linalg.det(x) > 0).all()
    expected = (u * mean_diagonal(n, np.array(s, float), rotations)) @ v.T
    assert (np.abs(u.T @ (x.mean(axis=0) - expected) @ v) < 4.5 * (u.T @ x @ v).std(axis=0) / 100).all()

    fitted = matrix_fisher.fit(x, rotations)
    assert np.linalg.norm(fitted - F) < 0.08 * np.linalg.norm(F) + 0.2
    left, values, right = np.linalg.svd(fitted, full_matrices=False)
    if rotations and np.linalg.det(fitted) < 0:
        left[:, 2], values[2] = -left[:, 2], -values[2]
    assert_allclose((left * mean_diagonal(n, values, rotations)) @ right, x.mean(axis=0), atol=1e-8)


def test_extreme_concentration():
    F = np.eye(5, 3) * [5e9, 300, 2]
    assert_allclose(matrix_fisher.fit(matrix_fisher(F).rvs(10_000, 0)).diagonal(), F.diagonal(), rtol=0.06)


def test_chains_and_rejection():
    s, rng = np.tile([200.0, 30, 3, 1], (3000, 1)), np.random.default_rng(0)
    chained, exact = _stiefel.by_chains(4, s, rng), _stiefel.draw(4, s, rng)
    for statistic in (
        np.linalg.det,
        lambda x: x[:, 0, 1],
        lambda x: x[:, 2, 2],
        lambda x: x.diagonal(0, 1, 2) @ s[0],
    ):
        assert stats.ks_2samp(statistic(chained).round(9), statistic(exact).round(9)).pvalue > 1e-3


def test_many_concentrated_columns():
    """Near the mode the law is normal, so twice the fall of the log density is χ² in the manifold's dimension."""
    law = matrix_fisher(1e5 * np.eye(12, 10))
    with pytest.warns(hm.AccuracyWarning, match="not exact"):
        draws = law.rvs(300, random_state=0)
    falls = 2 * (law.logpdf(np.eye(12, 10)) - law.logpdf(draws))
    assert stats.kstest(falls, stats.chi2(120 - 55).cdf).pvalue > 1e-3


@pytest.mark.parametrize("rotations", [False, True])
def test_a_stack_broadcasts(rotations):
    stack = np.array([1e4 * np.eye(3), np.diag([-900, -800, 700]), 0.1 * np.eye(3)])
    law = matrix_fisher(stack, rotations)
    x = law.rvs((4, 3), random_state=0)
    assert_allclose(x[:, :2].mean(axis=0), np.sign(stack[:2]), atol=0.1)
    alone = [matrix_fisher(F, rotations).logpdf(x[:, i]) for i, F in enumerate(stack)]
    assert_allclose(law.logpdf(x).T, alone, atol=1e-10)


def test_a_reflection_is_outside_the_rotations():
    assert matrix_fisher(np.eye(3), rotations=True).pdf(-np.eye(3)) == 0


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: matrix_fisher(np.ones((2, 3))), "n ≥ k"),
        (lambda: matrix_fisher([1, 2, 3]), "n×k"),
        (lambda: matrix_fisher(np.eye(4), rotations=True), "3×3"),
        (lambda: matrix_fisher([[np.inf]]), "finite"),
        (lambda: matrix_fisher(np.eye(2)).logpdf(np.ones((2, 2))), "orthonormal"),
        (lambda: matrix_fisher(np.eye(2)).logpdf(np.eye(3)), "shape"),
        (lambda: matrix_fisher.fit(np.eye(3)), "stack"),
        (lambda: matrix_fisher.fit([np.eye(3)] * 5), "no maximum"),
        (lambda: matrix_fisher.fit(stats.special_ortho_group.rvs(3, 3, 0), rotations=True), "no maximum"),
        (lambda: matrix_fisher.fit([np.eye(3), -np.eye(3)], rotations=True), "reflection"),
    ],
)
def test_bad_input(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()


@pytest.mark.parametrize("s", [(0.5, 0.2, -0.1), (25, 5, -1), (7.01, 7, 7), (9000, 8000, 3)])
def test_mean_and_entropy_by_quadrature(s):
    def slopes(function, s):
        return np.array([(function(s + h) - function(s - h)) / 2e-3 for h in 1e-3 * np.eye(len(s))])

    for values, rotations, function in (
        (np.array(s, float), True, log_mean_on_rotations),
        (np.array(s[:2], float), False, lambda s: log_mean_on_rotations((*s, 0))),
    ):
        (F, u, v), means = turned(3, values), slopes(function, values)
        law = matrix_fisher(F, rotations)
        assert_allclose(law.mean(), (u * means) @ v.T, atol=1e-7)
        assert_allclose(law.entropy(), function(values) - values @ means, atol=1e-7 * s[0])
        found, gradient = log_normalizer_and_gradient(np.array([F, np.nan * F]), rotations)
        assert_allclose(found, [law.log_normalizer, np.nan], rtol=1e-14)
        assert_allclose(gradient, [law.mean(), np.nan * F], atol=1e-14)


@pytest.mark.parametrize("kappa", [0.01, 30, 1e6, 1e15])
def test_entropy_on_the_sphere(kappa):
    """For n = 3 the cosine has a truncated exponential law."""
    expected = 1 - 2 * kappa * math.exp(-2 * kappa) / -math.expm1(-2 * kappa)
    expected += math.log(-math.expm1(-2 * kappa) / (2 * kappa))
    assert_allclose(matrix_fisher(kappa * np.eye(3, 1)).entropy(), expected, rtol=1e-10)


@pytest.mark.parametrize("rotations", [False, True])
def test_weights_count_as_repeats(rotations):
    points, counts = matrix_fisher(np.diag([9, 4, 1]), rotations).rvs(30, 0), np.arange(30) % 4
    expected = matrix_fisher.fit(points.repeat(counts, axis=0), rotations)
    assert_allclose(matrix_fisher.fit(points, rotations, weights=counts / 7), expected, atol=1e-7)


def test_a_tall_frame_needs_no_square_matrix():
    x = matrix_fisher(1000 * np.eye(20000, 1)).rvs(10, random_state=0)
    assert_allclose(np.linalg.norm(x, axis=1), 1, rtol=1e-13)
    assert_allclose(x[:, 0].mean(), 0.05, atol=0.01)


@pytest.mark.parametrize("s", [[900, 700, 500, 400, 300, 200], [3e7, 1e6, 5e4, 2e4, 900, 40]])
def test_six_concentrated_columns(s):
    x = matrix_fisher(turned(8, s)[0]).rvs(60, random_state=0)
    assert_allclose(matrix_fisher(matrix_fisher.fit(x)).mean(), x.mean(axis=0), atol=1e-11)
