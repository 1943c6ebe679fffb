"""The table of crops, the fields and the scenarios show the figures that the solver uses."""

import re

import pytest

from app.report import report_html
from app.session import solves, uploads
from app.views import controls
from app.views.editors import crop_editor, dialog
from app.views.forest_step import crop_table, readiness
from app.views.plan_tabs import what_if
from solver import InputError, Settings
from solver.readers.source import Source

STANDS = "stand,area,age,curve,price\nA,2,20,pine,{}\nB,3,10,gum,{}\n"
YIELDS = """curve,age,volume,sawlog,pulp
pine,10,100,0,100
pine,30,300,200,100
gum,5,100,,
gum,15,250,,
oak,50,200,,
oak,100,400,,
"""
SUPPLY = Settings(model="estate", horizon=20, period=5, products={"sawlog": 60, "pulp": 20})


def loaded(opened, settings=SUPPLY, prices=("", "")):
    texts = {"stands.csv": STANDS.format(*prices), "yields.csv": YIELDS, "settings.toml": settings.toml()}
    return uploads.take_files(opened, [Source(name, text.encode()) for name, text in texts.items()], None)


def crop_prices(opened):
    rows = [one for one in crop_table.drawn(opened)._traverse() if type(one).__name__ == "Tr"][1:]
    return {row.children[0].children: row.children[4].children for row in rows}


def test_the_table_has_each_crops_own_prices_and_no_curve_that_is_not_grown(opened):
    assert crop_prices(loaded(opened)) == {"gum": "30 (assumed)", "pine": "sawlog 60; pulp 20"}
    oak_next = SUPPLY.changed(crops={"gum": {"next": [{"curve": "oak"}]}}, price=40, price_level_percent=-50)
    assert crop_prices(loaded(opened, oak_next)) == {"gum": "20", "pine": "sawlog 30; pulp 10", "oak": "20"}


def test_prices_that_the_inventory_overrules_are_marked_and_not_listed(opened):
    opened = loaded(opened, prices=(38, 34))
    assert crop_prices(opened) == {"gum": "34 (the stands' own)", "pine": "38 (the stands' own)"}
    unused = "Not used. The inventory gives every planned stand its own price."
    assert readiness.notes(opened, ["price", "products.pulp", "planting_cost"]) == [unused, unused, None]


def test_a_crops_own_price_that_is_not_used_is_marked_in_its_dialog(opened):
    opened = loaded(opened, SUPPLY.changed(crops={"pine": {"price": 45}}))
    figures, *_ = crop_editor.fields(opened, crop_editor.draft(opened, "pine"))
    assert {field.label: field.description for field in figures.children if field.description} == {
        "Stumpage price per m³": "Not used. All the timber of pine is sold at the prices of products."
    }


def test_a_product_typed_in_capitals_is_the_forests_own(opened):
    opened = loaded(opened)
    draft = crop_editor.draft(opened, "gum")
    draft["shares"] = [{"product": "Pulp", "share": "100", "share_age": "5"}]
    opened.scenario.settings = dialog.checked(opened, crop_editor.changes(opened, draft, "gum"))
    assert list(opened.settings.crops["gum"].shares) == ["pulp"]
    assert (controls.products(opened), crop_prices(opened)["gum"]) == (["sawlog", "pulp"], "pulp 20")


@pytest.mark.parametrize("model", ["rotation", "estate"])
def test_a_scenario_moves_the_stands_own_prices(opened, model):
    # With no costs, value is proportional to price.
    free = Settings(model=model, price=36, planting_cost=0, annual_cost=0)
    opened = loaded(opened, free, prices=(38, ""))
    with pytest.raises(InputError, match="Change every price instead"):
        what_if.with_changes(opened, "Cheap", {"price": "20"})
    cheap = what_if.with_changes(opened, "Cheap", {"price_level_percent": "-44", "annual_cost": ""})
    with opened.editing() as project:
        project.state.scenarios.append(cheap)
    for scenario in list(opened.state.scenarios):
        solves.solve(opened, scenario, here_and_now=True)
    base, changed = (opened.frontier_of(one.choice.result).plan(1).value for one in opened.state.scenarios)
    assert changed == pytest.approx(0.56 * base, rel=1e-4)
    row = what_if._scenario_row(opened, 1, opened.state.scenarios[1])
    assert row[1] == "20.16; 21.28 (the stands' own), after −44%"


def test_a_crop_with_no_species_is_not_called_after_its_growth_source(opened):
    crops = {"described": {"coppice": {"yield_percent": [90]}}}
    settings = Settings(
        model="estate", growth="described", described={"all": {"age": 10, "volume": 200}}, crops=crops
    )
    texts = {"stands.csv": "stand,area,age\nA,2,8\nB,3,4\n", "settings.toml": settings.toml()}
    opened = uploads.take_files(opened, [Source(name, text.encode()) for name, text in texts.items()], None)
    assert list(crop_prices(opened)) == ["Unnamed crop"]
    solves.solve(opened, opened.scenario, here_and_now=True)
    report = report_html(opened)
    assert "Best rotation of Unnamed crop" in report
    assert not re.search(r"(>|of |crop )described\b", report)
    # Programs and stored events know it by this name.
    assert "described" in set(opened.plan.operations()["curve"])


def test_a_crops_dialog_has_only_the_figures_that_it_could_use(opened):
    def labels(project, crop, *added):
        draft = crop_editor.draft(project, crop)
        for path in added:
            crop_editor.reshaped(draft, path)
        return {field.label for field in crop_editor.fields(project, draft)[0].children}

    stumpage, pulp, thinning = "Stumpage price per m³", "Price of pulp per m³", "Thinning cost per ha"
    asked = {stumpage, pulp, thinning}
    plain = loaded(opened)
    assert labels(plain, "pine") & asked == {pulp}
    assert labels(plain, "gum") & asked == {stumpage}
    assert labels(plain, "gum", "thinnings") & asked == {stumpage, thinning}
    assert labels(loaded(opened, prices=(38, 34)), "pine") & asked == set()
