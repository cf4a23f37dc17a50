"""The classifiers among the tools of scikit-learn and skada."""

import numpy as np
import pytest
import sklearn
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.base import clone
from sklearn.calibration import CalibratedClassifierCV
from sklearn.ensemble import VotingClassifier
from sklearn.model_selection import GridSearchCV, cross_val_score, learning_curve
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.estimator_checks import parametrize_with_checks

from obtl import JointPrior, OBCClassifier, OBTLClassifier, TargetShuffleSplit


@pytest.fixture
def routing():
    with sklearn.config_context(enable_metadata_routing=True):
        yield


@pytest.fixture
def skada(routing):
    """Importing skada turns routing on; the other fixture puts that back."""
    pytest.importorskip("skada.datasets")
    return pytest.importorskip("skada")


@pytest.mark.filterwarnings("ignore:no sample_domain")
@parametrize_with_checks([OBTLClassifier(), OBCClassifier()])
def test_scikit_learn_checks(estimator, check):
    check(estimator)


def test_clone_keeps_given_priors(two_domains):
    X, y, domain, X_test, _ = two_domains()
    model = OBTLClassifier({k: JointPrior.isotropic(4, relatedness=k / 3, df=10) for k in range(3)})
    found = clone(model).fit(X, y, domain).predict_proba(X_test)
    assert_array_equal(found, model.fit(X, y, domain).predict_proba(X_test))


@pytest.mark.parametrize("kind", [OBTLClassifier, OBCClassifier])
def test_pipeline_routes_the_domain_unasked(two_domains, routing, kind):
    X, y, domain, X_test, _ = two_domains(separation=0.7)
    pipeline = make_pipeline(StandardScaler(), kind()).fit(X, y, sample_domain=domain)
    model = kind().fit(X, y, domain)
    assert_allclose(pipeline.predict_proba(X_test), model.predict_proba(X_test), atol=1e-7)
    assert pipeline.score(X, y, sample_domain=domain) == model.score(X[domain < 0], y[domain < 0])


@pytest.mark.parametrize("routed", [True, False])
def test_grid_search_scores_on_target_rows(two_domains, routed):
    X, y, domain, *_ = two_domains(n_target=8, separation=0.7)
    splitter = TargetShuffleSplit(3, random_state=0)
    search = GridSearchCV(OBTLClassifier(), {"relatedness": [0.2, 0.9]}, cv=splitter, error_score="raise")
    with sklearn.config_context(enable_metadata_routing=routed):
        search.fit(X, y, sample_domain=domain, **({} if routed else {"groups": domain}))
    scores = [
        OBTLClassifier(relatedness=0.9).fit(X[train], y[train], domain[train]).score(X[test], y[test])
        for train, test in splitter.split(X, y, domain)
    ]
    assert search.cv_results_["mean_test_score"][1] == pytest.approx(np.mean(scores))


def test_cross_validation_with_log_loss(two_domains, routing):
    X, y, domain, *_ = two_domains()
    splitter, params = TargetShuffleSplit(3, random_state=0), {"sample_domain": domain}
    losses = -cross_val_score(OBTLClassifier(), X, y, cv=splitter, scoring="neg_log_loss", params=params)
    assert ((losses > 0) & (losses < np.log(3))).all()


def test_splits_test_on_labelled_target_rows_and_keep_every_class():
    y = np.array([0, 1, 2] * 2 + [0] * 8 + [1] * 4 + [2] + [-1] * 3)
    domain = np.repeat([0, -1], [6, 16])
    splits = list(TargetShuffleSplit(20, test_size=6, random_state=0).split(np.zeros((22, 1)), y, domain))
    assert len({tuple(test) for _, test in splits}) > 10
    for train, test in splits:
        assert_array_equal(np.sort(np.append(train, test)), range(22))
        assert (domain[test] < 0).all()
        assert_array_equal(y[test], [0, 0, 0, 0, 1, 1])


@pytest.mark.parametrize(
    ("options", "domain", "cause"),
    [
        ({}, None, "enable_metadata_routing"),
        ({}, [True, False, False], "boolean"),
        ({}, [1, 1, 1], "no target row"),
        ({}, [1, -1], "lengths differ"),
        ({"test_size": 2}, [1, -1, -1], "test_size"),
        ({"n_splits": 0}, [1, -1, -1], "n_splits"),
    ],
)
def test_splitter_refuses(options, domain, cause):
    with pytest.raises(ValueError, match=cause):
        list(TargetShuffleSplit(**options).split(np.zeros((3, 1)), sample_domain=domain))


def test_skada_data_and_pipelines(skada):
    X, y, domain = skada.datasets.make_shifted_datasets(
        20, 10, shift="conditional_shift", noise=0.3, random_state=0
    )
    model = OBTLClassifier().fit(X, y, sample_domain=domain)
    pipeline = skada.make_da_pipeline(StandardScaler(), OBTLClassifier(), mask_target_labels=False)
    pipeline.fit(X, y, sample_domain=domain)
    assert_allclose(pipeline.predict_proba(X), model.predict_proba(X), atol=1e-7)
    target = domain < 0
    assert_array_equal(pipeline.predict(X[target], sample_domain=domain[target]), model.predict(X[target]))
    assert pipeline.score(X, y, sample_domain=domain) == model.score(X[target], y[target]) > 0.8
    with pytest.raises(ValueError, match="mask_target_labels=False"):
        skada.make_da_pipeline(StandardScaler(), OBTLClassifier()).fit(X, y.copy(), sample_domain=domain)


def test_skada_splitter(skada, two_domains):
    X, y, domain, *_ = two_domains(n_target=10)
    splitter = skada.model_selection.SourceTargetShuffleSplit(2, test_size=0.3, random_state=0)
    assert cross_val_score(OBTLClassifier(), X, y, cv=splitter, params={"sample_domain": domain}).min() > 0.7


@pytest.mark.parametrize("names", [[-1, 1], [False, True]])
def test_labels_hidden_by_skada_are_noticed(skada, two_domains, names):
    X, y, domain, *_ = two_domains()
    pipeline = skada.make_da_pipeline(OBTLClassifier())
    with pytest.warns(UserWarning, match="every target row has the label.*make_pipeline"):
        pipeline.fit(X, np.array(names)[y % 2], sample_domain=domain)


def test_a_plain_pipeline_keeps_the_labels_under_skadas_folds_and_scorers(skada, two_domains):
    X, y, domain, *_ = two_domains(n_target=10)
    pipeline = make_pipeline(StandardScaler(), OBTLClassifier())
    splitter = skada.model_selection.SourceTargetShuffleSplit(2, test_size=0.3, random_state=0)
    options = {"cv": splitter, "error_score": "raise", "params": {"sample_domain": domain}}
    expected = cross_val_score(OBTLClassifier(), X, y, **options)
    for model in (OBTLClassifier(), pipeline):
        entropy = cross_val_score(model, X, y, scoring=skada.metrics.PredictionEntropyScorer(), **options)
        assert ((entropy < 0) & (entropy > -np.log(3))).all()
    options["params"]["target_labels"] = y
    scorer = skada.metrics.SupervisedScorer().set_score_request(sample_domain=True, target_labels=True)
    assert_array_equal(cross_val_score(pipeline, X, y, scoring=scorer, **options), expected)


def test_calibration_on_target_rows_keeps_the_accuracy(two_domains, routing):
    X, y, domain, X_test, y_test = two_domains(n_target=10)
    X[domain > 0] += 5
    model = CalibratedClassifierCV(OBTLClassifier(), cv=TargetShuffleSplit(3, random_state=0))
    expected = OBTLClassifier().fit(X, y, domain).score(X_test, y_test)
    assert model.fit(X, y, sample_domain=domain).score(X_test, y_test) > expected - 0.03


def test_unlabelled_rows_that_a_vote_makes_a_class_are_noticed(two_domains, routing):
    X, y, domain, X_test, y_test = two_domains()
    vote = VotingClassifier([("both", OBTLClassifier()), ("target", OBCClassifier())], voting="soft")
    assert vote.fit(X, y, sample_domain=domain).score(X_test, y_test) > 0.8
    hidden = np.full(len(X_test), -1)
    with pytest.warns(UserWarning, match="VotingClassifier"):
        vote.fit(np.vstack([X, X_test]), np.append(y, hidden), sample_domain=np.append(domain, hidden))


def test_learning_curve_has_target_rows_at_every_size(two_domains, routing):
    X, y, domain, *_ = two_domains(n_target=8)
    splitter, params = TargetShuffleSplit(2, random_state=0), {"sample_domain": domain}
    scores = learning_curve(OBTLClassifier(), X, y, cv=splitter, params=params, error_score="raise")[2]
    assert np.isfinite(scores).all() and scores[-1].mean() > 0.7
