"""What all the laws of vectors and matrices must do with masks, numpy's error state, and many distinct values."""

from fractions import Fraction

import mpmath
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import special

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


@pytest.mark.parametrize("k", [1e7, 1e12, 1e14])
def test_rotations_whose_singular_values_cancel(k):
    """F is 3k times a reflection, so the quaternions have the rates 0, 0, 0 and 12k, and I is a mode."""
    law = matrix_fisher(k * np.array([[1, 2, 2], [2, 1, -2], [2, -2, 1]]), rotations=True)
    with mpmath.workdps(40):
        peak = -mpmath.log(mpmath.hyp1f1(0.5, 2, -12 * k))
        square = mpmath.hyp1f1(1.5, 3, -12 * k) / 4 * mpmath.exp(peak)
        expected = float(peak), float(12 * k * square - peak), float((1 - 4 * square) / 9)
    assert_allclose([law.logpdf(np.eye(3)), law.entropy(), law.mean()[0, 0]], expected, rtol=1e-11)


def test_a_sum_of_singular_values_that_no_double_holds():
    """Turning F and the point together changes nothing. The turn is 3 times a rotation, and so exact."""
    turn, F = -np.array([[1, 2, 2], [2, 1, -2], [2, -2, 1]]), np.diag([2**45 + 3, 2**45 + 1, -(2**45)])
    turned, plain = matrix_fisher(turn @ F, rotations=True), matrix_fisher(3 * F, rotations=True)
    assert_allclose(turned.mean(), turn / 3 @ plain.mean(), atol=1e-11)
    assert_allclose(turned.entropy(), plain.entropy(), rtol=1e-11)


def test_a_girdle_whose_rounding_only_just_shows():
    k = 1048004
    expected = -float(mpmath.log(2 * mpmath.pi**2 * mpmath.hyp1f1(0.5, 2, -4 * k)))
    assert_allclose(
        bingham(-k * np.ones((4, 4))).logpdf(np.array([1, -1, 0, 0]) / 2**0.5), expected, rtol=1e-11
    )


def test_the_mean_along_a_tiny_singular_value():
    """Given the first column, the second is ± one vector, so its mean is about tanh s."""
    assert_allclose(matrix_fisher(np.diag([1e6, 1e-9])).mean()[1, 1], 1e-9, rtol=1e-5)


@pytest.mark.parametrize("df", [2, 3, 5])
def test_points_whose_last_pivot_is_below_rounding(df):
    points = np.array([[[0.9, 0.3], [0.3, 0.1]], [[0.1, 0.3], [0.3, 0.9]], [[2, 2], [2, 2]]])
    determinants = [float(Fraction(x[0, 0]) * Fraction(x[1, 1]) - Fraction(x[0, 1]) ** 2) for x in points]
    expected = special.xlogy((df - 3) / 2, determinants) - points.trace(0, 1, 2) / 2
    expected -= df * np.log(2) + special.multigammaln(df / 2, 2)
    assert_allclose(noncentral_wishart(df, np.eye(2), np.zeros((2, 2))).logpdf(points), expected, rtol=1e-10)
