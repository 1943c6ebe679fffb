"""Random models that combine every feature, against the independent programme."""

import os
import random

import numpy as np
import pytest

from solver import InputError, Settings, replay, solve
from solver.exports import schedule_section
from solver.readers import ModelFiles, read_model
from solver.workflows import load_model_frontier, model_frontier_bytes
from tests.independent_woodstock import OUTPUTS, Programme, made, simulated

FIRST = int(os.environ.get("HARVEST_FRONTIER_SEED", 0))
SEEDS = range(FIRST, FIRST + 3 * int(os.environ.get("HARVEST_FRONTIER_ESTATES", 10)))


def near(figure):
    return pytest.approx(figure, rel=2e-6, abs=2e-4)


def read(files, settings=None):
    return read_model(ModelFiles(files), settings or Settings()).sound_model()


def check_clash(model, programme, error):
    """Those that are named cannot hold together, and can without any one."""
    lines = model.files()["made.opt"].decode().splitlines()
    first = lines.index("*CONSTRAINTS") + 2
    named = [model.constraints[fault.line - first] for fault in error.faults if fault.line]
    assert named and programme.optimum(named) is None
    assert all(programme.optimum([one for one in named if one is not left]) is not None for left in named)


def check_optimum(programme, plan, scored):
    """It is no better than floors just under its scores allow, and no plan is as good and better in one."""
    ways = {name: 1 if own["more_is_better"] else -1 for name, own in scored.items()}

    def gain(raised=None):
        margins = {
            name: (abs(score) + 100) * (1e-3 if name == raised else -1e-8)
            for name, score in plan.scores.items()
        }
        best = programme.optimum(
            floors=[
                (name, scored[name]["score"], way, plan.scores[name] + way * margins[name])
                for name, way in ways.items()
            ]
        )
        return -np.inf if best is None else plan.outline.sign * (best - plan.objective)

    size = abs(plan.objective) + 100
    assert -1e-6 * size <= (most := gain()) <= 1e-3 * size
    assert all(gain(name) < most - 1e-11 * size for name in scored)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_random_model_agrees_with_the_independent_programme(seed):
    model = made(seed)
    programme = Programme(model)
    draw = random.Random(seed)
    scored = {
        name: {
            "kind": "flow",
            "score": draw.choice(["lowest", "mean", "total", "last"]),
            "more_is_better": draw.random() < 0.8,
        }
        for name in draw.sample(OUTPUTS, draw.choice([0, 1, 1, 2]))
    }
    settings = Settings(outputs=scored)
    if programme.optimum() is None:
        with pytest.raises(InputError) as refusal:
            solve(read(model.files()), settings, objectives=list(scored))
        check_clash(model, programme, refusal.value)
        return
    frontier = solve(read(model.files()), settings, objectives=list(scored), plans=4)
    frontier = load_model_frontier(model_frontier_bytes(frontier))
    assert frontier.plan(1).objective == near(programme.optimum())
    for plan in frontier:
        check_optimum(programme, plan, scored)
        assert plan.bound == near(plan.objective)
        outputs = simulated(model, plan.operations())
        for row in plan.outputs().query("output != 'sown'").itertuples():
            assert row.amount == near(outputs.get((row.output, row.period), 0))
        is_goal = np.array([bool(one["weight"]) for one in model.constraints])
        assert not plan.is_missed[~is_goal[plan.outline.row_constraint]].any()
        if len(plan.operations()):
            again = replay(read(model.files() | {"made.seq": schedule_section(plan)})).plan(1)
            assert again.amounts == near(plan.amounts)
            assert again.objective == pytest.approx(plan.objective, rel=1e-6, abs=1e-2)
    for place, one in enumerate(model.constraints):
        if not one["weight"]:
            freer = programme.optimum([other for other in model.constraints if other is not one])
            gain = abs(freer - programme.optimum())
            assert frontier.plan(1).costs[place] == pytest.approx(gain, rel=1e-5, abs=1e-2)
