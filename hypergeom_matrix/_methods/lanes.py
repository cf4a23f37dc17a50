"""What is noted of each vector lane in a batch, and the verdict that is written from it.

The notes follow two gauges in one array: the one in use, and a copy of the first run's.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from .._numbers.arithmetic import UNIT
from .._numbers.compile import generic
from .._numbers.ops import get_lane, narrow, wide
from . import rows
from .tally import BEFORE, DEGREE, EXPONENT, LAST, MAGNITUDE, MOMENT, PENDING, SLOTS, rounding_of, tail_of

FIRST_RUN = SLOTS
ROW = 2 * SLOTS  # of the batch
RISE = ROW + 1  # see `growth.last_rise`
TAIL_FALL = ROW + 2
SETTLED = ROW + 3  # 1 once the rounding error is known
HOLDS_ONE = ROW + 4  # 1 if the sum holds the term of degree 0
FACTOR_ERROR = ROW + 5
SPREAD = ROW + 6  # between runs with different rounding
WILD = ROW + 7  # 1 if the equations can magnify an error with no sign of it in the terms
NOTES = ROW + 8

_LN2, _LN2_LOW = math.log(2), 2.3190468138462996e-17
_HOPELESS = 150  # the binary exponent of terms whose cancellation no compiled number outlasts


class Rules(NamedTuple):
    """How the rows of one run are judged."""

    rtol: float
    unit: float  # of roundoff
    rows: int  # of the partitions
    is_partial: bool
    ends: bool
    mark: int


@generic
def note(notes: Any, slot: int, lane: int) -> float:
    return narrow(get_lane(notes, slot, lane))


@generic
def scaled_one(notes: Any, lane: int) -> float:
    """The term of degree 0, in the units of the first run's sums, unless they hold it."""
    exponent = int(max(-1000.0, min(note(notes, FIRST_RUN + EXPONENT, lane), 2000.0)))
    return (
        math.ldexp(1 - note(notes, HOLDS_ONE, lane), -exponent)
        if exponent
        else 1 - note(notes, HOLDS_ONE, lane)
    )


@generic
def rounding_in(notes: Any, lane: int, size: float, rules: Rules) -> float:
    """The relative rounding error of a sum of this size, as far as it is known."""
    magnitude, moment = note(notes, FIRST_RUN + MAGNITUDE, lane), note(notes, FIRST_RUN + MOMENT, lane)
    terms = rounding_of(
        scaled_one(notes, lane), magnitude, moment, note(notes, FIRST_RUN + DEGREE, lane), rules.rows
    )
    return rules.unit * terms / size + 4 * note(notes, SPREAD, lane)


@generic
def write_row(out: Any, notes: Any, lane: int, total: Any, log_factor: Any, rules: Rules) -> None:
    """Fill a row of the table from the sum `total` and a factor, or pass it on if it does not meet `rtol`."""
    exponent, degree = note(notes, FIRST_RUN + EXPONENT, lane), note(notes, FIRST_RUN + DEGREE, lane)
    one, rest, ln2 = scaled_one(notes, lane), narrow(total), wide(_LN2) + _LN2_LOW
    mantissa = narrow(total + one)
    size = abs(mantissa)
    own = rounding_in(notes, lane, size, rules)
    rounding = own + note(notes, FACTOR_ERROR, lane) + 2 * UNIT
    last, before = note(notes, FIRST_RUN + LAST, lane), note(notes, FIRST_RUN + BEFORE, lane)
    tail = tail_of(last, before, note(notes, TAIL_FALL, lane)) / size
    has_fallen = degree >= note(notes, RISE, lane) and not note(notes, FIRST_RUN + PENDING, lane)
    tail = 0.0 if rules.ends else tail if has_fallen else math.inf
    shift = 0
    if one == 1 and abs(rest) < 0.5:  # a logarithm near 0 keeps its digits
        log_size = (
            0.5 * math.log1p(rest.real * (2 + rest.real) + rest.imag**2)
            if rest.imag
            else math.log1p(rest.real)
        )
    else:
        fraction, shift = math.frexp(size)  # after cancellation, the exponent is far from the value's own
        log_size = math.log(fraction)
    logarithm = log_factor + ln2 * (exponent + shift) + log_size
    log_abs = narrow(logarithm).real
    tolerance = rows.tolerance(rules.rtol, log_abs) - abs(
        narrow(logarithm - log_abs).real
    )  # less its own rounding
    if not ((rounding if rules.is_partial else rounding + tail) <= tolerance and abs(log_abs) < 1e15):
        is_whole = rules.is_partial or tail < max(rules.rtol, own)
        is_hopeful = is_whole and own > tolerance / 4 and (own < 0.1 or exponent < _HOPELESS)
        out[rows.STATUS] = rows.NEEDS_DIGITS if is_hopeful else rows.NEEDS_CARE
        return
    if narrow(log_factor) != 0:
        whole = math.floor(narrow(log_factor).real / _LN2 + 0.5)
        mantissa *= np.exp(narrow(log_factor - ln2 * whole))
        exponent += whole
    out[rows.SIGN] = mantissa / abs(mantissa)
    if exponent:  # in two steps, so that an overflow leaves no NaN in a complex number
        half = int(max(-1000.0, min(exponent / 2, 1000.0)))
        mantissa = (
            mantissa
            * math.ldexp(1.0, half)
            * math.ldexp(1.0, int(max(-1000.0, min(exponent - half, 1000.0))))
        )
    out[rows.VALUE] = mantissa
    out[rows.LOG_ABS] = log_abs
    out[rows.ERROR] = rounding + tail
    out[rows.DEGREE] = degree
    out[rows.STATUS] = rules.mark
