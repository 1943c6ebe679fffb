"""Selection stands: which they are, how they grow, and when they were last cut.

See docs/reference/prescriptions.md.
"""

import datetime
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from solver.common.arrays import Floats
from solver.common.dates import FIRST_CALENDAR_YEAR, decimal_year, years_between
from solver.common.errors import Fault, InputError
from solver.common.messages import Message
from solver.inputs.estate_settings import Selection
from solver.inputs.settings import Settings

LAST_CUT = "last_cut"
# Years. No cycle is longer.
_LONGEST_AGO = 500
# Half months, on which the work of any usual period falls.
_STEPS_A_YEAR = 24


def selection_crops(table: pd.DataFrame, settings: Settings) -> NDArray[Any]:
    """For each row of a table of stands, its crop if that is under selection, or else "".

    Its curve or its species names the crop. A stand that has neither takes the only such crop.
    """
    found = np.full(len(table), "", object)
    names = [name for name, crop in settings.crops.items() if crop.selection]
    if not names:
        return found
    is_unnamed = np.ones(len(table), bool)
    for column in table.columns.intersection(["curve", "species"]):
        cells = table[column].fillna("").to_numpy(object)
        found = np.where((found == "") & np.isin(cells, names), cells, found)
        is_unnamed &= cells == ""
    return np.where(is_unnamed, names[0], found) if len(names) == 1 else found


def grown(volume: Floats | float, years: Floats | float, selection: Selection) -> Floats:
    """The m³/ha, so many `years` after a stand held `volume` [m³/ha].

    Growth falls in a straight line with the stock, from `growth` at the `residual` to nothing at the `most`.
    """
    rate = selection.growth / (selection.most - selection.residual)
    return volume + np.maximum(selection.most - volume, 0) * -np.expm1(-rate * years)


def years_since_cut(table: pd.DataFrame, settings: Settings) -> Floats:
    """From each stand's cell: so many years before the files' date, a calendar year or a date. NaN if empty.

    Raises InputError for any other cell, and for a cut that is still to come.
    """
    if LAST_CUT not in table:
        return np.full(len(table), np.nan)
    codes, cells = pd.factorize(table[LAST_CUT], use_na_sentinel=False)
    years = np.array([_years_ago(cell, settings) for cell in cells])[codes]
    if len(bad := np.flatnonzero((years < 0) | (years > _LONGEST_AGO))):
        kind = "dated" if settings.inventory_date else "undated"
        raise InputError(
            *(
                Fault(
                    Message(f"selection.bad-last-cut.{kind}", stand=row["stand"], cell=str(row[LAST_CUT])),
                    row=int(str(index)),
                )
                for index, row in table.iloc[bad].iterrows()
            )
        )
    return years


def years_since(date: datetime.date, today: datetime.date) -> float:
    """A plan's times become dates by rounding to the day. That is undone, or a cycle could lose a period."""
    years = years_between(date, today)
    near = round(years * _STEPS_A_YEAR) / _STEPS_A_YEAR
    return near if abs(years - near) <= 1 / 365 else years


def _years_ago(cell: Any, settings: Settings) -> float:
    """Negative if it cannot be read."""
    if pd.isna(cell) or not (text := str(cell).strip()):
        return np.nan
    today = settings.inventory_date
    try:
        number = float(text.replace(",", "."))
    except ValueError:
        try:
            return years_since(datetime.date.fromisoformat(text[:10]), today) if today else -1
        except ValueError:
            return -1
    if number < FIRST_CALENDAR_YEAR:
        return number + years_between(settings.file_date, today) if number >= 0 else -1
    # A year stands for its middle, or for today if that is earlier.
    return max(decimal_year(today) - number - 0.5, 0) if today and number <= today.year else -1
