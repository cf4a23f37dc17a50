"""The methods for a largest root, held against each other within the errors that they claim."""

import mpmath
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import linalg, stats

import hypergeom_matrix as hm
from hypergeom_matrix._numbers.limits import Budget, limits
from hypergeom_matrix.stats import roy_root, wishart_max_eig
from hypergeom_matrix.stats._roots import deflation, isotropic, ladder, series, tail
from hypergeom_matrix.stats._roots.law import Law
from hypergeom_matrix.stats._roots.logs import CDF, ERROR, PDF, SF, VALUE, Goal
from hypergeom_matrix.stats._roots.quantile import centre, solve

pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")  # the public methods silence numpy


def evaluate(law, x, goal):
    return ladder.evaluate([law], np.zeros(len(x), int), x, goal)


def by_series(law, x):
    with limits(work=1e11):  # far tails, which the series is never left to do alone
        return series.evaluate(law, x, Goal(PDF, False, 1e-13), Budget())


def assert_agree(first, second, claimed):
    """`claimed` keeps the comparison from being empty."""
    error = first[..., ERROR, :] + second[..., ERROR, :]
    difference = np.abs(first[..., VALUE, :] - second[..., VALUE, :])
    assert (difference <= error + 1e-15 * np.maximum(1, np.abs(first[..., VALUE, :]))).all()
    assert (error < claimed).all()


def quantile(law, column, q):
    return float(solve([law], np.zeros(1, int), column, np.array([q]))[0][0])


def assert_tail_agrees(law, q):
    """The formula is as good as q everywhere, but it claims that only where it is proved."""
    x = quantile(law, SF, q)
    found, exact = tail.evaluate(law, x, 1e-12, Budget()), by_series(law, x)
    assert_agree(found, exact, max(40 * q, 5e-11 if law.b is None and law.a % 0.5 == 0 else 1e-7))
    assert np.abs(found - exact)[VALUE].max() < max(3 * q, 2e-11)


def random_isotropic(seed):
    rng = np.random.default_rng(seed)
    dim = int(rng.integers(2, 10))
    a, b = (dim - 1) / 2 + 10 ** rng.uniform([-2, 0], 2.5)
    return Law.of(float(a), float(b) if seed % 2 else None, [rng.uniform(0.2, 5)] * dim)


@pytest.mark.parametrize("law", [*map(random_isotropic, range(10)), Law.of(30, 50, [1] * 50)])
@pytest.mark.parametrize(("column", "q"), [(CDF, 1e-30), (SF, 0.3), (SF, 1e-9)])
def test_recurrence_and_series(law, column, q):
    x = quantile(law, column, q)
    assert_agree(isotropic.in_balls(law, x, 1024, Budget()), by_series(law, x), 1e-11)


@pytest.mark.parametrize("alpha", [1, 2])
@pytest.mark.parametrize("kind", ["largest", "smallest", "roy"])
def test_doubles_and_balls(kind, alpha):
    rng, laws = np.random.default_rng(0), []
    for m in rng.integers(1, 9, 80).tolist():
        a, b = (m - 1) / 2 + 10 ** rng.uniform(-1, 3.5, 2)
        laws.append(Law.of(a, b if kind == "roy" else None, [1.7] * m, alpha, kind == "smallest"))
    steps = rng.normal(size=80) * np.resize([3, 3, 3, 40], 80)
    x = np.array([law.moved(centre(law)[0], centre(law)[1] * z) for law, z in zip(laws, steps, strict=True)])
    rough = isotropic.in_doubles(laws, x, Budget())
    exact = np.array([isotropic.in_balls(law, at, 1024, Budget()) for law, at in zip(laws, x, strict=True)])
    is_claimed = (rough[:, ERROR] < 0.1) & (exact[:, ERROR] < 1e-20)
    bound = rough[:, ERROR] + 1e-15 * np.abs(exact[:, VALUE]) + 1e-300
    assert (np.abs(rough - exact)[:, VALUE] <= bound)[is_claimed].all()
    assert (is_claimed & (rough[:, ERROR] < 1e-10))[:, CDF if kind == "smallest" else SF].mean() > 0.8


def test_degrees_of_freedom_by_row():
    rng = np.random.default_rng(1)
    df, x = rng.integers(1, 200, 60), rng.uniform(0.001, 0.7, 60)
    for name in ("sf", "logcdf", "pdf", "isf"):
        alone = [getattr(roy_root(4, n, 300 - n), name)(at) for n, at in zip(df, x, strict=True)]
        assert_allclose(getattr(roy_root(4, df, 300 - df), name)(x), alone, rtol=1e-10)


def test_two_thousand_dimensions_against_the_bidiagonal_model():
    """Householder's reduction leaves χ variables, and the largest root lives in the leading corner."""
    n, m, rng = 50_000, 2000, np.random.default_rng(2)
    d, e = rng.chisquare(n - np.arange(250), (2000, 250)), rng.chisquare(m - 1 - np.arange(250), (2000, 250))
    roots = [
        linalg.eigvalsh_tridiagonal(u + np.append(0, v[:-1]), np.sqrt(u * v)[:-1], "i", (249, 249))[0]
        for u, v in zip(d, e, strict=True)
    ]
    q = np.array([0.05, 0.5, 0.95])
    found = wishart_max_eig(n, np.ones(m)).cdf(np.quantile(roots, q))
    assert (np.abs(found - q) < 4 * np.sqrt(q * (1 - q) / len(roots))).all()


def test_two_thousand_dimensions_with_a_flat_weight():
    x = np.array([1 - 1e-5, 1 - 2e-7, 1 - 1e-13])
    assert_allclose(roy_root(2000, 3000, 2001).logcdf(x), 2000 * 1500 * np.log(x), rtol=1e-11)


def test_a_bound_is_enough_far_below_the_bulk():
    law = wishart_max_eig(2000, np.ones(2000))
    with limits(work=5e7):
        assert (law.pdf(50), law.cdf(50), law.sf(50)) == (0, 0, 1)
        with pytest.raises(hm.ConvergenceError):
            law.logcdf(50)


def test_huge_degrees_of_freedom_keep_to_the_limits():
    law = wishart_max_eig(1e16, np.eye(3))
    with limits(work=1e7), pytest.raises(hm.ConvergenceError, match="limits"):
        law.sf(1e16)
    with limits(work=1e7), pytest.warns(hm.AccuracyWarning):
        found = wishart_max_eig(1e16, 1).sf(1e16 + 3 * 2e16**0.5)
    assert_allclose(found, stats.norm.sf(3), rtol=1e-5)


def test_many_degrees_of_freedom_against_few_are_cheap():
    law, q = roy_root(3, 7962, 2.9856, [1.0137, 0.8728, 0.7076]), np.array([0.01, 0.5, 0.99])
    with limits(work=2e8):
        x = law.ppf(q)
    assert (np.abs((law.rvs((20_000, 1), 0) < x).mean(axis=0) - q) < 4 * np.sqrt(q * (1 - q) / 20_000)).all()
    with limits(work=2e8):
        found = float(hm.mp.hyppfq([2.3, 3982.5], [3983], [1 - 2.0**-30], dps=15))
    assert_allclose(found, float(mpmath.hyp2f1(2.3, 3982.5, 3983, 1 - 2.0**-30)), rtol=1e-11)


def test_an_unproved_bound_never_passes_in_silence():
    """Here the tail is 1e-14, and the comparison with equal scales is too loose to vouch for its formula."""
    scales = np.linspace(0.5, 1, 40)
    with limits(work=3e8):
        proved = wishart_max_eig(50, scales).sf(250)
        with pytest.warns(hm.AccuracyWarning, match="upper tail"):
            assert proved < wishart_max_eig(50.5, scales).sf(250) < wishart_max_eig(51, scales).sf(250)


@pytest.mark.parametrize(
    "make",
    [
        lambda: wishart_max_eig(3, [[2, 1e-200], [1e-200, 1e-9]]),
        lambda: wishart_max_eig(np.arange(1, 20), np.eye(3)),
        lambda: roy_root(3, 2, 2.01),
        lambda: roy_root(2, 5, 30, [1, 4]),
    ],
)
def test_numpy_may_be_told_to_raise(make):
    def values():
        law, x = make(), np.array([[0], [1e-300], [0.3], [1 - 1e-16], [1], [5000]])
        names = ("cdf", "logcdf", "sf", "logsf", "pdf", "logpdf")
        return [getattr(law, name)(x) for name in names] + [law.ppf(0.3), law.isf(1e-30), law.rvs(None, 0)]

    with np.errstate(all="raise"):
        found = values()
    np.testing.assert_equal(found, values())


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("q", [0.05, 1e-5, 1e-12])
def test_tail_and_series_with_unequal_scales(seed, q):
    rng = np.random.default_rng(seed)
    df = [2, 3, 5.5, 9, 40, 700][seed]
    law = Law.of(df / 2, None, 10 ** -rng.uniform(0, 2.0 / (1 + seed**2), int(rng.integers(3, 7))))
    assert_tail_agrees(law, q)


@pytest.mark.parametrize(
    "law",
    [
        Law.of(0.5, 2.2, [1, 0.3, 1e-3]),
        Law.of(2.5, 5, [4, 2, 1]),
        Law.of(1, 2500, [3, 2.9, 1, 1]),
        Law.of(300, 40, [1, 0.9]),
        Law.of(12, 14, [3] + [1] * 7),
    ],
)
@pytest.mark.parametrize("q", [0.01, 1e-12])
def test_tail_and_series_with_unequal_covariances(law, q):
    assert_tail_agrees(law, q)


@pytest.mark.parametrize(
    ("df", "scales", "x"),
    [
        (5, [1, 0.5, 6e-4, 5e-4], 7),
        (5, [1, 0.5, 4e-5, 3e-5], 0.5),
        (100, [1, 0.9, 5e-4, 4e-4], 130),
        (2, [1, 0.9] + [1e-3] * 6, 20),
    ],
)
def test_deflation_and_series(df, scales, x):
    law = Law.of(df / 2, None, scales)
    assert deflation.large_part(law, x, 300)
    assert_agree(deflation.evaluate(law, x, 300, by_series), by_series(law, x), 1e-8)


@pytest.mark.parametrize("law", [Law.of(2.5, None, [1, 0.6]), Law.of(1.5, 20, [1] * 3)])
@pytest.mark.parametrize("goal", [Goal(SF, False), Goal(CDF, True), Goal(PDF, False)])
def test_many_points_and_single_ones(law, goal):
    x = law.moved(0.2 if law.b else 6, np.random.default_rng(0).uniform(-4, 3, 5000))
    together = evaluate(law, x, goal)
    assert goal.is_met(together).all()
    alone = evaluate(law, x[:30], goal)[:, VALUE, goal.column]
    found = together[:30, VALUE, goal.column]
    assert (np.abs(found - alone) <= 1e-10 * (np.abs(alone) if goal.is_log else 1)).all()
