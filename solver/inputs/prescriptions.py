"""A simulator's possible futures for each stand, as they were read. See docs/reference/prescriptions.md."""

import datetime
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from solver.common.arrays import Flags, Floats, Ints
from solver.common.dates import FIRST_CALENDAR_YEAR, years_between
from solver.common.frozen import Frozen
from solver.inputs.settings import Settings

# For one stand. A path's code has twelve bits for the choice where mills take the rest.
MOST_A_STAND = 4000
# The standard figures of a year that stand at its end. The others are flows.
STOCKS = ("stock", "carbon", "age")


@dataclass(frozen=True, eq=False, kw_only=True)
class Prescriptions(Frozen):
    """Most arrays have an entry a prescription, and each stand's are together.

    stands, first: the ids of the stands that have any, and where each one's begin and the last one's end.
    names: unique within a stand. treatments: what a second table calls each, or "".
    years: those that have a row, rising. They count from 1, or are the calendar's.
    figures: by column, shape (prescriptions, years), with NaN where none is given. The standard ones are
        volume, revenue, cost and the STOCKS. Those in `products` are volumes, and the rest the user's own.
    action: for each prescription and year, a place in `action_names`, or −1.
    value, ending_value: each one's own, if the table has them.
    is_per_stand: whether the figures are the whole stand's, and not a hectare's.
    """

    stands: NDArray[Any]
    first: Ints
    names: NDArray[Any]
    treatments: NDArray[Any]
    years: Ints
    figures: Mapping[str, Floats]
    action: Ints
    action_names: tuple[str, ...] = ()
    products: tuple[str, ...] = ()
    value: Floats | None = None
    ending_value: Floats | None = None
    is_per_stand: bool = False

    def __len__(self) -> int:
        return len(self.names)

    @cached_property
    def stand(self) -> Ints:
        """Each prescription's place in `stands`."""
        return np.repeat(np.arange(len(self.stands)), np.diff(self.first))

    @property
    def is_on_calendar(self) -> bool:
        return bool(self.years[0] >= FIRST_CALENDAR_YEAR)

    @property
    def has_volume(self) -> bool:
        return "volume" in self.figures or bool(self.products)

    @property
    def work_columns(self) -> tuple[str, ...]:
        """Those of the `figures` that say what a year's work yields and costs."""
        return tuple(name for name in ("volume", "revenue", "cost", *self.products) if name in self.figures)

    @property
    def tells_work(self) -> bool:
        """Whether it says what is done in each year. A table may have only stocks and a value."""
        return bool(self.work_columns or self.action_names)

    def has_work(self, rows: Ints | slice = slice(None)) -> Flags:
        """For some prescriptions, whether each year has an action, or any wood or money."""
        found = self.action[rows] >= 0
        for name in self.work_columns:
            found |= np.nan_to_num(self.figures[name][rows]) != 0
        return found

    @property
    def other_columns(self) -> tuple[str, ...]:
        """Those that can be outputs of the user's."""
        standard = ("volume", "revenue", "cost", *STOCKS, *self.products)
        return tuple(name for name in self.figures if name not in standard)

    def places_of(self, ids: pd.Series) -> Ints:
        """The place in `stands` of each of some ids, or −1 for one that has no prescriptions."""
        return pd.Index(self.stands).get_indexer(pd.Index(ids))

    def rows_of(self, places: Ints) -> tuple[Ints, Ints]:
        """The prescriptions of the stands at some `places`, and for each which of those it belongs to."""
        count = np.diff(self.first)[places]
        which = np.repeat(np.arange(len(places)), count)
        return np.arange(len(which)) + (self.first[places] - np.cumsum(count) + count)[which], which

    def only(self, kept: Flags) -> "Prescriptions":
        """Without the other prescriptions, nor the stands that are left with none."""
        count = np.bincount(self.stand[kept], minlength=len(self.stands))
        return replace(
            self,
            stands=self.stands[count > 0],
            first=np.r_[0, np.cumsum(count[count > 0])],
            names=self.names[kept],
            treatments=self.treatments[kept],
            figures={name: own[kept] for name, own in self.figures.items()},
            action=self.action[kept],
            value=None if self.value is None else self.value[kept],
            ending_value=None if self.ending_value is None else self.ending_value[kept],
        )

    def plan_years(self, settings: Settings) -> Ints:
        """`years` as the plan counts them, from 1. Those under 1 have gone by."""
        date = settings.inventory_date
        if self.is_on_calendar:
            return self.years - (date.year if date else self.years[0]) + 1
        return self.years - round(years_between(settings.file_date, date))


def with_prescriptions(settings: Settings, table: Prescriptions | None) -> Settings:
    """A `table` selects the estate model. With calendar years, an undated plan starts with the first."""
    if table is None:
        return settings
    changes: dict[str, Any] = {"model": "estate"} if settings.model != "estate" else {}
    if table.is_on_calendar and not settings.inventory_date:
        changes["inventory_date"] = datetime.date(int(table.years[0]), 1, 1)
    return settings.changed(**changes) if changes else settings
