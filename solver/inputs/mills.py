"""How far each stand lies from each mill. See docs/reference/money.md."""

from functools import cache

import numpy as np
import pandas as pd

from solver.common.arrays import Floats
from solver.common.errors import Fault, InputError
from solver.common.messages import Message, listed, nearest
from solver.inputs.forest import Forest
from solver.inputs.named_columns import checked_numbers, header_meant
from solver.inputs.settings import Settings
from solver.inputs.shapes import in_degrees

# Half the way round the Earth.
MOST_KM = 20_000


def distances(forest: Forest, table: pd.DataFrame, settings: Settings) -> Floats:
    """The km from each row of `table`, which are some of `forest.stands`, to each mill: (stands, mills).

    A stand's cell holds. Without one, it is the straight line from the middle of its polygon to the mill's
    location, times the road factor. NaN is left only for reserved stands, and for a mill with no cost of
    haulage and no column. Raises InputError for any other stand that has no distance.
    """
    found = np.full((len(table), len(settings.mills)), np.nan)
    is_planned = ~Forest(table).reserved.to_numpy()
    has_map = forest.shapes is not None and bool(forest.shapes.crs)
    middles = cache(lambda: _middles(forest, table))
    faults = []
    for km, (name, mill) in zip(found.T, settings.mills.items(), strict=True):
        column = mill.distance and header_meant(mill.distance, table.columns)
        if column and column not in table:
            remedy = nearest(column, map(str, table.columns))
            message = Message("costs.no-distance-column", mill=name, column=mill.distance, remedy=remedy)
            faults.append(Fault(message, setting="mills"))
            continue
        if column:
            km[:] = checked_numbers(table[column], table["stand"], 0, MOST_KM)
        lacking = np.isnan(km)
        if mill.location and has_map and lacking.any():
            km[lacking] = mill.road_factor * _straight_km(middles()[lacking], mill.location)
        lacking = np.isnan(km) & is_planned
        if lacking.any() and (mill.haulage or mill.distance):
            stands = listed(table["stand"][lacking])
            if mill.distance:
                message = Message("costs.no-distance", mill=name, stands=stands, column=mill.distance)
            elif has_map:
                message = Message("costs.not-on-map", mill=name, stands=stands)
            else:
                message = Message("costs.location-needs-map", mill=name, stands=stands)
            faults.append(Fault(message, setting="mills"))
    if faults:
        raise InputError(*faults)
    return found


def _middles(forest: Forest, table: pd.DataFrame) -> Floats:
    """Each row's longitude and latitude, shape (stands, 2), or NaN if it has no polygon."""
    import shapely

    assert forest.shapes is not None
    rows = pd.Index(forest.stands["stand"]).get_indexer(pd.Index(table["stand"]))
    with np.errstate(invalid="ignore"):
        return shapely.bounds(shapely.centroid(in_degrees(forest.shapes)[rows]))[:, :2]


def _straight_km(points: Floats, location: tuple[float, float]) -> Floats:
    """Along the surface of the WGS 84 ellipsoid."""
    import pyproj

    ends = np.broadcast_to(location, points.shape)
    metres = pyproj.Geod(ellps="WGS84").inv(*points.T.tolist(), *ends.T.tolist())[2]
    return np.array(metres) / 1000
