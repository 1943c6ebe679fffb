"""Retention: the share of a stand's area that is left standing for ever, and counts as a reserve does.

The models plan each stand's *net* area. See docs/reference/money.md.
"""

from collections.abc import Collection, Iterator
from dataclasses import replace
from itertools import count
from typing import Any

import numpy as np
import pandas as pd

from solver.common.arrays import Floats, numeric_column
from solver.common.messages import Message, listed
from solver.inputs.forest import Forest, planned_stands
from solver.inputs.land import RETAINED
from solver.inputs.named_columns import named_numbers
from solver.inputs.settings import Settings

# In an inventory that was brought forward: "yes" for a stand whose retained land has a row of its own.
SET_APART = "retention_set_apart"
# Percent. A column that never reaches this may be of fractions.
_LARGEST_FRACTION = 1.0


def retained_shares(table: pd.DataFrame, settings: Settings) -> Floats:
    """The fraction of the area of each row of `table`, which are some of `forest.stands`."""
    own = named_numbers(table, settings, "retention_percent")
    shares = np.where(np.isnan(own), settings.retention_percent, own) / 100
    return np.where(table[SET_APART] == "yes", 0.0, shares) if SET_APART in table else shares


def net_areas(forest: Forest, settings: Settings) -> Floats:
    """The hectares that a plan may work in each stand of the inventory: 0 if it is reserved or has none."""
    return np.where(np.isnan(numeric_column(forest.stands, "area")), 0, scaling_areas(forest, settings))


def scaling_areas(forest: Forest, settings: Settings) -> Floats:
    """What a hectare's figures are multiplied by: `net_areas`, in which a stand with no area counts as one.

    Only a stand with prescriptions for the whole of it can lack an area.
    """
    area = np.nan_to_num(numeric_column(forest.stands, "area"), nan=1.0)
    return np.where(forest.reserved, 0, area * (1 - retained_shares(forest.stands, settings)))


def retained_areas(forest: Forest, settings: Settings) -> Floats:
    """The hectares that are retained in each stand of the inventory, with 0 for a reserved one."""
    area = np.nan_to_num(numeric_column(forest.stands, "area")) * retained_shares(forest.stands, settings)
    return np.where(forest.reserved, 0, area)


def net_stands(forest: Forest, settings: Settings) -> pd.DataFrame:
    """`planned_stands`, each with its net area."""
    stands = planned_stands(forest)
    shares = retained_shares(stands, settings)
    return stands.assign(area=stands["area"] * (1 - shares)) if shares.any() else stands


def as_reserves(forest: Forest, settings: Settings) -> Forest:
    """The forest with all that stands for ever as its reserves: a stand's retained land in place of it.

    Its planned stands are those that retain nothing, so it serves only to grow the reserves.
    """
    retained = retained_areas(forest, settings)
    if not retained.any():
        return forest
    area = np.where(retained > 0, retained, numeric_column(forest.stands, "area"))
    return replace(forest, stands=forest.stands.assign(area=area, reserved=forest.reserved | (retained > 0)))


def set_apart(stand: dict[str, Any], share: float, taken: Collection[str]) -> dict[str, Any]:
    """Take a `share` of the area out of a stand's cells, and give it cells of its own, as a reserve.

    Work in the rest of the stand would otherwise fell or thin the retained trees too. Ids in `taken` are
    avoided.
    """
    names = (f"{stand['stand']}{RETAINED}{'' if number == 1 else f'-{number}'}" for number in count(1))
    name = next(one for one in names if one not in taken)
    stand[SET_APART] = "yes"
    kept = stand | {"stand": name, "area": stand["area"] * share, "reserved": True}
    stand["area"] *= 1 - share
    return kept


def retention_notices(forest: Forest, settings: Settings) -> Iterator[Message]:
    """`forest` comes from `with_rules`."""
    planned = forest.planned
    largest = np.nanmax(named_numbers(planned, settings, "retention_percent"), initial=0)
    for given in dict.fromkeys([settings.retention_percent, float(largest)]):
        if 0 < given < _LARGEST_FRACTION:
            yield Message("costs.retention-as-fraction", given=given, meant=100 * given)
    if SET_APART in planned and (is_apart := planned[SET_APART] == "yes").any():
        yield Message("costs.retention-apart", stands=listed(planned["stand"][is_apart]))
