"""The noncentral Wishart law, and the diagonal blocks that are built on it."""

import math

import mpmath
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import integrate, linalg, special, stats

import hypergeom_matrix as hm
from hypergeom_matrix.stats import noncentral_wishart, wishart_blocks


def covariance(dim, seed=0):
    return stats.wishart(dim + 3, np.eye(dim) / (dim + 3)).rvs(random_state=seed)


@pytest.mark.parametrize("df", [0.4, 1, 2, 7.5, 300])
@pytest.mark.parametrize("noncentrality", [1e-6, 3, 4000, 1e7])
def test_one_dimension_is_noncentral_chi_squared(df, noncentrality):
    x = (df + noncentrality) * (1 + np.array([-0.9, 0, 3]) / math.sqrt(1 + df + noncentrality))
    law = noncentral_wishart(df, 4, 4 * noncentrality)
    assert_allclose(4 * law.pdf(4 * x), stats.ncx2.pdf(x, df, noncentrality), rtol=1e-10)


def test_a_huge_mean_does_not_cancel():
    root = 2.0**25
    assert_allclose(
        noncentral_wishart(1, 1, root**2).pdf((root + 1) ** 2),
        stats.norm.pdf(1) / (2 * (root + 1)),
        rtol=1e-12,
    )


@pytest.mark.parametrize(("dim", "df"), [(2, 1.2), (3, 4), (50, 70)])
def test_no_mean_is_wishart(dim, df):
    theirs = stats.wishart(df, covariance(dim))
    x = np.array([covariance(dim, seed) for seed in range(3)])
    found = noncentral_wishart(df, theirs.scale, np.zeros((dim, dim))).logpdf(x)
    assert_allclose(found, theirs.logpdf(np.moveaxis(x, 0, -1)), rtol=1e-12)


@pytest.mark.parametrize(("dim", "rank", "df"), [(3, 3, 2.5), (4, 2, 6), (60, 1, 80), (25, 3, 30)])
def test_the_density_as_it_is_written(dim, rank, df):
    """The density as the central one times a 0F1."""
    scale, x, mean = (
        covariance(dim),
        df * covariance(dim, 1),
        np.random.default_rng(0).normal(size=(rank, dim)),
    )
    solved = np.linalg.solve(scale, mean.T)
    expected = stats.wishart(df, scale).logpdf(x) - np.trace(mean @ solved) / 2
    expected += hm.log_hyp0f1(df / 2, solved.T @ x @ solved / 4)
    assert_allclose(noncentral_wishart(df, scale, mean.T @ mean).logpdf(x), expected, rtol=1e-11)


def test_the_density_reweights_central_draws():
    scale, product = covariance(3), np.array([[1, 0.5, 0], [0.5, 1, 0], [0, 0, 0.1]]) / 3
    x = stats.wishart(4, scale).rvs(20_000, random_state=0)
    central = noncentral_wishart(4, scale, np.zeros((3, 3)))
    weights = np.exp(noncentral_wishart(4, scale, product).logpdf(x) - central.logpdf(x))
    terms = weights[:, None, None] * x
    assert abs(weights.mean() - 1) < 4 * weights.std() / math.sqrt(len(x))
    assert (
        np.abs(terms.mean(axis=0) - 4 * scale - product) < 4 * terms.std(axis=0) / math.sqrt(len(x))
    ).all()


@pytest.mark.parametrize(("df", "rank"), [(3, 3), (4, 2), (6.5, 3), (2.2, 3), (2.7, 1), (2.7, 0)])
def test_draws_have_the_laplace_transform(df, rank):
    scale, mean = covariance(3), 1.5 * np.random.default_rng(0).normal(size=(rank, 3))
    x = noncentral_wishart(df, scale, mean.T @ mean).rvs(30_000, random_state=1)
    for seed in range(3):
        t = covariance(3, seed + 1) / 10 ** (2 - seed / 2)
        stretch = np.eye(3) + 2 * scale @ t
        expected = np.linalg.det(stretch) ** (-df / 2) * math.exp(
            -np.trace(t @ np.linalg.solve(stretch, mean.T @ mean))
        )
        terms = np.exp(-(x * t).sum(axis=(1, 2)))
        assert abs(terms.mean() - expected) < 4 * terms.std() / math.sqrt(len(x))


def test_points_outside_the_support():
    x = [-1, 0, np.inf, np.nan]
    assert_array_equal(noncentral_wishart(3, 1, 2).pdf(x), [0, 0, 0, np.nan])
    assert_allclose(noncentral_wishart(2, 1, 2).pdf(x), [0, math.exp(-1) / 2, 0, np.nan])
    assert_array_equal(noncentral_wishart(1, 1, 2).pdf(x), [0, np.inf, 0, np.nan])
    found = noncentral_wishart(5, np.eye(2), np.eye(2)).logpdf([[[1, 2], [2, 1]], np.ones((2, 2)), np.eye(2)])
    assert_array_equal(np.isfinite(found), [False, False, True])
    assert_array_equal(wishart_blocks(5, covariance(2), 1).pdf(x, 1), [0, 0, 0, np.nan])


@pytest.mark.parametrize(("df", "rho"), [(1.5, 0.3), (6, -0.9), (40, 0.999)])
def test_scalar_blocks_are_kibbles_bivariate_gamma(df, rho):
    first, second, rest = df * np.array([[0.8], [1.1]]), df * np.array([0.9, 1.0, 1.3]), 1 - rho**2
    z = abs(rho) * np.sqrt(first * second) / rest
    expected = (df / 2 - 1) * np.log(np.sqrt(first * second) / (2 * abs(rho))) - (first + second) / (2 * rest)
    expected += np.log(special.ive(df / 2 - 1, z)) + z - math.log(4 * rest) - math.lgamma(df / 2)
    assert_allclose(wishart_blocks(df, [[1, rho], [rho, 1]], 1).logpdf(first, second), expected, rtol=1e-11)


@pytest.mark.parametrize("split", [1, 3])
def test_unequal_blocks_have_a_wishart_marginal(split):
    scale, block = covariance(4), 5 * covariance(3, 1)
    law, kept = wishart_blocks(5.5, scale, split), slice(1, 4) if split == 1 else slice(0, 3)
    area = integrate.quad(
        lambda t: law.pdf(*(t, block)[:: 1 if split == 1 else -1]), 0, 200, epsabs=0, epsrel=1e-10
    )
    assert_allclose(area[0], stats.wishart(5.5, scale[kept, kept]).pdf(block), rtol=1e-9)


def test_the_order_of_the_blocks_does_not_matter():
    scale, first, second = covariance(5), 7 * covariance(2, 1), 7 * covariance(3, 2)
    swapped = wishart_blocks(7, np.roll(scale, 3, axis=(0, 1)), 3).logpdf(second, first)
    assert_allclose(wishart_blocks(7, scale, 2).logpdf(first, second), swapped, rtol=1e-12)


def test_uncorrelated_blocks_are_independent():
    scales, blocks = (covariance(2), covariance(3)), (covariance(2, 1), covariance(3, 1))
    expected = sum(stats.wishart(6, scale).logpdf(block) for scale, block in zip(scales, blocks, strict=True))
    assert_allclose(wishart_blocks(6, linalg.block_diag(*scales), 2).logpdf(*blocks), expected, rtol=1e-12)


def test_blocks_in_simulation():
    """Under the joint law, the ratio of the independent density to the joint one has the mean 1."""
    scale = np.eye(5) + 0.15
    law, apart = (
        wishart_blocks(6, scale, 2),
        wishart_blocks(6, linalg.block_diag(scale[:2, :2], scale[2:, 2:]), 2),
    )
    first, second = law.rvs(20_000, random_state=0)
    ratios = np.exp(apart.logpdf(first, second) - law.logpdf(first, second))
    assert abs(ratios.mean() - 1) < 4 * ratios.std() / math.sqrt(len(ratios))
    assert_allclose(second.mean(axis=0), 6 * scale[2:, 2:], atol=0.12)
    assert_allclose(np.cov(first[:, 0, 0], second[:, 0, 0])[0, 1], 12 * 0.15**2, atol=0.45)
    first, second = wishart_blocks(6, [[1, 0.8], [0.8, 1]], 1).rvs(20_000, random_state=0)
    assert_allclose(np.corrcoef(first.ravel(), second.ravel())[0, 1], 0.8**2, atol=0.02)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: noncentral_wishart(2, np.eye(3), np.eye(3)), "df must be greater than 2"),
        (lambda: noncentral_wishart([3, 4], 1, 1), "one number"),
        (lambda: noncentral_wishart(3, [1, -1], np.eye(2)), "positive definite"),
        (lambda: noncentral_wishart(3, np.eye(2), [1, -1]), "semidefinite"),
        (lambda: noncentral_wishart(3, np.eye(2), np.eye(3)), "shape of scale"),
        (lambda: noncentral_wishart(3, np.eye(2), np.eye(2)).pdf(np.eye(3)), "shape"),
        (lambda: noncentral_wishart(3, np.eye(2), np.eye(2)).pdf([[1, 0.5], [0, 1]]), "symmetric"),
        (lambda: wishart_blocks(3, np.eye(4), 2), "df must be greater than 3"),
        (lambda: wishart_blocks(5, np.eye(4), 4), "split"),
        (lambda: wishart_blocks(5, np.eye(4), 1.5), "split"),
        (lambda: wishart_blocks(5, np.eye(5), 2).pdf(np.eye(3), np.eye(2)), "first must have the shape"),
        (lambda: wishart_blocks(5, np.eye(2), 1).pdf([1, 2], [1, 2, 3]), "broadcast"),
    ],
)
def test_bad_input(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()


def log_0f1(c, x):
    """Poisson's integral, around its peak. It costs the same at any size."""
    s, power = 2 * mpmath.sqrt(x), c - 1.5
    peak = s / (power + mpmath.hypot(power, s))
    width = (1 - peak**2) / mpmath.sqrt(2 * power * (1 + peak**2))

    def exponent(t):
        return s * t + power * mpmath.log(1 - t * t)

    cuts = sorted({min(1, max(-1, peak + z * width)) for z in (-150, -40, -10, -3, 0, 3, 10, 40)})
    area = mpmath.quad(lambda t: mpmath.exp(exponent(t) - exponent(peak)), cuts, maxdegree=4)
    return (
        exponent(peak)
        + mpmath.log(area / mpmath.sqrt(mpmath.pi))
        + mpmath.loggamma(c)
        - mpmath.loggamma(c - 0.5)
    )


def log_central(df, scale, x):
    c, m = mpmath.mpf(df) / 2, x.rows
    log_gamma = sum(mpmath.loggamma(c - i / 2) + i / 2 * mpmath.log(mpmath.pi) for i in range(m))
    logs = (c - (m + 1) / 2) * mpmath.log(mpmath.det(x)) - c * mpmath.log(mpmath.det(2 * scale)) - log_gamma
    return logs - trace(scale**-1 * x) / 2


def trace(matrix):
    return sum(matrix[i, i] for i in range(matrix.rows))


def test_large_orders_by_scipy():
    assert_allclose(noncentral_wishart(500000, 1, 3e8).logpdf(3.005e8), -11.372148724474375, rtol=1e-12)
    found = noncentral_wishart(488535, 1, 23903361.2).logpdf(24377236.2)
    assert_allclose(found, math.log(stats.ncx2.pdf(24377236.2, 488535, 23903361.2)), rtol=1e-10)


@pytest.mark.parametrize("dim", [1, 3])
@pytest.mark.parametrize(
    ("df", "size"), [(9, 1e5), (9, 1e13), (1e5, 30), (1e6, 1e8), (1e10 / 7, 1e3), (1e13, 1e6), (1e18, 1e19)]
)
def test_any_df_and_any_mean_of_rank_one(dim, df, size):
    mean = np.array([1, -2, 0.5][:dim]) * 2.0 ** round(math.log2(size) / 2)
    law = noncentral_wishart(df, covariance(3)[:dim, :dim], np.outer(mean, mean))
    x = law.rvs(random_state=0)
    with mpmath.workdps(45):
        scale, point, mean = map(mpmath.matrix, (law.scale.tolist(), x.tolist(), mean.tolist()))
        solved = scale**-1 * mean
        expected = log_central(df, scale, point) - (mean.T * solved)[0] / 2
        expected += log_0f1(mpmath.mpf(df) / 2, (solved.T * point * solved)[0] / 4)
    assert_allclose(law.logpdf(x), float(expected), rtol=1e-10)


@pytest.mark.parametrize(("df", "product"), [(3e4, [4e4, 1e4]), (1e7, [1e5, 30]), (12, [3e4, 2])])
def test_a_large_mean_of_full_rank_by_the_series(df, product):
    law = noncentral_wishart(df, covariance(2), product)
    x = law.rvs(random_state=0)
    with mpmath.workdps(45):
        scale, point = mpmath.matrix(law.scale.tolist()), mpmath.matrix(x.tolist())
        omega = scale**-1 * mpmath.diag(product)
        values = [value.real / 4 for value in mpmath.eig(omega * scale**-1 * point, right=False)]
        expected = log_central(df, scale, point) - trace(omega) / 2
        expected += mpmath.log(hm.mp.hyppfq([], [df / 2], values, dps=22))
    assert_allclose(law.logpdf(x), float(expected), rtol=1e-11)


@pytest.mark.parametrize(("df", "rho"), [(1e6, 0.5), (1e11, 0.01), (3e5, 0.9999), (20, 1 - 1e-11)])
def test_blocks_at_any_df_and_correlation(df, rho):
    law = wishart_blocks(df, [[1, rho], [rho, 1]], 1)
    first, second = (block.item() for block in law.rvs(random_state=0))
    with mpmath.workdps(45):
        rest = mpmath.matrix([1 - mpmath.mpf(rho) ** 2])
        expected = sum(log_central(df, rest, mpmath.matrix([block])) for block in (first, second))
        expected += df / 2 * mpmath.log(rest[0])
        expected += log_0f1(mpmath.mpf(df) / 2, (rho / rest[0]) ** 2 * first * second / 4)
    assert_allclose(law.logpdf(first, second), float(expected), rtol=1e-10)


def test_many_large_values_and_the_limits():
    """Far from 0 the rows of Z are normal around their means, and the density has a limit that is normal too."""
    dim, size = 25, 1e14
    product = size * np.linspace(1, 3, dim)
    variances = np.add.outer(product, product)[np.triu_indices(dim)] * (1 + np.eye(dim)[np.triu_indices(dim)])
    found = noncentral_wishart(30, np.eye(dim), product).logpdf(np.diag(product))
    assert_allclose(found, -np.log(2 * np.pi * variances).sum() / 2, rtol=1e-12)
    law = noncentral_wishart(5, np.eye(3), [1e7, 300, 2])
    with hm.limits(work=1e4), pytest.warns(hm.AccuracyWarning, match="hm.limits"):
        law.logpdf(np.diag([1e7, 300, 5]))
    with hm.limits(work=1e4), pytest.warns(hm.AccuracyWarning, match="rounding"):
        noncentral_wishart(5, 1, 1e22).logpdf(1e22)


def test_draws_at_a_huge_mean_and_a_small_df():
    roots = np.sqrt(noncentral_wishart(0.5, 1, 1e22).rvs(2000, random_state=0).ravel())
    assert stats.kstest(roots - 1e11, stats.norm.cdf).pvalue > 1e-3
