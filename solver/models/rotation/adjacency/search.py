"""The price method under green-up. Its ceilings ignore the rule, so they stay true and are looser."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from solver.common.arrays import Floats, Ints
from solver.common.errors import Fault
from solver.common.messages import Listing, Message, listed
from solver.models.rotation.adjacency import proofs
from solver.models.rotation.adjacency.graph import Graph
from solver.models.rotation.adjacency.ordering import reordered
from solver.models.rotation.adjacency.placement import Placement
from solver.models.rotation.adjacency.projection import polish_under_green_up
from solver.models.rotation.evenness import REGULATION
from solver.models.rotation.green_up import GreenUpUnmet
from solver.models.rotation.problem import Problem
from solver.models.rotation.search.pareto import Found
from solver.models.rotation.search.price_search import PriceSearch, Solved
from solver.models.rotation.search.shadow_prices import ShadowPrices
from solver.models.rotation.search.tables import REGROWTH

# Small forests get several tries at once: as many as hold this many stands in all, up to the second.
_STANDS_AT_ONCE, _MOST_TRIES = 1500, 24
# Sweeps to repair clashes: for the first plan, on which all depends, and for later ones.
_FIRST_REPAIR_SWEEPS, _LATER_REPAIR_SWEEPS = 600, 40
# If no try keeps the rule, proofs are sought around this many clashes, in groups of these sizes.
_CLASHES_EXAMINED, _GROUP_SIZES = 3, (2, 6, 14, 30)
_MOST_STANDS_TO_SOLVE_EXACTLY = 70
# The order of the slots is annealed for mixes with at least this share on regulation.
_REGULATION_TO_REORDER, _MOST_STANDS_TO_REORDER = 0.8, 600
# Its chains, with more up to this many stands, and its steps, with more for the most regulated plan.
_CHAINS, _MORE_CHAINS, _MOST_STANDS_FOR_MORE_CHAINS = 2, 8, 100
_REORDER_STEPS, _THOROUGH_REORDER_STEPS = 250, 1500


class _Effort(NamedTuple):
    # A mix is annealed if one of its shares differs by more than this from each mix annealed before.
    mix_distance: float
    cooling_sweeps: int
    # How many of the best plans so far are polished for a new mix.
    known_starts: int
    polish_rounds: int


_MOST_STANDS_FOR_FULL_EFFORT = 300
_FULL_EFFORT = _Effort(mix_distance=0.03, cooling_sweeps=90, known_starts=2, polish_rounds=12)
_LESS_EFFORT = _Effort(mix_distance=0.15, cooling_sweeps=70, known_starts=1, polish_rounds=7)


class GreenUpSearch(PriceSearch):
    """A search whose plans all keep the green-up rule (docs/reference/rotation-method.md, "Green-up").

    Making one finds the most valuable such plan, and raises GreenUpUnmet if it finds none at all.
    """

    graph: Graph

    def __init__(self, problem: Problem, even_flow: bool = True) -> None:
        super().__init__(problem, even_flow)
        self.graph = Graph(self.tables)
        self.effort = _FULL_EFFORT if problem.size <= _MOST_STANDS_FOR_FULL_EFFORT else _LESS_EFFORT
        self.annealed_mixes = [self.solved[0].mix]
        self.solved[0] = replace(self.solved[0], plan=self._most_valuable())

    def _names(self, rows: Ints | list[int]) -> Listing:
        return listed(sorted(self.problem.stands["stand"].to_numpy()[self.tables.order[rows]]))

    def _most_valuable(self) -> Found:
        without_rule, graph = self.solved[0], self.graph
        start = without_rule.plan.time[None, self.tables.order]
        if not graph.clashes(start).any():
            return without_rule.plan
        clique = proofs.crowded_clique(self.tables, graph)
        if clique:
            facts = {"delay": graph.delay, "stands": self._names(clique), "rotation": graph.rotation}
            if self.problem.periods:
                raise _no_room(Message("adjacency.crowded-in-periods", periods=self.problem.periods, **facts))
            raise _no_room(Message("adjacency.crowded", **facts))
        tries = self._placed(without_rule.shadow_prices, start, repair_sweeps=_FIRST_REPAIR_SWEEPS)
        weights = np.zeros((len(tries), 2))
        tries = self._improved(weights, tries)
        if graph.clashes(tries).any(axis=1).all():
            tries = self._last_try(tries[graph.clashes(tries).sum(axis=1).argmin()])
        return self._best(weights[0], self._scored(tries))

    def _last_try(self, nearest: Floats) -> Floats:
        """Prove a group around a clash of the nearest miss impossible, or solve a small forest exactly."""
        graph = self.graph
        edges = np.flatnonzero(graph.clashes(nearest))
        clashing = np.unique(np.r_[graph.one[edges], graph.other[edges]])
        seeds = [[int(graph.one[edge]), int(graph.other[edge])] for edge in edges[:_CLASHES_EXAMINED]]
        parts = [proofs.surroundings(graph, pair, most) for most in _GROUP_SIZES for pair in seeds]
        if graph.size <= _MOST_STANDS_TO_SOLVE_EXACTLY:
            parts.append(np.arange(graph.size))
        for stands in parts:
            impossible, times = proofs.solve_exactly(self.tables, graph, stands)
            if impossible:
                raise _no_room(
                    Message("adjacency.limits-too-tight", delay=graph.delay, stands=self._names(stands))
                )
            if times is not None and len(stands) == graph.size:
                found = self._improved(np.zeros((1, 2)), times[None])
                if not graph.clashes(found).any():
                    return found
        raise _no_room(Message("adjacency.not-found", delay=graph.delay, stands=self._names(clashing)))

    def solve(self, mixes: Floats) -> list[Solved]:
        """Annealing is slow, so a mix near one that was annealed only polishes the best plans so far."""
        for mix in mixes:
            distance = np.abs(np.array(self.annealed_mixes) - mix).max(axis=1).min()
            if distance > self.effort.mix_distance or mix.max() == 1:
                self.annealed_mixes.append(mix)
        return super().solve(mixes)

    def _plans(self, mixes: Floats, shadow_prices: ShadowPrices) -> list[Found]:
        weights, known = shadow_prices.weights, [solved.plan for solved in self.solved]
        objective = np.c_[np.ones(len(weights)), weights] @ np.array([plan.scores for plan in known]).T
        nearest = np.argsort(-objective, axis=1, kind="stable")[:, : self.effort.known_starts]
        starts = [known[k].time[self.tables.order] for k in nearest.ravel()]
        # The row of `mixes` that each start is for.
        owners = np.repeat(np.arange(len(weights)), nearest.shape[1]).tolist()
        to_anneal = np.flatnonzero(
            [any((mix == other).all() for other in self.annealed_mixes) for mix in mixes]
        )
        if len(to_anneal):
            theirs = shadow_prices.rows(to_anneal)
            tries = self._placed(theirs, self._preferred_times(theirs), repair_sweeps=_LATER_REPAIR_SWEEPS)
            starts += list(tries)
            owners += np.repeat(to_anneal, len(tries) // len(to_anneal)).tolist()
        times, owner = self._improved(weights[owners], np.array(starts)), np.array(owners)
        plans = [
            self._best(weights[k], [known[nearest[k, 0]], *self._scored(times[owner == k])])
            for k in range(len(weights))
        ]
        for k in to_anneal:
            if (
                mixes[k, REGULATION] >= _REGULATION_TO_REORDER
                and self.problem.size <= _MOST_STANDS_TO_REORDER
                and not self.problem.periods
                and weights[k, REGROWTH]
            ):
                others = self._reordered(weights[k], plans[k], thorough=mixes[k, REGULATION] == 1)
                plans[k] = self._best(weights[k], [plans[k], *others])
        return plans

    def _placed(self, shadow_prices: ShadowPrices, starts: Floats, repair_sweeps: int) -> Floats:
        """The same number of tries for each row of `shadow_prices`, one row's after another's."""
        tries = int(np.clip(_STANDS_AT_ONCE // (self.problem.size * len(starts)), 1, _MOST_TRIES))
        rows = np.repeat(np.arange(len(starts)), tries)
        placement = Placement(
            self.tables,
            self.graph,
            self.dual_solver,
            shadow_prices.rows(rows),
            starts[rows],
            seed=len(self.solved),
        )
        return placement.run(self.effort.cooling_sweeps, repair_sweeps)

    def _reordered(self, weights: Floats, plan: Found, thorough: bool) -> list[Found]:
        chains = _MORE_CHAINS if self.problem.size <= _MOST_STANDS_FOR_MORE_CHAINS else _CHAINS
        starts = np.repeat(plan.time[None, self.tables.order], chains, axis=0)
        steps = _THOROUGH_REORDER_STEPS if thorough else _REORDER_STEPS
        slots = reordered(self.tables, self.graph, weights[REGROWTH], starts, steps)
        return self._scored(self._improved(np.tile(weights, (chains, 1)), slots))

    def _improved(self, weights: Floats, starts: Floats) -> Floats:
        if self.problem.periods:
            return super()._improved(weights, starts)
        return polish_under_green_up(self.tables, self.graph, weights, starts, self.effort.polish_rounds)


def _no_room(reason: Message) -> GreenUpUnmet:
    return GreenUpUnmet(Fault(reason, setting="green_up"))
