"""Numbers such as 999 and -9999, which databases and GIS layers write where a value is unknown."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from solver.common.columns import Column
from solver.common.doubts import Doubt
from solver.common.messages import Listing, Message, listed
from solver.readers.inventories.answers import retyping, without_rows
from solver.readers.tables.cells import cell_text, is_blank, number_readings
from solver.readers.tables.date_cells import holds_dates
from solver.readers.tables.headers import unit_of
from solver.readers.tables.sheet import Cell
from solver.readers.tables.values import TableReader

_NINES = [
    f"{sign}{'9' * digits}{end}"
    for sign in ("", "-")
    for digits in range(1 if sign else 2, 8)
    for end in ("", ".0", ".00", ".0000", ".000000", ".9", ".99")
]


def _spellings(code: str) -> set[Cell]:
    """As a number, and as text in any notation. 9,999 may be about ten, but no measure is -9,999."""
    marks = " ,." if code.startswith("-") else " "
    texts = {code, code.replace(".", ","), *(f"{float(code):_.0f}".replace("_", mark) for mark in marks)}
    texts = {text for text in texts if float(code) in number_readings(text).values()}
    return {float(code), *texts, *(text.replace("-", "−") for text in texts)}


_CODES = {cell: float(code) for code in _NINES for cell in _spellings(code)}
_NO_DATE: set[Cell] = {0.0, "0", "0.0", *(cell for cell, value in _CODES.items() if not 0 < value < 999)}
# A plan cannot do without these, so a code that could be a true figure stays until the user has answered.
_REQUIRED = ("area", "age")
_MEASURED = ("measured_age", "dominant_height", "site_index", "trees", "basal_area", "volume", "price")
# A plausible code is asked about if it is this many times the largest of at least a few other figures.
_FAR_ABOVE, _FEWEST_OTHERS, _LEAST_PLAUSIBLE_CODE = 2, 3, 999


def holds_coded_dates(column: Collection[Cell]) -> bool:
    """Whether the column holds years or dates, but for any codes for none."""
    return holds_dates(set(column) - _NO_DATE)


def is_mostly_dated(column: Collection[Cell]) -> bool:
    codes = sum(cell in _NO_DATE for cell in column)
    return holds_coded_dates(column) and 2 * codes <= sum(not is_blank(cell) for cell in column)


def settle_codes(reader: TableReader) -> None:
    """Empty the cells whose code can be no true figure, and ask about those in which it could be one."""
    for name in (*_REQUIRED, *_MEASURED):
        for header in reader.chosen.get(name, ()):
            _settle_figures(reader, reader.columns[name], header)
    empty_coded_dates(reader, "measured")
    # Beside a full column of ages, the planting dates are only carried.
    if "age" not in reader.chosen or any(map(is_blank, set(reader.table.cells[reader.chosen["age"][0]]))):
        empty_coded_dates(reader, "planted")


def empty_coded_dates(reader: TableReader, name: str) -> None:
    for header in reader.chosen.get(name, ()):
        _empty(reader, header, _cells_with(reader, header, _NO_DATE))


def _cells_with(reader: TableReader, header: str, codes: Collection[Cell]) -> dict[int, str]:
    """By row, as text. A cell that the user has retyped means what it says."""
    column, retyped = reader.table.cells[header], reader.settings.corrections
    if set(column).isdisjoint(codes):
        return {}
    return {
        row: cell_text(cell)
        for row, cell in zip(reader.table.rows, column, strict=True)
        if cell in codes and header not in retyped.get(row, ())
    }


def _settle_figures(reader: TableReader, column: Column, header: str) -> None:
    distinct = set(reader.table.cells[header])
    codes = {cell: _CODES[cell] for cell in distinct & _CODES.keys()}
    if not codes:
        return
    unit = reader.settings.units.get(column.name) or unit_of(header, column)
    # NaN, which passes no limit, for a total or a unit that has no fixed factor.
    factor = 1.0 if unit == "" else column.units.get(unit or "", np.nan)
    others = [min(found.values()) for cell in distinct - codes.keys() if (found := number_readings(cell))]
    largest, usual = max(others, default=0), column.plausible[1]
    impossible: set[Cell] = set()
    unusual: set[Cell] = set()
    lone: set[Cell] = set()
    for cell, value in codes.items():
        is_odd_one = largest * factor <= usual < value * factor
        if value < 0 or (is_odd_one and value * factor > column.possible[1]):
            impossible.add(cell)
        elif is_odd_one:
            (lone if column.name in _REQUIRED else unusual).add(cell)
        elif len(others) >= _FEWEST_OTHERS and value >= max(_FAR_ABOVE * largest, _LEAST_PLAUSIBLE_CODE):
            lone.add(cell)
    _empty(reader, header, _cells_with(reader, header, impossible))
    _empty(reader, header, _cells_with(reader, header, unusual), f"unusual-{header}")
    if kept := _cells_with(reader, header, lone):
        reason = Message("readers.code.kept", header=header, codes=_listed(kept), rows=listed(kept))
        answers = retyping(Message("readers.code.means-unknown"), header, dict.fromkeys(kept, ""))
        answers += [without_rows(reader, kept)] * (column.name in _REQUIRED)
        reader.findings.notices.append(Doubt(f"code-{header}", reason, *answers))


def _listed(texts: dict[int, str]) -> Listing:
    return listed(dict.fromkeys(texts.values()))


def _empty(reader: TableReader, header: str, texts: dict[int, str], topic: str = "") -> None:
    """With a `topic` it is a question, since the `texts` could be true figures."""
    if not texts:
        return
    table = reader.table
    column = ["" if row in texts else cell for row, cell in zip(table.rows, table.cells[header], strict=True)]
    reader.table = replace(table, cells=table.cells | {header: column})
    reason = Message("readers.code.emptied", header=header, codes=_listed(texts), rows=listed(texts))
    true_figure = retyping(Message("readers.code.true-figure"), header, texts)
    reader.findings.notices.append(Doubt(topic, reason, *true_figure) if topic else reason)
