"""Spreads pieces of work over a pool of threads."""

import contextlib
import contextvars
import threading
from collections.abc import Callable, Sequence
from typing import TypeVar

from .._numbers.limits import interrupted, quiet

Piece = TypeVar("Piece")
T = TypeVar("T")


def slices(count: int, workers: int, longest: int, shortest: int = 64) -> list[slice]:
    """Cut `count` rows into pieces: enough to keep the workers level, and whole vectors where possible."""
    length = (
        longest
        if workers == 1
        else min(longest, max(shortest, -(-count // (8 * workers * shortest)) * shortest))
    )
    return [slice(start, start + length) for start in range(0, count, length)]


@quiet
def _quietly(function: Callable[[Piece], T], piece: Piece) -> T:
    return function(piece)


def spread(function: Callable[[Piece], T], pieces: Sequence[Piece], workers: int) -> list[T]:
    """`function` of each piece, in order. An exception, or Ctrl-C, stops the rest.

    These are plain threads, since an executor takes no work once the main thread has ended.
    """
    if workers == 1 or len(pieces) < 2:
        return [_quietly(function, piece) for piece in pieces]
    stop, context, queue = threading.Event(), contextvars.copy_context(), enumerate(pieces)
    context.run(interrupted.set, stop)
    found: dict[int, T] = {}
    failures: list[BaseException] = []

    def work() -> None:
        try:
            for i, piece in queue:
                if not stop.is_set():
                    found[i] = context.copy().run(_quietly, function, piece)
        except BaseException as error:
            failures.append(error)
            stop.set()

    threads = []
    try:
        with contextlib.suppress(RuntimeError):  # no thread can be started, so the caller does the rest
            for _ in range(min(workers, len(pieces)) - 1):
                (thread := threading.Thread(target=work)).start()
                threads.append(thread)
        work()
        for thread in threads:
            thread.join()
    finally:
        stop.set()
    if failures:
        raise failures[0]
    return [found[i] for i in range(len(pieces))]
