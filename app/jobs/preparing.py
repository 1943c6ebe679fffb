"""Compiling the models' inner loops ahead of their first use, by solving small samples.

Numba keeps them on disk for every later process. `python -m app.jobs.preparing` does it at once.
"""

import threading
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from app.jobs.pool import Job, Pool
from app.messages import AppMessage
from app.samples import read_model_sample, read_sample
from solver.common import Progress, compiled_mark
from solver.readers import ModelFiles, read_files, read_model, unpacked_model
from solver.workflows import solve, solve_model

_FOR_EACH_STAND = {"on": "felled-area", "at_most": 2, "for_each": "stand"}
# Each sample with its changed settings and the options of its solve, in the order in which users meet them.
_SOLVES: tuple[tuple[str, dict[str, Any], dict[str, Any]], ...] = (
    ("eucalyptus-young", {}, {"objectives": ["value", "regulation", "even-flow"], "plans": 6}),
    ("mixed-estate", {}, {"plans": 2}),
    ("eucalyptus-mature", {"model": "estate", "horizon": 10, "period": 0.5}, {"plans": 2}),
    ("plantation-company", {}, {"plans": 2}),
    ("simulated-holding", {}, {"plans": 2}),
    ("eucalyptus-mature", {"green_up": 1}, {"plans": 2, "periods": 7}),
    ("conifer-estate", {"model": "estate", "max_opening": 100, "green_up": 5}, {"plans": 2}),
    ("mixed-estate", {"limits": [_FOR_EACH_STAND], "split_stands": True}, {"plans": 2}),
)


def _solve_sample(name: str, changes: dict[str, Any], options: dict[str, Any]) -> None:
    sources, settings = read_sample(name)
    settings = settings.changed(**changes)
    forest = read_files(sources, settings).forest
    assert forest
    solve(forest, settings, **options).plan(1).operations()


def _solve_woodstock() -> None:
    files, settings = read_model_sample()
    solve_model(read_model(ModelFiles(unpacked_model(files)), settings.changed(length=2)).sound_model())


def _steps() -> Iterator[Callable[[], None]]:
    yield from (partial(_solve_sample, *one) for one in _SOLVES)
    yield _solve_woodstock


def prepare(progress: Progress) -> None:
    """Does nothing if it has been done for this code, or if compiled loops cannot be kept."""
    mark = compiled_mark()
    if mark is None or mark.exists():
        return
    for done, step in enumerate(_steps(), 1):
        progress(done / (len(_SOLVES) + 2))
        step()
    mark.touch()


def start() -> Job:
    """In a process of its own, which ends with it, so that no solve waits in the queue behind it."""
    pool = Pool(1)
    job = pool.submit(Job(AppMessage("jobs.label.starting"), prepare, (), lambda _: None))

    def close() -> None:
        job.ended.wait()
        pool.close()

    threading.Thread(target=close, daemon=True).start()
    return job


if __name__ == "__main__":
    prepare(lambda _: None)
