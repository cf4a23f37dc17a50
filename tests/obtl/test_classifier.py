import tracemalloc

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.special import softmax
from sklearn.exceptions import NotFittedError

from obtl import JointPrior, OBCClassifier, OBTLClassifier, stack_domains

pytestmark = pytest.mark.filterwarnings("error")


def isotropic(relatedness=0.8, d=4, **options):
    return JointPrior.isotropic(d, relatedness=relatedness, df=12, target_precision_scale=0.1, **options)


@pytest.mark.parametrize("method", ["laplace", "exact"])
def test_probabilities_are_dirichlet_shares_times_predictive_densities(two_domains, method):
    X, y, domain, X_test, _ = two_domains()
    X, y, domain, X_test = X[:-2], y[:-2], domain[:-2], X_test[::20]
    priors = {label: isotropic(target_mean=label) for label in (2, 0, 1)}
    model = OBTLClassifier(priors, method=method, class_concentration=[1, 5, 0.5]).fit(X, y, domain)
    posteriors = [
        priors[k].posterior(
            source=X[(y == k) & (domain > 0)], target=X[(y == k) & (domain < 0)], method=method
        )
        for k in range(3)
    ]
    scores = np.transpose([one.predictive_logpdf(X_test) for one in posteriors]) + np.log(
        [4 + 1, 4 + 5, 2 + 0.5]
    )
    assert_allclose(model.predict_proba(X_test), softmax(scores, axis=1), rtol=1e-10)
    assert_array_equal(model.predict(X_test), scores.argmax(axis=1))
    assert model.log_evidence_ == pytest.approx(sum(one.log_evidence for one in posteriors))
    assert model.relatedness_ == pytest.approx(0.8)


def test_unrelated_prior_gives_the_target_only_classifier(two_domains):
    X, y, domain, X_test, _ = two_domains()
    expected = OBCClassifier(isotropic(0.9)).fit(X[domain < 0], y[domain < 0]).predict_proba(X_test)
    for model in (OBTLClassifier(isotropic(0)), OBCClassifier(isotropic(0.5))):
        assert_allclose(model.fit(X, y, domain).predict_proba(X_test), expected, rtol=1e-9)


def test_no_sample_domain_warns_and_gives_the_target_only_classifier(two_domains):
    X, y, _, X_test, _ = two_domains()
    with pytest.warns(UserWarning, match="sample_domain") as caught:
        model = OBTLClassifier().fit(X, y)
    assert caught[0].filename == __file__
    assert_array_equal(model.predict_proba(X_test), OBCClassifier().fit(X, y).predict_proba(X_test))
    assert model.relatedness_ == 0


def test_targets_are_pooled_and_so_are_sources_under_a_given_prior(two_domains):
    X, y, domain, X_test, _ = two_domains()
    for model, sources in [(OBTLClassifier(), 1), (OBTLClassifier(isotropic()), np.arange(len(y)) % 2)]:
        numbers = np.where(domain > 0, sources, -1.0 - np.arange(len(y)) % 2)
        first, second = (model.fit(X, y, marks).predict_proba(X_test) for marks in (domain, numbers))
        assert_allclose(first, second, atol=1e-10)
    assert model.source_weights_ == {0: 1, 1: 1}


def test_score_counts_target_rows_only(two_domains):
    X, y, domain, X_test, y_test = two_domains(separation=0.5)
    model = OBTLClassifier().fit(X, y, domain)
    rows, labels, marks = stack_domains(X, (y + 1) % 3, X_test, y_test)
    right, weights = model.predict(X_test) == y_test, np.arange(len(labels))
    assert model.score(rows, labels, sample_domain=marks) == right.mean() == model.score(X_test, y_test)
    expected = np.average(right, weights=weights[len(y) :])
    assert model.score(rows, labels, sample_weight=weights, sample_domain=marks) == pytest.approx(expected)


@pytest.mark.parametrize("kind", [OBTLClassifier, OBCClassifier])
@pytest.mark.parametrize("names", [np.arange(3), np.array(["a", "b", "c"], dtype=object)])
def test_unlabelled_target_rows_are_left_out(two_domains, kind, names):
    X, y, domain, X_test, _ = two_domains()
    rows, labels = np.vstack([X, X_test]), np.append(names[y], [-1] * len(X_test))
    marks = np.append(domain, [-2] * len(X_test))
    with pytest.warns(UserWarning, match="180 target rows.*unlabelled"):
        model = kind().fit(rows, labels, marks)
    assert_array_equal(model.predict_proba(X_test), kind().fit(X, y, domain).predict_proba(X_test))
    with pytest.warns(UserWarning, match="unlabelled"):
        assert model.score(rows, labels, sample_domain=marks) == model.score(
            X, names[y], sample_domain=domain
        )
    with pytest.raises(ValueError, match="every target row has the label -1"):
        kind().fit(X, np.where(domain < 0, -1, names[y]), domain)


def test_minus_one_is_a_class_if_the_source_has_it_or_there_is_no_source(two_domains):
    X, y, domain, *_ = two_domains()
    assert_array_equal(OBTLClassifier().fit(X, y - 1, domain).classes_, [-1, 0, 1])
    assert_array_equal(OBTLClassifier().fit(X, y - 1, -np.ones(len(y))).classes_, [-1, 0, 1])


def test_a_million_rows_need_little_more_than_the_output(two_domains):
    X, y, domain, X_test, _ = two_domains()
    model = OBTLClassifier().fit(X, y, domain)
    expected = model.predict_proba(X_test.astype(np.float32))
    many = np.tile(X_test.astype(np.float32), (5600, 1))
    tracemalloc.start()
    found = model.predict_proba(many)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 1.25 * found.nbytes
    assert np.abs(found.reshape(-1, *expected.shape) - expected).max() < 1e-9


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"prior": "flat"}, 'prior must be "auto"'),
        ({"prior": {0: isotropic(), 1: isotropic()}}, "no entry for the class 2"),
        ({"prior": isotropic(d=3)}, "for 3 features, but X has 4"),
        ({"prior": isotropic(), "relatedness": 0.0}, "relatedness.*given prior"),
        ({"relatedness": 1}, "relatedness.*between -1 and 1"),
        ({"relatedness": "high"}, "relatedness"),
        ({"method": "jack"}, "method"),
        ({"class_concentration": 0}, "class_concentration must be positive"),
        ({"class_concentration": [1, 1]}, r"class_concentration.*\(3,\)"),
    ],
)
def test_bad_option(two_domains, options, cause):
    with pytest.raises(ValueError, match=cause):
        OBTLClassifier(**options).fit(*two_domains()[:3])


@pytest.mark.parametrize("kind", [OBTLClassifier, OBCClassifier])
@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda X, y, d: (np.where(X > 3, np.nan, X), y, d), "NaN"),
        (lambda X, y, d: (X, y, d < 0), "boolean"),
        (lambda X, y, d: (X, y, pd.array(d < 0, dtype="boolean")), "boolean"),
        (lambda X, y, d: (X, y, d.clip(0)), "no target row"),
        (lambda X, y, d: (X, y, d / 2), "integers"),
        (lambda X, y, d: (X, y, d.astype(str)), "integers"),
        (lambda X, y, d: (X, y, d[1:]), "lengths differ"),
        (lambda X, y, d: (X, y[1:], d), "inconsistent numbers of samples"),
        (lambda X, y, d: (X, 0 * y, d), "two classes"),
        (lambda X, y, d: (0 * X + 0.1, y, d), "every column of X is constant"),
    ],
)
def test_bad_data_names_its_cause_and_changes_nothing(two_domains, kind, spoil, cause):
    bad, (X, y, domain, X_test, _) = spoil(*two_domains(d=5)[:3]), two_domains()
    model = kind()
    with pytest.raises(ValueError, match=cause):
        model.fit(*bad)
    assert vars(model) == vars(kind())
    with pytest.raises(NotFittedError):
        model.predict(X_test)
    before = model.fit(X, y, domain).predict_proba(X_test)
    with pytest.raises(ValueError, match=cause):
        model.fit(*bad)
    assert_array_equal(model.predict_proba(X_test), before)


def test_data_frames_and_string_labels(two_domains):
    X, y, domain, X_test, _ = two_domains()
    frame, test = (pd.DataFrame(rows, columns=list("abcd")) for rows in (X, X_test))
    names = pd.Series(np.array(["ant", "bee", "cat"])[y], dtype="category")
    rows, labels, marks = stack_domains(
        frame[domain > 0], names[domain > 0], frame[domain < 0], names[domain < 0]
    )
    model = OBTLClassifier().fit(rows, labels, sample_domain=pd.Series(marks))
    assert_array_equal(model.feature_names_in_, list("abcd"))
    assert_array_equal(
        model.predict(test), model.classes_[OBTLClassifier().fit(X, y, domain).predict(X_test)]
    )
    with pytest.raises(ValueError, match="same order"):
        model.predict(test[list("bacd")])
    with pytest.raises(ValueError, match="unseen at fit time"):
        model.predict(test.rename(columns={"a": "z"}))


def test_stack_domains_takes_an_empty_source():
    X, y, domain = stack_domains(np.empty((0, 2)), [], [[1, 2]], ["a"])
    assert (X.tolist(), y.tolist(), domain.tolist()) == ([[1, 2]], ["a"], [-1])


@pytest.mark.parametrize(
    ("X_target", "y_target", "cause"),
    [
        (pd.DataFrame({"b": [1], "a": [2]}), [0], "columns.*order"),
        (pd.DataFrame({"a": [1], "c": [2]}), [0], r"columns.*\['b', 'c'\]"),
        ([[1, 2, 3]], [0], "2 features"),
        ([1, 2], [0], "X_target.*shape"),
        ([[1, 2]], [0, 1], "lengths differ"),
        ([[1, 2]], ["0"], "strings"),
    ],
)
def test_stack_domains_refuses(X_target, y_target, cause):
    with pytest.raises(ValueError, match=cause):
        stack_domains(pd.DataFrame({"a": [1], "b": [2]}), [0], X_target, y_target)


def test_masked_entries_are_refused(two_domains):
    X, y, domain, *_ = two_domains()
    model, prior = OBTLClassifier().fit(X, y, domain), isotropic()
    rows, labels = np.ma.masked_greater(X, 3), np.ma.masked_equal(y, 1)
    for call in [
        lambda: model.fit(rows, y, domain),
        lambda: model.fit(X, labels, domain),
        lambda: model.fit(X, y, np.ma.masked_equal(domain, 1)),
        lambda: model.predict(list(rows)),
        lambda: model.score(X, labels),
        lambda: stack_domains(rows, y, X, y),
        lambda: prior.posterior(source=rows),
        lambda: prior.posterior().predictive_logpdf([0, 1, 2, np.ma.masked]),
    ]:
        with pytest.raises(ValueError, match="masked entries"):
            call()
    assert_array_equal(model.predict(np.ma.array(X)), model.predict(X))


@pytest.mark.parametrize("d", [4, 120])
def test_numpy_set_to_raise(two_domains, d):
    X, y, domain, X_test, _ = two_domains(d, separation=30)
    X_test = np.vstack([X_test, 1e200 * X_test[:2], 1e-200 * X_test[:2]])
    expected = OBTLClassifier().fit(X, y, domain).predict_proba(X_test)
    with np.errstate(all="raise"):
        model = OBTLClassifier().fit(X, y, domain)
        assert_array_equal(model.predict_proba(X_test), expected)
        assert np.isfinite(model.posteriors_[0].predictive_logpdf(X_test)).all()
