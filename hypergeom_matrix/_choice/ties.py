"""Sorts the rows of a task by which of their eigenvalues are equal or zero, since those rows are cheaper."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from .._methods.task import Task


def alike(columns: Sequence[np.ndarray]) -> list[np.ndarray]:
    """The indices of each set of rows that are equal in all columns."""
    order = np.lexsort(columns)
    is_new = np.any([column[order[1:]] != column[order[:-1]] for column in columns], axis=0)
    return np.split(order, np.flatnonzero(is_new) + 1) if len(order) else []


def split(task: Task, option: str, solve: Callable[[Task, str], None]) -> bool:
    """If a row has equal eigenvalues, or a zero that no gradient needs, solve all rows in tasks that have none."""
    ordered = np.sort(task.x, axis=1)
    is_equal = ordered[:, 1:] == ordered[:, :-1]
    if not np.count_nonzero(is_equal) and (task.has_gradient or np.count_nonzero(ordered) == ordered.size):
        return False
    is_new = np.hstack([np.ones((len(ordered), 1), bool), ~is_equal])
    is_dropped = (ordered == 0) & (not task.has_gradient)
    is_plain = is_new.all(axis=1) & ~is_dropped.any(axis=1)
    solve(part := task.take(is_plain), option)
    task.put(is_plain, part)
    order, tied = np.argsort(task.x, axis=1), np.flatnonzero(~is_plain)
    counts = np.array(task.counts)[order]
    for members in alike(list((counts * 4 + is_new * 2 + is_dropped)[tied].T)):
        chosen, first = tied[members], tied[members[0]]
        starts = np.flatnonzero(is_new[first])
        kept = ~is_dropped[first, starts]
        merged = tuple(np.add.reduceat(counts[first], starts)[kept].tolist())
        x = np.ascontiguousarray(ordered[chosen][:, starts[kept]])
        slopes = np.zeros((len(x), len(merged) * task.has_gradient), x.dtype)
        solve(part := replace(task.take(chosen), counts=merged, x=x, gradient=slopes), option)
        task.out[chosen] = part.out
        if task.has_gradient:
            task.gradient[chosen[:, None], order[chosen]] = slopes[:, np.cumsum(is_new[first]) - 1]
    return True
