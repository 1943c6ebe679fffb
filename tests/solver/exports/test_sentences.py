"""A proof, a promise and a cost name what they are about. The forest is that of `by_hand`."""

import io

import openpyxl
import pandas as pd
import pytest

from solver import Settings, solve, stress_test
from solver.exports import lead_figures, safe_promise, sentences, stress_figures, stress_files, workbook_bytes
from solver.workflows import adjusted
from tests.solver.models.estate.by_hand import solved
from tests.support import tabled

PULP = {"supply_of": "pulp", "crops": {"old": {"shares": {"pulp": [[1, 37.7]]}}}}
IN_A_ROW = {"neighbours": [("S1", "S2"), ("S2", "S3")]}


def lead(frontier, plan):
    return [" ".join(map(str, figure)) for figure in lead_figures(frontier, plan)]


@pytest.mark.parametrize(
    ("objectives", "settings", "as_good"),
    [
        ("supply", {}, "delivers as much every year"),
        ("supply", PULP, "delivers as much pulp every year"),
        ("ending-stock", {}, "leaves as much standing"),
        ("carbon", {"carbon_per_m3": 1}, "stores as much carbon"),
        ("sites", {"columns": IN_A_ROW}, "fells at as few sites"),
        ("supply,carbon", {"carbon_per_m3": 1}, "delivers as much every year and stores as much carbon"),
    ],
)
def test_the_proof_of_a_supply_names_the_frontiers_aims(objectives, settings, as_good):
    frontier = solved(objectives=f"value,{objectives}", **settings)
    plan = frontier.plan(1)
    assert str(sentences.proof(plan)).endswith(f"of the best possible plan that {as_good}.")
    assert lead(frontier, plan)[2].endswith(f"of the best possible plan that {as_good}")


@pytest.mark.parametrize(
    ("objectives", "when"),
    [
        ("regulation", "in the long term"),
        ("even-flow", "in the first rotation"),
        ("regulation,even-flow", "in the first rotation and in the long term"),
    ],
)
def test_the_proof_of_a_rotation_names_which_flow_is_even(objectives, when):
    frontier = solve(
        tabled([1, 2], [10, 20]), Settings(rotation=20), objectives=f"value,{objectives}", plans=3
    )
    assert str(sentences.proof(frontier.plan(1))).endswith(f"plan that is as even {when}.")


@pytest.mark.parametrize(
    ("aim", "as_good"), [("supply", "delivers as much"), ("carbon", "stores as much carbon")]
)
def test_the_workbooks_bound_names_the_aim(aim, as_good):
    frontier = solved(objectives=f"value,{aim}", carbon_per_m3=1)
    book = openpyxl.load_workbook(io.BytesIO(workbook_bytes(frontier, frontier.plan(1))))
    cells = {cell for sheet in book for row in sheet.values for cell in row}
    assert f"No plan that {as_good} is worth more than (EUR)" in cells


def test_a_promise_names_its_product_and_is_rounded_down():
    # Half of 700 m³, of which 37.7% is pulp: 131.95 m³ a year.
    frontier = solved(split_stands=True, plans=2, **PULP)
    first, last = frontier
    assert "It can promise 131 m³ a year of pulp in years 1 to 2 (" in lead(frontier, last)[1]
    assert "can promise 131 m³ a year of pulp in years 1 to 2 (" in str(sentences.headline(frontier, last))
    assert {str(label): str(said) for label, said in sentences.figures(last)}[
        "Promised supply"
    ] == "131 m³ a year of pulp in years 1 to 2"
    assert str(sentences.next_step(frontier, first)).endswith("gains 131 m³ a year of pulp.")
    assert (
        str(sentences.objective_text(frontier, frontier.objectives[1], "axis"))
        == "Promised supply of pulp (m³ a year)"
    )
    assert "Another 10 m³ a year of pulp cannot be supplied" in str(last.explanations()[0])


def test_the_lowest_harvest_is_rounded_down_but_not_for_a_solvers_rounding():
    assert str(sentences.yearly(299.7, 400.2)) == "299–400 m³"
    assert str(sentences.yearly(299.99999, 400.2)) == "300–400 m³"


def test_promises_of_different_products_share_no_row_of_a_stress_test():
    frontiers = {
        "all": solved(split_stands=True, plans=2),
        "pulp": solved(split_stands=True, plans=2, **PULP),
    }
    tests = {name: stress_test(one, one.plan(2), futures=100) for name, one in frontiers.items()}
    timber, pulp = (
        {str(label): str(said) for label, said in stress_figures(test, "EUR").items()}
        for test in tests.values()
    )
    assert (timber["Promise tested"], pulp["Promise tested (pulp only)"]) == (
        "350 m³ a year",
        "131 m³ a year of pulp",
    )
    assert all("alue" in label or "worst" in label for label in timber.keys() & pulp.keys())
    assert "can promise 131 m³ a year of pulp" in str(safe_promise("It", tests["pulp"]))
    assert pd.read_csv(io.BytesIO(stress_files(tests)["stress.csv"]))["product"].fillna("").tolist() == [
        "",
        "pulp",
    ]


def test_a_move_by_hand_is_not_the_cost_of_a_rule():
    # No opening can pass 50 ha, so the rule costs nothing. Felling S1 a year late loses €200.
    options = {"columns": IN_A_ROW, "objectives": "value,ending-stock"}
    frontier, free = solved(max_opening=50, **options), solved(**options)
    moved = adjusted(frontier, 1, {"S1": 1})
    assert moved.value == pytest.approx(6800)
    assert str(sentences.rule_cost(frontier, free, moved)) == "€0 (0.00%) for the most valuable plan"


def test_a_plan_that_cuts_nothing_has_no_range_of_harvests():
    assert [str(sentences.yearly(0, most)) for most in (0, 40)] == ["0 m³", "0–40 m³"]
