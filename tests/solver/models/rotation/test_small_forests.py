"""Forests small enough for brute force, with curves that jump, fall and stand still."""

import itertools
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.interpolate import PchipInterpolator

from solver import Settings, solve
from tests import independent
from tests.solver.models.rotation.support import axes, raw
from tests.solver.models.rotation.test_search import OBJECTIVE_SETS
from tests.support import tabled

GRID = {1: 400, 2: 240, 3: 48, 4: 19}


def odd_curve(random):
    ages = np.sort(random.choice(np.arange(2.0, 60), random.integers(3, 7), replace=False))
    top, jump = random.uniform(100, 500), random.uniform(5, 40)
    return [
        dict(zip(ages, np.sort(random.uniform(0, top, len(ages))), strict=True)),
        dict(zip(ages, random.uniform(0, top, len(ages)), strict=True)),
        {jump - 0.05: 0, jump: top, 70: top},
        {2: top, 22: top},
    ][random.integers(4)]


def odd_forest(seed, count=None):
    random = np.random.default_rng(seed)
    count, curves = count or random.integers(2, 5), {name: odd_curve(random) for name in "ab"}
    forest = tabled(
        random.lognormal(1, 1.2, count),
        random.uniform(0, 30, count),
        curves,
        curve=random.choice(list(curves), count),
        regrowth_curve=random.choice(list(curves), count),
    )
    costs = {"planting_cost": random.choice([0.0, 1400]), "annual_cost": random.choice([0.0, 10, 100])}
    return forest, curves, Settings(**costs, price=30, min_age=0, interest_percent=random.choice([1.0, 4, 8]))


def every_plan(forest, curves, settings, frontier, periods=None):
    """Times and scores of all plans on a grid."""
    stands, rotation = forest.stands, frontier.rotation
    line = np.linspace(0, 1, GRID[len(stands)]) if periods is None else (np.arange(periods) + 0.5) / periods
    times = np.array(list(itertools.product(line * rotation, repeat=len(stands))))

    def volume(name, age):
        points = curves[name]
        return PchipInterpolator([0, *points], [0, *points.values()])(np.minimum(age, max(points)))

    area = stands["area"].to_numpy()
    later = np.array([volume(name, rotation) for name in stands["regrowth_curve"]])
    now = np.transpose(
        [volume(*own) for own in zip(stands["curve"], (times + stands["age"].to_numpy()).T, strict=True)]
    )
    money = settings.price, settings.planting_cost, settings.annual_cost, settings.interest
    value = independent.forest_value(area, now, later, times, rotation, *money)
    flows = [-independent.deviations(area * flow, times, rotation) for flow in (later + 0 * now, now)]
    return times, np.transpose([value, *flows])


def assert_near_brute_force(frontier, scores):
    chosen = axes(frontier)[1:]
    for own, bound in zip(raw(frontier), frontier.value_bounds, strict=True):
        best = scores[(scores[:, chosen] >= own[chosen]).all(axis=1), 0].max(initial=-np.inf)
        assert best <= own[0] + 0.005 * abs(own[0]) + 1e-6
        assert max(best, own[0]) <= bound + 1e-6


@pytest.mark.parametrize("seed", range(45))
def test_no_plan_is_half_a_percent_below_brute_force(seed):
    forest, curves, settings = odd_forest(seed)
    frontier = solve(forest, settings, objectives=OBJECTIVE_SETS[seed % 3], plans=12)
    assert_near_brute_force(frontier, every_plan(forest, curves, settings, frontier)[1])


def test_a_giant_beside_a_crop_that_comes_all_at_once():
    """Weights alone left plans of this forest that others beat by over 5%."""
    curves = {"a": {2: 101.04, 22: 101.04}, "b": {10: 0, 49.95: 0, 50: 425.61, 80: 425.61}}
    forest = tabled([41.47, 1.23, 6.57], [21.7, 4.4, 6.7], curves, curve="a", regrowth_curve=["b", "a", "b"])
    settings = Settings(price=30, planting_cost=0, annual_cost=100, min_age=0)
    for objectives in OBJECTIVE_SETS:
        frontier = solve(forest, settings, objectives=objectives, plans=30)
        assert_near_brute_force(frontier, every_plan(forest, curves, settings, frontier)[1])


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("with_green_up", [False, True])
def test_a_hole_in_periods_is_wide_only_where_no_plan_exists(seed, with_green_up):
    forest, curves, settings = odd_forest(seed, 4 + seed % 4)
    forest.stands["age"] += 3
    if with_green_up:
        names = forest.stands["stand"].tolist()
        forest = replace(forest, neighbours=pd.DataFrame({"stand": names[:2], "neighbour": names[1:3]}))
        settings = settings.changed(green_up=0.1)
    frontier = solve(forest, settings, periods=5, plans=40)
    times, scores = every_plan(forest, curves, settings, frontier, 5)
    if with_green_up:
        scores = scores[(times[:, 0] != times[:, 1]) & (times[:, 1] != times[:, 2])]
    assert_near_brute_force(frontier, scores)

    # Each undominated plan within the frontier's range lies near one of ours, on the plot as drawn.
    ours = np.c_[raw(frontier)[:, 0], np.sqrt(-raw(frontier)[:, 1])]
    theirs = np.c_[scores[:, 0], np.sqrt(-scores[:, 1])][np.lexsort((-scores[:, 1], -scores[:, 0].round(6)))]
    theirs = theirs[theirs[:, 1] < np.minimum.accumulate(np.r_[np.inf, theirs[:-1, 1]]) * (1 - 1e-9)]
    theirs = theirs[theirs[:, 1] >= ours[:, 1].min()]
    # A plan that gains under 0.1% on a more even one of ours fills no hole.
    matched = (ours[:, 1] <= theirs[:, 1:]) & (ours[:, 0] + 1e-3 * np.abs(ours[:, 0]) >= theirs[:, :1])
    theirs = theirs[~matched.any(axis=1)]
    if len(ours) > 1:
        apart = np.linalg.norm((theirs[:, None] - ours) / np.ptp(ours, axis=0), axis=2)
        assert apart.min(axis=1).max(initial=0) < 0.06


def test_green_up_between_stands_that_never_regrow_divides_by_no_zero():
    curves = {"pine": {10: 100, 40: 400}, "bare": {10: 0, 40: 0}}
    forest = tabled([1] * 7, [20] * 7, curves, curve="pine", regrowth_curve=["bare"] * 5 + ["pine"] * 2)
    pairs = pd.DataFrame({"stand": ["S1", "S6"], "neighbour": ["S2", "S7"]})
    frontier = solve(replace(forest, neighbours=pairs), Settings(green_up=2, rotation=20), plans=6)
    # Two equal stands, half a rotation apart: a sawtooth of 10 years, with a root mean square of 10/√12.
    assert frontier.plan(len(frontier)).regulation_months == pytest.approx(120 / np.sqrt(12), rel=0.011)
