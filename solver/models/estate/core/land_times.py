"""In which periods bare land may be planted, and for how many land stays in the forest."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from solver.common.arrays import Floats, Ints
from solver.inputs.land import leaving_times, planting_windows
from solver.inputs.settings import Settings
from solver.models.estate.core.grid import TOLERANCE, Grid

# In the place of a period that never comes.
NO_PERIOD = 2**30
# Years. No date is later, so this stands for none in what cannot take infinity.
_FAR = 5000.0


class Stay(NamedTuple):
    """Land that leaves is `worked` in so many first periods, and is still `held` at the end of so many."""

    worked: int
    held: int


def stays_of(times: Floats, grid: Grid) -> tuple[Ints, Ints]:
    """The fields of `Stay` for land that leaves at `times` [years]. They are NO_PERIOD if it never does.

    Work may be done on that very day, but what stands there then is no longer the forest's.
    """
    leaves = np.isfinite(times)
    worked = np.maximum(grid.last_by(np.where(leaves, times, 0)) + 1, 0).astype(np.intp)
    held = np.searchsorted(grid.edges(int(worked.max(initial=0)) + 1)[1:], times - TOLERANCE)
    return np.where(leaves, worked, NO_PERIOD), np.where(leaves, held, NO_PERIOD)


def planting_periods(table: pd.DataFrame, settings: Settings, grid: Grid) -> tuple[Ints, Ints]:
    """For bare stands, the first period in which each may be planted, and the last, or NO_PERIOD.

    One that is overdue, or whose dates have no operations between them, is planted at its first chance.
    """
    opens, closes = planting_windows(table, settings)
    first = np.maximum(grid.first_from(opens), 0)
    last = np.maximum(grid.last_by(np.minimum(closes, _FAR)), first)
    return first.astype(np.intp), np.where(np.isfinite(closes), last, NO_PERIOD).astype(np.intp)


def plantable_periods(stand: pd.DataFrame, settings: Settings, grid: Grid) -> Ints:
    """Those of the horizon in which one bare stand may be planted."""
    first, last = planting_periods(stand, settings, grid)
    worked = stays_of(leaving_times(stand, settings), grid)[0]
    return np.arange(first[0], min(last[0] + 1, worked[0], grid.count))


def longest_waits(settings: Settings, grid: Grid, count: int) -> Ints:
    """For land that is cleared in each of the first `count` periods, how many it may wait, or NO_PERIOD."""
    if settings.replant == "always":
        return np.zeros(count, np.intp)
    if settings.replant_within is None:
        return np.full(count, NO_PERIOD)
    return grid.last_by(grid.times(count) + settings.replant_within).astype(np.intp) - np.arange(count)
