"""Drives the recurrence's batch kernel: its storage, its arithmetic, and the climb to more digits."""

import functools
import math
from typing import NamedTuple

import numpy as np

from ..._numbers.arithmetic import compiled
from ..._numbers.limits import SLICE, Limits, current, is_interrupted
from .. import rows
from ..face import Bound
from ..lanes import Rules
from ..tally import NEVER
from ..task import FEW_ROWS, TINY_WORK, Extent, Task
from . import batch_kernel, loading
from . import lattice as lattices
from .single import effort_of, sizes_of

MOST_DEGREES = 30_000
STEPPED_LEVELS = 8  # beyond which the levels drift out of the range of a double, with Taylor steps
_MOST_LEVELS = 18  # and without
_MOST_WORK = 5e8  # for one vector: the kernel cannot be interrupted inside it
_FEW_STATES = 64
WIDTH, _NARROW = 32, 8
_LAST_CACHE = 2**24  # bytes; a wide vector pays for its indices only while its state stays in the cache


def _caps(counts: tuple[int, ...], levels: int) -> tuple[int, ...]:
    return tuple(min(m, levels) for m in counts)


@functools.lru_cache(256)
def degree_cost(counts: tuple[int, ...], levels: int, p: int) -> float:
    return effort_of(_caps(counts, levels), levels, p).steps if levels <= _MOST_LEVELS else math.inf


class _Setting(NamedTuple):
    """All that a pass depends on."""

    counts: tuple[int, ...]
    p: int
    extent: Extent
    forms: int
    by_steps: bool
    words: int
    is_complex: bool
    is_by_row: bool
    has_gradient: bool
    is_partial: bool
    rows: int  # in the task, as far as it decides the width
    alpha: float
    rtol: float
    mark: int
    work: float
    limits: Limits


class _Pass:
    """The kernel in one arithmetic, with its storage and the arguments that depend on no row."""

    def __init__(self, task: _Setting) -> None:
        counts, p, (levels, last, ends), limits = task.counts, task.p, task.extent, task.limits
        forms, by_steps, words, count = task.forms, task.by_steps, task.words, task.rows
        scalar, effort = compiled(words, task.is_complex), effort_of(_caps(counts, levels), levels, p)
        cost, room = effort.steps * scalar.cost, limits.memory - effort.table_bytes
        held = effort.numbers * scalar.item_bytes * (4 if by_steps else 1)
        most = last or MOST_DEGREES * (10 if by_steps else 1)
        self.cap = int(min(most, limits.degree, min(_MOST_WORK, limits.work, task.work) / cost))
        self.fits, self.forms = self.cap >= (last or 12) and held <= room, forms
        if not self.fits:
            return
        lattice, outputs = lattices.build(_caps(counts, levels), levels), 1 + len(counts) * task.has_gradient
        sizes = sizes_of(lattice, p, len(counts), lattice.states if by_steps else outputs)
        # Each kind of vector is a compilation, so only the commonest pass has one for each need.
        is_common = words == scalar.components == 1 and not by_steps
        is_wide = lattice.states <= 128 or (count > 2 * _NARROW and held * WIDTH < min(_LAST_CACHE, room))
        width = _NARROW if not is_common else 1 if count < 3 else WIDTH if is_wide else _NARROW
        arithmetic = compiled(words, scalar.components == 2, width if held * width <= room else 1)
        equations = scalar if is_common and not task.is_by_row else arithmetic
        kinds = arithmetic.dtype, equations.dtype, arithmetic.sizes.dtype
        wanted, degrees = (
            rows.PENDING if words == 1 else rows.NEEDS_DIGITS,
            SLICE / (cost * max(1, width / 4)),
        )
        job = batch_kernel.Job(task.alpha, last or NEVER, self.cap, wanted, forms, outputs, degrees)
        rules = Rules(task.rtol, arithmetic.unit, levels, task.is_partial, ends or by_steps, task.mark)
        self._kernel = arithmetic.kernel(batch_kernel.run, f"{equations.lanes}_{by_steps}")
        self._workspace = list(zip(batch_kernel.workspace(sizes, by_steps), kinds, strict=True))
        self._spare: list[tuple[np.ndarray, ...]] = []  # workspaces that no thread is using
        numbers = np.concatenate([counts, lattice.slot_taken + 1, np.ones(levels + 1)])
        # Numba is slow to read a record, and quick to build one from a tuple.
        self._fixed = lattice.packed, numbers, tuple(sizes), tuple(job), tuple(rules), by_steps or None

    def run(
        self, x: np.ndarray, parameters: np.ndarray, order: np.ndarray, out: np.ndarray, gradient: np.ndarray
    ) -> int:
        """Return how many rows need more digits."""
        try:
            memory = self._spare.pop()
        except IndexError:
            memory = tuple(np.empty(*array) for array in self._workspace)
        place, wanting = self._kernel(x, parameters, order, out, gradient, memory, *self._fixed, 0)
        while place < self.forms * len(x) and not is_interrupted():
            place, more = self._kernel(x, parameters, order, out, gradient, memory, *self._fixed, place)
            wanting += more
        self._spare.append(memory)
        return wanting


_kept_pass = functools.lru_cache(32)(_Pass)


def _pass(task: Task, extent: Extent, forms: int, by_steps: bool, words: int, count: int) -> _Pass:
    """A large lattice is left to the cache that counts its bytes."""
    kinds = words, task.x.dtype == complex, task.is_by_row, task.has_gradient, task.degree is not None
    rules = (
        1 if count < 3 else 3 if count <= 2 * _NARROW else WIDTH,
        task.alpha,
        task.rtol,
        task.mark,
        task.work,
    )
    setting = _Setting(task.counts, len(task.upper), extent, forms, by_steps, *kinds, *rules, current.get())
    return (_kept_pass if degree_cost(task.counts, extent.rows, 2) < 2000 else _Pass)(setting)


def _forms(task: Task, extent: Extent) -> int:
    """An upper parameter j/α makes the series as written cheap, and the transformed ones no cheaper."""
    return 1 + (bool(task.upper) and extent.last is None and extent.rows == sum(task.counts))


def bind(task: Task) -> Bound | None:
    assert task.extent is not None
    if task.work >= TINY_WORK:
        return None
    task.work *= 50
    first = _pass(task, task.extent, _forms(task, task.extent), False, 1, len(task.x))
    order, none, padding = np.arange(FEW_ROWS), task.gradient, (0.0,) * (2 - len(task.upper))

    def run(parameters: tuple[float, ...], x: np.ndarray, out: np.ndarray) -> None:
        first.run(x, np.array(parameters[:-1] + padding + parameters[-1:]), order, out, none)

    return run if first.fits else None


def solve(task: Task, by_steps: bool) -> None:
    n, extent = sum(task.counts), task.extent
    assert extent is not None
    _climb(task, extent, 1 if by_steps else _forms(task, extent), by_steps)
    is_cut = extent.rows < n and extent.last is None and not by_steps
    if (
        is_cut
        and n <= _MOST_LEVELS
        and lattices.measure(task.counts, n)[0] <= _FEW_STATES
        and not rows.are_solved(task.out)
    ):
        task.status[task.status < 0] = rows.PENDING
        _climb(task, extent._replace(rows=n), 2, by_steps)


def _climb(task: Task, extent: Extent, forms: int, by_steps: bool) -> None:
    x, given, wanting = task.x, (*task.upper, 0.0, 0.0)[:2] + task.lower, len(task.x)
    parameters = np.empty((len(x) if task.is_by_row else 1, 3), x.dtype)
    parameters[:, 0], parameters[:, 1], parameters[:, 2] = given
    order = np.arange(len(x))
    if len(x) > FEW_ROWS and extent.last is None:
        arrays = (
            x,
            np.array(task.counts, float),
            order,
            np.empty_like(order),
            np.zeros(loading.KEYS + 1, order.dtype),
        )
        compiled(1, x.dtype == complex).run(loading.by_size, arrays, *x.shape, len(task.upper))
    for words in (1, 2) if by_steps else (1, 2, 3):
        this = _pass(task, extent, forms, by_steps, words, wanting)
        if not (this.fits and (wanting := this.run(x, parameters.ravel(), order, task.out, task.gradient))):
            return
