"""Columns of distances and of classes of cost. They keep their headers, and are read as any number is."""

import math
import re
from dataclasses import replace

import numpy as np
import pandas as pd

from solver.common.columns import NAMED_COLUMNS, Column
from solver.common.headers import parse_header, word_set
from solver.common.messages import Message
from solver.inputs.cost_classes import are_ranges, plain
from solver.inputs.mills import MOST_KM
from solver.inputs.named_columns import columns_for_costs, distance_columns
from solver.readers.tables.cells import cell_text
from solver.readers.tables.sheet import Cell
from solver.readers.tables.values import TableReader

_DISTANCE = Column("distance", "", possible=(0, MOST_KM))
_CLASS = Column("cost_class", "", possible=(-math.inf, math.inf))
_UNIT_AFTER = re.compile(r"(?i)(?<=\d) ?(?:km|[%°º])$")
_NOT_KM = word_set("mi mile miles millas milhas metres meters metros")


def refuse_unnamed_fills(reader: TableReader) -> None:
    """A figure for the empty cells of a column that is not used would itself go unused."""
    for name in NAMED_COLUMNS:
        if name in reader.settings.fill and not reader.settings.columns.get(name):
            message = Message("costs.fill-without-column", column=reader.columns[name].noun)
            reader.ask(name, message, f"fill.{name}", ())


def with_numbers_read(reader: TableReader, rows: pd.DataFrame) -> pd.DataFrame:
    """`rows` with those columns as text with a decimal point. A cell may also be its class's own name."""
    for header, classes in columns_for_costs(reader.settings, rows.columns).items():
        is_distance = header in distance_columns(reader.settings, rows.columns)
        is_carried = header in rows and header in reader.unused and header not in reader.chosen
        if is_carried and (is_distance or are_ranges(classes)):
            rows[header] = _read(reader, header, _DISTANCE if is_distance else _CLASS, classes)
        words = parse_header(header)
        if is_distance and "km" not in words.all_words and _NOT_KM & set(words.all_words):
            reader.findings.notices.append(Message("costs.distance-in-km", header=header))
    return rows


def _read(reader: TableReader, header: str, column: Column, classes: list[str]) -> list[str]:
    names = {plain(name) for name in classes}

    def is_name(cell: Cell) -> bool:
        return isinstance(cell, str) and plain(cell) in names

    def bare(cell: Cell) -> Cell:
        return "" if is_name(cell) else _UNIT_AFTER.sub("", cell) if isinstance(cell, str) else cell

    given = reader.table.cells[header]
    table = replace(reader.table, cells=reader.table.cells | {header: [bare(cell) for cell in given]})
    values = replace(reader, table=table, units={}, open_questions=set()).numbers(header, column, "as given")
    return [
        cell_text(cell) if is_name(cell) else "" if np.isnan(value) else cell_text(value)
        for cell, value in zip(given, values.tolist(), strict=True)
    ]
