import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from statsmodels.multivariate.manova import MANOVA

from hypergeom_matrix.stats import roy_root, roy_test

H, E = np.array([[8.0, 3], [3, 2]]), np.array([[20.0, 5], [5, 30]])


@pytest.mark.parametrize("group_count", [2, 4])
def test_from_statsmodels(group_count):
    table = pd.DataFrame(np.random.default_rng(0).normal(size=(40, 3)), columns=["x", "y", "z"])
    table["group"] = np.arange(40) % group_count
    table["x"] += 0.5 * table["group"]
    term = MANOVA.from_formula("x + y + z ~ C(group)", table).mv_test().results["C(group)"]
    f, bound = term["stat"].loc["Roy's greatest root", ["Value", "Pr > F"]]
    statistic, pvalue = roy_test(term["H"], term["E"], len(term["contrast_L"]), 40 - group_count)
    assert_allclose(statistic, f / (1 + f), rtol=1e-10)
    if group_count == 2:  # with one root the F law is exact
        assert_allclose(pvalue, bound, rtol=1e-9)
    else:
        assert_allclose(pvalue, roy_root(3, 3, 36).sf(statistic), rtol=1e-10)
        assert pvalue > bound


def test_p_values_are_uniform_under_the_null():
    rng, scale = np.random.default_rng(1), np.array([[2, 1, 0], [1, 2, 1], [0, 1, 5.0]])
    result = roy_test(stats.wishart(4, scale).rvs(500, rng), stats.wishart(11, scale).rvs(500, rng), 4, 11)
    assert stats.kstest(result.pvalue, "uniform").pvalue > 1e-3


@pytest.mark.parametrize("f", [0, 1e-30, 2, 1e25])
def test_one_variable_is_an_f_test(f):
    assert_allclose(roy_test(3 * f, 3, 4, 9).pvalue, stats.f(4, 9).sf(f * 9 / 4), rtol=1e-10)


def test_collinear_variables_in_any_units():
    mixing = np.array([[2.0**20, 2.0**20], [2.0**20, 2.0**20 + 1]]) * [2.0**-200, 1]  # which rounds nothing
    assert_allclose(
        roy_test(mixing.T @ H @ mixing, mixing.T @ E @ mixing, 2, 27), roy_test(H, E, 2, 27), rtol=1e-13
    )


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ((E, H, 1, 27), "swapped"),
        ((H, np.ones((2, 2)), 2, 27), "error must be positive definite"),
        ((1e300 * H, 1e-300 * E, 2, 27), "range of a double"),
        ((-H, E, 2, 27), "semidefinite"),
        ((H, np.eye(3), 2, 27), "one order"),
        ((H, E, 2, 1), "df_error"),
        ((H, [[1, 2], [0, 1]], 2, 27), "symmetric"),
    ],
)
def test_bad_input(arguments, cause):
    with pytest.raises(ValueError, match=cause):
        roy_test(*arguments)


def test_no_effect_at_all():
    assert roy_test(0, 1, 0.01, 5) == (0, 1)
