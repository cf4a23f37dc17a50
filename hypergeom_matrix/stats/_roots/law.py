"""The parameters of an extreme root. Symbols are those of docs/methods/roots.md."""

import functools
import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import TypeVar

import numpy as np
from scipy import special

from ...result import ConvergenceError
from .._inputs import Generator
from .._sampling import pieces, wishart_factor

#: Scales this close are tied but for rounding. The law is symmetric in them, so merging errs by the square.
_TIED = 1e-10

Points = TypeVar("Points", float, np.ndarray)


@functools.lru_cache(maxsize=64)
def _grouped(scales: tuple[float, ...]) -> tuple[tuple[float, ...], tuple[int, ...]]:
    groups: list[list[float]] = []
    for scale in sorted(map(float, scales), reverse=True):
        if not groups or scale < groups[-1][0] * (1 - _TIED):
            groups.append([])
        groups[-1].append(scale)
    means = tuple(g[0] + math.fsum(scale - g[0] for scale in g) / len(g) for g in groups)
    return means, tuple(map(len, groups))


@dataclass(frozen=True)
class Law:
    """The largest eigenvalue of H, or with `b`, of H(H + E)⁻¹, for H ~ W(2a, diag(scales)) and E ~ W(2b, I)."""

    a: float
    b: float | None
    scales: tuple[float, ...]  # distinct, and falling
    counts: tuple[int, ...]
    alpha: int = 2
    is_smallest: bool = False  # of H's eigenvalues, in place of the largest

    @classmethod
    def of(
        cls, a: float, b: float | None, scales: Iterable[float], alpha: int = 2, is_smallest: bool = False
    ) -> "Law":
        distinct, counts = _grouped(tuple(scales))
        if len(counts) == 1 and 2 * a <= (m := counts[0]) - 1:  # Z Z' and Z'Z share their nonzero eigenvalues
            a, b, counts = m / 2, None if b is None else b - m / 2 + a, (int(2 * a),)
        return cls(a, b, distinct, counts, alpha, is_smallest)

    @property
    def dim(self) -> int:
        return sum(self.counts)

    @property
    def is_isotropic(self) -> bool:
        return len(self.scales) == 1

    @property
    def end(self) -> float:
        return math.inf if self.b is None else 1.0

    @property
    def spectrum(self) -> np.ndarray:
        return np.repeat(self.scales, self.counts)

    def in_units(self, unit: float, factor: float = 1.0) -> "Law":
        """With the scales over `unit`, times `factor`."""
        scales = tuple(s / unit * factor for s in self.scales)
        if not 1e-307 < scales[-1] <= scales[0] < math.inf:
            raise ConvergenceError("the ratios of the scales are beyond the range of a double")
        return replace(self, scales=scales)

    def arguments(self, x: float) -> list[Fraction]:
        """The eigenvalues y of the series' argument, exactly."""
        t = Fraction(x)
        return [
            t / (self.alpha * s if self.b is None else t + s * (1 - t)) for s in map(Fraction, self.scales)
        ]

    def position(self, x: np.ndarray) -> np.ndarray:
        """Maps the support onto the line, where the law is smooth and has no steep end."""
        return np.log(x) if self.b is None else special.logit(x)

    def moved(self, x: np.ndarray | float, step: np.ndarray | float) -> np.ndarray:
        """The point whose position is greater by `step`, or the last double before an end of the support."""
        grown = x * np.exp(step)
        if self.b is not None:
            grown = np.where(grown < 1 - x, grown / (1 - x + grown), 1 - (1 - x) / (1 - x + grown))
        return np.clip(grown, math.ulp(0), math.nextafter(self.end, 0))

    def log_stretch(self, x: Points) -> Points:
        """The logarithm of dx / d position."""
        return np.log(x) if self.b is None else np.log(x) + np.log1p(-x)

    def slope_bound(self, log_chance: float) -> float:
        """An event on the roots with at most this chance changes with the position by at most so many times it."""
        depth = 1 - min(log_chance, 0)
        return math.sqrt(4 / self.alpha * self.a * self.dim * depth) + depth

    def _factor(self, df: float, count: int, rng: Generator) -> np.ndarray:
        """Bartlett's, real or complex."""
        factor = wishart_factor(df, self.dim, count, rng)
        if self.alpha == 1:
            factor = (factor + 1j * wishart_factor(df, self.dim, count, rng)) / math.sqrt(2)
        return factor

    def draw(self, count: int, rng: Generator) -> np.ndarray:
        if self.b is not None and max(self.a, self.b) < 0.1:  # of order 1, and both χ² could underflow
            share = rng.beta(self.a, self.b, count)
            return self.scales[0] * share / (self.scales[0] * share + (1 - share))
        roots, spread = np.empty(count), np.sqrt(self.spectrum)[:, None]
        for piece in pieces(count, self.dim**2):
            factor = spread * self._factor(2 * self.a, piece.stop - piece.start, rng)
            if self.b is not None:
                error = self._factor(2 * self.b, len(factor), rng)
                error[:, -1, -1] += 1e-100  # a χ² with few degrees underflows
                factor = np.linalg.solve(error, factor)
            if self.is_smallest and self.dim > 1:  # only the largest singular value keeps its digits
                factor[:, -1, -1] += 1e-150 * spread[-1]
                roots[piece] = np.linalg.svd(np.linalg.inv(factor), compute_uv=False)[:, 0] ** -2
            else:
                roots[piece] = np.linalg.svd(factor, compute_uv=False)[:, 0] ** 2
        return roots if self.b is None else np.fmin(roots / (1 + roots), 1)
