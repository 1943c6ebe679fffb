"""Carbon factors from species, settings and yield tables, and the stocks that follow. Sums are by hand."""

import numpy as np
import pytest

from solver import InputError, Settings, read_forest, solve
from solver.exports import carbon_basis, carbon_compared
from solver.inputs import species_named
from solver.plans.carbon import half_life
from solver.workflows import adjusted, frontier_bytes, load_frontier
from tests.solver.models.estate import by_hand
from tests.support import tabled

ESTATE = by_hand.BASE.changed(horizon=3, interest_percent=1)
# 0.40 t/m³, 1.3 to the whole tree, 0.2 for roots, 47% carbon.
SPRUCE = 0.40 * 1.3 * 1.2 * 0.47 * 44 / 12


@pytest.mark.parametrize(
    ("name", "key"),
    [
        ("Picea abies", "spruce"),
        ("Abies alba", "fir"),
        ("Douglas-fir SI 30", "douglas-fir"),
        ("Pinheiro-bravo", "maritime-pine"),
        ("pinus-pinaster-inland", "maritime-pine"),
        ("E. globulus", "eucalyptus-globulus"),
        *((name, None) for name in ("pine", "Eucalyptus grandis", "Pinus taeda", "first", "oak and birch")),
    ],
)
def test_species_are_told_by_name_or_not_at_all(name, key):
    assert getattr(species_named(name), "key", None) == key


def line(**columns):
    """Two stands on V = 10·t, which are felled at 9.5 and at 2.5 years, and then every 10."""
    return tabled([1, 2], [10, 20], earliest=[9.5, 2.5], latest=[9.5, 2.5], **columns)


@pytest.mark.parametrize(
    ("columns", "settings", "factor", "said"),
    [
        ({"species": "Picea abies"}, {}, SPRUCE, "1.08 t of CO₂ a standing m³, from the species: spruce"),
        ({"species": "Acacia"}, {"carbon_species": "spruce"}, SPRUCE, "from the species: spruce"),
        ({"species": "spruce"}, {"carbon_per_m3": 0.9}, 0.9, "0.9 t of CO₂ a standing m³, from the settings"),
        ({}, {"carbon_per_m3": 0.9, "crops": {"line": {"carbon_per_m3": 2}}}, 2, "2 t of CO₂"),
    ],
)
def test_a_rotations_carbon_and_where_its_factor_came_from(columns, settings, factor, said):
    frontier = solve(line(**columns), Settings(rotation=10, **settings), plans=2)
    carbon = frontier.plan(1).carbon_stocks
    assert carbon.stock[[0, 2, 3, 10]] == pytest.approx(factor * np.array([500, 560, 140, 155]))
    assert carbon.unfelled[[0, 10]] == pytest.approx(factor * np.array([500, 800]))
    assert frontier.plan(1).flows()["carbon"][2] == pytest.approx(factor * 140)
    assert said in str(carbon_basis(frontier)[0][1])
    assert not [notice for notice in frontier.notices if "not used" in notice]


def test_a_change_by_hand_changes_the_carbon_of_each_crop_by_its_own_factor():
    curves = {name: {1: 10, 50: 500, 100: 1000} for name in "ab"}
    crops = {"a": {"carbon_per_m3": 1}, "b": {"carbon_per_m3": 2}}
    forest = tabled([1, 2], [10, 20], curves, regrowth_curve="b")
    frontier = load_frontier(frontier_bytes(solve(forest, Settings(rotation=10, crops=crops), plans=2)))
    assert adjusted(frontier, 1, {"S1": 1.5, "S2": 6.5}).carbon_stocks.stock[4] == pytest.approx(2 * 25 + 480)


@pytest.mark.parametrize("model", ["rotation", "estate"])
def test_an_unknown_species_is_asked_about_and_stops_only_a_plan_for_carbon(model):
    frontier = solve(
        tabled([1], [10], species="Acacia"), Settings(rotation=10) if model == "rotation" else ESTATE, plans=2
    )
    assert frontier.plan(1).carbon is None
    assert "carbon" not in frontier.plan(1).flows()
    assert any("The species of crop line is not one" in notice for notice in frontier.notices)
    for asked in ({"objectives": ("value", "carbon")}, {"carbon_price": 5}) if model == "estate" else ():
        assert "carbon_species" in by_hand.refusal(**asked)[0]


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("carbon", "20,150,360"),
        ("Carbon (t CO2/ha)", "20,150,360"),
        ("carbon (tC/ha)", "5.4545454545,40.909090909,98.181818182"),
        ("carbon", "2,1.5,1.2"),
        ("CO2 (t/m3)", "2,1.5,1.2"),
    ],
)
@pytest.mark.parametrize("model", ["rotation", "estate"])
def test_a_yield_tables_column(write, model, header, cells):
    """It wins over the forest's setting, and a measured volume scales it."""
    rows = [
        f"a,{age},{m3},{cell}"
        for age, m3, cell in zip((5, 10, 20), (10, 100, 300), cells.split(","), strict=True)
    ]
    yields = write("\n".join([f"curve,age,volume,{header}", *rows]), "yields.csv")
    stands = write("stand,area,age,curve,volume,earliest\nA,2,10,a,120,11\n")
    settings = Settings(
        model=model, carbon_per_m3=0.9, **({"horizon": 10, "period": 5} if model == "estate" else {})
    )
    frontier = solve(read_forest(stands, settings, yields=yields), settings, plans=2)
    plan = frontier.plan(1)
    assert plan.carbon_stocks.stock[plan.horizon.edges.tolist().index(10) * np.arange(2)] == pytest.approx(
        [360, 864]
    )
    assert "yield table's column" in str(carbon_basis(frontier)[0][1])


@pytest.mark.parametrize(
    ("cells", "said"),
    [("20,x,360", "at age 10 is missing, negative"), ("20000,150000,360000", "which no tree holds")],
)
def test_an_impossible_column_is_named(write, cells, said):
    rows = [
        f"a,{age},{m3},{cell}"
        for age, m3, cell in zip((5, 10, 20), (10, 100, 300), cells.split(","), strict=True)
    ]
    yields = write("\n".join(["curve,age,volume,carbon", *rows]), "yields.csv")
    forest = read_forest(write("stand,area,age,curve\nA,2,10,a\n"), Settings(), yields=yields)
    assert any(said in notice for notice in solve(forest, plans=2).notices)
    with pytest.raises(InputError, match=said):
        solve(forest, ESTATE.changed(carbon_price=5))


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("carbon_per_m3", 0),
        ("carbon_per_m3", 900),
        ("carbon_price", -1),
        ("carbon_species", "pine"),
        ("fire_percent", 100),
        ("fire_percent", -1),
        ("salvage_percent", 120),
    ],
)
def test_impossible_rates_and_factors_are_refused_by_name(write, name, value):
    with pytest.raises(InputError, match=f"setting {name} "):
        Settings(**{name: value})
    if name != "carbon_price":
        with pytest.raises(InputError, match=f"setting crops.a.{name} "):
            Settings(crops={"a": {name: value}})
    if name.endswith("percent"):
        path = write(f"stand,area,age,site_index,{name}\nA,1,9,20,{value}\nB,1,9,20,2\nC,1,9,20,3\n")
        for settings in (Settings(model="estate"), Settings(columns={name: name})):
            with pytest.raises(InputError, match=f"row 2.*{name}"):
                read_forest(path, settings)
        # An inventory for one even rotation may have a column of its own by that name.
        forest = read_forest(path)
        assert name not in forest.stands
        assert any("row 2" in notice for notice in forest.notices)


def test_reserves_count_but_earn_nothing_and_stands_outside_the_subset_do_not():
    options = {"columns": {"reserved": [False, True, False]}, "subset": {"side": "N"}, "carbon_per_m3": 2}
    plan = by_hand.solved(carbon_price=1, **options).plan(1)
    assert plan.carbon_stocks.stock.tolist() == [600, 400, 400]
    assert plan.flows()[["carbon_income", "cash"]].to_numpy().tolist() == [[-200, 800], [0, 0]]
    assert plan.value == pytest.approx(800)
    # A fifth burns each year, and is back at 100 m³/ha by its end.
    burning = by_hand.solved(
        {"on": "old-area", "older_than": 20, "at_least": 1.28}, fire_percent=20, **options
    )
    assert burning.plan(1).carbon_stocks.stock == pytest.approx([600, 400, 400])
    # Of all 7 ha, reserved or not, a share of 0.8² can be expected to stay old.
    old = {"on": "old-area", "older_than": 20, "at_least": 5}
    assert "4.48 ha" in by_hand.refusal(old, fire_percent=20, split_stands=True, **options)[1]


def test_what_a_tonne_costs():
    """A m³ left for both years loses €3.60, and holds 2 t. One left for a year loses €2, for 1 t."""
    frontier = by_hand.solved(objectives=("value", "carbon"), carbon_per_m3=2, split_stands=True, plans=3)
    plan = frontier.plan(2)
    assert frontier.scores["carbon"][[0, -1]] == pytest.approx([0, 1400])
    assert [plan.value, plan.value_bound] == pytest.approx([7000 - 1.8 * plan.carbon] * 2)
    assert "costs about 1.80 EUR here, or 1.00 EUR a year" in str(plan.explanations()[0])
    unfelled, best = map(str, carbon_compared(frontier, plan))
    assert unfelled.endswith("would store 1,400 t.")
    assert best.endswith("1.80 EUR a tonne.")
    assert "much more carbon" in str(frontier.plan(3).explanations()[0])


@pytest.mark.parametrize(("product", "years"), [("sciage feuillus", 35), ("pulp supply", 2), ("plywood", 25)])
def test_a_products_use_is_not_told_from_a_piece_of_another_word(product, years):
    plan = by_hand.solved(crops={"old": {"shares": {product: [[1, 100]]}}}, carbon_species="spruce").plan(1)
    assert plan.flows()["product_carbon"][1] == pytest.approx(
        700 * 0.40 * 0.47 * 44 / 12 * 0.5 ** (2 / years)
    )


@pytest.mark.parametrize(
    ("years", "names"),
    [
        # Regulation (EU) 2018/841, annex V.
        (35, ["Sawlog", "Sawnwood", "Madera de aserrío", "Serraria"]),
        (25, ["Particle board", "Fibreboard", "Sawdust for panels"]),
        (2, ["Cardboard", "Paper board", "Containerboard", "Cartón", "Papelão", "Sawmill chips (pulp)"]),
        (None, ["Sawdust", "Sawmill residues", "Aserrín", "Serragem", "Resíduos de serraria"]),
    ],
)
def test_a_products_name_tells_its_half_life(years, names):
    assert {name: half_life(name, {}) for name in names} == dict.fromkeys(names, years)


def test_products_fade_by_their_half_lives():
    shares = {"sawlog": [[1, 50]], "pulp": [[1, 20]], "poles": [[1, 20]], "firewood": [[1, 10]]}
    stated = {"crops": {"old": {"shares": shares}}, "carbon_species": "spruce"}
    wood = 700 * 0.40 * 0.47 * 44 / 12
    usual, own = (by_hand.solved(**stated, half_lives=one).plan(1) for one in ({}, {"poles": 1, "pulp": 0}))
    assert usual.flows()["product_carbon"][1] == pytest.approx(wood * (0.5 * 0.5 ** (2 / 35) + 0.2 * 0.5))
    assert own.flows()["product_carbon"][1] == pytest.approx(wood * (0.5 * 0.5 ** (2 / 35) + 0.2 * 0.25))
    assert usual.carbon == 0
