"""A table's columns as arrays, and faults that name their rows."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from solver.common.arrays import Flags, Floats, Ints
from solver.common.columns import Column
from solver.common.errors import Fault
from solver.common.headers import plain_words, word_set
from solver.common.messages import Message, listed
from solver.readers.prescriptions.layout import Layout
from solver.readers.tables.cells import cell_text, filled_down, is_blank, is_error, is_rounded, tidy
from solver.readers.tables.sheet import Cell
from solver.readers.tables.totals import says_total
from solver.readers.tables.values import TableReader

# Its limits and its unit are seen to afterwards, in all rows at once.
ANY_NUMBER = Column("figure", "", possible=(-np.inf, np.inf), is_money=True)
# Of one kind. In a simulator's file, a slip is apt to recur in every stand.
MOST_FAULTS = 20
_MOST_NOTICES = 3
_NO_ACTION = word_set(
    "0 no nothing donothing noaction notreatment grow growth rest wait nada ninguna ninguno nenhuma nenhum"
)
_TOTALS = word_set(
    "total totals totales subtotal grandtotal totalgeneral totalgeral sum summe gesamt average"
)


class Keys(NamedTuple):
    """A column of words: for each row, a place in `texts`."""

    codes: Ints
    texts: NDArray[Any]

    def at(self, places: Ints | int) -> Any:
        return self.texts[self.codes[places]]

    def where(self, test: Callable[[str], bool]) -> Flags:
        return np.array([test(text) for text in self.texts], bool)[self.codes]


@dataclass(eq=False)
class Cells:
    """`rows` has the number in the file of each. The columns are by header, with NaN for no number."""

    reader: TableReader
    rows: Ints
    texts: dict[str, Keys]
    numbers: dict[str, Floats]

    def report(self, places: Ints, reason: Callable[[int], Message], header: str = "", **remedy: Any) -> None:
        """Record a fault in the rows at some `places`. `remedy` is a Fault's setting and choices."""
        file, faults = self.reader.table.file, self.reader.findings.faults
        places = np.sort(places)
        for place in places[:MOST_FAULTS].tolist():
            faults.append(Fault(reason(place), file, int(self.rows[place]), header, **remedy))
        if len(places) > MOST_FAULTS:
            message = Message("readers.prescriptions.more-rows", count=len(places) - MOST_FAULTS)
            faults.append(Fault(message, file, int(self.rows[places[MOST_FAULTS]]), header))

    def joined(self, headers: Sequence[str]) -> Keys:
        """The key that some columns make up, with its texts in the order in which they first appear."""
        codes = np.zeros(len(self.rows), np.int32)
        for header in headers:
            codes = paired(codes, self.texts[header].codes)
        first = first_places(codes)
        parts = zip(*(self.texts[header].at(first) for header in headers), strict=True)
        return keys_of(codes, ["/".join(own) for own in parts])

    def refuse_bad_keys(self, layout: Layout) -> None:
        for name in ("stand", "prescription"):
            for header in layout.headers(name):
                self._refuse_errors(header)
            for header in layout.headers(name)[-1:]:
                missing = Message(f"readers.prescriptions.missing.{name}")
                places = np.flatnonzero(self.texts[header].where(lambda text: not text))
                self.report(places, lambda _: missing, header)  # noqa: B023
        for header in layout.headers("stand"):
            places = np.flatnonzero(self.texts[header].where(_is_total))
            self.report(places, lambda _: Message("readers.prescriptions.total"), header)

    def _refuse_errors(self, header: str) -> None:
        keys = self.texts[header]

        def reason(place: int) -> Message:
            text = keys.at(place)
            return Message(
                "readers.cell.spreadsheet-error" if is_error(text) else "readers.cell.rounded-key", text=text
            )

        self.report(
            np.flatnonzero(keys.where(lambda text: is_error(text) or is_rounded(text))), reason, header
        )


def _is_total(text: str) -> bool:
    """Of a row that has all its keys, so "Media" and "Total 2" are taken for names."""
    return says_total(text) and "".join(plain_words(text)) in _TOTALS


def key_text(cell: Cell) -> str:
    """As it is written: 5.10 is not 5.1."""
    return " ".join(cell_text(tidy(cell)).split())


def keys_of(codes: Ints, texts: Iterable[str]) -> Keys:
    """With each text only once."""
    places, distinct = pd.factorize(np.array(list(texts), object))
    return Keys(places.astype(np.int32)[codes], distinct)


def paired(one: Ints, other: Ints) -> Ints:
    """A code for each distinct pair of codes, in the order in which they first appear."""
    both = one.astype(np.int64)
    both *= int(other.max()) + 1
    both += other
    return pd.factorize(both, size_hint=1024)[0].astype(np.int32)


def first_places(codes: Ints) -> Ints:
    """Where each code first appears, for codes that are in that order."""
    return np.flatnonzero(np.diff(np.maximum.accumulate(codes), prepend=codes.dtype.type(-1)))


def cells_of(reader: TableReader, layout: Layout) -> Cells:
    """Of the rows in the reader's table, less any totals. A faulty number is recorded, and is NaN."""
    _leave_out_totals(reader, layout)
    table, findings = reader.table, reader.findings
    texts = {}
    for header in layout.text_headers:
        codes, distinct = pd.factorize(np.array(list(map(cell_text, table.cells[header])), object))
        texts[header] = keys_of(codes, map(key_text, distinct))
    _fill_down(reader, layout, texts)
    own = reader.on_trial()
    numbers = {header: own.numbers(header, ANY_NUMBER) for header in layout.number_headers}
    # The wide layout would say the same of each year's column.
    faults = _first_few(own.findings.faults, lambda fault: fault.setting, 1)
    findings.faults += _first_few(faults, lambda fault: fault.column, MOST_FAULTS)
    findings.notices += _first_few(own.findings.notices, lambda notice: notice.code, _MOST_NOTICES)
    return Cells(reader, np.array(table.rows, np.int32), texts, numbers)


def _fill_down(reader: TableReader, layout: Layout, texts: dict[str, Keys]) -> None:
    """Keys that are only given in the first row of each block, as merged cells leave them.

    Where most rows have theirs, an empty cell is a slip instead.
    """
    filled = []
    for header in (*layout.headers("stand"), *layout.headers("prescription")):
        keys = texts[header]
        is_given = keys.where(bool)
        if is_given[0] and is_given.mean() <= 0.5:
            column = filled_down(keys.texts[keys.codes])
            texts[header] = keys_of(np.arange(len(column)), map(str, column))
            filled.append(header)
    if filled:
        facts = {"file": reader.table.file, "headers": listed(filled)}
        reader.findings.notices.append(Message("readers.prescriptions.filled-down", **facts))


def _first_few(items: list[Any], kind: Callable[[Any], str], most: int) -> list[Any]:
    """All that are of no kind, and the first of each."""
    seen: Counter[str] = Counter()
    kept = []
    for item in items:
        seen[kind(item)] += 1
        if not kind(item) or seen[kind(item)] <= most:
            kept.append(item)
    return kept


def _leave_out_totals(reader: TableReader, layout: Layout) -> None:
    """A total is labelled in one of the keys, and lacks another or its year."""
    table = reader.table.unmerged(layout.number_headers[len(layout.headers("year")) :], reader.findings)
    needed = [
        table.cells[text] for name in ("stand", "prescription", "year") for text in layout.headers(name)
    ]
    lacking = {index for column in needed for index, cell in enumerate(column) if cell == ""}
    labelled = [*needed, next(iter(table.cells.values()))]
    totals = [
        table.rows[index]
        for index in sorted(lacking)
        if any(says_total(cell_text(column[index])) for column in labelled)
    ]
    if totals and len(totals) < len(table.rows):
        reader.findings.notices.append(
            Message("readers.inventory.totals", file=table.file, rows=listed(totals))
        )
        table = table.without(set(totals))
    reader.table = table


def is_no_action(text: str) -> bool:
    """Empty, or a word for doing nothing."""
    return is_blank(text) or "".join(plain_words(text)) in _NO_ACTION
