"""A yield table's further columns as outputs of crops, by hand and against the independent programme."""

import numpy as np
import pytest
from pytest import approx

from solver import InputError, Settings, read_forest, solve
from solver.workflows import adjusted, frontier_bytes, load_frontier
from tests.independent_estate.fire import FireProgramme
from tests.independent_estate.programme import Programme
from tests.solver.models.estate.random_estates import CARBON, random_estate, seeds, with_outputs
from tests.solver.models.estate.support import check_plans, independent

STANDS = """stand,area,age,curve,volume,latest,earliest,reserved
A,2,20,pine,300,15,15,no
B,3,30,pine,,,,yes
C,1,10,gum,,,50,no
"""
YIELDS = """curve,age,volume,Dead wood (m³/ha),Berries (kg/ha)
pine,10,50,4,20
pine,20,200,,10
pine,30,300,12,0
pine,40,350,20,0
gum,10,100,,
gum,20,200,,
"""
OUTPUTS = {"dead_wood": {"kind": "stock", "unit": "m³/ha"}, "berries": {"kind": "flow", "unit": "kg"}}
SETTINGS = Settings(
    model="estate", price=30, horizon=30, period=10, ending_stock=0, min_age=20, outputs=OUTPUTS
)


@pytest.fixture
def read(write):
    def forest(settings=SETTINGS, yields=YIELDS, stands=STANDS):
        return read_forest(write(stands), settings, yields=write(yields, "yields.csv"))

    return forest


def test_outputs_follow_the_age_of_each_crop_and_of_reserves(read):
    """A is felled in year 15, and its measured volume scales nothing. The reader is told of no outputs."""
    frontier = solve(read(SETTINGS.changed(outputs={})), SETTINGS, plans=2)
    plan = frontier.plan(1)
    # A is 30, 5 and 15 at the periods' ends, and B is 40 or more.
    assert plan.outputs["dead_wood"] == approx(2 * np.array([12, 2, 6]) + 3 * 20)
    # A lives from 20 to 30; from 30 to 35 and 0 to 5; and from 5 to 15.
    assert 10 * plan.outputs["berries"] == approx(2 * np.array([50, 25, 75 + 87.5]))
    assert [plan.scores["dead_wood"], plan.scores["berries"]] == approx([60 + 40 / 3, 475])
    assert sum("for the curve gum, so land on it counts as 0" in one for one in frontier.notices) == 2
    again = adjusted(load_frontier(frontier_bytes(frontier)), 1, {"no such stand": 0})
    assert dict(again.scores) == approx(dict(plan.scores))


def test_land_that_is_bare_gone_or_outside_the_subset_counts_nothing(read):
    rules = {"A": {"bare": True, "earliest": 15, "latest": 15}, "B": {"leaves": 25}}
    plan = solve(read(), SETTINGS.changed(rules=rules), plans=2).plan(1)
    assert plan.outputs["dead_wood"] == approx(2 * np.array([0, 2, 6]) + 3 * np.array([20, 20, 0]))
    plan = solve(read(), SETTINGS.changed(subset={"stand": ["A"]}), plans=2).plan(1)
    assert plan.outputs["dead_wood"] == approx(2 * np.array([12, 2, 6]))


def test_a_column_by_the_acre_is_held_by_the_hectare(read):
    forest = read(yields=YIELDS.replace("kg/ha", "lb/acre"))
    assert forest.yield_outputs["Berries (lb/acre)"][0] == approx(20 * 2.4710538)


def test_a_curve_between_two_classes_has_the_mean_of_their_outputs(read):
    yields = "site_index,age,volume,habitat\n20,10,50,1\n20,30,200,3\n24,10,80,-3\n24,20,200,5\n24,30,300,7\n"
    forest = read(yields=yields, stands="stand,area,age,site_index\nA,1,10,22\n")
    own = forest.yield_outputs[forest.yield_outputs["curve"] == forest.stands["curve"].iloc[0]]
    assert own["habitat"].tolist() == approx([-1, 3.5, 5])


def test_what_a_column_cannot_give_is_refused(read):
    spoilt = YIELDS.replace("300,12", "300,much")
    with pytest.raises(InputError, match="much"):
        read(yields=spoilt)
    with pytest.raises(InputError, match="no single number for curve 'pine' at age 30"):
        solve(read(SETTINGS.changed(outputs={}), spoilt), SETTINGS)
    with pytest.raises(InputError, match="negative in places"):
        limits = [{"on": "berries", "max_fall_percent": 5}]
        solve(read(yields=YIELDS.replace(",,10", ",,-10")), SETTINGS.changed(limits=limits))
    with pytest.raises(InputError, match="both a product and an output"):
        forest, settings = random_estate(0)
        solve(forest, settings.changed(outputs={"pulp": {"kind": "stock"}}))


@pytest.mark.parametrize("seed", seeds(2))
def test_random_estates_agree_with_the_independent_programme(seed):
    """The frontier's own score is asked of the programme as one more limit, on the mean of all the years."""
    forest, settings = with_outputs(*random_estate(seed), seed)
    name, other = list(settings.outputs)[:: (-1) ** ((seed + 1) // 2)]
    each = {"on": other, "for_each": "district", "at_least": 0}
    first = solve(forest, settings.changed(limits=[each]), objectives=["value", name], plans=2)
    floor = first.plan(len(first)).limit_results[0].achieved[:, 1:].min()
    limit = each | {
        "at_least": 0.95 * floor,
        "years": [int(first.plan(1).horizon.edges[1]) + 1, int(settings.horizon)],
    }
    settings = settings.changed(limits=[limit], ending_stock=0.9 * first.facts["ending_stock"])
    frontier = solve(forest, settings, objectives=["value", name], plans=3)
    plan = frontier.compromise
    mean = np.average(plan.outputs[name], weights=plan.horizon.lengths)
    assert plan.scores[name] == approx(mean * (settings.horizon if name == "berries" else 1))
    as_good = {"on": name, "at_least": mean * (1 - 1e-9), "over_years": settings.horizon}
    estate = independent(forest, settings.changed(limits=[limit, as_good]), frontier)
    best = (FireProgramme(estate, CARBON) if seed % 2 else Programme(estate)).best_value()
    assert plan.value == approx(best, rel=2e-4)
    assert plan.value_bound >= best - 1e-6 * abs(best)
    if not seed % 2:
        check_plans(independent(forest, settings, frontier), frontier)
