"""How inner loops are compiled. An argument that is None has its branches compiled away.

Numba keeps compiled code until its own file changes, so after editing a function that another file's loops
call, delete the `*.nbi` files.
"""

from collections.abc import Callable
from typing import Any

from numba import njit


def compiled(function: Callable[..., Any], **options: bool) -> Any:
    settings = {"fastmath": True, "nogil": True, "error_model": "numpy", **options}
    try:
        return njit(cache=True, **settings)(function)
    except RuntimeError:
        # No folder can be written to, so each process compiles for itself.
        return njit(**settings)(function)


def without_allocation(function: Callable[..., Any]) -> Any:
    """For a function that makes no array. Counting references to its tuples' arrays can outweigh its work."""
    return compiled(function, _nrt=False)
