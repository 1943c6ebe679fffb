"""The prescriptions that agree with what has been done in each stand. See docs/reference/prescriptions.md."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from solver.common.arrays import Flags, Floats, Ints
from solver.common.dates import years_between
from solver.common.errors import Fault, InputError
from solver.common.messages import Message
from solver.inputs.event_settings import Event
from solver.inputs.prescribed_actions import OTHER, action_kinds
from solver.inputs.prescriptions import Prescriptions
from solver.inputs.settings import Settings

_CUTS = ("clearcut", "thinning", "selection")
# Years. What is recorded on the day on which a plan starts was done before that.
_A_MOMENT = 1e-3


class Followed(NamedTuple):
    """A stand, or a `share` of one, that has the prescriptions at a `place` of the table, and its work."""

    stand: str
    place: int
    share: float
    events: tuple[Event, ...]


def check_can_move_on(table: Prescriptions) -> None:
    """Raises InputError if the table does not hold for a later date."""
    if table.value is not None:
        raise InputError(Fault(Message("events.own-value"), setting="inventory_date"))
    if not table.tells_work:
        raise InputError(Fault(Message("events.work-unknown"), setting="inventory_date"))


def gone_by(table: Prescriptions, settings: Settings, date: datetime.date | None) -> Flags:
    """Which of its years are past for a plan that starts on `date`."""
    clock = {"inventory_date": date, "file_date": settings.file_date or settings.inventory_date}
    return table.plan_years(settings.model_copy(update=clock)) < 1


def check_is_as_recent(table: Prescriptions, settings: Settings, exported: datetime.date) -> None:
    """An updated inventory does not say which prescriptions were followed up to its date."""
    if (is_past := gone_by(table, settings, exported)).any() and table.has_work()[:, is_past].any():
        raise InputError(Fault(Message("events.older-prescriptions", date=exported)))


def agreeing(
    table: Prescriptions, stands: Sequence[Followed], settings: Settings, start: datetime.date | None
) -> Prescriptions:
    """The table of `stands` on the inventory date, without the work that is done. `start` is the files' date.

    A stand that none agrees with stays in it with no prescriptions, so it is refused only if it is planned.
    """
    record = _Record(table, settings, start)
    if record.is_due.any() or any(one.events for one in stands):
        check_can_move_on(table)
    rows, which = table.rows_of(np.array([one.place for one in stands], np.intp))
    agrees = record.is_idle[rows] | ~record.is_due
    is_settled = np.tile(record.is_past, (len(rows), 1))
    first = np.searchsorted(which, np.arange(len(stands) + 1))
    for number, stand in enumerate(stands):
        own = slice(first[number], first[number + 1])
        for year, fits in record.matches(stand.events, rows[own]).items():
            agrees[own, year] = fits
            is_settled[own, year] = True
    kept = agrees.all(axis=1)
    rows, which, is_settled = rows[kept], which[kept], is_settled[kept]
    scale = np.array([one.share if table.is_per_stand else 1.0 for one in stands])[which]
    figures = {
        name: own[rows] * (1 if name == "age" else scale[:, None]) for name, own in table.figures.items()
    }
    for name in table.work_columns:
        figures[name][is_settled] = np.nan
    return replace(
        table,
        stands=np.array([one.stand for one in stands], object),
        first=np.searchsorted(which, np.arange(len(stands) + 1)),
        names=table.names[rows],
        treatments=table.treatments[rows],
        figures=figures,
        action=np.where(is_settled, -1, table.action[rows]).astype(table.action.dtype),
        value=None if table.value is None else table.value[rows] * scale,
        ending_value=None if table.ending_value is None else table.ending_value[rows] * scale,
    )


@dataclass(frozen=True, eq=False)
class _Record:
    """Compares events with the `table`. Arrays of two axes have the shape (prescriptions, years)."""

    table: Prescriptions
    settings: Settings
    start: datetime.date | None

    @cached_property
    def is_past(self) -> Flags:
        return gone_by(self.table, self.settings, self.settings.inventory_date)

    @cached_property
    def _is_filed(self) -> Flags:
        """Which years had gone by at the files' date. Nothing is recorded of those."""
        return gone_by(self.table, self.settings, self.start or self.settings.inventory_date)

    @cached_property
    def is_due(self) -> Flags:
        return self.is_past & ~self._is_filed

    @cached_property
    def _kinds(self) -> np.ndarray:
        """As `action_kinds`, and then that of work with no name."""
        return np.array([*action_kinds(self.table, self.settings), OTHER], object)

    @cached_property
    def _work(self) -> Floats:
        """The figures of each year's work, shape (prescriptions, years, columns)."""
        table = self.table
        return np.nan_to_num(np.dstack([table.action, *(table.figures[name] for name in table.work_columns)]))

    @cached_property
    def _cuts(self) -> Flags:
        table = self.table
        names = [name for name in table.work_columns if name not in ("revenue", "cost")]
        return sum((table.figures[name] > 0 for name in names), np.zeros(table.action.shape)) > 0

    @cached_property
    def is_idle(self) -> Flags:
        """Whether nothing is done. Money alone is no work if all of a stand's prescriptions have some."""
        table = self.table
        has_work = table.has_work()
        idle_ones = np.zeros((len(table.stands), len(table.years)), np.intp)
        np.add.at(idle_ones, table.stand, ~has_work)
        return ~has_work | ((table.action < 0) & ~self._cuts & (idle_ones[table.stand] == 0))

    def matches(self, events: Sequence[Event], rows: Ints) -> dict[int, Flags]:
        """By the place of each year that has `events`, which of a stand's `rows` do that work then."""
        found: dict[int, Flags] = {}
        for event in events:
            is_implied = event.what == "planting" and "planting" not in self._kinds
            if not is_implied and (year := self._year(event)) is not None:
                found[year] = found.get(year, False) | self._fits(event, rows, year)
        return found

    def _year(self, event: Event) -> int | None:
        """Its own, or else the nearest to its date. None if the table starts after it, and so holds it."""
        table = self.table
        if event.year is not None and event.year in table.years:
            return int(np.searchsorted(table.years, event.year))
        ago = years_between(event.date or self.start, self.settings.inventory_date)
        year = np.floor(-max(ago, _A_MOMENT * (self.is_due.any()))) + 1
        years = table.plan_years(self.settings)
        if year < years[0] - np.diff(years[:2]).sum() + 1 and not self.is_due.any():
            return None
        return int(np.where(self._is_filed, np.inf, np.abs(years - year)).argmin())

    def _fits(self, event: Event, rows: Ints, year: int) -> Flags:
        """A plan's work is matched in all its figures, and any other by its kind."""
        table = self.table
        own = rows[table.names[rows] == event.prescription]
        if len(own) and event.year == table.years[year]:
            return np.isclose(self._work[rows, year], self._work[own[0], year], rtol=1e-6).all(axis=1)
        action = table.action[rows, year]
        is_nameless_cut = (action < 0) & self._cuts[rows, year] & (event.what in _CUTS)
        return ~self.is_idle[rows, year] & ((self._kinds[action] == event.what) | is_nameless_cut)
