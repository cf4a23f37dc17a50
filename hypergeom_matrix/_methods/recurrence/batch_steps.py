"""Taylor steps in vector lanes. Each lane has its own times, in units of its first, and waits once it has arrived."""

import math
from typing import Any

from ..._numbers.compile import generic
from ..._numbers.ops import (
    below,
    exponent_of,
    larger,
    part,
    pow2,
    set_lane,
    size,
    where,
    zero,
)
from ..lanes import NOTES, SETTLED, SPREAD, note
from ..tally import EXPONENT, LAST, MAGNITUDE, MOMENT
from . import path
from .kernel import Sizes, step
from .loading import Room

_GROWTH = 5.0  # less than with long numbers, since a step can lose as much to rounding
_FARTHEST = 1e12  # and its inverse is the nearest to a branch point; within them the states stay in range
END = NOTES  # further notes: the last time of a path, and then its three rates
_PEAKS = NOTES + 4


def workspace(sizes: Sizes) -> tuple[int, int]:
    """How many more numbers and notes `travel` needs."""
    return 5 * sizes.states + sizes.edges + 3 * sizes.slots + 2, _PEAKS - NOTES + sizes.states + 1


@generic
def _first_time(x: Any, counts: Any, upper: float, rates: path.Rates, sizes: Sizes, cap: int) -> float:
    """Where the path of a row starts; 0 if it is not for these steps, or would take more than `cap` degrees do."""
    radius, stiffness, is_worth = 0.0, 0.0, sizes.p == 2
    for g in range(sizes.groups):
        gap = abs(x[g].imag) if x[g].real > 1 else abs(1 - x[g])
        if not (abs(x[g]) < _FARTHEST and (sizes.p < 2 or gap * _FARTHEST > max(1.0, abs(x[g])))):
            return 0.0
        radius, is_worth = max(radius, abs(x[g])), is_worth or path.oscillates(x[g], sizes.p)
        stiffness += counts[g] * path.stiffness(sizes.p, rates, abs(x[g]), abs(1 - x[g]))
    if not (is_worth and radius * _FARTHEST > 1):
        return 0.0
    exponent = path.first_exponent(upper, sizes.levels, radius)
    return (
        math.ldexp(1.0, exponent)
        if 30 * (stiffness - 0.7 * exponent * rates.at_zero) / _GROWTH < cap
        else 0.0
    )


@generic
def prepare(x: Any, lane: int, room: Room, a: Any, b: Any, c: Any, k: float, sizes: Sizes, cap: int) -> float:
    """Note the path of a row, and return its first time."""
    rates = path.rates(a, b, c, k, sizes.levels)
    first = _first_time(x, room.counts, abs(a) + abs(b), rates, sizes, cap)
    for i, value in enumerate((1 / first, rates.at_zero, rates.at_pole, rates.between)):
        set_lane(room.notes, END + i, lane, value)
    return first


@generic
def travel(edges: Any, system: Any, room: Room, filled: int, sizes: Sizes, unit: float) -> int:
    """Carry ``room.sums``, in units of 2^EXPONENT, to each lane's end. Return the Taylor terms, or −1."""
    total, scratch, gauge, ends = (
        room.sums,
        part(room.first_sums, sizes.kept),
        room.notes,
        part(room.notes, END),
    )
    states, slots, x, peak = sizes.states, sizes.slots, room.lanes, part(room.notes, _PEAKS)
    g = part(scratch, 5 * states)
    y = part(g, sizes.edges)
    times, tolerance = part(y, 3 * slots), part(peak, states)
    phi, older, newer = scratch, part(scratch, states), part(scratch, 2 * states)
    older_u, passed = part(scratch, 3 * states), part(scratch, 4 * states)
    state = total, phi, older, newer, older_u, passed, g, y, part(y, slots), part(y, 2 * slots)
    times[1], tolerance[0], gauge[LAST], gauge[MOMENT], gauge[MAGNITUDE] = 1, unit / 10, 0, 0, 0
    envelope, terms, steps = zero(peak), 0, 0
    while True:
        times[0] = times[1]
        is_moving = False
        for lane in range(filled):
            t, end = note(times, 0, lane).real, note(ends, 0, lane)
            if t < end:
                rates = path.Rates(note(ends, 1, lane), note(ends, 2, lane), note(ends, 3, lane))
                nearness, rate, is_moving = 0.0, rates.at_zero, True
                for slot in range(slots):
                    if room.slot_taken[slot] == 0:
                        here = note(x, slot, lane) * t
                        nearness = max(nearness, abs(here) / abs(1 - here))
                        rate += room.counts[room.slot_group[slot]] * path.pull(
                            sizes.p, rates, abs(here), abs(1 - here)
                        )
                # So near the branch point, t x is rounded the same way in every run.
                if nearness > 1e5 and not note(gauge, SETTLED, lane):
                    set_lane(gauge, SPREAD, lane, max(note(gauge, SPREAD, lane), unit * rate))
                set_lane(times, 1, lane, min(end, t + t * path.stride(sizes.p, nearness, rate, _GROWTH)))
        if not is_moving:
            return terms
        used = step(edges, system, state, (peak, tolerance), (times,), sizes, 1, 600)
        if used < 0:
            return used
        terms, steps = terms + used, steps + 1
        # A value near a zero is judged against the largest terms of the last two steps.
        moved = 1 - below(size(times[1] - times[0]), 0)
        drift = moved * exponent_of(peak[0])
        factor = pow2(-drift)
        for s in range(states):
            total[s] *= factor
        gauge[EXPONENT] += drift
        gauge[MAGNITUDE] = where(moved, larger(envelope, peak[0]) * factor, gauge[MAGNITUDE])
        gauge[MOMENT] = where(moved, gauge[MAGNITUDE] * steps, gauge[MOMENT])
        envelope = where(moved, peak[0] * factor, envelope)
