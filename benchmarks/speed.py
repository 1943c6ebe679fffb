"""The three methods side by side, from a forest to its plans, on one objective code and several seeds.

Ours is the whole of `solve`, with its bounds and records. A rival's is building the problem and searching.
"""

import statistics
import time
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from pymoo.indicators.hv import HV

from benchmarks.forests import made_forest
from benchmarks.timing import timed, with_spread
from solver import Forest, Settings, solve
from solver.common.arrays import Floats
from solver.common.threads import one_thread
from solver.models.rotation.building import build_problem
from solver.models.rotation.search.nsga2 import nsga2
from solver.models.rotation.search.pareto import Found, displayed, scored, thinned, undominated
from solver.models.rotation.search.weighting import weighting

AXES = (0, 1)
# Stands, the numbers of plans, and seeds. NSGA-II's work does not depend on the plans.
CASES = ((51, (10, 60), 5), (500, (60,), 3))
OURS, NSGA = "Prices", "NSGA-II"
# NSGA-II is looked at once in so many generations. It has stopped improving where the next so many looks add
# less than this share to its hypervolume. Its time is taken there, without the looking.
_LOOK_EVERY, _LOOKS_AHEAD, _LEAST_GAIN, _MOST_GENERATIONS = 20, 5, 1e-3, 4000

Turn = tuple[float, list[Found]]


def _quiet(_: float) -> None:
    pass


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


def _turn(method: Callable[[], list[Found]]) -> Turn:
    """A quick method runs for half a second, and gives its median."""
    runs = [timed(method)]
    while sum(seconds for seconds, _ in runs) < 0.5:
        runs.append(timed(method))
    return statistics.median(seconds for seconds, _ in runs), runs[-1][1]


def _ours(forest: Forest, plans: int) -> Turn:
    def frontier() -> list[Found]:
        solve(forest, Settings(), plans=plans)
        return []

    times = np.array(solve(forest, Settings(), plans=plans).first_clearcuts)
    return _turn(frontier)[0], scored(build_problem(forest, Settings()), times)


def _weighting(forest: Forest, plans: int, starts: int) -> list[Found]:
    return weighting(build_problem(forest, Settings()), AXES, plans, 0, _quiet, random_starts=starts - 1)


def _nsga2(forest: Forest, best: list[Found]) -> tuple[Turn, int]:
    """With the generation at which it stopped improving, as judged on the axes that the `best` plans fill."""
    frame = np.array([plan.display_scores for plan in best])
    volume = HV(ref_point=np.array([1.1, 1.1]))
    looks: list[tuple[float, list[Found], float]] = []
    generation, began = 0, time.perf_counter()
    problem = build_problem(forest, Settings())

    def has_settled(times: Floats) -> bool:
        nonlocal generation, began
        generation += 1
        if generation % _LOOK_EVERY:
            return False
        now, plans = time.perf_counter(), scored(problem, times)
        places = displayed(np.array([plan.display_scores for plan in plans]), AXES, frame)
        looks.append((now - began, plans, float(volume(places))))
        began += time.perf_counter() - now
        return len(looks) > _LOOKS_AHEAD and looks[-1][2] < looks[-1 - _LOOKS_AHEAD][2] * (1 + _LEAST_GAIN)

    nsga2(problem, AXES, 0, _quiet, generations=_MOST_GENERATIONS, has_settled=has_settled)
    seconds, plans, _ = looks[-1 - _LOOKS_AHEAD]
    return (seconds, plans), (len(looks) - _LOOKS_AHEAD) * _LOOK_EVERY


def _case(stands: int, counts: tuple[int, ...], seeds: int) -> Iterator[str]:
    turns: dict[int, list[dict[str, Turn]]] = {plans: [] for plans in counts}
    generations = []
    for seed in range(1, seeds + 1):
        forest = made_forest(stands, seed)
        rival, generation = _nsga2(forest, _ours(forest, max(counts))[1])
        generations.append(generation)
        for plans, own in turns.items():
            own.append(
                {
                    OURS: _ours(forest, plans),
                    "Weighting, warm start only": _turn(partial(_weighting, forest, plans, 1)),
                    "Weighting, 10 starts (1 warm)": _turn(partial(_weighting, forest, plans, 10)),
                    NSGA: rival,
                }
            )
    for plans, own in turns.items():
        found = [{name: result for name, (_, result) in turn.items()} for turn in own]
        volumes = [[_hypervolumes(one, plans, raw) for one in found] for raw in (False, True)]
        for name in own[0]:
            seconds = statistics.median(turn[name][0] for turn in own)
            cells = [
                with_spread([turn[name][0] / turn[OURS][0] for turn in own], ",.1f"),
                *(with_spread([one[name] / one[OURS] for one in each], ".3f") for each in volumes),
            ]
            label = (
                f"{name}, {min(generations):,} to {max(generations):,} generations" if name == NSGA else name
            )
            ratios = " | ".join(["1"] * 3 if name == OURS else cells)
            yield f"| {stands} | {plans} | {label} | {seconds:.3f} | {ratios} |"


def run() -> Iterator[str]:
    yield "| Stands | Plans | Method | Seconds | Over ours | Hypervolume over ours | In raw scores |"
    yield "|---|---|---|---|---|---|---|"
    with one_thread():
        for case in CASES:
            yield from _case(*case)
