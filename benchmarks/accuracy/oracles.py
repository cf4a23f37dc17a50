"""The functions by other formulas, in FLINT's balls at its current precision. They share no code with the library.

Each takes a case in exact numbers. It returns a ball, which may be wide, or None if the case is not for it.
"""

import functools
import itertools
import math
from collections import Counter
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from flint import acb, acb_mat, acb_poly, arb, ctx

DEPTH = 2.0**-64  # a series that does not end is cut where its terms have fallen so far below its sum


class Problem(NamedTuple):
    """Numbers are exact balls, but for an upper parameter that stands for 1/α where no double holds it."""

    upper: tuple[acb, ...]
    lower: tuple[acb, ...]
    x: tuple[acb, ...]
    y: tuple[acb, ...] | None
    alpha: float
    rows: int  # that a partition can have

    @property
    def k(self) -> arb:
        return 1 / arb(self.alpha)

    @property
    def width(self) -> float:
        """The longest that a row can be."""
        return min(
            (-int(a.real.unique_fmpz()) for a in self.upper if _is_whole(a) and a.real <= 0), default=math.inf
        )


def _is_whole(v: acb) -> bool:
    return v.is_exact() and v.imag.is_zero() and v.real.is_integer()


def exact_sum(u: acb, v: Any, sign: int = 1) -> acb:
    with ctx.workprec(5000):
        return u + sign * v


def _rising(values: Any, m: int) -> Any:
    return math.prod((v.rising(m) for v in values), start=acb(1))


def scalar(upper: list[acb], lower: list[acb], z: acb) -> acb:
    """FLINT's. Where an upper parameter exceeds a lower one by a small integer, a finite sum of simpler ones."""
    if z.is_zero() or any(a.is_zero() for a in upper):
        return acb(1)
    ends = any(_is_whole(a) and a.real < 0 for a in upper)
    for (i, a), (j, d) in itertools.product(enumerate(upper), enumerate(lower)):
        if len(lower) > 1 and not ends and _is_whole(m := exact_sum(a, d, -1)) and 0 <= m.real < 9:
            m, top, bottom = int(m.real.unique_fmpz()), upper[:i] + upper[i + 1 :], lower[:j] + lower[j + 1 :]
            return sum(
                math.comb(m, r)
                * z**r
                * _rising(top, r)
                / _rising([*bottom, d], r)
                * scalar([exact_sum(v, r) for v in top], [exact_sum(v, r) for v in bottom], z)
                for r in range(m + 1)
            )
    # Given real numbers alone, FLINT follows a poor result with a quadrature that can take minutes.
    blur = acb(0, arb(0, (1, -3 * ctx.prec)))
    if not lower and len(upper) < 2:
        return (1 - z) ** -upper[0] if upper else z.exp()
    if len(lower) == 1 and len(upper) < 3 and not ends:
        if len(upper) == 2:
            return (z if z == 1 else z + blur).hypgeom_2f1(*upper, *lower)
        return z.hypgeom_1f1(upper[0], lower[0] + blur) if upper else z.hypgeom_0f1(lower[0] + blur)
    return z.hypgeom(upper, lower, n=_terms(upper, lower, z))


def _terms(upper: list[acb], lower: list[acb], z: acb) -> int:
    """How many FLINT should sum. Left to itself (−1) it will not go far."""
    degree = min((-float(a.real) for a in upper if _is_whole(a) and a.real < 0), default=math.inf)
    if degree < 5000:
        return int(degree) + 1
    if len(upper) > len(lower) and 0.9 < abs(z) < 0.999 and ctx.prec < 1000:
        return int((ctx.prec + 60) / (1 - abs(complex(z))))
    return -1


def _groups(values: tuple[acb, ...]) -> list[tuple[acb, int]]:
    keys = [(v.real.man_exp(), v.imag.man_exp()) for v in values]
    return [(values[keys.index(key)], count) for key, count in Counter(keys).items()]


def _vandermonde(groups: list[tuple[acb, int]]) -> acb:
    return math.prod(
        ((v - u) ** (m * k) for (u, m), (v, k) in itertools.combinations(groups, 2)), start=acb(1)
    )


def determinant(problem: Problem) -> acb | None:
    """n = 1, or α = 1: a determinant of FLINT's scalar functions, with derivatives where eigenvalues are equal."""
    upper, lower, x, y, alpha, _ = problem
    n = len(x)
    if (n > 1 and alpha != 1) or any(_is_whole(b) and b.real < n for b in lower):
        return None
    if n * n * ctx.prec**1.5 > (5e5 if len(upper) > len(lower) else 2e6):
        return None

    def coefficient(by: int, r: int) -> acb:
        return _rising([exact_sum(a, -by) for a in upper], r) / _rising([exact_sum(b, -by) for b in lower], r)

    def derivative(by: int, r: int, z: acb) -> acb:
        """Of pFq(upper − by; lower − by; z)."""
        factor = coefficient(by, r)
        shifted = ([exact_sum(v, r - by) for v in side] for side in (upper, lower))
        return factor if factor.is_zero() else factor * scalar(*shifted, z)

    def entry(u: acb, r: int, v: acb | None, s: int) -> acb:
        """The coefficient of ε^r δ^s in f((u + ε)(v + δ)); with one argument, of ε^r in (u + ε)^s f_s(u + ε)."""
        with ctx.workprec(5000):
            z = u if v is None else u * v
        return sum(
            math.comb(s, i)
            * u ** (s - i)
            / math.factorial(r - i)
            * (
                derivative(n - 1 - s, r - i, z)
                if v is None
                else v ** (r - i) * derivative(n - 1, s + r - i, z) / math.factorial(s)
            )
            for i in range(min(r, s) + 1)
        )

    columns = [(None, n)] if y is None else _groups(y)
    rows = []
    for u, r in ((u, r) for u, m in _groups(x) for r in range(m)):
        rows.append([entry(u, r, v, s) for v, k in columns for s in range(k)])
        if not all(v.is_finite() for v in rows[-1]):
            return acb("nan")
    found = acb_mat(rows).det() / _vandermonde(_groups(x))
    if y is None:
        return found
    constant = math.prod(coefficient(n - 1, r) / math.factorial(r) for r in range(n))
    return None if constant.is_zero() else found / (_vandermonde(_groups(y)) * constant)


def extrapolation(problem: Problem) -> acb | None:
    """n = 1 and p = q + 1 at 1, by Richardson's method: the partial sums miss by N^−s times a series in 1/N."""
    upper, lower, x, y, _, _ = problem
    size = sum(abs(complex(v)) for v in upper + lower)
    if len(x) != 1 or y or x[0] != 1 or len(upper) != len(lower) + 1 or size > 400 or ctx.prec > 600:
        return None
    s, step, order = sum(lower) - sum(upper), int(size) + 10, 60
    if not s.real > 0:
        return None
    if ctx.prec < 600:
        return acb("nan")
    term, total, sums = acb(1), acb(0), []
    for m in range(step * (order + 9)):
        if m % step == 0 and m >= 8 * step:
            sums.append((total, arb(m) ** s))
        total += term
        term = term * math.prod(a + m for a in upper) / math.prod((b + m for b in lower), start=m + 1)
        term = term.mid()

    def limit(j: int) -> acb:
        weights = [(-1) ** i * math.comb(j, i) * (8 + i) ** (j - 1) * sums[i][1] for i in range(j + 1)]
        return sum(w * partial for w, (partial, _) in zip(weights, sums, strict=False)) / sum(weights)

    best = limit(order)
    return best if abs(best - limit(order - 10)) < abs(best) * DEPTH else None


_GRID = np.unique(np.concatenate([np.arange(3000.0), np.round(3000 * 1.02 ** np.arange(1700))]))


def _least_degree(problem: Problem) -> float:
    """A degree after which no row's terms rise again, unless they are still negligible; and the first has fallen."""
    radius = max(abs(complex(v)) for v in problem.x) * max(abs(complex(v)) for v in problem.y or [1])
    grid, degree = _GRID[problem.width > _GRID], 0.0
    for i in range(min(problem.rows, 6)):
        steps = math.log(max(radius, 1e-300)) - np.log1p(grid)
        for sign, side in ((1, problem.upper), (-1, problem.lower)):
            for v in side:
                gaps = np.abs(complex(v - i * problem.k) + grid)
                if not i and sign > 0 and problem.rows == 1 and v.overlaps(problem.k):
                    gaps = gaps + (len(problem.x) - 1) / problem.alpha
                steps += sign * np.log(np.maximum(gaps, 0.5 if sign > 0 else 1e-300))
        height = np.cumsum(steps * np.diff(grid, append=grid[-1] + 1))
        counts = (steps > 0) & (height > -200) | (height > max(height.max(), 0) - 30) * (not i)
        degree = max(degree, (i + 1) * (grid[counts].max(initial=0) + 1))
    return degree


def _summed(terms: Iterator[tuple[Any, float]], least: float) -> acb | None:
    """Terms come with a bound on their modulus. None if they run out before they have fallen."""
    total, sizes = acb(0), []
    for m, (term, size) in enumerate(terms):
        total += term
        sizes = [*sizes[-5:], size]
        if not total.is_finite():
            return None
        if (
            m > least + 5
            and not sum(sizes[3:]) > sum(sizes[:3])
            and max(sizes[3:]) < abs(total).upper() * DEPTH / 64
        ):
            return total
    return None


def one_row(problem: Problem) -> acb | None:
    """With the upper parameter 1/α, or a Y of rank 1, the polynomials are the coefficients of ∏ (1 − t x_i)^(−1/α)."""
    upper, lower, x, y, k = list(problem.upper), list(problem.lower), problem.x, problem.y, problem.k
    if y is not None and sum(not v.is_zero() for v in y) == 1:
        upper, lower, x = [acb(k), *upper], [*lower, acb(len(x) * k)], tuple(v * sum(y) for v in x)
    elif (
        y is not None
        or not upper
        or not upper[0].overlaps(k)
        or any(_is_whole(b) and b.real <= 0 for b in lower)
    ):
        return None
    if y is None and len(groups := _groups(x)) == 1:
        return scalar([acb(len(x) * k), *upper[1:]], lower, groups[0][0])
    most = 30_000 // (len(x) + 10)
    least = _least_degree(Problem(tuple(upper), tuple(lower), x, None, problem.alpha, 1))
    if least > most or ctx.prec > 6000:
        return None

    def terms() -> Iterator[tuple[acb, arb]]:
        factor, polynomial, partial = acb(1), acb(1), [acb(0)] * len(x)
        for m in range(most):
            yield (term := factor * polynomial), abs(term).upper()
            partial = [u * (polynomial + q) for u, q in zip(x, partial, strict=True)]
            polynomial = k * sum(partial) / (m + 1)
            factor = factor * math.prod(a + m for a in upper[1:]) / math.prod(b + m for b in lower)

    return _summed(terms(), least)


@functools.cache
def _partitions(degree: int, rows: int, width: int) -> list[tuple[int, ...]]:
    """Padded with zeros."""
    if not rows or not degree:
        return [] if degree else [(0,) * rows]
    firsts = range(-(-degree // rows), min(degree, width) + 1)
    return [(first, *rest) for first in firsts for rest in _partitions(degree - first, rows - 1, first)]


@functools.cache
def _ratio(alpha: float, bits: int, d: int, m: int) -> arb:
    k = 1 / arb(alpha)
    return (1 + k * d).rising(m) / (k + k * d).rising(m)


@functools.cache
def _strips(alpha: float, bits: int, kappa: tuple[int, ...]) -> list[tuple[tuple[int, ...], int, arb]]:
    """P_κ(x_1 … x_n) = Σ ψ x_n^r P_μ(x_1 … x_{n−1}), as triples (μ, r, ψ), with Macdonald's ψ."""
    found, f = [], functools.partial(_ratio, alpha, bits)
    for mu in itertools.product(*(range(low, high + 1) for high, low in itertools.pairwise(kappa))):
        psi = arb(1)
        for i, j in itertools.combinations_with_replacement(range(len(mu)), 2):
            if mu[j] > kappa[j + 1]:
                psi *= f(j - i, mu[i] - mu[j]) * f(j - i, kappa[i] - kappa[j + 1])
                psi /= f(j - i, mu[i] - kappa[j + 1]) * f(j - i, kappa[i] - mu[j])
        found.append((mu, sum(kappa) - sum(mu), psi))
    return found


@functools.cache
def _hooks(alpha: float, bits: int, kappa: tuple[int, ...]) -> tuple[arb, arb]:
    """C_κ / (|κ|! P_κ), and the same over P_κ(I)."""
    k, n, upper, identity = 1 / arb(alpha), len(kappa), arb(1), arb(1)
    for i, j in itertools.combinations_with_replacement(range(n), 2):
        run = kappa[j] - (kappa[j + 1] if j + 1 < n else 0)  # the cells of row i whose leg is j − i
        upper *= (kappa[i] - kappa[j] + 1 + k * (j - i)).rising(run)
        identity /= (kappa[i] - kappa[j] + k * (j - i + 1)).rising(run)
    identity *= math.prod((k * (n - i)).rising(part) for i, part in enumerate(kappa))
    return 1 / upper, 1 / (upper * identity)


def _jack(x: tuple[acb, ...], alpha: float) -> Any:
    """κ ↦ P_κ(x)."""
    power, bits = functools.cache(lambda i, r: x[i] ** r), ctx.prec
    columns = functools.cache(lambda n, r: math.prod(x[:n]) ** r)

    @functools.cache
    def value(kappa: tuple[int, ...]) -> acb:
        n = len(kappa)
        if n == 1:
            return power(0, kappa[0])
        if full := kappa[-1]:
            return columns(n, full) * value(tuple(part - full for part in kappa))
        return sum(value(mu) * psi * power(n - 1, r) for mu, r, psi in _strips(alpha, bits, kappa))

    return value


def is_short(problem: Problem) -> bool:
    """Whether it is a polynomial that `definition` sums to its end."""
    return problem.width <= {1: 3000, 2: 90, 3: 20, 4: 9, 5: 5, 6: 4}.get(len(problem.x), 0)


def definition(problem: Problem) -> acb | None:
    """The sum over partitions itself."""
    upper, lower, x, y, alpha, rows = problem
    n, width = len(x), problem.width
    if n > 6 or ctx.prec > (2000 if width < math.inf else 600):
        return None
    ends = is_short(problem)
    most = int(width * rows) if ends else {1: 3000, 2: 130, 3: 42, 4: 26, 5: 20, 6: 18}[n]
    if not ends and (least := _least_degree(problem)) > most - 8:
        return None
    of_x, of_y, tables = _jack(x, alpha), y and _jack(y, alpha), [[acb(1)] for _ in range(n)]

    def terms() -> Iterator[tuple[acb, arb]]:
        for m in range(most + 1):
            parts = []
            for kappa in _partitions(m, rows, int(min(m, width))):
                kappa += (0,) * (n - rows)
                part = of_x(kappa) * _hooks(alpha, ctx.prec, kappa)[y is not None]
                for table, length in zip(tables, kappa, strict=True):
                    part *= table[length]
                parts.append(part * of_y(kappa) if y else part)
            yield sum(parts), sum(abs(part).upper() for part in parts)
            for i, table in enumerate(tables[:rows]):
                shift = m - i * problem.k
                above = table[-1] * math.prod(a + shift for a in upper)
                table.append(above if above.is_zero() else above / math.prod(b + shift for b in lower))

    return sum(term for term, _ in terms()) if ends else _summed(terms(), least)


def _pfaffian(rows: list[list[acb]]) -> acb:
    found = acb(1)
    while rows:
        first, second, size = rows[0], rows[1], range(2, len(rows))
        found *= first[1]
        rows = [
            [rows[i][j] + (second[i] * first[j] - first[i] * second[j]) / first[1] for j in size]
            for i in size
        ]
    return found


def moments(problem: Problem) -> acb | None:
    """α = 2 and an upper parameter −m, for any n: a ratio of two Pfaffians of moments, of order 2m."""
    upper, lower, x, y, alpha, _ = problem
    if y or alpha != 2 or len(lower) != 1 or len(upper) > 2 or problem.width > 8:
        return None
    m, (c,) = int(problem.width), lower
    others = list(upper)
    others.remove(acb(-m))
    mu = [acb(1)]
    for j in range(4 * m + len(x)):
        mu.append(mu[-1] * (j + 2 - 2 * others[0] - 2 * m if others else -2) / (j + 4 - 2 * c - 4 * m))

    def pfaffian(h: list[acb]) -> acb:
        sums = [sum(v * mu[j + i] for i, v in enumerate(h)) for j in range(4 * m)]
        return _pfaffian([[(s - r) * sums[r + s - 1] for s in range(2 * m)] for r in range(2 * m)])

    return pfaffian(math.prod(acb_poly([1, -v]) for v in x).coeffs()) / pfaffian([acb(1)])


def real_pair(problem: Problem) -> acb | None:
    """n = 2 and α = 2: Muirhead's series of FLINT's scalar functions."""
    upper, lower, x, y, alpha, _ = problem
    if y or alpha != 2 or len(x) != 2 or len(lower) != 1 or len(upper) > 2 or ctx.prec > 600:
        return None
    (c,), s, p = lower, x[0] + x[1], x[0] * x[1]
    z, step = (s - p, p) if len(upper) == 2 else (s, -p if upper else p)
    # The series follows the principal branch only while the two factors of 1 − z do not wind round 0 together.
    if len(upper) == 2 and not (
        abs(sum((1 - v).arg() for v in x)) < 3 and abs(p / (1 + (1 - z).sqrt()) ** 2) < 0.7
    ):
        return None
    if not (c.real > 0.5 and min(map(abs, x)) < (1e5, 150, math.inf)[len(upper)]):
        return None

    # No dip: the terms are followed as if the factors that can nearly vanish were no smaller than 1.
    def terms() -> Iterator[tuple[acb, arb]]:
        factor, bound = acb(1), arb(1)
        for j in range(250):
            function = scalar([exact_sum(a, j) for a in upper], [exact_sum(c, 2 * j)], z)
            yield factor * function, (bound * abs(function)).upper()
            tops = [v + j for a in upper for v in (a, c - a)]
            rest = step / ((c - 0.5 + j) * (c + 2 * j) * (c + 2 * j + 1) * (j + 1))
            factor, bound = (
                factor * rest * math.prod(tops),
                bound * abs(rest) * math.prod(abs(v).max(1) for v in tops),
            )

    return _summed(terms(), 0)


def orbit_of_two(problem: Problem) -> acb | None:
    """0F0 of two arguments at n = 2 is a scalar 1F1."""
    upper, lower, x, y, _, _ = problem
    if upper or lower or not y or len(x) != 2:
        return None
    inner = scalar([acb(problem.k)], [acb(2 * problem.k)], (x[0] - x[1]) * (y[0] - y[1]))
    return (x[0] * y[1] + x[1] * y[0]).exp() * inner
