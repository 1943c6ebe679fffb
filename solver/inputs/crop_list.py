"""The crops that a forest's files hold, whether or not its settings suit them."""

from dataclasses import dataclass

import pandas as pd

from solver.common.errors import InputError
from solver.growth.models import YIELD_TABLE
from solver.inputs.curves import crop_names, forest_growth
from solver.inputs.forest import Forest, planned_stands, with_rules
from solver.inputs.new_crops import new_crops
from solver.inputs.settings import Settings


@dataclass(frozen=True)
class FoundCrop:
    """`area` [ha] is what it covers today, and `thinning_ages` are those that the yield table lists."""

    area: float
    thinning_ages: tuple[float, ...] = ()


def crops_of(forest: Forest, settings: Settings) -> dict[str, FoundCrop]:
    """By name, the largest first, then a yield table's other curves and new crops.

    It is empty if growth is undecided.
    """
    try:
        stands = planned_stands(with_rules(forest, settings))
        sources = forest_growth(forest, stands, settings).sources
    except InputError:
        return {}
    by_crop = pd.Series(stands["area"].to_numpy()).groupby(crop_names(stands, sources)[0])
    area, table = by_crop.sum().sort_values(ascending=False, kind="stable"), forest.full_yields
    new = {name: FoundCrop(0.0) for name in new_crops(settings) if name not in area}
    if table is None or sources != (YIELD_TABLE,):
        return {str(name): FoundCrop(hectares) for name, hectares in area.items()} | new
    thinned = table[table["thinning"] > 0] if "thinning" in table else table[:0]
    ages = {name: tuple(sorted(rows)) for name, rows in thinned.groupby("curve")["age"]}
    names = dict.fromkeys([*area.index, *table["curve"].unique()])
    return {name: FoundCrop(float(area.get(name, 0)), ages.get(name, ())) for name in names} | new
