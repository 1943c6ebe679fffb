"""Rent, overheads and retention in a plan of supply, on the forest that can be worked out in the head."""

import datetime

import numpy as np
import pytest
from pytest import approx

from solver import solve
from solver.inputs import with_rules
from solver.inputs.events import brought_forward
from solver.inputs.fixed_costs import fixed_costs
from solver.workflows import (
    events_of,
    frontier_bytes,
    load_frontier,
    moved_on,
    stress_test,
    totals_by,
    work_until,
)
from tests.solver.models.estate.by_hand import BASE, forest, solved
from tests.support import tabled

# The stands pay 5, 2·3 and 4·2 a year.
RENTED = {
    "columns": {"annual_cost": "rent"},
    "costs_by": {"side": {"N": {"annual_cost": 3}}},
    "crops": {"old": {"annual_cost": 2}},
    "annual_cost": 100,
    "overheads": 50,
}


def rented(*limits, **settings):
    return solve(forest(rent=[5, None, None]), BASE.changed(limits=limits, **RENTED | settings), plans=2)


def test_a_cell_holds_over_a_class_and_that_over_the_crop_in_every_figure():
    frontier = load_frontier(frontier_bytes(rented()))
    plan = frontier.plan(1)
    assert plan.value == approx(7000 - (19 + 50) / 0.25)
    assert plan.flows()["cash"].tolist() == plan.by_year()["cash_flow"].tolist() == approx([7000 - 69, -69])
    totals = totals_by(frontier, "side", plan)
    assert totals.overall["part"].tolist() == ["N", "S", "(overheads)"]
    assert totals.overall["value"].tolist() == approx([3000 - 44, 4000 - 32, -200])
    assert totals.by_period["costs"].tolist() == approx([11, 11, 8, 8, 50, 50])
    tested = stress_test(frontier, plan, futures=20, price_swing_percent=0)
    assert tested.values == approx(np.full(20, plan.value))


def test_overheads_count_only_in_limits_on_the_whole_forest():
    cash = {"on": "cash", "at_least": -1000}
    limits = cash, cash | {"where": {"side": ["N", "S"]}}, cash | {"for_each": "side"}
    results = rented(*limits).plan(1).limit_results
    assert [one.achieved[:, 1].tolist() for one in results[:3]] == [
        approx([-69]),
        approx([-19]),
        approx([-11, -8]),
    ]


def test_costs_change_until_the_horizon_and_stop_when_the_land_leaves():
    settings = BASE.changed(
        annual_cost=10,
        overheads=100,
        cost_change_percent={"annual": 10, "overheads": -20},
        rules={"S1": {"leaves": 1.0}, "S2": {"leaves": 3.0}},
    )
    fixed = fixed_costs(with_rules(forest(), settings), settings, ("yield-table",), 2.0)
    # A hectare pays 11, and then 12.1 a year. The overheads are 80, and then 64.
    a_hectare = [11 * 0.8, 11 * 0.8 + 12.1 * (0.64 + 0.512), 11 * 0.8 + 12.1 * 0.8 / 0.25]
    assert fixed.annual_worth() == approx(np.multiply(a_hectare, [1, 2, 4]))
    assert fixed.overheads_worth() == approx(80 * 0.8 + 64 * 0.8 / 0.25)
    assert fixed.annual_worth(2) == approx([0, 2 * 12.1 * 0.512, 4 * 12.1 * 0.64 / 0.25])
    bounds = np.array([0, 0.5, 2, 4])
    assert fixed.annual_paid(bounds)[0] == approx([7 * 5.5, 7 * 5.5 + 6 * 12.1, 10 * 12.1])
    assert fixed.overheads_paid(bounds) == approx([40, 104, 128])


def test_retained_land_counts_as_a_reserve_does():
    old = {"on": "old-area", "older_than": 20, "at_least_percent": 25}
    plan = solved(old, retention_percent=25, carbon_per_m3=2, annual_cost=1).plan(1)
    assert plan.operations()[["area", "volume"]].values.tolist() == [[0.75, 75], [1.5, 150], [3, 300]]
    assert plan.value == approx(5250 - 5.25 / 0.25)
    assert plan.limit_results[0].achieved.ravel() == approx([1.75, 1.75])
    assert plan.carbon_stocks.stock == approx([1400, 350, 350])


def test_an_opening_is_net_of_retention():
    chain = {"neighbours": [("S1", "S2"), ("S2", "S3")]}
    plan = solved(columns=chain, retention_percent=50, max_opening=3.5).plan(1)
    assert (plan.value, plan.openings.area.max()) == approx((3500, 3.5))


def test_moving_on_neither_loses_nor_doubles_the_retained_land():
    cap = {"on": "volume", "at_most": 450}
    start = datetime.date(2027, 1, 1)
    made = tabled([8], [30], {"old": {1: 100, 60: 100}, "bare": {1: 0, 60: 0}}, regrowth_curve="bare")
    settings = BASE.changed(retention_percent=25, inventory_date=start, split_stands=True, limits=[cap])
    plan = solve(made, settings, plans=2).plan(1)
    date = start.replace(year=2028)
    later, _ = moved_on(settings, date, events_of(plan, work_until(plan, date)[0], date))
    moved = brought_forward(made, later)
    assert moved.stands[["stand", "area", "age", "reserved"]].values.tolist() == [
        ["S1", approx(1.5), 31, False],
        ["S1-retained", 2, 31, True],
        ["S1-2", approx(4.5), 1, False],
    ]
    assert solve(moved, later, plans=2).plan(1).operations()["volume"].sum() == approx(150)


MILL = {"A": {"price": 12, "haulage": 0.1, "distance": "km"}}


@pytest.mark.parametrize(
    "settings",
    [
        {"columns": {"logging_cost": "km"}, "price": 30},
        {"mills": MILL, "logging_cost": 7, "haulage_cost": 1},
    ],
)
def test_wood_that_would_not_pay_for_its_logging_is_left_standing_and_named(settings):
    frontier = solve(forest(km=[10, 50, 20]), BASE.changed(**settings), plans=2)
    assert set(frontier.plan(1).operations()["stand"]) == {"S1", "S3"}
    assert any("wood of stand S2 would not pay" in notice for notice in frontier.notices)
    assert any("by the km is taken off besides" in one for one in frontier.notices) == ("mills" in settings)


def test_rent_that_no_planned_land_bears_is_named():
    notices = rented(rules={"S2": {"reserved": True}}, retention_percent=20).notices
    assert any("leaves out €7 a year in stands S1 and S2" in notice for notice in notices)
