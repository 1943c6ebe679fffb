"""Where two features meet: sequences that once lost work or misled, through the page's own callbacks."""

import io
from contextlib import closing

import pandas as pd
import pytest

from tests.walk import forests
from tests.walk.site import Site
from tests.walk.tab import Tab


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    with closing(Site(tmp_path_factory.mktemp("cases"))) as site:
        yield site


def solve(tab):
    tab.click("solve")
    tab.site.run_jobs()
    tab.set("page", data=tab["page"]["data"])


def loaded(site, name="first.csv", model="rotation", **more):
    tab = Tab(site)
    tab.set("upload", **forests.as_uploaded(forests.files(name, model) | more))
    tab.set({"setting": "request.plans", "place": "form"}, value="4")
    return tab


def solved(site, model="rotation"):
    tab = loaded(site, model=model)
    solve(tab)
    return tab


def second_tab(tab):
    return Tab(tab.site, tab["page"]["data"]["project"])


def edit(tab, stand, column, value):
    tab.set("schedule", cellValueChanged=[{"data": {"stand": stand}, "colId": column, "value": value}])


def row(tab, stand):
    tab.set("schedule-rows", value="stands")
    return next(one for one in tab["schedule"]["rowData"] if one["stand"] == stand)


def replace(tab, name, text=None):
    tab.set("upload-inventory", **forests.as_uploaded({name: text or forests.inventory(name)}))


def inventory(tab):
    reply = tab.site.client.get(tab["download-inventory"]["href"])
    return pd.read_csv(io.BytesIO(reply.data), index_col="stand")


def test_a_download_is_refused_once_another_tab_has_left_its_moved_plan(site):
    first = solved(site)
    edit(first, "S3", "harvest_time", "2034")
    second = second_tab(first)
    second.set("plan-number", value=1 + second["plan-number"]["value"] % 4)
    assert "stand S3 moved by hand" in second.message
    for kind in ("xlsx", "harvest"):
        reply = site.client.get(first[f"download-{kind}"]["href"])
        assert (reply.status_code, "would not match what you saw" in reply.text) == (409, True)
    first.set("check-page", data={"why": "returned"})
    assert first.text("headline") == second.text("headline")


def test_solve_in_an_old_tab_does_not_undo_what_another_has_set(site):
    first = solved(site)
    second_tab(first).set({"setting": "price", "place": "form"}, value="50")
    first.click("solve")
    assert "That was not done" in first.message
    assert first[{"setting": "price", "place": "form"}]["value"] == "50"


def with_a_second_scenario(site):
    tab = solved(site)
    tab["scenario-name"]["value"] = "Dear money"
    tab[{"vary": "interest_percent"}]["value"] = "6"
    tab.click("add-scenario")
    site.run_jobs()
    return tab


def test_a_tab_says_that_another_has_opened_another_scenario(site):
    first = with_a_second_scenario(site)
    returning, other = second_tab(first), second_tab(first)
    other.click(other.ids(scenario="open")[0])
    first.set({"setting": "annual_cost", "place": "form"}, value="77")
    assert first.message.startswith("That was not done")
    returning.set("check-page", data={"why": "returned"})
    for tab in (first, returning):
        assert "Another tab has opened the scenario “Dear money”" in tab.message


def test_the_form_a_reserve_and_the_workbook_name_their_scenario(site):
    tab = with_a_second_scenario(site)
    tab.click(tab.ids(scenario="open")[0])
    assert "“Dear money”" in tab.text("form-scenario")
    edit(tab, "S3", "reserved", True)
    assert "reserved in “Dear money” alone" in tab.message
    reply = site.client.get(tab["download-xlsx"]["href"])
    assert "-Dear-money-plan-" in reply.headers["Content-Disposition"]
    assert ["Scenario", "Dear money"] in pd.read_excel(io.BytesIO(reply.data), engine="openpyxl").iloc[
        :, :2
    ].to_numpy().tolist()


def test_a_refusal_goes_when_another_plan_is_chosen(site):
    tab = solved(site)
    edit(tab, "S3", "harvest_time", "soon")
    assert "not a date" in tab.message
    tab.set("plan-number", value=1 + tab["plan-number"]["value"] % 4)
    assert tab.message == ""


def test_a_window_outlasts_a_fixed_date(site):
    tab = solved(site)
    edit(tab, "S3", "earliest", "2029")
    edit(tab, "S3", "latest", "2035")
    edit(tab, "S3", "harvest_time", "2031-05-01")
    edit(tab, "S3", "fixed", True)
    edit(tab, "S3", "harvest_time", "2036")
    assert "may not be felled after 2035-12-31" in tab.message
    edit(tab, "S3", "fixed", False)
    assert (row(tab, "S3")["earliest"], row(tab, "S3")["latest"]) == ("2029-01-01", "2035-12-31")


@pytest.mark.parametrize(("model", "kept"), [("rotation", "2033-06-01"), ("estate", "2034-01-01")])
@pytest.mark.parametrize("between", ["nothing", "solve", "solve and release"])
def test_a_date_typed_over_a_fixed_one_is_kept(site, model, kept, between):
    """The estate's periods are two years from 2027, and its work is dated in their middle."""
    tab = solved(site, model)
    edit(tab, "S3", "harvest_time", "2030")
    edit(tab, "S3", "fixed", True)
    if between != "nothing":
        solve(tab)
    if between == "solve and release":
        edit(tab, "S3", "fixed", False)
    edit(tab, "S3", "harvest_time", "2033-06-01")
    solve(tab)
    assert (row(tab, "S3")["harvest_time"], row(tab, "S3")["fixed"]) == (kept, True)


def test_a_move_beside_a_window_is_said_to_go_with_the_next_solve(site):
    tab = solved(site)
    edit(tab, "S3", "earliest", "2029")
    edit(tab, "S3", "harvest_time", "2034")
    solve(tab)
    assert "will not keep the dates moved by hand for stand S3" in tab.message


@pytest.mark.parametrize(("answer", "ages"), [(0, {"S5": 0, "S6": 5}), (1, {"S5": 7, "S6": 4})])
def test_a_new_inventory_keeps_what_was_recorded_and_asks_of_which_date_it_is(site, answer, ages):
    tab = solved(site)
    tab.click({"move-on": "schedule"})
    tab["moved-burnt"]["value"] = ["S5"]
    tab.click("moved-go")
    site.run_jobs()
    replace(tab, "corrected.csv")
    assert "Stand S5: burnt (2028-01-01)." in tab.text("record-list")
    tab.click("solve")
    assert "Of which date is the new inventory?" in tab.message
    tab.click({"topic": "events", "answer": answer})
    assert ("Stand S5: burnt" in tab.message) == (answer == 1)
    assert inventory(tab)["age"][["S5", "S6"]].to_dict() == ages
    assert inventory(tab)["area"]["S1"] == 6.5
    solve(tab)
    assert tab["stale"]["hidden"]


@pytest.mark.parametrize(
    ("header", "factor", "said"),
    [
        ("Area (ha)", 1, "The new file gives “Area” in ha"),
        ("Surface", 1, "“Area” is no longer read in m"),
        ("Surface", 10_000, ""),
    ],
)
def test_an_answer_on_a_unit_holds_only_for_like_figures(site, header, factor, said):
    tab = loaded(site, "square-metres.csv")
    tab.set({"setting": "units.area", "place": "question"}, value="m2")
    replace(
        tab, "new.csv", f"Stand,{header},Age (years),Curve\nS1,{7 * factor},9,gum\nS2,{4 * factor},12,gum\n"
    )
    assert said in tab.message if said else not tab.message
    assert inventory(tab)["area"].tolist() == [7, 4]


def test_a_unit_does_not_pass_to_another_column(site):
    text = "Stand,Surface,Net,Age (years),Curve\nS1,60000,5.5,9,gum\nS2,45000,4,12,gum\n"
    tab = loaded(site, **{"first.csv": text})
    tab.set({"setting": "units.area", "place": "question"}, value="m2")
    tab.set({"setting": "columns.area", "place": "reading"}, value="Net")
    assert "“Area” is no longer read in m" in tab.message
    assert inventory(tab)["area"].tolist() == [5.5, 4]


def test_corrections_and_rows_set_aside_follow_their_rows_into_a_new_file(site):
    head = "Stand,Area (ha),Age (years),Curve\n"
    tab = loaded(site, **{"first.csv": f"{head}S1,six,9,gum\nS2,4,old,gum\nS3,x,5,gum\nS4,2,7,gum\n"})
    tab.set({"setting": "corrections.2.Area (ha)", "place": "question"}, value="6")
    tab.set({"setting": "corrections.4.Area (ha)", "place": "question"}, value="1")
    tab.click({"aside": 3})
    replace(tab, "new.csv", f"{head}S4,2,7,gum\nS3,3,5,gum\nS1,six,10,gum\nS2,4,old,gum\n")
    assert "Row 4: “Area (ha)” corrected to “1”." in tab.message
    assert inventory(tab)["area"].to_dict() == {"S4": 2, "S3": 3, "S1": 6}


def test_the_rules_of_stands_that_were_sold_go_with_one_click(site):
    tab = solved(site)
    for stand in ("S1", "S2", "S4"):
        edit(tab, stand, "reserved", True)
    replace(tab, "sold.csv")
    assert tab.text({"record": "missing"}) == "Remove the rules and records of S1 and S4"
    tab.click({"record": "missing"})
    assert tab.text("record-list") == "Stand S2: reserved. Remove"
    solve(tab)
    assert tab["stale"]["hidden"]


def test_a_stand_that_was_wrongly_named_as_burnt_can_be_taken_back(site):
    tab = solved(site)
    tab.click({"move-on": "schedule"})
    tab["moved-burnt"]["value"] = ["S5"]
    tab.click("moved-go")
    (button,) = (id for id in tab.ids("record") if "burnt" in tab[id]["aria-label"])
    other = second_tab(tab)
    tab.click(button)
    assert inventory(tab)["age"]["S5"] == 8
    left = tab.text("record-list")
    other.click(button)
    assert (other.message, other.text("record-list")) == ("That had been removed already.", left)


def test_a_remedy_is_applied_to_the_scenario_that_was_refused(site):
    files = forests.files("first.csv", "estate")
    limit = '[[limits]]\non = "cash"\nat_least = 10000.0\nyears = [1, 4]\n'
    tab = loaded(site, model="estate", **{"settings.toml": files["settings.toml"] + limit})
    solve(tab)
    tab[{"vary": "price_level_percent"}]["value"] = "-85"
    tab.click("add-scenario")
    site.run_jobs()
    tab.set("page", data=tab["page"]["data"])
    tab.click(tab.ids("remedy")[0])
    site.run_jobs()
    base, poor = site.saved(tab["page"]["data"]["project"])["state"]["scenarios"]
    assert base["settings"]["limits"][0]["at_least"] == 10_000
    assert poor["settings"]["limits"][0]["at_least"] < 10_000
    assert poor["choice"] is not None


def test_pins_say_their_scenario_and_an_old_tab_unpins_no_other(site):
    tab = with_a_second_scenario(site)
    tab.set("plan-number", value=4)
    tab.click("pin")
    tab.click(tab.ids(scenario="open")[0])
    tab.set("plan-number", value=4)
    tab.click("pin")
    labels = [tab[id]["aria-label"] for id in tab.ids(pin="remove")]
    assert labels == ["Unpin Plan 4 · Base case", "Unpin Plan 4 · Dear money"]
    other = second_tab(tab)
    for one in (tab, other):
        one.click(one.ids(pin="remove")[0])
    assert other.message == "That plan is no longer pinned."
    assert [other[id]["aria-label"] for id in other.ids(pin="remove")] == labels[1:]


def test_a_thinning_that_counts_as_done_whatever_is_ticked_cannot_be_unticked(site):
    """S5 is 7, and so passes the table's thinning at 8 in the first period."""
    rows = ["curve,age,volume,thinning", "gum,5,60,", "gum,8,100,40", "gum,15,260,", "gum,30,400,"]
    tab = loaded(site, model="estate", **{"yields.csv": "\n".join(rows)})
    solve(tab)
    tab.click({"move-on": "schedule"})
    tab.set("moved-date", value="2029-01-01")
    (locked,) = (one for one in tab["moved-done"]["options"] if one["disabled"])
    assert locked["label"].startswith("S5: Thinning")
    assert locked["label"].endswith("220 m³ (by the yield table)")
    assert locked["value"] in tab["moved-done"]["value"]
    assert "always counts as done" in tab.text("moved-about")


def test_a_map_that_asks_for_plans_which_have_given_way_gets_nothing_and_no_error(site):
    tab = solved(site)
    project = tab["page"]["data"]["project"]
    kept = site.saved(project)["state"]["scenarios"][0]["choice"]["result"]
    assert len(site.client.get(f"/shapes/{project}/{kept}?if_kept=1").json["paths"]) > 1
    gone = site.client.get(f"/shapes/{project}/{'0' * 64}?if_kept=1")
    assert (gone.status_code, gone.json) == (200, None)
    assert site.client.get(f"/shapes/{project}/{'0' * 64}").status_code == 404
