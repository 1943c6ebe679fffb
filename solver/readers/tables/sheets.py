"""Any file as sheets of cells: a text file, a workbook, or the attributes of a GIS layer."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass

from solver.inputs.shapes import Shapes
from solver.readers.findings import Findings
from solver.readers.source import Source
from solver.readers.tables import text
from solver.readers.tables.spreadsheets import Merged, read_workbook

Cell = str | float | bool | datetime.date


@dataclass(frozen=True, eq=False)
class Sheet:
    """`rows[0]` is the file's row 1.

    A layer's first row is its field names, and it has a shape for each other.
    """

    name: str
    rows: list[list[Cell]]
    # What a text file's lines are split by, and whether its last line is whole.
    separator: str = ""
    ends_whole: bool = True
    shapes: Shapes | None = None
    merged: Sequence[Merged] = ()


def read_sheets(source: Source, encoding: str | None, findings: Findings) -> list[Sheet]:
    """Each sheet or polygon layer of a file. `encoding` is the code page of text that is not Unicode."""
    kind = source.kind
    if kind == "text":
        content = text.decode(source, encoding, findings)
        rows, separator = text.split(source, content)
        return [Sheet("", rows, separator, content.endswith(("\n", "\r")))]
    if kind == "workbook":
        return [Sheet(name, rows, merged=merged) for name, rows, merged in read_workbook(source)]
    from solver.readers.layers import read_layers

    return [
        Sheet(name, rows, shapes=shapes) for name, rows, shapes in read_layers(source, encoding, findings)
    ]
