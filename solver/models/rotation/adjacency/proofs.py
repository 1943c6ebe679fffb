"""Proofs that no plan can keep the green-up delay, and an exact last try for small forests."""

from collections.abc import Iterable
from functools import partial

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import coo_array

from solver.common.arrays import Floats, Ints
from solver.common.threads import in_own_thread
from solver.models.rotation.adjacency.graph import Graph, spacing
from solver.models.rotation.green_up import TOLERANCE
from solver.models.rotation.search.tables import Tables

# Node limits and not time limits, so that the same input gives the same answer.
_MOST_NODES, _MOST_CLIQUE_STEPS = 1500, 300_000
# A status of scipy.optimize.milp.
_INFEASIBLE = 2


def crowded_clique(tables: Tables, graph: Graph) -> list[int]:
    """Stands that all touch one another, and are too many to fit one delay apart into a rotation."""
    most_that_fit = int((graph.rotation + 4 * TOLERANCE) / max(spacing(tables.problem), 1e-9))
    too_many, steps = max(most_that_fit + 1, 2), 0
    # Each entry is a clique, and the later stands that touch all of it.
    pending = [
        ([stand], {other for other in others if other > stand})
        for stand, others in enumerate(graph.neighbours)
    ]
    while pending and steps < _MOST_CLIQUE_STEPS:
        (clique, common), steps = pending.pop(), steps + 1
        if len(clique) == too_many:
            return clique
        if len(clique) + len(common) >= too_many:
            pending += [
                ([*clique, stand], {k for k in common if k > stand and k in graph.neighbours[stand]})
                for stand in sorted(common)
            ]
    return []


def surroundings(graph: Graph, seeds: Iterable[int], most: int) -> Ints:
    """The seeds, their neighbours, and so on outward, up to `most` stands."""
    found = list(dict.fromkeys(seeds))
    # Breadth first: the loop also visits the stands that it appends.
    for stand in found:
        if len(found) >= most:
            break
        found += [other for other in graph.neighbours[stand] if other not in found]
    return np.array(sorted(found[:most]))


def solve_exactly(tables: Tables, graph: Graph, stands: Ints) -> tuple[bool, Floats | None]:
    """Whether these stands alone are proved to have no plan, and their times if one is found.

    With a binary o for which of two neighbours comes first, the rule is g ≤ y_i − y_j + R·o ≤ R − g.
    """
    problem = tables.problem
    position = np.full(graph.size, -1)
    position[stands] = np.arange(len(stands))
    one, other = position[graph.one], position[graph.other]
    one, other = one[(one >= 0) & (other >= 0)], other[(one >= 0) & (other >= 0)]
    low, high = tables.earliest[stands], tables.latest[stands]
    cycle, gap = problem.rotation, graph.delay - TOLERANCE
    if problem.periods:
        low, high = (index[tables.order][stands].astype(float) for index in problem.open_periods)
        cycle, gap = problem.periods, round(spacing(problem) * problem.periods / problem.rotation)
    rows, ones = np.arange(len(one)), np.ones(len(one))
    # SciPy 1.14 hands HiGHS only 32-bit indices.
    places = np.array([np.tile(rows, 3), np.r_[one, other, len(stands) + rows]], np.int32)
    matrix = coo_array((np.r_[ones, -ones, cycle * ones], tuple(places)))
    programme = partial(
        milp,
        np.zeros(matrix.shape[1]),
        integrality=np.r_[np.full(len(stands), bool(problem.periods)), ones],
        bounds=Bounds(np.r_[low, np.zeros_like(ones)], np.r_[high, ones]),
        constraints=LinearConstraint(matrix, gap, cycle - gap),
        options={"node_limit": _MOST_NODES},
    )
    # SciPy has no option for the number of threads.
    result = in_own_thread(programme)
    if result.x is None:
        return result.status == _INFEASIBLE, None
    times = result.x[: len(stands)]
    return False, problem.midpoints[np.rint(times).astype(int)] if problem.periods else times
