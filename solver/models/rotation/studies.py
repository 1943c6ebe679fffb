"""Questions about a frontier that need further solving: the paper's comparison, and other economics."""

import time
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from solver.common.arrays import Floats, numeric_column
from solver.common.errors import InputError
from solver.common.messages import Message
from solver.common.progress import Progress
from solver.common.threads import one_thread
from solver.growth.protocol import GrowthModel
from solver.inputs.curves import forest_growth
from solver.inputs.forest import Forest
from solver.inputs.settings import Settings
from solver.models.rotation.building import build_problem, economics_of
from solver.models.rotation.evenness import REGULATION, VALUE
from solver.models.rotation.frontier import RotationFrontier
from solver.models.rotation.plan import RotationPlan
from solver.models.rotation.problem import Problem
from solver.models.rotation.search.pareto import thinned, undominated
from solver.models.rotation.solving import (
    axes_of,
    check_size,
    find_plans,
    other_method,
    problem_for,
    search_for,
)
from solver.models.rotation.stock import stand_volumes
from solver.plans.request import Request
from solver.plans.totals import Grouping

PERIOD_COUNTS = (4, 7, 14, 28)
_MATCHING_ROUNDS = 14


def _part(progress: Progress, done: int, count: int) -> Progress:
    return lambda share: progress((done + share) / count)


def compare_methods(frontier: RotationFrontier, progress: Progress) -> list[dict[str, Any]]:
    """The same forest by each method and in several period counts, with each one's time in seconds.

    Two objectives, so that all fit on one plot, and no green-up, which the paper's methods lack. Each answer
    has a saved Message as its `name`, and as `refused` if that run was.
    """
    settings = frontier.settings.changed(green_up=None, rotation=frontier.rotation)
    objectives = frontier.request.objectives[:2]
    runs = {
        Message("rotation.run.prices"): Request(objectives),
        Message("rotation.run.weighting"): Request(objectives, 20, method="weighting"),
        Message("rotation.run.nsga2"): Request(objectives, method="nsga2"),
        **{
            Message("rotation.run.periods", periods=count): Request(objectives, 30, count)
            for count in PERIOD_COUNTS
        },
    }
    answers = []
    for done, (name, request) in enumerate(runs.items()):
        try:
            answer = _run(frontier.forest, settings, request, _part(progress, done, len(runs)))
        except InputError as error:
            answer = {"refused": error.faults[0].reason.saved()}
        answers.append({"name": name.saved(), **answer})
    return answers


def _run(forest: Forest, settings: Settings, request: Request, progress: Progress) -> dict[str, Any]:
    check_size(len(forest.planned), request)
    began, axes = time.perf_counter(), axes_of(request)
    with one_thread():
        problem = problem_for(forest, settings, request)
        if request.method == "prices":
            found, bounds = find_plans(problem, request, progress)
        else:
            # Without the bounds, which the price method would have to supply on this method's time.
            found = thinned(undominated(other_method(problem, request, progress), axes), axes, request.count)
            bounds = np.zeros(0)
    answer = {
        "seconds": time.perf_counter() - began,
        "value": [float(plan.display_scores[VALUE]) for plan in found],
        "months": [float(plan.display_scores[axes[1]]) for plan in found],
    }
    if not problem.periods:
        return answer | {"bound": bounds.tolist()}
    evenest = found[-1].time
    volume = problem.regrowth_volume if axes[1] == REGULATION else problem.harvest(evenest)[0]
    return answer | {
        "volumes": np.bincount(np.searchsorted(problem.midpoints, evenest), volume, problem.periods).tolist()
    }


def revalue(
    frontier: RotationFrontier, plan: RotationPlan, price_factor: float, interest_percent: float
) -> tuple[float, float]:
    """The plan's value under other economics, and that of the best plan as even, made anew.

    The plan keeps its dates and its rotation. Planning anew may change the rotation too, unless it is set.
    """
    price = np.full(len(frontier.forest.stands), np.nan)
    price[~frontier.forest.reserved.to_numpy()] = frontier.figures.price * price_factor
    forest = replace(frontier.forest, stands=frontier.forest.stands.assign(price=price))
    # The stands' stored prices already hold the settings' change.
    settings = frontier.settings.changed(interest_percent=interest_percent, price_level_percent=0)
    same_rotation = build_problem(forest, settings.changed(rotation=frontier.rotation))
    kept = best = float(same_rotation.scores(plan.harvest_time)[VALUE])
    for fixed in dict.fromkeys([frontier.rotation, settings.rotation]):
        # The stands' rules may not fit another rotation. The plan's own is still open.
        with suppress(InputError):
            problem = problem_for(forest, settings.changed(rotation=fixed), frontier.request)
            best = max(
                best, _best_as_even(problem, axes_of(frontier.request), plan.harvests.display_scores[0])
            )
    return kept, best


def value_under(plan: RotationPlan, price_factor: float, interest_percent: float) -> float:
    """J_LTV (Eq. 6) of the plan's own dates, rotation and volumes, under other economics."""
    settings = plan.settings
    figures = plan.stand_figures
    area = numeric_column(plan.windows.stands, "area")
    economics = economics_of(settings, plan.windows.stands, figures.price * price_factor)
    economics = replace(economics, interest=interest_percent / 100)
    land_value = economics.land_value(figures.regrowth_volume / area, np.array(plan.windows.rotation))
    volume = plan.harvests.volume[0] / area
    return float(area @ economics.land_and_timber_value(volume, land_value, plan.harvests.time[0]))


def stock_by_group(plan: RotationPlan, groups: Grouping, model: GrowthModel | None) -> Floats:
    """As `Plan.stock`, shape (groups, years + 1)."""
    stands = plan.windows.stands
    growth = forest_growth(plan.forest, stands, plan.settings, model)
    group = groups.of_stand[~plan.forest.reserved.to_numpy()]
    area = numeric_column(stands, "area")
    volumes = stand_volumes(plan.windows, growth, numeric_column(stands, "age"), plan.harvests.time[0])
    return np.array([np.bincount(group, area * volume, len(groups)) for volume in volumes], float).T


def _best_as_even(problem: Problem, axes: tuple[int, ...], target: Floats) -> float:
    """Steer the weight on each flow until the plan is just as even as `target`."""
    flows, best = list(axes[1:]), -np.inf
    with one_thread():
        search = search_for(problem)
        log_weights, step, was_over = np.zeros(len(flows)), np.full(len(flows), 3.0), None
        for _ in range(_MATCHING_ROUNDS):
            mix = np.zeros(3)
            mix[0], mix[flows] = 1, np.exp(log_weights)
            over = search.solve(mix[None] / mix.sum())[0].plan.display_scores[flows] > target[flows]
            step = (
                step
                if was_over is None
                else np.where((over != was_over) | (len(flows) == 1 and step < 3), step / 2, step)
            )
            log_weights, was_over = np.clip(log_weights + np.where(over, step, -step), -15, 15), over
    for solved in search.solved:
        if (solved.plan.display_scores[flows] <= target[flows] * (1 + 1e-6)).all():
            best = max(best, float(solved.plan.scores[0]))
    return best
