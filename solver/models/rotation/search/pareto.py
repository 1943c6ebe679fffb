"""Plans with their scores, and the choice of an undominated, evenly spread few among them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from solver.common.arrays import Flags, Floats
from solver.models.rotation.problem import Problem

# Plans nearer than this share of the frontier's extent are duplicates.
_SAME = 2e-4


@dataclass(frozen=True, eq=False)
class Found:
    """A plan, its three raw scores, and the same three as they are shown."""

    time: Floats
    scores: Floats
    display_scores: Floats


def scored(problem: Problem, times: Floats) -> list[Found]:
    step = max(200_000 // problem.size, 1)
    blocks = (times[first : first + step] for first in range(0, len(times), step))
    return [
        Found(*row) for block in blocks for row in zip(block, *problem.scores_and_months(block), strict=True)
    ]


def displayed(display_scores: Floats, axes: Sequence[int], frame: Floats | None = None) -> Floats:
    """Where plans lie on a plot that the plans in `frame` just fill. 0 is the best end of each axis."""
    sign = np.array([-1, 1, 1])
    losses = (display_scores * sign)[:, list(axes)]
    edges = losses if frame is None else (frame * sign)[:, list(axes)]
    # An axis along which plans differ only by rounding has no extent.
    extent = np.maximum(np.ptp(edges, axis=0), 1e-6 * np.abs(edges).max(axis=0) + 1e-12)
    return (losses - edges.min(axis=0)) / extent


def _dominated(gains: Floats) -> Flags:
    slack = 1e-12 * np.abs(gains).max(axis=0)
    ahead = gains[:, None, :] - gains[None, :, :]
    return ((ahead >= -slack).all(axis=2) & (ahead > slack).any(axis=2)).any(axis=0)


def undominated(found: Sequence[Found], axes: Sequence[int]) -> list[Found]:
    """The plans that no other beats, raw or as shown, without duplicates, most valuable first."""
    plans = sorted(found, key=lambda plan: tuple(-plan.scores[list(axes)]))
    for gains in (lambda plan: plan.scores, lambda plan: plan.display_scores * [1, -1, -1]):
        beaten = _dominated(np.array([gains(plan) for plan in plans])[:, list(axes)])
        plans = [plan for plan, out in zip(plans, beaten, strict=True) if not out]
    points = displayed(np.array([plan.display_scores for plan in plans]), axes)
    near = np.abs(points[:, None] - points[None]).max(axis=2) < _SAME
    kept = np.zeros(len(plans), dtype=bool)
    for index in [*_extremes(plans, axes), *range(len(plans))]:
        kept[index] = kept[index] or not (near[index] & kept).any()
    return [plan for plan, keep in zip(plans, kept, strict=True) if keep]


def _extremes(plans: Sequence[Found], axes: Sequence[int]) -> list[int]:
    return [int(np.argmax([plan.scores[axis] for plan in plans])) for axis in axes]


def thinned(plans: Sequence[Found], axes: Sequence[int], count: int) -> list[Found]:
    """`count` of the undominated `plans`: each objective's best, and the rest evenly spread."""
    points = displayed(np.array([plan.display_scores for plan in plans]), axes)
    kept = list(range(len(plans)))
    if len(axes) == 2:
        while len(kept) > count:
            holes = np.linalg.norm(points[kept[2:]] - points[kept[:-2]], axis=1)
            del kept[holes.argmin() + 1]
    elif len(kept) > count:
        kept = list(dict.fromkeys(_extremes(plans, axes)))
        kept += farthest(points, points[kept], count - len(kept))
    return [plans[index] for index in sorted(kept)]


def farthest(points: Floats, taken: Floats, count: int) -> list[int]:
    """Pick `count` of `points`, each as far as can be from `taken` and from those picked before it."""
    distance = np.full(len(points), np.inf)
    columns = np.ascontiguousarray(points.T)
    picked: list[int] = []
    for point in taken:
        np.minimum(distance, ((columns - point[:, None]) ** 2).sum(axis=0), out=distance)
    while len(picked) < count and distance.max() > _SAME**2:
        picked.append(int(distance.argmax()))
        np.minimum(distance, ((columns - points[picked[-1], :, None]) ** 2).sum(axis=0), out=distance)
    return picked
