"""Rank-one updates, against the Laplace approximation at the eigenvalues of the updated matrix."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import hypergeom_matrix as hm
from hypergeom_matrix._methods.laplace import rank_one as laplace_rank_one


def direct(a, b, c, x, z):
    inverses = np.eye(len(x)) - z[:, :, None] * z[:, None, :] / (1 + np.square(z).sum(axis=1))[:, None, None]
    spectra = np.linalg.eigvalsh(inverses * np.sqrt(np.outer(x, x)))
    return hm.log_hyp2f1(a, b, c, hm.Spectrum(spectra.clip(0)), method="laplace")


def updates(n, seed=0):
    return np.random.default_rng(seed).normal(size=(30, n)) * np.geomspace(1e-3, 1e3, 30)[:, None]


@pytest.mark.parametrize("seed", range(60))
def test_the_classifiers_parameters_need_no_eigenvalues(seed):
    rng = np.random.default_rng(seed)
    n = rng.choice([1, 2, 5, 20, 40])
    c = n * 10 ** rng.uniform(0, 2)
    a, b = c + rng.choice([1, 8, 20, 200, 2000]) / 2, c + rng.choice([1, 2, 4, 11, 100]) / 2
    x = rng.choice([0.01, 0.5, 0.9, 0.998]) * rng.uniform(size=n) ** rng.choice([0.01, 1, 4])
    assert laplace_rank_one.plan(a, b, c, x, np.ones(n)) is not None
    assert_allclose(
        hm.log_hyp2f1_rank_one(a, b, c, x, updates(n)), direct(a, b, c, x, updates(n)), 1e-12, 2e-8
    )


@pytest.mark.parametrize(
    ("a", "b", "c"), [(3, 4, 6), (4, 9, 6), (6, 9, 6), (6, 6, 6), (0, 9, 6), (-0.5, 3, 6)]
)
@pytest.mark.parametrize("x", [[0.2, 0.5, 0.7], [0, 0, 0], [0, 0.3, 0.3], [1e-200, 1e-9, 0.1]])
def test_other_parameters_and_degenerate_spectra(a, b, c, x):
    x = np.array(x, dtype=float)
    assert_allclose(hm.log_hyp2f1_rank_one(a, b, c, x, updates(3)), direct(a, b, c, x, updates(3)), 0, 2e-8)


@pytest.mark.parametrize("a", [30, 4])
def test_multiplicities(a):
    x, counts, z = np.array([0.3, 0.8, 0.5]), [1, 4, 2], updates(7)
    lengths = np.sqrt(np.add.reduceat(z**2, [0, 1, 5], axis=1))
    found = hm.log_hyp2f1_rank_one(a, 15, 10, x, lengths, multiplicities=counts)
    assert_allclose(found, direct(a, 15, 10, np.repeat(x, counts), z), 0, 2e-8)


@pytest.mark.parametrize("a", [30, 4])
def test_a_huge_update_removes_its_direction(a):
    found = hm.log_hyp2f1_rank_one(a, 15, 10, [0.3, 0.8], [[1e20, 0], [-1e300, 1]])
    assert_allclose(found, hm.log_hyp2f1(a, 15, 10, [0, 0.8], method="laplace"), 0, 2e-8)


def test_shapes_and_long_batches():
    x, z = np.array([0.3, 0.8]), np.random.default_rng(0).normal(size=(3, 4000, 2))
    z.flags.writeable = False
    found = hm.log_hyp2f1_rank_one(30, 15, 10, x, z)
    assert_allclose(found, direct(30, 15, 10, x, z.reshape(-1, 2)).reshape(3, 4000), 0, 2e-8)
    assert isinstance(hm.log_hyp2f1_rank_one(30, 15, 10, x, [1, 2]), float)
    assert hm.log_hyp2f1_rank_one(30, 15, 10, x, np.empty((0, 2))).shape == (0,)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"a": np.nan}, "a must be finite"),
        ({"b": [1, 2]}, "b must be one number"),
        ({"c": 0.5}, "poles"),
        ({"x": [0.5, 1]}, r"\[0, 1\)"),
        ({"x": [-0.1, 0.5]}, r"\[0, 1\)"),
        ({"x": [np.nan, 0.5]}, "NaN"),
        ({"x": np.eye(2) / 2}, "1-D"),
        ({"z": [1, 2, 3]}, "z must have shape"),
        ({"z": [1, np.nan]}, "NaN"),
        ({"z": [1, np.inf], "a": 4}, "inf"),
        ({"z": [1, 2j]}, "complex"),
        ({"multiplicities": [1]}, "shape"),
        ({"multiplicities": [1, 0.5]}, "positive integers"),
    ],
)
def test_bad_input(change, cause):
    with pytest.raises(ValueError, match=cause):
        hm.log_hyp2f1_rank_one(**{"a": 30, "b": 15, "c": 10, "x": [0.2, 0.5], "z": [1, 2]} | change)


def test_refuses_where_the_approximation_does_not_apply():
    with pytest.raises(hm.ConvergenceError, match="does not apply"):
        hm.log_hyp2f1_rank_one(-20.5, 30, 2, [0.9], [0.1])
