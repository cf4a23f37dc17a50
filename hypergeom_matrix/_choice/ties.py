"""Sorts the rows of a task by which of their eigenvalues are equal or zero, since those rows are cheaper."""

from collections.abc import Callable

import numpy as np

from .._methods.task import Task


def solve_by_pattern(task: Task, solve: Callable[[Task], None]) -> None:
    """Call `solve` on tasks in which no row has equal eigenvalues, or a zero that a gradient does not need."""
    has_gradient = task.gradient.shape[1] > 0
    ordered = np.sort(task.x, axis=1)
    is_new = np.ones(ordered.shape, bool)
    is_new[:, 1:] = ordered[:, 1:] != ordered[:, :-1]
    is_dropped = (ordered == 0) & (not has_gradient)
    is_plain = is_new.all(axis=1) & ~is_dropped.any(axis=1)
    if is_plain.all():
        solve(task)
        return
    if len(plain := np.flatnonzero(is_plain)):
        part = task.take(plain)
        solve(part)
        task.put(plain, part)
    order = np.argsort(task.x, axis=1)
    counts = np.array(task.counts)[order]
    patterns: dict[bytes, list[int]] = {}
    keys = counts * 4 + is_new * 2 + is_dropped
    for row in np.flatnonzero(~is_plain).tolist():
        patterns.setdefault(keys[row].tobytes(), []).append(row)
    for members in patterns.values():
        chosen, first = np.array(members), members[0]
        starts = np.flatnonzero(is_new[first])
        kept = ~is_dropped[first, starts]
        merged = tuple(np.add.reduceat(counts[first], starts)[kept].tolist())
        x = np.ascontiguousarray(ordered[chosen][:, starts[kept]])
        part = task._replace(
            counts=merged, x=x, out=task.out[chosen], gradient=np.zeros((len(x), len(merged) * has_gradient))
        )
        solve(part)
        task.out[chosen] = part.out
        if has_gradient:
            task.gradient[chosen[:, None], order[chosen]] = part.gradient[:, np.cumsum(is_new[first]) - 1]
