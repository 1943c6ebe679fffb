"""Columns in tonnes and other units of wood. They count only once the settings give the unit's factor."""

from contextlib import suppress
from dataclasses import replace

import pandas as pd

from solver.common.columns import YIELD_COLUMNS
from solver.common.errors import InputError
from solver.common.wood_units import WOOD_UNITS
from solver.growth.models import YIELD_TABLE
from solver.inputs.crop_rules import Crops
from solver.inputs.curves import crop_names
from solver.inputs.forest import Forest
from solver.inputs.shown_units import WEIGHTS, counts_by_weight
from solver.readers.tables.values import TableReader


def _is_weight(reader: TableReader | None, name: str) -> bool:
    unit = WOOD_UNITS.get(reader.units.get(name, "")) if reader else None
    return unit is not None and unit.wood in WEIGHTS


def in_solid_volume(forest: Forest, inventory: TableReader, yields: TableReader | None) -> Forest:
    """Weights are read at the forest's density. Where crops have their own, put each crop's right."""
    settings = inventory.settings
    if not counts_by_weight(settings):
        return forest
    stands = forest.stands
    sources = [settings.growth or (YIELD_TABLE if forest.yields is not None and "curve" in stands else "")]
    names = pd.Series(crop_names(stands, sources)[0], stands.index)
    known = {*names, *(() if forest.yields is None else forest.yields["curve"])}
    weights: dict[str, float] = {}
    # Settings that name an unknown crop are refused when the forest is set up.
    with suppress(InputError):
        crops = Crops(settings, known, by_model=forest.yields is None)
        weights = {name: crops[name].weight for name in known}
        weights |= {one.curve: one.weight for name in set(names) for one in crops.endings(crops[name])[1:]}
    changes = {}
    if weights and _is_weight(inventory, "volume") and "volume" in stands:
        own = names.map(weights)
        changes["stands"] = stands.assign(volume=stands["volume"] / own)
        if (plots := forest.measurements) is not None:
            by_stand = dict(zip(stands["stand"], own, strict=True))
            changes["measurements"] = plots.assign(volume=plots["volume"] / plots["stand"].map(by_stand))
    if weights and forest.yields is not None:
        own = forest.yields["curve"].map(weights)
        if _is_weight(yields, "volume"):
            changes["yields"] = forest.yields.assign(volume=forest.yields["volume"] / own)
        if (details := forest.yield_details) is not None:
            weighed = [
                name
                for name in details.columns.drop("carbon", errors="ignore")
                if _is_weight(yields, name if name in YIELD_COLUMNS else "volume")
            ]
            changes["yield_details"] = details.assign(
                **{name: details[name].where(details[name] < 0, details[name] / own) for name in weighed}
            )
    return replace(forest, **changes)  # type: ignore[arg-type]
