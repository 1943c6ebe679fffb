"""A small map of the forest on which a click or the arrow keys place a mill. assets/place.js draws it."""

import json
from functools import lru_cache
from typing import Any

import numpy as np
import shapely
from dash import ClientsideFunction, Dash, Input, State, html

from app.messages import words
from app.session.open_project import OpenProject
from app.views.widgets import quiet
from solver.common import separators
from solver.inputs import Shapes, in_degrees

# Of latitude, on a sphere of the Earth's mean radius.
_KM_A_DEGREE = 111.195
# Of more, an even sample shows where the forest lies.
_MOST_STANDS = 1500


@lru_cache(4)
def _outline(shapes: Shapes) -> dict[str, Any]:
    """The stands as one SVG path, in km east and south of the forest's `middle`, with the km a degree."""
    degrees = in_degrees(Shapes(shapes.geometry[:: len(shapes.geometry) // _MOST_STANDS + 1], shapes.crs))
    west, south, east, north = shapely.total_bounds(degrees)
    middle = np.array([west + east, south + north]) / 2
    scale = _KM_A_DEGREE * np.array([np.cos(np.radians(middle[1])), -1])
    reach = np.abs(scale * (east - west, north - south)) / 2
    plane = shapely.simplify(shapely.transform(degrees, lambda xy: (xy - middle) * scale), reach.max() / 300)
    rings = (shapely.get_coordinates(ring)[:-1] for ring in shapely.get_rings(shapely.get_parts(plane)))
    return {
        "path": "".join(f"M{' '.join(map(str, ring.round(3).ravel().tolist()))}Z" for ring in rings),
        "middle": middle.tolist(),
        "scale": scale.tolist(),
        "reach": reach.tolist(),
    }


def drawn(opened: OpenProject, mill: str) -> html.Div | None:
    """With the mills but that one. None without a map whose projection is known."""
    forest = opened.reading().forest
    if forest is None or forest.shapes is None or not forest.shapes.crs:
        return None
    others = {
        name: one.location for name, one in opened.settings.mills.items() if one.location and name != mill
    }
    texts = {
        name: words(f"mills.map.{name}", km="{km}") for name in ("name", "away", "unplaced", "in", "out")
    }
    data = _outline(forest.shapes) | {"others": others, "texts": texts, "decimal": separators()[0]}
    held: dict[str, Any] = {"data-map": json.dumps(data)}
    return html.Div([html.Div(id="place-map", **held), quiet(words("mills.map.keys"))])


def install(app: Dash) -> None:
    app.clientside_callback(
        ClientsideFunction("place", "draw"), Input("dialog", "opened"), State("draft", "data")
    )
