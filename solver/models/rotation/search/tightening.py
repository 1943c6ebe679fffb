"""Each plan's bound on value, with extra work on the ceilings behind the loosest ones."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from solver.common.arrays import Floats
from solver.models.rotation.evenness import VALUE
from solver.models.rotation.search import bounds
from solver.models.rotation.search.pareto import Found
from solver.models.rotation.search.price_search import PriceSearch
from solver.models.rotation.search.shadow_prices import DualSolver, ShadowPrices
from solver.models.rotation.search.tables import CELLS, REGROWTH, STANDING, Tables, tabulate

# The gaps, as shares of a plan's value, above which each refinement is tried.
_GAP_FOR_SLOTS = 4e-4
_GAP_FOR_MARGINS, _GAP_FOR_FINER_SOLVES = 1.5 * _GAP_FOR_SLOTS, 2 * _GAP_FOR_SLOTS
# The slot ceiling costs 48 times the dual ceiling. It helps where single stands are large.
_MOST_SLOT_CEILINGS, _MOST_STANDS_FOR_SLOTS = 24, 3000
# Solving again on more cells helps where stands are small, but limits leave long spells with no harvest.
_MOST_FINER_SOLVES, _FEWEST_STANDS_FOR_FINER_SOLVES = 10, 300
_MOST_STANDS_FOR_FINER_TABLES = 100_000
# Finer tables have this many times the cells: fewer in a large forest, to limit the memory used.
_REFINEMENT, _LARGE_FOREST_REFINEMENT, _LARGE_FOREST_STANDS = 4, 2, 20_000


def value_bounds(search: PriceSearch, plans: Sequence[Found]) -> Floats:
    """For each of `plans`, the most [money] that any plan at least as even can be worth.

    It rests on the mixes that `search` has solved. See docs/method.md, "What the bound proves".
    """
    problem, ceilings = search.problem, _Ceilings(search, plans)
    # In periods the ceilings are exact at the nodes, and under green-up the gap is the rule's.
    if not problem.periods and not problem.green_up:
        if problem.size <= _MOST_STANDS_FOR_FINER_TABLES:
            ceilings.shrink_margins()
        if _FEWEST_STANDS_FOR_FINER_SOLVES <= problem.size <= _MOST_STANDS_FOR_FINER_TABLES:
            ceilings.tighten_worst(
                ceilings.on_finer_tables, budget=_MOST_FINER_SOLVES, enough=_GAP_FOR_FINER_SOLVES
            )
        if problem.size <= _MOST_STANDS_FOR_SLOTS:
            ceilings.tighten_worst(ceilings.by_slots, budget=_MOST_SLOT_CEILINGS, enough=_GAP_FOR_SLOTS)
    return ceilings.value_bounds()


class _Ceilings:
    """The lowest ceiling known for each solved mix."""

    def __init__(self, search: PriceSearch, plans: Sequence[Found]) -> None:
        self.tables, self.solved, self.plans = search.tables, search.solved, plans
        self.scores = np.array([plan.scores for plan in plans])
        self.weights = np.concatenate([solved.shadow_prices.weights for solved in self.solved])
        self.lowest = np.array([solved.ceiling for solved in self.solved])

    def value_bounds(self) -> Floats:
        return bounds.value_bounds(self.weights, self.lowest, self.scores)

    @cached_property
    def _finer(self) -> Tables:
        problem = self.tables.problem
        refinement = _REFINEMENT if problem.size <= _LARGE_FOREST_STANDS else _LARGE_FOREST_REFINEMENT
        return tabulate(problem, CELLS * refinement)

    @cached_property
    def _finer_dual_solver(self) -> DualSolver:
        return DualSolver(self._finer)

    def _on_finer_nodes(self, shadow_prices: ShadowPrices) -> Floats:
        nodes = self._finer.choices.nodes, self.tables.choices.nodes
        return np.array([[np.interp(*nodes, row) for row in shadow_prices.at_nodes[0]]])

    def shrink_margins(self) -> None:
        """High shadow prices on even flow magnify the margins between nodes. More nodes shrink those."""
        for k, solved in enumerate(self.solved):
            scores = solved.plan.scores
            gap = self.lowest[k] - scores[VALUE] - self.weights[k] @ scores[1:]
            if self.weights[k, STANDING] and gap > _GAP_FOR_MARGINS * abs(scores[VALUE]):
                shadow_prices = replace(
                    solved.shadow_prices, at_nodes=self._on_finer_nodes(solved.shadow_prices)
                )
                self.lowest[k] = min(self.lowest[k], bounds.dual_ceilings(self._finer, shadow_prices)[0])

    def on_finer_tables(self, shadow_prices: ShadowPrices) -> float:
        finer = self._finer_dual_solver.solve(shadow_prices.weights, self._on_finer_nodes(shadow_prices))
        return float(bounds.dual_ceilings(self._finer, finer)[0])

    def by_slots(self, shadow_prices: ShadowPrices) -> float:
        if not shadow_prices.weights[0, REGROWTH]:
            return np.inf
        return bounds.slot_ceiling(
            self.tables, shadow_prices.weights[0], shadow_prices.dual[0], shadow_prices.at_nodes[0]
        )

    def tighten_worst(self, ceiling: Callable[[ShadowPrices], float], budget: int, enough: float) -> None:
        """Try `ceiling` up to `budget` times, widest gap first, until that is within the share `enough`."""
        display_scores = np.array([solved.plan.display_scores for solved in self.solved])
        untried, unvisited = self.weights.sum(axis=1) > 0, np.ones(len(self.plans), dtype=bool)
        while budget:
            gap = (self.value_bounds() - self.scores[:, VALUE]) * unvisited
            worst = int(gap.argmax())
            if gap[worst] <= enough * abs(self.scores[worst, VALUE]):
                return
            unvisited[worst] = False
            # The weights whose own plan is nearest to this one are the likeliest to tighten its bound.
            k = int(
                np.abs(display_scores / (self.plans[worst].display_scores + 1e-30) - 1).sum(axis=1).argmin()
            )
            if untried[k]:
                untried[k], budget = False, budget - 1
                self.lowest[k] = min(self.lowest[k], ceiling(self.solved[k].shadow_prices))
