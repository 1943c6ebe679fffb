"""Annealing in which each stand weighs its value, net of shadow prices, against penalties for clashes.

A pair's penalty rises while it clashes, so large stands take their best times and small ones give way. The
shadow prices follow the supply, so that the plan stays as even as its weights ask. See
docs/reference/rotation-method.md, "Green-up".
"""

import numpy as np

from solver.common.arrays import Floats, Ints
from solver.models.rotation.adjacency.graph import Graph, Group, spacing
from solver.models.rotation.green_up import TOLERANCE
from solver.models.rotation.search.shadow_prices import DualSolver, ShadowPrices, active_flows
from solver.models.rotation.search.tables import STANDING, Tables

# A stand's candidate times: this many spread over its range, one on each side of this many neighbours' times,
# and its present one.
_SPREAD_TIMES, _NEIGHBOURS_TRIED = 10, 3
# The spread reaches this share past each end of the range. That makes the ends likely, which many want.
_OVERSHOOT = 0.08
# As shares of the value of timing per m³. The shadow prices are updated as if it never fell below the third.
_FIRST_TEMPERATURE, _LAST_TEMPERATURE, _LEAST_SHADOW_PRICE_TEMPERATURE = 0.35, 0.006, 0.05
# A pair's penalty is counted in units of this many times its smaller stand's weight, up to the second.
_PENALTY_PER_WEIGHT, _MOST_PENALTY = 3, 1e9
# While cooling, each sweep multiplies a pair's penalty by the first if it clashes, and else by the second.
_COOLING_RISE, _COOLING_DECAY = 1.35, 0.98
# The same for the repair that follows, where penalties decay only once the least one has stopped growing.
_REPAIR_RISE, _REPAIR_DECAY = 2.0, 0.97
# In repair the least penalty grows by this factor for this many sweeps, until no gain in value outweighs it.
_LEAST_PENALTY_GROWTH, _GROWTH_SWEEPS = 1.6, 24
# Past this many sweeps of repair, it is enough that this share of the chains has been free of clashes.
_SWEEPS_FOR_ALL_CHAINS, _ENOUGH_CHAINS = 20, 0.5


class Placement:
    """Arrays have a row a chain: an independent try from one row of `shadow_prices` and of `time` [years]."""

    def __init__(
        self,
        tables: Tables,
        graph: Graph,
        dual_solver: DualSolver,
        shadow_prices: ShadowPrices,
        time: Floats,
        seed: int,
    ) -> None:
        self.tables, self.graph, self.problem = tables, graph, tables.problem
        self.random = np.random.default_rng(seed)
        self.weights, self.flows = shadow_prices.weights, active_flows(shadow_prices.weights)
        self.shadow_price = shadow_prices.at_nodes.copy()
        volume = tables.choices.nominal_volume
        self.value_per_m3 = dual_solver.value_of_timing / volume.sum()
        self.stand_weight = np.sqrt(volume * volume.mean())
        smaller = np.minimum(self.stand_weight[graph.one], self.stand_weight[graph.other])
        self.penalty_unit = _PENALTY_PER_WEIGHT * smaller
        self.penalty = np.zeros((len(time), len(graph.one)))
        # A supply s at the nodes calls for Π = λ·2·B·Bᵀ·s. In this matrix's eigenvectors, that is diagonal.
        self.eigenvalues, self.modes = np.linalg.eigh(2 * dual_solver.basis @ dual_solver.basis.T)
        self.nodes = tables.choices.nodes
        self.low, self.high = tables.earliest, tables.latest
        if self.problem.periods:
            self.low, self.high = (self.nodes[index[tables.order]] for index in self.problem.open_periods)
        self.time = self._allowed(time, np.arange(self.problem.size))

    def run(self, sweeps: int, repair_sweeps: int) -> Floats:
        """Cool down, then repair. Returns each chain's last plan with no clash, or failing that its last."""
        for temperature in np.geomspace(_FIRST_TEMPERATURE, _LAST_TEMPERATURE, sweeps):
            self._sweep(temperature, least_penalty=temperature, rise=_COOLING_RISE, decay=_COOLING_DECAY)
        plans, settled = self.time.copy(), np.zeros(len(self.time), dtype=bool)
        for sweep in range(repair_sweeps + 1):
            clash_free = ~self.graph.clashes(self.time).any(axis=1)
            plans[clash_free | ~settled] = self.time[clash_free | ~settled]
            settled |= clash_free
            if settled.all() or (settled.mean() >= _ENOUGH_CHAINS and sweep > _SWEEPS_FOR_ALL_CHAINS):
                break
            self._sweep(
                _LAST_TEMPERATURE,
                least_penalty=_LAST_TEMPERATURE * _LEAST_PENALTY_GROWTH ** min(sweep, _GROWTH_SWEEPS),
                rise=_REPAIR_RISE,
                decay=1.0 if sweep < _GROWTH_SWEEPS else _REPAIR_DECAY,
            )
        return plans

    def _sweep(self, temperature: float, *, least_penalty: float, rise: float, decay: float) -> None:
        self.penalty *= np.where(self.graph.clashes(self.time), rise, decay)
        least, most = (
            units * self.value_per_m3 * self.penalty_unit for units in (least_penalty, _MOST_PENALTY)
        )
        np.clip(self.penalty, least, most, out=self.penalty)
        for group in self.graph.groups:
            self._choose(group, temperature)
        for flow in self.flows:
            self._update_shadow_price(flow, max(temperature, _LEAST_SHADOW_PRICE_TEMPERATURE))

    def _allowed(self, time: Floats, stands: Ints) -> Floats:
        if self.problem.periods:
            period = (time - self.problem.start) * (self.problem.periods / self.problem.rotation)
            time = self.nodes[np.clip(period.astype(np.intp), 0, self.problem.periods - 1)]
        return np.clip(time, self.low[stands], self.high[stands])

    def _candidates(self, group: Group) -> Floats:
        """Times to choose among, (candidates, chains, stands)."""
        problem, stands, random = self.problem, group.stands, self.random
        candidates = np.empty((_SPREAD_TIMES + 2 * _NEIGHBOURS_TRIED + 1, len(self.time), len(stands)))
        position = np.arange(_SPREAD_TIMES)[:, None, None] + random.random(candidates.shape[1:])
        share = position * ((1 + 2 * _OVERSHOOT) / _SPREAD_TIMES) - _OVERSHOOT
        candidates[:_SPREAD_TIMES] = self.low[stands] + share * (self.high[stands] - self.low[stands])
        which = (random.random((_NEIGHBOURS_TRIED, len(stands))) * group.degree).astype(np.intp)
        theirs = self.time[:, group.neighbours[np.arange(len(stands)), which]].transpose(1, 0, 2)
        gap = spacing(problem)
        nearest = np.concatenate([theirs + gap, theirs - gap])
        # The plan repeats, so a time outside the rotation wraps round into it.
        early, late = nearest < problem.start - TOLERANCE, nearest > problem.end + TOLERANCE
        candidates[_SPREAD_TIMES:-1] = nearest + problem.rotation * (early.astype(float) - late)
        candidates[-1] = self.time[:, stands]
        return self._allowed(candidates, stands)

    def _choose(self, group: Group, temperature: float) -> None:
        stands, candidates, graph = group.stands, self._candidates(group), self.graph
        net = self._interpolate(self.tables.dense_value, stands, candidates)
        for flow in self.flows:
            amount = (
                self._interpolate(self.tables.dense_volume, stands, candidates)
                if flow == STANDING
                else self.tables.choices.regrowth[stands]
            )
            net -= amount * self._interpolate(
                self.shadow_price[:, flow], np.arange(len(self.time))[:, None], candidates
            )
        half = graph.rotation / 2
        for column, count in enumerate(group.with_column.tolist()):
            # Round a circle of length R, a clash is a point more than R/2 − g from the neighbour's opposite.
            distance = np.abs(candidates[:, :, :count] - self.time[:, group.neighbours[:count, column]])
            distance -= half
            clash = np.abs(distance, out=distance) > half - graph.delay + TOLERANCE / 4
            net[:, :, :count] -= np.multiply(
                clash, self.penalty[:, group.edges[:count, column]], out=distance
            )
        # The largest after Gumbel noise is a draw from the Boltzmann distribution.
        noise = np.log(self.random.standard_exponential(net.shape, dtype=np.float32) + 1e-30)
        net -= noise * (temperature * self.value_per_m3 * self.stand_weight[stands])
        self.time[:, stands] = np.take_along_axis(candidates, net.argmax(axis=0)[None], axis=0)[0]

    def _cells(self, count: int, time: Floats) -> tuple[Ints, Floats]:
        """Where times lie among `count` equally spaced ones from the first node to the last."""
        position = (time - self.nodes[0]) * ((count - 1) / (self.nodes[-1] - self.nodes[0] or 1))
        cell = np.minimum(position.astype(np.intp), max(count - 2, 0))
        return cell, position - cell

    def _interpolate(self, table: Floats, rows: Ints, time: Floats) -> Floats:
        """Linear interpolation in `rows` of a table whose columns are equally spaced times."""
        cell, fraction = self._cells(table.shape[1], time)
        cell += rows * table.shape[1]
        flat = table.reshape(-1)
        here = flat.take(cell)
        return here + fraction * (flat.take(cell + 1, mode="clip") - here)

    def _update_shadow_price(self, flow: int, temperature: float) -> None:
        """Half a Newton step (a third with two flows) to the shadow prices that the supply calls for."""
        chains, count = self.shadow_price[:, flow].shape
        amount = (
            self._interpolate(self.tables.dense_volume, np.arange(self.problem.size), self.time)
            if flow == STANDING
            else self.tables.choices.regrowth
        )
        cell, fraction = self._cells(count, self.time)
        cell += count * np.arange(chains)[:, None]
        shares = np.bincount(
            np.r_[cell, cell + 1].ravel(),
            np.r_[amount * (1 - fraction), amount * fraction].ravel(),
            chains * count + 1,
        )
        supply = shares[:-1].reshape(chains, count)
        curvature = self.weights[:, flow, None] * np.maximum(self.eigenvalues, 0)
        response = supply.mean(axis=1, keepdims=True) / (temperature * self.value_per_m3)
        step = (curvature * (supply @ self.modes) - self.shadow_price[:, flow] @ self.modes) / (
            1 + curvature * response
        )
        self.shadow_price[:, flow] += step @ self.modes.T / (1 + len(self.flows))
