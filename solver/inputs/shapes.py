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
    """The polygons in longitude and latitude on WGS 84. Coordinates are infinite where that fails.

    A forest across the meridian of 180° stays in one piece, with longitudes past 180.
    """
    import pyproj
    import shapely

    try:
        transformer = pyproj.Transformer.from_crs(shapes.crs, "EPSG:4326", always_xy=True)
    except pyproj.exceptions.ProjError:
        return shapely.transform(shapes.geometry, lambda points: points + np.inf)

    def transform(points: Floats) -> Floats:
        moved = np.array(transformer.transform(points[:, 0].tolist(), points[:, 1].tolist())).T.reshape(-1, 2)
        moved = np.where(np.abs(moved) <= (360, 90), moved, np.inf)
        return np.c_[_unbroken(moved[:, 0]), moved[:, 1]]

    with np.errstate(invalid="ignore"):
        return shapely.transform(shapes.geometry, transform)


def _unbroken(longitudes: Floats) -> Floats:
    """The same meridians [degrees], numbered eastward from the widest gap between them."""
    if not len(longitudes) or not 180 < np.ptp(longitudes) <= 360:
        return longitudes
    ordered = np.unique(longitudes)
    gaps = np.diff(ordered, append=ordered[0] + 360)
    if gaps[-1] == gaps.max():
        return longitudes
    return np.where(longitudes <= ordered[gaps.argmax()], longitudes + 360, longitudes)


def cut_at_antimeridian(degrees: NDArray[Any]) -> NDArray[Any]:
    """Polygons from `in_degrees` with longitudes up to 180, as GeoJSON has them (RFC 7946, 3.1.9)."""
    import shapely

    cut = degrees.copy()
    for index in np.flatnonzero(shapely.bounds(degrees)[:, 2] > 180):
        whole = shapely.make_valid(degrees[index])
        west = shapely.intersection(whole, shapely.box(-180, -90, 180, 90))
        east = shapely.intersection(whole, shapely.box(180, -90, 540, 90))
        parts = shapely.get_parts([west, shapely.transform(east, lambda points: points - (360, 0))])
        parts = parts[shapely.area(parts) > 0]
        cut[index] = parts[0] if len(parts) == 1 else shapely.multipolygons(parts)
    return cut


def hectares(shapes: Shapes) -> Floats:
    """True areas, whatever the projection distorts. NaN where there is no polygon."""
    import pyproj
    import shapely

    equal_area = pyproj.Transformer.from_crs("EPSG:4326", "EPSG:6933", always_xy=True)

    def flattened(points: Floats) -> Floats:
        # The projection is torn at 180°. Turning the globe changes no area.
        if len(points) and 180 < points[:, 0].max() < np.inf:
            points = points - (points[:, 0].max() - 179, 0)
        return np.array(equal_area.transform(*points.T.tolist())).T.reshape(-1, 2)

    return shapely.area(shapely.transform(in_degrees(shapes), flattened)) / 1e4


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
