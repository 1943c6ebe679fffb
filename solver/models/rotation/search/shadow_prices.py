"""Shadow prices on felling at each time, to which every stand can respond alone.

Each deviation is at least a sum of squares, D ≥ |Σ q_j·B(y_j)|², so for any vector z

    −λ·D ≤ |z|² − Σ q_j·Π(y_j),  with the shadow price  Π = 2·√λ·B·z.

The best z minimises a convex function of about 48 numbers a flow, however many stands there are.
See docs/reference/rotation-method.md, "Shadow prices".
"""

from dataclasses import dataclass

import numpy as np

from solver.common.arrays import Floats, Ints
from solver.common.compiling import compiled, without_allocation
from solver.models.rotation.problem import Problem
from solver.models.rotation.search.responses import add_supply, find_best_nodes, soft_choices
from solver.models.rotation.search.tables import REGROWTH, STANDING, Choices, Tables

# A larger forest's shadow prices are set by a sample of this many stands.
_SAMPLE_STANDS = 600
# How far each stand's maximum is softened, stage by stage, as shares of the value of timing per m³.
_TEMPERATURES = (0.3, 0.06, 0.012, 0.0024)
# A start from a guess needs only the last stages, and under regulation alone fewer still.
_STAGES_AFTER_A_GUESS, _STAGES_UNDER_REGULATION = 2, 1
# A stage ends when a step promises less than this share of temperature × the forest's volume.
_STAGE_TOLERANCE, _LAST_STAGE_TOLERANCE = 0.1, 0.003
_MOST_NEWTON_STEPS = 12
# Armijo's line search: the share of the promised fall that a step must deliver, or else be cut by a factor.
_SUFFICIENT_FALL, _BACKTRACK_FACTOR, _MOST_BACKTRACKS = 0.1, 0.3, 20
# The line search gives up when a step promises less than this share of the stage's tolerance.
_NEGLIGIBLE_FALL = 0.01
# No pivot falls below this share of its diagonal entry, so that rounding cannot make the Hessian singular.
_LEAST_PIVOT = 1e-12
# Π = B·z has a mean of zero. A constant is allowed while solving, at a cost of one over this share of R.
_CONSTANT_SHARE = 1e-8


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


class DualSolver:
    """Finds the shadow prices for given weights, on a sample of the stands where there are many."""

    def __init__(self, tables: Tables) -> None:
        self.tables, choices, size = tables, tables.choices, tables.problem.size
        self.basis = flow_basis(tables.problem, choices.nodes)
        # |z|² = Π·form·Π / 4λ, so the steps can be taken in Π itself.
        self._form = np.linalg.inv(self.basis @ self.basis.T + _CONSTANT_SHARE * tables.problem.rotation)
        best_node, highest, mean = np.empty(size, np.intp), np.empty(size), np.empty(size)
        find_best_nodes(choices, best_node, highest, mean)
        self.sample = _sample(choices, best_node) if size > _SAMPLE_STANDS else choices
        # What felling each stand at its best time earns over felling it at a random time: the scale of
        # temperatures, weights and tolerances. It is kept above zero for a forest that has no choice.
        self.value_of_timing = max(float((highest - mean).sum()), 1e-6 * float(np.abs(highest).sum()), 1e-9)
        self.temperatures = np.array(_TEMPERATURES) * self.value_of_timing / choices.nominal_volume.sum()

    def solve(
        self, weights: Floats, guess: Floats | None = None, extra: Floats | None = None
    ) -> ShadowPrices:
        """Minimise U for each row of `weights`, (plans, 2). `guess` is the `at_nodes` of similar weights.

        extra: added to the values of `sample`, (stands, nodes) [money].
        """
        prices = np.zeros((len(weights), 2, len(self.basis)))
        if guess is not None:
            prices[:] = guess * (weights > 0)[:, :, None]
        sample = self.sample if extra is None else self.sample._replace(value=self.sample.value + extra)
        is_regulation = not weights[:, STANDING].any()
        for row, own in enumerate(np.ascontiguousarray(weights)):
            stages = len(self.temperatures)
            if guess is not None:
                stages = _STAGES_UNDER_REGULATION if is_regulation else _STAGES_AFTER_A_GUESS
            elif row and is_regulation and own.any():
                prices[row], stages = prices[row - 1], _STAGES_AFTER_A_GUESS
            flows = own.nonzero()[0]
            # A start that proves too far off goes through all the stages.
            for count in dict.fromkeys((stages, len(self.temperatures))) if len(flows) else ():
                if _minimise(sample, self._form, own, flows, self.temperatures[-count:], prices[row]):
                    break
        scale = 2 * np.sqrt(weights)[:, :, None]
        dual = prices @ self._form @ self.basis / np.maximum(scale, 1e-300)
        return ShadowPrices(weights, dual, scale * (dual @ self.basis.T))

    def supply(self, at_nodes: Floats) -> Floats:
        """The nominal m³ that choose each node, under one plan's shadow prices."""
        chance = np.zeros(self.sample.value.shape)
        soft_choices(self.sample, at_nodes, self.temperatures[-1], chance)
        return self.sample.nominal_volume @ chance


def _sample(choices: Choices, best_node: Ints) -> Choices:
    """Stands that represent all: the largest as they are, the rest drawn by volume."""
    volume = choices.nominal_volume
    step = volume.sum() / _SAMPLE_STANDS
    large = volume >= step
    # Drawing along the order of best times and growth gives each kind of stand its share.
    order = np.lexsort((choices.volume[:, -1] / (choices.volume[:, 0] + volume), best_node))
    order = order[~large[order]]
    ends = np.cumsum(volume[order])
    draws = max(round(ends[-1] / step), 1)
    drawn = order[np.searchsorted(ends, (np.arange(draws) + 0.5) * ends[-1] / draws)]
    scale = np.r_[np.ones(large.sum()), ends[-1] / draws / volume[drawn]]
    return choices.rows(np.r_[np.flatnonzero(large), drawn], scale)


@without_allocation
def _dot(one: Floats, other: Floats) -> float:
    """Over the length of `one`."""
    total = 0.0
    for k in range(len(one)):
        total += one[k] * other[k]
    return total


@without_allocation
def _solve_in_place(matrix: Floats, vector: Floats) -> None:
    """Cholesky's method on the lower half. LAPACK's has no guard on its pivots."""
    for row in range(len(vector)):
        line = matrix[row]
        for k in range(row):
            line[k] = (line[k] - _dot(line[:k], matrix[k])) * matrix[k, k]
        # The diagonal holds reciprocals.
        line[row] = 1 / np.sqrt(
            max(line[row] - _dot(line[:row], line), _LEAST_PIVOT * abs(line[row]), 1e-300)
        )
        vector[row] = (vector[row] - _dot(line[:row], vector)) * line[row]
    for row in range(len(vector) - 1, -1, -1):
        solved, line = vector[row] * matrix[row, row], matrix[row]
        vector[row] = solved
        for k in range(row):
            vector[k] -= solved * line[k]


@without_allocation
def _square(form: Floats, weights: Floats, flows: Ints, prices: Floats, slope: Floats) -> float:
    """|z|². Sets `slope` to minus its gradient in Π."""
    total, count = 0.0, len(form)
    for one in range(len(flows)):
        for k in range(count):
            slope[one * count + k] = -_dot(form[k], prices[flows[one]]) / (2 * weights[flows[one]])
            total -= slope[one * count + k] * prices[flows[one], k] / 2
    return total


@without_allocation
def _start_hessian(form: Floats, weights: Floats, flows: Ints, hessian: Floats) -> None:
    """Set its lower half to that of |z|²."""
    for one in range(len(flows)):
        first, factor = one * len(form), 1 / (2 * weights[flows[one]])
        for k in range(len(form)):
            hessian[first + k, :first] = 0
            line, own = hessian[first + k][first:], form[k]
            for other in range(len(own)):
                line[other] = own[other] * factor


@compiled
def _minimise(
    sample: Choices, form: Floats, weights: Floats, flows: Ints, stages: Floats, prices: Floats
) -> bool:
    """Damped Newton steps from `prices`, in place, at each temperature. Says whether the last has settled."""
    count, size = len(form), len(form) * len(flows)
    chance, scratch, hessian = np.empty(sample.value.shape), np.empty((2, count)), np.empty((size, size))
    slope, step = np.empty(size), np.empty(size)
    volume, expected, tolerance = 0.0, 0.0, 0.0
    for own in sample.nominal_volume:
        volume += own
    for temperature in stages:
        tolerance = (
            temperature * volume * (_LAST_STAGE_TOLERANCE if temperature == stages[-1] else _STAGE_TOLERANCE)
        )
        ceiling = soft_choices(sample, prices, temperature, chance) + _square(
            form, weights, flows, prices, slope
        )
        for _ in range(_MOST_NEWTON_STEPS):
            _start_hessian(form, weights, flows, hessian)
            add_supply(sample, chance, flows, temperature, slope, hessian, scratch)
            for k in range(size):
                step[k] = slope[k]
            _solve_in_place(hessian, step)
            expected, length, taken, before = _dot(step, slope), 1.0, 0.0, ceiling
            for attempt in range(_MOST_BACKTRACKS + 1):
                for one in range(len(flows)):
                    for k in range(count):
                        prices[flows[one], k] += (length - taken) * step[one * count + k]
                ceiling = soft_choices(sample, prices, temperature, chance)
                ceiling += _square(form, weights, flows, prices, slope)
                if not length or before - ceiling >= _SUFFICIENT_FALL * length * expected:
                    break
                go_on = attempt + 1 < _MOST_BACKTRACKS and length * expected > _NEGLIGIBLE_FALL * tolerance
                taken, length = length, length * _BACKTRACK_FACTOR * go_on
            if expected <= tolerance or not length:
                break
    return expected <= tolerance


def active_flows(weights: Floats) -> list[int]:
    """The flows that carry any weight in `weights`, (plans, 2)."""
    return [flow for flow in (REGROWTH, STANDING) if weights[:, flow].any()]
