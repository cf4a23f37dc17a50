"""Compiled kernels on disk: one file each, whose name says all that its code depends on.

Numba's own cache watches only a kernel's own source file, and numbers its entries in an index that processes
share without a lock. Here there is no index, a file is whole or ignored, and any trouble is a miss.
"""

import contextlib
import hashlib
import os
import pickle
import sys
import types
import uuid
from pathlib import Path
from typing import Any

import llvmlite
import numba
from numba.core import caching, serialize
from numba.core.runtime import rtsys

_PACKAGE = __name__.partition(".")[0]
_DIGEST = 32  # bytes


def _sources(function: types.FunctionType) -> list[bytes]:
    """The files of all that `function` can call, and the constants that it and they read."""
    files, constants = (
        {Path(__file__).with_name(f"{name}.py") for name in ("compile", "emit", "limbs", "lowering")},
        set(),
    )
    seen, pending = {function}, [function]
    while pending:
        caller = pending.pop()
        files.add(Path(caller.__code__.co_filename))
        names, scopes = caller.__code__.co_names, [caller.__globals__]
        for scope in scopes:
            for name in scope.keys() & names:
                value = getattr(scope[name], "py_func", scope[name])
                if isinstance(value, types.ModuleType) and value.__name__.startswith(_PACKAGE):
                    scopes += [vars(value)] * all(vars(value) is not other for other in scopes)
                elif isinstance(value, types.FunctionType) and value.__module__.startswith(_PACKAGE):
                    pending += {value} - seen
                    seen.add(value)
                elif isinstance(value, type):  # a record
                    constants.add(repr((name, getattr(value, "_fields", ()))).encode())
                elif isinstance(value, (int, float, complex, tuple)) or hasattr(value, "tolist"):
                    constants.add(repr((name, getattr(value, "tolist", lambda v=value: v)())).encode())
    return sorted([*constants, *(path.read_bytes() for path in files)])


def _described(kind: Any) -> object:
    if hasattr(kind, "types"):  # a tuple
        return getattr(kind, "fields", ()), [_described(item) for item in kind.types]
    return kind.name


def holds(dispatcher: Any, arguments: tuple[Any, ...]) -> bool:
    """Whether there seems to be code on disk for this call."""
    with contextlib.suppress(Exception):
        signature = tuple(map(dispatcher.typeof_pyval, arguments))
        return bool(dispatcher._cache._file(signature, dispatcher.targetctx.codegen()).exists())
    return False


class Cache(caching.FunctionCache):
    """It also spares the loading of the whole compiler, which is a third of start-up."""

    def _file(self, signature: Any, codegen: Any) -> Path:
        """The code generator's tuple holds the type of the processor and its features."""
        versions = sys.implementation.cache_tag, numba.__version__, llvmlite.__version__
        digest = hashlib.sha256(
            repr((versions, codegen.magic_tuple(), list(map(_described, signature)))).encode()
        )
        digest.update(b"\0".join(_sources(self._py_func)))
        chosen = vars(numba.config)["CACHE_DIR"]
        folder = Path(chosen, _PACKAGE) if chosen else Path(self.cache_path)
        return folder / f"{self._py_func.__name__}-{digest.hexdigest()[:24]}.nbc"

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        with contextlib.suppress(Exception):
            stored = self._file(sig, target_context.codegen()).read_bytes()
            if hashlib.sha256(stored[_DIGEST:]).digest() == stored[:_DIGEST]:
                rtsys.initialize(target_context)
                return self._impl.rebuild(target_context, pickle.loads(stored[_DIGEST:]))
        return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with contextlib.suppress(Exception):  # a full disk is no reason to lose a value
            if self._impl.check_cachable(data):
                path, stored = self._file(sig, data.codegen), serialize.dumps(self._impl.reduce(data))
                path.parent.mkdir(parents=True, exist_ok=True)
                draft = path.with_suffix(f".{uuid.uuid4().hex}")
                try:
                    draft.write_bytes(hashlib.sha256(stored).digest() + stored)
                    os.replace(draft, path)
                finally:
                    draft.unlink(missing_ok=True)
