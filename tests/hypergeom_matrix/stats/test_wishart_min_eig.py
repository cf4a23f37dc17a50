import mpmath
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, special, stats

import hypergeom_matrix as hm
from hypergeom_matrix.stats import wishart_max_eig, wishart_min_eig


@pytest.mark.parametrize("alpha", [1, 2])
@pytest.mark.parametrize("scales", [[2], [2] * 3, [1] * 300, [5, 1, 1, 1e-6], list(np.linspace(1, 2, 18))])
def test_the_exponential_case(alpha, scales):
    """With df = dim + α − 1 the density has no power of the determinant."""
    ours = wishart_min_eig(len(scales) + alpha - 1, scales, alpha)
    theirs = stats.expon(scale=alpha / np.reciprocal(scales, dtype=float).sum())
    x = theirs.mean() * np.array([0, 1e-40, 0.01, 1, 40, 1e4])
    for name in ("cdf", "sf", "pdf", "logsf", "logpdf"):
        assert_allclose(getattr(ours, name)(x), getattr(theirs, name)(x), rtol=1e-10, err_msg=name)
    with mpmath.workdps(80):  # an older scipy rounds a tiny logcdf to 0
        logcdf = [float(mpmath.log(1 - mpmath.exp(-t))) for t in x / theirs.mean()]
    assert_allclose(ours.logcdf(x), logcdf, rtol=1e-10)
    assert_allclose(ours.ppf([1e-9, 0.7]), theirs.ppf([1e-9, 0.7]), rtol=1e-10)


@pytest.mark.parametrize("m", [2, 5, 40])
def test_a_square_real_matrix(m):
    """The density is a multiple of x^(−1/2) exp(−mx/2) U((m − 1)/2, −1/2, x/2), which tends to U's value at 0."""
    x = np.geomspace(1e-8, 30, 14) / m
    shape = (
        np.array([float(mpmath.hyperu((m - 1) / 2, -0.5, t / 2)) for t in x])
        * np.exp(-m * x / 2)
        / np.sqrt(x)
    )
    constant = m / 2 ** (m - 0.5) * special.gamma(m) / special.gamma(m / 2)
    assert_allclose(wishart_min_eig(m, np.eye(m)).pdf(x), constant * shape, rtol=1e-10)


@pytest.mark.parametrize(
    ("alpha", "df", "scales"), [(2, 2.4, [1, 1]), (2, 9, [1, 0.3]), (1, 2.4, [1, 0.3]), (1, 6, [2, 2])]
)
@pytest.mark.parametrize("x", [1e-9, 0.7, 60])
def test_two_dimensions_by_quadrature(alpha, df, scales, x):
    mean, half_gap = (1 / scales[0] + 1 / scales[1]) / 2 / alpha, (1 / scales[1] - 1 / scales[0]) / 2 / alpha

    def joint(t, s):
        z = half_gap * (t - s)
        angular = special.i0e(z) if alpha == 2 else special.exprel(-2 * z)
        return (
            (t * s) ** ((df - 1) / alpha - 1) * (t - s) ** (2 / alpha) * np.exp(z - mean * (t + s)) * angular
        )

    def density(s):
        return integrate.quad(joint, s, s + 150, (s,), epsabs=0, epsrel=1e-12, points=[s + 1e-4, s + 1])[0]

    law = wishart_min_eig(df, scales, alpha)
    assert_allclose(law.pdf(x) / law.pdf(1), density(x) / density(1), rtol=1e-9)
    assert_allclose(law.sf(x) + law.cdf(x), 1, rtol=1e-12)
    step = 1e-5 * min(x, 1)
    tail = law.cdf if x < 1 else law.sf
    assert_allclose(abs(tail(x + step) - tail(x - step)) / (2 * step), law.pdf(x), rtol=1e-6)


@pytest.mark.parametrize(("alpha", "df"), [(2, 11), (1, 7.3), (1, 40)])
def test_nearly_equal_scales_take_another_method_to_the_same_law(alpha, df):
    equal, near = (wishart_min_eig(df, 1 + gap * np.array([-1, 0, 0, 1]), alpha) for gap in (0, 1e-8))
    x = np.append(equal.ppf([1e-25, 0.5]), equal.isf(1e-25))
    for name in ("cdf", "sf", "pdf"):
        assert_allclose(getattr(near, name)(x), getattr(equal, name)(x), rtol=1e-10)


@pytest.mark.parametrize(("df", "scales"), [(6.5, [1] * 6), (60, [2] * 20), (8, [4, 2, 1, 1, 0.1])])
def test_simulation(df, scales):
    law, q = wishart_min_eig(df, scales), np.array([0.05, 0.5, 0.9])
    roots = np.linalg.eigvalsh(stats.wishart(df, scales).rvs(1500, np.random.default_rng(0)))[:, 0]
    assert (np.abs(law.cdf(np.quantile(roots, q)) - q) < 4 * np.sqrt(q * (1 - q) / len(roots))).all()
    assert stats.ks_2samp(roots, law.rvs(1500, random_state=1)).pvalue > 1e-3


def test_one_dimension_has_one_root():
    x = np.linspace(0, 30, 20)
    assert_allclose(wishart_min_eig(4.5, 2).sf(x), wishart_max_eig(4.5, 2).sf(x), rtol=1e-12)


def test_collinear_variables():
    """The law depends on the trace of the inverse, which rounding in the eigenvalues would spoil."""
    scale = np.array([[1e12 + 1, 1e12], [1e12, 1e12 + 1]])
    assert_allclose(wishart_min_eig(3, scale).logsf(1), -(1 + 1 / (2e12 + 1)) / 2, rtol=1e-14)
    with hm.limits(work=10), pytest.warns(hm.AccuracyWarning, match="eigenvalues of scale"):
        wishart_min_eig(3, scale)


@pytest.mark.parametrize(
    ("df", "scales", "cause"),
    [(4, [1, 2], "odd whole number"), (3.5, [1, 2], "odd whole number"), (2, [1, 1, 1], "greater than 2")],
)
def test_refusals(df, scales, cause):
    with pytest.raises(ValueError, match=cause):
        wishart_min_eig(df, scales)
