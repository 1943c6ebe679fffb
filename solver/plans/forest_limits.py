"""Budgets and contracts: the limits on a figure of the whole forest, to set beside it period by period."""

from collections.abc import Iterable

import numpy as np

from solver.common.arrays import Floats
from solver.plans.limits import LimitResult
from solver.plans.plan import Plan


def whole_forest_limits(plan: Plan, on: str, mill: str | None = None) -> list[LimitResult]:
    """Each bound of the settings' limits `on` a quantity, and at that `mill`, that cover all the stands."""
    names = {
        str(number)
        for number, limit in enumerate(plan.settings.limits, 1)
        if (limit.on, limit.mill) == (on, mill) and not (limit.where or limit.for_each)
    }
    return [one for one in plan.limit_results if one.name in names]


def held_by_period(results: Iterable[LimitResult], periods: int) -> Floats:
    """The tightest of some floors, or of some ceilings, in each period, or NaN where none holds.

    One on the mean of several periods stands under each of them.
    """
    held = np.full(periods, np.nan)
    for result in results:
        tightest = np.fmax if result.is_floor else np.fmin
        for run, required in zip(result.runs, result.required[0], strict=True):
            held[run] = tightest(held[run], required)
    return held
