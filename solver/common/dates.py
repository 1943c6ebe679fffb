"""Years from the inventory as calendar dates, and back."""

import datetime
import re
from contextlib import suppress

import numpy as np
from numpy.typing import NDArray

from solver.common.arrays import Floats, Ints
from solver.common.language import LANGUAGES, current_language
from solver.common.messages import Message
from solver.common.wording import separators

# A year from here on is the calendar's, and a smaller one counts from the inventory.
FIRST_CALENDAR_YEAR = 1900


def decimal_year(date: datetime.date) -> float:
    """2027.5 for the middle of 2027."""
    first, following = datetime.date(date.year, 1, 1), datetime.date(date.year + 1, 1, 1)
    return date.year + (date - first) / (following - first)


def calendar_dates(inventory_date: datetime.date, time: Floats) -> NDArray[np.datetime64]:
    """The day on which each `time` falls, counted in calendar years. NaN gives NaT."""
    moment = decimal_year(inventory_date) + np.nan_to_num(time) + 1e-9
    year = (np.floor(moment).astype(np.int64) - 1970).astype("datetime64[Y]")
    first, following = year.astype("datetime64[D]"), (year + 1).astype("datetime64[D]")
    days = np.floor(moment % 1 * (following - first).astype(np.int64)).astype("timedelta64[D]")
    return np.where(np.isnan(time), np.datetime64("NaT", "D"), first + days)


def first_year(inventory_date: datetime.date | None) -> float:
    """The inventory as a decimal year. Without a date, year 1 starts at the inventory."""
    return decimal_year(inventory_date) if inventory_date else 1


def years_between(earlier: datetime.date | None, later: datetime.date | None) -> float:
    """What a time from the `later` inventory gains when counted from the `earlier`. 0 if one is undated."""
    return decimal_year(later) - decimal_year(earlier) if earlier and later else 0.0


def year_numbers(inventory_date: datetime.date | None, time: Floats) -> Ints:
    """The calendar year, or the year of the plan, of each `time` in years from the inventory."""
    return np.floor(first_year(inventory_date) + time + 1e-9).astype(np.int64)


def time_labels(inventory_date: datetime.date | None, time: Floats) -> list[str]:
    """Each time as a date, or without an inventory date as years. NaN gives an empty label."""
    if inventory_date is None:
        labels = [f"{t:.2f}".replace(".", separators()[0]) for t in time]
    else:
        labels = calendar_dates(inventory_date, time).astype(str).tolist()
        # Babel would take longer than all the rest of a click.
        labels = ["/".join(label.split("-")[::-1]) for label in labels] if _day_first() else labels
    return ["" if np.isnan(t) else label for t, label in zip(time, labels, strict=True)]


def _day_first() -> bool:
    return LANGUAGES[current_language()].date.startswith("d")


def readings_of_date(text: str) -> list[datetime.date]:
    """What a date such as 31/12/2026 can mean, with the day first and with the month first.

    With points, as in 01.02.2026, the day is first. After a year, as in 2026/02/01, the month is.
    """
    if found := re.fullmatch(r"(\d{4})[/.-](\d\d?)[/.-](\d\d?)", text.strip()):
        orders = [(1, 2, 3)]
    elif found := re.fullmatch(r"(\d\d?)[/.-](\d\d?)[/.-](\d{4})", text.strip()):
        orders = [(3, 2, 1)] if "." in text else [(3, 2, 1), (3, 1, 2)]
    else:
        return []
    readings = []
    for order in orders:
        with suppress(ValueError):
            readings.append(datetime.date(*map(int, found.group(*order))))
    return list(dict.fromkeys(readings))


def typed_date(text: str) -> datetime.date | None:
    """A date with the year first, or as the language writes it. None if it is neither."""
    local = re.fullmatch(r"(\d\d?)[/.-](\d\d?)[/.-](\d{4})", text.strip()) if _day_first() else None
    try:
        return (
            datetime.date(*map(int, local.groups()[::-1]))
            if local
            else datetime.date.fromisoformat(text.strip())
        )
    except ValueError:
        return None


def moment(inventory_date: datetime.date | None, time: float) -> Message:
    """A time in years from the inventory, for a sentence: '2031-06-30', or 'year 4.50'."""
    if inventory_date is None:
        return Message("common.year-of-plan", years=time)
    return Message("common.date", date=calendar_dates(inventory_date, np.array([time]))[0])
