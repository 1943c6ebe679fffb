"""Any file as sheets of cells: a text file, a workbook, or the attributes of a GIS layer."""

import datetime
import io
import re
from dataclasses import dataclass

from solver.errors import InputError
from solver.files import text
from solver.files.findings import Findings
from solver.files.source import Source, opened_zip
from solver.forest import Shapes

Cell = str | float | bool | datetime.date
MOST_CELLS = 30_000_000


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


def read_sheets(source: Source, encoding: str | None, findings: Findings) -> list[Sheet]:
    kind = source.kind
    if kind == "text":
        content = text.decode(source, encoding, findings)
        rows, separator = text.split(source, content)
        return [Sheet("", rows, separator, content.endswith(("\n", "\r")))]
    if kind == "workbook":
        return _workbook_sheets(source, findings)
    from solver.files.layers import read_layers

    return [
        Sheet(name, rows, shapes=shapes) for name, rows, shapes in read_layers(source, encoding, findings)
    ]


def _workbook_sheets(source: Source, findings: Findings) -> list[Sheet]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum

    if source.content.startswith(b"PK"):
        _check_extent(source)
    try:
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(source.content))
        names = [sheet.name for sheet in workbook.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        grids = [workbook.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in names]
    except (KeyboardInterrupt, SystemExit, InputError):
        raise
    # A panic in the Rust reader is not an Exception.
    except BaseException as error:
        locked = "password" in str(error).lower()
        problem = (
            "is locked with a password. Save it without one"
            if locked
            else "is damaged or cut short. Save it again"
        )
        raise source.error(f"The workbook {problem}.") from None
    sheets = [
        Sheet(name, [[_plain(cell) for cell in row] for row in grid])
        for name, grid in zip(names, grids, strict=True)
    ]
    sheets = [sheet for sheet in sheets if sheet.rows]
    if not sheets:
        raise source.error("The workbook is empty.")
    return sheets


def _plain(cell: object) -> Cell:
    if isinstance(cell, datetime.datetime):
        return cell.date()
    if isinstance(cell, str | float | bool | datetime.date):
        return cell
    return float(cell) if isinstance(cell, int) and abs(cell) < 2**53 else str(cell)


def _check_extent(source: Source) -> None:
    """The reader fills the rectangle that a sheet's values span, so one stray cell can exhaust memory."""
    with opened_zip(source) as archive:
        for name in archive.namelist():
            if re.fullmatch(r"xl/worksheets/[^/]+\.xml", name):
                cells = re.findall(rb'<c r="([A-Z]{1,3})(\d+)"[^>/]*>', archive.read(name))
                letters = max(
                    {column for column, _ in cells}, key=lambda word: (len(word), word), default=b""
                )
                width = sum((letter - 64) * 26**place for place, letter in enumerate(letters[::-1]))
                if cells and width * int(cells[-1][1]) > MOST_CELLS:
                    raise source.error(
                        f"A sheet reaches column {letters.decode()} and row {int(cells[-1][1]):,}, past the"
                        f" limit of {MOST_CELLS:,} cells. Delete stray cells far from the table."
                    )
