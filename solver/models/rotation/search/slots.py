"""The plan that fells each stand in the middle of its slot."""

import heapq
from itertools import permutations

import numpy as np

from solver.common.arrays import Floats
from solver.models.rotation.evenness import from_order, slot_midpoints
from solver.models.rotation.search.tables import Tables


def on_slots(tables: Tables, plan: Floats, priority: Floats | None = None) -> Floats:
    """Fell each stand at its slot's midpoint, which is the regulation floor if its limits allow that.

    Each slot goes to the stand that comes first by `priority` (by default its time in `plan`) among those
    old enough for it, unless another would then miss its latest time.
    """
    problem, regrowth = tables.problem, tables.choices.regrowth
    length = regrowth / max(regrowth.sum() / problem.rotation, 1e-30)
    release, due = (tables.earliest - length / 2).tolist(), (tables.latest - length / 2).tolist()
    rank, lengths = (plan if priority is None else priority).tolist(), length.tolist()
    # Both lists are stacks, with the stand that is soonest released, or soonest due, at the end.
    waiting = np.argsort(release, kind="stable")[::-1].tolist()
    with_deadline = sorted(np.flatnonzero(tables.latest < problem.end).tolist(), key=lambda j: -due[j])
    ready: list[tuple[float, int]] = []
    slot, now = np.full(problem.size, np.nan), problem.start
    while waiting or ready:
        while waiting and (not ready or release[waiting[-1]] <= now + 1e-12):
            stand = waiting.pop()
            heapq.heappush(ready, (rank[stand], stand))
        while with_deadline and not np.isnan(slot[with_deadline[-1]]):
            with_deadline.pop()
        stand = ready[0][1]
        if not np.isnan(slot[stand]):
            heapq.heappop(ready)
            continue
        if (
            with_deadline
            and release[with_deadline[-1]] <= now
            and due[with_deadline[-1]] < now + lengths[stand]
        ):
            stand = with_deadline[-1]
        slot[stand], now = now + lengths[stand] / 2, now + lengths[stand]
    return np.clip(slot, tables.earliest, tables.latest)


def in_every_order(tables: Tables) -> Floats:
    """The most regulated plan for each order of a few stands."""
    problem, orders = tables.problem, np.array(list(permutations(range(tables.problem.size))))
    slots = slot_midpoints(tables.choices.regrowth[orders], problem.start, problem.rotation)
    return np.clip(from_order(slots, orders), tables.earliest, tables.latest)
