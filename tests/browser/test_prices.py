"""Prices that are overruled, and a what-if on all of them."""

import re

from playwright.sync_api import expect

from tests.app.views.test_figures_in_use import STANDS, SUPPLY, YIELDS


def test_what_if_follows_the_forest_and_moves_the_stands_own_prices(user, write):
    user.open("What if")
    expect(user.field("Stumpage price per m³")).to_be_visible()
    files = {"stands.csv": STANDS.format("", 34), "yields.csv": YIELDS, "settings.toml": SUPPLY.toml()}
    user.upload(*(write(text, name) for name, text in files.items()))
    expect(user.field("Stumpage price per m³")).to_have_accessible_description(
        "Not used. All the timber of pine is sold at the prices of products. "
        "The inventory gives 1 stand its own price."
    )
    user.solve()

    # The schedule is then closed while another scenario is opened, and the page must still come to rest.
    user.open("Schedule")
    user.open("What if")
    expect(user.field("Price of sawlog per m³")).to_be_visible()
    expect(user.field("Stumpage price per m³")).to_have_count(0)
    user.type("Change in every price (%)", "-50")
    user.press("Add and solve")
    expect(user.page.locator("#scenarios")).to_contain_text(
        "sawlog 30; pulp 10; other timber 17 (the stands' own), after −50%"
    )
    user.solved()
    user.press("Open Scenario 2")
    user.open("Forest")
    expect(user.field("Change in every price (%)")).to_have_value("-50")
    expect(user.field("Price of pulp per m³")).to_have_accessible_description(
        re.compile("Every price is then changed by −50%")
    )
