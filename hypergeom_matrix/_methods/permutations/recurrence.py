"""The series of 0F0(X, Y), with one number for each table, in any arithmetic. See docs/methods/permutations.md."""

import math
from fractions import Fraction
from typing import Any

from ..._numbers.arithmetic import Arithmetic
from ..._numbers.compile import generic
from ..._numbers.exact import Complex, Exact, context, modulus, to_mp
from ..._numbers.limits import SLICE, Budget
from ..._numbers.ops import fma, views, zero
from ..face import Effort, Sum, unit_of
from . import tables


@generic
def advance(edges: Any, equations: Any, state: Any, sizes: Any, first: int, stop: int) -> None:
    """Add degrees `first` to `stop` − 1 to the totals, and take the means of those."""
    neighbors, swaps = views(edges)
    products, rates, shifts, scales, weights = views(equations)
    e, residual, z, totals, means = views(state)
    states, width, roots, kept = sizes
    for m in range(first, stop):
        scale = scales[m - first]
        for s in range(states):
            residual[s] = products[s] * e[s] * scale
            e[s] = 0
        # Each step of Richardson's iteration removes one eigenvalue of the swaps from the residual.
        for j in range(roots):
            shift, inverse = shifts[j], 1 / (m + shifts[j])
            for s in range(states):
                z[s] = residual[s] * inverse
                e[s] += z[s]
            for s in range(states if j + 1 < roots else 0):
                own = z[s]
                total = shift * own
                for edge in range(s * width, (s + 1) * width):
                    total = fma(rates[swaps[edge]], z[neighbors[edge]] - own, total)
                residual[s] = total
        for s in range(states):
            totals[s] = fma(totals[s], scale, e[s])
    for i in range(kept):
        total = zero(means)
        for s in range(states):
            total = fma(weights[i * states + s], totals[s], total)
        means[i] = total


def effort(matching: tables.Matching, radius: float, digits: float) -> Effort:
    """`radius` bounds the products after their shift."""
    states, width = tables.measure(matching.rows, matching.columns)
    n, height = sum(matching.rows), min(len(matching.rows), len(matching.columns))
    roots = min(states, n * (n - 1) // 2 + 1, math.comb(n + height, n) // math.factorial(height))
    degree = radius + math.sqrt(5 * digits * radius) + digits
    return Effort(degree * states * roots * (width + 3), states * (7 + len(matching.x)), 60 * states * width)


def _center(products: list[Exact]) -> Exact:
    """A shift that leaves real products positive, and complex ones small."""
    real, imag = ([getattr(value, part) for value in products] for part in ("real", "imag"))
    return Complex((min(real) + max(real)) / 2, (min(imag) + max(imag)) / 2) if any(imag) else min(real)


def evaluate(
    matching: tables.Matching, k: Fraction, arithmetic: Arithmetic, gradient: bool, budget: Budget
) -> Sum:
    """No number of degree m exceeds radius^m / m!, which gives both the scale and a proved bound on the tail."""
    ctx, found = context(), tables.build(matching.rows, matching.columns)
    products, roots = matching.products(), tables.eigenvalues(matching.rows, matching.columns)
    center, (states, width) = _center(products), found.neighbors.shape
    products = [value - center for value in products]
    radius, orderings = max(map(modulus, products)) * (1 + 1e-12) + 1e-300, found.ways.sum()
    weights = [Fraction(ways, orderings) for ways in found.ways]
    for a, count in enumerate(matching.rows if gradient else ()):  # ∂F/∂x is the mean of the y that x meets
        met = found.cells[:, a].astype(object) @ list(matching.y)
        weights += [weights[s] * y / count for s, y in enumerate(met)]
    kept, rates = len(weights) // states, [k * count for count in range(found.swaps.max() + 1)]
    products, rates, shifts, weights = map(
        arithmetic.array, (products, rates, [k * r for r in roots], weights)
    )
    edges = arithmetic.indices(found.neighbors.ravel()), arithmetic.indices(found.swaps.ravel())
    means, work = arithmetic.zeros(kept), states * len(roots) * (width + 3) * arithmetic.cost
    state = (
        arithmetic.ones(states),
        arithmetic.zeros(states),
        arithmetic.zeros(states),
        arithmetic.ones(states),
        means,
    )

    def log_bound(m: float) -> float:
        return m * math.log(radius) - math.lgamma(m + 1)

    def exponent(m: int) -> int:
        return round(log_bound(min(m, int(radius))) / math.log(2))

    m, stride = 0, 1 + int(min(SLICE / work, 10 + 2 * math.sqrt(radius)))
    while m + stride <= budget.degree and budget.work > 0:
        scales = arithmetic.array(
            [Fraction(2) ** (exponent(j) - exponent(j + 1)) for j in range(m, m + stride)]
        )
        sizes = states, width, len(roots), kept
        arithmetic.run(
            advance, edges, (products, rates, shifts, scales, weights), state, sizes, m + 1, m + stride + 1
        )
        m, budget.work = m + stride, budget.work - stride * work
        value, *slopes = (arithmetic.read(means, i) for i in range(kept))
        if not (1e-250 * arithmetic.bounded <= abs(value) < ctx.inf):
            break
        tail = ctx.ldexp(ctx.exp(log_bound(m + 1)), -exponent(m)) * (m + 2) / (m + 2 - radius)
        if m > radius and tail <= unit_of(arithmetic) * abs(value):
            with ctx.extraprec(int(math.log2(2 + modulus(center)))):
                factor = ctx.ldexp(1, exponent(m)) * ctx.exp(to_mp(center))
            size = max(1, abs(value)) if center.imag or isinstance(value, ctx.mpc) else abs(value)
            rounding = unit_of(arithmetic) * m * size * abs(factor)
            return Sum(
                value * factor, rounding, tail * abs(factor), m, gradient=[slope * factor for slope in slopes]
            )
    return Sum(ctx.nan)
