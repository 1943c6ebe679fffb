"""The three methods side by side, on one problem and one objective code.

Building the problem is left out for all. The price method's time includes its tables and its bounds.
"""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from pymoo.indicators.hv import HV

from benchmarks.forests import made_forest
from benchmarks.timing import timed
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


def _quiet(_: float) -> None:
    pass


def _methods(problem: Problem, plans: int) -> dict[str, Callable[[], list[Found]]]:
    return {
        "Prices": lambda: find_plans(problem, Request(plans=plans), _quiet)[0],
        "Weighting, warm start only": partial(weighting, problem, AXES, plans, 0, _quiet, random_starts=0),
        "Weighting, 10 starts (1 warm)": partial(weighting, problem, AXES, plans, 0, _quiet, random_starts=9),
        "NSGA-II, 100 × 2,000": partial(nsga2, problem, AXES, 0, _quiet),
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


def run() -> Iterator[str]:
    yield (
        "| Stands | Plans | Method | Seconds | Times the price method's | Hypervolume as shown | Hypervolume"
        " of raw scores |"
    )
    yield "|---|---|---|---|---|---|---|"
    with one_thread():
        for stands, plans in ((51, 10), (51, 60), (500, 60)):
            methods = _methods(build_problem(made_forest(stands), Settings()), plans)
            runs = {
                name: timed(method, 2 if "NSGA" in name or "10 starts" in name else 7)
                for name, method in methods.items()
            }
            volumes = [
                _hypervolumes({name: found for name, (_, found) in runs.items()}, plans, raw)
                for raw in (False, True)
            ]
            for name, (seconds, _) in runs.items():
                yield (
                    f"| {stands} | {plans} | {name} | {seconds:.3f} | {seconds / runs['Prices'][0]:.1f} |"
                    f" {volumes[0][name]:.4f} | {volumes[1][name]:.4f} |"
                )
