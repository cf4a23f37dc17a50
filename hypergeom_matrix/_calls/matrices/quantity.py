"""Terms, polynomials and slopes in the parameters: for each row of a call, right or with a warning."""

import contextlib
import math
import sys
import threading
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..._numbers.limits import quiet
from ..._series.series import Series
from ...result import AccuracyWarning, ConvergenceError
from .. import report, threads
from ..call import Call
from . import sensitivity
from .sensitivity import REASON


class Quantity(NamedTuple):
    """Some complex numbers that depend on the eigenvalues, each of which must be right to `rtol` of its size."""

    in_bulk: Callable[[Call], np.ndarray]  # a row for each of the call's, with NaN in those that it leaves
    exactly: Callable[[Series], np.ndarray]
    sizes: Callable[[np.ndarray], np.ndarray]
    rtol: float

    def allowed(self, values: np.ndarray) -> np.ndarray:
        return self.rtol * np.clip(self.sizes(values), sys.float_info.min, sys.float_info.max)

    def distance(self, new: np.ndarray, old: np.ndarray) -> float:
        return (np.abs(_difference(new, old)) / self.allowed(new[None])).max() * self.rtol

    def of(self, call: Call, failures: dict[int, Exception]) -> np.ndarray:
        """NaN in the rows that are among the `failures`, or join them."""
        known, is_noisy = self.in_bulk(call), sensitivity.has_noise(call)
        known[list(failures)] = math.nan
        stop = threading.Event()

        def fill(row: int) -> None:
            try:
                if row not in failures and not stop.is_set():
                    known[row] = self.exactly(call.series(row))
            except (ValueError, ConvergenceError) as error:
                failures[row] = error.with_traceback(None)
                if call.options.on_error == "raise" and not (is_noisy[row] and isinstance(error, ValueError)):
                    stop.set()

        threads.spread(fill, np.flatnonzero(np.isnan(known).any(axis=1)).tolist(), call.options.workers)
        return known


def _difference(new: np.ndarray, old: np.ndarray) -> np.ndarray:
    return np.where(new == old, 0, new - old)  # overflows are equal


@quiet
def corrected(
    call: Call, quantity: Quantity, bound: np.ndarray, failures: dict[int, Exception] | None = None
) -> np.ndarray:
    """The quantity for each row, right or with a warning. Rows with a small `bound` on their error are left alone.

    The first failure is raised, unless there are `failures` for it to join.
    """
    failed = {} if failures is None else failures
    before, errors, is_noisy = set(failed), np.zeros(call.size), sensitivity.has_noise(call)
    known = quantity.of(call, failed)

    def change(probe: Call, chosen: np.ndarray) -> np.ndarray:
        return _difference(quantity.of(probe, {}), known[chosen])

    def correct(chosen: np.ndarray) -> None:
        found = sensitivity.measure(call, chosen, change, quantity.allowed(known[chosen]))
        known[chosen] += found.correction
        errors[chosen] = (found.error / quantity.allowed(known[chosen])).max(axis=1) * quantity.rtol
        # A probe moves one of several zeros, which leaves a product of two at 0.
        errors[chosen[~known[chosen].any(axis=1) & (call.x[chosen] == 0).any(axis=1)]] = math.inf

    def again(row: int, rough: np.ndarray | None) -> None:
        known[row] = sensitivity.settle(
            call, row, lambda exact, bits: quantity.exactly(exact.series(bits)), quantity.distance, rough
        )

    for row in sorted(failed.keys() - before):  # rounding may have made a pole
        with contextlib.suppress(ValueError, ConvergenceError):
            if is_noisy[row] and isinstance(failed[row], ValueError):
                again(row, None)
                del failed[row]
                is_noisy[row] = False
        if row in failed and call.options.on_error == "raise":
            if failures is None:
                raise type(failed[row])(f"{failed[row]}{call.position(row)}")
            return known
    if not (is_open := is_noisy & ~(bound <= quantity.rtol / 2) & ~np.isnan(known).any(axis=1)).any():
        return known
    sensitivity.in_pieces(call, np.flatnonzero(is_open), correct)
    short = []
    for row in np.flatnonzero(~(errors <= quantity.rtol / 2)).tolist():
        try:
            again(row, known[row])
        except (ValueError, ConvergenceError) as error:
            short.append(f"{call.position(row)}, but {errors[row]:.1g}, because {REASON}, and {error}")
    if short:
        more = f" The same holds for {len(short) - 1} more of the batch." if len(short) > 1 else ""
        report.warn(f"the relative error is not below {quantity.rtol:g}{short[0]}.{more}", AccuracyWarning)
    sensitivity.widen(call, known.imag, quantity.allowed(known))
    return known
