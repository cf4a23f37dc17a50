"""One cache, bounded in bytes, for the index tables that depend on sizes and not on numbers."""

import functools
import os
import threading
from collections import OrderedDict
from collections.abc import Callable
from typing import Any, TypeVar, cast

F = TypeVar("F", bound=Callable[..., Any])

CAPACITY = 64 * 2**20
_ENTRY_BYTES = 2000  # the key and the array headers

_tables: OrderedDict[Any, tuple[Any, int]] = OrderedDict()
_held = 0
_lock = threading.Lock()

if hasattr(os, "register_at_fork"):
    os.register_at_fork(before=_lock.acquire, after_in_parent=_lock.release, after_in_child=_lock.release)


def cached(build: F) -> F:
    """Keep what `build` returns, which has an ``nbytes``, dropping the least recently used."""

    @functools.wraps(build)
    def lookup(*arguments: Any) -> Any:
        global _held
        key = (build, arguments)
        with _lock:
            if (entry := _tables.get(key)) is not None:
                _tables.move_to_end(key)
                return entry[0]
        table = build(*arguments)
        size = table.nbytes + _ENTRY_BYTES
        with _lock:
            if size <= CAPACITY and key not in _tables:
                _tables[key] = table, size
                _held += size
                while _held > CAPACITY:
                    _held -= _tables.popitem(last=False)[1][1]
        return table

    return cast(F, lookup)
