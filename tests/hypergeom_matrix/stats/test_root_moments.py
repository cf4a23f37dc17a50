import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from hypergeom_matrix import ConvergenceError
from hypergeom_matrix.stats import roy_root, wishart_max_eig, wishart_min_eig


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        (wishart_max_eig([0.01, 3, 1e6], 1e-100), stats.chi2([0.01, 3, 1e6], scale=1e-100)),
        (wishart_min_eig(30, np.eye(30), alpha=1), stats.expon(scale=1 / 30)),
        (roy_root(1, [0.1, 4, 1e9], [0.2, 1e8, 3]), stats.beta([0.05, 2, 5e8], [0.1, 5e7, 1.5])),
        (roy_root(6, 9, 7), stats.beta(27, 1)),  # a flat weight
    ],
)
def test_laws_that_scipy_has(ours, theirs):
    with np.errstate(all="raise"):
        found = [ours.mean(), ours.var()]
    assert_allclose(found, theirs.stats(), rtol=1e-10)


@pytest.mark.parametrize("alpha", [1, 2])
def test_one_degree_of_freedom_gives_the_trace(alpha):
    scales = np.array([3, 1, 0.5])
    assert_allclose(wishart_max_eig(1, scales, alpha).var(), alpha * scales @ scales, rtol=1e-10)


@pytest.mark.parametrize(("alpha", "df", "scales"), [(2, 5, [1, 0.4]), (2, 2.5, [2, 2]), (1, 3.3, [1, 0.1])])
def test_two_roots_add_up_to_the_trace(alpha, df, scales):
    total = wishart_max_eig(df, scales, alpha).mean() + wishart_min_eig(df, scales, alpha).mean()
    assert_allclose(total, df * sum(scales), rtol=1e-10)


def test_simulation():
    law = roy_root(2, 3, 60, [2, 1])
    draws = law.rvs(100_000, random_state=0)
    assert abs(law.mean() - draws.mean()) < 4 * stats.sem(draws)


def test_shapes():
    assert isinstance(wishart_max_eig(3, 1).mean(), float)
    assert wishart_max_eig(np.empty((0, 2)), 1).var().shape == (0, 2)


def test_scales_at_the_ends_of_the_range():
    assert_allclose(wishart_max_eig(2, 1e-300).pdf(0), 5e299, rtol=1e-10)
    assert_allclose(wishart_max_eig(5, 1e307).mean(), 5e307, rtol=1e-10)
    for call in (
        wishart_max_eig(50, 1e307).mean,
        wishart_max_eig(5, 1e200).var,
        lambda: wishart_max_eig(50, 1e307).ppf(0.5),
    ):
        with pytest.warns(RuntimeWarning, match="overflow"):
            assert call() == np.inf
    with pytest.raises(ConvergenceError, match="ratios of the scales"):
        wishart_min_eig(5, [1e200, 1e-200]).mean()
