"""The derivatives of log F in the parameters, from values at other parameters, so that every method serves.

A batch takes steps of falling length, and extrapolates to none. Where all is real the steps are imaginary,
which cancels nothing. They are long enough to see the terms that come back when a parameter that ended the
series moves. What is left takes one short step in many digits.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from .._choice.methods import is_exact
from .._choice.solve import solve
from .._methods import rows
from .._numbers.exact import Exact, modulus
from .._numbers.limits import WAY_OUT, Budget, quiet
from .._series.series import Series
from ..result import ConvergenceError
from . import element, tabulation
from .call import Call
from .matrices.eigen import EPS
from .matrices.quantity import Quantity, corrected
from .table import Table

_COLUMNS = rows.VALUE, rows.LOG_ABS, rows.SIGN, rows.ERROR
_MOST_STEPS = 9
_IN_RANGE = 700  # the logarithms of values that a double holds


class _Values(NamedTuple):
    """NaN in the rows that the batch forms have left."""

    value: np.ndarray
    log_abs: np.ndarray
    sign: np.ndarray
    error: np.ndarray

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


@quiet
def of(call: Call, table: Table, chosen: Sequence[int]) -> np.ndarray:
    """A column for each of the `chosen` parameters. The rows that fail are NaN, and join the table's failures."""
    options = call.options
    if not is_exact(options.method):
        raise ValueError(f'the gradient in the parameters needs an exact method, not "{options.method}"')
    digits = 0.5 - math.log10(max(options.rtol, 1e-16))

    def exactly(series: Series) -> np.ndarray:
        return np.array(_exactly(series.grouped(), chosen, options.method, digits))

    def sizes(slopes: np.ndarray) -> np.ndarray:
        return np.maximum(np.abs(slopes), 1)

    if not chosen or (table.failures and options.on_error == "raise"):
        return np.zeros((call.size, len(chosen)), complex)
    return corrected(
        call,
        Quantity(lambda part: _in_bulk(part, chosen), exactly, sizes, max(options.rtol, 1e-15)),
        np.full(call.size, math.inf),
        table.failures,
    )


def _in_bulk(call: Call, chosen: Sequence[int]) -> np.ndarray:
    """NaN where the batch forms do not reach `rtol`."""
    slopes = np.full((call.size, len(chosen)), math.nan, complex)
    numbers = [np.asarray(value) for value in (call.x, call.y, *call.parameters) if value is not None]
    if any(value.dtype == object for value in numbers):
        return slopes
    centre = _values(call, np.arange(call.size), call.parameters)
    is_real, is_open = np.ones(call.size, bool), np.isfinite(centre.log_abs)
    for value in numbers:
        is_real &= ~value.imag.any(axis=1) if value.ndim == 2 else value.imag == 0
    for column, j in enumerate(chosen):
        for steps, is_fit in ((_IMAGINARY, is_real), (_REAL, True)):
            if len(some := np.flatnonzero(is_open & is_fit & np.isnan(slopes[:, column]))):
                slopes[some, column] = _extrapolated(call, centre, some, j, steps)
        is_open &= ~np.isnan(slopes[:, column])
    return slopes


def _extrapolated(call: Call, centre: _Values, some: np.ndarray, j: int, steps: _Steps) -> np.ndarray:
    """Neville's scheme in h², for each row until two entries agree.

    It runs on the quotients of log F, which is nearly linear where F is steep, and on those of F, which is nearly
    linear where terms come back that outweigh all others.
    """
    found = np.full(len(some), math.nan, complex)
    # The step must be far shorter than the way to a pole, which would not show otherwise if it is weak.
    room = 1.0 if j < call.p else np.clip(_to_pole(call, call.parameters[j]), 0, 1)
    active, line = np.arange(len(some)), np.zeros((0, 2, len(some)), complex)
    taken = np.zeros((_MOST_STEPS, len(some)))  # beside a pole the steps are short, and so visibly rounded
    for k in range(_MOST_STEPS):
        here, h = centre.take(some[active]), steps.first * steps.ratio**k * room
        quotients, noise, taken[k, active] = _quotients(call, here, some[active], j, h, steps.is_imaginary)
        new = [quotients]
        for order, old in enumerate(line, 1):
            new.append(new[-1] + (new[-1] - old) / ((taken[k - order, active] / taken[k, active]) ** 2 - 1))
        allowed = rows.tolerance(call.options.rtol, here.log_abs) * np.maximum(1, np.abs(new[-1]))
        is_done = np.abs(new[-1] - line[-1]) + noise < allowed if k > 1 else np.zeros(allowed.shape, bool)
        found[active] = np.where(is_done[0], new[-1][0], np.where(is_done[1], new[-1][1], math.nan))
        is_kept = ~is_done.any(axis=0) & (noise < allowed).any(axis=0)
        active, line = active[is_kept], np.array(new)[..., is_kept]
        if not len(active):
            break
    return found


def _to_pole(call: Call, b: np.ndarray) -> np.ndarray:
    """No more than the distance of a lower parameter from the nearest i/α − j."""
    n, alpha = call.counts.sum(axis=-1).max(initial=1), float(call.options.alpha)
    if np.all((above := np.real(b) - (n - 1) / alpha) > 0) or n > 1000:
        return np.maximum(above, np.abs(np.imag(b)))
    shifted = np.asarray(b)[..., None] - np.arange(n) / alpha
    return np.abs(shifted - np.minimum(np.round(shifted.real), 0)).min(axis=-1)


def _values(call: Call, some: np.ndarray, parameters: list[Any]) -> _Values:
    part = call.part(some, call.x[some], None if call.y is None else call.y[some], parameters)
    part.options = part.options._replace(gradient=False, rtol=min(call.options.rtol / 4, 1e-12))
    columns = tabulation.in_bulk(part, _COLUMNS).columns
    return _Values(*(np.where(columns[rows.STATUS] > 0, columns[column], math.nan) for column in _COLUMNS))


def _quotients(
    call: Call, centre: _Values, some: np.ndarray, j: int, h: np.ndarray | float, is_imaginary: bool
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The central differences of log F and of F over the `centre`, the noise that they bring, and their steps."""
    a = call.parameters[j]

    def at(value: np.ndarray) -> _Values:
        return _values(call, some, [*call.parameters[:j], value, *call.parameters[j + 1 :]])

    if is_imaginary:
        after = at(a + 1j * h)
        ratio = np.exp(change := after.log_over(centre))
        changes = np.array([change.imag, ratio.imag], complex)
        noise = 3e-5 * min(call.options.rtol, 4e-12)  # the batch forms cut a series off that far down
    else:
        after, before, h = at(a + h), at(a - h), np.real((a + h) - (a - h))
        ratio = np.exp(after.log_over(centre))
        changes = np.array([after.log_over(before), ratio - np.exp(before.log_over(centre))])
        # Their errors err high, by more than the extrapolation magnifies them; but the last rounding is real.
        rounding = EPS * np.where(np.abs(after.log_abs) > _IN_RANGE, np.abs(after.log_abs), 3)
        noise = (after.error + before.error) / 4 + rounding
    h = np.broadcast_to(h, call.size)[some]
    size = np.where(np.abs(ratio) > 0.5, np.abs(ratio), math.inf)  # an F that has died away looks flat
    return changes / h, np.array([np.ones(len(some)), size]) * noise / h, h


def _exactly(series: Series, chosen: Sequence[int], method: str, digits: float) -> list[complex]:
    p, parameters, budget = len(series.upper), series.upper + series.lower, Budget()
    centre, obstacle = solve(series, method, digits, budget)
    slopes = []
    for j in chosen:

        def moved(step: Exact, j: int = j) -> Series:
            changed = (*parameters[:j], parameters[j] + step, *parameters[j + 1 :])
            return replace(series, upper=changed[:p], lower=changed[p:])

        # A pole that the sum never reaches is no obstacle.
        shifted = [parameters[j] - i * series.k for i in range(series.height if j >= p else 0)]
        gaps = [z - min(0, round(z.real)) for z in shifted]
        room = min([Fraction(1), *(abs(z.real) + abs(z.imag) for z in gaps if z and modulus(z) < 1)])
        try:
            slope = (
                None
                if obstacle or centre is None
                else element.difference(moved, room, centre.value, method, digits, budget)
            )
        except ValueError as error:
            name = f"upper parameter {j}" if j < p else f"lower parameter {j - p}"
            raise ValueError(f"there is no derivative in the {name}, since beside it {error}") from None
        if slope is None:
            raise ConvergenceError(f"the gradient in the parameters is beyond the limits; {WAY_OUT}")
        slopes.append(complex(slope))
    return slopes
