"""Changes to one stand: moving its date by hand, or giving it a rule for the next solve.

A move counts from the inventory date that the plan was found under. A rule counts from today's setting.
"""

import datetime
from typing import Any

import numpy as np

from app.messages import AppMessage
from app.projects.schema import Choice, Scenario
from app.session.choosing import replace_choice
from app.session.open_project import OpenProject
from solver.common import InputError, listed, moment, typed_date, years_between
from solver.inputs import Rule, Settings
from solver.plans import Frontier
from solver.readers import number_readings
from solver.workflows import adjusted, plan_bytes

_NO_TIMES = dict.fromkeys(("earliest", "latest", "fixed"))
# Years. Times nearer than this are the same day.
_SAME_DAY = 1 / 730


def edit_cell(opened: OpenProject, stand: str, column: str, value: Any) -> None:
    if column == "harvest_time":
        _set_date(
            opened, stand, _typed_time(value, opened.frontier.settings.inventory_date, end_of_year=False)
        )
    elif column == "fixed":
        settings = _fixed(opened, stand, _planned_time(opened, stand)) if value else _released(opened, stand)
        _keep_rule(opened, stand, settings)
    elif column in ("earliest", "latest"):
        time = _typed_time(value, opened.settings.inventory_date, end_of_year=column == "latest")
        was_fixed = _rule_of(opened, stand).fixed is not None
        _keep_rule(opened, stand, _with_rule(opened, stand, **{column: time, "fixed": None}))
        if was_fixed:
            opened.notices.append(AppMessage("edits.no-longer-fixed", stand=stand))
    elif column == "reserved":
        _keep_rule(opened, stand, _with_rule(opened, stand, reserved=bool(value)))
        if value and opened.scenario_name:
            opened.notices.append(AppMessage("edits.reserved-here", stand=stand, name=opened.scenario_name))


def rule_prescription(opened: OpenProject, stand: str, name: str, act: str) -> None:
    """`act` is "fix", "release", "rule-out" or "allow". The rule holds from the next solve."""
    rule = _rule_of(opened, stand)
    fixed = name if act == "fix" else None if rule.prescription == name else rule.prescription
    ruled_out = [one for one in rule.ruled_out or () if one != name] + [name] * (act == "rule-out")
    settings = _with_rule(opened, stand, prescription=fixed, ruled_out=ruled_out or None)
    if settings != opened.settings:
        _keep_rule(opened, stand, settings)


def unfixed_moves(scenario: Scenario, frontier: Frontier) -> list[str]:
    """The stands moved by hand in the scenario's plan of `frontier` that a new solve would not keep there."""
    shift = years_between(scenario.settings.inventory_date, frontier.settings.inventory_date)
    moved = scenario.choice.moved if scenario.choice else {}
    fixed = {stand: _fixed_time(scenario.settings.rules.get(stand, Rule())) for stand in moved}
    return [
        stand for stand, time in fixed.items() if time is None or abs(moved[stand] + shift - time) > _SAME_DAY
    ]


def _rule_of(opened: OpenProject, stand: str) -> Rule:
    return opened.settings.rules.get(stand, Rule())


def _fixed_time(rule: Rule) -> float | None:
    """A window that opens and closes at once fixes the date too."""
    return rule.earliest if rule.fixed is None and rule.earliest == rule.latest else rule.fixed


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
    times = opened.plan.movable_times[opened.frontier.forest.stands["stand"].to_numpy() == stand]
    if np.isnan(times).all():
        raise InputError(AppMessage("edits.not-in-plan", stand=stand))
    return float(times[0])


def _set_date(opened: OpenProject, stand: str, time: float | None) -> None:
    """Move the stand in the plan on screen, and its fixed date with it.

    Where that plan was found under a rule that has since changed, the date is fixed for the next solve.
    """
    is_fixed = time is not None and _fixed_time(_rule_of(opened, stand)) is not None
    try:
        time = _allowed_time(opened.frontier, stand, time)
    except InputError:
        if time is None or not (is_fixed or _has_other_rules(opened, stand)):
            raise
        time = opened.frontier.nearest_time(time)
        if (settings := _fixed(opened, stand, time)) != opened.settings:
            _keep_rule(opened, stand, settings)
        when = moment(opened.frontier.settings.inventory_date, time)
        return opened.notices.append(AppMessage("edits.fixed-for-next-solve", stand=stand, time=when))
    settings = _fixed(opened, stand, time) if time is not None and is_fixed else opened.settings
    return _move(opened, stand, time, settings)


def _allowed_time(frontier: Frontier, stand: str, time: float | None) -> float | None:
    if stand not in frontier.forest.planned["stand"].to_numpy():
        raise InputError(AppMessage("edits.not-in-plan", stand=stand))
    return None if time is None else frontier.allowed_time(stand, time)


def _has_other_rules(opened: OpenProject, stand: str) -> bool:
    """Whether the stand is to be felled, under other rules than those that the plans were found with."""
    rule = _rule_of(opened, stand)
    return not rule.reserved and rule != opened.frontier.settings.rules.get(stand, Rule())


def _move(opened: OpenProject, stand: str, time: float | None, settings: Settings) -> None:
    choice = opened.choice
    moved = {name: when for name, when in choice.moved.items() if name != stand}
    if time is not None:
        moved[stand] = time
    figures = plan_bytes(adjusted(opened.frontier, choice.number, moved)) if moved else None
    with opened.editing(AppMessage("undo.move", stand=stand)) as project:
        stored = opened.folder.put(figures) if figures else None
        new = Choice(result=choice.result, number=choice.number, moved=moved, adjusted=stored)
        replace_choice(opened, project.state.scenario, new, but=stand)
        project.state.scenario.settings = settings
    if time is not None and opened.services.is_running(opened.folder.id, opened.scenario.key):
        opened.notices.append(AppMessage("edits.moves-dropped", stands=listed([stand])))


def _fixed(opened: OpenProject, stand: str, plans_time: float) -> Settings:
    """The settings with the stand fixed at a time [years] of the plan on screen. Its window is kept."""
    date = opened.settings.inventory_date
    time = plans_time + years_between(date, opened.frontier.settings.inventory_date)
    if time < 0:
        raise InputError(AppMessage("edits.fixed-before-inventory", stand=stand, date=date))
    rule = _rule_of(opened, stand)
    if rule.earliest == rule.latest:
        return _with_rule(opened, stand, **_NO_TIMES | {"fixed": time})
    if rule.earliest is not None and time < rule.earliest - _SAME_DAY:
        raise InputError(AppMessage("edits.before-window", stand=stand, time=moment(date, rule.earliest)))
    if rule.latest is not None and time > rule.latest + _SAME_DAY:
        raise InputError(AppMessage("edits.after-window", stand=stand, time=moment(date, rule.latest)))
    return _with_rule(opened, stand, fixed=time)


def _released(opened: OpenProject, stand: str) -> Settings:
    if _rule_of(opened, stand).fixed is None and _fixed_time(_rule_of(opened, stand)) is not None:
        return _with_rule(opened, stand, **_NO_TIMES)
    return _with_rule(opened, stand, fixed=None)


def _with_rule(opened: OpenProject, stand: str, **changes: object) -> Settings:
    """Raises InputError if the stand cannot keep that rule."""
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
    # Taking a rule away is always allowed, even where that brings another fault to light.
    if stand in settings.rules:
        new_faults = [
            one.reason for one in opened.review(settings).faults if one not in opened.review().faults
        ]
        if new_faults:
            raise InputError(AppMessage("edits.rule-not-met"), *new_faults)
    return settings


def _keep_rule(opened: OpenProject, stand: str, settings: Settings) -> None:
    if settings == opened.settings:
        if not opened.is_behind:
            raise InputError(AppMessage("edits.from-inventory", stand=stand))
        return
    with opened.editing(AppMessage("undo.rule", stand=stand)) as project:
        project.state.scenario.settings = settings
