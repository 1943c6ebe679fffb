"""A grid of cells: a text file, a workbook's sheet, or the attributes of a GIS layer."""

import datetime
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from solver.inputs.shapes import Shapes

Cell = str | float | bool | datetime.date
# Day 0 of a spreadsheet's two date systems.
EPOCH_1900, EPOCH_1904 = datetime.date(1899, 12, 30), datetime.date(1904, 1, 1)
# Stands in a cell whose formula was saved without its result.
UNSTORED_FORMULA = "#FORMULA!"


class Merged(NamedTuple):
    """A cell that spans several rows. Its column counts from 0, and its rows as in the file."""

    column: int
    first_row: int
    last_row: int


@dataclass(frozen=True, eq=False)
class Sheet:
    """`rows[0]` is the file's row 1, and `hidden` has the numbers of rows that a workbook does not show.

    A layer's first row is its field names, and it has a shape for each other.
    """

    name: str
    rows: list[list[Cell]]
    # What a text file's lines are split by, and whether its last line is whole.
    separator: str = ""
    ends_whole: bool = True
    shapes: Shapes | None = None
    merged: Sequence[Merged] = ()
    hidden: frozenset[int] = frozenset()
    epoch: datetime.date = EPOCH_1900
    # Where several sheets are joined: what each one's row numbers have gained, by its name.
    parts: Mapping[str, int] = field(default_factory=dict)
    # It has the same stands as other sheets, at another date or from another source.
    is_version: bool = False
