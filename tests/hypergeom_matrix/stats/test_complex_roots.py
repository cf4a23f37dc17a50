import mpmath
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import special, stats

import hypergeom_matrix as hm
from hypergeom_matrix.stats import roy_root, wishart_max_eig, wishart_min_eig


def scatter(df, scales, rng, count=2000):
    z = rng.normal(size=(count, df, len(scales), 2)) @ [1, 1j] * np.sqrt(np.divide(scales, 2))
    return z.conj().swapaxes(1, 2) @ z


@pytest.mark.parametrize("scales", [[1, 0.5], [2, 1e-3, 1e-9], list(np.linspace(1, 2, 25))])
@pytest.mark.parametrize("x", [1e-6, 3, 70, 2000, 1e9])
def test_one_degree_of_freedom_is_a_sum_of_exponentials(scales, x):
    with mpmath.workdps(300):
        sigma = [mpmath.mpf(s) for s in scales]
        terms = [mpmath.fprod(s / (s - t) for t in sigma if t != s) * mpmath.exp(-x / s) for s in sigma]
        sf, pdf = mpmath.fsum(terms), mpmath.fsum(t / s for t, s in zip(terms, sigma, strict=True))
        expected = [float(v) for v in (sf, mpmath.log(sf), 1 - sf, mpmath.log(pdf))]
    law = wishart_max_eig(1, scales, alpha=1)
    assert_allclose([law.sf(x), law.logsf(x), law.cdf(x), law.logpdf(x)], expected, rtol=1e-10)


@pytest.mark.parametrize("df_error", [None, 9.5])
@pytest.mark.parametrize(
    ("df", "scales"),
    [(6.5, [2, 2, 2, 2]), (4, [3, 1, 0.4]), (2, [3, 3, 1, 1, 1]), (5.2, [1, 1, 0.5]), (2, [1] * 5)],
)
def test_against_the_series(df, df_error, scales):
    m, scales = len(scales), np.array(scales, float)

    def cdf(x):
        logs = special.gammaln(m - np.arange(m)).sum() - special.gammaln(df + m - np.arange(m)).sum()
        if df_error is None:
            y = x / scales
            logs += hm.log_hyp1f1(m, df + m, y, alpha=1, method="recurrence") - y.sum()
        else:
            y = x / (x + scales * (1 - x))
            logs += (
                special.gammaln(df + df_error - np.arange(m)).sum()
                - special.gammaln(df_error - np.arange(m)).sum()
            )
            logs += hm.log_hyp2f1(m, df + df_error, df + m, y, alpha=1, method="recurrence")
            logs += df_error * np.log1p(-y).sum()
        return np.exp(logs + df * np.log(y).sum())

    law = wishart_max_eig(df, scales, 1) if df_error is None else roy_root(m, df, df_error, scales, 1)
    for q, x in zip([1e-20, 0.4, 0.9], law.ppf([1e-20, 0.4, 0.9]), strict=True):
        assert_allclose([cdf(x), law.cdf(x), 1 - law.sf(x) if q > 0.1 else q], q, rtol=1e-10)
        assert_allclose(law.pdf(x), (cdf(x * (1 + 1e-5)) - cdf(x * (1 - 1e-5))) / (2e-5 * x), rtol=1e-5)


def test_a_flat_weight_gives_a_power():
    x = np.append(np.linspace(0.01, 0.9999, 20), 1 - 1e-14)
    law = roy_root(5, 7.5, 5, alpha=1)
    assert_allclose(law.logcdf(x), 37.5 * np.log(x), rtol=1e-10)
    assert_allclose(law.pdf([*x, 1]), 37.5 * np.append(x, 1) ** 36.5, rtol=1e-10)


@pytest.mark.parametrize("scales", [[1] * 4, [3, 1, 1, 0.2], list(np.geomspace(0.01, 1, 20))])
def test_simulation(scales):
    rng, m, q = np.random.default_rng(0), len(scales), np.array([0.1, 0.5, 0.95])
    h, e = scatter(3, scales, rng, 1000), scatter(m + 2, scales, rng, 1000)
    null = scatter(m + 4, [1] * m, rng, 1000)
    for law, roots in [
        (wishart_max_eig(3, scales, alpha=1), np.linalg.eigvalsh(h)[:, -1]),
        (wishart_min_eig(m + 2, scales, alpha=1), np.linalg.eigvalsh(e)[:, 0]),
        (
            roy_root(m, 3, m + 4, scales, alpha=1),
            np.linalg.eigvals(np.linalg.solve(h + null, h)).real.max(axis=1),
        ),
    ]:
        assert (np.abs(law.cdf(np.quantile(roots, q)) - q) < 4 * np.sqrt(q * (1 - q) / len(roots))).all()
        assert stats.ks_2samp(roots, law.rvs(1000, random_state=1)).pvalue > 1e-3


def test_the_scale_may_be_hermitian():
    scale = np.array([[2, 1j], [-1j, 2]])
    assert_allclose(
        wishart_max_eig(3, scale, alpha=1).sf(9), wishart_max_eig(3, [1, 3], alpha=1).sf(9), rtol=1e-13
    )
    assert_allclose(
        roy_root(2, 3, 8, scale, alpha=1).sf(0.5), roy_root(2, 3, 8, [1, 3], alpha=1).sf(0.5), rtol=1e-13
    )
    with pytest.raises(ValueError, match="real"):
        wishart_max_eig(3, scale)


@pytest.mark.parametrize("alpha", [0.5, 4, "1", [1, 2]])
def test_other_alphas_are_refused(alpha):
    for make in (wishart_max_eig, wishart_min_eig, lambda df, _, alpha: roy_root(2, df, 9, alpha=alpha)):
        with pytest.raises(ValueError, match="alpha"):
            make(3, 1, alpha)
