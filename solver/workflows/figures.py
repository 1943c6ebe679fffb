"""The forest in the few figures that its owner knows by heart, by which a misreading shows at a glance."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from solver.common.arrays import numeric_column
from solver.common.errors import InputError
from solver.growth.protocol import measured_ages
from solver.inputs.curves import crop_names, forest_growth
from solver.inputs.forest import Forest
from solver.inputs.futures import grown_as_crops, under_selection
from solver.inputs.land import bare_stands, leaving_times
from solver.inputs.settings import Settings
from solver.plans.model import Preview

# More rows than this are not taken in at a glance.
_MOST_GROUPS = 12


@dataclass(frozen=True)
class Amount:
    """Cubic metres in all and a hectare, over the `stands` that have a figure. NaN if none has."""

    total: float
    per_hectare: float
    stands: int


@dataclass(frozen=True)
class GroupFigures:
    """Some stands together. Means are weighted by area, ages are in years, and what is unknown is NaN.

    measured: the inventory's volume. modelled: the growth source's volume today, which a plan starts from.
    growth: what the growth source adds in the coming year. mean_growth: measured volume over age.
    """

    stands: int
    area: float
    youngest: float
    oldest: float
    mean_age: float
    measured: Amount
    modelled: Amount
    growth: Amount
    mean_growth: Amount
    rotation: float


@dataclass(frozen=True)
class Figures:
    """`groups` are of the planned stands, the largest first, and `others` is the rest of a long list.

    `total` includes the `reserved` stands. `departure` is the share of the measured volume by which the
    modelled one differs from it, summed over the groups.
    """

    by: Literal["species", "curve", ""]
    groups: Mapping[str, GroupFigures]
    others: GroupFigures | None
    reserved: GroupFigures | None
    total: GroupFigures
    departure: float


def forest_figures(forest: Forest, settings: Settings, preview: Preview | None) -> Figures:
    """`forest` comes from `with_rules`. Without a `preview`, the figures are those of the inventory alone."""
    stands, reserved = _by_stand(forest, settings, preview), forest.reserved.to_numpy()
    planned, by = stands[~reserved], _grouping(forest.planned)
    names = forest.planned[by].astype(str).to_numpy() if by else np.full(len(planned), "")
    order = planned["area"].groupby(names).sum().sort_values(ascending=False, kind="stable").index
    shown = order if len(order) <= _MOST_GROUPS else order[: _MOST_GROUPS - 1]
    others = planned[~pd.Index(names).isin(shown)]
    both = planned[["measured", "modelled"]].mul(planned["area"], axis=0).assign(name=names).dropna()
    sums = both.groupby("name").sum()
    measured = sums["measured"].sum()
    return Figures(
        by=by,
        groups={name: _together(planned[names == name]) for name in shown},
        others=_together(others) if len(others) else None,
        reserved=_together(stands[reserved]) if reserved.any() else None,
        total=_together(stands),
        departure=float((sums["modelled"] - sums["measured"]).abs().sum() / measured) if measured else 0.0,
    )


def _grouping(stands: pd.DataFrame) -> Literal["species", "curve", ""]:
    if "species" in stands and (stands["species"] != "").any():
        return "species"
    return "curve" if "curve" in stands and stands["curve"].nunique() <= _MOST_GROUPS else ""


def _by_stand(forest: Forest, settings: Settings, preview: Preview | None) -> pd.DataFrame:
    """A row a stand, with volumes and growth per hectare."""
    stands, reserved = forest.stands, forest.reserved.to_numpy()
    area, age, measured = (numeric_column(stands, name) for name in ("area", "age", "volume"))
    is_uneven = under_selection(forest, stands, settings)
    is_crop = grown_as_crops(forest, stands, settings)
    age = np.where(is_uneven, np.nan, age)
    # A replanted stand may keep its last crop's volume, which tells its site.
    measured = np.where(measured_ages(stands) > age + 1e-6, np.nan, measured)
    if settings.file_date not in (None, settings.inventory_date):
        # Moving on has grown these.
        measured[is_uneven] = np.nan
    modelled, growth, rotation, mean_growth = np.full((4, len(stands)), np.nan)
    np.divide(measured, measured_ages(stands), out=mean_growth, where=measured_ages(stands) > 0)
    if preview:
        modelled[~reserved] = preview.volume
        growth[~reserved] = preview.growth
        crop, next_crop = (
            pd.Series(names).map(dict(preview.rotations))
            for names in crop_names(forest.planned, preview.growth_sources)
        )
        rotation[~reserved] = next_crop.fillna(crop)
        rotation[~is_crop] = np.nan
        if forest.prescriptions is not None and "stock" not in forest.prescriptions.figures:
            modelled[~is_crop & ~is_uneven] = np.nan
    is_unstocked = bare_stands(stands, settings) | (leaving_times(stands, settings) <= 0)
    measured[is_unstocked] = mean_growth[is_unstocked | is_uneven] = np.nan
    aged_reserves = reserved & is_crop & ~np.isnan(age) & ~is_unstocked
    if preview and aged_reserves.any():
        # Reserved land need not carry a crop that the source can grow.
        with suppress(InputError):
            curves = forest_growth(forest, stands[aged_reserves], settings)
            today, next_year = curves.standing(age[aged_reserves] + np.array([[0.0], [1.0]]))
            modelled[aged_reserves] = today
            growth[aged_reserves] = next_year - today
    return pd.DataFrame(
        {
            "area": area,
            "age": age,
            "measured": measured,
            "modelled": modelled,
            "growth": growth,
            "mean_growth": mean_growth,
            "rotation": rotation,
        }
    )


def _together(stands: pd.DataFrame) -> GroupFigures:
    def amount(name: str) -> Amount:
        known = stands[name].notna()
        area = stands["area"][known]
        if area.isna().any() and name == "modelled":
            # A stand with no area has its whole volume here.
            return Amount(float(area.fillna(1) @ stands[name][known]), np.nan, len(area))
        area = area.dropna()
        total = float(area @ stands[name][area.index])
        return Amount(total, total / area.sum(), len(area)) if area.sum() else Amount(np.nan, np.nan, 0)

    return GroupFigures(
        stands=len(stands),
        area=float(stands["area"].sum(min_count=1)),
        youngest=float(stands["age"].min()),
        oldest=float(stands["age"].max()),
        mean_age=amount("age").per_hectare,
        measured=amount("measured"),
        modelled=amount("modelled"),
        growth=amount("growth"),
        mean_growth=amount("mean_growth"),
        rotation=amount("rotation").per_hectare,
    )
