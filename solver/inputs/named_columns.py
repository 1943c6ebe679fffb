"""Columns of the inventory that are used only because the settings name them. See docs/reference/money.md.

The readers put one of NAMED_COLUMNS under its standard name and in its standard unit. In a user's own data
frame it may still stand under the header that `[columns]` gives. A column that is not named is only carried,
whatever it is called, so no code may look one up in the table by itself.
"""

from collections.abc import Collection

import numpy as np
import pandas as pd

from solver.common.arrays import Floats
from solver.common.columns import INVENTORY_COLUMNS, NAMED_COLUMNS
from solver.common.errors import Fault, InputError
from solver.common.headers import plain_words
from solver.common.messages import Message, listed, nearest
from solver.inputs.settings import Settings

# The figures that a stand can have of its own in the rotation model too.
IN_ONE_ROTATION = ("logging_cost", "haulage_cost", "retention_percent")


def standard_columns(settings: Settings) -> list[str]:
    """The names that mean a standard column under these settings, in their order."""
    return [name for name in INVENTORY_COLUMNS if name not in NAMED_COLUMNS or settings.columns.get(name)]


def header_meant(header: str, headers: Collection[str]) -> str:
    """A setting's `header`, or else the only one of `headers` that differs from it just in case or signs."""
    if header in headers:
        return header
    alike = [one for one in headers if plain_words(str(one)) == plain_words(header)]
    return alike[0] if len(alike) == 1 else header


def distance_columns(settings: Settings, headers: Collection[str] = ()) -> list[str]:
    """The headers of the km to the mills. The rotation model knows no mills."""
    mills = settings.mills.values() if settings.model == "estate" else ()
    return [header_meant(mill.distance, headers) for mill in mills if mill.distance]


def columns_for_costs(settings: Settings, headers: Collection[str] = ()) -> dict[str, list[str]]:
    """The headers that hold distances or classes of cost, each with the names of its classes.

    They are spelt as among a table's `headers`.
    """
    distances: dict[str, list[str]] = {header: [] for header in distance_columns(settings, headers)}
    return distances | {header_meant(key, headers): list(own) for key, own in settings.costs_by.items()}


def named_cells(table: pd.DataFrame, settings: Settings, name: str) -> pd.Series | None:
    """The cells of one of NAMED_COLUMNS for some rows of `forest.stands`, or None if it is not named.

    Raises InputError if it is named and the table lacks it.
    """
    headers = settings.columns.get(name)
    if not headers:
        return None
    header = headers[0]
    # A header that is another standard column's name holds that one, once the file has been read.
    if name in table and (header not in table or header in standard_columns(settings)):
        return table[name]
    if header not in table:
        noun = INVENTORY_COLUMNS[name].noun
        remedy = nearest(header, map(str, table.columns))
        message = Message("readers.column.unknown", header=header, column=noun, remedy=remedy)
        raise InputError(Fault(message, setting=f"columns.{name}"))
    return table[header]


def named_numbers(table: pd.DataFrame, settings: Settings, name: str) -> Floats:
    """As `named_cells`, with NaN for an empty cell, and throughout if the column is not named."""
    cells = named_cells(table, settings, name)
    if cells is None:
        return np.full(len(table), np.nan)
    return checked_numbers(cells, table["stand"], *INVENTORY_COLUMNS[name].possible)


def as_numbers(cells: pd.Series) -> Floats:
    """NaN for every cell that is no finite number. Text has a decimal point, as the readers leave it."""
    values = pd.to_numeric(cells, errors="coerce").to_numpy(dtype=float, na_value=np.nan)
    return np.where(np.isfinite(values) & (cells.dtype != bool), values, np.nan)


def checked_numbers(cells: pd.Series, stands: pd.Series, least: float, most: float) -> Floats:
    """NaN for an empty cell. Raises InputError, which names the `stands`, for any that is out of range.

    A file's cells have been checked by row already. Those of a user's own data frame have not.
    """
    values = as_numbers(cells)
    is_bad = ~((values >= least) & (values <= most)) & cells.notna().to_numpy()
    is_bad[is_bad] = [str(cell).strip() != "" for cell in cells[is_bad]]
    if is_bad.any():
        raise InputError(
            Message(
                "costs.bad-cells",
                header=str(cells.name),
                stands=listed(stands[is_bad]),
                text=str(cells[is_bad].iloc[0]),
                least=least,
                most=most,
            )
        )
    return values
