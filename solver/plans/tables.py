"""A plan's tables by operation, by period, by year and by stand, all from one table of columns."""

from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from solver.common.arrays import Flags, Floats, Ints
from solver.common.dates import calendar_dates, first_year, year_numbers
from solver.common.notations import DATE, HUNDREDTHS, PLAIN, TENTHS, TEXT, WHOLE
from solver.plans.choices import prescription_names
from solver.plans.figures import PlanFigures
from solver.plans.operations import taken

Formula = Callable[[PlanFigures], NDArray[Any] | None]
"""A column's cells, or None if the plan has no such column."""


@dataclass(frozen=True)
class Column:
    """It is in each table for which it has a formula. Its title is under [heading] in `exports.toml`.

    notation: its number format in the workbook.
    by_operation: a cell for each of `operation_arrays`, in their order.
    by_period, by_year, by_stand: a cell for each period, each of `years_of`, or each stand of the inventory.
    gives_way: a product may have its name, and the column then becomes `plan_<key>`. Set it on a new column
        by operation, period or year, since a forest with such a product must still be solved.
    """

    key: str
    notation: str
    _: KW_ONLY
    by_operation: Formula | None = None
    by_period: Formula | None = None
    by_year: Formula | None = None
    by_stand: Formula | None = None
    gives_way: bool = False


def _totals(places: Ints, values: Floats, count: int) -> Floats:
    return np.bincount(places, values, count).astype(float)


def years_of(plan: PlanFigures, time: Floats) -> tuple[Ints, Floats]:
    """The plan's years, and their bounds in years from the inventory. `time` is its operations'."""
    date, end = plan.settings.inventory_date, plan.horizon.end
    span = year_numbers(date, np.array([0, max(end - 1e-6, time.max(initial=0))]))
    years = np.arange(span[0], span[1] + 1)
    return years, np.clip(np.r_[years, years[-1] + 1] - first_year(date), 0, end)


def yearly(plan: PlanFigures, time: Floats, amounts: Floats) -> Floats:
    """The `amounts` of operations at `time`, summed for each of `years_of`."""
    years, bounds = years_of(plan, time)
    horizon = plan.horizon
    year = year_numbers(plan.settings.inventory_date, time) - years[0]
    if horizon.period <= 1:
        return _totals(year, amounts, len(years))
    # A longer period's one date stands for all its years, so its operations are spread evenly over them.
    period = horizon.period_of(time) - 1
    is_dated = period < horizon.single_years
    by_period = _totals(period, amounts * ~is_dated, horizon.count)
    spread = np.diff(np.interp(bounds, horizon.edges, np.r_[0, np.cumsum(by_period)]))
    return spread + _totals(year, amounts * is_dated, len(years))


def whole_years(bounds: Floats, start: float) -> Flags:
    """Which of `years_of` lie whole within the horizon, from `start` [years] on."""
    return (bounds[:-1] >= start - 1e-6) & (np.diff(bounds) > 1 - 1e-6)


def harvest_range(plan: PlanFigures, start: float) -> tuple[float, float]:
    """The m³ of the lowest and the highest year from `start` [years] on. No part of a year is the lowest."""
    time, volume = plan.fellings
    bounds, totals = years_of(plan, time)[1], yearly(plan, time, volume)
    highest = float(totals[bounds[1:] > start + 1e-6].max(initial=0))
    return float(totals[whole_years(bounds, start)].min(initial=highest)), highest


def _a_year(plan: PlanFigures, amounts: Floats) -> Floats:
    """For each period, the sum of `amounts` of `flow_arrays` over the years of a period."""
    return _totals(plan.flow_periods, amounts, plan.horizon.count) / plan.horizon.lengths


def _each_year(plan: PlanFigures, amounts: Floats) -> Floats:
    """For each year, the sum of `amounts` of `flow_arrays`."""
    return yearly(plan, plan.flow_arrays.time, amounts)


def _dates(plan: PlanFigures, time: Floats) -> NDArray[Any] | None:
    date = plan.settings.inventory_date
    return calendar_dates(date, time) if date else None


def _cash_a_year(plan: PlanFigures) -> Floats:
    done = plan.flow_arrays
    upkeep = plan.fixed_costs.paid(plan.horizon.edges) / plan.horizon.lengths
    cash = _a_year(plan, done.revenue - done.cost) - upkeep
    return cash if plan.carbon_income is None else cash + plan.carbon_income / plan.horizon.lengths


def _costs_each_year(plan: PlanFigures) -> Floats:
    bounds = years_of(plan, plan.flow_arrays.time)[1]
    return _each_year(plan, plan.flow_arrays.cost) + plan.fixed_costs.paid(bounds)


def _carbon_income_each_year(plan: PlanFigures) -> Floats | None:
    if plan.carbon_income is None:
        return None
    bounds = years_of(plan, plan.flow_arrays.time)[1]
    return np.diff(np.interp(bounds, plan.horizon.edges, np.r_[0, plan.carbon_income.cumsum()]))


def _cash_each_year(plan: PlanFigures) -> Floats:
    cash = _each_year(plan, plan.flow_arrays.revenue) - _costs_each_year(plan)
    income = _carbon_income_each_year(plan)
    return cash if income is None else cash + income


def _if_known(is_known: bool, figures: Floats) -> Floats:
    return figures if is_known else np.full(len(figures), np.nan)


def _with_table(plan: PlanFigures, cells: NDArray[Any]) -> NDArray[Any] | None:
    """For a column that only a forest with prescriptions has."""
    return None if plan.forest.prescriptions is None else cells


def _product_carbon(plan: PlanFigures) -> Floats | None:
    carbon = plan.carbon_stocks
    return carbon.products[1:] if carbon and carbon.products is not None else None


def _first(plan: PlanFigures, values: Floats) -> Floats:
    """For each stand, the one of `values`, by operation, that is its first clearcut's, or NaN."""
    return taken(values, plan.clearcut_entries[0])


def _second(plan: PlanFigures, values: Floats) -> Floats:
    """As `_first`, for the clearcut of the next crop."""
    return taken(values, plan.clearcut_entries[1])


def _stand_values(plan: PlanFigures) -> Floats:
    """What each stand is worth today after its annual cost and before overheads, or NaN if reserved."""
    value = plan.stand_values - plan.fixed_costs.annual_worth()
    return np.where(plan.forest.reserved, np.nan, value)


def opening_columns(plan: PlanFigures) -> dict[str, np.ndarray]:
    """For each operation that leaves an opening: its name and hectares, if those are known."""
    if not (openings := plan.openings):
        return {}
    done = plan.operation_arrays
    own = np.where(done.leaves_opening, openings.label[plan.horizon.period_of(done.time) - 1, done.stand], -1)
    return {"opening": np.append(openings.names, "")[own], "opening_area": taken(openings.area, own)}


# In the order in which every table has them.
COLUMNS = [
    Column("year", PLAIN, by_year=lambda plan: years_of(plan, plan.flow_arrays.time)[0]),
    Column(
        "stand",
        TEXT,
        by_operation=lambda plan: plan.forest.stands["stand"].to_numpy()[plan.operation_arrays.stand],
    ),
    Column("part", PLAIN, by_operation=lambda plan: plan.operation_arrays.part),
    Column(
        "area",
        HUNDREDTHS,
        by_operation=lambda plan: plan.operation_arrays.area,
        by_year=lambda plan: _if_known(plan.known.area, _each_year(plan, plan.flow_arrays.felled_area)),
    ),
    Column(
        "period",
        PLAIN,
        by_operation=lambda plan: plan.horizon.period_of(plan.operation_arrays.time),
        by_period=lambda plan: np.arange(1, plan.horizon.count + 1),
    ),
    Column("start", TENTHS, by_period=lambda plan: plan.horizon.edges[:-1]),
    Column("end", TENTHS, by_period=lambda plan: plan.horizon.edges[1:]),
    Column("time", HUNDREDTHS, by_operation=lambda plan: plan.operation_arrays.time),
    Column("date", DATE, by_operation=lambda plan: _dates(plan, plan.operation_arrays.time)),
    Column(
        "prescription",
        TEXT,
        by_operation=lambda plan: _with_table(
            plan, prescription_names(plan.forest, plan.operation_arrays.prescription)
        ),
        gives_way=True,
    ),
    Column("action", TEXT, by_operation=lambda plan: plan.operation_arrays.action_texts),
    Column(
        "action_kind",
        TEXT,
        by_operation=lambda plan: _with_table(plan, plan.operation_arrays.action_keys),
        gives_way=True,
    ),
    Column("curve", TEXT, by_operation=lambda plan: plan.operation_arrays.curve),
    Column("age", TENTHS, by_operation=lambda plan: plan.operation_arrays.age),
    Column(
        "volume",
        WHOLE,
        by_operation=lambda plan: _if_known(plan.known.volume, plan.operation_arrays.volume),
        by_period=lambda plan: _if_known(plan.known.volume, _a_year(plan, plan.flow_arrays.volume)),
    ),
    Column("next", TEXT, by_operation=lambda plan: plan.operation_arrays.next),
    Column(
        "harvest_date", DATE, by_stand=lambda plan: _dates(plan, _first(plan, plan.operation_arrays.time))
    ),
    Column("harvest_time", HUNDREDTHS, by_stand=lambda plan: _first(plan, plan.operation_arrays.time)),
    Column("harvest_age", TENTHS, by_stand=lambda plan: _first(plan, plan.operation_arrays.age)),
    Column(
        "harvest_volume",
        WHOLE,
        by_stand=lambda plan: _if_known(plan.known.volume, _first(plan, plan.operation_arrays.volume)),
    ),
    Column(
        "revenue",
        WHOLE,
        by_operation=lambda plan: _if_known(plan.known.cash, plan.operation_arrays.revenue),
        by_year=lambda plan: _if_known(plan.known.cash, _each_year(plan, plan.flow_arrays.revenue)),
        by_stand=lambda plan: _if_known(plan.known.cash, _first(plan, plan.operation_arrays.revenue)),
    ),
    Column("value", WHOLE, by_stand=_stand_values),
    Column(
        "second_harvest_date",
        DATE,
        by_stand=lambda plan: _dates(plan, _second(plan, plan.operation_arrays.time)),
    ),
    Column(
        "second_harvest_time", HUNDREDTHS, by_stand=lambda plan: _second(plan, plan.operation_arrays.time)
    ),
    Column("second_harvest_volume", WHOLE, by_stand=lambda plan: _second(plan, plan.operation_arrays.volume)),
    Column("cost", WHOLE, by_operation=lambda plan: _if_known(plan.known.cash, plan.operation_arrays.cost)),
    Column("costs", WHOLE, by_year=lambda plan: _if_known(plan.known.cash, _costs_each_year(plan))),
    Column("opening", TEXT, by_operation=lambda plan: opening_columns(plan).get("opening")),
    Column("opening_area", HUNDREDTHS, by_operation=lambda plan: opening_columns(plan).get("opening_area")),
    Column(
        "felled_area",
        HUNDREDTHS,
        by_period=lambda plan: _if_known(plan.known.area, _a_year(plan, plan.flow_arrays.felled_area)),
    ),
    Column("cash", WHOLE, by_period=lambda plan: _if_known(plan.known.cash, _cash_a_year(plan))),
    Column("stock", WHOLE, by_period=lambda plan: _if_known(plan.known.stock, plan.stock[1:])),
    Column(
        "carbon", WHOLE, by_period=lambda plan: plan.carbon_stocks.stock[1:] if plan.carbon_stocks else None
    ),
    Column("product_carbon", WHOLE, by_period=_product_carbon),
    Column(
        "carbon_income",
        WHOLE,
        by_period=lambda plan: (
            None if plan.carbon_income is None else plan.carbon_income / plan.horizon.lengths
        ),
        by_year=_carbon_income_each_year,
    ),
    Column(
        "burnt_area",
        HUNDREDTHS,
        by_period=lambda plan: None if plan.burnt_area is None else plan.burnt_area / plan.horizon.lengths,
    ),
    Column(
        "growth",
        WHOLE,
        by_period=lambda plan: _if_known(
            plan.known.all_stock and plan.known.volume, plan.growth / plan.horizon.lengths
        ),
        gives_way=True,
    ),
    Column("cash_flow", WHOLE, by_year=lambda plan: _if_known(plan.known.cash, _cash_each_year(plan))),
    # The inventory, a model or an export fills these in.
    Column("reserved", TEXT),
    Column("first_rotation_volume", WHOLE),
    Column("second_rotation_volume", WHOLE),
    Column("first_ha", HUNDREDTHS),
    Column("next_op", TEXT),
    Column("next_date", DATE),
    Column("next_time", HUNDREDTHS),
    Column("operations", TEXT),
    Column("plan_presc", TEXT),
    Column("unfelled_carbon", WHOLE),
    Column("plan", PLAIN),
    Column("plan_warning", TEXT),
    Column("choice", TEXT),
    Column("cost_against_best", WHOLE),
    Column("cost_against_unregulated", WHOLE),
]

# No product may have the name of a column beside it. "plan" leads a CSV of several plans, and "other" is the
# volume in no product.
OWN_COLUMNS = (
    "plan",
    "other",
    *(one.key for one in COLUMNS if (one.by_operation or one.by_period or one.by_year) and not one.gives_way),
)


def _table(
    plan: PlanFigures,
    rows: Literal["by_operation", "by_period", "by_year"],
    volumes: Mapping[str, Floats],
    after: str,
) -> pd.DataFrame:
    """The columns with a formula for `rows`, and the products' `volumes` [m³] behind the column `after`."""
    cells: dict[str, NDArray[Any]] = {}
    for column in COLUMNS:
        formula = getattr(column, rows)
        if formula and (values := formula(plan)) is not None:
            name = column.key
            while name in volumes:
                name = f"plan_{name}"
            cells[name] = values
        if column.key == after:
            cells.update(volumes)
    return pd.DataFrame(cells)


def operations(plan: PlanFigures) -> pd.DataFrame:
    table = _table(plan, "by_operation", plan.operation_arrays.products, after="volume")
    return table.sort_values("time", kind="stable", ignore_index=True)


def flows(plan: PlanFigures) -> pd.DataFrame:
    volumes = {name: _a_year(plan, volume) for name, volume in plan.flow_arrays.products.items()}
    return _table(plan, "by_period", volumes, after="volume").assign(**plan.outputs)


def by_year(plan: PlanFigures) -> pd.DataFrame:
    volumes = {
        name: _if_known(plan.known.volume, _each_year(plan, volume))
        for name, volume in plan.volume_parts.items()
    }
    return _table(plan, "by_year", volumes, after="year")


def stand_columns(plan: PlanFigures, with_dates: bool = False) -> dict[str, NDArray[Any]]:
    """The figures of `stands` as arrays, shape (stands in the inventory,), with NaN where there is none."""
    wanted = (one for one in COLUMNS if with_dates or one.notation != DATE)
    return {one.key: values for one in wanted if one.by_stand and (values := one.by_stand(plan)) is not None}


def stands(plan: PlanFigures) -> pd.DataFrame:
    """A row a stand, in the inventory's order and with its index: its first two clearcuts, and its value."""
    table = plan.forest.stands[["stand", "area", "age"]]
    return table.assign(reserved=plan.forest.reserved.to_numpy(), **stand_columns(plan, with_dates=True))
