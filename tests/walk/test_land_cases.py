"""Bare land, losses and land that leaves, through the page's own callbacks."""

import io
from contextlib import closing

import pandas as pd
import pytest

from app.figures.map import legend, painting
from app.figures.unstocked import BARE, GONE
from solver import Settings
from solver import solve as frontier_of
from tests.support import tabled
from tests.walk import forests
from tests.walk.site import Site
from tests.walk.test_cases import inventory, loaded, solve


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    with closing(Site(tmp_path_factory.mktemp("land"))) as site:
        yield site


def work(tab):
    return pd.read_csv(io.BytesIO(tab.site.client.get(tab["download-csv"]["href"]).data))


def edit_stand(tab, **fields):
    tab.click({"edit": "stand", "key": "", "from": "forest"})
    tab.set(tab.ids(draft="stand")[0], value=fields.pop("stand"))
    for name, value in fields.items():
        tab[tab.ids(draft=name)[0]]["value"] = value
    tab.click("dialog-save")


def test_age_0_is_asked_about_and_a_fire_leaves_bare_land_with_its_salvage(site):
    text = forests.inventory("first.csv").replace("S6,7,4,", "S6,7,0,")
    tab = loaded(site, model="estate", **{"first.csv": text})
    tab.click("solve")
    assert "The age is 0 in stand S6" in tab.message
    tab.click({"topic": "age-zero", "answer": 0})
    assert "Stand S6: bare land." in tab.text("record-list")
    edit_stand(tab, stand="S4", leaves="2036", leaving_value="2500")
    assert "Stand S4: leaves: 2036-01-01 and fetches 2,500 a hectare on leaving." in tab.text("record-list")
    solve(tab)
    assert work(tab).query("stand == 'S6'")["action"].iloc[0] == "planting"

    tab.click({"move-on": "schedule"})
    tab.set("moved-date", value="2029-01-01")
    assert any(one["label"].startswith("S6: Planting") for one in tab["moved-done"]["options"])
    tab.set("moved-burnt", value=["S5"])
    (area,) = tab.ids("lost-area")
    tab[area]["value"] = "9"
    tab["moved-salvage"]["value"] = "50"
    tab.click("moved-go")
    assert "at most the 5.50 ha" in tab.text("moved-fault")
    tab[area]["value"] = "2"
    tab.click("moved-go")
    site.run_jobs()
    tab.set("page", data=tab["page"]["data"])
    burnt = work(tab).query("stand == 'S5-2'")
    assert burnt["action"].tolist()[:2] == ["salvage", "planting"] and set(burnt["area"]) == {2}
    assert "S5: burnt (2029-01-01, 2.00 ha of it, as stand S5-2, bare land" in tab.text("record-list")

    edit_stand(tab, stand="S5-2", age="1")
    assert "Bare land has no age" in tab.text("dialog-fault")
    edit_stand(tab, stand="S5-2", cover="crop", age="1")
    after = inventory(tab).loc["S5-2"]
    assert after["age"] == 1 and "bare" not in after["as_of_state"]


def test_the_map_shows_land_that_waits_and_land_that_has_left():
    rules = {"S1": {"bare": True, "fixed": 2}, "S2": {"leaves": 3}}
    settings = Settings(model="estate", horizon=5, period=1, timing="start", min_age=20, rules=rules)
    plan = frontier_of(tabled([1, 1], [0, 5]), settings, plans=2).plan(1)
    shown = [period["unstocked"] for period in painting(plan)["periods"]]
    assert shown == [{BARE: [0]}, {BARE: [0]}, {}, {GONE: [1]}, {GONE: [1]}]
    assert [label for label, _ in legend(plan)] == ["Planting", "Growing", "Bare", "Has left the forest"]
