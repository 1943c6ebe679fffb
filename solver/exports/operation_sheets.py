"""The workbook's tables for a plan whose schedule has a row an operation."""

from collections.abc import Iterable, Iterator

import numpy as np

from solver.common.dates import calendar_dates
from solver.common.messages import Message
from solver.common.notations import DATE, HUNDREDTHS, TENTHS, WHOLE
from solver.exports.csv_files import with_inventory
from solver.exports.headings import headings
from solver.exports.operations import (
    action_labels,
    action_names,
    crop_labels,
    divided_stands,
    lists_operations,
    stand_table,
    what_follows,
)
from solver.exports.sheets import Heading, Sheet
from solver.inputs.named_columns import standard_columns
from solver.plans.own_outputs import period_heading
from solver.plans.plan import Plan

# Excel's rows, less the heading and a closing note.
MOST_OPERATIONS = 1_048_576 - 2
# The Schedule leads with these. The products follow, and then any other columns in their own order.
_FIRST = (
    "stand",
    "part",
    "date",
    "time",
    "period",
    "prescription",
    "action",
    "curve",
    "age",
    "area",
    "volume",
)


def operation_sheets(plan: Plan) -> Iterator[Sheet]:
    yield from (_schedule(plan), _stands(plan), _by_year(plan), _by_period(plan))


def _periods_that_fit(plan: Plan) -> int:
    periods = plan.horizon.period_of(plan.operation_arrays.time)
    totals = np.bincount(periods - 1, minlength=plan.horizon.count).cumsum()
    return int((totals <= MOST_OPERATIONS).sum())


def workbook_notices(plan: Plan) -> list[Message]:
    """What the Schedule sheet has to leave out."""
    count = len(plan.operation_arrays.time)
    if count <= MOST_OPERATIONS or not lists_operations(plan):
        return []
    fit, periods = _periods_that_fit(plan), plan.horizon.count
    return [Message("exports.too-many-rows", count=count, fit=fit, periods=periods)]


def _products(plan: Plan) -> dict[str, Heading]:
    """These come last in any union of headings, since a product may share its name with another column."""
    products = plan.operation_arrays.products
    titles = {name: Message("exports.product", product=name) for name in products}
    if products and "other" in plan.volume_parts:
        titles["other"] = Message("exports.no-product")
    return {name: (title, WHOLE) for name, title in titles.items()}


def _titles(own: Iterable[Heading]) -> list[str]:
    return [str(title) for title, _ in own]


def _schedule(plan: Plan) -> Sheet:
    table, products, currency = plan.schedule(), _products(plan), plan.settings.currency
    table = table.assign(next=what_follows(plan, table), action=action_labels(table))
    if plan.forest.prescriptions is not None:
        table["action_kind"] = table["action_kind"].map(action_names())
    table["curve"] = crop_labels(table["curve"])
    if "other" in products:
        table["other"] = (table["volume"] - table[list(plan.operation_arrays.products)].sum(axis=1)).round(6)
    if not divided_stands(plan).any():
        table = table.drop(columns="part")
    table = table[[name for name in dict.fromkeys([*_FIRST, *products, *table]) if name in table]]
    own = headings(table.columns, currency) | {"age": (Message("exports.age-then"), TENTHS)} | products
    # The standard columns describe today's crop, and would mislead beside a later one. Stands has them.
    standard = standard_columns(plan.settings)
    full = with_inventory(table, plan, plan.schedule_places, _titles(own.values()), standard)
    full = full[full["period"] <= _periods_that_fit(plan)]
    return Sheet(
        Message("exports.sheet.schedule"),
        full,
        own,
        [*workbook_notices(plan), *[Message("fire.if-nothing-burns")] * plan.is_expected],
    )


def _stands(plan: Plan) -> Sheet:
    table, currency = stand_table(plan), plan.settings.currency
    table["next_op"] = table["next_op"].map(action_names())
    own = headings(table.columns, currency)
    for name in table.columns.intersection(
        ["harvest_date", "harvest_time", "harvest_age", "harvest_volume", "revenue"]
    ):
        own[name] = Message(f"exports.first-clearcut.{name}", currency=currency), own[name][1]
    full = with_inventory(table, plan, np.arange(len(table)), _titles(own.values()))
    return Sheet(Message("exports.sheet.stands"), full, own)


def _expected(plan: Plan) -> list[Message]:
    return [Message("fire.expected-totals")] * plan.is_expected


def _by_year(plan: Plan) -> Sheet:
    table, products, currency = plan.by_year(), _products(plan), plan.settings.currency
    if products:
        table.insert(1, "volume", table[list(products)].sum(axis=1))
    own = {
        "area": (Message("exports.area-clearcut"), HUNDREDTHS),
        "costs": (Message("exports.all-costs", currency=currency), WHOLE),
    }
    return Sheet(
        Message("exports.sheet.by-year"),
        table,
        headings(table.columns, currency) | own | products,
        _expected(plan),
    )


def _by_period(plan: Plan) -> Sheet:
    table = plan.flows()
    own = headings(table.columns, plan.settings.currency) | {
        "volume": (Message("exports.volume-a-year"), WHOLE)
    }
    for name in plan.operation_arrays.products:
        own[name] = Message("exports.product-a-year", product=name), WHOLE
    for name in plan.outputs:
        own[name] = period_heading(name, plan.settings.outputs[name]), HUNDREDTHS
    if date := plan.settings.inventory_date:
        table["start"] = calendar_dates(date, table["start"].to_numpy())
        table["end"] = calendar_dates(date, table["end"].to_numpy()) - np.timedelta64(1, "D")
        own |= {"start": (Message("exports.first-day"), DATE), "end": (Message("exports.last-day"), DATE)}
    return Sheet(Message("exports.sheet.by-period"), table, own, _expected(plan))
