"""The pool of workers, with real processes."""

import os

import psutil
import pytest

from app.jobs.pool import Job, Pool
from solver import InputError
from solver.common.messages import verbatim
from tests.support import until


def own_pid(progress):
    return os.getpid()


def spin(progress):
    progress(os.getpid())
    while True:
        pass


def die(progress):
    os._exit(137)


def fail(error, progress):
    raise error


@pytest.fixture
def pool():
    pool = Pool(1)
    yield pool
    pool.close()


def submit(pool, function, *arguments, keep=lambda _: None):
    return pool.submit(Job(verbatim("test"), function, arguments, keep))


def test_jobs_queue_and_cancel_frees_the_core(pool):
    kept = []
    running, dropped, waiting = submit(pool, spin), submit(pool, die), submit(pool, own_pid, keep=kept.append)
    until(lambda: running.progress)
    assert (running.state, waiting.state, pool.ahead_of(waiting)) == ("running", "queued", 1)
    pool.cancel(dropped)
    pool.cancel(running)
    until(waiting.ended.is_set)
    assert [job.state for job in (running, dropped, waiting)] == ["cancelled", "cancelled", "done"]
    assert not psutil.pid_exists(int(running.progress))
    assert kept[0] not in (os.getpid(), running.progress)


@pytest.mark.parametrize(
    ("task", "message"),
    [
        ((die,), "worker process stopped"),
        ((fail, MemoryError()), "ran out of memory"),
        ((fail, InputError("Too wet.")), "Too wet."),
        ((fail, KeyError()), "unexpectedly"),
    ],
)
def test_a_failure_gives_a_message_and_the_next_job_runs(pool, task, message):
    failed, following = submit(pool, *task), submit(pool, own_pid)
    until(following.ended.is_set)
    assert (failed.state, following.state) == ("failed", "done")
    assert message in str(failed.error)


def test_the_queue_is_bounded(pool):
    with pytest.raises(InputError, match="limit of 100 jobs"):
        for _ in range(102):
            submit(pool, spin)
