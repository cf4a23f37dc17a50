"""The quick way: real doubles and ordinary parameters, many arguments at a time.

It writes the rows that meet `rtol`, and raises nothing. All other rows keep a status of 0 or less.
"""

import math

import numpy as np

from .._calls.call import Options
from .._methods import elementary
from .._methods.jack import batch as jack
from .._methods.recurrence import batch as recurrence
from .._methods.recurrence import lattice as lattices
from .._methods.recurrence.single import cost_of
from .._methods.task import Extent, Task, extent
from . import ties

__all__ = ["Task", "solve"]

_FEW_STATES = 64  # a lattice this small is cheaper than looking for ties
_MANY_STATES = 1024  # beyond which Jack recursion may be cheaper


def solve(task: Task, options: Options, wants_error: bool) -> None:
    if not task.x.size:
        return
    if options.method == "laplace":
        elementary.approximate(task, options, wants_error)
    elif task.y is not None:
        _by_series(task, options)
    elif not task.lower and len(task.upper) <= 1 and options.method == "auto" and options.degree is None:
        elementary.closed_form(task, options)
    elif (
        _recurs(task, options)
        and len(task.counts) < 7
        and math.prod(m + 1 for m in task.counts) <= _FEW_STATES
    ):
        _by_series(task, options)
    else:
        ties.solve_by_pattern(task, lambda part: _by_series(part, options))


def _recurs(task: Task, options: Options) -> bool:
    return options.method != "jack" and task.y is None and len(task.lower) == 1 and len(task.upper) <= 2


def _by_series(task: Task, options: Options) -> None:
    reach = extent(task.upper, task.lower, sum(task.counts), options)
    if reach is None:
        return
    if not _recurs(task, options) or _prefers_jack(task, reach, options):
        if not options.gradient and options.method != "recurrence":
            jack.solve(task, reach, options)
    else:
        recurrence.solve(task, reach, options)


def _prefers_jack(task: Task, reach: Extent, options: Options) -> bool:
    """The recurrence costs 2ⁿ a degree, and Jack recursion grows with the partitions of the degree."""
    if options.method != "auto" or options.gradient:
        return False
    caps = recurrence.caps(task.counts, reach.rows)
    if lattices.measure(caps, reach.rows)[0] <= _MANY_STATES or sum(task.counts) > jack.MOST_VARIABLES:
        return False
    with np.errstate(all="ignore"):
        typical = np.repeat(
            np.abs(task.x[np.argsort(np.abs(task.x).sum(axis=1))[len(task.x) // 2]]), task.counts
        )
    if not typical.max() < (1 if len(task.upper) == 2 and reach.last is None else 1e100) or (
        reach.last is None and task.x.min() < 0
    ):
        return False
    degree, work, _, _ = jack.forecast(task, reach, options, -np.sort(-typical))
    return work < degree * cost_of(caps, reach.rows, len(task.upper))[0]
