"""Our classifiers and their rivals on one split, and the measures that compare them."""

import warnings
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.linear_model import LogisticRegression
from sklearn.neighbors import KNeighborsClassifier
from sklearn.svm import SVC

from obtl import OBCClassifier, OBTLClassifier, stack_domains

PENALTIES = (0.001, 0.01, 0.1, 1.0, 10.0)


class Split(NamedTuple):
    """Labelled rows of both domains, and target rows to test on. Labels run from 0."""

    X_source: np.ndarray
    y_source: np.ndarray
    X_target: np.ndarray
    y_target: np.ndarray
    X_test: np.ndarray
    y_test: np.ndarray
    sources: np.ndarray | int = 1  # the domain of each source row


def fitted(model: Any, split: Split) -> Any:
    X, y, domain = stack_domains(*split[:4])
    return model.fit(X, y, sample_domain=domain)


def accuracy(model: Any, split: Split) -> float:
    """In percent."""
    return 100 * fitted(model, split).score(split.X_test, split.y_test)


def ours(split: Split, rng: np.random.Generator) -> dict[str, np.ndarray]:
    """The test rows' probabilities, with the real source, with none, and with two useless ones."""
    shuffled = split._replace(y_source=rng.permutation(split.y_source))
    noise = split._replace(X_source=rng.standard_normal(split.X_source.shape))
    models = {
        "OBTL": fitted(OBTLClassifier(), split),
        "OBC (target only)": fitted(OBCClassifier(), split),
        "OBTL, source labels shuffled": fitted(OBTLClassifier(), shuffled),
        "OBTL, source of noise": fitted(OBTLClassifier(), noise),
    }
    return {name: model.predict_proba(split.X_test) for name, model in models.items()}


def rivals(split: Split) -> dict[str, np.ndarray]:
    """The same for standard methods, or only labels where a method has no probabilities."""
    X, y, domain = stack_domains(*split[:4])
    target, test = domain < 0, split.X_test
    balance = np.where(target, 0.5 / target.mean(), 0.5 / (~target).mean())
    # Daumé (2007): a shared copy of the features, and one for each domain.
    augmented = np.hstack([X, X * target[:, None], X * ~target[:, None]])
    out = {"1-NN, target only": KNeighborsClassifier(1).fit(X[target], y[target]).predict(test)}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of collinear columns and slow convergence
        lda = LinearDiscriminantAnalysis(solver="lsqr", shrinkage="auto")
        out["LDA, target only"] = lda.fit(X[target], y[target]).predict_proba(test)
        out["LDA, pooled"] = lda.fit(X, y).predict_proba(test)
        for C in PENALTIES:
            out[f"SVM, target only | {C}"] = SVC(C=C, kernel="linear").fit(X[target], y[target]).predict(test)
            logistic = LogisticRegression(C=C, max_iter=300)
            out[f"Weighted logistic regression | {C}"] = logistic.fit(X, y, balance).predict_proba(test)
            out[f"Feature augmentation | {C}"] = logistic.fit(augmented, y, balance).predict_proba(
                np.hstack([test, test, 0 * test])
            )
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
    """Each method's key and mean measures. A rival gets the penalty C of best mean test accuracy."""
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
            key.replace(" | ", ", C = "),
            *(text.replace("nan", "") for text in (f"{a:.1f}", f"{b:.2f}", f"{c:.1f}")),
        ]
        for key, (a, b, c) in averaged(tasks).values()
    ]
    print_table(["Method", "Accuracy", "Log loss", "Calibration error"], rows)
