"""GIS layers: shapefiles, GeoPackages and GeoJSON, as rows of attributes with a polygon each."""

import json
import tempfile
import warnings
from pathlib import Path, PurePosixPath
from typing import Any

import numpy as np
import pandas as pd
import pyproj
import shapely
from numpy.typing import NDArray

from solver.common.messages import Message, listed
from solver.inputs.shapes import Shapes, in_degrees
from solver.readers.findings import Findings
from solver.readers.source import SHAPEFILE_PARTS, Source, opened_zip

Layer = tuple[str, list[list[Any]], Shapes]
_POLYGONAL = (shapely.GeometryType.POLYGON, shapely.GeometryType.MULTIPOLYGON)


def read_layers(source: Source, encoding: str | None, findings: Findings) -> list[Layer]:
    """Each layer of polygons: its name, its field names and rows, and its shapes."""
    if source.kind == "geojson":
        layers = [_geojson(source)]
    else:
        # GDAL gets copies under fixed names, so that an upload cannot make it open any other file.
        with tempfile.TemporaryDirectory() as folder:
            layers = _with_gdal(source, _unpacked(source, Path(folder)), encoding)
    layers = [
        layer for layer in layers if (shapely.area(layer[2].geometry) > 0).any() or _has_polygons(layer[2])
    ]
    if not layers:
        raise source.error(Message("readers.layer.no-polygons"))
    return [(name, rows, _repaired(source, shapes, findings)) for name, rows, shapes in layers]


def _has_polygons(shapes: Shapes) -> bool:
    return bool(np.isin(shapely.get_type_id(shapes.geometry), _POLYGONAL).any())


def _unpacked(source: Source, folder: Path) -> dict[Path, str]:
    if source.kind == "geopackage":
        (folder / "layers.gpkg").write_bytes(source.content)
        return {folder / "layers.gpkg": ""}
    paths = {}
    with opened_zip(source) as archive:
        members = {name.lower(): name for name in archive.namelist() if "__MACOSX" not in name}
        for number, main in enumerate(name for name in members if name.endswith(".shp")):
            parts = {
                suffix: members[main[:-4] + suffix]
                for suffix in SHAPEFILE_PARTS
                if main[:-4] + suffix in members
            }
            missing = [suffix for suffix in (".shx", ".dbf") if suffix not in parts]
            if missing:
                raise source.error(Message("readers.layer.missing-parts", parts=listed(missing)))
            if not archive.read(parts[".shp"]).startswith(b"\x00\x00\x27\x0a"):
                raise source.error(Message("readers.layer.not-a-shapefile"))
            for suffix, name in parts.items():
                (folder / f"{number}{suffix}").write_bytes(archive.read(name))
            paths[folder / f"{number}.shp"] = PurePosixPath(members[main]).stem
    return paths


def _with_gdal(source: Source, paths: dict[Path, str], encoding: str | None) -> list[Layer]:
    import pyogrio

    layers = []
    try:
        with warnings.catch_warnings():
            # GDAL warns of what the repair below mends and reports.
            warnings.simplefilter("ignore")
            for path, stem in paths.items():
                for name, kind in pyogrio.list_layers(path):
                    if kind is None:
                        continue
                    options = {"encoding": encoding} if stem and encoding else {}
                    meta, _, wkb, fields = pyogrio.raw.read(
                        path, layer=name, force_2d=True, datetime_as_string=True, **options
                    )
                    columns = [[_cell(value) for value in _field_values(field)] for field in fields]
                    rows = [list(row) for row in zip(*columns, strict=True)] if columns else [[] for _ in wkb]
                    shapes = Shapes(shapely.from_wkb(wkb, on_invalid="fix"), meta["crs"])
                    layers.append((stem or str(name), [list(meta["fields"]), *rows], shapes))
    except (RuntimeError, UnicodeError, ValueError, shapely.errors.ShapelyError):
        raise source.error(Message("readers.layer.damaged")) from None
    return layers


def _field_values(field: NDArray[Any]) -> list[Any]:
    # Through text, a 32-bit 0.1 stays 0.1.
    return (field.astype(str).astype(float) if field.dtype == np.float32 else field).tolist()


def _cell(value: object) -> str | float | bool:
    if value is None or value != value:
        return ""
    if isinstance(value, bool | float):
        return value
    return float(value) if isinstance(value, int) and abs(value) < 2**53 else str(value)


def _geojson(source: Source) -> Layer:
    try:
        document = json.loads(source.content)
        features = document["features"] if document["type"] == "FeatureCollection" else [document]
        records = [feature.get("properties") or {} for feature in features]
        if all("id" in feature for feature in features):
            records = [
                {"fid": feature["id"]} | record for feature, record in zip(features, records, strict=True)
            ]
        texts = [json.dumps(feature["geometry"]) if feature["geometry"] else None for feature in features]
        geometry = shapely.force_2d(shapely.from_geojson(np.array(texts, dtype=object), on_invalid="ignore"))
        stated = ((document.get("crs") or {}).get("properties") or {}).get("name")
        crs = pyproj.CRS(stated).to_string() if stated else None
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError, pyproj.exceptions.CRSError):
        raise source.error(Message("readers.layer.not-geojson")) from None
    # The standard says longitude and latitude, but projected coordinates without a word are common.
    if crs is None and (np.abs(shapely.get_coordinates(geometry)) <= (180, 90)).all():
        crs = "EPSG:4326"
    fields = list(dict.fromkeys(field for record in records for field in record))
    rows = [[_cell(record.get(field)) for field in fields] for record in records]
    return "", [fields, *rows], Shapes(geometry, crs)


def _repaired(source: Source, shapes: Shapes, findings: Findings) -> Shapes:
    geometry = shapes.geometry.copy()
    if not np.isfinite(shapely.get_coordinates(geometry)).all():
        raise source.error(Message("readers.layer.not-finite"))
    sound = shapely.is_valid(geometry) & np.isin(shapely.get_type_id(geometry), _POLYGONAL)
    for index in np.flatnonzero(~sound & ~shapely.is_missing(geometry)):
        parts = shapely.get_parts(shapely.make_valid(geometry[index]))
        geometry[index] = shapely.union_all(parts[np.isin(shapely.get_type_id(parts), _POLYGONAL)])
    lost = ~(shapely.area(geometry) > 0)
    geometry[lost] = None
    # Rows count as in a spreadsheet of the attributes, with the field names in row 1.
    repaired, empty = (listed(np.flatnonzero(which) + 2) for which in (~sound & ~lost, lost))
    if repaired:
        findings.notices.append(Message("readers.layer.repaired", file=source.name, rows=repaired))
    if empty:
        findings.notices.append(Message("readers.layer.rows-without-polygon", file=source.name, rows=empty))
    crs = shapes.crs
    if crs and not np.isfinite(shapely.get_coordinates(in_degrees(Shapes(geometry, crs)))).all():
        crs = None
    if crs is None:
        findings.notices.append(Message("readers.layer.no-projection", file=source.name))
    return Shapes(geometry, crs)


def merge_by_id(shapes: Shapes, ids: pd.Series) -> pd.Series:
    """One polygon for each id, from the shapes of all its rows."""
    geometry = pd.Series(shapes.geometry, pd.Index(ids), dtype=object).dropna()
    twice = geometry.index.duplicated(keep=False)
    joined = {key: shapely.union_all(parts.to_numpy()) for key, parts in geometry[twice].groupby(level=0)}
    return pd.concat([geometry[~twice], pd.Series(joined, dtype=object)]) if joined else geometry
