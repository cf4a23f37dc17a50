"""An average of models, and its predictions. Like all stored state, it is made of plain containers."""

from typing import TypedDict

import numpy as np

from .posterior import Posterior

#: One covariance for all classes, on warped columns: "center", "matrix", "means", "variances" and "df".
Shared = dict[str, np.ndarray]
Model = list[Posterior] | Shared


class Mixture(TypedDict):
    models: list[Model]
    weights: np.ndarray
    warp: np.ndarray | None  # each column's center and gain, if there are shared models


def single(posteriors: list[Posterior]) -> Mixture:
    return {"models": [posteriors], "weights": np.ones(1), "warp": None}


def warped(rows: np.ndarray, warp: np.ndarray) -> np.ndarray:
    """The rows with their tails drawn in, in place."""
    with np.errstate(over="ignore"):
        rows -= warp[0]
        rows *= warp[1]
    return np.arcsinh(rows.clip(-1e300, 1e300, out=rows), out=rows)


def _shared_scores(model: Shared, columns: np.ndarray) -> np.ndarray:
    z = model["matrix"].T @ (columns - model["center"][:, None])
    means, variances, df = model["means"], model["variances"][:, None], model["df"]
    squares = np.einsum("ik,ik->k", z, z) - 2 * means @ z + np.square(means).sum(axis=1, keepdims=True)
    return df / 2 * np.log(variances) - (df + len(z)) / 2 * np.log(df * variances + np.abs(squares))


def log_densities(models: list[Model], warp: np.ndarray | None, rows: np.ndarray) -> np.ndarray:
    """By model, class and row, up to a constant for each model."""
    raw = np.array(rows.T, dtype=np.float64, order="C")
    bent = raw if warp is None else warped(raw.copy().T, warp).T
    return np.array(
        [_shared_scores(m, bent) if isinstance(m, dict) else [p._predictive(raw) for p in m] for m in models]
    )


def log_probabilities(mixture: Mixture, log_shares: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """By class and row."""
    with np.errstate(under="ignore", divide="ignore"):
        scores = log_densities(mixture["models"], mixture["warp"], rows)
        scores += log_shares[:, None]
        scores -= scores.max(axis=1, keepdims=True)
        odds = np.exp(scores.clip(-700))
        factors = mixture["weights"][:, None] / odds.sum(axis=1)
        if len(scores) == 1:  # one model keeps log probabilities far below those that a float can hold
            return scores[0] + np.log(factors)
        return np.log(np.einsum("mkr,mr->kr", odds, factors))
