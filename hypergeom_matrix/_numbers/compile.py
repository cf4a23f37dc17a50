"""The one place that sets numba's options.

Kernels are serial and release the GIL: ``parallel=True`` crashes after a fork or under a user's threads.
``fastmath`` stays off, since it would break double-double arithmetic and the error estimates.
"""

import contextlib
import functools
import math
import os
import time
import types
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core.compiler_lock import global_compiler_lock as _lock
from numba.extending import register_jitable

from . import disk, interpreter

F = TypeVar("F", bound=Callable[..., Any])

_patience = (
    0.5  # seconds that this process may still spend in the interpreter; compiling a kernel takes several
)
_SMALL = 2**20  # bytes of arguments

# Another thread may be compiling at the moment of a fork; the child would inherit a lock that nobody releases.
if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=_lock.acquire,
        after_in_parent=_lock.release,
        after_in_child=lambda: type(_lock).__init__(_lock),
    )


def kernel(function: F, variant: str = "") -> F:
    """Compile `function` once that pays, and keep the result on disk where that is possible.

    Until then the interpreter runs it, to the same digits. It is called from Python, and changes only its arrays.
    """
    if vars(numba.config)["DISABLE_JIT"]:
        return cast(F, functools.partial(interpreter.run, function, math.inf))
    named = types.FunctionType(
        function.__code__, function.__globals__, None, function.__defaults__, function.__closure__
    )
    # This names the symbols, which must differ between kernels that were compiled by different processes.
    named.__qualname__ = f"{function.__qualname__}_{variant}"
    dispatcher: Any = numba.njit(named, nogil=True, error_model="numpy")
    with contextlib.suppress(RuntimeError):  # no cache folder is writable
        dispatcher._cache = disk.Cache(named)
    compile_for = dispatcher._compile_for_args

    def run_uncompiled(*arguments: Any) -> Any:
        """What numba calls for arguments that it has no code for."""
        global _patience
        arrays, start = list(interpreter.arrays_in(arguments)), time.perf_counter()
        is_small = _patience > 0 and sum(array.nbytes for array in arrays) < _SMALL
        if _patience > 0 and disk.holds(
            dispatcher, arguments
        ):  # so the user has waited for the compiler before
            _patience = min(_patience, 0.05)
        elif is_small:
            saved = [(array, array.copy()) for array in arrays if array.flags.writeable]
            try:
                return interpreter.run(function, start + _patience, *arguments)
            except Exception:  # it took too long, or did what only compiled code can
                _patience = 0
                for array, values in saved:
                    array[...] = values
            finally:
                _patience -= time.perf_counter() - start
        return compile_for(*arguments)(*arguments)

    dispatcher._compile_for_args = lambda *_: run_uncompiled
    return cast(F, dispatcher)


def generic(function: F) -> F:
    """Leave `function` as plain Python, and let kernels call it too, compiled for their types."""
    return cast(F, register_jitable(error_model="numpy", forceinline=True)(function))
