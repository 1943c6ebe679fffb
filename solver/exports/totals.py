"""A plan's totals by a column of the inventory, as headings and sheets."""

import numpy as np

from solver.common.columns import column_noun
from solver.common.dates import calendar_dates
from solver.common.messages import Message
from solver.common.notations import DATE, HUNDREDTHS, TEXT, WHOLE
from solver.exports.cash import kind_name
from solver.exports.headings import headings
from solver.exports.sheets import Heading, Sheet
from solver.inputs.business_settings import COST_KINDS
from solver.plans.plan import Plan
from solver.plans.totals import OVERHEADS, Totals, cost_column

_OWN_NOTATIONS = {
    "stands": WHOLE,
    "area": HUNDREDTHS,
    "reserved_area": HUNDREDTHS,
    "stock_today": WHOLE,
    "ending_stock": WHOLE,
    "volume": WHOLE,
    "revenue": WHOLE,
    "costs": WHOLE,
}


def part_name(part: str) -> str:
    """The stands whose cell is empty have no name of their own, and nor have the overheads."""
    if part == OVERHEADS:
        return str(Message("costs.overheads-part"))
    return part or str(Message("checks.table.unnamed"))


def totals_headings(plan: Plan, totals: Totals) -> dict[str, Heading]:
    """For the columns of both tables, but for the products."""
    currency = plan.settings.currency
    own = {
        name: (Message(f"totals.heading.{name}", currency=currency), notation)
        for name, notation in _OWN_NOTATIONS.items()
    }
    for kind in COST_KINDS:
        own[cost_column(plan, kind)] = Message("cash.a-year", kind=kind_name(kind), currency=currency), WHOLE
    usual = headings([*totals.overall, *totals.by_period], currency)
    return usual | own | {"part": (Message("totals.by", column=column_noun(totals.column)), TEXT)}


def totals_sheets(plan: Plan, totals: Totals | None) -> list[Sheet]:
    """One with a row a part, and one with a row a part and period. Raises InputError for another plan's."""
    if totals is None:
        return []
    totals.check_is_of(plan)
    titles = totals_headings(plan, totals)
    overall = totals.overall.assign(part=totals.overall["part"].map(part_name))
    by_period = totals.by_period.assign(part=totals.by_period["part"].map(part_name))
    in_periods: dict[str, Heading] = {
        name: (Message("exports.product-a-year", product=name), WHOLE) for name in plan.flow_arrays.products
    }
    if date := plan.settings.inventory_date:
        by_period["start"] = calendar_dates(date, by_period["start"].to_numpy())
        by_period["end"] = calendar_dates(date, by_period["end"].to_numpy()) - np.timedelta64(1, "D")
        in_periods["start"] = (Message("exports.first-day"), DATE)
        in_periods["end"] = (Message("exports.last-day"), DATE)
    return [
        Sheet(Message("totals.sheet.overall"), overall, titles, [Message("totals.means"), *totals.notes]),
        Sheet(Message("totals.sheet.by-period"), by_period, titles | in_periods, totals.notes),
    ]
