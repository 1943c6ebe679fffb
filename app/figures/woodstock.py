"""A Woodstock model's land and yields, its frontier, and any output of a plan."""

from typing import Any

import numpy as np

from app.figures.base import (
    CHOSEN,
    DIMMED,
    FIRST,
    FRONTIER,
    GRID,
    PARTS,
    SERIES,
    Figure,
    Trace,
    axis,
    bars,
    figure,
    hover,
    line,
    plain,
    points,
)
from app.messages import words
from solver.common import Message
from solver.exports import woodstock_sentences as sentences
from solver.inputs import WoodstockModel
from solver.plans import WoodstockFrontier, WoodstockPlan, rounded
from solver.workflows import YieldCurves


def _periods_axis(title: str, years: float | None, count: int) -> dict[str, Any]:
    text = words(f"models.in-years.{title}", years=years) if years else words(f"models.counted.{title}")
    return axis(text, showgrid=False, **({"dtick": 1} if count <= 20 else {}))


def area_by_age(model: WoodstockModel, theme: int, years: float | None) -> Figure:
    """Stacked by the codes of one `theme`, of which the smallest go together."""
    code, age, area = (
        np.array(one)
        for one in zip(*((one.type[theme], one.age, one.area) for one in model.areas), strict=True)
    )
    totals = np.bincount(code, area)
    order = np.argsort(-totals, kind="stable")[: np.count_nonzero(totals)]
    own = order if len(order) <= len(PARTS) else order[: len(PARTS) - 1]
    groups = [
        (model.themes[theme].codes[one], code == one, colour) for one, colour in zip(own, PARTS, strict=False)
    ]
    groups += [(words("models.other-codes"), ~np.isin(code, own), DIMMED)] * (len(own) < len(order))
    traces = []
    for name, inside, colour in groups:
        ages, place = np.unique(age[inside], return_inverse=True)
        traces.append(
            bars(name, ages, np.bincount(place, area[inside]), colour)
            | hover("%{fullData.name}, %{x}: %{y:,.1f}")
        )
    x = _periods_axis("age", years, int(np.ptp(age)))
    return figure(traces, x, axis(Message("woodstock.column.area")), barmode="stack", showlegend=True)


def yield_curves(name: str, curves: YieldCurves, years: float | None) -> Figure:
    is_few = len(curves.types) <= len(PARTS)
    traces = [
        line(label, curves.steps, figures, PARTS[place] if is_few else FIRST, width=2 if is_few else 1)
        | hover("%{fullData.name}<br>%{x}: %{y:,.4~r}")
        for place, (label, figures) in enumerate(zip(curves.types, curves.figures, strict=True))
    ]
    x = _periods_axis("period" if curves.is_by_period else "age", years, len(curves.steps))
    return figure(traces, x, axis(name, rangemode="tozero"), showlegend=is_few)


def _axis(frontier: WoodstockFrontier, place: int) -> dict[str, Any]:
    """Better is always to the right, or up."""
    outline = frontier.outline
    label, sign = [
        (Message("woodstock.objective"), outline.sign),
        *((one.label, one.sign) for one in outline.weighed),
    ][place]
    return axis(label, **({"autorange": "reversed"} if sign < 0 else {}))


def _plans(frontier: WoodstockFrontier, chosen: WoodstockPlan, **places: int) -> list[Trace]:
    """The frontier's plans first and the chosen one last, with those of their scores on each axis."""

    def trace(
        name: object, plans: list[WoodstockPlan], colour: str, size: float, symbol: str = "circle"
    ) -> Trace:
        scores = [sentences.scores(frontier, plan) for plan in plans]
        labels = [
            "<br>".join(
                [
                    f"<b>{plain(plan.name)}</b>",
                    *(plain(f"{label}: {rounded(amount)}") for label, amount in own),
                ]
            )
            for plan, own in zip(plans, scores, strict=True)
        ]
        drawn = points(name, None, None, colour, size * (0.55 if "z" in places else 1), symbol, text=labels)
        drawn |= {key: [own[place][1] for own in scores] for key, place in places.items()}
        return drawn | hover("%{text}") | ({"type": "scatter3d"} if "z" in places else {})

    every = trace(words("plots.frontier.plans"), list(frontier), FRONTIER, 7)
    own = []
    if one := frontier.replayed:
        name = words("models.breaking", name=one.name) if one.broken else one.name
        own.append(trace(name, [one], SERIES[0], 11, "diamond-open" if one.broken else "diamond"))
    marked = trace(words("plots.frontier.chosen"), [chosen], CHOSEN, 15)
    return [
        every | {"customdata": [plan.number for plan in frontier]},
        *own,
        marked | {"hovertemplate": None, "hoverinfo": "skip"},
    ]


def flat(frontier: WoodstockFrontier, chosen: WoodstockPlan, across: int = 1, up: int = 0) -> Figure:
    traces = _plans(frontier, chosen, x=across, y=up)
    x, y = _axis(frontier, across), _axis(frontier, up)
    if len(frontier.outline.weighed) == 1:
        path = line("", traces[0]["x"], traces[0]["y"], DIMMED, hoverinfo="skip", showlegend=False)
        return figure([path, *traces], x, y, hoverdistance=40)
    for trace in traces:
        trace["marker"]["size"] *= 0.7
    for one, place in ((x, across), (y, up)):
        name = frontier.outline.weighed[place - 1].name if place else Message("woodstock.objective")
        one |= {
            "title": {"text": plain(name), "standoff": 2, "font": {"size": 10}},
            "tickfont": {"size": 10},
            "tickformat": "~s",
        }
    return figure(traces, x, y, showlegend=False, margin={"l": 4, "r": 6, "t": 6, "b": 4})


def in_space(frontier: WoodstockFrontier, chosen: WoodstockPlan) -> Figure:
    places = {"x": 1, "y": 2, "z": 0}
    scene: dict[str, Any] = {
        "aspectmode": "cube",
        "camera": {"eye": {"x": 2.0, "y": 0.55, "z": 0.7}, "center": {"z": -0.18}},
    }
    for name, place in places.items():
        own = _axis(frontier, place)
        look = {
            "gridcolor": GRID,
            "tickfont": {"size": 10},
            "nticks": 5,
            "showspikes": False,
            "tickformat": "~s",
        }
        title = {"text": own["title"]["text"], "font": {"size": 11}}
        scene[f"{name}axis"] = look | {"title": title, "autorange": own.get("autorange", True)}
    return figure(_plans(frontier, chosen, **places), scene=scene, margin={"l": 0, "r": 0, "t": 24, "b": 0})


def output(
    frontier: WoodstockFrontier, place: int, plan: WoodstockPlan, other: WoodstockPlan | None
) -> Figure:
    """An inventory is drawn from today on, and anything else as bars."""
    own = frontier.outline.outputs[place]
    first = int(not own.is_stock)
    periods = np.arange(first, frontier.outline.length + 1)

    def labels(one: WoodstockPlan) -> Trace:
        said = (
            sentences.in_period(own, period, one.amounts[place, period], frontier.period)
            for period in periods.tolist()
        )
        return {"hovertext": [plain(text) for text in said]} | hover("%{fullData.name}<br>%{hovertext}")

    amounts = plan.amounts[place, first:]
    drawn = (
        line(plan.name, periods, amounts, FIRST, width=3)
        if own.is_stock
        else bars(plan.name, periods, amounts, FIRST)
    )
    traces = [drawn | labels(plan)]
    if other:
        traces.append(
            line(other.name, periods, other.amounts[place, first:], SERIES[0], "dot", mode="lines+markers")
            | labels(other)
        )
    title = words("models.axis.stock" if own.is_stock else "models.axis.flow", name=own.name)
    x = _periods_axis("period", frontier.period, len(periods))
    return figure(traces, x, axis(title, rangemode="tozero"), showlegend=bool(other))
