"""A result that arrives late never replaces a newer one."""

import threading

import pytest

from app.session import solves
from app.session.open_project import OpenProject
from app.views import controls


@pytest.fixture
def late(opened, monkeypatch):
    """Starts a solve at a price of 45, and holds its result back until the returned function is called."""
    arrived, go, store = threading.Event(), threading.Event(), opened.services.results.set

    def held(key, content):
        arrived.set()
        assert go.wait(100)
        store(key, content)

    def start():
        monkeypatch.setattr(opened.services.results, "set", held)
        controls.apply(opened, {"price": "45", "request.plans": "3"})
        solves.solve(opened, opened.scenario)
        (job,) = opened.services.jobs(opened.folder.id)
        assert arrived.wait(100)

        def finish():
            go.set()
            assert job.ended.wait(100)
            return OpenProject(opened.services, opened.folder)

        return finish

    yield start
    go.set()


def test_a_solve_from_the_cache_wins_over_an_earlier_job(opened, late):
    controls.apply(opened, {"price": "35", "request.plans": "3"})
    solves.solve(opened, opened.scenario, here_and_now=True)
    finish = late()
    controls.apply(opened, {"price": "30", "request.plans": ""})
    solves.solve(opened, opened.scenario)
    # Even once the settings have moved on again, the earlier job has no claim.
    controls.apply(opened, {"price": "31"})
    assert finish().frontier.settings.price == 30


def test_a_job_leaves_alone_the_plans_that_the_user_has_gone_back_to(opened, late):
    finish = late()
    controls.apply(opened, {"price": "30", "request.plans": ""})
    after = finish()
    assert (after.frontier.settings.price, after.is_stale(after.scenario)) == (30, False)


def test_a_job_that_nothing_overtakes_is_kept(late):
    assert late()().frontier.settings.price == 45
