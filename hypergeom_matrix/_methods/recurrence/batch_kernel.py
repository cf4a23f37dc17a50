"""The recurrence on a batch, one row in each vector lane, from transformation to error estimate.

Where every coefficient is positive, one run bounds its own error. Elsewhere a second run, and a third if the
second leaves any doubt, repeats the sum with other rounding, and Taylor steps with other times as well.
"""

import math
from typing import Any, NamedTuple

from ..._numbers.arithmetic import UNIT
from ..._numbers.compile import generic
from ..._numbers.ops import (
    aligned,
    get_lane,
    lane_zero,
    lanes_of,
    larger,
    narrow,
    part,
    pow2,
    set_lane,
    views,
    wide,
)
from .. import rows
from ..lanes import (
    FIRST_RUN,
    HOLDS_ONE,
    NOTES,
    RISE,
    ROW,
    SETTLED,
    SPREAD,
    TAIL_FALL,
    WILD,
    Rules,
    note,
    rounding_in,
    scaled_one,
    write_row,
)
from ..tally import (
    ACTIVE,
    BEFORE,
    DEGREE,
    EXPONENT,
    FALL,
    FLOOR,
    LAST,
    NEVER,
    NOISE,
    SLOTS,
    TOLERANCE,
    tail_of,
)
from . import batch_steps
from .kernel import WINDOW, Sizes, advance
from .loading import (
    STARTS,
    Room,
    equations_length,
    fill_equations,
    forecast,
    is_transformed,
    load,
    parameters_at,
)

_SLACK = 8  # room to align an array
#: In wild equations only the distances show the error. One is q times too small by a chance of about 1/q, and two
#: by about 1/(8q²).
_WILD_SAFETY = 25


class Job(NamedTuple):
    alpha: float
    last: int  # degree, or NEVER
    cap: int  # the most degrees that a row may take
    wanted: int  # the status of the rows to work on
    forms: int  # 2 if Kummer's or Pfaff's may be used
    outputs: int  # the value, and the entries of the gradient
    degrees: float  # the degrees after which to return


def workspace(sizes: Sizes, by_steps: bool) -> tuple[int, int, int]:
    """How many numbers `run` needs in lanes, for the equations, and for its notes."""
    numbers, notes = batch_steps.workspace(sizes) if by_steps else (0, 0)
    numbers += 2 * sizes.slots + 2 + 2 * sizes.states + sizes.edges * (sizes.p == 2) + 3 * sizes.kept
    return numbers + _SLACK, 3 * equations_length(sizes.levels) + _SLACK, NOTES + notes + _SLACK


@generic
def _unpacked(packed: Any, sizes: Sizes) -> Any:
    """The edges, `slot_group` and `slot_taken` of `Lattice.packed`."""
    up = part(packed, sizes.levels + 2)
    half, first = sizes.states + 1 + 2 * sizes.edges, sizes.states + 1
    down, slots = part(up, half), part(up, 2 * half)
    edges = (
        packed,
        up,
        part(up, first),
        part(up, first + sizes.edges),
        down,
        part(down, first),
        part(down, first + sizes.edges),
    )
    return edges, slots, part(slots, sizes.slots)


@generic
def _start(
    room: Room, attempt: int, filled: int, sizes: Sizes, job: Job, rules: Rules, by_steps: bool
) -> None:
    """Set the gauge for a run. Lanes whose error is known sit out."""
    notes = room.notes
    for s in range(SLOTS):
        notes[s] = 0
    notes[FLOOR], notes[FALL] = notes[RISE] + (NEVER if job.last < NEVER else 0), notes[TAIL_FALL]
    notes[NOISE] = rules.unit * 1e-2
    if (
        not by_steps
    ):  # a state that is tiny where steps begin can lead later on, so there the value is no measure
        notes[TOLERANCE] = min(rules.rtol * 1e-4, 1e-6 if sizes.kept == 1 else rules.unit * 1e3)
    if attempt and not by_steps:  # with another start, the sum cannot judge its own tail
        notes[FLOOR] = larger(notes[FLOOR], notes[FIRST_RUN + DEGREE])
    for lane in range(filled):
        set_lane(notes, ACTIVE, lane, 1 - note(notes, SETTLED, lane) * min(attempt, 1))


@generic
def _spread(room: Room, lane: int, outputs: int, start: float, size: float) -> float:
    """The largest relative difference between the first run and a later one."""
    shift = note(room.notes, EXPONENT, lane) - note(room.notes, FIRST_RUN + EXPONENT, lane)
    scale = (lane_zero(room.sums) + math.ldexp(1.0, int(max(-2000.0, min(shift, 2000.0))))) / start
    spread = 0.0
    for s in range(outputs):
        first = get_lane(room.first_sums, s, lane)
        gap = abs(narrow(get_lane(room.sums, s, lane) * scale - first))
        gap /= max(size, abs(narrow(first)) if s else 0.0)
        spread = spread if gap <= spread else gap if gap == gap else math.inf
    return spread


@generic
def _settle(room: Room, attempt: int, filled: int, job: Job, rules: Rules, weight: float) -> bool:
    """Keep the first run, or hold a later one against it. Return whether the error of every lane is known."""
    notes, is_settled = room.notes, True
    if attempt == 0:
        for s in range(job.outputs):
            room.first_sums[s] = room.sums[s]
        for s in range(SLOTS):
            notes[FIRST_RUN + s] = notes[s]
    for lane in range(filled):
        if note(notes, SETTLED, lane):
            continue
        size = _size(room, lane)
        is_wild = note(notes, WILD, lane) > 0
        distance = _spread(room, lane, job.outputs, STARTS[attempt], size) if attempt else 0.0
        spread = max(weight * (_WILD_SAFETY if is_wild else 1) * distance, note(notes, SPREAD, lane))
        if not rounding_in(notes, lane, size, rules) + spread < max(1e4 * rules.rtol, 1e-9):
            spread = spread if attempt else 0.01  # no widening of `rtol` may accept what was not measured
        elif attempt == 1 and (1e4 * (distance + rules.unit) if is_wild else spread) < rules.rtol / 300:
            spread *= 5  # one distance can be small by chance
        elif attempt < 2:
            is_settled = False
            set_lane(notes, SPREAD, lane, spread)
            continue
        set_lane(notes, SPREAD, lane, spread)
        set_lane(notes, SETTLED, lane, 1)
    return is_settled


@generic
def _write_gradient(
    gradient: Any, x: Any, room: Room, lane: int, b: Any, sizes: Sizes, form: int
) -> tuple[bool, float]:
    """Return whether a transformation's own slope has cancelled most of an entry, and how it magnifies the error."""
    sums, has_cancelled, before, after = room.first_sums, False, 1.0, 1.0
    value = get_lane(sums, 0, lane) + scaled_one(room.notes, lane)
    for group in range(sizes.groups):
        slope = get_lane(sums, 1 + group, lane) / value
        if form:
            rest = 1 - wide(x[group])
            own = lane_zero(sums) + 1 if sizes.p == 1 else lane_zero(sums) + wide(b) / rest
            slope = slope if sizes.p == 1 else slope / (rest * rest)
            before, slope = max(before, abs(narrow(slope))), own - slope
            after = max(after, abs(narrow(slope)))
            has_cancelled = has_cancelled or abs(narrow(slope)) < 1e-3 * abs(narrow(own))
        gradient[group] = narrow(slope)
    return has_cancelled, max(before / after, 1.0)


@generic
def _size(room: Room, lane: int) -> float:
    return abs(narrow(get_lane(room.first_sums, 0, lane) + scaled_one(room.notes, lane)))


@generic
def _is_gradient_cut_short(room: Room, lane: int, sizes: Sizes, rtol: float) -> bool:
    """The tail of a derivative is that of the sum, times the degree over the radius."""
    notes, radius, size = room.notes, 0.0, _size(room, lane)
    for group in range(sizes.groups):
        size = max(size, abs(narrow(get_lane(room.first_sums, 1 + group, lane))))
    for slot in range(sizes.slots):
        radius = max(radius, abs(narrow(get_lane(room.lanes, slot, lane))))
    last, before = note(notes, FIRST_RUN + LAST, lane), note(notes, FIRST_RUN + BEFORE, lane)
    tail = tail_of(last, before, note(notes, TAIL_FALL, lane)) * note(notes, FIRST_RUN + DEGREE, lane)
    return tail > rtol * size * radius


def run(
    values: Any, given: Any, order: Any, table: Any, slopes: Any, memory: Any, lattice: Any, numbers: Any,
    size_fields: Any, job_fields: Any, rule_fields: Any, steps: Any, place: int,
) -> tuple[int, int]:  # fmt: skip
    """Work on the rows for about one slice of time, through each form in turn.

    Returns the place at which to go on, and how many rows need more digits. With `steps` None, the code for
    Taylor steps is not compiled. The `given` parameters are a, b and c, once or for each row.
    """
    sizes, job, rules, count = Sizes(*size_fields), Job(*job_fields), Rules(*rule_fields), len(values)
    p, groups, slots, levels, states = sizes.p, sizes.groups, sizes.slots, sizes.levels, sizes.states
    x, parameters, out, gradient, packed, counts = views((values, given, table, slopes, lattice, numbers))
    edges, slot_group, slot_taken = _unpacked(packed, sizes)
    lanes, equations, notes = views(memory)
    lanes, equations, notes = aligned(lanes), aligned(equations), aligned(notes)
    phi, held = part(lanes, 2 * slots + 2), 2 * states + sizes.edges * (p == 2)
    state, sums = (phi, part(phi, states), part(phi, 2 * states)), part(phi, held)
    running = sums, part(sums, sizes.kept), notes, sums, notes
    room = Room(counts, slot_group, slot_taken, lanes, equations, notes, sums, part(sums, 2 * sizes.kept))
    width, is_shared, stride = lanes_of(lanes), lanes_of(equations) == 1, 3 * (len(given) > 3)
    k, by_steps = (lane_zero(equations) + 1) / job.alpha, steps is not None
    least = 0 if rules.is_partial else 2 * WINDOW + 2 * levels * by_steps
    degrees, wanting, filled_form, is_tame, is_positive = 0.0, 0, -1, False, False
    while place < job.forms * count and degrees < job.degrees:
        filled, form = 0, place // count
        while place < (form + 1) * count and filled < width:
            row, place = order[place - form * count], place + 1
            here, status = part(x, row * groups), row * rows.COLUMNS + rows.STATUS
            if (
                out[status] != job.wanted
                or job.forms == 2
                and is_transformed(here, counts, groups, p) != form
            ):
                continue
            a, b, c = parameters_at(parameters, row * stride, p)
            first, time = lane_zero(equations) + (wide(c) - wide(a) if form else wide(a)), 1.0
            if steps is not None:
                time = batch_steps.prepare(here, filled, room, a, b, c, 1 / job.alpha, sizes, job.cap)
            load(here, filled, room, time, b, form == 1, sizes)
            degree = forecast(filled, room, narrow(first), b, c, 1 / job.alpha, sizes, job.cap, least)
            if not (time > 0 and (degree < job.cap or job.last < NEVER and degree >= 0)):
                out[status] = rows.NEEDS_CARE
                continue
            if not is_shared or stride or form != filled_form:
                lane, filled_form = 0 if is_shared else filled, form
                is_tame, is_positive = fill_equations(equations, lane, first, b, c, k, sizes, rules.unit)
            if not is_positive or by_steps:
                set_lane(notes, SETTLED, filled, 0)
            set_lane(notes, ROW, filled, row)
            set_lane(notes, WILD, filled, int(not is_tame))
            filled += 1
        if filled == 0:
            continue
        for lane in range(filled, width):
            for slot in range(2 * slots):
                set_lane(lanes, slot, lane, 0)
            for i in range(0 if is_shared else 3 * equations_length(levels)):
                set_lane(equations, i, lane, 1)

        notes[SPREAD], notes[HOLDS_ONE] = 0, int(by_steps)
        for attempt in range(3):
            for s in range(held + 2 * sizes.kept):
                phi[s] = 0
            _start(room, attempt, filled, sizes, job, rules, by_steps)
            w, copies = part(equations, attempt * equations_length(levels)), part(counts, groups)
            shift, lift, constants = part(w, levels + 1), part(copies, slots), part(w, 2 * levels + 2)
            system = lanes, part(lanes, slots), copies, w, shift, lift, constants
            advance(edges, system, state, running, sizes, False, 0, min(job.last, job.cap) + 1, job.last)
            degrees += note(notes, DEGREE, filled - 1) + 8
            if steps is not None:
                sums[0] += pow2(-notes[EXPONENT]) * STARTS[attempt]
                terms = batch_steps.travel(edges, system, room, filled, sizes, rules.unit)
                degrees += 2 * abs(terms)
                if terms < 0:
                    sums[0] = math.nan
                # The next run starts elsewhere, and so cuts its series elsewhere.
                notes[batch_steps.END] *= 2
                for slot in range(2 * slots):
                    lanes[slot] *= 0.5
            # Steps have a weaker bound of their own, so their spread counts for more.
            if _settle(room, attempt, filled, job, rules, 1.0 + by_steps):
                break

        for lane in range(filled):
            row = int(note(notes, ROW, lane))
            result, at = part(out, row * rows.COLUMNS), row * groups
            log_factor = get_lane(lanes, 2 * slots, lane) + get_lane(lanes, 2 * slots + 1, lane)
            write_row(result, notes, lane, get_lane(room.first_sums, 0, lane), log_factor, rules)
            if job.outputs > 1:
                b = parameters_at(parameters, row * stride, p)[1]
                has_cancelled, gain = _write_gradient(
                    part(gradient, at), part(x, at), room, lane, b, sizes, form
                )
                is_rough = gain > 1 and gain * rounding_in(notes, lane, _size(room, lane), rules) > rules.rtol
                if (is_rough or has_cancelled and rules.unit == UNIT) and result[rows.STATUS].real > 0:
                    result[rows.STATUS] = rows.NEEDS_DIGITS
                if job.last == NEVER and not by_steps and result[rows.STATUS].real > 0:
                    is_short = _is_gradient_cut_short(room, lane, sizes, rules.rtol / gain)
                    result[rows.STATUS] = rows.NEEDS_CARE if is_short else result[rows.STATUS]
            wanting += result[rows.STATUS] == rows.NEEDS_DIGITS
    return place, wanting
