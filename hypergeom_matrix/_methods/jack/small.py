"""A small series of one real argument in one call of a kernel, with tables that are kept for any parameters.

Planning such a sum takes several times as long as summing it.
"""

import bisect
import math
from typing import Any

import numpy as np

from ..._numbers.arithmetic import compiled
from ..._numbers.limits import Budget
from ..._numbers.ops import narrow, views
from ..face import Bound
from ..tally import ACTIVE
from ..task import Task
from . import batch, single
from .batch_kernel import LAST_RISE, MODULI, WINDOW, begin, finish, load_parameters, survey
from .kernel import Sizes, advance, fill_tables
from .vectors import MOST_VARIABLES, Survey, Vectors

_MOST_WORK = 4e5  # which is lost if the sum has not converged by then
_MOST_DEGREES = 1000


def _run(
    out: Any, row: Any, advanced: Any, alpha: float, reach: float, last: int, stops: Any, rules: Any
) -> None:
    """A `last` of 0 asks for the whole series. `out` is left as it is if the tables are too short for that."""
    values, facts, given, chosen = row
    index, tables, parameters, variables, store, running, sizes = advanced
    (sums, _, notes, _, _, radius), (_, whole, fraction) = running, parameters
    found, cursor, gauge, scalars = views((facts, index[6], notes, store[3]))
    kind, n, rows, stride, partitions, p, q, is_listed, _, top, _ = sizes
    survey((values, facts, given), (1, 1, n, p, q, 0), 1 / alpha, reach)
    window = int(found[WINDOW])
    if not window or (not last and found[LAST_RISE] > top):
        return
    load_parameters((given, chosen, whole, fraction), 1, rows, p + q, alpha)
    fields = Sizes(kind, n, rows, stride, partitions, p, q, is_listed, window, top, 0)
    for is_bound in range(int(window > 1), -1, -1):
        begin(
            (values, facts, chosen, variables[0], radius, sums, notes), 1, (1, kind, n), stops, is_bound == 1
        )
        fill_tables(tables, parameters[:1], variables, fields)
        cursor[0], cursor[1], cursor[2], cursor[3], cursor[4], scalars[0] = 1, 0, 1, 0, 0, 0
        advance(index, tables, parameters, variables, store, running, fields, math.inf)
        if not last and narrow(gauge[ACTIVE]):
            return
    finish((out, chosen, sums, notes), 1, window > 1, last, rules)


def bind(task: Task) -> Bound | None:
    extent, n, arithmetic, budget = task.extent, sum(task.counts), compiled(), Budget()
    assert extent is not None
    if len(task.x) > 1 or n > MOST_VARIABLES:
        return None
    series, kind = batch.series_of(task)

    def fits(degree: int) -> bool:
        work, memory = single.cost_of(series.shape, n, kind, degree).cost(arithmetic)
        return work <= min(_MOST_WORK, budget.work) and memory <= budget.memory and degree <= budget.degree

    top = extent.last or bisect.bisect(range(1, _MOST_DEGREES), False, key=lambda degree: not fits(degree))
    if not (top and fits(top)):
        return None
    fixed = (
        task.alpha,
        batch.reach_of(task, extent),
        extent.last or 0,
        *batch.rules_of(task, extent, arithmetic),
    )
    copies, kernel = np.repeat(np.arange(len(task.counts)), task.counts), arithmetic.kernel(_run)
    spare: list[tuple[Any, Any]] = []  # storage that no thread is using

    def storage() -> tuple[Any, Any]:
        row = Survey(
            np.empty((1, 1, n)), np.empty((1, MODULI + n)), np.empty((1, len(task.upper + task.lower)))
        )
        vectors = Vectors(row, series, kind, arithmetic, top)
        vectors.recursion.reserve(top, budget)
        running = vectors.sums, vectors.block, vectors.notes, vectors.terms, vectors.exponents, vectors.radius
        arrays = *(array.ravel() for array in row), np.zeros(1, np.int64)
        return arrays, vectors.recursion.arguments_for(vectors.variables, running, 1)

    def run(parameters: tuple[float, ...], x: np.ndarray, out: np.ndarray) -> None:
        try:
            row, advanced = spare.pop()
        except IndexError:
            row, advanced = storage()
        values, _, given, _ = row
        given[:] = parameters
        for i in range(len(x)):
            values[:] = x[i][copies]
            kernel(out[i], row, advanced, *fixed)
        spare.append((row, advanced))

    return run
