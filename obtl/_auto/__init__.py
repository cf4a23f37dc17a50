"""The automatic prior. docs/methods/obtl.md gives the steps, and says how their constants were chosen."""

import numpy as np

from .._checks import Method
from .._update import Side, update
from ..posterior import Posterior
from .frame import find_frame, varying
from .means import mean_priors
from .screen import labels_inform
from .search import best_wishart


def auto_posteriors(
    X: np.ndarray, y: np.ndarray, target: np.ndarray, relatedness: float | None, method: Method
) -> tuple[list[Posterior], float]:
    """Each class's posterior, and α. The labels y run from 0, with no gap."""
    n_classes = y.max() + 1
    if not relatedness and varying(X[target]).any() and not labels_inform(X[~target], y[~target]):
        X, y, target = X[target], y[target], target[target]
    cells = y + n_classes * ~target  # the target's classes, then the source's
    sizes = np.bincount(cells, minlength=2 * n_classes)
    frame, rows = find_frame(X, cells, sizes)
    means, kappas, expected = mean_priors(rows, cells, sizes, frame.dimension)
    frame, change = frame.widened(expected)
    rows, means = rows @ change, means @ change

    sides = [Side.of(rows[cells == k], means[k], kappas[k]) for k in range(2 * n_classes)]
    roots = [side.root for side in sides]
    df, scale, alpha = best_wishart(roots[:n_classes], roots[n_classes:], frame.dimension, relatedness)
    M = scale * np.kron([[1, alpha], [alpha, 1]], np.eye(rows.shape[1]))
    return [
        frame.in_user_units(update(df, M, t, s, method, spare=frame.dimension - rows.shape[1]), t.n, s.n)
        for t, s in zip(sides[:n_classes], sides[n_classes:], strict=True)
    ], alpha
