"""The stands that a map must not show as growing: those that are bare, and those that have left."""

import numpy as np

from app.figures.work_steps import MOMENT, WorkSteps, period_names
from solver.common import Flags
from solver.inputs import leaving_times
from solver.plans import Plan, years_of

BARE = "#e6d3b3"
GONE = "#f6f6f6"
# A share of a stand's area. Less is the rounding of its parts.
_SLIVER = 1e-6


def unstocked_throughout(plan: Plan) -> tuple[Flags, Flags]:
    """Which of the inventory's stands are bare and never planted, and which have left already."""
    done = plan.operation_arrays
    is_planted = np.bincount(done.stand[done.planting], minlength=len(plan.forest.stands)) > 0
    return plan.bare_today & ~is_planted, leaving_times(plan.forest.stands, plan.settings) < 0


def unstocked(steps: WorkSteps) -> list[dict[str, list[int]]]:
    """For each step, by colour, the planned stands with no work in it that are all bare, or have left."""
    plan = steps.plan
    done = plan.operation_arrays
    area = plan.planned_area
    leaves = leaving_times(plan.forest.stands, plan.settings)
    if plan.settings.replant == "always" and not (plan.bare_today | np.isfinite(leaves)).any():
        return [{} for _ in steps.names]
    is_by_period = steps.names == period_names(plan)
    edges = plan.horizon.edges if is_by_period else years_of(plan, done.time)[1]
    bared = np.where(done.is_prescribed, 0, done.area * (1.0 * done.leaves_bare - done.planting))
    bare = area * plan.bare_today
    found = []
    for step in range(len(steps.names)):
        own = steps.of_operation == step
        bare = bare + np.bincount(done.stand[own], bared[own], len(area))
        is_idle = (area > 0) & (np.bincount(done.stand[own], minlength=len(area)) == 0)
        is_gone = leaves < edges[step] + MOMENT
        marked = {BARE: ~is_gone & (bare > area * (1 - _SLIVER)), GONE: is_gone}
        places = {colour: np.flatnonzero(is_idle & some).tolist() for colour, some in marked.items()}
        found.append({colour: some for colour, some in places.items() if some})
    return found
