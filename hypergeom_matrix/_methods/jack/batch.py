"""Drives Jack recursion on a batch, one argument in each vector lane.

Where the eigenvalues have both signs, a run on their moduli bounds what the polynomials can lose to rounding.
"""

import functools
import math
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from ..._numbers.arithmetic import compiled
from ..._numbers.limits import Budget, current
from ..._series import growth
from ..._series.series import Series, exact_series
from .. import lanes, rows, tally
from ..task import Extent, Task
from . import batch_kernel as jack_batch
from . import single as jack
from .kernel import IDENTITY, ONE_ARGUMENT, TWO_ARGUMENTS

WIDTH = 32
_NARROW = 8
MOST_VARIABLES = 200
_FORECAST_WORK = 3e5  # no cheaper rival is worth a forecast of the degree


@functools.lru_cache(64)
def _series(upper: Any, lower: Any, alpha: float, n: int, degree: int | None) -> Series:
    return exact_series(upper, lower, alpha, [1], [n], None, degree)


def arguments_of(task: Task) -> int:
    return TWO_ARGUMENTS if task.y is not None else IDENTITY if len(task.counts) == 1 else ONE_ARGUMENT


def forecast(task: Task, extent: Extent, moduli: np.ndarray) -> tuple[float, float, float, float]:
    """The degree for an argument with these moduli, then its work, numbers held and bytes of tables."""
    series = _series(task.upper, task.lower, task.alpha, sum(task.counts), task.degree)
    degree: float | None = extent.last
    if degree is None:
        digits = 1.3 - math.log10(task.rtol)
        degree = growth.degree_for(
            replace(series, x=tuple(map(Fraction, moduli)), counts=(1,) * len(moduli)), digits
        )[0]
    return degree, *jack.cost_of(series.shape, series.n, arguments_of(task), degree)


def cost(task: Task, rival: float) -> float:
    """For the median row. With no rival, any will do."""
    extent = task.extent
    if extent is None or sum(task.counts) > MOST_VARIABLES or rival < _FORECAST_WORK:
        return math.inf
    if extent.last is not None:
        return forecast(task, extent, task.x)[1]
    if rival == math.inf:
        return _FORECAST_WORK
    moduli = np.sort(np.repeat(np.abs(task.x), task.counts, axis=1), axis=1)[:, ::-1]
    moduli = moduli if task.y is None else moduli * np.sort(np.abs(task.y), axis=1)[:, ::-1]
    typical = moduli[np.argsort(moduli.sum(axis=1))[len(moduli) // 2]]
    if not typical[0] < (1 if len(task.upper) > len(task.lower) else 1e100):
        return math.inf
    return forecast(task, extent, typical)[1] * (3 if task.x.min() < 0 else 1)


def solve(task: Task) -> None:
    n, extent = sum(task.counts), task.extent
    assert extent is not None
    x = task.x if n == len(task.counts) else np.repeat(task.x, task.counts, axis=1)
    arguments = [by_modulus(x)] if task.y is None else [by_modulus(x), by_modulus(task.y)]
    with np.errstate(all="ignore"):
        moduli = np.abs(arguments[0] if task.y is None else arguments[0] * arguments[1])[:, ::-1].copy()
        is_mixed = np.zeros(len(x), bool)
        for v in arguments:
            is_mixed |= (v * np.sign(v[:, -1:])).min(axis=1) < 0
        excess = len(task.upper) - len(task.lower) if extent.last is None else 0
        is_sound = (moduli[:, 0] > 1e-100) & (
            moduli[:, 0] < (1e100 if excess < 1 else 1 if excess == 1 else 0)
        )
        order = np.argsort(moduli.sum(axis=1))
    for words, wanted in ((1, rows.PENDING), (2, rows.NEEDS_DIGITS)):
        chosen = order[(is_sound & (task.out[:, rows.STATUS] == wanted))[order]]
        for mixed in (False, True) if len(chosen) else ():
            if len(alike := chosen[is_mixed[chosen] == mixed]):
                _Runner(task, extent, arguments, moduli, words, mixed).run_all(alike)


class _Runner:
    """Runs rows of one kind, a vector at a time."""

    def __init__(
        self,
        task: Task,
        extent: Extent,
        arguments: list[np.ndarray],
        moduli: np.ndarray,
        words: int,
        is_mixed: bool,
    ) -> None:
        self.task, self.extent, self.arguments, self.moduli = (
            task,
            extent,
            arguments,
            moduli,
        )
        self.words, self.is_mixed = words, is_mixed
        self.series = _series(task.upper, task.lower, task.alpha, sum(task.counts), task.degree)
        self.kind = arguments_of(task)
        self.unit = compiled(words).unit

    def run_all(self, chosen: np.ndarray) -> None:
        """`chosen` rises in cost, so bisection finds the rows that the limits allow."""
        allowed = current.get()
        degree, work, held, tables = forecast(self.task, self.extent, self.moduli[chosen[-1]])
        work *= compiled(self.words).cost * (1 + self.is_mixed)
        width = 1 if len(chosen) == 1 else WIDTH if len(chosen) > 2 * _NARROW and self.words == 1 else _NARROW
        while width > 1 and 2 * held * 8 * self.words * width + tables > allowed.memory:
            width = _NARROW if width > _NARROW else 1
        fits = degree <= allowed.degree and held * 8 * self.words + tables <= allowed.memory
        if fits and work <= min(allowed.work, self.task.work):
            arithmetic = compiled(self.words, False, width)
            recursion = jack.Recursion(self.series, self.kind, arithmetic, self.extent.last)
            for start in range(0, len(chosen), width):
                self._run_vector(recursion, chosen[start : start + width], degree)
        elif len(chosen) > 1 and self.extent.last is None:
            for half in np.array_split(chosen, 2):
                self.run_all(half)

    def _run_vector(self, recursion: jack.Recursion, chosen: np.ndarray, degree: float) -> None:
        task, extent, arithmetic, count = self.task, self.extent, recursion.arithmetic, len(chosen)
        window, moduli = 1 + self.is_mixed, self.moduli[chosen]
        rises = np.empty(count)
        sizes = len(task.upper), len(task.lower), count, self.series.n
        jack_batch.last_rises(
            (np.array(task.upper), np.array(task.lower), moduli, rises), sizes, 1 / self.task.alpha, 1e7
        )
        notes = arithmetic.sizes.zeros(lanes.NOTES)
        table = first_words(notes)[:, :count]
        table[lanes.RISE] = rises if extent.last is not None else np.maximum(rises, 2 * window)
        is_bounded = len(task.upper) > len(task.lower) and not extent.ends
        table[lanes.TAIL_FALL] = 1 - np.minimum(moduli[:, 0], 1) ** window if is_bounded else 1

        values = [argument[chosen] for argument in self.arguments]
        if self.is_mixed:
            self._sum(recursion, [np.abs(v) for v in values], notes, window, degree)
            bound = table[: tally.SLOTS].copy()
        sums = self._sum(recursion, values, notes, window, degree)
        if self.is_mixed:
            with np.errstate(all="ignore"):
                for slot in (tally.MAGNITUDE, tally.MOMENT):
                    table[slot] = np.maximum(
                        table[slot], bound[slot] * np.exp2(bound[tally.EXPONENT] - table[tally.EXPONENT])
                    )
        if extent.last is not None:  # a sum that the limits cut short is no answer
            table[tally.MAGNITUDE, table[tally.DEGREE] < extent.last] = math.nan
        table[lanes.FIRST_RUN : lanes.FIRST_RUN + tally.SLOTS] = table[: tally.SLOTS]
        unit = self.unit * jack.roundings_per_cell(len(task.upper) + len(task.lower))
        rules = lanes.Rules(task.rtol, unit, extent.rows, task.degree is not None, extent.ends, task.mark)
        out = task.out[chosen]
        arithmetic.run(jack_batch.write_rows, (out, notes, sums), count, rules)
        task.out[chosen] = out

    def _sum(
        self, recursion: jack.Recursion, values: list[np.ndarray], notes: Any, window: int, degree: float
    ) -> Any:
        arithmetic, count = recursion.arithmetic, len(values[0])
        variables, radius = load(arithmetic, self.kind, values)
        first_words(notes)[: tally.SLOTS] = 0
        gauge = first_words(notes)[:, :count]
        gauge[tally.ACTIVE], gauge[tally.FALL] = 1, gauge[lanes.TAIL_FALL]
        gauge[tally.FLOOR] = gauge[lanes.RISE] if self.extent.last is None else tally.NEVER
        gauge[tally.TOLERANCE], gauge[tally.NOISE] = min(self.task.rtol / 20, 1e-6), self.unit / 100
        sums, unrecorded = arithmetic.zeros(1), arithmetic.zeros(0)
        running = (sums, arithmetic.zeros(1), notes, unrecorded, arithmetic.sizes.zeros(0), radius)
        budget = Budget()
        budget.work *= arithmetic.cost / arithmetic.scalar.cost
        recursion.run(variables, running, window, degree, budget)
        return sums


def load(arithmetic: Any, kind: int, values: list[np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
    """Rows that rise in modulus, of one or two arguments, in lanes; and the product of their last entries."""
    count, n = values[0].shape
    variables, radius = arithmetic.zeros(kind * n), arithmetic.ones(2)
    for i, v in enumerate(values[:kind]):
        first_words(variables)[i * n : (i + 1) * n, :count] = v.T
    high = values[0][:, -1]
    if kind == TWO_ARGUMENTS:
        high, low = (
            _product(high, values[1][:, -1]) if arithmetic.words == 2 else (high * values[1][:, -1], 0.0)
        )
        radius["number"][0, 0, 1:, :count] = low
    first_words(radius)[0, :count] = high
    return variables, radius


def _product(a: np.ndarray, b: np.ndarray) -> tuple[np.ndarray, Any]:
    """Products as double-doubles."""
    rests = [
        float(Fraction(u) * Fraction(v) - Fraction(u * v))
        for u, v in zip(a.tolist(), b.tolist(), strict=True)
    ]
    return a * b, rests


def by_modulus(values: np.ndarray) -> np.ndarray:
    if values.min() >= 0:
        return np.sort(values, axis=1)
    return np.take_along_axis(values, np.argsort(np.abs(values), axis=1), axis=1)


def first_words(array: np.ndarray) -> np.ndarray:
    """A view of real numbers' leading words, by element and lane."""
    return array["number"][:, 0, 0]
