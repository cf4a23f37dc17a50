"""The states of the subset recurrence, and the edges between states that differ by one eigenvalue.

A state says how many copies it takes of each distinct eigenvalue. States are numbered level by level, a
level being the number of copies in all; state 0 is the empty set, and state 1 + g holds one copy of group g.
"""

import functools
from typing import NamedTuple

import numpy as np

from ..._numbers.cache import cached


class Lattice(NamedTuple):
    #: level_start, then (start, state, slot) of the edges up from each state, and of the edges down
    edges: tuple[np.ndarray, ...]
    #: An edge's slot names the group that it adds to, and how many copies the smaller state has of it.
    slot_group: np.ndarray
    slot_taken: np.ndarray
    levels: int
    states: int
    edge_count: int
    packed: np.ndarray  # all those arrays, end to end; they are views of it

    @property
    def nbytes(self) -> int:
        return self.packed.nbytes


@functools.lru_cache(256)
def measure(caps: tuple[int, ...], levels: int) -> tuple[float, float]:
    """The numbers of states and edges, without building them; inf if they are beyond all reach."""
    if min(levels, len(caps) // 2) > 40:
        return np.inf, np.inf
    states, edges = np.ones(1), np.zeros(1)
    for cap in caps:
        states, edges = np.pad(states, (0, cap)), np.pad(edges, (0, cap))
        fewer = _window_sum(states, cap)
        states, edges = fewer[: levels + 1], (_window_sum(edges, cap) + fewer - states)[: levels + 1]
    return float(states.sum()), float(edges.sum())


def _window_sum(counts: np.ndarray, cap: int) -> np.ndarray:
    total = np.cumsum(counts)
    total[cap + 1 :] -= total[: -cap - 1].copy()
    return total


@cached
def build(caps: tuple[int, ...], levels: int) -> Lattice:
    """The lattice in which group g gives at most ``caps[g]`` copies and a state has at most `levels`."""
    limit = np.array(caps, np.int32)
    slot_start = (np.cumsum(limit) - limit).astype(np.int32)
    # A state is known by a sum of random words, one for each copy; the count at the end rules out a collision.
    words = np.sort(np.random.default_rng(0).integers(2**63, size=len(caps), dtype=np.uint64))
    taken, keys = np.zeros((1, len(caps)), np.min_scalar_type(max(caps))), np.zeros(1, np.uint64)
    level_start, sources, targets, slots, orders = [0, 1], [], [], [], []
    edge_count = 0
    for level in range(levels):
        source, group = (index.astype(np.int32) for index in np.nonzero(taken < limit))
        keys, first, inverse = np.unique(keys[source] + words[group], return_index=True, return_inverse=True)
        # Numbering in order of first appearance keeps neighbours close in memory.
        order = np.argsort(first)
        keys, first, target = keys[order], first[order], np.argsort(order).astype(np.int32)[inverse]
        sources.append(source + np.int32(level_start[-2]))
        targets.append(target + np.int32(level_start[-1]))
        slots.append((slot_start[group] + taken[source, group]).astype(np.int32))
        orders.append((np.argsort(target, kind="stable") + edge_count).astype(np.int32))
        edge_count += len(source)
        level_start.append(level_start[-1] + len(keys))
        if level + 1 < levels:
            taken = taken[source[first]]
            taken[np.arange(len(first)), group[first]] += 1
    states = level_start[-1]
    assert states == measure(caps, levels)[0]
    source, target, slot, order = map(np.concatenate, (sources, targets, slots, orders))

    def starts(owner: np.ndarray) -> np.ndarray:
        return np.concatenate([[0], np.cumsum(np.bincount(owner, minlength=states))]).astype(np.int32)

    edges = (
        np.array(level_start, np.int32),
        starts(source),
        target,
        slot,
        starts(target),
        source[order],
        slot[order],
    )
    slot_group = np.repeat(np.arange(len(caps)), limit)
    arrays = *edges, slot_group, np.arange(len(slot_group)) - slot_start[slot_group]
    packed = np.concatenate(arrays, dtype=np.int32)
    *views, groups, copies = np.split(packed, np.cumsum(list(map(len, arrays)))[:-1])
    return Lattice(tuple(views), groups, copies, levels, states, edge_count, packed)
