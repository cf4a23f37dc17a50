"""The recurrence for one series in exact numbers: its equations in any arithmetic, and the pacing of its kernel."""

import math
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from ..._numbers.arithmetic import Arithmetic
from ..._numbers.exact import modulus
from ..._numbers.limits import SLICE, Budget
from ..._series.forms import Form, with_lower_parameter
from ..._series.series import Series
from ..face import Effort, Request, Sum
from ..tally import DEGREE, NEVER, new_gauge, read_sum, read_terms
from . import lattice as lattices
from .kernel import WINDOW, Sizes, advance

_FEW_LEVELS = 8  # these stay in range with no divisors


def applies(series: Series) -> bool:
    return series.y is None and len(series.lower) == 1 and len(series.upper) <= 2


def dimensions(series: Series) -> tuple[tuple[int, ...], int]:
    """The most copies that a state takes of each group, and in all."""
    levels = len(series.shape)
    whole = (int(m) if m > 0 and m.denominator == 1 else levels for m in series.counts)
    return tuple(min(m, levels) for m in whole), levels


def _breaks_down(series: Series) -> bool:
    """Whether a divisor m + r(c − q) vanishes on the way, which it can where the function has no pole."""
    (c,) = series.lower
    last = NEVER if series.last is None else series.last
    shifts = ((r, r * (c - (r - 1) * series.k)) for r in range(1, len(series.shape) + 1))
    return not c.imag and any(r - last <= d.real <= 0 and d.real.denominator == 1 for r, d in shifts)


def digits_to_breakdown(series: Series) -> float:
    """How many it takes to tell a divisor m + r(c − q), with m > 0, from 0."""
    shifts = (r * (series.lower[0] - (r - 1) * series.k) for r in range(1, len(series.shape) + 1))
    gaps = (modulus(d - round(d.real)) for d in shifts if d.real < -0.5)
    return max((-math.log10(gap) for gap in gaps if gap), default=0.0)


def digits_of_grading(series: Series) -> float:
    """In a polynomial, powers of the largest eigenvalue arise and cancel, and take far smaller ones with them."""
    if not (series.is_polynomial and series.is_whole):
        return 0.0
    top, *rest = (math.log10(min(max(size, 1e-300), 1e300)) for size in series.moduli())
    gaps = [(top - log, width) for log, width in zip(rest, series.shape[1:], strict=True) if top - log > 12]
    pace = top + sum(math.log10(min(modulus(a), 1e300) + len(rest) * series.k + 1) for a in series.upper)
    return sum(min(gap, max(pace, 0)) * min(width, 10**9) for gap, width in gaps)


def stepped(form: Form, digits: float) -> tuple[Form, bool]:
    """The form with a lower parameter, moved off a breakdown by far less than shows; and whether it is unmoved."""
    series = with_lower_parameter(form.series)
    if not _breaks_down(series):
        return replace(form, series=series), True
    (c,) = series.lower
    offsets = (c - i * series.k for i in range(len(series.shape)))
    to_pole = min([Fraction(1), *(gap for z in offsets if (gap := abs(z.real - min(0, round(z.real)))))])
    return replace(form, series=replace(series, lower=(c + to_pole / 10 ** int(digits + 22),))), False


def effort_of(caps: tuple[int, ...], levels: int, p: int, degree: float = 0) -> Effort:
    states, edges = lattices.measure(caps, levels)
    steps = (degree + 1) * (edges * (1.2 + 0.3 * p) + 3 * states + 12)
    return Effort(steps, 2 * states + edges * (p == 2), 44 * edges)


def effort(series: Series, degree: float) -> Effort:
    return effort_of(*dimensions(series), len(series.upper), degree)


def sizes_of(lattice: lattices.Lattice, p: int, groups: int, kept: int) -> Sizes:
    return Sizes(p, groups, len(lattice.slot_group), lattice.levels, lattice.states, lattice.edge_count, kept)


class System:
    """The equations of one series and their state, in one arithmetic."""

    def __init__(self, series: Series, arithmetic: Arithmetic, units: int = 3) -> None:
        self.arithmetic = arithmetic
        self.lattice = lattice = lattices.build(*dimensions(series))
        self.edges = tuple(map(arithmetic.indices, lattice.edges))
        self.p, k, (c,) = len(series.upper), series.k, series.lower
        slots = list(zip(lattice.slot_group.tolist(), lattice.slot_taken.tolist(), strict=True))
        self.w = [
            math.prod((a - r * k for a in series.upper), start=Fraction(1)) for r in range(lattice.levels + 1)
        ]
        shift = [r * (c - (r - 1) * k) for r in range(lattice.levels + 1)]
        e = sum(series.upper) + 1 - c - k if self.p == 2 else Fraction(0)
        weighted_x = [series.x[g] * (series.counts[g] - taken) for g, taken in slots]
        self.is_positive = not series.is_complex and min(*series.x, *weighted_x, *self.w[:-1], *shift, e) >= 0
        self.lifts = np.zeros(lattice.levels + 1, int)
        if arithmetic.bounded and lattice.levels > _FEW_LEVELS:
            for r in range(1, lattice.levels):  # so that every level starts near level 1
                self.lifts[r] = math.frexp(modulus(self.w[r]) / max(modulus(c - r * k), 0.5))[1]
        self._fixed = [
            arithmetic.array(values)
            for values in (
                [series.x[g] for g, _ in slots],
                weighted_x,
                [t + 1 for _, t in slots],
                shift,
                [e, k, 1],
            )
        ]
        # A run that happened to be exact would vouch for a longer one that is not, so each gets an error of its own.
        is_measured = not self.is_positive and arithmetic.digits < math.inf
        nudge = 1 + Fraction(units, 10 ** math.ceil(arithmetic.digits)) if is_measured else 1
        self._w = arithmetic.array([w * nudge for w in self.w])
        self.state = tuple(
            map(arithmetic.zeros, (lattice.states, lattice.states, lattice.edge_count * (self.p == 2)))
        )

    def equations(self) -> tuple[Any, ...]:
        x, weighted_x, copies, shift, constants = self._fixed
        w, lift = self._w, self.arithmetic.array([1])
        if not self.arithmetic.bounded:
            return x, weighted_x, copies, w, shift, lift * len(w), constants
        w, lift = w.copy(), np.repeat(lift, len(w))
        scale_rows(w, -self.lifts)
        scale_rows(lift, self.lifts)
        return x, weighted_x, copies, w, shift, lift, constants

    def balance(self, by: Any, by_state: list[Any], by_edge: list[Any]) -> None:
        """Bring each level of `by` to the size of level 1, and rescale the other arrays to match."""
        if not self.arithmetic.bounded or self.lattice.levels <= _FEW_LEVELS:
            return
        level_start, down_start = self.lattice.edges[0], self.lattice.edges[4]
        peaks = np.maximum.reduceat(np.abs(by["number"]).max(axis=(1, 2, 3)), level_start[:-1])
        change = np.where(peaks > 0, np.frexp(peaks)[1] - np.frexp(peaks[1])[1], 0)
        change[0] = 0
        self.lifts[:-1] += np.diff(change)
        for array in [by, *by_state]:
            scale_rows(array, np.repeat(-change, np.diff(level_start)))
        for array in by_edge:
            if len(array):
                scale_rows(array, np.repeat(-change, np.diff(down_start[level_start])))


def scale_rows(array: np.ndarray, exponents: Any) -> None:
    with np.errstate(all="ignore"):
        array["number"] = np.ldexp(array["number"], np.asarray(exponents, np.intc).reshape(-1, 1, 1, 1))


def run(series: Series, system: System, request: Request, budget: Budget, kept: int) -> tuple[Sum, Any, Any]:
    """Sum the first `kept` states. Besides the result, return those sums and the gauge as they are stored."""
    arithmetic, lattice = system.arithmetic, system.lattice
    last = NEVER if series.last is None else min(series.last, NEVER)
    window = 1 if request.terms else WINDOW
    sums, block = arithmetic.zeros(kept), arithmetic.zeros(kept)
    gauge = new_gauge(series, arithmetic, request, window)
    recorded = last + 1 if request.terms else 0
    terms, exponents = arithmetic.zeros(recorded), arithmetic.sizes.zeros(recorded)
    sizes = sizes_of(lattice, system.p, len(series.x), kept)
    step_cost = effort(series, 0).steps * arithmetic.cost
    phi, _, g = system.state
    m = 0
    while m <= min(last, budget.degree) and budget.work > 0:
        stride = max(1, int(SLICE / step_cost))
        if lattice.levels > _FEW_LEVELS:  # levels drift apart like powers of the degree
            stride = min(stride, 1 + m * 100 // max(lattice.levels, 100))
        stop = min(m + stride, last + 1, int(min(budget.degree, NEVER)) + 1)
        running = (sums, block, gauge, terms, exponents)
        goes_on = arithmetic.run(
            advance,
            system.edges,
            system.equations(),
            system.state,
            running,
            sizes,
            request.terms,
            m,
            stop,
            last,
        )
        reached = stop if goes_on else int(arithmetic.sizes.read(gauge, DEGREE))
        budget.work -= (reached - m) * step_cost
        if not goes_on:
            break
        m = stop
        if last - m >= lattice.levels:
            system.balance(phi, [sums, block] if kept == lattice.states else [], [g])
    result = read_sum(series, arithmetic, request, window, sums[: 1 + len(series.x)], gauge)
    result.is_certain = system.is_positive
    if request.terms:
        result.terms = read_terms(arithmetic, terms, exponents, result.degree)
    return result, sums, gauge
