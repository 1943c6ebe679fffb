"""What all users of one server share: the project store, the cache and the pool of workers."""

import threading
from contextlib import ExitStack
from pathlib import Path

from flask import Flask, current_app, g

from app.jobs.cache import Memo, Results
from app.jobs.pool import Job, Pool
from app.projects.store import Store

# The purpose of a search for a better plan that the user did not ask for.
UNASKED = "unasked"


class Services:
    def __init__(self, server: Flask, data_dir: Path, workers: int) -> None:
        self.store = Store(data_dir / "projects")
        self.results = Results(server, data_dir / "cache")
        self.memo = Memo()
        self.pool = Pool(workers)
        self._jobs: dict[str, dict[str, Job]] = {}
        self._lock = threading.Lock()
        self._turns = [threading.RLock() for _ in range(256)]
        # By project, the browser tab that changed it last.
        self.last_editors: dict[str, str] = {}
        # The job that compiles the models' loops when the server starts.
        self.preparing: Job | None = None
        server.extensions["services"] = self
        server.teardown_request(lambda _: g.pop("turns", ExitStack()).close())

    def take_turn(self, project_id: str) -> None:
        """Wait for any other action on the project, and hold off the next until this request ends.

        An action works out its change from what it has read, so of two at once the first would be lost.
        """
        turn = self._turns[hash(project_id) % len(self._turns)]
        g.setdefault("turns", ExitStack()).enter_context(turn)

    def start(self, project_id: str, purpose: str, job: Job) -> None:
        """Queue a job, in place of any earlier one of that project for the same purpose."""
        if purpose != UNASKED:
            # The new job may rest on the plans as they are.
            self.withdraw(project_id, UNASKED)
        self.pool.submit(job)
        with self._lock:
            jobs = self._jobs.setdefault(project_id, {})
            earlier, jobs[purpose] = jobs.get(purpose), job
        if earlier:
            self.pool.cancel(earlier)

    def withdraw(self, project_id: str, purpose: str) -> None:
        """Cancel and forget the project's job for this purpose, which something newer has answered."""
        with self._lock:
            earlier = self._jobs.get(project_id, {}).pop(purpose, None)
        if earlier:
            self.pool.cancel(earlier)

    def is_running(self, project_id: str, purpose: str) -> bool:
        job = self.job(project_id, purpose)
        return job is not None and not job.ended.is_set()

    def job(self, project_id: str, purpose: str) -> Job | None:
        """The project's latest job for this purpose, ended or not."""
        with self._lock:
            return self._jobs.get(project_id, {}).get(purpose)

    def jobs(self, project_id: str) -> list[Job]:
        """The project's latest job for each purpose, ended or not."""
        with self._lock:
            return list(self._jobs.get(project_id, {}).values())


def services() -> Services:
    return current_app.extensions["services"]
