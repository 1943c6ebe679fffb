"""How far a plan's harvest strays from the even flow of each rotation, in calendar years."""

import math

import numpy as np

from solver.common.arrays import Floats
from solver.models.rotation.plan import RotationPlan
from solver.plans.steadiness import Swing
from solver.plans.tables import whole_years, yearly, years_of

# A run of years must hold the largest stand with this much to spare, or no order of felling looks even.
_ROOM = 1.5


def years_to_judge(regrowth_volume: Floats, rotation: float) -> int:
    """The fewest years running in which an even flow has room for the largest stand: half a rotation at most.

    regrowth_volume: each stand's m³ at the end of a `rotation` [years].
    """
    total = regrowth_volume.sum()
    years = _ROOM * rotation * regrowth_volume.max() / total if total > 0 else 1
    return max(min(math.ceil(years - 1e-9), math.floor(rotation / 2)), 1)


def swing_of(plan: RotationPlan, years: int) -> Swing:
    """Over every run of so many whole `years`, from when anything may be felled."""
    time, volume = plan.fellings
    start, end = plan.span
    bounds = years_of(plan, time)[1]
    ends = [start, end, end + plan.windows.rotation]
    even = np.diff(np.interp(bounds, ends, [0, plan.harvests.volume.sum(), volume.sum()]))
    counted = whole_years(bounds, start)
    if not counted.any():
        return Swing(0.0, 0.0)
    run = np.ones(min(years, counted.sum()))
    felled, goal = (np.convolve(one[counted], run, "valid") for one in (yearly(plan, time, volume), even))
    shares = np.divide(felled, goal, out=np.ones_like(goal), where=goal > 0)
    return Swing(100 * float(1 - shares.min()), 100 * float(shares.max() - 1))
