"""The report's table of operations, as text."""

from collections.abc import Iterator
from functools import cache
from itertools import compress
from typing import NamedTuple

import numpy as np
import pandas as pd

from app.figures.work_steps import period_names
from app.messages import words
from app.report.mills import destinations
from solver.common import Flags, Message, is_coarse, measure_of, number, shown, time_labels
from solver.exports import (
    action_labels,
    action_names,
    crop_labels,
    divided_stands,
    lists_operations,
    what_follows,
)
from solver.plans import Plan

# More products than this do not fit across A4, and share one column.
_MOST_PRODUCT_COLUMNS = 2


class Column(NamedTuple):
    title: str
    cells: list[str]
    is_number: bool = False


class Schedule(NamedTuple):
    """`groups` are the rows under each heading."""

    columns: list[Column]
    groups: list[tuple[str, list[tuple[str, ...]]]]


def schedule(plan: Plan) -> Schedule:
    """Every operation: by period where the plan's own schedule lists them, and otherwise by rotation."""
    table, done = plan.operations(), plan.operation_arrays
    by_period = lists_operations(plan)
    columns = list(_detailed_columns(plan, table) if by_period else _plain_columns(plan, table))
    rows = list(zip(*(column.cells for column in columns), strict=True))
    keys = table["period"] if by_period else done.crop[np.argsort(done.time, kind="stable")]
    periods, groups = period_names(plan) if by_period else [], []
    for key in np.unique(keys).tolist():
        group = table[keys == key]
        name = periods[key - 1] if by_period else words(f"report.rotation.{key}")
        heading = (
            words("report.group", name=name, count=len(group), volume=group["volume"].sum())
            if plan.known.volume
            else name
        )
        groups.append((heading, [rows[place] for place in group.index]))
    return Schedule(columns, groups)


def work_list(plan: Plan, which: Flags) -> Schedule:
    """Some of the plan's `operations`, without the money, and with room to tick each off."""
    table = plan.operations()
    columns = list(_detailed_columns(plan, table) if lists_operations(plan) else _plain_columns(plan, table))
    columns = [one for one in columns if one.title not in (_title("revenue", plan), _title("cost", plan))]
    if plan.intakes:
        # The loads name the products.
        of_products = [words("report.product", product=name) for name in plan.operation_arrays.products]
        columns = [one for one in columns if one.title not in (*of_products, _title("products", plan))]
        loads = iter(destinations(plan, table[which]))
        columns.append(
            Column(words("intake.column.goes-to"), [next(loads) if one else "" for one in which], True)
        )
    columns.append(Column(_title("done", plan), ["☐"] * len(table), True))
    return Schedule(columns, [("", list(compress(zip(*(one.cells for one in columns), strict=True), which)))])


def _numbers(title: str, values: pd.Series, decimals: int = 0) -> Column:
    values = shown(values, measure_of(title))
    decimals += is_coarse(measure_of(title))
    written = cache(lambda value: number(value, f",.{decimals}f") if value or decimals else "–")
    cells = [written(round(value, decimals)) if value == value else "" for value in values.tolist()]
    return Column(title, cells, True)


def _title(name: str, plan: Plan) -> str:
    return words(f"report.column.{name}", currency=plan.settings.currency)


def _sizes(plan: Plan, table: pd.DataFrame) -> Iterator[Column]:
    for name, decimals in (("age", 1), ("area", 2), ("volume", 0)):
        yield _numbers(_title(name, plan), table[name], decimals)


def _plain_columns(plan: Plan, table: pd.DataFrame) -> Iterator[Column]:
    date = plan.settings.inventory_date
    yield Column(_title("stand", plan), table["stand"].tolist())
    yield Column(_title("date" if date else "time", plan), time_labels(date, table["time"].to_numpy()))
    yield Column(_title("action", plan), table["action"].map(action_names()).tolist())
    yield from _sizes(plan, table)
    yield _numbers(_title("revenue", plan), table["revenue"])


def _detailed_columns(plan: Plan, table: pd.DataFrame) -> Iterator[Column]:
    """Where no stand grows as a crop, those that have nothing to say are left out."""
    return (one for one in _every_column(plan, table) if plan.known.age or table.empty or any(one.cells))


def _every_column(plan: Plan, table: pd.DataFrame) -> Iterator[Column]:
    parts = zip(table["stand"], table["part"], divided_stands(plan)[plan.schedule_places], strict=True)
    names = [
        words("report.part", stand=stand, part=part) if divided else stand for stand, part, divided in parts
    ]
    yield Column(_title("stand", plan), names)
    if plan.forest.prescriptions is not None:
        yield Column(_title("prescription", plan), table["prescription"].tolist())
    yield Column(_title("action", plan), action_labels(table).tolist())
    yield Column(_title("curve", plan), crop_labels(table["curve"]).tolist())
    yield from _sizes(plan, table)
    products = list(plan.operation_arrays.products)
    if len(products) <= _MOST_PRODUCT_COLUMNS:
        yield from (_numbers(words("report.product", product=name), table[name]) for name in products)
    else:
        said = cache(lambda name, volume: words("report.of-product", product=name, volume=volume))
        cells = [
            "\n".join(said(name, volume) for name, volume in zip(products, row, strict=True) if volume >= 0.5)
            for row in table[products].round(1).to_numpy().tolist()
        ]
        yield Column(_title("products", plan), cells, True)
    yield from (_numbers(_title(name, plan), table[name]) for name in ("revenue", "cost"))
    yield Column(_title("next", plan), what_follows(plan, table))
    if plan.settings.limits_openings and "opening" in table:
        cells = [
            str(Message("openings.named", name=name, area=area)) if name else ""
            for name, area in zip(table["opening"], table["opening_area"], strict=True)
        ]
        yield Column(_title("opening", plan), cells)
