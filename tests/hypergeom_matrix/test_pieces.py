"""The multivariate gamma function, and sums over the partitions inside a given one."""

import itertools
import math
from fractions import Fraction

import mpmath
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.special import multigammaln

import hypergeom_matrix as hm


def test_multigamma_is_scipys_at_alpha_2():
    a = np.array([[2.6], [40], [1e8]])
    expected = np.column_stack([multigammaln(a[:, 0], n) for n in (1, 2, 6)])
    assert_allclose(hm.log_multigamma(a, [1, 2, 6]), expected, rtol=1e-14)
    assert_allclose(hm.log_multigamma(4e5, 300_000), multigammaln(4e5, 300_000), rtol=1e-13)
    assert hm.log_multigamma(-3, 0) == 0 and isinstance(hm.log_multigamma(3, 2), float)
    assert hm.log_multigamma([], 2).shape == (0,)
    assert_allclose(hm.log_multigamma(2.0**-1070, 1), 1070 * np.log(2), rtol=1e-14)


@pytest.mark.parametrize("a", [5.5, 7 + 30j, 2 / 3 + 1e-14, Fraction(2, 3) + Fraction(1, 10**40)])
def test_multigamma_for_any_alpha(a):
    with mpmath.workdps(80):
        z = mpmath.mpmathify(a)
        expected = [
            complex(
                3 * mpmath.log(mpmath.pi) / v + sum(mpmath.loggamma(z - mpmath.mpf(i) / v) for i in range(3))
            )
            for v in (3, 4.25)
        ]
    assert_allclose(hm.log_multigamma(a, 3, [3, 4.25]), expected, rtol=1e-14)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ((1, 3), "exceed"),
        ((2 / 3, 3, 3), "exceed"),
        ((np.nan, 1), "finite"),
        ((3, 1.5), "integer"),
        ((3, 2, 0), "alpha"),
    ],
)
def test_multigamma_refuses(arguments, cause):
    with pytest.raises(ValueError, match=cause):
        hm.log_multigamma(*arguments)


def monomials(mu, x):
    powers = set(itertools.permutations(mu + (0,) * (len(x) - len(mu)))) if len(mu) <= len(x) else ()
    return sum(math.prod(map(pow, x, power)) for power in powers)


def zonal(kappa, x):
    return sum(c * monomials(mu, x) for mu, c in hm.jack_coefficients(kappa).items())


@pytest.mark.parametrize("within", [(), (3,), (4, 2, 1), (2, 2, 2, 2, 1), (9, 9, 9)])
@pytest.mark.parametrize(
    ("upper", "lower", "x", "y"),
    [
        ([], [], [1, -2, 3], None),
        ([3, 4], [3], [2, 2, 2], None),
        ([-2], [5], [1, 0, 3], None),
        ([1], [4], [1, 2, 3], [2, -1, 5]),
    ],
)
def test_terms_within_a_partition(upper, lower, x, y, within):
    def term(kappa):
        above, below = (math.prod(hm.pochhammer(Fraction(v), kappa) for v in side) for side in (upper, lower))
        second = zonal(kappa, y) / zonal(kappa, [1] * 3) if y else 1
        return above * zonal(kappa, x) * second / below / math.factorial(sum(kappa))

    def fits(kappa):
        return len(kappa) <= len(within) and all(map(int.__le__, kappa, within))

    expected = [float(sum(map(term, filter(fits, hm.partitions(k, 3))))) for k in range(9)]
    assert_allclose(hm.series_terms(upper, lower, x, y, degree=8, within=within), expected, rtol=1e-12)


def test_a_pole_outside_the_partition_is_none():
    assert_array_equal(hm.series_terms([], [-2], 2, degree=3, within=[2]), [1, -1, 1, 0])
    with pytest.raises(ValueError, match="pole"):
        hm.series_terms([], [-2], 2, degree=3, within=[3])
    with pytest.raises(ValueError, match="within must be non-increasing"):
        hm.series_terms([], [2], 2, degree=3, within=[1, 3])
    with pytest.raises(ValueError, match="one by one"):
        hm.series_terms([], [2], 2, degree=3, within=[3], method="recurrence")
