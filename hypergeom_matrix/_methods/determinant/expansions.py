"""Expansions of a scalar pFq where its series is too slow: on and near the unit circle, and far from 0."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from ..._numbers import balls
from ..._numbers.balls import Ball, to_ball
from ..._numbers.exact import Exact, to_float
from ..._numbers.limits import Budget
from ..._series.series import Series
from .summation import Terms, length, size_of, term_work, widened


def product_work(bits: float, is_complex: bool) -> float:
    """Of one product of two long balls, called from Python."""
    return (200 + min(3 * (bits / 64) ** 1.6, 4 * bits)) * (3 if is_complex else 1)


def gamma_work(bits: float, is_complex: bool) -> float:
    return (20 + bits / 8) * product_work(bits, is_complex)


def expanded(roots: Sequence[Ball], start: Ball, step: int) -> list[Ball]:
    """∏ (D + root) e_0 in a basis with D e_i = (start + step · i) e_i + e_{i+1}."""
    v = [1]
    for root in roots:
        diagonal = root + start
        v = [(diagonal + step * i) * u + w for i, (u, w) in enumerate(zip([*v, 0], [0, *v], strict=True))]
    return v


def _formal_solution(
    operator: Callable[[int], list[Ball]], q: int, count: int
) -> tuple[list[Ball], list[Ball]]:
    """The g_j, from g_0 = 1, for which L Σ_{j<count} g_j e_{−j} = Σ_{i<q} ρ_i e_{q−count−i}; and those ρ_i.

    ``operator(j)`` lists the coefficients of e_{−j}, …, e_{q−j} in L e_{−j}.
    """
    g, left = [], [0] * (count + q)
    for j in range(count):
        image = operator(j)
        g.append(-left[j] / image[q] if j else 1)
        for i in range(1, q + 1):
            left[j + i] += g[j] * image[q - i]
    return g, left[count:]


def gammas(over: Sequence[Exact], under: Sequence[Exact]) -> Ball:
    return math.prod(
        [to_ball(v).gamma() for v in over] + [to_ball(v).rgamma() for v in under], start=to_ball(1)
    )


class Circle(NamedTuple):
    """p = q + 1 and |z| ≤ 1: a head of N terms, and a tail from M terms of their expansion in Γ(k − s − j) / k!."""

    series: Series
    head: int
    order: int
    bits: float

    @classmethod
    def of(cls, series: Series, bits: float) -> "Circle | None":
        s = sum(series.lower) - sum(series.upper)
        if len(series.upper) != len(series.lower) + 1 or series.is_polynomial or series.squared_radius > 1:
            return None
        if (series.x[0] == 1 and s.real <= 0) or not size_of(series) < 1e9:
            return None
        least, spread = bits / 4 + 3 + len(series.lower), _spread(series)
        head = int(8 * (math.sqrt(spread) + least))
        order = int(least + max(0.0, -to_float(s.real)) + 2 + 4 * spread / head)
        return cls(series, head, order, bits + 40 + 5 * order)

    @property
    def work(self) -> float:
        series, p = self.series, len(self.series.upper)
        products = self.order * (10 * p * p + 20) * product_work(self.bits / 4, series.is_complex)
        return (
            2 * (self.head * term_work(series, self.bits) + p * gamma_work(self.bits, series.is_complex))
            + products
        )

    def value(self, budget: Budget) -> Ball:
        series, n, m = self.series, self.head, self.order
        budget.work -= self.work
        s, q = sum(series.lower) - sum(series.upper), len(series.lower)
        with balls.precision(self.bits) as flint:
            upper, lower, mu = list(map(to_ball, series.upper)), list(map(to_ball, series.lower)), to_ball(-s)

            def operator(j: int) -> list[Ball]:
                """h_k ↦ ∏(k + b) h_{k+1} − ∏(k + a) h_k, on e_i = Γ(k − s + i)."""
                shifted = [0, *expanded(lower, j - mu - 1, -1)]
                return [u - v for u, v in zip(shifted, expanded(upper, j - mu, -1), strict=True)]

            g, left = _formal_solution(operator, q, m)
            tail = sum(u * v for u, v in zip(g, self._tails(s, budget), strict=True))
            # The bound is derived in docs/methods/determinant.md.
            residual = sum(abs(rho * (mu + (n + q - m - i)).gamma()) for i, rho in enumerate(left))
            drift = flint.arb((_spread(series) + (abs(complex(mu.mid())) + m + 1) ** 2 + 4) / (n - 1)).exp()
            error = residual * drift * (n * (n + 1)) * (flint.arb(2) / n) ** (q + 1) / flint.arb.fac_ui(n)
            head = Terms(series).add(0, n, budget)[0]
            return head + gammas(series.lower, series.upper) * widened(tail + flint.acb(), error)

    def _tails(self, s: Exact, budget: Budget) -> list[Ball]:
        """S(μ) = Σ_{k≥N} Γ(k + μ) z^k / k! for μ = −s, −s − 1, …, by μ S(μ) = (1 − z) S(μ + 1) − N w(μ).

        w(μ) is the first term of S(μ). The start is a binomial series less its head, or at μ = 0 a logarithm.
        """
        n, (z,) = self.head, self.series.x
        skipped = int(s.real) if not s.imag and s.real > 0 and s.real.denominator == 1 and z != 1 else 0
        mu, gap, tails = skipped - s, to_ball(1 - z), []
        first = to_ball(z) ** n * gammas([n + mu], [n + 1])
        for j in range(skipped + self.order):
            if z == 1:
                tails.append(-n * first / to_ball(mu))
            elif not mu:
                head = Terms(replace(self.series, upper=(1, 1), lower=(2,))).add(0, n - 1, budget)[0]
                tails.append(-gap.log() - to_ball(z) * head)
            elif not j:
                head = Terms(replace(self.series, upper=(mu,), lower=())).add(0, n, budget)[0]
                tails.append(gammas([mu], []) * ((gap.log() * to_ball(-mu)).exp() - head))
            else:
                tails.append((gap * tails[-1] - n * first) / to_ball(mu))
            mu -= 1
            first /= to_ball(n + mu)
        return tails[skipped:]


def _spread(series: Series) -> float:
    numbers = (*series.upper, *series.lower, sum(series.lower) - sum(series.upper), 1)
    return sum((math.hypot(to_float(v.real), to_float(v.imag)) + 1) ** 2 for v in numbers)


def far_terms(series: Series, bits: float) -> int | None:
    """How many terms the expansions at infinity need, for p ≤ q. None unless |z| is so large that they fall fast,
    and that no factor can make up for the exponentials that are left out."""
    kappa, size = len(series.lower) + 1 - len(series.upper), size_of(series) + 2
    if kappa < 1 or series.is_polynomial or not size < 1e100:
        return None
    w = kappa * min(series.radius, 1e300) ** (1 / kappa)
    if w < 2 * kappa * (4 * bits + length(series.upper + series.lower) + size * math.log(w + 2)):
        return None
    reals = [to_float(a.real) for a in series.upper] or [0.0]
    return int(bits / 3 + max(reals) - min(reals) + 8 * (kappa * size) ** 2 / w) + len(series.lower) + 5


def exponentials(series: Series, count: int) -> Ball:
    """The part of pFq that goes as e^w w^ν, for the one or two roots w = κ z^(1/κ) of largest real part."""
    import flint

    p, q = len(series.upper), len(series.lower)
    kappa, nu = q + 1 - p, to_ball(sum(series.upper) - sum(series.lower) + Fraction(q - p, 2))
    upper, lower = (
        [to_ball(kappa * a) for a in series.upper],
        [to_ball(kappa * (b - 1)) for b in series.lower],
    )

    def operator(j: int) -> list[Ball]:
        """The differential equation in w, on e_i = e^w w^(ν + i)."""
        shifted = [0] * kappa + expanded(upper, nu - j, 1)
        return [u - v for u, v in zip(expanded([0, *lower], nu - j, 1), shifted, strict=True)]

    g, _ = _formal_solution(operator, q, count)
    log_z, pi, found = flint.acb(to_ball(series.x[0])).log(), flint.arb.pi(), 0
    for turn in [0, 2 if series.x[0].imag < 0 else -2][:kappa]:
        log_root = (log_z + flint.acb(0, turn * pi)) / kappa
        w = kappa * log_root.exp()
        terms = [coefficient / w**j for j, coefficient in enumerate(g)]
        found += (w + nu * log_root).exp() * widened(sum(terms), 1024 * sum(map(abs, terms[-q - 1 :])))
    return found * gammas(series.lower, series.upper) / ((2 * pi) ** (q - p) * kappa).sqrt()
