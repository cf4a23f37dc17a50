"""The subset recurrence and its Taylor steps, in any arithmetic. Symbols are those of docs/methods/recurrence.md.

Level r is stored divided by a power of two, so that many levels stay in range; ``lift[r]`` is the ratio of the
divisors of levels r + 1 and r.
"""

from typing import Any, NamedTuple

from ..._numbers.compile import generic
from ..._numbers.ops import anywhere, below, exponent_of, fma, larger, pow2, size, views, zero
from ..tally import BLOCK, SCALE, tally

WINDOW = 4
_LARGE_TRACE = 16


class Sizes(NamedTuple):
    p: int  # upper parameters
    groups: int  # distinct eigenvalues
    slots: int
    levels: int
    states: int
    edges: int
    kept: int  # states that are summed


@generic
def _rounded_once(copies: Any, x: Any, slots: Any, first: int, stop: int) -> Any:
    """The sum of a state's x_i. 1F1 grows as its exponential, so each rounding of it is an error in log F."""
    total = lost = zero(x)
    for edge in range(first, stop):
        more = fma(copies[slots[edge]], x[slots[edge]], total)
        added = more - total
        lost += (total - (more - added)) + fma(copies[slots[edge]], x[slots[edge]], -added)
        total = more
    return total + lost


@generic
def advance(
    edges: Any,
    equations: Any,
    state: Any,
    running: Any,
    sizes: Sizes,
    record: bool,
    first: int,
    stop: int,
    last: int,
) -> int:
    """Run degrees `first` to `stop` − 1 of a sum that ends at `last`. Return 0 if it has converged, else `stop`."""
    level_start, up_start, up_state, up_slot, down_start, down_state, down_slot = views(edges)
    x, weighted_x, copies, w, shift, lift, constants = views(equations)
    phi, held, g = views(state)  # `held` is what a state passes up in 2F1, and the sum of its x_i in 1F1
    sums, block, gauge, terms, exponents = views(running)
    p, e, k, start = sizes.p, constants[0], constants[1], constants[2]
    window = 1 if record else WINDOW
    for s in range(sizes.states if p == 1 and first == 0 else 0):
        for edge in range(down_start[s], down_start[s + 1]):
            held[s] = fma(copies[down_slot[edge]], x[down_slot[edge]], held[s])
        if anywhere(below(_LARGE_TRACE, size(held[s]))):
            held[s] = _rounded_once(copies, x, down_slot, down_start[s], down_start[s + 1])
    for m in range(first, stop):
        added = zero(gauge)
        for edge in range(up_start[1]):
            added += size(weighted_x[up_slot[edge]] * phi[up_state[edge]])
        # A state of level r reaches the sum r degrees later.
        top = min(sizes.levels, last - m)
        for r in range(top + 1):
            inverse = start if m + r == 0 else 1 / (m + shift[r])
            w_r, lift_r = w[r if p == 2 else max(r - 1, 0)], lift[r]
            for s in range(level_start[r], level_start[r + 1]):
                u = down = zero(phi)
                for edge in range(up_start[s], up_start[s + 1]):
                    u = fma(weighted_x[up_slot[edge]], phi[up_state[edge]], u)
                if p == 2:
                    old = e * phi[s]
                    for edge in range(down_start[s], down_start[s + 1]):
                        slot = down_slot[edge]
                        term = fma(x[slot], g[edge] + old, held[down_state[edge]])
                        g[edge] = term
                        down = fma(copies[slot], term, down)
                else:
                    for edge in range(down_start[s], down_start[s + 1]):
                        down = fma(copies[down_slot[edge]], phi[down_state[edge]], down)
                    down = fma(held[s], phi[s], w_r * down) if p == 1 else w_r * down
                total = fma(u, lift_r, down)
                if m + r == 0:
                    total += 1
                total *= inverse
                phi[s] = total
                if p == 2:
                    held[s] = fma(k, u, w_r * total)
        for s in range(int(m == 0), min(sizes.kept, level_start[top + 1])):
            block[s] += phi[s]
        if m == 0:
            continue
        gauge[BLOCK] += added / m
        if record:
            terms[m] = phi[0]
            exponents[m] = gauge[SCALE]
        if (last - m) % window == 0:
            drift = exponent_of(gauge[BLOCK])
            if not tally(sums, block, gauge, sizes.kept, gauge[SCALE], m, True):
                return 0
            if anywhere(below(200, size(drift))):
                gauge[SCALE] += drift
                factor = pow2(-drift)
                for s in range(sizes.states):
                    phi[s] *= factor
                for edge in range(sizes.edges if p == 2 else 0):
                    g[edge] *= factor
    return stop


@generic
def step(
    edges: Any, equations: Any, state: Any, limits: Any, t: Any, sizes: Sizes, count: int, most_terms: int
) -> int:
    """Carry the state from t[0] to t[count]. Return the number of Taylor terms, or −1 if they diverge."""
    level_start, up_start, up_state, up_slot, down_start, down_state, down_slot = views(edges)
    x, weighted_x, copies, w, shift, lift, constants = views(equations)
    total, phi, older, newer, older_u, passed, g, y, weighted_y, pole = views(state)
    peak, tolerance = views(limits)
    (times,) = views(t)
    p, levels, states = sizes.p, sizes.levels, sizes.states
    e, k = (constants[0], constants[1]) if p == 2 else (zero(phi) + p, zero(phi))
    terms = 0
    for j in range(count):
        h = (times[j + 1] - times[j]) / times[j]
        for slot in range(sizes.slots):
            y[slot] = x[slot] * times[j]
            weighted_y[slot] = weighted_x[slot] * times[j]
            pole[slot] = 1 / (1 - y[slot] * (p // 2))
        for s in range(states):
            phi[s] = total[s]
            peak[s] = size(total[s])
            older[s] = 0
            older_u[s] = 0
        for edge in range(sizes.edges):
            g[edge] = 0
        m, quiet = 0, zero(peak)  # the terms in a row that were negligible; after two, a lane stands still
        while anywhere(below(quiet, 1)):
            if m > most_terms:
                return -1
            factor, feedback = h / (m + 1) * below(quiet, 1), h * (p // 2)
            for r in range(levels + 1):
                for s in range(level_start[r], level_start[r + 1]):
                    u = zero(phi)
                    for edge in range(up_start[s], up_start[s + 1]):
                        u = fma(weighted_y[up_slot[edge]], phi[up_state[edge]], u)
                    t_u = fma(h, older_u[s], u)
                    t_phi = e * fma(h, older[s], phi[s])
                    older_u[s] = u
                    passed[s] = fma(k, t_u, w[r] * phi[s])
                    slope = lift[r] * t_u - (m + shift[r]) * phi[s]
                    for edge in range(down_start[s], down_start[s + 1]):
                        slot = down_slot[edge]
                        g[edge] = (
                            fma(y[slot], fma(feedback, g[edge], t_phi), passed[down_state[edge]]) * pole[slot]
                        )
                        slope = fma(copies[slot], g[edge], slope)
                    newer[s] = slope * factor
            m += 1
            quiet = quiet + 1
            for s in range(states):
                older[s] = phi[s]
                phi[s] = newer[s]
                total[s] += phi[s]
                term = size(phi[s])
                peak[s] = larger(peak[s], term)
                room = peak[s] * tolerance[0]
                quiet = quiet * (1 - below(room, term) * (1 - below(term, room)))  # NaN is quiet
        terms += m
    return terms
