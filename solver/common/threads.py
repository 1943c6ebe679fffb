"""Threads: one for linear algebra, and several for work on large arrays."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import AbstractContextManager, contextmanager
from functools import cache
from typing import TypeVar

from threadpoolctl import ThreadpoolController

# With smaller arrays, NumPy's calls are too short for threads to overlap.
_SIZE_FOR_THREADS, _MOST_THREADS = 4000, 4
Item = TypeVar("Item")
Result = TypeVar("Result")

# Made on first use, once NumPy and SciPy have loaded their libraries.
_controller = cache(ThreadpoolController)


def one_thread() -> AbstractContextManager[object]:
    """The matrices here are small. BLAS threads only slow them, and can change a result's last digits."""
    return _controller().limit(limits=1)


def in_threads(function: Callable[[Item], Result], items: Iterable[Item], size: int) -> Iterator[Result]:
    """As `map`, for a function that works on arrays of `size` numbers. Few results wait at a time."""
    if size < _SIZE_FOR_THREADS:
        yield from map(function, items)
        return
    count = min(os.cpu_count() or 1, _MOST_THREADS)
    with ThreadPoolExecutor(count) as threads:
        waiting: deque[Future[Result]] = deque()
        for item in items:
            waiting.append(threads.submit(function, item))
            if len(waiting) > 2 * count:
                yield waiting.popleft().result()
        yield from (future.result() for future in waiting)


def in_own_thread(work: Callable[[], Result]) -> Result:
    """The result of `work()`, from a thread that then ends.

    HiGHS keeps its helper threads for as long as the thread that called it lives. A forked process has none
    of them, and would wait on them for ever.
    """
    with ThreadPoolExecutor(1) as thread:
        return thread.submit(work).result()


@contextmanager
def meanwhile(work: Callable[[], object], size: int) -> Iterator[None]:
    """Fill caches with `work` beside the block, if its arrays of `size` numbers are worth a thread."""
    if size < _SIZE_FOR_THREADS:
        yield
        return
    with ThreadPoolExecutor(1) as thread:
        thread.submit(work)
        yield
