"""The cells of xlsx, xls and ods workbooks."""

import datetime
import io
import re
import warnings
from typing import Any, NamedTuple

from solver.common.messages import Message
from solver.readers.source import Source, opened_zip

MOST_CELLS = 30_000_000
# The name of the stream in which a locked xlsx keeps its content.
_ENCRYPTED = "EncryptedPackage".encode("utf-16-le")


class Merged(NamedTuple):
    """A cell that spans several rows. Its column counts from 0, and its rows as in the file."""

    column: int
    first_row: int
    last_row: int


def read_workbook(source: Source) -> list[tuple[str, list[list[Any]], list[Merged]]]:
    """Each sheet that holds anything: its name, its rows and its merged cells."""
    from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum

    padded = False
    if source.content.startswith(b"PK"):
        _check_extent(source)
        padded = _pads_with_zeros(source)
    found = []
    try:
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(source.content))
        for name in (one.name for one in workbook.sheets_metadata if one.typ == SheetTypeEnum.WorkSheet):
            sheet = workbook.get_sheet_by_name(name)
            rows = [[_plain(cell) for cell in row] for row in sheet.to_python(skip_empty_area=False)]
            spans = sheet.merged_cell_ranges or []
            merged = [Merged(left, top + 1, bottom + 1) for (top, left), (bottom, _) in spans if bottom > top]
            found += [(name, rows, merged)] if rows else []
        if padded:
            _restore_zeros(source, {name: rows for name, rows, _ in found})
    except (KeyboardInterrupt, SystemExit):
        raise
    # A panic in the Rust reader is not an Exception.
    except BaseException as error:
        # Given bytes and no file name, it reports a locked workbook as one of unknown format.
        if isinstance(error, PasswordError) or _ENCRYPTED in source.content:
            raise source.error(Message("readers.workbook.locked")) from None
        raise source.error(Message("readers.workbook.damaged")) from None
    if not found:
        raise source.error(Message("readers.workbook.empty"))
    return found


def _plain(cell: object) -> str | float | bool | datetime.date:
    if isinstance(cell, datetime.datetime):
        return cell.date()
    if isinstance(cell, str | float | bool | datetime.date):
        return cell
    return float(cell) if isinstance(cell, int) and abs(cell) < 2**53 else str(cell)


def _pads_with_zeros(source: Source) -> bool:
    with opened_zip(source) as archive:
        styles = archive.read("xl/styles.xml") if "xl/styles.xml" in archive.namelist() else b""
    return bool(re.search(rb'formatCode="00+"', styles))


def _restore_zeros(source: Source, sheets: dict[str, list[list[Any]]]) -> None:
    """The id 007 is often the number 7 in the format 000. Only the slower reader sees formats."""
    import openpyxl

    with warnings.catch_warnings():
        # It warns of the features that it would lose on saving.
        warnings.simplefilter("ignore")
        workbook = openpyxl.load_workbook(io.BytesIO(source.content), read_only=True, data_only=True)
        for name, rows in sheets.items():
            formatted = workbook[name].iter_rows(1, len(rows), 1, len(rows[0]))
            for row, cells in zip(rows, formatted, strict=False):
                for place, (value, cell) in enumerate(zip(row, cells, strict=False)):
                    whole = isinstance(value, float) and value >= 0 and value.is_integer()
                    if whole and re.fullmatch("00+", cell.number_format or ""):
                        row[place] = f"{value:.0f}".zfill(len(cell.number_format))
        workbook.close()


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
                        Message(
                            "readers.workbook.too-many-cells",
                            column=letters.decode(),
                            row=int(cells[-1][1]),
                            limit=MOST_CELLS,
                        )
                    )
