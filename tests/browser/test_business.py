"""A company sets up its costs, a mill on the map and a contract, with no settings for them in a file."""

import pytest
from playwright.sync_api import expect

from tests.walk import forests


def test_costs_a_mill_on_the_map_and_a_contract_reach_the_plan(user, write):
    user.upload(*(write(text, name) for name, text in forests.files("first.csv", "estate").items()))
    user.press("Use 'Rent per ha'")
    user.press("Add costs by class of stand")
    user.pick("The column", "Slope")
    user.type("Logging cost per m³, row 2", "9")
    user.press("Save")

    user.press("Add a mill")
    user.type("Name of the mill", "Port")
    user.type("Price per m³", "fifty")
    user.type("Haulage per m³ and km", "0.1")
    # The middle of the picture is that of the stands, which span 0.018° by 0.002° from 8° W, 43° N.
    user.page.locator("#place-map svg").click()
    user.settle()
    place = [float(user.field(label).input_value()) for label in ("Longitude (° east)", "Latitude (° north)")]
    assert place == pytest.approx([-7.991, 43.001], abs=0.001)
    user.page.keyboard.press("ArrowRight")
    user.settle()
    assert float(user.field("Longitude (° east)").input_value()) > place[0]
    user.press("Save")
    expect(user.field("Price per m³")).to_have_attribute("aria-invalid", "true")
    user.type("Price per m³", "50")
    user.press("Save")

    user.press("Add a contract with Port")
    user.type("The limit's figure", "150")
    user.press("Save")
    lists = user.page.locator("#money-lists")
    expect(lists).to_contain_text("Costs by Slope. Logging cost per m³: 9 (steep).")
    expect(lists).to_contain_text("Port pays 50 for any wood")
    expect(lists).to_contain_text("Deliver at least 150 m³ a year of all timber to Port")
    user.pick("Stands", "May be divided")
    user.solve()
    user.open("Mills")
    expect(user.page.locator("#tab")).to_contain_text("Port")
