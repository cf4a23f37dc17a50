"""The recurrence on a batch of real arguments, one in each vector lane, from transformation to error estimate.

Where every coefficient is positive, one run bounds its own error. Elsewhere a second run, and a third if the
second leaves any doubt, repeats the sum with other rounding. What does not meet `rtol` is left for `_solve`.
"""

import math
from typing import Any

from ..._numbers.arithmetic import UNIT
from ..._numbers.compile import generic, kernel
from ..._numbers.limits import SLICE
from ..._numbers.ops import aligned, get_lane, lanes_of, narrow, part, set_lane, views, wide
from .. import rows
from ..lanes import (
    FACTOR_ERROR,
    FIRST_RUN,
    HIGH,
    LOW,
    NOTES,
    RISE,
    ROW,
    SETTLED,
    SPREAD,
    TAIL_FALL,
    note,
    scaled_one,
    write_row,
)
from ..tally import ACTIVE, DEGREE, EXPONENT, FALL, FLOOR, NEVER, NOISE, SLOTS, TOLERANCE, last_rise_of_row
from .single import WINDOW, advance

_STARTS = (
    1.0,
    0.7390851332151607,
    0.5671432904097838,
)  # φ_∅(0) in each run: any will do that differ in all bits
KEYS = 256  # of `by_size`
_SLACK = 8  # room to align an array


def workspace(slots: int, levels: int, states: int, edges: int, kept: int) -> tuple[int, int, int]:
    """How many numbers `run` needs in lanes, shared by the lanes, and for its notes."""
    return 2 * slots + 2 * states + edges + 3 * kept + _SLACK, slots + 7 * levels + 16, NOTES + _SLACK


@generic
def _fill_equations(
    shared: Any, a: Any, b: float, c: float, k: Any, p: int, levels: int, unit: float
) -> bool:
    """Write w, r(c − q) and the constants of each run. Return whether none is negative."""
    is_positive, has_ended = True, False
    e = a + b + 1 - c - k if p == 2 else wide(0)
    for r in range(levels + 1):
        w = wide(1) if p == 0 else a - k * r if p == 1 else (a - k * r) * (b - k * r)
        shift = (c - k * (r - 1)) * r
        is_positive = is_positive and (has_ended or r == levels or narrow(w) >= 0)
        has_ended = has_ended or narrow(w) == 0
        for run in range(3):
            at = run * (2 * levels + 5)
            nudge = 2 * unit * min(run, 1) * (1 - 2 * ((r >> (run >> 1)) & 1))
            shared[at + r] = w + w * nudge
            shared[at + levels + 1 + r] = shift - shift * nudge
    for run in range(3):
        at = run * (2 * levels + 5) + 2 * levels + 2
        shared[at] = e + e * (2 * unit * (run - 3 * (run >> 1)))
        shared[at + 1] = k
        shared[at + 2] = _STARTS[run]
    return is_positive and narrow(e) >= 0


@generic
def _is_transformed(x: Any, counts: Any, groups: int, p: int) -> bool:
    """Whether Kummer's or Pfaff's form is the better one."""
    trace, low, high = 0.0, 0.0, 0.0
    for g in range(groups):
        trace += counts[g] * x[g]
        low, high = min(low, x[g]), max(high, x[g])
    if p == 1:
        return trace < 0
    return p == 2 and high < 1 and max(low / (low - 1), high / (1 - high)) < max(-low, high)


@generic
def _load(x: Any, lane: int, arrays: Any, numbers: Any, sizes: Any) -> bool:
    """Put one argument, transformed if need be, in a lane. Return False if the series is not for this kernel."""
    counts, slot_group, slot_taken, lanes, notes = arrays
    a, b, c, lowest_row, is_positive = numbers
    p, slots, levels, last, cap, is_partial, transformed = sizes
    log_factor, factor_error, radius, low, rise, steepest, y = wide(0), 0.0, 0.0, 0.0, 0.0, 0.0, wide(0)
    for slot in range(slots):
        group, taken = slot_group[slot], slot_taken[slot]
        if taken == 0:
            y = wide(x[group])
            if transformed and p == 1:
                log_factor += y * counts[group]
                y = -y
            elif transformed:
                term = b * counts[group] * math.log1p(-x[group])
                log_factor -= term
                factor_error += 2 * UNIT * abs(term)
                y = y / (y - 1)
            size = abs(narrow(y))
            if not size < 1e30:
                return False
            radius, low = max(radius, size), min(low, narrow(y))
            length = last_rise_of_row((a, b), p, (c,), 1, 0.0, lowest_row, size, cap + 1.0)
            rise, steepest = rise + length * counts[group], max(steepest, length)
        set_lane(lanes, slot, lane, y)
        set_lane(lanes, slots + slot, lane, y * (counts[group] - taken))
    rise = max(min(rise, levels * steepest), 0.0 if is_partial else 2.0 * WINDOW)
    fall = 1 - min(radius, 1.0) ** WINDOW if p == 2 else 1.0
    set_lane(notes, RISE, lane, rise)
    set_lane(notes, TAIL_FALL, lane, fall)
    set_lane(notes, SETTLED, lane, 1.0 if is_positive and low >= 0 else 0.0)
    set_lane(notes, HIGH, lane, log_factor)
    set_lane(notes, LOW, lane, log_factor - narrow(log_factor))
    set_lane(notes, FACTOR_ERROR, lane, factor_error)
    return last < NEVER or (rise < cap and (p < 2 or fall * cap > 30 * WINDOW))


@generic
def _spread(sums: Any, first_sums: Any, notes: Any, lane: int, kept: int, start: float) -> float:
    """The largest relative difference so far between the first run and a later one."""
    shift = note(notes, EXPONENT, lane) - note(notes, FIRST_RUN + EXPONENT, lane)
    scale = wide(math.ldexp(1.0, int(max(-2000, min(shift, 2000))))) / start
    size = abs(narrow(get_lane(first_sums, 0, lane) + scaled_one(notes, lane)))
    spread = note(notes, SPREAD, lane)
    for s in range(kept):
        first = get_lane(first_sums, s, lane)
        gap = abs(narrow(get_lane(sums, s, lane) * scale - first)) / max(
            size, abs(narrow(first)) if s else 0.0
        )
        spread = spread if gap <= spread else gap if gap == gap else math.inf
    return spread


@kernel
def by_size(arrays: Any, count: int, groups: int, p: int) -> None:
    """Order the rows roughly by the degree that they need, since the lanes of a vector wait for the slowest."""
    x, counts, order, keys, starts = views(arrays)
    for row in range(count):
        radius, trace = 0.0, 0.0
        for g in range(groups):
            value = x[row * groups + g]
            radius, trace = max(radius, value, value / (value - 1)), trace + counts[g] * abs(value)
        size = KEYS * radius if p == 2 else KEYS * math.log(1 + trace) / 11
        keys[row] = int(size) if size < KEYS else KEYS - 1
        starts[keys[row] + 1] += 1
    for key in range(KEYS):
        starts[key + 1] += starts[key]
    for row in range(count):
        order[starts[keys[row]]] = row
        starts[keys[row]] += 1


def run(batch: Any, lattice: Any, memory: Any, numbers: Any, sizes: Any) -> int:
    """Work on the rows whose status is `wanted`, from `place` in their order, for about one slice of time.

    Returns the place at which to go on. `form` selects the rows for the series as written (0) or for Kummer's
    or Pfaff's form (1), or leaves them all as written (−1).
    """
    x, counts, order, out, gradient = views(batch)
    edges, (slot_group, slot_taken) = views(lattice[:7]), views(lattice[7:])
    lanes, shared, notes = views(memory)
    a, b, c, alpha, rtol, unit = numbers
    groups, p, slots, levels, states, edge_count, kept = sizes[:7]
    last, cap, is_partial, ends, wanted, form, place, count, mark = sizes[7:]
    transformed = form == 1
    lanes, notes, width = aligned(lanes), aligned(notes), lanes_of(lanes)
    phi = part(lanes, 2 * slots)
    state = (phi, part(phi, states), part(phi, 2 * states))
    sums = part(phi, 2 * states + edge_count)
    block, first_sums = part(sums, kept), part(sums, 2 * kept)
    copies, lift, equations = shared, part(shared, slots), part(shared, slots + levels + 1)
    for slot in range(slots):
        copies[slot] = slot_taken[slot] + 1
    for r in range(levels + 1):
        lift[r] = 1
    first = wide(c) - a if transformed else wide(a)
    is_positive = _fill_equations(equations, first, b, c, wide(1) / alpha, p, levels, unit)
    arrays = counts, slot_group, slot_taken, lanes, notes
    parameters = narrow(first), b, c, (levels - 1) / alpha, is_positive
    extent = p, slots, levels, last, cap, is_partial, transformed
    tolerance, work = min(rtol * 1e-4, 1e-6 if kept == 1 else unit * 1e3), 0.0
    while place < count and work < SLICE:
        filled = 0
        while place < count and filled < width:
            row, place = order[place], place + 1
            here, status = part(x, row * groups), row * rows.COLUMNS + rows.STATUS
            if out[status] == wanted and (
                form < 0 or _is_transformed(here, counts, groups, p) == transformed
            ):
                out[status] = rows.NEEDS_CARE
                if _load(here, filled, arrays, parameters, extent):
                    set_lane(notes, ROW, filled, row)
                    filled += 1
        if filled == 0:
            break
        for lane in range(filled, width):
            for slot in range(2 * slots):
                set_lane(lanes, slot, lane, 0)

        notes[SPREAD] = 0
        for attempt in range(3):
            for s in range(2 * states + edge_count + 2 * kept):
                phi[s] = 0
            for s in range(SLOTS):
                notes[s] = 0
            notes[FLOOR] = notes[RISE] + (NEVER if last < NEVER else 0)
            notes[FALL], notes[TOLERANCE], notes[NOISE] = (
                notes[TAIL_FALL],
                tolerance,
                unit * 1e-2,
            )
            for lane in range(filled):
                set_lane(notes, ACTIVE, lane, 1 - note(notes, SETTLED, lane) * min(attempt, 1))
            w = part(equations, attempt * (2 * levels + 5))
            system = (
                lanes,
                part(lanes, slots),
                copies,
                w,
                part(w, levels + 1),
                lift,
                part(w, 2 * levels + 2),
            )
            running, shape = (sums, block, notes, sums, notes), (p, levels, states, edge_count, kept, 0)
            advance(edges, system, state, running, shape, 0, min(last, cap) + 1, last)
            if attempt == 0:
                for s in range(kept):
                    first_sums[s] = sums[s]
                for s in range(SLOTS):
                    notes[FIRST_RUN + s] = notes[s]
            is_settled = True
            for lane in range(filled):
                work += (
                    (note(notes, DEGREE, lane) + 8) * (edge_count + 4 * states) * (1 if unit == UNIT else 7)
                )
                if note(notes, SETTLED, lane):
                    continue
                spread = _spread(sums, first_sums, notes, lane, kept, _STARTS[attempt]) if attempt else 0.0
                set_lane(notes, SPREAD, lane, spread)
                if attempt and (spread < rtol / 300 or spread > 1):
                    set_lane(notes, SETTLED, lane, 1)
                else:
                    is_settled = False
            if is_settled:
                break

        for lane in range(filled):
            at, total = int(note(notes, ROW, lane)), get_lane(first_sums, 0, lane)
            write_row(
                part(out, at * rows.COLUMNS),
                notes,
                lane,
                total,
                (mark, levels, is_partial, ends, rtol, unit),
            )
            for group in range(kept - 1):
                slope = get_lane(first_sums, 1 + group, lane) / (total + scaled_one(notes, lane))
                if transformed:
                    rest = 1 - wide(x[at * groups + group])
                    own = wide(1) if p == 1 else b / rest
                    slope = own - (slope if p == 1 else slope / (rest * rest))
                    status = at * rows.COLUMNS + rows.STATUS
                    if unit == UNIT and out[status] > 0 and abs(narrow(slope)) < 1e-3 * abs(narrow(own)):
                        out[status] = rows.NEEDS_DIGITS
                gradient[at * groups + group] = narrow(slope)
    return place
