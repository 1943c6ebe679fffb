"""A forest's prescriptions within a saved frontier: their names as JSON data, and the rest as arrays."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from solver.inputs.prescriptions import Prescriptions

_TEXTS = ("stands", "names", "treatments")
_ARRAYS = ("first", "years", "action", "value", "ending_value")


def saved_prescriptions(table: Prescriptions) -> tuple[dict[str, Any], dict[str, NDArray[Any]]]:
    """A column's name may be any text, so its array goes by its place."""
    described: dict[str, Any] = {
        "figures": list(table.figures),
        "action_names": list(table.action_names),
        "products": list(table.products),
        "is_per_stand": bool(table.is_per_stand),
    }
    arrays = {name: own for name in _ARRAYS if (own := getattr(table, name)) is not None}
    arrays |= {f"figure-{place}": own for place, own in enumerate(table.figures.values())}
    for name in _TEXTS:
        codes, texts = pd.factorize(getattr(table, name))
        arrays[name] = codes.astype(np.int32)
        described[name] = texts.tolist()
    return described, arrays


def restored_prescriptions(described: Mapping[str, Any], arrays: Mapping[str, NDArray[Any]]) -> Prescriptions:
    """Undo `saved_prescriptions`. Raises ValueError or LookupError if the parts do not fit together."""
    parts: dict[str, Any] = {name: arrays[name] for name in _ARRAYS if name in arrays}
    parts |= {name: np.array(described[name], object)[arrays[name]] for name in _TEXTS}
    table = Prescriptions(
        **parts,
        figures={name: arrays[f"figure-{place}"] for place, name in enumerate(described["figures"])},
        action_names=tuple(described["action_names"]),
        products=tuple(described["products"]),
        is_per_stand=described["is_per_stand"],
    )
    by_year = {one.shape for one in (table.action, *table.figures.values())}
    each = {
        len(one)
        for one in (table.stand, table.treatments, table.value, table.ending_value)
        if one is not None
    }
    if by_year != {(len(table), len(table.years))} or each != {len(table)}:
        raise ValueError
    return table
