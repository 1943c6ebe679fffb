"""Land that leaves the forest. All its states are dated, and what it fetches is part of each ending value."""

import numpy as np

from solver.common.arrays import Floats, Ints
from solver.common.dates import moment
from solver.common.errors import Fault, InputError
from solver.common.messages import Message, listed
from solver.models.estate.core.graph import StandGraph, Stands
from solver.models.estate.core.grid import Grid
from solver.models.estate.core.land_times import NO_PERIOD, stays_of
from solver.models.estate.sources.crops.stands import CropStands

# A graph holds every later crop once more for each period until the land leaves.
MOST_PERIODS_TO_LEAVE = 300
# Where a unit of money is then worth less than this today, land that leaves past the horizon grows for ever.
_NEGLIGIBLE = 1e-5


def planned_stays(stands: CropStands, grid: Grid) -> tuple[Ints, Ints]:
    """As `stays_of`, for stands that are worked. Raises InputError for a date that is too far off."""
    times = stands.leaves
    is_far = (times > grid.horizon.end) & ((1 + stands.settings.interest) ** -times < _NEGLIGIBLE)
    worked, held = stays_of(np.where(is_far, np.inf, times), grid)
    if (late := (worked > MOST_PERIODS_TO_LEAVE) & (worked < NO_PERIOD)).any():
        message = Message(
            "land.leaves-too-late",
            stands=listed(stands.table["stand"][late]),
            when=moment(stands.settings.inventory_date, times[late].min()),
            most=MOST_PERIODS_TO_LEAVE,
        )
        raise InputError(Fault(message, setting="period"))
    return worked, held


def unworked_stays(stands: CropStands, grid: Grid) -> tuple[Ints, Ints]:
    """As `stays_of`, for stands whose stocks are wanted only within the horizon."""
    worked, held = stays_of(stands.leaves, grid)
    stays = held >= grid.count
    return np.where(stays, NO_PERIOD, np.minimum(worked, grid.count)), np.where(stays, NO_PERIOD, held)


def with_worth(graph: StandGraph, stands: Stands, worth: Floats) -> Stands:
    """With each stand's `worth` a hectare added to its ending values. It is the same within a price class.

    The `graph` ends at the horizon.
    """
    if not worth.any():
        return stands
    ending = stands.ending.copy()
    one_of_class = np.unique(stands.price_class, return_index=True)[1]
    for some, offset, block, depth in (
        (np.arange(len(worth)), stands.own_ending, stands.own_block, -2),
        (one_of_class, stands.shared_ending, stands.shared_block, 0),
    ):
        for stand in some[worth[some] != 0].tolist():
            low, high = graph.first[block[stand], [depth, -1]]
            if low < high:
                ending[offset[stand] + graph.state[low] : offset[stand] + graph.state[high - 1] + 1] += worth[
                    stand
                ]
    return stands._replace(ending=ending)
