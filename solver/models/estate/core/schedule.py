"""What a plan does, in figures and names that hold without a graph. It is what a saved plan keeps."""

from dataclasses import dataclass

import numpy as np

from solver.common.arrays import Flags, Floats, Ints
from solver.common.frozen import Frozen
from solver.models.estate.core.grid import Grid
from solver.plans.actions import ACTION_TABLE

# The first columns of `Schedule.amounts`.
LISTED = ("volume", "revenue", "cost")


@dataclass(frozen=True, eq=False, kw_only=True)
class Schedule(Frozen):
    """Parts of stands, and the operations on each in order of time.

    For each part, in order of stand:
        stand, share, scale: its planned stand, its share of that, and as in `Stands`.
        started, first_crop: the period, from 0, and the crop that it starts with.
        ending: what follows the horizon is worth today, a hectare.
        count: of its operations.
        prescription: its place in the forest's table, or −1. It is empty if the forest has no such table.
    For each operation: its `period`, and its `kind`. For each kind:
        action, crop, following, percent: as in `StandGraph`. Crops are places in `names`.
        is_scaled: whether the part's scale multiplies its wood and revenue.
        amounts: a hectare's before any terms of the market, of the outputs with the keys in `columns`.
    Where mills give a choice, for each share of a part whose wood goes its own way, in order of part:
        route_part, route_share: its part, and its share of that.
        route: in each period, as in `Market`.
    """

    names: tuple[str, ...]
    columns: tuple[str, ...]
    stand: Ints
    share: Floats
    scale: Floats
    started: Ints
    first_crop: Ints
    ending: Floats
    count: Ints
    prescription: Ints
    period: Ints
    kind: Ints
    action: Ints
    crop: Ints
    following: Ints
    percent: Floats
    is_scaled: Flags
    amounts: Floats
    route_part: Ints
    route_share: Floats
    route: Ints

    @property
    def part(self) -> Ints:
        """Of each operation."""
        return np.repeat(np.arange(len(self.count)), self.count)

    @property
    def opens(self) -> Flags:
        """Whether each operation leaves an opening."""
        return np.array([action.leaves_opening for action in ACTION_TABLE.values()])[self.action][self.kind]

    @property
    def volumes(self) -> Floats:
        """Each operation's [m³/ha]."""
        return self.amounts[self.kind, 0] * np.where(self.is_scaled[self.kind], self.scale[self.part], 1)

    def first_clearcuts(self, grid: Grid, stands: int) -> Floats:
        """When each planned stand, or the first of its parts, is first clearcut [years], or NaN."""
        opens = self.opens
        first = np.full(stands, grid.count, self.period.dtype)
        np.minimum.at(first, self.stand[self.part[opens]], self.period[opens])
        return np.append(grid.times(), np.nan)[first]

    def routes_of(self, parts: Ints) -> tuple[Ints, Ints]:
        """For each route of each of some `parts`: the place in those, and its row of `route`."""
        first = np.searchsorted(self.route_part, parts)
        count = np.searchsorted(self.route_part, parts, side="right") - first
        which = np.repeat(np.arange(len(parts)), count)
        return which, np.arange(len(which)) + (first - np.cumsum(count) + count)[which]


@dataclass(frozen=True, eq=False)
class AfterFire(Frozen):
    """What is done with land that has burnt. The `schedule` has a `group` of stands in each stand's place."""

    group: Ints
    schedule: Schedule
