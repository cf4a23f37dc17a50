"""One Jack polynomial: C_κ / k! is the last term of the series 0F0, summed inside the diagram of κ.

The coefficients are positive, so the value at the moduli of the eigenvalues bounds the rounding error.
"""

import math
from dataclasses import replace
from fractions import Fraction

import numpy as np

from ..._numbers.arithmetic import Decimals, compiled
from ..._numbers.exact import Long, context, to_mp
from ..._numbers.limits import WAY_OUT, Budget, current
from ..._series.series import Series
from ...result import ConvergenceError
from .. import tally
from ..face import Request
from . import batch, ranking, single
from .kernel import ONE_ARGUMENT

RTOL = 1e-13
_WORTH_COMPILING = 1e9  # work in decimals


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
    """`factor` times the term, at rows of eigenvalues. NaN for those that are complex, or need more digits or range."""
    values = np.full(len(x), math.nan)
    if len(shell.shape) <= counts.sum() <= batch.MOST_VARIABLES:
        x = np.repeat(x, counts, axis=1)
        for words in (1, 2):
            if len(left := np.flatnonzero(np.isnan(values) & ~x.imag.any(axis=1))):
                values[left] = _compiled(shell, x[left].real, factor, words)
    return values


def _roundings(series: Series) -> float:
    """The error of a polynomial of positive numbers, in units of roundoff."""
    return 6 + series.n + (2 + math.sqrt(series.n)) * sum(series.shape)


def _compiled(shell: Series, x: np.ndarray, factor: Fraction, words: int) -> np.ndarray:
    (count, n), k, values, allowed = x.shape, sum(shell.shape), np.full(len(x), np.nan), Budget()
    series = replace(shell, x=(Fraction(1),), counts=(n,))
    work, held, tables = single.cost_of(series.shape, n, ONE_ARGUMENT, k)
    width = batch.WIDTH if words == 1 and count > 2 and 16 * batch.WIDTH * held < allowed.memory else 1
    rounding = _roundings(series) * compiled(words).unit
    if (
        work * compiled(words).cost > allowed.work
        or 8 * words * held + tables > allowed.memory
        or rounding > RTOL
    ):
        return values
    if words == 2 and not count * (work * Decimals(30).cost + 1e6) > _WORTH_COMPILING:
        return values
    shift = factor.numerator.bit_length() - factor.denominator.bit_length()
    runner = single.Recursion(series, ONE_ARGUMENT, compiled(words, False, width), k)
    x = batch.by_modulus(x)
    with np.errstate(all="ignore"):
        radius = np.abs(x).max(axis=1)
        sound = np.flatnonzero((radius > 1e-100) & (radius < 1e100))
        for start in range(0, len(sound), width):
            chosen = sound[start : start + width]
            term, exponent = bound, bound_exponent = _last_term(runner, x[chosen])
            if (x[chosen] < 0).any():
                bound, bound_exponent = _last_term(runner, np.abs(x[chosen]))
            error = rounding * np.ldexp(np.abs(bound / term), bound_exponent - exponent)
            value = np.ldexp(term * float(factor / Fraction(2) ** shift), exponent + shift)
            values[chosen] = np.where((error <= RTOL) & (np.abs(term) > 1e-200), value, np.nan)
    return values


def _last_term(runner: single.Recursion, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    arithmetic, k = runner.arithmetic, runner.last
    variables, radius = batch.load(arithmetic, ONE_ARGUMENT, [x])
    gauge, exponents = arithmetic.sizes.zeros(tally.SLOTS), arithmetic.sizes.zeros(k + 1)
    terms = arithmetic.zeros(k + 1)
    batch.first_words(gauge)[tally.ACTIVE], batch.first_words(gauge)[tally.FLOOR] = 1, tally.NEVER
    budget = Budget()
    budget.work *= arithmetic.cost
    runner.run(
        variables, (arithmetic.zeros(1), arithmetic.zeros(1), gauge, terms, exponents, radius), 1, k, budget
    )
    return batch.first_words(terms)[k, : len(x)], batch.first_words(exponents)[k, : len(x)].astype(np.intc)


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
