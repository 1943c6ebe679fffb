"""Planning a supply in Chromium, with no settings file."""

import re
from itertools import combinations

import numpy as np
import pandas as pd
import pyogrio.raw
import pytest
import shapely
from playwright.sync_api import expect

from tests.browser.test_accessibility import violations
from tests.support import SAMPLES

ESTATE = SAMPLES / "mixed-estate"


def add_limit(user, figure, first="", last=""):
    user.press("Add a limit")
    for label, text in (("The limit's figure", figure), ("The first year", first), ("The last year", last)):
        user.field(label).fill(text)


@pytest.mark.long
def test_from_raw_files_to_a_contract_kept_in_the_export(user, tmp_path):
    user.upload(ESTATE / "stands.csv", ESTATE / "yields.csv")
    expect(user.page.locator("#advice")).to_contain_text("Its yield table lists thinnings")
    user.page.get_by_role("radio", name="Plan a supply").click()
    user.type("Price of sawlog per m³", "55")
    user.type("Years to plan", "30")
    user.type("Number of plans", "4")

    user.press("Change globulus-good")
    user.press("Add a coppice cycle")
    user.field("The coppice's yield").fill("95")
    user.press("Save")
    expect(user.page.locator("#dialog-fault")).to_have_text("The cost of coppicing is needed.")
    assert violations(user) == []
    user.field("The cost of coppicing").fill("300")
    user.press("Save")
    expect(user.page.locator(".crops")).to_contain_text("May be coppiced 1 time")

    add_limit(user, "90000", "1", "6")
    user.pick("The product", "pulp")
    user.press("Save")
    user.page.click("#solve")
    expect(user.message).to_contain_text(re.compile("90,000 m³ a year of pulp.*nearest"))

    user.open("Forest")
    user.press("Change Deliver at least 90,000 m³ a year of pulp, from year 1 to year 6.")
    user.field("The limit's figure").fill("12000")
    user.press("Save")
    user.solve()
    expect(user.headline).to_contain_text("can promise")
    assert min(user.trace("first-rotation", 0, "y")[:6]) >= 12_000
    expect(user.page.locator("#explanations")).to_contain_text("12,000 m³ a year of pulp")
    expect(user.page.locator("#schedule")).to_contain_text("Thinning")
    assert violations(user) == []

    done = pd.read_excel(user.download("xlsx", tmp_path), sheet_name="Schedule", engine="openpyxl")
    assert "globulus-good coppice 1" in done.values


@pytest.mark.long
def test_the_sample_is_adjusted_pinned_and_reopened(user):
    user.load_sample("Mixed estate")
    user.open("Choose")
    user.solved()
    user.click_point("frontier", 12)
    user.open("Compare")
    user.press("Pin this plan")
    user.open("Schedule")
    user.page.get_by_text("By stand", exact=True).click()
    user.edit("M002", "harvest_time", "2037")
    expect(user.headline).to_contain_text("Adjusted plan")
    expect(user.cell("M002", "harvest_time")).to_have_text("2038-01-01")
    user.reload()
    expect(user.headline).to_contain_text("Adjusted plan")
    user.open("Compare")
    expect(user.page.get_by_role("region", name="Stands that differ")).to_contain_text("M002")


@pytest.mark.long
def test_openings_are_limited_mapped_and_guarded_against_an_edit(user, tmp_path):
    """Six stands of 10 ha in a row, all ripe, under a limit of two in an opening."""
    names = list("ABCDEF")
    files = {
        "stands.csv": "stand,area,age,curve\n" + "".join(f"{name},10,30,pine\n" for name in names),
        "yields.csv": "curve,age,volume\npine,10,50\npine,20,200\npine,30,300\npine,60,330\n",
        "settings.toml": 'model = "estate"\nhorizon = 12\nperiod = 2\nmin_age = 20\nending_stock = 0\n',
    }
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    boxes = shapely.to_wkb([shapely.box(5e5 + 100 * k, 47e5, 5e5 + 100 * k + 100, 4701e3) for k in range(6)])
    layer = tmp_path / "map.gpkg"
    ids = [np.array(names, object)]
    pyogrio.raw.write(layer, boxes, ids, ["stand"], geometry_type="Polygon", crs="EPSG:25829")
    user.upload(*(tmp_path / name for name in files), layer)
    user.press("Openings and felling sites")
    user.type("Largest opening (ha)", "20")
    user.solve()
    user.click_point("frontier", 1)
    user.open("Map")
    expect(user.page.locator(".panel-map")).to_contain_text("2 openings, the largest 20.0 ha")
    assert user.page.locator("#map .outlines .around").get_attribute("d").count("M") == 4
    # The boxes of the letters. Playwright's own are padded by twice their white edge.
    boxes = user.page.locator("#map .names text").evaluate_all(
        "(all) => all.map((one) => one.getBoundingClientRect().toJSON())"
    )
    drawn = [
        shapely.box(one["x"], one["y"], one["x"] + one["width"], one["y"] + one["height"]) for one in boxes
    ]
    assert len(drawn) == 6 and not any(one.intersects(other) for one, other in combinations(drawn, 2))

    operations = pd.read_csv(user.download("csv", tmp_path))
    first = operations[operations["period"] == 1]
    assert first.groupby("opening")["area"].sum().tolist() == [20, 20]
    user.page.get_by_text("By stand", exact=True).click()
    user.edit(next(name for name in "CD" if name not in set(first["stand"])), "harvest_time", "1")
    expect(user.page.locator("#choose")).to_contain_text("past the limit of 20 ha")
    expect(user.page.locator("#map .breaks").first).to_be_visible()

    expect(user.field("What to weigh against value")).to_be_visible()
    user.press("See what fewer would cost")
    user.solved()
    expect(user.page.locator("#explanations")).to_contain_text("felling sites")
