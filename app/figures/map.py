"""The plan on a map, as SVG paths with no background, so that nothing is fetched from elsewhere.

The page and the report share these paths. Plotly's map traces are not used: they rebuild every polygon to
change one colour, which took a second for each step of the slider at 5,000 polygons.
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
import shapely

from app.figures.base import DIMMED, on_calendar
from app.messages import words
from solver.common import time_labels
from solver.inputs import Shapes, in_degrees
from solver.plans import Plan

# From the first harvests to the last: shades of the first rotation's blue.
EARLY_TO_LATE = ("#08306b", "#2b7bba", "#89bedc", "#deebf7")
_EXTENT = 1000


@dataclass(frozen=True, eq=False)
class Drawing:
    """For each stand of the inventory a path, and a point inside it with its width, in a box of `size`."""

    paths: list[str]
    spots: list[list[float]]
    size: list[float]


@lru_cache(8)
def drawing(shapes: Shapes) -> Drawing:
    geometry = in_degrees(shapes) if shapes.crs else shapes.geometry
    west, south, east, north = shapely.total_bounds(geometry)
    stretch = np.array([np.cos(np.radians((south + north) / 2)) if shapes.crs else 1, -1])
    size = np.abs(stretch * (east - west, north - south))
    geometry = shapely.transform(geometry, lambda xy: (xy - (west, north)) * stretch * _EXTENT / size.max())
    detail = float(np.sqrt(np.nanmedian(shapely.area(geometry)))) / 100
    digits = max(int(np.ceil(-np.log10(detail))), 1)

    def path(shape: Any) -> str:
        rings = (shapely.get_coordinates(ring)[:-1] for ring in shapely.get_rings(shapely.get_parts(shape)))
        return "".join(f"M{' '.join(map(str, ring.round(digits).ravel().tolist()))}Z" for ring in rings)

    spots = shapely.point_on_surface(geometry)
    return Drawing(
        ["" if shape is None else path(shape) for shape in shapely.simplify(geometry, detail)],
        np.nan_to_num(np.c_[shapely.get_x(spots), shapely.get_y(spots), np.sqrt(shapely.area(geometry))])
        .round(1)
        .tolist(),
        (size * _EXTENT / size.max()).round(1).tolist(),
    )


def painting(plan: Plan) -> dict[str, Any]:
    """For each stand of the inventory: its colour, its label, and its first clearcut's share of the span."""
    date, names = plan.settings.inventory_date, plan.forest.stands["stand"].tolist()
    time, (start, end) = plan.first_clearcuts, plan.span
    share = (time - start) / (end - start)
    stops = np.array([list(bytes.fromhex(colour[1:])) for colour in EARLY_TO_LATE])
    channels = [np.interp(np.nan_to_num(share), np.linspace(0, 1, len(stops)), stop) for stop in stops.T]
    colours = [f"#{bytes(row).hex()}" for row in np.array(channels).T.round().astype(int).tolist()]
    # One label, filled in for each stand: a message each would cost more than all the rest.
    felled = words("figures.felled-on" if date else "figures.felled-in-year", stand="{0}", when="{1}")
    unplanned = words("figures.not-planned", stand="{0}")
    whens = time_labels(date, time)
    return {
        "colours": np.where(np.isnan(time), DIMMED, colours).tolist(),
        "labels": [
            (felled if when else unplanned).format(name, when)
            for name, when in zip(names, whens, strict=True)
        ],
        "shares": np.nan_to_num(share, nan=-1).round(4).tolist(),
        "years": np.floor(on_calendar(plan.settings, np.nan_to_num(time))).astype(int).tolist(),
        "breaches": [place for place, name in enumerate(names) if name in plan.violations],
        "span": on_calendar(plan.settings, np.array(plan.span)).tolist(),
        "scale": f"linear-gradient(to right, {', '.join(EARLY_TO_LATE)})",
    }
