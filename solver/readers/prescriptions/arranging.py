"""From a table's rows to arrays with a row a prescription and a column a year."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from solver.common.arrays import Flags, Floats, Ints
from solver.common.dates import FIRST_CALENDAR_YEAR
from solver.common.doubts import Answer, Doubt
from solver.common.errors import Fault, InputError
from solver.common.messages import Message, listed
from solver.inputs.estate_settings import MOST_HORIZON
from solver.inputs.prescriptions import MOST_A_STAND
from solver.readers.inventories.size import MOST_STANDS
from solver.readers.prescriptions.cells import Cells, Keys, first_places, is_no_action, keys_of, paired
from solver.readers.prescriptions.fields import Field
from solver.readers.prescriptions.layout import SETTING, Layout
from solver.readers.prescriptions.limits import limits_of, with_way_out
from solver.readers.source import Source
from solver.readers.tables.cells import loose_key

_LAST_CALENDAR_YEAR = 2200 + MOST_HORIZON
_PERIODS = ("1", "5", "10")


@dataclass(frozen=True, eq=False)
class Arrangement:
    """Where each row of the `cells` belongs.

    stand: each row's. place: each row's prescription. first: each prescription's first row, as a place.
    years: as the table writes them. year: in the long layout, each row's place among those.
    """

    cells: Cells
    layout: Layout
    stand: Keys
    name: Keys
    place: Ints
    first: Ints
    years: Ints
    year: Ints | None

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.first), len(self.years)

    @cached_property
    def stand_rows(self) -> Ints:
        """Each stand's first row, as a place."""
        return first_places(self.stand.codes)

    def whose(self, place: int) -> dict[str, str]:
        """A row's stand and prescription, for a message."""
        return {"stand": self.stand.at(place), "name": self.name.at(place)}

    def _laid_out(self, one: Field, columns: list[np.ndarray], empty: float, kind: type) -> np.ndarray:
        table: np.ndarray = np.full(self.shape, empty, kind)
        if self.year is not None:
            table[self.place, self.year] = columns[0]
        for year, column in zip(one.years, columns, strict=False):
            table[self.place, np.searchsorted(self.years, year)] = column
        return table

    def by_year(self, one: Field) -> Floats:
        """A field's figures. Its cells are given up, to spare the memory."""
        return self._laid_out(one, [self.cells.numbers.pop(text) for text in one.headers], np.nan, float)

    def actions(self) -> tuple[Ints, tuple[str, ...]]:
        """As `Prescriptions.action` and `action_names`."""
        if "action" not in self.layout.named:
            return np.full(self.shape, -1, np.int32), ()
        (one,) = self.layout.named["action"]
        names: dict[str, int] = {}
        columns = []
        for header in one.headers:
            codes, texts = self.cells.joined([header])
            places = [-1 if is_no_action(text) else names.setdefault(text, len(names)) for text in texts]
            columns.append(np.array(places, np.int32)[codes])
        return self._laid_out(one, columns, -1, np.int32), tuple(names)

    @cached_property
    def has_row(self) -> Flags:
        """In the long layout, by prescription and year."""
        found = np.zeros(self.shape, bool)
        found[self.place, self.year] = True
        return found

    def last_rows(self, prescriptions: Flags) -> Ints:
        """The place of the last row in the file of each of some."""
        places = np.flatnonzero(prescriptions[self.place])
        return pd.Series(places).groupby(self.place[places]).max().to_numpy()


def stand_ids(cells: Cells, layout: Layout) -> Keys:
    """Where ids start again in each holding, that becomes part of the key."""
    reader = cells.reader
    headers = layout.headers("stand")
    ids = cells.joined(headers)
    if "stand" in reader.settings.prescription_columns:
        return ids
    holdings = [
        one
        for one in layout.holdings
        if paired(ids.codes, cells.texts[one.label].codes).max() >= len(ids.texts)
    ]
    if not holdings:
        return ids
    reader.findings.notices.append(
        Message("readers.id.prefixed", headers=listed(one.label for one in holdings))
    )
    layout.named["stand"] = [*holdings, *layout.named["stand"]]
    reader.chosen["stand"] = layout.headers("stand")
    return cells.joined(reader.chosen["stand"])


def arranged(cells: Cells, layout: Layout, source: Source) -> Arrangement | None:
    """None if any row is at fault. Raises InputError if the table is too large."""
    faults = cells.reader.findings.faults
    cells.refuse_bad_keys(layout)
    years, year = _years(cells, layout)
    if faults:
        return None
    stand = stand_ids(cells, layout)
    name = cells.joined(layout.headers("prescription"))
    pair = paired(stand.codes, name.codes)
    first = first_places(pair)
    order = np.argsort(stand.codes[first], kind="stable")
    place = np.argsort(order).astype(np.int32)[pair]
    found = Arrangement(cells, layout, stand, name, place, first[order], years, year)
    _refuse_too_large(found, source)
    _refuse_repeats(found)
    _doubt_slips(found)
    return None if faults else found


def _years(cells: Cells, layout: Layout) -> tuple[Ints, Ints | None]:
    """As in an Arrangement. They are all counted, or all the calendar's."""
    if layout.is_wide:
        used = (*layout.figures, *layout.named.get("action", ()))
        headers = {year: text for one in used for year, text in zip(one.years, one.headers, strict=False)}
        years = np.array(sorted(headers), np.intp)
        if not len(years):
            cells.reader.fault(Message("readers.prescriptions.no-figures", headers=listed(cells.numbers, 12)))
        for year in years[_are_no_years(years)].tolist():
            cells.reader.fault(
                Message("readers.prescriptions.not-a-year", year=str(year)), header=headers[year]
            )
        return years, None
    (header,) = layout.headers("year")
    written = cells.numbers.pop(header)
    faulty = [fault.row for fault in cells.reader.findings.faults if fault.row and fault.column == header]
    empty = np.flatnonzero(np.isnan(written))
    missing = Message("readers.prescriptions.missing.year")
    cells.report(empty[~np.isin(cells.rows[empty], faulty)], lambda _: missing, header)
    cells.report(
        np.flatnonzero(_are_no_years(written)),
        lambda place: Message("readers.prescriptions.not-a-year", year=f"{written[place]:.12g}"),
        header,
    )
    if cells.reader.findings.faults:
        return np.zeros(0, np.intp), None
    whole = written.astype(np.int16)
    years = np.flatnonzero(np.bincount(whole))
    return years, (np.cumsum(np.bincount(whole) > 0) - 1).astype(np.int16)[whole]


def _are_no_years(years: Floats | Ints) -> Flags:
    on_calendar = (years >= FIRST_CALENDAR_YEAR).sum() > (years < FIRST_CALENDAR_YEAR).sum()
    least, most = (FIRST_CALENDAR_YEAR, _LAST_CALENDAR_YEAR) if on_calendar else (0, MOST_HORIZON)
    return (years < least) | (years > most) | (np.floor(years) < years)


def _refuse_too_large(found: Arrangement, source: Source) -> None:
    file = found.cells.reader.table.file
    counts = np.bincount(found.stand.codes[found.first])
    prescriptions, years = found.shape
    columns = len(found.layout.figures)
    if len(counts) > MOST_STANDS:
        raise InputError(Fault(Message("readers.id.too-many", count=len(counts), limit=MOST_STANDS), file))
    if counts.max() > MOST_A_STAND:
        stand = found.stand.texts[counts.argmax()]
        message = Message(
            "readers.prescriptions.too-many", stand=stand, count=counts.max(), limit=MOST_A_STAND
        )
        raise InputError(Fault(message, file, int(found.cells.rows[found.stand_rows[counts.argmax()]])))
    if prescriptions * years * columns > (most := limits_of(source).figures):
        facts = {"count": prescriptions, "years": years, "columns": columns, "limit": most}
        message = with_way_out(source, Message("readers.prescriptions.too-many-figures", **facts))
        raise InputError(Fault(message, file, setting=f"{SETTING}.unused"))


def _refuse_repeats(found: Arrangement) -> None:
    cells, layout = found.cells, found.layout
    if len(cells.rows) == (len(found.first) if found.year is None else found.has_row.sum()):
        return
    slot = paired(found.place, found.place * 0 if found.year is None else found.year)
    earlier = first_places(slot)[slot]
    again = np.flatnonzero(earlier != np.arange(len(slot)))
    # A column that tells all such rows apart may be the rest of a key.
    telling = [
        one.label
        for one in (*layout.holdings, *layout.notes)
        if (cells.texts[one.label].codes[again] != cells.texts[one.label].codes[earlier[again]]).all()
    ]

    def reason(place: int) -> Message:
        facts = {**found.whose(place), "row": cells.rows[earlier[place]]}
        message = (
            Message("readers.prescriptions.repeated", **facts)
            if found.year is None
            else Message(
                "readers.prescriptions.repeated-year", year=str(found.years[found.year[place]]), **facts
            )
        )
        return (
            Message("readers.prescriptions.or-key", reason=message, header=telling[0]) if telling else message
        )

    cells.report(again, reason, layout.headers("prescription" if found.year is None else "year")[-1])


def _doubt_slips(found: Arrangement) -> None:
    """A name that is spelt in two ways would split one prescription into two, each with part of its work."""
    if found.year is None:
        return
    stand, name = (
        keys_of(keys.codes[found.first], map(loose_key, keys.texts)).codes
        for keys in (found.stand, found.name)
    )
    alike = paired(stand, name)
    earlier = first_places(alike)[alike]
    later = np.flatnonzero(earlier != np.arange(len(alike)))
    # Two that share a year are two indeed, as 5.1 and 5.10 may be.
    later = later[~(found.has_row[later] & found.has_row[earlier[later]]).any(axis=1)]
    if len(later):
        reason = Message(
            "readers.prescriptions.spelt-twice",
            file=found.cells.reader.table.file,
            rows=listed(np.unique(found.cells.rows[found.first[np.r_[earlier[later], later]]]).tolist()),
            **found.whose(found.first[later[0]]),
        )
        found.cells.reader.findings.notices.append(Doubt("spelt-twice", reason))


def plan_years(found: Arrangement, works: Flags) -> Ints:
    """As `Prescriptions.years`. `works` says which prescription has an action or a flow in which year."""
    reader = found.cells.reader
    settings = reader.settings
    years = found.years
    on_calendar = years[0] >= FIRST_CALENDAR_YEAR
    if years[0] == 0 and settings.year_zero == "first":
        years = years + 1
    elif years[0] == 0 and not settings.year_zero and works[:, 0].any():
        _doubt_year_zero(found, works[:, 0])
    if not on_calendar:
        years = years * (settings.prescription_period or _ask_for_period(found))
    span = years[-1] - years[0] + 1 if on_calendar else years[-1]
    if span > MOST_HORIZON:
        reader.fault(Message("readers.prescriptions.too-long", years=span, limit=MOST_HORIZON))
    return years


def _ask_for_period(found: Arrangement) -> int:
    timed = found.layout.named.get("year") or [one for one in found.layout.figures if one.years]
    if counting := [one for one in timed if one.counts_periods]:
        message = Message("readers.prescriptions.periods")
        found.cells.reader.ask("year", message, "prescription_period", _PERIODS, counting[0].headers[0])
    return 1


def _doubt_year_zero(found: Arrangement, works: Flags) -> None:
    reader = found.cells.reader
    places = works[found.place] if found.year is None else works[found.place] & (found.year == 0)
    rows = listed(found.cells.rows[places].tolist())
    answers = (
        Answer(Message(f"readers.prescriptions.year-zero.{meaning}"), {"year_zero": meaning})
        for meaning in ("first", "today")
    )
    reason = Message("readers.prescriptions.works-in-year-zero", file=reader.table.file, rows=rows)
    reader.findings.notices.append(Doubt("year-zero", reason, *answers))
