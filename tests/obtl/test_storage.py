"""Pickled models are stored data, which later releases must open."""

import io
import pickle
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import obtl
from obtl import JointPrior, OBCClassifier, OBTLClassifier, Posterior


class PlainUnpickler(pickle.Unpickler):
    def find_class(self, module, name):
        assert module.startswith("numpy") or (name in obtl.__all__ and "._" not in module), (module, name)
        return super().find_class(module, name)


def restored(kind, state):
    instance = kind.__new__(kind)
    instance.__setstate__(state)
    return instance


@pytest.mark.parametrize(
    ("model", "d"),
    [
        (OBTLClassifier(), 4),
        (OBTLClassifier(), 120),
        (OBCClassifier(), 4),
        (OBTLClassifier(JointPrior.isotropic(2, relatedness=0.5, df=6), method="exact"), 2),
    ],
)
def test_a_pickle_holds_only_arrays_and_public_classes(two_domains, model, d):
    X, y, domain, X_test, _ = two_domains(d)
    expected = model.fit(X, y, domain).predict_proba(X_test)
    copy = PlainUnpickler(io.BytesIO(pickle.dumps(model))).load()
    assert_array_equal(copy.predict_proba(X_test), expected)
    assert vars(copy).keys() == vars(model).keys()


def test_format_1_still_opens():
    """A state written out in full. With x = 0, each class is a Student t."""
    posterior = {"format": 1, "log_evidence": -3.0, "_method": "laplace", "_a": 2.0, "_b": 3.0, "_c": 2.0}
    posterior |= {"_kappa": 3.0, "_whitener": np.array([[0.5]]), "_log_det": np.log(0.5), "_log_hyp2f1": 0.0}
    posterior |= {"_x": np.zeros(1), "_counts": np.ones(1, int), "_scale": None, "_basis": None}
    state = {
        "format": 1,
        "prior": "auto",
        "relatedness": "auto",
        "method": "laplace",
        "class_concentration": 1.0,
    }
    state |= {
        "n_features_in_": 1,
        "classes_": np.array(["a", "b"]),
        "relatedness_": 0.0,
        "log_evidence_": -6.0,
    }
    state["_log_class_shares"] = np.log([0.25, 0.75])
    state["posteriors_"] = [
        restored(Posterior, posterior | {"_mean": np.array([mean])}) for mean in (0.0, 1.0)
    ]
    joint = stats.t(6, [0, 1], np.sqrt(4 * 4 / 3 / 6)).pdf(0.3) * [0.25, 0.75]
    assert_allclose(
        restored(OBTLClassifier, state).predict_proba([[0.3]])[0], joint / joint.sum(), rtol=1e-12
    )

    prior = {"format": 1, "df": 4.0, "precision_scale": np.eye(2), "target_kappa": 1.0, "source_kappa": 1.0}
    prior |= {"target_mean": np.zeros(1), "source_mean": np.zeros(1)}
    found = restored(JointPrior, prior).posterior().predictive_logpdf([0.3])
    assert found == pytest.approx(stats.t(4, 0, np.sqrt(2 / 4)).logpdf(0.3))

    # What is written today has the same fields; a change to them needs a new format number.
    model = OBTLClassifier().fit([[0], [1], [2], [4]], list("aabb"), [-1] * 4)
    assert model.__getstate__().keys() == state.keys() | {"_mixture", "source_weights_"}
    assert model.posteriors_[0].__getstate__().keys() == posterior.keys() | {"_mean"}
    assert JointPrior.isotropic(1, relatedness=0, df=4).__getstate__().keys() == prior.keys()


def test_a_later_format_is_refused():
    with pytest.raises(ValueError, match="format 3.*upgrade"):
        restored(OBTLClassifier, OBTLClassifier().__getstate__() | {"format": 3})


def test_pickles_of_the_first_release_give_the_numbers_stored_with_them():
    stored = pickle.loads((Path(__file__).parent / "data" / "release-0.1.0.pickle").read_bytes())
    for model, X, probabilities in stored["models"]:
        for one in (model, pickle.loads(pickle.dumps(model))):
            assert_allclose(one.predict_proba(X), probabilities, rtol=1e-9)
    prior, draw, density = stored["prior"]
    assert prior.logpdf(*draw) == pytest.approx(density, rel=1e-11)
    posterior, X, predictive, density = stored["posterior"]
    assert_allclose(posterior.predictive_logpdf(X), predictive, rtol=1e-9)
    assert posterior.logpdf(*draw[:2]) == pytest.approx(density, rel=1e-11)
