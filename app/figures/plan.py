"""One plan of any model: its years, and what it does to the forest and to each stand."""

from itertools import cycle

import numpy as np
import pandas as pd

from app.figures.base import (
    CHOSEN,
    DIMMED,
    FIRST,
    FRONTIER,
    INK,
    PARTS,
    SECOND,
    Figure,
    axis,
    bars,
    figure,
    hover,
    hover_volume,
    line,
    on_calendar,
    plain,
    points,
    time_axis,
)
from app.messages import words
from solver.common import Floats, Money
from solver.plans import Plan, area_by_age

MOST_TIMELINE_STANDS = 80


def year_axis(plan: Plan) -> dict[str, object]:
    return axis(
        words("plots.plan.year") if plan.settings.inventory_date else words("plots.plan.year-plan"),
        separatethousands=False,
        showgrid=False,
    )


def volume_by_year(plan: Plan, years: pd.DataFrame) -> Figure:
    traces = [
        bars(part_name(plan, column), years["year"], years[column].round(), colour) | hover_volume("%{x}: ")
        for column, colour in zip(plan.volume_parts, cycle(PARTS))
    ]
    return figure(traces, year_axis(plan), axis(words("plots.plan.harvest")), barmode="stack")


def part_name(plan: Plan, column: str) -> str:
    return column if column in plan.operation_arrays.products else words(f"figures.part.{column}")


def total_by_year(plan: Plan, years: pd.DataFrame, column: str, title: str) -> Figure:
    trace = bars(title, years["year"], years[column].round(2), FRONTIER) | hover("%{x}: %{y:,.1f}")
    return figure([trace], year_axis(plan), axis(title, zeroline=True), showlegend=False)


def standing_volume(plan: Plan) -> Figure:
    trace = line(
        words("plots.plan.standing-volume"),
        on_calendar(plan.settings, plan.horizon.edges),
        plan.stock.round(),
        FRONTIER,
    )
    return figure(
        [trace | hover_volume()],
        time_axis(plan.settings),
        axis(words("plots.plan.standing-volume-2"), rangemode="tozero"),
    )


def class_labels(lowest: Floats, width: float) -> list[str]:
    return [f"{age:g}" if width == 1 else f"{age:g}–{age + width - 1:g}" for age in lowest]


def age_classes(plan: Plan) -> Figure:
    classes = area_by_age(plan)
    labels = class_labels(classes.index.to_numpy(), classes.index[1])
    traces = [
        bars(name, labels, classes[column].round(2), colour) | hover(words("plots.plan.hover-years-ha"))
        for name, column, colour in (
            (words("plots.plan.now"), "now", FIRST),
            (words(f"figures.after-span.{plan.model}"), "after", SECOND),
        )
    ]
    return figure(
        traces,
        axis(words("plots.plan.age-years"), type="category", showgrid=False),
        axis(words("plots.plan.area-ha")),
        barmode="group",
    )


def timeline(plan: Plan, stands: pd.DataFrame) -> Figure:
    """`stands` is from `Frontier.stand_figures`. The largest that are felled are drawn."""
    planned, settings = plan.forest.planned, plan.settings
    time = plan.first_clearcuts[~plan.forest.reserved.to_numpy()]
    rows = np.argsort(-planned["area"].to_numpy(), kind="stable")
    rows = rows[np.isfinite(time[rows])][:MOST_TIMELINE_STANDS]
    rows = rows[np.argsort(time[rows], kind="stable")]
    table, place, names = stands.iloc[rows], np.arange(len(rows)), planned["stand"].iloc[rows].tolist()
    spans = np.c_[
        on_calendar(settings, table[["soonest", "last"]].to_numpy()), np.full(len(rows), np.nan)
    ].ravel()
    labels = [plain(words("figures.stand", stand=name)) for name in names]
    traces = [
        line(
            words("plots.plan.range-across-frontier"),
            spans,
            np.repeat(place, 3),
            DIMMED,
            width=7,
            hoverinfo="skip",
        )
    ]
    if "best_time" in table:
        best = on_calendar(settings, table["best_time"].to_numpy())
        traces.append(
            points(
                words("plots.plan.its-own-best-time"), best, place, INK, 8, "diamond-open", hoverinfo="skip"
            )
        )
        labels = [
            f"{label}<br>{plain(words('figures.shift', years=shift, cost=Money(cost, settings.currency, 9)))}"
            for label, shift, cost in zip(labels, table["shift"], table["shift_cost"], strict=True)
        ]
    traces.append(
        points(
            words("plots.plan.this-plan"), on_calendar(settings, time[rows]), place, CHOSEN, 9, text=labels
        )
        | hover("%{text}")
    )
    up = axis(
        "",
        tickvals=place,
        ticktext=[plain(name[:40]) for name in names],
        range=[len(rows), -1],
        tickfont={"size": 10},
    )
    # The plot is taller than a screen, so its years and its legend both stand above it.
    across = time_axis(settings, side="top") | {"showgrid": True}
    drawn = figure(traces, across, up, height=110 + 14 * len(rows))
    drawn["layout"]["legend"] |= {"yref": "container", "yanchor": "top"}
    return drawn
