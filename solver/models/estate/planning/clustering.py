"""A frontier with the count of felling sites as an objective. Sites are priced, and the price is varied."""

from collections.abc import Sequence

import numpy as np

from solver.common.arrays import Floats
from solver.common.progress import Progress
from solver.models.estate.planning import spread
from solver.models.estate.planning.planner import CandidatePlan, Planner
from solver.models.estate.rows.requirements import SITES
from solver.plans.pareto import extent, farthest

# The first price of a site, in a typical stand's value, and its rise from each plan to the next.
_FIRST_PRICE = 1e-3
_RISE = 3.0
_MOST_RISES = 9
# A frontier ends once it has halved the sites and lost this share of the value.
_MOST_LOST = 0.2


def trace(
    planner: Planner, best: CandidatePlan, goals: Sequence[int], count: int, progress: Progress
) -> list[CandidatePlan]:
    """As `spread.trace`. With a third objective, a few plans along it are each clustered in turn."""
    others = [goal for goal in goals if goal != SITES]
    plans = []
    starts = [best]
    if others:
        starts = spread.trace(
            planner, best, others, max(round(np.sqrt(count / 2)), 2), lambda share: progress(0.1 * share)
        )
    for done, start in enumerate(starts):
        levels = planner.master.programme.rows.levels
        levels[others] = start.lowest[others] if done else -np.inf

        def own_progress(share: float, done: int = done) -> None:
            progress(0.1 + 0.9 * (done + share) / len(starts))

        plans += clustered(planner, start, levels, -(-count // len(starts)), own_progress)
    # Felling nothing has the fewest sites of all, and is no plan of supply.
    plans = spread.undominated([best, *(plan for plan in plans if plan.lowest[SITES])], goals)
    if len(plans) <= count:
        return plans
    points = spread.scores_in(plans, goals)
    ends = list(dict.fromkeys(points.argmax(axis=0).tolist()))[:count]
    points = points / extent(points)
    return [
        plans[place] for place in sorted({*ends, *farthest(points, points[ends], count - len(ends), 0.0)})
    ]


def clustered(
    planner: Planner, start: CandidatePlan, levels: Floats, count: int, progress: Progress
) -> list[CandidatePlan]:
    """`start`, and about `count` plans that aim at its `levels` with ever fewer sites."""
    master = planner.master
    plans = [start]
    price = _FIRST_PRICE * master.value_size / master.programme.size
    for rise in range(_MOST_RISES):
        plans += planner.clustered(levels, price * _RISE**rise, plans[-1])
        is_halved = plans[-1].lowest[SITES] >= start.lowest[SITES] / 2
        if not plans[-1].lowest[SITES] or (
            is_halved and start.value - plans[-1].value > _MOST_LOST * master.value_size
        ):
            break
        progress(0.3 * rise / _MOST_RISES)

    # The price at which two plans are as good as each other is the one to find a plan between them.
    tried: set[tuple[CandidatePlan, CandidatePlan]] = set()
    for attempt in range(3 * count):
        curve = spread.undominated(plans, [SITES])
        scores = spread.scores_in(curve, [SITES])
        widths = np.linalg.norm(np.diff(scores / extent(scores), axis=0), axis=1)
        holes = [(curve[k], curve[k + 1]) for k in np.argsort(-widths, kind="stable")]
        holes = [
            hole for hole in holes if hole not in tried and hole[1].lowest[SITES] - hole[0].lowest[SITES] > 1
        ]
        if not holes or len(curve) >= count:
            break
        tried.add(holes[0])
        scattered, compact = holes[0]
        price = (scattered.value - compact.value) / (compact.lowest[SITES] - scattered.lowest[SITES])
        plans += planner.clustered(
            levels, price, holes[0][attempt % 2], (scattered.lowest[SITES], compact.lowest[SITES])
        )
        progress(0.3 + 0.7 * min(len(curve) / count, 1))
    return plans
