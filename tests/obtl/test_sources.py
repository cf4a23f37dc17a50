"""Several sources, class shares, and large tables."""

import tracemalloc
import warnings

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.special import expit

from obtl import JointPrior, OBCClassifier, OBTLClassifier
from obtl._auto import sources
from obtl._update import Cell, merged

pytestmark = pytest.mark.filterwarnings("error")
MEANS = 0.9 * np.random.default_rng(1).normal(size=(3, 6))


def domain(rng, counts, offset=0.0, means=MEANS):
    y = np.repeat(range(len(means)), counts)
    return means[y] + offset + rng.normal(size=(len(y), means.shape[1])), y


def fitted(target, *others, model=None):
    tables, labels = zip(target, *others, strict=True)
    numbers = np.repeat([-1, *range(10, 10 + len(others))], [len(y) for y in labels])
    return (model or OBTLClassifier()).fit(np.vstack(tables), np.concatenate(labels), numbers)


@pytest.mark.parametrize(
    "spoil",
    [
        lambda X, y, rng: (X, (y + 1) % 3),
        lambda X, y, rng: (X, np.array([1, 0, 2])[y]),
        lambda X, y, rng: (X, rng.permutation(y)),
        lambda X, y, rng: (1000 * rng.normal(size=X.shape), y),
    ],
    ids=["rotated", "two swapped", "shuffled", "noise"],
)
def test_a_bad_source_is_found_and_costs_little(spoil):
    found = []
    for rng in map(np.random.default_rng, range(3)):
        target, good, test = domain(rng, 3), domain(rng, 50, 1), domain(rng, 300)
        bad = spoil(*domain(rng, 100, -1), rng)
        both, lone = fitted(target, bad, good), fitted(target, bad)
        assert both.source_weights_[10] < 0.1 < 0.7 < both.source_weights_[11] <= 1
        assert lone.source_weights_[10] < 0.5
        models = both, fitted(target, good), lone, fitted(target, model=OBCClassifier())
        found.append([model.score(*test) for model in models])
    with_bad, without, only_bad, alone = np.mean(found, axis=0)
    assert with_bad > without - 0.015 and only_bad > alone - 0.015 and without > alone


def test_sources_that_agree_outvote_a_flipped_one_that_the_target_favours():
    rng, means = np.random.default_rng(0), np.array([[0.0, 0], [1.5, 0]])
    target = np.array([[0.9, 0], [0.8, 1], [0.6, -1]]), np.array([0, 0, 1])
    flipped, *good = (domain(rng, 80, means=one) for one in (means[::-1], means, means, means))
    weights = fitted(target, flipped, *good).source_weights_
    assert weights[10] == 0 and min(weights[11], weights[12], weights[13]) > 0.5


def test_sources_far_apart_that_each_lack_a_class():
    rng = np.random.default_rng(0)
    target, test = domain(rng, 2), domain(rng, 500)
    parts = [domain(rng, 80 * (np.arange(3) != k), 4 * rng.normal(size=6)) for k in range(3)]
    model = fitted(target, *parts)
    oracle = MEANS + (target[0] - MEANS[target[1]]).mean(axis=0)  # knows all but the target's offset
    best = np.mean(np.linalg.norm(test[0][:, None] - oracle, axis=2).argmin(axis=1) == test[1])
    assert model.score(*test) > best - 0.03
    assert min(model.source_weights_.values()) > 0.5


def test_many_small_sources_add_up():
    rng = np.random.default_rng(0)
    model = fitted(domain(rng, 2), *(domain(rng, 2) for _ in range(30)))
    assert np.mean(list(model.source_weights_.values())) > 0.5


def test_the_leading_model_follows_the_source():
    rng = np.random.default_rng(0)
    target, (X, y) = domain(rng, 10), domain(rng, 60, 3)
    useless, alone = fitted(target, (X, (y + 1) % 3)), fitted(target, model=OBCClassifier())
    assert (useless.relatedness_, useless.log_evidence_) == (0, alone.log_evidence_)
    related = fitted(target, (X, y))
    single = fitted(target, (X, y), model=OBTLClassifier(relatedness=related.relatedness_))
    assert related.log_evidence_ == pytest.approx(single.log_evidence_, abs=0.1)


def test_random_labels_give_a_uniform_p_value():
    rng = np.random.default_rng(0)
    X, y = rng.normal(size=(40, 12)) @ rng.normal(size=(12, 12)), np.arange(40) % 3
    labels = (rng.permutation(y) for _ in range(300))
    informs = np.array([sources._discriminant([Cell.of(X[z == k]) for k in range(3)])[1] for z in labels])
    p = sources._P_VALUE * (1 / informs - 1)
    assert_allclose(np.quantile(p, [0.05, 0.25, 0.5, 0.75]), [0.05, 0.25, 0.5, 0.75], atol=0.07)


@pytest.mark.parametrize(
    ("counts", "options", "low", "high"),
    [
        ([4, 4], {}, 0.75, 0.9),  # by design, so the source's 0.9 stands, tempered
        ([200, 200], {}, 0.75, 0.9),
        ([5, 4], {}, 0.75, 0.9),
        ([30, 120], {}, 0.2, 0.3),  # a sample
        ([4, 4], {"class_concentration": 1}, 0.5, 0.5),
        ([4, 4], {"class_concentration": [2, 10]}, 0.3, 0.3),
        ([2, 6], {"prior": JointPrior.isotropic(1, relatedness=0.5, df=4)}, 0.3, 0.3),
    ],
)
def test_class_shares(counts, options, low, high):
    rng, means = np.random.default_rng(0), np.array([[0.0], [3.0]])
    target, source = domain(rng, counts, means=means), domain(rng, [450, 50], means=means)
    share = np.exp(fitted(target, source, model=OBTLClassifier(**options))._log_class_shares[0])
    assert low - 1e-12 < share < high + 1e-12


def test_sources_that_differ_in_their_shares_say_less_of_the_targets():
    rng, means = np.random.default_rng(0), np.array([[0.0], [3.0]])

    def share(*counts):  # the pooled share is 0.7 each time
        model = fitted(domain(rng, 4, means=means), *(domain(rng, one, means=means) for one in counts))
        return np.exp(model._log_class_shares[0])

    tempered = 0.7**0.75 / (0.7**0.75 + 0.3**0.75)
    assert share([140, 60], [140, 60]) == pytest.approx(tempered, abs=0.01)
    assert 0.5 < share([195, 5], [85, 115]) < tempered - 0.05


def test_a_tiny_concentration_rules_out_a_class_that_the_target_lacks():
    rng = np.random.default_rng(0)
    target, source, (X, y) = domain(rng, [4, 4, 0]), domain(rng, 60), domain(rng, 100)
    assert fitted(target, source).score(X[y == 2], y[y == 2]) > 0.7
    assert 2 not in fitted(target, source, model=OBTLClassifier(class_concentration=[1, 1, 1e-30])).predict(X)


def test_probabilities_approach_the_true_ones():
    rng, means = np.random.default_rng(0), np.array([[0.0, 0], [1.5, 0]])
    model = fitted(domain(rng, [7000, 3000], means=means), domain(rng, 500, 2, means))
    X, _ = domain(rng, 200, means=means)
    truth = expit(1.5 * (X[:, 0] - 0.75) + np.log(3 / 7))
    assert np.abs(model.predict_proba(X)[:, 1] - truth).mean() < 0.03


def test_cells_hold_the_mean_and_the_scatter():
    X = np.random.default_rng(0).normal(size=(9000, 3)) + 1e6
    for cell in (Cell.of(X), merged([Cell.of(X[:2]), Cell.of(X[:0]), Cell.of(X[2:])])):
        assert cell.n == 9000
        assert_allclose(cell.mean, X.mean(axis=0), rtol=1e-13)
        assert_allclose(cell.root.T @ cell.root / 8999, np.cov(X.T), atol=1e-9)


@pytest.mark.parametrize("share", [0.001, 0.9])
@pytest.mark.parametrize("prior", ["auto", JointPrior.isotropic(20, relatedness=0.5, df=50)])
def test_fit_needs_less_than_twice_the_table(prior, share):
    rng = np.random.default_rng(0)
    y = np.arange(60_000) % 2
    X, numbers = rng.normal(size=(len(y), 20)) + y[:, None], np.where(rng.random(len(y)) < share, -1, 1)
    OBTLClassifier(prior).fit(X[:50], y[:50], np.repeat([1, -1], 25))  # loads the kernels
    tracemalloc.start()
    OBTLClassifier(prior).fit(X, y, numbers)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2 * X.nbytes


def test_awkward_small_tables_get_probabilities():
    """Empty and single cells, constant columns and domains, ties, and wild rows."""
    for seed in range(0, 69, 3):
        rng = np.random.default_rng(seed)
        d, n_classes, n_sources = rng.choice([1, 2, 5, 30]), rng.integers(2, 4), rng.integers(0, 4)
        counts = rng.choice([0, 1, 1, 2, 3, 12], (n_sources + 1, n_classes))
        counts[0] = counts[0].clip(1)
        numbers, y = np.divmod(np.repeat(range(counts.size), counts.ravel()), n_classes)
        X = (rng.normal(size=(len(y), d)) * rng.choice([0, 1, 1], d)).round() + y[:, None]
        X[numbers == 1] *= rng.choice([0, 1, 1e9])
        X[rng.integers(len(y))] += rng.choice([0, 1e12])
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "the target's commonest label")
            model = OBTLClassifier().fit(X, y, numbers - 1)
        assert_allclose(model.predict_proba(np.vstack([X, np.full(d, 1e308)])).sum(axis=1), 1)
