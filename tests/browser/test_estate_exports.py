"""An estate plan on the map, and in the files that the page gives."""

from dataclasses import replace

import pandas as pd
from playwright.sync_api import expect

from app.report import Subject, document
from solver import Settings, solve
from solver.common import LANGUAGES, Message, in_language, listed
from solver.common.messages import Notices
from solver.plans import ACTION_TABLE
from solver.plans.plan import Outdated
from tests.solver.exports.support import forced
from tests.support import tabled


def test_the_map_and_the_report_show_the_operations_of_the_csv(user, tmp_path):
    user.load_sample("Mixed estate")
    user.open("Choose")
    user.solved()
    operations = pd.read_csv(user.download("csv", tmp_path)).dropna(subset="period")
    report = user.download("html", tmp_path).read_text("utf-8")
    for action, count in operations["action"].value_counts().items():
        assert report.partition("Appendix")[2].count(f"<td>{action.title()}</td>") == count
    assert "Johnson and Scheurman" in report

    user.open("Totals by column")
    user.pick("Total by", "Yield curve")
    expect(user.page.locator("#tab-totals").get_by_role("row", name="pine-good")).to_be_visible()
    user.open("Export")
    user.page.get_by_label("End the report with the full schedule").uncheck()
    user.page.get_by_label("The report is prepared by").fill("The planning office")
    # At once, before the name can have been saved.
    with user.page.expect_download() as download:
        user.page.click("#download-html")
    report = download.value.path().read_text("utf-8")
    assert ("The planning office" in report, "The forest by yield curve" in report) == (True, True)
    assert "Appendix" not in report
    user.open("Choose")
    user.reload()
    user.open("Export")
    expect(user.page.get_by_label("The report is prepared by")).to_have_value("The planning office")
    user.open("Choose")

    user.open("Map")
    when, slider = user.page.locator("#map-when"), user.page.get_by_role("slider", name="Time on the map")
    expect(when).to_have_text("2027–2028")
    for key in ("Home", "ArrowRight", "ArrowRight"):
        slider.press(key)
    expect(when).to_have_text("2031–2032")
    for key, action in ACTION_TABLE.items():
        wanted = operations[(operations["period"] == 3) & (operations["action"] == key)]
        expect(user.page.locator(f"#map :not(.outlines) > [fill='{action.colour}']")).to_have_count(
            len(wanted)
        )
    for key in ("End", "ArrowLeft", "ArrowLeft"):
        slider.press(key)
    expect(when).to_have_text("2063–2064")
    user.page.click("#play")
    expect(when).to_have_text("Whole plan")
    expect(user.page.locator("#play")).to_have_text("Play")


def crowded():
    """A report with all that can lengthen its first page."""
    curves = {f"Pseudotsuga menziesii, yield class {k}": {1: 10, 100: 1000} for k in range(7)}
    grades = {f"Sawlogs of grade {k}, over 35 cm at the small end": [[1, 5], [100, 5]] for k in range(12)}
    care = {"tending": [{"age": 5, "cost": 120}], "coppice": {"yield_percent": [90], "cost": 350}}
    crops = {
        name: {"price": 12_000.5 + k, "planting_cost": 900_000 + k, "shares": grades, **care}
        for k, name in enumerate(curves)
    }
    money = {"currency": "CLP", "felling_cost": 50, "price_level_percent": -5, "carbon_price": 9000}
    risks = {"fire_percent": 1, "carbon_per_m3": 1}
    plan = {"model": "estate", "horizon": 20, "period": 10, "suggest": "steady"}
    products = {name: 31_000.25 + k for k, name in enumerate(grades)}
    settings = Settings(**plan, **money, **risks, crops=crops, products=products)
    forest = tabled([9000] * 8, [60] * 8, curves, curve=[*curves, next(iter(curves))], reserved=[0] * 7 + [1])
    frontier = solve(forest, settings, objectives=("value", "supply", "carbon"), plans=3)
    stands = listed(f"Compartment {k}" for k in range(20))
    outside = [
        Message("growth.model.outside-ages", model="a model", first=k, last=30, stands=stands)
        for k in range(9)
    ]
    breaches = {f"S{k}": Message("outdated.reserved", stand=f"Compartment {k}") for k in range(20)}
    outdated = Outdated((Message("outdated.settings"), Message("outdated.other-limits")), breaches)
    names = {
        "name": "Fundo Los Robles " * 4,
        "scenario": "Dearer money " * 6,
        "prepared_by": "The planning office " * 6,
    }
    return Subject(
        frontier=replace(frontier, notices=Notices(outside)),
        plan=replace(frontier.plan(frontier.suggested), outdated=outdated),
        with_schedule=False,
        **names,
    )


def test_the_first_page_of_the_report_fits_on_a4_however_much_it_has_to_say(browser):
    # 180 by 265 mm lie within the margins.
    page = browser.new_page(viewport={"width": 680, "height": 1001})
    page.emulate_media(media="print")
    fullest = crowded()
    # Here the chart takes all the room that is left.
    usual = Subject(frontier=forced(fire_percent=1), plan=forced(fire_percent=1).plan(1), name=fullest.name)
    for language, subject in (("es", usual), *((one, fullest) for one in LANGUAGES)):
        with in_language(language):
            page.set_content(document(subject))
        assert page.locator(".first img").count() == (subject is usual)
        lines = page.locator(".lines").last.bounding_box()
        assert lines["y"] + lines["height"] <= 1001, language
        assert page.evaluate("document.documentElement.scrollWidth") <= 680, language
    page.close()
