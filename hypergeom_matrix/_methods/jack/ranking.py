"""Numbers the partitions inside a diagram so that those which differ only in their first row are neighbours."""

import functools
import math
from typing import NamedTuple

import numpy as np

from ..._numbers.cache import cached


class Ranking(NamedTuple):
    """A partition μ has the number ``base[t] + μ_0``, where t numbers its tail μ_1, μ_2, … by size, then by rows:

    ``t = offset[size] + Σ_{j≥1} fewer[row_start[j] + μ_j·stride + μ_j + μ_{j+1} + …]``
    """

    base: np.ndarray
    offset: np.ndarray
    fewer: np.ndarray  # the ways to fill rows j, j + 1, … with a given number of cells and a shorter row j
    row_start: np.ndarray
    partitions: int

    @property
    def nbytes(self) -> int:
        return self.base.nbytes + self.offset.nbytes + self.fewer.nbytes


def clipped(shape: tuple[int, ...], degree: int) -> tuple[int, ...]:
    """The part of a diagram that partitions of at most `degree` can reach."""
    return tuple(min(length, degree // (j + 1)) for j, length in enumerate(shape[:degree]))


def table_bytes(shape: tuple[int, ...], degree: float) -> float:
    """Of all the tables but `base`, which is no longer than the list of partitions."""
    return 32 * (degree + 1) * (1 + sum(length + 2 for length in shape[1:-1]))


@cached
def build(shape: tuple[int, ...], degree: int) -> Ranking:
    """`shape` is already `clipped`. The last row needs no table: its size is its length."""
    stride, cells = degree + 1, np.arange(degree + 1)
    row_start = np.cumsum([0, 0, *((length + 2) * stride for length in shape[1:-1])])
    fewer = np.zeros(row_start[-1], np.int64)
    table = None
    for j in reversed(range(1, len(shape) - 1)):
        lower, table = table, fewer[row_start[j] : row_start[j + 1]].reshape(-1, stride)
        for v in range(shape[j] + 1):
            longest = min(v, shape[j + 1])
            table[v + 1] = table[v]
            table[v + 1, v:] += (cells <= longest if lower is None else lower[longest + 1])[: stride - v]
    if table is None:
        size = second = cells[: shape[1] + 1 if len(shape) > 1 else 1]
    else:  # a tail counts only if a first row fits above it
        counts = np.diff(table, axis=0).T * (cells[:, None] + cells[: shape[1] + 1] <= degree)
        size, second = (np.repeat(index, counts[counts > 0]) for index in np.nonzero(counts))
    firsts = np.maximum(np.minimum(shape[0], degree - size) - second + 1, 0)
    offset = np.searchsorted(size, cells)
    return Ranking(np.cumsum(firsts) - firsts - second, offset, fewer, row_start, int(firsts.sum()))


@functools.lru_cache(256)
def measure(shape: tuple[int, ...], degree: int, n: int) -> tuple[float, float, float]:
    """Upper estimates of the partitions, their horizontal strips, and the strips over all n variables.

    With gaps d_j between rows, a partition has size Σ j d_j and ∏ (d_j + 1) strips. So the generating functions
    of partitions and of strips are ∏ 1/(1 − q^j) and its square.
    """
    if min(len(shape), math.sqrt(degree)) > 300 and shape[0] > 20:
        return math.inf, math.inf, math.inf
    coarse = max(1, degree // 2000)
    partitions, strips = np.zeros((2, degree // coarse + 1))
    partitions[0] = strips[0] = 1
    count, strip_count, visits, box, strip_box = 1.0, 1.0, 0.0, 1.0, 1.0
    with np.errstate(over="ignore"):
        for j, length in enumerate(shape, 1):
            partitions, strips = _over(partitions, j) * coarse, _over(_over(strips, j), j) * coarse**2
            box *= length + 1.0
            strip_box *= (length + 1.0) * (length + 2.0) / 2
            count = min(partitions.sum(), box, _choose(shape[0] + j, j))
            if count > 1e18:
                return math.inf, math.inf, math.inf
            if j < n:
                strip_count = min(strips.sum(), strip_box, _choose(shape[0] + 2 * j, 2 * j))
                visits += strip_count * (1 if j < len(shape) else n - j)
    return float(count), float(strip_count), float(visits)


def _over(series: np.ndarray, j: int) -> np.ndarray:
    """A power series in q, divided by 1 − q^j."""
    padded = np.concatenate([series, np.zeros(-len(series) % j)])
    return padded.reshape(-1, j).cumsum(axis=0).ravel()[: len(series)]


def _choose(n: int, k: int) -> float:
    return math.exp(min(700, math.lgamma(n + 1) - math.lgamma(k + 1) - math.lgamma(n - k + 1)))
