"""Tables and lists as formatted sheets of an Excel workbook."""

import datetime
import io
import math
import re
import textwrap
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from decimal import Decimal
from itertools import cycle
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import xlsxwriter

from solver.common.columns import INVENTORY, INVENTORY_COLUMNS, column_noun
from solver.common.language import ENGLISH, LANGUAGES, current_language
from solver.common.messages import Message, measure_of, shown_under
from solver.common.notations import DATE, HUNDREDTHS, TENTHS, TEXT, WHOLE
from solver.common.units import is_coarse, shown

# Okabe and Ito's, as on the page.
_COLOURS = ("#0072b2", "#00875f", "#7b4fa3", "#b8860b", "#3d9fd6", "#cc79a7")
# Points.
_LINE_HEIGHT, _HIGHEST_ROW = 15, 409
# Excel has no earlier dates.
_FIRST_YEAR = 1900
# A cell of Excel holds 32,767 units of UTF-16. One is kept for the space that `Book._write` may add.
_LONGEST_CELL = 32_766
# Excel keeps no more digits of a number.
_MOST_DIGITS = 15
# With a leading zero or a plus sign, digits are a code.
_PLAIN_NUMBER = re.compile(r"-?(0|[1-9][0-9]*)(?:\.([0-9]+))?")
_NAME_COLUMNS = {column.name for column in INVENTORY if column.kind in ("key", "text")}

Heading = tuple[Message | str, str]
"""A column's title, and its number format."""


class Sheet(NamedTuple):
    """What `Book.table` takes."""

    name: Message
    table: pd.DataFrame
    headings: Mapping[str, Heading]
    notes: Sequence[Message] = ()


class Chart(NamedTuple):
    """Some columns of a table against another. `stacked` draws bars, and otherwise they are points."""

    title: Message
    across: str
    columns: Sequence[str]
    stacked: bool = True


class Book:
    """Every cell is written by its type, so no text is ever taken for a formula or a link."""

    def __init__(self, workbook: Any) -> None:
        self.workbook = workbook
        self.heading = workbook.add_format(
            {
                "bold": True,
                "font_color": "white",
                "bg_color": "#1d4d3b",
                "text_wrap": True,
                "valign": "vcenter",
            }
        )
        self.date = LANGUAGES[current_language()].date.lower()
        self.day = workbook.add_format({"num_format": self.date})
        self.moment = workbook.add_format({"num_format": f"{self.date} hh:mm"})

    def table(
        self,
        name: Message,
        table: pd.DataFrame,
        headings: Mapping[str, Heading],
        height: int = 48,
        notes: Sequence[Message] = (),
    ) -> None:
        """A column not in `headings` keeps its own name. `height` is the heading row's, in points.

        `notes` stand under the table. A column not in `headings` whose texts are all numbers, as those
        carried from an inventory may be, is written as numbers. Figures are converted to the unit that their
        heading names.
        """
        table = table.copy(deep=False)
        for place, column in enumerate(table.columns):
            if column not in headings and column not in _NAME_COLUMNS:
                table.isetitem(place, _as_numbers(table.iloc[:, place]).array)
            elif column in headings and (factor := shown(1, measure_of(headings[column][0]))) != 1:
                table.isetitem(place, (table.iloc[:, place] * factor).array)
        sheet = self.workbook.add_worksheet(str(name))
        sheet.set_row(0, height)
        for place, column in enumerate(table.columns):
            heading, notation = headings.get(column) or (_carried(column), "General")
            notation = TENTHS if notation == WHOLE and is_coarse(measure_of(heading)) else notation
            sheet.set_column(
                place,
                place,
                _width(table.iloc[:, place], notation),
                self.workbook.add_format({"num_format": self.date if notation == DATE else notation}),
            )
            sheet.write_string(0, place, str(heading), self.heading)
        for row, cells in enumerate(table.itertuples(index=False, name=None), 1):
            for place, cell in enumerate(cells):
                self._write(sheet, row, place, cell)
        for row, note in enumerate(notes, len(table) + 1):
            sheet.write_string(row, 0, str(note))
        sheet.freeze_panes(1, 1)
        sheet.autofilter(0, 0, len(table), len(table.columns) - 1)
        sheet.set_landscape()
        sheet.set_paper(9)
        sheet.fit_to_pages(1, 0)
        sheet.repeat_rows(0)

    def chart(self, on: Message, cell: str, of: Sheet, chart: Chart) -> None:
        """Excel's own, on the sheet called `on`, so that it follows the cells of the sheet `of`."""
        kind = {"type": "column", "subtype": "stacked"} if chart.stacked else {"type": "scatter"}
        drawn, name, places = self.workbook.add_chart(kind), str(of.name), list(of.table.columns)

        def cells(column: str) -> list[Any]:
            return [name, 1, places.index(column), len(of.table), places.index(column)]

        for column, colour in zip(chart.columns, cycle(_COLOURS)):
            paint = {"fill": {"color": colour}, "border": {"none": True}}
            look = (
                paint | {"gap": 30} if chart.stacked else {"marker": {"type": "circle", "size": 5, **paint}}
            )
            drawn.add_series(
                {
                    "name": [name, 0, places.index(column)],
                    "categories": cells(chart.across),
                    "values": cells(column),
                    **look,
                }
            )
        drawn.set_title({"name": str(chart.title), "name_font": {"size": 12}})
        drawn.set_x_axis({"name": str(of.headings[chart.across][0]), "label_position": "low"})
        drawn.set_y_axis(
            {"num_format": WHOLE, "major_gridlines": {"visible": True, "line": {"color": "#e6e9e7"}}}
        )
        drawn.set_legend({"position": "bottom"} if len(chart.columns) > 1 else {"none": True})
        drawn.set_size({"width": 900, "height": 340})
        self.workbook.get_worksheet_by_name(str(on)).insert_chart(cell, drawn)

    def pairs(
        self, name: Message, title: Message, pairs: Iterable[tuple[Message, Message | str | float]]
    ) -> None:
        """A row for each label and its value. A text too long for one cell goes on in the cells below."""
        sheet = self.workbook.add_worksheet(str(name))
        wrapped = {"text_wrap": True, "valign": "top", "align": "left"}
        sheet.set_column(0, 0, 48, self.workbook.add_format({"bold": True, **wrapped}))
        sheet.set_column(1, 1, 90, self.workbook.add_format(wrapped))
        fraction, whole = (
            self.workbook.add_format({"num_format": kind, **wrapped}) for kind in (HUNDREDTHS, WHOLE)
        )
        sheet.write_string(0, 0, str(title), self.heading)
        sheet.write_blank(0, 1, None, self.heading)
        for row, (label, value) in enumerate(_continued(pairs), 1):
            sheet.write_string(row, 0, label)
            # LibreOffice does not fit a row to its wrapped text.
            lines = max(_lines(label, 46), _lines(str(value), 90))
            sheet.set_row(row, min(_LINE_HEIGHT * lines, _HIGHEST_ROW))
            if isinstance(value, int | float):
                sheet.write_number(
                    row, 1, value, whole if value == round(value) or abs(value) > 1e4 else fraction
                )
            else:
                self._write(sheet, row, 1, value)
        sheet.fit_to_pages(1, 0)

    def _write(self, sheet: Any, row: int, place: int, cell: Any) -> None:
        """A caller's own data frame may hold anything. What Excel has no type for is written as text."""
        if isinstance(cell, str):
            fitting = _start_that_fits(cell)
            text = cell if fitting == cell else f"{fitting}…"
            # XlsxWriter takes text wrapped in <r> tags for its own markup.
            sheet.write_string(row, place, f"{text} " if text.endswith("</r>") else text)
        elif isinstance(cell, bool | np.bool_):
            sheet.write_string(row, place, str(Message("exports.yes" if cell else "exports.no")))
        elif isinstance(cell, float | Real | Decimal) and math.isfinite(cell):
            sheet.write_number(row, place, cell)
        elif pd.isna(cell) is True:
            return
        elif isinstance(cell, datetime.date) and cell.year >= _FIRST_YEAR:
            moment = pd.Timestamp(cell).tz_localize(None)
            sheet.write_datetime(
                row, place, moment, self.moment if moment.hour or moment.minute else self.day
            )
        else:
            self._write(sheet, row, place, str(cell))


def _carried(name: str) -> str:
    """In a translation, a standard column's label comes before its name, by which it is read back."""
    if name in INVENTORY_COLUMNS:
        return name if current_language() == ENGLISH else f"{INVENTORY_COLUMNS[name].label} [{name}]"
    return str(column_noun(name))


def _as_numbers(column: pd.Series) -> pd.Series:
    """A column of text as numbers, or as it is if any cell is no number or would lose something as one."""
    if not isinstance(column.dtype, pd.StringDtype):
        return column
    texts = [text for text in column.dropna().unique() if text]
    decimals = []
    for text in texts:
        match = _PLAIN_NUMBER.fullmatch(text)
        if not match or len((match[1] + (match[2] or "")).lstrip("0")) > _MOST_DIGITS:
            return column
        if match[2]:
            decimals.append(match[2])
    # 12.50 beside 3.25 is padded, but 1.10 beside 1.9 is the tenth of a series.
    if len(set(map(len, decimals))) > 1 and any(digits.endswith("0") for digits in decimals):
        return column
    numbers = {text: float(text) for text in texts}
    return column.map(numbers) if len(set(numbers.values())) == len(numbers) else column


def _start_that_fits(text: str) -> str:
    """As much of `text` as one cell holds."""
    if 2 * len(text) <= _LONGEST_CELL:
        return text
    return text.encode("utf-16-le", "replace")[: 2 * _LONGEST_CELL].decode("utf-16-le", "ignore")


def _continued(
    pairs: Iterable[tuple[Message, Message | str | float]],
) -> Iterator[tuple[str, str | float]]:
    """Each long text in pieces that fit a cell and end with a line. Only the first has the label."""
    for label, value in pairs:
        if isinstance(value, int | float):
            yield str(label), shown(value, measure_of(label))
            continue
        title = str(label)
        rest = str(shown_under(label, value))
        while len(piece := _start_that_fits(rest)) < len(rest):
            end = piece.rfind("\n") + 1 or len(piece)
            yield title, rest[:end]
            title = ""
            rest = rest[end:]
        yield title, rest


def _lines(text: str, width: int) -> int:
    return sum(max(len(textwrap.wrap(line, width)), 1) for line in text[:5000].split("\n"))


def _width(column: pd.Series, notation: str) -> int:
    """In characters. A column of text, such as crops' names, is widened to show it."""
    longest = max(map(len, map(str, column.unique())), default=0) if notation == TEXT else 0
    return min(max(longest + 1, 17), 100)


@contextmanager
def new_book(buffer: io.BytesIO, is_large: bool = False) -> Iterator[Book]:
    """A large one goes through temporary files, so each sheet's rows must be written in order."""
    options = {"constant_memory": True, "use_zip64": True} if is_large else {"in_memory": True}
    with xlsxwriter.Workbook(buffer, options) as workbook:
        yield Book(workbook)
