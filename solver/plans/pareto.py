"""Spreading plans evenly over a frontier."""

import numpy as np

from solver.common.arrays import Floats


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
