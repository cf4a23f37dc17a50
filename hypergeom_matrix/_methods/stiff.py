"""Follows the dominant solution of dψ/dτ = (A + B²) ψ up to τ = 0, where A has a diagonal of any negative size.

It is Radau collocation on panels, for ψ / ψ_0. Each state's own term is solved for exactly and the coupling is
iterated, so the length of a panel does not depend on that diagonal. See docs/methods/bessel.md.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.polynomial import legendre

from .._numbers.arithmetic import UNIT, compiled
from .._numbers.compile import generic, kernel
from .._numbers.limits import SLICE, is_interrupted
from .._numbers.ops import fma, part, size, views, where, zero

Rounds = TypeVar("Rounds", float, np.ndarray)

NODES = 16
SETUP = 3e6  # the work in Python, however few the rows
_TOLERANCE = 3e-13  # for the last two Legendre coefficients on a panel
_LEFT_OUT = 0.05  # the error that is ascribed to a panel, as a share of those
_MOST_ROUNDS = 80


def _radau() -> tuple[np.ndarray, np.ndarray]:
    """The nodes in (0, 1], and a table: the derivative's transpose, the weights, the last two coefficients, I."""
    polynomial = legendre.Legendre.basis(NODES) - legendre.Legendre.basis(NODES - 1)
    x = np.sort(polynomial.roots()).astype(float)
    x -= polynomial(x) / polynomial.deriv()(x)
    x[-1] = 1
    gaps = np.subtract.outer(*[np.append(-1, x)] * 2) / 2 + np.eye(NODES + 1)
    derivative = np.divide.outer(*[gaps.prod(axis=1)] * 2) / gaps
    derivative -= np.diag(derivative.sum(axis=1))
    coefficients = np.linalg.inv(legendre.legvander(x, NODES - 1))
    return (x + 1) / 2, np.vstack([derivative[1:, 1:].T.copy(), coefficients[[0, -2, -1]], np.eye(NODES)])


_POSITIONS, _TABLE = _radau()
_LANES = compiled(1, False, NODES)


class Pattern(NamedTuple):
    """The entries of A and of B, row by row: each is a factor times one of a few functions of τ, its slot."""

    start: np.ndarray
    column: np.ndarray
    slot: np.ndarray
    factor: np.ndarray
    weight: np.ndarray  # of each state, in the norm of errors

    @classmethod
    def of(cls, entries: list[tuple[np.ndarray, int, np.ndarray]], weight: np.ndarray) -> "Pattern":
        """From entries that each give a column, a slot and a factor to every state. Zeros are dropped."""
        column, slot, factor = (
            np.stack([np.broadcast_to(part, len(weight)) for part in parts], axis=1)
            for parts in zip(*entries, strict=True)
        )
        is_kept = factor != 0
        start = np.append(0, np.cumsum(is_kept.sum(axis=1)))
        column, slot = column[is_kept].astype(start.dtype), slot[is_kept].astype(start.dtype)
        return cls(start, column, slot, factor[is_kept].astype(float), weight)

    @property
    def nbytes(self) -> int:
        return sum(array.nbytes for array in self)


class Solution(NamedTuple):
    """At τ = 0, for each row."""

    state: np.ndarray  # ψ / ψ_0
    growth: np.ndarray  # of log ψ_0
    error: np.ndarray  # of the growth, and relative of the state; inf where the work ran out
    work: np.ndarray


def work(states: float, entries: float, rounds: Rounds) -> Rounds:
    """Of one panel, with `entries` in the matrices that a round applies."""
    return states * 500 + rounds * (states * 50 + entries * 2)


def memory(states: float) -> float:
    return states * 8 * NODES * (NODES + 10)


# In the kernel a number has a lane for each node. A name that ends in `_at` is the same memory, as plain doubles.


@generic
def _product(pattern: Any, slots: Any, psi: Any, s: int) -> Any:
    start, column, slot, factor, _ = pattern
    total = zero(psi)
    for entry in range(start[s], start[s + 1]):
        total = fma(factor[entry] * slots[slot[entry]], psi[column[entry]], total)
    return total


@generic
def _diagonal(pattern: Any, slots: Any, s: int) -> Any:
    start, column, slot, factor, _ = pattern
    total = zero(slots)
    for entry in range(start[s], start[s + 1]):
        if column[entry] == s:
            total += factor[entry] * slots[slot[entry]]
    return total


@generic
def _invert(matrix: Any, matrix_at: Any, identity: Any) -> None:
    """In place. Radau's matrix is positive in a weighted norm, so it needs no pivoting."""
    for i in range(NODES):
        row = where(identity[i], 1, matrix[i]) * (1 / matrix_at[i * NODES + i])
        for r in range(NODES):
            matrix[r] = fma(-matrix_at[r * NODES + i], row, where(identity[i], 0, matrix[r]))
        matrix[i] = row


@generic
def _dot(first: Any, second: Any, origin: float) -> float:
    total = 0.0
    for j in range(NODES):
        total += first[j] * (second[j] - origin)
    return total


@generic
def _tail(values_at: Any, table_at: Any) -> float:
    before = _dot(part(table_at, (NODES + 1) * NODES), values_at, values_at[0])
    return abs(before) + abs(_dot(part(table_at, (NODES + 2) * NODES), values_at, values_at[0]))


@kernel
def _panel(arrays: Any, lanes: Any, doubles: Any, sizes: tuple[int, int, int, int]) -> None:
    """Move each row of the states on by its h, and note its growth, tail, what iteration left, and rounds."""
    pattern, (count, states, a_slots, b_slots) = views(arrays), sizes
    table, all_a, all_b, memory = views(lanes)
    table_at, memory_at, h, all_states, out = views(doubles)
    psi, slope, inner, inverses = (
        part(memory, 1),
        part(memory, 1 + states),
        part(memory, 1 + 2 * states),
        part(memory, 1 + 3 * states),
    )
    psi_at, slope_at = part(memory_at, NODES), part(memory_at, NODES * (1 + states))
    inverses_at, weight = part(memory_at, NODES * (1 + 3 * states)), pattern[4]
    identity, quadrature = part(table, NODES + 3), part(table_at, NODES * NODES)
    for row in range(count):
        a, b, state = part(all_a, row * a_slots), part(all_b, row * b_slots), part(all_states, row * states)
        for s in range(states):
            psi[s] = state[s]
        change, left, norm, rounds, rate = math.inf, math.inf, 1.0, 0, 1 / h[row]
        is_done = False
        while True:
            for s in range(states if b_slots else 0):
                inner[s] = _product(pattern, b, psi, s)
            for s in range(states):
                slope[s] = _product(pattern, a, psi, s)
                if b_slots:
                    slope[s] += _product(pattern, b, inner, s)
            if is_done or rounds == _MOST_ROUNDS or (rounds > 3 and not change < 1e3):
                break
            changes, norm = zero(psi), weight[0]
            for s in range(1, states):
                inverse = part(inverses, s * NODES)
                if not rounds:
                    root = _diagonal(pattern, b, s) if b_slots else zero(psi)
                    own = slope[0] - _diagonal(pattern, a, s) - root * root
                    for i in range(NODES):
                        inverse[i] = table[i] * rate + where(identity[i], own, 0)
                    _invert(inverse, part(inverses_at, s * NODES * NODES), identity)
                residual, step = slope[s] - slope[0] * psi[s], zero(psi)
                for i in range(NODES):
                    residual = fma((state[s] - psi_at[s * NODES + i]) * rate, table[i], residual)
                memory[0] = residual
                for i in range(NODES):
                    step = fma(memory_at[i], inverse[i], step)
                psi[s] += step
                changes = fma(weight[s], size(step), changes)
                norm += weight[s] * abs(psi_at[s * NODES + NODES - 1])
            memory[0] = changes
            before, change, rounds = change, _dot(quadrature, memory_at, 0.0) / norm, rounds + 1
            # Changes that fall leave a geometric series. Those that do not are rounding, if they are small.
            left = change * (max(0.2, change / (before - change)) if change < 0.95 * before else 20)
            is_noise = before <= change < 1e-15
            left, is_done = change if is_noise else left, rounds > 1 and (is_noise or left < 1e-16)
        growth, tail = h[row] * _dot(quadrature, slope_at, 0.0), 0.0
        for s in range(states):
            tail += weight[s] * _tail(part(psi_at, s * NODES), table_at) / norm
            state[s] = psi_at[s * NODES + NODES - 1]
        out[row], out[count + row] = (
            growth,
            tail + h[row] * _tail(slope_at, table_at) / (1 + abs(growth) / 10),
        )
        out[2 * count + row], out[3 * count + row] = left, rounds


def solve(
    pattern: Pattern,
    slots: Callable[[np.ndarray, np.ndarray], tuple[np.ndarray, np.ndarray]],
    state: np.ndarray,
    tau: np.ndarray,
    coupling: float,
    most_work: float,
) -> Solution:
    """From a row of `state` at each negative `tau`.

    `slots` maps row numbers and their nodes to the functions of A and of B, of shape (rows, slots, nodes).
    `coupling` is about the rate at which the other states feed state 0.
    """
    count, states = state.shape
    state, tau, step = state.copy(), tau.copy(), np.full(count, 10.0)
    growth, error, spent = np.zeros((3, count))
    scratch = _LANES.zeros(1 + states * (3 + NODES))
    most_rows = 1 + int(SLICE / 10 / work(states, 3 * len(pattern.slot), 20))
    while len(rows := np.flatnonzero((tau < 0) & (spent <= most_work))[:most_rows]) and not is_interrupted():
        # The last panel is short, so that the small entries of the state keep their relative accuracy.
        h = np.minimum(step[rows], np.where(tau[rows] < -1, -tau[rows] - 0.5, -tau[rows]))
        a, b = slots(rows, tau[rows, None] + h[:, None] * _POSITIONS)
        moved, out = state[rows], np.empty((4, len(rows)))
        lanes = (*(array.ravel().view(_LANES.dtype) for array in (_TABLE, a, b)), scratch)
        doubles = _TABLE, scratch.view(float), h, moved, out
        _panel(tuple(pattern), lanes, doubles, (len(rows), states, a.shape[1], b.shape[1]))
        gain, tail, left, rounds = out
        is_settled = left < 1e-14
        is_kept = is_settled & (tail < _TOLERANCE)
        spent[rows] += work(states, len(pattern.slot) * (3 if b.size else 1), rounds)
        stretch = np.clip(
            0.9 * (_TOLERANCE / (tail + 1e-17)) ** (1 / NODES), 0.3, np.where(rounds < 50, 2, 1)
        )
        step[rows] = h * np.where(is_settled & (tail < np.inf), stretch, 0.4) * np.where(is_kept, 1, 0.76)
        spent[rows[h < 1e-5 * ~is_kept]] = np.inf
        kept = rows[is_kept]
        state[kept], tau[kept] = moved[is_kept], tau[kept] + h[is_kept]
        growth[kept] += gain[is_kept]
        noise = UNIT * (20 + 4 * np.abs(gain) + np.abs(growth[rows]) / 2) + (2 * left + UNIT) * (
            1 + coupling * h
        )
        error[kept] += (_LEFT_OUT * tail * (1 + np.abs(gain) / 10) + noise)[is_kept]
    return Solution(state, growth, np.where(tau < 0, np.inf, error), np.minimum(spent, 2 * most_work))
