"""Puts one row of a batch in a vector lane: its form, its eigenvalues, and the equations of its parameters."""

import math
from typing import Any, NamedTuple

import numpy as np

from ..._numbers.arithmetic import UNIT
from ..._numbers.compile import generic
from ..._numbers.ops import get_lane, lane_zero, narrow, part, set_lane, views, wide
from ..lanes import FACTOR_ERROR, RISE, SETTLED, TAIL_FALL
from ..tally import last_rise_of_row
from .kernel import WINDOW, Sizes

#: φ_∅(0) in each run. Any will do that differ in all bits.
STARTS = (1.0, 0.7390851332151607, 0.5671432904097838)
KEYS = 256  # of `by_size`


class Room(NamedTuple):
    """Views of the lattice's slots, and of the storage of one vector."""

    counts: Any
    slot_group: Any
    slot_taken: Any
    lanes: Any  # x_i for each slot, its weighted copy, and the logarithm of the form's factor in two parts
    equations: Any
    notes: Any
    sums: Any
    first_sums: Any  # of the first run


@generic
def radii(x: Any, groups: int) -> tuple[float, float]:
    """The spectral radius, and that of X(X − I)⁻¹. Both are NaN on the branch cut of 2F1."""
    own, mapped = 0.0, 0.0
    for g in range(groups):
        if not (x[g].real < 1 or x[g].imag != 0):
            return math.nan, math.nan
        own, mapped = max(own, abs(x[g])), max(mapped, abs(x[g]) / abs(x[g] - 1))
    return own, mapped


@generic
def is_transformed(x: Any, counts: Any, groups: int, p: int) -> bool:
    """Whether Kummer's or Pfaff's form is the better one."""
    if p == 2:
        own, mapped = radii(x, groups)
        return mapped < own
    trace = 0.0
    for g in range(groups):
        trace += counts[g] * x[g].real
    return p == 1 and trace < 0


def by_size(arrays: Any, count: int, groups: int, p: int) -> None:
    """Order the rows roughly by the degree that they need, since the lanes of a vector wait for the slowest."""
    x, counts, order, keys, starts = views(arrays)
    for row in range(count):
        trace = 0.0
        for g in range(groups):
            trace += counts[g] * abs(x[row * groups + g])
        size = KEYS * (min(radii(part(x, row * groups), groups)) if p == 2 else math.log(1 + trace) / 11)
        keys[row] = int(size) if size < KEYS else KEYS - 1
        starts[keys[row] + 1] += 1
    for key in range(KEYS):
        starts[key + 1] += starts[key]
    for row in range(count):
        order[starts[keys[row]]] = row
        starts[keys[row]] += 1


@generic
def parameters_at(parameters: Any, at: int, p: int) -> tuple[Any, Any, Any]:
    """a, b and c. Pfaff's form replaces a, so that is the smaller, which leaves more terms positive."""
    a, b, c = parameters[at], parameters[at + 1], parameters[at + 2]
    return (b, a, c) if p == 2 and b.real < a.real else (a, b, c)


@generic
def equations_length(levels: int) -> int:
    """Of one run's: w and r(c − q) for each level, and then e, k and φ_∅(0)."""
    return 2 * levels + 5


@generic
def fill_equations(
    equations: Any, lane: int, a: Any, b: Any, c: Any, k: Any, sizes: Sizes, unit: float
) -> tuple[bool, bool]:
    """Write those of three runs, each rounded another way.

    Return whether no w or r(c − q) is negative or complex, and whether e is not negative either.
    """
    p, levels, length = sizes.p, sizes.levels, equations_length(sizes.levels)
    is_positive, has_ended = narrow(a).imag == b.imag == c.imag == 0, False
    e = (a + wide(b) + 1 - wide(c) - k) * (p // 2)
    for r in range(levels + 1):
        w = lane_zero(equations) + 1 if p == 0 else a - k * r if p == 1 else (a - k * r) * (wide(b) - k * r)
        shift = (wide(c) - k * (r - 1)) * r
        is_positive = (
            is_positive and (has_ended or r == levels or narrow(w).real >= 0) and narrow(shift).real >= 0
        )
        has_ended = has_ended or narrow(w) == 0
        for run in range(3):
            nudge = 2 * unit * min(run, 1) * (1 - 2 * ((r >> (run >> 1)) & 1))
            set_lane(equations, run * length + r, lane, w + w * nudge)
            set_lane(equations, run * length + levels + 1 + r, lane, shift - shift * nudge)
    for run in range(3):
        set_lane(equations, (run + 1) * length - 3, lane, e + e * (2 * unit * (run - 3 * (run >> 1))))
        set_lane(equations, (run + 1) * length - 2, lane, k)
        set_lane(equations, (run + 1) * length - 1, lane, STARTS[run])
    return is_positive, is_positive and narrow(e).real >= 0


@generic
def load(x: Any, lane: int, room: Room, scale: float, b: Any, transformed: bool, sizes: Sizes) -> None:
    """Fill one lane of ``room.lanes``, with the eigenvalues times `scale`."""
    counts, lanes, notes = room.counts, room.lanes, room.notes
    y = log_factor = lane_zero(lanes)
    error = 0.0
    for slot in range(sizes.slots):
        group, taken = room.slot_group[slot], room.slot_taken[slot]
        if taken == 0:
            y = lane_zero(lanes) + wide(x[group])
            if transformed and sizes.p == 1:
                log_factor += y * counts[group]
                y = -y
            elif transformed:
                term = b * counts[group] * np.log1p(-x[group])
                log_factor -= wide(term)
                # The complex logarithm rounds 1 − x.
                error += 2 * UNIT * (abs(term) + (abs(b) * counts[group] if x[group].imag or b.imag else 0.0))
                y = y / (y - 1)
            if scale != 1:
                y = y * scale
        set_lane(lanes, slot, lane, y)
        set_lane(lanes, sizes.slots + slot, lane, y * (counts[group] - taken))
    set_lane(lanes, 2 * sizes.slots, lane, narrow(log_factor))
    set_lane(lanes, 2 * sizes.slots + 1, lane, log_factor - wide(narrow(log_factor)))
    set_lane(notes, FACTOR_ERROR, lane, error + UNIT * abs(narrow(log_factor).imag))


@generic
def forecast(
    lane: int, room: Room, a: Any, b: Any, c: Any, k: float, sizes: Sizes, cap: int, least: int
) -> float:
    """Note when the terms of a loaded lane fall, and whether all are positive. Return the least degree of the sum."""
    lanes, notes = room.lanes, room.notes
    radius, rise, steepest, is_positive = 0.0, 0.0, 0.0, True
    for slot in range(sizes.slots):
        if room.slot_taken[slot] == 0:
            y = narrow(get_lane(lanes, slot, lane))
            if not abs(y) < 1e30:
                return math.nan
            radius, is_positive = max(radius, abs(y)), is_positive and y.real >= 0 and y.imag == 0
            length = last_rise_of_row(
                (a, b), sizes.p, (c,), 1, 0.0, (sizes.levels - 1) * k, abs(y), cap + 1.0
            )
            rise, steepest = rise + length * room.counts[room.slot_group[slot]], max(steepest, length)
    rise = max(min(rise, sizes.levels * steepest), least)
    fall = 1 - min(radius, 1.0) ** WINDOW if sizes.p == 2 else 1.0
    set_lane(notes, RISE, lane, rise)
    set_lane(notes, TAIL_FALL, lane, fall)
    set_lane(notes, SETTLED, lane, int(is_positive))
    return max(rise, 30 * WINDOW / fall if sizes.p == 2 and fall < 0.9 else 0.0)
