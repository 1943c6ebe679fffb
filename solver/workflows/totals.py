"""A plan's totals by a column of the inventory. A plan keeps no stock by stand, so its model grows that."""

from solver.common.errors import InputError
from solver.growth.protocol import GrowthModel
from solver.plans.frontier import Frontier
from solver.plans.plan import Plan
from solver.plans.totals import Totals, check_rows, grouping_of, totals_of
from solver.workflows.solving import MODELS


def totals_by(
    frontier: Frontier, column: str, plan: Plan | None = None, *, growth: GrowthModel | None = None
) -> Totals:
    """Volume, area, cash and stock for each value of an inventory's `column`.

    plan: by default the suggested one.
    growth: your own growth model, if the frontier was solved with one.

    Raises InputError if there is no such column. If the stands no longer grow as they did, the stock is NaN
    and the notes say so.
    """
    plan = plan or frontier.plan(frontier.suggested)
    groups = grouping_of(plan.forest, column)
    check_rows(plan, groups)
    try:
        outputs = MODELS[frontier.model].group_outputs(frontier, plan, groups, growth)
    except InputError:
        outputs = None
    return totals_of(plan, groups, outputs)
