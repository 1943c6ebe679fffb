"""A plan's totals over time, stacked by the parts of the forest."""

import numpy as np

from app.figures.base import DIMMED, PARTS, Figure, axis, bars, figure, hover, on_calendar, plain, time_axis
from app.figures.work_steps import period_names
from app.messages import words
from solver.exports import part_name, totals_headings
from solver.plans import Plan, Totals

# Of more parts, the smallest share a colour.
_MOST_PARTS = 8


def stacked(plan: Plan, totals: Totals, column: str) -> Figure:
    """`column` is one of `Totals.by_period`."""
    parts = totals.overall["part"].tolist()
    table = totals.by_period[column].to_numpy().reshape(len(parts), -1)
    largest = np.argsort(-totals.overall["area"].to_numpy(), kind="stable")
    shown = np.sort(largest if len(parts) <= _MOST_PARTS else largest[: _MOST_PARTS - 1])
    series = [(part_name(parts[row]), table[row], colour) for row, colour in zip(shown, PARTS, strict=False)]
    if len(others := np.delete(table, shown, axis=0)):
        series.append((words("report.other-parts", count=len(others)), others.sum(axis=0), DIMMED))
    edges = on_calendar(plan.settings, plan.horizon.edges)
    spans = period_names(plan)
    traces = [
        bars(name, (edges[:-1] + edges[1:]) / 2, amounts.round(1), colour, width=0.86 * np.diff(edges))
        | {"hovertext": spans}
        | hover(f"%{{hovertext}}, {plain(name)}: %{{y:,.1f}}")
        for name, amounts, colour in series
    ]
    title = totals_headings(plan, totals)[column][0]
    return figure(traces, time_axis(plan.settings), axis(title, zeroline=True), barmode="relative")
