"""Quantiles, by Newton's method on the normal score of the probability, which is nearly linear in the position."""

import functools
import math
from collections.abc import Sequence

import numpy as np
from scipy import special

from ...result import ConvergenceError
from . import ladder
from .law import Law
from .logs import ERROR, PDF, RTOL, VALUE, Goal


@functools.lru_cache(maxsize=64)
def _simulated_centre(law: Law) -> tuple[float, float]:
    draws = np.sort(law.moved(law.draw(15, np.random.default_rng(0)), 0.0))
    return draws[7], float(np.clip(law.position(draws).std(), 1e-12, 3))


def centre(law: Law) -> tuple[float, float]:
    """A typical point, and the spread of positions around it.

    For equal scales it is the edge of the limiting spectrum. Others take a small simulation, always the same.
    """
    if not law.is_isotropic:
        return _simulated_centre(law)
    a, b, half = law.a, law.b or math.inf, (law.dim - 1) / 2
    if law.is_smallest:
        x, a = 2 * law.scales[0] * ((a - half) / (math.sqrt(a) + math.sqrt(half))) ** 2, a - half
    elif law.b is None:
        x = 2 * law.scales[0] * (math.sqrt(a) + math.sqrt(half)) ** 2
    else:
        c = a + b - half
        root = (
            (math.sqrt(a) + math.sqrt(half * b / c)) * (math.sqrt(b) + math.sqrt(half * a / c)) / (b - half)
        )
        root *= c / (a + b)
        x = 1 - 1 / (1 + f) if (f := law.scales[0] * root * root) > 1 else f / (1 + f)
    return x, min(math.sqrt(1 / a + 1 / (b - half)) / law.dim ** (1 / 6), 3)


def _newton(
    laws: Sequence[Law], owners: np.ndarray, goal: Goal, q: np.ndarray, x: np.ndarray, spread: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Kept inside a bracket, and to steps that start at a few times `spread`."""
    law, column, sign, target = laws[0], goal.column, 1 - 2 * goal.column, special.ndtri(q)
    below, above = np.zeros(len(q)), np.full(len(q), law.end)
    errors, rows = np.zeros(len(q)), np.arange(len(q))
    for turn in range(200):
        at = x[rows]
        logs = ladder.evaluate(laws, owners[rows], at, goal)
        errors[rows] = goal.error(logs)
        score = special.ndtri_exp(logs[:, VALUE, column])
        miss = sign * (target[rows] - score)
        log_slope = logs[:, VALUE, PDF] + law.log_stretch(at) + (score**2 + math.log(2 * math.pi)) / 2
        step = np.where(np.abs(score) < 1e4, miss * np.exp(-log_slope), np.nan)  # else the slope cancels
        stride = np.minimum(spread[rows] * 3.0 ** (turn + 1), 300)
        has_slope = np.isfinite(step)
        step = np.clip(np.where(has_slope, step, np.sign(miss) * stride), -stride, stride)
        below[rows], above[rows] = np.where(miss > 0, at, below[rows]), np.where(miss < 0, at, above[rows])
        left = np.abs(miss) * np.minimum(1, np.abs(miss) + logs[:, ERROR, PDF])  # after this step
        is_close = (left < goal.rtol / 1e4) | (np.abs(miss) < np.maximum(errors[rows], goal.rtol / 100))
        step = np.where(is_close & ~has_slope, 0, step)
        low, high, new = below[rows], above[rows], law.moved(at, step)
        middle = law.moved(low, (law.position(high) - law.position(low)) / 2)
        new = np.where(is_close | (new == at) | (low < new) & (new < high), new, middle)
        is_stuck = (new == low) | (new == high)
        is_nearer_the_end = (np.abs(step) > math.log(2)) | np.isinf(high)
        is_beyond = is_stuck & ~is_close & (np.nextafter(low, high) == high) & is_nearer_the_end
        x[rows] = np.where(is_beyond & (low == 0), 0, np.where(is_beyond & (high == law.end), high, new))
        if not len(rows := rows[~(is_close | is_stuck)]):
            return x, errors
    raise ConvergenceError(f"the quantile for a tail of {q[rows[0]]:g} was not found")


def solve(
    laws: Sequence[Law], owners: np.ndarray, column: int, q: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The points where a tail is q, for 0 < q ≤ 1/2, and the relative errors of the tail there."""
    law, (x, spread) = laws[0], np.array(list(map(centre, laws)))[owners].T
    x = law.moved(law.moved(x, 0.0), (1 - 2 * column) * spread * np.maximum(special.ndtri(q), -4))
    for rtol in (1e-4, RTOL):  # few digits are enough for the way there, and often far cheaper
        x, errors = _newton(
            laws, owners, Goal(column, True, rtol, needs_slope=True), q, law.moved(x, 0.0), spread
        )
    return x, np.where((x == 0) | (x == law.end), 0.0, errors)
