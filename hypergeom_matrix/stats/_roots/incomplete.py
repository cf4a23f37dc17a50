"""The beta law of shapes p and q, or the gamma law where q is None, cut at y. `rest` is 1 − y, to full accuracy.

The libraries' own functions state no error, or take a time that nothing bounds.
"""

import itertools
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .._core import Ball, Budget
from .doubles import UNIT, Doubles

#: The operations that the logarithms and gamma functions of one law are worth.
FUNCTIONS = 1000

_ENDLESS = 2.0**130  # a q at which doubles cannot tell the beta law from the gamma law
_STIRLING = [1 / 156, -691 / 360360, 1 / 1188, -1 / 1680, 1 / 1260, -1 / 360, 1 / 12]
_MOST_TERMS = 2**19  # of the continued fractions of all rows together


class Cut(NamedTuple):
    below: Ball
    above: Ball
    density: Ball  # of log y, or of its logit
    log_density: Ball


def step_work(bits: float) -> float:
    """Of one operation on FLINT's balls."""
    return 200 + 2 * (bits / 64) ** 1.6


def _sum(ratio_at: Callable[[int], Ball], one: Ball, bits: int, budget: Budget) -> Ball:
    """1 + r_0 + r_0 r_1 + …, where the rest is never more than if the ratios stayed as they are, or at 1/2."""
    term, total, cost = one, 0 * one, 5 * step_work(bits)
    for k in itertools.count():
        ratio = ratio_at(k)
        if k % 8 == 0:
            budget.work -= 8 * cost
            if budget.work < 0:
                return one * math.nan
            if ratio < -1 or ratio < 1 and abs(term.mid()) * 2**bits < abs(total.mid()):
                return total + (term / (1 - ratio.max(0.5))).union(0)
        term, total = term * ratio, total + term


def in_balls(p: Ball, q: Ball | None, y: Ball, rest: Ball, bits: int, budget: Budget) -> Cut:
    """By series with proved remainders. The upper tail may lose half the bits."""
    if q is not None and y.mid() > rest.mid():
        above, below, density, log_density = in_balls(q, p, rest, y, bits, budget)
        return Cut(below, above, density, log_density)
    budget.work -= FUNCTIONS * step_work(bits)
    log_density = p * y.log() - p.lgamma()
    log_density += -y if q is None else q * rest.log() + (p + q).lgamma() - q.lgamma()
    density, one, start = log_density.exp(), 1 + 0 * y, y if q is None else y * (p + q)
    if start > p and density * 2 ** (bits // 2) < p.min(1):  # integration by parts
        odds, top = (1 if q is None else rest) / y, p - 1
        total = _sum(lambda k: (top - k) * (odds if q is None else odds / (q + (k + 1))), one, bits, budget)
        above = density * total / (y if q is None else q * y)
        return Cut(1 - above, above, density, log_density)
    total = _sum(lambda k: (y if q is None else start + k * y) / (p + (k + 1)), one, bits, budget)
    return Cut(density * total / p, 1 - density * total / p, density, log_density)


def _stirling(z: np.ndarray) -> np.ndarray:
    """What log Γ(z) has beyond Stirling's formula."""
    near = z + np.arange(10.0)[:, None]
    steps = np.where(z < 10, ((near + 0.5) * np.log1p(1 / near) - 1).sum(axis=0), 0)
    far = np.where(z < 10, z + 10, z)
    return steps + np.polyval(_STIRLING, far**-2) / far


def _fraction(budget: Budget, p: np.ndarray, q: np.ndarray, y: np.ndarray, rest: np.ndarray) -> np.ndarray:
    """The density over the lower tail, by the even part of DLMF 8.17.22; NaN where two depths do not agree."""
    found, older = np.full((2, len(p)), [[math.nan], [0.0]])
    rows: np.ndarray = np.arange(len(p))
    depth = 16
    while 0 < depth * len(rows) <= _MOST_TERMS and depth * 2000 < budget.work:
        n = np.arange(1.0, depth)[:, None]
        lead, middle = p * rest - q * y + 1, n * (q - n) * y / (p + (2 * n - 1))
        tops = middle * (p + (n - 1)) * (p + q + (n - 1)) * y / (p + (2 * n - 1))
        bottoms = n + middle + (p + n) * (lead + n * (1 + rest)) / (p + (2 * n + 1))
        value = np.zeros(len(rows))
        for top, bottom in zip(tops[::-1], bottoms[::-1], strict=True):
            value = top / (bottom + value)
        value += p * lead / (p + 1)
        is_open = np.abs(value - older) > 1e-15 * value
        found[rows[~is_open]] = value[~is_open]
        rows, older, p, q, y, rest = (array[is_open] for array in (rows, value, p, q, y, rest))
        depth *= 2
    return found


def in_doubles(
    p: np.ndarray, q: np.ndarray | None, y: np.ndarray, rest: np.ndarray, floor: float, budget: Budget
) -> Cut:
    """The same for many at once, where y and `rest` have been rounded a few times. The radii are estimates.

    A density below exp(`floor`) is lifted to that, and the smaller tail with it.
    """
    if q is None:
        q, y, rest = np.full(len(p), _ENDLESS), y / _ENDLESS, np.ones(len(p))
    gap, log_density = p * rest - q * y, np.log(p * q / (p + q) / (2 * math.pi)) / 2
    log_density += _stirling(p + q) - _stirling(p) - _stirling(q)
    error = 20 + 2 * np.abs(log_density) + 6 * np.abs(gap)
    for shape, share, u in ((p, y, -gap / p), (q, rest, gap / q)):  # from the mode on, so that little cancels
        deviance = shape * (u - np.where(u > -0.5, np.log1p(u), np.log(share * (p + q) / shape)))
        log_density, error = log_density - deviance, error + 4 * deviance
    logs = Doubles(log_density, np.where(np.minimum(y, rest) > 1e-290, UNIT * error, math.inf))
    is_low = gap + rest - y > 0
    fraction = _fraction(budget, *np.where(is_low, [p, q, y, rest], [q, p, rest, y]))
    density = Doubles(np.maximum(log_density, floor), logs.radius).exp()
    tail = density / Doubles(fraction, UNIT * fraction * (12 + 6 * np.sqrt(np.minimum(p, q))))
    sign = np.where(is_low, 1.0, -1.0)
    return Cut(tail * sign + (1 - sign) / 2, (1 + sign) / 2 - tail * sign, density, logs)
