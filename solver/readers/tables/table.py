"""The table inside a sheet: its header row, and the rows that hold data."""

import re
from bisect import bisect_right
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain, islice

import numpy as np

from solver.common.columns import SHEET_HEADER, Column, numbered_header
from solver.common.errors import Fault, InputError
from solver.common.headers import plain_words, word_set
from solver.common.messages import Message, listed
from solver.readers.findings import Findings
from solver.readers.tables.cells import cell_text, is_blank, number_readings, tidy
from solver.readers.tables.footnotes import is_footnote
from solver.readers.tables.header_rows import MOST_COLUMNS, heading_of
from solver.readers.tables.headers import candidates
from solver.readers.tables.row_groups import continued_rows, group_headings, heading_column, heading_header
from solver.readers.tables.sheet import Cell, Sheet
from solver.readers.tables.totals import is_labelled_total

_HEADER_SEARCH_ROWS = 60
_UNIT = word_set("unit units uom unidad unidades unidade unite einheit")


@dataclass(frozen=True, eq=False)
class Table:
    """The data rows of a sheet, by column.

    `cells` has each header's cells, `rows` the number in the file of each row, counted from 1, and `places`
    the index in the sheet of each header's column.
    """

    file: str
    sheet: Sheet
    cells: dict[str, list[Cell]]
    rows: list[int]
    places: dict[str, int]
    # The words of its titles and notes, and of any column of units.
    remarks: list[str]
    # Each of its rows stands by itself: none is a heading, or continues another.
    is_flat: bool = False
    # Once `unmerged`: for each row that continues a stand, the number of that stand's first row.
    continued: dict[int, int] = field(default_factory=dict)

    @property
    def headers(self) -> list[str]:
        return list(self.cells)

    def without(self, rows: Collection[int]) -> "Table":
        """The table without the rows that have these numbers in the file, or those that continue them."""
        if not rows:
            return self
        rows = {*rows, *(row for row, first in self.continued.items() if first in rows)}
        kept = [index for index, row in enumerate(self.rows) if row not in rows]
        cells = {header: [column[index] for index in kept] for header, column in self.cells.items()}
        return replace(self, cells=cells, rows=[self.rows[index] for index in kept])

    def renamed(self, names: Mapping[str, str]) -> "Table":
        """With new `names` for some headers."""
        cells = {names.get(header, header): column for header, column in self.cells.items()}
        places = {names.get(header, header): place for header, place in self.places.items()}
        return replace(self, cells=cells, places=places)

    def unmerged(self, but: Collection[str], findings: Findings) -> "Table":
        """With what is written once for several rows in each of them.

        That is a merged cell's value, `but` for some columns, and the id of a stand that takes several rows.
        """
        return self._with_merged_cells(but, findings)._with_continued_rows(findings)

    def _with_continued_rows(self, findings: Findings) -> "Table":
        heads, headers = ({}, []) if self.is_flat else continued_rows(self.cells, self.rows)
        if not heads:
            return self
        filled = {
            header: [
                self.cells[header][heads[index]] if cell == "" and index in heads else cell
                for index, cell in enumerate(self.cells[header])
            ]
            for header in headers
        }
        continued = {self.rows[index]: self.rows[head] for index, head in heads.items()}
        findings.notices.append(Message("readers.layout.continued", file=self.file, rows=listed(continued)))
        return replace(self, cells=self.cells | filled, continued=continued)

    def _with_merged_cells(self, but: Collection[str], findings: Findings) -> "Table":
        if not self.sheet.merged:
            return self
        headers = {place: header for header, place in self.places.items() if header not in but}
        index = {row: index for index, row in enumerate(self.rows)}
        spans = [span for span in self.sheet.merged if span.column in headers and span.first_row in index]
        if not spans:
            return self
        cells = {header: list(column) for header, column in self.cells.items()}
        for span in spans:
            column, first = cells[headers[span.column]], index[span.first_row]
            for below in range(first + 1, bisect_right(self.rows, span.last_row)):
                column[below] = column[first] if column[below] == "" else column[below]
        touched = dict.fromkeys(headers[span.column] for span in spans)
        findings.log.append(Message("readers.table.merged-cells", file=self.file, headers=listed(touched)))
        return replace(self, cells=cells)

    def corrected(self, corrections: dict[int, dict[str, str]], findings: Findings) -> "Table":
        """The table with the settings' corrections, given by row number and header, typed into its cells."""
        if not corrections:
            return self
        cells = {header: list(column) for header, column in self.cells.items()}
        place = {row: index for index, row in enumerate(self.rows)}
        for row, changes in corrections.items():
            for header, text in changes.items():
                if row not in place or header not in cells:
                    message = Message("readers.table.no-cell-to-correct")
                    findings.faults.append(Fault(message, self.file, row, header, setting="corrections"))
                    continue
                was, cells[header][place[row]] = cell_text(cells[header][place[row]]), tidy(text)
                findings.notices.append(
                    Message("readers.table.corrected", row=row, header=header, old=was, new=text)
                )
        return replace(self, cells=cells)


def _filled(row: Sequence[Cell]) -> list[Cell]:
    return [cell for cell in map(tidy, row) if cell != ""]


def header_row(
    sheet: Sheet, columns: Sequence[Column], named_headers: Collection[str]
) -> tuple[int, set[str]]:
    """The index of the row that names the most columns, and those columns."""
    filled = ((index, _filled(row[:MOST_COLUMNS])) for index, row in enumerate(sheet.rows) if row)
    first = list(islice(((index, cells) for index, cells in filled if cells), _HEADER_SEARCH_ROWS))
    first = first[:1] if sheet.shapes else first
    usual = np.median([len(cells) for _, cells in first]) if first else 0
    best: tuple[tuple[int, bool], int, set[str]] = ((-1, False), 0, set())
    for index, cells in first:
        texts = [cell_text(cell) for cell in cells]
        # A row of data can hold a word like "Stand", but a header holds few numbers, or else only ages or
        # keys.
        if sum(bool(number_readings(cell)) for cell in cells) > len(cells) / 3 and best[0][1] and best[2]:
            continue
        found = set(candidates(texts, columns))
        score = (
            len(found) + 2 * len(set(texts) & set(named_headers)) if len(cells) > 1 else 0,
            len(cells) >= 0.7 * usual,
        )
        if (score[0] * (score[1] or score[0] > 1), score[1]) > best[0]:
            best = (score, index, found)
    _, index, found = best
    if first and (heading := heading_of(sheet, index)).first < heading.last:
        found = found | set(candidates(heading.texts, columns))
    return index, found


def table_in(file: str, sheet: Sheet, header_index: int, findings: Findings, is_flat: bool = False) -> Table:
    """The rows under the header. Every row that is left out, unless it is empty, gets a notice or a fault.

    Headings over groups of rows become a column, unless the table `is_flat`.
    """
    header, first, last = heading_of(sheet, header_index)
    if not any(header) or all(number_readings(text) for text in header if text):
        raise InputError(Fault(Message("readers.table.no-header"), file))
    if len(_filled(header)) > MOST_COLUMNS:
        raise InputError(Fault(Message("readers.table.too-many-columns", limit=MOST_COLUMNS), file))
    body = _tidy_rows(sheet, last + 1)
    header_lines = [_without_padding([tidy(cell) for cell in row]) for row in sheet.rows[first : last + 1]]
    remarks = set() if sheet.shapes else _note_rows(body, [line for line in header_lines if line])
    body = [line for line in body if line[0] not in remarks]
    titles = [number for number, row in enumerate(sheet.rows[:first], 1) if _filled(row)]
    title = _filled(sheet.rows[titles[-1] - 1]) if titles else []
    is_flat = is_flat or bool(sheet.shapes)
    headings = {} if is_flat else group_headings(body, title)
    body = [line for line in body if line[0] not in headings]
    if unread := titles[: len(titles) - (0 in headings)]:
        findings.notices.append(
            Message("readers.table.titles", file=file, header_row=first + 1, rows=listed(unread))
        )
    if first < last:
        lines_read = listed(range(first + 1, last + 2))
        findings.log.append(Message("readers.layout.header-rows", file=file, rows=lines_read))
    if remarks:
        findings.notices.append(Message("readers.table.notes", file=file, rows=listed(sorted(remarks))))
    if not body:
        raise InputError(Fault(Message("readers.table.no-rows"), file))
    if sheet.separator:
        _check_widths(file, sheet, header, body, findings)
    else:
        header += [""] * (max(len(row) for _, row in body) - len(header))
    width = min(max(len(header), 1), MOST_COLUMNS)
    by_column = ([row[k] if k < len(row) else "" for _, row in body] for k in range(width))
    cells: dict[str, list[Cell]] = {}
    places = {}
    for place, (text, column) in enumerate(zip(header, by_column, strict=False)):
        if text or column.count("") < len(column):
            name = text or numbered_header(place + 1)
            name = SHEET_HEADER if sheet.parts and name == SHEET_HEADER else name
            name = f"{name} ({place + 1})" if name in cells else name
            cells[name], places[name] = column, place
    rows = [number for number, _ in body]
    if headings:
        over_rows = heading_column(rows, headings)
        name = heading_header(cells, over_rows)
        cells[name], places[name] = over_rows, width
        findings.notices.append(
            Message("readers.layout.headings", file=file, headings=listed(headings.values()), header=name)
        )
    notes = [sheet.rows[number - 1] for number in (*titles, *sorted(remarks))]
    lines = [line for line in notes if line not in sheet.rows[first : last + 1]] + _listed_units(cells)
    said = [" ".join(map(cell_text, _filled(line))) for line in lines]
    # A row of groups may hold a title too.
    said += [text for text in map(cell_text, _filled(sheet.rows[first])) if first < header_index]
    return Table(file, sheet, cells, rows, places, [*said, *dict.fromkeys(headings.values())], is_flat)


def _tidy_rows(sheet: Sheet, start: int) -> list[tuple[int, list[Cell]]]:
    """With their numbers, from the index `start`. An empty one stays only if it has a shape."""
    rows = sheet.rows[start:]
    untidy = {cell for cell in set(chain.from_iterable(rows)) if isinstance(cell, str) and tidy(cell) != cell}
    tidied = (row if untidy.isdisjoint(row) else [tidy(cell) for cell in row] for row in rows)
    return [line for line in enumerate(tidied, start + 1) if sheet.shapes or line[1].count("") < len(line[1])]


def _listed_units(cells: dict[str, list[Cell]]) -> list[list[Cell]]:
    """The values of each column headed "unit". One with many values names management units instead."""
    kinds = (list(dict.fromkeys(column)) for name, column in cells.items() if _UNIT & set(plain_words(name)))
    return [values for values in kinds if len(values) <= 4]


def _without_padding(row: list[Cell]) -> list[Cell]:
    return row[: max((place for place, cell in enumerate(row, 1) if cell != ""), default=0)]


def _note_rows(body: list[tuple[int, list[Cell]]], header_lines: list[list[Cell]]) -> set[int]:
    """Repeats of the header, rows of dashes, comments, footnotes, and lone lines of words below the table."""
    header, starts = max(header_lines, key=len), {line[0] for line in header_lines}
    remarks = {
        number
        for number, row in body
        if (row[0] in starts and _without_padding(row) in header_lines)
        or (is_blank(row[0]) and all(map(is_blank, row)))
        or is_footnote(row)
    }
    below = True
    for number, row in (line for line in reversed(body) if line[0] not in remarks):
        filled = [cell for cell in row if cell != ""] if below or str(row[0]).startswith("#") else []
        only_words = (
            bool(filled)
            and not any(number_readings(cell) for cell in filled)
            and len(filled) <= max(len(header) / 3, 1)
        )
        below = (
            below
            and only_words
            and len(header) > 1
            and (" " in str(filled[0]) or not re.search(r"\d", str(filled[0])))
        )
        if below or (only_words and str(row[0]).startswith("# ")):
            remarks.add(number)
    return remarks


def _check_widths(
    file: str, sheet: Sheet, header: list[str], body: list[tuple[int, list[Cell]]], findings: Findings
) -> None:
    """In a text file, a row of another width has lost or gained a separator, so cells may have shifted."""
    usual = Counter(len(row) for _, row in body).most_common(1)[0][0]
    named_width = max(place for place, text in enumerate(header, 1) if text)
    short = []
    for number, row in body:
        if len(row) > len(header) and (any(cell != "" for cell in row[len(header) :]) or len(row) > usual):
            message = Message(
                "readers.table.extra-comma" if sheet.separator == "," else "readers.table.extra-separator",
                cells=len(row),
                headers=len(header),
            )
            findings.faults.append(Fault(message, file, number))
        elif len(row) < named_width and not is_labelled_total(row):
            if number == len(sheet.rows) and not sheet.ends_whole and usual >= named_width:
                message = Message("readers.table.cut-short", cells=len(row), headers=named_width)
                findings.faults.append(Fault(message, file, number))
            short.append(number)
    if short:
        findings.notices.append(Message("readers.table.short-rows", file=file, rows=listed(short)))
