"""Keeping linear algebra on one thread."""

from contextlib import AbstractContextManager
from functools import cache

from threadpoolctl import ThreadpoolController

# Made on first use, once NumPy and SciPy have loaded their libraries.
_controller = cache(ThreadpoolController)


def one_thread() -> AbstractContextManager[object]:
    """The matrices here are small. BLAS threads only slow them, and can change a result's last digits."""
    return _controller().limit(limits=1)
