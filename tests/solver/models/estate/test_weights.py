"""Crops of different densities, whose plans must be exact in tonnes."""

import io
from dataclasses import replace

import openpyxl
import pytest

from solver import InputError, solve
from solver.exports import workbook_bytes
from tests.solver.models.estate.by_hand import BASE
from tests.solver.models.estate.random_estates import random_estate, seeds
from tests.support import tabled

# 1 ha of gum and 2 ha of pine hold 100 m³/ha: 100 t and 160 t. A tonne fetches €12.50.
CURVES = {"gum": {1: 100, 60: 100}, "pine": {1: 100, 60: 100}, "bare": {1: 0, 60: 0}}
FOREST = tabled([1, 2], [30, 30], CURVES, curve=["gum", "pine"], regrowth_curve="bare")
TONNES = BASE.changed(
    show_volume="t", tonnes_per_m3=0.8, crops={"gum": {"tonnes_per_m3": 1.0}}, split_stands=True
)


def contract(tonnes):
    return TONNES.changed(limits=[{"at_least": tonnes / 0.8}])


def test_a_contract_in_tonnes_holds_in_tonnes():
    frontier = solve(FOREST, contract(125), plans=2)
    plan = frontier.plan(1)
    work = plan.operations().query("action == 'clearcut'")
    weighed = 100 * work["area"] * work["curve"].map({"gum": 1.0, "pine": 0.8})
    assert weighed.groupby(work["period"]).sum().tolist() == pytest.approx([135, 125])
    assert plan.value == pytest.approx(135 * 12.5 + 125 * 10)
    assert 0.8 * plan.stock == pytest.approx([260, 125, 0], abs=1e-6)
    assert any("counted by weight" in notice for notice in frontier.notices)

    head, *rows = openpyxl.load_workbook(io.BytesIO(workbook_bytes(frontier, plan)))["Schedule"].values
    assert [row[head.index("Volume (t)")] for row in rows] == pytest.approx(weighed.tolist())


def test_more_than_the_wood_weighs_is_refused():
    with pytest.raises(InputError):
        solve(FOREST, contract(131), plans=2)


def test_a_density_changes_no_plan_in_cubic_metres_and_is_said_to_be_unused():
    frontier = solve(FOREST, TONNES.changed(show_volume="m3"), plans=2)
    assert frontier.plan(1).value == pytest.approx(3000)
    assert any("Not used: the density of gum" in notice for notice in frontier.notices)


@pytest.mark.parametrize(("unit", "setting"), [("t", "tonnes_per_m3"), ("mbf", "m3_per"), ("cord", "m3_per")])
def test_a_unit_without_its_factor_is_refused(unit, setting):
    with pytest.raises(InputError, match=setting):
        solve(FOREST, BASE.changed(show_volume=unit, m3_per={"stere": 0.65}))


@pytest.mark.parametrize("seed", seeds(2))
def test_plans_by_weight_are_those_of_a_forest_that_was_measured_in_tonnes(seed):
    forest, settings = random_estate(seed)
    weights = {"gum": 1.25, "pine": 1.0, "fir": 0.75, "larch": 1.125, "larch thinned": 1.125}
    crops = settings.model_dump()["crops"]
    # A thinned larch has the density of the larch that it was.
    own = {name: crops[name] | {"tonnes_per_m3": 0.8 * weights[name]} for name in ("gum", "fir", "larch")}
    by_weight = solve(
        forest, settings.changed(show_volume="t", tonnes_per_m3=0.8, crops=crops | own), plans=2
    )

    def weighed(table, *columns):
        return table.assign(**{name: table[name] * table["curve"].map(weights) for name in columns})

    measured = replace(
        forest,
        stands=weighed(forest.stands, "volume"),
        yields=weighed(forest.yields, "volume", "thinning", "sawlog", "pulp"),
    )
    for name, weight in weights.items():
        crops[name]["carbon_per_m3"] /= weight
    expected = solve(measured, settings.changed(crops=crops), plans=2)
    for key in ("value", "supply"):
        assert by_weight.scores[key].max() == pytest.approx(expected.scores[key].max(), rel=1e-5)
    assert by_weight.plan(1).stock[0] == pytest.approx(expected.plan(1).stock[0])
    assert by_weight.long_run_yield == pytest.approx(expected.long_run_yield)
