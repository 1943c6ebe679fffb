"""What a plan does to the forest, and how plans differ."""

import math
from collections.abc import Mapping

import numpy as np
import pandas as pd

from solver.common.arrays import numeric_column
from solver.common.dates import years_between
from solver.inputs.futures import grown_as_crops
from solver.inputs.land import leaving_times
from solver.plans.operations import taken
from solver.plans.plan import Plan


def steady_years(plan: Plan) -> float:
    """A stand whose first clearcut moves by no more years than this across a frontier hardly moves."""
    start, end = plan.span
    return max(0.5, round((end - start) / 20))


def class_width(oldest: float) -> int:
    """A round width of age class [years] that gives at most about 15 classes."""
    return next((width for width in (1, 2, 5, 10, 20, 50) if oldest / width <= 15), 100)


def area_by_age(plan: Plan) -> pd.DataFrame:
    """Planned hectares `now` and `after` the plan's span, indexed by each age class's lowest age [years].

    Land that is bare at the time, or has left, is in no class. Nor is any that does not grow as a crop.
    """
    done, (start, end), area = plan.operation_arrays, plan.span, plan.planned_area
    is_crop = grown_as_crops(plan.forest, plan.forest.stands, plan.settings)
    area = area * is_crop
    age = np.where(area > 0, numeric_column(plan.forest.stands, "age"), 0)
    # A replanted crop that falls due at the very end still stands.
    felled = done.clearcut & ((done.time < end - 1e-9) | ((done.crop == 1) & (done.time <= end + 1e-9)))
    renewed = (felled | done.planting) & is_crop[done.stand]
    columns = {name: getattr(done, name)[renewed] for name in ("stand", "part", "time", "area", "next")}
    latest = pd.DataFrame(columns).drop_duplicates(["stand", "part"], keep="last")
    unfelled = area - np.bincount(latest["stand"], latest["area"], len(area))
    leaves = leaving_times(plan.forest.stands, plan.settings)
    stays = leaves > end + 1e-9
    old = (unfelled > 1e-9 * area) & ~plan.bare_today & stays
    latest = latest[(latest["next"] != "") & stays[latest["stand"]]]
    ages = {"now": age, "after": np.r_[np.maximum(end - latest["time"], 0), age[old] + end]}
    areas = {"now": area * (~plan.bare_today & (leaves > 0)), "after": np.r_[latest["area"], unfelled[old]]}
    oldest = max(end - start, *(one.max(initial=0) for one in ages.values()))
    width = class_width(oldest)
    count = math.floor(oldest / width) + 1
    classes = {
        name: np.bincount(np.minimum(ages[name] // width, count - 1).astype(int), areas[name], count)
        for name in ages
    }
    return pd.DataFrame(classes, np.arange(count) * width)


def first_clearcuts(plans: Mapping[str, Plan]) -> pd.DataFrame:
    """A row a stand that any of the plans fells, and a column a plan, with NaN where that one does not.

    Times are years from the first plan's inventory, so that plans of different inventory dates compare.
    """
    now = next(iter(plans.values()))
    ages = now.forest.stands.set_index("stand")["age"]
    columns = {}
    for name, plan in plans.items():
        names, done = plan.forest.stands["stand"].to_numpy(), plan.operation_arrays
        shift = years_between(now.settings.inventory_date, plan.settings.inventory_date)
        # Of a stand that was felled since an earlier plan began, that plan's next clearcut counts.
        replanted = (
            ages.reindex(names).to_numpy() <= -shift + 1e-6 if shift < 0 else np.zeros(len(names), bool)
        )
        was_due = plan.first_clearcuts + shift < 0
        times = np.where(
            replanted & was_due, taken(done.time, done.clearcuts(2, len(names))), plan.first_clearcuts
        )
        columns[name] = pd.Series(times + shift, names)
    return pd.DataFrame(columns).dropna(how="all")
