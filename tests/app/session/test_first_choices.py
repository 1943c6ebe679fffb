"""The page's own defaults, and changing the rule of suggestion, through its callbacks."""

import tomllib
from contextlib import closing

import pytest

from app.projects.schema import Scenario
from app.session.first_choices import for_new_project
from app.session.typed_settings import edited
from solver import Settings
from solver.inputs import parse_settings
from tests.walk.site import Site
from tests.walk.tab import Tab


def switched(scenario, *models):
    for model in models:
        scenario = edited(scenario, {"model": model})
    return scenario


@pytest.mark.parametrize(("typed", "kept"), [("", None), ("120", 120), ("150", 150), ("200", 200)])
def test_the_highest_harvest_survives_a_visit_to_one_rotation(typed, kept):
    supply = switched(Scenario(key="a", name="A"), "estate")
    assert (supply.settings.peak_percent, supply.settings.widen_peak) == (120, False)
    away = switched(edited(supply, {"peak_percent": typed}), "rotation")
    # The page's own figure must not be reported as one that the user gave in vain.
    assert away.settings.peak_percent != 120
    stored = Scenario.model_validate_json(away.model_dump_json())
    back = switched(stored, "estate")
    assert (back.settings.peak_percent, back.settings.detail_years) == (kept, 10)
    assert edited(back, {"detail_years": "5"}).settings.detail_years == 5


def test_a_settings_file_keeps_what_it_states():
    own = Settings(model="estate", peak_percent=150)
    again = for_new_project(parse_settings(own.toml().encode(), "s.toml"))
    assert (again.suggest, again.widen_peak) == ("balance", True)
    silent = for_new_project(parse_settings(b"price = 31.0", "s.toml"))
    assert (silent.suggest, silent.widen_peak, silent.price) == ("steady", False, 31)


def test_the_opening_sample_is_steady_and_its_rule_is_loosened_without_a_solve(tmp_path):
    with closing(Site(tmp_path)) as site:
        tab = Tab(site)
        steady = tab["shown"]["data"]["number"]
        assert "stays within 20%" in tab.text("subline")
        assert tomllib.loads(site.client.get(tab["download-toml"]["href"]).text)["suggest"] == "steady"

        tab.set({"setting": "steady_percent", "place": "suggesting"}, value="60")
        assert (site.jobs, tab["stale"]["hidden"]) == ([], True)
        assert tab["shown"]["data"]["number"] < steady
        assert "stays within 60%" in tab.text("subline")
        assert tab[{"setting": "steady_percent", "place": "form"}]["value"] == "60"
        tab.click("undo")
        assert tab["shown"]["data"]["number"] == steady

        # A plan that the user picked stays picked.
        tab.set("plan-number", value=2)
        tab.set({"setting": "suggest", "place": "form"}, value="balance")
        assert tab["shown"]["data"]["number"] == 2 < tab["shown"]["data"]["suggested"] < steady
        assert not tab.ids(setting="steady_percent")
