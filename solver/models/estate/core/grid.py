"""The estate model's periods, and the times at which it operates."""

import datetime
import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from solver.common.arrays import Floats
from solver.common.dates import FIRST_CALENDAR_YEAR, first_year
from solver.common.errors import Fault, InputError
from solver.common.messages import Message
from solver.inputs.estate_settings import END, MOST_HORIZON, Span
from solver.inputs.settings import Settings
from solver.plans.operations import Horizon

MOST_PERIODS = 200
# Years. The graph holds every later crop once more for each year in which it can be started.
MOST_DETAIL = 50
# Years. An age or a time this near to a limit has reached it.
TOLERANCE = 1e-6
# Years. Work that is recorded by its date is known no better.
A_DAY = 1 / 365
# A period that the settings leave out is one of these [years], with at most so many and so many clearcuts.
_USUAL_PERIODS = (1, 2, 5, 10)
_COMFORTABLE_COUNT = 60
_CLEARCUTS_A_PERIOD = 3


@dataclass(frozen=True)
class Grid:
    """`count` periods, of `period` years with their operations `delay` years in, but for the `short` ones.

    detail: so many first years are each a period of their own, as in `Horizon`. Operations come at the same
        share of every period. Methods that take a `count` go on past the horizon in whole periods.
    """

    count: int
    period: float
    delay: float
    detail: int = 0

    @cached_property
    def _short_edges(self) -> Floats:
        """Those of the periods that the `detail` makes, from 0 [years]."""
        if not self.detail:
            return np.zeros(1)
        end = math.ceil(self.detail / self.period - TOLERANCE) * self.period
        return Horizon(end, self.period, self.detail).edges

    @property
    def short(self) -> int:
        """The number of periods at the start that are shorter than `period`."""
        return len(self._short_edges) - 1

    @property
    def added(self) -> int:
        """How many more periods there are than without the `detail`."""
        return self.short - round(self._short_edges[-1] / self.period)

    @property
    def horizon(self) -> Horizon:
        return Horizon((self.count - self.added) * self.period, self.period, self.detail)

    def edges(self, count: int | None = None) -> Floats:
        """0, then the end [years] of each of the horizon's periods, or of the first `count`."""
        count = self.count if count is None else count
        whole = self.period * np.arange(self.short - self.added, count + 1 - self.added)
        return np.r_[self._short_edges[:-1], whole][: count + 1]

    @property
    def lengths(self) -> Floats:
        """The years of each of the horizon's periods."""
        return self.lengths_of(self.count)

    def lengths_of(self, count: int) -> Floats:
        """The years of each of the first `count` periods."""
        return np.r_[np.diff(self._short_edges), np.full(count, self.period)][:count]

    def times(self, count: int | None = None) -> Floats:
        """t_p [years from the inventory], for the horizon's periods or the first `count`."""
        count = self.count if count is None else count
        return self.delay / self.period * self.lengths_of(count) + self.edges(count)[:-1]

    @cached_property
    def _first_times(self) -> Floats:
        """Those of the short periods, and of the first whole one."""
        return self.times(self.short + 1)

    def _place(self, time: Floats | float) -> Floats:
        """The period, from 0, whose operations are at `time` [years], with a fraction between two.

        Before the inventory, periods are taken to have been as long as the first.
        """
        times = self._first_times
        before = np.minimum(time - times[0], 0) / (1 if self.detail else self.period)
        after = np.maximum(time - times[-1], 0) / self.period
        return before + np.interp(time, times, np.arange(len(times))) + after

    def first_from(self, time: Floats | float) -> Floats:
        """The first period whose operations are at `time` [years] or later. It may be outside the horizon."""
        return np.ceil(self._place(time - TOLERANCE))

    def last_by(self, time: Floats | float) -> Floats:
        """The last period whose operations are at `time` [years] or earlier, in the same way."""
        return np.floor(self._place(time + TOLERANCE))

    def mean(self, by_period: Floats, periods: range | None = None) -> float:
        """Of a figure for each period, over all or some `periods`, each counting for its years."""
        own = slice(None) if periods is None else slice(periods.start, periods.stop)
        return float(np.average(by_period[own], weights=self.lengths[own] if self.detail else None))

    def span_of(self, periods: range) -> float:
        """The years that some periods last."""
        return float(self.lengths[periods.start : periods.stop].sum())

    def saved(self) -> dict[str, float]:
        """Its fields, as `Grid(**saved)` takes them."""
        stated = {"count": self.count, "period": self.period, "delay": self.delay}
        return stated | ({"detail": self.detail} if self.detail else {})

    def periods_in(self, years: Span | None, date: datetime.date | None, setting: str) -> range:
        """The periods, from 0, that overlap a range of years."""
        if years is None:
            return range(self.count)
        start, end = _span(years, date, setting)
        end = self.horizon.end if years[1] == END else end
        edges = self.edges()
        near = TOLERANCE * self.period
        periods = range(int((edges[1:] <= start + near).sum()), int((edges[:-1] < end - near).sum()))
        if not periods:
            message = (
                Message("estate.starts-after-horizon", first=years[0], horizon=self.horizon.end)
                if years[1] == END
                else Message(
                    "estate.outside-horizon", first=years[0], last=years[1], horizon=self.horizon.end
                )
            )
            raise InputError(Fault(message, setting=setting))
        return periods

    def ends_before(self, years: Span, date: datetime.date | None) -> bool:
        """Whether a whole year of the range lies past the horizon."""
        return _span(years, date, "limits")[1] > self.horizon.end + 1 - TOLERANCE

    def years_of(self, periods: range, date: datetime.date | None) -> tuple[int, int]:
        """The first and the last year, on the calendar if there is a date, that `periods` (from 0) touch."""
        start, end = first_year(date) + self.edges(periods.stop)[[periods.start, periods.stop]]
        return math.floor(start + TOLERANCE), math.ceil(end - TOLERANCE) - 1


def _span(years: Span, date: datetime.date | None, setting: str) -> tuple[float, float]:
    """From the start of the first year to the end of the last, in years from the inventory.

    A range with an open end counts as its first year alone.
    """
    first = years[0]
    last = first if years[1] == END else years[1]
    if date is None and last >= FIRST_CALENDAR_YEAR:
        raise InputError(Fault(Message("estate.calendar-needs-date", year=last), setting=setting))
    start, end = (year - (first_year(date) if year >= FIRST_CALENDAR_YEAR else 1) for year in (first, last))
    return start, end + 1


def grid_of(settings: Settings, count: int, period: float) -> Grid:
    """For a horizon of `count` periods of `period` years. Those of a year or less need no detail."""
    delay = period / 2 if settings.timing == "middle" else 0.0
    if not settings.detail_years or period <= 1:
        return Grid(count, period, delay)
    detail = min(settings.detail_years, math.floor(count * period + TOLERANCE))
    if detail > MOST_DETAIL:
        message = Message("years.too-many", years=detail, most=MOST_DETAIL)
        raise InputError(Fault(message, setting="detail_years"))
    return Grid(Horizon(count * period, period, detail).count, period, delay, detail)


def stated_grid(settings: Settings) -> Grid | None:
    """The grid, if the settings give both the horizon and the period."""
    if settings.horizon is None or settings.period is None:
        return None
    count = settings.horizon / settings.period
    if abs(count - round(count)) > TOLERANCE or count < 1:
        message = Message("estate.not-whole-periods", horizon=settings.horizon, period=settings.period)
        raise InputError(Fault(message, setting="horizon"))
    return _checked(settings, round(count), settings.period)


def fitting_grid(settings: Settings, rotations: Floats, clearcuts_a_year: float) -> Grid:
    """A grid for crops with these best `rotations` [years], of which the settings state at most a part."""
    ranges = [settings.supply_years, *(limit.years for limit in settings.limits)]
    limited = (_span(years, settings.inventory_date, "limits")[1] for years in ranges if years)
    # The years that a crew is given must not be steered by the plan's end, however short the rotations are.
    least = 2 * max(float(rotations.max()), min(settings.detail_years or 0, MOST_DETAIL))
    wanted = settings.horizon or min(max([least, *limited]), MOST_HORIZON)
    period = settings.period
    if period is None:
        fitting: list[float] = [
            one for one in _USUAL_PERIODS if settings.horizon is None or settings.horizon % one == 0
        ]
        fitting = fitting or [wanted / math.ceil(wanted)]
        few = [one for one in fitting if wanted / one <= _COMFORTABLE_COUNT] or fitting[-1:]
        # A period near a crop's whole rotation would leave that crop no choice.
        short = [one for one in few if one <= rotations.min() / 2] or few[:1]
        period = next((one for one in short if one * clearcuts_a_year >= _CLEARCUTS_A_PERIOD), short[-1])
    return _checked(settings, math.ceil(wanted / period - TOLERANCE), float(period))


def _checked(settings: Settings, count: int, period: float) -> Grid:
    if count > MOST_PERIODS:
        message = Message(
            "estate.too-many-periods", horizon=count * period, period=period, count=count, most=MOST_PERIODS
        )
        raise InputError(Fault(message, setting="period"))
    return grid_of(settings, count, period)
