"""Bare land, land that may wait or leaves, and new crops, by hand. The crop grows 10 m³/ha a year."""

import datetime
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from benchmarks.forests import made_forest
from solver import InputError, Settings, solve
from solver.inputs import bared
from solver.plans import area_by_age
from solver.workflows import adjusted, frontier_bytes, load_frontier
from tests.support import tabled

# Every crop is felled at 10, for €10 × 100 m³ a hectare.
BASE = Settings(
    model="estate",
    price=10,
    planting_cost=200,
    annual_cost=0,
    interest_percent=10,
    min_age=10,
    max_age=10,
    horizon=15,
    period=1,
    timing="start",
    ending_stock=0,
)
BARE = {"S1": {"bare": True}}


def faustmann(revenue=1000.0, planting=200.0, years=10):
    return (revenue - planting * 1.1**years) / (1.1**years - 1)


def solved(area=(2,), age=(0,), columns=None, **changes):
    return solve(tabled(area, age, **columns or {}), BASE.changed(**changes), plans=2)


def work(plan, *columns):
    return plan.operations()[["time", "action", *columns]].to_numpy().tolist()


def says(frontier, text):
    return any(text in notice for notice in frontier.notices)


def test_bare_land_is_worth_faustmanns_value_and_age_0_has_been_planted_already():
    plan = solved(rules=BARE).plan(1)
    assert plan.value == approx(2 * faustmann())
    assert work(plan, "age", "curve", "cost") == [
        [0, "planting", 0, "line", 400],
        [10, "clearcut", 10, "line", 400],
    ]
    assert plan.operation_arrays.costs["planting"].tolist() == [400, 400]
    assert solved().plan(1).value == approx(2 * (faustmann() + 200))


def test_a_column_marks_bare_land_only_if_it_is_named_and_its_old_age_does_not_count():
    cells = {"bare": ["yes"], "volume": [70.0]}
    unnamed = solved(age=(7,), columns=cells).plan(1)
    assert unnamed.stock[0] == 140
    forest = tabled([2], [7], **cells)
    plan = solve(forest, BASE.changed(columns={"bare": "bare"}), plans=2).plan(1)
    assert (plan.stock[0], plan.value) == (0, approx(2 * faustmann()))


def test_any_stand_can_be_valued_as_if_it_were_bare():
    forest = tabled([2], [7], latest=3.0)
    assert solve(replace(forest, stands=bared(forest.stands, BASE)), BASE, plans=2).plan(1).value == approx(
        2 * faustmann()
    )


def test_land_that_does_not_pay_stays_bare_unless_it_has_a_duty():
    frontier = solved(rules=BARE, planting_cost=500)
    assert (frontier.plan(1).value, work(frontier.plan(1))) == (0, [])
    assert frontier.long_run_yield == 0 and says(frontier, "Planting does not pay on stand S1")
    plan = solved(rules=BARE, planting_cost=500, replant_within=3).plan(1)
    assert work(plan)[0] == [3, "planting"]
    assert plan.value == approx(2 * faustmann(planting=500) / 1.1**3)


def test_a_bare_stands_own_dates_bind_its_planting():
    rules = {"S1": {"bare": True, "earliest": 2}, "S2": {"bare": True, "fixed": 20}}
    plan = solved((1, 1), (0, 0), rules=rules, replant_within=1).plan(1)
    assert work(plan, "stand") == [[2, "planting", "S1"], [12, "clearcut", "S1"]]
    assert plan.value == approx(faustmann() * (1.1**-2 + 1.1**-20))


def test_a_limit_on_planting_spreads_it_over_the_years():
    limits = [{"on": "planted-area", "at_most": 1, "years": [1, 5]}]
    plan = solved((2.5,), rules=BARE, limits=limits, split_stands=True).plan(1)
    assert work(plan, "area")[:3] == [[0, "planting", 1], [1, "planting", 1], [2, "planting", approx(0.5)]]
    assert plan.value == approx(faustmann() * (1 + 1 / 1.1 + 0.5 / 1.21))


def test_felled_land_waits_or_stays_bare_if_it_may():
    def best(**changes):
        return solved(age=(10,), planting_cost=500, **changes).plan(1)

    loss = faustmann(planting=500)
    assert best().value == approx(2 * (1000 + loss))
    free = best(replant="optional")
    assert (free.value, work(free, "next")) == (approx(2000), [[0, "clearcut", ""]])
    due = best(replant="optional", replant_within=3)
    assert work(due, "age") == [[0, "clearcut", 10], [3, "planting", 0], [13, "clearcut", 10]]
    # Each crop is planted three years late, and felled ten years after that.
    assert due.value == approx(2 * (1000 + (1000 / 1.1**13 - 500 / 1.1**3) / (1 - 1.1**-13)))


def test_what_grows_from_the_stumps_cannot_wait_or_go_on_bare_land():
    curves = {"line": {1: 10, 50: 500}, "shoots": {1: 10, 50: 500}}
    following = [{"curve": "line"}, {"curve": "shoots", "cost": 0, "sprouts": True}]
    crops = {"line": {"next": following}, "shoots": {"next": following[:1]}}
    settings = BASE.changed(crops=crops, rules=BARE, replant="optional", horizon=25)
    plan = solve(tabled([1], [0], curves), settings, plans=2).plan(1)
    assert work(plan, "next") == [
        [0, "planting", "line"],
        [10, "clearcut", "shoots"],
        [20, "clearcut", ""],
        [20, "planting", "line"],
    ]
    with pytest.raises(InputError, match="all its next crops grow from the stumps"):
        solve(tabled([1], [0], curves), settings.changed(crops={"line": {"next": following[1:]}}))


@pytest.mark.parametrize("horizon", [3, 15])
def test_land_earns_nothing_after_it_leaves_even_past_the_horizon(horizon):
    rules = {"S1": {"leaves": 12.5}}
    plan = solved(age=(6,), rules=rules, leaving_value=900, horizon=horizon).plan(1)
    # The crop that must follow the clearcut in year 4 is never ripe.
    assert plan.value == approx(2 * (800 / 1.1**4 + 900 / 1.1**12.5))
    free = solved(age=(6,), rules=rules, horizon=horizon, replant="optional").plan(1)
    assert free.value == approx(2 * 1000 / 1.1**4)


def test_its_stock_and_old_area_leave_with_it_and_the_defaults_rest_on_the_land_that_stays():
    changes = {"ending_stock": None, "min_age": 10, "max_age": None, "horizon": 6, "carbon_per_m3": 1.0}
    changes["limits"] = [{"on": "old-area", "older_than": 1, "at_least": 0}]
    rules = {"S2": {"leaves": 3}, "S3": {"leaves": 2, "reserved": True}}
    frontier = solved((1, 4, 2), (2, 2, 2), rules=rules, **changes)
    plan = frontier.plan(1)
    assert plan.stock.tolist() == approx([100, 150, 200, 50, 60, 70, 80])
    assert plan.carbon_stocks.stock.tolist() == approx([140, 210, 200, 50, 60, 70, 80])
    assert plan.limit_results[0].achieved.ravel().tolist() == approx([7, 5, 1, 1, 1, 1])
    assert (frontier.facts["ending_stock"], frontier.long_run_yield) == (approx(20), 10)


def test_a_forest_that_is_all_leased_promises_a_supply_while_it_lasts():
    rules = {name: {"leaves": 2.5} for name in ("S1", "S2", "S3")}
    frontier = solved((1, 1, 1), (10, 9, 8), rules=rules, peak_percent=400, suggest="steady")
    assert frontier.facts["supply_periods"] == [1, 3] and says(frontier, "all the land has left by then")
    assert frontier.plan(1).promise.volume == approx(100)


def test_bare_land_and_land_that_has_left_are_in_no_age_class():
    rules = {"S1": {"bare": True, "fixed": 3}, "S2": {"bare": True, "fixed": 9}, "S3": {"leaves": 2}}
    classes = area_by_age(solved((1, 2, 4), (0, 0, 1), rules=rules, horizon=5).plan(1))
    assert [classes[when][classes[when] > 0].to_dict() for when in ("now", "after")] == [{1: 4}, {2: 1}]


def test_a_planting_pays_the_stands_own_cost_and_its_wood_goes_to_a_mill():
    forest = tabled([2], [0], planting_cost=300.0, km=20.0)
    mills = {"North": {"price": 16, "haulage": 0.1, "distance": "km"}}
    settings = BASE.changed(rules=BARE, columns={"planting_cost": "planting_cost"}, mills=mills)
    plan = solve(forest, settings.changed(replant="optional", logging_cost=3), plans=2).plan(1)
    assert plan.value == approx(2 * faustmann(100 * (16 - 2 - 3), 300))
    assert plan.operation_arrays.costs["planting"].tolist() == [600, 0, 600]


def test_figures_on_land_that_have_no_use_are_named():
    rules = {"S1": {"leaving_value": 5.0}}
    frontier = solved(age=(5,), replant_within=2, leaving_value=10, rules=rules)
    for text in ("years within which land must", "value on leaving of stand S1", "forest's value on leaving"):
        assert says(frontier, text)


def test_a_planting_can_be_moved_by_hand_also_in_a_plan_that_was_saved():
    frontier = load_frontier(frontier_bytes(solved(rules={"S1": {"bare": True, "latest": 6}})))
    plan = adjusted(frontier, 1, {"S1": 4})
    assert work(plan) == [[4, "planting"], [14, "clearcut"]]
    assert (plan.value, plan.movable_times[0]) == (approx(2 * faustmann() / 1.1**4), 4)
    with pytest.raises(InputError, match="its planting cannot be moved"):
        adjusted(frontier, 1, {"S1": 8})


def test_a_clearcut_can_be_moved_on_land_that_leaves_although_it_would_rather_stand():
    frontier = solved(age=(10,), rules={"S1": {"leaves": 4}}, max_age=None, price=0.5)
    assert work(frontier.plan(1)) == []
    assert work(adjusted(frontier, 1, {"S1": 2})) == [[2, "clearcut"]]


def test_bare_land_is_open_until_it_is_green_after_the_last_date_for_planting():
    forest = tabled([1, 1], [0, 10])
    forest = replace(forest, neighbours=pd.DataFrame({"stand": ["S1"], "neighbour": ["S2"]}))
    settings = BASE.changed(rules=BARE, green_up=2, max_age=None, horizon=8)
    assert solve(forest, settings, plans=2).plan(1).first_clearcuts[1] == 2
    assert solve(forest, settings.changed(replant_within=3), plans=2).plan(1).first_clearcuts[1] == 5
    ripe = replace(forest, stands=forest.stands.assign(age=10.0))
    waiting = settings.changed(rules={}, replant="optional", replant_within=3)
    assert sorted(solve(ripe, waiting, plans=2).plan(1).first_clearcuts) == [0, 5]
    with pytest.raises(InputError, match="cannot wait without end"):
        solve(ripe, waiting.changed(replant_within=None))


def test_bare_land_that_is_larger_than_any_opening_is_planted_and_not_felled():
    forest = tabled([5, 1], [0, 10])
    forest = replace(forest, neighbours=pd.DataFrame({"stand": ["S1"], "neighbour": ["S2"]}))
    plan = solve(forest, BASE.changed(rules=BARE, max_opening=3, max_age=None), plans=2).plan(1)
    assert np.isnan(plan.first_clearcuts[0]) and plan.movable_times[0] < 15


@pytest.mark.parametrize("is_divided", [True, False])
def test_a_budget_that_cannot_replant_says_so_and_offers_to_wait(is_divided):
    # Divided, the two years of the plan have 300 for a planting of 400. Whole, no one year has enough.
    limits = [{"on": "spending", "at_most": 150 if is_divided else 300}]
    with pytest.raises(
        InputError, match="cannot pay for replanting the stands that must be felled"
    ) as raised:
        solved(age=(10,), max_age=11, horizon=2, limits=limits, split_stands=is_divided)
    assert ("replant", "optional") in [
        (one.setting, one.new) for fault in raised.value.faults for one in fault.remedies
    ]
    with pytest.raises(InputError) as raised:
        solved(age=(10,), max_age=11, horizon=2, limits=limits, felling_cost=400, split_stands=is_divided)
    assert "replanting" not in str(raised.value)


def test_a_new_crop_can_be_like_another_or_described():
    crops = {"line": {"price": 20, "next": [{"curve": "line"}, {"curve": "clone"}]}}
    crops["clone"] = {"like": "line", "yield_percent": 130, "planting_cost": 300}
    plan = solved((1,), rules=BARE, crops=crops).plan(1)
    assert work(plan, "curve", "volume")[1] == [10, "clearcut", "clone", approx(130)]
    assert plan.value == approx(faustmann(20 * 130, 300))
    crops["clone"] = {"described": {"volume": 400, "age": 10}}
    assert solved((1,), rules=BARE, crops=crops).plan(1).value == approx(faustmann(10 * 400))


@pytest.mark.parametrize("growth", ["eucalyptus-globulus", "fitted", "described"])
def test_under_every_source_a_new_crop_yields_its_percent_or_its_description(growth):
    forest = made_forest(8, seed=3)
    forest.stands["volume"] = np.round(22 * forest.stands["age"] * np.linspace(0.7, 1.3, 8))
    forest = replace(forest, stands=forest.stands.drop(columns="species", errors="ignore"))
    described = {"all": {"volume": 220, "age": 10}} if growth == "described" else {}
    settings = BASE.changed(growth=growth, described=described, price=40, horizon=22)

    def second_crops(**new):
        crops = {growth: {"next": [{"curve": "new"}]}, "new": new} if new else {}
        plan = solve(forest, settings.changed(crops=crops), plans=2).plan(1)
        done = plan.operation_arrays
        return (done.volume / done.area)[done.clearcuts(2, 8)]

    assert second_crops(like=growth, yield_percent=120) == approx(1.2 * second_crops())
    assert second_crops(described={"volume": 333, "age": 10}) == approx(333)


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"crops": {"line": {"like": "line"}}}, "has a crop called line already"),
        ({"crops": {"a": {"like": "lime"}}}, "'lime' is not"),
        ({"crops": {"a": {"like": "b"}, "b": {"like": "a"}}}, "which is new too"),
        ({"crops": {"a": {"yield_percent": 110}}}, "say which crop it is like"),
        ({"crops": {"a": {"described": {"age": 9}}}}, "needs both a volume and the age"),
        ({"rules": {"S1": {"leaves": datetime.date(2035, 1, 1)}}}, "needs the date of the inventory"),
        ({"rules": {"S1": {"leaves": 400}}, "interest_percent": 1}, "more than 300 periods away"),
    ],
)
def test_what_cannot_be_planned_is_refused(changes, reason):
    with pytest.raises(InputError, match=reason):
        solved(**changes)


def test_one_even_rotation_says_that_it_knows_none_of_this():
    rules = {"S1": {"bare": True}, "S2": {"leaves": 5}}
    frontier = solve(tabled([1, 1], [7, 9]), Settings(rules=rules, replant="optional", rotation=20), plans=2)
    assert frontier.forest.stands["age"].tolist() == [0, 9]
    for text in ("takes stand S1 as just planted", "does not use the dates on which land leaves", "replant"):
        assert says(frontier, text)
