"""What carries over from a file to the one that replaces it. Whatever does not is said, or asked."""

from typing import Any

import numpy as np

from app.messages import AppMessage
from app.projects.schema import State
from app.session import records
from app.session.open_project import OpenProject
from app.session.questions import is_moved_on
from solver.common import WOOD_UNIT, Doubt, Message, listed, unit_label
from solver.growth import YIELD_TABLE
from solver.inputs import Settings
from solver.readers import Reading, TableReader, cell_text, number_readings, unit_of

# Figures whose median has moved by more than this factor may be in another unit. An acre is 0.4 ha.
_SAME_SCALE = 2
_SAMPLE_ROWS = 2000
_OF_A_TABLE = (
    "prescriptions_per",
    "prescription_sheet",
    "prescription_period",
    "year_zero",
    "unlisted_stands",
)


class Replacement:
    """Made while editing, before the files of `roles` are replaced. Call `carry_over` after."""

    def __init__(self, opened: OpenProject, roles: set[str]) -> None:
        self._opened = opened
        self._roles = roles & {"inventory", "yields", "prescriptions"}
        settings = opened.settings
        has_answers = bool(self._roles - {"prescriptions"}) and any(
            (
                settings.units,
                settings.skip_rows,
                settings.corrections,
                settings.columns,
                settings.yield_columns,
                settings.decimal_mark,
            )
        )
        self._old = self._as_filed() if has_answers else None
        self._doubts = self._confirmed_doubts() if self._roles else []

    def _as_filed(self, **without: Any) -> Reading:
        return self._opened.reading(self._opened.settings.changed(skip_rows=[], corrections={}, **without))

    def _confirmed_doubts(self) -> list[Doubt]:
        confirmed = self._opened.state.confirmed
        notices = self._opened.review().notices if confirmed else ()
        return [one for one in notices if isinstance(one, Doubt) and one.topic in confirmed]

    def carry_over(self) -> None:
        opened = self._opened
        state = opened.state
        if "yields" in self._roles:
            self._grow_on_table(state)
        if self._old:
            state.scenario.settings = self._with_answers_that_hold(self._old)
            state.share_reading()
        if "prescriptions" in self._roles:
            self._follow_table(state)
        if self._roles & {"inventory", "prescriptions"}:
            for scenario in state.scenarios:
                scenario.events_in_doubt = bool(scenario.settings.events) or is_moved_on(scenario.settings)
        if self._roles:
            # What was right of the old file is asked again, unless the new one gives the very same doubt.
            state.confirmed = [one.topic for one in self._confirmed_doubts() if one in self._doubts]

    def _grow_on_table(self, state: State) -> None:
        if state.scenario.settings.growth not in (None, YIELD_TABLE):
            self._opened.notices.append(AppMessage("records.growth-from-table"))
        for scenario in state.scenarios:
            scenario.settings = scenario.settings.changed(growth=None, yield_sheet=None)

    def _follow_table(self, state: State) -> None:
        """A new table may be in other units or years, so those are asked again. Columns keep their uses."""
        opened = self._opened
        settings = opened.settings
        unsaid: dict[str, Any] = dict.fromkeys(_OF_A_TABLE)
        unsaid["units"] = {key: unit for key, unit in settings.units.items() if key != WOOD_UNIT}
        read = opened.reading(settings.changed(**unsaid, prescription_columns={})).prescriptions
        labels = set(read.labels if read else ())
        columns = {name: own for name, own in settings.prescription_columns.items() if set(own) <= labels}
        state.scenario.settings = settings.changed(**unsaid, prescription_columns=columns)
        state.share_reading()
        reading = opened.reading()
        table = reading.prescriptions.table if reading.prescriptions else None
        if table or "prescriptions" not in state.files:
            names = table.action_names if table else ()
            for scenario in state.scenarios:
                actions = {name: kind for name, kind in scenario.settings.actions.items() if name in names}
                scenario.settings = scenario.settings.changed(actions=actions)
        if opened.settings != settings and "prescriptions" in state.files:
            opened.notices.append(AppMessage("prescribed.read-anew"))

    def _columns_that_hold(self) -> dict[str, list[str]]:
        """A chosen column that is gone gives way to one that the reader knows, or else is asked for."""
        chosen = self._opened.settings.columns
        reader = self._as_filed(columns={}, units={}).inventory
        if reader is None:
            return dict(chosen)
        headers = set(reader.table.headers)
        gone = [name for name, own in chosen.items() if not set(own) <= headers and name in reader.chosen]
        if gone:
            found = listed(header for name in gone for header in reader.chosen[name])
            self._opened.notices.append(AppMessage("records.columns", headers=found))
        return {name: own for name, own in chosen.items() if name not in gone}

    def _with_answers_that_hold(self, old: Reading) -> Settings:
        settings = self._opened.settings
        notices = self._opened.notices
        if "yields" in self._roles and settings.yield_columns:
            table = self._as_filed(yield_columns={}).yields
            headers = set(table.table.headers if table else ())
            kept = {name: texts for name, texts in settings.yield_columns.items() if set(texts) <= headers}
            notices += [AppMessage("records.yield-columns")] * (kept != settings.yield_columns)
            settings = settings.changed(yield_columns=kept)
        if "inventory" in self._roles and settings.columns:
            settings = settings.changed(columns=self._columns_that_hold())
        new = self._as_filed(units={}, columns=settings.columns, yield_columns=settings.yield_columns)

        units = dict(settings.units)
        for key, unit in settings.units.items():
            if key == WOOD_UNIT:
                continue
            role = "yields" if key.startswith("yield_") else "inventory"
            # A yield table on a sheet of the inventory is replaced with it.
            is_replaced = (role if role in self._opened.state.files else "inventory") in self._roles
            if is_replaced and (why := _unit_lapses(key, unit, getattr(old, role), getattr(new, role))):
                del units[key]
                notices.append(why)
        settings = settings.changed(units=units)

        reader = new.inventory if "inventory" in self._roles else new.yields
        if settings.decimal_mark and reader and reader.marks and settings.decimal_mark not in reader.marks:
            settings = settings.changed(decimal_mark=None)
            notices.append(AppMessage("records.decimal-mark"))
        if "inventory" in self._roles:
            settings, gone = _with_rows_found(settings, old.inventory, new.inventory)
            notices += gone
        return settings


def _unit_lapses(key: str, unit: str, old: TableReader | None, new: TableReader | None) -> Message | None:
    """Why a unit that was set for the old file cannot be taken for the new, if it cannot."""
    name = key.removeprefix("yield_")
    if old is None or name not in old.chosen:
        return AppMessage("records.unit-unused", unit=unit_label(unit))
    label = old.columns[name].label
    header = new.chosen[name][0] if new and name in new.chosen else ""
    stated = unit_of(header, old.columns[name])
    if stated and stated != unit:
        return AppMessage("records.unit-stated", column=label, new=unit_label(stated), old=unit_label(unit))
    if stated or (new and header == old.chosen[name][0] and _is_same_scale(old, new, header)):
        return None
    return AppMessage("records.unit-lapsed", column=label, old=unit_label(unit))


def _is_same_scale(old: TableReader, new: TableReader, header: str) -> bool:
    medians = []
    for reader in (old, new):
        readings = map(number_readings, reader.table.cells[header][:_SAMPLE_ROWS])
        figures = [figure for one in readings if (figure := min(one.values(), default=0)) > 0]
        medians.append(np.median(figures) if figures else 0)
    return bool(max(medians) <= _SAME_SCALE * min(medians))


def _rows(reader: TableReader | None) -> dict[int, dict[str, str]]:
    """Each row's cells by header, under its number in the file."""
    if reader is None:
        return {}
    cells = reader.table.cells
    return {
        row: {header: cell_text(column[index]) for header, column in cells.items()}
        for index, row in enumerate(reader.table.rows)
    }


def _with_rows_found(
    settings: Settings, old: TableReader | None, new: TableReader | None
) -> tuple[Settings, list[Message]]:
    """Row numbers belong to the file that they were counted in, so each row is looked for in the new one.

    A row stays aside if it is the same in every cell. A correction holds if its stand has the same cell.
    """
    if not settings.skip_rows and not settings.corrections:
        return settings, []
    before = _rows(old)
    after = _rows(new)
    ids = old.chosen.get("stand", []) if old else []
    by_id: dict[tuple[str | None, ...], list[int]] = {}
    for row, cells in after.items():
        by_id.setdefault(tuple(map(cells.get, ids)), []).append(row)

    copies: dict[tuple[str, ...], list[int]] = {}
    for row, cells in before.items():
        copies.setdefault(tuple(cells.values()), []).append(row)

    def alike(row: int, headers: list[str]) -> list[int]:
        cells = before.get(row)
        if cells is None:
            return []
        rivals = by_id.get(tuple(map(cells.get, ids)), [])
        return [one for one in rivals if all(after[one].get(name) == cells.get(name) for name in headers)]

    lost: list[str] = []
    aside: list[int] = []
    for row in settings.skip_rows:
        headers = list(before.get(row, ()))
        # Of a row and its copy, one was set aside. That holds only while there are as many copies.
        twins = copies.get(tuple(before.get(row, {}).values()), [])
        found = alike(row, headers)
        if found and len(found) == len(twins):
            aside.append(found[twins.index(row)])
        else:
            lost.append(f"aside {row}")
    corrections: dict[int, dict[str, str]] = {}
    for row, changes in settings.corrections.items():
        for header, text in changes.items():
            found = alike(row, [header])
            found = found if len(found) == 1 else alike(row, list(before.get(row, ())))
            if len(found) == 1:
                corrections.setdefault(found[0], {})[header] = text
            else:
                lost.append(f"correction {row} {header}")
    gone = records.dropped(settings, records.without(settings, lost))
    return settings.changed(skip_rows=sorted(aside), corrections=corrections), gone
