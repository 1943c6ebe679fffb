"""Random estates with costs, real changes, mills and budgets, against the tests' own linear programme."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from solver import solve
from solver.workflows import adjusted, frontier_bytes, load_frontier
from tests.independent_estate.business import BusinessEstate, DeliveryProgramme, with_deliveries
from tests.independent_estate.fire import FireProgramme
from tests.independent_estate.planting import PlantingProgramme
from tests.solver.models.estate.random_estates import (
    CARBON,
    random_estate,
    seeds,
    with_business,
    with_fixed_costs,
)
from tests.solver.models.estate.random_land import with_land

pytestmark = pytest.mark.long


def company(seed):
    """Some have bare land and land that leaves, and others rent, overheads and retention."""
    if seed % 4 == 1:
        return with_business(*with_land(seed, with_risk=True), seed)
    estate = random_estate(seed)
    return with_business(*(with_fixed_costs(*estate, seed) if seed % 3 == 0 else estate), seed)


def under_limits(forest, settings, seed):
    """Contracts that move wood between the mills, and limits that the steadiest plan under those keeps."""
    free = solve(forest, settings, plans=2)
    plan = free.plan(len(free))
    pulp = plan.flows()["pulp"]
    contracts = [
        {"mill": "Pulp mill", "on": "pulp", "at_least": 0.6 * pulp.min(), "at_most": 0.7 * pulp.max()},
        {"mill": "Town", "at_least": 0.3 * plan.flows()["volume"].mean(), "over_years": plan.horizon.end},
    ]
    every = [
        {"on": "spending", "at_most": 1e12},
        {"on": "cash", "at_least": -1e12},
        {"on": "planted-area", "at_most": 1e6},
        {"on": "thinned-area", "at_most": 1e6, "where": {"district": "North"}},
    ]
    others = [every[0], every[1 + seed % 3]]
    settings = settings.changed(ending_stock=0.95 * free.facts["ending_stock"], limits=[*others, *contracts])
    loose = solve(forest, settings, plans=2)
    for limit, result in zip(others, loose.plan(len(loose)).limit_results, strict=False):
        worst = result.achieved.min() if result.is_floor else result.achieved.max()
        limit["at_least" if result.is_floor else "at_most"] = (
            worst + (0.02 * abs(worst) + 0.01) * (-1) ** result.is_floor
        )
    return settings.changed(limits=[*others, *contracts])


def programme_of(forest, settings, frontier):
    facts = frontier.facts
    estate = BusinessEstate(
        forest.stands,
        forest.yields,
        settings,
        facts["ending_stock"],
        facts["supply_periods"],
        facts.get("spread"),
    )
    if "bare" in forest.stands:
        return with_deliveries(PlantingProgramme)(estate, forest.stands, CARBON)
    if settings.fire_percent or settings.carbon_price:
        return with_deliveries(FireProgramme)(estate, CARBON)
    return DeliveryProgramme(estate)


def check_accounts(frontier):
    opened = load_frontier(frontier_bytes(frontier))
    for plan in opened:
        again = adjusted(opened, plan.number, {"no such stand": 0})
        assert (dict(again.scores), dict(again.violations)) == (approx(dict(plan.scores)), {})
        done = plan.operation_arrays
        flows = plan.flow_arrays
        for own in (done, flows):
            assert sum(own.costs.values()) == approx(own.cost)
            assert sum(own.revenues.values()) == approx(own.revenue)
        sent = plan.deliveries()
        totals = [done.volume.sum(), done.revenue.sum(), done.costs["haulage"].sum()]
        assert sent[["volume", "revenue", "haulage"]].sum().tolist() == approx(totals)
        assert plan.stand_values.sum() - plan.overheads == approx(plan.value)
        for intake in plan.intakes if not plan.is_expected else ():
            by_period = sent[sent["mill"] == intake.mill].groupby("period")["volume"].sum()
            periods = range(1, plan.horizon.count + 1)
            assert by_period.reindex(periods, fill_value=0).tolist() == approx(
                sum(intake.volumes.values()), abs=1e-6
            )


@pytest.mark.parametrize("seed", seeds(4))
def test_divided_plans_are_the_optimum_and_their_accounts_add_up(seed):
    forest, settings = company(seed)
    settings = under_limits(forest, settings, seed)
    frontier = solve(forest, settings, plans=3)
    programme = programme_of(forest, settings, frontier)
    for plan in frontier:
        best = programme.best_value(plan.supply * (1 - 1e-9))
        assert plan.value == approx(best, rel=2e-4)
        assert plan.value_bound >= best - 1e-6 * abs(best)
    check_accounts(frontier)


@pytest.mark.parametrize("seed", seeds(2))
def test_whole_stands_keep_contracts_and_a_budget_under_a_true_bound(seed):
    forest, settings = company(seed)
    ids = forest.stands["stand"]
    forest = replace(
        forest, neighbours=pd.DataFrame({"stand": ids[1:].tolist(), "neighbour": ids[:-1].tolist()})
    )
    settings = settings.changed(split_stands=False, max_opening=14.0 if seed % 3 == 1 else None)
    settings = under_limits(forest, settings, seed)
    frontier = solve(forest, settings, plans=2)
    programme = programme_of(forest, settings, frontier)
    for plan in frontier:
        assert plan.operations()["part"].max() == 1
        assert plan.value <= min(plan.value_bound, programme.best_value(plan.supply * (1 - 1e-9)) + 1e-3)
        limits = plan.limits()
        assert not (limits["achieved"] < limits["at_least"] - 1e-4).any()
        assert not (limits["achieved"] > limits["at_most"] + 1e-4).any()
    assert np.isfinite(frontier.value_bounds).all()
    check_accounts(frontier)
