"""Bare land, waiting and leaving in seeded random estates, beside all the other features."""

import datetime
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from solver import read_forest, solve, stress_test
from solver.exports import updated_inventory_csv
from solver.inputs import leaving_times, leaving_values
from solver.inputs.events import brought_forward
from solver.workflows import adjusted, events_of, frontier_bytes, load_frontier, moved_on, work_until
from tests.independent_estate.planting import PlantingProgramme
from tests.solver.models.estate.random_estates import CARBON, START, limits_kept_by, seeds
from tests.solver.models.estate.random_land import with_land
from tests.solver.models.estate.support import independent
from tests.solver.models.estate.test_saving import assert_same

pytestmark = pytest.mark.long


def with_limits(seed, **changes):
    forest, settings = with_land(seed, with_risk=True)
    settings = settings.changed(**changes)
    first = solve(forest, settings, plans=2)
    limits = limits_kept_by(first.plan(len(first)), seed)
    limits = [one for one in limits if "max_fall_percent" not in one or one["max_fall_percent"] >= 0]
    return forest, settings.changed(limits=limits, ending_stock=first.facts["ending_stock"] * 0.99)


@pytest.mark.parametrize("seed", seeds(4))
def test_divided_plans_are_the_optimum_of_the_independent_programme(seed):
    forest, settings = with_limits(seed)
    frontier = solve(forest, settings, objectives=("value", "supply", "carbon"), plans=3)
    programme = PlantingProgramme(independent(forest, settings, frontier), forest.stands, CARBON)
    for plan in frontier:
        best = programme.best_value(plan.supply * (1 - 1e-13), plan.carbon * (1 - 1e-13))
        assert plan.value == approx(best, rel=2e-4)
        assert plan.value_bound >= best - 1e-6 * abs(best)


@pytest.mark.parametrize("seed", seeds(2))
def test_a_saved_plan_is_followed_to_the_same_figures_and_through_fires(seed):
    forest, settings = with_land(seed)
    frontier = solve(forest, settings.changed(split_stands=seed % 3 == 0), plans=2)
    opened = load_frontier(frontier_bytes(frontier))
    plan = frontier.plan(len(frontier))
    assert_same(opened.plan(plan.number), plan)
    again = adjusted(opened, plan.number, {"no such stand": 0})
    assert (dict(again.scores), dict(again.violations)) == (approx(dict(plan.scores)), {})
    done = plan.operation_arrays
    assert (done.time <= leaving_times(plan.forest.stands, settings)[done.stand]).all()
    assert plan.stand_values.sum() - plan.overheads == approx(plan.value)
    values = stress_test(frontier, plan, futures=400, bad_year_percent=0, price_swing_percent=0).values
    assert values.mean() == approx(plan.value, rel=1e-6, abs=4 * values.std() / 20)


@pytest.mark.parametrize("seed", seeds(2))
def test_moving_on_as_planned_leaves_the_best_plan_as_it_was(seed, write):
    forest, settings = with_land(seed, with_risk=False)
    crops = {name: crop.model_dump() for name, crop in settings.crops.items()}
    # At the same cost, the two would tie on land that leaves before either is ripe.
    crops["clone"] = {"like": "fir", "yield_percent": 125, "planting_cost": settings.planting_cost + 10}
    crops["fir"]["next"] = [{"curve": "fir"}, {"curve": "clone"}]
    settings = settings.changed(ending_stock=0, split_stands=False, detail_years=None, crops=crops)
    now = plan = solve(forest, settings, plans=2).plan(1)
    length = plan.horizon.period
    for period in sorted(np.random.default_rng(seed).choice(range(1, plan.horizon.count), 2, replace=False)):
        years = round(period * length)
        date = datetime.date(START.year + years, 1, 1)
        settings = moved_on(settings, date, events_of(now, work_until(now, date)[0], date))[0]
        settings = settings.changed(horizon=plan.horizon.end - years)
        later = brought_forward(forest, settings)
        if seed % 2:
            yields = write(forest.yields.to_csv(index=False), "yields.csv")
            later = read_forest(write(updated_inventory_csv(later, settings)), settings, yields=yields)
        now = solve(later, settings, plans=2).plan(1)
        rest = plan.flows()[period:].drop(columns=["period", "start", "end", "product_carbon"])
        pd.testing.assert_frame_equal(
            now.flows()[rest.columns], rest.reset_index(drop=True), rtol=1e-6, atol=1e-4
        )
        # What the plan has earned by then, from its operations and from the land that has left.
        done = plan.operation_arrays
        growth = 1 + settings.interest
        earned = (done.revenue - done.cost) @ ((done.time < years) * growth**-done.time)
        leaves = leaving_times(forest.stands, plan.settings)
        fetched = plan.planned_area * leaving_values(forest.stands, plan.settings)
        earned += fetched @ ((leaves < years) * growth**-leaves)
        assert now.value + now.overheads == approx((plan.value + plan.overheads - earned) * growth**years)


def test_a_stand_that_leaves_after_all_its_income_is_negligible_is_planned_as_if_it_stayed():
    forest, settings = with_land(0, with_risk=True)
    far, never = (replace(forest, stands=forest.stands.assign(leaves=time)) for time in (140.0, np.nan))
    assert solve(far, settings, plans=2).plan(1).value == approx(
        solve(never, settings, plans=2).plan(1).value, rel=1e-4
    )
