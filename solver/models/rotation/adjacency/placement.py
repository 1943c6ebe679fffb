"""Conflict-aware placement: annealing in which each stand weighs its priced value against fines for clashes.

A pair's fine rises while it clashes, so large stands take the times that they want and small ones give way.
The prices follow the supply, so that the plan stays as even as its weights ask.
"""

import numpy as np

from solver.common.arrays import Floats, Ints
from solver.models.rotation.adjacency.graph import Graph, Group, spacing
from solver.models.rotation.green_up import TOLERANCE
from solver.models.rotation.search.prices import DualSolver, Prices, active_flows
from solver.models.rotation.search.tables import Tables

# A stand chooses among this many times spread over its range, its present time, and these next to a
# neighbour's.
_SPREAD, _BESIDE = 10, 3
# As shares of the value at stake per m³.
_HOTTEST, _COLDEST, _COLDEST_FOR_PRICES = 0.35, 0.006, 0.05


class Placement:
    """Arrays have a row a chain: an independent try for one row of `prices`."""

    def __init__(
        self, tables: Tables, graph: Graph, dual_solver: DualSolver, prices: Prices, time: Floats, seed: int
    ) -> None:
        self.tables, self.graph, self.problem = tables, graph, tables.problem
        self.random = np.random.default_rng(seed)
        self.weights, self.price, self.flows = (
            prices.weights,
            prices.at_nodes.copy(),
            active_flows(prices.weights),
        )
        size = tables.choices.size
        self.unit, self.stand_weight = dual_solver.stake / size.sum(), np.sqrt(size * size.mean())
        self.least_fine = 3 * np.minimum(self.stand_weight[graph.one], self.stand_weight[graph.other])
        self.fine = np.zeros((len(time), len(graph.one)))
        self.stiffness, self.modes = np.linalg.eigh(2 * dual_solver.basis @ dual_solver.basis.T)
        self.nodes = tables.choices.nodes
        self.low, self.high = tables.earliest, tables.latest
        if self.problem.periods:
            self.low, self.high = (self.nodes[index[tables.order]] for index in self.problem.open_periods)
        self.time = self._allowed(time, np.arange(self.problem.size))

    def run(self, sweeps: int, extra_sweeps: int) -> Floats:
        """Cool down, then go on until half the chains are free of clashes or the extra sweeps are spent."""
        for temperature in np.geomspace(_HOTTEST, _COLDEST, sweeps):
            self._sweep(temperature, temperature, 1.35, 0.98)
        free, settled = self.time.copy(), np.zeros(len(self.time), dtype=bool)
        for sweep in range(extra_sweeps + 1):
            now_free = ~self.graph.clashes(self.time).any(axis=1)
            free[now_free | ~settled], settled = self.time[now_free | ~settled], settled | now_free
            if settled.all() or (settled.mean() >= 0.5 and sweep > 20):
                break
            # The least fine climbs until no gain in value outweighs it.
            self._sweep(_COLDEST, _COLDEST * 1.6 ** min(sweep, 24), 2.0, 1.0 if sweep < 24 else 0.97)
        return free

    def _sweep(self, temperature: float, least: float, rise: float, decay: float) -> None:
        self.fine *= np.where(self.graph.clashes(self.time), rise, decay)
        np.clip(
            self.fine, least * self.unit * self.least_fine, 1e9 * self.unit * self.least_fine, out=self.fine
        )
        for group in self.graph.groups:
            self._choose(group, temperature)
        for flow in self.flows:
            self._reprice(flow, max(temperature, _COLDEST_FOR_PRICES))

    def _allowed(self, time: Floats, stands: Ints) -> Floats:
        if self.problem.periods:
            period = (time - self.problem.start) * (self.problem.periods / self.problem.rotation)
            time = self.nodes[np.clip(period.astype(np.intp), 0, self.problem.periods - 1)]
        return np.clip(time, self.low[stands], self.high[stands])

    def _offers(self, group: Group) -> Floats:
        """Times for each choice, chain and stand."""
        problem, stands, random = self.problem, group.stands, self.random
        offers = np.empty((_SPREAD + 2 * _BESIDE + 1, len(self.time), len(stands)))
        # Reaching a little past the range makes its ends likely, and many stands want those.
        share = (np.arange(_SPREAD)[:, None, None] + random.random(offers.shape[1:])) * (
            1.16 / _SPREAD
        ) - 0.08
        offers[:_SPREAD] = self.low[stands] + share * (self.high[stands] - self.low[stands])
        which = (random.random((_BESIDE, len(stands))) * group.degree).astype(np.intp)
        beside = self.time[:, group.neighbours[np.arange(len(stands)), which]].transpose(1, 0, 2)
        gap = spacing(problem)
        offers[_SPREAD:-1] = np.concatenate([beside + gap, beside - gap])
        offers[_SPREAD:-1] += problem.rotation * (
            1.0 * (offers[_SPREAD:-1] < problem.start - 1e-9) - (offers[_SPREAD:-1] > problem.end + 1e-9)
        )
        offers[-1] = self.time[:, stands]
        return self._allowed(offers, stands)

    def _choose(self, group: Group, temperature: float) -> None:
        stands, offers, graph = group.stands, self._offers(group), self.graph
        net = self._along(self.tables.fine_value, stands, offers)
        for flow in self.flows:
            amount = (
                self._along(self.tables.fine_volume, stands, offers)
                if flow
                else self.tables.choices.regrowth[stands]
            )
            net -= amount * self._along(self.price[:, flow], np.arange(len(self.time))[:, None], offers)
        half = graph.rotation / 2
        for column, count in enumerate(group.having.tolist()):
            # Round a circle of length R, a clash is a point more than R/2 − g from the neighbour's opposite.
            off = np.abs(offers[:, :, :count] - self.time[:, group.neighbours[:count, column]])
            off -= half
            clash = np.abs(off, out=off) > half - graph.delay + TOLERANCE / 4
            net[:, :, :count] -= np.multiply(clash, self.fine[:, group.edges[:count, column]], out=off)
        # The largest after Gumbel noise is a draw from the Boltzmann distribution.
        noise = np.log(self.random.standard_exponential(net.shape, dtype=np.float32) + 1e-30)
        net -= noise * (temperature * self.unit * self.stand_weight[stands])
        self.time[:, stands] = np.take_along_axis(offers, net.argmax(axis=0)[None], axis=0)[0]

    def _cells(self, count: int, time: Floats) -> tuple[Ints, Floats]:
        """Where times lie among `count` equally spaced ones from the first node to the last."""
        position = (time - self.nodes[0]) * ((count - 1) / (self.nodes[-1] - self.nodes[0] or 1))
        cell = np.minimum(position.astype(np.intp), max(count - 2, 0))
        return cell, position - cell

    def _along(self, table: Floats, rows: Ints, time: Floats) -> Floats:
        cell, rest = self._cells(table.shape[1], time)
        cell += rows * table.shape[1]
        flat = table.reshape(-1)
        here = flat.take(cell)
        return here + rest * (flat.take(cell + 1, mode="clip") - here)

    def _reprice(self, flow: int, temperature: float) -> None:
        """Half a Newton step toward the prices that the present supply calls for."""
        chains, count = self.price[:, flow].shape
        amount = (
            self._along(self.tables.fine_volume, np.arange(self.problem.size), self.time)
            if flow
            else self.tables.choices.regrowth
        )
        cell, rest = self._cells(count, self.time)
        cell += count * np.arange(chains)[:, None]
        shares = np.bincount(
            np.r_[cell, cell + 1].ravel(),
            np.r_[amount * (1 - rest), amount * rest].ravel(),
            chains * count + 1,
        )
        supply = shares[:-1].reshape(chains, count)
        stiffness = self.weights[:, flow, None] * np.maximum(self.stiffness, 0)
        response = supply.mean(axis=1, keepdims=True) / (temperature * self.unit)
        step = (stiffness * (supply @ self.modes) - self.price[:, flow] @ self.modes) / (
            1 + stiffness * response
        )
        self.price[:, flow] += step @ self.modes.T / (1 + len(self.flows))
