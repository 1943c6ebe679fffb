"""The cells of a table that is too long to hold as Python's objects, from batches of PyArrow's arrays."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from solver.common.arrays import Floats, Ints
from solver.common.errors import Fault, InputError, quoted
from solver.common.messages import Message
from solver.readers.prescriptions.cells import ANY_NUMBER, MOST_FAULTS, Cells, Keys, key_text, keys_of
from solver.readers.prescriptions.layout import Layout
from solver.readers.tables.cells import cell_text, is_blank, tidy
from solver.readers.tables.long_text import NOT_PLAIN
from solver.readers.tables.parquet import distinct_cells
from solver.readers.tables.sheet import Cell
from solver.readers.tables.values import TableReader

# The numbers that need no second look, under each decimal mark. With none known, 1,250 and 1.250 do.
_PLAIN = {
    ".": r"^-?\d+(\.\d+)?([eE][+-]?\d\d?)?$",
    ",": r"^-?\d+(,\d+)?([eE][+-]?\d\d?)?$",
    "": r"^-?(\d+([.,](\d\d?|\d{4,}))?|(0|\d{4,})[.,]\d{3})$",
}


@dataclass(eq=False)
class _Words:
    """A column of words, gathered batch by batch."""

    codes: Ints
    places: dict[str, int] = field(default_factory=dict)

    def add(self, span: slice, array: Any) -> None:
        codes, cells = distinct_cells(array)
        own = [self.places.setdefault(cell_text(cell), len(self.places)) for cell in cells]
        self.codes[span] = np.array(own, np.int32)[codes]

    def keys(self, count: int) -> Keys:
        return keys_of(self.codes[:count], map(key_text, self.places))


def cells_in_bulk(
    reader: TableReader, layout: Layout, batches: Iterable[list[Any]], first_row: int, most_rows: int
) -> Cells:
    """`batches` have the layout's text headers and then its number headers, from row number `first_row`.

    `reader` has the first rows. Empty rows are left out. Raises InputError at the first faulty numbers.
    """
    mark = _decimal_mark(reader)
    words = {header: _Words(np.empty(most_rows, np.int32)) for header in layout.text_headers}
    numbers = {header: np.empty(most_rows) for header in layout.number_headers}
    count = 0
    for arrays in batches:
        span = slice(count, count + len(arrays[0]))
        if span.stop > most_rows:
            raise InputError(Fault(NOT_PLAIN, reader.table.file))
        for column, array in zip(words.values(), arrays, strict=False):
            column.add(span, array)
        for header, array in zip(numbers, arrays[len(words) :], strict=True):
            numbers[header][span] = _numbers(reader, header, array, mark, first_row + count)
        count = span.stop
    rows = np.arange(first_row, first_row + count, dtype=np.int32)
    texts = {header: words.pop(header).keys(count) for header in list(words)}
    cells = Cells(reader, rows, texts, {header: column[:count] for header, column in numbers.items()})
    numbers.clear()
    _drop_empty_rows(cells)
    return cells


def _decimal_mark(reader: TableReader) -> str:
    """The setting's, or that of the first rows. It is "" if they do not show one."""
    marks = reader.marks or ({"."} if reader.table.sheet.separator == "," else set())
    return reader.settings.decimal_mark or (next(iter(marks)) if len(marks) == 1 else "")


def _drop_empty_rows(cells: Cells) -> None:
    is_filled = np.zeros(len(cells.rows), bool)
    for keys in cells.texts.values():
        is_filled |= keys.where(bool)
    for column in cells.numbers.values():
        is_filled |= ~np.isnan(column)
    if is_filled.all():
        return
    cells.rows = cells.rows[is_filled]
    for header, keys in cells.texts.items():
        cells.texts[header] = Keys(keys.codes[is_filled], keys.texts)
    for header, column in cells.numbers.items():
        cells.numbers[header] = column[is_filled]


def _numbers(reader: TableReader, header: str, array: Any, mark: str, first_row: int) -> Floats:
    """With NaN for an empty cell."""
    import pyarrow
    from pyarrow import compute

    if pyarrow.types.is_integer(array.type) or pyarrow.types.is_floating(array.type):
        return array.cast(pyarrow.float64(), safe=False).to_numpy(zero_copy_only=False)
    values, odd = np.full(len(array), np.nan), np.arange(len(array))
    if pyarrow.types.is_string(array.type):
        is_plain = compute.match_substring_regex(array, _PLAIN[mark]).fill_null(False)
        plain = array.filter(is_plain)
        plain = plain if mark == "." else compute.replace_substring(plain, ",", ".")
        is_plain = is_plain.to_numpy(zero_copy_only=False)
        values[is_plain] = plain.cast(pyarrow.float64()).to_numpy()
        odd = odd[~is_plain]
    codes, cells = distinct_cells(array.take(odd))
    readings = [_reading(tidy(cell), mark) for cell in cells]
    is_faulty = np.array([isinstance(one, Message) for one in readings])[codes]
    if is_faulty.any():
        faulty = zip(odd[is_faulty][:MOST_FAULTS].tolist(), codes[is_faulty], strict=False)
        raise InputError(*(_fault(reader, readings[code], first_row + at, header) for at, code in faulty))
    values[odd] = np.array([np.nan if isinstance(one, Message) else one for one in readings])[codes]
    return values


def _reading(cell: Cell, mark: str) -> float | Message:
    """A cell's number, or why it has none."""
    if is_blank(cell):
        return np.nan
    readings, text = TableReader.cell_readings(cell, ANY_NUMBER, ""), cell_text(cell)
    if mark in readings:
        return readings[mark]
    if not readings:
        return Message("readers.cell.not-a-number", text=text)
    if mark:
        return Message("readers.prescriptions.other-mark", text=text, mark=mark)
    low, high = min(readings.values()), max(readings.values())
    return low if low == high else Message("readers.cell.decimal-mark", text=text, low=low, high=high)


def _fault(reader: TableReader, reason: Any, row: int, header: str) -> Fault:
    if reason.code == "readers.cell.decimal-mark":
        return Fault(reason, reader.table.file, row, header, "decimal_mark", quoted(".,"))
    return Fault(reason, reader.table.file, row, header)
