"""Whole journeys in Chromium."""

import re
import shutil
import zipfile
from urllib.parse import urljoin

import numpy as np
import pandas as pd
import psutil
import pytest
from playwright.sync_api import expect
from pytest import approx

from benchmarks.forests import made_forest
from solver import Settings, read_forest, solve
from tests import independent
from tests.support import BOTH_FLOWS, FIXTURES, SAMPLES, sample, serving, until


def exported(path):
    sheets = pd.read_excel(path, sheet_name=None, engine="openpyxl")
    return dict(sheets["Summary"].values), sheets["Schedule"].set_index("Stand")


@pytest.mark.long
def test_from_an_upload_to_the_clicked_plan_in_a_workbook(user, tmp_path):
    expect(user.page.locator("#subline")).to_contain_text("Suggested as steady")
    expect(user.headline).to_contain_text(re.compile(r"m³ a year for ever.*Proved within"))
    stands = SAMPLES / "eucalyptus-young" / "stands.csv"
    user.page.get_by_role("link", name="Load your forest").click()
    expect(user.page.locator("#upload")).to_be_visible()
    user.upload(stands)
    expect(user.page.locator("#forest-summary")).to_contain_text("51 stands, 100.01 ha")
    user.type("Stumpage price per m³", "36")
    user.solve()
    user.click_point("frontier", 12)
    assert user.plan == 12

    user.page.get_by_text("Both (3D)").click()
    user.solved()
    before = user.plan
    user.click_in_space(150)
    clicked = user.plan
    expected = solve(read_forest(stands), Settings(price=36), objectives=BOTH_FLOWS)
    # A marker can hide one just behind it, so the click must land on plan 150 or beside it.
    assert clicked != before
    points = expected.table().set_index("plan")[["value", "regulation_months", "even_flow_months"]]
    assert ((points.loc[clicked] - points.loc[150]).abs() / (points.max() - points.min())).max() < 0.1
    for k, across in enumerate(
        points.loc[clicked, ["regulation_months", "even_flow_months", "regulation_months"]]
    ):
        user.sees(f"projection-{k}", -1, "x", lambda x, across=across: x == approx([across]))

    summary, schedule = exported(user.download("xlsx", tmp_path))
    assert summary["Plan"] == f"Plan {clicked} of 200"
    times = schedule["Harvest time (years from inventory)"].sort_index()
    assert times.to_numpy() == approx(expected.plan(clicked).harvest_time)
    assert sum(user.trace("first-rotation", 0, "y")) == approx(schedule["Volume (m³)"].sum(), rel=1e-4)
    user.click_point("projection-2", 1)
    assert user.plan < 6


@pytest.mark.long
def test_limit_pin_compare_fix_solve_report_reload_and_reopen(user, visit, tmp_path):
    user.press("Change the rule")
    user.pick("Suggest", "A balance of the aims")
    user.page.keyboard.press("Escape")
    user.press("Narrow down")
    user.field("Give up at most (% of value)").fill("3")
    user.page.get_by_role("button", name=re.compile("Choose plan")).click()
    user.settle()
    user.page.keyboard.press("Escape")
    values = user.trace("frontier", 1, "y")
    inside = sum(value >= 0.97 * values[0] for value in values)
    assert user.plan == inside
    assert user.trace("frontier", 1, "marker.color").count("#c9cfd2") == 60 - inside

    user.open("Compare")
    user.type("A name for this plan", "<b>Board's</b> pick")
    user.press("Pin this plan")
    user.press("Go to the suggested plan")
    expect(user.page.get_by_role("columnheader", name="<b>Board's</b> pick")).to_have_count(2)
    expect(user.page.locator("#comparison .legendtext").nth(1)).to_have_text("<b>Board's</b> pick")
    expect(user.page.locator("#comparison")).to_contain_text(
        re.compile(r"Oldest first.*is at least as even and earns €[\d,]+")
    )

    user.open("Schedule")
    user.edit("E14", "harvest_time", "2035-01-01")
    expect(user.headline).to_contain_text("Adjusted plan")
    user.sees("frontier", -1, "y", lambda y: y[0] < values[28])
    user.press("Undo")
    expect(user.cell("E14", "harvest_time")).to_have_text("2027-01-01")
    user.edit("E14", "harvest_time", "2035-01-01")
    user.tick("E14", "fixed")
    user.tick("E39", "reserved")
    user.edit("E33", "earliest", "2030")
    user.edit("E33", "latest", "2028")
    expect(user.message).to_contain_text("Stand E33 has no time at which it may be felled")
    expect(user.cell("E33", "latest")).to_have_text("")
    expect(user.page.locator("#stale")).to_be_visible()
    user.press("Solve again")
    user.solved()

    user.open("What if")
    user.type("Scenario name", "<i>Dear</i>")
    user.type("Stumpage price per m³", "40")
    user.press("Add and solve")
    user.press("Test this plan")
    expect(user.page.locator("#scenarios .legendtext")).to_have_text(["Base case", "<i>Dear</i>"])
    expect(user.page.get_by_role("rowheader", name="Interest 5%")).to_be_visible()

    user.press("Next plan: less valuable")
    headline = user.headline.inner_text()
    schedule = pd.read_csv(user.download("csv", tmp_path), index_col="stand")
    assert (schedule.loc["E14", "harvest_date"], schedule.loc["E39", "reserved"]) == ("2035-01-01", "yes")
    assert schedule.loc["E33", "harvest_date"] >= "2030-01-01"
    rows = schedule.query("reserved == 'no'")
    area, time, volume, regrowth = (
        rows[name].to_numpy() for name in ("area", "harvest_time", "harvest_volume", "second_harvest_volume")
    )
    rotation = (rows["second_harvest_time"] - time).mean()
    value = independent.forest_value(area, volume / area, regrowth / area, time, rotation, 30, 1400, 10, 0.04)
    years = np.floor(np.r_[time, time + rotation] + 1e-9).astype(int)
    highest = np.bincount(years, np.r_[volume, regrowth]).max()
    assert f"€{round(value, -3):,.0f}" in headline
    assert f"–{highest:,.0f} m³" in headline
    report = user.download("html", tmp_path).read_text("utf-8")
    assert f"€{round(value, -3):,.0f}" in report
    assert "fixed at 2035-01-01" in report

    user.reload()
    assert user.headline.inner_text() == headline
    colleague = visit()
    assert colleague.headline.inner_text() != headline
    colleague.upload(user.download("harvest", tmp_path))
    expect(colleague.headline).to_have_text(headline, use_inner_text=True)
    colleague.open("Compare")
    expect(colleague.page.get_by_role("columnheader", name="<b>Board's</b> pick").first).to_be_visible()


def test_bad_rows_are_mended_or_set_aside_and_names_stay_text(user, write):
    name = "<img src=x onerror=alert(1)>"
    user.upload(write(f"Rodal;Superficie;Edad;IS\n{name};2,5;12;20\nB;dos;8;21\nC;1;-4;19\nD;3;15;22\n"))
    expect(user.page.locator(".faults li")).to_have_count(2)
    user.page.click("#solve")
    expect(user.message).to_contain_text("row 3, column 'Superficie': 'dos' is not a number")
    user.type("Row 3, Superficie", "2")
    user.press("Set row 4 aside")
    expect(user.page.locator("#forest-summary")).to_contain_text("3 stands, 7.50 ha")
    user.solve()
    expect(user.cell(name, "stand")).to_have_text(name)
    user.page.evaluate(
        "Plotly.Fx.hover(document.querySelector('#first-rotation .js-plotly-plot'), [{curveNumber: 0,"
        " pointNumber: 1}])"
    )
    expect(user.page.locator("#first-rotation .hovertext")).to_contain_text(name)


def test_unusable_and_oversized_files_get_a_message(user, write, tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(120_000_000)
    user.open("Forest")
    user.page.locator("#upload input").set_input_files(tmp_path / "huge.csv")
    expect(user.message).to_contain_text("past the limit of 100 MB a file")
    user.upload(write(b"%PDF-1.7", "stands.xlsx"))
    expect(user.message).to_contain_text("This is a PDF")
    user.page.locator("#upload input").set_input_files(write(b"", "empty.csv"))
    expect(user.message).to_contain_text("empty.csv: The file is empty")
    expect(user.page.locator("#forest-summary")).to_contain_text("51 stands")


def test_a_project_file_past_the_limit_for_other_files_opens(user, tmp_path):
    large = shutil.copy(FIXTURES / "format-1.harvest", tmp_path)
    with zipfile.ZipFile(large, "a") as archive:
        archive.writestr("padding", bytes(110_000_000))
    user.open("Forest")
    user.page.locator("#upload input").set_input_files(large)
    expect(user.headline).to_contain_text("Adjusted plan: worth €33,370")


@pytest.mark.long
def test_the_map_follows_the_table_plays_and_flags_a_breach(user):
    forest, _ = sample("eucalyptus-mature")
    names, shapes = forest.stands["stand"].tolist(), forest.shapes.geometry
    user.open("Forest")
    user.type("Green-up delay (years)", "2")
    user.solve()
    expect(user.page.locator("#frontier .legendtext").first).to_have_text("Without green-up")
    user.open("Map")
    user.page.locator("#map [data-place='0']").click()
    expect(user.page.locator("#schedule .ag-row-selected [col-id=stand]")).to_have_text(names[0])
    other = next(
        k
        for k in range(1, 51)
        if shapes[k].buffer(1e-7).intersection(shapes[0]).length > 1e-4 and forest.stands["age"].iloc[k] > 5
    )
    date = user.cell(names[0], "harvest_time").inner_text()
    user.cell(names[other], "stand").click()
    user.settle()
    expect(user.page.locator("#map .selected")).to_have_attribute("data-of", str(other))

    user.edit(names[other], "harvest_time", date)
    expect(user.page.locator(f"#map .breaks:is([data-of='0'], [data-of='{other}'])")).to_have_count(2)
    user.open("Export")
    expect(user.page.locator("#exports")).to_contain_text("breaks the forest's rules")
    expect(user.page.locator("#download-xlsx")).to_have_count(0)
    user.open("Choose")
    user.press("Discard changes")
    expect(user.page.locator("#map .breaks")).to_have_count(0)
    when, standing = user.page.locator("#map-when"), user.page.locator("#map [fill='#cdd6a8']")
    expect(when).to_have_text("2027")
    user.field("Find a stand").fill("")
    first_year = user.page.locator("#schedule .ag-row:has([col-id=harvest_time]:text('2027-'))")
    expect(user.page.locator("#map .names text")).to_have_count(51 - standing.count())
    expect(first_year).to_have_count(51 - standing.count())
    expect(user.page.locator(".map-ruler")).to_have_text(re.compile(r"[125]00 m"))
    with user.page.expect_popup() as sheet:
        user.page.get_by_role("link", name="Print for the crew").click()
    expect(sheet.value.get_by_role("heading")).to_contain_text("Work in 2027")
    expect(sheet.value.locator("tbody tr")).to_have_count(51 - standing.count())
    sheet.value.close()
    for key in ("End", "ArrowLeft", "ArrowLeft"):
        user.page.get_by_role("slider", name="Time on the map").press(key)
    user.settle()
    user.page.click("#play")
    expect(when).to_have_text("Whole plan")
    expect(user.page.locator("#play")).to_have_text("Play")
    expect(standing).to_have_count(0)
    whole = user.page.locator("#map [data-place='0']").bounding_box()["width"]
    user.press("Zoom in")
    assert user.page.locator("#map [data-place='0']").bounding_box()["width"] == approx(2 * whole, rel=0.05)


@pytest.mark.long
def test_periods_the_other_tabs_and_the_comparison_of_methods(user):
    user.open("Forest")
    user.pick("Harvest times", "Whole years")
    user.solve()
    assert {
        date[5:7] for date in user.page.locator("#schedule .ag-cell[col-id=harvest_time]").all_inner_texts()
    } == {"07"}
    user.page.locator("#schedule .ag-header-cell[col-id=area]").click()
    expect(user.page.locator("#schedule .ag-row[row-index='0'] [col-id=area]")).to_have_text(
        f"{sample('eucalyptus-mature')[0].stands['area'].min():.2f}"
    )
    for tab, text in {
        "Figures": "Regulation, J_R",
        "By year": "Standing volume (m³)",
        "Age classes": "After the first rotation",
        "Timeline": "Its own best time",
    }.items():
        user.open(tab)
        expect(user.page.locator(".panels")).to_contain_text(text)
    user.open("Proof")
    user.page.get_by_role("button", name="Compare the methods").click()
    expect(user.page.locator("#working")).to_be_visible()
    before = user.plan
    user.page.click("#next-plan")
    expect(user.headline).to_contain_text(f"Plan {before + 1} of")
    expect(user.page.locator("#quality .legendtext")).to_have_count(8, timeout=200_000)


@pytest.mark.long
def test_two_browsers_keep_apart_and_projects_can_be_deleted(visit, write):
    one, other = visit(), visit()
    before = other.headline.inner_text()
    one.press("Next plan: less valuable")
    one.upload(write("stand,area,age,site_index,earliest,latest\nA,1,9,20,2,2\n", "Secret wood.csv"))
    one.solve()
    expect(one.page.locator("#subline")).to_contain_text("nothing to trade")
    other.reload()
    other.page.click("#open-projects")
    expect(other.page.locator("#project-list tbody tr")).to_have_count(1)
    assert other.headline.inner_text() == before
    one.page.click("#open-projects")
    key = one.page.request.get(urljoin(one.page.url, one.page.locator("#download-key").get_attribute("href")))
    one.press("Delete Secret wood")
    one.press("Delete for good Secret wood")
    expect(one.page.locator("#project-list tbody tr")).to_have_count(1)
    expect(one.headline).to_contain_text("of 60")
    other.type("Recover projects with a key", key.text().split()[-1])
    other.press("Recover")
    other.reload()
    other.page.click("#open-projects")
    expect(other.page.locator("#project-list tbody tr")).to_have_count(2)


@pytest.mark.long
def test_cancel_and_a_killed_server_lose_nothing(visit, tmp_path):
    with serving(tmp_path / "data") as (address, process):
        user = visit(address)
        user.press("Next plan: less valuable")
        headline = user.headline.inner_text()
        user.open("Forest")
        user.pick("Method", "NSGA-II")
        user.page.click("#solve")
        user.page.click("#cancel")
        expect(user.message).to_contain_text("Cancelled")
        user.page.click("#solve")
        expect(user.page.locator("#working-on")).to_have_text("Solving…")
        user.page.goto("about:blank")
        workers = psutil.Process(process.pid).children()
        process.kill()
        until(lambda: not any(worker.is_running() and worker.status() != "zombie" for worker in workers))
    with serving(tmp_path / "data") as (address, _):
        user.page.goto(address)
        expect(user.headline).to_have_text(headline, use_inner_text=True)
        expect(user.page.locator("#stale")).to_be_visible()
        user.page.goto("about:blank")


@pytest.mark.long
def test_at_20000_stands_a_click_sends_one_small_plan(user, write):
    user.upload(write(made_forest(20_000).stands.to_csv(index=False)))
    user.solve()
    responses = []

    def keep(response):
        responses.append(response)

    user.page.on("response", keep)
    user.click_point("frontier", 45)
    user.page.remove_listener("response", keep)
    assert user.plan == 45
    # The plan, its page of the schedule, and a few plans that are fetched ahead.
    sizes = [len(response.body()) for response in responses if response.status == 200]
    assert 0 < max(sizes) < 50_000 and sum(sizes) < 250_000
    expect(user.page.locator("#schedule-page")).to_contain_text("200")
    expect(user.cell("E19999", "area")).to_have_text(f"{made_forest(20_000).stands['area'].iloc[19_998]:.2f}")
