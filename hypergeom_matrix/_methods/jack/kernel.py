"""Jack recursion in any arithmetic. Symbols are those of docs/methods/jack.md; rows count from 0.

In the normalisation R used here, the branching coefficient of a horizontal strip κ/μ is a product of one
factor ω_j(μ_j) for each row, so no table of coefficients is needed. The variables rise in modulus, and the
polynomial in the first v is stored divided by x_{v+1}^|κ|, so that a strip costs one multiply-add.
"""

from typing import Any, NamedTuple

from ..._numbers.compile import generic
from ..._numbers.ops import anywhere, below, exponent_of, fma, larger, pow2, size, views, where, zero
from ..tally import BLOCK, SCALE, tally

ONE_ARGUMENT, TWO_ARGUMENTS, IDENTITY = 1, 2, 0


class Sizes(NamedTuple):
    """Kernels take it as a plain tuple, which numba reads sooner."""

    arguments: int
    n: int
    rows: int
    stride: int  # the highest degree that the tables reach, plus 1
    partitions: int = 0
    p: int = 0
    q: int = 0
    is_listed: int = 0  # whether the strips were listed beforehand
    window: int = 0
    last: int = 0
    record: int = 0


@generic
def fill_tables(tables: Any, constants: Any, variables: Any, sizes: Any) -> None:
    """Tabulate what depends on a row distance r and a column distance d, and the powers of the variables."""
    s, inverse_s, running_s, pair = views(tables)
    x, powers, products = views(variables)
    size_of = Sizes(*sizes)
    arguments, n, rows, stride = size_of.arguments, size_of.n, size_of.rows, size_of.stride
    k = views(constants)[0][0]
    for r in range(rows):
        for d in range(stride):
            at = r * stride + d
            if d > 0 and arguments != IDENTITY:
                s[at] = (k * (r + 1) + (d - 1)) / (k * r + d)
                inverse_s[at] = 1 / s[at]
                running_s[at] = s[at] * running_s[at - stride] if r > 0 else s[at]
            if r > 0:
                pair[at] = (k * (r - 1) + (d + 1)) / (k * (r + 1) + d)
                at_identity = (k * r + d) / (k * r + (d + 1))
                if arguments == IDENTITY:
                    pair[at] *= at_identity
                elif arguments == TWO_ARGUMENTS:
                    pair[at] /= at_identity
    for v in range(arguments * n):
        ratio = zero(x) + 1 if v % n == n - 1 else x[v] / (x[v + 1] + below(size(x[v + 1]), 0))
        powers[v * stride] = 1
        for d in range(1, stride):
            powers[v * stride + d] = powers[v * stride + d - 1] * ratio
        if v % n < rows:  # x_0 ⋯ x_v, in the same units
            products[v] = products[v - 1] * powers[v * stride + v % n + 1] if v % n else ratio


@generic
def _next_partition(kappa: Any, shape: Any, rows: int, m: int, length: int) -> int:
    """Step to the next partition of m, or with `length` 0 to the first. Return its length, or 0 at the end."""
    j, rest = length - 1, 0 if length else m
    while j >= 0 or length == 0:
        longest = m
        if length:
            rest += kappa[j]
            longest = kappa[j] - 1
        i, left = max(j, 0), rest
        while i < rows and left > 0 and longest > 0:
            longest = min(longest, shape[i], left)
            kappa[i] = longest
            left -= longest
            i += 1
        if left == 0:
            kappa[i] = 0
            return i
        if length == 0:
            break
        j -= 1
    return 0


@generic
def _rank(ranking: Any, kappa: Any, rows: int, stride: int, length: int, first: int) -> int:
    """The number of κ less one cell in each of the rows from `first` on."""
    base, offset, fewer, row_start = ranking
    cells, rank = 0, 0
    for j in range(length - 1, 0, -1):
        v = kappa[j] - int(j >= first)
        cells += v
        if j < rows - 1:
            rank += fewer[row_start[j] + v * stride + cells]
    return base[rank + offset[cells]] + kappa[0] - int(first == 0)


@generic
def _list_strips(ranking: Any, tables: Any, strips: Any, kappa: Any, sizes: Any, at: int, to: int) -> None:
    """List the tails of the μ for which κ/μ is a horizontal strip.

    `ranks` gets, from `at` on, their count and then the number of each one's μ with μ_0 = κ_0. `weights` gets,
    from `to` on, the values of ω_0 and then each tail's product of the other ω_j.
    """
    base, offset, fewer, row_start = ranking
    s, inverse_s, running_s, _ = tables
    ranks, weights, cells, omega = strips
    rows, stride, length = sizes
    first, first_weight = at + 1, to + kappa[0] - kappa[1] + 1
    ranks[first], cells[0], weights[first_weight], omega[0] = 0, 0, 1, 1
    count = 1
    for j in range(length - 1, -1, -1):
        gap = kappa[j] - kappa[j + 1]
        for d in range(gap):
            v = kappa[j] - d
            factor = s[d + 1]
            for i in range(j):
                factor *= s[(j - i) * stride + kappa[i] - v + 1]
            if j < length - 1:
                factor *= running_s[(length - 2 - j) * stride + v]
            for i in range(j + 1, length):
                factor *= inverse_s[(i - 1 - j) * stride + v - kappa[i]]
            omega[d + 1] = omega[d] * factor
        if j == 0:
            break
        for d in range(gap, -1, -1):  # the copy with d = 0 overwrites the list, so it comes last
            v, factor, copy = kappa[j] - d, omega[d], d * count
            row = row_start[j] + v * stride
            for i in range(count):
                total = cells[i] + v
                ranks[first + copy + i] = ranks[first + i] + fewer[row + total] if j < rows - 1 else 0
                cells[copy + i] = total
                weights[first_weight + copy + i] = weights[first_weight + i] * factor
        count *= gap + 1
    for d in range(first_weight - to):
        weights[to + d] = omega[d]
    for i in range(count):
        ranks[first + i] = base[ranks[first + i] + offset[cells[i]]] + kappa[0]
    ranks[at] = count


def list_all_strips(index: Any, tables: Any, lists: Any, sizes: Any) -> tuple[int, int]:
    """The lists of all partitions, in the order in which `advance` reads them. Return their two lengths."""
    base, offset, fewer, row_start, shape, kappa = views(index)
    strips, tabulated = views(lists), views(tables)
    size_of = Sizes(*sizes)
    n, rows, stride = size_of.n, size_of.rows, size_of.stride
    at, to = 0, 0
    for m in range(1, stride):
        length = _next_partition(kappa, shape, rows, m, 0)
        while length:
            if length < n:
                _list_strips(
                    (base, offset, fewer, row_start), tabulated, strips, kappa, (rows, stride, length), at, to
                )
                at, to = at + 1 + strips[0][at], to + kappa[0] - kappa[1] + 1 + strips[0][at]
            length = _next_partition(kappa, shape, rows, m, length)
    return at, to


@generic
def _branch(jack: Any, column: int, strips: Any, at: int, to: int, gap: int) -> Any:
    """The sum over one list of strips. Four sums run side by side, since each must wait for its last addition."""
    ranks, weights, _, _ = strips
    count, tails = ranks[at], to + gap + 1
    total, d = zero(jack), 0
    while d + 3 <= gap:
        first = second = third = fourth = zero(jack)
        for tail in range(count):
            mu, weight = column + ranks[at + 1 + tail] - d, weights[tails + tail]
            first, second = fma(weight, jack[mu], first), fma(weight, jack[mu - 1], second)
            third, fourth = fma(weight, jack[mu - 2], third), fma(weight, jack[mu - 3], fourth)
        total += fma(weights[to + d], first, weights[to + d + 1] * second)
        total += fma(weights[to + d + 2], third, weights[to + d + 3] * fourth)
        d += 4
    if d < gap:
        first = second = zero(jack)
        for tail in range(count):
            mu, weight = column + ranks[at + 1 + tail] - d, weights[tails + tail]
            first, second = fma(weight, jack[mu], first), fma(weight, jack[mu - 1], second)
        total += fma(weights[to + d], first, weights[to + d + 1] * second)
        d += 2
    if d == gap:
        first = zero(jack)
        for tail in range(count):
            first = fma(weights[tails + tail], jack[column + ranks[at + 1 + tail] - d], first)
        total = fma(weights[to + d], first, total)
    return total


@generic
def advance(
    index: Any,
    tables: Any,
    parameters: Any,
    variables: Any,
    store: Any,
    running: Any,
    sizes: Any,
    allowed: float,
) -> float:
    """Add partitions to the sum until the work `allowed` is spent, or the tables end. Return the work done.

    The cursor holds the degree, the length of the last partition done, whether the sum goes on, and the two
    places reached in the lists of strips, if those were made beforehand.
    """
    base, offset, fewer, row_start, shape, kappa, cursor = views(index)
    ranking = (base, offset, fewer, row_start)
    tabulated = views(tables)
    running_s, pair = tabulated[2], tabulated[3]
    constants, whole, fraction = views(parameters)
    _, powers, products = views(variables)
    jack, coefficient, exponent, scalars = views(store[:4])
    sums, block, gauge, terms, exponents, radius = views(running)
    arguments, n, rows, stride, partitions, p, q, is_listed, window, last, record = Sizes(*sizes)
    k, nk = constants[0], constants[1]
    strips = views(store[4:])
    m, length, at, to = cursor[0], cursor[1], cursor[3], cursor[4]
    work = 0.0
    while m < stride and work < allowed:
        is_first = length == 0
        length = _next_partition(kappa, shape, rows, m, length)
        if length == 0:
            # The polynomials are in units of radius[0]^m; radius[1] holds its power, less 2^gauge[SCALE].
            power = radius[1] * radius[0]
            drift = exponent_of(size(power))
            radius[1] = power * pow2(-drift)
            gauge[SCALE] += drift
            block[0] *= radius[1]
            gauge[BLOCK] *= size(radius[1])
            if record:
                terms[m] = block[0]
                exponents[m] = gauge[SCALE] + scalars[0]
            goes_on = tally(sums, block, gauge, 1, gauge[SCALE] + scalars[0], m, (last - m) % window == 0)
            m += 1
            if m > last or not goes_on:
                cursor[2] = 0
                break
            continue

        # The coefficient comes from that of κ less the last cell of its last row, (i, j).
        i = length - 1
        j = kappa[i] - 1
        here = _rank(ranking, kappa, rows, stride, length, length)
        parent = _rank(ranking, kappa, rows, stride, length, i)
        above, under = coefficient[parent], zero(coefficient) + (k + j)
        for a in range(i * (p + q), i * (p + q) + p):
            above *= (whole[a] + j) + fraction[a]
        for b in range(i * (p + q) + p, (i + 1) * (p + q)):
            under *= (whole[b] + j) + fraction[b]
        if arguments == IDENTITY:
            above, under = above * (nk - k * i + j), under * (j + 1)
        elif arguments == TWO_ARGUMENTS:
            above, under = above * (j + 1), under * (nk - k * i + j)
        for r in range(i):
            above *= pair[(i - r) * stride + kappa[r] - kappa[i]]
        above /= under
        drift_here = exponent_of(size(above))
        coefficient[here] = above * pow2(-drift_here)
        # With parameters by row a lane's coefficient may be 0, and must not set the unit of the others.
        exponent[here] = where(size(above), exponent[parent] + drift_here, -1e15)
        work += 25 + 5 * length

        value = zero(jack) + 1
        if arguments != IDENTITY:
            count, gap = 0, kappa[0] - kappa[1]
            if length < n:
                if not is_listed:
                    _list_strips(ranking, tabulated, strips, kappa, (rows, stride, length), 0, 0)
                count = strips[0][at]
                work += kappa[0] * length + count * (4 + (gap + 1) * arguments * (n - length) / 2)
            # With as many variables as rows, a column of cells comes out as a factor.
            full = running_s[kappa[i]]
            for r in range(i):
                full *= running_s[(i - r) * stride + kappa[r]]
            smaller = _rank(ranking, kappa, rows, stride, length, 0)
            for first in range(0, arguments * n, n):
                total = jack[(first + i) * partitions + smaller] * (products[first + i] * full)
                jack[(first + i) * partitions + here] = total
                for v in range(first + length, first + n):
                    total = _branch(jack, (v - 1) * partitions, strips, at, to, gap) * powers[v * stride + m]
                    jack[v * partitions + here] = total
                value *= total
            if is_listed and count:
                at, to = at + 1 + count, to + gap + 1 + count

        # scalars[0] is the largest exponent of this degree so far, and the unit of the block.
        unit = exponent[here] if is_first else larger(scalars[0], exponent[here])
        if anywhere(below(1, unit - scalars[0])):
            block[0] *= pow2(scalars[0] - unit)
            gauge[BLOCK] *= pow2(scalars[0] - unit)
        scalars[0] = unit
        scaled = coefficient[here] * pow2(exponent[here] - unit)
        block[0] = fma(scaled, value, block[0])
        # scalars[1] stands for what a polynomial may have lost to underflow.
        gauge[BLOCK] = fma(size(scaled), size(value) + scalars[1], gauge[BLOCK])
    cursor[0], cursor[1], cursor[3], cursor[4] = m, length, at, to
    return work
