"""Costs a m³, loss and retention in one even rotation, each against a forest that needs none of them."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from solver import Settings, solve
from solver.workflows import adjusted, frontier_bytes, load_frontier, stress_test, values_under
from tests.support import tabled

CURVES = {"pine": {5: 20, 15: 200, 25: 380, 40: 470}}
AREA = np.array([4.0, 7, 3, 9, 5])
AGE = [6, 11, 15, 19, 24]
BASE = Settings(price=50, planting_cost=900, carbon_per_m3=1.2)


def frontier_of(forest, **settings):
    return solve(forest, BASE.changed(**settings), plans=3, periods=6)


def assert_same_plans(frontier, other):
    assert len(frontier) == len(other)
    for plan, twin in zip(frontier, other, strict=True):
        assert plan.value == pytest.approx(twin.value, rel=1e-7)
        np.testing.assert_allclose(plan.harvest_time, twin.harvest_time, rtol=1e-5)
        np.testing.assert_allclose(plan.by_year()["cash_flow"], twin.by_year()["cash_flow"], rtol=1e-5)
        np.testing.assert_allclose(*(one.operations()[["area", "volume"]] for one in (plan, twin)), rtol=1e-5)


def test_costs_under_a_price_give_the_plans_of_the_difference():
    forest = tabled(AREA, AGE, CURVES, slope=[5, 20, 20, 40, 5], cost=[None, None, 3, None, None])
    classes = {"slope": {"15-30": {"logging_cost": 14}, "over 30": {"logging_cost": 55}}}
    given = {"logging_cost": 10, "haulage_cost": 2, "costs_by": classes, "columns": {"logging_cost": "cost"}}
    frontier = frontier_of(forest, **given)
    assert_same_plans(frontier, frontier_of(tabled(AREA, AGE, CURVES, price=[38.0, 34, 45, -7, 38])))
    assert any("stand S4 does not pay for its logging" in notice for notice in frontier.notices)

    plan = frontier.plan(1)
    done = plan.operation_arrays
    np.testing.assert_allclose(done.revenue, 50 * done.volume)
    np.testing.assert_allclose(done.costs["logging"] / done.volume, [10, 14, 3, 55, 10] * 2)
    np.testing.assert_allclose(done.costs["haulage"], 2 * done.volume)
    # A change of price leaves the costs as they are.
    for case in values_under(frontier, plan):
        price = 50 * case.price_factor - np.array([12, 16, 5, 57, 12])
        growth = 1 + case.interest_percent / 100
        first, later = (price * volume - 900 * AREA for volume in done.volume.reshape(2, -1))
        worth = (first + later / (growth**frontier.rotation - 1)) @ growth**-plan.harvest_time
        assert case.value == pytest.approx(worth - 10 * AREA.sum() / (growth - 1))


def test_loss_and_retention_give_the_plans_of_a_poorer_curve_beside_reserves():
    kept = np.array([0.1, 0.1, 0.25, 0, 0.1])
    forest = tabled(AREA, AGE, CURVES, kept=[None, None, 25, 0, None])
    given = {"retention_percent": 10, "columns": {"retention_percent": "kept"}, "logging_cost": 8}
    frontier = load_frontier(frontier_bytes(frontier_of(forest, loss_percent=20, **given)))
    poorer = {"pine": {age: 0.8 * volume for age, volume in CURVES["pine"].items()}}
    twin = tabled(AREA * (1 - kept), AGE, poorer)
    reserves = twin.stands.assign(stand=list("ABCDE"), area=AREA * kept, reserved=True)[kept > 0]
    stands = pd.concat([twin.stands.assign(reserved=False), reserves], ignore_index=True)
    other = frontier_of(replace(twin, stands=stands), price=42, carbon_per_m3=1.5)
    assert_same_plans(frontier, other)

    plan = frontier.plan(1)
    np.testing.assert_allclose(0.8 * plan.stock, other.plan(1).stock, rtol=1e-5)
    assert plan.carbon == pytest.approx(other.plan(1).carbon, rel=1e-5)
    moves = {"S3": float(frontier.windows.midpoints[-1])}
    assert adjusted(frontier, 1, moves).value == pytest.approx(adjusted(other, 1, moves).value, rel=1e-6)
    risks = {"futures": 20, "fire_percent": 2, "salvage_percent": 40, "price_swing_percent": 0}
    values = [stress_test(one, one.plan(1), **risks).values for one in (frontier, other)]
    np.testing.assert_allclose(*values, rtol=1e-5)


def test_what_only_a_supply_can_use_is_named():
    forest = tabled(AREA, AGE, CURVES, farm=list("aabbb"), rent=[5] * 5)
    classes = {"farm": {"a": {"planting_cost": 1, "haulage_cost": 1}}}
    frontier = frontier_of(forest, overheads=9, costs_by=classes, columns={"annual_cost": "rent"})
    unused = "settings overheads, columns.annual_cost and costs_by.farm.a.planting_cost."
    assert any(unused in notice for notice in frontier.notices)
