"""Which stands are neighbours, in the order of the search's tables."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from solver.common.arrays import Flags, Floats, Ints
from solver.models.rotation.green_up import TOLERANCE
from solver.models.rotation.problem import Problem
from solver.models.rotation.search.tables import Tables


@dataclass(frozen=True, eq=False)
class Group:
    """Stands of which no two are neighbours, so all can move at once.

    stands, degree: (members,) rows of the tables, and how many neighbours each has, the most first.
    neighbours, edges: (members, largest degree) each one's neighbours and the pairs' numbers, padded with 0.
    with_column: for each of those columns, how many members have an entry in it. They are the first ones.
    """

    stands: Ints
    degree: Ints
    neighbours: Ints
    edges: Ints
    with_column: Ints


class Graph:
    """Pair k is the stands `one[k]` and `other[k]`. `neighbours[j]` maps j's neighbours to their pairs."""

    def __init__(self, tables: Tables) -> None:
        problem = tables.problem
        assert problem.green_up
        self.size, self.rotation, self.delay = problem.size, problem.rotation, problem.green_up.delay
        # Sorted, the pairs do not depend on the inventory's order.
        pairs = np.sort(tables.row_of[problem.green_up.pairs], axis=1)
        self.one, self.other = pairs[np.lexsort(pairs.T)].T
        self.neighbours: list[dict[int, int]] = [{} for _ in range(self.size)]
        for edge, (one, other) in enumerate(zip(self.one.tolist(), self.other.tolist(), strict=True)):
            self.neighbours[one][other] = self.neighbours[other][one] = edge
        self.groups = self._groups()

    def shortfall(self, time: Floats) -> Floats:
        """The years by which each pair's harvests are too close, if positive: (…, stands) to (…, pairs)."""
        apart = np.abs(time[..., self.one] - time[..., self.other])
        return self.delay - np.minimum(apart, self.rotation - apart)

    def clashes(self, time: Floats) -> Flags:
        return self.shortfall(time) > TOLERANCE / 2

    def blocked(self, midpoints: Floats, period: Ints) -> Flags:
        """(stands, periods): whether a neighbour, felled in its `period`, is too near that midpoint."""
        apart = np.abs(midpoints[:, None] - midpoints)
        too_near = self.delay - np.minimum(apart, self.rotation - apart) > TOLERANCE / 2
        return self._adjacent @ too_near.astype(np.float32)[period] > 0

    def independent(self, stands: Ints) -> Ints:
        """Those of `stands` with no neighbour before them in that list, so that all can move at once."""
        place = np.full(self.size, self.size)
        place[stands] = np.arange(len(stands))
        later = np.maximum(place[self.one], place[self.other])
        return np.delete(stands, later[later < self.size])

    @cached_property
    def _adjacent(self) -> csr_array:
        ends = np.r_[self.one, self.other], np.r_[self.other, self.one]
        return csr_array((np.ones(len(ends[0]), np.float32), ends), (self.size, self.size))

    def _groups(self) -> list[Group]:
        """A greedy colouring, highest degree first."""
        degree = np.array([len(others) for others in self.neighbours])
        order, colour = np.argsort(-degree, kind="stable"), [-1] * self.size
        for stand in order.tolist():
            taken = {colour[other] for other in self.neighbours[stand]}
            colour[stand] = next(free for free in range(len(taken) + 1) if free not in taken)
        groups = []
        for number in range(max(colour) + 1):
            stands = order[np.array(colour)[order] == number]
            neighbours, edges = np.zeros((2, len(stands), max(degree[stands[0]], 1)), dtype=np.intp)
            for row, stand in enumerate(stands.tolist()):
                neighbours[row, : degree[stand]] = list(self.neighbours[stand])
                edges[row, : degree[stand]] = list(self.neighbours[stand].values())
            with_column = (degree[stands, None] > np.arange(degree[stands[0]])).sum(axis=0)
            groups.append(Group(stands, degree[stands], neighbours, edges, with_column))
        return groups


def spacing(problem: Problem) -> float:
    """The fewest years between neighbours' harvests: the delay, rounded up to any whole periods."""
    assert problem.green_up
    if not problem.periods:
        return problem.green_up.delay
    length = problem.rotation / problem.periods
    return length * math.ceil((problem.green_up.delay - TOLERANCE / 4) / length)
