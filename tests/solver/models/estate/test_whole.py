"""The search for whole stands, on forests that are too large to enumerate."""

import numpy as np
import pandas as pd
import pytest

from benchmarks.forests import made_estate
from solver import Forest, InputError, Settings, search_further, solve
from solver.common import Message
from solver.plans import Request
from solver.workflows import frontier_bytes, load_frontier, solve_request
from tests.independent_estate.programme import Programme
from tests.solver.models.estate.by_hand import BASE
from tests.solver.models.estate.support import check_plans, independent, made_settings, random_forest


@pytest.fixture(scope="module")
def twenty():
    """With the frontiers that were shown early."""
    forest, settings = made_estate(20, 3)
    early = []
    return forest, settings, solve(forest, settings, plans=6, first_plans=early.append), early


def against_divided(forest, settings, frontier):
    """Each plan's share of their greatest supply, and the share by which it falls short of their value."""
    estate = independent(forest, settings, frontier)
    check_plans(estate, frontier)
    programme = Programme(estate)
    supply = frontier.scores["supply"]
    shortfall = 1 - frontier.scores["value"] / [programme.best_value(one * (1 - 1e-12)) for one in supply]
    return supply / programme.greatest_supply(), shortfall


@pytest.mark.long
def test_plans_of_fifty_stands_are_near_the_independent_optimum_of_divided_ones():
    forest, settings = made_estate(50, 1)
    share, shortfall = against_divided(forest, settings, solve(forest, settings, plans=6))
    # Annealing alone reaches 94% of the supply, and there falls over 4% short in value.
    assert share.max() > 0.945
    assert np.interp(0.94, share, shortfall) < 0.025
    assert shortfall[share < 0.8].max() < 0.002


def test_twenty_stands_supply_four_fifths_of_what_divided_ones_can_at_little_cost(twenty):
    share, shortfall = against_divided(*twenty[:3])
    # Annealing alone reaches 73% of the supply, and there falls 1.7% short in value.
    assert share.max() > 0.83
    assert np.interp(0.73, share, shortfall) < 0.008


@pytest.mark.long
@pytest.mark.parametrize("seed", [1, 3])
def test_an_old_forest_that_is_often_thinned_fills_its_ceiling_with_its_first_years_spread(seed):
    random = np.random.default_rng(seed)
    areas = random.lognormal(1.4, 0.45, 45).round(1)
    stands = pd.DataFrame({"area": areas, "age": random.integers(5, 80, 45), "curve": "made"})
    ages = np.arange(5.0, 125, 5)
    volumes = 800 * (1 - np.exp(-0.03 * ages)) ** 3
    yields = pd.DataFrame({"curve": "made", "age": ages, "volume": volumes, "thinning": 30.0 * (ages > 25)})
    forest = Forest(stands.assign(stand=stands.index.astype(str)), yields)
    settings = Settings(
        model="estate",
        price=30.0,
        horizon=100,
        period=5,
        timing="middle",
        detail_years=10,
        limits=[{"at_most": 2000}],
    )
    frontier = solve(forest, settings, plans=2)
    assert frontier.facts["spread"]
    share, shortfall = against_divided(forest, settings, frontier)
    # Chains alone reach under three quarters of the supply, and there fall over 11% short in value.
    assert share.max() > 0.8 and shortfall.max() < 0.09


def test_first_plans_are_true_plans_and_change_nothing(twenty):
    forest, settings, frontier, (first,) = twenty
    estate = independent(forest, settings, first)
    check_plans(estate, load_frontier(frontier_bytes(first)))
    programme = Programme(estate)
    assert len(first) > 1
    assert all(plan.value - 1 <= programme.best_value(plan.supply) <= plan.value_bound + 1 for plan in first)
    assert any("only the first plans" in one for one in first.notices)
    assert not any("only the first plans" in one for one in frontier.notices)
    assert [plan.explanations() for plan in first]
    assert solve(forest, settings, plans=6).table().equals(frontier.table())


def test_a_further_search_gives_a_plan_that_beats_the_one_asked_for(twenty):
    forest, settings, _, (first,) = twenty
    before = first.plan(len(first))
    frontier, number = search_further(load_frontier(frontier_bytes(first)), len(first), rounds=3)
    after = frontier.plan(number)
    assert after.value > before.value and after.supply >= before.supply - 1e-6
    estate = independent(forest, settings, frontier)
    check_plans(estate, load_frontier(frontier_bytes(frontier)))
    assert after.value_bound + 1 >= Programme(estate).best_value(after.supply)
    assert (np.diff(frontier.scores["value"]) < 0).all() and (np.diff(frontier.scores["supply"]) > 0).all()


def test_a_further_search_leaves_divided_plans_and_refuses_no_rounds():
    frontier = solve(random_forest(5, 1), made_settings(split_stands=True), plans=3)
    assert search_further(frontier, 2) == (frontier, 2)
    with pytest.raises(InputError, match="1 to 10,000 rounds, not 0"):
        search_further(frontier, 2, rounds=0)


def test_a_refusal_says_that_it_seeks_remedies_and_shows_progress():
    settings = made_settings(limits=[{"at_least": 1e6}])
    shares = []
    news = []
    with pytest.raises(InputError, match="No plan can keep"):
        solve_request(
            random_forest(11, 1), settings, Request(("value", "supply")), None, shares.append, news.append
        )
    assert news == [Message("estate.seeking-remedies")]
    assert len(shares) > 1 and (np.diff(shares) > 0).all() and shares[-1] < 1


def test_a_large_stand_counts_toward_the_greatest_supply_for_no_more_than_the_floor():
    # Nothing grows. Stand A has 10,000 m³ and eleven others have 100 each, for two periods of a year.
    stands = pd.DataFrame({"stand": list("ABCDEFGHIJKL"), "area": [100.0, *[1.0] * 11], "age": 30.0})
    yields = pd.DataFrame(
        {"curve": ["old", "old", "bare", "bare"], "age": [1.0, 60, 1, 60], "volume": [100, 100, 0, 1e-6]}
    )
    forest = Forest(stands.assign(curve="old", regrowth_curve="bare"), yields)
    frontier = solve(forest, BASE.changed(horizon=2, period=1, ending_stock=0), plans=2)
    # Divided, they give 5,550 a year. Whole, the year without A has 1,100 at most.
    assert frontier.scores["supply"].max() == pytest.approx(1100)
    assert 1100 <= frontier.most_supply < 1150
