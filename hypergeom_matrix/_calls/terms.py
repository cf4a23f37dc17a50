"""The terms of a series, degree by degree."""

import math

import numpy as np

from .._choice.solve import solve
from .._numbers.limits import WAY_OUT, Budget
from ..result import ConvergenceError
from . import report, threads
from .call import Call

_DIGITS = 12


def tabulate(call: Call) -> np.ndarray:
    degree, allowed = call.options.degree, Budget()
    assert degree is not None
    if degree > allowed.degree:
        raise ConvergenceError(f"degree {degree} is above the limit of {allowed.degree:.3g}; {WAY_OUT}")
    terms = np.zeros((call.size, degree + 1), complex if call.is_complex else float)

    def fill(row: int) -> None:
        try:
            series = call.series(row).grouped()
            estimate, obstacle = solve(series, call.options.method, _DIGITS, Budget(), terms=True)
            if obstacle or estimate is None:
                raise ConvergenceError(f"no trustworthy terms: {obstacle}; {WAY_OUT}")
        except (ValueError, ConvergenceError) as error:
            raise type(error)(f"{error}{call.position(row)}") from None
        terms[row, : len(estimate.terms)] = [
            complex(t) if call.is_complex else float(t.real) for t in estimate.terms
        ]

    threads.spread(fill, range(call.size), call.options.workers)
    if np.abs(terms).max(initial=0) == math.inf:
        report.warn(
            "overflow in series_terms: log_hyppfq(..., degree=) gives the partial sums", RuntimeWarning
        )
    return terms.reshape((*call.shape, degree + 1))
