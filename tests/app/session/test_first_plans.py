"""A solve's first plans are shown and then replaced, and the chosen plan can be searched further."""

import pytest

from app.jobs import tasks
from app.session import further, solves, uploads
from app.session.open_project import OpenProject
from app.views import controls
from solver import InputError


@pytest.fixture
def started(server, monkeypatch):
    """The mixed estate with its last plan chosen, and a solve at another rate that no worker has taken."""
    with server.test_request_context():
        # Before the sample is opened, since its own solve would race with this one.
        jobs = []
        monkeypatch.setattr(server.extensions["services"].pool, "submit", jobs.append)
        opened = uploads.open_sample("mixed-estate")
        controls.apply(opened, {"request.plans": "3"})
        solves.solve(opened, opened.scenario, here_and_now=True)
        with opened.editing() as project:
            project.state.scenario.choice.number = len(opened.frontier)
        controls.apply(opened, {"interest_percent": "3", "request.plans": "4"})
        solves.solve(opened, opened.scenario)
        yield lambda: OpenProject(opened.services, opened.folder), jobs


def is_first(opened):
    return any("only the first plans" in one for one in opened.frontier.notices)


@pytest.mark.long
def test_the_whole_frontier_follows_in_one_step_and_a_further_search_outlasts_a_solve(started):
    now, jobs = started
    steps = len(now().project.undo)
    chosen = now().plan.supply
    job = jobs[-1]
    news = []
    content = tasks.solve(*job.arguments, lambda _: None, news.append)
    job.hear(*news)
    assert is_first(now()) and not now().is_stale(now().scenario)
    with pytest.raises(InputError, match="finished solve"):
        further.start(now())
    hasty = now().choice
    saved = now().folder.get(hasty.result)
    job.keep(content)
    job.end("done")
    assert not is_first(now())
    assert len(now().project.undo) == steps + 1
    supplies = now().frontier.scores["supply"]
    assert now().choice.number == abs(supplies - chosen).argmin() + 1 != now().frontier.suggested

    # A finished plan may be as good as any that can be found, so this goes back to a hasty one.
    with now().editing() as project:
        now().folder.put(saved)
        project.state.scenario.choice = hasty
    before = now().plan
    further.start(now())
    jobs[-1].keep(tasks.further(*jobs[-1].arguments, lambda _: None))
    after = now().plan
    assert after.value - before.value == pytest.approx(further.gained(now()))
    assert after.value > before.value and after.supply >= before.supply - 1e-3
    solves.solve(now(), now().scenario)
    assert now().plan.value == after.value
