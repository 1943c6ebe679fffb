"""Which land is bare, and when land leaves the forest. See docs/reference/estate.md.

A bare stand keeps the cells of its last crop, which tell its site and what may be planted there. Its age is
the years for which it has been bare. Arrays have an entry for each row of a table of stands.
"""

import datetime
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from solver.common.arrays import Flags, Floats, numeric_column
from solver.common.dates import years_between
from solver.common.errors import Fault, InputError
from solver.common.messages import Message
from solver.common.yes_or_no import yes_or_no
from solver.inputs.ageing import OF_THE_OLD_CROP, older
from solver.inputs.crop_history import AS_OF, HISTORY, histories_of
from solver.inputs.named_columns import named_cells, named_numbers
from solver.inputs.settings import Settings

# Years. A date this near to the inventory's is that date.
_ROUNDING = 1e-6
# After the id of a stand, for its retained land once that is listed apart.
RETAINED = "-retained"


def _is_yes(cell: Any) -> bool:
    if isinstance(cell, str):
        return yes_or_no(cell) is True
    return not pd.isna(cell) and bool(cell)


def _recorded_bare(table: pd.DataFrame) -> Flags:
    if HISTORY not in table:
        return np.zeros(len(table), bool)
    return np.array([one.is_bare for one in histories_of(table)], bool)


def _with_rules(cells: np.ndarray, table: pd.DataFrame, ruled: dict[str, Any]) -> np.ndarray:
    if not ruled:
        return cells
    has_rule = table["stand"].isin(list(ruled)).to_numpy()
    cells = cells.copy()
    cells[has_rule] = [ruled[stand] for stand in table["stand"][has_rule]]
    return cells


def stated_bare(table: pd.DataFrame, settings: Settings) -> Flags:
    """By the stands' rules, or else by their cells, whatever has happened since."""
    cells = named_cells(table, settings, "bare")
    bare = np.zeros(len(table), bool) if cells is None else np.array(list(map(_is_yes, cells)), bool)
    ruled = {stand: rule.bare for stand, rule in settings.rules.items() if rule.bare is not None}
    return _with_rules(bare, table, ruled)


def bare_stands(table: pd.DataFrame, settings: Settings) -> Flags:
    """Whether each has no crop at the inventory. What has been recorded holds over its cell and its rule."""
    bare = stated_bare(table, settings)
    if bare.any():
        planted = [one.part or one.stand for one in settings.events if one.ends_bareness]
        bare &= ~table["stand"].isin(planted).to_numpy()
    return bare | _recorded_bare(table)


def with_bare_ages(table: pd.DataFrame, settings: Settings) -> pd.DataFrame:
    """With the age of each bare stand as this module has it. A cell or a rule counts from the files' date.

    The rotation model knows no bare land, and takes it for a crop that has just been planted.
    """
    bare = bare_stands(table, settings)
    if not bare.any():
        return table
    table = older(table, 0.0)
    if settings.model != "estate":
        gone = table.columns.intersection(list(OF_THE_OLD_CROP))
        return table.assign(
            age=table["age"].mask(bare, 0.0), **{name: table[name].mask(bare) for name in gone}
        )
    years = max(years_between(settings.file_date, settings.inventory_date), 0.0)
    return table.assign(age=table["age"].mask(bare & ~_recorded_bare(table), round(years, 9)))


def _recorded(table: pd.DataFrame, which: Flags, keeps_salvage: bool) -> pd.DataFrame:
    """With the history of some stands saying that they are bare."""
    histories = [
        replace(one, is_bare=True, salvage=one.salvage if keeps_salvage else None) if is_bare else one
        for one, is_bare in zip(histories_of(table), which, strict=True)
    ]
    return table.assign(**{AS_OF: table.get(AS_OF, ""), HISTORY: list(map(str, histories))})


def bared(table: pd.DataFrame, settings: Settings) -> pd.DataFrame:
    """The same stands if all their land were bare today, with no timber to salvage."""
    table = with_bare_ages(table, settings)
    has_crop = ~bare_stands(table, settings)
    table = older(_recorded(table, np.ones(len(table), bool), keeps_salvage=False), 0.0)
    dates = {name: table[name].mask(has_crop) for name in table.columns.intersection(["earliest", "latest"])}
    return table.assign(age=table["age"].mask(has_crop, 0.0), **dates)


def with_land_written_out(table: pd.DataFrame, settings: Settings) -> pd.DataFrame:
    """For an inventory that is to be read without these settings: with what their rules say of the land."""
    bare = bare_stands(table, settings)
    columns: dict[str, Any] = {"bare": bare} if settings.columns.get("bare") else {}
    if any(rule.leaves is not None for rule in settings.rules.values()):
        times = leaving_times(table, settings)
        columns["leaves"] = np.where(np.isfinite(times), times, np.nan)
    if any(rule.leaving_value is not None for rule in settings.rules.values()):
        columns["leaving_value"] = own_leaving_values(table, settings)
    carried = {name: f"{name} (file)" for name in columns if not settings.columns.get(name)}
    table = _recorded(table, bare, keeps_salvage=True) if bare.any() else table
    return table.rename(columns=carried).assign(**columns)


def _leaving_rules(settings: Settings, name: str) -> Iterator[tuple[str, Any]]:
    """Each stand with that figure. A part or retained land that was split off has its stand's, by default."""
    given = {stand: getattr(rule, name) for stand, rule in settings.rules.items()}
    given = {stand: figure for stand, figure in given.items() if figure is not None}
    for event in settings.events if given else ():
        if event.part and event.stand in given:
            given.setdefault(event.part, given[event.stand])
    return iter(({stand + RETAINED: figure for stand, figure in given.items()} | given).items())


def _years(leaves: float | datetime.date, settings: Settings) -> float:
    if not isinstance(leaves, datetime.date):
        return leaves
    if settings.inventory_date is None:
        raise InputError(Fault(Message("land.leaves-needs-date", date=leaves), setting="inventory_date"))
    return years_between(settings.inventory_date, leaves)


def leaving_times(table: pd.DataFrame, settings: Settings) -> Floats:
    """Years from the inventory: infinity for land that stays, and below 0 for land that has left already."""
    if settings.model != "estate":
        return np.full(len(table), np.inf)
    ruled = {stand: _years(leaves, settings) for stand, leaves in _leaving_rules(settings, "leaves")}
    times = _with_rules(named_numbers(table, settings, "leaves"), table, ruled)
    return np.where(np.isnan(times), np.inf, times)


def own_leaving_values(table: pd.DataFrame, settings: Settings) -> Floats:
    """A hectare, by each stand's rule or cell, or NaN."""
    ruled = dict(_leaving_rules(settings, "leaving_value"))
    return _with_rules(named_numbers(table, settings, "leaving_value"), table, ruled)


def leaving_values(table: pd.DataFrame, settings: Settings) -> Floats:
    """What a hectare fetches when it leaves, with all that then stands on it."""
    own = own_leaving_values(table, settings)
    return np.where(np.isnan(own), settings.leaving_value, own)


def leaving_worth(table: pd.DataFrame, settings: Settings) -> Floats:
    """`leaving_values` discounted to the inventory. It is 0 for land that stays, or has left already."""
    times = leaving_times(table, settings)
    discount = (1 + settings.interest) ** -np.maximum(times, 0)
    return np.where(times < -_ROUNDING, 0.0, leaving_values(table, settings) * discount)


def planting_windows(table: pd.DataFrame, settings: Settings) -> tuple[Floats, Floats]:
    """For bare stands, the years from the inventory from which they may be planted, and by which they must.

    The second is infinity for land that may stay bare, and below 0 where it is overdue. Its `latest` holds in
    place of `replant_within`. Under a green-up, land with neither is due at once, or it would never close.
    """
    opens = np.nan_to_num(numeric_column(table, "earliest"))
    closes = numeric_column(table, "latest")
    if settings.replant_within is not None:
        duty = settings.replant_within - numeric_column(table, "age")
    else:
        duty = np.full(len(table), 0.0 if settings.green_up else np.inf)
    return opens, np.where(np.isnan(closes), duty, closes)
