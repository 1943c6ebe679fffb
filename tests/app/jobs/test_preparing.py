"""Compiling in the background when the server starts."""

import pytest

from app.jobs import preparing
from app.jobs.pool import Job
from app.messages import AppMessage


@pytest.fixture
def steps(monkeypatch, tmp_path):
    done = []
    monkeypatch.setattr(preparing, "compiled_mark", lambda: tmp_path / "mark")
    monkeypatch.setattr(preparing, "_steps", lambda: [lambda: done.append("solve")])
    return done


def test_it_is_done_once_and_says_that_it_has_begun_before_the_first_solve(steps):
    for _ in range(2):
        preparing.prepare(lambda share: steps.append(0 < share < 1))
    assert steps == [True, "solve"]


def test_one_that_was_cut_short_is_done_again(steps):
    def stop(_):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        preparing.prepare(stop)
    preparing.prepare(lambda _: None)
    assert steps == ["solve"]


def test_the_page_is_told_while_it_lasts(server):
    job = server.extensions["services"].preparing = Job(
        AppMessage("jobs.label.starting"), print, (), print, progress=0.25
    )
    assert server.test_client().get("/preparing").json == 0.25
    job.end("done")
    assert server.test_client().get("/preparing").json is None
