"""Limits, reference plans, and what a plan does."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from solver import solve
from solver.exports import sentences
from solver.plans import summaries
from solver.plans.choosing import best_within, within_limits
from tests.solver.models.rotation.support import BY_HAND, hand_plan
from tests.support import solved, tabled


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
    assert solve(hand_plan().forest, BY_HAND, plans=2).references()["oldest-first"].harvest_time == approx(
        np.array([2.5, 1, 4.5]) / 0.6
    )


def test_the_frontier_earns_more_than_area_control_at_the_same_evenness():
    frontier = solved("eucalyptus-mature")
    usual = frontier.references()["oldest-first"]
    better = max((p for p in frontier if p.regulation >= usual.regulation), key=lambda plan: plan.value)
    assert (
        f"Plan {better.number} is at least as even and earns"
        f" €{float(f'{better.value - usual.value:.3g}'):,.0f}"
        in str(sentences.against_reference(frontier, usual))
    )


def test_standing_volume_and_age_classes():
    plan = hand_plan()
    # At year 5 the stands are 1, 5 and 8 years old; at year 15 they are 1, 5 and 8 again.
    assert plan.stock[[0, 5, 15]] == approx([80 + 240 + 90, 350, 350])
    classes = summaries.area_by_age(plan)
    assert classes["now"][classes["now"] > 0].to_dict() == {3: 3, 8: 1, 12: 2}
    assert classes["after"][classes["after"] > 0].to_dict() == {3: 3, 6: 1, 10: 2}


def test_a_fixed_stand_still_shows_what_its_date_costs():
    frontier = solve(tabled([1, 2], [40, 40], earliest=[5, np.nan], latest=[5, np.nan]), BY_HAND, plans=3)
    row = {name: values[0] for name, values in frontier.stand_figures(frontier.plan(1)).items()}
    assert (row["shift"], row["movement"]) == approx((5, 0))
    assert row["shift_cost"] == approx(30 * 400 + 3164.5472 - (30 * 450 + 3164.5472) / 1.04**5)


@pytest.mark.parametrize(("bound", "said"), [(1.00301, "0.4%"), (1.000201, "0.03%"), (1.0, "0.01%")])
def test_the_proof_is_rounded_up(bound, said):
    plan = hand_plan()
    assert said in str(sentences.proof(replace(plan, value_bound=bound * plan.value)))
