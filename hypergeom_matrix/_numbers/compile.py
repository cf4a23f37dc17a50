"""The one place that sets numba's options.

Kernels are serial and release the GIL: ``parallel=True`` crashes after a fork or under a user's threads.
``fastmath`` stays off, since it would break double-double arithmetic and the error estimates.
"""

import contextlib
import os
import types
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core.compiler_lock import global_compiler_lock as _lock
from numba.extending import register_jitable

from . import disk

F = TypeVar("F", bound=Callable[..., Any])

# Another thread may be compiling at the moment of a fork; the child would inherit a lock that nobody releases.
if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=_lock.acquire,
        after_in_parent=_lock.release,
        after_in_child=lambda: type(_lock).__init__(_lock),
    )


def kernel(function: F, variant: str = "") -> F:
    """Compile `function` at its first call from Python, and keep the result on disk where that is possible."""
    named = types.FunctionType(
        function.__code__, function.__globals__, None, function.__defaults__, function.__closure__
    )
    # This names the symbols, which must differ between kernels that were compiled by different processes.
    named.__qualname__ = f"{function.__qualname__}_{variant}"
    dispatcher: Any = numba.njit(named, nogil=True, error_model="numpy")
    with contextlib.suppress(RuntimeError):  # no cache folder is writable
        dispatcher._cache = disk.Cache(named)
    return cast(F, dispatcher)


def generic(function: F) -> F:
    """Leave `function` as plain Python, and let kernels call it too, compiled for their types."""
    return cast(F, register_jitable(error_model="numpy", forceinline=True)(function))
