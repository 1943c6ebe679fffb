"""A plan's stands with their polygons, as GeoPackage and GeoJSON. GDAL is loaded only when one is written."""

import tempfile
import warnings
from itertools import zip_longest
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from solver.common.dates import year_numbers
from solver.common.errors import InputError
from solver.common.language import ENGLISH, in_language
from solver.common.messages import Message, listed
from solver.common.units import METRIC, in_units
from solver.exports.csv_files import with_inventory, with_warnings
from solver.exports.operations import SEPARATOR, first_operations, lists_operations, stand_table
from solver.inputs.shapes import Shapes, cut_at_antimeridian, in_degrees
from solver.plans import tables
from solver.plans.operations import taken
from solver.plans.plan import Plan

# SQLite's limit of 2,000 columns, less the two that a GeoPackage keeps for itself.
_MOST_FIELDS, _OWN_FIELDS = 1998, ("fid", "geom")
# The longest text in a shapefile, to which these layers are often converted.
_MOST_BYTES = 254


def _records(plan: Plan) -> tuple[pd.DataFrame, Shapes]:
    plan.check_rules()
    if plan.forest.shapes is None:
        raise InputError(Message("exports.no-map"))
    # Filters and styles in a GIS must work whatever the language of the page.
    with in_language(ENGLISH), in_units(METRIC):
        if lists_operations(plan):
            table = _with_openings(_in_short_fields(stand_table(plan), "operations", "ops"), plan)
        else:
            table = tables.stands(plan)
        table = with_inventory(table, plan, np.arange(len(table)))
    return _with_next_work(table, plan), plan.forest.shapes


def _with_next_work(table: pd.DataFrame, plan: Plan) -> pd.DataFrame:
    """Adds the `year` and `action` of each stand's first operation, which give way to the inventory's own."""
    done, entries = plan.operation_arrays, first_operations(plan)
    time = taken(done.time, entries)
    years = np.where(np.isnan(time), np.nan, year_numbers(plan.settings.inventory_date, np.nan_to_num(time)))
    idle = np.where(plan.forest.reserved, "reserved", "none")
    actions = np.where(entries < 0, idle, np.append(done.action_keys, "")[entries])
    prefix = "plan_" * any(str(name).lower() in ("year", "action") for name in table)
    added = pd.DataFrame({f"{prefix}year": years, f"{prefix}action": actions})
    # Before any fields that a GeoPackage has no room for.
    room = min(table.shape[1], _MOST_FIELDS - 2)
    return pd.concat([table.iloc[:, :room], added, table.iloc[:, room:]], axis=1)


def _with_openings(stands: pd.DataFrame, plan: Plan) -> pd.DataFrame:
    """Adds the `opening` and `opening_area` [ha] of each stand's first clearcut, and all its `openings`.

    They give way to the inventory's own columns of those names.
    """
    columns = tables.opening_columns(plan)
    if not columns:
        return stands
    done = plan.operation_arrays
    by_stand: list[list[str]] = [[] for _ in stands.index]
    for entry in np.argsort(done.time, kind="stable"):
        if name := columns["opening"][entry]:
            by_stand[done.stand[entry]].append(name)
    first = done.clearcuts(1, len(stands))
    added: dict[str, Any] = {
        "opening": np.append(columns["opening"], "")[first],
        "opening_area": taken(columns["opening_area"], first),
        "openings": [SEPARATOR.join(names) for names in by_stand],
    }
    prefix = "plan_" * any(str(name).lower() in added for name in plan.forest.stands)
    stands = stands.assign(**{prefix + name: values for name, values in added.items()})
    return _in_short_fields(stands, f"{prefix}openings", "opens")


def _in_short_fields(stands: pd.DataFrame, column: str, stem: str) -> pd.DataFrame:
    """A long list in `column` goes on in further fields: with the `stem` "ops", in `ops_2` and so on."""

    def pieces(text: str) -> list[str]:
        found = []
        while len(text.encode()) > _MOST_BYTES:
            piece = text.encode()[:_MOST_BYTES].decode(errors="ignore").rpartition(SEPARATOR)[0]
            found.append(piece)
            text = text[len(piece) + len(SEPARATOR) :]
        return [*found, text]

    fields = list(zip_longest(*map(pieces, stands[column]), fillvalue=""))
    names = [column, *(f"{stem}_{number}" for number in range(2, len(fields) + 1))]
    return stands.assign(**dict(zip(names, map(list, fields), strict=False)))


def _operation_records(plan: Plan) -> pd.DataFrame:
    # With no field called stand, this layer is never taken for the inventory or the map when it is read back.
    table = plan.operations().rename(columns={"stand": "for_stand"})
    years = year_numbers(plan.settings.inventory_date, table["time"].to_numpy())
    table.insert(list(table).index("time"), "year", years)
    return table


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
    """In the projection that the forest came in. See `layer_notices` for an inventory of many columns.

    Where the schedule has a row an operation, a second layer has a feature for each, on its whole stand.
    """
    table, shapes = _records(plan)
    options = {"driver": "GPKG", "geometry_type": "MultiPolygon", "promote_to_multi": True, "crs": shapes.crs}
    layers = {"plan": (table.iloc[:, :_MOST_FIELDS], shapes.geometry)}
    if lists_operations(plan):
        with in_language(ENGLISH), in_units(METRIC):
            operations = with_warnings(_operation_records(plan), plan, plan.schedule_places)
        layers["operations"] = operations, shapes.geometry[plan.schedule_places]
    return _written("plan.gpkg", layers, _OWN_FIELDS, options)


def geojson_bytes(plan: Plan) -> bytes:
    """In longitude and latitude, as the standard asks, unless the projection is unknown."""
    import shapely

    table, shapes = _records(plan)
    geometry = cut_at_antimeridian(in_degrees(shapes)) if shapes.crs else shapes.geometry
    geometry = shapely.orient_polygons(geometry)
    # Left to itself, GDAL writes a text such as "[1]" as an array.
    layer_options = {"SIGNIFICANT_FIGURES": 17, "AUTODETECT_JSON_STRINGS": "NO"}
    options = {"driver": "GeoJSON", "geometry_type": "Unknown", "layer_options": layer_options}
    return _written("plan.geojson", {"plan": (table, geometry)}, (), options)


def _fields(table: pd.DataFrame, reserved: tuple[str, ...]) -> tuple[list[NDArray[Any]], list[str]]:
    # GDAL ignores case in field names.
    taken, names = set(reserved), []
    for name in table.columns:
        while name.lower() in taken:
            name += "_"
        taken.add(name.lower())
        names.append(name)
    return [_field(column) for _, column in table.items()], names


def _field(column: pd.Series) -> NDArray[Any]:
    # Whole numbers with a gap become floats, which would round a long id.
    if column.dtype.kind in "iu" and column.hasnans and (column.abs() > 2**53).any():
        return np.where(column.isna(), np.array(None), column.astype("string").to_numpy(dtype=object))
    field = column.to_numpy()
    return field.astype("datetime64[D]") if field.dtype.kind == "M" else field


def _written(
    file: str,
    layers: dict[str, tuple[pd.DataFrame, NDArray[Any]]],
    reserved: tuple[str, ...],
    options: dict[str, Any],
) -> bytes:
    import pyogrio
    import shapely

    # On disk, since pyogrio cannot add a second layer to a file in memory.
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "'crs' was not provided")
        path = Path(folder) / file
        try:
            for name, (table, geometry) in layers.items():
                pyogrio.raw.write(
                    path, shapely.to_wkb(geometry), *_fields(table, reserved), layer=name, **options
                )
        except RuntimeError as error:
            raise InputError(Message("exports.layer-failed", reason=str(error)[:200])) from None
        return path.read_bytes()
