"""The methods for a largest root, held against each other within the errors that they claim."""

import numpy as np
import pytest

from hypergeom_matrix._numbers.limits import Budget, limits
from hypergeom_matrix.stats._roots import deflation, isotropic_tail, ladder, pfaffian, series, tail
from hypergeom_matrix.stats._roots.law import Law
from hypergeom_matrix.stats._roots.logs import CDF, ERROR, PDF, SF, VALUE, Goal
from hypergeom_matrix.stats._roots.quantile import solve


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
    return float(solve(law, column, np.array([q]))[0][0])


def random_isotropic(seed):
    rng = np.random.default_rng(seed)
    dim = int(rng.integers(2, 10))
    a, b = (dim - 1) / 2 + 10 ** rng.uniform([-2, 0], 2.5)
    return Law.of(float(a), float(b) if seed % 2 else None, [rng.uniform(0.2, 5)] * dim)


@pytest.mark.parametrize("law", [*map(random_isotropic, range(10)), Law.of(30, 50, [1] * 50)])
@pytest.mark.parametrize(("column", "q"), [(CDF, 1e-30), (SF, 0.3), (SF, 1e-9)])
def test_pfaffian_and_series(law, column, q):
    x = quantile(law, column, q)
    assert_agree(pfaffian.evaluate(law, x, Budget()), by_series(law, x), 1e-11)


@pytest.mark.parametrize("law", [*map(random_isotropic, range(10)), Law.of(40, None, [1] * 50)])
@pytest.mark.parametrize("q", [0.05, 1e-4, 1e-12])
def test_tail_and_pfaffian(law, q):
    x = quantile(law, SF, q)
    assert_agree(isotropic_tail.evaluate(law, x), pfaffian.evaluate(law, x, Budget()), 3 * q)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("q", [0.05, 1e-5, 1e-12])
def test_tail_and_series_with_unequal_scales(seed, q):
    rng = np.random.default_rng(seed)
    df = [2, 3, 5.5, 9, 40, 700][seed]
    law = Law.of(df / 2, None, 10 ** -rng.uniform(0, 2.0 / (1 + seed**2), int(rng.integers(3, 7))))
    x = quantile(law, SF, q)
    assert_agree(tail.evaluate(law, x, 1e-12), by_series(law, x), max(3 * q, 2e-11))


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
    x = quantile(law, SF, q)
    assert_agree(tail.evaluate(law, x, 1e-12), by_series(law, x), max(3 * q, 2e-11))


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
    assert deflation.applies(law, x, 300)
    assert_agree(deflation.evaluate(law, x, 300, by_series), by_series(law, x), 1e-8)


@pytest.mark.parametrize("law", [Law.of(2.5, None, [1, 0.6]), Law.of(1.5, 20, [1] * 3)])
@pytest.mark.parametrize("goal", [Goal(SF, False), Goal(CDF, True), Goal(PDF, False)])
def test_many_points_and_single_ones(law, goal):
    x = law.moved(0.2 if law.b else 6, np.random.default_rng(0).uniform(-4, 3, 3000))
    together = ladder.evaluate(law, x, goal)
    assert goal.is_met(together).all()
    alone = ladder.evaluate(law, x[:30], goal)[:, VALUE, goal.column]
    found = together[:30, VALUE, goal.column]
    assert (np.abs(found - alone) <= 1e-10 * (np.abs(alone) if goal.is_log else 1)).all()
