"""Each plan's bound on value, with extra work on the ceilings behind the loosest ones."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product

import numpy as np

from solver.common.arrays import Floats
from solver.models.rotation.evenness import REGULATION, VALUE
from solver.models.rotation.search import bounds
from solver.models.rotation.search.pareto import Found
from solver.models.rotation.search.price_search import PriceSearch
from solver.models.rotation.search.shadow_prices import DualSolver, ShadowPrices
from solver.models.rotation.search.slot_ceiling import slot_ceiling, slot_charges
from solver.models.rotation.search.tables import CELLS, STANDING, tabulate

# A ceiling is refined first by slots, and then on finer tables. For each: the gap, as a share of a plan's
# value, above which it is tried, and the share of the ceiling's slack that it is hoped to leave.
_GAPS, _HOPES = np.array([4e-4, 8e-4, np.inf]), np.array([0.15, 0.5, 1.0])
# Finer tables gain little while stands are few and large.
_FEW_STANDS, _GAPS_OF_FEW = 300, np.array([4e-4, 2e-3, np.inf])
# Slots leave next to none where a stand's volume does not depend on its time.
_HOPE_UNDER_REGULATION = 1e-4
# A refinement is tried only if it may narrow the gap to this share. The slots' own tolerance is the second.
_WORTHWHILE, _SLOT_TOLERANCE = 0.9, 5e-5
# Refinements in all: so many, and so many more for each plan.
_TRIES, _TRIES_A_PLAN = 20, 0.4
# In a larger forest single stands are too small for slots to help, and finer tables take too much memory.
_MOST_STANDS_FOR_SLOTS, _MOST_STANDS_FOR_FINER_TABLES = 3000, 100_000
# Finer tables have this many times the cells: fewer in a large forest.
_REFINEMENT, _LARGE_FOREST_REFINEMENT, _LARGE_FOREST_STANDS = 4, 2, 20_000
# The best ceiling for a very even plan often has milder weights than those that found it.
_MILDER = np.geomspace(0.7, 0.004, 14)[:, None]
# Multiples of the two weights that bound a plan, and the steps of heaviness among them.
_AROUND = np.array([*product((0.35, 0.5, 0.7, 0.85, 1.0, 1.2, 1.5, 2.0, 3.0, 4.5), repeat=2)])
_HEAVIEST = (1.2, 2.0, 4.5)
# The most regulated plan's shadow prices also serve a weight this many times lower, which is quicker.
_EASING = 8
# Bonuses on volume are tried that would be worth a ceiling's slack at these shares of the forest's volume.
_VOLUME_SHARES = (0.03, 0.01)


@dataclass(eq=False)
class _Ceiling:
    shadow_prices: ShadowPrices
    height: float
    refinements: int


class Ceilings:
    """The lowest ceiling known for each of many weights.

    See docs/reference/rotation-method.md, "What the bound proves".
    """

    def __init__(self, search: PriceSearch) -> None:
        self._search, self._problem = search, search.problem
        self._first_refinement = int(self._problem.size > _MOST_STANDS_FOR_SLOTS)
        self._all = [
            _Ceiling(one.shadow_prices, one.ceiling, self._first_refinement) for one in search.solved
        ]
        for solved in search.solved:
            if solved.mix[REGULATION] == 1:
                own = solved.shadow_prices
                eased = ShadowPrices(own.weights / _EASING, own.dual * np.sqrt(_EASING), own.at_nodes)
                height = solved.ceiling + (_EASING - 1) * (own.dual**2).sum()
                self._all.append(_Ceiling(eased, height, self._first_refinement))
        self._weights = np.concatenate([one.shadow_prices.weights for one in self._all])

    def _heights(self) -> Floats:
        return np.array([one.height for one in self._all])

    def value_bounds(self, plans: Sequence[Found]) -> Floats:
        """For each of `plans`, the most [money] that any plan at least as even can be worth."""
        return bounds.value_bounds(self._weights, self._heights(), np.array([plan.scores for plan in plans]))

    def slopes(self, plan: Found) -> Floats:
        """The weights that bound `plan`: about what a unit of each flow's D is worth there."""
        return self._weights[(self._heights() - self._weights @ plan.scores[1:]).argmin()]

    def tighten(self, plans: Sequence[Found]) -> None:
        """Refine the most promising ceiling of the plan with the widest gap, and so on."""
        problem, scores = self._problem, np.array([plan.scores for plan in plans])
        # In periods the ceilings are exact at the nodes, and under green-up the gap is the rule's.
        if problem.periods or problem.green_up or problem.size > _MOST_STANDS_FOR_FINER_TABLES:
            return
        size, tries = np.abs(scores[:, VALUE]) + 1e-300, _TRIES + _TRIES_A_PLAN * len(plans)
        is_open, has_milder = np.ones(len(plans), bool), np.zeros(len(plans), bool)
        enough = _GAPS_OF_FEW if problem.size <= _FEW_STANDS else _GAPS
        while tries > 0:
            heights, done = self._heights(), np.array([one.refinements for one in self._all])
            objective = scores[:, VALUE] + self._weights @ scores[:, 1:].T
            gaps = (heights[:, None] - objective).min(axis=0) / size * is_open
            worst, reached = int(gaps.argmax()), objective.max(axis=1)
            if gaps[worst] <= enough[0]:
                return
            hope = np.where(
                (done == 0) & (self._weights[:, STANDING] == 0), _HOPE_UNDER_REGULATION, _HOPES[done]
            )
            hoped = (reached + hope * (heights - reached) - objective[:, worst]) / size[worst]
            hoped[gaps[worst] <= enough[done]] = np.inf
            best = int(hoped.argmin())
            if hoped[best] < _WORTHWHILE * gaps[worst]:
                self._refine(self._all[best], reached[best], _SLOT_TOLERANCE * size[worst])
                tries -= 1
            elif not has_milder[worst] and gaps[worst] > enough[1]:
                self._add_milder(plans[worst])
                has_milder[worst], tries = True, tries - 1
            else:
                is_open[worst] = False

    def _add_milder(self, plan: Found) -> None:
        search = self._search
        own = search.nearest_to(plan).shadow_prices
        weights = own.weights * _MILDER
        # Those that are milder than the ones that bound the plan now would be no better.
        self._add(weights[weights @ -plan.scores[1:] > 0.7 * self.slopes(plan) @ -plan.scores[1:]])

    def add_around(self, plan: Found, plans: Sequence[Found]) -> None:
        """Try other weights than those that bound `plan`, since none that the search tried may suit it.

        They are those under which the known `plans` beat it least. Heavier ones may promise more, but their
        ceilings are looser, so each step of heaviness gets its own.
        """
        scores = np.array([one.scores for one in (*plans, *(solved.plan for solved in self._search.solved))])
        weights = self.slopes(plan) * _AROUND
        reached = (scores[:, VALUE] + weights @ scores[:, 1:].T).max(axis=1)
        behind = reached - weights @ plan.scores[1:]
        best = np.unique(
            [np.where(_AROUND.max(axis=1) <= most, behind, np.inf).argmin() for most in _HEAVIEST]
        )
        self._add(weights[best])
        for ceiling, own in zip(self._all[-len(best) :], reached[best], strict=True):
            self._refine(ceiling, own, _SLOT_TOLERANCE * abs(plan.scores[VALUE]))

    def _add(self, weights: Floats) -> None:
        search = self._search
        found = search.dual_solver.solve(weights)
        for k, height in enumerate(bounds.dual_ceilings(search.tables, found)):
            self._all.append(_Ceiling(found.rows(slice(k, k + 1)), height, self._first_refinement))
        self._weights = np.concatenate([self._weights, weights])

    @cached_property
    def _finer(self) -> DualSolver:
        refinement = _LARGE_FOREST_REFINEMENT if self._problem.size > _LARGE_FOREST_STANDS else _REFINEMENT
        return DualSolver(tabulate(self._problem, self._search.even_flow, CELLS * refinement))

    def _refine(self, ceiling: _Ceiling, reached: float, tolerance: float) -> None:
        """`reached` is the highest F known under its weights."""
        solver, prices = self._search.dual_solver, ceiling.shadow_prices
        if ceiling.refinements:
            nodes = self._finer.tables.choices.nodes, solver.tables.choices.nodes
            solver, guess = self._finer, np.array([[np.interp(*nodes, row) for row in prices.at_nodes[0]]])
            prices = solver.solve(prices.weights, guess)
            ceiling.height = min(ceiling.height, bounds.dual_ceilings(solver.tables, prices)[0])
        ceiling.refinements += 1
        if self._problem.size > _MOST_STANDS_FOR_SLOTS or ceiling.height <= reached:
            return
        tables, tries, volume = solver.tables, [prices], 0.0
        if prices.weights[0, STANDING]:
            volume = _most_volume(solver, prices, reached, ceiling.height - reached)
            # A stand's charge depends on when it is felled, so the prices that suit it are others.
            charges = slot_charges(tables, solver.sample, prices, volume)
            tries.append(solver.solve(prices.weights, prices.at_nodes, -charges))
        # Plans of more volume than that have an F below `reached`.
        by_slots = max(min(slot_ceiling(tables, one, volume, tolerance) for one in tries), reached)
        ceiling.height = min(ceiling.height, by_slots)


def _most_volume(solver: DualSolver, prices: ShadowPrices, reached: float, slack: float) -> float:
    """The most m³ in the first rotation of a plan whose F is at least `reached`.

    With a bonus b on each m³, the ceiling U holds for F + b·M. So M ≤ (U − reached)/b.
    """
    volumes = []
    for share in _VOLUME_SHARES:
        bonus = slack / (share * solver.sample.nominal_volume.sum())
        own = solver.solve(prices.weights, prices.at_nodes, bonus * solver.sample.volume)
        with_bonus = replace(own, at_nodes=own.at_nodes - np.array([[0], [bonus]]))
        height = bounds.dual_ceilings(solver.tables, with_bonus)[0]
        volumes.append((height - reached + bounds.ROUNDING * abs(height)) / bonus)
    return float(min(volumes))
