"""What a plan sends to each mill: against its contracts, by operation, and as sheets."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from solver.common.dates import calendar_dates
from solver.common.messages import Message
from solver.common.notations import DATE, HUNDREDTHS, TENTHS, TEXT, WHOLE
from solver.exports.headings import headings
from solver.exports.operation_sheets import MOST_OPERATIONS
from solver.exports.sheets import Heading, Sheet
from solver.plans.forest_limits import held_by_period, whole_forest_limits
from solver.plans.limits import LimitResult
from solver.plans.mills import Intake
from solver.plans.plan import Plan

# In place of a product, for all the wood that a mill gets. No product may have this name.
ALL_WOOD = "volume"
_NOTATIONS = {
    "product": TEXT,
    "mill": TEXT,
    "km": TENTHS,
    "haulage": WHOLE,
    "intake": WHOLE,
    "at_least": WHOLE,
    "at_most": WHOLE,
    "price": HUNDREDTHS,
    "premium": HUNDREDTHS,
}


def mill_name(mill: str) -> str:
    """Wood that goes to no mill has none."""
    return mill or str(Message("deliveries.no-mill"))


def wood_name(plan: Plan, product: str) -> str:
    """Of a product, of ALL_WOOD, or of the wood in no product."""
    if product == ALL_WOOD or not plan.flow_arrays.products:
        return str(Message("deliveries.all-wood"))
    return product or str(Message("deliveries.other-wood"))


def mill_table(plan: Plan, intake: Intake) -> pd.DataFrame:
    """A row for each `product` and `period`. Of several products, ALL_WOOD has rows too, which come first.

    intake, at_least, at_most: m³ a year. The last two are NaN where no contract says.
    price, premium: as in `Intake`. ALL_WOOD has neither.
    """
    horizon = plan.horizon

    def contracts(on: str) -> list[LimitResult]:
        return whole_forest_limits(plan, on, intake.mill)

    volumes = {product: own for product, own in intake.volumes.items() if own.any() or contracts(product)}
    volumes = volumes or dict(list(intake.volumes.items())[:1])
    is_one = len(volumes) == 1
    volumes = volumes if is_one else {ALL_WOOD: np.sum(list(volumes.values()), axis=0), **volumes}
    tables = []
    for product, volume in volumes.items():
        bounds = contracts(product)
        bounds += contracts(ALL_WOOD) if is_one else []
        figures = {
            "product": product,
            "period": np.arange(1, horizon.count + 1),
            "intake": volume / horizon.lengths,
            "at_least": held_by_period([one for one in bounds if one.is_floor], horizon.count),
            "at_most": held_by_period([one for one in bounds if not one.is_floor], horizon.count),
            "price": intake.prices.get(product, np.nan),
            "premium": intake.premiums.get(product, np.nan),
        }
        tables.append(pd.DataFrame(figures))
    return pd.concat(tables, ignore_index=True)


def delivery_headings(columns: list[str], currency: str) -> dict[str, Heading]:
    """For `Plan.deliveries` and `mill_table`."""
    own = {
        name: (Message(f"deliveries.heading.{name}", currency=currency), notation)
        for name, notation in _NOTATIONS.items()
    }
    return headings(columns, currency) | own


def _sheet(plan: Plan, name: Message, table: pd.DataFrame, notes: list[Message]) -> Sheet:
    """With names for a reader, and with each period's first day if the plan has dates."""
    table["mill"] = table["mill"].map({mill: mill_name(mill) for mill in table["mill"].unique()})
    table["product"] = table["product"].map({one: wood_name(plan, one) for one in table["product"].unique()})
    titles = delivery_headings(list(table.columns), plan.settings.currency)
    if date := plan.settings.inventory_date:
        starts = calendar_dates(date, plan.horizon.edges)[table["period"] - 1]
        table.insert(list(table.columns).index("period") + 1, "start", starts)
        titles["start"] = Message("exports.first-day"), DATE
    return Sheet(name, table, titles, notes)


def delivery_sheets(plan: Plan) -> Iterator[Sheet]:
    """None for a plan without mills."""
    if not plan.intakes:
        return
    by_mill = pd.concat({one.mill: mill_table(plan, one) for one in plan.intakes}, names=["mill"])
    notes = [Message("deliveries.premium"), *[Message("deliveries.expected")] * plan.is_expected]
    yield _sheet(plan, Message("deliveries.sheet.mills"), by_mill.reset_index("mill"), notes)
    table = plan.deliveries()
    notes = [Message("deliveries.if-nothing-burns")] * plan.is_expected
    if len(table) > MOST_OPERATIONS - len(notes):
        fit = int(table["period"].iloc[MOST_OPERATIONS - len(notes)]) - 1
        notes.append(Message("deliveries.too-many-rows", fit=fit, periods=plan.horizon.count))
        table = table[table["period"] <= fit].copy()
    yield _sheet(plan, Message("deliveries.sheet.deliveries"), table, notes)
