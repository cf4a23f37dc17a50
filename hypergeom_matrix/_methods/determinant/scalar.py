"""A scalar pFq as a ball: the routes to it, each with a forecast of its work, and the choice among them."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache, partial
from typing import NamedTuple

from ..._numbers import balls
from ..._numbers.balls import Ball, to_ball
from ..._numbers.exact import Exact, norm
from ..._numbers.limits import Budget
from ..._series import forms
from ..._series.forms import Form
from ..._series.series import Series
from . import expansions, summation
from .expansions import gamma_work, gammas, product_work
from .summation import length, magnitude, size_of, widened

_PATIENCE = 20  # a route is tried after a poor one if it costs at most this many times the cheapest
_CAUTION = 10  # a route whose error is estimated counts as this many times dearer than one that proves it


class Route(NamedTuple):
    work: float
    value: Callable[[Budget], Ball]
    is_proved: bool = True


def of(upper: tuple[Exact, ...], lower: tuple[Exact, ...], z: Exact) -> Series:
    return Series(upper, lower, Fraction(1), (z,), (1,))


def _is_integer(v: Exact) -> bool:
    return not v.imag and v.real.denominator == 1


def _by_flint(series: Series, bits: float) -> Route | None:
    """FLINT's 0F1, 1F1 and 2F1, which sum so few terms at a given precision that large parameters defeat them."""
    p, (z,) = len(series.upper), series.x
    if len(series.lower) != 1 or p > 2 or size_of(series) > 2 * bits:
        return None
    is_stepped = p == 2 and 0.56 < norm(z) < 1.8 and 0.56 < norm(1 - z) < 1.8  # near exp(±iπ/3)
    terms = (bits + 2 * size_of(series)) * (8 if is_stepped else 1.5 if p == 2 else 0.5)
    work = 3e4 + terms * product_work(bits, series.is_complex) * 2

    def value(budget: Budget) -> Ball:
        budget.work -= work
        with balls.precision(bits + 20) as flint:
            *upper, c, x = (flint.acb(to_ball(v)) for v in (*series.upper, *series.lower, z))
            # Given real numbers alone, FLINT follows a poor result with a quadrature that can take minutes.
            blur = flint.acb(0, flint.arb(0, (1, -2 * int(bits + length((*series.lower, z))))))
            if p < 2:
                return x.hypgeom_1f1(upper[0], c + blur) if p else x.hypgeom_0f1(c + blur)
            (a, b), (d,) = series.upper, series.lower
            flags = {"ab": a - b, "ac": a - d, "bc": b - d, "abc": a + b - d}
            return (x + blur).hypgeom_2f1(*upper, c, **{name: _is_integer(v) for name, v in flags.items()})

    return Route(work, value)


def _as_written(series: Series, bits: float) -> Route:
    work, lost = summation.forecast(series, bits)
    circle = expansions.Circle.of(series, bits)
    if circle and circle.work < work:
        return Route(circle.work, circle.value)
    return Route(work, partial(summation.total, series, bits + lost))


def _factor(form: Form) -> Ball:
    import flint

    logarithm = sum(to_ball(power) * flint.acb(to_ball(base)).log() for base, power in form.powers)
    return (to_ball(form.trace) + logarithm).exp() * gammas(form.over, form.under)


def _combined(parts: list[Form], bits: float, inner: Callable[[Series, float], Route] = _as_written) -> Route:
    """The sum of several forms."""
    parts = [form for form in parts if not any(_is_integer(v) and v.real <= 0 for v in form.under)]
    routes = [inner(form.series, bits) for form in parts]
    work = sum((2 + len(f.over + f.under)) * gamma_work(bits, f.series.is_complex) for f in parts)

    def value(budget: Budget) -> Ball:
        budget.work -= work
        with balls.precision(bits + 40 + max((magnitude(form.series) for form in parts), default=0)):
            found = (_factor(form) * route.value(budget) for form, route in zip(parts, routes, strict=True))
            return sum(found, to_ball(0))

    return Route(work + sum(route.work for route in routes), value, all(route.is_proved for route in routes))


def _limit(route_at: Callable[[Fraction, float], Route], series: Series, bits: float, poles: int) -> Route:
    """The limit of a formula whose poles cancel, from two points beside it. Their difference gives the error."""
    if not poles:
        return route_at(Fraction(0), bits)
    depth = int(bits) + 20 + length(series.upper + series.lower) + magnitude(series).bit_length()
    step, longer = Fraction(1, 2**depth), bits + poles * depth
    near = route_at(step, longer)

    def value(budget: Budget) -> Ball:
        first, second = near.value(budget), route_at(2 * step, longer).value(budget)
        with balls.precision(bits + 20):
            return widened(first, 4 * (second - first))

    return Route(2 * near.work, value, False)


def _around_one(series: Series, bits: float) -> Route:
    """2F1 from two series in 1 − z (DLMF 15.8.4)."""
    (a, b), (z,) = series.upper, series.x

    def route_at(step: Fraction, bits: float) -> Route:
        c = series.lower[0] + step
        s = c - a - b
        regular = Form(of((a, b), (1 - s,), 1 - z), over=(c, s), under=(c - a, c - b))
        singular = Form(of((c - a, c - b), (1 + s,), 1 - z), powers=((1 - z, s),), over=(c, -s), under=(a, b))
        return _combined([regular, singular], bits)

    return _limit(route_at, series, bits, _is_integer(series.lower[0] - a - b))


def _has_residues(a: Exact, series: Series) -> bool:
    """Whether the poles of the Γ(a_i + s) whose a_i is `a` plus an integer outlast those of the Γ(b_j + s)."""
    upper, lower = (
        sorted(v.real for v in side if _is_integer(v - a)) for side in (series.upper, series.lower)
    )
    return len(lower) < len(upper) or any(u < v for u, v in zip(upper, lower, strict=False))


def _around_infinity(
    series: Series, bits: float, inner: Callable[[Series, float], Route] = _as_written
) -> Route:
    """A power of −z times a series in 1/z for each upper parameter (DLMF 16.8.8 and 16.11.2)."""
    (z,), lower = series.x, series.lower
    ranks = [sum(_is_integer(a - other) for other in series.upper[:i]) for i, a in enumerate(series.upper)]
    argument = (-1) ** (len(ranks) + len(lower) + 1) / z

    def route_at(step: Fraction, bits: float) -> Route:
        upper, parts = [a + rank * step for a, rank in zip(series.upper, ranks, strict=True)], []
        for i, a in enumerate(upper):
            if _has_residues(series.upper[i], series):
                others = upper[:i] + upper[i + 1 :]
                part = of((a, *(1 + a - b for b in lower)), tuple(1 + a - v for v in others), argument)
                over, under = (*lower, *(v - a for v in others)), (*others, *(b - a for b in lower))
                parts.append(Form(part, powers=((-z, -a),), over=over, under=under))
        return _combined(parts, bits, inner)

    return _limit(route_at, series, bits, max(ranks, default=0))


def _asymptotic(series: Series, bits: float, count: int) -> Route:
    """For p ≤ q. The error of each divergent series is taken to be 1024 times its last terms."""

    def cut_off(part: Series, longer: float) -> Route:
        more = int(count * longer / bits)
        work = more * summation.term_work(part, longer)

        def value(budget: Budget) -> Ball:
            budget.work -= work
            head, following = summation.Terms(part).add(0, more, budget)
            return widened(head + to_ball(part.x[0]) * 0, 1024 * following)

        return Route(work, value)

    algebraic, q = _around_infinity(series, bits, cut_off), len(series.lower)
    work = (count * (10 * q * q + 60) + bits * q) * product_work(bits, True)

    def value(budget: Budget) -> Ball:
        budget.work -= work
        with balls.precision(bits + 60 + 2 * magnitude(series)):
            found = expansions.exponentials(series, count) + algebraic.value(budget)
            return widened(found, found / 2 ** int(bits))  # for the exponentials that are left out

    return Route(algebraic.work + work, value, False)


def _routes(series: Series, bits: float) -> Iterator[Route]:
    is_gauss = (len(series.upper), len(series.lower)) == (2, 1) and series.x[0] != 1
    if count := expansions.far_terms(series, bits):
        yield _asymptotic(series, bits, count)
    if bits < (longer := size_of(series) / 2) < 1e5 and (route := _by_flint(series, longer)):
        yield route
    for i, form in enumerate(forms.forms(series)):
        yield _combined([form], bits) if i else _as_written(series, bits)
        if is_gauss and i < 2:  # as written and after Pfaff's map, which makes all six arguments
            if norm(1 - form.series.x[0]) < 1:
                yield _combined([form], bits, _around_one)
            if norm(form.series.x[0]) > 1:
                yield _combined([form], bits, _around_infinity)


def _one(series: Series, bits: float) -> Route:
    return Route(1, lambda budget: to_ball(1))


@lru_cache(8)  # a run follows its forecast
def _ranked(series: Series, bits: float) -> list[Route]:
    routes = (route for route in _routes(series, bits) if route.work < math.inf)
    return sorted(routes, key=lambda route: route.work * (1 if route.is_proved else _CAUTION))


def _first_route(series: Series, bits: float) -> Route | None:
    """A route that needs no forecast of the terms."""
    if not series.x[0] or series.last == 0:
        return _one(series, bits)
    if closed := forms.closed_form(series):
        return _combined([replace(closed, series=series)], bits, _one)
    return _by_flint(series, bits)


def work(series: Series, bits: float) -> float:
    """Of the route that is tried first."""
    first = _first_route(series, bits) or next(iter(_ranked(series, bits)), None)
    return first.work if first else math.inf


def value(series: Series, bits: float, budget: Budget) -> Ball:
    """The narrowest ball that a few routes give. It may be wide, or NaN: the remedy is more bits."""
    import flint

    def routes() -> Iterator[Route]:
        if first := _first_route(series, bits):
            yield first
        yield from _ranked(series, bits)

    best, allowance = flint.arb.nan(), math.inf
    for route in routes():
        if route.work <= min(allowance, budget.work):
            allowance = min(allowance, _PATIENCE * max(route.work, 1e5))
            found = route.value(budget)
            found = found if series.is_complex else found.real
            if found.is_finite() and not (best.is_finite() and best.rad() < found.rad()):
                best = found
            if best.is_finite() and best.rel_accuracy_bits() > bits / 2:
                break
    return best
