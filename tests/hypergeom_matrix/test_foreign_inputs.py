"""Numbers in other libraries' containers, which numpy alone would misread."""

import mpmath
import numpy as np
import pytest
from numpy.testing import assert_allclose

import hypergeom_matrix as hm


class Tagged(np.ma.MaskedArray):
    pass


ROW = np.ma.array([0.1, 0.2], mask=[False, True])


@pytest.mark.parametrize(
    "x",
    [ROW, ROW.view(Tagged), [ROW, ROW], [0.1, np.ma.masked], np.ma.masked, ([ROW, ROW],), ROW.astype(object)],
)
@pytest.mark.parametrize(
    "call",
    [
        lambda x: hm.hyp1f1(1.5, 4, x),
        lambda x: hm.hyp1f1(x, 4, 0.5),
        lambda x: hm.hyppfq([1], [2], [1, 2], x),
        lambda x: hm.Spectrum(x),
        lambda x: hm.zonal((1,), x),
        lambda x: hm.pochhammer(x, (1,)),
        lambda x: hm.mp.hyppfq([1], [2], x),
        lambda x: hm.mp.hyppfq(x, [2], 0.5),
        lambda x: hm.log_hyp2f1_rank_one(30, 15, 10, x, [1, 2]),
        lambda x: hm.log_hyp2f1_rank_one(30, 15, 10, [0.1, 0.2], x),
    ],
)
def test_masked_entries_are_refused(call, x):
    with pytest.raises(ValueError, match="masked"):
        call(x)


def test_a_mask_that_hides_nothing_is_harmless():
    assert_allclose(hm.hyppfq([], [], [np.ma.array([1, 2]), np.ma.array([0, 3], mask=False)]), np.exp(4))


class Flattened:
    """As mpmath 1.3's matrix: numpy sees a flat sequence."""

    rows = cols = 2

    def __len__(self):
        return 2

    def __getitem__(self, i):
        return sum(self.tolist(), [])[i]

    def tolist(self):
        return [[mpmath.mpf(1), mpmath.mpf(0.5)], [mpmath.mpf(0.5), mpmath.mpf(2)]]


@pytest.mark.parametrize("matrix", [Flattened(), mpmath.matrix([[1, 0.5], [0.5, 2]])])
def test_a_matrix_of_mpmath_is_a_matrix(matrix):
    expected = hm.hyp1f1(1.5, 4, [1.5 - 0.5**0.5, 1.5 + 0.5**0.5])
    assert_allclose(hm.hyp1f1(1.5, 4, matrix), expected, rtol=1e-13)
    assert_allclose(hm.hyp1f1(1.5, 4, [matrix, matrix]), [expected] * 2, rtol=1e-13)
    with pytest.raises(ValueError, match="no matrix"):
        hm.mp.hyppfq([1.5], [4], matrix)


@pytest.mark.parametrize("x", [mpmath.matrix([1, 2]), mpmath.matrix([[1, 2]])])
def test_a_vector_of_mpmath_holds_eigenvalues(x):
    assert_allclose([hm.hyppfq([], [], x), float(hm.mp.hyppfq([], [], x))], np.exp(3))


def test_constants_have_all_their_digits_whatever_the_global_precision():
    with mpmath.workdps(5):
        found = [hm.mp.hyppfq([], [], x, dps=120) for x in ([mpmath.pi], mpmath.pi, hm.Spectrum([mpmath.pi]))]
        as_parameter, short = hm.mp.hyppfq([mpmath.e], [], "0.5", dps=120), hm.hyppfq([], [], mpmath.pi)
    with mpmath.workdps(130):
        assert max(abs(value / mpmath.exp(mpmath.pi) - 1) for value in found) < 1e-120
        assert abs(as_parameter / 2**mpmath.e - 1) < 1e-120
    assert_allclose(short, np.exp(np.pi), rtol=1e-15)


def test_a_long_integer_beside_a_float_keeps_its_digits():
    x = [2**60 + 1, -(2.0**60)]
    assert_allclose(hm.hyppfq([], [], x), np.e)
    assert_allclose(hm.hyppfq([], [], [[x[0], 0], [0, x[1]]]), np.e)
    assert_allclose(hm.hyp1f1(-1, [2**60 + 1, 2.0**60], 2**60 + 3), [-2 / 2**60, -3 / 2**60])
