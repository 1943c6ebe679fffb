"""A solve ends by bettering the chosen plan, unless something has been made of it."""

from contextlib import closing

import pytest

from app.session import further
from solver.models.estate import solving
from solver.models.estate.planning import planner, spread
from tests.walk.forests import as_uploaded
from tests.walk.site import Site
from tests.walk.tab import Tab

FILES = {
    "stands.csv": "stand,area,age,curve\nLarge,25,20,pine\n"
    + "".join(f"S{k},{2 + 7 * k % 11},{8 + 5 * k % 23},pine\n" for k in range(14)),
    "yields.csv": "curve,age,volume\npine,5,20\npine,10,110\npine,20,300\npine,30,380\npine,60,420\n",
    "settings.toml": 'model = "estate"\nhorizon = 24\nperiod = 2\nmin_age = 12\nprice = 40\n',
}


@pytest.fixture
def tab(tmp_path, monkeypatch):
    """Solved so hastily that a search is sure to gain, with that search still waiting."""
    monkeypatch.setattr(planner, "_ROUNDS", (0, 0))
    monkeypatch.setattr(spread, "_MOST_UNLUCKY", (0, 0))
    monkeypatch.setattr(solving, "_ROUNDS_FOR_SUGGESTED", 0)
    monkeypatch.setattr(further, "_UNASKED_ROUNDS", 2)
    with closing(Site(tmp_path)) as site:
        tab = Tab(site)
        tab.set("upload", **as_uploaded(FILES))
        tab.click("solve")
        job = site.jobs.pop()
        job.keep(job.function(*job.arguments, lambda _: None))
        job.end("done")
        tab.set("page", data=tab["page"]["data"])
        yield tab


def run(tab):
    tab.site.run_jobs()
    tab.set("page", data=tab["page"]["data"])


def choose(tab, number):
    tab.set("plan-number", value=number)


def saved(tab):
    return tab.site.saved(tab["page"]["data"]["project"])


def test_the_search_follows_the_user_and_ends_with_the_solve_in_no_step_of_undo(tab):
    before = tab["shown"]["data"]
    number = before["count"] - 1
    assert before["number"] != number
    choose(tab, number)
    steps = len(saved(tab)["undo"])
    run(tab)
    after = tab["shown"]["data"]
    assert after["result"] != before["result"] and "A further search added" in tab.text("explanations")
    assert after["number"] <= number and len(saved(tab)["undo"]) == steps

    choose(tab, after["count"])
    assert not tab.site.jobs


def test_a_pinned_plan_stays(tab):
    before = saved(tab)["state"]["scenarios"][0]["choice"]
    tab.click("pin")
    run(tab)
    assert saved(tab)["state"]["pins"]
    assert saved(tab)["state"]["scenarios"][0]["choice"] == before


def test_downloaded_plans_stay_and_a_very_large_clearcut_is_divided_in_one_click(tab):
    before = tab["shown"]["data"]
    assert tab.site.jobs
    assert tab.site.client.get(tab["download-csv"]["href"]).status_code == 200
    run(tab)
    assert tab["shown"]["data"]["result"] == before["result"]

    assert "The largest clearcut is all of stand Large" in tab.text("explanations")
    steps = len(saved(tab)["undo"])
    tab.click({"divide": "large"})
    run(tab)
    settings = saved(tab)["state"]["scenarios"][0]["settings"]
    assert settings["split_over"] == 2 * settings["min_part"] < 25
    assert not tab.ids(divide="large") and len(saved(tab)["undo"]) == steps + 1
