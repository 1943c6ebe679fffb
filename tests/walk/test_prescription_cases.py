"""Prescriptions, the user's own outputs and selection stands, through the page's own callbacks."""

import io
import re
from contextlib import closing

import pandas as pd
import pytest
from pytest import approx

from app.views.plan_tabs.tabs import VIEWS
from tests.walk import forests
from tests.walk.agreement import money
from tests.walk.site import Site
from tests.walk.tab import Tab
from tests.walk.test_business_cases import download, table
from tests.walk.test_cases import loaded, solve

STANDS = "stand,area\nA,2\nB,5\n"
# By the hectare. With next to no interest, felling is worth 2 x 1,000 in A and 5 x 600 in B.
FUTURES = """stand,prescription,year,action,volume,revenue,cost,stock,dead wood (m3/ha)
A,fell,1,final felling,200,1000,0,0,1
A,fell,2,,0,0,0,5,1
A,rest,1,,0,0,0,210,10
A,rest,2,,0,0,0,220,20
B,fell,1,,0,0,0,150,4
B,fell,2,final felling,150,600,0,0,2
B,rest,1,,0,0,0,150,4
B,rest,2,,0,0,0,160,6
"""
MONEY = 'interest_percent = 0.01\nannual_cost = 0.0\nprescriptions_per = "hectare"\n'


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    with closing(Site(tmp_path_factory.mktemp("prescriptions"))) as site:
        yield site


def drop(tab, to="upload", **texts):
    tab.set(to, **forests.as_uploaded({name.replace("_", "."): text for name, text in texts.items()}))


def answer(tab, *labels):
    for label in labels:
        ids = [one for one in tab.ids("topic") if label in tab.text(one)]
        assert len(ids) == 1, tab.message + tab.text("problems")
        tab.click(ids[0])


def save(tab, edit, key, opened_from="form", **fields):
    tab.click({"edit": edit, "key": key, "from": opened_from})
    for name, value in fields.items():
        tab.set(tab.ids(draft=name)[0], value=value)
    tab.click("dialog-save")
    assert not tab["dialog"]["opened"], tab.text("dialog-fault")


def weigh(tab, objectives):
    tab.set("objectives" if tab["objectives"]["display"] != "none" else "more-objectives", value=objectives)
    tab.site.run_jobs()
    tab.set("page", data=tab["page"]["data"])


def settings_of(tab):
    return tab.site.saved(tab["page"]["data"]["project"])["state"]["scenarios"][0]["settings"]


def opens_everything(tab):
    """A callback that fails raises here."""
    for view in VIEWS:
        tab.set(f"shown-in-{view}", data=tab["shown"]["data"])
        assert not tab.message, view
    tab.set("parts", value=["curves"])
    for id in (one for one in list(tab.props) if one.startswith("download-")):
        assert tab.site.client.get(tab[id]["href"]).status_code == 200, id
    shown = " ".join(tab.text(id) for id in tab.props if not id.startswith("{"))
    report = re.sub(r'"data:[^"]*"', "", download(tab, "html").decode())
    assert not re.search(r"\bnan\b", shown + report, re.IGNORECASE)


def solved_prescriptions(site):
    tab = Tab(site)
    drop(tab, stands_csv=STANDS, futures_csv=FUTURES, settings_toml=MONEY)
    answer(tab, "final felling", "year's end")
    solve(tab)
    return tab


@pytest.fixture
def tab(site):
    return solved_prescriptions(site)


def test_value_is_weighed_against_an_output_that_a_question_has_made(tab):
    weigh(tab, "value,dead wood")
    plans = tab["frontier"]["figure"]["data"][-3]
    # Resting B gains 5 x 2 m³ on average for 3,000, and resting A gains 2 x 14 for 2,000.
    assert list(plans["x"]) == approx([17, 45, 55])
    assert list(plans["y"]) == approx([5000, 3000, 0], abs=1)
    tab.set("plan-number", value=2)
    assert "45 m" in tab.text("headline")
    assert list(tab["second-rotation"]["figure"]["data"][0]["y"]) == approx([40, 50])
    periods = pd.read_excel(io.BytesIO(download(tab, "xlsx")), "By period", engine="openpyxl")
    assert periods.iloc[:, -1].tolist() == approx([40, 50])
    assert table(tab, "choices")["prescription"].tolist() == ["rest", "fell"]
    opens_everything(tab)

    tab.click({"drop": "output", "key": "dead wood"})
    assert "no longer weighs dead wood" in tab.message
    tab.click("undo")
    assert tab["stale"]["hidden"]


def test_an_output_is_limited_and_narrows_the_frontier(tab):
    save(tab, "limit", "new", kind="own dead wood", figure="30")
    assert "Keep dead wood at least 30 m" in tab.text("rules-fields")
    tab.click({"drop": "output", "key": "dead wood"})
    assert "has a limit on it" in tab.message
    solve(tab)
    tab.set("plan-number", value=1)
    assert money(tab.text("headline")) == 3000
    tab.set({"limit": "dead wood"}, value="60")
    assert tab["narrow"]["children"].startswith("Narrowed: 0 of")


def test_a_prescription_is_compared_ruled_out_and_fixed(tab):
    tab.set("plan-number", value=1)
    tab.set("stand", data=1)
    assert re.search(
        r"fell followed 3,000 0 750 0 15.0 .* rest +0 3,000 0 800 25.0", tab.text("alternatives")
    )
    tab.click({"alternative": "fell", "of": "B", "act": "rule-out"})
    assert not tab["stale"]["hidden"]
    tab.click({"alternative": "rest", "of": "B", "act": "rule-out"})
    assert settings_of(tab)["rules"]["B"]["ruled_out"] == ["fell"], tab.message
    solve(tab)
    assert money(tab.text("headline")) == 2000
    tab.click({"alternative": "fell", "of": "B", "act": "allow"})
    tab.set("stand", data=0)
    tab.click({"alternative": "rest", "of": "A", "act": "fix"})
    assert "rest" in tab.text("record-list")
    solve(tab)
    assert money(tab.text("headline")) == 3000


def test_files_that_belong_together_may_come_one_after_the_other(site):
    tab = Tab(site)
    tab.click({"sample": "eucalyptus-mature"})
    drop(tab, futures_csv=FUTURES)
    project = tab["page"]["data"]["project"]
    drop(tab, stands_csv=STANDS)
    assert tab["page"]["data"]["project"] == project
    assert "2 stands, 7.00 ha" in tab.text("forest-figures")
    drop(tab, other_csv=FUTURES.replace("A,", "X,").replace("B,", "Y,"))
    assert tab["page"]["data"]["project"] != project


def test_new_prescriptions_keep_only_the_answers_that_hold(tab):
    drop(tab, "upload-prescriptions", next_csv=FUTURES.replace("final felling", "clearfell"))
    assert "read afresh" in tab.message
    assert (settings_of(tab)["actions"], list(settings_of(tab)["outputs"])) == ({}, ["dead wood"])
    assert "clearfell" in tab.text("problems")


def test_a_yield_tables_column_becomes_an_output(site):
    yields = "curve,age,volume,Berries (kg/ha)\ngum,2,10,7\ngum,10,190,7\ngum,60,480,7\n"
    tab = loaded(site, model="estate", **{"yields.csv": yields})
    save(tab, "output", ",new", output_kind="flow")
    assert settings_of(tab)["outputs"]["berries"]["unit"] == "kg/ha"
    solve(tab)
    weigh(tab, "value,supply,berries")
    assert tab["second-rotation"]["figure"]["layout"]["yaxis"]["title"]["text"] == "Berries (kg a year)"
    opens_everything(tab)


def test_a_wide_range_of_ages_leads_to_selection(site):
    tab = Tab(site)
    drop(tab, beech_csv="stand,area,age,volume,species\nP1,10,20-140,300,beech\nP2,6,20-140,250,beech\n")
    figures = {"shortest": "8", "residual": "250", "growth": "8", "most": "420", "price": "70"}
    save(tab, "selection", "beech", "question", **figures)
    assert "every 8 years, down to 250" in tab.text("crop-table")
    tab.set({"setting": "peak_percent", "place": "form"}, value="")
    solve(tab)
    tab.set("plan-number", value=1)
    done = table(tab, "csv")
    assert set(done["action"]) == {"selection"}
    # Eight years after a cut: 170 x (1 - exp(-8 x 8 / 170)) m³/ha.
    assert done[done["stand"] == "P1"]["volume"].iloc[1] == approx(533.3, abs=0.1)
    tab.set("schedule-rows", value="stands")
    (row,) = (one for one in tab["schedule"]["rowData"] if one["stand"] == "P1")
    assert row["harvest_volume"] == approx(done[done["stand"] == "P1"]["volume"].iloc[0], abs=0.01)
    assert int(row["second_harvest_time"][:4]) - int(row["harvest_time"][:4]) == 8
    opens_everything(tab)


@pytest.mark.parametrize(
    ("holding", "value", "gain", "harvest", "its_value"),
    [
        ("1", 45_654.952, 1_043.729, 36_780.631, 29_722.469),
        ("2", 42_937.004, 1_275.250, 53_632.887, 17_555.857),
    ],
)
def test_the_finnish_holdings_give_their_projects_figures(
    site, public, holding, value, gain, harvest, its_value
):
    """The figures are those that the tests of the files' own project expect."""
    tab = Tab(site)
    files = (public / "finland-prescriptions").glob("*.csv")
    tab.set("upload", **forests.as_uploaded({file.name: file.read_text() for file in files}))
    tab.set({"setting": "prescription_columns.value", "place": "question"}, value="npv_5_percent")
    tab.set({"setting": "interest_percent", "place": "form"}, value="5")
    answer(tab, "whole stand", "None of them", "in a year")
    tab.set({"setting": "subset_column", "place": "form"}, value="holding")
    tab.set({"setting": "subset_values", "place": "form"}, value=[holding])
    solve(tab)
    weigh(tab, "value,harvest_value_period")
    plans = tab["frontier"]["figure"]["data"][-3]
    assert (plans["y"][0], plans["x"][-1], plans["y"][-1]) == approx((value, harvest, its_value), abs=0.001)
    tab.set("plan-number", value=1)
    stock = tab["second-rotation"]["figure"]["data"][0]["y"]
    assert stock[-1] - stock[1] == approx(gain, abs=1)
    tab.set("stand", data=tab["schedule"]["rowData"][0]["place"])
    assert "followed" in tab.text("alternatives")
    opens_everything(tab)
