"""The three methods side by side, on one problem and one objective code.

They take turns, so that a change in the machine's speed falls on all. Building the problem is left out for
all. The price method's time includes its tables and its bounds.
"""

import statistics
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from pymoo.indicators.hv import HV

from benchmarks.forests import made_forest
from benchmarks.timing import timed, with_spread
from solver import Settings
from solver.common.threads import one_thread
from solver.models.rotation.building import build_problem
from solver.models.rotation.problem import Problem
from solver.models.rotation.search.nsga2 import nsga2
from solver.models.rotation.search.pareto import Found, displayed, thinned, undominated
from solver.models.rotation.search.weighting import weighting
from solver.models.rotation.solving import find_plans
from solver.plans.request import Request

AXES = (0, 1)
# Stands, the numbers of plans, and rounds. NSGA-II's work does not depend on the plans.
CASES = ((51, (10, 60), 5), (500, (60,), 3))
NSGA = "NSGA-II, 100 × 2,000"


def _quiet(_: float) -> None:
    pass


def _methods(problem: Problem, plans: int) -> dict[str, Callable[[], list[Found]]]:
    return {
        "Prices": lambda: find_plans(problem, Request(plans=plans), _quiet)[0],
        "Weighting, warm start only": partial(weighting, problem, AXES, plans, 0, _quiet, random_starts=0),
        "Weighting, 10 starts (1 warm)": partial(weighting, problem, AXES, plans, 0, _quiet, random_starts=9),
    }


def _hypervolumes(found: dict[str, list[Found]], plans: int, raw: bool) -> dict[str, float]:
    """On axes that the plans of all the methods just fill, from a reference point 10% beyond them."""
    kept = {name: thinned(undominated(own, AXES), AXES, plans) for name, own in found.items()}
    places = {
        name: np.array([plan.scores * [1, -1, -1] if raw else plan.display_scores for plan in own])
        for name, own in kept.items()
    }
    frame = np.concatenate(list(places.values()))
    return {
        name: float(HV(ref_point=np.array([1.1, 1.1]))(displayed(own, AXES, frame)))
        for name, own in places.items()
    }


def _turn(method: Callable[[], list[Found]]) -> tuple[float, list[Found]]:
    """A quick method runs for half a second, and gives its median."""
    runs = [timed(method)]
    while sum(seconds for seconds, _ in runs) < 0.5:
        runs.append(timed(method))
    return statistics.median(seconds for seconds, _ in runs), runs[-1][1]


def _case(stands: int, counts: tuple[int, ...], rounds: int) -> Iterator[str]:
    problem = build_problem(made_forest(stands), Settings())
    # So that no time includes Numba's compilation.
    _methods(problem, 60)["Prices"]()
    turns: dict[int, list[dict[str, tuple[float, list[Found]]]]] = {plans: [] for plans in counts}
    for _ in range(rounds):
        rival = _turn(partial(nsga2, problem, AXES, 0, _quiet))
        for plans, own in turns.items():
            own.append(
                {name: _turn(method) for name, method in _methods(problem, plans).items()} | {NSGA: rival}
            )
    for plans, own in turns.items():
        found = {name: result for name, (_, result) in own[-1].items()}
        shown, raw = (_hypervolumes(found, plans, raw) for raw in (False, True))
        for name in found:
            seconds = statistics.median(turn[name][0] for turn in own)
            ratios = with_spread([turn[name][0] / turn["Prices"][0] for turn in own], ",.0f")
            ratios = "1" if name == "Prices" else ratios
            volumes = f"{shown[name]:.4f} | {raw[name]:.4f}"
            yield f"| {stands} | {plans} | {name} | {seconds:.3f} | {ratios} | {volumes} |"


def run() -> Iterator[str]:
    yield (
        "| Stands | Plans | Method | Seconds | Times the price method's | Hypervolume as shown | Hypervolume"
        " of raw scores |"
    )
    yield "|---|---|---|---|---|---|---|"
    with one_thread():
        for case in CASES:
            yield from _case(*case)
