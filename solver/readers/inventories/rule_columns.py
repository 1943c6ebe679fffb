"""A stand's own price and rules, from the several ways in which inventories state them."""

import math

import numpy as np
import pandas as pd

from solver.common.dates import decimal_year
from solver.common.doubts import Answer, Doubt
from solver.common.messages import Message, listed
from solver.readers.inventories.optional_columns import leave_out
from solver.readers.tables import cells
from solver.readers.tables.date_cells import holds_dates
from solver.readers.tables.headers import rank
from solver.readers.tables.values import TableReader

# GIS layers and databases write 0 where there is no value. In these columns a true 0 changes the plan.
_ZERO_MATTERS = ("price", "min_age", "latest", "leaves")
_LAST_DAY = 1 - 1 / 366
# The odds against chance from which a mark on just the older stands is taken to be about their age.
_TELLING_ODDS = 100


def read_felling_limit(reader: TableReader, name: str) -> pd.Series:
    """`earliest`, `latest` or `leaves`, in years from the inventory.

    A calendar year counts whole for the first two. Land leaves at its start, and may have left already.
    """
    fill, date = reader.settings.fill.get(name), reader.settings.inventory_date
    header = reader.chosen.get(name, [""])[0]
    column = reader.table.cells[header] if header else []
    given = ["" if cells.number_readings(cell).get(".") == 0 else cell for cell in column]
    if not holds_dates(given):
        return reader.read(name, fill)
    if date is None:
        message = Message("readers.rule.needs-date")
        reader.ask(name, message, "inventory_date", (Message("readers.choice.own-date"),), header)
    reader.table.cells[header] = given
    years = reader.years(name, _LAST_DAY * (name == "latest")) - (decimal_year(date) if date else np.nan)
    for index in np.flatnonzero(years < 0).tolist() if name == "latest" else ():
        reader.fault(Message("readers.rule.latest-is-past"), index, header)
    years = years if name == "leaves" else np.maximum(years, 0)
    limit = pd.Series(years.round(9), pd.Index(reader.table.rows, name="row"))
    return limit.fillna(fill) if isinstance(fill, float) else limit


def settle_zeros(reader: TableReader, rows: pd.DataFrame) -> None:
    """In a column with no empty cell, a 0 is taken to mean none, until the user says."""
    for name in (name for name in reader.chosen if name in rows and reader.columns[name].kind == "number"):
        meaning, zero, header = reader.settings.zero_means.get(name), rows[name] == 0, reader.chosen[name][0]
        # One stand that must fall at once is an ordinary rule.
        doubtful = name in _ZERO_MATTERS and zero.sum() > (name == "latest") and not _fixed_now(rows, name)
        if meaning is None and doubtful and not any(map(cells.is_blank, set(reader.table.cells[header]))):
            noun = reader.columns[name].noun
            message = Message("readers.rule.zero", header=header, column=noun, rows=listed(rows.index[zero]))
            true_zero = Answer(Message("readers.answer.true-zero"), {"zero_means": {name: "zero"}})
            reader.findings.notices.append(Doubt(f"zero-{name}", message, true_zero))
            meaning = "empty"
        if meaning == "empty":
            fill = reader.settings.fill.get(name)
            rows[name] = rows[name].mask(zero, fill if isinstance(fill, float) else np.nan)


def _fixed_now(rows: pd.DataFrame, name: str) -> bool:
    """Whether the column fixes every stand's harvest, and some at once."""
    return (
        name == "latest"
        and "earliest" in rows
        and bool(rows["latest"].any())
        and rows["earliest"].equals(rows["latest"])
    )


def settle_reserved(reader: TableReader, rows: pd.DataFrame) -> None:
    """Reserve the stands that are not harvestable, and doubt a column that reserves most."""
    if "reserved" in reader.chosen and rows["reserved"].mean() > 0.5:
        header, message = reader.chosen["reserved"][0], Message("readers.inventory.mostly-reserved")
        opposite = {"columns": {"reserved": "", "harvestable": header}}
        reader.findings.notices.append(
            Doubt("mostly-reserved", message, Answer(Message("readers.answer.marks-harvestable"), opposite))
            if rank(header, reader.columns["reserved"]) is None
            else message
        )
    if "harvestable" not in reader.chosen:
        return None
    header = reader.chosen["harvestable"][0]
    texts = pd.Series(map(cells.cell_text, reader.table.cells[header]), rows.index)
    blank, harvestable = texts.map(cells.is_blank), reader.read("harvestable")
    harvestable &= ~texts.str.lower().str.startswith("reserv")
    # Where only the exceptions are marked, an empty cell means the opposite of the mark.
    closed = ~harvestable & ~blank if (~harvestable & ~blank).any() or blank.all() else blank
    if "harvestable" not in reader.settings.columns:
        if closed.all():
            return leave_out(
                reader, "harvestable", Message("readers.optional.none-harvestable", header=header)
            )
        if _are_the_youngest(rows["age"], closed):
            return leave_out(reader, "harvestable", Message("readers.optional.old-enough", header=header))
    rows["reserved"] = closed | rows.get("reserved", False)
    reader.findings.notices.append(Message("readers.rule.harvestable", header=header, count=closed.sum()))
    return None


def _are_the_youngest(ages: pd.Series, closed: pd.Series) -> bool:
    """Whether the `closed` rows all carry a crop, and are younger than all the others by more than chance."""
    young = ages[closed]
    old = ages[~closed]
    if not (young > 0).all() or not young.max() < old.min():
        return False
    return math.comb(young.nunique() + old.nunique(), young.nunique()) >= _TELLING_ODDS
