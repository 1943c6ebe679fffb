"""Every whole-stand plan of a tiny forest."""

import numpy as np


def futures(estate, stand, crop, period=0):
    """Every run of steps from `period` to the horizon."""
    land = stand.land
    for steps, last, felled in land.lives(crop, period, estate.periods, stand.window):
        if not felled:
            yield steps
            continue
        for curve, cost in land.next_crops(last.curve, last.planted):
            planting = land.planting(curve, cost, steps[-1].period)
            for later in futures(estate, stand, planting.crop, planting.period + 1):
                yield (*steps, planting, *later)


def every_plan(estate):
    """The totals of each plan that keeps the limits, a row a plan."""
    plans = estate.fixed[None]
    for stand in estate.stands:
        own = np.array([estate.totals(stand, steps) for steps in futures(estate, stand, stand.crop)])
        assert len(plans) * len(own) < 2e6, "The forest is too large to enumerate."
        plans = (plans[:, None] + stand.area * own).reshape(-1, estate.size)
    return plans[(estate.slack(plans) >= -1e-9).all(axis=1)]
