"""A valuation and a change in value, as headings, rows and sheets."""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd

from solver.common.messages import Message, Money
from solver.common.notations import HUNDREDTHS, TEXT, WHOLE
from solver.exports.headings import heading
from solver.exports.sheets import Heading, Sheet
from solver.plans.plan import Plan
from solver.plans.valuation import VALUATION_COLUMNS, Valuation
from solver.plans.value_change import ValueChange

# A row for each of more would nearly double the time that the workbook takes.
MOST_STANDS_IN_SHEET = 100_000


def valuation_headings(currency: str) -> dict[str, Heading]:
    """For the columns of `Valuation.table`, and the stands' planned `area`."""
    money = {name: Message(f"valuation.heading.{name}", currency=currency) for name in VALUATION_COLUMNS}
    return {
        "stand": (heading("stand", currency), TEXT),
        "area": (Message("totals.heading.area"), HUNDREDTHS),
        **{name: (title, WHOLE) for name, title in money.items()},
    }


def valuation_sheets(plan: Plan, valuation: Valuation | None) -> Iterator[Sheet]:
    """A row a stand, and one for any overheads. It has no total, so that a column's sum is the plan's."""
    if valuation is None:
        return
    table = valuation.by_stand.reset_index(drop=True)
    table.insert(1, "area", np.where(plan.planned_area == plan.scaling_area, plan.planned_area, np.nan))
    notes = list(valuation.notes)
    if len(table) > MOST_STANDS_IN_SHEET:
        sums = table.iloc[~plan.forest.reserved.to_numpy(), 1:].sum(skipna=False)
        table = pd.DataFrame([{"stand": str(Message("valuation.all-stands")), **sums}])
        notes.append(Message("valuation.too-many", most=MOST_STANDS_IN_SHEET))
    if valuation.overheads:
        overheads = pd.DataFrame(
            {"stand": [str(Message("cash.kind.overheads"))], "value": -valuation.overheads}
        )
        table = pd.concat([table, overheads], ignore_index=True)
    yield Sheet(Message("valuation.sheet"), table, valuation_headings(plan.settings.currency), notes)


def change_rows(change: ValueChange) -> list[tuple[Message, float]]:
    """The earlier value, each step, and the later value, with what each is called."""
    return [
        (Message("valuation.change.value-on", date=change.start), change.before),
        *((Message(f"valuation.change.step.{step}"), amount) for step, amount in change.steps.items()),
        (Message("valuation.change.value-on", date=change.end), change.after),
    ]


def change_head(change: ValueChange) -> tuple[Message, Message]:
    """The headings of `change_rows`."""
    return Message("valuation.change.cause"), Message("valuation.change.amount", currency=change.currency)


def change_notes(change: ValueChange) -> list[Message]:
    """How the crop and the land have changed, where that is known, and then the change's own notes."""
    said = [
        Message(
            f"valuation.change.part.{name}",
            before=Money(before, change.currency, 15),
            after=Money(after, change.currency, 15),
        )
        for name, (before, after) in change.parts.items()
        if math.isfinite(before + after)
    ]
    return [*said, *change.notes]


def change_sheets(plan: Plan, change: ValueChange | None) -> Iterator[Sheet]:
    """Raises InputError for another plan's."""
    if change is not None:
        change.check_is_of(plan)
        table = pd.DataFrame([(str(name), amount) for name, amount in change_rows(change)])
        cause, amount = change_head(change)
        titles = {"step": (cause, TEXT), "amount": (amount, WHOLE)}
        yield Sheet(
            Message("valuation.change.title"),
            table.set_axis(list(titles), axis=1),
            titles,
            change_notes(change),
        )
