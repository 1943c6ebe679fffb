"""What limits and promises cost. Each m³ that waits a year loses €2, and each that waits two €3.60."""

from dataclasses import replace

import pytest
from pytest import approx

from solver import solve
from tests.solver.models.estate.by_hand import BASE, forest, solved

TEN_MORE = "Another 10 m³ a year of supply would cost about €20. That is the rate of the next step, plan"


def said(plan, start=("The limit", "Promising", "Another")):
    return [text for text in map(str, plan.explanations()) if text.startswith(start)]


@pytest.mark.parametrize(
    ("limit", "cost", "further"),
    [
        ({"at_least": 200}, 400, "Raising it by 10 m³ a year would cost at least €20 more."),
        ({"at_most": 450}, 500, "Lowering it by 10 m³ a year would cost at least €20 more."),
        ({"on": "stock", "at_least": 100}, 360, "Raising it by 10 m³ standing would cost at least €36 more."),
        ({"on": "felled-area", "at_most": 4}, 600, "by 0.1 ha clearcut a year would cost at least €20 more."),
        ({"max_fall_percent": 0}, 700, "no fall in the harvest in years 1 to 2 costs about €700."),
    ],
)
def test_a_limit_costs_what_is_gained_without_it(limit, cost, further):
    plan = solved(limit, split_stands=True).plan(1)
    assert solved(split_stands=True).plan(1).value - plan.value == approx(cost)
    assert f"costs about €{cost}." in said(plan, "The limit")[0]
    assert said(plan, "The limit")[0].endswith(further)


def test_a_limit_that_does_not_bind_goes_unmentioned():
    plan = solved({"at_most": 900}, split_stands=True).plan(1)
    assert said(plan) == [f"{TEN_MORE} 2."]


def test_a_step_suits_the_forests_size_and_agrees_with_the_next_plan_of_whole_stands():
    made = forest()
    frontier = solve(replace(made, stands=made.stands.assign(area=[1000, 2000, 4000])), BASE, plans=4)
    # The next plan lets the smallest stand wait, which gives 100,000 m³ for €200,000.
    assert said(frontier.plan(1)) == [
        "Another 10,000 m³ a year of supply would cost about €20,000. "
        "That is the rate of the next step, plan 2."
    ]


def test_a_tonne_of_carbon_costs_what_the_next_plan_pays_for_it():
    # The smallest stand waits a year for €200, and so holds 100 t at one of the two periods' ends.
    plan = solved(objectives="value,carbon", carbon_per_m3=1, plans=30).plan(1)
    first, second = said(plan, ("Another", "That"))
    assert "costs about 4.00 EUR here" in first
    assert second == "That is the rate of plan 2, at which another 20 t cost about €80."


def test_a_limit_that_barely_binds_is_given_no_figure():
    plan = solved({"at_least": 0.1}, split_stands=True).plan(1)
    assert said(plan, "The limit")[0].endswith("costs next to nothing.")


def test_a_promise_past_a_limit_leaves_it_free():
    plan = solved({"at_least": 200}, split_stands=True).plan(2)
    assert plan.supply == approx(250)
    assert said(plan) == [f"{TEN_MORE} 3."]


def test_the_greatest_supply_can_be_raised_no_further():
    assert said(solved(split_stands=True).plan(4)) == [
        "Another 10 m³ a year cannot be supplied: no plan delivers over 350 m³ a year."
    ]


def test_the_ending_stock_is_traded_at_the_cost_of_waiting():
    frontier = solved(objectives="value,ending-stock", split_stands=True, plans=3)
    assert [plan.ending_stock for plan in frontier] == approx([0, 350, 700], abs=1e-3)
    assert [plan.value for plan in frontier] == approx([7000, 5740, 4480])


def test_three_objectives_share_the_timber():
    frontier = solved(objectives="value,supply,ending-stock", split_stands=True, plans=12)
    assert len(frontier) == 12
    for plan in frontier:
        assert plan.value == approx(7000 - 2 * plan.supply - 3.6 * plan.ending_stock)
    leaving_most = max(frontier, key=lambda plan: plan.ending_stock)
    assert "Another 10 m³ a year can be supplied only by leaving less standing." in said(leaving_most)
