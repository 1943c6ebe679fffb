"""Stands that are left alone: reserves and retained land, and the planned stands if nothing were felled.

They grow on the curves of any other stand, in a graph that has no arc for a clearcut or an optional thinning.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from solver.common.arrays import Flags, Floats, Ints, numeric_column
from solver.common.errors import InputError
from solver.inputs.carbon import Factors, factors_of
from solver.inputs.crop_rules import Crops
from solver.inputs.curves import crop_names
from solver.inputs.forest import in_subset
from solver.inputs.retention import as_reserves
from solver.models.estate.core.grid import Grid
from solver.models.estate.core.joining import Joiner
from solver.models.estate.core.outputs import own_key
from solver.models.estate.core.parts import Parts
from solver.models.estate.core.totals import after_chance_of, path_totals
from solver.models.estate.sources.crops.graphs import RESERVED, crop_graphs
from solver.models.estate.sources.crops.stands import CropStands, crop_stands
from solver.models.estate.sources.crops.yields import TableYields


def totals_left_alone(
    stands: CropStands, zones: Ints, count: int, grid: Grid, treatment: int
) -> tuple[Floats, float]:
    """The outputs in each of `count` zones, shape (zones, P, outputs), and all the tonnes of CO₂ today."""
    totals = np.zeros((count, grid.count, len(stands.outputs)))
    carbon = 0.0
    for batch in crop_graphs(stands, zones, grid, treatment, {}):
        joiner = Joiner(len(batch.places))
        joiner.add(*batch.finished())
        graph, placed = joiner.joined(np.arange(len(batch.places)))
        order = np.lexsort((placed.start, placed.price_class))
        # Every state has one choice, so every path is all zeros.
        keys = np.arange(len(placed.entry_state) * (grid.count + 1))
        rule = Parts(keys, np.ones(len(keys)), np.zeros((len(keys), grid.count), np.int32))
        parts = Parts(order, np.ones(len(order)), np.zeros((len(order), grid.count), np.int32), rule)
        after = after_chance_of(placed, parts)
        totals += path_totals(
            graph, placed, after, order, parts.share, parts.path, 0 * order, placed.zone[order], count
        )[0]
        carbon += float(placed.area @ batch.standing_today[1])
    return totals, carbon


def reserved_totals(planned: CropStands, regions: Flags, grid: Grid) -> tuple[Floats, float, list[str]]:
    """`Estate.reserved`, the reserves' tonnes of CO₂ today, and the ids of those whose carbon is not known.

    `regions` has a row for each stand of the inventory. Outside the settings' subset, only the age counts.
    """
    planned = planned.on(grid)
    forest = as_reserves(planned.forest, planned.settings)
    totals = np.zeros((regions.shape[1], grid.count, len(planned.outputs)))
    carbon = 0.0
    reserved = forest.reserved.to_numpy()
    is_inside = reserved & in_subset(forest, planned.settings)
    uncounted = is_inside & planned.layout.has_carbon
    own = [planned.keys.index(own_key(name)) for name in planned.settings.outputs]
    has_own = is_inside & any(planned.own_curves.values())
    has_age = ~np.isnan(numeric_column(forest.stands, "age"))
    for some in _by_crop(forest.stands, reserved & has_age, uncounted | has_own):
        table = forest.stands[some].drop(columns="regrowth_curve", errors="ignore")
        stands = _with_growth(planned, table) if uncounted[some].all() else None
        uncounted &= ~some | (stands is None)
        if stands or planned.old_ages or has_own[some].all():
            inside, zones = np.unique(regions[some], axis=0, return_inverse=True)
            by_zone, today = totals_left_alone(
                stands or _by_age(planned, table), zones, len(inside), grid, RESERVED
            )
            by_zone[..., own] *= has_own[some].all()
            totals += np.tensordot(inside.T, by_zone, 1)
            carbon += today
    return totals, carbon, forest.stands["stand"][uncounted].tolist()


def _by_crop(stands: pd.DataFrame, wanted: Flags, apart: Flags) -> Iterator[Flags]:
    """So that a crop which cannot be grown leaves the others in."""
    if wanted.any():
        keys = stands[stands.columns.intersection(["curve", "species"])].assign(apart=apart)
        batch = keys.groupby(list(keys.columns), dropna=False).ngroup().to_numpy()
        yield from (wanted & (batch == number) for number in np.unique(batch[wanted]))


def _with_growth(planned: CropStands, table: pd.DataFrame) -> CropStands | None:
    """None if that or the carbon is not known. No plan needs them, so the readers ask for neither."""
    try:
        stands = crop_stands(planned.forest, table, planned.settings, planned.model, planned.yields.names)
        thinned = [one.curve for family in stands.families for one in family.thinnings if one.curve]
        curves = [stands.crops[name].curve for name in dict.fromkeys(stands.planted)]
        factors = factors_of(planned.forest, planned.settings, stands.growth, [*curves, *thinned])
        factors.require()
    except InputError:
        return None
    return replace(stands, factors=factors, layout=planned.layout)


def _by_age(planned: CropStands, table: pd.DataFrame) -> CropStands:
    """On curves of no volume."""
    names = crop_names(table, planned.growth.sources)[0]
    likes = [crop.like for crop in planned.settings.crops.values() if crop.like]
    known = list(dict.fromkeys([*planned.yields.names, *planned.settings.crops, *likes, *names]))
    table = table.assign(curve=names)
    yields = TableYields(pd.DataFrame({"curve": known, "age": 1.0, "volume": 0.0}), table, 0.0, {})
    crops = Crops(planned.settings, known, planned.yields.by_model)
    return replace(planned, table=table, yields=yields, crops=crops, factors=Factors({}))
