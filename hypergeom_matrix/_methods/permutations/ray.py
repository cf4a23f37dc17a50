"""0F0(X, Y) for real arguments of any size: the recurrence's differential system along the ray tX, in doubles."""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ..._numbers.arithmetic import UNIT
from ..._numbers.exact import to_float
from ..._numbers.limits import Budget
from .. import stiff
from ..face import Cost
from . import tables

_START = 1e-8  # times the spread of the products: where the terms of second degree are below rounding


class Found(NamedTuple):
    top: Fraction  # the largest product
    log_rest: float  # log F − top
    slopes: np.ndarray  # of log F, for one copy of each value of x
    error: float  # relative, of F
    slope_error: float


def cost(rows: tables.Counts, columns: tables.Counts, k: float) -> Cost:
    """Panels shorten, and their rounds grow, with the rate at which the swaps mix."""
    states, width = tables.measure(rows, columns)
    rate = k * min(sum(side) ** 2 - sum(m * m for m in side) for side in (rows, columns)) / 2
    work = (25 + rate / 3) * (
        stiff.work(states, states * (width + 2), min(10 + 2 * rate, 55)) + stiff.SETUP / 30
    )
    return Cost(work + 8000 * states, stiff.memory(states) + 100 * states * width)


def solve(matching: tables.Matching, k: float, budget: Budget) -> Found:
    found, products = tables.build(matching.rows, matching.columns), matching.products()
    top, weight = products[0], (found.ways / found.ways.sum()).astype(float)
    drops = np.array([to_float(top - value) for value in products])
    spread, own = drops.max(), np.arange(len(drops))
    drops /= spread
    entries = [(own, 1, -drops), (own, 0, -k * found.swaps.sum(axis=1))]
    entries += [
        (column, 0, k * swaps) for column, swaps in zip(found.neighbors.T, found.swaps.T, strict=True)
    ]

    def slots(rows: np.ndarray, tau: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        a = np.stack([np.ones(tau.shape), np.exp(tau + math.log(spread))], axis=1)
        return a, np.empty((1, 0, stiff.NODES))

    # The products, less their mean, have the eigenvalue n under the swaps. That gives the first degree.
    mean, t = weight @ drops, min(_START, spread / 2)
    first = -t * (mean + (drops - mean) / (1 + k * sum(matching.rows)))
    start, tau = 1 + (first - first[0])[None], np.array([math.log(t) - math.log(spread)])
    solution = stiff.solve(
        stiff.Pattern.of(entries, weight), slots, start, tau, k * found.swaps[0].sum(), budget.work
    )
    budget.work -= solution.work.item()
    shares, y = weight * solution.state[0], np.array(list(map(to_float, matching.y)))
    met = np.tensordot(shares / shares.sum(), found.cells, 1) / np.array(matching.rows)[:, None]
    log_rest = first[0] + solution.growth.item() + np.log(shares.sum())
    error = solution.error.item() + UNIT * (10 + 2 * abs(log_rest))
    return Found(top, log_rest, met @ y, error, error * (met @ np.abs(y) / np.abs(met @ y)).max())
