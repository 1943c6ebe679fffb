"""Each plan's bound on value, with extra work on the ceilings behind the loosest ones."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from solver.common.arrays import Floats
from solver.models.rotation.search import bounds
from solver.models.rotation.search.pareto import Found
from solver.models.rotation.search.price_search import PriceSearch
from solver.models.rotation.search.prices import DualSolver, Prices
from solver.models.rotation.search.tables import CELLS, Tables, tabulate

_TIGHT_ENOUGH = 4e-4
# The slot ceiling costs 48 times the price ceiling. It helps where single stands are large.
_MOST_SLOT_CEILINGS, _MOST_STANDS_FOR_SLOTS = 24, 3000
# Finer prices help where they are not, but the stands' limits leave long stretches with no harvest.
_MOST_REPRICINGS, _FEWEST_STANDS_TO_REPRICE = 10, 300
_MOST_STANDS_FOR_FINER_TABLES = 100_000


def value_bounds(search: PriceSearch, plans: Sequence[Found]) -> Floats:
    """For each plan, the most that any plan at least as even can be worth."""
    problem, ceilings = search.problem, _Ceilings(search, plans)
    # In periods the ceilings are exact at the nodes, and under green-up the gap is the rule's.
    if not problem.periods and not problem.green_up:
        if problem.size <= _MOST_STANDS_FOR_FINER_TABLES:
            ceilings.shrink_margins()
        if _FEWEST_STANDS_TO_REPRICE <= problem.size <= _MOST_STANDS_FOR_FINER_TABLES:
            ceilings.tighten_worst(ceilings.repriced, _MOST_REPRICINGS, 2 * _TIGHT_ENOUGH)
        if problem.size <= _MOST_STANDS_FOR_SLOTS:
            ceilings.tighten_worst(ceilings.by_slots, _MOST_SLOT_CEILINGS, _TIGHT_ENOUGH)
    return ceilings.value_bounds()


class _Ceilings:
    """The lowest ceiling known for each solved mix."""

    def __init__(self, search: PriceSearch, plans: Sequence[Found]) -> None:
        self.tables, self.solved, self.plans = search.tables, search.solved, plans
        self.scores = np.array([plan.scores for plan in plans])
        self.weights = np.concatenate([solved.prices.weights for solved in self.solved])
        self.lowest = np.array([solved.ceiling for solved in self.solved])

    def value_bounds(self) -> Floats:
        return bounds.value_bounds(self.weights, self.lowest, self.scores)

    @cached_property
    def _finer(self) -> Tables:
        problem = self.tables.problem
        return tabulate(problem, CELLS * (4 if problem.size <= 20_000 else 2))

    @cached_property
    def _finer_dual_solver(self) -> DualSolver:
        return DualSolver(self._finer)

    def _on_finer_nodes(self, prices: Prices) -> Floats:
        nodes = self._finer.choices.nodes, self.tables.choices.nodes
        return np.array([[np.interp(*nodes, row) for row in prices.at_nodes[0]]])

    def shrink_margins(self) -> None:
        """High prices on even flow magnify the margins between nodes. More nodes shrink those."""
        for k, solved in enumerate(self.solved):
            scores = solved.plan.scores
            gap = self.lowest[k] - scores[0] - self.weights[k] @ scores[1:]
            if self.weights[k, 1] and gap > 1.5 * _TIGHT_ENOUGH * abs(scores[0]):
                prices = replace(solved.prices, at_nodes=self._on_finer_nodes(solved.prices))
                self.lowest[k] = min(self.lowest[k], bounds.price_ceilings(self._finer, prices)[0])

    def repriced(self, prices: Prices) -> float:
        finer = self._finer_dual_solver.prices(prices.weights, self._on_finer_nodes(prices))
        return float(bounds.price_ceilings(self._finer, finer)[0])

    def by_slots(self, prices: Prices) -> float:
        if not prices.weights[0, 0]:
            return np.inf
        return bounds.slot_ceiling(self.tables, prices.weights[0], prices.dual[0], prices.at_nodes[0])

    def tighten_worst(self, ceiling: Callable[[Prices], float], budget: int, enough: float) -> None:
        display_scores = np.array([solved.plan.display_scores for solved in self.solved])
        untried, open_plans = self.weights.sum(axis=1) > 0, np.ones(len(self.plans), dtype=bool)
        while budget:
            gap = (self.value_bounds() - self.scores[:, 0]) * open_plans
            worst = int(gap.argmax())
            if gap[worst] <= enough * abs(self.scores[worst, 0]):
                return
            open_plans[worst] = False
            # The weights whose own plan is nearest to this one have the most to give.
            k = int(
                np.abs(display_scores / (self.plans[worst].display_scores + 1e-30) - 1).sum(axis=1).argmin()
            )
            if untried[k]:
                untried[k], budget = False, budget - 1
                self.lowest[k] = min(self.lowest[k], ceiling(self.solved[k].prices))
