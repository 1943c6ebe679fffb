"""Polishing inside the room that the neighbours leave.

Once it is settled which of two neighbours comes first, green-up is a set of limits on differences of times.
That set is convex, so Newton steps can be projected onto it, and whole chains of neighbours move together.
"""

import numpy as np

from solver.common.arrays import Floats, Ints
from solver.models.rotation.adjacency.graph import Graph
from solver.models.rotation.evenness import from_order, in_order
from solver.models.rotation.search.polish import assess
from solver.models.rotation.search.tables import Tables

# Years, about three seconds: a plan keeps the rule even after its times are rounded for a file.
_MARGIN = 1e-7
_MOST_PASSES = 200


class Room:
    """The limits that keep each plan's order of neighbours.

    `exists` says for which plans any times meet them.
    """

    def __init__(self, tables: Tables, graph: Graph, plans: Floats) -> None:
        self.count, self.size, self.rotation = len(plans), graph.size, graph.rotation
        ahead, offset = (
            plans[:, graph.one] <= plans[:, graph.other],
            graph.size * np.arange(len(plans))[:, None],
        )
        # All plans lie end to end, as one graph.
        self.first = (np.where(ahead, graph.one, graph.other) + offset).ravel()
        self.second = (np.where(ahead, graph.other, graph.one) + offset).ravel()
        self.low, self.high = np.tile(tables.earliest, len(plans)), np.tile(tables.latest, len(plans))
        self.exists = np.zeros(len(plans), dtype=bool)
        for first_pass in (True, False):
            # The first pass tries the margin for all plans, and the second drops it where it does not fit.
            self.gap = np.repeat(graph.delay + _MARGIN * (self.exists | first_pass), len(graph.one))
            self.top = -self._pushed(-self.high, self.second, self.first, -self.low + 1)
            fits = (self.top >= self.low - 1e-10).reshape(plans.shape).all(axis=1)
            self.exists[:] = fits & ~graph.clashes(self.top.reshape(plans.shape)).any(axis=1)
            if self.exists.all():
                break
        self.force = np.zeros(len(self.first))

    def _pushed(self, time: Floats, first: Ints, second: Ints, ceiling: Floats) -> Floats:
        """The earliest times from `time` on that keep `second` from g to R − g after `first`."""
        time, edges = time.copy(), np.arange(len(first))
        for _ in range(_MOST_PASSES):
            before, one, other, gap = time.copy(), first[edges], second[edges], self.gap[edges]
            np.maximum.at(time, other, time[one] + gap)
            np.maximum.at(time, one, time[other] - (self.rotation - gap))
            moved = (time > before + 1e-12) & (time < ceiling)
            if not moved.any():
                break
            edges = np.flatnonzero(moved[first] | moved[second])
        return time

    def inside(self, time: Floats) -> Floats:
        """Admissible times near `time`."""
        pushed = self._pushed(
            np.clip(time.ravel(), self.low, self.top), self.first, self.second, self.high + 1
        )
        return np.clip(pushed, self.low, self.high).reshape(time.shape)

    def nearest(self, target: Floats, curvature: Floats, steps: int) -> Floats:
        """Nearly the projection of `target`, by accelerated steps on the forces between neighbours."""
        aim, give, length = target.ravel(), 1 / curvature.ravel(), len(self.low)
        start = np.clip(aim, self.low, self.high)
        apart = start[self.second] - start[self.first]
        slack = np.minimum(apart - self.gap, self.rotation - self.gap - apart)
        edges = np.flatnonzero((slack < 0.02 * self.rotation) | (self.force != 0))
        first, second, gap = self.first[edges], self.second[edges], self.gap[edges]
        shared = give * (np.bincount(first, minlength=length) + np.bincount(second, minlength=length))
        softness, widest = shared[first] + shared[second], self.rotation - gap
        force = ahead = self.force[edges]
        for step in range(steps + 1):
            time = np.clip(
                aim + give * (np.bincount(second, ahead, length) - np.bincount(first, ahead, length)),
                self.low,
                self.high,
            )
            unforced = time[second] - time[first] - ahead * softness
            force, before = (np.clip(unforced, gap, widest) - unforced) / softness, force
            ahead = force + step / (step + 3) * (force - before)
        self.force[edges] = force
        return self.inside(time.reshape(target.shape))


def polish_in_room(tables: Tables, graph: Graph, weights: Floats, plans: Floats, rounds: int) -> Floats:
    """Better plans with the same order of neighbours.

    A plan whose order cannot keep the rule comes back as it was.
    """
    room = Room(tables, graph, plans)
    if not room.exists.all():
        polished = plans.copy()
        if room.exists.any():
            polished[room.exists] = polish_in_room(
                tables, graph, weights[room.exists], plans[room.exists], rounds
            )
        return polished
    # Where value is flat or convex a stand gives way without limit, which would stall the forces.
    least_curvature = (
        0.3
        * np.ptp(tables.choices.value, axis=1).sum()
        * tables.choices.size
        / tables.choices.size.sum()
        / graph.rotation**2
        + 1e-30
    )

    def assessed(time: Floats) -> tuple[Floats, Floats, Floats]:
        order = np.argsort(time, axis=1)
        objective, gradient, curvature = assess(tables, weights, order, in_order(time, order))
        return (
            objective,
            from_order(gradient, order),
            np.maximum(from_order(curvature, order), least_curvature),
        )

    time, caution = room.inside(plans), np.ones((len(plans), 1))
    objective, gradient, curvature = assessed(time)
    for _ in range(rounds):
        trial = room.nearest(time + gradient / (caution * curvature), caution * curvature, 16)
        results = assessed(trial)
        good = results[0] > objective
        time[good], objective[good], gradient[good], curvature[good] = (
            trial[good],
            *(part[good] for part in results),
        )
        caution = np.where(good[:, None], np.maximum(caution / 2, 1), 2 * caution)
    return time
