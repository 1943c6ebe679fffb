"""Spreading plans evenly over a frontier, and the plan nearest to its ideal."""

import numpy as np

from solver.common.arrays import Flags, Floats


def farthest(points: Floats, taken: Floats, count: int, apart: float) -> list[int]:
    """Pick `count` of `points`, each as far as can be, and over `apart`, from `taken` and from the others."""
    distance = np.full(len(points), np.inf)
    columns = np.ascontiguousarray(points.T)
    picked: list[int] = []
    for point in taken:
        np.minimum(distance, ((columns - point[:, None]) ** 2).sum(axis=0), out=distance)
    while len(picked) < count and distance.max() > apart**2:
        picked.append(int(distance.argmax()))
        np.minimum(distance, ((columns - points[picked[-1], :, None]) ** 2).sum(axis=0), out=distance)
    return picked


def extent(scores: Floats) -> Floats:
    """The range of each column. One in which plans differ only by rounding gets a size that hides that."""
    return np.maximum(np.ptp(scores, axis=0), 1e-6 * np.abs(scores).max(axis=0) + 1e-12)


def nearest_ideal(scores: Floats) -> int:
    """The row of `scores`, shape (plans, objectives), nearest to the corner where each is at its highest."""
    return int(np.linalg.norm((scores.max(axis=0) - scores) / extent(scores), axis=1).argmin())


def dominated(gains: Floats, slack: Floats) -> Flags:
    """Which rows another beats. More is better, and differences within each column's `slack` are ties."""
    ahead = gains[:, None, :] - gains[None, :, :]
    return np.asarray(((ahead >= -slack).all(axis=2) & (ahead > slack).any(axis=2)).any(axis=0))


def evenly_along(points: Floats, count: int) -> list[int]:
    """Up to `count` of the points of a curve, with both ends. Those that leave the smallest holes go."""
    kept = list(range(len(points)))
    while len(kept) > count:
        del kept[np.linalg.norm(points[kept[2:]] - points[kept[:-2]], axis=1).argmin() + 1]
    return kept
