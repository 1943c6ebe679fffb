"""Limits that hold in each of a plan's first single years, where whole stands make them hard to keep."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from solver.common.arrays import Floats
from solver.common.messages import Message, listed
from solver.inputs.settings import Settings
from solver.models.estate.core.estate import Estate
from solver.models.estate.core.grid import Grid
from solver.models.estate.rows import wording
from solver.models.estate.rows.requirements import Requirement, RowList
from solver.models.estate.rows.spreading import largest_clearcuts


def is_by_year(requirement: Requirement, grid: Grid) -> bool:
    """Whether it is a floor or a ceiling of the user's that holds in some single years, each alone."""
    is_plain = requirement.number is not None and not (requirement.is_change or requirement.limit.over_years)
    return is_plain and requirement.periods.start < grid.short and len(requirement.periods) > 1


def ceiling_notices(
    estate: Estate, rows: RowList, settings: Settings, names: pd.Series, piece: Floats
) -> Iterator[Message]:
    """Of stands whose clearcut would fit under a ceiling in a whole period, but fits in no single year.

    `names` and `piece` have an entry a planned stand, as for `spread_of`.
    """
    grid = estate.grid
    for one in rows.requirements:
        output = {"volume": "volume", "felled-area": "felled_area"}.get(one.limit.on)
        if (
            output
            and not one.limit.mill
            and one.bound == "at_most"
            and not one.is_share
            and is_by_year(one, grid)
        ):
            least = piece * largest_clearcuts(estate, output)[:, -1]
            is_inside = estate.zones[estate.stands.zone, one.region]
            kept_out = np.flatnonzero(is_inside & (one.figure < least) & (least <= one.figure * grid.period))
            if len(kept_out):
                yield Message(
                    "years.too-large-for-a-year",
                    limit=wording.phrase(one, grid, settings),
                    stands=listed(names.iloc[kept_out]),
                    years=grid.period,
                )
