"""The table of a call with matrices: values and gradients that answer for the rounding of the eigenvalues.

Most rows pass by a bound. The others are measured and corrected, and the last few done again in exact numbers.
"""

import math
import threading
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..._choice.attempt import Estimate
from ..._choice.methods import IS_EXACT
from ..._methods import rows
from ..._numbers.exact import context
from ..._numbers.limits import quiet
from ...result import ConvergenceError
from .. import element, tabulation, threads
from ..call import Call
from ..table import Table
from . import bounds, matrix_gradient, residual, sensitivity
from .eigen import EPS

_LOGARITHM = rows.LOG_ABS, rows.SIGN
_SETTLED = 1e-20  # the error that long eigenvalues leave
_ILL_CONDITIONED = 1e8  # eigenvectors, for a gradient that is an approximation anyway


@quiet
def _review(call: Call, table: Table) -> Table:
    _Review(call, table).run()
    return table


def tabulate(call: Call, wanted: Sequence[int]) -> Table:
    """As `tabulation.tabulate`. The gradient in a matrix is by entry."""
    if not call.x.size or not any(argument and argument.eigen for argument in (call.argument, call.second)):
        return tabulation.tabulate(call, wanted)
    return _review(call, tabulation.tabulate(call, (*wanted, *_LOGARITHM)))


class _Outcome(NamedTuple):
    """Of one row."""

    logarithm: complex
    gradient: np.ndarray
    estimate: Estimate | None = None
    shortfall: str = ""
    error: float = _SETTLED  # from the eigenvalues


class _Review:
    def __init__(self, call: Call, table: Table) -> None:
        self.call, self.table, self.rtol = call, table, call.options.rtol
        self.allowed = rows.tolerance(max(self.rtol, 4 * EPS), table.columns[rows.LOG_ABS])
        for row, (error, _) in table.shortfalls.items():
            self.allowed[row] = max(self.allowed[row], error)
        self.errors = np.zeros(call.size)  # of log F, from the eigenvalues alone
        self.gradient_errors = np.zeros(call.size)  # relative to the larger of 1 and its size
        self.slopes, self._lock = table.gradient, threading.Lock()
        self.by_entry = call.options.gradient and call.argument.eigen is not None

    def run(self) -> None:
        call, table = self.call, self.table
        if self.by_entry:
            self._carry_gradient()
        for row in sorted(table.failures):
            if self._may_be_false_alarm(row):
                self._settle(row)
            if row in table.failures and call.options.on_error == "raise":
                return
        status = table.columns[rows.STATUS]
        is_open = sensitivity.has_noise(call) & IS_EXACT[status] & (self.errors == 0)
        if is_open.any():
            limit = (self.rtol if call.options.gradient else self.allowed) / 2
            bound = bounds.of_function(call, table.columns[rows.LOG_ABS], limit, self._logarithms)
            self.errors[is_open] = bound[is_open]
            sensitivity.in_pieces(call, np.flatnonzero(is_open & ~(bound <= limit)), self._measure)
        is_left = ~(self.errors <= self.allowed / 2) | ~(self.gradient_errors <= self.rtol / 2)
        # A first failure that was mended has left rows undone.
        left = [row for row in np.flatnonzero(is_left | (status <= 0)).tolist() if row not in table.failures]
        threads.spread(self._settle, left, call.options.workers)
        if (own := table.columns.get(rows.ERROR)) is not None:
            # Two estimates that err high, and each meet the tolerance, do so together.
            is_met = np.maximum(own, self.errors) <= self.allowed
            own[:] = np.minimum(own + self.errors, np.where(is_met, self.allowed, math.inf))

    def _carry_gradient(self) -> None:
        call, table, eigen = self.call, self.table, self.call.argument.eigen
        assert eigen is not None
        vectors, inverse = (call.broadcast(v, call.argument.shape) for v in residual.inverted(eigen.vectors))
        entries = matrix_gradient.by_vectors(vectors, inverse, self.slopes)
        table.gradient = entries.reshape(call.size, -1).astype(
            complex if call.has_complex_matrix else entries.dtype
        )
        status = table.columns[rows.STATUS]
        for row in np.flatnonzero((status > 0) & ~IS_EXACT[status]).tolist():
            if not np.linalg.cond(eigen.vectors[call.own_rows(call.argument, row)]) < _ILL_CONDITIONED:
                table.failures[row] = ConvergenceError(
                    "no gradient at this nearly defective matrix: it needs an exact method; "
                    "pass a similar symmetric one, or eigenvalues"
                )

    def _may_be_false_alarm(self, row: int) -> bool:
        """Whether rounding may have made a pole, or put an eigenvalue out of the domain."""
        call = self.call
        for argument in (call.argument, call.second):
            if argument and argument.eigen and isinstance(self.table.failures[row], ValueError):
                own = call.own_rows(argument, row)
                if noise := argument.eigen.noise[own]:
                    sizes = np.abs(argument.values[own])
                    is_clear = (np.minimum(sizes, np.abs(sizes - 1)) > noise).all() and call.y is None
                    if argument.eigen.departure[own] or not is_clear:
                        return True
        return False

    def _logarithms(self, chosen: np.ndarray, envelope: bounds.Envelope) -> np.ndarray:
        y = None if envelope.y is None else envelope.y[chosen]
        probe = self.call.part(chosen, envelope.x[chosen], y, envelope.parameters)
        probe.options = probe.options._replace(gradient=False, rtol=1e-2)
        found = tabulation.tabulate(probe, _LOGARITHM).columns
        return np.where(found[rows.STATUS] > 0, found[rows.LOG_ABS], math.nan)

    def _change(self, probe: Call, chosen: np.ndarray) -> np.ndarray:
        """In log F, and then in each slope."""
        table, old = tabulation.tabulate(probe, _LOGARITHM), self.table.columns
        new = table.columns
        change = new[rows.LOG_ABS] - old[rows.LOG_ABS][chosen]
        change = change + 1j * np.angle(new[rows.SIGN] / old[rows.SIGN][chosen])
        change[~IS_EXACT[new[rows.STATUS]]] = math.nan
        return np.column_stack([change, table.gradient - self.slopes[chosen]])

    def _measure(self, chosen: np.ndarray) -> None:
        call, table, slopes = self.call, self.table, self.slopes[chosen]
        allowed = np.empty((len(chosen), 1 + slopes.shape[1]))
        allowed[:, 0], allowed[:, 1:] = self.allowed[chosen], self.rtol * _sizes(slopes)[:, None]
        correction, error, found = sensitivity.measure(call, chosen, self._change, allowed)
        if not call.is_complex and call.has_complex_matrix:  # `_settle` decides whether it stays real
            error += np.abs(correction.imag)
        self.errors[chosen] = error[:, 0] + EPS
        for column, values in table.columns.items():
            if column == rows.LOG_ABS:
                values[chosen] += correction[:, 0].real
            elif column in (rows.VALUE, rows.SIGN) and correction[:, 0].any():
                factor = np.exp(correction[:, 0] if column == rows.VALUE else 1j * correction[:, 0].imag)
                factor = factor if values.dtype == complex else factor.real
                values[chosen] = np.where(np.isinf(values[chosen]), values[chosen], values[chosen] * factor)
        if not call.options.gradient:
            return
        gradient, gradient_error = slopes + correction[:, 1:], error[:, 1:].max(axis=1)
        if self.by_entry and found is not None:
            # The slopes are no better than the value, whose estimate errs high.
            own = np.minimum(table.columns[rows.ERROR][chosen], self.rtol) * _sizes(slopes) / 8
            gradient, gradient_error = matrix_gradient.corrected(
                found, call.x[chosen], gradient, error[:, 1:] + own[:, None]
            )
        elif self.by_entry:  # a diagonal matrix
            gradient = gradient[:, None] * np.eye(slopes.shape[1])
        gradient = gradient.reshape(len(chosen), -1)
        table.gradient[chosen] = gradient if table.gradient.dtype == complex else gradient.real
        self.gradient_errors[chosen] = gradient_error / _sizes(gradient)

    def _exactly(self, row: sensitivity.ExactRow, bits: int) -> _Outcome:
        if self.by_entry:
            (estimate, gradient), shortfall = matrix_gradient.by_interpolation(row, bits), ""
        else:
            estimate, shortfall = element.evaluate(row.series(bits), self.call.options)
            gradient = np.array(list(map(complex, estimate.gradient)))
        if shortfall and estimate.rounding + estimate.tail > self.errors[row.row] > 0:
            raise ConvergenceError(shortfall)
        found = _Outcome(complex(context().log(estimate.value)), gradient.ravel(), estimate, shortfall)
        if row.is_cleared and sensitivity.has_cut(self.call) and 1 in self.call.x[row.row]:
            reason = "rounding has left an eigenvalue just beyond the branch point, and it was taken to be 1"
            return found._replace(shortfall=reason, error=self.errors[row.row] * sensitivity.FIRST_LEVER)
        return found

    def _settle(self, row: int) -> None:
        call, table, known = self.call, self.table, None
        if table.columns[rows.STATUS][row] > 0:
            logarithm = table.columns[rows.LOG_ABS][row] + 1j * np.angle(table.columns[rows.SIGN][row])
            known = _Outcome(logarithm, table.gradient[row])
        try:
            found = sensitivity.settle(call, row, self._exactly, _distance, known)
        except (ValueError, ConvergenceError) as error:
            self._give_up(row, error, known is not None)
            return
        assert found.estimate is not None
        table.failures.pop(row, None)
        table.shortfalls.pop(row, None)
        found.estimate.gradient = []
        with self._lock:  # the columns may change their type
            sensitivity.widen(call, math.sin(found.logarithm.imag), self.allowed[row])
            table.put_estimate(row, found.estimate, found.shortfall)
        table.gradient[row] = found.gradient if table.gradient.dtype == complex else found.gradient.real
        self.errors[row] = np.nan_to_num(found.error, nan=math.inf, posinf=math.inf)
        if found.shortfall:
            table.shortfalls[row] = table.shortfalls[row][0] + self.errors[row], found.shortfall

    def _give_up(self, row: int, error: Exception, has_value: bool) -> None:
        table, gradient_error = self.table, self.gradient_errors[row]
        if isinstance(error, ValueError) or not has_value:
            table.failures.setdefault(row, error.with_traceback(None))
        elif not gradient_error < element.USEFUL:
            table.failures[row] = ConvergenceError(f"no gradient, because {sensitivity.REASON}, and {error}")
        else:
            self.errors[row] = np.nan_to_num(self.errors[row], nan=math.inf, posinf=math.inf)
            reason = f"{sensitivity.REASON}, and {error}; or pass the eigenvalues, or a larger rtol"
            table.shortfalls.setdefault(row, (max(self.errors[row], gradient_error), reason))


def _sizes(gradients: np.ndarray) -> np.ndarray:
    return np.abs(gradients).max(axis=-1, initial=1)


def _distance(new: _Outcome, old: _Outcome) -> float:
    if new.logarithm.real == old.logarithm.real == -math.inf:
        return 0
    change = new.logarithm - old.logarithm
    change = abs(change.real) + abs(np.exp(1j * change.imag) - 1)
    drift = np.abs(new.gradient - old.gradient).max(initial=0) / _sizes(new.gradient)
    return np.max([change / max(1, 1e-12 * min(abs(new.logarithm.real), 1e308)), drift])
