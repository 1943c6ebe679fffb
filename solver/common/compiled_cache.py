"""Numba's cache of compiled loops, made safe against updates, damaged files and a full disk.

Numba keeps a loop until its own file changes, though the loop holds a copy of each function and constant that
it uses from other files. Here each entry has a checksum of all those and of its own bytes.

This leans on Numba's internals, which is why pyproject.toml has a ceiling on its version.
"""

import hashlib
import pickle
from collections.abc import Iterator
from contextlib import suppress
from types import CodeType, ModuleType
from typing import Any

import numpy as np
from numba.core.caching import FunctionCache
from numba.core.serialize import dumps
from numba.core.types.abstract import Type
from numba.core.types.containers import BaseTuple
from numba.extending import is_jitted


class CheckedCache(FunctionCache):
    """Whatever cannot be loaded or saved is compiled again. Raises RuntimeError if no folder can be used."""

    def __init__(self, loop: Any) -> None:
        super().__init__(loop.py_func)
        self._loop = loop

    def load_overload(self, signature: Any, target_context: Any) -> Any:
        target_context.refresh()
        try:
            entry = self._cache_file.load(self._key(signature, target_context.codegen()))
            if entry is None:
                return None
            checksum, content = entry
        # A damaged pickle can raise anything.
        except Exception:
            with suppress(OSError):
                self.flush()
            return None
        if checksum != self._checksum(signature, content):
            return None
        return self._impl.rebuild(target_context, pickle.loads(content))

    def save_overload(self, signature: Any, result: Any) -> None:
        if not self._impl.check_cachable(result):
            return
        content = dumps(self._impl.reduce(result))
        entry = self._checksum(signature, content), content
        # The disk may be full, or the index damaged beyond repair.
        with suppress(Exception):
            self._impl.locator.ensure_cache_path()
            self._cache_file.save(self._key(signature, result.codegen), entry)

    def _key(self, signature: Any, codegen: Any) -> tuple[Any, ...]:
        """Never that of an entry which Numba's own cache wrote, or would read."""
        return (*self._index_key(signature, codegen), "checked")

    def _checksum(self, signature: Any, content: bytes) -> bytes:
        sources = [*_described(self._loop, set()), *_described(tuple(signature), set())]
        return hashlib.sha256("\n".join(sources).encode() + content).digest()


def _described(value: Any, seen: set[Any]) -> Iterator[str]:
    """Texts that change whenever `value` would compile differently. `seen` gains the loops that are met."""
    if is_jitted(value):
        yield value.__qualname__
        if value not in seen:
            seen.add(value)
            function = value.py_func
            yield repr(sorted(value.targetoptions.items()))
            yield from _described(function.__defaults__, seen)
            yield from _described_code(function.__code__, function.__globals__, seen)
    elif isinstance(value, tuple | BaseTuple):
        yield repr((len(value), getattr(value, "_fields", None), getattr(value, "fields", None)))
        for item in value:
            yield from _described(item, seen)
    elif isinstance(value, type) and issubclass(value, tuple):
        yield repr(getattr(value, "_fields", None))
    elif isinstance(value, np.ndarray):
        yield repr((value.dtype, value.tolist()))
    elif value is None or isinstance(value, int | float | str | np.generic | Type):
        yield repr(value)


def _described_code(code: CodeType, namespace: dict[str, Any], seen: set[Any]) -> Iterator[str]:
    """A function's instructions and constants, and what it names in `namespace` or in a module there."""
    yield repr((code.co_code, code.co_names, code.co_varnames))
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _described_code(constant, namespace, seen)
        else:
            yield repr(constant)
    named = [namespace[name] for name in code.co_names if name in namespace]
    modules = [vars(value) for value in named if isinstance(value, ModuleType)]
    named += [module[name] for module in modules for name in code.co_names if name in module]
    for value in named:
        yield from _described(value, seen)
