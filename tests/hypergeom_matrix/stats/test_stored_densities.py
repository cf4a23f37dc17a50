"""Frozen distributions pickled by release 0.1.0, each with the draws and densities that it gave there."""

import pickle
from pathlib import Path

import pytest
from numpy.testing import assert_allclose

STORED = pickle.loads((Path(__file__).parents[1] / "data" / "densities-0.1.0.pickle").read_bytes())


@pytest.mark.parametrize("name", STORED)
def test_a_stored_law_gives_the_same_numbers(name):
    law, draws = pickle.loads(STORED[name]["law"]), STORED[name]["draws"]
    assert_allclose(law.logpdf(*draws), STORED[name]["logpdf"], rtol=1e-12)
    again = law.rvs((3, 2), random_state=0)
    for found, expected in zip(again if isinstance(again, tuple) else [again], draws, strict=True):
        assert_allclose(found, expected, rtol=1e-9, atol=1e-12)
