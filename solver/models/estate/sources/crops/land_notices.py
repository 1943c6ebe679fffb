"""What a user should know about land that is bare, may wait, or leaves."""

from collections.abc import Iterator

import numpy as np

from solver.common.arrays import Flags
from solver.common.messages import Message, listed
from solver.inputs.land import bare_stands, leaving_times, own_leaving_values
from solver.models.estate.core.grid import TOLERANCE, Grid
from solver.models.estate.sources.crops.stands import CropStands


def land_notices(stands: CropStands, grid: Grid, is_given_up: Flags) -> Iterator[Message]:
    """`is_given_up` marks the stands that need not be planted, and do not pay for it."""
    settings = stands.settings
    names = stands.table["stand"]
    every = stands.forest.stands
    if is_given_up.any():
        yield Message("land.does-not-pay", stands=listed(names[is_given_up]))
    if settings.replant_within is not None and settings.replant == "always" and not stands.is_bare.any():
        yield Message("land.duty-unused")
    if (gone := stands.leaves < -TOLERANCE).any():
        yield Message("land.has-left", stands=listed(names[gone]))
    if (going := ~gone & (stands.leaves <= grid.horizon.end + TOLERANCE)).any():
        yield Message("land.leaves", stands=listed(names[going]), area=stands.column("area") @ going)
    reserved = stands.forest.reserved.to_numpy()
    leaves = np.isfinite(leaving_times(every, settings))
    own = own_leaving_values(every, settings)
    if (undated := (own > 0) & ~leaves).any():
        yield Message("land.value-without-date", stands=listed(every["stand"][undated]))
    if settings.leaving_value and not (leaves & np.isnan(own)).any():
        yield Message("land.leaving-value-unused")
    if (unvalued := reserved & leaves & (np.nan_to_num(own, nan=settings.leaving_value) > 0)).any():
        yield Message("land.reserves-fetch-nothing", stands=listed(every["stand"][unvalued]))
    if (unplanted := reserved & bare_stands(every, settings)).any():
        yield Message("land.reserves-stay-bare", stands=listed(every["stand"][unplanted]))
