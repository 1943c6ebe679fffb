"""What events do to stands that grow on no crop's curve: those with prescriptions, and under selection."""

import datetime
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from solver.common.dates import calendar_dates
from solver.common.errors import Fault, InputError
from solver.common.messages import Message
from solver.inputs.estate_settings import Selection
from solver.inputs.event_settings import MEASURED, Event
from solver.inputs.forest import Forest
from solver.inputs.selection import LAST_CUT, grown, selection_crops, years_since, years_since_cut
from solver.inputs.settings import Settings


@dataclass(frozen=True)
class PrescribedCourse:
    """The `place` of a stand's prescriptions in the table, and the `events` that they must agree with."""

    place: int
    events: tuple[Event, ...] = ()

    def after(self, stand: dict[str, Any], event: Event, settings: Settings) -> "PrescribedCourse":
        """Changes the `stand`'s cells."""
        if event.what != "measured":
            stand["age"] = np.nan if event.what in ("clearcut", "planting") else stand["age"]
            return replace(self, events=(*self.events, event))
        cells = event.model_dump(include={"age", *MEASURED}, exclude_none=True)
        if event.bare or (cells and event.date and event.date != settings.file_date):
            raise InputError(
                Fault(Message("events.measured-prescribed", stand=event.stand), setting="events")
            )
        stand |= cells
        return self

    def finish(self, stand: dict[str, Any], years: float) -> None:
        """After so many `years`, or any work, the table has the stand's volume."""
        if "volume" in stand and (years or self.events):
            stand["volume"] = np.nan


@dataclass(frozen=True)
class SelectionCourse:
    """`ago` is how many years before the inventory date the stand had the volume of its cell."""

    selection: Selection
    ago: float

    def after(self, stand: dict[str, Any], event: Event, settings: Settings) -> "SelectionCourse":
        """Changes the `stand`'s cells. A cut leaves the residual, unless the event says otherwise."""
        if event.what not in ("selection", "thinning", "measured") or event.bare:
            raise InputError(Fault(Message("events.not-in-selection", stand=event.stand), setting="events"))
        end = settings.inventory_date
        ago = min(years_since(event.date, end), self.ago) if event.date and end else self.ago
        volume = float(grown(stand.get("volume", np.nan), self.ago - ago, self.selection))
        if event.what != "measured":
            volume = (
                volume * (1 - event.percent / 100) if event.percent else min(volume, self.selection.residual)
            )
            stand[LAST_CUT] = str(calendar_dates(end, np.array([-ago]))[0]) if end else "0"
        stand["volume"] = volume if event.volume is None else event.volume
        return replace(self, ago=ago)

    def finish(self, stand: dict[str, Any], years: float) -> None:
        """Grows it on to the inventory date."""
        stand["volume"] = float(grown(stand.get("volume", np.nan), self.ago, self.selection))


Course = PrescribedCourse | SelectionCourse


def courses_of(forest: Forest, settings: Settings, years: float) -> Iterator[Course | None]:
    """For each stand, with None for a crop. The inventory date is so many `years` after the files'."""
    stands = forest.stands
    places = forest.prescriptions.places_of(stands["stand"]) if forest.prescriptions else [-1] * len(stands)
    for place, name in zip(places, selection_crops(stands, settings), strict=True):
        selection = settings.crops[name].selection if name else None
        yield (
            PrescribedCourse(int(place))
            if place >= 0
            else SelectionCourse(selection, years)
            if selection
            else None
        )


def with_dated_cuts(stands: pd.DataFrame, settings: Settings, start: datetime.date | None) -> pd.DataFrame:
    """With each last cut under selection as a date, which holds on any later one. `start` is the files'."""
    is_uneven = selection_crops(stands, settings) != ""
    if not start or LAST_CUT not in stands or not is_uneven.any():
        return stands
    since = years_since_cut(
        stands[is_uneven], settings.model_copy(update={"file_date": None, "inventory_date": start})
    )
    cells = stands[LAST_CUT].to_numpy(object, copy=True)
    cells[is_uneven] = np.where(np.isnan(since), "", calendar_dates(start, -since).astype(str))
    return stands.assign(**{LAST_CUT: cells})
