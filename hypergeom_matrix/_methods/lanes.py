"""What is noted of each vector lane in a batch, and the verdict that is written from it.

The notes follow two gauges in one array: the one in use, and a copy of the first run's.
"""

import math
from typing import Any

from .._numbers.arithmetic import UNIT
from .._numbers.compile import generic
from .._numbers.ops import get_lane, narrow, wide
from . import rows
from .tally import BEFORE, DEGREE, EXPONENT, LAST, MAGNITUDE, MOMENT, SLOTS, rounding_of, tail_of

FIRST_RUN = SLOTS
ROW = 2 * SLOTS  # of the batch
RISE = ROW + 1  # see `growth.last_rise`
TAIL_FALL = ROW + 2
SETTLED = ROW + 3  # 1 once the rounding error is known
HIGH, LOW = ROW + 4, ROW + 5  # the factor of a transformation is exp(HIGH + LOW)
FACTOR_ERROR = ROW + 6
SPREAD = ROW + 7  # between runs with different rounding
NOTES = ROW + 8

_LN2, _LN2_LOW = math.log(2), 2.3190468138462996e-17


@generic
def note(notes: Any, slot: int, lane: int) -> float:
    return narrow(get_lane(notes, slot, lane))


@generic
def scaled_one(notes: Any, lane: int) -> float:
    """The term of degree 0, in the units of the first run's sums."""
    return math.ldexp(1.0, -int(min(note(notes, FIRST_RUN + EXPONENT, lane), 2000)))


@generic
def write_row(out: Any, notes: Any, lane: int, total: Any, rules: Any) -> None:
    """Fill a row of the table from the sum `total`, or pass it on if it does not meet `rtol`."""
    method, n, is_partial, ends, rtol, unit = rules
    exponent, degree = note(notes, FIRST_RUN + EXPONENT, lane), note(notes, FIRST_RUN + DEGREE, lane)
    one, spread = scaled_one(notes, lane), note(notes, SPREAD, lane)
    mantissa = narrow(total + one)
    size = abs(mantissa)
    magnitude, moment = note(notes, FIRST_RUN + MAGNITUDE, lane), note(notes, FIRST_RUN + MOMENT, lane)
    rounding = unit * rounding_of(one, magnitude, moment, degree, n) / size
    rounding += 4 * spread + note(notes, FACTOR_ERROR, lane) + 2 * UNIT
    last, before = note(notes, FIRST_RUN + LAST, lane), note(notes, FIRST_RUN + BEFORE, lane)
    tail = tail_of(last, before, note(notes, TAIL_FALL, lane)) / size
    tail = 0.0 if ends else tail if degree >= note(notes, RISE, lane) else math.inf
    log_factor, ln2 = wide(note(notes, HIGH, lane)) + note(notes, LOW, lane), wide(_LN2) + _LN2_LOW
    is_near_one = exponent == 0 and abs(narrow(total)) < 0.5
    log_abs = narrow(
        log_factor + ln2 * exponent + (math.log1p(narrow(total)) if is_near_one else math.log(size))
    )
    error = rounding if is_partial else rounding + tail
    if not (error <= rows.tolerance(rtol, log_abs) and abs(log_abs) < 1e15):
        is_hopeful = unit >= UNIT and spread < 0.1 and (is_partial or tail < rtol) and size > 0
        out[rows.STATUS] = rows.NEEDS_DIGITS if is_hopeful else rows.NEEDS_CARE
        return
    if narrow(log_factor) != 0:
        whole = math.floor(narrow(log_factor) / _LN2 + 0.5)
        mantissa *= math.exp(narrow(log_factor - ln2 * whole))
        exponent += whole
    out[rows.VALUE] = math.ldexp(mantissa, int(max(-5000, min(exponent, 5000)))) if exponent else mantissa
    out[rows.LOG_ABS] = log_abs
    out[rows.SIGN] = math.copysign(1.0, mantissa)
    out[rows.ERROR] = rounding + tail
    out[rows.DEGREE] = degree
    out[rows.STATUS] = method
