"""A plan's schedule with its polygons, as GeoPackage and GeoJSON."""

import io
import json
import warnings

import numpy as np
import pandas as pd
import shapely

from solver.common.errors import InputError
from solver.exports.csv_files import full_schedule
from solver.inputs.shapes import Shapes, in_degrees
from solver.plans.plan import Plan


def _records(plan: Plan) -> tuple[pd.DataFrame, Shapes]:
    plan.check_rules()
    if plan.forest.shapes is None:
        raise InputError("This forest has no map. Add a GIS layer first.")
    return full_schedule(plan).loc[plan.forest.stands.index], plan.forest.shapes


def geopackage_bytes(plan: Plan) -> bytes:
    """In the projection that the forest came in."""
    import pyogrio

    table, shapes = _records(plan)
    # GeoPackage ignores case in field names, and keeps two for itself.
    names: list[str] = []
    for name in table.columns:
        while name.lower() in ("fid", "geom", *(taken.lower() for taken in names)):
            name += "_"
        names.append(name)
    fields = [table[name].to_numpy() for name in table.columns]
    fields = [field.astype("datetime64[D]") if field.dtype.kind == "M" else field for field in fields]
    buffer = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "'crs' was not provided")
        pyogrio.raw.write(
            buffer,
            shapely.to_wkb(shapes.geometry),
            fields,
            names,
            layer="plan",
            driver="GPKG",
            geometry_type="MultiPolygon",
            promote_to_multi=True,
            crs=shapes.crs,
        )
    return buffer.getvalue()


def geojson_bytes(plan: Plan) -> bytes:
    """In longitude and latitude, as the standard asks, unless the projection is unknown."""
    table, shapes = _records(plan)
    geometry = shapely.orient_polygons(in_degrees(shapes) if shapes.crs else shapes.geometry)
    for name in table.select_dtypes("datetime"):
        table[name] = table[name].dt.strftime("%Y-%m-%d")
    records = table.astype(object).replace({np.nan: None}).to_dict("records")
    features = (
        f'{{"type":"Feature","properties":{json.dumps(record, ensure_ascii=False)},'
        f'"geometry":{shape or "null"}}}'
        for record, shape in zip(records, shapely.to_geojson(geometry), strict=True)
    )
    return ('{"type":"FeatureCollection","features":[\n' + ",\n".join(features) + "\n]}\n").encode()
