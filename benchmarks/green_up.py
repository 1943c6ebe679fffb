"""Green-up: value against an integer programme, evenness against the floor, and the time."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import lil_array

from benchmarks.forests import made_forest
from benchmarks.timing import timed
from solver import Settings, solve
from solver.models.rotation.evenness import flow_floor
from solver.models.rotation.problem import Problem
from solver.models.rotation.solving import problem_for

# Stands, seed, all one year old, and the delay in years.
CASES = (
    (30, 1, False, 2.0),
    (40, 2, False, 1.0),
    (45, 3, True, 2.0),
    (51, 2022, False, 2.0),
    (60, 4, False, 2.0),
    (60, 5, False, 2.5),
)


def integer_programme(problem: Problem, steps_a_delay: int = 4, seconds: float = 120) -> tuple[float, float]:
    """HiGHS's best value on a time grid, and its bound. A binary says that a stand is felled at a time.

    The grid divides the delay, and has each stand's own limits added, so that it loses little. Each row
    covers a whole window and a whole triangle of neighbours, which is far tighter than a row for each two
    clashing times.
    """
    assert problem.green_up
    delay, rotation = problem.green_up.delay, problem.rotation
    grid = np.arange(problem.start, problem.end, delay / steps_a_delay)
    times = np.clip(np.r_[grid, problem.end][:, None], problem.earliest, problem.latest)
    values = problem.harvest(times)[1]
    step, stand = np.nonzero(np.r_[np.ones((1, problem.size), bool), np.diff(times, axis=0) > 0])
    time, pairs = times[step, stand], {frozenset(pair) for pair in problem.green_up.pairs.tolist()}
    triangles = {
        pair | {k}
        for pair in pairs
        for k in range(problem.size)
        if all(frozenset((j, k)) in pairs for j in pair)
    }
    cliques = [*triangles, *(pair for pair in pairs if not any(pair < triangle for triangle in triangles))]
    rows = set()
    for clique in cliques:
        own = np.flatnonzero(np.isin(stand, list(clique)))
        rows |= {tuple(own[(time[own] - opens + 1e-9) % rotation < delay]) for opens in time[own]}
    matrix = lil_array((problem.size + len(rows), len(time)))
    matrix[stand, np.arange(len(time))] = 1
    for row, columns in enumerate(sorted(rows), problem.size):
        matrix[row, list(columns)] = 1
    once = LinearConstraint(matrix.tocsr(), np.arange(matrix.shape[0]) < problem.size, 1)
    options = {"time_limit": seconds, "mip_rel_gap": 1e-5}
    result = milp(-values[step, stand], integrality=1, bounds=Bounds(0, 1), constraints=once, options=options)
    return -result.fun, -result.mip_dual_bound


def run() -> Iterator[str]:
    yield (
        "| Stands | Delay (years) | Best value over HiGHS's | Over HiGHS's bound on its grid | Most even D"
        " over the floor |"
    )
    yield "|---|---|---|---|---|"
    for stands, seed, young, delay in CASES:
        frontier = solve(made_forest(stands, seed, young, mapped=True), Settings(green_up=delay))
        problem, value = (
            problem_for(frontier.forest, frontier.settings, frontier.request),
            frontier.plan(1).value,
        )
        best, bound = integer_programme(problem)
        evenness = -frontier.scores["regulation"][-1] / flow_floor(problem.regrowth_volume, problem.rotation)
        yield (
            f"| {stands}{', young' * young} | {delay:g} | {value / best:.2%} | {value / bound:.2%} |"
            f" {evenness:.3f} |"
        )
    forest = made_forest(2000, mapped=True)
    free, ruled = (timed(partial(solve, forest, Settings(green_up=delay)), 3)[0] for delay in (None, 2.0))
    yield ""
    yield (
        f"2,000 stands, 60 plans: {free:.2f} s without green-up and {ruled:.2f} s with 2 years of it,"
        f" {ruled / free:.1f} times as long."
    )
