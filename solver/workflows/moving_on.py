"""Moving a plan on to a later date: the work that fell due, and the settings to plan again with."""

import datetime
from collections.abc import Iterable, Iterator
from itertools import count
from typing import Any

import numpy as np

from solver.common.arrays import Floats, Ints
from solver.common.dates import FIRST_CALENDAR_YEAR, calendar_dates, years_between
from solver.common.errors import InputError
from solver.common.messages import Message, listed
from solver.inputs.estate_settings import END, Span
from solver.inputs.event_settings import Event
from solver.inputs.prescribed_events import check_can_move_on, gone_by
from solver.inputs.settings import Settings
from solver.plans.operations import ACTIONS, THINNING, Operations
from solver.plans.plan import Plan

_TIMES = ("earliest", "latest", "fixed")


def years_until(plan: Plan, date: datetime.date) -> float:
    start = plan.settings.inventory_date
    if start is None:
        raise InputError(Message("events.needs-date"))
    if date <= start:
        raise InputError(Message("events.not-later", start=start))
    if plan.forest.prescriptions is not None:
        check_can_move_on(plan.forest.prescriptions)
    return years_between(start, date)


def _table_years(plan: Plan) -> Ints:
    """For each of `operation_arrays`, the place of its year in the table of prescriptions, or −1."""
    done = plan.operation_arrays
    places = np.full(len(done.time), -1)
    if (table := plan.forest.prescriptions) is not None:
        has_work = table.has_work(plan.choice_arrays.prescription) & (table.plan_years(plan.settings) >= 1)
        places[done.is_prescribed] = np.nonzero(has_work)[1]
    return places


def worked_sizes(plan: Plan) -> Floats:
    """The hectares of each of `operation_arrays`, where a stand with no area counts as in `scaling_area`."""
    done = plan.operation_arrays
    chosen = plan.choice_arrays
    sizes = done.area.copy()
    some = np.isnan(sizes)
    parts = np.searchsorted(chosen.stand, done.stand[some]) + done.part[some] - 1
    sizes[some] = chosen.share[parts] * plan.scaling_area[done.stand[some]]
    return sizes


def work_until(plan: Plan, date: datetime.date) -> tuple[Ints, Ints]:
    """Of `operation_arrays`, the work dated before `date`, and the others whose period has begun.

    A prescription's work is also due once its year has gone by.
    """
    done = plan.operation_arrays
    years = years_until(plan, date) - 1e-9
    horizon = plan.horizon
    order = np.argsort(done.time, kind="stable")
    order = order[done.is_recorded[order]]
    time = done.time[order]
    period = horizon.period_of(time) - 1
    begun = (horizon.edges[period] < years) & (horizon.lengths[period] > 1)
    is_due = time < years
    if (table := plan.forest.prescriptions) is not None:
        is_due |= np.append(gone_by(table, plan.settings, date), False)[_table_years(plan)[order]]
    return order[is_due], order[~is_due & begun]


def taken_as_done(plan: Plan, date: datetime.date) -> Ints:
    """Of `operation_arrays`, the yield table's own thinnings that a plan from `date` has behind it.

    Its curve has them taken by that age, whether or not they are recorded.
    """
    done = plan.operation_arrays
    if not len(done.percent):
        return np.zeros(0, np.intp)
    # The last time for operations before the new plan's first.
    last = years_until(plan, date) - plan.horizon.lengths[0] * (
        0.5 if plan.settings.timing == "middle" else 1
    )
    is_listed = (done.action == THINNING) & (done.percent == 0) & ~done.is_prescribed
    return np.flatnonzero(is_listed & (done.time <= last + 1e-9))


def events_of(plan: Plan, entries: Iterable[int], date: datetime.date) -> Iterator[Event]:
    """Some of the plan's `operation_arrays`, in order of time, as done on their dates or else by `date`."""
    done = plan.operation_arrays
    start = plan.settings.inventory_date
    assert start is not None
    stands = plan.forest.stands
    ids = stands["stand"].tolist()
    # A stand's retained land is set apart before any of these.
    left = plan.scaling_area.tolist()
    sizes = worked_sizes(plan)
    table = plan.forest.prescriptions
    years = _table_years(plan)
    taken = set(ids)
    names: dict[tuple[int, int], str] = {}
    for entry in entries:
        place = int(done.stand[entry])
        area = float(sizes[entry])
        day = calendar_dates(start, done.time[[entry]])[0].item()
        key = place, int(done.part[entry])
        what = ACTIONS[done.action[entry]]
        is_clearcut = what == "clearcut"
        event: dict[str, Any] = {"stand": names.get(key, ids[place]), "date": min(day, date)}
        if key not in names and area < left[place] * (1 - 1e-9):
            names[key] = next(f"{ids[place]}-{k}" for k in count(2) if f"{ids[place]}-{k}" not in taken)
            size = (
                {"part_percent": 100 * area / left[place]} if np.isnan(done.area[entry]) else {"area": area}
            )
            event |= {"part": names[key], **size}
            left[place] -= area
            taken.add(names[key])
        if table is not None and years[entry] >= 0:
            own = {
                "prescription": table.names[done.prescription[entry]],
                "year": int(table.years[years[entry]]),
            }
            yield Event.model_validate({"what": what, **event, **own})
            continue
        is_estate = plan.model == "estate"
        following = str(done.next[entry])
        is_named = what == "planting" or (is_clearcut and "curve" in stands)
        if is_clearcut and not following:
            event["bare"] = True
        elif following and (is_named or (is_estate and following != done.curve[entry])):
            event["next"] = following
        if is_estate and (what == "thinning" or (is_clearcut and day <= date)):
            event["age"] = round(float(done.age[entry]), 9)
        if what == "planting" and day <= date:
            event["age"] = round(_years_bare(done, entry, float(stands["age"].iloc[place])), 9)
        if what == "thinning":
            event |= {"planned": True, "percent": float(done.percent[entry]) or None}
        yield Event.model_validate({"what": what, **event})


def _years_bare(done: Operations, planting: int, today: float) -> float:
    """How long the land of an entry has waited. Land that is bare `today` has waited so long already."""
    if done.crop[planting] == 1:
        return today + float(done.time[planting])
    return float(done.time[planting] - done.time[planting - 1])


def _bare_by_rule(settings: Settings, start: datetime.date) -> Iterator[Event]:
    """Such a rule becomes a record, so that it goes with the plantings if a newer inventory holds those."""
    recorded = {one.part or one.stand for one in settings.events}
    planted = {one.part or one.stand for one in settings.events if one.ends_bareness}
    for stand, rule in settings.rules.items():
        if rule.bare and stand not in planted:
            date = start if stand in recorded else settings.file_date or start
            yield Event(stand=stand, what="measured", date=date, bare=True)


def moved_on(
    settings: Settings, date: datetime.date, events: Iterable[Event]
) -> tuple[Settings, list[Message]]:
    """The settings for a plan that starts on `date`, and notices of what has lapsed.

    Rules and limits keep their calendar dates. A stand that was felled, lost or planted has met its own.
    """
    start = settings.inventory_date
    assert start is not None
    years = years_between(start, date)
    events = list(events)
    notices = []
    own = {
        stand: rule.model_copy(update={"bare": None}) if rule.bare else rule
        for stand, rule in settings.rules.items()
    }
    for one in sorted(events, key=lambda one: one.date or date):
        if rule := own.get(one.stand):
            is_ahead = one.what in ("thinning", "measured", "salvage", "tending", "treatment")
            is_ahead |= one.prescription is not None and one.what != "clearcut"
            own[one.part or one.stand] = rule if is_ahead else rule.model_copy(update=dict.fromkeys(_TIMES))
    rules = {}
    overdue = []
    for stand, rule in own.items():
        times = rule.model_dump(include=set(_TIMES))
        kept = {
            name: time - years for name, time in times.items() if time is not None and time >= years - 1e-9
        }
        overdue += [stand] * any(
            times.get(name) is not None and name not in kept for name in ("latest", "fixed")
        )
        others = rule.model_dump(exclude=set(_TIMES), exclude_none=True)
        if isinstance(rule.leaves, float):
            others["leaves"] = rule.leaves - years
        if kept or others:
            rules[stand] = {name: max(time, 0) for name, time in kept.items()} | others

    def on_calendar(year: int) -> int:
        return year if year >= FIRST_CALENDAR_YEAR else start.year + year - 1

    def still_to_come(span: Span | None) -> Span | None:
        if span is None:
            return None
        first = max(on_calendar(span[0]), date.year)
        if span[1] == END:
            return first, END
        last = on_calendar(span[1])
        return (first, last) if last >= date.year else None

    limits = [
        one.model_dump() | {"years": still_to_come(one.years)}
        for one in settings.limits
        if not one.years or still_to_come(one.years)
    ]
    notices += [Message("events.overdue", stands=listed(overdue))] * bool(overdue)
    if len(limits) < len(settings.limits):
        notices.append(Message("events.limits-past", count=len(settings.limits) - len(limits)))
    moved = settings.changed(
        inventory_date=date,
        file_date=settings.file_date or start,
        events=[*settings.events, *_bare_by_rule(settings, start), *events],
        rules=rules,
        limits=limits,
        supply_years=still_to_come(settings.supply_years),
    )
    return moved, notices
