"""The steady plan, and what is said of how long a harvest can last."""

import json

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from solver import Forest, Settings, solve
from solver.exports import lead_figures, sentences, toward_steady, write_results
from solver.plans.steadiness import Swing, steady_choice
from solver.workflows import frontier_bytes, load_frontier

# Nothing grows after the age of 10, so 100 ha yield 2,000 m³ a year for ever.
YIELDS = pd.DataFrame({"curve": "c", "age": [1.0, 2, 3, 4, 5, 10], "volume": [12.0, 24, 36, 48, 60, 200]})
SUPPLY = Settings(
    model="estate", horizon=10, period=1, timing="start", min_age=10, ending_stock=0, split_stands=True
).changed(suggest="steady", steady_percent=25, peak_percent=125)


def forest(ages):
    names = [f"S{k}" for k in range(len(ages))]
    return Forest(pd.DataFrame({"stand": names, "area": 100 / len(ages), "age": ages, "curve": "c"}), YIELDS)


RIPE = forest([12.0] * 20)


@pytest.fixture(scope="module")
def ripe():
    """20,000 m³ stand, and no crop that is planted in the plan ripens within it."""
    return solve(RIPE, SUPPLY, plans=12)


@pytest.mark.parametrize(
    ("can_last", "percent", "expected"),
    [
        ([True] * 4, 25, (3, 25)),
        ([True] * 4, 60, (2, 60)),
        ([True] * 4, 5, (4, 15)),
        ([True, True, False, False], 25, (2, 45)),
        ([False] * 4, 25, (3, 25)),
    ],
)
def test_the_rule_is_loosened_only_as_far_as_a_lasting_plan_needs(can_last, percent, expected):
    swings = [Swing(100, 300), Swing(10, 41), Swing(25, 20), Swing(-8, 12)]
    choice = steady_choice(swings, can_last, percent)
    assert (choice.number, choice.met, choice.is_steady) == (*expected, expected[1] == percent)


def test_a_peak_that_no_plan_avoids_is_no_excuse_for_lean_years():
    assert steady_choice([Swing(40, 54), Swing(15, 54), Swing(5, 53)], [True] * 3, 20) == (2, 20, 55)


def test_the_steady_supply_is_the_most_valuable_within_a_quarter_of_the_long_run_yield(ripe):
    assert ripe.long_run_yield == 2000
    within = [plan.number for plan in ripe if plan.flows()["volume"].between(1500, 2500.01).all()]
    assert 1 < ripe.suggested == within[0] < within[-1]
    assert str(sentences.why_suggested(ripe)) == (
        "Suggested as steady: the most valuable plan whose harvest stays within 25% of the long-run yield "
        "in years 1 to 10."
    )
    assert toward_steady(ripe) is None


def test_another_rule_needs_no_solve_and_the_compromise_stays(ripe, tmp_path):
    stored = load_frontier(frontier_bytes(ripe))
    loose = stored.suggesting(SUPPLY.changed(steady_percent=60))
    assert loose.suggested == next(plan.number for plan in ripe if plan.supply >= 800) < ripe.suggested
    balanced = stored.suggesting(Settings())
    assert balanced.suggested == ripe.compromise.number == loose.compromise.number != ripe.suggested
    write_results(ripe, tmp_path, ripe.plan(ripe.suggested))
    summary = json.loads((tmp_path / "summary.json").read_text("utf-8"))
    assert (summary["compromise"], summary["suggested"]) == (balanced.suggested, ripe.suggested)


def test_a_promise_that_cannot_last_is_passed_over_and_says_so():
    # In five years the 20,000 m³ can be cut at 4,000 a year, which is twice what grows.
    frontier = solve(RIPE, SUPPLY.changed(horizon=5, peak_percent=None), plans=8)
    suggested = frontier.plan(frontier.suggested)
    assert suggested.supply == max(plan.supply for plan in frontier if plan.supply <= 2000)
    assert str(sentences.why_suggested(frontier)).startswith(
        "No lasting plan was found that is steady within 25%"
    )
    assert "highest harvest to 125%" in str(toward_steady(frontier))
    last = frontier.plan(len(frontier))
    balance = frontier.suggesting(Settings())
    value, harvest, _ = lead_figures(balance, balance.plan(last.number))
    assert str(harvest.note).endswith(
        "m³ a year of timber in years 1 to 5 (but the forest can yield only 2,000 m³ a year for ever)."
    )
    # A fifth of the land is then of each age from 1 to 5, at 12 m³/ha a year: 3,600 m³ are left.
    assert last.stock[-1] == approx(3600, rel=0.01)
    for said in (value.note, sentences.headline(frontier, last)):
        assert "runs the standing timber down by 82% in 5 years" in str(said)


def test_if_every_plan_cuts_more_than_can_last_the_promise_is_held_to_what_can():
    frontier = solve(RIPE, SUPPLY.changed(horizon=5), plans=3)
    plan = frontier.plan(frontier.suggested)
    assert (plan.supply, plan.promise.volume) == approx((2500, 2000))
    assert str(sentences.headline(frontier, plan)).endswith(
        "can promise 2,000 m³ a year of timber in years 1 to 5 (all that the forest can yield for ever, "
        "though this plan cuts at least 2,500 m³ a year)"
    )


def test_a_promise_of_one_product_is_judged_against_what_can_last_of_that():
    shares = {"c": {"shares": {"pulp": [[5, 30], [10, 30]]}}}
    frontier = solve(RIPE, SUPPLY.changed(crops=shares, supply_of="pulp"), plans=12)
    assert frontier.suggested == next(plan.number for plan in frontier if plan.supply >= 0.75 * 600)
    said = str(sentences.headline(frontier, frontier.plan(frontier.suggested)))
    assert said.endswith("of pulp in years 1 to 10 (the forest can yield 600 m³ a year of pulp for ever)")


def test_a_flow_that_is_judged_over_years_leads_with_its_means():
    # Two stands of 10,000 m³ under a cap of 12,500 in any five years: they fall five years apart.
    settings = SUPPLY.changed(split_stands=False, supply_over_years=5, widen_peak=False)
    frontier = solve(forest([12.0] * 2), settings, plans=2)
    label, amount, note = map(str, lead_figures(frontier, frontier.plan(frontier.suggested))[1])
    assert (label, amount) == ("Harvest a year, as a mean of 5 years", "2,000–2,000 m³")
    assert "in years 1 to 10, on average over any 5 years running" in note
    assert note.endswith("Single years have 0–10,000 m³.")


def test_where_no_aim_is_a_flow_the_balance_is_suggested():
    frontier = solve(
        RIPE, SUPPLY.changed(horizon=5, peak_percent=None), objectives="value,ending-stock", plans=5
    )
    assert frontier.suggested == frontier.compromise.number
    assert "No plan here is steady" in str(sentences.why_suggested(frontier))


def test_one_even_rotation_is_judged_against_each_rotations_own_flow():
    frontier = solve(forest([12.0] * 50), Settings(rotation=10, min_age=10, suggest="steady"), plans=20)
    # Both rotations fell 20,000 m³ in ten years, in stands of 400.
    years = [plan.by_year()[list(plan.volume_parts)].sum(axis=1)[:20] for plan in frontier]
    steady = [np.abs(one - 2000).max() <= 400.01 for one in years]
    assert 1 < frontier.suggested == steady.index(True) + 1
    assert str(sentences.why_suggested(frontier)).endswith(
        "within 20% of each rotation's even flow every year."
    )
    said = str(sentences.headline(frontier, frontier.plan(frontier.suggested)))
    assert "the forest can yield 2,000 m³ a year for ever" in said

    # A stand of 5,000 m³ and half as much again take 3.75 years of the flow.
    lumpy = solve(forest([12.0] * 4), frontier.settings, plans=5)
    assert "over any 4 years running" in str(sentences.why_suggested(lumpy))
