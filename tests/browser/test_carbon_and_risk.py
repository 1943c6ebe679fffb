"""Carbon and the stress test in Chromium."""

import re

import pandas as pd
import pytest
from playwright.sync_api import expect

from tests.browser.test_accessibility import violations
from tests.support import SAMPLES

ESTATE = SAMPLES / "mixed-estate"


@pytest.mark.long
def test_from_an_unknown_species_to_a_plan_for_carbon_and_fire(user, tmp_path):
    user.upload(ESTATE / "stands.csv", ESTATE / "yields.csv")
    user.page.get_by_role("radio", name="Plan a supply").click()
    user.type("Years to plan", "20")
    user.pick("Stands", "May be divided")
    user.type("Number of plans", "4")
    user.solve()
    assert not re.search("carbon|fire|risk", user.page.locator("#choose").inner_text(), re.IGNORECASE)

    user.open("Carbon")
    expect(user.page.locator("#carbon")).to_contain_text("do not say which trees")
    user.pick("Species, where not known", "maritime pine")
    user.press("Solve again")
    user.solved()
    expect(user.page.locator("#carbon")).to_contain_text("from the species: Eucalyptus globulus")
    user.press("Weigh value against carbon")
    user.solved()
    expect(user.page.locator("#explanations")).to_contain_text("Another tonne of CO₂")
    user.pick("What to weigh against value", "Supply")
    user.solved()

    user.open("Risk")
    user.type("Chance of fire (% a year)", "120")
    user.press("Run the test")
    expect(user.message).to_contain_text("Chance of fire (% a year) cannot be 120")
    user.type("Chance of fire (% a year)", "2")
    user.press("Run the test")
    expect(user.page.locator("#stress")).to_contain_text("keep it nine times in ten", timeout=120_000)
    user.press("Plan for them")
    user.solved()
    expect(user.headline).to_contain_text("worth (expected)")
    user.press("Run the test")
    expect(user.page.locator("#stress thead")).to_contain_text("Before planning for fire", timeout=120_000)
    assert violations(user) == []

    user.open("Schedule")
    expect(user.page.locator("#schedule-note")).to_contain_text("if nothing burns")
    sheets = pd.read_excel(user.download("xlsx", tmp_path), sheet_name=None, engine="openpyxl")
    assert {"Expected to burn (ha a year)", "In live trees (t of CO₂)"} <= set(sheets["By period"])
    assert "In wood products (t of CO₂)" in sheets["Carbon"]
    report = user.download("html", tmp_path).read_text()
    assert "where no felling at all would store" in report
    assert "This is what to do if nothing burns" in report
