"""Whole stands in a forest so small that every path can be listed: an integer programme, solved by HiGHS."""

from collections.abc import Iterator
from itertools import islice

import highspy
import numpy as np

from solver.common.arrays import Floats
from solver.models.estate.core.graph import BY_CHANCE, StandGraph
from solver.models.estate.core.parts import Parts
from solver.models.estate.divided import highs
from solver.models.estate.divided.master import VALUE, Master
from solver.models.estate.spatial.choices import keep_openings
from solver.models.estate.spatial.covers import Cover

_MOST_STANDS = 10
_MOST_PATHS = 2000
# The rule that spreads clearcuts over single years slows HiGHS several times, so it gets only so many plans.
_MOST_SPREAD_PLANS = 1e6
# A limit on nodes and not on time, so that the same input gives the same answer.
_MOST_NODES = 2000


def _paths(graph: StandGraph, start: int, periods: int) -> Iterator[tuple[int, ...]]:
    """Every path from a state. Each waits with its codes so far, and the radix of its next digit."""
    waiting: list[tuple[int, tuple[int, ...], int]] = [(start, (0,), 2)]
    while waiting:
        state, codes, radix = waiting.pop()
        if len(codes) > periods:
            yield codes[:-1]
            continue
        count = int(graph.earlier[state]) + 1
        for arc in (arc for arc in range(state, state - count, -1) if graph.leads[arc] != BY_CHANCE):
            chosen = (*codes[:-1], (codes[-1] + radix * (state - arc)) | int(graph.opens[arc]))
            onward = ((*chosen, 0), 2) if graph.periods[arc] else (chosen, radix * count)
            waiting.append((int(graph.next[arc]), *onward))


def every_path(master: Master) -> Parts | None:
    """None if there are too many."""
    programme = master.programme
    estate = programme.estate
    if programme.size > _MOST_STANDS:
        return None
    every = (
        (stand, path)
        for stand in programme.order
        for path in _paths(estate.graph, int(estate.stands.start[stand]), programme.periods)
    )
    found = list(islice(every, _MOST_PATHS + 1))
    if len(found) > _MOST_PATHS:
        return None
    stands, paths = zip(*found, strict=True)
    if programme.rows.spread and np.prod(np.bincount(stands), dtype=float) > _MOST_SPREAD_PLANS:
        return None
    parts = Parts(np.array(stands), np.ones(len(found)), np.array(paths, np.int32))
    return programme.routed(parts, programme.route_prices)


def best_whole(
    master: Master, pool: Parts, goal: int, levels: Floats, covers: set[Cover]
) -> tuple[Parts | None, float]:
    """The best plan found of the paths in `pool`, and a bound on the goal: −∞ if no plan exists.

    `covers` are as for `keep_openings`.
    """
    programme = master.programme
    rows = master.programme.rows
    stands = master.programme.size
    values, sums = programme.each(pool)
    raised = rows.requirement == goal
    needed = (np.where(raised, 0, levels[rows.requirement]) - rows.offset) / master.row_size
    solver = highs.maximising(
        np.r_[np.ones(stands), needed],
        np.r_[np.ones(stands), np.full(len(rows), np.inf)],
        presolve="on",
        mip_rel_gap=1e-7,
        mip_abs_gap=1e-9,
        mip_feasibility_tolerance=1e-9,
        mip_max_nodes=_MOST_NODES,
    )
    count = len(values)
    columns = np.c_[np.eye(stands)[pool.stand], sums / master.row_size]
    highs.add_columns(
        solver, values / master.value_size * (goal == VALUE), np.zeros(count), np.ones(count), columns
    )
    solver.changeColsIntegrality(count, np.arange(count, dtype=np.int32), np.ones(count, np.uint8))
    if goal >= 0:
        highs.add_columns(
            solver,
            np.ones(1),
            np.full(1, -np.inf),
            np.full(1, np.inf),
            np.r_[np.zeros(stands), -1.0 * raised][None],
        )
    if programme.opening_rules and programme.opening_rules.has_rules:
        chosen = keep_openings(
            solver, programme.opening_rules, programme.places[pool.stand], pool.opens.T, covers
        )
    else:
        solver.run()
        is_found = solver.getInfo().primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
        chosen = np.array(solver.getSolution().col_value)[:count] > 0.5 if is_found else None
    if solver.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
        return None, -np.inf
    size = master.row_size[raised][0] if goal >= 0 else master.value_size
    return None if chosen is None else pool.rows(chosen), (solver.getInfo().mip_dual_bound + 1e-7) * size
