"""A workbook with a sheet for each district, as one more sheet that the user may choose."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from solver.common.columns import INVENTORY, SHEET_HEADER
from solver.readers.tables.cells import number_readings, tidy
from solver.readers.tables.header_rows import heading_of
from solver.readers.tables.sheet import Cell, Merged, Sheet
from solver.readers.tables.table import header_row


def joined_sheets(sheets: Sequence[Sheet], named_headers: dict[str, list[str]]) -> list[Sheet]:
    """One for each set of inventories with the same headers. They may be years, so it is only offered."""
    named = [text for headers in named_headers.values() for text in headers]
    alike: dict[tuple[Cell, ...], list[tuple[Sheet, int, int]]] = defaultdict(list)
    tables = (sheet for sheet in sheets if sheet.rows and not sheet.shapes and not sheet.is_version)
    for sheet in tables if len(sheets) > 1 else ():
        header, found = header_row(sheet, INVENTORY, named)
        if "area" in found or set(named_headers.get("area", ())) & set(sheet.rows[header]):
            texts, _, last = heading_of(sheet, header)
            start, heading = last + 1, _trimmed([*texts])
            alike[heading].append((sheet, header, start))
    return [_joined(parts) for parts in alike.values() if len(parts) > 1]


def _trimmed(row: list[Cell]) -> tuple[Cell, ...]:
    cells = [tidy(cell) for cell in row]
    return tuple(cells[: max((place for place, cell in enumerate(cells, 1) if cell != ""), default=0)])


def _joined(parts: list[tuple[Sheet, int, int]]) -> Sheet:
    """`parts` are sheets, each with the indexes of its header and of its first row of data."""
    first, header, start = parts[0]
    width = max(len(row) for sheet, _, _ in parts for row in sheet.rows)

    def labelled(row: list[Cell], label: str) -> list[Cell]:
        return [*row, *[""] * (width - len(row)), label]

    rows = [*first.rows[:header], labelled(first.rows[header], SHEET_HEADER), *first.rows[header + 1 : start]]
    notes: list[list[Cell]] = []
    merged: list[Merged] = []
    hidden: set[int] = set()
    shifts = {}
    for sheet, _, start in parts:
        has_number = [any(map(number_readings, row)) for row in sheet.rows]
        end = max((number for number, has in enumerate(has_number, 1) if has), default=start)
        shift = shifts[sheet.name] = len(rows) - start
        rows += [
            labelled(sheet.rows[k], sheet.name) if has_number[k] else sheet.rows[k] for k in range(start, end)
        ]
        # Notes are known by standing below the table.
        notes += sheet.rows[max(start, end) :]
        merged += [
            Merged(span.column, span.first_row + shift, min(span.last_row, end) + shift)
            for span in sheet.merged
            if start < span.first_row <= end
        ]
        hidden |= {row + shift for row in sheet.hidden if start < row <= end}
    names = list(shifts)
    name = " + ".join(names if len(names) <= 3 else [names[0], "…", names[-1]])
    return replace(first, name=name, rows=rows + notes, merged=merged, hidden=frozenset(hidden), parts=shifts)
