"""What each requirement on a network costs, and which of them clash."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from solver.common.arrays import Floats
from solver.models.estate.divided.network_programme import NetworkProgramme
from solver.models.estate.planning.network import Point

# Each cost takes a solve. Beyond so many, a requirement is left with its shadow prices alone.
MOST_COSTS = 120


def costs_of(programme: NetworkProgramme, points: Sequence[Point], count: int) -> Floats:
    """What the first aim would gain without each of `count` requirements, shape (points, requirements).

    The other aims keep their floors. The first points are served first, and NaN is left for the rest. A
    requirement that may be missed has its penalties instead.
    """
    rows = programme.rows
    costs = np.zeros((len(points), count))
    is_hard = ~np.isfinite(rows.penalty)
    wanted = []
    for place, point in enumerate(points):
        left, _, missed = rows.compared(point.plan.totals)
        costs[place] = rows.charges(missed, count)
        weight = np.bincount(
            rows.requirement, np.abs(point.proof.shadow_prices) * is_hard * (np.abs(left) + 1), count
        )
        binding = [one for one in np.argsort(-weight, kind="stable").tolist() if weight[one] > 0]
        costs[place, binding] = np.nan
        wanted += [(one, place) for one in binding]
    # Neighbouring plans without the same requirement are quickest one after another.
    for requirement, place in sorted(wanted[:MOST_COSTS]):
        point = points[place]
        gain = programme.most_without(rows.requirement == requirement, point.floors) - point.proof.gains[0]
        costs[place, requirement] = 0.0 if gain < 1e-8 * abs(point.proof.gains[0]) else gain
    return costs


class Miss(NamedTuple):
    """The most by which a `requirement` is missed, in one `period`, while the others of its clash hold."""

    requirement: int
    amount: float
    period: int


def clash_of(programme: NetworkProgramme) -> list[Miss]:
    """Requirements that no plan meets together, though it could without any one of them."""
    rows = programme.rows
    every = np.ones(len(rows.sign), bool)
    found = programme.nearest(every, ~every)
    suspects = np.unique(rows.requirement[np.abs(found[1]) > 1e-9]).tolist() if found else []
    for one in list(suspects):
        others = [other for other in suspects if other != one]
        without = programme.nearest(every, ~np.isin(rows.requirement, others))
        suspects = others if without and without[0].any() else suspects
    misses = []
    for one in suspects:
        if alone := programme.nearest(rows.requirement == one, ~np.isin(rows.requirement, suspects)):
            misses.append(Miss(one, float(alone[0].max()), int(rows.period[alone[0].argmax()])))
    return misses
