"""The reference for a case, from the first oracle that reaches it, and a result's distance from it."""

import itertools
import math
from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import Any, NamedTuple

import mpmath
from flint import acb, arb, ctx

import hypergeom_matrix as hm

from . import oracles
from .cases import Case
from .oracles import Problem, exact_sum

DIGITS = 50
_PRECISIONS = (250, 600, 1800, 5400, 16200)

Oracle = Callable[[Problem], acb | None]


class Reference(NamedTuple):
    source: str
    is_proved: bool
    value: complex  # NaN beyond the range of a double
    sign: complex
    log_abs: float
    log_rest: float  # what the double before it leaves out
    slope: complex | None = None


def _problem(case: Case, x: tuple[acb, ...]) -> Problem | None:
    """None for a parameter that the library reads as the fraction i/α − j, unless it is the first and is 1/α."""
    k = 1 / Fraction(case.alpha)
    x = x if case.y else tuple(v for v in x if not v.is_zero()) or x[:1]
    rows = min(sum(not v.is_zero() for v in x), sum(map(bool, case.y or case.x)) if case.y else len(x)) or 1
    numbers = [acb(v) for v in case.upper + case.lower]
    for at, v in enumerate(case.upper + case.lower):
        for i in range(1, len(case.x)) if not v.imag and float(k) != k else ():
            if float(near := i * k - round(i * k - Fraction(v))) == v != near and near <= i * k:
                if at or near != k or not case.upper:
                    return None
                numbers[0], rows = acb(1 / arb(case.alpha)), 1
    p = len(case.upper)
    return Problem(
        tuple(numbers[:p]), tuple(numbers[p:]), x, case.y and tuple(map(acb, case.y)), case.alpha, rows
    )


def _after_transformation(oracle: Oracle) -> Oracle:
    """For a 1F1 or 2F1 that Kummer's or Euler's transformation makes a polynomial."""

    def transformed(problem: Problem) -> acb | None:
        upper, lower, x, y, _, _ = problem
        rows = len(x)
        if y or len(lower) != 1 or len(upper) not in (1, 2) or problem.width < math.inf:
            return None
        if any((v := lower[0] - i * problem.k).real < 0.5 and v.contains_integer() for i in range(rows)):
            return None
        inner = problem._replace(upper=tuple(exact_sum(lower[0], a, -1) for a in upper), rows=rows)
        if len(upper) == 1:
            inner, logarithm = inner._replace(x=tuple(exact_sum(acb(0), v, -1) for v in x)), sum(x)
        else:
            logarithm = (lower[0] - sum(upper)) * sum((1 - v).log() for v in x)
        found = oracle(inner) if inner.width <= 3000 else None
        return None if found is None else found * logarithm.exp()

    return transformed


def _oracles(problem: Problem) -> Iterator[tuple[str, bool, Oracle]]:
    """Each with its name, and whether its ball is a proof: it is not where a series is cut off."""
    yield "FLINT's scalar functions", True, oracles.determinant
    yield "FLINT's scalar functions", True, oracles.orbit_of_two
    yield "Richardson's extrapolation", False, oracles.extrapolation
    yield "a finite sum", True, oracles.moments
    yield "a finite sum", True, _after_transformation(oracles.moments)
    if oracles.is_short(problem):
        yield "a finite sum", True, oracles.definition
        return
    yield (
        "a finite sum",
        True,
        _after_transformation(lambda p: oracles.definition(p) if oracles.is_short(p) else None),
    )
    yield "the series of one row", False, oracles.one_row
    yield "Muirhead's series", False, oracles.real_pair
    yield "the definition", False, oracles.definition


def _settled(oracle: Oracle, case: Case, x: tuple[acb, ...], bits: int) -> acb | None:
    for precision in _PRECISIONS:
        with ctx.workprec(precision):
            found = oracle(_problem(case, x)) if precision > bits + 50 else acb("nan")
        if found is None:
            return None
        if found.is_finite() and (found.is_zero() or found.rel_accuracy_bits() > bits):
            return found
    return None


def _slope(oracle: Oracle, case: Case, moved: int) -> complex | None:
    """By two differences that must agree. Their points lie just beside it, so a series that is cut ends alike."""
    room = abs(1 - case.x[moved]) if len(case.upper) > len(case.lower) else 1.0
    step = 2.0**-110 * min(1.0, room, 1e9 / math.prod(1 + abs(a) for a in case.upper))
    values = []
    for j in (1, 2, 3):
        x = tuple(exact_sum(acb(v), step * j * (i == moved)) for i, v in enumerate(case.x))
        if not step or (found := _settled(oracle, case, x, 64 - math.frexp(step)[1])) is None:
            return None
        values.append(found)
    with ctx.workprec(200 - math.frexp(step)[1]):
        first, second = (complex((after / before - 1) / step) for before, after in itertools.pairwise(values))
    return (
        first if abs(second - first) < 1e-15 * max(1, abs(first)) and abs(first) * step < 2.0**-60 else None
    )


def reference(case: Case, moved: int | None = None) -> Reference | None:
    """To 64 bits, with the slope in one eigenvalue if it is asked for and found. None if no oracle reaches it."""
    x = tuple(map(acb, case.x))
    if (problem := _problem(case, x)) is None:
        return None
    for source, is_proved, oracle in _oracles(problem):
        if (found := _settled(oracle, case, x, 64)) is not None:
            if found.is_zero():
                return Reference(source, is_proved, 0j, 0j, -math.inf, 0.0)
            with ctx.workprec(200):
                found = found.mid()
                log_abs, sign = abs(found).log(), complex(found.sgn())
                rest = float(log_abs - float(log_abs))
            value = complex(found) if abs(log_abs) < 690 else complex(math.nan)
            slope = None if moved is None else _slope(oracle, case, moved)
            return (
                Reference(source, is_proved, value, sign, float(log_abs), rest, slope)
                if math.isfinite(rest)
                else None
            )
    return None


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
