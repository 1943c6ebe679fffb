"""A forest as it was read, and the stands of it that the settings leave to plan."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from solver.common.arrays import Flags, numeric_column
from solver.common.columns import INVENTORY_COLUMNS, OPTIONAL, carried_name
from solver.common.errors import Fault, InputError
from solver.common.messages import Message, Notices, listed, nearest
from solver.common.yes_or_no import yes_or_no
from solver.inputs.land import with_bare_ages
from solver.inputs.prescriptions import Prescriptions
from solver.inputs.settings import Settings
from solver.inputs.shapes import Shapes


@dataclass(frozen=True, eq=False)
class Forest:
    """An inventory in the standard columns and units, with a row a stand.

    `stands` always has stand, area and age; the file's other columns follow the standard ones, as text. Its
    index is the stand's first row in the file. `yields` has curve, age and volume. `measurements` has stand,
    plot, age and volume for every row of a file with several rows a stand. `neighbours` has stand and
    neighbour. `yield_details` has a row for each of `yields`, with the table's other columns: `thinning`
    [m³/ha], and any that could be products, under their headers. A user's own `yields` may hold those.
    `yield_outputs` has curve, age and every further column of numbers as it is written, a hectare.

    A stand that has `prescriptions` may have no age, and if their figures are the whole stand's, no area.
    """

    stands: pd.DataFrame
    yields: pd.DataFrame | None = None
    notices: tuple[str, ...] = ()
    measurements: pd.DataFrame | None = None
    neighbours: pd.DataFrame | None = None
    shapes: Shapes | None = None
    yield_details: pd.DataFrame | None = None
    prescriptions: Prescriptions | None = None
    yield_outputs: pd.DataFrame | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "notices", Notices(self.notices))

    @property
    def reserved(self) -> pd.Series:
        """Which stands take no part in the plan."""
        if "reserved" not in self.stands:
            return pd.Series(False, index=self.stands.index)
        cells = self.stands["reserved"]
        return cells if cells.dtype == bool else cells.map(_is_yes).astype(bool)

    @property
    def full_yields(self) -> pd.DataFrame | None:
        """`yields` with `yield_details` beside it."""
        if self.yields is None or self.yield_details is None:
            return self.yields
        return self.yields.join(self.yield_details.drop(columns=self.yields.columns, errors="ignore"))

    @property
    def planned(self) -> pd.DataFrame:
        """The rows of `stands` that are not reserved."""
        return self.stands[~self.reserved.to_numpy()]


def _is_yes(cell: Any) -> bool:
    """A cell of a user's own data frame. Text that is not a no, such as the reason, reserves the stand."""
    if isinstance(cell, str):
        return yes_or_no(cell) is not False
    return not pd.isna(cell) and bool(cell)


def planned_stands(forest: Forest) -> pd.DataFrame:
    """The rows that are not reserved. Raises InputError if there are none."""
    stands = forest.planned
    if stands.empty:
        raise InputError(Message("inputs.nothing-to-plan"))
    return stands


def as_text(column: pd.Series) -> pd.Series:
    """A column's cells as a user would type them to choose a subset."""
    if column.dtype == bool:
        return column.map({True: "yes", False: "no"})
    return column.map(
        lambda cell: "" if pd.isna(cell) else f"{cell:.12g}" if isinstance(cell, float) else str(cell)
    )


def in_subset(forest: Forest, settings: Settings) -> Flags:
    """Which stands have one of the wanted values in every column of the settings' subset."""
    return matching(forest, settings.subset, "subset")


def cells_of(forest: Forest, name: str, setting: str) -> pd.Series:
    """The cells, `as_text`, of the column that a `setting` names. Raises InputError if there is none."""
    is_carried = name not in forest.stands and carried_name(name) in forest.stands
    column = carried_name(name) if is_carried else name
    if column not in forest.stands:
        remedy = nearest(column, forest.stands.columns)
        raise InputError(
            Fault(Message(f"inputs.unknown-column.{setting}", column=column, remedy=remedy), setting=setting)
        )
    return as_text(forest.stands[column])


def matching(forest: Forest, wanted: Mapping[str, Sequence[str]], setting: str) -> Flags:
    """Which stands have one of the `wanted` values in each of those columns. Faults name `setting`."""
    inside = np.ones(len(forest.stands), dtype=bool)
    for name, values in wanted.items():
        cells = cells_of(forest, name, setting)
        unknown = sorted(set(values) - set(cells))
        if unknown:
            known = listed(sorted(set(cells)), 20)
            message = Message("inputs.unknown-value", column=cells.name, value=unknown[0], values=known)
            raise InputError(Fault(message, setting=setting))
        inside &= cells.isin(values).to_numpy() | (not values)
    return inside


def with_rules(forest: Forest, settings: Settings) -> Forest:
    """The forest as it is planned: with the settings' stand rules, and stands outside their subset reserved.

    It is a copy, so later changes to the caller's data frames do not reach a frontier.
    """
    forest = _own_copy(forest)
    forest = replace(forest, stands=with_bare_ages(forest.stands, settings))
    if not settings.rules and not settings.subset:
        return forest
    stands, reserved = forest.stands, forest.reserved.to_numpy(copy=True)
    rows = pd.Index(stands["stand"]).get_indexer(pd.Index(list(settings.rules), dtype=str))
    if (rows < 0).any():
        unknown = np.array(list(settings.rules))[rows < 0]
        message = Message("inputs.unknown-rule-stands", stands=listed(unknown))
        raise InputError(Fault(message, setting="rules"))
    limits = {name: numeric_column(stands, name).copy() for name in ("earliest", "latest")}
    for row, rule in zip(rows, settings.rules.values(), strict=True):
        for name, values in limits.items():
            given = getattr(rule, name) if rule.fixed is None else rule.fixed
            values[row] = values[row] if given is None else given
        reserved[row] = reserved[row] if rule.reserved is None else rule.reserved
    return replace(forest, stands=stands.assign(**limits, reserved=reserved | ~in_subset(forest, settings)))


def _own_copy(forest: Forest) -> Forest:
    """With the blanks of a user's own data frames written as the readers write them."""
    stands = forest.stands.copy()
    for name in stands.columns.intersection(list(OPTIONAL)):
        if INVENTORY_COLUMNS[name].kind == "number" and not _holds_numbers(stands, name):
            stands = stands.rename(columns={name: carried_name(name)})
    for name in stands.columns.intersection(["curve", "regrowth_curve", "species"]):
        if stands[name].isna().any():
            stands[name] = stands[name].astype(object).fillna("")
    if "reserved" in stands:
        stands["reserved"] = forest.reserved.to_numpy()
    tables = forest.yields, forest.yield_details, forest.yield_outputs
    yields, details, outputs = (None if one is None else one.copy() for one in tables)
    return replace(forest, stands=stands, yields=yields, yield_details=details, yield_outputs=outputs)


def _holds_numbers(stands: pd.DataFrame, name: str) -> bool:
    try:
        numeric_column(stands, name)
    except (TypeError, ValueError):
        return False
    return True
