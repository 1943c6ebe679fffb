"""The equations, against worked examples and independent methods."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from solver import Forest, InputError, Settings, solve
from solver.models.rotation.building import build_problem
from solver.models.rotation.evenness import flow_floor
from tests import independent
from tests.solver.models.rotation.support import BY_HAND, hand_plan, problem_of, raw
from tests.support import sample, tabled


def test_the_example_by_hand():
    plan = hand_plan()
    problem = problem_of(solve(plan.forest, BY_HAND, plans=2))
    assert problem.earliest.tolist() == [0, 0, 2]
    assert problem.regrowth_volume == approx([100, 200, 300])
    assert problem.harvest(plan.harvest_time)[0] == approx([120, 240, 300])
    assert problem.land_value == approx(3164.5472, abs=1e-4)
    assert (plan.value, plan.regulation, plan.even_flow) == approx((33365.1055, -88000, -118920), abs=1e-4)
    assert plan.regulation_months == approx(18.76, abs=0.005)
    assert hand_plan(BY_HAND.changed(annual_cost=20)).value == approx(30365.1055, abs=1e-4)


def test_the_example_with_eucalyptus():
    columns = ["stand", "area", "age", "dominant_height", "trees", "basal_area"]
    rows = [("a", 2, 10, 20, 1140, 16.8), ("b", 1.5, 18, 24, 950, 21), ("c", 4, 6, 17, 1280, 13)]
    problem, time = (
        build_problem(Forest(pd.DataFrame(rows, columns=columns)), Settings(annual_cost=0)),
        np.array([5.0, 0, 9]),
    )
    assert problem.rotation == approx(13.9813, abs=1e-4)
    assert problem.land_value == approx([5401.66, 3489.87, 7833.02], abs=0.01)
    assert problem.regrowth_volume == approx([424.53, 248.58, 1085.85], abs=0.01)
    assert problem.harvest(time)[0] == approx([449.05, 303.50, 1155.19], abs=0.01)
    assert problem.scores(time) == approx([80654.03, -1095435, -1231591], rel=2e-6)


@pytest.mark.parametrize("name", ["eucalyptus-mature", "eucalyptus-young", "conifer-estate"])
def test_flow_metrics_equal_numerical_integration(name):
    problem = build_problem(*sample(name))
    time = np.random.default_rng(1).uniform(problem.earliest, problem.latest)
    time[:3] = problem.latest[0]
    flows = problem.regrowth_volume, problem.harvest(time)[0]
    expected = [
        -independent.deviation_by_quadrature(flow, time, problem.start, problem.rotation) for flow in flows
    ]
    assert problem.scores(time)[1:] == approx(expected, rel=1e-4)


@pytest.mark.parametrize("name", ["eucalyptus-mature", "conifer-estate"])
@pytest.mark.parametrize("objective", range(3))
def test_gradients_equal_finite_differences(name, objective):
    problem = build_problem(*sample(name))
    time = np.random.default_rng(2).uniform(problem.earliest + 0.01, problem.latest - 0.01)
    nudges = 1e-5 * np.eye(problem.size)
    expected = (problem.scores(time + nudges) - problem.scores(time - nudges))[:, objective] / 2e-5
    total, gradient = problem.weighted(time, np.eye(3)[objective])
    assert total == approx(problem.scores(time)[objective])
    assert gradient == approx(expected, abs=1e-5 * np.abs(expected).max())


def test_the_floor_is_a_sawtooth():
    # Two equal stands in 10 years: the gap falls from +50 to −50 m³ twice, and its mean square is 50²/3.
    assert flow_floor(np.array([100.0, 100.0]), 10) == approx(10 * 50**2 / 3)


def test_rotations_and_the_unregulated_optimum_equal_a_fine_scan():
    problem = build_problem(*sample("eucalyptus-mature"))
    ages = np.arange(5, 40, 0.004)[:, None] + np.zeros(problem.size)
    land = (30 * problem.growth.regrowth(ages) - 1400 * 1.04**ages) / (1.04**ages - 1) - 250
    assert problem.rotation == approx(ages[(land @ problem.area).argmax(), 0], abs=0.004)
    assert problem.faustmann[0] == approx(ages[land.argmax(axis=0), 0], abs=0.004)
    time = problem.earliest + ages - 5
    each = (30 * problem.growth.standing(problem.age + time) + land.max(axis=0) + 250) * 1.04**-time - 250
    assert problem.unregulated_value == approx(each.max(axis=0) @ problem.area, rel=1e-7)


def test_the_rotation_takes_the_higher_of_two_peaks():
    # With no costs, LEV/p is 100/(1.04^10 − 1) = 208 at the first peak and 900/(1.04^40 − 1) = 237 at the
    # second.
    forest = tabled([1], [0], {"two": {9: 0, 10: 100, 39: 100, 40: 900, 60: 900}})
    assert build_problem(forest, Settings(planting_cost=0, annual_cost=0)).rotation == approx(40, abs=0.02)


def test_reserved_stands_take_no_part_and_stay_in_the_schedule():
    with_reserve = solve(
        tabled([1, 50, 2, 3], [8, 0, 12, 3], reserved=[False, True, False, False]), BY_HAND, plans=5
    )
    assert raw(with_reserve) == approx(raw(solve(tabled([1, 2, 3], [8, 12, 3]), BY_HAND, plans=5)))
    last = with_reserve.compromise.schedule().iloc[-1]
    assert (last["stand"], last["reserved"], np.isnan(last["harvest_time"])) == ("S2", True, True)


def test_a_stands_own_limits_and_price():
    nan = np.nan
    forest = tabled(
        [1, 1, 1],
        [8, 8, 3],
        earliest=[2, 3, nan],
        latest=[6, 3, nan],
        min_age=[nan, nan, 9],
        price=[nan, 50, nan],
    )
    problem = build_problem(forest, BY_HAND)
    assert (problem.start, problem.earliest.tolist(), problem.latest.tolist()) == (2, [2, 3, 6], [6, 3, 12])
    assert problem.economics.price.tolist() == [30, 50, 30]


def test_an_empty_range_names_the_stand_and_the_rule():
    with pytest.raises(
        InputError, match=r"Stand S2 .* age of 5 holds it until year 4.00, and its latest time is year 1.00"
    ):
        build_problem(tabled([1, 1], [8, 1], latest=[np.nan, 1]), BY_HAND)
