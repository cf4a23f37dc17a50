"""The terms of a series, degree by degree."""

import math
from dataclasses import replace

import numpy as np

from .._choice.methods import selected
from .._choice.solve import solve
from .._methods.face import Kind
from .._numbers.limits import WAY_OUT, Budget
from .._series.series import Series
from ..result import ConvergenceError
from . import report
from .call import Call
from .matrices import bounds
from .matrices.quantity import Quantity, corrected

_DIGITS = 12


def tabulate(call: Call, within: tuple[int, ...] | None) -> np.ndarray:
    degree, allowed = call.options.degree, Budget()
    assert degree is not None
    if degree > allowed.degree:
        raise ConvergenceError(f"degree {degree} is above the limit of {allowed.degree:.3g}; {WAY_OUT}")
    method = call.options.method
    if within is not None and not selected(method, Kind(0, 0, 2, False, degree, is_confined=True)):
        raise ValueError(f'within= needs the partitions one by one, which method="{method}" does not have')

    def exactly(series: Series) -> np.ndarray:
        series = series if within is None else replace(series, within=within or (0,))
        estimate, obstacle = solve(series.grouped(), method, _DIGITS, Budget(), terms=True)
        if obstacle or estimate is None:
            raise ConvergenceError(f"no trustworthy terms: {obstacle}; {WAY_OUT}")
        return np.pad(list(map(complex, estimate.terms)), (0, degree + 1 - len(estimate.terms)))

    quantity = Quantity(
        lambda part: np.full((part.size, degree + 1), math.nan, complex), exactly, _scales, 10.0**-_DIGITS
    )
    terms = corrected(call, quantity, bounds.of_polynomials(call, degree, degree))
    if np.isinf(terms).any():
        report.warn(
            "overflow in series_terms: log_hyppfq(..., degree=) gives the partial sums", RuntimeWarning
        )
    return (terms if call.is_complex else terms.real.copy()).reshape((*call.shape, degree + 1))


def _scales(terms: np.ndarray) -> np.ndarray:
    """A term that vanishes is judged beside its neighbours."""
    sizes = np.pad(np.abs(terms), ((0, 0), (1, 1)))
    before, after = sizes[:, :-2], sizes[:, 2:]
    return np.maximum(sizes[:, 1:-1], np.minimum(before, np.where(after > 0, after, before)) / 1e8)
