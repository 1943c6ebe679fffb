"""Whole stands in a forest so small that every path can be listed: an integer programme, solved by HiGHS."""

from collections.abc import Iterator
from itertools import islice

import highspy
import numpy as np

from solver.common.arrays import Floats
from solver.models.estate.core.estate import Tables
from solver.models.estate.core.parts import Parts
from solver.models.estate.divided import highs
from solver.models.estate.divided.master import VALUE, Master
from solver.models.estate.spatial.choices import keep_openings
from solver.models.estate.spatial.covers import Cover

_MOST_STANDS, _MOST_PATHS = 10, 2000
# A limit on nodes and not on time, so that the same input gives the same answer.
_MOST_NODES = 2000


def _paths(tables: Tables, start: int, started: int, periods: int) -> Iterator[tuple[tuple[int, int], ...]]:
    """Every way on from a start, as its crops' periods and tracks. Today's crop has the period −1."""
    zero = max(started, 0)
    for track in range(tables.tracks_from[start], tables.tracks_from[start + 1]):
        if tables.last[track] >= periods - zero:
            yield ((started, track),)
        for period in range(zero + tables.first[track], min(zero + tables.last[track] + 1, periods)):
            for following in tables.next_start[track][tables.next_start[track] >= 0]:
                yield from (((started, track), *rest) for rest in _paths(tables, following, period, periods))


def every_path(master: Master) -> Parts | None:
    """None if there are too many."""
    programme = master.programme
    tables, periods = programme.estate.tables, programme.periods
    if programme.size > _MOST_STANDS:
        return None
    every = (
        (stand, one)
        for stand in programme.order
        for one in _paths(tables, tables.stand_start[stand], -1, periods)
    )
    found = list(islice(every, _MOST_PATHS + 1))
    if len(found) > _MOST_PATHS:
        return None
    path = np.full((len(found), periods + 1), -1, np.int32)
    for row, (_, crops) in enumerate(found):
        for started, track in crops:
            path[row, started + 1] = track
    return Parts(np.array([stand for stand, _ in found]), np.ones(len(found)), path)


def best_whole(
    master: Master, pool: Parts, goal: int, levels: Floats, covers: set[Cover]
) -> tuple[Parts | None, float]:
    """The best plan found of the paths in `pool`, and a bound on the goal: −∞ if no plan exists.

    `covers` are as for `keep_openings`.
    """
    programme, rows, stands = master.programme, master.programme.rows, master.programme.size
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
    if programme.ground and programme.ground.has_rules:
        chosen = keep_openings(
            solver, programme.ground, programme.places[pool.stand], pool.path[:, 1:].T >= 0, covers
        )
    else:
        solver.run()
        is_found = solver.getInfo().primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
        chosen = np.array(solver.getSolution().col_value)[:count] > 0.5 if is_found else None
    if solver.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
        return None, -np.inf
    size = master.row_size[raised][0] if goal >= 0 else master.value_size
    return None if chosen is None else pool.rows(chosen), (solver.getInfo().mip_dual_bound + 1e-7) * size
