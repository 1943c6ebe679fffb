"""The frontier: in two objectives, in three, and along parallel axes.

The chosen plan is always the last trace.
"""

from dataclasses import dataclass
from functools import cached_property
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
from app.messages import words
from solver.common import Flags, Floats, Message, shown
from solver.exports import sentences
from solver.plans import VALUE, Frontier, Objective, Plan

# Each projection's places among a frontier's three objectives, across and up. Value is the first.
PROJECTIONS = ((1, 0), (2, 0), (1, 2))
_IN_SPACE: Trace = {"type": "scatter3d"}


@dataclass(frozen=True, eq=False)
class FrontierView:
    """`inside` says which plans meet the user's limits, and `raw` shows raw scores for display scores."""

    frontier: Frontier
    inside: Flags
    raw: bool = False

    def scores(self, scored: Frontier | Plan, objective: Objective) -> Any:
        """Of each plan of a frontier, or of one plan, in the units that are shown.

        They are converted here and not by their axes, since a click redraws the chosen plan's trace alone.
        """
        return shown((scored.scores if self.raw else scored.display_scores)[objective.key], objective.measure)

    def axis(self, objective: Objective, title: str = "axis") -> dict[str, Any]:
        """Better is always to the right, or up. `title` names one of the objective's texts."""
        if self.raw and objective.raw_unit:
            return axis(f"{objective.symbol} ({objective.raw_unit})", exponentformat="e")
        compact = {"tickformat": "~s"} if title == "short-axis" and objective.unit == "money" else {}
        drawn: dict[str, Any] = objective_axis(objective, self.frontier.settings.currency, title) | compact
        drawn.pop("measure", None)
        if title != "short-axis":
            drawn["title"]["text"] = plain(sentences.objective_text(self.frontier, objective, title))
        return drawn

    def plans(self, **coordinates: Objective) -> Trace:
        frontier = self.frontier
        colours = np.where(self.inside, FRONTIER, DIMMED).tolist()
        trace = points(
            words("plots.frontier.plans"),
            None,
            None,
            colours,
            7,
            text=self._labels,
            customdata=list(range(1, len(frontier) + 1)),
        )
        return (
            trace | hover("%{text}") | {name: self.scores(frontier, one) for name, one in coordinates.items()}
        )

    @cached_property
    def _labels(self) -> list[str]:
        frontier = self.frontier

        def score(objective: Objective, row: int) -> str:
            amount = sentences.amount(
                objective, frontier.display_scores[objective.key][row], frontier.settings
            )
            return plain(
                words("figures.score", label=objective.label, score=objective.text("score", amount=amount))
            )

        return [
            "<br>".join(
                [
                    f"<b>{words('projects.name.pin', number=row + 1)}</b>",
                    *(score(one, row) for one in frontier.objectives),
                    words(
                        "figures.score",
                        label=Message("plans.yearly-harvest"),
                        score=sentences.yearly(*frontier.harvest_ranges[row]),
                    ),
                ]
            )
            for row in range(len(frontier))
        ]

    def chosen(self, plan: Plan, **coordinates: Objective) -> Trace:
        trace = points(
            words("plots.frontier.chosen") if plan.number else words("plots.frontier.adjusted"),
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
            | {name: [self.scores(plan, one)] for name, one in coordinates.items()}
        )


def objective_axis(objective: Objective, currency: str, title: str = "axis") -> dict[str, Any]:
    direction = {"autorange": "reversed"} if objective.sense == "min" else {}
    return axis(objective.text(title, currency=currency), **direction)


def _not_below(x: Floats, y: Floats, other_x: Floats, other_y: Floats) -> tuple[Floats, Floats]:
    """A curve, raised to another's points. A plan that keeps a rule is also a plan without it."""
    order = np.argsort(x)
    above = other_y > np.interp(other_x, x[order], y[order], np.inf, np.inf) + 1e-9 * np.abs(other_y)
    if not above.any():
        return x, y
    both, own = np.union1d(x, other_x[above]), np.argsort(other_x)
    theirs = np.interp(both, other_x[own], other_y[own], -np.inf, -np.inf)
    return both, np.maximum(np.interp(both, x[order], y[order]), theirs)


def curve(view: FrontierView, plan: Plan, without_rules: Frontier | None = None) -> Figure:
    frontier, (value, other) = view.frontier, view.frontier.objectives
    x, y = view.scores(frontier, other), view.scores(frontier, value)
    traces = [line("", x, y, DIMMED, hoverinfo="skip", showlegend=False)]
    if without_rules:
        free_x, free_y = (view.scores(without_rules, one) for one in (other, value))
        free_x, free_y = _not_below(free_x, free_y, x, y)
        traces.append(
            line(
                words(f"plots.without-rules.{without_rules.model}"),
                free_x,
                free_y,
                SERIES[0],
                "dot",
                hoverinfo="skip",
            )
        )
    suggested = slice(frontier.suggested - 1, frontier.suggested)
    traces += [
        view.plans(x=other, y=value),
        points(
            words("plots.frontier.suggested"),
            x[suggested],
            y[suggested],
            FRONTIER,
            20,
            "circle-open",
            hoverinfo="skip",
        ),
        chosen_on_curve(view, plan),
    ]
    return figure(traces, view.axis(other, "better-rightward"), view.axis(value), hoverdistance=40)


def chosen_on_curve(view: FrontierView, plan: Plan) -> Trace:
    value, other = view.frontier.objectives
    return view.chosen(plan, x=other, y=value)


def chosen_in_projection(view: FrontierView, plan: Plan, across: int, up: int) -> Trace:
    trace = view.chosen(plan, x=view.frontier.objectives[across], y=view.frontier.objectives[up])
    trace["marker"]["size"] = 12
    return trace


def projection(view: FrontierView, plan: Plan, across: int, up: int) -> Figure:
    x, y = view.frontier.objectives[across], view.frontier.objectives[up]
    plans, chosen = view.plans(x=x, y=y), chosen_in_projection(view, plan, across, up)
    plans["marker"]["size"] = 4
    axes = view.axis(x, "short-axis"), view.axis(y, "short-axis")
    for one in axes:
        one["title"] |= {"standoff": 2, "font": {"size": 10}}
        one["tickfont"] = {"size": 10}
    return figure([plans, chosen], *axes, showlegend=False, margin={"l": 4, "r": 6, "t": 6, "b": 4})


def _in_space(view: FrontierView) -> dict[str, Objective]:
    value, first, second = view.frontier.objectives
    return {"x": first, "y": second, "z": value}


def chosen_in_space(view: FrontierView, plan: Plan) -> Trace:
    trace = view.chosen(plan, **_in_space(view)) | _IN_SPACE
    trace["marker"]["size"] = 9
    return trace


def surface(view: FrontierView, plan: Plan, without_rules: Frontier | None = None) -> Figure:
    plans = view.plans(**_in_space(view)) | _IN_SPACE
    plans["marker"]["size"] = 3.5
    traces = [plans]
    corners = _triangles(view.frontier)
    if len(corners):
        mesh = {key: plans[key] for key in ("x", "y", "z", "text", "customdata", "hovertemplate")}
        mesh |= dict(zip("ijk", corners.T.tolist(), strict=True))
        traces.append(
            {"type": "mesh3d", "color": "#9db4c0", "opacity": 0.55, "lighting": {"ambient": 0.9}, **mesh}
        )
    if without_rules:
        free = {name: view.scores(without_rules, one) for name, one in _in_space(view).items()}
        traces.append(
            points(
                words(f"plots.without-rules.{without_rules.model}"),
                None,
                None,
                SERIES[0],
                2,
                hoverinfo="skip",
            )
            | free
            | _IN_SPACE
        )
    scene: dict[str, Any] = {
        "aspectmode": "cube",
        "camera": {"eye": {"x": 2.0, "y": 0.55, "z": 0.7}, "center": {"z": -0.18}},
    }
    for name, objective in _in_space(view).items():
        flat: dict[str, Any] = view.axis(objective, "short-axis")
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
        showlegend=without_rules is not None,
    )


def _triangles(frontier: Frontier) -> np.ndarray:
    """Seen from the ideal corner, no plan hides another, so a flat triangulation from there is a surface."""
    from scipy.spatial import Delaunay, QhullError

    where = frontier.losses(frontier.display_scores)
    try:
        corners = Delaunay(where @ np.array([[1, -1, 0], [1, 1, -2]]).T / np.sqrt([2, 6])).simplices
    except (QhullError, ValueError):
        return np.empty((0, 3), int)
    longest = np.linalg.norm(where[corners] - where[np.roll(corners, 1, axis=1)], axis=2).max(axis=1)
    # Long triangles span the hollows of the outline.
    return corners[longest <= 3 * np.median(longest)]


def chosen_on_axes(view: FrontierView, plan: Plan) -> Trace:
    height = 1 - view.frontier.losses(plan.display_scores)
    return line(
        words("plots.frontier.chosen"),
        [0, 1, 2],
        height[[1, 0, 2]],
        CHOSEN,
        width=4,
        mode="lines+markers",
        hoverinfo="skip",
    )


def parallel(view: FrontierView, plan: Plan) -> Figure:
    """Value stands in the middle, beside both others. Up is better on each axis."""
    frontier, order = view.frontier, [1, 0, 2]
    heights = (1 - frontier.losses(frontier.display_scores))[:, order]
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
    ends, objectives = [], [frontier.objectives[k] for k in order]
    for x, objective in enumerate(objectives):
        worst, best = np.sort(frontier.display_scores[objective.key])[:: objective.sign][[0, -1]]
        for y, score in ((1, best), (0, worst)):
            text = plain(sentences.amount(objective, score, frontier.settings))
            ends.append({"x": x, "y": y, "yshift": 14 if y else -14, "text": text, "showarrow": False})
    names = [str(objective.text("short")) for objective in objectives]
    across = axis("", tickvals=[0, 1, 2], ticktext=names, range=[-0.3, 2.3], side="top")
    return figure(
        [*traces, dots, chosen_on_axes(view, plan)],
        across,
        {"visible": False},
        showlegend=False,
        annotations=ends,
    )


def overlay(frontiers: dict[str, Frontier], other: Objective, currency: str) -> Figure:
    """Several scenarios. Of a frontier with more objectives, the plans that are best in value and `other`."""
    traces, label = [], hover(f"%{{fullData.name}}<br>%{{y:,.0f}}<br>{other.text('short-axis')}: %{{x:,.1f}}")
    for (name, frontier), colour in zip(frontiers.items(), SERIES, strict=False):
        x, y = frontier.display_scores[other.key], frontier.scores["value"]
        best = other.sign * x >= np.maximum.accumulate(other.sign * x)
        product = frontier.settings.supplied if other.key == "supply" else None
        named = words("supply.scenario-of-product", name=name, product=product) if product else name
        traces.append(line(named, x[best], y[best], colour, mode="lines+markers", marker={"size": 4}) | label)
    across = objective_axis(other, currency)
    for frontier in (one for one in frontiers.values() if one.is_expected):
        # The scenarios may supply different products, so this is the title that names none.
        name = "column" if other.key == "supply" else "axis"
        across["title"]["text"] = plain(sentences.objective_text(frontier, other, name))
    return figure(traces, across, objective_axis(VALUE, currency), showlegend=True)
