"""Stands with prescriptions and under selection, as crops that have no use for some of the figures.

This follows what `sources/prescriptions/amounts.py` and `sources/selection/graphs.py` charge.
"""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd

from solver.common.arrays import numeric_column
from solver.inputs.crop_naming import PRESCRIBED
from solver.inputs.crop_rules import PRODUCT, CropRules, Crops
from solver.inputs.fire import FIRE_SETTINGS
from solver.inputs.forest import Forest
from solver.inputs.futures import prescribed, under_selection
from solver.inputs.grown_crops import OWN_CELLS, GrownCrop, Obstacle, StandGroup, own_figures
from solver.inputs.prescribed_actions import OTHER, action_kinds, works_out_costs
from solver.inputs.prescriptions import Prescriptions
from solver.inputs.selection import selection_crops
from solver.inputs.settings import Settings

_OF_AGES = ("min_age", "max_age", *FIRE_SETTINGS)
_PRICES = ("price", "thinning_price", PRODUCT)
_BY_HECTARE = ("planting_cost", "felling_cost", "thinning_cost")
_BY_VOLUME = ("logging_cost", "thinning_logging_cost", "haulage_cost")


def ageless_crops(forest: Forest, settings: Settings) -> Iterator[GrownCrop]:
    """`forest` comes from `with_rules`."""
    planned = forest.planned
    if (table := forest.prescriptions) is not None:
        own = planned[prescribed(forest, planned)]
        has_area = ~np.isnan(numeric_column(own, "area"))
        yield from (_prescribed(own[some], table, settings) for some in (has_area, ~has_area) if some.any())
    uneven = planned[under_selection(forest, planned, settings)]
    names = selection_crops(uneven, settings)
    for name in dict.fromkeys(names):
        crops = Crops(settings.model_copy(update={"crops": {name: settings.crops[name]}}), [name], False)
        yield _selected(uneven[names == name], crops[name], settings)


def _group(name: str, stands: pd.DataFrame, settings: Settings, has_own_money: bool = True) -> StandGroup:
    cells = {name: own_figures(stands, settings, name) for name in OWN_CELLS}
    own = {
        name: figures[~np.isnan(figures) & (has_own_money or name == "retention_percent")]
        for name, figures in cells.items()
    }
    return StandGroup(name, "", len(stands), own, math.nan)


def _prescribed(stands: pd.DataFrame, table: Prescriptions, settings: Settings) -> GrownCrop:
    """The `stands` all have an area, or none has."""
    kinds = set(action_kinds(table, settings))
    is_thinned = bool(kinds - {"clearcut", "planting", "tending", OTHER})
    has_value = table.value is not None
    has_costs = works_out_costs(table, settings)
    # Of several reasons, the last is given.
    reasons: list[tuple[bool, tuple[str, ...], Obstacle]] = [
        (True, _OF_AGES, "prescribed"),
        ("clearcut" not in kinds, ("felling_cost",), "prescribed-action"),
        (not kinds & {"clearcut", "planting"}, ("planting_cost",), "prescribed-action"),
        (not is_thinned, ("thinning_price", "thinning_cost", "thinning_logging_cost"), "prescribed-action"),
        (bool(stands["area"].isna().all()), (*_BY_HECTARE, "annual_cost"), "prescribed-areas"),
        (not table.has_volume, (*_PRICES, *_BY_VOLUME, "thinning_cost", "loss_percent"), "prescribed-volume"),
        (has_value, ("annual_cost",), "prescribed-value"),
        (
            has_value and settings.price is None and not settings.products,
            ("price", PRODUCT),
            "prescribed-value",
        ),
        (not has_costs, (*_BY_HECTARE, *_BY_VOLUME), "prescribed-value"),
        ("cost" in table.figures, (*_BY_HECTARE, *_BY_VOLUME), "prescribed-cost"),
        ("revenue" in table.figures, _PRICES, "prescribed-revenue"),
    ]
    in_products = sum(np.nansum(table.figures[name]) for name in table.products)
    return GrownCrop(
        rules=Crops(settings.model_copy(update={"crops": {}}), (), by_model=False)[PRESCRIBED],
        products=table.products,
        is_all_products=bool(table.products)
        and bool(np.nansum(table.figures.get("volume", 0.0)) <= in_products * (1 + 1e-6)),
        is_thinned=True,
        default_price=math.nan,
        groups=[_group(PRESCRIBED, stands, settings, not has_value)],
        start_costs={None},
        without={name: why for holds, names, why in reasons if holds for name in names},
    )


def _selected(stands: pd.DataFrame, crop: CropRules, settings: Settings) -> GrownCrop:
    """A cut is charged as a thinning, and is sold as a clearcut's timber."""
    shares = {name: max(points)[1] for name, points in (crop.shares or {}).items()}
    without: dict[str, Obstacle] = dict.fromkeys((*_OF_AGES, "planting_cost", "felling_cost"), "selected")
    without["thinning_price"] = "selected-price"
    if crop.thinning_logging_cost != crop.logging_cost:
        without["logging_cost"] = "selected-logging"
    return GrownCrop(
        rules=crop,
        products=tuple(name for name, share in shares.items() if share),
        is_all_products=sum(shares.values()) > 100 - 1e-6,
        is_thinned=True,
        default_price=math.nan,
        groups=[_group(crop.name, stands, settings)],
        without=without,
    )
