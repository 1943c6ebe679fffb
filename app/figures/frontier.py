"""The frontier: in two objectives, in three, and along parallel axes.

The chosen plan is always the last trace.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from app.figures.base import (
    CHOSEN,
    DIMMED,
    FRONTIER,
    GRID,
    SERIES,
    Figure,
    Trace,
    axis,
    figure,
    hover,
    line,
    plain,
    points,
)
from solver import Frontier, Plan
from solver.common.arrays import Flags, Floats
from solver.exports import sentences
from solver.models.rotation.search.pareto import displayed
from solver.plans.objectives import OBJECTIVES, VALUE

# Each projection's objectives, across and up.
PROJECTIONS = ((1, 0), (2, 0), (1, 2))
_SHORT = ("Value", "Long term", "First rotation")
_IN_SPACE: Trace = {"type": "scatter3d"}


@dataclass(frozen=True, eq=False)
class FrontierView:
    """`inside` says which plans meet the user's limits, and `raw` shows J in place of months."""

    frontier: Frontier
    inside: Flags
    raw: bool = False

    @property
    def table(self) -> Floats:
        return self.frontier.scores if self.raw else self.frontier.display_scores

    def place(self, plan: Plan) -> Floats:
        return np.array([plan.value, plan.regulation, plan.even_flow]) if self.raw else plan.display_scores

    def axis(self, objective: int, short: bool = False) -> dict[str, Any]:
        """Better is always to the right, or up."""
        label = _SHORT[objective] if short else OBJECTIVES[objective].label
        if objective == VALUE:
            return axis(
                f"{label} ({self.frontier.settings.currency})", **({"tickformat": "~s"} if short else {})
            )
        if self.raw:
            return axis(f"{OBJECTIVES[objective].symbol} (m⁶·years)", exponentformat="e")
        return axis(
            f"{label} (months off)" if short else f"{label}: months off an even flow", autorange="reversed"
        )

    def plans(self, **coordinates: int) -> Trace:
        frontier, currency = self.frontier, self.frontier.settings.currency
        labels = [
            f"<b>Plan {number}</b><br>{plain(sentences.money(row[0], currency))}"
            + "".join(
                f"<br>{OBJECTIVES[k].label}: {sentences.months(row[k])} off even"
                for k in frontier.request.axes[1:]
            )
            for number, row in enumerate(frontier.display_scores, 1)
        ]
        colours = np.where(self.inside, FRONTIER, DIMMED).tolist()
        trace = points(
            "Plans", None, None, colours, 7, text=labels, customdata=list(range(1, len(frontier) + 1))
        )
        return trace | hover("%{text}") | {name: self.table[:, k] for name, k in coordinates.items()}

    def chosen(self, plan: Plan, **coordinates: int) -> Trace:
        trace = points(
            "Chosen" if plan.number else "Adjusted",
            None,
            None,
            CHOSEN,
            15,
            "circle" if plan.number else "diamond",
        )
        trace["marker"]["line"] = {"color": "white", "width": 2}
        return (
            trace
            | {"hoverinfo": "skip"}
            | {name: [float(self.place(plan)[k])] for name, k in coordinates.items()}
        )


def curve(view: FrontierView, plan: Plan, without_green_up: Frontier | None = None) -> Figure:
    frontier, flow = view.frontier, view.frontier.request.axes[1]
    suggested = view.place(frontier.compromise)
    traces = [line("", view.table[:, flow], view.table[:, 0], DIMMED, hoverinfo="skip", showlegend=False)]
    if without_green_up:
        free = FrontierView(without_green_up, view.inside, view.raw).table
        traces.append(line("Without green-up", free[:, flow], free[:, 0], SERIES[0], "dot", hoverinfo="skip"))
    traces += [
        view.plans(x=flow, y=0),
        points("Suggested", [suggested[flow]], [suggested[0]], FRONTIER, 20, "circle-open", hoverinfo="skip"),
        view.chosen(plan, x=flow, y=0),
    ]
    across = view.axis(flow)
    across["title"]["text"] += "  (more even →)"
    return figure(traces, across, view.axis(0), hoverdistance=40)


def chosen_in_projection(view: FrontierView, plan: Plan, across: int, up: int) -> Trace:
    trace = view.chosen(plan, x=across, y=up)
    trace["marker"]["size"] = 12
    return trace


def projection(view: FrontierView, plan: Plan, across: int, up: int) -> Figure:
    plans, chosen = view.plans(x=across, y=up), chosen_in_projection(view, plan, across, up)
    plans["marker"]["size"] = 4
    axes = view.axis(across, short=True), view.axis(up, short=True)
    for one in axes:
        one["title"] |= {"standoff": 2, "font": {"size": 10}}
        one["tickfont"] = {"size": 10}
    return figure([plans, chosen], *axes, showlegend=False, margin={"l": 4, "r": 6, "t": 6, "b": 4})


def chosen_in_space(view: FrontierView, plan: Plan) -> Trace:
    trace = view.chosen(plan, x=1, y=2, z=0) | _IN_SPACE
    trace["marker"]["size"] = 9
    return trace


def surface(view: FrontierView, plan: Plan, without_green_up: Frontier | None = None) -> Figure:
    plans = view.plans(x=1, y=2, z=0) | _IN_SPACE
    plans["marker"]["size"] = 3.5
    traces = [plans]
    corners = _triangles(view.frontier)
    if len(corners):
        mesh = {key: plans[key] for key in ("x", "y", "z", "text", "customdata", "hovertemplate")}
        mesh |= dict(zip("ijk", corners.T.tolist(), strict=True))
        traces.append(
            {"type": "mesh3d", "color": "#9db4c0", "opacity": 0.55, "lighting": {"ambient": 0.9}, **mesh}
        )
    if without_green_up:
        free = FrontierView(without_green_up, view.inside, view.raw).table
        traces.append(
            points("Without green-up", free[:, 1], free[:, 2], SERIES[0], 2, z=free[:, 0], hoverinfo="skip")
            | _IN_SPACE
        )
    scene: dict[str, Any] = {
        "aspectmode": "cube",
        "camera": {"eye": {"x": 2.0, "y": 0.55, "z": 0.7}, "center": {"z": -0.18}},
    }
    for name, objective in zip("xyz", (1, 2, 0), strict=True):
        flat: dict[str, Any] = view.axis(objective, short=True)
        title = {"text": flat["title"]["text"], "font": {"size": 11}}
        scene[f"{name}axis"] = {
            "title": title,
            "gridcolor": GRID,
            "tickfont": {"size": 10},
            "nticks": 5,
            "showspikes": False,
        }
        scene[f"{name}axis"] |= {key: flat[key] for key in ("autorange", "tickformat") if key in flat}
    margin = dict.fromkeys("lrtb", 0)
    return figure(
        [*traces, chosen_in_space(view, plan)],
        scene=scene,
        margin=margin,
        showlegend=without_green_up is not None,
    )


def _triangles(frontier: Frontier) -> np.ndarray:
    """Seen from the ideal corner, no plan hides another, so a flat triangulation from there is a surface."""
    from scipy.spatial import Delaunay, QhullError

    where = displayed(frontier.display_scores, (0, 1, 2))
    try:
        corners = Delaunay(where @ np.array([[1, -1, 0], [1, 1, -2]]).T / np.sqrt([2, 6])).simplices
    except (QhullError, ValueError):
        return np.empty((0, 3), int)
    longest = np.linalg.norm(where[corners] - where[np.roll(corners, 1, axis=1)], axis=2).max(axis=1)
    # Long triangles span the hollows of the outline.
    return corners[longest <= 3 * np.median(longest)]


def chosen_on_axes(view: FrontierView, plan: Plan) -> Trace:
    height = 1 - displayed(plan.display_scores[None], (0, 1, 2), view.frontier.display_scores)[0]
    return line(
        "Chosen", [0, 1, 2], height[[1, 0, 2]], CHOSEN, width=4, mode="lines+markers", hoverinfo="skip"
    )


def parallel(view: FrontierView, plan: Plan) -> Figure:
    """Value stands in the middle, beside both flows. Up is better on each axis."""
    frontier, order = view.frontier, [1, 0, 2]
    heights = (1 - displayed(frontier.display_scores, (0, 1, 2)))[:, order]
    traces = []
    for which, colour in ((~view.inside, "rgba(201,207,210,0.4)"), (view.inside, "rgba(74,93,107,0.35)")):
        broken = np.c_[heights[which], np.full(which.sum(), np.nan)].ravel()
        traces.append(
            line("", np.tile([0, 1, 2, np.nan], which.sum()), broken, colour, width=1, hoverinfo="skip")
        )
    dots = view.plans()
    dots |= {
        "x": np.repeat([0, 1, 2], len(frontier)),
        "y": heights.T.ravel(),
        "text": dots["text"] * 3,
        "customdata": dots["customdata"] * 3,
    }
    dots["marker"] |= {"size": 4, "color": dots["marker"]["color"] * 3}
    ends = []
    for x, objective in enumerate(order):
        column = frontier.display_scores[:, objective]
        for y, number in zip(
            (1, 0), (column.min(), column.max()) if objective else (column.max(), column.min()), strict=True
        ):
            text = (
                sentences.months(number)
                if objective
                else plain(sentences.money(number, frontier.settings.currency))
            )
            ends.append({"x": x, "y": y, "yshift": 14 if y else -14, "text": text, "showarrow": False})
    across = axis("", tickvals=[0, 1, 2], ticktext=[_SHORT[k] for k in order], range=[-0.3, 2.3], side="top")
    return figure(
        [*traces, dots, chosen_on_axes(view, plan)],
        across,
        {"visible": False},
        showlegend=False,
        annotations=ends,
    )


def overlay(frontiers: dict[str, Frontier], flow: int, currency: str) -> Figure:
    """Several scenarios. Of a frontier with more objectives, the plans that are best in these two."""
    traces = []
    for (name, frontier), colour in zip(frontiers.items(), SERIES, strict=False):
        shown = frontier.display_scores[
            frontier.display_scores[:, flow] <= np.minimum.accumulate(frontier.display_scores[:, flow])
        ]
        trace = line(name, shown[:, flow], shown[:, 0], colour, mode="lines+markers", marker={"size": 4})
        traces.append(trace | hover("%{fullData.name}<br>%{y:,.0f} at %{x:.1f} months"))
    across = axis(f"{OBJECTIVES[flow].label}: months off an even flow", autorange="reversed")
    return figure(traces, across, axis(f"Forest value ({currency})"), showlegend=True)
