"""Why a stand is cut when it is. In `by_hand`, a hectare is worth €1,000, €800 or €640 as it waits."""

import math

import pytest
from pytest import approx

from solver import InputError, solve, why_cut
from solver.workflows import adjusted, frontier_bytes, load_frontier
from tests.solver.models.estate.by_hand import solved
from tests.solver.models.estate.random_estates import random_estate, seeds
from tests.support import sample

ROW = {"neighbours": [("S1", "S2"), ("S2", "S3")]}
WAITS = (
    "Stand S2 is first clearcut in year 2. "
    "By itself it would be best clearcut in year 1, and the difference costs €400."
)


@pytest.mark.parametrize(
    ("limits", "options", "served"),
    [
        (
            [{"at_most": 500}],
            {},
            "It serves the limit of at most 500 m³ a year in years 1 to 2, "
            "which would otherwise fail in year 1.",
        ),
        (
            [{"at_least": 200, "years": 2, "for_each": "side", "where": {"side": "N"}}],
            {},
            "It serves the limit of at least 200 m³ a year in year 2 for each side where side is N.",
        ),
        (
            [],
            {"columns": ROW, "green_up": 1},
            "On its own best course it would be open in year 1 beside its neighbours S1 and S3.",
        ),
        (
            [],
            {"columns": ROW, "max_opening": 5.5},
            "On its own best course it would join its neighbours S1 and S3 in year 1, "
            "in an opening of 7.0 ha where 5.5 are allowed.",
        ),
    ],
)
def test_a_saved_plan_names_the_limit_or_the_neighbours_that_a_stand_waits_for(limits, options, served):
    frontier = load_frontier(frontier_bytes(solved(*limits, **options)))
    reason = why_cut(frontier, "S2", frontier.plan(1))
    assert (reason.best_time, reason.cost, str(reason)) == (0, approx(400), f"{WAITS} {served}")
    at_once = why_cut(frontier, "S3", frontier.plan(1))
    assert str(at_once) == "Stand S3 is first clearcut in year 1. Nothing would make it worth more."


def test_a_stand_waits_for_the_supply_or_for_a_move():
    frontier = solved()
    assert str(why_cut(frontier, "S2", frontier.plan(len(frontier)))) == (
        f"{WAITS} It keeps up the promised supply in year 2."
    )
    moved = adjusted(frontier, 1, {"S2": 1})
    assert str(why_cut(frontier, "S2", moved)) == f"{WAITS} Its date was moved by hand."


def test_a_stand_is_left_for_the_ending_stock_or_is_reserved_or_unknown():
    frontier = solved(ending_stock=200, columns={"reserved": [True, False, False]})
    assert str(why_cut(frontier, "S2", frontier.plan(1))).endswith(
        "costs €720. It serves the limit of at least 200 m³ standing at the end."
    )
    assert math.isnan(why_cut(frontier, "S1").cost)
    with pytest.raises(InputError, match=r"no stand 'S22'\. Did you mean"):
        why_cut(frontier, "S22")


def test_a_saved_plan_whose_growth_has_changed_says_so():
    frontier = load_frontier(frontier_bytes(solved()))
    frontier.forest.yields["volume"] *= 2
    with pytest.raises(InputError, match="cannot be said: that needs its growth"):
        why_cut(frontier, "S2")


@pytest.mark.parametrize("seed", seeds(2))
def test_the_stands_costs_add_up_to_what_the_plan_gives_up(seed):
    forest, settings = random_estate(seed)
    frontier = solve(forest, settings.changed(ending_stock=0), plans=2)
    plan = frontier.plan(len(frontier))
    costs = [why_cut(frontier, stand, plan).cost for stand in plan.forest.planned["stand"]]
    assert sum(costs) == approx(frontier.plan(1).value - plan.value, abs=1e-3)


def test_one_even_rotation_moves_stands_for_an_even_harvest():
    frontier = solve(*sample("eucalyptus-mature"), plans=3)
    names = frontier.forest.planned["stand"]
    assert all("at its own best time" in str(why_cut(frontier, name, frontier.plan(1))) for name in names)
    reasons = [why_cut(frontier, name, frontier.plan(3)) for name in names]
    assert sum(one.cost for one in reasons) == approx(frontier.plan(1).value - frontier.plan(3).value)
    assert str(max(reasons, key=lambda one: one.cost)).endswith("The plan moves it to even out the harvest.")
