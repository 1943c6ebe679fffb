"""A random walk in the browser, whose scripts draw plans without asking the server.

After every step the figures, the plotted data and the schedule are those of the plan that is exported.
HARVEST_FRONTIER_CLICKS sets the number of moves, and HARVEST_FRONTIER_SEED their seed.
"""

import os
import random
from urllib.parse import urljoin

import pytest
from playwright.sync_api import expect

from tests.walk import forests
from tests.walk.agreement import Export

PLANS = 5
_TRACES = "id => document.querySelector(`#${id} .js-plotly-plot`).data"
_ROWS = """() => {
    const rows = [];
    dash_ag_grid.getApi("schedule").forEachNode((node) => rows.push(node.data));
    return rows;
}"""


def check(user):
    page = user.page
    headline = user.headline.inner_text()
    marker = user.trace("frontier", -1, "y")
    plots = [page.evaluate(_TRACES, name) for name in ("first-rotation", "second-rotation")]
    rows = page.evaluate(_ROWS)
    user.open("Export")
    expect(page.locator("#exports")).to_contain_text("Schedule as CSV")
    links = [page.locator(f"#download-{kind}").get_attribute("href") for kind in ("geojson", "csv")]
    geojson, csv = (page.request.get(urljoin(page.url, link)) for link in links)
    user.open("Choose")
    export = Export(geojson.json(), csv.body())
    export.check_headline(headline)
    export.check_marker(marker)
    export.check_plots(*plots)
    export.check_schedule(rows)


def first_cell(user, stand, column):
    rows = user.page.locator("#schedule .ag-row:has(.ag-cell[col-id=stand]:text-is('" + stand + "'))")
    number = min(int(one.get_attribute("row-index")) for one in rows.all())
    return user.page.locator(f"#schedule .ag-row[row-index='{number}'] .ag-cell[col-id={column}]")


def move(user, chance):
    rows = [row for row in user.page.evaluate(_ROWS)[:6] if row["movable"] and row["harvest_time"]]
    first_cell(user, chance.choice(rows)["stand"], "harvest_time").dblclick()
    user.page.locator("#schedule .ag-cell-inline-editing input").fill(str(chance.randrange(2031, 2036)))
    user.page.keyboard.press("Enter")


def click_about(user, chance):
    """From the plan's own point to another, and back."""
    own = int(user.page.locator("#plan-number [role=slider]").get_attribute("aria-valuenow"))
    others = [number for number in range(1, len(user.trace("frontier", 1, "y")) + 1) if number != own]
    user.point_at("frontier", own)
    for number in (chance.choice(others), own):
        user.click_point("frontier", number)


def step_and_come_back(user, chance):
    """Slowly or quickly, so that the answer to the first click may still be on its way."""
    there, back = chance.sample(["#previous-plan", "#next-plan"], 2)
    is_quick = chance.random() < 0.3
    for button in (there, back, there):
        user.page.click(button)
        if not is_quick:
            user.settle()


def suggested(user, _):
    user.page.click("#suggested-plan")


def undo(user, _):
    user.page.click("#undo")


def reload(user, _):
    user.reload()
    user.page.locator("#schedule .ag-row").first.wait_for()


def change_the_price_and_solve(user, chance):
    user.open("Forest")
    user.type("Stumpage price per m³", str(chance.randrange(25, 50)))
    user.solve()


OTHERS = (click_about, step_and_come_back, suggested, undo, reload, change_the_price_and_solve)


@pytest.mark.parametrize("model", ["rotation", "estate"])
def test_the_page_shows_the_plan_that_it_exports_wherever_the_user_clicks(user, write, model):
    chance = random.Random(f"{model} {os.environ.get('HARVEST_FRONTIER_SEED', 0)}")
    files = forests.files("first.csv", model)
    # No move can then break a limit, which would leave nothing to export.
    files["settings.toml"] += "ending_stock = 0.0\n" * (model == "estate")
    user.upload(*(write(text, name) for name, text in files.items()))
    user.page.evaluate(
        "plans => dash_clientside.set_props({setting: 'request.plans', place: 'form'}, {value: plans})",
        str(PLANS),
    )
    user.settle()
    user.solve()
    user.page.locator("#schedule .ag-row").first.wait_for()
    others = []
    for _ in range(int(os.environ.get("HARVEST_FRONTIER_CLICKS", len(OTHERS)))):
        others = others or chance.sample(OTHERS, len(OTHERS))
        # The faults lie where a move meets something else.
        for action in (move, others.pop()):
            print(action.__name__)
            action(user, chance)
            user.settle()
            check(user)
