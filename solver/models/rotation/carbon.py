"""The carbon in a plan's live trees, year by year."""

import numpy as np
from scipy.interpolate import PchipInterpolator

from solver.common.arrays import Floats, numeric_column
from solver.growth.protocol import Growth
from solver.inputs.carbon import Factors, carbon_curves, factors_of
from solver.inputs.curves import crop_names
from solver.inputs.forest import Forest
from solver.inputs.settings import Settings
from solver.models.rotation.stock import horizon_of, standing_stock
from solver.models.rotation.windows import Windows

# Past this many points of the curves, a forest left unfelled is grown to fewer dates, joined by a spline.
_MOST_POINTS, _FEWEST_DATES = 200_000, 12


def planned_factors(forest: Forest, settings: Settings, growth: Growth) -> Factors:
    crops = crop_names(forest.planned, growth.sources)
    return factors_of(forest, settings, growth, sorted({*crops[0], *crops[1]}))


def carbon_stock(
    forest: Forest, windows: Windows, growth: Growth, factors: Factors, times: Floats, stock: Floats
) -> Floats:
    """Tonnes of CO₂ in the planned stands, for the `standing_stock` of plans that fell at `times`."""
    per_m3 = {one.per_m3 if one.rows is None else None for one in factors.known.values()}
    if len(per_m3) == 1 and (factor := per_m3.pop()):
        return factor * stock
    area, age = (numeric_column(windows.stands, name) for name in ("area", "age"))
    return standing_stock(windows, *carbon_curves(forest, windows.stands, growth, factors), area, age, times)


def unfelled_carbon(forest: Forest, windows: Windows, growth: Growth, factors: Factors) -> Floats:
    """The same if no stand were ever felled."""
    standing, edges = carbon_curves(forest, windows.stands, growth, factors)[0], horizon_of(windows).edges
    area, age = (numeric_column(windows.stands, name) for name in ("area", "age"))
    count = max(_MOST_POINTS // windows.size, _FEWEST_DATES)
    if count >= len(edges):
        return standing(age + edges[:, None]) @ area
    dates = np.linspace(0, edges[-1], count)
    return PchipInterpolator(dates, [standing(age + date) @ area for date in dates])(edges)
