"""A layer's polygons, made sound."""

import numpy as np
import pandas as pd
import shapely

from solver.common.messages import Message, listed
from solver.inputs.shapes import Shapes, in_degrees
from solver.readers.findings import Findings
from solver.readers.source import Source

_POLYGONAL = (shapely.GeometryType.POLYGON, shapely.GeometryType.MULTIPOLYGON)


def has_polygons(shapes: Shapes) -> bool:
    polygonal = np.isin(shapely.get_type_id(shapes.geometry), _POLYGONAL)
    return bool(polygonal.any() or (shapely.area(shapes.geometry) > 0).any())


def repaired(source: Source, shapes: Shapes, findings: Findings) -> Shapes:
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
    mended, empty = (listed(np.flatnonzero(which) + 2) for which in (~sound & ~lost, lost))
    if mended:
        findings.notices.append(Message("readers.layer.repaired", file=source.name, rows=mended))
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
