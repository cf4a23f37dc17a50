"""Sums a series by Jack recursion on a batch.

Where the eigenvalues are not all of one sign, a run on their moduli bounds what the polynomials can lose to rounding.
"""

import functools
import math
from dataclasses import replace
from fractions import Fraction

import numpy as np

from ..._numbers.arithmetic import Compiled
from ..._numbers.limits import current
from ..._series import growth
from ..._series.series import Series, exact_series
from .. import rows
from ..face import Effort
from ..lanes import Rules
from ..task import Extent, Task
from . import batch_kernel, single
from .batch_kernel import LAST_RISE, MODULI, TRACE, WINDOW
from .kernel import IDENTITY, ONE_ARGUMENT, TWO_ARGUMENTS
from .vectors import MOST_VARIABLES, Stops, Survey, Vectors, arithmetic_for

_FORECAST_WORK = 3e5  # no cheaper rival is worth a forecast of the degree
_FEW_VARIABLES = 16  # with more, the chooser needs a true cost to hold against the plans
_PLAN_WORK = 1e7  # in lanes, what takes as long as planning a row by itself


@functools.lru_cache(64)
def _shell(
    upper: tuple[complex, ...], lower: tuple[complex, ...], alpha: float, n: int, degree: int | None
) -> Series:
    return exact_series(upper, lower, alpha, [1], [n], None, degree)


def series_of(task: Task, row: int | None = None) -> tuple[Series, int]:
    """Its parameters and its size, and the kind of its arguments.

    Parameters that differ by row are those of `row`, or else a number that cuts off no partition.
    """
    kind = TWO_ARGUMENTS if task.y is not None else IDENTITY if len(task.counts) == 1 else ONE_ARGUMENT
    upper, lower = task.upper, task.lower
    if task.is_by_row:
        upper, lower = (
            tuple((math.pi if row is None else v.item(row)) if np.ndim(v) else v for v in side)
            for side in (upper, lower)
        )
    return _shell(upper, lower, task.alpha, sum(task.counts), task.degree), kind


def reach_of(task: Task, extent: Extent) -> float:
    """What the spectral radius must be below."""
    excess = len(task.upper) - len(task.lower) if extent.last is None else 0
    return 1e100 if excess < 1 else float(excess == 1)


def _survey(task: Task, extent: Extent) -> Survey:
    x = task.x if max(task.counts) == 1 else np.repeat(task.x, task.counts, axis=1)
    most = reach_of(task, extent)
    return Survey.of([x] if task.y is None else [x, task.y], task.upper, task.lower, 1 / task.alpha, most)


def _by_cost(survey: Survey) -> np.ndarray:
    return (survey.facts[:, TRACE] + survey.facts[:, LAST_RISE]).argsort()


def _forecast(task: Task, extent: Extent, facts: np.ndarray, row: int) -> tuple[float, Effort]:
    """The degree for one row of a survey, and its effort."""
    series, kind = series_of(task)
    effort = functools.partial(single.cost_of, series.shape, series.n, kind)
    if extent.last is not None:
        return extent.last, effort(extent.last)
    moduli = tuple(map(Fraction, facts[row, MODULI:]))
    typical = replace(series_of(task, row)[0], x=moduli, counts=(1,) * len(moduli))
    needed = growth.degree_for(typical, 1.3 - math.log10(task.rtol))[0]
    degree = max(needed, facts[row, LAST_RISE])
    if effort(degree).steps > 10 * effort(needed).steps + _PLAN_WORK:
        degree = math.inf  # a sum in lanes waits for every rise, where a plan knows which ones matter
    return degree, effort(degree)


def cost(task: Task, rival: float) -> float:
    """For the median row. With no rival and few variables, any will do."""
    extent = task.extent
    if extent is None or sum(task.counts) > MOST_VARIABLES or rival < _FORECAST_WORK:
        return math.inf
    if extent.last is not None:
        return _forecast(task, extent, task.x, 0)[1].steps
    n = sum(task.counts)
    if n > 1 and any(n * ((n - 1) / task.alpha - np.min(b.real)) > 12 for b in task.lower):
        return math.inf  # a sum in lanes goes past every pole, where a plan knows which ones matter
    if rival == math.inf and n <= _FEW_VARIABLES and not task.is_by_row:
        return _FORECAST_WORK
    survey = _survey(task, extent)
    row = _by_cost(survey)[len(task.x) // 2]
    if not survey.facts[row, WINDOW]:
        return math.inf
    return _forecast(task, extent, survey.facts, row)[1].steps * (3 if task.x.real.min() < 0 else 1)


def solve(task: Task) -> None:
    assert task.extent is not None
    survey = _survey(task, task.extent)
    order = _by_cost(survey)
    for words, wanted in ((1, rows.PENDING), (2, rows.NEEDS_DIGITS)):
        windows = (survey.facts[:, WINDOW] * (task.status == wanted))[order]
        for window in set(windows.tolist()) - {0}:
            _run(task, task.extent, survey, order[windows == window], words, int(window))
        if rows.are_solved(task.out):
            return


def rules_of(task: Task, extent: Extent, arithmetic: Compiled) -> tuple[Stops, tuple[float, ...]]:
    """When a sum stops, and the `Rules` that judge it."""
    p, q = len(task.upper), len(task.lower)
    unit = arithmetic.unit * single.roundings_per_cell(p + q) * arithmetic.components
    stops = (
        extent.last is not None,
        p > q and not extent.ends,
        min(task.rtol / 20, task.cut, 1e-6),
        arithmetic.unit / 100,
    )
    return stops, tuple(Rules(task.rtol, unit, extent.rows, task.degree is not None, extent.ends, task.mark))


def _run(task: Task, extent: Extent, survey: Survey, chosen: np.ndarray, words: int, window: int) -> None:
    """`chosen` rises in cost, so bisection finds the rows that the limits allow."""
    allowed, is_complex = current.get(), task.x.dtype == complex
    degree, effort = _forecast(task, extent, survey.facts, chosen[-1])
    arithmetic = arithmetic_for(words, is_complex, len(chosen), effort)
    work, memory = effort.cost(arithmetic.scalar)
    if not (
        work * min(window, 2) <= min(allowed.work, task.work)
        and memory <= allowed.memory
        and degree <= allowed.degree
    ):
        for half in np.array_split(chosen, 2) if len(chosen) > 1 and extent.last is None else ():
            _run(task, extent, survey, half, words, window)
        return
    vectors = Vectors(survey, *series_of(task), arithmetic, extent.last)
    stops, rules = rules_of(task, extent, arithmetic)
    for start in range(0, len(chosen), arithmetic.lanes):
        some = chosen[start : start + arithmetic.lanes]
        for is_bound in (True, False)[window == 1 :]:
            vectors.sum(some, is_bound, window, degree, stops, task.work)
        arrays = task.out, some, vectors.sums, vectors.notes
        arithmetic.run(batch_kernel.finish, arrays, len(some), window > 1, extent.last or 0, rules)
