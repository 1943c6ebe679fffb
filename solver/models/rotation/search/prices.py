"""Prices on felling at each time, to which every stand can respond alone (docs/method.md).

Weights are an array with a row a plan and two columns: λ for regulation and λ for even flow, beside a
weight of 1 on value. Each deviation is at least a sum of squares, D ≥ |Σ q_j·B(y_j)|², so for any vector z

    −λ·D ≤ |z|² − Σ q_j·Π(y_j),  with the price  Π = 2·√λ·B·z.

The best z minimises a convex function of about 48 numbers an objective, however many stands there are.
"""

from dataclasses import dataclass

import numpy as np

from solver.common.arrays import Floats, Ints
from solver.models.rotation.problem import Problem
from solver.models.rotation.search.tables import Choices, Tables

_PRICING_STANDS = 600
# As shares of the value at stake per m³.
_TEMPERATURES = (0.3, 0.06, 0.012, 0.0024)
_MOST_NEWTON_STEPS = 12
# Arrays of this many numbers stay in the processor's cache.
BLOCK = 60_000


def flow_basis(problem: Problem, nodes: Floats) -> Floats:
    """B: a row for felling one m³ at each node, and a column for each cell between nodes.

    An entry is that harvest's share of the cell's mean gap to the goal, times the root of the cell's length.
    """
    edges = np.r_[problem.start, nodes, problem.end] if problem.periods else nodes
    lengths, centres = np.diff(edges), (edges[1:] + edges[:-1]) / 2
    gap = (centres > nodes[:, None]) - (centres - problem.start) / problem.rotation
    basis = gap * np.sqrt(lengths)
    if problem.periods:
        # Nothing is felled inside a cell, so the gap's fall across it is known, and the sum of squares is D.
        fall = np.sqrt((lengths**3).sum() / 12) / problem.rotation
        basis = np.c_[basis, np.full(len(nodes), fall)]
    return basis


@dataclass(frozen=True, eq=False)
class Prices:
    """For each row of `weights`: the dual vectors z and the prices Π at the nodes, a row a flow objective."""

    weights: Floats
    dual: Floats
    at_nodes: Floats

    def rows(self, rows: Ints | slice) -> "Prices":
        return Prices(self.weights[rows], self.dual[rows], self.at_nodes[rows])


class StandChoices:
    """Reads prices off at each stand's own times, which lie between nodes where its limits do."""

    def __init__(self, choices: Choices) -> None:
        self.choices = choices
        nodes = choices.nodes
        shift = (choices.time - nodes) * choices.open
        # For the times that were moved up, then down: stand, node, the node moved toward, and how far.
        self.moved = []
        for side in (1, -1):
            stand, node = np.nonzero(shift * side > 0)
            if len(stand):
                share = shift[stand, node] / (nodes[node + side] - nodes[node])
                self.moved.append((stand, node, node + side, share))
        self.value = np.where(choices.open, choices.value, -np.inf)
        self.amounts = (choices.regrowth[:, None], choices.volume)

    def price(self, at_nodes: Floats) -> Floats:
        """One objective's price for each plan, stand and open node."""
        price = np.repeat(at_nodes[:, None, :], len(self.value), axis=1)
        for stand, node, toward, share in self.moved:
            price[:, stand, node] += share * (at_nodes[:, toward] - at_nodes[:, node])
        return price

    def net_value(self, at_nodes: Floats, flows: list[int]) -> Floats:
        """Each stand's value less what it pays, for each plan, stand and node."""
        net = np.repeat(self.value[None], len(at_nodes), axis=0)
        for flow in flows:
            price = self.price(at_nodes[:, flow])
            price *= self.amounts[flow]
            net -= price
        return net

    def soft_choice(self, at_nodes: Floats, flows: list[int], temperature: float) -> tuple[Floats, Floats]:
        """Each stand's chance of choosing each node, and each plan's total of the softened maxima."""
        heat = temperature * self.choices.size
        chance = self.net_value(at_nodes, flows)
        best = chance.max(axis=2)
        chance -= best[:, :, None]
        chance *= 1 / heat[:, None]
        # The floor keeps exp out of subnormal numbers, which are slow.
        np.exp(np.maximum(chance, -40, out=chance), out=chance)
        total = chance.sum(axis=2)
        chance *= 1 / total[:, :, None]
        return chance, (best + heat * np.log(total)).sum(axis=1)

    def on_nodes(self, mass: Floats) -> Floats:
        """Share out each moved time's `mass` between its two nodes, in place."""
        parts = [share * mass[:, stand, node] for stand, node, _, share in self.moved]
        for (stand, node, toward, _), part in zip(self.moved, parts, strict=True):
            mass[:, stand, node] -= part
            mass[:, stand, toward] += part
        return mass

    def second_moment(self, chance: Floats, weight: Floats) -> Floats:
        """Σ chance·weight·h·hᵀ over stands and times, where h shares a time between its two nodes."""
        count = chance.shape[2]
        moment = np.zeros((len(chance), count, count))
        diagonal = np.einsum("psk,sk->pk", chance, weight)
        for stand, node, toward, share in self.moved:
            mass = chance[:, stand, node] * weight[stand, node]
            here, there = np.eye(count)[node], np.eye(count)[toward]
            diagonal += (mass * (share * (share - 2))) @ here + (mass * share**2) @ there
            between = (mass * (share * (1 - share))) @ (here if toward[0] > node[0] else there)
            lower = np.arange(count - 1)
            moment[:, lower, lower + 1] += between[:, :-1]
            moment[:, lower + 1, lower] += between[:, :-1]
        moment[:, np.arange(count), np.arange(count)] = diagonal
        return moment


class DualSolver:
    """Finds the prices for given weights, on a sample of the stands where there are many."""

    def __init__(self, tables: Tables) -> None:
        choices = tables.choices
        self.basis = flow_basis(tables.problem, choices.nodes)
        self.inverse_basis = np.linalg.pinv(self.basis).T
        self.offers = StandChoices(choices.sample(_PRICING_STANDS))
        highest = np.where(choices.open, choices.value, -np.inf).max(axis=1)
        typical = (choices.value * choices.open).sum(axis=1) / choices.open.sum(axis=1)
        # What felling at the best time earns over felling at any time. The floor serves forests with no
        # choice.
        self.stake = max(float((highest - typical).sum()), 1e-6 * float(np.abs(highest).sum()), 1e-9)
        self.temperatures = [share * self.stake / choices.size.sum() for share in _TEMPERATURES]

    def prices(self, weights: Floats, guess: Floats | None = None) -> Prices:
        """Prices for each row of `weights`. `guess` holds prices at the nodes for similar weights."""
        flows = active_flows(weights)
        dual = np.zeros((len(weights), 2, self.basis.shape[1]))
        gain = 2 * np.sqrt(weights)[:, :, None]
        if guess is not None:
            dual = np.divide(guess @ self.inverse_basis, gain, out=dual, where=gain > 0)
        step = max(BLOCK // self.offers.value.size, 1)
        for first in range(0, len(weights) if flows else 0, step):
            rows = slice(first, first + step)
            for temperature in self.temperatures if guess is None else self.temperatures[-2:]:
                dual[rows] = self._newton(dual[rows], gain[rows], flows, temperature)
        return Prices(weights, dual, gain * (dual @ self.basis.T))

    def _newton(self, dual: Floats, gain: Floats, flows: list[int], temperature: float) -> Floats:
        """Damped Newton steps on the softened bound, until little is left to gain at this temperature."""

        def evaluate(trial: Floats, rows: Ints) -> tuple[Floats, Floats]:
            chance, total = self.offers.soft_choice(gain[rows] * (trial @ self.basis.T), flows, temperature)
            return chance, total + (trial * trial).sum(axis=(1, 2))

        last = temperature == self.temperatures[-1]
        enough = (0.003 if last else 0.1) * temperature * self.offers.choices.size.sum()
        rows = np.arange(len(dual))
        chance, bound = evaluate(dual, rows)
        for _ in range(_MOST_NEWTON_STEPS):
            step, expected = self._direction(dual[rows], gain[rows], chance, flows, temperature)
            length, pending = np.ones(len(rows)), np.arange(len(rows))
            for _ in range(20):
                trial = dual[rows[pending]] + length[pending, None, None] * step[pending]
                trial_chance, trial_bound = evaluate(trial, rows[pending])
                fall = bound[pending] - trial_bound
                good = fall >= 0.1 * length[pending] * expected[pending]
                taken = pending[good]
                dual[rows[taken]], chance[taken], bound[taken] = (
                    trial[good],
                    trial_chance[good],
                    trial_bound[good],
                )
                pending = pending[~good & (length[pending] * expected[pending] > 0.01 * enough)]
                length[pending] *= 0.3
                if not len(pending):
                    break
            going = expected > enough
            rows, chance, bound = rows[going], chance[going], bound[going]
            if not len(rows):
                break
        return dual

    def _direction(
        self, dual: Floats, gain: Floats, chance: Floats, flows: list[int], temperature: float
    ) -> tuple[Floats, Floats]:
        """The Newton step, and the fall in the bound that its slope promises."""
        offers, basis = self.offers, self.basis
        cells, heat = basis.shape[1], temperature * offers.choices.size[:, None]
        supply = [offers.on_nodes(chance * offers.amounts[flow]) for flow in flows]
        gradient = np.concatenate(
            [
                2 * dual[:, f] - gain[:, f] * (mass.sum(axis=1) @ basis)
                for f, mass in zip(flows, supply, strict=True)
            ],
            axis=1,
        )
        hessian = np.empty((len(dual), len(flows), cells, len(flows), cells))
        for i, one in enumerate(flows):
            cooled = (supply[i] / heat).transpose(0, 2, 1)
            for j, other in enumerate(flows[: i + 1]):
                weight = np.broadcast_to(offers.amounts[one] * offers.amounts[other] / heat, chance.shape[1:])
                covariance = offers.second_moment(chance, weight) - cooled @ supply[j]
                block = (gain[:, one] * gain[:, other])[:, :, None] * (basis.T @ covariance @ basis)
                hessian[:, i, :, j, :], hessian[:, j, :, i, :] = block, block.transpose(0, 2, 1)
        square = hessian.reshape(len(dual), gradient.shape[1], -1)
        diagonal = np.arange(gradient.shape[1])
        square[:, diagonal, diagonal] += 2 + 1e-12 * square[:, diagonal, diagonal].max(axis=1, keepdims=True)
        solved = np.linalg.solve(square, gradient[:, :, None])[:, :, 0]
        step = np.zeros_like(dual)
        step[:, flows] = -solved.reshape(len(dual), len(flows), cells)
        return step, (solved * gradient).sum(axis=1)


def active_flows(weights: Floats) -> list[int]:
    """Which of regulation (0) and even flow (1) carry any weight."""
    return [flow for flow in (0, 1) if weights[:, flow].any()]
