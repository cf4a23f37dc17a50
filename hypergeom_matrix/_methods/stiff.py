"""Follows the dominant solution of dψ/dτ = (A + B²) ψ up to τ = 0, where A has a diagonal of any negative size.

It is Radau collocation on panels, for ψ / ψ_0. Each state's own term is solved for exactly and the coupling is
iterated, so the length of a panel does not depend on that diagonal. See docs/methods/bessel.md.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre

from .._numbers.arithmetic import UNIT
from .._numbers.compile import generic, kernel
from .._numbers.limits import SLICE, is_interrupted

NODES = 16
SETUP = 3e6  # the work in Python, however few the rows
_TOLERANCE = 3e-13  # for the last two Legendre coefficients on a panel
_LEFT_OUT = 0.05  # the error that is ascribed to a panel, as a share of those
_MOST_ROUNDS = 80


def _radau() -> tuple[np.ndarray, np.ndarray]:
    """The nodes in (0, 1], and a table: the derivative's transpose, the weights, and the last two coefficients."""
    polynomial = legendre.Legendre.basis(NODES) - legendre.Legendre.basis(NODES - 1)
    x = np.sort(polynomial.roots()).astype(float)
    x -= polynomial(x) / polynomial.deriv()(x)
    x[-1] = 1
    gaps = np.subtract.outer(*[np.append(-1, x)] * 2) / 2 + np.eye(NODES + 1)
    derivative = np.divide.outer(*[gaps.prod(axis=1)] * 2) / gaps
    derivative -= np.diag(derivative.sum(axis=1))
    coefficients = np.linalg.inv(legendre.legvander(x, NODES - 1))
    return (x + 1) / 2, np.vstack([derivative[1:, 1:].T, coefficients[[0, -2, -1]]])


_POSITIONS, _TABLE = _radau()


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


def work(states: float, entries: float, rounds: float) -> float:
    """Of one panel, with `entries` in the matrices that a round applies."""
    return states * 1500 + rounds * (states * 120 + entries * 4)


def memory(states: float) -> float:
    return states * 8 * NODES * (NODES + 10)


@generic
def _add_product(pattern: Pattern, slots: np.ndarray, psi: np.ndarray, out: np.ndarray) -> None:
    for s in range(len(psi)):
        for entry in range(pattern.start[s], pattern.start[s + 1]):
            factor, slot, column = pattern.factor[entry], pattern.slot[entry], pattern.column[entry]
            for j in range(NODES):
                out[s, j] += factor * slots[slot, j] * psi[column, j]


@generic
def _invert(matrix: np.ndarray, row: np.ndarray) -> None:
    """In place. Radau's matrix is positive in a weighted norm, so it needs no pivoting."""
    for i in range(NODES):
        scale = 1 / matrix[i, i]
        matrix[i, i] = 1
        for j in range(NODES):
            row[j] = matrix[i, j] * scale
        for r in range(NODES):
            factor = matrix[r, i]
            matrix[r, i] = 0
            for j in range(NODES):
                matrix[r, j] -= factor * row[j]
        for j in range(NODES):
            matrix[i, j] = row[j]


@generic
def _tail(values: np.ndarray, table: np.ndarray) -> float:
    last, before = 0.0, 0.0
    for j in range(NODES):
        last += table[NODES + 2, j] * (values[j] - values[0])
        before += table[NODES + 1, j] * (values[j] - values[0])
    return abs(last) + abs(before)


@kernel
def _panel(
    pattern: Pattern, a: np.ndarray, b: np.ndarray, h: np.ndarray, state: np.ndarray, table: np.ndarray
) -> np.ndarray:
    """Move each row of `state` on by h. Return the growths, the tails, what iteration left, and its rounds."""
    states, out = state.shape[1], np.empty((4, len(state)))
    psi, slope, inner = np.empty((states, NODES)), np.empty((states, NODES)), np.empty((states, NODES))
    inverses, own, other = np.empty((states, NODES, NODES)), np.empty(NODES), np.empty(NODES)
    for row in range(len(state)):
        for s in range(states):
            for j in range(NODES):
                psi[s, j] = state[row, s]
        change, left, norm, rounds, rate = np.inf, np.inf, 1.0, 0, 1 / h[row]
        while True:
            slope[:] = 0
            _add_product(pattern, a[row], psi, slope)
            if b.shape[1]:
                inner[:] = 0
                _add_product(pattern, b[row], psi, inner)
                _add_product(pattern, b[row], inner, slope)
            if left < 3e-16 or rounds == _MOST_ROUNDS or (rounds > 3 and not change < 1e3):
                break
            before, change, norm = change, 0.0, pattern.weight[0]
            for s in range(1, states):
                if not rounds:
                    own[:], other[:] = 0, 0
                    for entry in range(pattern.start[s], pattern.start[s + 1]):
                        for j in range(NODES if pattern.column[entry] == s else 0):
                            own[j] += pattern.factor[entry] * a[row, pattern.slot[entry], j]
                            other[j] += (
                                pattern.factor[entry] * b[row, pattern.slot[entry], j] if b.shape[1] else 0
                            )
                    for i in range(NODES):
                        for j in range(NODES):
                            inverses[s, i, j] = table[i, j] * rate
                        inverses[s, i, i] += slope[0, i] - own[i] - other[i] ** 2
                    _invert(inverses[s], own)
                for j in range(NODES):
                    own[j], other[j] = slope[s, j] - slope[0, j] * psi[s, j], 0
                for i in range(NODES):
                    moved = (psi[s, i] - state[row, s]) * rate
                    for j in range(NODES):
                        own[j] -= moved * table[i, j]
                for i in range(NODES):
                    residual = own[i]
                    for j in range(NODES):
                        other[j] += residual * inverses[s, i, j]
                size = 0.0
                for j in range(NODES):
                    psi[s, j] += other[j]
                    size += abs(other[j])
                change += pattern.weight[s] * size / NODES
                norm += pattern.weight[s] * abs(psi[s, NODES - 1])
            change, rounds = change / norm, rounds + 1
            # Changes that fall leave a geometric series. Those that do not are rounding, if they are small.
            left = change * max(0.2, change / (before - change) if change < 0.9 * before < np.inf else 10)
            if change < 2e-15 and not change < 0.9 * before:
                left = 0.0
        growth, tail = 0.0, 0.0
        for j in range(NODES):
            growth += h[row] * table[NODES, j] * slope[0, j]
        for s in range(states):
            tail += pattern.weight[s] * _tail(psi[s], table) / norm
            state[row, s] = psi[s, NODES - 1]
        out[0, row], out[1, row] = growth, tail + h[row] * _tail(slope[0], table) / (1 + abs(growth) / 10)
        out[2, row], out[3, row] = left, rounds
    return out


def solve(
    pattern: Pattern,
    slots: Callable[[np.ndarray, np.ndarray], tuple[np.ndarray, np.ndarray]],
    state: np.ndarray,
    tau: np.ndarray,
    first_step: float,
    most_work: float,
) -> Solution:
    """From a row of `state` at each negative `tau`.

    `slots` maps row numbers and their nodes to the functions of A and of B, of shape (rows, slots, nodes).
    """
    count, states = state.shape
    state, tau, step = state.copy(), tau.copy(), np.full(count, first_step)
    growth, error, spent = np.zeros((3, count))
    most_rows = 1 + int(SLICE / 10 / work(states, 3 * len(pattern.slot), 20))
    while len(rows := np.flatnonzero((tau < 0) & (spent <= most_work))[:most_rows]) and not is_interrupted():
        h = np.where(1.3 * step[rows] < -tau[rows], np.minimum(step[rows], -tau[rows] / 2), -tau[rows])
        a, b = slots(rows, tau[rows, None] + h[:, None] * _POSITIONS)
        moved = state[rows]
        gain, tail, left, rounds = _panel(pattern, a, b, h, moved, _TABLE)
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
        noise = UNIT * (20 + 4 * np.abs(gain) + np.abs(growth[rows]) / 2)
        error[kept] += ((_LEFT_OUT * tail + left) * (1 + np.abs(gain) / 10) + noise)[is_kept]
    return Solution(state, growth, np.where(tau < 0, np.inf, error), np.minimum(spent, 2 * most_work))
