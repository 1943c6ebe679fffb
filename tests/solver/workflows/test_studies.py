"""What-if, and the comparison of methods."""

import json

import numpy as np
from pytest import approx

from solver import solve
from solver.common.messages import Message
from solver.workflows import studies
from solver.workflows.solving import adjusted
from tests.solver.models.rotation.support import BY_HAND, problem_of
from tests.support import sample, tabled


def test_sensitivity_keeps_the_dates_and_planning_anew_gains():
    frontier = solve(tabled([1, 2, 3], [8, 12, 3]), BY_HAND, plans=5)
    plan = adjusted(frontier, 1, {"S1": 4, "S2": 0, "S3": 7})
    answers = {case["name"]["text"]: case for case in studies.sensitivity(frontier, plan, lambda _: None)}
    per_unit_of_price = (
        np.array([120, 240, 300]) + np.array([100, 200, 300]) / (1.04**10 - 1)
    ) @ 1.04 ** -np.array([4.0, 0, 7])
    assert answers["Price +20%"]["kept"] == approx(33365.1055 + 6 * per_unit_of_price)
    dearer = solve(frontier.forest, BY_HAND.changed(interest_percent=5), plans=300)
    expected = max(other.value for other in dearer if other.regulation_months <= plan.regulation_months)
    assert answers["Interest 5%"]["anew"] == approx(expected, rel=1e-3)
    assert answers["Interest 5%"]["anew"] > answers["Interest 5%"]["kept"]


def test_the_comparison_says_why_a_period_count_is_left_out(monkeypatch):
    monkeypatch.setattr("solver.models.rotation.search.nsga2.nsga2.__defaults__", (100, 5, lambda _: False))
    forest, settings = sample("eucalyptus-mature")
    frontier = solve(forest, settings.changed(rules={"E02": {"latest": 1}}), plans=5)
    # The page keeps them as JSON.
    kept = json.loads(json.dumps(studies.compare_methods(frontier, lambda _: None)))
    answers = {answer["name"]["text"]: answer for answer in kept}
    assert "stand E02" in str(Message.restored(answers["4 periods"]["refused"]))
    assert sum(answers["7 periods"]["volumes"]) == approx(problem_of(frontier).regrowth_volume.sum())
