"""Drives the recurrence's batch kernel: its storage, the forms to try, and the climb to double-doubles."""

import functools
import math

import numpy as np

from ..._numbers.arithmetic import compiled
from ..._numbers.limits import current, is_interrupted
from .. import rows
from ..tally import NEVER
from ..task import Extent, Task
from . import batch_kernel as recurrence_batch
from . import lattice as lattices
from .single import effort_of

MOST_LEVELS = 18  # beyond which the levels drift out of the range of a double
MOST_DEGREES = 30_000
_MOST_WORK = 5e8  # for one argument: the kernel cannot be interrupted inside it
_FEW_STATES = 64
WIDTH = 32
_NARROW = 8


class Layout:
    """The arguments of the kernel that depend on sizes alone."""

    def __init__(self, p: int, counts: tuple[int, ...], levels: int, gradient: bool) -> None:
        lattice = lattices.build(caps(counts, levels), levels)
        self.lattice = (*lattice.edges, lattice.slot_group, lattice.slot_taken)
        self.counts = np.array(counts, float)
        shape = (
            len(lattice.slot_group),
            levels,
            lattice.states,
            lattice.edge_count * (p == 2),
            1 + len(counts) * gradient,
        )
        self.sizes = (len(counts), p, *shape)
        self.lengths = recurrence_batch.workspace(*shape)


def caps(counts: tuple[int, ...], levels: int) -> tuple[int, ...]:
    return tuple(min(m, levels) for m in counts)


def numbers(upper: tuple[float, ...], c: float, alpha: float, rtol: float, unit: float) -> tuple[float, ...]:
    """Pfaff's form replaces the smaller upper parameter, which leaves its terms positive more often."""
    return (min(upper), max(upper), c, alpha, rtol, unit) if upper else (0.0, 0.0, c, alpha, rtol, unit)


@functools.lru_cache(256)
def degree_cost(counts: tuple[int, ...], levels: int, p: int) -> float:
    return effort_of(caps(counts, levels), levels, p).steps if levels <= MOST_LEVELS else math.inf


def solve(task: Task) -> None:
    """An upper parameter j/α makes the series as written cheap, and the transformed ones no cheaper."""
    n, extent = sum(task.counts), task.extent
    assert extent is not None
    transforms = bool(task.upper) and extent.last is None
    if extent.rows < n:
        _climb(task, extent, extent.rows, False)
        if not transforms or n > MOST_LEVELS or lattices.measure(task.counts, n)[0] > _FEW_STATES:
            return
        status = task.out[:, rows.STATUS]
        status[status < 0] = rows.PENDING
    _climb(task, extent, n, transforms)


def _order(task: Task, extent: Extent) -> np.ndarray:
    order = np.arange(len(task.x))
    if len(order) > 2 * WIDTH and extent.last is None:
        scratch = np.empty_like(order), np.zeros(recurrence_batch.KEYS + 1, order.dtype)
        arrays = task.x, np.array(task.counts, float), order, *scratch
        recurrence_batch.by_size(arrays, len(order), len(task.counts), len(task.upper))
    return order


def _climb(task: Task, extent: Extent, levels: int, transforms: bool) -> None:
    if levels > MOST_LEVELS:
        return
    allowed, order = current.get(), _order(task, extent)
    states, edges = lattices.measure(caps(task.counts, levels), levels)
    _, numbers_held, tables = effort_of(caps(task.counts, levels), levels, len(task.upper))
    for words, wanted in ((1, rows.PENDING), (2, rows.NEEDS_DIGITS)):
        count = np.count_nonzero(task.out[:, rows.STATUS] == wanted)
        if not count:
            return
        affordable = min(_MOST_WORK, allowed.work, task.work) / (
            (2 * edges + 3 * states + 12) * compiled(words).cost
        )
        cap = int(min(extent.last or MOST_DEGREES, allowed.degree, affordable))
        held, room = 8 * words * numbers_held, allowed.memory - tables
        if cap < (extent.last or 12) or held > room:
            return
        width = 1 if count < 3 else WIDTH if states <= 128 and words == 1 else _NARROW
        arithmetic = compiled(words, False, width if held * width <= room else 1)
        kernel = arithmetic.kernel(recurrence_batch.run)
        layout = Layout(len(task.upper), task.counts, levels, task.has_gradient)
        kinds = arithmetic.dtype, arithmetic.scalar.dtype, arithmetic.sizes.dtype
        memory = tuple(map(np.empty, layout.lengths, kinds))
        batch = task.x, layout.counts, order, task.out, task.gradient
        given = numbers(task.upper, task.lower[0], task.alpha, task.rtol, arithmetic.unit)
        ending = extent.last or NEVER, cap, int(task.degree is not None), int(extent.ends), wanted
        for form in (0, 1) if transforms else (-1,):
            place = 0
            while place < len(order) and not is_interrupted():
                place = kernel(
                    batch,
                    layout.lattice,
                    memory,
                    given,
                    (*layout.sizes, *ending, form, place, len(order), task.mark),
                )
