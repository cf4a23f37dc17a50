"""Timing on a noisy machine: the contenders take turns, and each keeps its best time."""

import math
import time
from collections.abc import Callable
from typing import Any

from .. import suite  # noqa: F401  (it turns the interpreter off)


def best_times(*functions: Callable[[], Any], seconds: float = 0.5) -> list[float]:
    """The warm time of one call of each function, in about `seconds` each, or two calls of a slow one."""
    best, repeats = [], []
    for function in functions:
        function()
        best.append(_time(function, 1))
        repeats.append(max(1, int(0.002 / best[-1])))
    for _ in range(int(seconds / max(0.002, *best))):
        best = [
            min(old, _time(function, count))
            for old, function, count in zip(best, functions, repeats, strict=True)
        ]
    # A slow contender must not deny the quick ones their turns.
    for i, function in enumerate(functions):
        for _ in range(int(seconds / 2 / max(0.002, best[i])) if max(best) > seconds / 10 else 0):
            best[i] = min(best[i], _time(function, repeats[i]))
    return best


def _time(function: Callable[[], Any], count: int) -> float:
    start = time.perf_counter()
    for _ in range(count):
        function()
    return (time.perf_counter() - start) / count


def geometric_mean(values: list[float]) -> float:
    return math.exp(sum(map(math.log, values)) / len(values)) if values else math.nan
