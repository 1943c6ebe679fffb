"""Questions about a frontier that need further solving. Answers are plain data, ready for JSON."""

import time
from dataclasses import replace
from typing import Any

import numpy as np

from solver.common.arrays import Floats
from solver.common.errors import InputError
from solver.common.progress import Progress
from solver.inputs.forest import Forest
from solver.inputs.settings import Settings
from solver.models.rotation.building import build_problem
from solver.models.rotation.problem import Problem
from solver.models.rotation.search.pareto import thinned, undominated
from solver.models.rotation.solving import (
    check_size,
    one_thread,
    other_method,
    problem_for,
    search_for,
    solve_request,
)
from solver.plans.frontier import Frontier
from solver.plans.plan import Plan
from solver.plans.request import Request

PRICE_CHANGE, INTEREST_CHANGE = 0.2, 1.0
PERIOD_COUNTS = (4, 7, 14, 28)
_MATCHING_ROUNDS = 14


def _part(progress: Progress, done: int, count: int) -> Progress:
    return lambda share: progress((done + share) / count)


def compare_methods(frontier: Frontier, progress: Progress) -> list[dict[str, Any]]:
    """The same forest by each method and in several period counts, with each one's time in seconds.

    Two objectives, so that all fit on one plot, and no green-up, which the paper's methods lack.
    """
    settings = frontier.settings.changed(green_up=None, rotation=frontier.rotation)
    objectives = frontier.request.objectives[:2]
    runs = {"Prices (the default)": Request(objectives)}
    runs["Weighting (the paper's)"] = Request(objectives, 20, method="weighting")
    runs["NSGA-II"] = Request(objectives, method="nsga2")
    runs |= {f"{count} periods": Request(objectives, 30, count) for count in PERIOD_COUNTS}
    answers = []
    for done, (name, request) in enumerate(runs.items()):
        try:
            answers.append(
                {"name": name, **_run(frontier.forest, settings, request, _part(progress, done, len(runs)))}
            )
        except InputError as error:
            answers.append({"name": name, "refused": error.faults[0].message})
    return answers


def _run(forest: Forest, settings: Settings, request: Request, progress: Progress) -> dict[str, Any]:
    check_size(int((~forest.reserved).sum()), request)
    began, axis = time.perf_counter(), request.axes[1]
    if request.method != "prices":
        # Without the bounds, which the price method would have to supply on this method's time.
        with one_thread():
            found = undominated(
                other_method(build_problem(forest, settings), request, progress), request.axes
            )
        display_scores = np.array(
            [plan.display_scores for plan in thinned(found, request.axes, request.count)]
        )
        return {
            "seconds": time.perf_counter() - began,
            "value": display_scores[:, 0].tolist(),
            "months": display_scores[:, axis].tolist(),
        }
    frontier = solve_request(forest, settings, request, progress=progress)
    answer = {
        "seconds": time.perf_counter() - began,
        "value": frontier.display_scores[:, 0].tolist(),
        "months": frontier.display_scores[:, axis].tolist(),
    }
    problem, evenest = frontier.problem, frontier.harvest_times[-1]
    if not problem.periods:
        return answer | {"bound": frontier.value_bounds.tolist()}
    volume = problem.regrowth_volume if axis == 1 else problem.harvest(evenest)[0]
    return answer | {
        "volumes": np.bincount(np.searchsorted(problem.midpoints, evenest), volume, problem.periods).tolist()
    }


def sensitivity(frontier: Frontier, plan: Plan, progress: Progress) -> list[dict[str, Any]]:
    """The plan's value under other prices and interest rates, and that of the best plan as even, made anew.

    The plan keeps its dates and its rotation. Planning anew may change the rotation too, unless it is set.
    """
    settings, forest = frontier.settings, frontier.forest

    def priced(factor: float) -> Forest:
        price = forest.stands["area"] * np.nan
        price[frontier.problem.stands.index] = frontier.problem.economics.price * factor
        return replace(forest, stands=forest.stands.assign(price=price))

    rate = settings.interest_percent
    cases = {
        f"Price {change:+.0%}".replace("-", "−"): (priced(1 + change), settings)
        for change in (-PRICE_CHANGE, PRICE_CHANGE)
    }
    for other in (max(rate - INTEREST_CHANGE, rate / 2, 0.01), min(rate + INTEREST_CHANGE, 100)):
        cases[f"Interest {other:g}%"] = (forest, settings.changed(interest_percent=other))
    answers = []
    for done, (name, (case_forest, case_settings)) in enumerate(cases.items()):
        same_rotation = build_problem(case_forest, case_settings.changed(rotation=frontier.rotation))
        kept = float(same_rotation.scores(plan.harvest_time)[0])
        best, rotation = kept, frontier.rotation
        for fixed in dict.fromkeys([frontier.rotation, settings.rotation]):
            try:
                problem = problem_for(case_forest, case_settings.changed(rotation=fixed), frontier.request)
                value = _best_as_even(problem, frontier.request.axes, plan.display_scores)
            except InputError:
                # The stands' rules may not fit another rotation. The plan's own is still open.
                continue
            best, rotation = (value, problem.rotation) if value > best else (best, rotation)
        answers.append({"name": name, "kept": kept, "anew": best, "rotation": rotation})
        progress((done + 1) / len(cases))
    return answers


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
