"""Transformations: each writes a function as an elementary factor times another series."""

from dataclasses import dataclass, replace
from fractions import Fraction

from .._numbers.exact import Exact, Long, context, describe, modulus, to_mp
from .series import Series, first_zero


@dataclass(frozen=True, eq=False)
class Form:
    """F = exp(trace) · ∏ base^power · ∏ Γ(over) / ∏ Γ(under) · series.

    The gradient of log F is ``offsets + slopes ·`` that of the series' logarithm; None where that is not known.
    """

    series: Series
    trace: Exact = Fraction(0)
    powers: tuple[tuple[Exact, Exact], ...] = ()
    over: tuple[Exact, ...] = ()
    under: tuple[Exact, ...] = ()
    chain: tuple[tuple[Exact, Exact], ...] | None = None

    def factor(self) -> Long:
        ctx = context()
        numbers = [self.trace, *(v for pair in self.powers for v in pair), *self.over, *self.under]
        if not any(numbers) and not self.under:
            return ctx.one
        # Exponents and arguments of Γ need their whole part and their distance from a pole on top of the digits.
        with ctx.extraprec(
            20 + max(max(v.real.numerator.bit_length(), v.imag.numerator.bit_length()) for v in numbers)
        ):
            logarithm = to_mp(self.trace) + ctx.fsum(
                to_mp(power) * ctx.log(to_mp(base)) for base, power in self.powers
            )
            gammas = ctx.fprod(ctx.gamma(to_mp(z)) for z in self.over) * ctx.fprod(
                ctx.rgamma(to_mp(z)) for z in self.under
            )
            return ctx.exp(logarithm) * gammas


def as_written(series: Series) -> Form:
    return Form(series, chain=((Fraction(0), Fraction(1)),) * len(series.x))


def _empty(series: Series) -> Series:
    return replace(series, x=(), counts=())


def without_common_parameters(series: Series) -> Series:
    """Cancel parameters that are both upper and lower, unless they end the series."""
    upper, lower = list(series.upper), list(series.lower)
    for a in series.upper:
        if a in lower and not first_zero(a, series.k, series.rank):
            upper.remove(a)
            lower.remove(a)
    return (
        replace(series, upper=tuple(upper), lower=tuple(lower)) if len(upper) < len(series.upper) else series
    )


def with_lower_parameter(series: Series) -> Series:
    """0F0 as a 1F1, and 1F0 as a 2F1, so that the recurrence can sum them."""
    if series.lower or len(series.upper) > 1 or series.y is not None:
        return series
    c = series.n * series.k + 1
    return replace(series, upper=(*series.upper, c), lower=(c,))


def _trace(series: Series) -> Exact:
    return sum((x * m for x, m in zip(series.x, series.counts, strict=True)), Fraction(0))


def _determinant_power(series: Series, power: Exact, inner: Series, is_pfaff: bool = False) -> Form:
    """|I − X|^power times a series in X, or in X(X − I)⁻¹."""
    powers = tuple((1 - x, power * m) for x, m in zip(series.x, series.counts, strict=True))
    chain = tuple((-power / (1 - x), -1 / ((1 - x) * (1 - x)) if is_pfaff else Fraction(1)) for x in series.x)
    return Form(inner, powers=powers, chain=chain)


def _on_cut(series: Series) -> list[Exact]:
    return [x for x in series.x if not x.imag and x.real >= 1]


def closed_form(series: Series) -> Form | None:
    if series.y is not None or series.degree is not None or series.lower or len(series.upper) > 1:
        return None
    if not series.upper:
        return Form(_empty(series), trace=_trace(series), chain=((Fraction(1), Fraction(0)),) * len(series.x))
    return None if _on_cut(series) else _determinant_power(series, -series.upper[0], _empty(series))


def check_domain(series: Series) -> None:
    """Raise ValueError unless the series converges, or is a 1F0 or 2F1 that can be continued."""
    if series.converges:
        return
    p, q = len(series.upper), len(series.lower)
    if p > q + 1:
        raise ValueError(
            f"the series {p}F{q} is divergent, since p > q + 1 and no upper parameter ends it; "
            "only a partial sum has a meaning: give degree="
        )
    if series.y is not None or p > 2:
        if series.n == 1 and series.squared_radius == 1 and (sum(series.lower) - sum(series.upper)).real > 0:
            return
        raise ValueError(
            f"the series {p}F{q} is divergent unless the spectral radius is below 1, and it is {series.radius:.15g}"
        )
    for x in _on_cut(series):
        if x != 1:
            raise ValueError(
                f"the eigenvalue {describe(x)} lies on the branch cut [1, inf) of {p}F{q}, "
                "where the series is divergent"
            )
        ones = series.counts[series.x.index(x)] if series.lower else 1
        excess = sum(series.lower) - sum(series.upper)
        if excess.real <= (ones - 1) * series.k:
            raise ValueError(
                f"{p}F{q} is divergent at the branch point 1: {ones} such eigenvalue(s) need the lower parameter less "
                f"the upper ones to exceed {describe((ones - 1) * series.k)}, and it is {describe(excess)}"
            )


def _gauss(series: Series) -> Form:
    """Take out the eigenvalues equal to 1: each gives Gauss's scalar sum, and lowers c by 1/α."""
    at = series.x.index(1)
    rest = replace(
        series, x=series.x[:at] + series.x[at + 1 :], counts=series.counts[:at] + series.counts[at + 1 :]
    )
    if not series.lower:  # |I − X|^(−a) with Re a < 0
        return Form(_empty(series), under=(Fraction(0),))
    (a, b), (c,), k, ones = series.upper, series.lower, series.k, series.counts[at]
    rest = replace(rest, lower=(c - ones * k,))
    if (
        series.height < ones
    ):  # an upper parameter j/α: the product telescopes, and j and the count change places
        a, b, ones = ones * k, a + b - series.height * k, series.height
    over = tuple(z - i * k for i in range(ones) for z in (c, c - a - b))
    under = tuple(z - i * k for i in range(ones) for z in (c - a, c - b))
    return Form(rest, over=over, under=under)


def _shifted(series: Series) -> list[Form]:
    """Shifts of the spectrum that leave no eigenvalue negative."""
    if series.is_complex:
        return []
    if series.y is not None and not series.upper and not series.lower:
        s, t = min(series.x), min(series.y)
        inner = replace(series, x=tuple(x - s for x in series.x), y=tuple(y - t for y in series.y))
        return [Form(inner, trace=s * sum(series.y) + t * _trace(series) - s * t * series.n)]
    if series.y is None and len(series.upper) == len(series.lower) == 1 and (s := min(series.x)) < 0:
        # 1F1(j/α; c; X) averages exp over a j-plane in cα dimensions, of which X leaves cα − n with eigenvalue 0.
        (a,), (c,) = series.upper, series.lower
        if a == len(series.shape) * series.k and len(series.shape) < series.n:
            spare = c * series.alpha - series.n
            spare = int(spare) if spare.denominator == 1 else spare
            x, counts = tuple(x - s for x in series.x), series.counts
            inner = replace(series, x=(*x, -s), counts=(*counts, spare)) if spare else replace(series, x=x)
            return [replace(as_written(series), series=inner, trace=s * len(series.shape))]
    return []


def forms(series: Series) -> list[Form]:
    """The series as written and its transformations, whether or not they converge."""
    found = [as_written(series)]
    if series.degree is not None or not series.shape:
        return found
    found += _shifted(series)
    kind = len(series.upper), len(series.lower)
    if series.y is not None:
        return found
    if kind in ((1, 0), (2, 1)) and 1 in series.x and not series.is_polynomial:
        outer = _gauss(series)
        if not outer.series.x:
            return [outer]
        if series.has_hidden_pole:  # which the lower c may bring to light, against a zero of the factor
            return [] if outer.series.has_hidden_pole else [outer]
        return [replace(form, over=outer.over, under=outer.under, chain=None) for form in forms(outer.series)]
    if series.has_hidden_pole:
        return found
    if kind == (1, 1):  # Kummer
        inner = replace(series, upper=(series.lower[0] - series.upper[0],), x=tuple(-x for x in series.x))
        found.append(Form(inner, trace=_trace(series), chain=((Fraction(1), Fraction(-1)),) * len(series.x)))
    if kind == (2, 1) and not _on_cut(series) and all(modulus(1 - x) > 1e-300 for x in series.x):
        (a, b), (c,) = series.upper, series.lower
        mapped = tuple(x / (x - 1) for x in series.x)
        for first, second in dict.fromkeys([(a, b), (b, a)]):  # Pfaff
            found.append(
                _determinant_power(
                    series, -second, replace(series, upper=(c - first, second), x=mapped), True
                )
            )
        found.append(_determinant_power(series, c - a - b, replace(series, upper=(c - a, c - b))))  # Euler
    return found
