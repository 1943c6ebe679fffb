"""Limits, reference plans, what a plan does, and what-if."""

import numpy as np
import pytest
from pytest import approx

from solver import solve
from solver.exports import sentences
from solver.models.rotation import studies
from solver.plans import summaries
from solver.plans.choosing import area_control, best_within, moved, reference_plans, within_limits
from tests.solver.models.rotation.test_model import BY_HAND, hand_plan
from tests.support import sample, solved, tabled


def test_limits_offer_the_best_plan_inside():
    frontier = solved("eucalyptus-mature")
    cheap = [plan.number for plan in frontier if plan.value >= 0.97 * frontier.plan(1).value]
    even = [plan.number for plan in frontier if plan.regulation_months <= 6]
    assert (np.flatnonzero(within_limits(frontier, {"value": 3})) + 1).tolist() == cheap
    assert best_within(frontier, {"value": 3}) == cheap[-1]
    assert best_within(frontier, {"regulation": 6}) == even[0]
    assert best_within(frontier, {"value": 3, "regulation": 6}) is None


def test_area_control_fells_the_oldest_first_at_an_even_area():
    # 6 ha in 10 years: the 2 ha aged 12 are centred on hectare 1, the next on 2.5 and the last on 4.5.
    assert area_control(hand_plan().problem) == approx(np.array([2.5, 1, 4.5]) / 0.6)


def test_the_frontier_earns_more_than_area_control_at_the_same_evenness():
    frontier = solved("eucalyptus-mature")
    usual = reference_plans(frontier)["Oldest first, even area a year"]
    better = max((p for p in frontier if p.regulation >= usual.regulation), key=lambda plan: plan.value)
    assert (
        f"Plan {better.number} is at least as even and earns"
        f" €{float(f'{better.value - usual.value:.3g}'):,.0f}" in sentences.against_reference(frontier, usual)
    )


def test_standing_volume_and_age_classes():
    plan = hand_plan()
    # At year 5 the stands are 1, 5 and 8 years old; at year 15 they are 1, 5 and 8 again.
    assert summaries.standing_volume(plan, np.array([0.0, 5, 15])) == approx([80 + 240 + 90, 350, 350])
    classes = summaries.age_classes(plan)
    assert classes["now"][classes["now"] > 0].to_dict() == {3: 3, 8: 1, 12: 2}
    assert classes["after"][classes["after"] > 0].to_dict() == {3: 3, 6: 1, 10: 2}


def test_a_fixed_stand_still_shows_what_its_date_costs():
    frontier = solve(tabled([1, 2], [40, 40], earliest=[5, np.nan], latest=[5, np.nan]), BY_HAND, plans=3)
    row = {name: values[0] for name, values in summaries.stand_figures(frontier, frontier.plan(1)).items()}
    assert (row["shift"], row["movement"]) == approx((5, 0))
    assert row["shift_cost"] == approx(30 * 400 + 3164.5472 - (30 * 450 + 3164.5472) / 1.04**5)


def test_sensitivity_keeps_the_dates_and_planning_anew_gains():
    frontier = solve(tabled([1, 2, 3], [8, 12, 3]), BY_HAND, plans=5)
    plan = moved(frontier.plan(1), {"S1": 4, "S2": 0, "S3": 7})
    answers = {case["name"]: case for case in studies.sensitivity(frontier, plan, lambda _: None)}
    per_unit_of_price = (
        np.array([120, 240, 300]) + np.array([100, 200, 300]) / (1.04**10 - 1)
    ) @ 1.04 ** -np.array([4.0, 0, 7])
    assert answers["Price +20%"]["kept"] == approx(33365.1055 + 6 * per_unit_of_price)
    dearer = solve(frontier.forest, BY_HAND.changed(interest_percent=5), plans=300)
    expected = max(other.value for other in dearer if other.regulation_months <= plan.regulation_months)
    assert answers["Interest 5%"]["anew"] == approx(expected, rel=1e-3)
    assert answers["Interest 5%"]["anew"] > answers["Interest 5%"]["kept"]


def test_the_comparison_says_why_a_period_count_is_left_out(monkeypatch):
    monkeypatch.setattr("solver.models.rotation.search.nsga2.nsga2.__defaults__", (100, 5))
    forest, settings = sample("eucalyptus-mature")
    frontier = solve(forest, settings.changed(rules={"E02": {"latest": 1}}), plans=5)
    answers = {answer["name"]: answer for answer in studies.compare_methods(frontier, lambda _: None)}
    assert "stand E02" in answers["4 periods"]["refused"]
    assert sum(answers["7 periods"]["volumes"]) == approx(frontier.problem.regrowth_volume.sum())


@pytest.mark.parametrize(("bound", "said"), [(1.00301, "0.4%"), (1.000201, "0.03%"), (1.0, "0.01%")])
def test_the_proof_is_rounded_up(bound, said):
    plan = hand_plan()
    assert said in sentences.proof(
        type(plan)(plan.forest, plan.settings, plan.problem, plan.harvest_time, 1, bound * plan.value)
    )
