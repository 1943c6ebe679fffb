"""The dashboard in this process, with jobs that wait until they are told to run."""

import json
from contextlib import ExitStack
from unittest.mock import patch

from app.security import Access
from app.server import create_app
from solver import InputError


class Site:
    def __init__(self, folder):
        self.folder = folder
        self.jobs = []
        self._stack = ExitStack()
        for module in ("open_project", "uploads"):
            in_this_process = patch(f"app.session.{module}.isolated", lambda _, read, *values: read(*values))
            self._stack.enter_context(in_this_process)
        # The page reports a callback's crash in a polite message, and logs it.
        self.log = self._stack.enter_context(patch("app.views.signals._log"))
        self.start()

    def start(self):
        """As after a restart: nothing is left but the data folder."""
        server = create_app(self.folder, Access(), workers=1)
        server.testing = True
        pool = server.extensions["services"].pool
        pool.close()
        pool.submit = self.jobs.append
        self.jobs.clear()
        self.client = server.test_client()

    def close(self):
        self._stack.close()

    def run_jobs(self):
        while self.jobs:
            job = self.jobs.pop(0)
            try:
                if not job.cancel_asked:
                    job.keep(job.function(*job.arguments, lambda _: None, *[job.hear] * bool(job.hear)))
                job.end("cancelled" if job.cancel_asked else "done")
            except InputError as error:
                job.end("failed", error)

    def saved(self, project):
        """The project, as it is on disk."""
        (file,) = self.folder.glob(f"projects/*/{project}/project.json")
        return json.loads(file.read_bytes())
