"""The paper's two plots of a plan: its first rotation's harvests, and its second against the goal."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from app.figures.base import (
    CHOSEN,
    FIRST,
    FIRST_LIGHT,
    GROWTH,
    INK,
    SECOND,
    SECOND_LIGHT,
    SERIES,
    Figure,
    axis,
    bars,
    figure,
    hover,
    line,
    on_calendar,
    plain,
    time_axis,
)
from app.messages import words
from solver.common import VOLUME, Floats, Message, shown, unit_word
from solver.models.rotation import RotationPlan

# Past this many stands, harvests are summed in short spans of time.
_MOST_HARVESTS, _SPANS = 400, 150


def _harvests(plan: RotationPlan, volume: Floats) -> tuple[Floats, Floats, list[str]]:
    """Times, volumes and labels, in felling order."""
    windows, time = plan.windows, plan.harvest_time
    if windows.size <= _MOST_HARVESTS and not windows.periods:
        order = np.argsort(time, kind="stable")
        return (
            time[order],
            volume[order],
            [plain(words("figures.stand", stand=name)) for name in windows.stands["stand"].to_numpy()[order]],
        )
    spans = windows.periods or _SPANS
    span = np.clip(((time - windows.start) / windows.rotation * spans).astype(int), 0, spans - 1)
    counts = np.bincount(span, minlength=spans)
    used = counts > 0
    times = np.bincount(span, time, spans)[used] / counts[used]
    return (
        times,
        np.bincount(span, volume, spans)[used].astype(float),
        [words("figures.stands", count=count) for count in counts[used].tolist()],
    )


def _against_goal(
    plan: RotationPlan, time: Floats, volume: Floats, shift: float
) -> tuple[Floats, Floats, Floats]:
    """The corners of the running total, and the goal at each."""
    windows = plan.windows
    corners = np.r_[windows.start, np.repeat(time, 2), windows.end]
    total = np.repeat(np.r_[0, np.cumsum(volume)], 2)
    goal = volume.sum() * (corners - windows.start) / windows.rotation
    return on_calendar(plan.settings, corners + shift), np.round(total, 1), np.round(goal, 1)


def _goal_line(x: Floats, goal: Floats) -> dict[str, Any]:
    name = words("plots.rotations.even-flow-goal")
    return line(name, x[[0, -1]], goal[[0, -1]], INK, "dash", 1.5, hoverinfo="skip")


def _growth_line(plan: RotationPlan) -> dict[str, Any]:
    """What has grown since the first rotation began. The harvest's lead over it has come out of the stock."""
    start, end = plan.span
    edges = plan.horizon.edges
    time = np.r_[start, edges[(edges > start) & (edges < end)], end]
    grown = np.asarray(np.interp(time, edges, np.r_[0, plan.growth.cumsum()]))
    name = words("steady.growth-in-all")
    return line(name, on_calendar(plan.settings, time), (grown - grown[0]).round(), GROWTH, hoverinfo="skip")


def _no_timber() -> Figure:
    note = {"text": words("plots.rotations.there-no-timber"), "showarrow": False}
    return figure([], {"visible": False}, {"visible": False}, annotations=[note])


def first_rotation(plan: RotationPlan) -> Figure:
    windows = plan.windows
    time, volume, labels = _harvests(plan, plan.harvests.volume[0])
    if not volume.any():
        return _no_timber()
    x, total, goal = _against_goal(plan, time, volume, 0)
    width = windows.rotation * (0.7 / windows.periods if windows.periods else 0.9 / _SPANS)
    # Stands felled at one moment stack up.
    _, first, pile = np.unique(np.round(time / width), return_index=True, return_inverse=True)
    before = np.cumsum(volume) - volume
    time, base = time[first[pile]], before - before[first[pile]]
    each = bars(
        words("plots.rotations.each-harvest"),
        on_calendar(plan.settings, time),
        np.round(volume, 1),
        FIRST_LIGHT,
        base=np.round(base, 1),
        width=width,
    )
    each |= {
        "hovertext": [
            f"{label}<br>{Message('plans.volume', volume=amount)}"
            for label, amount in zip(labels, volume, strict=True)
        ]
    } | hover("%{hovertext}")
    traces = [
        each,
        line(words("plots.rotations.running-total"), x, total, FIRST, yaxis="y2", hoverinfo="skip"),
        _goal_line(x, goal) | {"yaxis": "y2"},
        _growth_line(plan) | {"yaxis": "y2"},
    ]
    return figure(
        traces,
        time_axis(plan.settings, range=_padded(x)),
        axis(words("plots.rotations.harvest"), side="right", showgrid=False, rangemode="tozero"),
        yaxis2=axis(
            words("plots.rotations.total"), overlaying="y", side="left", rangemode="tozero", tickmode="auto"
        ),
        barmode="overlay",
        margin=_ALIGNED,
    )


# The two rotations stand one above the other, so their plots get the same margins.
_ALIGNED = {"l": 66, "r": 60, "t": 22, "b": 8}


def _padded(x: Floats) -> list[float]:
    return [x.min() - 0.01 * np.ptp(x), x.max() + 0.01 * np.ptp(x)]


def second_rotation(plan: RotationPlan) -> Figure:
    time, volume, _ = _harvests(plan, plan.stand_figures.regrowth_volume)
    if not volume.any():
        return _no_timber()
    x, total, goal = _against_goal(plan, time, volume, plan.windows.rotation)
    outline = line(
        words("plots.rotations.difference"),
        np.r_[x, x[::-1]],
        np.r_[total, goal[::-1]],
        SECOND_LIGHT,
        width=0,
        hoverinfo="skip",
    )
    traces = [
        outline | {"fill": "toself", "fillcolor": SECOND_LIGHT},
        line(words("plots.rotations.running-total"), x, total, SECOND, customdata=shown(goal, VOLUME))
        | hover(words("plots.rotations.hover-felled-goal")),
        _goal_line(x, goal),
    ]
    return figure(
        traces,
        time_axis(plan.settings, range=_padded(x)),
        axis(words("plots.rotations.total"), rangemode="tozero"),
        margin=_ALIGNED,
    )


def compared(plans: Mapping[str, RotationPlan], second: bool) -> Figure:
    """How far each plan's running total is ahead of an even flow. The first plan is the chosen one."""
    traces, settings = [], next(iter(plans.values())).settings
    for (name, plan), colour in zip(plans.items(), (CHOSEN, *SERIES), strict=False):
        volume = plan.stand_figures.regrowth_volume if second else plan.harvests.volume[0]
        x, total, goal = _against_goal(plan, *_harvests(plan, volume)[:2], plan.windows.rotation * second)
        if not (settings.inventory_date and plan.settings.inventory_date):
            # With no calendar in common, both count from the chosen plan's inventory.
            x += on_calendar(settings, 0) - on_calendar(plan.settings, 0)
        traces.append(
            line(name, x, total - goal, colour, width=1.6)
            | hover(f"%{{fullData.name}}<br>%{{y:+,.0f}} {unit_word('m3')}")
        )
    return figure(
        traces, time_axis(settings), axis(words("plots.rotations.ahead-an-even-flow"), zeroline=True)
    )
