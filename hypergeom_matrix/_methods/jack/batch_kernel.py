"""What comes before and after Jack recursion on a batch, one argument in each vector lane."""

import math
from typing import Any

from ..._numbers.compile import generic
from ..._numbers.ops import get_lane, larger, narrow, part, pow2, set_lane, views, wide
from .. import rows
from ..lanes import FIRST_RUN, RISE, TAIL_FALL, Rules, note, write_row
from ..tally import (
    ACTIVE,
    DEGREE,
    EXPONENT,
    FALL,
    FLOOR,
    MAGNITUDE,
    MOMENT,
    NEVER,
    NOISE,
    SLOTS,
    TOLERANCE,
    last_rise_of_row,
)

#: What `survey` finds of a row. Of WINDOW degrees in a row, not all can vanish; it is 0 if the row cannot be summed.
WINDOW, LAST_RISE, TRACE, MODULI = range(4)


@generic
def survey(arrays: Any, sizes: Any, k: float, most: float) -> None:
    """Sort each argument by rising modulus, in place. The MODULI fall, and the first must be below `most`."""
    values, facts, all_parameters = views(arrays)
    count, arguments, n, p, q, is_by_row = sizes
    for row in range(count):
        found, parameters, window = (
            part(facts, row * (MODULI + n)),
            part(all_parameters, row * is_by_row * (p + q)),
            1,
        )
        found[LAST_RISE] = found[TRACE] = 0
        for i in range(n):
            found[MODULI + i] = 1
        for argument in range(arguments):
            x = part(values, (row * arguments + argument) * n)
            for i in range(n):
                while i > 0 and abs(x[i]) < abs(x[i - 1]):
                    x[i], x[i - 1], i = x[i - 1], x[i], i - 1
            for i in range(n):
                found[MODULI + i] *= abs(x[n - 1 - i])
                # Eigenvalues at the n-th roots of unity make all degrees vanish but every n-th.
                is_opposed = (x[i].real < 0) != (x[n - 1].real < 0) and x[i].real != 0
                window = max(window, max(n, 2) if x[i].imag else 1 + is_opposed)
        length = 0.0
        for i in range(n - 1, -1, -1):  # a row can be long only if those above it are
            own = last_rise_of_row(
                parameters, p, part(parameters, p), q, i * k, i * k, found[MODULI + i], 1e7
            )
            length = max(length, own)
            found[LAST_RISE] += length
            found[TRACE] += found[MODULI + i]
        found[WINDOW] = window if 1e-100 < found[MODULI] < most and found[TRACE] < math.inf else 0


@generic
def load_parameters(arrays: Any, count: int, height: int, each: int, alpha: float) -> None:
    """Put the chosen rows' parameters in lanes, split as in `single._parameters`."""
    parameters, chosen, whole, fraction = views(arrays)
    for lane in range(count):
        for slot in range(height * each):
            shifted = wide(parameters[chosen[lane] * each + slot % each]) - wide(slot // each) / alpha
            nearest = math.floor(narrow(shifted).real + 0.5)
            set_lane(whole, slot, lane, nearest)
            set_lane(fraction, slot, lane, shifted - nearest)


@generic
def begin(arrays: Any, count: int, sizes: Any, stops: Any, is_bound: bool) -> None:
    """Put the chosen rows in lanes, or with `is_bound` their moduli, and start a sum. The last gauge is kept."""
    values, facts, chosen, variables, radius, sums, notes = views(arrays)
    arguments, loaded, n = sizes
    is_finite, is_geometric, tolerance, noise = stops
    for s in range(SLOTS):
        notes[FIRST_RUN + s] = notes[s]
        notes[s] = 0
    sums[0], radius[0], radius[1] = 0, 0, 1
    for lane in range(count):
        x, found = part(values, chosen[lane] * arguments * n), part(facts, chosen[lane] * (MODULI + n))
        for i in range(loaded * n):
            set_lane(variables, i, lane, abs(x[i]) if is_bound else x[i])
        product = wide(abs(x[n - 1]) if is_bound else x[n - 1])
        if arguments == 2:
            product *= wide(abs(x[2 * n - 1]) if is_bound else x[2 * n - 1])
        set_lane(radius, 0, lane, product)
        set_lane(notes, ACTIVE, lane, 1)
        set_lane(
            notes, RISE, lane, found[LAST_RISE] if is_finite else max(found[LAST_RISE], 2 * found[WINDOW])
        )
        set_lane(
            notes, TAIL_FALL, lane, 1 - min(found[MODULI], 1.0) ** found[WINDOW] if is_geometric else 1.0
        )
    notes[FLOOR], notes[FALL] = notes[RISE] + NEVER * is_finite, notes[TAIL_FALL]
    notes[TOLERANCE], notes[NOISE] = tolerance, noise


@generic
def finish(arrays: Any, count: int, has_bound: bool, last: int, rule_fields: Any) -> None:
    out, chosen, sums, notes = views(arrays)
    for s in range(MAGNITUDE, MOMENT + 1 if has_bound else 0):
        notes[s] = larger(
            notes[s], notes[FIRST_RUN + s] * pow2(notes[FIRST_RUN + EXPONENT] - notes[EXPONENT])
        )
    for s in range(SLOTS):
        notes[FIRST_RUN + s] = notes[s]
    for lane in range(count):
        row = part(out, chosen[lane] * rows.COLUMNS)
        if note(notes, DEGREE, lane) < last:  # a sum that the limits cut short is no answer
            row[rows.STATUS] = rows.NEEDS_CARE
        else:
            write_row(row, notes, lane, get_lane(sums, 0, lane), wide(0), Rules(*rule_fields))
