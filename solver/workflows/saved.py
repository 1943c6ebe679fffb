"""A solved frontier with its forest as it was read, as a zip of JSON and NumPy arrays. No pickle."""

import io
import json
from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd

from solver.common.errors import InputError
from solver.inputs.forest import Forest
from solver.inputs.settings import Settings
from solver.inputs.shapes import Shapes
from solver.models.rotation.building import build_problem
from solver.plans.frontier import Frontier
from solver.plans.request import Request
from solver.readers.source import Source, opened_zip, zipped

FORMAT = 1
_ARRAYS = ("harvest_times", "scores", "shown", "value_bounds")
_TABLES = ("stands", "yields", "measurements", "neighbours")
_TYPES: dict[str, Any] = {"number": float, "flag": bool, "text": str}


def frontier_bytes(frontier: Frontier) -> bytes:
    forest = frontier.forest
    described = {
        "format": FORMAT,
        "settings": frontier.settings.model_dump(mode="json"),
        "request": asdict(frontier.request),
        "rotation": frontier.rotation,
        "periods": frontier.problem.periods,
        "unregulated_value": frontier.unregulated_value,
        "notices": frontier.notices,
        "forest_notices": forest.notices,
        "tables": {
            name: _dumped(getattr(forest, name)) for name in _TABLES if getattr(forest, name) is not None
        },
    }
    if forest.shapes:
        import shapely

        described["shapes"] = {
            "crs": forest.shapes.crs,
            "wkb": shapely.to_wkb(forest.shapes.geometry, hex=True).tolist(),
        }
    members = {"frontier.json": json.dumps(described, allow_nan=False).encode()}
    for name in _ARRAYS:
        buffer = io.BytesIO()
        np.save(buffer, getattr(frontier, name.replace("shown", "display_scores")), allow_pickle=False)
        members[f"{name}.npy"] = buffer.getvalue()
    return zipped(members.items(), compress=False)


def load_frontier(content: bytes) -> Frontier:
    """Raises InputError if the bytes are damaged."""
    source = Source("The stored frontier", content)
    with opened_zip(source) as archive:
        try:
            described = json.loads(archive.read("frontier.json"))
            if described["format"] > FORMAT:
                raise source.error("It was saved by a newer version of Harvest Frontier. Upgrade to open it.")
            arrays = [
                np.load(io.BytesIO(archive.read(f"{name}.npy")), allow_pickle=False).astype(float)
                for name in _ARRAYS
            ]
            return _frontier(described, arrays)
        except InputError:
            raise
        except (TypeError, AttributeError, IndexError, MemoryError) as error:
            raise ValueError from error


def _frontier(described: dict[str, Any], arrays: list[Any]) -> Frontier:
    shapes = None
    if "shapes" in described:
        import shapely

        geometry = shapely.from_wkb(np.array(described["shapes"]["wkb"], dtype=object), on_invalid="ignore")
        shapes = Shapes(geometry, described["shapes"]["crs"])
    tables = {name: _loaded(table) for name, table in described["tables"].items()}
    forest = Forest(**tables, notices=tuple(described["forest_notices"]), shapes=shapes)
    settings = Settings.model_validate(described["settings"])
    # The stored rotation, so that the plans mean what they meant when they were found.
    fixed = settings.model_copy(update={"rotation": float(described["rotation"])})
    problem = build_problem(forest, fixed).in_periods(described["periods"])
    times, scores, shown, bounds = arrays
    plans = len(bounds)
    expected = [(plans, problem.size), (plans, 3), (plans, 3), (plans,)]
    if (
        not plans
        or [array.shape for array in arrays] != expected
        or not all(np.isfinite(array).all() for array in arrays)
    ):
        raise ValueError("the arrays do not fit the forest")
    request, notices = Request(**described["request"]), tuple(map(str, described["notices"]))
    return Frontier(
        forest,
        settings,
        request,
        problem,
        times,
        scores,
        shown,
        bounds,
        float(described["unregulated_value"]),
        notices,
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
