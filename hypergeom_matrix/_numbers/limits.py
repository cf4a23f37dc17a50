"""How much one element of a call may spend."""

import contextlib
import contextvars
import functools
import math
import numbers
import threading
from collections.abc import Callable, Iterator
from typing import NamedTuple, ParamSpec, TypeVar

import numpy as np

P = ParamSpec("P")
T = TypeVar("T")

#: The work after which a kernel returns to Python, so that Ctrl-C is seen.
SLICE = 1e8

WAY_OUT = "raise the limits with `with hm.limits(work=..., memory=..., degree=...)`"


def quiet(function: Callable[P, T]) -> Callable[P, T]:
    """Shield `function` from the user's `numpy.errstate`: its overflows and underflows are meant, and checked."""

    @functools.wraps(function)
    def shielded(*arguments: P.args, **keywords: P.kwargs) -> T:
        with np.errstate(all="ignore"):
            return function(*arguments, **keywords)

    return shielded


class Limits(NamedTuple):
    work: float = 1e10
    memory: float = 2**29
    degree: float = 10**7


DEFAULT = Limits()
current: contextvars.ContextVar[Limits] = contextvars.ContextVar("limits", default=DEFAULT)

#: Set in a worker, which cannot see Ctrl-C for itself.
interrupted: contextvars.ContextVar[threading.Event | None] = contextvars.ContextVar(
    "interrupted", default=None
)


def is_interrupted() -> bool:
    event = interrupted.get()
    return event is not None and event.is_set()


@contextlib.contextmanager
def limits(
    *, work: float | None = None, memory: float | None = None, degree: float | None = None
) -> Iterator[Limits]:
    """Change, inside a ``with`` block, what one argument of a call may cost.

    The change holds in this thread and in the threads of ``workers``. A task sent to another thread or
    process must enter the block itself.

    Parameters
    ----------
    work : float, default 1e10
        Steps of arithmetic. A step in doubles takes about a nanosecond; longer numbers count for more.
    memory : float, default 2**29
        Bytes of working memory, for each worker.
    degree : float, default 1e7
        The highest degree of a series.

    Yields
    ------
    Limits
        The limits in force, as a named tuple.

    Examples
    --------
    >>> import hypergeom_matrix as hm
    >>> with hm.limits(work=1e12, memory=8e9) as now:
    ...     print(now.work, now.degree)
    1000000000000.0 10000000
    """
    changes = {"work": work, "memory": memory, "degree": degree}
    given = {name: value for name, value in changes.items() if value is not None}
    for name, value in given.items():
        if not (isinstance(value, numbers.Real) and value > 0):
            raise ValueError(f"the limit on {name} must be a positive number; got {value!r}")
    token = current.set(current.get()._replace(**given))
    try:
        yield current.get()
    finally:
        current.reset(token)


class Budget:
    """What is left of the limits while one element is worked on."""

    def __init__(self) -> None:
        self._work, self.memory, self.degree = current.get()

    @property
    def work(self) -> float:
        """Nothing is left once the caller has been interrupted."""
        return -math.inf if is_interrupted() else self._work

    @work.setter
    def work(self, left: float) -> None:
        self._work = left
