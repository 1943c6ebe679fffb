"""Polishing under green-up, by projected Newton steps (docs/reference/rotation-method.md, "Green-up").

Once it is settled which of two neighbours comes first, green-up is a set of limits on differences of times.
That set is convex, so Newton steps can be projected onto it, and whole chains of neighbours move together.
"""

import numpy as np

from solver.common.arrays import Floats, Ints
from solver.models.rotation.adjacency.graph import Graph
from solver.models.rotation.search.polish import weighted_objective
from solver.models.rotation.search.tables import Tables

# Years, about three seconds: a plan keeps the rule even after its times are rounded for a file.
_MARGIN = 1e-7
# Passes that push a delay along chains of neighbours.
_MOST_PASSES = 200
# A projection watches only the pairs within this share of the rotation of their limit, for this many steps.
_NEAR_LIMIT, _PROJECTION_STEPS = 0.02, 16
# A stand's curvature is at least this times its share of the range of value, over R². Where value is flat or
# convex it would give way without limit, which would stall the projection.
_LEAST_CURVATURE = 0.3


class OrderLimits:
    """The limits that keep each plan's order of neighbours.

    `feasible` says for which plans any times meet them.
    """

    def __init__(self, tables: Tables, graph: Graph, plans: Floats) -> None:
        self.rotation = graph.rotation
        one_is_first = plans[:, graph.one] <= plans[:, graph.other]
        offset = graph.size * np.arange(len(plans))[:, None]
        # All plans lie end to end, as one graph.
        self.first = (np.where(one_is_first, graph.one, graph.other) + offset).ravel()
        self.second = (np.where(one_is_first, graph.other, graph.one) + offset).ravel()
        self.low, self.high = np.tile(tables.earliest, len(plans)), np.tile(tables.latest, len(plans))
        self.feasible = np.zeros(len(plans), dtype=bool)
        for first_pass in (True, False):
            # The first pass tries the margin for all plans, and the second drops it where it does not fit.
            self.gap = np.repeat(graph.delay + _MARGIN * (self.feasible | first_pass), len(graph.one))
            # Each stand's latest admissible time is its earliest with time reversed.
            self.latest = -self._pushed(-self.high, self.second, self.first, -self.low + 1)
            fits = (self.latest >= self.low - 1e-10).reshape(plans.shape).all(axis=1)
            self.feasible[:] = fits & ~graph.clashes(self.latest.reshape(plans.shape)).any(axis=1)
            if self.feasible.all():
                break
        # Kept from one projection to the next, as its start.
        self.multiplier = np.zeros(len(self.first))

    def _pushed(self, time: Floats, first: Ints, second: Ints, give_up_at: Floats) -> Floats:
        """The earliest times from `time` on that keep `second` from g to R − g after `first`.

        A time that passes `give_up_at` pushes no further, which ends the passes for an infeasible order.
        """
        time, edges = time.copy(), np.arange(len(first))
        for _ in range(_MOST_PASSES):
            before, one, other, gap = time.copy(), first[edges], second[edges], self.gap[edges]
            np.maximum.at(time, other, time[one] + gap)
            np.maximum.at(time, one, time[other] - (self.rotation - gap))
            moved = (time > before + 1e-12) & (time < give_up_at)
            if not moved.any():
                break
            edges = np.flatnonzero(moved[first] | moved[second])
        return time

    def admissible(self, time: Floats) -> Floats:
        """Admissible times near `time`."""
        pushed = self._pushed(
            np.clip(time.ravel(), self.low, self.latest), self.first, self.second, self.high + 1
        )
        return np.clip(pushed, self.low, self.high).reshape(time.shape)

    def project(self, target: Floats, curvature: Floats, steps: int) -> Floats:
        """Nearly the projection of `target`, by Nesterov's steps on the pairs' Lagrange multipliers."""
        aim, inverse_curvature, length = target.ravel(), 1 / curvature.ravel(), len(self.low)
        start = np.clip(aim, self.low, self.high)
        apart = start[self.second] - start[self.first]
        slack = np.minimum(apart - self.gap, self.rotation - self.gap - apart)
        edges = np.flatnonzero((slack < _NEAR_LIMIT * self.rotation) | (self.multiplier != 0))
        first, second, gap = self.first[edges], self.second[edges], self.gap[edges]
        shared = inverse_curvature * (
            np.bincount(first, minlength=length) + np.bincount(second, minlength=length)
        )
        inverse_step, widest = shared[first] + shared[second], self.rotation - gap
        multiplier = extrapolated = self.multiplier[edges]
        for step in range(steps + 1):
            push = np.bincount(second, extrapolated, length) - np.bincount(first, extrapolated, length)
            time = np.clip(aim + inverse_curvature * push, self.low, self.high)
            free_distance = time[second] - time[first] - extrapolated * inverse_step
            before = multiplier
            multiplier = (np.clip(free_distance, gap, widest) - free_distance) / inverse_step
            extrapolated = multiplier + step / (step + 3) * (multiplier - before)
        self.multiplier[edges] = multiplier
        return self.admissible(time.reshape(target.shape))


def polish_under_green_up(
    tables: Tables, graph: Graph, weights: Floats, plans: Floats, rounds: int
) -> Floats:
    """Better plans with the same order of neighbours.

    weights: (plans, 2). `plans` and the result: (plans, stands) [years]. rounds: the Newton steps to try.
    A plan whose order cannot keep the rule comes back as it was.
    """
    limits = OrderLimits(tables, graph, plans)
    if not limits.feasible.all():
        polished = plans.copy()
        if limits.feasible.any():
            polished[limits.feasible] = polish_under_green_up(
                tables, graph, weights[limits.feasible], plans[limits.feasible], rounds
            )
        return polished
    least_curvature = (
        _LEAST_CURVATURE
        * np.ptp(tables.choices.value, axis=1).sum()
        * tables.choices.nominal_volume
        / tables.choices.nominal_volume.sum()
        / graph.rotation**2
        + 1e-30
    )

    def evaluate(time: Floats) -> tuple[Floats, Floats, Floats]:
        work = np.empty((len(time), 6, graph.size))
        objective = [
            weighted_objective(tables.curves, own.copy(), plan.argsort(), plan.copy(), room)
            for own, plan, room in zip(weights, time, work, strict=True)
        ]
        return np.array(objective), work[:, 0], np.maximum(work[:, 1], least_curvature)

    time, damping = limits.admissible(plans), np.ones((len(plans), 1))
    objective, gradient, curvature = evaluate(time)
    for _ in range(rounds):
        trial = limits.project(
            time + gradient / (damping * curvature), damping * curvature, steps=_PROJECTION_STEPS
        )
        results = evaluate(trial)
        good = results[0] > objective
        time[good], objective[good], gradient[good], curvature[good] = (
            trial[good],
            *(part[good] for part in results),
        )
        damping = np.where(good[:, None], np.maximum(damping / 2, 1), 2 * damping)
    return time
