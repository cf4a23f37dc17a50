"""Runs the kernels over one leg, in any arithmetic, and reads the logarithms of its ratios."""

import cmath
import math
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

import numpy as np

from ..._numbers.arithmetic import Arithmetic
from ..._numbers.exact import Exact, Long, context, to_complex
from ..._numbers.limits import SLICE, Budget
from . import inputs, kernel
from .leg import Leg, steps_a_row


class Elimination:
    def __init__(
        self, leg: Leg, x: list[Exact], counts: list[int], rows: int, arithmetic: Arithmetic
    ) -> None:
        self.leg, self.x, self.counts, self.rows, self.arithmetic = leg, x, counts, rows, arithmetic
        self.ratio = arithmetic.ones(len(leg.nodes) + 1)
        self.exponent = arithmetic.sizes.zeros(len(leg.nodes) + 1)
        self.last = arithmetic.zeros(sum(counts))

    def run(self, s: Fraction, weights: list[list[Long]], gradient: Any, budget: Budget) -> bool:
        """Whether it got to the end. J has the scale s. With `weights`, it adds to the gradient."""
        for work in self._slices(s, weights, gradient):
            budget.work -= work
            if budget.work == -math.inf:
                return False
        return True

    def _slices(self, s: Fraction, weights: list[list[Long]], gradient: Any) -> Iterator[float]:
        leg, x, rows, arithmetic = self.leg, self.x, self.rows, self.arithmetic
        groups, n, pad = len(x), len(self.last), inputs.pad(len(self.last))
        jacobi = (
            arithmetic.array([v / s for v in x]),
            *inputs.jacobi_matrix(leg, n, rows, arithmetic, s),
            arithmetic.zeros(rows * groups),
        )
        ratios = self.ratio, self.exponent, arithmetic.indices(leg.slots())
        steps = arithmetic.indices(np.repeat(np.arange(groups), self.counts)), self.last
        slope = len(leg.start.upper) // 2
        state = (
            inputs.constants(leg, n, arithmetic, s),
            arithmetic.array([(slope * v - 1) * (s * m / 2) for v, m in zip(x, self.counts, strict=True)]),
            arithmetic.zeros(groups * (groups + 1) // 2),
            arithmetic.ones(groups),
            *(arithmetic.zeros(groups) for _ in range(kernel.VECTORS - 1)),
        )
        slopes = arithmetic.array(inputs.by_slot(weights)), gradient
        sizes = n, pad, rows, leg.pairs, leg.nodes[-1] - 1
        for first, stop, work in _cut(n, steps_a_row(0, 1) * rows * arithmetic.cost):
            arithmetic.run(kernel.christoffel, jacobi, ratios, steps, sizes, first, stop)
            yield work
        for first, stop, _ in _cut(rows, steps_a_row(0, groups) * arithmetic.cost):
            arithmetic.run(kernel.forward, jacobi, groups, pad, first, stop)
            yield 0
        sizes = groups, pad, leg.pairs, len(weights), leg.target
        for first, stop, work in _cut(rows // 2, 2 * steps_a_row(groups, 0) * arithmetic.cost)[::-1]:
            arithmetic.run(kernel.eliminate, jacobi, ratios, state, slopes, sizes, first, stop)
            yield work

    def logarithms(self) -> tuple[list[Long], bool]:
        """Those of the slots, on the branch that is continuous from the far end, and whether that is clear."""
        ctx, leg, arithmetic = context(), self.leg, self.arithmetic
        logs = []
        for i in range(len(self.ratio)):
            ratio, exponent = arithmetic.read(self.ratio, i), arithmetic.sizes.read(self.exponent, i)
            logs.append(ctx.log(ratio * ctx.ldexp(1, int(exponent))) if ctx.isfinite(exponent) else ctx.nan)
        if len(leg.nodes) == 1 or not all(map(ctx.isfinite, logs)):
            return logs, True
        x = np.repeat([to_complex(v) for v in self.x], self.counts)
        if leg.at is None:  # log F is about tr X / z
            z = to_complex(leg.start.c) + 2.0 * np.array(leg.nodes)
            widths = [0, *(2 * np.diff(leg.nodes) / (z[1:] * z[:-1]))]
            slope, is_clear = x.sum(), True
        else:  # the ratio is about the product of the steps' pivots, which tend to known limits
            limits = 2 * np.log((1 + np.sqrt(1 - x * (len(leg.start.upper) // 2))) / 2)
            pivots = np.array([complex(arithmetic.read(self.last, m)) for m in range(len(x))])
            turns = np.angle(pivots * np.exp(-limits))
            widths, slope, is_clear = [1] * len(logs), 1j * (limits.imag + turns).sum(), abs(turns).max() < 2
        for i in range(len(leg.nodes) - 1, 0, -1):
            turn = ((slope * widths[i]).imag - float(logs[i].imag)) / math.tau
            if not (cmath.isfinite(turn) and abs(turn - round(turn)) < 0.25):
                return logs, False
            logs[i] += ctx.mpc(0, 2 * ctx.pi * round(turn)) if round(turn) else 0
            slope = complex(logs[i]) / widths[i]
        return logs, bool(is_clear)


def _cut(count: int, each: float) -> list[tuple[int, int, float]]:
    """Ranges after which Python can see Ctrl-C, with their work."""
    stride = max(1, int(SLICE / each))
    return [(i, min(i + stride, count), min(stride, count - i) * each) for i in range(0, count, stride)]
