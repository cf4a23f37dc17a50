"""The slopes of log F in a batch, from the batch forms' values at other inputs, so that every method serves.

They take steps of falling length, and extrapolate to none. Where all is real the steps are imaginary, which cancels
nothing. They are long enough to see the terms that come back when a parameter that ended the series moves.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._choice.methods import is_exact
from .._methods import rows
from .._numbers.limits import current, limits, quiet
from .bulk import in_bulk
from .call import Call
from .matrices.eigen import EPS
from .table import EVERYTHING, Table

_MOST_STEPS = 9
_IN_RANGE = 700  # the logarithms of values that a double holds
_CUT = 3e-5  # of `rtol`: the tail of a sum, which a short step magnifies
_LEAST_SLOPE = 1e-4  # a smaller one would meet `rtol`, and yet have few digits of its own
_MOST_WORK = 3e7  # for the slopes of one row in its eigenvalues; beyond it, a plan of its own may do better


class Move(NamedTuple):
    place: int  # among the parameters, and then the eigenvalues
    room: np.ndarray | float  # at most 1, and within the way to a pole, which would not show if it is weak


class _Values(NamedTuple):
    """The columns of `rows`, with NaN where the batch forms have left a row."""

    value: np.ndarray
    log_abs: np.ndarray
    sign: np.ndarray
    error: np.ndarray
    degree: np.ndarray
    status: np.ndarray

    def take(self, some: np.ndarray) -> "_Values":
        return _Values(*(column[some] for column in self))

    def log_over(self, other: "_Values") -> np.ndarray:
        """Values have more digits than their logarithms, where they are in range."""
        by_logarithms = self.log_abs - other.log_abs + 1j * np.angle(self.sign / other.sign)
        is_in_range = np.abs(self.log_abs) + np.abs(by_logarithms) <= _IN_RANGE
        return np.where(is_in_range, np.log(self.value / other.value + 0j), by_logarithms)


class _Steps(NamedTuple):
    first: float
    ratio: float
    is_imaginary: bool


# With a simple ratio, a phase that has gone round could look the same at every step.
_IMAGINARY, _REAL = _Steps(2.0**-8, 4.1**-0.5, True), _Steps(2.0**-3, 2.3**-0.5, False)


def slopes(call: Call, moves: Sequence[Move]) -> tuple[np.ndarray, _Values]:
    """A column for each move, NaN where `rtol` is not reached; and the values, whose error covers the slopes'."""
    found = np.full((call.size, len(moves)), math.nan, complex)
    centre = _values(call, np.arange(call.size), 0, _inputs(call)[0])
    is_real, is_open, error = np.ones(call.size, bool), np.isfinite(centre.log_abs), centre.error.copy()
    for value in (np.asarray(value) for value in (call.x, call.y, *call.parameters) if value is not None):
        is_real &= ~value.imag.any(axis=1) if value.ndim == 2 else value.imag == 0
    for column, move in enumerate(moves):
        for steps, is_fit in ((_IMAGINARY, is_real), (_REAL, True)):
            if len(some := np.flatnonzero(is_open & is_fit & np.isnan(found[:, column]))):
                found[some, column], doubt = _extrapolated(call, centre, some, move, steps)
                error[some] = np.maximum(error[some], doubt)
        is_open &= ~np.isnan(found[:, column])
    return found, centre._replace(error=error)


@quiet
def fill_gradients(call: Call, table: Table) -> None:
    """Solve the rows that no batch form with a gradient has tried."""
    some, groups = np.flatnonzero(table.columns[rows.STATUS] == rows.PENDING), call.x.shape[1]
    if not (len(some) and groups and call.is_in_doubles and is_exact(call.options.method)):
        return
    part = call.part(some, call.x[some], None if call.y is None else call.y[some])
    y = 1.0 if part.y is None else np.abs(part.y).max(axis=1)
    room = (1 - np.abs(part.x).max(axis=1) * y).clip(0) if 2 * call.p > len(call.parameters) else 1.0
    moves = [Move(len(call.parameters) + g, room / np.maximum(y, 1)) for g in range(groups)]
    with limits(work=min(current.get().work, _MOST_WORK) / (4 * groups)):
        found, values = slopes(part, moves)
    found /= part.counts
    is_done = np.isfinite(found).all(axis=1) & (np.abs(found).max(axis=1) > _LEAST_SLOPE)
    table.put(some[is_done], np.array(values.take(is_done)))
    table.gradient[some[is_done]] = (found if table.gradient.dtype == complex else found.real)[is_done]


def _extrapolated(
    call: Call, centre: _Values, some: np.ndarray, move: Move, steps: _Steps
) -> tuple[np.ndarray, np.ndarray]:
    """Neville's scheme in h², for each row until two entries agree: the slope, and its relative error.

    It runs on the quotients of log F, which is nearly linear where F is steep, and on those of F, which is nearly
    linear where terms come back that outweigh all others.
    """
    found, doubt = np.full(len(some), math.nan, complex), np.zeros(len(some))
    active, line = np.arange(len(some)), np.zeros((0, 2, len(some)), complex)
    taken = np.zeros((_MOST_STEPS, len(some)))  # beside a pole the steps are short, and so visibly rounded
    for k in range(_MOST_STEPS):
        here, share = centre.take(some[active]), steps.first * steps.ratio**k
        quotients, noise, taken[k, active] = _quotients(
            call, here, some[active], move, share, steps.is_imaginary
        )
        new = [quotients]
        for order, old in enumerate(line, 1):
            new.append(new[-1] + (new[-1] - old) / ((taken[k - order, active] / taken[k, active]) ** 2 - 1))
        allowed, size = rows.tolerance(call.options.rtol, here.log_abs), np.maximum(1, np.abs(new[-1]))
        error = (noise + (np.abs(new[-1] - line[-1]) if k > 1 else math.inf)) / size
        best = (error[0] < allowed).astype(int) ^ 1, np.arange(len(active))
        is_done = error[best] < allowed
        found[active[is_done]], doubt[active[is_done]] = new[-1][best][is_done], error[best][is_done]
        is_kept = ~is_done & (noise < allowed * size).any(axis=0)
        active, line = active[is_kept], np.array(new)[..., is_kept]
        if not len(active):
            break
    return found, doubt


def _inputs(call: Call) -> list[np.ndarray]:
    return [*call.parameters, *call.x.T]


def _values(call: Call, some: np.ndarray, place: int, value: np.ndarray) -> _Values:
    """With one input changed."""
    inputs, count = _inputs(call), len(call.parameters)
    inputs[place] = value
    x = call.x[some] if place < count else np.column_stack([column[some] for column in inputs[count:]])
    part = call.part(some, x, None if call.y is None else call.y[some], inputs[:count])
    part.options = part.options._replace(gradient=False, rtol=min(call.options.rtol / 4, 1e-12))
    columns = in_bulk(part, EVERYTHING, 4 * _CUT * part.options.rtol).columns
    return _Values(*(np.where(columns[rows.STATUS] > 0, columns[column], math.nan) for column in EVERYTHING))


def _quotients(
    call: Call, centre: _Values, some: np.ndarray, move: Move, share: float, is_imaginary: bool
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The central differences of log F and of F over a `share` of the room, the noise in them, and their steps."""
    a, h = _inputs(call)[move.place], share * move.room
    if is_imaginary:
        after = _values(call, some, move.place, a + 1j * h)
        ratio = np.exp(change := after.log_over(centre))
        changes = np.array([change.imag, ratio.imag], complex)
        noise = _CUT * min(call.options.rtol, 4e-12) + share * after.error
    else:
        after, before = (_values(call, some, move.place, a + step) for step in (h, -h))
        h, ratio = np.real((a + h) - (a - h)), np.exp(after.log_over(centre))
        changes = np.array([after.log_over(before), ratio - np.exp(before.log_over(centre))])
        # Their errors err high, by more than the extrapolation magnifies them; but the last rounding is real.
        rounding = EPS * np.where(np.abs(after.log_abs) > _IN_RANGE, np.abs(after.log_abs), 3)
        noise = (after.error + before.error) / 4 + rounding
    h = np.broadcast_to(h, call.size)[some]
    size = np.where(np.abs(ratio) > 0.5, np.abs(ratio), math.inf)  # an F that has died away looks flat
    return changes / h, np.array([np.ones(len(some)), size]) * noise / h, h
