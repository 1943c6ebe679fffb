"""Refusing an inventory of too many stands from its first rows, before the slow work on all of them."""

from dataclasses import replace

from solver.common.columns import INVENTORY_COLUMNS
from solver.common.errors import InputError
from solver.common.messages import Message
from solver.inputs.settings import Settings
from solver.readers.findings import Findings
from solver.readers.sheet_choice import chosen_sheet
from solver.readers.source import Source
from solver.readers.tables.recognition import choose_columns
from solver.readers.tables.sheets import starts_of_long_sheets
from solver.readers.tables.table import table_in
from solver.readers.tables.values import TableReader

MOST_STANDS = 1_000_000
# Enough to recognise the columns by. As many again may be notes or totals, and not stands.
_SAMPLE_ROWS = 200


def refuse_too_many_stands(source: Source, settings: Settings) -> None:
    """A long table may be the plots of fewer stands, so it is its ids that are counted."""
    try:
        sheets = starts_of_long_sheets(source, settings.encoding, MOST_STANDS + 2 * _SAMPLE_ROWS)
        if not sheets:
            return
        sheet, header = chosen_sheet(source, sheets, settings, "")
        sample = replace(sheet, rows=sheet.rows[: header + _SAMPLE_ROWS])
        table = table_in(source.name, sample, header, Findings())
    # The full reading will meet this too, and report it in its turn.
    except InputError:
        return
    reader = TableReader(table, INVENTORY_COLUMNS, settings, Findings())
    choose_columns(reader, settings.columns)
    places = [table.places[text] for text in reader.chosen.get("stand", ())]
    rows = [row for row in sheet.rows[header + 1 :] if row.count("") < len(row) > max(places, default=0)]
    count = len({tuple(row[place] for place in places) for row in rows}) if places else len(rows)
    if count - len(settings.skip_rows) > MOST_STANDS + _SAMPLE_ROWS and "stand" not in reader.open_questions:
        raise source.error(Message("readers.id.too-many-so-far", limit=MOST_STANDS))
