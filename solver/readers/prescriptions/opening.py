"""Which of some files and sheets holds the prescriptions, and which names their treatments."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from typing import Literal

from solver.common.columns import INVENTORY
from solver.common.errors import Fault, InputError, quoted
from solver.common.messages import Message, listed
from solver.common.prescription_columns import PREFIX, PRESCRIPTION_COLUMNS
from solver.inputs.settings import Settings
from solver.readers.findings import Findings
from solver.readers.prescriptions.layout import SAMPLE_ROWS, Layout, layout_of
from solver.readers.prescriptions.limits import refuse_too_large
from solver.readers.source import Source
from solver.readers.tables.headers import candidates, rank
from solver.readers.tables.long_text import count_lines, first_lines, in_utf8
from solver.readers.tables.parquet import parquet_size, parquet_start
from solver.readers.tables.sheet import Sheet
from solver.readers.tables.sheets import read_sheets
from solver.readers.tables.table import header_row, table_in
from solver.readers.tables.values import TableReader

Role = Literal["prescriptions", "treatments"]
# A sheet's rows that hold the SAMPLE_ROWS, even under a title and with gaps.
START_ROWS = 2 * SAMPLE_ROWS + 100
_START_BYTES = 50_000
# Shorter text is read cell by cell in about the time that PyArrow takes to load.
BULK_BYTES = 300_000
# No inventory of projections has these.
_TELLING = {"revenue", "cost", "value", "ending_value", "action"}


@dataclass(frozen=True, eq=False)
class Opened:
    """A sheet, with the index of its header. `layout` and `sample` are of its first rows, and on trial.

    most_rows: if the sheet is only the start of a file that is to be read in bulk, the rows in all of it.
    """

    source: Source
    sheet: Sheet
    header: int
    sample: TableReader
    layout: Layout
    most_rows: int | None = None

    @property
    def role(self) -> Role | None:
        """What it could serve as, if the user says that it is one of the two."""
        named = self.layout.named
        if "prescription" not in named:
            return None
        if self.layout.figures and ("year" in named or self.layout.is_wide):
            return "prescriptions"
        return "treatments" if {"treatment", "action"} & set(named) or self.layout.notes else None

    @property
    def evident_role(self) -> Role | None:
        """As `role`, if it can hardly be an inventory or a yield table."""
        table, named = self.sample.table, self.layout.named
        standard = set(candidates(table.headers, INVENTORY))
        is_aged = bool(standard & {"age", "planted"})
        headers = self.layout.headers("stand")
        if not headers or (rank(headers[0], PRESCRIPTION_COLUMNS["stand"]) or 0) > 2:
            is_key = "treatment" in named and not self.layout.figures and not standard & {"curve", "species"}
            return "treatments" if is_key and self.role else None
        repeats = len(set(table.cells[headers[0]])) < len(table.rows)
        if self.role == "treatments":
            return self.role if repeats and not is_aged and "area" not in standard else None
        if is_aged and "area" in standard:
            return self.role if repeats and _TELLING & {*named, *self.sample.open_questions} else None
        return self.role if repeats or not (is_aged or "area" in standard) else None


def opened(source: Source, sheet: Sheet, settings: Settings) -> Opened:
    """Raises InputError if the sheet has no header, or no rows."""
    named = settings.prescription_columns
    start = replace(sheet, rows=sheet.rows[:START_ROWS])
    texts = [text for own in named.values() for text in own]
    header = header_row(start, list(PRESCRIPTION_COLUMNS.values()), texts)[0]
    table = table_in(source.name, start, header, Findings(), is_flat=True)
    reader = TableReader(table, PRESCRIPTION_COLUMNS, settings, Findings(), PREFIX)
    return Opened(source, sheet, header, reader, layout_of(reader, named))


def tables_in(source: Source, sheets: Sequence[Sheet], settings: Settings) -> list[Opened]:
    """Those `sheets` that have a header and rows. Raises InputError if none does."""
    found, errors = [], []
    for sheet in sheets:
        try:
            found.append(opened(source, sheet, settings))
        except InputError as error:
            errors.append(error)
    if not found:
        raise errors[0] if errors else source.error(Message("readers.table.no-rows"))
    return found


def first_sheets(source: Source, settings: Settings) -> list[Sheet]:
    """With enough rows to tell what each is. None of a map, or of a file that cannot be read."""
    try:
        if source.kind == "parquet":
            refuse_too_large(source, *parquet_size(source))
            return [parquet_start(source, START_ROWS)]
        if source.kind == "text":
            source = Source(source.name, source.content[:_START_BYTES])
        elif source.kind != "workbook":
            return []
        return read_sheets(source, settings.encoding or "latin-1", Findings())
    except InputError:
        return []


def evident_roles(source: Source, sheets: Sequence[Sheet], settings: Settings) -> dict[str, Role]:
    """By the name of each sheet that has one."""
    try:
        tables = tables_in(source, [sheet for sheet in sheets if not sheet.shapes], settings)
    except InputError:
        return {}
    return {one.sheet.name: role for one in tables if (role := one.evident_role)}


def stand_sheets(sheets: Sequence[Sheet], roles: Collection[str]) -> list[Sheet]:
    """Those that could be an inventory. `roles` names the others, as `evident_roles` does."""
    others = (sheet for sheet in sheets if sheet.name not in roles)
    return [sheet for sheet in others if {"stand", "area"} <= header_row(sheet, INVENTORY, ())[1]]


def chosen_tables(
    sources: Sequence[Source], settings: Settings, findings: Findings, choices: dict[str, list[str]]
) -> tuple[Opened, Opened | None]:
    """The table of prescriptions, and that of their treatments. `choices` is as in a Reading."""
    by_file = [_tables_of(source, settings, findings) for source in sources]
    tables = [one for own in by_file for one in own]
    names = choices["prescription_sheet"] = [one.sheet.name for one in tables if one.sheet.name]
    main = _main_table(tables, names, settings.prescription_sheet)
    others = [one for one in tables if one is not main]
    second = next((one for one in others if one.role == "treatments" and one.source is not main.source), None)
    second = second or next((one for one in others if one.evident_role == "treatments"), None)
    for source in (own[0].source for own in by_file):
        if source is not main.source and not (second and second.source is source):
            raise source.error(Message("readers.prescriptions.not-treatments", file=main.source.name))
    return main, second


def _tables_of(source: Source, settings: Settings, findings: Findings) -> list[Opened]:
    """Of Parquet and of long text, only the start is read. Raises InputError if the whole is too large."""
    if source.kind == "parquet":
        size = parquet_size(source)
        refuse_too_large(source, *size)
        return [replace(opened(source, parquet_start(source, START_ROWS), settings), most_rows=size.rows)]
    if source.kind == "text" and len(source.content) > BULK_BYTES:
        source = in_utf8(source, settings.encoding, findings)
        (sheet,) = read_sheets(first_lines(source, START_ROWS), None, findings)
        start = opened(source, sheet, settings)
        rows = count_lines(source.content) - start.sample.table.rows[0] + 1
        refuse_too_large(source, rows, len(start.sample.table.headers))
        return [replace(start, most_rows=rows)]
    return tables_in(source, read_sheets(source, settings.encoding, findings), settings)


def _main_table(tables: list[Opened], names: list[str], wanted: str | None) -> Opened:
    file = tables[0].source.name
    if wanted is not None and names:
        if wanted not in names:
            message = Message("readers.sheet.unknown", sheet=wanted)
            raise InputError(Fault(message, file, setting="prescription_sheet", choices=quoted(names)))
        return next(one for one in tables if one.sheet.name == wanted)
    # One that lacks a column is still chosen, so that the user is asked for that.
    scores = [
        (one.role == "prescriptions", one.role != "treatments", len(one.layout.named)) for one in tables
    ]
    main = tables[scores.index(max(scores))]
    rivals = [one.sheet.name for one in tables if one.role == "prescriptions" and one.source is main.source]
    if len(rivals) > 1:
        message = Message("readers.prescriptions.rival-sheets", sheets=listed(rivals))
        raise InputError(
            Fault(message, main.source.name, setting="prescription_sheet", choices=quoted(rivals))
        )
    return main


def reader_of(one: Opened, findings: Findings) -> TableReader:
    """Of the first rows, with no column chosen yet."""
    file = f"{one.source.name} ({one.sheet.name})" if one.source.kind == "workbook" else one.source.name
    table = replace(one.sample.table, file=file)
    return TableReader(table, PRESCRIPTION_COLUMNS, one.sample.settings, findings, PREFIX)
