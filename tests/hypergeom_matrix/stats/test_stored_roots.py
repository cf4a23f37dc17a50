"""Laws of largest roots pickled by release 0.1.0, each with the numbers that its methods gave there."""

import pickle
from pathlib import Path

import pytest
from numpy.testing import assert_allclose

STORED = pickle.loads((Path(__file__).parents[1] / "data" / "roots-0.1.0.pickle").read_bytes())


@pytest.mark.parametrize(("law", "calls"), STORED)
def test_a_stored_law_gives_the_same_numbers(law, calls):
    for name, arguments, expected in calls:
        assert_allclose(getattr(law, name)(*arguments), expected, rtol=1e-11, err_msg=name)
