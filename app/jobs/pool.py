"""A bounded pool of worker processes with a queue, progress and cancelling.

Each worker is a spawned process watched by one thread. Cancelling kills the process, which frees its core at
once.
"""

import logging
import multiprocessing
import os
import secrets
import signal
import threading
import time
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field
from multiprocessing.connection import Connection
from multiprocessing.process import BaseProcess
from typing import Any, Literal

from app.messages import AppMessage
from solver.common import InputError, Message

MOST_QUEUED = 100
# Seconds. News of a job that ends sooner would only make the page flicker.
_NEWS_WAIT = 0.5
_log = logging.getLogger(__name__)


def default_workers() -> int:
    return min(os.cpu_count() or 1, 4)


@dataclass(eq=False)
class Job:
    """`function(*arguments, progress)` runs in a worker, and `keep(result)` then runs in this process.

    With `hear`, the function gets a last argument by which it sends news. That is passed to `hear`, unless
    the job ends or sends more within a moment. `heard` counts what has been passed on.
    """

    label: Message
    function: Callable[..., Any]
    arguments: tuple[Any, ...]
    keep: Callable[[Any], None]
    hear: Callable[[Any], None] | None = None
    heard: int = 0
    state: Literal["queued", "running", "done", "failed", "cancelled"] = "queued"
    progress: float = 0.0
    error: InputError | None = None
    cancel_asked: bool = False
    id: str = field(default_factory=lambda: secrets.token_hex(8))
    ended: threading.Event = field(default_factory=threading.Event)

    def end(self, state: Literal["done", "failed", "cancelled"], error: InputError | None = None) -> None:
        # An ended job stays on record, so it lets go of its data.
        self.state, self.error, self.arguments, self.keep = state, error, (), lambda _: None
        self.hear = None
        self.ended.set()


class Pool:
    def __init__(self, size: int) -> None:
        self._queue: deque[Job] = deque()
        self._changed = threading.Condition()
        self._closed = False
        self._threads = [threading.Thread(target=self._watch, daemon=True) for _ in range(size)]
        for thread in self._threads:
            thread.start()

    def submit(self, job: Job) -> Job:
        with self._changed:
            if len(self._queue) >= MOST_QUEUED:
                raise InputError(AppMessage("jobs.queue-full", most=MOST_QUEUED))
            self._queue.append(job)
            self._changed.notify()
        return job

    def ahead_of(self, job: Job) -> int:
        with self._changed:
            return self._queue.index(job) if job in self._queue else 0

    def cancel(self, job: Job) -> None:
        with self._changed:
            job.cancel_asked = True
            if job in self._queue:
                self._queue.remove(job)
                job.end("cancelled")

    def close(self) -> None:
        with self._changed:
            self._closed = True
            while self._queue:
                self._queue.pop().end("cancelled")
            self._changed.notify_all()
        for thread in self._threads:
            thread.join()

    def _watch(self) -> None:
        worker = _Worker()
        while True:
            with self._changed:
                self._changed.wait_for(lambda: self._queue or self._closed)
                if self._closed:
                    break
                job = self._queue.popleft()
                job.state = "running"
            try:
                self._run(job, worker)
            except InputError as error:
                job.end("failed", error)
            except OSError as error:
                job.end(
                    "failed",
                    InputError(AppMessage("jobs.not-saved", reason=error.strerror)),
                )
            except Exception:
                _log.exception("Keeping the result of a job failed")
                job.end("failed", InputError(AppMessage("jobs.not-kept")))
        worker.stop()

    def _run(self, job: Job, worker: "_Worker") -> None:
        try:
            pipe = worker.pipe()
            pipe.send((job.function, job.arguments, job.hear is not None))
            kind = ""
            news = None
            due = 0.0
            while kind != "result":
                if job.cancel_asked or self._closed:
                    worker.stop()
                    return job.end("cancelled")
                kind, content = pipe.recv() if pipe.poll(0.05) else ("", 0.0)
                if kind == "progress":
                    job.progress = content
                elif kind == "news":
                    news = content
                    due = time.monotonic() + _NEWS_WAIT
                if kind != "result" and job.hear and news is not None and time.monotonic() >= due:
                    _pass_on(job, news)
                    news = None
        except (EOFError, OSError):
            worker.stop()
            raise InputError(AppMessage("jobs.worker-stopped")) from None
        if isinstance(content, InputError):
            raise content
        job.keep(content)
        return job.end("done")


def _pass_on(job: Job, news: Any) -> None:
    """A failure here must not end the job, whose worker is still busy. Its result may yet be kept."""
    try:
        assert job.hear
        job.hear(news)
        job.heard += 1
    except Exception:
        _log.exception("Keeping the news of a job failed")


class _Worker:
    """A process that starts when it is first needed, and again after it dies."""

    def __init__(self) -> None:
        self._running: tuple[BaseProcess, Connection] | None = None

    def pipe(self) -> Connection:
        if self._running and not self._running[0].is_alive():
            self.stop()
        if not self._running:
            context = multiprocessing.get_context("spawn")
            ours, theirs = context.Pipe()
            process = context.Process(target=_work, args=(theirs,), daemon=True)
            process.start()
            theirs.close()
            self._running = process, ours
        return self._running[1]

    def stop(self) -> None:
        if self._running:
            process, pipe = self._running
            process.kill()
            process.join()
            pipe.close()
            self._running = None


def _work(pipe: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if hasattr(os, "nice"):
        # Clicks come before solves.
        os.nice(15)
    threading.Thread(target=_end_with_parent, daemon=True).start()
    told = 0.0

    def progress(share: float) -> None:
        nonlocal told
        if time.monotonic() - told > 0.1:
            told = time.monotonic()
            pipe.send(("progress", float(share)))

    def send_news(news: Any) -> None:
        pipe.send(("news", news))

    while True:
        try:
            function, arguments, has_news = pipe.recv()
        except EOFError:
            return
        try:
            result = function(*arguments, progress, *[send_news] * has_news)
        except InputError as error:
            result = error
        except MemoryError:
            result = InputError(AppMessage("jobs.out-of-memory"))
        except Exception as error:
            _log.exception("A job failed")
            result = InputError(AppMessage("jobs.failed", kind=type(error).__name__))
        pipe.send(("result", result))
        del function, arguments, result


def _end_with_parent() -> None:
    parent = multiprocessing.parent_process()
    if parent:
        parent.join()
        os._exit(1)
