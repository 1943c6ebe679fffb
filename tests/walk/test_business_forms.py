"""Mills, costs and budgets, from what is typed on the page to the saved settings and the plan's files."""

import io
from contextlib import closing

import pandas as pd
import pytest

from tests.walk.site import Site
from tests.walk.test_cases import loaded, solve

NORTH = {"name": "North", "price": "48", "haulage": "0.2", "distance": "km"}


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    with closing(Site(tmp_path_factory.mktemp("business"))) as site:
        yield site


@pytest.fixture
def tab(site):
    return loaded(site, model="estate")


def settings(tab):
    return tab.site.saved(tab["page"]["data"]["project"])["state"]["scenarios"][0]["settings"]


def form(tab, **typed):
    for key, value in typed.items():
        tab.set({"setting": key, "place": "form"}, value=value)


def save(tab, edit, key, fields):
    tab.click({"edit": edit, "key": key, "from": "form"})
    for path, value in fields.items():
        tab.set(tab.ids(draft=path)[0], value=value)
    tab.click("dialog-save")


def marked(tab):
    return {id["draft"]: tab[id]["error"] for id in tab.ids("draft") if tab[id].get("error")}


def test_what_is_typed_in_tonnes_prices_each_load(tab):
    form(tab, show_volume="t", tonnes_per_m3="0.8", split_stands="divided", logging_cost="5")
    save(tab, "mill", "(new)", NORTH)
    save(tab, "classes", "(new)", {"by": "Slope", "classes.1.logging_cost": "15"})
    solve(tab)
    work = pd.read_csv(io.BytesIO(tab.site.client.get(tab["download-csv"]["href"]).data))
    felled = work.query("action == 'clearcut'").groupby("stand").first()
    tonnes = 0.8 * felled["volume"]
    assert (felled["revenue"] / tonnes).tolist() == pytest.approx([48] * len(felled), rel=1e-3)
    # S1 is flat and 10 km away, and S2 is steep and 20 km away. Both are replanted at 1,400 a hectare.
    costs = (felled["cost"] - 1400 * felled["area"]) / tonnes
    assert costs[["S1", "S2"]].tolist() == pytest.approx([5 + 2, 15 + 4], rel=1e-3)


def test_contracts_and_the_supply_follow_a_mill_that_is_renamed_and_go_with_it(tab):
    save(tab, "mill", "(new)", NORTH)
    save(tab, "limit", "new at North", {"figure": "200"})
    save(tab, "limit", "new", {"kind": "spending", "figure": "40000"})
    form(tab, supply_of="North", sell_elsewhere="elsewhere")
    save(tab, "mill", "North", {"name": "St. Anne"})
    own = settings(tab)
    assert (own["supply_of"], own["sell_elsewhere"], list(own["mills"])) == ("St. Anne", True, ["St. Anne"])
    assert [(one["on"], one.get("mill"), one["at_least"], one["at_most"]) for one in own["limits"]] == [
        ("volume", "St. Anne", 200, None),
        ("spending", None, None, 40000),
    ]
    tab.click({"drop": "mill", "key": "St. Anne"})
    assert "removed with its 1 limit" in tab.message
    assert "now one of all timber" in tab.message
    assert [one["on"] for one in settings(tab)["limits"]] == ["spending"]
    tab.click("undo")
    assert settings(tab) == own


def test_the_rest_of_the_business_is_set_without_a_file(tab):
    figures = {"overheads": 900, "loss_percent": 3, "retention_percent": 10, "replant_within": 4}
    form(tab, replant="optional", **{key: str(figure) for key, figure in figures.items()})
    tab.click({"offer": "annual_cost", "header": "Rent per ha", "use": True})
    save(tab, "changes", "", {"cost_change_percent.0.change": "-0.5"})
    save(tab, "new-crop", "(new)", {"crop_name": "clone", "like_percent": "115"})
    save(tab, "limit", "new", {"kind": "planted-area", "bound": "at_most", "figure": "9"})
    own = settings(tab)
    assert {key: own[key] for key in figures} == figures
    assert (own["replant"], own["cost_change_percent"]) == ("optional", {"logging": -0.5})
    assert "Rent per ha" in own["columns"]["annual_cost"]
    assert (own["crops"]["clone"]["like"], own["crops"]["clone"]["yield_percent"]) == ("gum", 115)
    assert [one["curve"] for one in own["crops"]["gum"]["next"]] == ["gum", "clone"]
    assert (own["limits"][0]["on"], own["limits"][0]["at_most"]) == ("planted-area", 9)


def test_a_fault_is_shown_at_its_field_as_it_was_typed(tab):
    form(tab, show_volume="t", tonnes_per_m3="0.8")
    before = settings(tab)
    save(tab, "mill", "(new)", NORTH | {"price": "-5"})
    assert marked(tab) == {"price": "Price per t cannot be -5: it should be at least 0."}
    tab[tab.ids(draft="price")[0]]["value"] = "5"
    tab[tab.ids(draft="name")[0]]["value"] = " "
    tab.click("dialog-save")
    assert marked(tab) == {"name": "Name of the mill is needed."}
    save(
        tab, "classes", "(new)", {"by": "Slope", "classes.0.logging_cost": "4", "classes.1.logging_cost": "x"}
    )
    assert marked(tab) == {"classes.1.logging_cost": True}
    assert "Logging cost per t, Slope steep: 'x' is not a number" in tab.text("dialog-fault")
    assert settings(tab) == before
