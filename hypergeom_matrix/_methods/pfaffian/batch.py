"""Real arguments with one set of parameters: in doubles, and then in double-doubles for the rows that need them.

Each argument fills several vector lanes. The first gives the value. The others stop at an earlier row and round
otherwise, and their distance from it is the error.
"""

import functools
import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from ..._numbers.arithmetic import UNIT, Compiled, compiled
from ..._numbers.cache import cached
from ..._numbers.exact import context, to_float
from ..._numbers.limits import SLICE, current, is_interrupted
from .. import rows
from ..task import Task, ends_series
from . import batch_kernel, inputs, kernel
from .leg import MOST_DRIFT, SUMS, Leg, Point, steps_a_row
from .route import NEAREST, anchor_loss, choose_side, elementary, route
from .single import PYTHON_WORK

COPIES = len(inputs.SCALES)
_SAFETY = 25  # on the largest distance, which can be small by chance
_WORTH_A_LOOK = 2e4  # the work of a rival, below which it is as quick and needs no other kernel
_LARGEST = 1e6  # parameter
_MOST_WORK = 1e9  # for one block: the kernel cannot be interrupted inside it
_LOSS_SAFETY = 1.5  # on the forecast of the digits lost from an anchor, which can be a quarter too low
_PIECE = 1024  # rows
_NUDGE = Fraction(1, 2**90)


def cost(task: Task, rival: float) -> float:
    """From the parameters alone. Complex rows are left to be planned one by one, and this is their cost then."""
    if rival < _WORTH_A_LOOK:
        return math.inf
    (c,), n, groups = task.lower, sum(task.counts), len(task.counts)
    anchors = [s for a in task.upper for s in (a, c - a)]
    is_pole = 2 * c.real < n and abs(2 * c.real - round(2 * c.real, 0)) < NEAREST
    if is_pole or not all(abs(s) <= _LARGEST for s in (c, *anchors)) or (task.extent is None and groups < 8):
        return math.inf
    if ending := [-s.real for s in anchors if ends_series(s)]:
        count = 2 * min(ending) + n / 4
    elif anchors:
        least = min(s.real for s in anchors)
        count = 2 * abs(least) + (n + 50 if least % 1 == 0 else 3 * n + 250)
    else:
        count = (12 * n + 300) * compiled(2).cost / 2
    work = COPIES * count * steps_a_row(groups, n)
    return work if task.x.dtype == float else PYTHON_WORK + work * compiled(2).cost / 2


class _Way(NamedTuple):
    """A route, with what the kernel needs of it in double-doubles."""

    legs: list[Leg]
    steady: list[float]  # see `Leg.steady_row`
    weights: list[np.ndarray]  # for each leg, by slot and sum
    power: Fraction  # see `elementary`
    loss: (
        Callable[[np.ndarray], float] | None
    )  # the digits that 1F1 loses from its anchor, at these eigenvalues


@functools.lru_cache(64)
def _way(upper: tuple[float, ...], c: float, n: int, digits: float, reach: float) -> _Way:
    point, x = Point(tuple(map(Fraction, upper)), Fraction(c)), np.array([reach])
    side = choose_side(point, 0 * x, n)  # the smallest anchor, from which a pole is only a 0/0
    legs = route(point, side, x, n, digits).nudged(_NUDGE, n).legs
    steady = [leg.steady_row(x, n) for leg in legs]
    with context().workdps(60):
        weights = [compiled(2).array(inputs.by_slot(leg.weights())) for leg in legs]
    is_lossy = len(upper) == 1 and any(leg.sign < 0 for leg in legs)
    loss = functools.partial(anchor_loss, point, side, n=n) if is_lossy else None
    return _Way(list(map(Leg.watching, legs, steady)), steady, weights, elementary(point, side), loss)


@cached
def _jacobi(leg: Leg, n: int, count: int) -> np.ndarray:
    return np.stack(inputs.jacobi_matrix(leg, n, count, compiled(2), Fraction(1)))


@functools.lru_cache(64)
def _constants(leg: Leg, n: int, arithmetic: Compiled) -> np.ndarray:
    each = [inputs.constants(leg, n, arithmetic.scalar, s)["number"] for s in inputs.SCALES]
    found = arithmetic.zeros(len(each[0]))
    found["number"] = np.concatenate(each * (arithmetic.lanes // COPIES), axis=-1)
    return found


@functools.cache
def _reciprocals() -> np.ndarray:
    return compiled(2).array([Fraction(1, 2 * j + 1) for j in range(batch_kernel.TERMS)])


def solve(task: Task) -> None:
    if task.x.dtype != float:
        return
    n, size = sum(task.counts), np.abs(task.x).max(axis=1)
    is_open = (size < 1e15) & (len(task.upper) < 2 or task.x.max(axis=1) < 1)
    # The nodes of 0F1 and the steady row of 1F1 depend on the argument. Those within a factor of 2 share them.
    least = abs(task.lower[0]) / 2 + 1 if task.upper else n * n / 16
    reach = np.exp2(np.ceil(np.log2(np.fmax(size, least)))) if len(task.upper) < 2 else np.zeros(len(size))
    digits = max(-math.log10(task.rtol), 3) + task.has_gradient
    losses = np.zeros(len(size))
    for bound in np.unique(reach[is_open]).tolist():
        way = _way(task.upper, task.lower[0], n, digits, bound)
        chosen = np.flatnonzero(is_open & (reach == bound))
        losses[chosen] = list(map(way.loss, task.x[chosen])) if way.loss else 0
        for arithmetic in (compiled(1, False, 16), compiled(2, False, 8))[not task.upper :]:
            # The passes can lose these digits alike, and then agree; so the forecast must leave enough.
            is_lost = _LOSS_SAFETY * losses[chosen] > max(arithmetic.digits - digits, 1)
            if not is_lost.all() and way.legs:
                aim = digits + 2 if arithmetic.words == 1 else min(digits + 12, arithmetic.digits)
                chosen = np.r_[chosen[is_lost], _attempt(task, chosen[~is_lost], way, arithmetic, aim)]


def _attempt(task: Task, chosen: np.ndarray, way: _Way, arithmetic: Compiled, digits: float) -> np.ndarray:
    """Solve those of the rows that it can, and return those that more digits might solve."""
    n, groups, allowed, x = sum(task.counts), len(task.counts), current.get(), task.x[chosen]
    ends = np.stack([x.min(axis=1), x.max(axis=1)])
    cuts = np.array(
        [leg.rows(ends, n, digits, row).max(axis=0) for leg, row in zip(way.legs, way.steady, strict=True)]
    )
    longest, work = 1.1 * cuts.max(axis=0) + n, COPIES * cuts.sum(axis=0) * steps_a_row(groups, n)
    fits = (work <= task.work) & (work * compiled(arithmetic.words).cost <= allowed.work)
    fits &= (work * arithmetic.cost <= _MOST_WORK) & (
        (longest + groups / 2 + 20) * (groups + 2) * arithmetic.item_bytes <= allowed.memory
    )
    order = np.flatnonzero(fits)[np.argsort(work[fits], kind="stable")]
    for start in range(0, len(order), _PIECE):
        piece = order[start : start + _PIECE]
        part = task.take(chosen[piece])
        _solve_piece(part, way, cuts[:, piece], arithmetic)
        task.put(chosen[piece], part)
    tried = chosen[order]
    return tried[task.status[tried] <= 0]


def _in_lanes(values: np.ndarray, arithmetic: Compiled) -> np.ndarray:
    """From a row of values for each lane to an array of numbers, block after block."""
    lanes, width = arithmetic.lanes, values.shape[1]
    array = arithmetic.zeros(values.size // lanes)
    array["number"][:, 0, 0].reshape(-1, width, lanes)[:] = values.reshape(-1, lanes, width).transpose(
        0, 2, 1
    )
    return array


def _by_row(array: np.ndarray, width: int, word: int, count: int) -> np.ndarray:
    """The reverse, for one word: by argument, copy and place."""
    words = array["number"][:, 0, word]
    return words.reshape(-1, width, words.shape[1]).transpose(0, 2, 1).reshape(-1, COPIES, width)[:count]


def _solve_piece(task: Task, way: _Way, cuts: np.ndarray, arithmetic: Compiled) -> None:
    (count, groups), n, lanes = task.x.shape, sum(task.counts), arithmetic.lanes
    blocks, pad = -(-count * COPIES // lanes), inputs.pad(n)
    source = np.minimum(np.arange(blocks * lanes) // COPIES, count - 1)
    wide, sets = compiled(2, False, lanes), SUMS * task.has_gradient
    xs, group_of = _in_lanes(task.x[source], arithmetic), np.repeat(np.arange(groups), task.counts)
    out = (
        wide.zeros(blocks * SUMS),
        arithmetic.sizes.ones(blocks),
        arithmetic.zeros(blocks * sets * groups),
    )
    power = way.power
    for leg, weights, cut in zip(way.legs, way.weights, cuts, strict=True):
        cut = cut[source]
        cut[::COPIES] = leg.more_rows(cut[::COPIES])
        rows_of, slots = cut.reshape(blocks, lanes).max(axis=1).astype(np.int64), len(leg.nodes) + 1
        most = int(rows_of.max())
        shares = (
            weights
            if arithmetic.words == 2
            else weights["number"][:, 0, 0].copy().view(compiled().dtype)[:, 0]
        )
        shared = (
            *_jacobi(leg, n, 1 << most.bit_length()),
            weights,
            compiled(2).array([power]),
            _reciprocals(),
            shares,
            leg.slots(),
            group_of,
            rows_of,
        )
        lengths = (
            groups,
            *[pad + most + 1] * 2,
            most * groups,
            groups * (groups + 1) // 2,
            (kernel.VECTORS + 1) * groups,
            n,
        )
        work = *map(arithmetic.zeros, (*lengths, slots + 1)), arithmetic.sizes.zeros(slots + 1), wide.zeros(1)
        given = xs, _in_lanes(cut[:, None], arithmetic.sizes), _constants(leg, n, arithmetic)
        sizes = groups, n, pad, leg.pairs, slots, SUMS, sets, leg.target, len(task.upper)
        stride = max(1, int(SLICE / (most * steps_a_row(groups, n) * arithmetic.cost)))
        for first in range(0, blocks, stride):
            if is_interrupted():
                return
            arithmetic.run(
                batch_kernel.run, given, shared, work, out, sizes, first, min(first + stride, blocks)
            )
        power = Fraction(0)
    floor = arithmetic.unit * n * np.sqrt(cuts.sum(axis=0))
    _write(task, *out, to_float(way.power), floor)


def _error(values: np.ndarray) -> np.ndarray:
    """From the departures of each copy and window, which are the second and third axes, from the first."""
    sizes = np.abs(values)
    return _SAFETY * sizes[:, 1:, 0].max(axis=1) + 4 * sizes[:, 0, 1:-1].max(axis=1)


def _write(task: Task, logs: Any, signs: Any, gradients: Any, power: float, floor: np.ndarray) -> None:
    count, groups = task.x.shape
    high, low = (_by_row(logs, SUMS, word, count) for word in (0, 1))
    sign, log_abs = _by_row(signs, 1, 0, count)[:, :, 0], high[:, 0, 0]
    error = _error(high - high[:, :1, :1] + (low - low[:, :1, :1])) + floor + 2 * UNIT
    is_sound = (
        (sign == sign[:, :1]).all(axis=1) & (sign[:, 0] != 0) & (np.ptp(high[..., -1], axis=1) < MOST_DRIFT)
    )
    is_sound &= error < 10 * task.rtol * np.abs(log_abs) + 4 * UNIT  # a logarithm near 0 keeps its digits
    if task.has_gradient:
        slopes = _by_row(gradients, SUMS * groups, 0, count).reshape(count, COPIES, SUMS, groups)
        task.gradient[:] = slopes[:, 0, 0] + (power / (1 - task.x) if len(task.upper) == 2 else power)
        drift = _error(slopes - slopes[:, :1, :1]).max(axis=1) + UNIT * np.abs(slopes[:, 0, 0]).max(axis=1)
        is_sound &= drift <= rows.tolerance(task.rtol, log_abs) * np.abs(task.gradient).max(axis=1)
    task.write(np.where(is_sound, log_abs, math.nan), error)
    task.out[:, rows.SIGN] = sign[:, 0]
    task.out[:, rows.VALUE] *= sign[:, 0] * (1 + low[:, 0, 0])
