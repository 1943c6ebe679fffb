"""What each limit asks of a plan of supply and what the plan achieves, from what is kept of it."""

import numpy as np

from solver.common.arrays import Floats
from solver.models.estate.core.outputs import product_key
from solver.models.estate.results.figures import EstateFigures
from solver.models.estate.rows import wording
from solver.models.estate.rows.requirements import KEPT_STOCK, Requirement
from solver.plans.limits import LimitResult

# The settings of the limits that the list of limits does not have, by their requirements' keys.
_SETTINGS = {"kept_stock": "ending_stock", "peak": "peak_percent"}


def limit_results(plan: EstateFigures) -> list[LimitResult]:
    """The settings' own limits, then any ending stock and highest harvest."""
    requirements = [one for one in plan.rows.requirements[KEPT_STOCK:] if one.row_runs]
    listed = [one for one in requirements if one.number is not None]
    others = [one for one in requirements if one.key in _SETTINGS and one.figure]
    return [_result(plan, one) for one in (*listed, *others)]


def _result(plan: EstateFigures, requirement: Requirement) -> LimitResult:
    grid = plan.estate.grid
    limit = requirement.limit
    currency = plan.settings.currency
    land = np.array([part.land for part in requirement.parts]) if requirement.is_share else None
    if requirement.is_change:
        required, achieved = _changes(plan, requirement)
    else:
        reached = plan.outcome.reached[requirement.key].reshape(len(requirement.parts), -1)
        unit = 1.0 if land is None else land[:, None] / 100
        achieved = requirement.sign * reached * unit + 0.0
        required = np.full(reached.shape, requirement.figure) * unit
    return LimitResult(
        name=_SETTINGS[requirement.key] if requirement.number is None else str(requirement.number + 1),
        words=wording.phrase(requirement, grid, plan.settings),
        amount=wording.amount(requirement, 0, currency),
        unit=wording.unit(requirement, currency),
        column=limit.for_each or "",
        parts=tuple(part.name for part in requirement.parts),
        runs=requirement.row_runs,
        when=tuple(wording.years(grid, run, plan.settings.inventory_date) for run in requirement.row_runs),
        is_floor=requirement.sign > 0,
        required=required,
        achieved=achieved,
        land=land,
    )


def _changes(plan: EstateFigures, requirement: Requirement) -> tuple[Floats, Floats]:
    """What a rise or a fall allows after each run, and what the next run has."""
    means = requirement.means(_series(plan, requirement))
    ending_at = {run.stop: place for place, run in enumerate(requirement.runs)}
    before = means[:, [ending_at[run.start] for run in requirement.row_runs]]
    after = means[:, [requirement.runs.index(run) for run in requirement.row_runs]]
    return before - requirement.sign * requirement.figure / 100 * np.abs(before), after


def _series(plan: EstateFigures, requirement: Requirement) -> Floats:
    """Shape (parts, P). Earlier versions kept the whole forest's totals alone, so the rest is then NaN."""
    grid = plan.estate.grid
    limit = requirement.limit
    if requirement.key in plan.outcome.series:
        return plan.outcome.series[requirement.key].reshape(len(requirement.parts), grid.count)
    keys = {"volume": "volume", "stock": "stock", "felled-area": "felled_area"}
    total = plan.outcome.totals.get(keys.get(limit.on, product_key(limit.on)))
    if total is None or limit.where or limit.for_each:
        return np.full((len(requirement.parts), grid.count), np.nan)
    return total[None] / (1 if limit.on == "stock" else grid.lengths)
