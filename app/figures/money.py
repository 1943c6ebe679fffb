"""Where a plan's money comes from and goes, and what has changed its value."""

from itertools import cycle

import numpy as np
import pandas as pd

from app.figures.base import (
    CHOSEN,
    DIMMED,
    FRONTIER,
    INK,
    PARTS,
    Figure,
    Trace,
    axis,
    bars,
    figure,
    hover,
    line,
    on_calendar,
    plain,
)
from app.figures.plan import year_axis
from app.messages import words
from solver.exports import budgets, change_head, change_rows, kind_name
from solver.plans import ACTION_TABLE, REVENUE_OF, Plan, ValueChange, held_by_period

# Logging and tending are as on the map.
_KIND_COLOURS = {
    "logging": ACTION_TABLE["clearcut"].colour,
    "haulage": "#56b4e9",
    "planting": "#009e73",
    "tending": ACTION_TABLE["tending"].colour,
    "annual": "#8a8a8a",
    "overheads": DIMMED,
}


def _yearly_bars(name: object, cash: pd.DataFrame, column: str, colour: str) -> Trace:
    return bars(name, cash["year"], cash[column].round(), colour) | hover(
        f"%{{x}}, {plain(name)}: %{{y:,.0f}}"
    )


def _by_year(plan: Plan, traces: list[Trace]) -> Figure:
    up = axis(words("worth.a-year", currency=plan.settings.currency), rangemode="tozero")
    return figure(traces, year_axis(plan), up, barmode="stack", showlegend=True)


def spending(plan: Plan, cash: pd.DataFrame) -> Figure:
    """The costs in `Plan.cash`, under any budget for the whole forest."""
    traces = [
        _yearly_bars(kind_name(kind), cash, kind, colour)
        for kind, colour in _KIND_COLOURS.items()
        if cash[kind].any()
    ]
    if ceilings := budgets(plan):
        # A year's bar stands on the year's number, and a plan without a date starts in year 1.
        edges = on_calendar(plan.settings, plan.horizon.edges) + (
            -0.5 if plan.settings.inventory_date else 0.5
        )
        budget = held_by_period(ceilings, plan.horizon.count).round()
        across = np.repeat(edges, 2)[1:-1]
        traces.append(line(words("worth.budget"), across, budget.repeat(2), INK, "dash") | hover("%{y:,.0f}"))
    return _by_year(plan, traces)


def revenue(plan: Plan, cash: pd.DataFrame) -> Figure:
    """The revenue in `Plan.cash`, by product if it has any, with a line for all the costs."""
    products = [name for name in cash.columns if name.startswith(REVENUE_OF)]
    traces = [
        _yearly_bars(kind_name(name), cash, name, colour)
        for name, colour in zip(products, cycle(PARTS))
        if cash[name].any()
    ]
    traces = traces or [_yearly_bars(words("worth.revenue"), cash, "revenue", FRONTIER)]
    costs = line(words("worth.all-costs"), cash["year"], cash["costs"].round(), CHOSEN)
    return _by_year(plan, [*traces, costs | hover("%{x}: %{y:,.0f}")])


def value_steps(change: ValueChange) -> Figure:
    """A bar for each cause, to the right of zero for a gain."""
    steps = change_rows(change)[1:-1]
    names = [plain(name) for name, _ in steps]
    amounts = [round(amount) for _, amount in steps]
    trace = bars("", amounts, names, FRONTIER, orientation="h") | hover("%{x:+,.0f}")
    across = axis(change_head(change)[1], zeroline=True, zerolinecolor=INK, nticks=5)
    return figure([trace], across, axis("", autorange="reversed", showgrid=False), showlegend=False)
