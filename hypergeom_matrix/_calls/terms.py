"""The terms of a series, degree by degree."""

import math

import numpy as np

from .._choice.solve import solve
from .._numbers.limits import WAY_OUT, Budget
from .._series.series import Series
from ..result import ConvergenceError
from . import bounds, report, sensitivity
from .call import Call

_DIGITS = 12


def tabulate(call: Call) -> np.ndarray:
    degree, allowed = call.options.degree, Budget()
    assert degree is not None
    if degree > allowed.degree:
        raise ConvergenceError(f"degree {degree} is above the limit of {allowed.degree:.3g}; {WAY_OUT}")

    def exactly(series: Series) -> np.ndarray:
        estimate, obstacle = solve(series.grouped(), call.options.method, _DIGITS, Budget(), terms=True)
        if obstacle or estimate is None:
            raise ConvergenceError(f"no trustworthy terms: {obstacle}; {WAY_OUT}")
        return np.pad(list(map(complex, estimate.terms)), (0, degree + 1 - len(estimate.terms)))

    def compute(part: Call) -> np.ndarray:
        return sensitivity.row_by_row(part, np.full((part.size, degree + 1), math.nan, complex), exactly)

    terms = sensitivity.corrected(
        call, compute, exactly, _scales, 10.0**-_DIGITS, bounds.of_polynomials(call, degree, degree)
    )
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
