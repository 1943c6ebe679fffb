"""The user's own outputs as limits and objectives, against enumeration and the tests' own programme."""

import numpy as np
import pytest
from pytest import approx

from solver import Forest, InputError, solve
from solver.plans import Request
from tests.independent_prescriptions import best_scored, courses, score_of, whole_plans
from tests.solver.models.estate.random_estates import seeds
from tests.solver.models.estate.random_prescriptions import as_prescriptions, random_prescribed

SCORES = ("lowest", "mean", "total", "last")
DEAD_WOOD = {"kind": "stock", "unit": "m³/ha"}


def with_runoff(seed, outputs, **size):
    """Runoff is a flow that follows the cuts, and is negative in some years without one."""
    forest, settings, rows = random_prescribed(seed, **size)
    rows["runoff"] = 0.01 * rows["volume"] + np.random.default_rng(seed).uniform(-0.3, 0.6, len(rows))
    return (
        Forest(forest.stands, prescriptions=as_prescriptions(rows)),
        settings.changed(outputs=outputs),
        rows,
    )


def gain(series, settings, name):
    output = settings.outputs[name]
    return score_of(series[name], output) * (1 if output.more_is_better else -1)


def gains(plan, names):
    return [plan.scores[name] * (1 if plan.settings.outputs[name].more_is_better else -1) for name in names]


@pytest.mark.parametrize("seed", seeds(6))
def test_a_frontier_of_whole_stands_agrees_with_enumeration(seed):
    outputs = {
        "dead_wood": DEAD_WOOD | {"score": SCORES[seed % 4]},
        "runoff": {"kind": "flow", "score": SCORES[(seed + 1) % 4], "more_is_better": False},
    }
    forest, settings, rows = with_runoff(seed, outputs, count=4)
    names = [["dead_wood"], ["runoff"], list(outputs)][seed % 3]
    every = list(whole_plans(courses(forest.stands, rows, settings, 4)))
    values = np.array([value for value, _ in every])
    scores = np.array([[gain(series, settings, name) for name in names] for _, series in every])
    frontier = solve(forest, settings, objectives=["value", *names], plans=4)
    for plan in frontier:
        best = values[(scores >= np.array(gains(plan, names)) - 1e-7).all(axis=1)].max()
        assert plan.value == approx(best)
        assert plan.value_bound >= best - 1e-9 * abs(best)
        alike = (series for value, series in every if value == approx(plan.value))
        series = min(alike, key=lambda one: np.abs(one["runoff"] - plan.outputs["runoff"]).max())
        for name, output in settings.outputs.items():
            assert plan.outputs[name] == approx(series[name])
            assert plan.scores[name] == approx(score_of(series[name], output))
    assert np.max([gains(plan, names) for plan in frontier], axis=0) == approx(scores.max(axis=0))


@pytest.mark.parametrize("seed", seeds(4))
def test_many_stands_agree_with_the_linear_programme(seed):
    """Whole stands reach the very top of an objective of one row too."""
    name = ("dead_wood", "runoff")[seed % 2]
    output = {"kind": ("stock", "flow")[seed % 2], "more_is_better": not seed % 2, "score": SCORES[seed % 4]}
    forest, settings, rows = with_runoff(seed, {name: output}, count=45, most=6)
    settings = settings.changed(split_stands=seed % 4 in (0, 3))
    every = courses(forest.stands, rows, settings, 4)
    frontier = solve(forest, settings, objectives=f"value,{name}", plans=3)
    for plan in frontier:
        best = best_scored(every, name, settings.outputs[name], plan.scores[name])
        assert plan.value <= best + 1e-6 * abs(best)
        assert plan.value_bound >= best - 1e-6 * abs(best)
        assert plan.value == approx(best, rel=2e-4 if settings.split_stands else 0.01)
    if output["score"] != "lowest":
        stands = forest.stands["stand"]
        top = sum(
            max(gain(one.series, settings, name) for one in every if one.stand == own) for own in stands
        )
        assert gains(frontier.plan(len(frontier)), [name]) == approx([top], rel=1e-9)


def test_limits_hold_in_the_outputs_own_unit_and_say_what_they_cost():
    forest, settings, rows = with_runoff(2, {"dead_wood": DEAD_WOOD, "runoff": {"kind": "flow", "unit": "t"}})
    every = list(whole_plans(courses(forest.stands, rows, settings, 4)))
    floor = round(np.quantile([series["dead_wood"][2:].min() for _, series in every], 0.7))
    ceiling = round(np.quantile([series["runoff"].max() for _, series in every], 0.5))
    limits = [{"on": "dead_wood", "at_least": floor, "years": [3, 4]}, {"on": "runoff", "at_most": ceiling}]
    plan = solve(forest, settings.changed(limits=limits), plans=2).plan(1)
    kept = [
        one for one in every if one[1]["dead_wood"][2:].min() >= floor and one[1]["runoff"].max() <= ceiling
    ]
    value, series = max(kept, key=lambda one: one[0])
    assert plan.value == approx(value)
    assert plan.limits()["achieved"][:6].tolist() == approx([*series["dead_wood"][2:], *series["runoff"]])
    assert [str(one.words) for one in plan.limit_results[:2]] == [
        f"at least {floor} m³ of dead wood in years 3 to 4",
        f"at most {ceiling} t of runoff a year in years 1 to 4",
    ]
    assert any(f"{floor} m³ of dead wood" in str(said) for said in plan.explanations())


def test_a_limit_out_of_reach_gets_the_nearest_figure():
    forest, settings, rows = random_prescribed(1)
    most = max(
        series["dead_wood"][-1] for _, series in whole_plans(courses(forest.stands, rows, settings, 4))
    )
    with pytest.raises(InputError, match=f"can be had is {np.floor(10 * most) / 10:g} m³ of dead wood"):
        solve(forest, settings.changed(limits=[{"on": "dead_wood", "at_least": 5000, "years": 4}]))


@pytest.mark.parametrize(
    ("changes", "objectives", "said"),
    [
        ({"outputs": {"deadwood": DEAD_WOOD}}, None, "not a column.*Did you mean 'dead_wood'"),
        ({"outputs": {"Supply": DEAD_WOOD}}, None, "an objective already"),
        ({"outputs": {"old_area": DEAD_WOOD}}, None, "a limit can be on already"),
        ({"outputs": {"period": DEAD_WOOD}}, None, "a column of a plan's tables"),
        ({"limits": [{"on": "deadwood", "at_least": 1}]}, None, "cannot be on.*Did you mean 'dead_wood'"),
        ({}, "value,deadwood", "not an objective.*Did you mean 'dead_wood'"),
        ({}, "value,regulation,dead_wood", "must be value with one or two"),
        ({}, "dead_wood,supply", "must be value with one or two"),
    ],
)
def test_a_name_that_cannot_be_used_is_refused(changes, objectives, said):
    forest, settings, _ = random_prescribed(0)
    with pytest.raises(InputError, match=said):
        solve(forest, settings.changed(**changes), objectives=objectives)


def test_a_request_without_outputs_is_saved_as_it_was_released():
    fields = {
        "objectives": ("value", "supply"),
        "plans": None,
        "periods": None,
        "method": "prices",
        "seed": 0,
    }
    assert Request("supply,value", outputs=["dead_wood"]).saved() == fields


def test_without_volumes_the_second_objective_is_an_output_or_the_stock():
    forest, settings, rows = random_prescribed(2)
    forest = Forest(forest.stands, prescriptions=as_prescriptions(rows.drop(columns="volume")))
    assert solve(forest, settings, plans=2).request.objectives == ("value", "dead_wood")
    assert solve(forest, settings.changed(outputs={}), plans=2).request.objectives == (
        "value",
        "ending-stock",
    )
