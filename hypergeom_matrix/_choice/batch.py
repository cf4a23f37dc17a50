"""Chooses for a batch: shows it to the methods' batch forms, and runs them cheapest first.

They write the rows that meet `rtol`. All other rows keep a status of 0 or less, and are planned one by one.
"""

import math
from typing import NamedTuple

import numpy as np

from .._methods import rows
from .._methods.face import Bound, Kind, Method
from .._methods.task import FEW_ROWS, TINY_WORK, Task, are_ordinary, ends_series, extent
from .._numbers.limits import Budget
from .._series.series import exact_series
from . import ties
from .methods import MARKS, selected
from .solve import least_work

_ALONE = 2e7  # the work of a hard row that is planned by itself
_LANES = 8  # about what a row gains from sharing a vector
_PLANNING = 3e5  # the work of making the plans, for each eigenvalue
_APART = 1e6  # the work in lanes that takes as long as a task of its own


class _Offer(NamedTuple):
    cost: float
    mark: int
    method: Method


def solve(task: Task, option: str) -> None:
    if not task.x.size:
        return
    if task.is_by_row:
        return _by_row(task, option)
    task.extent = extent(task.upper, task.lower, sum(task.counts), task.alpha, task.degree)
    offers = _offers(task, option)
    if task.y is not None or (offers and offers[0].cost < TINY_WORK) or not ties.split(task, option, solve):
        _run(task, option, offers, math.inf)


def opening(task: Task, option: str) -> Bound | None:
    """A first try at a few real rows of a cheap series, for any parameters with this task's extent."""
    offers = _offers(task, option, by_row=True)
    if not offers:
        return None
    task.work, task.mark, method = offers[0]
    return method.bind(task)


def _offers(task: Task, option: str, by_row: bool = False) -> list[_Offer]:
    kind = Kind(len(task.upper), len(task.lower), task.alpha, task.y is not None, task.degree)
    offers, least, is_real = [], math.inf, task.x.dtype == float
    for method in selected(option, kind, task.has_gradient):
        is_taken = (is_real or method.takes_complex) and (method.takes_rows or not by_row)
        if is_taken and (cost := method.batch_cost(task, least)) < math.inf:
            offers.append(_Offer(cost, MARKS[method], method))
            least = min(least, cost)
    return sorted(offers)


def _run(task: Task, option: str, offers: list[_Offer], most_work: float) -> None:
    """Each method may spend twice what the next would."""
    part, left = task, None
    for i, (cost, part.mark, method) in enumerate(offers, 1):
        if cost > _ALONE and _is_cheaper_alone(part, option, cost):
            return
        following = offers[i].cost if i < len(offers) else math.inf
        part.work = min(max(2 * following, 3 * cost), most_work)
        method.solve_batch(part)
        if left is not None:
            task.put(left, part)
        if following == math.inf or rows.are_solved(task.out) or following > max(_ALONE, 30 * offers[0].cost):
            return
        if following > method.least_work > 0:  # it is likely to do better with the rows one by one
            return
        left = np.flatnonzero(task.status <= 0)
        part = task.take(left)


def _is_cheaper_alone(task: Task, option: str, cost: float) -> bool:
    """By the plans of the median row, which see forms of the series that a batch form may not."""
    room = cost / min(3 + len(task.x), _LANES) - _PLANNING * sum(task.counts)
    if room <= 0:
        return False
    row = np.abs(task.x).sum(axis=1).argsort()[len(task.x) // 2]
    x, y = task.x[row].tolist(), None if task.y is None else task.y[row].tolist()
    try:
        series = exact_series(task.upper, task.lower, task.alpha, x, task.counts, y, task.degree)
        series = series.grouped(keep_zero=task.has_gradient)
        series.check_poles()
        return least_work(series, -math.log10(task.rtol), Budget(), option, task.has_gradient) < room
    except ValueError:  # the row will report it
        return False


def _by_row(task: Task, option: str) -> None:
    """Cheap rows with ordinary parameters run together. The rest run in groups that share their parameters."""
    n, is_plain = sum(task.counts), np.full(len(task.x), task.degree != 0)
    is_plain &= are_ordinary(task.upper, task.lower, n, task.alpha)
    for a in task.upper:
        is_plain &= np.ndim(a) == 0 or ~ends_series(a)
    if is_plain.any():
        part = task if is_plain.all() else task.take(is_plain)
        part.extent = extent(tuple(a for a in task.upper if not np.ndim(a)), (), n, task.alpha, task.degree)
        sample = sum(value[:FEW_ROWS] for value in task.upper + task.lower if np.ndim(value))
        apart = _APART * max(0.1, len(np.unique(sample)) / np.size(sample))  # rows that are alike share it
        _run(part, option, [offer for offer in _offers(part, option, True) if offer.cost < apart], 10 * apart)
        if part is not task:
            task.put(is_plain, part)
    if rows.are_solved(task.out):
        return
    left = np.flatnonzero(task.status <= 0)
    for chosen in ties.alike([value[left] for value in task.upper + task.lower if np.ndim(value)]):
        part = task.take(left[chosen])
        part.upper, part.lower = (
            tuple(v.item(0) if np.ndim(v) else v for v in side) for side in (part.upper, part.lower)
        )
        solve(part, option)
        task.put(left[chosen], part)
