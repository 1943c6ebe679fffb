"""What holds each plan of a frontier back: its shadow prices, and the value lost to each limit.

The figures are those of the linear programme, in which stands may be divided.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from solver.common.arrays import Floats
from solver.common.progress import Progress
from solver.models.estate.divided.master import FEW_STANDS, VALUE, Master, Solution
from solver.models.estate.planning.planner import CandidatePlan
from solver.models.estate.results.steps import supply_step
from solver.models.estate.rows.requirements import KEPT_STOCK, MEAN_CARBON, SUPPLY, short_of
from solver.plans.pareto import nearest_ideal

# Solves that may go into what the limits cost, beside those for the plan that is suggested.
_MOST_COSTINGS = 100
# A share of the value. A limit that is worth less than this does not bind.
_TRIFLE = 1e-6
# The share of the frontier's range of carbon over which the cost of a tonne is taken.
_CARBON_STEP = 0.01


class _More(NamedTuple):
    """A `step` past what a plan has `reached` in an objective, of which no plan has over the `most`."""

    goal: int
    reached: float
    step: float
    most: float


def costings(
    master: Master, found: Sequence[CandidatePlan], most: Mapping[int, float], progress: Progress
) -> list[tuple[Floats, Floats]]:
    """For each plan, most valuable first: the `shadow_prices` and the `limit_costs` of its Outcome.

    `most` has the greatest level of each of the frontier's objectives.
    """
    rows = master.programme.rows
    trifle = _TRIFLE * master.value_size
    goals = list(most)
    levels = np.tile(rows.levels, (len(found), 1))
    # The first plan aims at value alone. Held to its own scores, it would hide the limits that set them.
    for own, plan in zip(levels[1:], found[1:], strict=True):
        # A hair below, since rounding could put them out of the master's reach.
        own[goals] = short_of(plan.lowest[goals], 1 - 1e-8)
    prices = np.zeros((len(found), len(rows)))
    costs = np.zeros(levels.shape)
    solutions = {}
    binding = []
    for number, plan in enumerate(found):
        solution = plan.solution or master.solve(VALUE, levels[number])
        if solution is None:
            costs[number, [SUPPLY, MEAN_CARBON]] = np.nan
            continue
        solutions[number] = solution
        prices[number] = solution.shadow_prices
        binds = np.flatnonzero(rows.by_requirement(prices[number] * master.row_size) > trifle)
        binding += [(place, number) for place in binds[binds >= KEPT_STOCK]]
        if SUPPLY in most:
            more = _More(SUPPLY, plan.lowest[SUPPLY], supply_step(most[SUPPLY]), most[SUPPLY])
            costs[number, SUPPLY] = _cost_of(more, master, solution, levels[number])
        if MEAN_CARBON in most:
            step = max(_CARBON_STEP * (most[MEAN_CARBON] - found[0].lowest[MEAN_CARBON]), 1e-6)
            more = _More(MEAN_CARBON, plan.lowest[MEAN_CARBON], step, most[MEAN_CARBON])
            costs[number, MEAN_CARBON] = _cost_of(more, master, solution, levels[number]) / step
        progress(0.3 * number / len(found))
    suggested = nearest_ideal(np.array([[plan.value, *plan.lowest[goals]] for plan in found]))
    # One limit after another, so that each solve starts near to the last.
    costed = sorted(one for count, one in enumerate(binding) if count < _MOST_COSTINGS or one[1] == suggested)
    for place, number in binding:
        costs[number, place] = np.nan
    for done, (place, number) in enumerate(costed, 1):
        held = solutions[number]
        free = master.without(place, levels[number], held.reached)
        cost = np.nan if free is None else free - (held.reached + held.bound) / 2
        costs[number, place] = 0 if cost < trifle else cost
        progress(0.3 + 0.7 * done / len(costed))
    return list(zip(prices, costs, strict=True))


def uncosted(master: Master, found: Sequence[CandidatePlan], goals: list[int]) -> list[tuple[Floats, Floats]]:
    """As `costings`, with the best prices at hand, and with no cost known of what binds."""
    rows = master.programme.rows
    pairs = []
    for number, plan in enumerate(found):
        levels = rows.levels
        levels[goals] = plan.lowest[goals] if number else -np.inf
        prices = master.best_prices(levels)
        binds = rows.by_requirement(prices * master.row_size) > _TRIFLE * master.value_size
        binds[goals] = True
        pairs.append((prices, np.where(binds, np.nan, 0)))
    return pairs


def _cost_of(wanted: _More, master: Master, solution: Solution, levels: Floats) -> float:
    """The value lost, or infinity if it cannot be had."""
    raised = levels.copy()
    raised[wanted.goal] = wanted.reached + wanted.step
    if raised[wanted.goal] > wanted.most * (1 + 1e-9):
        return np.inf
    marginal = wanted.step * master.programme.rows.by_requirement(solution.shadow_prices)[wanted.goal]
    if marginal > _TRIFLE * master.value_size and master.programme.size > FEW_STANDS:
        # The prices of the plans beside this one tell nearly as much as another solve.
        return float(max(marginal, solution.reached - master.value_bound(raised)))
    more = master.solve(VALUE, raised)
    return np.inf if more is None else max(solution.reached - more.reached, 0)
