"""Changes to one stand: moving its date by hand, or giving it a rule for the next solve.

A move counts from the inventory date that the plan was found under. A rule counts from today's setting.
"""

import datetime
from typing import Any

import numpy as np

from app.messages import AppMessage
from app.projects.schema import Choice
from app.session.choosing import replace_choice
from app.session.open_project import OpenProject
from solver.common import InputError, typed_date, years_between
from solver.readers import number_readings
from solver.workflows import adjusted, plan_bytes


def edit_cell(opened: OpenProject, stand: str, column: str, value: Any) -> None:
    plans_date, rules_date = opened.frontier.settings.inventory_date, opened.settings.inventory_date
    if column == "harvest_time":
        _move(opened, stand, _typed_time(value, plans_date, end_of_year=False))
    elif column == "fixed":
        time = _planned_time(opened, stand) + years_between(rules_date, plans_date) if value else None
        if time is not None and time < 0:
            raise InputError(AppMessage("edits.fixed-before-inventory", stand=stand, date=rules_date))
        _set_rule(opened, stand, earliest=time, latest=time)
    elif column in ("earliest", "latest"):
        _set_rule(opened, stand, **{column: _typed_time(value, rules_date, end_of_year=column == "latest")})
    elif column == "reserved":
        _set_rule(opened, stand, reserved=bool(value))


def _typed_time(value: Any, date: datetime.date | None, end_of_year: bool) -> float | None:
    """Years from the inventory. Where its `date` is known, the user types a date or a calendar year."""
    text = str(value or "").strip()
    if not text:
        return None
    number = next(iter(number_readings(text).values()), None)
    if date is None:
        if number is None or not 0 <= number <= 1000:
            raise InputError(AppMessage("edits.not-a-time", text=text))
        return number
    whole_year = number is not None and number.is_integer() and number >= 1900
    day = typed_date(
        (f"{number:.0f}-12-31" if end_of_year else f"{number:.0f}-01-01") if whole_year else text
    )
    if day is None:
        raise InputError(AppMessage("edits.not-a-date", text=text))
    day = max(day, date) if whole_year and day.year == date.year else day
    if day < date:
        raise InputError(AppMessage("edits.before-inventory", text=text, date=date))
    return years_between(date, day)


def _planned_time(opened: OpenProject, stand: str) -> float:
    times = opened.plan.first_clearcuts[opened.frontier.forest.stands["stand"].to_numpy() == stand]
    if np.isnan(times).all():
        raise InputError(AppMessage("edits.not-in-plan", stand=stand))
    return float(times[0])


def _move(opened: OpenProject, stand: str, time: float | None) -> None:
    frontier, choice = opened.frontier, opened.choice
    if stand not in frontier.forest.planned["stand"].to_numpy():
        raise InputError(AppMessage("edits.not-in-plan", stand=stand))
    moved = {name: when for name, when in choice.moved.items() if name != stand}
    if time is not None:
        moved[stand] = frontier.allowed_time(stand, time)
    figures = plan_bytes(adjusted(frontier, choice.number, moved)) if moved else None
    with opened.editing(AppMessage("undo.move", stand=stand)) as project:
        stored = opened.folder.put(figures) if figures else None
        new = Choice(result=choice.result, number=choice.number, moved=moved, adjusted=stored)
        replace_choice(opened, project.state.scenario, new, but=stand)


def _set_rule(opened: OpenProject, stand: str, **changes: float | bool | None) -> None:
    rules = {name: rule.model_dump() for name, rule in opened.settings.rules.items()}
    rules[stand] = rules.get(stand, {}) | changes
    forest = opened.reading().forest
    if forest and rules[stand].get("reserved") == forest.reserved[forest.stands["stand"] == stand].any():
        rules[stand]["reserved"] = None
    settings = opened.settings.changed(
        rules={
            name: rule for name, rule in rules.items() if any(value is not None for value in rule.values())
        }
    )
    new_faults = [
        fault.reason for fault in opened.review(settings).faults if fault not in opened.review().faults
    ]
    if new_faults:
        raise InputError(AppMessage("edits.rule-not-met"), *new_faults)
    if settings == opened.settings:
        raise InputError(AppMessage("edits.from-inventory", stand=stand))
    with opened.editing(AppMessage("undo.rule", stand=stand)) as project:
        project.state.scenario.settings = settings
