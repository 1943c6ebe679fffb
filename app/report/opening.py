"""What follows the decision on the report's first page: the years in figures, and the next work on a map."""

from typing import Any, NamedTuple

import numpy as np

from app.figures.map import EARLY_TO_LATE, legend
from app.messages import words
from solver.common import Message, first_year, number
from solver.exports import sentences
from solver.plans import ACTION_TABLE, Plan

_MOST_ROWS, _NEXT_YEARS, _MOST_NAMES = 20, 3, 40
_A_DAY = 1 / 365


class Years(NamedTuple):
    head: list[str]
    rows: list[tuple[str, str, str]]
    notes: list[str]


class NextWork(NamedTuple):
    """A colour for each stand of the inventory, and the names to write, by the stand's place."""

    colours: list[str]
    names: dict[int, str]
    legend: list[tuple[str, str]]


def by_year(plan: Plan) -> Years:
    """Of a long plan, the last row is the mean of the whole years that are left."""
    table, begins = plan.by_year(), first_year(plan.settings.inventory_date)
    is_whole = (table["year"] >= begins - _A_DAY) & (table["year"] + 1 <= begins + plan.horizon.end + _A_DAY)
    table = table.assign(
        total=table[list(plan.volume_parts)].sum(axis=1),
        name=table["year"].astype(str) + np.where(is_whole, "", "*"),
    )
    shown = table if len(table) <= _MOST_ROWS + 1 else table[: _MOST_ROWS - 1]
    rows, rest = (
        list(zip(shown["name"], shown["total"], shown["cash_flow"], strict=True)),
        table[is_whole].loc[len(shown) :],
    )
    notes = [words("report.part-year")] * (not is_whole[shown.index].all())
    notes += [words("report.spread", period=plan.horizon.period)] * (plan.horizon.period > 1)
    notes += [str(Message("fire.expected-totals"))] * plan.is_expected
    if len(rest):
        first, last = rest["year"].iloc[[0, -1]]
        rows.append(
            (
                words("report.later-years", first=first, last=last),
                rest["total"].mean(),
                rest["cash_flow"].mean(),
            )
        )
        notes.append(
            words(
                "report.later-range",
                first=first,
                harvest=sentences.yearly(rest["total"].min(), rest["total"].max()),
            )
        )
    head = [
        words(f"report.column.{name}", currency=plan.settings.currency) for name in ("year", "volume", "cash")
    ]
    return Years(
        head,
        [(name, number(round(volume), ","), number(round(cash), ",")) for name, volume, cash in rows],
        notes,
    )


def next_work(plan: Plan, painted: dict[str, Any]) -> NextWork:
    """The next few years with work, or one longer period. Each has its own shade for its clearcuts."""
    count = max(round(_NEXT_YEARS / max(plan.horizon.period, 1) - 0.01), 1)
    steps = list(
        zip(
            [step for step in painted["periods"] if any(step["worked"].values())][:count],
            EARLY_TO_LATE,
            strict=False,
        )
    )
    colours, names = list(painted["idle"]), {}
    for step, shade in reversed(steps):
        for colour, places in step["worked"].items():
            for place in places:
                colours[place], names[place] = (
                    shade if colour == ACTION_TABLE["clearcut"].colour else colour,
                    painted["names"][place],
                )
    keys = [
        (words("figures.score", label=step["name"], score=step["totals"]), shade) for step, shade in steps
    ]
    keys += [
        (label, colour) for label, colour in legend(plan) if colour in colours and colour not in EARLY_TO_LATE
    ]
    return NextWork(colours, names if len(names) <= _MOST_NAMES else {}, keys)
