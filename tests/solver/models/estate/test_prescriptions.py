"""Stands with prescriptions, against hand figures, enumeration and the tests' own linear programme."""

import datetime
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from solver import Forest, InputError, Settings, alternatives_of, solve
from solver.workflows import adjusted
from tests.independent_prescriptions import best_divided, courses, whole_plans
from tests.solver.models.estate.random_estates import random_estate, seeds
from tests.solver.models.estate.random_prescriptions import as_prescriptions, random_prescribed

TWO = pd.DataFrame(
    [
        ("A", "early", 1, "clearcut", 100.0),
        ("A", "early", 3, "clearcut", 10.0),
        ("A", "late", 2, "clearcut", 120.0),
        ("B", "cut", 2, "", 50.0),
        ("B", "wait", 3, "", 0.0),
    ],
    columns=["stand", "prescription", "year", "action", "volume"],
)
MONEY = Settings(price=10, planting_cost=100, annual_cost=0, interest_percent=10, timing="start")


def two(rows=TWO, area=(2.0, 3.0), **fields):
    stands = pd.DataFrame({"stand": ["A", "B"], "area": area, "age": np.nan})
    return Forest(stands, prescriptions=as_prescriptions(rows, **fields))


def codes(frontier):
    return [one.code for one in frontier.notices.messages]


def test_the_best_prescriptions_are_valued_at_the_settings_prices():
    frontier = solve(two(), MONEY, plans=2)
    plan = frontier.plan(1)
    # A: (1,200 − 100) / 1.1 beats 900 + 0. Only a clearcut is replanted.
    assert plan.value == approx(2 * 1100 / 1.1 + 3 * 500 / 1.1)
    assert plan.flows()["volume"].tolist() == approx([0, 390, 0])
    assert plan.operations()[["stand", "time", "area"]].to_numpy().tolist() == [["A", 1, 2], ["B", 1, 3]]
    assert "prescriptions.nothing-after" in codes(frontier)


def test_figures_of_whole_stands_need_no_area():
    plan = solve(two(area=np.nan, is_per_stand=True), MONEY, plans=2).plan(1)
    assert plan.value == approx(1200 / 1.1 + 500 / 1.1)
    assert plan.operations()["area"].isna().all()
    with_areas = solve(two(is_per_stand=True), MONEY, plans=2).plan(1)
    assert with_areas.value == approx((1200 - 2 * 100) / 1.1 + 500 / 1.1)


def test_periods_follow_calendar_years_in_steps():
    plan = solve(
        two(TWO.assign(year=2025 + 5 * TWO["year"])), MONEY.changed(interest_percent=1), plans=2
    ).plan(1)
    assert (plan.settings.inventory_date, plan.horizon.edges.tolist()) == (
        datetime.date(2030, 1, 1),
        [0, 5, 10, 15],
    )
    assert plan.value == approx((2 * 1100 + 3 * 500) / 1.01**5)
    assert plan.flows()["volume"].tolist() == approx([0, 390 / 5, 0])


@pytest.mark.parametrize("rule", [{"prescription": "early"}, {"ruled_out": ["late"]}, {"latest": 0.5}])
def test_a_rule_leaves_only_some_prescriptions(rule):
    plan = solve(two(), MONEY.changed(rules={"A": rule}), plans=2).plan(1)
    assert plan.value == approx(2 * 900 + 3 * 500 / 1.1)


def test_a_first_clearcut_is_moved_to_a_prescription_that_has_a_second():
    plan = adjusted(solve(two(), MONEY, plans=2), 1, {"A": 0.0})
    assert plan.flows()["volume"].tolist() == approx([200, 150, 20])


def test_a_mill_pays_for_prescribed_wood():
    settings = MONEY.changed(mills={"North": {"price": 20.0}})
    plan = solve(two(TWO.assign(revenue=1.0)), settings, plans=2).plan(1)
    assert plan.value == approx((2 * 2300 + 3 * 1000) / 1.1)
    assert plan.deliveries()["volume"].sum() == approx(390)


@pytest.mark.parametrize(
    ("changes", "code"),
    [
        ({"price": None}, "needs-price"),
        ({"fire_percent": 1}, "no-fire"),
        ({"horizon": 2}, "other-horizon"),
        ({"period": 0.5}, "whole-years"),
        ({"carbon_price": 5}, "no-carbon"),
        ({"actions": {"felling": "clearcut"}}, "unknown-action"),
        ({"rules": {"A": {"prescription": "never"}}}, "unknown"),
        ({"rules": {"A": {"earliest": 2}}}, "none-allowed"),
        ({"rules": {"A": {"leaves": 2}}}, "no-land-rules"),
        ({"limits": [{"on": "stock", "at_least": 1}]}, "limit-needs-column"),
    ],
)
def test_what_prescriptions_cannot_give_is_refused(changes, code):
    with pytest.raises(InputError) as raised:
        solve(two(), MONEY.changed(**changes))
    assert [fault.reason.code for fault in raised.value.faults] == [f"prescriptions.{code}"]


@pytest.mark.parametrize("seed", seeds(4))
def test_whole_stands_agree_with_enumeration(seed):
    forest, settings, rows = random_prescribed(seed)
    every = list(whole_plans(courses(forest.stands, rows, settings, 4)))
    floor = float(np.quantile([series["stock"].min() for _, series in every], 0.2))
    allowed = [
        (value, series["volume"].min()) for value, series in every if series["stock"].min() >= floor - 1e-9
    ]
    frontier = solve(forest, settings.changed(limits=[{"on": "stock", "at_least": floor - 1e-9}]), plans=4)
    for plan in frontier:
        assert plan.value == approx(max(value for value, supply in allowed if supply >= plan.supply - 1e-6))
        assert plan.stand_values.sum() - plan.fixed_costs.worth() == approx(plan.value)
    assert frontier.scores["supply"].max() == approx(max(supply for _, supply in allowed))


@pytest.mark.parametrize("seed", seeds(4))
def test_divided_stands_agree_with_the_linear_programme(seed):
    forest, settings, rows = random_prescribed(seed, count=50, most=8, years=6)
    every = courses(forest.stands, rows, settings, 6)
    frontier = solve(forest, settings.changed(split_stands=True), plans=3)
    for plan in frontier:
        best = best_divided(every, {"volume": plan.supply * (1 - 1e-9)})
        assert plan.value == approx(best, rel=2e-4)
        assert plan.value_bound >= best - 1e-6 * abs(best)
        assert adjusted(frontier, plan.number, {"no such stand": 0}).value == approx(plan.value)


@pytest.mark.parametrize("seed", seeds(2))
def test_crops_and_prescriptions_that_share_no_limit_add_up(seed):
    crops, settings = random_estate(seed)
    own, others, _ = random_prescribed(1, years=12)
    plain = {"limits": [], "fire_percent": 0, "carbon_price": 0, "ending_stock": 0, "overheads": 0}
    grid = {"horizon": 12, "period": 2, "detail_years": None, "supply_years": None, "price": 40.0}
    named = {name: crop.model_copy(update={"fire_percent": None}) for name, crop in settings.crops.items()}
    settings = settings.changed(**plain, **grid, crops=named)
    crops = replace(crops, stands=crops.stands.drop(columns="fire_percent", errors="ignore"))
    stands = pd.concat([crops.stands, own.stands.assign(reserved=False)], ignore_index=True).sample(
        frac=1, random_state=1
    )
    both = replace(crops, stands=stands, prescriptions=own.prescriptions)
    own = replace(own, stands=stands[stands["age"].isna()])
    with_table = settings.changed(actions=others.actions)
    apart = [(crops, settings), (own, with_table.changed(crops={}, products={}, rules={}, supply_of=None))]
    expected = sum(solve(forest, its, plans=2).plan(1).value for forest, its in apart)
    assert solve(both, with_table, plans=2).plan(1).value == approx(expected)


def test_whole_stands_within_a_band_come_near_their_linear_programme():
    """Too many to enumerate. Each stand is felled twice, in any two years that are three or more apart."""
    random = np.random.default_rng(3)
    years = [(first, second) for first in range(1, 9) for second in range(first + 3, 9)]
    rows = pd.DataFrame(
        [
            (f"S{stand}", f"{first}-{second}", year, "clearcut", level * (10 + growth))
            for stand, level in enumerate(random.uniform(10, 20, 60))
            for first, second in years
            for year, growth in ((first, first), (second, second - first))
        ],
        columns=TWO.columns,
    )
    stands = pd.DataFrame({"stand": rows["stand"].unique(), "area": random.uniform(2, 20, 60), "age": np.nan})
    settings = MONEY.changed(timing="middle", limits=[{"at_least": 31_000}])
    frontier = solve(Forest(stands, prescriptions=as_prescriptions(rows)), settings, plans=2)
    best = best_divided(courses(stands, rows, settings, 8), {"volume": 31_000})
    assert frontier.plan(1).flows()["volume"].min() >= 31_000
    assert best * (1 - 4e-4) < frontier.plan(1).value <= best


def test_an_alternative_says_whether_it_would_break_a_limit():
    """Year 2 needs 200 m³. A's late felling gives 240, and B's cut 150."""
    frontier = solve(two(), MONEY.changed(limits=[{"at_least": 200, "years": 2}]), plans=2)
    keeps = {
        (stand, one.prescription): one.keeps_limits
        for stand in "AB"
        for one in alternatives_of(frontier, stand, frontier.plan(1)).itertuples()
    }
    assert keeps == {("A", "early"): False, ("A", "late"): True, ("B", "cut"): True, ("B", "wait"): True}


def test_batches_that_outgrow_their_room_join_into_the_same_forest(monkeypatch):
    """Each stand is a batch, and the later ones have more prescriptions than the first suggests."""
    monkeypatch.setattr("solver.models.estate.sources.prescriptions.source._CELLS_A_BATCH", 1)
    forest, settings, rows = random_prescribed(0, count=30, most=8, years=6)
    is_first = rows["stand"] == rows["stand"][0]
    rows = rows[~is_first | (rows["prescription"] == rows["prescription"][0])]
    forest = replace(forest, prescriptions=as_prescriptions(rows))
    plan = solve(forest, settings.changed(split_stands=True), plans=2).plan(2)
    best = best_divided(courses(forest.stands, rows, settings, 6), {"volume": plan.supply * (1 - 1e-9)})
    assert plan.value == approx(best, rel=2e-4)
