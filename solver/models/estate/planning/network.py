"""A frontier on a network: the best in the first aim, and then under floors on the one or two others."""

import math
from typing import NamedTuple

import numpy as np

from solver.common.arrays import Floats
from solver.common.progress import Progress
from solver.models.estate.divided.network_programme import NetworkProgramme, Optimum
from solver.plans.pareto import dominated, extent, farthest

# A floor is lowered by each share of itself in turn, so that rounding cannot put it out of reach.
_LEEWAYS = (0.0, 1e-9, 1e-7)
# Plans nearer than this share of the frontier's extent are the same plan.
_SAME = 1e-4
# Solves that find a curve's shape, before plans are aimed along it.
_PROBES = 5
# A surface is solved on a grid with so many points for each plan that is wanted.
_POINTS_A_PLAN = 1.5


class Point(NamedTuple):
    """A `plan`, and the optimum of the first aim under the same `floors`, whose prices prove it."""

    plan: Optimum
    proof: Optimum
    floors: Floats


class NetworkPlanner:
    def __init__(self, programme: NetworkProgramme) -> None:
        self._programme = programme
        self._each = np.eye(len(programme.aims))
        self.free: Floats = np.full(len(programme.aims), -np.inf)

    def _best(self, weights: Floats, floors: Floats) -> tuple[Optimum | None, Floats]:
        """For floors that are known to be within reach, with those as they were asked for in the end."""
        lowered = floors
        for leeway in _LEEWAYS:
            lowered = floors - leeway * np.abs(np.nan_to_num(floors, neginf=0))
            if (found := self._programme.best(weights, lowered)) or not np.isfinite(floors).any():
                return found, lowered
        return None, lowered

    def point(self, floors: Floats) -> Point | None:
        """Of the plans that are best in the first aim, one that no other beats in the rest."""
        proof, floors = self._best(self._each[0], floors)
        if proof is None:
            return None
        others = (1 - self._each[0]) / self._programme.aim_size
        return Point(self._programme.settled(proof, others), proof, floors)

    def _top(self, aim: int, floors: Floats) -> float:
        found, _ = self._best(self._each[aim], floors)
        return float(found.gains[aim]) if found else -np.inf

    def _at(self, *floors: float) -> list[Point]:
        found = self.point(np.array([-np.inf, *floors]))
        return [found] if found else []

    def frontier(self, best: Point, count: int, progress: Progress) -> list[Point]:
        """Up to `count` plans, of which none beats another, from `best` on in order of the first aim."""
        if len(self.free) == 1 or count == 1:
            return [best]
        find = self._curve if len(self.free) == 2 else self._surface
        ends, others = find(best, count, progress)
        points = [best, *ends, *others]
        gains = np.array([one.plan.gains for one in points])
        size = extent(gains)
        kept = [0]
        for place in np.flatnonzero(~dominated(gains, 1e-7 * size)).tolist():
            if (np.abs(gains[kept] - gains[place]) / size).max(axis=1).min() > _SAME:
                kept.append(place)
        first = [place for place in kept if place <= len(ends)][:count]
        rest = np.array(kept[len(first) :], np.intp)
        more = farthest(gains[rest] / size, gains[first] / size, count - len(first), 0) if len(rest) else []
        return [
            best,
            *(points[place] for place in sorted([*first[1:], *rest[more]], key=lambda one: -gains[one, 0])),
        ]

    def _curve(self, best: Point, count: int, progress: Progress) -> tuple[list[Point], list[Point]]:
        """Its far end, and the plans on the way."""
        ends = self._at(self._top(1, self.free))
        shape = [one.plan.gains for one in (best, *ends)]
        size = extent(np.array(shape))
        if not ends or shape[1][1] - shape[0][1] < _SAME * size[1]:
            return [], []
        found: list[Point] = []
        for done in range(-_PROBES, count - 2) if count > 2 else ():
            known = np.array(sorted(shape, key=lambda gains: gains[1]))
            steps = np.linalg.norm(np.diff(known / size, axis=0), axis=1)
            along = np.r_[0, np.cumsum(steps)]
            aimed = (
                along[steps.argmax()] + steps.max() / 2 if done < 0 else along[-1] * (done + 1) / (count - 1)
            )
            new = self._at(float(np.interp(aimed, along, known[:, 1])))
            shape += [one.plan.gains for one in new]
            found += new * (done >= 0)
            progress((done + _PROBES + 1) / (count - 2 + _PROBES))
        return ends, found

    def _surface(self, best: Point, count: int, progress: Progress) -> tuple[list[Point], list[Point]]:
        """The best plan in each of the other aims, and those on a grid of floors."""
        ends = self._at(self._top(1, self.free), -np.inf) + self._at(-np.inf, self._top(2, self.free))
        corners = np.array([one.plan.gains for one in (best, *ends)])
        # Each aim costs most near its top.
        shares = 1 - np.linspace(1, 0, math.ceil(math.sqrt(_POINTS_A_PLAN * count))) ** 1.5
        found: list[Point] = []
        for done, second in enumerate(corners[:, 2].min() + shares * np.ptp(corners[:, 2]), 1):
            found += (start := self._at(-np.inf, second))
            top = self._top(1, np.array([-np.inf, -np.inf, second]))
            if start and top > (low := start[0].plan.gains[1]):
                found += [one for share in shares[1:] for one in self._at(low + share * (top - low), second)]
            progress(done / len(shares))
        return ends, found
