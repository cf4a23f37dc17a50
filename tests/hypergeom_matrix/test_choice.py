"""A batch form must not spend the limits on a row that a plan of its own solves at once."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import hypergeom_matrix as hm
from benchmarks.accuracy import reductions
from hypergeom_matrix._methods.jack import single


@pytest.fixture
def degrees(monkeypatch):
    """Those for which Jack recursion makes room. One above 25 would take it seconds with so many eigenvalues."""
    seen, reserve = [], single.Recursion.reserve

    def spy(self, degree, budget):
        seen.append(degree)
        return reserve(self, degree, budget)

    monkeypatch.setattr(single.Recursion, "reserve", spy)
    return seen


@pytest.mark.parametrize("rows", [1, 3])
def test_low_rows_that_rise_but_never_matter(degrees, rows):
    x = hm.Spectrum(np.linspace(0.003, 0.05, 100) * np.linspace(1, 0.9, rows)[:, None])
    found = hm.hyp2f1(3.3, 4.1, 56.2, x)
    assert max(degrees, default=0) <= 25
    assert_allclose(found, hm.hyp2f1(3.3, 4.1, 56.2, x, method="pfaffian"), rtol=1e-12)


def test_the_same_with_no_other_method(degrees):
    x = np.linspace(0.003, 0.05, 100)
    found = hm.hyp2f1(3.3, 4.1, 56.2, x, method="jack")
    assert max(degrees) <= 25
    assert_allclose(found, hm.hyp2f1(3.3, 4.1, 56.2, x, method="pfaffian"), rtol=1e-12)


def test_a_series_that_is_short_only_after_a_transformation(degrees):
    x = -np.linspace(0.005, 0.04, 200)
    found = hm.hyp1f1(398.25, 400.25, x, alpha=0.5)
    assert max(degrees, default=0) <= 25
    # After Kummer's transformation the upper parameter is 1/α.
    other = reductions.settled(reductions.one_row, [], [400.25], list(-x), 0.5, digits=20)
    assert_allclose(found, np.exp(x.sum()) * float(other), rtol=1e-12)
