"""GIS files as sheets: shapefiles, GeoPackages and GeoJSON, with a polygon for each row if they have any."""

import json
import re
import tempfile
import warnings
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path, PurePosixPath
from typing import Any, NamedTuple

import numpy as np
import pyproj
import shapely
from numpy.typing import NDArray

from solver.common.errors import Fault, InputError, quoted
from solver.common.messages import Message, listed
from solver.inputs.shapes import Shapes
from solver.readers.findings import Findings
from solver.readers.maps.polygons import has_polygons, repaired
from solver.readers.maps.related_tables import with_related_columns
from solver.readers.source import SHAPEFILE_PARTS, Source, opened_zip
from solver.readers.tables.sheet import Cell, Sheet
from solver.readers.tables.text import decode, guessed_encoding, is_mostly_utf8, likeliest_code_page

# What GIS programs call a primary key that only counts the rows.
_ROW_COUNTERS = ("fid", "ogc_fid", "objectid")
_PROGRAMS_TABLES = ("layer_styles", "qgis_projects")
# In a .dbf's byte 29, these name no code page.
_NO_LANGUAGE = (0, 0x57)
_COORDINATES = re.compile(r'"coordinates"\s*:\s*\[[^"{}]*\]')


class _Layer(NamedTuple):
    path: Path
    name: str
    # The name to show, which for a shapefile is that of the upload.
    title: str
    has_shapes: bool
    encoding: str | None


def read_layers(
    source: Source, encoding: str | None, findings: Findings, named: Collection[str] = ()
) -> list[Sheet]:
    """Each layer of polygons, and each of a GeoPackage's attribute tables."""
    if source.kind == "geojson":
        text = decode(source, encoding, findings)
        with _valid_geojson(source):
            document = json.loads(text)
            sheets = [Sheet("", _properties(_features(document)), shapes=_geometry(document))]
    else:
        with _opened(source, encoding, findings) as layers:
            sheets = [_read(layer, named) for layer in layers]
    sheets = [sheet for sheet in sheets if sheet.shapes is None or has_polygons(sheet.shapes)]
    if not sheets:
        raise source.error(Message("readers.layer.no-polygons"))
    if source.kind == "geopackage":
        sheets = with_related_columns(source.name, sheets, findings)
    return [
        replace(sheet, shapes=repaired(source, sheet.shapes, findings)) if sheet.shapes else sheet
        for sheet in sheets
    ]


def starts_of_long_layers(source: Source, encoding: str | None, rows: int) -> list[Sheet]:
    """The attributes of about the first `rows` of each layer. Empty if none is longer."""
    most = int(1.01 * rows)
    if source.kind == "geojson":
        if source.content.count(b'"Feature"') < rows:
            return []
        # Building the lists of coordinates takes most of the time, and they are not needed to count.
        text = _COORDINATES.sub('"coordinates":0', decode(source, encoding, Findings()))
        with _valid_geojson(source):
            document = json.loads(text)
            return [Sheet("", _properties(_features(document)[:most]))]
    # A feature takes several bytes even when it is zipped.
    if len(source.content) < 4 * rows:
        return []
    import pyogrio

    with _opened(source, encoding, Findings()) as layers:
        if all(pyogrio.read_info(one.path, one.name)["features"] < rows for one in layers):
            return []
        return [_read(layer._replace(has_shapes=False), (), most) for layer in layers]


def is_map(source: Source) -> bool:
    """Whether a GIS file holds any shapes."""
    if source.kind != "geopackage":
        return True
    with _opened(source, None, Findings()) as layers:
        return any(layer.has_shapes for layer in layers)


@contextmanager
def _opened(source: Source, encoding: str | None, findings: Findings) -> Iterator[list[_Layer]]:
    import pyogrio

    # GDAL gets copies under fixed names, so that an upload cannot make it open any other file.
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        # It warns of what the repair of polygons mends and reports.
        warnings.simplefilter("ignore")
        paths = _unpacked(source, Path(folder))
        pages = {path: _code_page(source, path, encoding, findings) for path, stem in paths.items() if stem}
        try:
            yield [
                _Layer(path, str(name), stem or str(name), kind is not None, pages.get(path))
                for path, stem in paths.items()
                for name, kind in pyogrio.list_layers(path)
                if name not in _PROGRAMS_TABLES
            ]
        except UnicodeError:
            message = Message("readers.layer.wrong-encoding")
            raise InputError(
                Fault(message, source.name, setting="encoding", choices=quoted(["windows-1250"]))
            ) from None
        except (RuntimeError, ValueError, shapely.errors.ShapelyError):
            raise source.error(Message("readers.layer.damaged")) from None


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


def _code_page(source: Source, shapefile: Path, chosen: str | None, findings: Findings) -> str | None:
    """The encoding of a shapefile's text, or None where the file itself names one that can be right."""
    table, page = shapefile.with_suffix(".dbf").read_bytes(), shapefile.with_suffix(".cpg")
    text = table[int.from_bytes(table[8:10], "little") :]
    if chosen or text.isascii():
        return chosen
    stated = page.read_bytes().strip() if page.exists() else b""
    if is_mostly_utf8(text) or "\ufffd" not in text.decode(errors="replace"):
        return "utf-8"
    if not re.fullmatch(rb"(?i)utf-?8|65001|", stated) or (not stated and table[29] not in _NO_LANGUAGE):
        return None
    guess = likeliest_code_page(text)
    findings.notices.append(guessed_encoding(source, guess, text.decode(guess, "replace")))
    return guess


def _read(layer: _Layer, named: Collection[str], most: int | None = None) -> Sheet:
    import pyogrio

    meta, keys, wkb, fields = pyogrio.raw.read(
        layer.path,
        layer=layer.name,
        encoding=layer.encoding,
        read_geometry=layer.has_shapes,
        max_features=most,
        force_2d=True,
        datetime_as_string=True,
        return_fids=True,
    )
    columns = dict(zip(meta["fields"], fields, strict=True))
    for name, stored in zip(meta["fields"], meta["dtypes"], strict=True):
        # pyogrio gives whole numbers as floats if any is null, which rounds a long id.
        if stored == "int64" and columns[name].dtype.kind == "f" and (np.abs(columns[name]) >= 2**53).any():
            columns[name] = _whole_numbers(layer, name, keys[~np.isnan(columns[name])], keys)
    key = pyogrio.read_info(layer.path, layer.name, encoding=layer.encoding)["fid_column"]
    if key and (key.lower() not in _ROW_COUNTERS or key.lower() in map(str.lower, named)):
        columns = {key: keys} | columns
    cells = [[_cell(value) for value in _field_values(field)] for field in columns.values()]
    rows = [list(row) for row in zip(*cells, strict=True)] if cells else [[] for _ in keys]
    shapes = Shapes(shapely.from_wkb(wkb, on_invalid="fix"), meta["crs"]) if layer.has_shapes else None
    return Sheet(layer.title, [list(columns), *rows], shapes=shapes)


def _whole_numbers(layer: _Layer, name: str, filled: NDArray[Any], keys: NDArray[Any]) -> NDArray[Any]:
    """The field `name` for the features with these `keys`: exact for those `filled`, and otherwise None."""
    import pyogrio

    *_, (numbers,) = pyogrio.raw.read(
        layer.path,
        layer=layer.name,
        encoding=layer.encoding,
        read_geometry=False,
        columns=[name],
        fids=filled,
    )
    by_key = dict(zip(filled.tolist(), numbers.tolist(), strict=True))
    return np.array([by_key.get(key) for key in keys.tolist()], dtype=object)


def _field_values(field: NDArray[Any]) -> list[Any]:
    # Through text, a 32-bit 0.1 stays 0.1.
    return (field.astype(str).astype(float) if field.dtype == np.float32 else field).tolist()


def _cell(value: object) -> str | float | bool:
    if value is None or value != value:
        return ""
    if isinstance(value, bool | float):
        return value
    # A field of fixed width may be padded with NULs.
    return float(value) if isinstance(value, int) and abs(value) < 2**53 else str(value).rstrip("\x00")


@contextmanager
def _valid_geojson(source: Source) -> Iterator[None]:
    try:
        yield
    except json.JSONDecodeError as error:
        message = Message("readers.layer.not-geojson")
        raise InputError(Fault(message, source.name, line=error.lineno)) from None
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError, pyproj.exceptions.CRSError):
        raise source.error(Message("readers.layer.not-geojson")) from None


def _features(document: Any) -> list[Any]:
    return document["features"] if document["type"] == "FeatureCollection" else [document]


def _properties(features: list[Any]) -> list[list[Cell]]:
    records = [feature.get("properties") or {} for feature in features]
    if all("id" in feature for feature in features):
        records = [{"fid": feature["id"]} | record for feature, record in zip(features, records, strict=True)]
    fields = list(dict.fromkeys(field for record in records for field in record))
    return [fields, *([_cell(record.get(field)) for field in fields] for record in records)]


def _geometry(document: Any) -> Shapes:
    def parsed(shapes: list[Any]) -> NDArray[Any]:
        texts = np.array([json.dumps(shape) if shape else None for shape in shapes], dtype=object)
        return shapely.force_2d(shapely.from_geojson(texts, on_invalid="ignore"))

    shapes = [feature["geometry"] for feature in _features(document)]
    geometry = parsed(shapes)
    unread = np.flatnonzero(shapely.is_missing(geometry))
    geometry[unread] = parsed([_in_two_dimensions(shapes[index]) for index in unread])
    stated = ((document.get("crs") or {}).get("properties") or {}).get("name")
    crs = pyproj.CRS(stated).to_string() if stated else None
    # The standard says longitude and latitude, but projected coordinates without a word are common.
    if crs is None and (np.abs(shapely.get_coordinates(geometry)) <= (180, 90)).all():
        crs = "EPSG:4326"
    return Shapes(geometry, crs)


def _in_two_dimensions(part: Any) -> Any:
    """Surveying programs add a fourth number to each point, which Shapely does not take."""
    if isinstance(part, dict):
        return {key: _in_two_dimensions(value) for key, value in part.items() if key != "bbox"}
    if not isinstance(part, list):
        return part
    return part[:2] if part and isinstance(part[0], int | float) else list(map(_in_two_dimensions, part))
