"""What the user has recorded about single stands and rows: events, rules, corrections and rows set aside.

Each has a lasting key, by which it can be removed from any tab.
"""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from typing import Any

from app.messages import AppMessage
from app.projects.hashes import input_hash
from app.session.open_project import OpenProject
from solver.common import InputError, Message, listed, moment, shown_under
from solver.inputs import MEASURED, Event, Rule, Settings, crop_label
from solver.plans import land_in_words, prescriptions_in_words


@dataclass(frozen=True)
class Record:
    """`stand` is empty for one about a row of the file."""

    key: str
    stand: str
    said: Message


def _event_key(event: Event) -> str:
    return f"event {input_hash(event.model_dump(mode='json', exclude_none=True))[:16]}"


def _event_in_words(event: Event) -> Message:
    details: list[Message] = []
    if event.date:
        details.append(Message("common.date", date=event.date))
    if event.prescription:
        details.append(AppMessage("records.of-prescription", name=event.prescription))
    if event.part and event.part_percent:
        details.append(AppMessage("records.share", percent=event.part_percent, part=event.part))
    elif event.part:
        details.append(AppMessage("records.part", area=event.area or 0, part=event.part))
    if event.percent:
        details.append(AppMessage("records.removed", percent=event.percent))
    if event.next:
        details.append(AppMessage("records.next", crop=crop_label(event.next)))
    if event.bare is not None:
        details.append(Message("land.rule.bare" if event.bare else "land.rule.not-bare"))
    if event.salvage_percent is not None:
        details.append(AppMessage("losses.salvaged", percent=event.salvage_percent))
    # The age of planned work is the plan's, and no news to the user.
    for name in (*["age"] * (event.what == "measured"), *MEASURED, "site_index"):
        if (value := getattr(event, name)) is not None:
            label = AppMessage(f"moving.field.{name}")
            details.append(AppMessage("records.figure", label=label, value=shown_under(label, value)))
    what = AppMessage(f"records.what.{event.what}")
    if not details:
        return AppMessage("records.of-stand", stand=event.stand, said=what)
    return AppMessage("records.event", stand=event.stand, what=what, details=listed(details, len(details)))


def _rule_in_words(stand: str, rule: Rule, settings: Settings) -> Message:
    parts: list[Message] = [
        AppMessage(f"records.rule.{name}", time=moment(settings.inventory_date, time))
        for name in ("fixed", "earliest", "latest")
        if (time := getattr(rule, name)) is not None
    ]
    if rule.reserved is not None:
        parts.append(AppMessage("records.reserved" if rule.reserved else "records.released"))
    parts += [*land_in_words(rule, settings.inventory_date), *prescriptions_in_words(rule)]
    return AppMessage("records.of-stand", stand=stand, said=listed(parts))


def count_of(settings: Settings) -> int:
    corrections = sum(map(len, settings.corrections.values()))
    return len(settings.rules) + len(settings.events) + corrections + len(settings.skip_rows)


def records_of(settings: Settings, search: str = "") -> Iterator[Record]:
    """Rules, then events from the latest, then rows. With `search`, those of stands whose id holds it."""
    wanted = search.strip().casefold()
    for stand, rule in settings.rules.items():
        if wanted in stand.casefold():
            yield Record(f"rule {stand}", stand, _rule_in_words(stand, rule, settings))
    for event in reversed(settings.events):
        if wanted in event.stand.casefold():
            yield Record(_event_key(event), event.stand, _event_in_words(event))
    if wanted:
        return
    for row, cells in settings.corrections.items():
        for header, text in cells.items():
            said = AppMessage("records.correction", row=row, header=header, text=text)
            yield Record(f"correction {row} {header}", "", said)
    for row in settings.skip_rows:
        yield Record(f"aside {row}", "", AppMessage("records.aside", row=row))


def without(settings: Settings, keys: Collection[str]) -> Settings:
    corrections = {
        row: {header: text for header, text in cells.items() if f"correction {row} {header}" not in keys}
        for row, cells in settings.corrections.items()
    }
    changes: dict[str, Any] = {
        "rules": {stand: rule for stand, rule in settings.rules.items() if f"rule {stand}" not in keys},
        "events": [event for event in settings.events if _event_key(event) not in keys],
        "corrections": {row: cells for row, cells in corrections.items() if cells},
        "skip_rows": [row for row in settings.skip_rows if f"aside {row}" not in keys],
    }
    return settings.changed(**changes)


def remove(opened: OpenProject, keys: Collection[str]) -> None:
    """From the open scenario. Corrections and rows set aside are those of every scenario."""
    gone = [record.said for record in records_of(opened.settings) if record.key in keys]
    if not gone:
        raise InputError(AppMessage("records.gone"))
    with opened.editing(AppMessage("undo.remove-record")) as project:
        project.state.scenario.settings = without(opened.settings, keys)
        project.state.share_reading()
    opened.notices.append(AppMessage("records.removed-now", records=listed(gone, 4)))


def of_missing_stands(opened: OpenProject) -> list[Record]:
    """The rules and events of stands that the inventory does not have, which stop any solve."""
    settings = opened.settings
    if not any(fault.setting in ("rules", "events") for fault in opened.review().faults):
        return []
    as_filed = opened.reading(settings.changed(events=[])).whole_forest
    if as_filed is None:
        return []
    known = set(as_filed.stands["stand"])
    for event in settings.events:
        if event.part and event.stand in known:
            known.add(event.part)
    return [record for record in records_of(settings) if record.stand and record.stand not in known]


def dropped(before: Settings, after: Settings) -> list[Message]:
    """A notice of the records that a change has taken away, if there are any."""
    kept = {record.key for record in records_of(after)}
    gone = [record.said for record in records_of(before) if record.key not in kept]
    return [AppMessage("records.dropped", records=listed(gone, 6))] * bool(gone)
