"""A forest brought forward from the date of its files to the inventory date, through what has happened."""

import datetime
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from solver.common.arrays import numeric_column
from solver.common.dates import years_between
from solver.common.errors import Fault, InputError
from solver.common.messages import Message, Notices, listed
from solver.growth.models import DEFAULT_MODEL, DESCRIBED, FITTED
from solver.growth.protocol import measured_ages
from solver.inputs.ageing import OF_THE_OLD_CROP
from solver.inputs.ageless_events import PrescribedCourse, courses_of, with_dated_cuts
from solver.inputs.coppice_names import coppice_of
from solver.inputs.crop_history import AS_OF, HISTORY, History, Salvage, Thinned, histories_of
from solver.inputs.event_settings import LOSSES, MEASURED, Event
from solver.inputs.forest import Forest
from solver.inputs.land import stated_bare
from solver.inputs.named_columns import named_cells, named_numbers, standard_columns
from solver.inputs.new_crops import new_crops
from solver.inputs.prescribed_events import Followed, agreeing, check_is_as_recent
from solver.inputs.retention import SET_APART, retained_shares, set_apart
from solver.inputs.selection import LAST_CUT
from solver.inputs.settings import Settings
from solver.inputs.sigmoids import measurements_of

_TEXTS = ("curve", "regrowth_curve", "species")
# In place of a row of the files, for a stand that has no polygon there.
_NO_ROW = -1
# Years. A date is rounded to its day.
_TWO_DAYS = 2 / 365
# A stand's cells, under " row" its place among the files' stands, and under " history" its History.
# Under " cleared" is the time [years from the files' date] since which it has been bare, or else None.
# Under " course" is its Course if it grows as no crop, and under " share" its share of the files' stand.
_Stand = dict[str, Any]


def exported_date(stands: pd.DataFrame) -> datetime.date | None:
    dates = (
        pd.to_datetime(stands[AS_OF].unique(), format="ISO8601", errors="coerce") if AS_OF in stands else []
    )
    return dates[0].date() if len(dates) == 1 and pd.notna(dates[0]) else None


def brought_forward(forest: Forest, settings: Settings, counted_from: datetime.date | None = None) -> Forest:
    """Raises InputError if the dates are out of order, or an event names no stand.

    counted_from: the date from which prescriptions count their years, if that is not the files'.
    """
    exported = exported_date(forest.stands)
    table = forest.prescriptions
    clock = settings.model_copy(update={"file_date": counted_from}) if counted_from else settings
    if exported and table is not None:
        check_is_as_recent(table, clock, exported)
    start = exported or settings.file_date
    end = settings.inventory_date
    events = settings.events
    if exported and settings.file_date and exported > settings.file_date:
        events = [one for one in events if one.date and one.date > exported]
    if not events and (start is None or start == (end or start)):
        return forest
    _check_dates(start, end, events)
    years = years_between(start, end)
    stands, rows, followed = _after(
        forest, settings, sorted(events, key=lambda one: one.date or datetime.date.min), start
    )
    stands["age"] = (stands["age"] + years).round(9)
    notices = [Message("events.brought-forward", start=start, end=end, count=len(events))] * (years > 0)
    for name in stands.columns.intersection(["earliest", "latest"]):
        stands[name] = (stands[name] - years).round(9)
    if "latest" in stands and (stands["latest"] < 0).any():
        notices.append(Message("events.overdue", stands=listed(stands["stand"][stands["latest"] < 0])))
    for name in stands.columns.intersection(["earliest", "latest"]):
        stands[name] = stands[name].mask(stands[name] < 0)
    if (leaves := named_cells(stands, settings, "leaves")) is not None:
        stands[str(leaves.name)] = (named_numbers(stands, settings, "leaves") - years).round(9)
    if end and start:
        stands[AS_OF] = end.isoformat()
    elif HISTORY in stands and HISTORY not in forest.stands:
        stands[AS_OF] = stands.get(AS_OF, "")
    return replace(
        forest,
        stands=stands,
        prescriptions=None if table is None else agreeing(table, followed, clock, start),
        notices=Notices([*Notices(forest.notices).messages, *notices]),
        measurements=_measurements(forest, stands, events),
        neighbours=_neighbours(forest.neighbours, events),
        shapes=replace(forest.shapes, geometry=np.append(forest.shapes.geometry, np.array([None]))[rows])
        if forest.shapes
        else None,
    )


def _check_dates(start: datetime.date | None, end: datetime.date | None, events: list[Event]) -> None:
    if start and (end is None or end < start):
        raise InputError(Fault(Message("events.before-files", start=start), setting="inventory_date"))
    for one in events:
        if one.date and not (start and end and start <= one.date <= end):
            raise InputError(
                Fault(Message("events.out-of-time", stand=one.stand, date=one.date), setting="inventory_date")
            )


def _after(
    forest: Forest, settings: Settings, events: list[Event], start: datetime.date | None
) -> tuple[pd.DataFrame, list[int], list[Followed]]:
    """The stands after the events, with ages still counted at `start`, and the row that each comes from.

    Then what was done in those that have prescriptions.
    """
    years = years_between(start, settings.inventory_date)
    table = with_dated_cuts(forest.stands, settings, start)
    table = table.assign(**{" row": np.arange(len(table)), " share": np.ones(len(table))})
    if len(table.columns.intersection(list(MEASURED))) or any(one.what == "measured" for one in events):
        table["measured_age"] = measured_ages(table)
    stands: dict[str, _Stand] = {row["stand"]: row for row in table.to_dict("records")}  # type: ignore[misc]
    stated = stated_bare(forest.stands, settings)
    for stand, history, is_bare in zip(stands.values(), histories_of(forest.stands), stated, strict=True):
        stand[" history"] = history if history.since >= 0 else replace(history, since=stand["age"])
        stand[" cleared"] = -stand["age"] if history.is_bare else 0.0 if is_bare else None
    for stand, course in zip(stands.values(), courses_of(forest, settings, years), strict=True):
        stand[" course"] = course
    is_estate = settings.model == "estate"
    keeps_history = start is not None and (is_estate or any(one.planned for one in events))
    keeps_history |= any(one.bare or _planted(one) in new_crops(settings) for one in events)
    retained = dict(zip(stands, retained_shares(forest.stands, settings).tolist(), strict=True))
    for event in events:
        _keep_retained(stands, retained, event)
        stand = _worked(stands, event)
        if course := stand[" course"]:
            stand[" course"] = course.after(stand, event, settings)
        else:
            _apply(stand, event, years_between(start, event.date), settings)
    followed = []
    for name, stand in stands.items():
        share = stand.pop(" share")
        if course := stand.pop(" course"):
            course.finish(stand, years)
        if isinstance(course, PrescribedCourse):
            followed.append(Followed(name, course.place, share, course.events))
        history = stand.pop(" history")
        del stand[" cleared"]
        stand |= {HISTORY: str(history)} if keeps_history or (AS_OF in stand and HISTORY in stand) else {}
    added = table.index.max() + 1 + np.arange(len(stands) - len(table))
    found = pd.DataFrame(list(stands.values()), pd.Index([*table.index, *added], name=table.index.name))
    found = found.fillna(dict.fromkeys(found.columns.intersection([*_TEXTS, LAST_CUT]), ""))
    if SET_APART in found:
        found = found.assign(**{SET_APART: found[SET_APART].fillna("")}, reserved=Forest(found).reserved)
    standard = [name for name in standard_columns(settings) if name in found]
    others = [name for name in found if name not in {*standard, " row"}]
    return found[[*standard, *others]], found[" row"].tolist(), followed


def _keep_retained(stands: dict[str, _Stand], shares: dict[str, float], event: Event) -> None:
    """Before the first work in a stand, its retained land becomes a reserve, which has no polygon.

    `shares` has the fraction that is still to be set apart in each. Fire and wind take it with the rest.
    """
    has_area = event.stand in stands and not np.isnan(stands[event.stand]["area"])
    if has_area and event.what not in ("measured", *LOSSES) and (share := shares.pop(event.stand, 0)):
        kept = set_apart(stands[event.stand], share, stands)
        kept[" share"] *= share
        stands[event.stand][" share"] *= 1 - share
        kept[" row"] = _NO_ROW
        if kept[" cleared"] is not None:
            kept |= {"age": -kept[" cleared"], " history": replace(kept[" history"], is_bare=True)}
        stands[kept["stand"]] = kept
    if event.part and event.stand in shares:
        shares[event.part] = shares[event.stand]


def _apply(stand: _Stand, event: Event, since: float, settings: Settings) -> None:
    """`since` is the event's time, in years from the files' date."""
    cleared = stand[" cleared"]
    if event.what in ("selection", "tending", "treatment") or event.prescription:
        raise InputError(Fault(Message("events.not-in-a-crop", stand=event.stand), setting="events"))
    if event.what == "measured":
        if event.ends_bareness and cleared is not None:
            _replant(stand, event, since, settings)
        elif (event.age or event.volume) and cleared is not None:
            raise InputError(Fault(Message("land.measured-while-bare", stand=event.stand), setting="events"))
        if event.bare:
            _clear(stand, event, since)
        _measure(stand, event, since)
        return
    born = -stand["age"] if cleared is None else cleared
    if event.age is not None and event.date and abs(event.age + born - since) < _TWO_DAYS:
        since = event.age + born
    if event.what in ("planting", "salvage") and cleared is None:
        raise InputError(Fault(Message("land.not-bare", stand=event.stand), setting="events"))
    if event.what == "salvage":
        stand[" history"] = replace(stand[" history"], salvage=None)
    elif event.bare:
        _clear(stand, event, since)
    elif event.what != "thinning":
        _replant(stand, event, since, settings)
    elif event.date and (event.planned or (settings.model == "estate" and event.next and "curve" in stand)):
        _thin_as_planned(stand, event, since)
    else:
        _thin(stand, event, since)


def _worked(stands: dict[str, _Stand], event: Event) -> _Stand:
    """The event's stand, or the new one that is split off from it."""
    if event.stand not in stands:
        raise InputError(Fault(Message("events.unknown-stand", stand=event.stand), setting="events"))
    stand = stands[event.stand]
    if event.part is None and event.area is None and event.part_percent is None:
        return stand
    share = event.area / stand["area"] if event.area else (event.part_percent or np.nan) / 100
    if event.part is None or event.part in stands or not share < 1:
        if np.isnan(stand["area"]):
            raise InputError(Fault(Message("events.part-without-area", stand=event.stand), setting="events"))
        raise InputError(
            Fault(Message("events.bad-part", stand=event.stand, area=stand["area"]), setting="events")
        )
    area = event.area or share * stand["area"]
    stands[event.part] = stand | {"stand": event.part, "area": area, " share": share * stand[" share"]}
    stand["area"] -= area
    stand[" share"] *= 1 - share
    return stands[event.part]


def _clear(stand: _Stand, event: Event, since: float) -> None:
    """The stand keeps the cells of the crop that is gone. Land that was bare already stays as it was."""
    if stand[" cleared"] is not None:
        stand |= {"age": -stand[" cleared"], " history": replace(stand[" history"], is_bare=True)}
        return
    age = round(stand["age"] + since, 9)
    has_timber = event.what in LOSSES and age > 0 and event.salvage_percent != 0
    salvage = Salvage(age, event.salvage_percent) if has_timber else None
    stand |= {name: np.nan for name in ("earliest", "latest") if name in stand}
    stand |= {"age": -since, " cleared": since}
    stand[" history"] = replace(stand[" history"], is_bare=True, salvage=salvage)


def _planted(event: Event) -> str | None:
    """The crop that it names as the next, or that this is a coppice of."""
    coppice = coppice_of(event.next or "")
    return coppice[0] if coppice else event.next


def _replant(stand: _Stand, event: Event, since: float, settings: Settings) -> None:
    """The old crop's height still tells the site, and on a sigmoid curve so does its volume."""
    keep_volume = settings.growth in (FITTED, DESCRIBED)
    gone = [*OF_THE_OLD_CROP, "coppice_cycle", *["volume"] * (not keep_volume)]
    stand |= {name: np.nan for name in gone if name in stand} | {"age": -since}
    if "measured_age" in stand and np.isnan([stand.get(name, np.nan) for name in MEASURED]).all():
        stand["measured_age"] = np.nan
    coppice = coppice_of(event.next or "")
    planted = _planted(event)
    before = stand[" history"]
    earlier = before.replanted_after or ""
    new = new_crops(settings)
    planted_with = planted or (None if stand.get("regrowth_curve") else before.planted_with)
    if planted in new:
        # Only the history can name it, since no growth source knows it.
        planted = new[planted].like if "curve" in stand else None
    elif (before.planted_with or stand[" cleared"] is not None) and not stand.get("species"):
        # A crop with no species goes by the name of its growth source.
        is_unnamed = "curve" not in stand and planted == (settings.growth or DEFAULT_MODEL)
        planted = None if is_unnamed else planted
    stand |= {"coppice_cycle": float(coppice[1])} if coppice else {}
    if "curve" in stand:
        stand["curve"] = planted or stand.get("regrowth_curve") or stand["curve"]
    elif planted and (stand.get("species") or not coppice):
        earlier = earlier or (stand.get("species", "") if stand.get("species") != planted else "")
        stand["species"] = planted
    stand[" history"] = History(
        since=0.0,
        replanted_after=None if "curve" in stand else earlier,
        planted_with=planted_with if planted_with in new else None,
    )
    stand[" cleared"] = None
    stand |= dict.fromkeys(_bare_column(stand, settings), False)


def _bare_column(stand: _Stand, settings: Settings) -> list[str]:
    """The name under which the stand has its cell of the column `bare`, if the settings name that."""
    headers = settings.columns.get("bare")
    return [name for name in (*headers[:1], "bare") if name in stand][:1] if headers else []


def _thin_as_planned(stand: _Stand, event: Event, since: float) -> None:
    """Only the stand's history changes. Work that was done early yields what the plan had for it."""
    age = round(stand["age"] + since if event.age is None or not event.planned else event.age, 9)
    history = replace(stand[" history"], listed_to=age)
    if event.percent or event.next:
        history = history.thinned(Thinned(age, event.percent or 0, event.next))
    if not event.planned:
        stand["thinned_age"] = age
    stand[" history"] = history


def _thin(stand: _Stand, event: Event, since: float) -> None:
    """Any other thinning changes the stand's curve or its measurements."""
    stand["thinned_age"] = stand["age"] + since
    if event.next and "curve" in stand:
        stand[" history"] = replace(stand[" history"], thinnings=(), measured_after=0)
        stand |= {"regrowth_curve": stand.get("regrowth_curve") or stand["curve"], "curve": event.next}
        stand |= {"volume": np.nan} if "volume" in stand else {}
    elif event.volume is not None and np.isnan(stand.get("dominant_height", np.nan)):
        stand |= {"volume": event.volume, "measured_age": stand["thinned_age"]}
        if event.percent and event.percent < 100:
            stand[" history"] = stand[" history"].thinned(Thinned(stand["thinned_age"], event.percent, None))
        stand[" history"] = stand[" history"].measured()
    else:
        stand |= {
            name: stand[name] * (1 - (event.percent or 0) / 100)
            for name in ("volume", "trees", "basal_area")
            if name in stand
        }


def _measure(stand: _Stand, event: Event, since: float) -> None:
    """New measurements replace those of another age. A corrected age moves the old ones with it."""
    now = stand["age"] + since
    if event.age is not None and stand[" cleared"] is None:
        # A replanted stand's measurements may be of its last crop.
        if stand["measured_age"] <= now + 1e-6:
            stand["measured_age"] = max(stand["measured_age"] + event.age - now, 0)
        stand[" history"] = stand[" history"].older_by(event.age - now)
        stand["age"] = event.age - since
        now = event.age
    given = {name: getattr(event, name) for name in MEASURED if getattr(event, name) is not None}
    if given and not abs(stand["measured_age"] - now) < 1e-6:
        stand |= {name: np.nan for name in MEASURED if name in stand} | {"measured_age": now}
    history = stand[" history"].measured() if given else stand[" history"]
    # A volume is what stands after the table's thinnings up to its age.
    stand[" history"] = (
        history if event.volume is None else replace(history, listed_to=max(now, history.listed_to))
    )
    stand |= given | ({} if event.site_index is None else {"site_index": event.site_index})


def _measurements(forest: Forest, stands: pd.DataFrame, events: list[Event]) -> pd.DataFrame | None:
    """A felled crop's volumes still tell how the forest grows. A corrected stand's are replaced."""
    if "volume" not in stands:
        return forest.measurements
    rows = measurements_of(forest, Settings()).drop(columns="species")
    remeasured = {one.stand for one in events if one.what == "measured" and not one.bare}
    corrected = stands[stands["stand"].isin(remeasured)]
    own = corrected[["stand"]].assign(
        plot="", age=measured_ages(corrected), volume=numeric_column(corrected, "volume")
    )
    return (
        pd.concat([rows[~rows["stand"].isin(corrected["stand"])], own], ignore_index=True)
        if len(own)
        else rows
    )


def _neighbours(pairs: pd.DataFrame | None, events: list[Event]) -> pd.DataFrame | None:
    """A part has all the neighbours of its stand, since where it lies is not known."""
    for event in (one for one in events if one.part) if pairs is not None else ():
        assert pairs is not None
        pairs = pd.concat(
            [pairs, pairs[(pairs == event.stand).any(axis=1)].replace(event.stand, event.part)],
            ignore_index=True,
        )
    return pairs
