"""Plans with their scores, and the choice of an undominated, evenly spread few among them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from solver.common.arrays import Floats
from solver.models.rotation.problem import Problem
from solver.plans.pareto import dominated, evenly_along, farthest

# Plans nearer than this share of the frontier's extent are duplicates.
DUPLICATE_DISTANCE = 2e-4
# Differences within these shares of the largest score are rounding: along a plot's axis, and in dominance.
_LEAST_EXTENT, _ROUNDING = 1e-6, 1e-12
# From display scores to ones of which more is better.
_GAIN_SIGNS = np.array([1, -1, -1])
# Harvests scored at once, which limits the memory used.
_HARVESTS_AT_ONCE = 200_000


@dataclass(frozen=True, eq=False)
class Found:
    """A plan with its scores.

    time: (stands,) harvest times in inventory order [years].
    scores: (3,) J_LTV [money], J_R and J_EF [m⁶·years]. More is better.
    display_scores: (3,) J_LTV, then each flow's months off even. Fewer months are better.
    """

    time: Floats
    scores: Floats
    display_scores: Floats


def scored(problem: Problem, times: Floats) -> list[Found]:
    """Score each plan of `times`, (plans, stands) in inventory order [years]."""
    step = max(_HARVESTS_AT_ONCE // problem.size, 1)
    blocks = (times[first : first + step] for first in range(0, len(times), step))
    return [
        Found(*row) for block in blocks for row in zip(block, *problem.scores_and_months(block), strict=True)
    ]


def displayed(display_scores: Floats, axes: Sequence[int], frame: Floats | None = None) -> Floats:
    """Where plans lie on a plot that those in `frame` just fill, from 0 at best to 1 at worst on each axis.

    `display_scores` and `frame`, which defaults to it, are (plans, 3). Returns (plans, len(axes)).
    """
    sign = -_GAIN_SIGNS
    losses = (display_scores * sign)[:, list(axes)]
    edges = losses if frame is None else (frame * sign)[:, list(axes)]
    # An axis along which plans differ only by rounding has no extent.
    extent = np.maximum(np.ptp(edges, axis=0), _LEAST_EXTENT * np.abs(edges).max(axis=0) + 1e-12)
    return (losses - edges.min(axis=0)) / extent


def undominated(found: Sequence[Found], axes: Sequence[int]) -> list[Found]:
    """The plans unbeaten on `axes`, raw or as shown, without duplicates, most valuable first."""
    plans = [found[k] for k in np.lexsort(-np.array([plan.scores for plan in found]).T[list(axes)[::-1]])]
    for name, signs in (("scores", 1), ("display_scores", _GAIN_SIGNS)):
        own = (np.array([getattr(plan, name) for plan in plans]) * signs)[:, list(axes)]
        beaten = dominated(own, _ROUNDING * np.abs(own).max(axis=0))
        plans = [plan for plan, out in zip(plans, beaten, strict=True) if not out]
    points = displayed(np.array([plan.display_scores for plan in plans]), axes)
    near = np.abs(points[:, None] - points[None]).max(axis=2) < DUPLICATE_DISTANCE
    kept = np.zeros(len(plans), dtype=bool)
    # Each objective's best plan goes first, so that it is the one kept of its duplicates.
    for index in [*_extremes(plans, axes), *range(len(plans))]:
        kept[index] = kept[index] or not (near[index] & kept).any()
    return [plan for plan, keep in zip(plans, kept, strict=True) if keep]


def _extremes(plans: Sequence[Found], axes: Sequence[int]) -> list[int]:
    return [int(np.argmax([plan.scores[axis] for plan in plans])) for axis in axes]


def thinned(plans: Sequence[Found], axes: Sequence[int], count: int) -> list[Found]:
    """Up to `count` of what `undominated` returned: each objective's best, the rest spread evenly."""
    points = displayed(np.array([plan.display_scores for plan in plans]), axes)
    kept = list(range(len(plans)))
    if len(axes) == 2:
        kept = evenly_along(points, count)
    elif len(kept) > count:
        kept = list(dict.fromkeys(_extremes(plans, axes)))
        kept += farthest(points, points[kept], count - len(kept), DUPLICATE_DISTANCE)
    return [plans[index] for index in sorted(kept)]
