"""The crops that a forest's files hold, whether or not its settings suit them."""

from dataclasses import dataclass

import pandas as pd

from solver.common.errors import InputError
from solver.growth.models import YIELD_TABLE
from solver.inputs.curves import crop_names, forest_growth
from solver.inputs.forest import Forest, planned_stands, with_rules
from solver.inputs.futures import crop_forest, grown_as_crops, under_selection
from solver.inputs.new_crops import new_crops
from solver.inputs.selection import selection_crops
from solver.inputs.settings import Settings


@dataclass(frozen=True)
class FoundCrop:
    """`area` [ha] is what it covers today, and `thinning_ages` are those that the yield table lists."""

    area: float
    thinning_ages: tuple[float, ...] = ()


def crops_of(forest: Forest, settings: Settings) -> dict[str, FoundCrop]:
    """By name, the largest first, then a yield table's other curves and new crops.

    Those under selection come last. It is empty if growth is undecided.
    """
    try:
        ruled = with_rules(forest, settings)
        stands = planned_stands(ruled)
        is_crop = grown_as_crops(forest, stands, settings)
        found = _even_aged(crop_forest(forest, settings), stands[is_crop], settings) if is_crop.any() else {}
    except InputError:
        return {}
    uneven = stands[under_selection(forest, stands, settings)]
    area = uneven["area"].groupby(selection_crops(uneven, settings)).sum()
    return found | {str(name): FoundCrop(hectares) for name, hectares in area.items()}


def _even_aged(forest: Forest, stands: pd.DataFrame, settings: Settings) -> dict[str, FoundCrop]:
    sources = forest_growth(forest, stands, settings).sources
    by_crop = pd.Series(stands["area"].to_numpy()).groupby(crop_names(stands, sources)[0])
    area, table = by_crop.sum().sort_values(ascending=False, kind="stable"), forest.full_yields
    new = {name: FoundCrop(0.0) for name in new_crops(settings) if name not in area}
    if table is None or sources != (YIELD_TABLE,):
        return {str(name): FoundCrop(hectares) for name, hectares in area.items()} | new
    thinned = table[table["thinning"] > 0] if "thinning" in table else table[:0]
    ages = {name: tuple(sorted(rows)) for name, rows in thinned.groupby("curve")["age"]}
    names = dict.fromkeys([*area.index, *table["curve"].unique()])
    return {name: FoundCrop(float(area.get(name, 0)), ages.get(name, ())) for name in names} | new
