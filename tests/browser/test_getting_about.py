"""Touch, the browser's history, a second tab, bad settings, Undo and other languages."""

import re

import pandas as pd
import pytest
from playwright.sync_api import expect

from tests.browser.user import User
from tests.support import sample


@pytest.mark.long
def test_in_3d_an_instant_click_or_a_tap_chooses_and_a_drag_turns(browser, address):
    user = User(browser, address, {"has_touch": True}, width=1024, height=768)
    user.page.get_by_text("Both (3D)").click()
    user.solved()
    for tap, number in (
        (user.page.mouse.click, 1),
        (user.page.touchscreen.tap, 200),
        (user.page.mouse.click, 90),
    ):
        tap(*user.in_space(number))
        expect(user.headline).to_contain_text(f"Plan {number} of")
    (x, y), eye = (
        user.in_space(1),
        "document.querySelector('#frontier .js-plotly-plot')._fullLayout.scene._scene.getCamera().eye",
    )
    before = user.page.evaluate(eye)
    user.page.mouse.move(x, y)
    user.page.mouse.down()
    user.page.mouse.move(x + 80, y + 10, steps=4)
    user.page.mouse.up()
    user.settle()
    assert (user.plan, user.page.evaluate(eye) == before, user.problems) == (90, False, [])
    user.page.context.close()


@pytest.mark.long
def test_narrowing_undo_history_and_a_bad_setting(user):
    suggested, first_bars = user.plan, user.trace("first-rotation", 0, "y")
    user.press("Narrow down")
    user.field("Cut at most (m³ in any year)").fill("5,000")
    user.page.get_by_role("button", name=re.compile("Choose plan")).click()
    user.settle()
    user.page.keyboard.press("Escape")
    assert int(re.search(r"–([\d,]+) m³", user.headline.inner_text())[1].replace(",", "")) <= 5000
    user.press("Next plan: less valuable")
    assert user.trace("first-rotation", 0, "y") != first_bars
    user.press("Undo")
    assert (user.plan, user.trace("first-rotation", 0, "y")) == (suggested, first_bars)

    user.open("Forest")
    ready = user.page.locator("#readiness")
    user.type("Real interest rate (%)", "four")
    expect(user.field("Real interest rate (%)")).to_have_attribute("aria-invalid", "true")
    expect(ready).to_contain_text("Not ready")
    user.type("Real interest rate (%)", "4")
    expect(ready).to_have_text("Ready to solve.")
    user.pick("Harvest times", "Whole years")
    user.type("Rotation (years)", "12.5")
    expect(ready).to_contain_text("need a whole rotation")
    expect(user.field("Rotation (years)")).to_have_attribute("aria-invalid", "true")

    user.open("Export")
    user.page.go_back()
    expect(ready).to_be_visible()
    user.page.go_back()
    expect(user.headline).to_be_visible()
    user.page.go_forward()
    expect(ready).to_be_visible()


@pytest.mark.long
def test_a_plan_is_moved_on_and_its_inventory_comes_back(user, tmp_path):
    # The balance fells more in its first year.
    user.press("Change the rule")
    user.pick("Suggest", "A balance of the aims")
    user.page.keyboard.press("Escape")
    expect(user.headline).to_contain_text("213–9,034 m³")
    user.press("Move the plan on to …")
    user.page.get_by_text(re.compile("^E39: Clearcut")).click()
    user.pick("Burnt", "E01")
    user.press("Move on and solve")
    user.solved()
    expect(user.page.get_by_role("region", name="Stands that differ")).to_contain_text("Old plan: Base case")
    user.open("Forest")
    user.press("Edit a stand")
    user.pick("Stand", "E39")
    user.type("Age (years)", "21")
    user.press("Save")
    user.solve()
    headline, file = user.headline.locator("b").all_inner_texts(), user.download("inventory", tmp_path)
    ages = pd.read_csv(file, index_col="stand")["age"]
    # E14 was felled on 1 January 2027. E04 was left, and is a year older than in the sample.
    assert ages[["E14", "E01", "E39"]].tolist() == [1, 0, 21]
    assert ages["E04"] == sample("eucalyptus-mature")[0].stands.set_index("stand")["age"]["E04"] + 1
    user.upload(file)
    expect(user.field("Inventory date")).to_have_value("2028-01-01")
    expect(user.page.locator("#file-list")).to_contain_text("map.geojson")
    user.solve()
    assert user.headline.locator("b").all_inner_texts() == headline


@pytest.mark.long
def test_the_page_follows_the_browsers_language_and_can_be_changed(browser, address, tmp_path):
    user = User(browser, address, {"locale": "es-ES"})
    expect(user.headline).to_contain_text(
        re.compile(r"1\.3\d\d\.000\s€.*1\.\d{3}–3\.\d{3} m³.*a perpetuidad")
    )
    expect(user.page.locator("#schedule .ag-header-cell[col-id=stand]")).to_have_text("Rodal")
    first = user.page.locator("#schedule .ag-row[row-index='0']")
    expect(first.locator("[col-id=area]")).to_have_text(re.compile(r"^\d,\d\d$"))
    first.locator("[col-id=harvest_time]").dblclick()
    user.page.locator("#schedule .ag-cell-inline-editing input").fill("02/03/2027")
    user.page.keyboard.press("Enter")
    expect(user.page.locator("#schedule")).to_contain_text("02/03/2027")
    expect(user.page.locator("#translated")).to_be_visible()
    user.page.select_option("#language", "pt")
    expect(user.page.locator("html")).to_have_attribute("lang", "pt")
    expect(user.page.locator("#schedule .ag-header-cell[col-id=stand]")).to_have_text("Talhão")
    user.page.select_option("#language", "en")
    expect(user.page.locator("#schedule")).to_contain_text("2027-03-02")
    assert user.problems == []
    user.page.context.close()
