"""What became of a plan's work, as the settings of a later plan record it."""

import datetime
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from solver.common.arrays import Floats
from solver.common.dates import years_between
from solver.inputs.event_settings import Event
from solver.inputs.settings import Settings
from solver.plans.plan import Plan
from solver.workflows.moving_on import events_of, taken_as_done, work_until, worked_sizes

_LOSSES = ("burnt", "blown-down")
# Years. An operation this near to a date comes after it, as in `work_until`.
_ROUNDING = 1e-9


class WorkDone(NamedTuple):
    """planned, done: for each of the plan's `operation_arrays`, the share that fell due, and that was done.

    as_planned: the events if all had gone as planned.
    work, unplanned, losses: the events that did happen, of the plan's work, of other work, and of damage.
    is_assumed: whether some of `work` is only taken as done, since a later inventory holds it.
    """

    planned: Floats
    done: Floats
    as_planned: list[Event]
    work: list[Event]
    unplanned: list[Event]
    losses: list[Event]
    is_assumed: bool


def _since(plan: Plan, later: Settings) -> Iterator[Event]:
    """The events that the plan did not know of, in order of time, without measurements and corrections."""
    known = Counter(plan.settings.events)
    start = plan.settings.inventory_date
    assert start is not None
    for event in sorted(later.events, key=lambda one: one.date or datetime.date.min):
        known[event] -= 1
        if known[event] < 0 and event.what != "measured" and event.date and event.date >= start:
            yield event


def work_done(plan: Plan, later: Settings) -> WorkDone:
    """An event is the plan's work if that stand had such work due, or in a period that had begun."""
    start = plan.settings.inventory_date
    date = later.inventory_date
    assert start is not None and date is not None
    operations = plan.operation_arrays
    planned = 1.0 * (operations.time < years_between(start, date) - _ROUNDING)
    due, begun = work_until(plan, date)
    # Nothing is recorded of the time before the later plan's files.
    is_filed = operations.time < years_between(start, later.file_date or date) - _ROUNDING
    assumed = due[is_filed[due]].tolist()
    done = planned * ~operations.is_recorded
    done[taken_as_done(plan, date)] = 1.0
    done[assumed] = 1.0

    stands = plan.forest.stands
    names = stands["stand"].to_numpy()
    actions = operations.action_keys
    waiting: dict[tuple[str, str], list[int]] = {}
    for entry in np.r_[due[~is_filed[due]], begun].tolist():
        waiting.setdefault((names[operations.stand[entry]], actions[entry]), []).append(entry)
    origin = {name: name for name in names}
    area = dict(zip(names, plan.scaling_area.tolist(), strict=True))
    sizes = worked_sizes(plan)
    work = list(events_of(plan, assumed, date))
    unplanned = []
    losses = []
    for event in _since(plan, later):
        worked = event.area or area.get(event.stand, 0.0) * (event.part_percent or 100) / 100
        if event.part and event.stand in origin:
            origin[event.part] = origin[event.stand]
            area[event.part] = worked
            area[event.stand] -= worked
        if event.what in _LOSSES:
            losses.append(event)
        elif entries := waiting.get((origin.get(event.stand, ""), event.what)):
            entry = entries.pop(int(np.abs(sizes[entries] - worked).round(6).argmin()))
            done[entry] = round(worked / sizes[entry], 9)
            work.append(event)
        else:
            unplanned.append(event)
    as_planned = list(events_of(plan, due.tolist(), date))
    return WorkDone(planned, done, as_planned, work, unplanned, losses, bool(assumed))
