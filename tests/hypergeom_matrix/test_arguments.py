import pickle
from fractions import Fraction

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.stats import ortho_group, unitary_group

import hypergeom_matrix as hm
from benchmarks.accuracy.reductions import real_pair, settled

VALUE = float(settled(real_pair, [1.5], [4], [1, 3]))


def f(x, **options):
    return hm.hyp1f1(1.5, 4, x, **options)


def read_only(array):
    array.flags.writeable = False
    return array


@pytest.mark.parametrize(
    "x",
    [
        [1, 3],
        (3.0, 1.0),
        range(1, 4, 2),
        np.array([1, 3], np.uint8),
        np.array([1, 3], np.float32),
        np.array([1, 3], np.longdouble),
        np.array([1, 3], ">f8"),
        [Fraction(1), Fraction(3)],
        read_only(np.array([1.0, 3.0])),
        np.arange(1.0, 5.0)[::2],
        [1, 0, 3, 0],
        [[2, 1], [1, 2]],
        [[1, 7], [0, 3]],
        [[0, -3], [1, 4]],
        [[2, 1j], [-1j, 2]],
        [[Fraction(2), Fraction(1, 3)], [3, 2]],
        np.asfortranarray([[0.0, -3], [1, 4]]),
        read_only(np.array([[2.0, 1], [1, 2]])),
        hm.Spectrum([1, 3]),
        hm.Spectrum([1, 0, 3], [1, 5, 1]),
    ],
)
def test_every_kind_of_argument(x):
    before = pickle.dumps(x)
    value = f(x)
    assert isinstance(value, float)
    assert_allclose(value, VALUE, rtol=1e-13)
    assert pickle.dumps(x) == before


def test_scalars_and_empty_arguments():
    assert f(2) == f(2.0) == f([2]) == f([[2]]) == f(np.array(2.0)) == f(np.int64(2))
    assert f([]) == f(np.zeros((0, 0))) == f(0) == f(np.zeros((3, 3))) == 1


def test_fractions_are_not_rounded():
    # 1F1(−1; c; x) = 1 − x/c
    assert hm.hyp1f1(-1, Fraction(1, 3), Fraction(1, 3) - Fraction(1, 10**30)) == pytest.approx(
        3e-30, rel=1e-14, abs=0
    )


def test_shapes_of_batches():
    x = np.random.default_rng(0).uniform(-2, 2, (2, 3, 4))
    one_by_one = [[f(row) for row in block] for block in x]
    assert_allclose(f(hm.Spectrum(x)), one_by_one, rtol=1e-12)
    assert_allclose(f(x[..., None] * np.eye(4)), one_by_one, rtol=1e-12)
    assert f(hm.Spectrum(x[:1, 0])).shape == (1,)
    for empty in (hm.Spectrum(np.zeros((2, 0, 3))), np.zeros((2, 0, 3, 3))):
        assert f(empty).shape == f(empty, method="laplace").shape == (2, 0)
        assert hm.evaluate([1], [2], empty, gradient=True).method.shape == (2, 0)
        assert hm.series_terms([1], [2], empty, degree=4).shape == (2, 0, 5)


def test_parameters_broadcast_against_the_batch():
    a, c, x = np.array([[1.5], [-2], [1.5]]), [4, 5], [[1, 2], [0.5, -3]]
    expected = [[hm.hyp1f1(u, v, row) for v, row in zip(c, x, strict=True)] for u in a[:, 0]]
    assert_allclose(hm.hyp1f1(a, c, hm.Spectrum(x)), expected, rtol=1e-12)
    assert_allclose(
        hm.hyp1f1([1.5, Fraction(1, 3)], 4, [1, 3]), [VALUE, hm.hyp1f1(1 / 3, 4, [1, 3])], rtol=1e-12
    )
    assert_allclose(hm.hyp1f1([1.5, 1j], 4, [1, 3]), [VALUE, hm.hyp1f1(1j, 4, [1, 3])], rtol=1e-12)


def test_multiplicities_may_differ_along_the_batch():
    assert_allclose(
        f(hm.Spectrum([[1, 3], [1, 3]], [[1, 1], [2, 3]])), [VALUE, f([1, 1, 3, 3, 3])], rtol=1e-12
    )


def test_two_batches_broadcast():
    x, y = np.array([[[1.0, 2]], [[0.5, -1]]]), np.array([[1.0, 0], [2, 3], [1, 1]])
    expected = [[hm.hyppfq([], [3], u[0], v) for v in y] for u in x]
    assert_allclose(hm.hyppfq([], [3], hm.Spectrum(x), hm.Spectrum(y)), expected, rtol=1e-12)


@pytest.mark.parametrize("group", [ortho_group, unitary_group])
def test_products_of_positive_matrices_are_real(group):
    for seed in range(20):
        q = group.rvs(4, random_state=seed)
        a = q @ np.diag([1, 2, 5, 30.0]) @ q.conj().T
        value = f(a @ (np.linalg.inv(a) * 0.7))
        assert isinstance(value, float)
        assert_allclose(value, f([0.7] * 4), rtol=1e-12)


def test_a_real_matrix_with_complex_eigenvalues_has_a_real_value():
    value = f([[1, -2], [2, 1]])
    assert isinstance(value, float)
    assert_allclose(value, complex(settled(real_pair, [1.5], [4], [1 + 2j, 1 - 2j])), rtol=1e-12)


def test_a_defective_matrix():
    basis = np.random.default_rng(1).normal(size=(3, 3))
    assert_allclose(
        f(basis @ (2 * np.eye(3) + np.eye(3, k=1)) @ np.linalg.inv(basis)), f([2, 2, 2]), rtol=1e-12
    )


def test_rounding_noise_does_not_hide_the_structure_of_a_matrix():
    q = ortho_group.rvs(60, random_state=0)
    spike = q @ np.diag([5.0] + [0.5] * 59) @ q.T
    assert_allclose(hm.hyp1f1(31, 70, spike), hm.hyp1f1(31, 70, hm.Spectrum([5, 0.5], [1, 59])), rtol=1e-12)
    assert_allclose(hm.hyp1f1(1.5, 2, 3 * np.outer(q[0], q[0])), hm.hyp1f1(1.5, 2, 3), rtol=1e-12)  # no pole
    assert_allclose(hm.hyp2f1(1, 2, 40, q @ q.T), hm.hyp2f1(1, 2, 40, np.eye(60)), rtol=1e-12)


def test_complex_input_gives_complex_output():
    assert f(np.array([1, 3], complex)) == pytest.approx(VALUE + 0j) and isinstance(f([1 + 0j, 3]), complex)
    result = hm.evaluate([1.5], [4], [9j, 3])
    assert_allclose([abs(result.sign), np.exp(hm.log_hyp1f1(1.5, 4, [9j, 3]))], [1, result.value], rtol=1e-14)


def test_spectra_and_results_pickle():
    spectrum = pickle.loads(pickle.dumps(hm.Spectrum([[1, 2]], [3, 4])))
    assert_array_equal(spectrum.multiplicities, [3, 4])
    assert pickle.loads(pickle.dumps(hm.evaluate([1.5], [4], [1, 3]))).value == pytest.approx(VALUE)
    assert pickle.loads(pickle.dumps(hm.hyp1f1)) is hm.hyp1f1
