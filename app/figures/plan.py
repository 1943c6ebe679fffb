"""One plan: its two rotations, its years, and what it does to the forest."""

import numpy as np
import pandas as pd

from app.figures.base import (
    CHOSEN,
    DIMMED,
    FIRST,
    FIRST_LIGHT,
    FRONTIER,
    INK,
    SECOND,
    SECOND_LIGHT,
    SERIES,
    Figure,
    Trace,
    axis,
    bars,
    figure,
    hover,
    line,
    on_calendar,
    plain,
    points,
    time_axis,
)
from solver import Plan
from solver.common.arrays import Floats
from solver.plans import summaries

# Past this many stands, harvests are summed in short spans of time.
_MOST_HARVESTS, _SPANS = 400, 150
MOST_TIMELINE_STANDS = 80


def _harvests(plan: Plan, volume: Floats) -> tuple[Floats, Floats, list[str]]:
    """Times, volumes and labels, in felling order."""
    problem, time = plan.problem, plan.harvest_time
    if problem.size <= _MOST_HARVESTS and not problem.periods:
        order = np.argsort(time, kind="stable")
        return (
            time[order],
            volume[order],
            [f"Stand {plain(name)}" for name in problem.stands["stand"].to_numpy()[order]],
        )
    spans = problem.periods or _SPANS
    span = np.clip(((time - problem.start) / problem.rotation * spans).astype(int), 0, spans - 1)
    counts = np.bincount(span, minlength=spans)
    used = counts > 0
    times = np.bincount(span, time, spans)[used] / counts[used]
    return (
        times,
        np.bincount(span, volume, spans)[used].astype(float),
        [f"{count:,} stand{'s' * (count > 1)}" for count in counts[used].tolist()],
    )


def _against_goal(plan: Plan, time: Floats, volume: Floats, shift: float) -> tuple[Floats, Floats, Floats]:
    """The corners of the running total, and the goal at each."""
    problem = plan.problem
    corners = np.r_[problem.start, np.repeat(time, 2), problem.end]
    total = np.repeat(np.r_[0, np.cumsum(volume)], 2)
    goal = volume.sum() * (corners - problem.start) / problem.rotation
    return on_calendar(plan.settings, corners + shift), np.round(total, 1), np.round(goal, 1)


def _no_timber() -> Figure:
    note = {"text": "There is no timber to fell. Check the yields and the measurements.", "showarrow": False}
    return figure([], {"visible": False}, {"visible": False}, annotations=[note])


def first_rotation(plan: Plan) -> Figure:
    problem = plan.problem
    time, volume, labels = _harvests(plan, plan.harvests["harvest_volume"])
    if not volume.any():
        return _no_timber()
    x, total, goal = _against_goal(plan, time, volume, 0)
    width = problem.rotation * (0.7 / problem.periods if problem.periods else 0.9 / _SPANS)
    # Stands felled at one moment stack up.
    _, first, pile = np.unique(np.round(time / width), return_index=True, return_inverse=True)
    before = np.cumsum(volume) - volume
    time, base = time[first[pile]], before - before[first[pile]]
    each = bars(
        "Each harvest",
        on_calendar(plan.settings, time),
        np.round(volume, 1),
        FIRST_LIGHT,
        base=np.round(base, 1),
        width=width,
    )
    each |= {
        "hovertext": [f"{label}<br>{amount:,.0f} m³" for label, amount in zip(labels, volume, strict=True)]
    } | hover("%{hovertext}")
    traces = [
        each,
        line("Running total", x, total, FIRST, yaxis="y2", hoverinfo="skip"),
        line("Even flow (goal)", x[[0, -1]], goal[[0, -1]], INK, "dash", 1.5, yaxis="y2", hoverinfo="skip"),
    ]
    return figure(
        traces,
        time_axis(plan.settings, range=_padded(x)),
        axis("Harvest (m³)", side="right", showgrid=False, rangemode="tozero"),
        yaxis2=axis("Total (m³)", overlaying="y", side="left", rangemode="tozero", tickmode="auto"),
        barmode="overlay",
        margin=_ALIGNED,
    )


# The two rotations stand one above the other, so their plots get the same margins.
_ALIGNED = {"l": 66, "r": 60, "t": 22, "b": 8}


def _padded(x: Floats) -> list[float]:
    return [x.min() - 0.01 * np.ptp(x), x.max() + 0.01 * np.ptp(x)]


def second_rotation(plan: Plan) -> Figure:
    time, volume, _ = _harvests(plan, plan.problem.regrowth_volume)
    if not volume.any():
        return _no_timber()
    x, total, goal = _against_goal(plan, time, volume, plan.problem.rotation)
    outline = line(
        "Difference", np.r_[x, x[::-1]], np.r_[total, goal[::-1]], SECOND_LIGHT, width=0, hoverinfo="skip"
    )
    traces = [
        outline | {"fill": "toself", "fillcolor": SECOND_LIGHT},
        line("Running total", x, total, SECOND, customdata=goal)
        | hover("%{y:,.0f} m³ felled<br>%{customdata:,.0f} m³ is the goal"),
        line("Even flow (goal)", x[[0, -1]], goal[[0, -1]], INK, "dash", 1.5, hoverinfo="skip"),
    ]
    return figure(
        traces,
        time_axis(plan.settings, range=_padded(x)),
        axis("Total (m³)", rangemode="tozero"),
        margin=_ALIGNED,
    )


def _year_axis(plan: Plan) -> dict[str, object]:
    return axis(
        "Year" if plan.settings.inventory_date else "Year of the plan",
        separatethousands=False,
        showgrid=False,
    )


def volume_by_year(plan: Plan, years: pd.DataFrame) -> Figure:
    traces = [
        bars(name, years["year"], years[column].round(), colour) | hover("%{x}: %{y:,.0f} m³")
        for name, column, colour in (
            ("First rotation", "first_rotation_volume", FIRST),
            ("Second rotation", "second_rotation_volume", SECOND),
        )
    ]
    return figure(traces, _year_axis(plan), axis("Harvest (m³)"), barmode="stack")


def total_by_year(plan: Plan, years: pd.DataFrame, column: str, title: str) -> Figure:
    trace = bars(title, years["year"], years[column].round(2), FRONTIER) | hover("%{x}: %{y:,.1f}")
    return figure([trace], _year_axis(plan), axis(title, zeroline=True), showlegend=False)


def standing_volume(plan: Plan) -> Figure:
    problem = plan.problem
    times = np.linspace(0, problem.end + problem.rotation, 161 if problem.size < 5000 else 41)
    trace = line(
        "Standing volume",
        on_calendar(plan.settings, times),
        summaries.standing_volume(plan, times).round(),
        FRONTIER,
    )
    return figure(
        [trace | hover("%{y:,.0f} m³")],
        time_axis(plan.settings),
        axis("Standing volume (m³)", rangemode="tozero"),
    )


def class_labels(lowest: Floats, width: float) -> list[str]:
    return [f"{age:g}" if width == 1 else f"{age:g}–{age + width - 1:g}" for age in lowest]


def age_classes(plan: Plan) -> Figure:
    classes = summaries.age_classes(plan)
    labels = class_labels(classes.index.to_numpy(), classes.index[1])
    traces = [
        bars(name, labels, classes[column].round(2), colour) | hover("%{x} years: %{y:,.1f} ha")
        for name, column, colour in (("Now", "now", FIRST), ("After the first rotation", "after", SECOND))
    ]
    return figure(
        traces, axis("Age (years)", type="category", showgrid=False), axis("Area (ha)"), barmode="group"
    )


def timeline(plan: Plan, stands: pd.DataFrame) -> Figure:
    """A row a stand, from `summaries.stand_figures`; of many stands, the largest."""
    problem, settings = plan.problem, plan.settings
    rows = np.argsort(-problem.area, kind="stable")[:MOST_TIMELINE_STANDS]
    rows = rows[np.argsort(plan.harvest_time[rows], kind="stable")]
    table, place = stands.iloc[rows], np.arange(len(rows))
    names = [plain(name) for name in problem.stands["stand"].iloc[rows]]
    spans = np.c_[
        on_calendar(settings, table[["soonest", "last"]].to_numpy()), np.full(len(rows), np.nan)
    ].ravel()
    labels = [
        f"Stand {name}<br>{shift:+.1f} years from its own best time<br>which costs {cost:,.0f}"
        f" {plain(settings.currency)}"
        for name, shift, cost in zip(names, table["shift"], table["shift_cost"], strict=True)
    ]
    traces: list[Trace] = [
        line("Range across the frontier", spans, np.repeat(place, 3), DIMMED, width=7, hoverinfo="skip"),
        points(
            "Its own best time",
            on_calendar(settings, table["best_time"].to_numpy()),
            place,
            INK,
            8,
            "diamond-open",
            hoverinfo="skip",
        ),
        points("This plan", on_calendar(settings, plan.harvest_time[rows]), place, CHOSEN, 9, text=labels)
        | hover("%{text}"),
    ]
    up = axis(
        "",
        tickvals=place,
        ticktext=[name[:40] for name in names],
        range=[len(rows), -1],
        tickfont={"size": 10},
    )
    # The plot is taller than a screen, so its years and its legend both stand above it.
    across = time_axis(settings, side="top") | {"showgrid": True}
    drawn = figure(traces, across, up, height=110 + 14 * len(rows))
    drawn["layout"]["legend"] |= {"yref": "container", "yanchor": "top"}
    return drawn


def compared(plans: dict[str, Plan], second: bool) -> Figure:
    """How far each plan's running total is ahead of an even flow. The first plan is the chosen one."""
    traces = []
    for (name, plan), colour in zip(plans.items(), (CHOSEN, *SERIES), strict=False):
        volume = plan.problem.regrowth_volume if second else plan.harvests["harvest_volume"]
        x, total, goal = _against_goal(plan, *_harvests(plan, volume)[:2], plan.problem.rotation * second)
        traces.append(
            line(name, x, total - goal, colour, width=1.6) | hover("%{fullData.name}<br>%{y:+,.0f} m³")
        )
    settings = next(iter(plans.values())).settings
    return figure(traces, time_axis(settings), axis("Ahead of an even flow (m³)", zeroline=True))
