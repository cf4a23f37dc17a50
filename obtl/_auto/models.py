"""The two kinds of model: the paper's, where each class has its own covariance, and one where they share it."""

import numpy as np

from .._checks import Method
from .._mixture import Shared
from .._update import Cell, Side, update
from ..posterior import Posterior
from .domains import Domain, moved
from .frame import Frame, find_frame
from .means import with_mean_priors
from .search import best_wishart

_TAILS = 6.0  # the degrees of freedom of a shared model's Student densities


def _sides(target: Domain, source: Domain | None) -> tuple[Frame, list[list[Side]]]:
    source = source or [Cell.of(cell.root[:0]) for cell in target]
    frame = find_frame(target, source)
    target, source = (moved(one, frame.center, frame.matrix) for one in (target, source))
    sides = with_mean_priors(target, source, frame.dimension)
    frame, B = frame.widened(np.array([t.posterior_mean for t, _ in sides]))
    return frame, [[Side(Cell(n, x @ B, Z @ B), m @ B, k) for (n, x, Z), m, k in two] for two in sides]


def paper_model(
    target: Domain, source: Domain | None, nu: float | None, alpha: float | None, method: Method = "laplace"
) -> tuple[list[Posterior], float, float]:
    """Each class's posterior, ν / d and α. What is not given of the last two maximises the evidence."""
    frame, sides = _sides(target, source)
    d, r = frame.dimension, len(frame.basis)
    if nu is None or alpha is None:
        nu, alpha = best_wishart(sides, d, alpha if source else 0.0)
    M = np.kron([[1, alpha], [alpha, 1]], np.eye(r)) / (nu * d - d)
    found = [update(nu * d, M, t, s, method, spare=d - r) for t, s in sides]
    return frame.in_user_units(found, [t.cell.n + s.cell.n for t, s in sides]), nu, alpha


def shared_model(target: Domain, source: Domain | None) -> Shared:
    frame, sides = _sides(target, source)
    means = np.array([t.posterior_mean for t, _ in sides])
    variances, df = np.array([1 + 1 / (t.kappa + t.cell.n) for t, _ in sides]), np.array(_TAILS)
    return {"center": frame.center, "matrix": frame.matrix, "means": means, "variances": variances, "df": df}
