"""Moving the chosen plan on to a later date, as a new scenario. The old one stays as it is."""

import datetime
from collections.abc import Collection, Iterable

from app.messages import AppMessage, words
from app.projects.saved_plans import free_name
from app.projects.schema import MOST_SCENARIOS, Choice
from app.session import solves
from app.session.choosing import replace_choice
from app.session.open_project import OpenProject
from app.session.uploads import new_scenario
from solver.common import InputError, Message
from solver.inputs import with_prescriptions
from solver.workflows import Loss, events_of, loss_events, moved_on, work_until


def check_movable(opened: OpenProject) -> None:
    if opened.plan.settings.inventory_date is None:
        raise InputError(Message("events.needs-date"))
    if opened.is_stale(opened.scenario):
        raise InputError(AppMessage("moving.stale"))
    if len(opened.state.scenarios) >= MOST_SCENARIOS:
        raise InputError(AppMessage("page.what-if.too-many", most=MOST_SCENARIOS))


def move_on(
    opened: OpenProject, date: datetime.date, ticked: Collection[int], losses: Iterable[Loss]
) -> list[Message]:
    """`ticked` are of the plan's `operation_arrays`."""
    check_movable(opened)
    plan, old, choice = opened.plan, opened.scenario, opened.choice
    entries = [entry for some in work_until(plan, date) for entry in some.tolist() if entry in ticked]
    events = list(events_of(plan, entries, date))
    events += list(loss_events(plan, events, losses, date))
    settings, notices = moved_on(with_prescriptions(opened.settings, plan.forest.prescriptions), date, events)
    opened.review(settings).sound_forest()
    name = free_name(words("moving.name", date=date), {one.name for one in opened.state.scenarios})
    # The old plan stays on screen, and guides the choice among the new, until those are found.
    kept = {
        "request": old.request,
        "limits": old.limits,
        "earlier": old.key,
        "earlier_plan": choice,
        "choice": Choice(result=choice.result, number=choice.number),
    }
    with opened.editing(AppMessage("undo.move-on")) as project:
        replace_choice(opened, project.state.scenario, choice)
        project.state.scenarios.append(new_scenario(name, settings).model_copy(update=kept))
        project.state.active = len(project.state.scenarios) - 1
    solves.solve(opened, opened.scenario)
    return notices
