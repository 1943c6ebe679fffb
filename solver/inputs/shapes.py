"""The stands' polygons. Shapely and pyproj are slow to import, so only a forest with a map loads them."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from solver.common.arrays import Floats


@dataclass(frozen=True, eq=False)
class Shapes:
    """A Shapely polygon or None for each row of `Forest.stands`, in the projection `crs` if known."""

    geometry: NDArray[Any]
    crs: str | None


def in_degrees(shapes: Shapes) -> NDArray[Any]:
    """The polygons in longitude and latitude on WGS 84. Coordinates are infinite where that fails."""
    import pyproj
    import shapely

    try:
        transformer = pyproj.Transformer.from_crs(shapes.crs, "EPSG:4326", always_xy=True)
    except pyproj.exceptions.ProjError:
        return shapely.transform(shapes.geometry, lambda points: points + np.inf)

    def transform(points: Floats) -> Floats:
        moved = np.array(transformer.transform(points[:, 0].tolist(), points[:, 1].tolist())).T.reshape(-1, 2)
        return np.where(np.abs(moved) <= (360, 90), moved, np.inf)

    with np.errstate(invalid="ignore"):
        return shapely.transform(shapes.geometry, transform)


def hectares(shapes: Shapes) -> Floats:
    """True areas, whatever the projection distorts. NaN where there is no polygon."""
    import pyproj
    import shapely

    equal_area = pyproj.Transformer.from_crs("EPSG:4326", "EPSG:6933", always_xy=True)
    flat = shapely.transform(
        in_degrees(shapes), lambda points: np.array(equal_area.transform(*points.T.tolist())).T.reshape(-1, 2)
    )
    return shapely.area(flat) / 1e4


def in_metres(shapes: Shapes, area: Floats) -> NDArray[Any]:
    """The polygons on a plane about their middle. With no projection, their `area` [ha] gives the scale."""
    import pyproj
    import shapely

    if not shapes.crs:
        drawn = shapely.area(shapes.geometry)
        scale = np.sqrt(1e4 * np.median(area[drawn > 0] / drawn[drawn > 0]))
        return shapely.transform(shapes.geometry, lambda points: points * scale)
    degrees = in_degrees(shapes)
    longitude, latitude = np.median(shapely.get_coordinates(degrees), axis=0)
    plane = pyproj.Proj(proj="aeqd", lon_0=longitude, lat_0=latitude, datum="WGS84")
    return shapely.transform(degrees, lambda points: np.array(plane(*points.T.tolist())).T.reshape(-1, 2))
