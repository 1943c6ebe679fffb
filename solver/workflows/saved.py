"""A solved frontier with its forest as it was read, as it is stored.

Opening one computes nothing from growth, so it keeps the figures that it was saved with.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from solver.common.messages import Message, Notices
from solver.inputs.forest import Forest
from solver.inputs.output_columns import used_outputs
from solver.inputs.settings import Settings
from solver.inputs.shapes import Shapes
from solver.models.estate.results.format_2 import from_tracks
from solver.models.rotation.recording import from_times_alone
from solver.plans.assumptions import Assumptions
from solver.plans.frontier import Frontier
from solver.plans.plan import Plan
from solver.plans.request import Request
from solver.workflows.archives import Arrays, packed, unpacked
from solver.workflows.saved_prescriptions import restored_prescriptions, saved_prescriptions
from solver.workflows.solving import MODELS

_TABLES = ("stands", "yields", "yield_details", "yield_outputs", "measurements", "neighbours")
_TYPES: dict[str, Any] = {"number": float, "flag": bool, "text": str}
_SCORES = ("scores", "display_scores")


def frontier_bytes(frontier: Frontier) -> bytes:
    """The same frontier always gives the same bytes."""
    forest = replace(frontier.forest, yield_outputs=used_outputs(frontier.forest, frontier.settings))
    (own_data, own_arrays) = frontier.saved()
    described = {
        "model": frontier.model,
        "settings": frontier.settings.model_dump(mode="json"),
        "request": frontier.request.saved(),
        "assumptions": frontier.assumptions.saved(),
        "notices": [notice.saved() for notice in frontier.notices.messages],
        "forest_notices": [notice.saved() for notice in Notices(forest.notices).messages],
        "tables": {
            name: _dumped(getattr(forest, name)) for name in _TABLES if getattr(forest, name) is not None
        },
        "own": own_data,
    }
    if forest.shapes:
        import shapely

        described["shapes"] = {
            "crs": forest.shapes.crs,
            "wkb": shapely.to_wkb(forest.shapes.geometry, hex=True).tolist(),
        }
    arrays = {f"{kind}/{key}": array for kind in _SCORES for key, array in getattr(frontier, kind).items()}
    if forest.prescriptions is not None:
        described["prescriptions"], own = saved_prescriptions(forest.prescriptions)
        arrays |= {f"prescriptions/{name}": array for name, array in own.items()}
    return packed(
        described,
        arrays | {"value_bounds": frontier.value_bounds} | {f"own/{k}": a for k, a in own_arrays.items()},
    )


def load_frontier(content: bytes) -> Frontier:
    """Undo `frontier_bytes`, of this version or an earlier one. Raises InputError if it cannot."""
    with unpacked(content) as (described, arrays):
        forest = _forest(described, arrays)
        settings = Settings(**described["settings"])
        request = Request(**described["request"])
        if described["format"] == 1:
            return from_times_alone(forest, settings, request, described, arrays)
        bounds = arrays["value_bounds"]
        scores = {kind: _within(arrays, kind) for kind in _SCORES}
        every = [bounds, *(table[key] for table in scores.values() for key in {*table, *request.keys})]
        if not len(bounds) or any(one.shape != (len(bounds),) or not np.isfinite(one).all() for one in every):
            raise ValueError
        shared = {
            "forest": forest,
            "settings": settings,
            "request": request,
            "value_bounds": bounds,
            "assumptions": Assumptions.restored(described["assumptions"]),
            "notices": Notices(map(Message.restored, described["notices"])),
        }
        has_tracks = (described["format"], described["model"]) == (2, "estate")
        restore = from_tracks if has_tracks else MODELS[described["model"]].restore
        return restore(shared | scores, described["own"], _within(arrays, "own"))


def plan_bytes(plan: Plan) -> bytes:
    """A plan that was changed by hand, without its frontier."""
    return packed({}, plan.saved_arrays())


def load_plan(frontier: Frontier, content: bytes) -> Plan:
    """Undo `plan_bytes`. Raises InputError if the plan is damaged, or is not this frontier's."""
    with unpacked(content) as (_, arrays):
        return frontier.restored_plan(arrays)


def _within(arrays: Arrays, folder: str) -> dict[str, NDArray[Any]]:
    return {name.partition("/")[2]: array for name, array in arrays.items() if name.startswith(f"{folder}/")}


def _forest(described: Mapping[str, Any], arrays: Arrays) -> Forest:
    shapes = None
    if "shapes" in described:
        import shapely

        geometry = shapely.from_wkb(np.array(described["shapes"]["wkb"], dtype=object), on_invalid="ignore")
        shapes = Shapes(geometry, described["shapes"]["crs"])
    tables: dict[str, Any] = {name: _loaded(table) for name, table in described["tables"].items()}
    if "prescriptions" in described:
        tables["prescriptions"] = restored_prescriptions(
            described["prescriptions"], _within(arrays, "prescriptions")
        )
    return Forest(
        **tables, notices=Notices(map(Message.restored, described["forest_notices"])), shapes=shapes
    )


def _dumped(table: pd.DataFrame) -> dict[str, Any]:
    columns = []
    for name, column in table.items():
        kind = (
            "flag" if column.dtype == bool else "number" if pd.api.types.is_numeric_dtype(column) else "text"
        )
        columns.append(
            {
                "name": name,
                "type": kind,
                "values": [None if cell != cell else cell for cell in column.tolist()],
            }
        )
    return {"rows": table.index.tolist(), "columns": columns}


def _loaded(dumped: dict[str, Any]) -> pd.DataFrame:
    index = pd.Index(dumped["rows"], name="row")
    return pd.DataFrame(
        {c["name"]: pd.Series(c["values"], index, _TYPES[c["type"]]) for c in dumped["columns"]}
    )
