"""Reading a user's files in a process of its own, where a crash or too much memory costs only that file."""

import os
import re
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

from app.jobs import tasks
from app.jobs.pool import Job, Pool
from app.messages import AppMessage
from solver.common import InputError, Progress, listed

# Bytes, beyond what the process holds before it reads anything.
MOST_MEMORY = 4 * 2**30
MOST_SECONDS = 300
Value = TypeVar("Value")


class Unreadable(InputError):
    """The process that read the files died, or was stopped."""


@cache
def _pool() -> Pool:
    """Apart from the solves, so that no upload waits behind one."""
    return Pool(2)


def warm_up() -> None:
    _pool().submit(Job(AppMessage("jobs.label.starting"), tasks.warm_up, (), lambda _: None))


def isolated(names: list[str], read: Callable[..., Value], *arguments: Any) -> Value:
    """`read(*arguments)` of the files called `names`."""
    found: list[Value] = []
    job = _pool().submit(
        Job(AppMessage("jobs.label.starting"), _capped, (MOST_MEMORY, read, arguments), found.append)
    )
    if not job.ended.wait(MOST_SECONDS):
        _pool().cancel(job)
        raise Unreadable(AppMessage("jobs.reading-too-long", files=listed(names), seconds=MOST_SECONDS))
    if job.error and job.error.faults[0].reason.code.startswith("jobs."):
        raise Unreadable(AppMessage("jobs.reading-stopped", files=listed(names), most=MOST_MEMORY / 2**30))
    if job.error:
        raise job.error
    return found[0]


def _capped(most: int, read: Callable[..., Value], arguments: tuple[Any, ...], progress: Progress) -> Value:
    # Other systems have no such limit, or do not enforce it.
    if sys.platform == "linux":
        import resource

        # OpenBLAS reserves memory for each core as it loads. One that loads later gets a single thread.
        os.environ["OPENBLAS_NUM_THREADS"] = "1"
        most += _reserved_at_start()
        hard = resource.getrlimit(resource.RLIMIT_DATA)[1]
        resource.setrlimit(resource.RLIMIT_DATA, (most if hard < 0 else min(most, hard), hard))
    return read(*arguments)


@cache
def _reserved_at_start() -> int:
    """Bytes that already count against the limit when this process first reads. Zero without /proc."""
    try:
        found = re.search(rb"VmData:\s*(\d+) kB", Path("/proc/self/status").read_bytes())
    except OSError:
        return 0
    return 1024 * int(found[1]) if found else 0
