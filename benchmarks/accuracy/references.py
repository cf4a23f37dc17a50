"""The best reference that there is for a case, to 50 digits, and a result's distance from it."""

import math
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

import mpmath

import hypergeom_matrix as hm
from hypergeom_matrix._choice.solve import solve
from hypergeom_matrix._numbers.limits import Budget
from hypergeom_matrix._series.series import exact_series

from . import reductions
from .cases import Case

DIGITS = 50

#: The library's methods that rest on the same formula as a reference, and so are not checked by it independently.
RELATIVES = {"scalar": "determinant", "hermitian": "determinant", "gauss": "closed_form", "jack": "jack"}


def _reductions(case: Case) -> Iterator[tuple[Any, ...]]:
    _, upper, lower, x, y, _ = case
    n, alpha = len(x), Fraction(case.alpha)
    ends = any(a == round(a.real) <= 0 for a in upper)
    if y is None and set(x) == {1} and len(upper) == 2 and not ends:
        yield reductions.gauss, upper, lower, n, alpha
        return
    if n == 1:
        yield reductions.scalar, upper, lower, mpmath.fmul(x[0], y[0] if y else 1, exact=True)
    elif alpha == 1 and len(set(x)) == n and not (y and any(a == round(a) and a < n for a in upper)):
        yield reductions.hermitian, upper, lower, x, y
    if y is None and 1 / alpha in upper and (len(upper) == 1 or max(map(abs, x)) < 0.97):
        at = upper.index(1 / alpha)
        yield reductions.one_row, upper[:at] + upper[at + 1 :], lower, x, alpha
    if n == 2 and alpha == 2 and y is None and len(lower) == 1 and lower[0].real > 0.5:
        yield reductions.real_pair, upper, lower, x
    if n == 2 and (ends or max(map(abs, x)) < (0.75 if len(upper) > len(lower) else 100 if upper else 5000)):
        yield reductions.pair, upper, lower, x, y, alpha


def reference(case: Case) -> tuple[str, Any]:
    """The name of the source and the value. The source "self" is the library's own choice in more digits."""
    for reduction, *arguments in _reductions(case):
        try:
            most = 300 if reduction in (reductions.real_pair, reductions.pair) else 6000
            return reduction.__name__, reductions.settled(reduction, *arguments, digits=DIGITS, most=most)
        except (reductions.Unsettled, ValueError):
            continue
    _, upper, lower, x, y, alpha = case
    with hm.limits(work=6e8):
        series = exact_series(upper, lower, alpha, x, [1] * len(x), y, None).grouped()
        estimate, obstacle = solve(series, "jack", DIGITS, Budget(), widen=False)
    if estimate is not None and not obstacle:
        return "jack", estimate.value
    with hm.limits(work=2e12, memory=6e9):
        return "self", hm.mp.hyppfq(upper, lower, x, y, alpha=alpha, dps=DIGITS)


def to_text(value: Any) -> list[str]:
    return [mpmath.nstr(mpmath.mp.make_mpf(part._mpf_), DIGITS) for part in (value.real, value.imag)]


def error_of(result: hm.Result, text: list[str]) -> float:
    """The relative error of the value where a double holds it, and otherwise that implied by its logarithm."""
    with mpmath.workdps(DIGITS):
        true = mpmath.mpc(*text)
        if not true:
            return 0.0 if result.sign == 0 else math.inf
        if 1e-300 < abs(true) < 1e300:
            return float(abs(mpmath.mpc(result.value) / true - 1))
        return float(abs(mpmath.exp(result.log_abs) * mpmath.mpc(result.sign) / true - 1))


def tolerance_of(result: hm.Result, rtol: float = 1e-12) -> float:
    return max(rtol, 2.0**-52 * abs(result.log_abs)) if math.isfinite(result.log_abs) else rtol
