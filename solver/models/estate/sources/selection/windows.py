"""The periods in which a stand under selection may be cut. They need no graph."""

import numpy as np
import pandas as pd

from solver.common.arrays import Floats, Ints, numeric_column
from solver.inputs.estate_settings import Selection
from solver.inputs.selection import years_since_cut
from solver.inputs.settings import Settings
from solver.models.estate.core.grid import Grid

# m³/ha. A stand that is short of its residual waits until a cut would yield this much.
_LEAST_CUT = 1.0


def window(grid: Grid, earliest: Floats, latest: Floats, soonest: Ints | int) -> tuple[Ints, Ints]:
    """The first and last periods with operations between two times [years]. If none has, the next one."""
    first = np.maximum(grid.first_from(earliest), soonest)
    return first.astype(np.intp), np.maximum(grid.last_by(latest), first).astype(np.intp)


def first_cuts(
    table: pd.DataFrame, settings: Settings, selection: Selection, grid: Grid
) -> tuple[Ints, Ints]:
    """Each stand's first and last period for one. Its own dates hold over the cycle."""
    volume = numeric_column(table, "volume")
    shortest, longest = selection.cycle
    since = years_since_cut(table, settings)
    earliest, latest = (numeric_column(table, name) for name in ("earliest", "latest"))
    room = selection.most - selection.residual
    wanted = room - min(_LEAST_CUT, room / 2)
    stocked = np.log(np.maximum(selection.most - volume, wanted) / wanted) * room / selection.growth
    opens = np.fmax(np.fmin(np.nan_to_num(shortest - since), latest), np.fmax(earliest, stocked))
    closes = np.fmax(longest - np.nan_to_num(since), opens + longest - shortest)
    is_overdue = (since > shortest) & (opens <= 0)
    return window(grid, opens, np.fmin(np.where(is_overdue, longest - since, closes), latest), 0)
