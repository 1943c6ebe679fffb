"""Openings and sites in the forest of `by_hand`. A hectare is worth €1,000, €800 or €640 as it waits."""

import pytest
from pytest import approx

from solver.workflows import adjusted, frontier_bytes, load_frontier, load_plan, plan_bytes
from tests.solver.models.estate.by_hand import refusal, solved

ROW = {"neighbours": [("S1", "S2"), ("S2", "S3")]}
TRIANGLE = {"neighbours": [("S1", "S2"), ("S2", "S3"), ("S1", "S3")]}
PAIR = {"neighbours": [("S1", "S2")]}


@pytest.mark.parametrize(
    ("rules", "value"),
    [
        ({"green_up": 1}, 5000 + 2 * 800),
        ({"green_up": 2}, 5000 + 2 * 640),
        ({"green_up": 1, "max_opening": 6}, 6000 + 800),
        ({"green_up": 2, "max_opening": 6}, 6000 + 640),
        ({"max_opening": 3}, 3000 + 4 * 640),
        ({"mean_opening": 2.5}, 5000 + 2 * 800),
        ({"mean_opening": 2}, 2000 + 800 + 4 * 640),
    ],
)
def test_the_best_plan_under_each_rule(rules, value):
    assert solved(columns=ROW, **rules).plan(1).value == approx(value)


def test_a_young_crop_counts_as_open():
    # S1 is bare land for the first year, so S2 would make 3 ha with it.
    plan = solved(
        columns=PAIR | {"age": (0, 30, 30), "reserved": [True, False, True]}, green_up=1, max_opening=2.5
    ).plan(1)
    assert plan.operations()[["stand", "time"]].values.tolist() == [["S2", 1]]


def test_exports_name_each_opening_and_the_rules_cost_is_told_exactly():
    plan = solved(columns=ROW, objectives=("value", "ending-stock"), green_up=1, max_opening=6).plan(1)
    named = plan.operations()[["stand", "opening", "opening_area"]].values.tolist()
    assert named == [["S2", "P1-1", 6], ["S3", "P1-1", 6], ["S1", "P2-1", 1]]
    assert plan.value_bound == approx(6800, abs=0.01)
    assert "cost €200. The search missed next to nothing." in str(plan.explanations()[-1])


def test_a_stand_that_is_too_large_by_itself_is_named():
    assert any(
        "Stand S3 is larger than the 3 ha" in one for one in solved(columns=ROW, max_opening=3).notices
    )


@pytest.mark.parametrize(
    ("cost", "value", "sites"), [(500, 7000 - 2 * 500, 2), (1200, 4000 - 1200 + 3 * 640, 1)]
)
def test_each_site_has_its_cost(cost, value, sites):
    plan = solved(columns=PAIR, site_cost=cost).plan(1)
    assert (plan.value, plan.scores["sites"]) == (approx(value), sites)
    assert plan.operations()["cost"].sum() == plan.by_year()["costs"].sum() == approx(cost * sites)
    assert plan.stand_values.sum() == approx(value)


def test_the_frontier_of_sites_says_what_halving_them_costs():
    frontier = solved(columns=PAIR, objectives=("value", "sites"))
    assert frontier.scores["sites"].tolist() == [2, 1]
    assert frontier.scores["value"] == approx([7000, 4000 + 3 * 640])
    assert (
        str(frontier.plan(1).explanations()[0])
        == "Halving its 2 felling sites costs up to €1,080. Plan 2 is the first to get there, with 1."
    )


def test_an_edit_that_breaks_the_rule_is_flagged_also_once_saved():
    frontier = load_frontier(frontier_bytes(solved(columns=ROW, green_up=1, max_opening=6)))
    plan = load_plan(frontier, plan_bytes(adjusted(frontier, 1, {"S1": 0})))
    assert set(plan.violations) == {"S1", "S2", "S3"}
    assert (
        str(plan.violations["S1"])
        == "Stands S1, S2 and S3 make an opening of 7.0 ha in year 1, past the limit of 6 ha."
    )
    assert not adjusted(frontier, 1, {"S2": 1}).violations


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({"columns": ROW, "green_up": 1, "split_stands": True}, "need whole stands"),
        ({"columns": ROW, "objectives": ("value", "sites"), "split_stands": True}, "need whole stands"),
        ({"max_opening": 5}, "Add a map or a table of neighbours"),
        ({"columns": ROW, "green_up": 1, "neighbour_distance": 20}, "by distance need a map"),
        (
            {"columns": ROW | {"latest": [None, None, 1]}, "max_opening": 3},
            "impossible: stand S3 must be clearcut by",
        ),
        (
            {"columns": ROW | {"latest": [None, 0, 0]}, "max_opening": 5},
            "stands S2 and S3 must each be clearcut in year 1,",
        ),
        # Any two could take a year each.
        (
            {"columns": TRIANGLE | {"latest": [1, 1, 1]}, "green_up": 1},
            "stands S1, S2 and S3 must each be clearcut in years 1 to 2,",
        ),
    ],
)
def test_what_cannot_be_done_is_refused_with_the_cause(options, said):
    assert said in refusal(**options)[0]


def test_a_clash_with_a_limit_is_called_proved_only_where_it_is():
    contract = {"at_least": 600, "years": [1, 1]}
    proved = refusal(contract, columns=ROW, max_opening=5)
    assert proved[0].startswith("It is proved impossible to keep openings of at most 5 ha")
    assert any("to 500 m³ a year" in one for one in proved)
    # No exact search knows of the mean.
    assert "this is not proved impossible" in refusal(contract, columns=ROW, mean_opening=4)[0]
