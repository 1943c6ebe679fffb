"""The periods that a table of prescriptions has figures for."""

import math

import numpy as np

from solver.common.arrays import Floats, Ints
from solver.common.dates import years_between
from solver.common.errors import Fault, InputError, Remedy
from solver.common.messages import Message
from solver.inputs.prescriptions import STOCKS, Prescriptions
from solver.inputs.settings import Settings
from solver.models.estate.core.grid import MOST_PERIODS, TOLERANCE, Grid

# Years. Each row in a period is a stage of the graph, of which there are 64.
_LONGEST_PERIOD = 60


def _whole_years(settings: Settings, name: str, most: int) -> int | None:
    years = getattr(settings, name)
    if years is not None and (abs(years - round(years)) > TOLERANCE or years > most):
        raise InputError(Fault(Message("prescriptions.whole-years", most=most), setting=name))
    return None if years is None else round(years)


def last_year(table: Prescriptions, settings: Settings) -> int:
    """The plan's year at whose end the prescriptions stop."""
    last = int(table.plan_years(settings)[-1])
    if last < 1:
        message = Message("prescriptions.all-past", last=int(table.years[-1]))
        raise InputError(Fault(message, setting="inventory_date"))
    return last


def grid_of_table(table: Prescriptions, settings: Settings) -> Grid:
    """A period for each step between the table's years, with its operations in the year that has rows.

    Raises InputError for a horizon of the settings' that cuts the prescriptions short, or that goes on
    where their stocks are not known.
    """
    last = last_year(table, settings)
    every = table.plan_years(settings)
    years = every[every >= 1]
    step = int(np.gcd.reduce(np.diff(every))) or 1
    period = _whole_years(settings, "period", _LONGEST_PERIOD) or step
    count = math.ceil(last / period)
    horizon = _whole_years(settings, "horizon", MOST_PERIODS * period)
    passed = round(years_between(settings.file_date, settings.inventory_date))
    if (
        horizon
        and passed
        and last <= horizon <= (count + 1) * period + passed
        and _has_an_end(table, settings)
    ):
        # It was set before the plan was moved on, and the prescriptions end when they did.
        horizon = None
    if horizon and (horizon < last or (horizon > count * period and _has_an_end(table, settings))):
        remedy = Remedy(Message("prescriptions.remedy.horizon"), "horizon", settings.horizon, None)
        message = Message("prescriptions.other-horizon", years=last, horizon=horizon)
        raise InputError(Fault(message, setting="horizon", remedies=(remedy,)))
    count = max(count, math.ceil((horizon or 0) / period))
    if count > MOST_PERIODS:
        message = Message(
            "estate.too-many-periods", horizon=last, period=period, count=count, most=MOST_PERIODS
        )
        raise InputError(Fault(message, setting="period"))
    into = np.unique((years - 1) % period)
    is_middle = settings.timing == "middle"
    return Grid(
        count, float(period), float(into[0] + is_middle / 2 if len(into) == 1 else is_middle * period / 2)
    )


def _has_an_end(table: Prescriptions, settings: Settings) -> bool:
    """Whether it says anything of the stands at its last year's end, which holds for no later one."""
    stocks = {*STOCKS, *(name for name, one in settings.outputs.items() if one.kind == "stock")}
    return table.ending_value is not None or bool(stocks & set(table.figures))


def periods_of(table: Prescriptions, settings: Settings, grid: Grid) -> Ints:
    """The period, from 0, of each of the table's years, or −1 for one that has gone by."""
    years = table.plan_years(settings)
    return np.where(years >= 1, (years - 1) // round(grid.period), -1)


def carried_on(figures: Floats) -> Floats:
    """Stocks by prescription and year. A year with none has the last one known, or else the first."""
    is_known = ~np.isnan(figures)
    if is_known.all():
        return figures
    place = np.maximum.accumulate(np.where(is_known, np.arange(figures.shape[1]), -1), axis=1)
    place = np.where(place < 0, is_known.argmax(axis=1)[:, None], place)
    return np.nan_to_num(np.take_along_axis(figures, place, axis=1))
