"""The cells of all of a table's rows: in bulk if it is long and plain, and otherwise one by one."""

from dataclasses import replace

import numpy as np

from solver.common.errors import InputError
from solver.readers.findings import Findings
from solver.readers.prescriptions.bulk import cells_in_bulk
from solver.readers.prescriptions.cells import Cells, cells_of
from solver.readers.prescriptions.layout import Layout
from solver.readers.prescriptions.opening import Opened
from solver.readers.source import MOST_BYTES
from solver.readers.tables.header_rows import heading_of
from solver.readers.tables.long_text import text_batches
from solver.readers.tables.parquet import parquet_batches
from solver.readers.tables.sheets import read_sheets
from solver.readers.tables.table import table_in
from solver.readers.tables.text import MOST_ROWS
from solver.readers.tables.values import TableReader


def all_cells(one: Opened, reader: TableReader, layout: Layout) -> Cells:
    """Text with notes, totals or faults is read again cell by cell, if it is no larger than an inventory."""
    sheet = one.sheet
    if one.most_rows is not None:
        has_second_way = (
            one.source.kind == "text" and one.most_rows < MOST_ROWS and len(one.source.content) <= MOST_BYTES
        )
        trial = replace(reader, findings=Findings(), open_questions=set())
        try:
            cells = _in_bulk(one, trial, layout, one.most_rows)
        except InputError:
            if not has_second_way:
                raise
        else:
            if not has_second_way or _has_sound_keys(cells, layout):
                reader.findings.notices += trial.findings.notices
                return replace(cells, reader=reader)
        (sheet,) = read_sheets(one.source, None, Findings())
    reader.table = table_in(reader.table.file, sheet, one.header, reader.findings, is_flat=True)
    return cells_of(reader, layout)


def _in_bulk(one: Opened, reader: TableReader, layout: Layout, most_rows: int) -> Cells:
    """The first rows are read one by one as well, for what that says of titles and of numbers."""
    table = reader.table = table_in(reader.table.file, one.sheet, one.header, reader.findings, is_flat=True)
    cells_of(reader, layout)
    if reader.findings.faults:
        raise InputError(*reader.findings.faults)
    places = [table.places[header] for header in (*layout.text_headers, *layout.number_headers)]
    if one.source.kind == "parquet":
        return cells_in_bulk(reader, layout, parquet_batches(one.source, places), 2, most_rows)
    width = len(heading_of(one.sheet, one.header).texts)
    batches = text_batches(one.source, one.sheet.separator, table.rows[0], width, places)
    return cells_in_bulk(reader, layout, batches, table.rows[0], most_rows)


def _has_sound_keys(cells: Cells, layout: Layout) -> bool:
    """A note or a total lacks a key or its year.

    PyArrow keeps quotation marks that follow a space, and the semicolons that pad a line of commas.
    """
    keys = [cells.texts[header] for name in ("stand", "prescription") for header in layout.headers(name)]
    return not (
        any(own.where(lambda text: not text).any() for own in keys)
        or any(text[:1] == '"' or text[-1:] == ";" for own in cells.texts.values() for text in own.texts)
        or any(np.isnan(cells.numbers[header]).any() for header in layout.headers("year"))
    )
