"""The methods that need no series, on a batch: the closed forms of 0F0 and 1F0, and Laplace's."""

import numpy as np

from .._calls.call import Options
from . import laplace, rows
from .tally import UNIT
from .task import Task


def _write(task: Task, log_value: np.ndarray, error: np.ndarray | float, status: np.ndarray) -> None:
    with np.errstate(over="ignore", under="ignore"):
        task.out[:, rows.VALUE] = np.exp(log_value)
    task.out[:, rows.LOG_ABS], task.out[:, rows.SIGN] = log_value, 1
    task.out[:, rows.ERROR], task.out[:, rows.STATUS] = error, status


def closed_form(task: Task, options: Options) -> None:
    with np.errstate(all="ignore"):
        terms = (-task.upper[0] * np.log1p(-task.x) if task.upper else task.x) * task.counts
        log_value = np.cumsum(terms, axis=1)[:, -1] + 0.0  # in a fixed order, whatever the batch
        error = UNIT * (2 + (3 + len(task.counts) ** 0.5) * np.abs(terms).sum(axis=1))
        if options.gradient:
            task.gradient[:] = task.upper[0] / (1 - task.x) if task.upper else 1
        _write(task, log_value, error, np.where(error <= options.rtol, rows.CLOSED_FORM, rows.NEEDS_CARE))


def approximate(task: Task, options: Options, wants_error: bool) -> None:
    if not np.isfinite(task.upper + task.lower).all():
        return
    problem = task.upper, task.lower[0], task.x, np.array(task.counts, float)
    log_value = laplace.log_value(*problem)
    is_found = np.isfinite(log_value)
    if len(task.upper) == 2 and not task.x.max() < 1:
        is_found &= task.x.max(axis=1) < 1
    if options.gradient:
        task.gradient[:] = laplace.gradient(*problem)
    _write(
        task,
        log_value,
        laplace.error(*problem) if wants_error else 0,
        np.where(is_found, rows.LAPLACE, rows.NEEDS_CARE),
    )
