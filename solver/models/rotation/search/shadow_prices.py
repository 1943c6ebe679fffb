"""Shadow prices on felling at each time, to which every stand can respond alone.

Each deviation is at least a sum of squares, D ≥ |Σ q_j·B(y_j)|², so for any vector z

    −λ·D ≤ |z|² − Σ q_j·Π(y_j),  with the shadow price  Π = 2·√λ·B·z.

The best z minimises a convex function of about 48 numbers a flow, however many stands there are.
See docs/method.md, "Shadow prices".
"""

from dataclasses import dataclass

import numpy as np

from solver.common.arrays import Floats, Ints
from solver.models.rotation.problem import Problem
from solver.models.rotation.search.tables import REGROWTH, STANDING, Choices, Tables

# A larger forest's shadow prices are set by a sample of this many stands.
_SAMPLE_STANDS = 600
# How far each stand's maximum is softened, stage by stage, as shares of the value of timing per m³.
_TEMPERATURES = (0.3, 0.06, 0.012, 0.0024)
# A start from a guess needs only the last stages.
_STAGES_AFTER_A_GUESS = 2
# A stage ends when a step promises less than this share of temperature × the forest's volume.
_STAGE_TOLERANCE, _LAST_STAGE_TOLERANCE = 0.1, 0.003
_MOST_NEWTON_STEPS = 12
# Armijo's line search: the share of the promised fall that a step must deliver, or else be cut by a factor.
_SUFFICIENT_FALL, _BACKTRACK_FACTOR, _MOST_BACKTRACKS = 0.1, 0.3, 20
# The line search gives up when a step promises less than this share of the stage's tolerance.
_NEGLIGIBLE_FALL = 0.01
# Added to the Hessian's diagonal, as a share of its largest entry, so that rounding cannot make it singular.
_RIDGE = 1e-12
# Keeps exp out of subnormal numbers, which are slow.
_LEAST_EXPONENT = -40
# Arrays of this many numbers stay in the processor's cache.
BLOCK_SIZE = 60_000


def flow_basis(problem: Problem, nodes: Floats) -> Floats:
    """B [√years]: a row for felling one m³ at each of `nodes`, and a column for each cell between them.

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
class ShadowPrices:
    """The shadow prices of several plans.

    weights: (plans, 2) λ_R and λ_E.
    dual: (plans, 2, columns of B) each flow's vector z.
    at_nodes: (plans, 2, nodes) each flow's Π [money/m³].
    """

    weights: Floats
    dual: Floats
    at_nodes: Floats

    def rows(self, rows: Ints | slice) -> "ShadowPrices":
        return ShadowPrices(self.weights[rows], self.dual[rows], self.at_nodes[rows])


class StandChoices:
    """The stands' response to shadow prices, at their own times, which lie between nodes if a limit does."""

    def __init__(self, choices: Choices) -> None:
        self.choices = choices
        nodes = choices.nodes
        shift = (choices.time - nodes) * choices.is_open
        # For the times that were moved up, then down: stand, node, the node moved toward, and how far.
        self.moved = []
        for side in (1, -1):
            stand, node = np.nonzero(shift * side > 0)
            if len(stand):
                share = shift[stand, node] / (nodes[node + side] - nodes[node])
                self.moved.append((stand, node, node + side, share))
        self.value = np.where(choices.is_open, choices.value, -np.inf)
        self.amounts = (choices.regrowth[:, None], choices.volume)

    def shadow_price(self, at_nodes: Floats) -> Floats:
        """One flow's Π [money/m³] at the stands' own times: from (plans, nodes) to (plans, stands, nodes)."""
        at_times = np.repeat(at_nodes[:, None, :], len(self.value), axis=1)
        for stand, node, toward, share in self.moved:
            at_times[:, stand, node] += share * (at_nodes[:, toward] - at_nodes[:, node])
        return at_times

    def net_value(self, at_nodes: Floats, flows: list[int]) -> Floats:
        """f − w·Π_R − v·Π_E [money], (plans, stands, nodes), counting only `flows`. −∞ where not open."""
        net = np.repeat(self.value[None], len(at_nodes), axis=0)
        for flow in flows:
            payment = self.shadow_price(at_nodes[:, flow])
            payment *= self.amounts[flow]
            net -= payment
        return net

    def soft_choice(self, at_nodes: Floats, flows: list[int], temperature: float) -> tuple[Floats, Floats]:
        """The softmax of `net_value` at `temperature` [money/m³].

        Returns each stand's chance of choosing each node, (plans, stands, nodes), and each plan's total of
        the softened maxima [money].
        """
        stand_temperature = temperature * self.choices.nominal_volume
        chance = self.net_value(at_nodes, flows)
        best = chance.max(axis=2)
        chance -= best[:, :, None]
        chance *= 1 / stand_temperature[:, None]
        np.exp(np.maximum(chance, _LEAST_EXPONENT, out=chance), out=chance)
        total = chance.sum(axis=2)
        chance *= 1 / total[:, :, None]
        return chance, (best + stand_temperature * np.log(total)).sum(axis=1)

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
    """Finds the shadow prices for given weights, on a sample of the stands where there are many."""

    def __init__(self, tables: Tables) -> None:
        choices = tables.choices
        self.basis = flow_basis(tables.problem, choices.nodes)
        self.inverse_basis = np.linalg.pinv(self.basis).T
        self.sample = StandChoices(choices.sample(_SAMPLE_STANDS))
        highest = np.where(choices.is_open, choices.value, -np.inf).max(axis=1)
        mean = (choices.value * choices.is_open).sum(axis=1) / choices.is_open.sum(axis=1)
        # What felling each stand at its best time earns over felling it at a random time: the scale of
        # temperatures, weights and tolerances. It is kept above zero for a forest that has no choice.
        self.value_of_timing = max(float((highest - mean).sum()), 1e-6 * float(np.abs(highest).sum()), 1e-9)
        self.temperatures = [
            share * self.value_of_timing / choices.nominal_volume.sum() for share in _TEMPERATURES
        ]

    def solve(self, weights: Floats, guess: Floats | None = None) -> ShadowPrices:
        """Minimise U for each row of `weights`, (plans, 2). `guess` is the `at_nodes` of similar weights."""
        flows = active_flows(weights)
        dual = np.zeros((len(weights), 2, self.basis.shape[1]))
        scale = 2 * np.sqrt(weights)[:, :, None]
        if guess is not None:
            dual = np.divide(guess @ self.inverse_basis, scale, out=dual, where=scale > 0)
        step = max(BLOCK_SIZE // self.sample.value.size, 1)
        stages = self.temperatures if guess is None else self.temperatures[-_STAGES_AFTER_A_GUESS:]
        for first in range(0, len(weights) if flows else 0, step):
            rows = slice(first, first + step)
            for temperature in stages:
                dual[rows] = self._newton(dual[rows], scale[rows], flows, temperature)
        return ShadowPrices(weights, dual, scale * (dual @ self.basis.T))

    def _newton(self, dual: Floats, scale: Floats, flows: list[int], temperature: float) -> Floats:
        """Damped Newton steps on the softened ceiling, until little is left to gain at this temperature."""

        def evaluate(trial: Floats, rows: Ints) -> tuple[Floats, Floats]:
            chance, total = self.sample.soft_choice(scale[rows] * (trial @ self.basis.T), flows, temperature)
            return chance, total + (trial * trial).sum(axis=(1, 2))

        last = temperature == self.temperatures[-1]
        share = _LAST_STAGE_TOLERANCE if last else _STAGE_TOLERANCE
        tolerance = share * temperature * self.sample.choices.nominal_volume.sum()
        rows = np.arange(len(dual))
        chance, ceiling = evaluate(dual, rows)
        for _ in range(_MOST_NEWTON_STEPS):
            step, expected = self._direction(dual[rows], scale[rows], chance, flows, temperature)
            length, pending = np.ones(len(rows)), np.arange(len(rows))
            for _ in range(_MOST_BACKTRACKS):
                trial = dual[rows[pending]] + length[pending, None, None] * step[pending]
                trial_chance, trial_ceiling = evaluate(trial, rows[pending])
                fall = ceiling[pending] - trial_ceiling
                good = fall >= _SUFFICIENT_FALL * length[pending] * expected[pending]
                taken = pending[good]
                dual[rows[taken]], chance[taken], ceiling[taken] = (
                    trial[good],
                    trial_chance[good],
                    trial_ceiling[good],
                )
                pending = pending[
                    ~good & (length[pending] * expected[pending] > _NEGLIGIBLE_FALL * tolerance)
                ]
                length[pending] *= _BACKTRACK_FACTOR
                if not len(pending):
                    break
            unfinished = expected > tolerance
            rows, chance, ceiling = rows[unfinished], chance[unfinished], ceiling[unfinished]
            if not len(rows):
                break
        return dual

    def _direction(
        self, dual: Floats, scale: Floats, chance: Floats, flows: list[int], temperature: float
    ) -> tuple[Floats, Floats]:
        """The Newton step, and the fall in the ceiling that its slope promises."""
        sample, basis = self.sample, self.basis
        cells, stand_temperature = basis.shape[1], temperature * sample.choices.nominal_volume[:, None]
        supply = [sample.on_nodes(chance * sample.amounts[flow]) for flow in flows]
        gradient = np.concatenate(
            [
                2 * dual[:, f] - scale[:, f] * (mass.sum(axis=1) @ basis)
                for f, mass in zip(flows, supply, strict=True)
            ],
            axis=1,
        )
        hessian = np.empty((len(dual), len(flows), cells, len(flows), cells))
        for i, one in enumerate(flows):
            scaled_supply = (supply[i] / stand_temperature).transpose(0, 2, 1)
            for j, other in enumerate(flows[: i + 1]):
                weight = np.broadcast_to(
                    sample.amounts[one] * sample.amounts[other] / stand_temperature, chance.shape[1:]
                )
                covariance = sample.second_moment(chance, weight) - scaled_supply @ supply[j]
                block = (scale[:, one] * scale[:, other])[:, :, None] * (basis.T @ covariance @ basis)
                hessian[:, i, :, j, :], hessian[:, j, :, i, :] = block, block.transpose(0, 2, 1)
        square = hessian.reshape(len(dual), gradient.shape[1], -1)
        diagonal = np.arange(gradient.shape[1])
        square[:, diagonal, diagonal] += 2 + _RIDGE * square[:, diagonal, diagonal].max(axis=1, keepdims=True)
        solved = np.linalg.solve(square, gradient[:, :, None])[:, :, 0]
        step = np.zeros_like(dual)
        step[:, flows] = -solved.reshape(len(dual), len(flows), cells)
        return step, (solved * gradient).sum(axis=1)


def active_flows(weights: Floats) -> list[int]:
    """The flows that carry any weight in `weights`, (plans, 2)."""
    return [flow for flow in (REGROWTH, STANDING) if weights[:, flow].any()]
