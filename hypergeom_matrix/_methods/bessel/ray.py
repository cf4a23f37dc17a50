"""0F1 at any mixture of large and small values: the subset recurrence's differential system along the ray tX.

Each eigenvalue's own two states are turned so that its large terms lie on the diagonal, and the leading exponent
is taken out. Symbols are those of docs/methods/bessel.md; state j holds j[g] turned copies of value g.
"""

import math

import numpy as np

from ..._numbers.arithmetic import UNIT
from ..._numbers.cache import cached
from .. import stiff
from .expansions import Rest, pull


def _comb(m: np.ndarray, j: np.ndarray) -> np.ndarray:
    from scipy import special  # at the top it would slow the start of every process by a quarter

    return special.comb(m, j)


def _states(counts: tuple[int, ...]) -> np.ndarray:
    return np.indices([m + 1 for m in counts]).reshape(len(counts), -1)


@cached
def _pattern(counts: tuple[int, ...]) -> stiff.Pattern:
    """Each value has four slots: a copy stays as it is, stays turned, is turned back, or is turned."""
    states, entries = _states(counts), []
    own = np.arange(states.shape[1])
    for g, (m, j) in enumerate(zip(counts, states, strict=True)):
        stride = math.prod(later + 1 for later in counts[g + 1 :])
        moves = (own, m - j), (own, j), (own + stride, m - j), (own - stride, j)
        entries += [(column, 4 * g + move, factor) for move, (column, factor) in enumerate(moves)]
    return stiff.Pattern.of(entries, (_comb(np.array(counts)[:, None], states) / 2.0**states).prod(axis=0))


def cost(k: float, counts: tuple[int, ...]) -> tuple[float, float]:
    """The work and the bytes of one row. Panels shorten as the coupling, k m², grows."""
    if len(counts) > 30 or sum(counts) > 200:
        return math.inf, math.inf
    states, m = math.prod(m + 1 for m in counts), sum(counts)
    work = (26 + 2 * len(counts) + k * m * m / 50) * stiff.work(
        states, 7 * states * len(counts), 10 + min(m * (1 + k), 60)
    )
    return work, stiff.memory(states) + 150 * states * len(counts)


def solve(c: float, k: float, s: np.ndarray, counts: tuple[int, ...], most_work: float) -> tuple[Rest, float]:
    """For c > k(m − 1). Also the most work that a row took."""

    def slots(rows: np.ndarray, tau: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        moved = np.exp(np.log(s[rows, :, None]) + tau[:, None, :] / 2)
        q = np.hypot(c, moved)
        p = moved / q * (moved / (q + c)) / 2
        count = np.stack([p, 1 - p, p * (1 - p), np.ones(p.shape)], axis=2)
        a = (p - k)[:, :, None] * count
        a[:, :, 1] -= q
        a[:, :, 2] += count[:, :, 2] * (c / q)
        return a.reshape(len(rows), -1, stiff.NODES), math.sqrt(k) * count.reshape(len(rows), -1, stiff.NODES)

    at_zero, states, copies = [1.0, 0.0], _states(counts), np.array(counts)[:, None]
    for r in range(1, sum(counts)):
        at_zero.append(k * r * (2 * at_zero[-1] + at_zero[-2]) / (c - k * r))
    start = np.tile(np.array(at_zero)[states.sum(axis=0)], (len(s), 1))
    lead = 38 + math.log(sum(counts) ** 2 * max(at_zero) * (1 + k))  # before it, p is below rounding
    tau = np.minimum(2 * (math.log(c) - np.log(s.max(axis=1))) - lead, -1)
    found = stiff.solve(_pattern(counts), slots, start, tau, k * sum(counts) ** 2 / 8, most_work)

    # Turn the states back: the empty set gives F, and the step to one copy of a value its derivative.
    q, (rho, gap) = np.hypot(c, s), pull(c, s)
    minus_p = -(s / q * rho / 2)[:, :, None]
    whole = _comb(copies, states) * minus_p**states
    stepped = _comb(copies - 1, states - 1) * minus_p ** np.maximum(states - 1, 0)
    terms = found.state * whole.prod(axis=1)
    value = terms.sum(axis=1)
    steps = np.stack(
        [found.state * stepped[:, g] * np.delete(whole, g, axis=1).prod(axis=1) for g in range(len(counts))],
        axis=1,
    )
    excess = steps.sum(axis=2) / value[:, None]
    moduli = np.abs(terms).sum(axis=1) + (np.abs(steps).sum(axis=2) / np.abs(1 + excess)).max(axis=1)
    error = (found.error + 4 * UNIT) * moduli / np.abs(value)
    rest = Rest(found.growth + np.log(value), 2 * (1 + excess) / (q + c), gap - rho * excess, error)
    return rest, float(found.work.max())
