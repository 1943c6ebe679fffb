"""Refusing an inventory of too many stands, before the slow work on all of them."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import chain
from operator import itemgetter

from solver.common.columns import INVENTORY_COLUMNS
from solver.common.errors import InputError
from solver.common.messages import Message
from solver.inputs.settings import Settings
from solver.readers.findings import Findings
from solver.readers.sheet_choice import chosen_sheet
from solver.readers.source import Source
from solver.readers.tables.cells import is_blank, number_readings
from solver.readers.tables.recognition import choose_columns
from solver.readers.tables.sheet import Cell, Sheet
from solver.readers.tables.sheets import starts_of_long_sheets
from solver.readers.tables.table import table_in
from solver.readers.tables.totals import is_labelled_total, says_total
from solver.readers.tables.values import TableReader

MOST_STANDS = 1_000_000
# Enough to recognise the columns by. As many again may be notes or totals, and not stands.
_SAMPLE_ROWS = 200


def refuse_too_many_stands(source: Source, settings: Settings) -> None:
    """A long table may be the plots of fewer stands, so it is its ids that are counted."""
    try:
        sheets = starts_of_long_sheets(source, settings.encoding, MOST_STANDS + 2 * _SAMPLE_ROWS)
    # The full reading will meet this too, and report it in its turn.
    except InputError:
        return
    if sheets and (found := _columns_and_rows(source, sheets, settings)):
        _refuse_over(MOST_STANDS + _SAMPLE_ROWS, source, *found)


def refuse_just_too_many_stands(source: Source, sheets: Sequence[Sheet], settings: Settings) -> None:
    """For whole `sheets` so near the limit that only rows which cannot be notes or totals may count."""
    if all(len(sheet.rows) <= MOST_STANDS + 1 for sheet in sheets):
        return
    found = _columns_and_rows(source, sheets, settings)
    if not found or "area" not in found[0].chosen:
        return
    reader, rows = found
    area = reader.table.places[reader.chosen["area"][0]]
    # A total with no label has nothing in its id, or in its first cell.
    name = (_id_places(reader) or [0])[-1]
    areas = {cell for cell in {row[area] for row in rows if len(row) > area} if number_readings(cell)}
    labels = {cell for cell in set(chain.from_iterable(rows)) if isinstance(cell, str) and says_total(cell)}
    stands = [
        row
        for row in rows
        if len(row) > area
        and row[area] in areas
        and not is_blank(row[name])
        and (labels.isdisjoint(row) or not is_labelled_total(row))
    ]
    _refuse_over(MOST_STANDS, source, reader, stands)


def _columns_and_rows(
    source: Source, sheets: Sequence[Sheet], settings: Settings
) -> tuple[TableReader, list[list[Cell]]] | None:
    """A reader of the inventory's first rows, and all its rows that reach the ids. None if in doubt."""
    try:
        sheet, header = chosen_sheet(source, sheets, settings, "")
        sample = replace(sheet, rows=sheet.rows[: header + _SAMPLE_ROWS])
        table = table_in(source.name, sample, header, Findings())
    except InputError:
        return None
    reader = TableReader(table, INVENTORY_COLUMNS, settings, Findings())
    choose_columns(reader, settings.columns)
    if "stand" in reader.open_questions:
        return None
    last = max(_id_places(reader), default=0)
    return reader, [row for row in sheet.rows[header + 1 :] if row.count("") < len(row) > last]


def _id_places(reader: TableReader) -> list[int]:
    return [reader.table.places[text] for text in reader.chosen.get("stand", ())]


def _refuse_over(most: int, source: Source, reader: TableReader, rows: list[list[Cell]]) -> None:
    places = _id_places(reader)
    count = len(set(map(itemgetter(*places), rows))) if places else len(rows)
    if count - len(reader.settings.skip_rows) > most:
        raise source.error(Message("readers.id.too-many-so-far", limit=MOST_STANDS))
