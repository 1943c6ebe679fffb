"""The steady plan and a true cap on seeded random estates, judged from the plans' own tables."""

import numpy as np
import pytest

from solver import InputError, solve
from tests.solver.models.estate.random_estates import random_estate, seeds


def period_means(plan, column, years):
    """The m³ a year of each period of the settings, from flows.csv."""
    flows = plan.flows()
    totals = flows[column] * (flows["end"] - flows["start"])
    return totals.groupby((flows["start"] + 1e-6) // years).sum().to_numpy() / years


@pytest.mark.parametrize("seed", seeds(6))
def test_the_cap_holds_and_no_more_valuable_lasting_plan_is_as_steady_as_the_suggested_one(seed):
    forest, settings = random_estate(seed)
    percent = (20, 35, 50)[seed % 3]
    settings = settings.changed(
        suggest="steady", steady_percent=percent, supply_of=None, supply_over_years=None
    )
    settings = settings.changed(peak_percent=100 + percent, widen_peak=False, split_stands=seed % 2 == 0)
    for _ in range(3):
        try:
            frontier = solve(forest, settings, plans=4)
            break
        except InputError as error:
            remedies = [one for fault in error.faults for one in fault.remedies]
            settings = settings.changed(
                **next(one for one in remedies if one.setting == "peak_percent").changes
            )
    level = frontier.long_run_yield
    first_year = frontier.plan(1).horizon.edges[frontier.facts["supply_periods"][0] - 1]
    swings = {}
    for plan in frontier:
        means = period_means(plan, "volume", plan.horizon.period)
        assert means.max() <= level * settings.peak_percent / 100 * (1 + 1e-6)
        assert plan.is_expected or plan.promise.volume <= level
        if not first_year:
            assert plan.supply == pytest.approx(means.min())
        swings[plan.number] = 100 * np.max([1 - plan.supply / level, means.max() / level - 1])
    lasting = [plan.number for plan in frontier if plan.supply < level + 1] or list(swings)
    met = frontier.steady.met
    within = [number for number in lasting if swings[number] <= met + 1e-4]
    assert frontier.suggested in (within[:1] if met == percent else within)
    assert met == percent or min(swings[number] for number in lasting) > max(percent, met - 5)
