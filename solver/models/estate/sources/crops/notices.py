"""What a planner should know of the stands that grow as crops, before any plan."""

from collections.abc import Iterator

import numpy as np

from solver.common.messages import Message, listed
from solver.inputs.fixed_costs import annual_costs
from solver.inputs.growth_doubts import growth_notices
from solver.inputs.new_crops import new_crops
from solver.inputs.products import product_notices
from solver.models.estate.core.estate import Estate
from solver.models.estate.sources.crops.batch import allowed_periods
from solver.models.estate.sources.crops.land_notices import land_notices
from solver.models.estate.sources.crops.stands import CropStands
from solver.models.estate.sources.source import Prospects


def crop_notices(stands: CropStands, estate: Estate, prospects: Prospects) -> Iterator[Message]:
    settings = stands.settings
    growth = stands.growth
    grid = estate.grid
    names = stands.table["stand"]
    rotation = prospects.rotation
    yield from growth_notices(stands.forest, settings, growth, rotation)
    yield from product_notices(stands.forest, settings) if growth.kind == "table" else ()
    yield from stands.factors.notices()
    is_redated = allowed_periods(stands, np.arange(len(names)), grid)[2] & ~stands.is_bare
    if is_redated.any():
        yield Message("years.nearest-date", stands=listed(names[is_redated]))
    yield from land_notices(stands, grid, prospects.is_given_up)
    losing = prospects.land_value < annual_costs(stands.table, settings, growth.sources) / settings.interest
    if losing.sum() == estate.size:
        yield Message("rotation.forest-loses")
    elif losing.any():
        yield Message("rotation.stands-lose", stands=listed(names[losing]))
    unknown = (rotation > growth.regrowth_known_to + grid.period) | (rotation < growth.regrowth_known_from)
    if unknown.any():
        yield growth.rotation_beyond(float(np.median(rotation[unknown])), names[unknown])
    known = [*stands.yields.names, *new_crops(settings)]
    new = [name for name in stands.even_aged(estate.crops) if stands.crops[name].curve not in known]
    if new and stands.yields.by_model:
        yield Message("estate.same-site-index", crops=listed(new))
