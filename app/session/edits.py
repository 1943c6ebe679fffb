"""Changes to one stand: moving its date by hand, or giving it a rule for the next solve."""

import datetime
from typing import Any

import numpy as np

from app.session.open_project import OpenProject
from solver import InputError
from solver.common.dates import decimal_year
from solver.models.rotation.violations import breaches
from solver.plans.choosing import admissible
from solver.readers.tables.cells import number_readings


def edit_cell(opened: OpenProject, stand: str, column: str, value: Any) -> None:
    if column == "harvest_time":
        _move(opened, stand, _typed_time(opened, value, end_of_year=False))
    elif column == "fixed":
        time = float(opened.plan.harvest_time[_planned_row(opened, stand)]) if value else None
        _set_rule(opened, stand, earliest=time, latest=time)
    elif column in ("earliest", "latest"):
        _set_rule(opened, stand, **{column: _typed_time(opened, value, end_of_year=column == "latest")})
    elif column == "reserved":
        _set_rule(opened, stand, reserved=bool(value))


def _typed_time(opened: OpenProject, value: Any, end_of_year: bool) -> float | None:
    """Years from the inventory. Where its date is known, the user types a date or a calendar year."""
    text, date = str(value or "").strip(), opened.frontier.settings.inventory_date
    if not text:
        return None
    number = next(iter(number_readings(text).values()), None)
    if date is None:
        if number is None or not 0 <= number <= 1000:
            raise InputError(
                f"'{text}' is not a time. Write the years from the inventory, like 4.5, or set an inventory"
                " date in step 1."
            )
        return number
    try:
        whole_year = number is not None and number.is_integer() and number >= 1900
        day = datetime.date.fromisoformat(
            (f"{number:.0f}-12-31" if end_of_year else f"{number:.0f}-01-01") if whole_year else text
        )
        day = max(day, date) if whole_year and day.year == date.year else day
        if day < date:
            raise InputError(f"{text} is before the inventory of {date}.")
        return decimal_year(day) - decimal_year(date)
    except InputError:
        raise
    except ValueError:
        raise InputError(f"'{text}' is not a date. Write it like 2031-06-30, or the year alone.") from None


def _planned_row(opened: OpenProject, stand: str) -> int:
    rows = np.flatnonzero(opened.frontier.problem.stands["stand"] == stand)
    if not len(rows):
        raise InputError(f"Stand {stand} is not in this plan. Release it and solve again first.")
    return int(rows[0])


def _move(opened: OpenProject, stand: str, time: float | None) -> None:
    """A stand's own limits are kept.

    A breach of green-up is allowed and flagged, as a step toward a mended plan.
    """
    row, problem, choice = _planned_row(opened, stand), opened.frontier.problem, opened.choice
    moved = {name: when for name, when in choice.moved.items() if name != stand}
    if time is not None:
        times = opened.plan.harvest_time.copy()
        times[row] = time
        # A limit falls within a day, and typing that day must count as meeting it.
        if not problem.earliest[row] - 1 / 365 <= time <= problem.latest[row] + 1 / 365:
            raise InputError(breaches(problem, times, opened.frontier.settings.inventory_date)[stand])
        moved[stand] = float(admissible(problem, times)[row])
    with opened.editing(f"moving stand {stand}") as project:
        project.state.scenario.choice = choice.model_copy(update={"moved": moved})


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
        fault.message for fault in opened.review(settings).faults if fault not in opened.review().faults
    ]
    if new_faults:
        raise InputError("That rule cannot be met, so it was not set.", *new_faults)
    if settings == opened.settings:
        raise InputError(
            f"That limit of stand {stand} comes from the inventory or the subset. Type another over it, or"
            " change it there."
        )
    with opened.editing(f"the rule for stand {stand}") as project:
        project.state.scenario.settings = settings
