"""Spreads pieces of work over a pool of threads."""

import contextvars
import threading
from collections.abc import Callable, Sequence
from typing import Any

from .._numbers.limits import interrupted


def slices(count: int, workers: int, longest: int, shortest: int = 64) -> list[slice]:
    """Cut `count` rows into pieces: enough to keep the workers level, and whole vectors where possible."""
    length = (
        longest
        if workers == 1
        else min(longest, max(shortest, -(-count // (8 * workers * shortest)) * shortest))
    )
    return [slice(start, start + length) for start in range(0, count, length)]


def spread(function: Callable[[Any], Any], pieces: Sequence[Any], workers: int) -> list[Any]:
    """`function` of each piece, in order. An exception, or Ctrl-C, stops the rest."""
    if workers == 1 or len(pieces) < 2:
        return [function(piece) for piece in pieces]
    from concurrent.futures import ThreadPoolExecutor

    stop, context = threading.Event(), contextvars.copy_context()
    context.run(interrupted.set, stop)
    pool = ThreadPoolExecutor(min(workers, len(pieces)))
    try:
        return list(pool.map(lambda piece: context.copy().run(function, piece), pieces))
    finally:
        stop.set()
        pool.shutdown(cancel_futures=True)
