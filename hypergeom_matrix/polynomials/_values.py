"""Values of Jack polynomials: C_κ / k! is the last term of the series 0F0, summed inside the diagram of κ.

The coefficients are positive, so the value at the moduli of the eigenvalues bounds the rounding error.
"""

import math
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from .._calls.call import Call, Options
from .._calls.report import warn
from .._methods import tally
from .._methods.jack import batch as bulk
from .._methods.jack import single as recursion
from .._methods.jack.kernel import ONE_ARGUMENT
from .._numbers.arithmetic import Decimals, compiled
from .._numbers.exact import context, to_mp
from .._numbers.limits import Budget
from .._series.series import Series, exact_series
from . import _partitions
from ._partitions import Partition

_RTOL = 1e-13
_WORTH_COMPILING = 1e9  # work in decimals


def zonal(kappa: Any, x: Any) -> Any:
    """The zonal polynomial C_κ(X), normalised so that those of one degree k add up to (tr X)^k.

    A 1-D array `x` is **one** argument, its eigenvalues. For a batch, pass ``hm.Spectrum(values)``.

    Parameters
    ----------
    kappa : sequence of int
        A partition.
    x : number, array_like or Spectrum
        A number, eigenvalues, a square matrix, a stack of shape (..., n, n), or a `Spectrum`.

    Returns
    -------
    float, complex or ndarray
        In the shape of the batch.

    Examples
    --------
    >>> import hypergeom_matrix as hm
    >>> hm.zonal((1, 1), hm.Spectrum([[1, 3], [2, 3]])).round(12)
    array([4., 8.])
    """
    return jack(kappa, x)


def jack(kappa: Any, x: Any, alpha: Any = 2, normalization: str = "C") -> Any:
    """The Jack polynomial of a partition, to a relative error of 1e-13 even where it cancels.

    A 1-D array `x` is **one** argument, its eigenvalues. For a batch, pass ``hm.Spectrum(values)``.

    Parameters
    ----------
    kappa : sequence of int
        A partition.
    x : number, array_like or Spectrum
        A number, eigenvalues, a square matrix, a stack of shape (..., n, n), or a `Spectrum`.
    alpha : float, default 2
        The Jack parameter.
    normalization : {"C", "J", "P", "Q"}, default "C"

    Returns
    -------
    float, complex or ndarray
        In the shape of the batch.

    Raises
    ------
    ConvergenceError
        If the partition is beyond the `limits`.

    Examples
    --------
    >>> import hypergeom_matrix as hm
    >>> hm.jack((2, 1), hm.Spectrum([[1, 2], [1, 3]]), alpha=1, normalization="P").round(12)
    array([ 6., 12.])
    """
    kappa = _partitions.read(kappa)
    _partitions.check_normalization(normalization)
    call = Call((), (), x, None, Options(alpha).checked())
    values = np.full(call.size, np.nan, complex)
    shell = replace(exact_series((), (), call.options.alpha, (), (), None, sum(kappa)), within=kappa)
    if (
        kappa
        and call.size > 0
        and call.x.dtype == float
        and call.counts.ndim == 1
        and len(kappa) <= call.counts.sum() <= bulk.MOST_VARIABLES
    ):
        x = np.repeat(call.x, call.counts, axis=1)
        for words in (1, 2):
            left = np.flatnonzero(np.isnan(values))
            values[left] = _compiled(shell, x[left], normalization, words)
    for row in np.flatnonzero(np.isnan(values)).tolist():
        try:
            series = replace(call.series(row), degree=shell.degree, within=kappa).grouped()
        except ValueError as error:
            raise ValueError(f"{error}{call.position(row)}") from None
        values[row] = _in_decimals(series, normalization) if kappa and series.n >= len(kappa) else not kappa
    if np.isinf(values).any():
        warn("overflow in a Jack polynomial: it is homogeneous, so scale the argument down", RuntimeWarning)
    return (values if call.is_complex else values.real.copy()).reshape(call.shape)[()]


def _factor(kappa: Partition, alpha: Fraction, normalization: str) -> Fraction:
    """From C_κ / k! to the normalisation that is wanted."""
    wanted, own = (_partitions.leading_coefficient(kappa, alpha, name) for name in (normalization, "C"))
    return wanted / own * math.factorial(sum(kappa))


def _roundings(series: Series) -> float:
    """The error of a polynomial of positive numbers, in units of roundoff."""
    return 6 + series.n + (2 + math.sqrt(series.n)) * sum(series.shape)


def _compiled(shell: Series, x: np.ndarray, normalization: str, words: int) -> np.ndarray:
    """In doubles or double-doubles. NaN for the rows that need more digits or more range."""
    (count, n), k, values, allowed = x.shape, sum(shell.shape), np.full(len(x), np.nan), Budget()
    series = replace(shell, x=(Fraction(1),), counts=(n,))
    work, held, tables = recursion.cost_of(series.shape, n, ONE_ARGUMENT, k)
    width = bulk.WIDTH if words == 1 and count > 2 and 16 * bulk.WIDTH * held < allowed.memory else 1
    rounding = _roundings(series) * compiled(words).unit
    if (
        work * compiled(words).cost > allowed.work
        or 8 * words * held + tables > allowed.memory
        or rounding > _RTOL
    ):
        return values
    if words == 2 and not count * (work * Decimals(30).cost + 1e6) > _WORTH_COMPILING:
        return values
    factor = _factor(series.shape, series.alpha, normalization)
    shift = factor.numerator.bit_length() - factor.denominator.bit_length()
    runner = recursion.Recursion(series, ONE_ARGUMENT, compiled(words, False, width), k)
    x = bulk.by_modulus(x)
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
            values[chosen] = np.where((error <= _RTOL) & (np.abs(term) > 1e-200), value, np.nan)
    return values


def _last_term(runner: recursion.Recursion, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    arithmetic, k = runner.arithmetic, runner.last
    variables, radius = bulk.load(arithmetic, ONE_ARGUMENT, [x])
    gauge, exponents = arithmetic.sizes.zeros(tally.SLOTS), arithmetic.sizes.zeros(k + 1)
    terms = arithmetic.zeros(k + 1)
    bulk.first_words(gauge)[tally.ACTIVE], bulk.first_words(gauge)[tally.FLOOR] = 1, tally.NEVER
    budget = Budget()
    budget.work *= arithmetic.cost
    runner.run(
        variables, (arithmetic.zeros(1), arithmetic.zeros(1), gauge, terms, exponents, radius), 1, k, budget
    )
    return bulk.first_words(terms)[k, : len(x)], bulk.first_words(exponents)[k, : len(x)].astype(np.intc)


def _in_decimals(series: Series, normalization: str) -> complex:
    ctx, k = context(), sum(series.shape)

    def last_term(series: Series, digits: int) -> Any:
        arithmetic, budget = Decimals(digits, series.is_complex), Budget()
        work, held, tables = recursion.cost(series, k)
        _partitions.check_cost(work * arithmetic.cost, held * arithmetic.item_bytes + 4 * tables)
        budget.work = budget.memory = budget.degree = math.inf
        return recursion.evaluate(series, arithmetic, tally.Request(digits, 0, k, terms=True), budget).terms[
            k
        ]

    with ctx.workdps(30):
        digits = 30
        term = bound = last_term(series, digits)
        if not recursion.has_one_sign(series.x):
            bound = last_term(replace(series, x=tuple(abs(v.real) + abs(v.imag) for v in series.x)), digits)
        factor = to_mp(_factor(series.shape, series.alpha, normalization))
        while (error := _roundings(series) * abs(bound) / ctx.mpf(10) ** digits) > 1e-17 * abs(term):
            if (abs(term) + error) * factor < ctx.ldexp(1, -1076):
                return 0
            digits *= 3
            term = last_term(series, digits)
        return complex(term * factor)
