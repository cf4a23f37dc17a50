"""The derivatives of log F in the parameters: by `quotients`, and what is left by one short step in many digits."""

import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np

from .._choice.methods import is_exact
from .._choice.solve import solve
from .._numbers.exact import Exact, modulus
from .._numbers.limits import WAY_OUT, Budget, quiet
from .._series.series import Series
from ..result import ConvergenceError
from . import element, quotients
from .call import Call
from .matrices.quantity import Quantity, corrected
from .table import Table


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
    if not call.is_in_doubles:
        return np.full((call.size, len(chosen)), math.nan, complex)
    rooms = (1.0 if j < call.p else np.clip(_to_pole(call, call.parameters[j]), 0, 1) for j in chosen)
    return quotients.slopes(call, list(map(quotients.Move, chosen, rooms)))[0]


def _to_pole(call: Call, b: np.ndarray) -> np.ndarray:
    """No more than the distance of a lower parameter from the nearest i/α − j."""
    n, alpha = call.counts.sum(axis=-1).max(initial=1), float(call.options.alpha)
    if np.all((above := np.real(b) - (n - 1) / alpha) > 0) or n > 1000:
        return np.maximum(above, np.abs(np.imag(b)))
    shifted = np.asarray(b)[..., None] - np.arange(n) / alpha
    return np.abs(shifted - np.minimum(np.round(shifted.real), 0)).min(axis=-1)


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
