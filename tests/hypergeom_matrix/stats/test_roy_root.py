import mpmath
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import hypergeom_matrix as hm
from hypergeom_matrix.stats import roy_root


def test_published_value_with_unequal_covariances():
    """OpenXM, src/hgm/mh/src/Testdata/tt-2016-02-04-4-out.txt, at f = 4.001; right to about four digits."""
    assert_allclose(roy_root(3, 5, 10, [1, 2, 4]).cdf(4.001 / 5.001), 0.574655, rtol=5e-4)


def test_published_null_values():
    """The vignette of the R package rootWishartHD, for s = 10, m = 1.5 and n = 2.5; right to about four digits."""
    assert_allclose(roy_root(10, 14, 16).cdf([0.5, 0.9]), [1.208198e-13, 0.2832402], rtol=5e-4)


@pytest.mark.parametrize(
    ("dim", "df_hypothesis", "df_error"), [(1, 3, 8), (1, 0.3, 0.6), (1, 4, 9000), (6, 1, 20), (60, 1, 59.5)]
)
def test_one_root_is_a_beta_variable(dim, df_hypothesis, df_error):
    ours = roy_root(dim, df_hypothesis, df_error)
    theirs = stats.beta(dim * df_hypothesis / 2, (df_error - dim + 1) / 2)
    x = theirs.ppf([1e-6, 0.2, 0.5, 0.9])
    for name in ("cdf", "sf", "pdf", "logcdf", "logpdf"):
        assert_allclose(getattr(ours, name)(x), getattr(theirs, name)(x), rtol=1e-10, err_msg=name)
    assert_allclose(ours.logsf(x), np.log1p(-theirs.cdf(x)), rtol=1e-10)  # scipy 1.11 rounds its own near 0
    assert_allclose(ours.ppf(theirs.cdf(x)), x, rtol=1e-10)


@pytest.mark.parametrize(("dim", "df_hypothesis"), [(2, 1.25), (5, 3), (7, 3000), (50, 60.5)])
def test_a_flat_weight_gives_a_power(dim, df_hypothesis):
    """With df_error = dim + 1 the joint density is homogeneous in the roots."""
    law, power = roy_root(dim, df_hypothesis, dim + 1), dim * df_hypothesis / 2
    x = np.array([1e-100, 0.01, 0.7, 0.9999, 1 - 1e-12, 1 - 2e-16])
    assert_allclose(law.logcdf(x), power * np.log(x), rtol=1e-10)
    assert_allclose(law.sf(x), -np.expm1(power * np.log(x)), rtol=1e-10)
    assert_allclose(law.logpdf(x), np.log(power) + (power - 1) * np.log(x), rtol=1e-10)
    assert_allclose(law.pdf(1), power, rtol=1e-10)


@pytest.mark.parametrize(("ratios", "df_error"), [([1, 3], 3.5), ([0.01, 1, 50], 12), ([1, 2], 4000)])
@pytest.mark.parametrize("x", [1e-9, 0.002, 0.04, 0.6, 0.999, 1 - 1e-12])
def test_one_degree_of_freedom_with_unequal_covariances(ratios, df_error, x):
    """With every ratio taken twice, θ / (1 − θ) is Σ β_i χ²_2 over an independent χ²."""
    dim = 2 * len(ratios)
    with mpmath.workdps(100):
        beta, t, q = [mpmath.mpf(r) for r in ratios], mpmath.mpf(x), mpmath.mpf(df_error - dim + 1) / 2
        f = t / (1 - t)
        terms = [mpmath.fprod(b / (b - c) for c in beta if c != b) * (1 + f / b) ** -q for b in beta]
        pdf = mpmath.fsum(term * q / (b + f) for term, b in zip(terms, beta, strict=True)) / (1 - t) ** 2
        sf = mpmath.fsum(terms)
        expected = [float(v) for v in (sf, mpmath.log(sf), 1 - sf, mpmath.log1p(-sf), pdf)]
    law = roy_root(dim, 1, df_error, np.repeat(ratios, 2))
    assert_allclose([law.sf(x), law.logsf(x), law.cdf(x), law.logcdf(x), law.pdf(x)], expected, rtol=1e-10)


@pytest.mark.parametrize(
    ("dim", "df_hypothesis", "df_error", "ratios"),
    [(4, 2, 27, 1), (5, 2, 300, [9, 2, 1, 1, 0.3]), (3, 6, 3, [1, 2, 4]), (3, 4, 10, 2.5), (20, 25, 40, 1)],
)
def test_simulation(dim, df_hypothesis, df_error, ratios):
    rng, law = np.random.default_rng(3), roy_root(dim, df_hypothesis, df_error, ratios)
    z = rng.normal(size=(2000, df_hypothesis, dim)) * np.sqrt(ratios)
    h, e = z.swapaxes(1, 2) @ z, stats.wishart(df_error, np.eye(dim)).rvs(2000, rng)
    roots = np.linalg.eigvals(np.linalg.solve(h + e, h)).real.max(axis=1)
    q = np.array([0.1, 0.5, 0.95])
    assert (np.abs(law.cdf(np.quantile(roots, q)) - q) < 4 * np.sqrt(q * (1 - q) / len(roots))).all()
    assert stats.ks_2samp(roots, law.rvs(2000, random_state=4)).pvalue > 1e-3


def test_a_tiny_root_with_tiny_degrees_of_freedom():
    """1 − θ keeps only two digits of θ, on which this tail depends."""
    expected = 1 - mpmath.betainc(0.015, 1000, 0, 7e-15, regularized=True)
    assert_allclose(roy_root(1, 0.03, 2000).sf(7e-15), float(expected), rtol=1e-11)


def test_many_error_degrees_of_freedom_give_the_wishart_root():
    x = np.array([3.0, 12.0, 70.0])
    assert_allclose(
        roy_root(4, 3, 1e12).sf(x / 1e12), hm.stats.wishart_max_eig(3, np.eye(4)).sf(x), rtol=1e-8
    )


def test_the_ratio_may_be_a_matrix():
    error, hypothesis = np.array([[2, 1], [1, 1.0]]), np.array([[3, -1], [-1, 2.0]])
    roots = np.roots([1, -9, 5])  # the trace and the determinant
    expected = roy_root(2, 3, 9, roots).cdf(0.7)
    assert_allclose(roy_root(2, 3, 9, np.linalg.solve(error, hypothesis)).cdf(0.7), expected, rtol=1e-12)


def test_an_ill_conditioned_ratio_keeps_its_small_eigenvalue():
    ratio = np.array([[3, 7], [2, 5]]) @ np.diag([1, 2.0**-40]) @ np.array([[5, -7], [-2, 3]])  # all exact
    assert_allclose(
        roy_root(2, 3, 9, ratio).cdf(1e-14), roy_root(2, 3, 9, [1, 2.0**-40]).cdf(1e-14), rtol=1e-12
    )


@pytest.mark.parametrize(
    ("parameters", "cause"),
    [
        ((0, 2, 9), "dim must be a positive integer"),
        ((2.5, 2, 9), "dim must be a positive integer"),
        ((4, 0, 9), "df_hypothesis"),
        ((4, 2.5, 9), "df_hypothesis"),
        ((4, 2, 3), "df_error must be greater than 3"),
        ((4, 2, np.inf), "df_error must be finite"),
        ((3, 2, 9, [1, 2]), "3 eigenvalues"),
        ((2, 2, 9, [1, 0]), "positive"),
        ((2, 2, 9, [[1, 1], [-1, 1]]), "real eigenvalues"),
    ],
)
def test_bad_parameters(parameters, cause):
    with pytest.raises(ValueError, match=cause):
        roy_root(*parameters)


@pytest.mark.parametrize("ratio", [1e-300, 1, 1e8, 1e20, 1e300])
@pytest.mark.parametrize("df", [5, 1e8])
def test_a_finite_density_at_an_end(ratio, df):
    """In one dimension θ/(1 − θ) is the ratio times that of two χ²."""
    assert_allclose(roy_root(1, df, 2, ratio).logpdf(1), np.log(df / 2) + np.log(ratio), rtol=0, atol=1e-10)
    assert_allclose(roy_root(1, 2, df, ratio).logpdf(0), np.log(df / 2) - np.log(ratio), rtol=0, atol=1e-10)


def test_draws_with_so_few_degrees_of_freedom_that_both_squares_underflow():
    share = np.mean(roy_root(1, 0.002, 0.004, 7).rvs(20_000, random_state=0) > 0.5)
    assert abs(share - stats.beta(0.001, 0.002).sf(1 / 8)) < 0.012
