"""One Jack polynomial: C_κ / k! is the last term of the series 0F0, summed inside the diagram of κ.

The coefficients are positive, so the value at the moduli of the eigenvalues bounds the rounding error.
"""

import math
from dataclasses import replace
from fractions import Fraction

import numpy as np

from ..._numbers.arithmetic import Decimals
from ..._numbers.exact import Long, context, to_mp
from ..._numbers.limits import WAY_OUT, Budget, current, quiet
from ..._series.series import Series
from ...result import ConvergenceError
from ..face import Request
from . import ranking, single
from .batch_kernel import WINDOW
from .kernel import ONE_ARGUMENT
from .vectors import MOST_VARIABLES, Survey, Vectors, arithmetic_for

RTOL = 1e-13


def check_cost(work: float, memory: float = 0) -> None:
    allowed = current.get()
    if not (work <= allowed.work and memory <= allowed.memory):
        raise ConvergenceError(
            f"the partition is too large: it would need {work:.2g} steps of work and {memory:.2g} bytes; {WAY_OUT}"
        )


def rough_count(k: int, longest: int) -> float:
    """Of the partitions of k with no row longer than that: by conjugation, as many as those with so few rows."""
    return ranking.measure((k,) * min(longest, 1000), k, 0)[0] / max(1, k**0.5) if k else 1


def in_bulk(shell: Series, x: np.ndarray, counts: np.ndarray, factor: Fraction) -> np.ndarray:
    """`factor` times the term, at rows of eigenvalues. NaN for those that need more digits or range."""
    values = np.full(len(x), math.nan, x.dtype)
    if len(shell.within) <= counts.sum() <= MOST_VARIABLES:
        x = np.repeat(x, counts, axis=1)
        for words in (1, 2):
            if len(left := np.flatnonzero(np.isnan(values))):
                values[left] = _compiled(shell, x[left], factor, words)
    return values


def _roundings(series: Series) -> float:
    """The error of a polynomial of positive numbers, in units of roundoff."""
    return 6 + series.n + (2 + math.sqrt(series.n)) * sum(series.shape)


@quiet
def _compiled(shell: Series, x: np.ndarray, factor: Fraction, words: int) -> np.ndarray:
    (count, n), k, allowed = x.shape, sum(shell.within), current.get()
    values, series = np.full(count, np.nan, x.dtype), replace(shell, x=(Fraction(1),), counts=(n,))
    effort = single.cost_of(shell.within, n, ONE_ARGUMENT, k)
    arithmetic = arithmetic_for(words, x.dtype == complex, count, effort)
    work, memory = effort.cost(arithmetic.scalar)
    rounding = _roundings(series) * arithmetic.unit * arithmetic.components
    if work > allowed.work or memory > allowed.memory or rounding > RTOL:
        return values
    shift = factor.numerator.bit_length() - factor.denominator.bit_length()
    vectors = Vectors(Survey.of([x], (), (), 1.0, 1e100), series, ONE_ARGUMENT, arithmetic, k, k + 1)
    windows = vectors.survey.facts[:, WINDOW]
    sound = np.flatnonzero(windows)
    for start in range(0, len(sound), arithmetic.lanes):
        chosen = sound[start : start + arithmetic.lanes]
        term, exponent = bound, bound_exponent = _last_term(vectors, chosen, False)
        if windows[chosen].max() > 1:
            bound, bound_exponent = _last_term(vectors, chosen, True)
        error = rounding * np.ldexp(np.abs(bound / term), bound_exponent - exponent)
        parts = (term * float(factor / Fraction(2) ** shift)).view(float).reshape(len(term), -1)
        value = np.ldexp(parts, exponent[:, None] + shift).view(x.dtype)[:, 0]
        values[chosen] = np.where((error <= RTOL) & (np.abs(term) > 1e-200), value, np.nan)
    return values


def _last_term(vectors: Vectors, chosen: np.ndarray, is_bound: bool) -> tuple[np.ndarray, np.ndarray]:
    vectors.sum(chosen, is_bound, 1, vectors.recursion.last, (True, False, 0.0, 0.0))
    term, exponent = (
        array["number"][-1, :, 0, : len(chosen)] for array in (vectors.terms, vectors.exponents)
    )
    return term[0].copy() if len(term) == 1 else term[0] + 1j * term[1], exponent[0].astype(np.intc)


def exactly(series: Series, factor: Fraction) -> complex:
    ctx, k = context(), sum(series.shape)

    def last_term(series: Series, digits: int) -> Long:
        arithmetic, budget = Decimals(digits, series.is_complex), Budget()
        check_cost(*single.cost(series, k).cost(arithmetic))
        budget.work = budget.memory = budget.degree = math.inf
        return single.evaluate(series, arithmetic, Request(digits, 0, k, terms=True), budget).terms[k]

    with ctx.workdps(30):
        digits = 30
        term = bound = last_term(series, digits)
        if not single.has_one_sign(series.x):
            bound = last_term(replace(series, x=tuple(abs(v.real) + abs(v.imag) for v in series.x)), digits)
        while (error := _roundings(series) * abs(bound) / ctx.mpf(10) ** digits) > 1e-17 * abs(term):
            if (abs(term) + error) * to_mp(factor) < ctx.ldexp(1, -1076):
                return 0
            digits *= 3
            term = last_term(series, digits)
        return complex(term * to_mp(factor))
