"""A plan's stands with their polygons, as GeoPackage and GeoJSON. GDAL is loaded only when one is written."""

import io
import warnings
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from solver.common.errors import InputError
from solver.common.messages import Message, listed
from solver.exports.csv_files import with_inventory
from solver.inputs.shapes import Shapes, in_degrees
from solver.plans import tables
from solver.plans.plan import Plan

# SQLite's limit of 2,000 columns, less the two that a GeoPackage keeps for itself.
_MOST_FIELDS, _OWN_FIELDS = 1998, ("fid", "geom")


def _records(plan: Plan) -> tuple[pd.DataFrame, Shapes]:
    plan.check_rules()
    if plan.forest.shapes is None:
        raise InputError(Message("exports.no-map"))
    return with_inventory(tables.stands(plan), plan, np.arange(len(plan.forest.stands))), plan.forest.shapes


def layer_notices(plan: Plan) -> list[Message]:
    """What the GeoPackage has to leave out."""
    # The plan's own fields are far fewer than a hundred.
    if plan.forest.shapes is None or len(plan.forest.stands.columns) < _MOST_FIELDS - 100:
        return []
    left_out = _records(plan)[0].columns[_MOST_FIELDS:]
    return [Message("exports.too-many-fields", most=_MOST_FIELDS, columns=listed(left_out))] * bool(
        len(left_out)
    )


def geopackage_bytes(plan: Plan) -> bytes:
    """In the projection that the forest came in. See `layer_notices` for an inventory of many columns."""
    table, shapes = _records(plan)
    options = {"driver": "GPKG", "geometry_type": "MultiPolygon", "promote_to_multi": True, "crs": shapes.crs}
    return _written(table.iloc[:, :_MOST_FIELDS], shapes.geometry, _OWN_FIELDS, options)


def geojson_bytes(plan: Plan) -> bytes:
    """In longitude and latitude, as the standard asks, unless the projection is unknown."""
    import shapely

    table, shapes = _records(plan)
    geometry = shapely.orient_polygons(in_degrees(shapes) if shapes.crs else shapes.geometry)
    options = {"driver": "GeoJSON", "geometry_type": "Unknown", "layer_options": {"SIGNIFICANT_FIGURES": 17}}
    return _written(table, geometry, (), options)


def _written(
    table: pd.DataFrame, geometry: NDArray[Any], reserved: tuple[str, ...], options: dict[str, Any]
) -> bytes:
    import pyogrio
    import shapely

    # GDAL ignores case in field names.
    taken, names = set(reserved), []
    for name in table.columns:
        while name.lower() in taken:
            name += "_"
        taken.add(name.lower())
        names.append(name)
    fields = [table[name].to_numpy() for name in table.columns]
    fields = [field.astype("datetime64[D]") if field.dtype.kind == "M" else field for field in fields]
    buffer = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "'crs' was not provided")
        try:
            pyogrio.raw.write(buffer, shapely.to_wkb(geometry), fields, names, layer="plan", **options)
        except RuntimeError as error:
            raise InputError(Message("exports.layer-failed", reason=str(error)[:200])) from None
    return buffer.getvalue()
