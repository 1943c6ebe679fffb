"""What the land and the crop are worth, in all and by stand, and why the value has changed."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from app.messages import words
from app.report.subject import Table, rounded, rounded_under
from solver.common import Message, Money, number
from solver.exports import change_head, change_notes, change_rows, part_name, valuation_headings
from solver.plans import VALUATION_COLUMNS, Plan, Valuation, ValueChange, grouping_of


def _whole_and_adding_up(amounts: Sequence[float]) -> list[float]:
    """Each within a unit of money, and with a sum that is theirs when rounded."""
    return np.diff(np.cumsum([0, *amounts]).round()).tolist()


def in_all(plan: Plan, valuation: Valuation) -> Table:
    """The plan's value as the sum of its parts, with the valuation's notes. No rows if those are unknown."""
    land = valuation.total("land_value")
    if np.isnan(land):
        return Table((), (), notes=valuation.notes)
    parts = {"land": land, "crop": valuation.total("crop_value")}
    whole = valuation.by_stand["value"][valuation.by_stand["land_value"].isna()].sum()
    parts |= {"undivided": whole} if whole else {}
    parts |= {"overheads": -valuation.overheads} if valuation.overheads else {}
    amounts = _whole_and_adding_up(list(parts.values()))
    currency = plan.settings.currency
    date = plan.settings.inventory_date
    title = words("worth.as-of", date=date) if date else words("worth.at-inventory")
    per_area = words("worth.per-area", currency=currency)
    # Land and crop are then those of only a part of the area.
    area = np.nan if whole else plan.planned_area.sum()

    def row(name: str, amount: float) -> list[str]:
        return [words(f"worth.part.{name}"), rounded(amount), rounded_under(per_area, amount / area)]

    rows = [row(name, amount) for name, amount in zip(parts, amounts, strict=True)]
    return Table(
        [title, Message("valuation.change.amount", currency=currency), per_area],
        rows,
        row("plan", sum(amounts)),
        [*[_felled_today(plan, valuation)] * (not whole), *valuation.notes],
    )


def _felled_today(plan: Plan, valuation: Valuation) -> str:
    amount = Money(valuation.total("felling_value"), plan.settings.currency, 15)
    return words("worth.if-sold", volume=plan.stock[0], amount=amount)


def _sums(figures: pd.DataFrame) -> pd.Series:
    """Unknown where any row's is, since the sum of the others would pass for the whole."""
    return figures.sum(skipna=False)


def _table(plan: Plan, valuation: Valuation, figures: pd.DataFrame, title: object, most: int) -> Table:
    """`figures` has a row for each name in its index. Of more than `most`, the smallest share one."""
    titles = valuation_headings(plan.settings.currency)
    names = [
        name
        for name in ("area", *VALUATION_COLUMNS)
        if figures[name].notna().any() and (name != "area" or plan.known.area)
    ]
    head = [titles[name][0] for name in names]

    def cells(amounts: Sequence[float]) -> list[str]:
        own = zip(names, head, amounts, strict=True)
        return [rounded_under(label, amount, int(name == "area")) for name, label, amount in own]

    is_shown = figures["area"].rank(method="first", ascending=False) <= most - (len(figures) > most)
    figures = figures[names]
    rows = [[name, *cells(amounts)] for name, *amounts in figures[is_shown].itertuples(name=None)]
    if not is_shown.all():
        others = figures[~is_shown]
        rows.append([words("report.other-parts", count=len(others)), *cells(_sums(others).tolist())])
    overheads = pd.Series({"value": -valuation.overheads}).reindex(names, fill_value=0.0)
    if valuation.overheads:
        rows.append([words("worth.part.overheads"), *cells(overheads.tolist())])
    return Table(
        [title, *head], rows, [words("report.whole-forest"), *cells((_sums(figures) + overheads).tolist())]
    )


def by_stand(plan: Plan, valuation: Valuation, most: int | None = None) -> Table:
    """The planned stands, in the order of the inventory."""
    figures = valuation.by_stand.assign(area=plan.planned_area)[~plan.forest.reserved.to_numpy()]
    return _table(
        plan, valuation, figures.set_index("stand"), words("report.column.stand"), most or len(figures)
    )


def by_column(plan: Plan, valuation: Valuation, column: str, most: int = 25) -> Table:
    """For each value that the planned stands have in a column of the inventory."""
    groups = grouping_of(plan.forest, column)
    is_planned = ~plan.forest.reserved.to_numpy()
    figures = valuation.by_stand.drop(columns="stand").assign(area=plan.planned_area)[is_planned]
    sums = figures.groupby(groups.of_stand[is_planned]).sum(skipna=False)
    sums.index = pd.Index([part_name(groups.names[place]) for place in sums.index])
    return _table(plan, valuation, sums, Message("totals.by", column=column), most)


def change_table(change: ValueChange) -> Table:
    """From the earlier value down to the later. A step of less than a unit of money has no row."""
    (opening, before), *steps, (closing, after) = change_rows(change)
    _, *amounts = _whole_and_adding_up([before, *(amount for _, amount in steps)])
    rows = [
        [name, number(amount, "+,.0f")] for (name, _), amount in zip(steps, amounts, strict=True) if amount
    ]
    return Table(
        change_head(change),
        [[opening, rounded(before)], *rows],
        [closing, rounded(after)],
        change_notes(change),
    )
