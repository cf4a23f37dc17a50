"""The automatic prior, on data as people have it."""

import warnings

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import integrate
from scipy.special import softmax
from sklearn.datasets import load_digits, load_wine

from benchmarks.transfer import compare, synthetic_data
from obtl import JointPrior, OBCClassifier, OBTLClassifier
from obtl._auto import search
from obtl._update import Cell, Side, update

pytestmark = pytest.mark.filterwarnings("error")
both = pytest.mark.parametrize("kind", [OBTLClassifier, OBCClassifier])


def accuracy(model, X, y):
    probabilities = model.predict_proba(X)
    assert_allclose(probabilities.sum(axis=1), 1, rtol=1e-12)
    return np.mean(model.classes_[probabilities.argmax(axis=1)] == y)


@both
@pytest.mark.parametrize(("d", "n_target"), [(1, 4), (4, 1), (4, 4), (20, 3), (150, 3)])
def test_units_and_origins_do_not_matter(two_domains, kind, d, n_target):
    X, y, domain, X_test, _ = two_domains(d, n_target=n_target, separation=2 / d**0.5)
    expected = kind().fit(X, y, domain)
    units = np.geomspace(1e-7, 1e7, d) * (-1) ** np.arange(d)
    for scale, offset in [(units, 0), (1, 1e6), (units, 1e6 * units), (1e-150, 0), (1e150, 0)]:
        model = kind().fit(X * scale + offset, y, domain)
        assert_allclose(
            model.predict_proba(X_test * scale + offset), expected.predict_proba(X_test), atol=1e-6
        )
        rows = len(y) if kind is OBTLClassifier else 3 * n_target
        jacobian = rows * np.log(np.abs(scale * np.ones(d))).sum()
        assert model.log_evidence_ + jacobian == pytest.approx(expected.log_evidence_, abs=1e-3)


def test_order_of_rows_columns_and_labels_does_not_matter(two_domains):
    X, y, domain, X_test, _ = two_domains(separation=0.7)
    order = np.random.default_rng(0).permutation(len(y))
    found = OBTLClassifier().fit(X[order, ::-1], 2 - y[order], domain[order]).predict_proba(X_test[:, ::-1])
    assert_allclose(found[:, ::-1], OBTLClassifier().fit(X, y, domain).predict_proba(X_test), atol=1e-7)


def test_posterior_is_a_density_in_the_users_units(two_domains):
    X, y, domain, *_ = two_domains(d=1, n_target=10)
    model = OBTLClassifier(method="exact", relatedness=0.6).fit(500 + 30 * X, y, domain)
    x = np.linspace(-4000, 5000, 1201)
    for k, posterior in enumerate(model.posteriors_):
        density = np.exp(posterior.predictive_logpdf(x[:, None]))
        assert integrate.trapezoid(density, x) == pytest.approx(1, abs=1e-8)
        center = 500 + 30 * X[(y == k) & (domain < 0)].mean()
        assert integrate.trapezoid(x * density, x) == pytest.approx(center, abs=20)


@pytest.mark.parametrize("d", [3, 25])
def test_parameter_density_follows_the_units(two_domains, d):
    X, y, domain, *_ = two_domains(d, n_source=4, n_target=2)
    units, mean = np.geomspace(0.01, 1000, d), X[-1]
    plain, scaled = (OBTLClassifier().fit(rows, y, domain).posteriors_[2] for rows in (X, X * units + 7))
    found = scaled.logpdf(mean * units + 7, np.diag(units**-2)) - d * np.log(units).sum()
    assert found == pytest.approx(plain.logpdf(mean, np.eye(d)), rel=1e-8)


@pytest.mark.parametrize("method", ["laplace", "exact"])
def test_work_in_the_span_equals_the_full_model(method):
    """Rows and means that fill 2 of 5 dimensions."""
    rng = np.random.default_rng(0)
    source, target, points = rng.normal(size=(3, 2)), rng.normal(size=(2, 2)), rng.normal(size=(4, 5))
    small, full = (
        JointPrior.isotropic(
            d, relatedness=0.6, df=15, target_precision_scale=0.1, source_precision_scale=0.1
        )
        for d in (2, 5)
    )
    padded = [np.pad(rows, [(0, 0), (0, 3)]) for rows in (source, target)]
    expected = full.posterior(source=padded[0], target=padded[1], method=method)
    found = update(
        15, small.precision_scale, *(Side(Cell.of(r), np.zeros(2), 1) for r in (target, source)), method, 3
    )
    found._basis, found._scale = np.eye(2, 5), np.full(5, found._scale)
    found._mean, found._whitener = found._mean @ found._basis, found._whitener @ found._basis
    assert found.log_evidence == pytest.approx(expected.log_evidence, abs=1e-9)
    assert_allclose(found.predictive_logpdf(points), expected.predictive_logpdf(points), atol=2e-8)
    precision = points.T @ points + np.eye(5)
    assert found.logpdf(points[0], precision) == pytest.approx(
        expected.logpdf(points[0], precision), abs=1e-8
    )
    if method == "laplace":
        scatters = search._Scatters(*(Side(Cell.of(rows), np.zeros(5), 1) for rows in padded[::-1]), 5)
        kappas = 5 / 2 * np.log((1 + 3) * (1 + 2))
        assert scatters.log_evidence(3, 0.6) - kappas == pytest.approx(expected.log_evidence, abs=1e-9)


def test_a_fixed_relatedness_leaves_the_one_model_of_the_posteriors(two_domains):
    X, y, domain, X_test, _ = two_domains(d=120, separation=0.3)
    model = OBTLClassifier(relatedness=0.8).fit(X, y, domain)
    scores = np.transpose([posterior.predictive_logpdf(X_test) for posterior in model.posteriors_])
    assert_allclose(model.predict_proba(X_test), softmax(scores, axis=1), atol=1e-8)


def test_relatedness_maximises_the_evidence():
    split, _ = synthetic_data.draw(0, synthetic_data.priors(0.7), n_target=30)
    best = compare.fitted(OBTLClassifier(), split)
    for alpha in [0, 0.3, best.relatedness_ - 0.03, best.relatedness_ + 0.03, 0.99]:
        fixed = compare.fitted(OBTLClassifier(relatedness=alpha), split)
        assert fixed.relatedness_ == alpha
        assert fixed.log_evidence_ < best.log_evidence_


def test_synthetic_setting_gains_from_a_related_source():
    found = {}
    for alpha in (0.0, 0.7, 0.9):
        splits = [synthetic_data.draw(seed, synthetic_data.priors(alpha))[0] for seed in range(12)]
        models = [compare.fitted(OBTLClassifier(), split) for split in splits]
        found[alpha] = np.median([model.relatedness_ for model in models])
        if alpha:
            gains = [
                100 * model.score(s.X_test, s.y_test) - compare.accuracy(OBCClassifier(), s)
                for model, s in zip(models, splits, strict=True)
            ]
            assert np.mean(gains) > 2 * np.std(gains) / np.sqrt(len(gains))
    assert found[0.0] < found[0.7] < found[0.9]


def real_splits(load, count):
    X, y = load(return_X_y=True)
    rng = np.random.default_rng(0)
    for _ in range(count):
        rows = [rng.permutation(np.flatnonzero(y == k)) for k in np.unique(y)]
        parts = [
            np.concatenate([one[part] for one in rows]) for part in (np.s_[:20], np.s_[20:23], np.s_[23:70])
        ]
        yield compare.Split(*(array for part in parts for array in (X[part], y[part])))


@pytest.mark.parametrize(("load", "count"), [(load_wine, 6), (load_digits, 3)])
def test_a_good_source_helps_and_a_useless_one_does_no_harm(load, count):
    rng = np.random.default_rng(0)
    splits = real_splits(load, count)
    found = compare.summary([(compare.ours(s) | compare.with_bad_sources(s, rng), s.y_test) for s in splits])
    alone = found["OBC (target only)"][0]
    assert found["OBTL"][0] > alone + 2
    for name, (score, *_) in found.items():
        assert score > (found["OBTL"][0] if "further" in name else alone) - 1, name


@pytest.mark.parametrize(("scale", "offset"), [(1, 1e9), (1e6, 0), ([1e-3, 1, 1, 1e4], 5)])
def test_source_in_other_units(two_domains, scale, offset):
    X, y, domain, X_test, y_test = two_domains()
    expected = accuracy(OBTLClassifier().fit(X, y, domain), X_test, y_test)
    X[domain > 0] = X[domain > 0] * scale + offset
    assert accuracy(OBTLClassifier().fit(X, y, domain), X_test, y_test) > expected - 0.03


@both
@pytest.mark.parametrize("d", [1, 4, 60])
@pytest.mark.parametrize(("n_source", "n_target"), [(25, 1), (1, 4), (1, 1), (2, 2), (0, 1)])
def test_one_row_in_a_class(two_domains, kind, d, n_source, n_target):
    X, y, domain, X_test, y_test = two_domains(d, n_source, n_target, separation=30 if d == 1 else 5)
    assert accuracy(kind().fit(X, y, domain), X_test, y_test) > 0.9


@pytest.mark.parametrize(
    "missing", [[(1, 0)], [(-1, 0)], [(1, 0), (-1, 1)], [(-1, 0), (-1, 1)], [(1, 0), (1, 1)]]
)
def test_class_missing_from_a_domain(two_domains, missing):
    warnings.filterwarnings("ignore", "every target row has the label 2")
    X, y, domain, X_test, y_test = two_domains(d=8, separation=3)
    kept = ~np.any([(domain == side) & (y == label) for side, label in missing], axis=0)
    model = OBTLClassifier().fit(X[kept], y[kept], domain[kept])
    assert_array_equal(model.classes_, [0, 1, 2])
    assert accuracy(model, X_test, y_test) > 0.9


def test_a_single_target_row(two_domains):
    X, y, domain, X_test, y_test = two_domains(d=8, separation=3)
    with pytest.warns(UserWarning, match="every target row has the label 0"):
        assert accuracy(OBTLClassifier().fit(X[:76], y[:76], domain[:76]), X_test, y_test) > 0.9


@both
def test_constant_columns_are_ignored(two_domains, kind):
    X, y, domain, X_test, _ = two_domains()
    model = kind().fit(np.column_stack([X, 0 * y, 0.1 + 0 * y, domain]), y, domain)
    plain = kind().fit(X, y, domain)
    assert_allclose(
        model.predict_proba(np.hstack([X_test, X_test[:, :3]])), plain.predict_proba(X_test), atol=1e-9
    )
    found = model.posteriors_[0].logpdf(np.ones(7), np.eye(7))
    assert found == pytest.approx(plain.posteriors_[0].logpdf(np.ones(4), np.eye(4)))


@both
@pytest.mark.parametrize(
    "extend",
    [
        lambda X, y: X,
        lambda X, y: X @ np.ones((4, 1)),
        lambda X, y: np.eye(2)[np.arange(len(y)) % 2],
        lambda X, y: y[:, None],
        lambda X, y: np.eye(len(y), 1),
    ],
    ids=["duplicate", "collinear", "one-hot", "constant in each class", "one nonzero"],
)
def test_degenerate_columns(two_domains, kind, extend):
    X, y, domain, X_test, y_test = two_domains()
    expected = accuracy(kind().fit(X, y, domain), X_test, y_test)
    model = kind().fit(np.hstack([X, extend(X, y)]), y, domain)
    assert accuracy(model, np.hstack([X_test, extend(X_test, y_test)]), y_test) > expected - 0.05


@both
def test_classes_without_any_spread(kind):
    y = np.arange(24) % 3
    assert_array_equal(kind().fit(np.eye(3)[y], y, np.repeat([1, -1], 12)).predict(np.eye(3)), [0, 1, 2])


@both
def test_far_more_features_than_rows(kind):
    rng = np.random.default_rng(0)
    y = np.arange(160) % 2
    X = rng.normal(size=(160, 10_000)) + 0.5 * y[:, None]
    assert accuracy(kind().fit(X[:60], y[:60], np.repeat([1, -1], [50, 10])), X[60:], y[60:]) > 0.95


def test_column_types(two_domains):
    X, y, domain, *_ = two_domains()
    frame = pd.DataFrame(
        {"a": X[:, 0].astype("float32"), "b": (20 * X[:, 1]).astype("int8"), "c": X[:, 2] > 1}
    )
    for table in (frame, frame.convert_dtypes(), X.astype("float32"), (X * 9).astype(int), X > 1, X.tolist()):
        plain = np.asarray(table, dtype=float)
        found = OBTLClassifier().fit(table, y, domain).predict_proba(table)
        assert_allclose(found, OBTLClassifier().fit(plain, y, domain).predict_proba(plain), atol=1e-9)


@both
@pytest.mark.parametrize("d", [4, 120])
@pytest.mark.parametrize("unit", [1, 1e-100])
def test_far_outliers_get_probabilities(two_domains, kind, d, unit):
    X, y, domain, X_test, _ = two_domains(d)
    model = kind().fit(X * unit, y, domain)
    points = np.vstack([np.tanh(X_test[:3]) * size for size in (1e6, 1e50, 1e160, 1e300)])
    assert np.isfinite(model.predict_log_proba(points)).all()
    assert_allclose(model.predict_proba(points).sum(axis=1), 1, rtol=1e-12)
