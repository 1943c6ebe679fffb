"""What must hold for every forest, however odd."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy.interpolate import PchipInterpolator

from solver import InputError, Settings, solve
from tests import independent
from tests.solver.models.rotation.support import axes, display, problem_of, raw
from tests.solver.models.rotation.test_search import CURVES, OBJECTIVE_SETS, assert_bound_holds
from tests.support import BOTH_FLOWS, tabled


def volumes(forest, ages):
    curves = (CURVES[name] for name in forest.stands["curve"])
    return np.array(
        [
            PchipInterpolator([0, *c], [0, *c.values()])(min(age, max(c)))
            for c, age in zip(curves, ages, strict=True)
        ]
    )


@settings(max_examples=35)
@given(
    seed=st.integers(0, 10**6),
    count=st.integers(1, 25),
    objectives=st.sampled_from(OBJECTIVE_SETS),
    periods=st.sampled_from([None, None, 3, 9]),
    price=st.sampled_from([1, 30, 200]),
    percent=st.sampled_from([0.5, 4, 15]),
)
def test_every_frontier_is_admissible_undominated_true_and_blind_to_row_order(
    seed, count, objectives, periods, price, percent
):
    random = np.random.default_rng(seed)
    area, age = random.lognormal(0, 1.2, count), random.integers(0, 30, count)
    fixed = np.where((random.random(count) < 0.15) & (periods is None), random.uniform(3, 5, count), np.nan)
    forest = tabled(area, age, CURVES, curve=random.choice(list(CURVES), count), earliest=fixed, latest=fixed)
    chosen = Settings(
        price=price, interest_percent=percent, min_age=3, rotation=float(random.integers(6, 16))
    )
    frontier = solve(forest, chosen, objectives=objectives, periods=periods, plans=12)

    low = np.fmax(np.maximum(3 - age, 0), fixed)
    start, rotation, times = low.min(), chosen.rotation, frontier.first_clearcuts
    high = np.fmin(start + rotation, fixed)
    assert ((times >= low - 1e-9) & (times <= high + 1e-9)).all()
    gains = raw(frontier)[:, axes(frontier)]
    assert not independent.dominated(gains)
    assert len(np.unique(gains, axis=0)) == len(gains)
    assert (np.diff(gains[:, 0]) <= 0).all()

    regrowth = volumes(forest, [rotation] * count)
    for plan in (frontier.plan(1), frontier.compromise, frontier.plan(len(frontier))):
        time = plan.harvest_time
        standing = volumes(forest, age + time)
        value = independent.forest_value(
            area, standing, regrowth, time, rotation, price, 1400, 10, percent / 100
        )
        flows = [-independent.deviation(area * flow, time, start, rotation) for flow in (regrowth, standing)]
        assert [plan.value, plan.regulation, plan.even_flow] == approx([value, *flows], rel=1e-7, abs=1e-6)

    if periods is None:
        nearby = times + random.normal(0, 1, (30, *times.shape)) * np.geomspace(0.001, 3, 30)[:, None, None]
        assert_bound_holds(
            frontier, problem_of(frontier).scores(np.clip(nearby, low, high).reshape(-1, count))
        )
    order = random.permutation(count)
    shuffled = solve(
        replace(forest, stands=forest.stands.iloc[order]),
        chosen,
        objectives=objectives,
        periods=periods,
        plans=12,
    )
    assert shuffled.first_clearcuts == approx(times[:, order], abs=1e-5)


both_objective_sets = pytest.mark.parametrize("objectives", [("value", "regulation"), BOTH_FLOWS])


def solved_soundly(forest, objectives, **changes):
    frontier = solve(forest, Settings(**changes), objectives=objectives, plans=15)
    assert np.isfinite(frontier.table().to_numpy()).all()
    assert (frontier.value_bounds >= raw(frontier)[:, 0]).all()
    return frontier


def most_regulated(frontier):
    """Its harvest times and its months off an even flow."""
    row = raw(frontier)[:, 1].argmax()
    return frontier.first_clearcuts[row], display(frontier)[row, 1]


@both_objective_sets
@pytest.mark.parametrize("count", [1, 9])
def test_identical_stands_are_regulated_by_felling_them_at_equal_intervals(count, objectives):
    frontier = solved_soundly(tabled([2] * count, [7] * count, CURVES), objectives)
    times, months = most_regulated(frontier)
    interval = frontier.rotation / count
    # D is flat at its floor. Plans within 1e-9 of it count as tied, which lets a time stray by R·√(1e-9/12).
    assert np.sort(times) == approx((np.arange(count) + 0.5) * interval, abs=1e-5 * frontier.rotation)
    # The gap to an even flow is a sawtooth, whose root mean square is its height over √12.
    assert months == approx(12 * interval / np.sqrt(12))


@both_objective_sets
def test_with_no_money_at_all_every_plan_is_worth_nothing_and_the_forest_is_still_regulated(objectives):
    free = {"price": 0, "planting_cost": 0, "annual_cost": 0}
    frontier = solved_soundly(tabled([1, 2], [7, 9], CURVES), objectives, **free)
    assert (raw(frontier)[:, 0] == 0).all()
    # Two sawteeth, R/3 and 2R/3 long: the mean square is (1/27 + 8/27)·R²/12 = (R/6)².
    assert most_regulated(frontier)[1] == approx(12 * frontier.rotation / 6)


@both_objective_sets
def test_beside_specks_a_giant_is_planned_as_if_alone(objectives):
    frontier = solved_soundly(tabled([1e6, 1e-6, 1], [7, 9, 200], CURVES), objectives, interest_percent=100)
    times, months = most_regulated(frontier)
    assert (times[0], months) == approx(
        (frontier.rotation / 2, 12 * frontier.rotation / np.sqrt(12)), rel=1e-4
    )


@both_objective_sets
@pytest.mark.parametrize(
    ("forest", "changes", "notice"),
    [
        (tabled([1, 2], [7, 9], {"bare": {10: 0, 20: 0}}), {}, "No stand has any volume"),
        (tabled([1, 2], [7, 9], CURVES), {"price": 0.01}, "replanting does not pay"),
        (tabled([1, 2], [7, 9], CURVES, earliest=[2, 5], latest=[2, 5]), {}, "do not conflict"),
    ],
    ids=["no volume", "a price too low to pay", "no conflict"],
)
def test_an_odd_forest_gives_a_result_and_a_notice(forest, changes, notice, objectives):
    assert notice in " ".join(solved_soundly(forest, objectives, **changes).notices)


@pytest.mark.parametrize(
    ("stands", "request_", "message"),
    [
        (2, {"plans": 1001}, "from 2 to 1,000"),
        (2, {"periods": 251}, "from 1 to 250"),
        (2, {"objectives": ["value", "regulaton"]}, "Did you mean 'regulation'"),
        (2, {"method": "weighting", "periods": 3}, "Use prices or nsga2"),
        (70_000, {"plans": 1000}, "limit of 60,000,000 stands × plans"),
        (6000, {"method": "nsga2"}, "limited to 5,000 stands"),
    ],
)
def test_a_request_past_a_limit_says_which(stands, request_, message):
    with pytest.raises(InputError, match=message):
        solve(tabled([1] * stands, [8] * stands), **request_)
