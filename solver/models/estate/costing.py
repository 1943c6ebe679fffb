"""What holds each plan of a frontier back: its shadow prices, and the value lost to each limit.

The figures are those of the linear programme, in which stands may be divided.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from solver.common.arrays import Floats
from solver.models.estate.master import FEW_STANDS, VALUE, Master, Solution
from solver.models.estate.plan import supply_step
from solver.models.estate.planner import Found
from solver.models.estate.requirements import KEPT_STOCK, SUPPLY

# Solves that may go into what the limits cost, beside those for the plan that is suggested.
_MOST_COSTINGS = 100
# A share of the value. A limit that is worth less than this does not bind.
_TRIFLE = 1e-6


def costings(
    master: Master, found: Sequence[Found], goals: list[int], most_supply: float | None
) -> Iterator[tuple[Floats, Floats]]:
    """For each plan, most valuable first: the `shadow_prices` and the `limit_costs` of its Outcome."""
    rows, solves, trifle = master.programme.rows, 0, _TRIFLE * master.value_size
    scores = np.array([[plan.value, *plan.lowest[goals]] for plan in found])
    losses = (scores.max(axis=0) - scores) / (np.ptp(scores, axis=0) + 1e-12)
    suggested = found[np.linalg.norm(losses, axis=1).argmin()]
    for plan in found:
        levels, costs = rows.levels, np.zeros(len(rows.requirements))
        # The first plan aims at value alone. Held to its own scores, it would hide the limits that set them.
        if plan is not found[0]:
            # A hair below, since rounding could put them out of the master's reach.
            levels[goals] = plan.lowest[goals] * (1 - 1e-8)
        solution = master.solve(VALUE, levels)
        if solution is None:
            costs[SUPPLY] = np.nan
            yield np.zeros(len(rows)), costs
            continue
        binding = rows.by_requirement(solution.shadow_prices * master.row_size) > trifle
        for place in np.flatnonzero(binding[KEPT_STOCK:]) + KEPT_STOCK:
            solves += 1
            without = np.where(np.arange(len(levels)) == place, -np.inf, levels)
            free = master.solve(VALUE, without) if solves <= _MOST_COSTINGS or plan is suggested else None
            cost = free.reached - solution.reached if free else np.nan
            costs[place] = 0 if cost < trifle else cost
        if most_supply is not None:
            costs[SUPPLY] = _more_supply(master, solution, levels, plan.lowest[SUPPLY], most_supply)
        yield solution.shadow_prices, costs


def _more_supply(master: Master, solution: Solution, levels: Floats, supply: float, most: float) -> float:
    """The value lost by promising a step more than `supply`, or infinity if that cannot be had."""
    step, raised = supply_step(most), levels.copy()
    raised[SUPPLY] = supply + step
    if raised[SUPPLY] > most * (1 + 1e-9):
        return np.inf
    marginal = step * master.programme.rows.by_requirement(solution.shadow_prices)[SUPPLY]
    if marginal > _TRIFLE * master.value_size and master.programme.estate.size > FEW_STANDS:
        # The prices of the plans beside this one tell nearly as much as another solve.
        return float(max(marginal, solution.reached - master.value_bound(raised)))
    more = master.solve(VALUE, raised)
    return np.inf if more is None else max(solution.reached - more.reached, 0)
