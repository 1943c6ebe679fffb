"""What a plan does, in figures and names that hold without a graph. It is what a saved plan keeps."""

from dataclasses import dataclass

import numpy as np

from solver.common.arrays import Flags, Floats, Ints
from solver.common.frozen import Frozen
from solver.models.estate.core.grid import Grid
from solver.plans.actions import ACTION_TABLE
from solver.plans.operations import Operations

# The columns of `Schedule.amounts`, before those of the products.
LISTED = ("volume", "revenue", "cost")


@dataclass(frozen=True, eq=False, kw_only=True)
class Schedule(Frozen):
    """Parts of stands, and the operations on each in order of time.

    For each part, in order of stand:
        stand, share, scale, price: its planned stand, its share of that, and as in `Stands`.
        started, first_crop: the period, from 0, and the crop that it starts with.
        ending: what follows the horizon is worth today, a hectare.
        count: of its operations.
    For each operation: its `period`, and its `kind`. For each kind:
        action, crop, following, percent: as in `StandGraph`. Crops are places in `names`.
        is_scaled: whether the part's scale multiplies its wood and revenue.
        amounts: a hectare's, of LISTED and then of each product.
    """

    names: tuple[str, ...]
    stand: Ints
    share: Floats
    scale: Floats
    price: Floats
    started: Ints
    first_crop: Ints
    ending: Floats
    count: Ints
    period: Ints
    kind: Ints
    action: Ints
    crop: Ints
    following: Ints
    percent: Floats
    is_scaled: Flags
    amounts: Floats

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

    def operations(
        self, grid: Grid, products: tuple[str, ...], places: Ints, area: Floats, age: Floats
    ) -> Operations:
        """`places` in the inventory, `area` [ha] and `age` [years] today are each planned stand's."""
        part = self.part
        stand = self.stand[part]
        period = self.period.astype(np.intp)
        time = grid.times()[period]
        opens = self.opens
        cleared: Ints = np.cumsum(opens) - opens
        crop = cleared - cleared[(np.cumsum(self.count) - self.count)[part]] + 1
        planted = np.r_[0, period[opens]][cleared]
        hectares = self.share[part] * area[stand]
        scaled = hectares * np.where(self.is_scaled[self.kind], self.scale[part], 1)
        volume, revenue, cost, *by_product = self.amounts[self.kind].T
        names = np.array(self.names, dtype=object)
        return Operations(
            stand=places[stand],
            part=(np.arange(len(self.stand)) - np.searchsorted(self.stand, self.stand) + 1)[part],
            crop=crop,
            time=time,
            age=np.where(crop == 1, age[stand] + time, time - grid.times()[planted]),
            action=self.action[self.kind].astype(np.intp),
            curve=names[self.crop[self.kind]],
            next=names[self.following[self.kind]],
            area=hectares,
            volume=scaled * volume,
            revenue=scaled * (revenue + self.price[part] * volume),
            cost=hectares * cost,
            products={name: scaled * one for name, one in zip(products, by_product, strict=True)},
            percent=self.percent[self.kind],
        )


@dataclass(frozen=True, eq=False)
class AfterFire(Frozen):
    """What is done with land that has burnt. The `schedule` has a `group` of stands in each stand's place."""

    group: Ints
    schedule: Schedule
