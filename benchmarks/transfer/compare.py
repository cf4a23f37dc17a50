"""Our classifiers and their rivals on one split, and the measures that compare them."""

import warnings
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.ensemble import RandomForestClassifier
from sklearn.linear_model import LogisticRegression
from sklearn.neighbors import KNeighborsClassifier
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC

from obtl import OBCClassifier, OBTLClassifier, stack_domains

PENALTIES = (0.01, 0.1, 1.0)


class Split(NamedTuple):
    """Labelled rows of all domains, and target rows to test on. Labels run from 0."""

    X_source: np.ndarray
    y_source: np.ndarray
    X_target: np.ndarray
    y_target: np.ndarray
    X_test: np.ndarray
    y_test: np.ndarray
    sources: np.ndarray | int = 1  # the domain of each source row


def _stacked(split: Split) -> tuple[Any, np.ndarray, np.ndarray]:
    X, y, domain = stack_domains(*split[:4])
    domain[domain > 0] = split.sources
    return X, y, domain


def fitted(model: Any, split: Split) -> Any:
    X, y, domain = _stacked(split)
    return model.fit(X, y, sample_domain=domain)


def accuracy(model: Any, split: Split) -> float:
    """In percent."""
    return 100 * fitted(model, split).score(split.X_test, split.y_test)


def ours(split: Split) -> dict[str, np.ndarray]:
    """The test rows' probabilities, with the sources and without."""
    models = {"OBTL": OBTLClassifier(), "OBC (target only)": OBCClassifier()}
    return {name: fitted(model, split).predict_proba(split.X_test) for name, model in models.items()}


def with_bad_sources(split: Split, rng: np.random.Generator) -> dict[str, np.ndarray]:
    """OBTL's probabilities with a spoilt copy of one source, both beside the real ones and in their place."""
    sources = np.broadcast_to(split.sources, split.y_source.shape)
    chosen = sources == rng.choice(np.unique(sources))
    X, y, number = split.X_source[chosen], split.y_source[chosen], np.full(chosen.sum(), sources.max() + 1)
    spoilt = {
        "labels rotated": (X, (y + 1) % (split.y_target.max() + 1)),
        "labels shuffled": (X, rng.permutation(y)),
        "noise": (rng.standard_normal(X.shape), y),
    }
    out = {}
    for name, (X, y) in spoilt.items():
        joined = np.vstack([split.X_source, X]), np.append(split.y_source, y)
        for place, one in [
            ("further", Split(*joined, *split[2:6], np.append(sources, number))),
            ("only", Split(X, y, *split[2:6])),
        ]:
            out[f"OBTL, {place} source: {name}"] = fitted(OBTLClassifier(), one).predict_proba(split.X_test)
    return out


def rivals(split: Split, standardize: bool = True) -> dict[str, np.ndarray]:
    """The same for standard methods, or only labels where a method has no probabilities.

    With `standardize`, the linear ones are tried both as they are and with each domain centred on its own mean.
    """
    X, y, domain = _stacked(split)
    target, test = domain < 0, split.X_test
    forest = RandomForestClassifier(random_state=0).fit(X, y)
    out = {"Random forest, pooled": forest.predict_proba(test)}
    centers = {"": (X.mean(axis=0), X.mean(axis=0))}
    if standardize:
        means = {number: X[domain == number].mean(axis=0) for number in np.unique(domain)}
        centers[", centred"] = np.array([means[number] for number in domain]), means[-1]
    for note, (center, target_center) in centers.items():
        scale = StandardScaler().fit(X - center).scale_ if standardize else 1
        found = _linear_rivals((X - center) / scale, y, target, (test - target_center) / scale)
        out |= {f"{name} | {option}{note}": p for (name, option), p in found.items()}
    return out


def _linear_rivals(
    X: np.ndarray, y: np.ndarray, target: np.ndarray, test: np.ndarray
) -> dict[tuple[str, str], np.ndarray]:
    balance = np.where(target, 0.5 / target.mean(), 0.5 / (~target).mean())
    # Daumé (2007): a shared copy of the features, and one for each domain.
    augmented = np.hstack([X, X * target[:, None], X * ~target[:, None]])
    out = {
        ("1-NN, target only", "Euclidean"): KNeighborsClassifier(1).fit(X[target], y[target]).predict(test)
    }
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of collinear columns and slow convergence
        lda = LinearDiscriminantAnalysis(solver="lsqr", shrinkage="auto")
        out["LDA, target only", "shrunk"] = lda.fit(X[target], y[target]).predict_proba(test)
        out["LDA, pooled", "shrunk"] = lda.fit(X, y).predict_proba(test)
        for C in PENALTIES:
            option, logistic = f"C = {C}", LogisticRegression(C=C, max_iter=300)
            out["SVM, target only", option] = (
                SVC(C=C, kernel="linear").fit(X[target], y[target]).predict(test)
            )
            out["Weighted logistic regression", option] = logistic.fit(X, y, balance).predict_proba(test)
            logistic.fit(augmented, y, balance)
            out["Feature augmentation", option] = logistic.predict_proba(np.hstack([test, test, 0 * test]))
    return out


def measures(predictions: Iterable[np.ndarray], labels: Iterable[np.ndarray]) -> np.ndarray:
    """Accuracy in percent, log loss, and expected calibration error in points (15 bins), over some splits."""
    p, y = np.concatenate(list(predictions)), np.concatenate(list(labels))
    if p.ndim == 1:
        return np.array([100 * np.mean(p == y), np.nan, np.nan])
    right, confidence = p.argmax(axis=1) == y, p.max(axis=1)
    gaps = np.bincount(np.minimum(15 * confidence, 14).astype(int), right - confidence)
    loss = -np.log(p[np.arange(len(y)), y].clip(1e-15)).mean()
    return np.array([100 * right.mean(), loss, 100 * np.abs(gaps).sum() / len(y)])


def summary(runs: list[tuple[dict[str, np.ndarray], np.ndarray]]) -> dict[str, np.ndarray]:
    """Each method's measures, from the predictions and true labels of each split."""
    return {name: measures((p[name] for p, _ in runs), (y for _, y in runs)) for name in runs[0][0]}


def averaged(tasks: list[dict[str, np.ndarray]]) -> dict[str, tuple[str, np.ndarray]]:
    """Each method's key and mean measures. A rival gets the options of best mean test accuracy."""
    best: dict[str, tuple[str, np.ndarray]] = {}
    for key in tasks[0]:
        name, mean = key.split(" | ")[0], np.mean([task[key] for task in tasks], axis=0)
        if name not in best or mean[0] > best[name][1][0]:
            best[name] = key, mean
    return best


def print_table(header: list[str], rows: list[list[str]]) -> None:
    print()
    for row in [header, ["---"] * len(header), *rows]:
        print("| " + " | ".join(row) + " |")


def print_means(tasks: list[dict[str, np.ndarray]]) -> None:
    rows = [
        [
            key.replace(" | ", ", "),
            *(text.replace("nan", "") for text in (f"{a:.1f}", f"{b:.3f}", f"{c:.1f}")),
        ]
        for key, (a, b, c) in averaged(tasks).values()
    ]
    print_table(["Method", "Accuracy", "Log loss", "Calibration error"], rows)
    losses = [np.mean([task[key][1] for task in tasks]) for key in tasks[0] if not key.startswith("OB")]
    if losses:
        print(f"\nThe lowest log loss of any rival, with any options: {np.nanmin(losses):.3f}")
