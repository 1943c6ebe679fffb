"""The volume that stands under a plan, year by year."""

from collections.abc import Iterator

import numpy as np

from solver.common.arrays import Flags, Floats
from solver.growth.protocol import Curve, Growth
from solver.models.rotation.windows import Windows
from solver.plans.operations import Horizon

# Past this many points of the regrowth curves, a table of them is quicker.
_MOST_EXACT_POINTS = 3_000_000
# Arrays of this many numbers stay in the processor's cache.
_BLOCK = 60_000


def horizon_of(windows: Windows) -> Horizon:
    """Both rotations, in years counted from the inventory."""
    return Horizon(windows.end + windows.rotation, 1.0)


def _replanted(regrowth: Curve, rotation: float, since_first: Floats, is_felled_again: Flags) -> Floats:
    """The m³/ha of the crop that stands some years after the first felling."""
    # A user's own curve may divide by age.
    with np.errstate(all="ignore"):
        return np.nan_to_num(regrowth(np.clip(since_first - rotation * is_felled_again, 0, rotation)))


def stand_volumes(windows: Windows, growth: Growth, age: Floats, time: Floats) -> Iterator[Floats]:
    """Each stand's m³/ha at the inventory and at each year's end, if it is first felled at `time` [years]."""
    horizon = horizon_of(windows)
    first = horizon.period_of(time)
    second = horizon.period_of(time + windows.rotation)
    for period, now in enumerate(horizon.edges):
        today = growth.standing(age + now) if period < first.max() else 0.0
        replanted = _replanted(growth.regrowth, windows.rotation, now - time, second <= period)
        yield np.where(first > period, today, replanted)


def standing_stock(
    windows: Windows, standing: Curve, regrowth: Curve, area: Floats, age: Floats, times: Floats
) -> Floats:
    """The m³ standing at the inventory and at each year's end, shape (plans, years + 1).

    `times` [years] has shape (plans, stands). `area` [ha] and `age` [years] have an entry a stand.
    """
    horizon, rotation = horizon_of(windows), windows.rotation
    if times.size * horizon.count > _MOST_EXACT_POINTS and len(times) > 2:
        from solver.models.rotation.stock_table import tabulated_stock

        return tabulated_stock(horizon, rotation, standing, regrowth, area, age, times)
    first, second = (horizon.period_of(when).astype(np.int16) for when in (times, times + rotation))
    stock, step = np.empty((len(times), horizon.count + 1)), max(_BLOCK // windows.size, 1)
    last_felling = first.max()
    for period, now in enumerate(horizon.edges):
        today = standing(age + now) if period < last_felling else 0.0
        for plans in (slice(k, k + step) for k in range(0, len(times), step)):
            replanted = _replanted(regrowth, rotation, now - times[plans], second[plans] <= period)
            stock[plans, period] = np.where(first[plans] > period, today, replanted) @ area
    return stock
