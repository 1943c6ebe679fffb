"""An Estate as JSON data and named arrays, and back."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Any

import numpy as np
from numpy.typing import NDArray

from solver.inputs.forest import Forest
from solver.inputs.settings import Settings
from solver.models.estate.core.estate import BURNT_AREA, CarbonTables, Estate, Tables, fire_of, frozen_tables
from solver.models.estate.core.grid import Grid
from solver.models.estate.results.soundness import check_estate

_FIRE = ("burns", "burnt", "start")


def saved_estate(estate: Estate) -> tuple[dict[str, Any], dict[str, NDArray[Any]]]:
    data = {
        name: getattr(estate, name)
        for name in ("crop_names", "products", "old_ages", "stock_today", "extras")
    }
    arrays = {name: getattr(estate, name) for name in ("crop", "tending", "zones")} | estate.tables._asdict()
    if estate.carbon:
        arrays |= {f"carbon_{name}": array for name, array in vars(estate.carbon).items()}
    if estate.fire:
        arrays |= {f"fire_{name}": getattr(estate.fire, name) for name in _FIRE}
        arrays["reserved_burns"] = estate.reserved_burns
    return data | {"grid": vars(estate.grid), "has_carbon": bool(estate.carbon)}, arrays


def restored_estate(
    forest: Forest, settings: Settings, data: Mapping[str, Any], arrays: Mapping[str, NDArray[Any]]
) -> Estate:
    """Raises ValueError if the arrays do not fit one another."""
    extras, reserved = tuple(data.get("extras", ())), int(forest.reserved.sum())
    carbon = (arrays[f"carbon_{field.name}"] for field in fields(CarbonTables))
    estate = Estate(
        grid=Grid(**data["grid"]),
        interest=settings.interest,
        tables=frozen_tables(Tables(*(arrays[name] for name in Tables._fields))),
        stock_today=float(data["stock_today"]),
        crop_names=tuple(data["crop_names"]),
        products=tuple(data["products"]),
        old_ages=tuple(data["old_ages"]),
        crop=arrays["crop"],
        tending=arrays["tending"],
        zones=arrays["zones"],
        extras=extras,
        carbon_price=settings.carbon_price,
        carbon=CarbonTables(*carbon) if data.get("has_carbon") else None,
        fire=fire_of(*(arrays[f"fire_{name}"] for name in _FIRE)) if BURNT_AREA in extras else None,
        reserved_burns=arrays["reserved_burns"] if BURNT_AREA in extras else np.zeros(reserved),
    )
    check_estate(estate, len(forest.planned), reserved)
    return estate
