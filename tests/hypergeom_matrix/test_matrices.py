"""The rounding of a matrix's eigenvalues and eigenvectors leaves nothing silently wrong."""

from fractions import Fraction

import mpmath
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.stats import ortho_group, unitary_group

import hypergeom_matrix as hm
from benchmarks.accuracy import matrices
from hypergeom_matrix._calls.matrices import sensitivity


def rotated(matrix, group=ortho_group):
    q = group.rvs(len(matrix), random_state=0)
    return q @ np.array(matrix) @ q.conj().T


def long(matrix):
    """Call it in mpmath's working precision."""
    rows = np.asarray(matrix).tolist()
    return mpmath.matrix([[mpmath.mpmathify(v) for v in row] for row in rows])


def determinant_power(matrix):
    """1F0(2; X), and its gradient."""
    with mpmath.workdps(100):
        rest = mpmath.eye(len(matrix)) - long(matrix)
        return complex(mpmath.det(rest) ** -2), np.array((2 * rest**-1).T.tolist(), complex)


AWKWARD = [
    [[0.7, 0.2], [0.2, 0.86666665]],
    rotated(np.diag([-1e8, 0.5, 0.1])),
    rotated(np.diag([-1e5, 0.5, 0.5, 0, 0])),
    rotated(np.diag([1 - 1e-9, 0.5, 0.1]), unitary_group),
    rotated([[0.1, 1e4, 0], [0, 0.2, 1e4], [0, 0, 0.3]]),
    rotated(0.9 * np.eye(3) + np.eye(3, k=1)),
    rotated(np.diag([-1e8, 0.5 + 1e-7j]), unitary_group),  # real, within the rounding of the larger
    [[0.5, 1e-20], [1e-20, 1 - 2**-53]],  # within rounding of the branch point
    [[-1e8, 1e-3], [1e-3, -1e-10]],
    [[0.5 + 0.1j, 1e15], [1e-17, 0.2]],
    [[1 - Fraction(1, 10**30), Fraction(1, 3)], [0, Fraction(1, 7)]],
    [[Fraction(1, 2), Fraction(1, 3)], [Fraction(3, 4) - Fraction(1, 10**40), Fraction(1, 2)]],
]


@pytest.mark.parametrize("matrix", [*AWKWARD, rotated(np.diag([-1e8, *np.linspace(0.1, 0.5, 19)]))])
def test_matrices_whose_eigenvalues_need_more_than_doubles(matrix):
    value, gradient = determinant_power(matrix)
    result = hm.evaluate([2], [], matrix)
    assert result.converged and abs(result.value / value - 1) <= result.error
    assert_allclose(hm.hyp2f1(2, 17, 17, [matrix, matrix]), value, rtol=1e-12)
    found = hm.evaluate([2], [], matrix, gradient=True).gradient
    assert_allclose(found, gradient, rtol=0, atol=1e-12 * np.abs(gradient).max())


def test_beyond_the_limits_it_says_so():
    matrix = rotated(np.diag([-1e12, *np.linspace(0.1, 0.5, 39)]))
    with hm.limits(work=1e7), pytest.warns(hm.AccuracyWarning, match="eigenvalues"):
        result = hm.evaluate([2], [], matrix)
    assert not result.converged
    assert abs(result.value / determinant_power(matrix)[0] - 1) < result.error
    with hm.limits(work=1e7), pytest.warns(hm.AccuracyWarning, match="eigenvalues"):
        hm.zonal((1,), matrix - np.trace(matrix) / 40 * np.eye(40))


def test_a_large_matrix_is_corrected_in_doubles():
    matrix = rotated(np.diag([-1e6, *np.linspace(0.1, 0.5, 29)]))
    with hm.limits(work=1e6):
        assert_allclose(hm.hyppfq([2], [], matrix), determinant_power(matrix)[0], rtol=1e-12)


def test_a_large_cluster_is_no_obstacle_to_exact_eigenvalues():
    matrix = rotated(np.diag([-1e12] + [0.5] * 29))
    assert_allclose(hm.hyppfq([2], [], matrix), determinant_power(matrix)[0], rtol=1e-12)


def test_the_users_errstate_changes_nothing():
    with np.errstate(all="raise"):
        result = hm.evaluate([2], [], AWKWARD[5], gradient=True, parameter_gradient=True)
        assert (
            hm.zonal((1, 1), [[1, 2], [2, 4]])
            == hm.series_terms([-1], [], [[1, 2], [2, 4]], degree=2)[2]
            == 0
        )
    assert_allclose(result.upper_gradient, result.log_abs / 2, rtol=1e-12)


def test_near_a_zero():
    matrix = -2.76084634 * np.array([[2, 1], [1, 3]])
    assert_allclose(hm.hyp0f1(1.5, matrix), -3.186350974896422e-10, rtol=1e-12)
    assert_allclose(hm.hyppfq([], [1.5], np.eye(2), matrix), -3.186350974896422e-10, rtol=1e-12)


def test_polynomials_of_a_graded_matrix():
    scales = np.array([1, 1e-4, 1e4])
    s = np.array([[1, 0.5, 0.3], [0.5, 1, 0.4], [0.3, 0.4, 1]]) * np.outer(scales, scales)
    assert_allclose(hm.zonal((1, 1, 1), s), 1.24, rtol=1e-13)
    assert_allclose(hm.series_terms([-1], [], s, degree=3)[3], -0.62, rtol=1e-12)  # of det(I − S)


def test_polynomials_that_vanish():
    assert hm.zonal((1, 1, 1), [[1, 2, 3], [4, 5, 6], [7, 8, 9]]) == 0
    assert hm.zonal((1,), [[1, 2, 0], [2, 3, 1], [0, 1, -4]]) == 0
    assert hm.zonal((1,), [[1, 1, 0], [1, -1, 1], [0, 1, 1e-70]]) == pytest.approx(1e-70, rel=1e-13, abs=0)
    assert hm.hyppfq([-1], [], [[2, 1], [1, 2]]) == 0


def test_the_domain_is_that_of_the_matrix_as_given():
    with pytest.raises(ValueError, match="cut"):
        hm.hyppfq([0.5], [], [[5, 3], [-3, -1]])  # 2, twice
    nilpotent = [[5, -3, 2], [15, -9, 6], [10, -6, 4]], [[2, 2, -2], [5, 1, -3], [1, 5, -3]]
    assert_allclose(hm.hyp0f1(0.5, nilpotent), 1, rtol=1e-13)  # a pole for any rank above 1


def test_an_eigenvalue_just_beyond_the_branch_point_is_read_as_1():
    matrix = [[0.3, 1e-8], [1e-8, 1]]
    assert_allclose(hm.hyp2f1(1, 2, 6, matrix), hm.hyp2f1(1, 2, 6, [0.3, 1]), rtol=1e-12)
    with pytest.warns(hm.AccuracyWarning, match="taken to be 1"):  # where that matters
        assert_allclose(hm.hyp2f1(1, 2, 3.1, matrix), hm.hyp2f1(1, 2, 3.1, [0.3, 1]), rtol=1e-12)


@pytest.mark.parametrize("kappa", [(), (1,), (1, 1, 1)])
def test_nan_in_a_polynomial(kappa):
    with pytest.raises(ValueError, match="finite.*index 1"):
        hm.zonal(kappa, [[[1, 2], [2, 1]], [[1, np.nan], [2, 1]]])


def test_a_mended_failure_leaves_no_row_undone():
    stack = [AWKWARD[7], [[0.5, 0.1], [0.1, -1e30]], AWKWARD[7]]
    assert_allclose(hm.hyppfq([2], [], stack), [determinant_power(m)[0].real for m in stack], rtol=1e-12)


def test_ordinary_stacks_need_no_exact_numbers(monkeypatch):
    monkeypatch.delattr(sensitivity, "settle")
    a = np.random.default_rng(0).normal(size=(200, 3, 3))
    s, w = a + a.swapaxes(1, 2), a @ a.swapaxes(1, 2)
    for stack in (s, w, w @ w[::-1] / 10):
        assert hm.evaluate([0.7], [5.5], stack, gradient=True).converged.all()
        assert hm.evaluate([], [2.2], -stack).converged.all()
    assert_allclose(hm.jack((1, 1, 1), w, normalization="P"), np.linalg.det(a) ** 2, rtol=1e-8)


@pytest.mark.parametrize("seed", [*range(0, 40, 2), 1346])
def test_the_sweep(seed):
    assert matrices.case(seed)[1] in ("right", "no reference")


FAR_FROM_NORMAL = [
    [
        [-23.71065381055879, 7.726614747285895, 1.9842715199384457],
        [-84.46191700355772, 27.52366050262407, 7.068302173275014],
        [45.60937077824333, -14.862655417633666, -3.8166921105898868],
    ],
    [
        [-13165563432.781857, -6383326767.155578, -5294203672.94252, -11048833877.958017],
        [10732073797.422003, 5404007536.241182, 4381873058.78126, 9022488687.638927],
        [-39375044691.99287, -18841255892.42109, -15751213498.820778, -33024622690.31425],
        [28669619813.593567, 13664933470.733015, 11450984849.394194, 24041517578.046574],
    ],
]


@pytest.mark.parametrize("matrix", FAR_FROM_NORMAL)
def test_a_margin_that_cancels_the_error_which_it_should_add_to(matrix):
    X = np.array([list(map(Fraction, row)) for row in matrix])
    assert_allclose(hm.zonal((2,), matrix), float((np.trace(X) ** 2 + 2 * np.trace(X @ X)) / 3), rtol=1e-13)
