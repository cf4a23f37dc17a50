"""A small sample of the sweep in benchmarks/accuracy, and its oracles against mpmath."""

import dataclasses

import mpmath
import pytest
from flint import acb, ctx

import hypergeom_matrix as hm
from benchmarks.accuracy import oracles, reductions
from benchmarks.accuracy.cases import Case, family
from benchmarks.accuracy.references import reference
from benchmarks.accuracy.sweep import every_method_by_name, judge, outcomes


def test_no_value_is_silently_wrong():
    with every_method_by_name() as names:
        found = [outcome for index in range(20) for outcome in outcomes(family(1, index), names, {})]
    assert [outcome for outcome in found if outcome.verdict == "wrong"] == []
    assert sum(outcome.verdict == "met" for outcome in found) > 0.7 * len(found) > 150


@pytest.mark.parametrize("field", ["value", "log_abs", "sign", "gradient"])
def test_the_judge_sees_a_small_error(field):
    truth = reference(Case((1.5,), (4.0,), (1.0, 2.0), None, 1.0), 0)
    found = hm.evaluate([1.5], [4], [1, 2], alpha=1, gradient=True)
    spoilt = dataclasses.replace(found, **{field: getattr(found, field) + 1e-11})
    assert [judge(result, truth, 1e-12, 0)[0] for result in (found, spoilt)] == ["met", "wrong"]


@pytest.mark.parametrize(
    ("oracle", "upper", "lower", "x", "y", "alpha"),
    [
        (oracles.determinant, [1.5, 4.25], [3.5, 2.25], [2, -1j], None, 1),
        (oracles.determinant, [1.5, 0.25], [3.5], [0.25, 0.25], None, 1),
        (oracles.determinant, [1.5], [3.5], [2, 0.5], [1, 1], 1),
        (oracles.one_row, [0.5, 1.25], [3.5], [0.25, -0.5], None, 2),
        (oracles.one_row, [1.25], [3.5], [2, -0.5], [3, 0], 0.75),
        (oracles.definition, [1.25], [3.5, -0.3], [2, -0.5j], [3, 1], 3),
        (oracles.moments, [-3, 1.25], [3.7], [2, -0.5], None, 2),
        (oracles.moments, [-2], [3.7], [2, -0.5], None, 2),
        (oracles.real_pair, [1.5, 2.25], [3.7], [0.25, -0.5], None, 2),
        (oracles.orbit_of_two, [], [], [2, -0.5], [3, 1], 0.75),
    ],
)
def test_the_oracles_against_mpmath(oracle, upper, lower, x, y, alpha):
    with ctx.workprec(250):
        found = oracle(oracles.Problem(*(v and tuple(map(acb, v)) for v in (upper, lower, x, y)), alpha, 2))
    expected = reductions.settled(reductions.pair, upper, lower, x, y, alpha, digits=17)
    assert complex(found) == pytest.approx(complex(expected), rel=1e-15)


def test_extrapolation_against_dixon_s_sum():
    expected = mpmath.gammaprod([3, 3.5, 4.75, 1.25], [5, 1.5, 2.75, 3.25])
    found = reference(Case((4.0, 1.5, 0.25), (3.5, 4.75), (1.0,), None, 2.0))
    assert found.source.startswith("Richardson") and found.value == pytest.approx(float(expected), rel=1e-14)
