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
    Rules,
    note,
    rounding_in,
    scaled_one,
    write_row,
)
from ..tally import ACTIVE, DEGREE, EXPONENT, FALL, FLOOR, NEVER, NOISE, SLOTS, TOLERANCE
from . import batch_steps, path
from .kernel import WINDOW, Sizes, advance
from .loading import STARTS, equations_length, fill_equations, forecast, is_transformed, load

_SLACK = 8  # room to align an array
_END = NOTES  # further notes: the last time of a path, and then its three rates
_PEAKS = NOTES + 4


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
    return numbers + _SLACK, 3 * equations_length(sizes.levels) + _SLACK, _PEAKS + notes + _SLACK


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
def _spread(sums: Any, first_sums: Any, notes: Any, lane: int, outputs: int, start: float) -> float:
    """The largest relative difference between the first run and a later one."""
    shift = note(notes, EXPONENT, lane) - note(notes, FIRST_RUN + EXPONENT, lane)
    scale = (lane_zero(sums) + math.ldexp(1.0, int(max(-2000.0, min(shift, 2000.0))))) / start
    size, spread = abs(narrow(get_lane(first_sums, 0, lane) + scaled_one(notes, lane))), 0.0
    for s in range(outputs):
        first = get_lane(first_sums, s, lane)
        gap = abs(narrow(get_lane(sums, s, lane) * scale - first)) / max(
            size, abs(narrow(first)) if s else 0.0
        )
        spread = spread if gap <= spread else gap if gap == gap else math.inf
    return spread


@generic
def _write_gradient(
    gradient: Any, out: Any, sums: Any, notes: Any, lane: int, form: Any, job: Job, unit: float
) -> None:
    x, b, p, transformed = form
    value = get_lane(sums, 0, lane) + scaled_one(notes, lane)
    for group in range(job.outputs - 1):
        slope = get_lane(sums, 1 + group, lane) / value
        if transformed:
            rest = 1 - wide(x[group])
            own = lane_zero(sums) + 1 if p == 1 else lane_zero(sums) + wide(b) / rest
            slope = own - (slope if p == 1 else slope / (rest * rest))
            if unit == UNIT and out[rows.STATUS].real > 0 and abs(narrow(slope)) < 1e-3 * abs(narrow(own)):
                out[rows.STATUS] = rows.NEEDS_DIGITS
        gradient[group] = narrow(slope)


def run(
    values: Any, given: Any, order: Any, table: Any, slopes: Any, memory: Any, lattice: Any, numbers: Any,
    size_fields: Any, job_fields: Any, rule_fields: Any, steps: Any, place: int,
) -> tuple[int, int]:  # fmt: skip
    """Work on the rows for about one slice of time, through each form in turn.

    Returns the place at which to go on, and how many rows need more digits. With `steps` None, the code for
    Taylor steps is not compiled. The `given` parameters are a, b and c, once or for each row.
    """
    sizes, job, rules, count = Sizes(*size_fields), Job(*job_fields), Rules(*rule_fields), len(values)
    x, parameters, out, gradient, packed, counts = views((values, given, table, slopes, lattice, numbers))
    edges, slot_group, slot_taken = _unpacked(packed, sizes)
    copies, lift, cap = part(counts, sizes.groups), part(counts, sizes.groups + sizes.slots), job.cap
    lanes, equations, notes = views(memory)
    lanes, equations, notes = aligned(lanes), aligned(equations), aligned(notes)
    p, groups, slots, levels, states, kept = (
        sizes.p,
        sizes.groups,
        sizes.slots,
        sizes.levels,
        sizes.states,
        sizes.kept,
    )
    width, is_shared, stride = lanes_of(lanes), lanes_of(equations) == 1, 3 * (len(given) > 3)
    phi, held = part(lanes, 2 * slots + 2), 2 * states + sizes.edges * (p == 2)
    state, sums = (phi, part(phi, states), part(phi, 2 * states)), part(phi, held)
    block, first_sums = part(sums, kept), part(sums, 2 * kept)
    arrays, k, unit = (
        (counts, slot_group, slot_taken, lanes, notes),
        (lane_zero(equations) + 1) / job.alpha,
        rules.unit,
    )
    tolerance = min(rules.rtol * 1e-4, 1e-6 if kept == 1 else unit * 1e3)
    degrees, wanting, filled_form, is_positive = 0.0, 0, -1, False
    while place < job.forms * count and degrees < job.degrees:
        filled, form = 0, place // count
        while place < (form + 1) * count and filled < width:
            row, place = order[place - form * count], place + 1
            here, status, at = part(x, row * groups), row * rows.COLUMNS + rows.STATUS, row * stride
            if out[status] != job.wanted or (
                job.forms == 2 and is_transformed(here, counts, groups, p) != form
            ):
                continue
            a, b, c = parameters[at], parameters[at + 1], parameters[at + 2]
            if (
                p == 2 and b.real < a.real
            ):  # Pfaff's form replaces the smaller, which leaves more terms positive
                a, b = b, a
            first, scale = (
                lane_zero(equations) + wide(c) - wide(a) if form else lane_zero(equations) + wide(a),
                1.0,
            )
            if steps is not None:
                rates = path.rates(a, b, c, 1 / job.alpha, levels)
                scale = batch_steps.first_time(here, counts, abs(a) + abs(b), rates, sizes, cap)
                for i, value in enumerate((1 / scale, rates.at_zero, rates.at_pole, rates.between)):
                    set_lane(notes, _END + i, filled, value)
            load(here, filled, arrays, scale, b, form == 1, sizes)
            least = 0 if rules.is_partial else 2 * WINDOW + 2 * levels * (steps is not None)
            degree = forecast(filled, arrays, narrow(first), b, c, 1 / job.alpha, sizes, cap, least)
            if not (scale > 0 and (degree < cap or job.last < NEVER and degree >= 0)):
                out[status] = rows.NEEDS_CARE
                continue
            if not is_shared or stride or form != filled_form:
                is_positive = fill_equations(
                    equations, 0 if is_shared else filled, first, b, c, k, sizes, unit
                )
                filled_form = form
            if not is_positive or steps is not None:
                set_lane(notes, SETTLED, filled, 0)
            set_lane(notes, ROW, filled, row)
            filled += 1
        if filled == 0:
            continue
        for lane in range(filled, width):
            for slot in range(2 * slots):
                set_lane(lanes, slot, lane, 0)
            for i in range(0 if is_shared else 3 * equations_length(levels)):
                set_lane(equations, i, lane, 1)

        notes[SPREAD], notes[HOLDS_ONE] = 0, int(steps is not None)
        for attempt in range(3):
            for s in range(held + 2 * kept):
                phi[s] = 0
            for s in range(SLOTS):
                notes[s] = 0
            notes[FLOOR], notes[FALL] = notes[RISE] + (NEVER if job.last < NEVER else 0), notes[TAIL_FALL]
            if attempt and steps is None:  # with another start, the sum cannot judge its own tail
                notes[FLOOR] = larger(notes[FLOOR], notes[FIRST_RUN + DEGREE])
            # A state that is tiny where the steps begin can lead later on, so there the 1 does not count.
            notes[TOLERANCE], notes[NOISE] = tolerance * (steps is None), unit * 1e-2
            for lane in range(filled):
                set_lane(notes, ACTIVE, lane, 1 - note(notes, SETTLED, lane) * min(attempt, 1))
            w = part(equations, attempt * equations_length(levels))
            system = (
                lanes,
                part(lanes, slots),
                copies,
                w,
                part(w, levels + 1),
                lift,
                part(w, 2 * levels + 2),
            )
            running = sums, block, notes, sums, notes
            advance(edges, system, state, running, sizes, False, 0, min(job.last, cap) + 1, job.last)
            degrees += note(notes, DEGREE, filled - 1) + 8
            if steps is not None:
                sums[0] += pow2(-notes[EXPONENT]) * STARTS[attempt]
                room = (
                    sums,
                    part(first_sums, kept),
                    notes,
                    part(notes, _PEAKS),
                    counts,
                    slot_group,
                    slot_taken,
                )
                terms = batch_steps.travel(edges, system, room, part(notes, _END), filled, sizes, unit)
                degrees += 2 * abs(terms)
                if terms < 0:
                    sums[0] = math.nan
                for slot in range(
                    2 * slots
                ):  # the next run starts elsewhere, and so cuts its series elsewhere
                    lanes[slot] *= 0.5
                notes[_END] *= 2
            if attempt == 0:
                for s in range(job.outputs):
                    first_sums[s] = sums[s]
                for s in range(SLOTS):
                    notes[FIRST_RUN + s] = notes[s]
            is_settled = True
            for lane in range(filled):
                if note(notes, SETTLED, lane):
                    continue
                if attempt:  # steps have a weaker bound of their own, so their spread counts for more
                    spread = _spread(sums, first_sums, notes, lane, job.outputs, STARTS[attempt])
                    spread = max(spread * (1 if steps is None else 2), note(notes, SPREAD, lane))
                    set_lane(notes, SPREAD, lane, spread)
                size = abs(narrow(get_lane(first_sums, 0, lane) + scaled_one(notes, lane)))
                is_lost = not rounding_in(notes, lane, size, rules) < max(1e4 * rules.rtol, 1e-9)
                if is_lost or (attempt and note(notes, SPREAD, lane) < rules.rtol / 300):
                    set_lane(notes, SETTLED, lane, 1)
                    if attempt == 1:  # one distance can be small by chance
                        set_lane(notes, SPREAD, lane, 5 * note(notes, SPREAD, lane))
                    if is_lost and not attempt:  # no widening of `rtol` may accept what was not measured
                        set_lane(notes, SPREAD, lane, 0.01)
                else:
                    is_settled = False
            if is_settled:
                break

        for lane in range(filled):
            row = int(note(notes, ROW, lane))
            result, at = part(out, row * rows.COLUMNS), row * stride
            log_factor = get_lane(lanes, 2 * slots, lane) + get_lane(lanes, 2 * slots + 1, lane)
            write_row(result, notes, lane, get_lane(first_sums, 0, lane), log_factor, rules)
            if job.outputs > 1:
                a, b = parameters[at], parameters[at + 1]
                given = part(x, row * groups), a if b.real < a.real else b, p, form == 1
                _write_gradient(
                    part(gradient, row * groups), result, first_sums, notes, lane, given, job, unit
                )
            wanting += result[rows.STATUS] == rows.NEEDS_DIGITS
    return place, wanting
