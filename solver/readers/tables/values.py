"""From a table's cells to values in the standard columns and units, or to faults."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd

from solver.common.arrays import Flags, Floats
from solver.common.columns import IMPERIAL, Column, unit_label
from solver.common.dates import decimal_year
from solver.common.errors import Fault, quoted
from solver.common.headers import parse_header, plain_words
from solver.common.messages import Message, listed
from solver.common.wood_units import WOOD_UNITS, stated_wood
from solver.inputs.settings import Settings
from solver.inputs.shown_units import WEIGHTS, in_a_m3, missing_factor
from solver.readers.findings import Findings
from solver.readers.tables import cells
from solver.readers.tables.date_cells import dates, expand_short_dates
from solver.readers.tables.footnotes import footnote_marks, without_mark
from solver.readers.tables.headers import (
    has_unknown_unit,
    is_per_unknown_area,
    joined_headers,
    mentions_unit,
    unit_of,
)
from solver.readers.tables.sheet import UNSTORED_FORMULA, Cell
from solver.readers.tables.table import Table

_LATEST_SHORT_YEAR = 2049
_NOT_WOOD = re.compile(r"(?i)carbon|co[2₂]|biomas|pri[cx]|pre[cç]|[€$£]")
_CURRENCY = re.compile(r"^(?:R?\$|€|£)\s*|\s*(?:€|\$|£|EUR|USD)$")


def _out_of_range(column: Column, text: str, value: float, low: float, high: float) -> Message:
    if value <= high:
        return Message(
            "readers.cell.not-positive" if low else "readers.cell.negative", column=column.label, text=text
        )
    if not column.unit:
        return Message("readers.cell.too-large", column=column.label, text=text, limit=high)
    unit = unit_label(column.unit)
    return Message("readers.cell.too-large-in-unit", column=column.label, text=text, limit=high, unit=unit)


def _in_wood(header: str, column: Column) -> tuple[str, ...]:
    """The choices for a header that names a unit of wood, but has no factor or does not say on what area."""
    stated = stated_wood(header)
    if stated is None:
        return ()
    woods = WEIGHTS if stated.wood in WEIGHTS and not stated.per else [stated.wood]
    return quoted(
        name
        for name in column.wood_units
        if re.split("[/ ]", name.removeprefix("per "))[0] in woods and name.endswith(stated.per)
    )


@dataclass(eq=False)
class TableReader:
    """Turns one table's cells into values of the standard `columns`, and adds what is wrong to `findings`.

    `chosen` gives the headers that each standard column is read from, and `units` the unit that it was found
    in, for the user to see and to change. `prefix` is "" for the inventory and "yield_" for the yield table,
    as in the settings' keys.
    """

    table: Table
    columns: Mapping[str, Column]
    settings: Settings
    findings: Findings
    prefix: str = ""
    chosen: dict[str, list[str]] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)
    # The columns that the user has been asked about.
    open_questions: set[str] = field(default_factory=set)
    # The columns that are better left out than asked about, which depends on `has_yield_table`.
    unneeded: set[str] = field(default_factory=set)
    has_yield_table: bool = False
    # The units of wood whose factors have been used, in trials too.
    read_in: set[str] = field(default_factory=set)
    # The columns whose unit a header or the settings gave.
    stated_units: set[str] = field(default_factory=set)

    def fault(self, message: Message, index: int | None = None, header: str = "") -> None:
        """Record a fault, in the cell under `header` at position `index` of the table if those are given."""
        row = None if index is None else self.table.rows[index]
        self.findings.faults.append(Fault(message, self.table.file, row, header))

    def ask(
        self, name: str, message: Message, setting: str, choices: tuple[str | Message, ...], header: str = ""
    ) -> None:
        """Record a fault about the column `name` that `setting` settles. `choices` are TOML values."""
        if name not in self.unneeded or setting.startswith("fill."):
            self.findings.faults.append(Fault(message, self.table.file, None, header, setting, choices))
        elif name not in self.open_questions:
            noun = self.columns[name].noun
            self.findings.log.append(Message("readers.column.not-needed", column=noun, setting=setting))
        self.open_questions.add(name)

    def on_trial(self) -> "TableReader":
        """A copy that keeps its findings and choices to itself."""
        return replace(
            self,
            findings=Findings(),
            chosen=dict(self.chosen),
            units=dict(self.units),
            open_questions=set(),
            unneeded=set(),
            stated_units=set(self.stated_units),
        )

    def if_sound(self, name: str) -> pd.Series | None:
        """As `read`, for a column that only helps: None if it is absent or anything is wrong with it."""
        trial = self.on_trial()
        values = trial.read(name) if name in self.chosen and name not in self.open_questions else None
        return None if trial.findings.faults else values

    @property
    def unused(self) -> list[str]:
        """The headers that serve as no standard column."""
        used = {text for texts in self.chosen.values() for text in texts}
        return [text for text in self.table.headers if text not in used]

    def read(self, name: str, fill: Cell | None = None) -> pd.Series:
        """The standard column `name` in its standard unit, indexed by row in the file.

        Empty cells take `fill`, which is in the standard unit too, or else NaN or "". Dates are decimal
        years, and a volume for the whole stand stays in m³.
        """
        column, headers = self.columns[name], self.chosen.get(name, [])
        index = pd.Index(self.table.rows, name="row")
        if column.kind in ("key", "text"):
            for header in headers:
                self._refuse_errors(header)
            parts = [[self._key(cell) for cell in self.table.cells[header]] for header in headers]
            keys = (
                ["/".join(row) if any(row) else "" for row in zip(*parts, strict=True)]
                if parts
                else [""] * len(index)
            )
            return pd.Series(
                [key or cells.cell_text("" if fill is None else fill) for key in keys], index, dtype=str
            )
        if column.kind == "flag":
            return pd.Series(self._flags(headers, fill), index)
        if not headers:
            values = np.full(len(index), np.nan)
        elif len(headers) > 1:
            values = self._summed(headers, column)
        else:
            values = self.years(name) if column.kind == "date" else self.numbers(headers[0], column)
        if fill is not None:
            values = np.where(np.isnan(values), self._fill_value(column, fill), values)
        return pd.Series(values, index)

    def _summed(self, headers: list[str], column: Column) -> Floats:
        """A header that states the unit states it for all. An empty cell adds nothing."""
        unit = self._unit(max(headers, key=lambda text: unit_of(text, column) != ""), column)
        parts = pd.DataFrame({text: self.numbers(text, column, unit) for text in headers})
        return parts.sum(axis=1, min_count=1).to_numpy(dtype=float)

    def _unreadable(self, reason: Message, index: int, header: str) -> None:
        """Record a cell's fault, which for a failed formula is that and not the `reason`."""
        cell = self.table.cells[header][index] if header else ""
        if cell == UNSTORED_FORMULA:
            reason = Message("readers.cell.unstored-formula")
        elif cells.is_error(cell):
            reason = Message("readers.cell.spreadsheet-error", text=cell)
        self.fault(reason, index, header)

    def _refuse_errors(self, header: str) -> None:
        errors = {
            cell for cell in set(self.table.cells[header]) if cells.is_error(cell) or cells.is_rounded(cell)
        }
        for index, cell in enumerate(self.table.cells[header] if errors else ()):
            if cell in errors:
                self._unreadable(
                    Message("readers.cell.rounded-key", text=cells.cell_text(cell)), index, header
                )

    @staticmethod
    def _key(cell: Cell) -> str:
        return " ".join(cell.split()) if isinstance(cell, str) else cells.cell_text(cell)

    def _fill_value(self, column: Column, fill: Cell) -> float:
        value = cells.number_readings(fill).get(".", np.nan)
        if not column.possible[0] <= value <= column.possible[1]:
            self.ask(
                column.name,
                Message("readers.cell.impossible-fill", column=column.noun, text=cells.cell_text(fill)),
                f"fill.{column.name}",
                (),
            )
        return value

    def _flags(self, headers: list[str], fill: Cell | None) -> Flags:
        column = self.table.cells[headers[0]] if headers else [""] * len(self.table.rows)
        column = [fill if cell == "" and fill is not None else cell for cell in column]
        flags = {cell: cells.flag(cell) for cell in set(column)}
        for index, cell in enumerate(column if None in flags.values() else ()):
            if flags[cell] is None:
                message = Message("readers.cell.not-a-flag", text=cells.cell_text(cell))
                self._unreadable(message, index, "".join(headers))
        if headers:
            self._note_marks(headers[0], flags)
        return np.array([bool(flags[cell]) for cell in column])

    def years(self, name: str, part_year: float | None = None) -> Floats:
        """Dates as decimal years. A bare year gains `part_year`, which by default is the inventory's."""
        header = self.chosen[name][0]
        column = self.table.cells[header]
        date = self.settings.inventory_date
        written = expand_short_dates(dict.fromkeys(column), date.year + 1 if date else _LATEST_SHORT_YEAR)
        parsed = {
            cell: dates(written.get(cell, cell), self.table.sheet.epoch)
            for cell in set(column)
            if not cells.is_blank(cell)
        }
        if written:
            short, full = next(iter(written.items()))
            self.findings.notices.append(
                Message("readers.cell.short-dates", header=header, text=cells.cell_text(short), full=full)
            )
        proved = {next(iter(orders)) for orders in parsed.values() if len(orders) == 1}
        order = self.settings.date_order or (proved.pop() if len(proved) == 1 else None)
        doubtful = [cell for cell in column if len(set(parsed.get(cell, {}).values())) > 1]
        if order is None and (doubtful or proved):
            example = cells.cell_text(doubtful[0] if doubtful else column[0])
            message = Message("readers.cell.date-order", text=example)
            self.ask(name, message, "date_order", quoted(["day-first", "month-first"]), header)
        if part_year is None:
            part_year = decimal_year(date) % 1 if date else 0.0
        values = np.full(len(column), np.nan)
        for index, cell in enumerate(column):
            if cell in parsed:
                moment = parsed[cell].get(order) if order else next(iter(parsed[cell].values()), None)
                if moment is None:
                    message = Message("readers.cell.not-a-date", text=cells.cell_text(cell))
                    self._unreadable(message, index, header)
                else:
                    values[index] = moment + part_year if isinstance(moment, int) else decimal_year(moment)
        return values

    def numbers(self, header: str, column: Column, unit: str | None = None) -> Floats:
        """The cells under `header` in the standard unit of `column`, with NaN for any empty or faulty.

        `unit` is that of the cells, if it is known already.
        """
        unit = self.units[column.name] = unit or self._unit(header, column)
        codes, distinct = pd.factorize(
            pd.Series(
                [(type(c), c) if isinstance(c, bool) else c for c in self.table.cells[header]], dtype=object
            )
        )
        notes = footnote_marks(self.table.remarks)
        options = [self.cell_readings(without_mark(cell, notes), column, unit) for cell in distinct]
        if marked := next((cell for cell in distinct if notes and without_mark(cell, notes) != cell), None):
            self.findings.notices.append(Message("readers.layout.marked", header=header, text=marked))
        mark = self._decimal_mark(header, column, list(distinct), options)
        values = np.array([option.get(mark, next(iter(option.values()), np.nan)) for option in options])
        factor = column.units.get(unit, 1.0)
        if wood := column.wood_units.get(unit):
            factor = wood.factor
            values = values * self.m3_in(wood.wood, header, column) ** wood.power
        # A stand's total is divided by its area later, and checked then.
        low, high = column.possible if np.isfinite(factor) else (0, np.inf)
        values = values * (factor if np.isfinite(factor) else 1)
        unread = np.array(
            [not option and not cells.is_blank(cell) for cell, option in zip(distinct, options, strict=True)]
        )
        impossible = (
            (values < low) | (values > high) if column.name not in self.open_questions else values < 0
        )
        for index in np.flatnonzero((unread | impossible)[codes]).tolist():
            text = cells.cell_text(self.table.cells[header][index])
            if unread[codes[index]]:
                self._unreadable(Message("readers.cell.not-a-number", text=text), index, header)
            else:
                self.fault(_out_of_range(column, text, values[codes[index]], low, high), index, header)
        self._note_marks(header, distinct)
        span = next((cell for cell in distinct if column.name == "age" and cells.middle_of_range(cell)), None)
        if span:
            age = min(cells.middle_of_range(span).values())
            self.findings.notices.append(Message("readers.cell.ranges", header=header, text=span, age=age))
        return np.where(impossible, np.nan, values)[codes]

    def _note_marks(self, header: str, distinct: Iterable[Cell]) -> None:
        marks = sorted({str(cell) for cell in distinct if cell and cells.is_blank(cell)})
        if marks:
            self.findings.notices.append(
                Message("readers.cell.read-as-empty", header=header, marks=listed(marks))
            )

    @staticmethod
    def cell_readings(cell: Cell, column: Column, unit: str) -> dict[str, float]:
        """As `cells.number_readings`, with the signs and units that a cell of that column may carry."""
        found = cells.number_readings(cell)
        if found or not isinstance(cell, str):
            return found
        if column.name == "age" and (middle := cells.middle_of_range(cell)):
            return middle
        if column.name == "area" and (hectares := cells.cadastral_hectares(cell)) is not None:
            return dict.fromkeys(".,", hectares / column.units[unit])
        if column.unit == "percent" and cell.endswith("%"):
            found = cells.number_readings(cell[:-1].strip())
            return {mark: number / column.units[unit] for mark, number in found.items()}
        if column.is_money:
            return cells.number_readings(_CURRENCY.sub("", cell))
        number, suffix = re.split(r"(?=[^\W\d])|$", cell, maxsplit=1)
        own_unit = unit and not parse_header(suffix).words and unit_of(suffix, column) == unit
        return cells.number_readings(number.strip()) if own_unit else {}

    def wood_unit_of(self, header: str, column: Column) -> str | None:
        """The one of the column's `wood_units` that the header states, whether or not it has a factor."""
        is_imperial = any(parse_header(text).unit in IMPERIAL for text in self.table.headers)
        stated = stated_wood(header, is_imperial) if column.wood_units else None
        if stated is None:
            return None
        names = [stated.wood + stated.per] if stated.per else [f"per {stated.wood}"]
        return next((name for name in names if name in column.wood_units), None)

    def usable_wood_unit(self, header: str, column: Column) -> str | None:
        """As `wood_unit_of`, if the settings give its factor."""
        unit = self.wood_unit_of(header, column)
        return unit if unit and in_a_m3(self.settings, column.wood_units[unit].wood) else None

    def m3_in(self, wood: str, header: str, column: Column) -> float:
        """The m³ in one of a unit of wood. Asks for it if the settings do not say."""
        if count := in_a_m3(self.settings, wood):
            self.read_in.add(wood)
            return 1 / count
        fault = missing_factor(wood)
        if any(one.setting == fault.setting for one in self.findings.faults):
            self.open_questions.add(column.name)
        else:
            self.ask(column.name, fault.reason, fault.setting, fault.choices, header)
        return 1.0

    def _unit(self, header: str, column: Column) -> str:
        key = f"{self.prefix}{column.name}"
        unit = self.settings.units.get(key) or self.wood_unit_of(header, column) or unit_of(header, column)
        choices, stated = quoted(column.units), bool(unit)
        self.stated_units |= {column.name} if stated else set()
        in_notes = self._wood_in_notes(column)
        imperial = {
            *(unit_of(texts[0], self.columns[name]) for name, texts in self.chosen.items()),
            *self.units.values(),
            # A yield table's heights and basal areas are not chosen, but tell as much.
            *(parse_header(text).unit for text in self.table.headers if column.key == "yield_volume"),
        }
        is_odd = key not in self.settings.units and bool(column.units) and is_per_unknown_area(header)
        if unit is None or is_odd or (not stated and has_unknown_unit(header, column)):
            message = Message("readers.unit.unusable", column=column.noun)
            self.ask(column.name, message, f"units.{key}", _in_wood(header, column) or choices, header)
        elif not stated and in_notes and column.name not in self.open_questions:
            noun, unit_name = column.noun, unit_label(column.unit)
            reason = Message("readers.unit.mentioned", remark=in_notes[:80], column=noun, unit=unit_name)
            self._doubt(column, header, reason, _in_wood(in_notes, column))
        elif (
            not stated
            and imperial & IMPERIAL
            and IMPERIAL & set(column.units)
            and header.lower() != column.name
        ):
            message = Message("readers.unit.others-imperial")
            self.ask(column.name, message, f"units.{key}", choices, header)
        elif not stated and "m3 in the stand" in column.units and "total" in plain_words(header):
            message = Message("readers.unit.total-volume")
            self.ask(column.name, message, f"units.{key}", choices, header)
        elif not stated and column.name not in self.open_questions:
            remark = next((text for text in self.table.remarks if mentions_unit(text, column)), None)
            if remark:
                reason = Message(
                    "readers.unit.mentioned",
                    remark=remark[:80],
                    column=column.noun,
                    unit=unit_label(column.unit),
                )
                self._doubt(column, header, reason)
        return unit or column.unit

    def _wood_in_notes(self, column: Column) -> str:
        """A yield table's title or note that speaks of board feet, tonnes or the like, or ""."""
        remarks = self.table.remarks if column.key == "yield_volume" else ()
        found = ((text, stated_wood(text)) for text in remarks if not _NOT_WOOD.search(text))
        return next((text for text, wood in found if wood and (wood.per or wood.wood != "stere")), "")

    def unit_is_stated(self, name: str) -> bool:
        if self.units.get(name) in WOOD_UNITS:
            return True
        return f"{self.prefix}{name}" in self.settings.units or bool(
            unit_of(self.chosen[name][0], self.columns[name])
        )

    def doubt_unit(self, name: str, reason: Message) -> None:
        """Ask for a unit that the values make doubtful. Under the standard header a notice is enough."""
        if name not in self.chosen or name in self.open_questions or self.unit_is_stated(name):
            return
        self._doubt(self.columns[name], self.chosen[name][0], reason)

    def _doubt(self, column: Column, header: str, reason: Message, likely: tuple[str, ...] = ()) -> None:
        setting = f"units.{self.prefix}{column.name}"
        if header.lower() == column.name:
            self.findings.notices.append(
                Message("readers.unit.assumed", reason=reason, unit=unit_label(column.unit), setting=setting)
            )
        else:
            self.ask(
                column.name,
                Message("readers.unit.asked", reason=reason),
                setting,
                (*likely, *quoted(column.units)),
                header,
            )

    def _decimal_mark(
        self, header: str, column: Column, texts: Sequence[Cell], options: Sequence[dict[str, float]]
    ) -> str:
        """The mark that settles cells like '1,250': the setting's, the column's, or the table's."""
        doubtful = next((k for k, option in enumerate(options) if len(set(option.values())) > 1), None)
        if doubtful is None or self.settings.decimal_mark:
            return self.settings.decimal_mark or "."
        own = {next(iter(option)) for option in options if len(option) == 1}
        example, values = str(texts[doubtful]), options[doubtful]
        marks = own or self.marks
        if not marks and self.table.sheet.separator == "," and not any("," in str(text) for text in texts):
            marks = {"."}
        if len(marks) != 1:
            low, high = sorted(values.values())
            message = Message("readers.cell.decimal-mark", text=example, low=low, high=high)
            self.ask(column.name, message, "decimal_mark", quoted(".,"), header)
            return "."
        mark = next(iter(marks))
        if mark not in example or (not own and mark == ","):
            self.findings.notices.append(
                Message(
                    "readers.cell.decimal-point" if mark == "." else "readers.cell.decimal-comma",
                    header=header,
                    text=example,
                    value=values[mark],
                )
            )
        return mark

    @cached_property
    def marks(self) -> set[str]:
        """The decimal marks that the standard columns, or failing them the others, leave no doubt about."""
        used = [texts[0] for name, texts in self.chosen.items() if self.columns[name].kind == "number"]
        keys = {text for name, texts in self.chosen.items() for text in texts} - set(used)
        for headers in (used, [header for header in self.table.headers if header not in keys]):
            options = (
                cells.number_readings(cell)
                for header in headers
                for cell in set(self.table.cells[header][:5000])
            )
            marks = {next(iter(option)) for option in options if len(option) == 1}
            if marks:
                return marks
        return set()

    def note_implausible(self, name: str, values: pd.Series) -> None:
        """Give notice of `values`, indexed by row in the file, that are outside the column's usual range."""
        column = self.columns[name]
        low, high = column.plausible
        odd = values.index[((values < low) & (values > 0)) | (values > high)]
        if len(odd) and name not in self.open_questions:
            self.findings.notices.append(
                Message(
                    "readers.cell.implausible",
                    column=column.label,
                    low=low,
                    high=high,
                    unit=unit_label(column.unit),
                    rows=listed(odd),
                    file=self.table.file,
                )
            )

    def describe(self) -> Message:
        """Which header and unit each standard column was read from, as a line for the log."""
        file, sheet = self.table.file, self.table.sheet
        columns = listed(map(self._origin, self.chosen), len(self.chosen))
        if not columns:
            return Message("readers.table.nothing-read", file=file)
        if sheet.name and not sheet.shapes:
            return Message("readers.table.read-from-sheet", file=file, sheet=sheet.name, columns=columns)
        return Message("readers.table.read", file=file, columns=columns)

    def _origin(self, name: str) -> Message:
        headers, unit = joined_headers(self.chosen[name]), self.units.get(name)
        noun = self.columns[name].noun
        if unit:
            return Message(
                "readers.column.origin-with-unit", name=noun, headers=headers, unit=unit_label(unit)
            )
        return Message("readers.column.origin", name=noun, headers=headers)
