"""A plan's tables, all from its operations and stocks: by operation, by period, by year and by stand."""

import numpy as np
import pandas as pd

from solver.common.arrays import Flags, Floats, Ints
from solver.common.dates import calendar_dates, first_year, year_numbers
from solver.plans.figures import PlanFigures
from solver.plans.operations import taken


def operations(plan: PlanFigures) -> pd.DataFrame:
    done, date = plan.operation_arrays, plan.settings.inventory_date
    table = pd.DataFrame(
        {
            "stand": plan.forest.stands["stand"].to_numpy()[done.stand],
            "part": done.part,
            "area": done.area,
            "period": plan.horizon.period_of(done.time),
            "time": done.time,
            **({"date": calendar_dates(date, done.time)} if date else {}),
            "action": done.action_keys,
            "curve": done.curve,
            "age": done.age,
            "volume": done.volume,
            **done.products,
            "next": done.next,
            "revenue": done.revenue,
            "cost": done.cost,
            **opening_columns(plan),
        }
    )
    return table.sort_values("time", kind="stable", ignore_index=True)


def opening_columns(plan: PlanFigures) -> dict[str, np.ndarray]:
    """For each operation that leaves an opening: its name and hectares, if those are known."""
    if not (openings := plan.openings):
        return {}
    done = plan.operation_arrays
    own = np.where(done.leaves_opening, openings.label[plan.horizon.period_of(done.time) - 1, done.stand], -1)
    return {"opening": np.append(openings.names, "")[own], "opening_area": taken(openings.area, own)}


def _totals(places: Ints, values: Floats, count: int) -> Floats:
    return np.bincount(places, values, count).astype(float)


def flows(plan: PlanFigures) -> pd.DataFrame:
    done, horizon, carbon = plan.flow_arrays, plan.horizon, plan.carbon_stocks
    place, edges = horizon.period_of(done.time) - 1, horizon.edges

    def a_year(values: Floats) -> Floats:
        return _totals(place, values, horizon.count) / horizon.period

    upkeep = plan.settings.annual_cost * plan.planned_area.sum() * np.diff(edges) / horizon.period
    table = pd.DataFrame(
        {
            "period": np.arange(1, horizon.count + 1),
            "start": edges[:-1],
            "end": edges[1:],
            "volume": a_year(done.volume),
            **{name: a_year(volume) for name, volume in done.products.items()},
            "felled_area": a_year(done.felled_area),
            "cash": a_year(done.revenue - done.cost) - upkeep,
            "stock": plan.stock[1:],
        }
    )
    if carbon:
        table["carbon"] = carbon.stock[1:]
    if carbon and carbon.products is not None:
        table["product_carbon"] = carbon.products[1:]
    if plan.carbon_income is not None:
        table["carbon_income"] = plan.carbon_income / horizon.period
        table["cash"] += table["carbon_income"]
    if plan.burnt_area is not None:
        table["burnt_area"] = plan.burnt_area / horizon.period
    return table


def years_of(plan: PlanFigures, time: Floats) -> tuple[Ints, Floats]:
    """The plan's years, and their bounds in years from the inventory. `time` is its operations'."""
    date, end = plan.settings.inventory_date, plan.horizon.end
    span = year_numbers(date, np.array([0, max(end - 1e-6, time.max(initial=0))]))
    years = np.arange(span[0], span[1] + 1)
    return years, np.clip(np.r_[years, years[-1] + 1] - first_year(date), 0, end)


def yearly(plan: PlanFigures, time: Floats, amounts: Floats) -> Floats:
    """The `amounts` of operations at `time`, summed for each of `years_of`."""
    years, bounds = years_of(plan, time)
    if plan.horizon.period <= 1:
        return _totals(year_numbers(plan.settings.inventory_date, time) - years[0], amounts, len(years))
    # A longer period's one date stands for all its years, so its operations are spread evenly over them.
    by_period = _totals(plan.horizon.period_of(time) - 1, amounts, plan.horizon.count)
    return np.diff(np.interp(bounds, plan.horizon.edges, np.r_[0, np.cumsum(by_period)]))


def whole_years(bounds: Floats, start: float) -> Flags:
    """Which of `years_of` lie whole within the horizon, from `start` [years] on."""
    return (bounds[:-1] >= start - 1e-6) & (np.diff(bounds) > 1 - 1e-6)


def harvest_range(plan: PlanFigures, start: float) -> tuple[float, float]:
    """The m³ of the lowest and the highest year from `start` [years] on. No part of a year is the lowest."""
    time, volume = plan.fellings
    bounds, totals = years_of(plan, time)[1], yearly(plan, time, volume)
    highest = float(totals[bounds[1:] > start + 1e-6].max(initial=0))
    return float(totals[whole_years(bounds, start)].min(initial=highest)), highest


def by_year(plan: PlanFigures) -> pd.DataFrame:
    done = plan.flow_arrays
    years, bounds = years_of(plan, done.time)
    summed = {
        **plan.volume_parts,
        "area": done.felled_area,
        "revenue": done.revenue,
        "costs": done.cost,
    }
    table = pd.DataFrame(
        {"year": years} | {name: yearly(plan, done.time, one) for name, one in summed.items()}
    )
    table["costs"] += plan.settings.annual_cost * plan.planned_area.sum() * np.diff(bounds)
    if plan.carbon_income is not None:
        table["carbon_income"] = np.diff(
            np.interp(bounds, plan.horizon.edges, np.r_[0, plan.carbon_income.cumsum()])
        )
    table["cash_flow"] = table["revenue"] - table["costs"] + table.get("carbon_income", 0)
    return table


def stand_columns(plan: PlanFigures) -> dict[str, Floats]:
    """The figures of `stands` as arrays, shape (stands in the inventory,), with NaN where there is none."""
    done, settings, count = plan.operation_arrays, plan.settings, len(plan.forest.stands)
    first, second = done.clearcuts(1, count), done.clearcuts(2, count)
    value = plan.stand_values - plan.planned_area * settings.annual_cost / settings.interest
    return {
        "harvest_time": taken(done.time, first),
        "harvest_age": taken(done.age, first),
        "harvest_volume": taken(done.volume, first),
        "revenue": taken(done.revenue, first),
        "value": np.where(plan.forest.reserved, np.nan, value),
        "second_harvest_time": taken(done.time, second),
        "second_harvest_volume": taken(done.volume, second),
    }


def stands(plan: PlanFigures) -> pd.DataFrame:
    """A row a stand, in the inventory's order and with its index: its first two clearcuts, and its value."""
    table = plan.forest.stands[["stand", "area", "age"]]
    table = table.assign(reserved=plan.forest.reserved.to_numpy(), **stand_columns(plan))
    if plan.settings.inventory_date:
        for prefix in ("harvest", "second_harvest"):
            dates = calendar_dates(plan.settings.inventory_date, table[f"{prefix}_time"].to_numpy())
            table.insert(list(table).index(f"{prefix}_time"), f"{prefix}_date", dates)
    return table
