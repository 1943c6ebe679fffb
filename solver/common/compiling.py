"""How inner loops are compiled. An argument that is None has its branches compiled away."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

from numba import njit
from numba.extending import is_jitted

from solver.common.compiled_cache import CheckedCache


def compiled(function: Callable[..., Any], **options: bool) -> Any:
    settings = {"fastmath": True, "nogil": True, "error_model": "numpy", **options}
    loop = njit(**settings)(function)
    # Under NUMBA_DISABLE_JIT it is the plain function.
    if is_jitted(loop):
        # If no folder can be written to, each process compiles for itself.
        with suppress(RuntimeError):
            loop._cache = CheckedCache(loop)
    return loop


def without_allocation(function: Callable[..., Any]) -> Any:
    """For a function that makes no array. Counting references to its tuples' arrays can outweigh its work."""
    return compiled(function, _nrt=False)


def inlined(function: Callable[..., Any]) -> Any:
    """As `without_allocation`, for one so short that passing it large tuples would outweigh its work."""
    return compiled(function, _nrt=False, forceinline=True)
