"""The stands against their polygons: areas that disagree, and land that is counted twice."""

import numpy as np
import pandas as pd

from solver.common.arrays import Floats, numeric_column
from solver.common.columns import unit_label
from solver.common.doubts import Answer, Doubt
from solver.common.messages import Message, listed
from solver.inputs.shapes import Shapes
from solver.readers.tables.values import TableReader

# The area column over the polygon's. A net area leaves out roads, streams and gaps.
_USUAL, _FAR = (0.55, 1.3), 2.0
# The share of the smaller of two polygons from which they overlap, and from which they are the same.
_OVERLAP, _SAME = 0.2, 0.95


def doubt_areas(reader: TableReader, stands: pd.DataFrame, mapped: Floats) -> None:
    """`mapped` is each stand's polygon in hectares, or NaN."""
    area = numeric_column(stands, "area")
    known = mapped > 0
    if "area" not in reader.chosen or not known.any():
        return
    header, ratio = reader.chosen["area"][0], area / np.where(known, mapped, np.nan)
    typical, units = float(np.nanmedian(ratio)), reader.columns["area"].units
    if _USUAL[0] <= typical <= _USUAL[1]:
        far = listed(stands["stand"][(ratio > _FAR) | (ratio < 1 / _FAR)])
        reader.findings.notices += [Message("checks.area.far", stands=far)] * bool(far)
        return
    answers = [
        Answer(Message("checks.answer.unit", header=header, unit=unit_label(unit)), {"units": {"area": unit}})
        for unit, factor in units.items()
        if 0.75 <= typical * factor / units[reader.units["area"]] <= 1.15
    ]
    measure = Answer(Message("checks.answer.measure"), {"columns": {"area": ""}})
    message = Message(
        "checks.area.differs", header=header, area=area[known].sum(), mapped=mapped[known].sum()
    )
    reader.findings.notices.append(Doubt("area-mapped", message, *answers, measure))


def doubt_overlaps(reader: TableReader, stands: pd.DataFrame, shapes: Shapes) -> None:
    import shapely

    polygons, names = shapes.geometry, stands["stand"].to_numpy()
    # Testing a point of each is far quicker than crossing every pair of neighbours.
    pairs = shapely.STRtree(polygons).query(shapely.point_on_surface(polygons), "within")
    first, second = np.unique(np.sort(pairs[:, pairs[0] != pairs[1]], axis=0), axis=1)
    shared = shapely.area(shapely.intersection(polygons[first], polygons[second]))
    sizes = shapely.area(polygons[first]), shapely.area(polygons[second])
    overlap, same = shared > _OVERLAP * np.minimum(*sizes), shared > _SAME * np.maximum(*sizes)
    if not overlap.any():
        return
    named = (
        Message("checks.area.pair", one=a, other=b)
        for a, b in zip(names[first[overlap]], names[second[overlap]], strict=True)
    )
    message = Message("checks.area.overlap", pairs=listed(named))
    copies = sorted({*reader.settings.skip_rows, *stands.index[second[same]].tolist()})
    leave_out = Answer(Message("checks.answer.leave-out-copies"), {"skip_rows": copies})
    reader.findings.notices.append(Doubt("same-land", message, leave_out) if same.any() else message)
