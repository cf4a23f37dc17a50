import math

import mpmath
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, special, stats

import hypergeom_matrix as hm
from hypergeom_matrix.stats import wishart_max_eig


@pytest.mark.parametrize(("x", "expected"), [(0.25, 0.01020802), (4.316, 0.9499793)])
def test_published_values(x, expected):
    """OpenXM, src/hgm/mh/src/Testdata/tmp-data2-out.txt, whose ODE solver gives about four digits."""
    assert_allclose(wishart_max_eig(3, np.diag([0.5, 0.25])).cdf(x), expected, rtol=5e-4)


@pytest.mark.parametrize("df", [0.01, 1, 2.5, 40, 3000])
@pytest.mark.parametrize("scale", [3, [3], [[3]]])
def test_one_dimension_is_chi_squared(df, scale):
    ours, theirs = wishart_max_eig(df, scale), stats.chi2(df, scale=3)
    q = np.array([0.1, 0.5, 0.9, 1 - 1e-9])
    x = theirs.ppf(q)
    for name in ("cdf", "sf", "pdf", "logcdf", "logsf", "logpdf"):
        assert_allclose(getattr(ours, name)(x), getattr(theirs, name)(x), rtol=1e-10, err_msg=name)
    assert_allclose(ours.ppf(q), x, rtol=1e-10)


def test_one_dimension_beyond_the_range_of_a_double():
    law = wishart_max_eig(500, 1)
    lower, upper = (
        float(mpmath.log(mpmath.gammainc(250, *ends, regularized=True))) for ends in [(0, 0.5), (5000,)]
    )
    assert_allclose([law.logcdf(1), law.logsf(10_000)], [lower, upper], rtol=1e-13)


@pytest.mark.parametrize(
    "scales", [[1, 0.5], [1, 0.999, 0.2], [2, 1e-3, 1e-9], [1, 0.3, 2e-4, 1e-4], list(np.linspace(1, 2, 12))]
)
@pytest.mark.parametrize("x", [1e-12, 1e-2, 3, 30, 70, 150, 2000, 1e9])
def test_one_degree_of_freedom_is_a_sum_of_exponentials(scales, x):
    """With every scale taken twice, the root is Σ σ_i χ²_2."""
    with mpmath.workdps(300):
        sigma = [mpmath.mpf(s) for s in scales]
        terms = [mpmath.fprod(s / (s - t) for t in sigma if t != s) * mpmath.exp(-x / (2 * s)) for s in sigma]
        sf, pdf = mpmath.fsum(terms), mpmath.fsum(t / (2 * s) for t, s in zip(terms, sigma, strict=True))
        expected = [float(v) for v in (sf, mpmath.log(sf), mpmath.log1p(-sf), 1 - sf, pdf)]
    law = wishart_max_eig(1, np.repeat(scales, 2))
    assert_allclose([law.sf(x), law.logsf(x), law.logcdf(x), law.cdf(x), law.pdf(x)], expected, rtol=1e-10)


def _log_density_of_two(df, scales, x):
    """Integrates the smaller root out of the joint density, with t = x v²."""
    total, difference = (1 / scales[0] + 1 / scales[1]) / 4, abs(1 / scales[0] - 1 / scales[1]) / 4

    def joint(v):
        t = x * v * v
        return (
            2
            * v ** (df - 2)
            * (x - t)
            * np.exp(-(total + difference) * t)
            * special.i0e(difference * (x - t))
        )

    area = integrate.quad(joint, 0, 1, epsabs=0, epsrel=1e-12, points=[min(0.5, x**-0.5)])[0]
    constant = math.log(math.pi) - df * math.log(2) - special.multigammaln(df / 2, 2)
    constant -= df / 2 * math.log(np.prod(scales))
    return constant + (df - 2) * math.log(x) - (total - difference) * x + math.log(area)


@pytest.mark.parametrize(("df", "scales"), [(2, [1, 1]), (2.5, [1, 0.4]), (9, [1, 0.9]), (7, [1, 1])])
@pytest.mark.parametrize("x", [0.5, 12, 62, 90, 900])
def test_two_dimensions_by_quadrature(df, scales, x):
    law, at_x = wishart_max_eig(df, scales), _log_density_of_two(df, scales, x)
    beyond = integrate.quad(
        lambda t: math.exp(_log_density_of_two(df, scales, t) - at_x), x, x + 150, epsabs=0, epsrel=1e-11
    )[0]
    assert_allclose([law.pdf(x), law.sf(x)], math.exp(at_x) * np.array([1, beyond]), rtol=2e-10)


@pytest.mark.parametrize(
    ("df", "scales"),
    [(2, [3, 1, 1, 0.5, 0.2]), (3, [1] * 8), (3.3, [2, 1, 1e-6, 1e-7]), (60, [4] + [1] * 49)],
)
def test_simulation(df, scales):
    law, rng = wishart_max_eig(df, scales), np.random.default_rng(1)
    if df == int(df):
        roots = (
            np.linalg.norm(rng.normal(size=(1500, df, len(scales))) * np.sqrt(scales), 2, axis=(1, 2)) ** 2
        )
    else:
        roots = np.linalg.eigvalsh(stats.wishart(df, scales).rvs(1500, rng))[:, -1]
    q = np.array([0.1, 0.5, 0.95])
    assert (np.abs(law.cdf(np.quantile(roots, q)) - q) < 4 * np.sqrt(q * (1 - q) / len(roots))).all()
    assert stats.ks_2samp(roots, law.rvs(1500, random_state=2)).pvalue > 1e-3


def test_a_rotated_scale_keeps_its_ties():
    spectrum = np.array([6.0] + [1.0] * 39)
    axes = stats.ortho_group.rvs(40, random_state=0)
    rotated = wishart_max_eig(45, (axes * spectrum) @ axes.T)
    assert_allclose(rotated.sf(350), wishart_max_eig(45, spectrum).sf(350), rtol=1e-10)


def test_variables_in_very_different_units():
    """Near 0 the cdf is its leading term, which holds the determinant of the scale."""
    correlation, units = np.array([[1, 0.5, 0.3], [0.5, 1, 0.4], [0.3, 0.4, 1]]), np.array([1e-7, 1, 1e7])
    law, x = wishart_max_eig(5, correlation * np.outer(units, units)), 1e-30
    expected = special.multigammaln(2, 3) - special.multigammaln(4.5, 3)
    expected += 2.5 * math.log((x / 2) ** 3 / np.linalg.det(correlation))
    assert_allclose(law.logcdf(x), expected, rtol=1e-13)


def test_huge_arguments():
    law = wishart_max_eig(12, np.linspace(0.1, 1, 10))
    x = np.array([1e20, 1e300, np.finfo(float).max])
    assert (law.sf(x) == 0).all() and (law.cdf(x) == 1).all() and (law.pdf(x) == 0).all()
    assert_allclose(law.logsf(x), -x / 2, rtol=1e-15)


def test_many_distinct_eigenvalues():
    law = wishart_max_eig(30, np.linspace(0.5, 1, 22))
    x = law.ppf(0.3)
    assert abs((law.rvs(5000, 0) < x).mean() - 0.3) < 4 * math.sqrt(0.21 / 5000)
    assert_allclose(law.pdf(x), np.diff(law.cdf([x - 1e-3, x + 1e-3])) / 2e-3, rtol=1e-7)


def test_what_is_out_of_reach_says_so():
    law = wishart_max_eig(50, np.linspace(0.5, 1, 40))
    with hm.limits(work=1e8):
        with pytest.warns(hm.AccuracyWarning, match="upper tail") as caught:
            p_value = law.sf(150)
        with pytest.raises(hm.ConvergenceError, match="limits"):
            law.cdf(100)
    assert len(caught) == 1 and caught[0].filename == __file__
    assert abs(p_value - (law.rvs(5000, 0) > 150).mean()) < 4 * math.sqrt(p_value / 5000)
    assert (
        wishart_max_eig(50, np.full(40, 0.75)).sf(300) < law.sf(300) < wishart_max_eig(50, np.eye(40)).sf(300)
    )


@pytest.mark.parametrize(
    ("df", "scale", "cause"),
    [
        (0, 1, "df must be"),
        (1.5, np.eye(3), "positive integer, or greater than 2"),
        (np.nan, 1, "df must be finite"),
        (3, [1, 0], "positive definite"),
        (3, [[1, 2], [2, 1]], "positive definite"),
        (3, [[1, 0.5], [0, 1]], "symmetric"),
        (3, np.ones((2, 3)), "square"),
        (3, [], "empty"),
        (3, 1j, "real"),
        ([3, 4, 5], np.ones((2, 1, 1)), "broadcast"),
    ],
)
def test_bad_parameters(df, scale, cause):
    with pytest.raises(ValueError, match=cause):
        wishart_max_eig(df, scale)


@pytest.mark.parametrize(("scale", "x"), [([1, 1, 1, 1], 316), ([1, 1 - 1e-8, 1 - 2e-8, 1 - 3e-8], 500)])
def test_logsf_is_minus_the_cdf_far_in_the_lower_tail(scale, x):
    law = wishart_max_eig(750, scale)
    assert_allclose(law.logsf(x), -law.cdf(x), rtol=1e-10)
    assert 0 < law.cdf(x) < 1e-50
