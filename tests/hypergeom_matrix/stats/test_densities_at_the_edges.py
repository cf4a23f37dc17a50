"""What all the laws of vectors and matrices must do with masks, numpy's error state, and many distinct values."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import hypergeom_matrix as hm
from hypergeom_matrix.stats import bingham, matrix_fisher, noncentral_wishart, wishart_blocks

LAWS = [
    (bingham, [np.diag([-1e200, -900, 0])]),
    (bingham, [np.diag([-1e5, 1e-300, 0j])]),
    (matrix_fisher, [np.eye(4, 2) * [1e9, 1e-200]]),
    (lambda F: matrix_fisher(F, rotations=True), [np.diag([1e8, 3, 1e-300])]),
    (lambda *given: noncentral_wishart(3e5, *given), [np.eye(2), np.diag([1e9, 1e-300])]),
    (lambda scale: wishart_blocks(4, scale, 1), [np.eye(3) + 1e-200]),
]


@pytest.mark.parametrize(("make", "parameters"), LAWS)
def test_masks_and_raising_error_states(make, parameters):
    with np.errstate(all="raise"):
        law = make(*parameters)
        draws = law.rvs(2, random_state=0)
        first, *others = draws if isinstance(draws, tuple) else (draws,)
        hidden = np.ma.masked_array(first[0], np.arange(first[0].size).reshape(first[0].shape) == 0)
        found = law.logpdf([hidden, first[1]], *others)
        assert_allclose(found, [np.nan, law.logpdf(first, *others)[1]])
        assert np.isfinite(found[1]) and np.isnan(law.pdf(hidden, *others)).all()
        for name in {"entropy", "mean", "second_moment"} & set(dir(law)):
            assert np.isfinite(getattr(law, name)()).all()
    with pytest.raises(ValueError, match="masked"):
        make(*parameters[:-1], np.ma.masked_equal(parameters[-1], parameters[-1][0, 0]))


def test_a_masked_number_and_a_masked_sample():
    assert np.isnan(noncentral_wishart(3, 1, 2).pdf(np.ma.masked))
    with pytest.raises(ValueError, match="masked"):
        bingham.fit(np.ma.masked_equal(np.eye(3), 0))


def test_thirty_distinct_values_are_exact():
    """Values that are nearly tied in two groups take the Pfaffian, and those that are tied the recurrence."""
    tied = np.repeat([6.0, 2.0], 15)
    s = tied + 1e-7 * np.tile(np.arange(-7, 8), 2)
    expected = hm.log_hyp0f1(20, hm.Spectrum([9, 1], [15, 15]), method="recurrence")
    assert_allclose(matrix_fisher(np.eye(40, 30) * s).log_normalizer, expected, rtol=1e-11)
    x, scale = 40 * np.eye(30), np.eye(30)
    found, by_ties = (noncentral_wishart(40, scale, v**2 / 40).logpdf(x) for v in (s, tied))
    assert_allclose(found, by_ties, rtol=1e-11)
    found, by_ties = (
        wishart_blocks(70, np.kron([[1, 0.1], [0.1, 1]], scale), 30).logpdf(x, np.diag(v**2))
        for v in (s, tied)
    )
    assert_allclose(found, by_ties, rtol=1e-11)


def test_small_values_beside_large_ones_in_a_full_matrix():
    """These matrices are held exactly, so their laws are those of the diagonal ones, turned."""
    turn = np.array([[1, 1, 1, 1], [1, -1, 1, -1], [1, 1, -1, -1], [1, -1, -1, 1]]) / 2
    values, u = np.array([-(2.0**40), -3, -1, 0]), np.array([0, 0.6, 0, 0.8])
    for kind in (float, complex):
        law, diagonal = bingham((turn * values @ turn.T).astype(kind)), bingham(values.astype(kind))
        assert_allclose(law.log_normalizer, diagonal.log_normalizer, rtol=1e-13)
        assert_allclose(law.logpdf(turn @ u), diagonal.logpdf(u), rtol=1e-13)
    F, x = np.diag(1 - values), np.eye(4)[[0, 2, 1, 3]]
    assert_allclose(
        matrix_fisher(turn @ F @ turn).logpdf(turn @ x @ turn), matrix_fisher(F).logpdf(x), rtol=1e-12
    )
    with hm.limits(work=1e5), pytest.warns(hm.AccuracyWarning, match="spectrum of A"):
        bingham(turn * values @ turn.T)
