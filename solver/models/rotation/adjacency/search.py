"""The price method under green-up. Its ceilings ignore the rule, so they stay true and are looser."""

from dataclasses import replace

import numpy as np

from solver.common.arrays import Flags, Floats, Ints
from solver.common.errors import Fault
from solver.common.messages import Listing, Message, listed
from solver.models.rotation.adjacency import proofs
from solver.models.rotation.adjacency.graph import Graph
from solver.models.rotation.adjacency.ordering import reordered
from solver.models.rotation.adjacency.placement import Placement
from solver.models.rotation.adjacency.room import polish_in_room
from solver.models.rotation.green_up import NoRoom
from solver.models.rotation.problem import Problem
from solver.models.rotation.search.pareto import Found
from solver.models.rotation.search.periods import improve_periods
from solver.models.rotation.search.price_search import PriceSearch, Solved
from solver.models.rotation.search.prices import Prices

# Effort, in stands: small forests get several tries at once, and longer ones.
_STANDS_AT_ONCE, _MOST_TRIES = 1500, 24
_SMALL = 300
_MOST_STANDS_TO_REORDER, _MOST_STANDS_TO_SOLVE_EXACTLY = 600, 70


class GreenUpSearch(PriceSearch):
    """Raises NoRoom if it finds no plan at all. Every plan in `solved` keeps the rule."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        self.graph, self.small = Graph(self.tables), problem.size <= _SMALL
        self.placed = [self.solved[0].mix]
        self.solved[0] = replace(self.solved[0], plan=self._most_valuable())

    def _names(self, rows: Ints | list[int]) -> Listing:
        return listed(sorted(self.problem.stands["stand"].to_numpy()[self.tables.order[rows]]))

    def _most_valuable(self) -> Found:
        free, graph = self.solved[0], self.graph
        start = free.plan.time[None, self.tables.order]
        if not graph.clashes(start).any():
            return free.plan
        clique = proofs.crowded_clique(self.tables, graph)
        if clique:
            facts = {"delay": graph.delay, "stands": self._names(clique), "rotation": graph.rotation}
            if self.problem.periods:
                raise _no_room(Message("adjacency.crowded-in-periods", periods=self.problem.periods, **facts))
            raise _no_room(Message("adjacency.crowded", **facts))
        tries = self._placed(free.prices, start, 600)
        weights = np.zeros((len(tries), 2))
        tries = self._improved(weights, tries)
        if graph.clashes(tries).any(axis=1).all():
            tries = self._last_try(tries[graph.clashes(tries).sum(axis=1).argmin()])
        return self._best(weights[0], self._scored(tries))

    def _last_try(self, nearest: Floats) -> Floats:
        graph = self.graph
        edges = np.flatnonzero(graph.clashes(nearest))
        clashing = np.unique(np.r_[graph.one[edges], graph.other[edges]])
        seeds = [[int(graph.one[edge]), int(graph.other[edge])] for edge in edges[:3]]
        parts = [proofs.around(graph, pair, most) for most in (2, 6, 14, 30) for pair in seeds]
        for stands in [
            *parts,
            *([np.arange(graph.size)] if graph.size <= _MOST_STANDS_TO_SOLVE_EXACTLY else []),
        ]:
            impossible, times = proofs.exact(self.tables, graph, stands)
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
        """Placement is dear, so a mix near one that has had it only polishes the best plans so far."""
        for mix in mixes:
            if (
                np.abs(np.array(self.placed) - mix).max(axis=1).min() > (0.03 if self.small else 0.15)
                or mix.max() == 1
            ):
                self.placed.append(mix)
        return super().solve(mixes)

    def _plans(self, mixes: Floats, prices: Prices) -> list[Found]:
        weights, known = prices.weights, [solved.plan for solved in self.solved]
        merit = np.c_[np.ones(len(weights)), weights] @ np.array([plan.scores for plan in known]).T
        nearest = np.argsort(-merit, axis=1, kind="stable")[:, : 2 if self.small else 1]
        starts = [known[k].time[self.tables.order] for k in nearest.ravel()]
        owners = np.repeat(np.arange(len(weights)), nearest.shape[1]).tolist()
        anew = np.flatnonzero([any((mix == other).all() for other in self.placed) for mix in mixes])
        if len(anew):
            tries = self._placed(prices.rows(anew), self._preferred_times(prices.rows(anew)), 40)
            starts += list(tries)
            owners += np.repeat(anew, len(tries) // len(anew)).tolist()
        times, owner = self._improved(weights[owners], np.array(starts)), np.array(owners)
        plans = [
            self._best(weights[k], [known[nearest[k, 0]], *self._scored(times[owner == k])])
            for k in range(len(weights))
        ]
        for k in anew:
            if (
                mixes[k, 1] >= 0.8
                and self.problem.size <= _MOST_STANDS_TO_REORDER
                and not self.problem.periods
                and weights[k, 0]
            ):
                plans[k] = self._best(
                    weights[k], [plans[k], *self._reordered(weights[k], plans[k], thorough=mixes[k, 1] == 1)]
                )
        return plans

    def _placed(self, prices: Prices, starts: Floats, extra_sweeps: int) -> Floats:
        """The same number of tries for each row of `prices`, one row's after another's."""
        tries = int(np.clip(_STANDS_AT_ONCE // (self.problem.size * len(starts)), 1, _MOST_TRIES))
        rows = np.repeat(np.arange(len(starts)), tries)
        placement = Placement(
            self.tables, self.graph, self.dual_solver, prices.rows(rows), starts[rows], len(self.solved)
        )
        return placement.run(90 if self.small else 70, extra_sweeps)

    def _reordered(self, weights: Floats, plan: Found, thorough: bool) -> list[Found]:
        chains = 8 if self.problem.size <= 100 else 2
        starts = np.repeat(plan.time[None, self.tables.order], chains, axis=0)
        slots = reordered(self.tables, self.graph, weights[0], starts, 1500 if thorough else 250)
        return self._scored(self._improved(np.tile(weights, (chains, 1)), slots))

    def _improved(self, weights: Floats, starts: Floats) -> Floats:
        if not self.problem.periods:
            return polish_in_room(self.tables, self.graph, weights, starts, 12 if self.small else 7)
        nodes, times = self.tables.choices.nodes, starts.copy()
        for k in np.flatnonzero(~self.graph.clashes(starts).any(axis=1)):
            period = np.searchsorted(nodes, starts[k])
            times[k] = nodes[
                improve_periods(
                    self.tables, self.dual_solver.basis, weights[k], period, self.tolerance / 100, self.graph
                )[0]
            ]
        return times

    def _allowed(self, times: Floats) -> Flags:
        return self.graph.clashes(times).sum(axis=1) == 0


def _no_room(reason: Message) -> NoRoom:
    return NoRoom(Fault(reason, setting="green_up"))
