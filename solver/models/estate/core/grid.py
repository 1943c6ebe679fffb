"""The estate model's periods, and the times at which it operates."""

import datetime
import math
from dataclasses import dataclass

import numpy as np

from solver.common.arrays import Floats
from solver.common.dates import FIRST_CALENDAR_YEAR, first_year
from solver.common.errors import Fault, InputError
from solver.common.messages import Message
from solver.inputs.estate_settings import END, MOST_HORIZON, Span
from solver.inputs.settings import Settings
from solver.plans.operations import Horizon

MOST_PERIODS = 200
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
    """`count` periods of `period` years. Operations come `delay` years into each."""

    count: int
    period: float
    delay: float

    @property
    def horizon(self) -> Horizon:
        return Horizon(self.count * self.period, self.period)

    def times(self, count: int | None = None) -> Floats:
        """t_p [years from the inventory], for the horizon's periods or the first `count`."""
        return self.delay + self.period * np.arange(self.count if count is None else count)

    def periods_in(self, years: Span | None, date: datetime.date | None, setting: str) -> range:
        """The periods, from 0, that overlap a range of years."""
        if years is None:
            return range(self.count)
        start, end = _span(years, date, setting)
        end = self.horizon.end if years[1] == END else end
        first = max(math.floor(start / self.period + TOLERANCE), 0)
        periods = range(first, min(math.ceil(end / self.period - TOLERANCE), self.count))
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
        start, end = (first_year(date) + place * self.period for place in (periods.start, periods.stop))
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
    return Grid(count, period, period / 2 if settings.timing == "middle" else 0.0)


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
    wanted = settings.horizon or min(max([2 * float(rotations.max()), *limited]), MOST_HORIZON)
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
