"""Inputs at which two runs in different precision can make the same mistake."""

import mpmath
import numpy as np
import pytest
from numpy.testing import assert_allclose

import hypergeom_matrix as hm
from hypergeom_matrix._methods.face import Request
from hypergeom_matrix._methods.recurrence import continuation
from hypergeom_matrix._numbers.arithmetic import Decimals
from hypergeom_matrix._numbers.exact import context
from hypergeom_matrix._numbers.limits import Budget
from hypergeom_matrix._series.series import exact_series


def by_flint(upper, c, x):
    """At α = 1, a proved determinant of scalar functions."""
    import flint

    n, before, flint.ctx.prec = len(x), flint.ctx.prec, 3000
    try:
        upper, c, x = list(map(flint.acb, upper)), flint.acb(c), list(map(flint.acb, x))
        rows = [[v ** (n - 1 - j) * v.hypgeom([a - j for a in upper], [c - j]) for j in range(n)] for v in x]
        ball = (
            flint.acb_mat(rows).det() / flint.acb_mat([[v ** (n - 1 - j) for j in range(n)] for v in x]).det()
        )
        assert ball.rel_accuracy_bits() > 60
        return mpmath.mpf(ball.real.mid().str(20, radius=False))
    finally:
        flint.ctx.prec = before


@pytest.mark.parametrize(
    ("upper", "c", "x"),
    [([1e-40, 190], 3, [0.5, 0.7, 0.8]), ([1e-90, 150], 2.5, [-3, 0.9]), ([-1e-35, 60], 1.5, [0.99])],
)
def test_a_state_that_starts_tiny_and_ends_in_the_lead(upper, c, x):
    expected = by_flint(upper, c, x)
    assert_allclose(hm.hyppfq(upper, [c], x, alpha=1, method="recurrence"), float(expected), rtol=1e-12)
    if len(x) < 3:
        series = exact_series(upper, [c], 1, x, [1] * len(x), None, None)
        with context().workdps(30):
            found = continuation.Continuation().evaluate(series, Decimals(40), Request(15, 0, 0), Budget())
        assert_allclose(float(found.value), float(expected), rtol=1e-12)


def test_the_warning_speaks_of_the_gradient():
    with hm.limits(work=100), pytest.warns(hm.AccuracyWarning, match="gradient falls short"):
        hm.evaluate([30], [70], [1, 2, 3], gradient=True)


def test_numpys_error_state_does_not_reach_inside():
    calls = [
        lambda: hm.hyp1f1(1.5, 4, hm.Spectrum([[-800, 1e-300], [1, 2]]), workers=2),
        lambda: hm.log_hyp2f1(1e-200, 4, -3.3, [-5, 0.9]),
        lambda: hm.evaluate([1, 2, 3], [4, 5], [1e-200, 0.5], gradient=True).gradient,
        lambda: hm.evaluate([], [], [-1e4]).error,
        lambda: hm.series_terms([1], [2], [1e-200, 1e-100], degree=5),
        lambda: hm.log_hyp2f1_rank_one(30, 15, 10, [1e-300, 0.5], [1e-200, 2]),
    ]
    with np.errstate(all="raise"):
        found = [call() for call in calls]
    for value, call in zip(found, calls, strict=True):
        assert_allclose(value, call(), rtol=0)
