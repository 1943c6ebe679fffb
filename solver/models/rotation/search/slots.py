"""The plan that fells each stand in the middle of its slot."""

import heapq
from itertools import permutations

import numpy as np

from solver.common.arrays import Floats, Ints
from solver.common.compiling import compiled
from solver.models.rotation.evenness import from_order, slot_midpoints
from solver.models.rotation.search.tables import Tables

_STANDS_WORTH_COMPILING = 20_000


def on_slots(tables: Tables, plan: Floats, priority: Floats | None = None) -> Floats:
    """Fell each stand at its slot's midpoint, which is the regulation floor if its limits allow that.

    Each slot goes to the stand that comes first by `priority` (by default its time in `plan`) among those
    old enough for it, unless another would then miss its latest time.
    """
    problem, regrowth = tables.problem, tables.choices.regrowth
    length = regrowth / max(regrowth.sum() / problem.rotation, 1e-30)
    release, due = tables.earliest - length / 2, tables.latest - length / 2
    with_deadline = np.flatnonzero(tables.latest < problem.end)
    with_deadline = with_deadline[np.argsort(-due[with_deadline], kind="stable")][::-1].copy()
    rank, waiting = np.array(plan if priority is None else priority), np.argsort(release, kind="stable")
    deal = _deal_slots if problem.size > _STANDS_WORTH_COMPILING else _deal_slots.py_func
    slot = deal(float(problem.start), length, release, due, rank, waiting, with_deadline)
    return np.clip(slot, tables.earliest, tables.latest)


@compiled
def _deal_slots(
    now: float, length: Floats, release: Floats, due: Floats, rank: Floats, waiting: Ints, with_deadline: Ints
) -> Floats:
    """`waiting` and `with_deadline` list the stands that are soonest released, or soonest due, first."""
    slot, is_dealt = np.empty(len(length)), np.zeros(len(length), np.bool_)
    ready, released, urgent = [(rank[waiting[0]], waiting[0])], 1, 0
    while released < len(waiting) or ready:
        while released < len(waiting) and (not ready or release[waiting[released]] <= now + 1e-12):
            heapq.heappush(ready, (rank[waiting[released]], waiting[released]))
            released += 1
        while urgent < len(with_deadline) and is_dealt[with_deadline[urgent]]:
            urgent += 1
        stand = ready[0][1]
        if is_dealt[stand]:
            heapq.heappop(ready)
            continue
        if urgent < len(with_deadline):
            other = with_deadline[urgent]
            stand = other if release[other] <= now and due[other] < now + length[stand] else stand
        slot[stand], is_dealt[stand], now = now + length[stand] / 2, True, now + length[stand]
    return slot


def in_every_order(tables: Tables) -> Floats:
    """The most regulated plan for each order of a few stands."""
    problem, orders = tables.problem, np.array(list(permutations(range(tables.problem.size))))
    slots = slot_midpoints(tables.choices.regrowth[orders], problem.start, problem.rotation)
    return np.clip(from_order(slots, orders), tables.earliest, tables.latest)
