"""The first rows of a file, with its numbers and dates in the user's notation."""

import datetime
import re
from typing import Any

import dash_mantine_components as dmc

from app.messages import words
from app.views.widgets import folded, table
from solver.common import Message, day, header_label, separators
from solver.readers import TableReader, cell_text, number_readings

_ROWS = 6
_DECIMAL = re.compile(r"-?\d+([.,])\d+")


def _figure(cell: Any, marks: set[str]) -> str:
    """`marks` are the file's decimal marks. Where "1.250" may have thousands, it stays as it is written."""
    if isinstance(cell, bool):
        return str(Message("exports.yes" if cell else "exports.no"))
    if isinstance(cell, datetime.date):
        return day(cell)
    text = cell_text(cell)
    found = _DECIMAL.fullmatch(text)
    if found and (isinstance(cell, float) or len(number_readings(text)) == 1 or marks == {found[1]}):
        return text.replace(found[1], separators()[0])
    return text


def drawn(role: str, reader: TableReader) -> dmc.Accordion:
    """Ids and names stay as they are written, though they may look like numbers."""
    cells = reader.table.cells
    marks: set[str] = {reader.settings.decimal_mark} if reader.settings.decimal_mark else reader.marks
    names = {
        header
        for name, headers in reader.chosen.items()
        if reader.columns[name].kind == "key"
        for header in headers
    }
    rows = [
        [
            number,
            *(
                cell_text(column[place]) if header in names else _figure(column[place], marks)
                for header, column in cells.items()
            ),
        ]
        for place, number in enumerate(reader.table.rows[:_ROWS])
    ]
    title = words(f"page.reading.first-rows.{role}")
    return folded(title, table([words("labels.reading.row"), *map(header_label, cells)], rows, title))
