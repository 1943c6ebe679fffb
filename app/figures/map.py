"""The plan on a map with no background, so that nothing is fetched from elsewhere."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from app.figures.base import BREACH, CHOSEN, DIMMED, Figure, Trace, figure, hover, on_calendar, plain
from solver import Plan
from solver.arrays import Floats
from solver.dates import calendar_dates
from solver.files.layers import in_degrees
from solver.forest import Shapes

# From the first harvests to the last: shades of the first rotation's blue.
EARLY_TO_LATE = ("#08306b", "#2b7bba", "#89bedc", "#deebf7")
STANDING = "#cdd6a8"
_DETAIL = 1 / 8000


@dataclass(frozen=True, eq=False)
class Drawing:
    """Polygons in degrees, simplified for the screen.

    A feature's id is its stand's place in the inventory.
    """

    geometry: NDArray[Any]
    bounds: Floats
    geojson: str


@lru_cache(8)
def drawing(shapes: Shapes) -> Drawing:
    if shapes.crs:
        geometry = in_degrees(shapes)
    else:
        # With no projection, the shapes go to the equator at their own proportions.
        corners = shapely.total_bounds(shapes.geometry).reshape(2, 2)
        geometry = shapely.transform(
            shapes.geometry, lambda xy: (xy - corners[0]) * 0.1 / np.ptp(corners, axis=0).max()
        )
    bounds = shapely.total_bounds(geometry)
    typical = np.sqrt(np.nanmedian(shapely.area(geometry)))
    geometry = shapely.simplify(geometry, min(_DETAIL * (bounds[2:] - bounds[:2]).max(), typical / 50))
    geometry = shapely.transform(geometry, lambda xy: xy.round(7))
    features = (
        f'{{"type":"Feature","id":{place},"properties":{{}},"geometry":{text}}}'
        for place, text in enumerate(shapely.to_geojson(geometry))
        if text
    )
    return Drawing(geometry, bounds, f'{{"type":"FeatureCollection","features":[{",".join(features)}]}}')


def harvest_years(plan: Plan) -> Floats:
    """For each stand of the inventory, when it is felled, or NaN."""
    time = np.full(len(plan.forest.stands), np.nan)
    time[~plan.forest.reserved.to_numpy()] = plan.harvest_time
    return time


def plan_map(plan: Plan, shapes_address: str) -> Figure:
    """The traces, in order: reserved stands, felled ones, those still standing, breaches, the selection."""
    assert plan.forest.shapes
    settings, problem, time = plan.settings, plan.problem, harvest_years(plan)
    names = plan.forest.stands["stand"].to_numpy()
    planned, reserved = np.flatnonzero(~np.isnan(time)), np.flatnonzero(np.isnan(time))
    when = (
        calendar_dates(settings.inventory_date, time)
        if settings.inventory_date
        else [f"year {t:.1f}" for t in time]
    )

    def layer(name: str, rows: Any, colour: str, outline: str = "#5b6770", width: float = 0.6) -> Trace:
        look = {
            "colorscale": [[0, colour], [1, colour]],
            "showscale": False,
            "marker": {"line": {"color": outline, "width": width}},
        }
        return {
            "type": "choroplethmap",
            "name": name,
            "geojson": shapes_address,
            "locations": list(map(int, rows)),
            "z": [0] * len(rows),
            **look,
        }

    felled = layer("Planned", planned, "") | hover("%{text}")
    felled |= {
        "z": on_calendar(settings, time[planned]).tolist(),
        "zmin": float(on_calendar(settings, problem.start)),
        "zmax": float(on_calendar(settings, problem.end)),
        "text": [f"Stand {plain(names[row])}<br>felled {when[row]}" for row in planned],
        "colorscale": [[step / 3, colour] for step, colour in enumerate(EARLY_TO_LATE)],
        "showscale": True,
        "colorbar": {
            "title": {"text": "Felled in" if settings.inventory_date else "Year"},
            "thickness": 12,
            "tickformat": "d",
            "len": 0.8,
        },
    }
    left = (
        layer("Not planned", reserved, DIMMED)
        | hover("%{text}")
        | {"text": [f"Stand {plain(names[row])}<br>not planned" for row in reserved]}
    )
    broken = layer(
        "Breaks a rule", np.flatnonzero(np.isin(names, list(plan.breaches))), "rgba(176,0,79,0.55)", BREACH, 3
    )
    selected = layer("Selected", [], "rgba(0,0,0,0)", CHOSEN, 4)
    traces = [
        left,
        felled,
        layer("Still standing", [], STANDING) | hover("%{text}"),
        broken | {"hoverinfo": "skip"},
        selected | {"hoverinfo": "skip"},
    ]
    view = {"style": "white-bg", **_view(drawing(plan.forest.shapes).bounds)}
    return figure(traces, map=view, margin=dict.fromkeys("lrtb", 0), uirevision=shapes_address)


def _view(bounds: Floats) -> dict[str, Any]:
    """A centre and a zoom at which the forest fills about 480 by 400 pixels.

    At zoom 0 the world is 512 wide.
    """
    west, south, east, north = bounds.tolist()
    latitude = (south + north) / 2
    degrees_a_pixel = max((east - west) / 480, (north - south) / np.cos(np.radians(latitude)) / 400, 1e-9)
    return {
        "center": {"lon": (west + east) / 2, "lat": latitude},
        "zoom": float(np.log2(360 / 512 / degrees_a_pixel)),
    }
