"""The parts of the Choose step's first screen."""

from collections.abc import Sequence
from typing import Any

import dash_mantine_components as dmc
from dash import dcc, html

from app.figures.frontier import PROJECTIONS
from app.messages import words
from app.views.choose_step import lead, narrowing, suggesting
from app.views.editors import limit_list
from app.views.widgets import button, card, graph, plan_slider, quiet, row
from solver.inputs import Settings
from solver.plans import Objective, Request, offered_objectives, sets_of

PLOTS = ("frontier", *(f"projection-{k}" for k in range(len(PROJECTIONS))))
BESIDE = ("first-rotation", "second-rotation")


def objective_options(offered: Sequence[Objective]) -> list[dict[str, str]]:
    """The choices of what to weigh against value, which is the first of those `offered`."""
    sets = list(sets_of(offered))

    def label(others: Sequence[Objective]) -> str:
        if len(others) == 1:
            return str(others[0].text("short"))
        return words("page.both") if len(sets) == 3 else " + ".join(str(one.text("short")) for one in others)

    return [{"value": ",".join(one.name for one in some), "label": label(some[1:])} for some in sets]


def _segments(id: str, data: list[dict[str, str]], label: str) -> dmc.SegmentedControl:
    return dmc.SegmentedControl(id=id, data=data, value=data[0]["value"], size="xs", **{"aria-label": label})


def layout() -> html.Div:
    toolbar = row(
        html.H2(id="frontier-title"),
        _segments(
            "objectives",
            objective_options(offered_objectives(Request(), Settings())),
            words("labels.choose.what-to-weigh"),
        ),
        dmc.Select(
            id="more-objectives",
            size="xs",
            w=230,
            display="none",
            allowDeselect=False,
            comboboxProps={"keepMounted": False},
            **{"aria-label": words("labels.choose.what-to-weigh")},
        ),
        narrowing.layout(),
        className="toolbar",
    )
    small = [graph(words("choose.projection", number=k + 1), id=name) for k, name in enumerate(PLOTS[1:])]
    style = _segments(
        "space-view",
        [
            {"value": "surface", "label": words("labels.choose.surface")},
            {"value": "parallel", "label": words("labels.choose.parallel-axes")},
        ],
        words("labels.choose.how-to-draw"),
    )
    plots = html.Div(
        [
            graph(words("labels.choose.frontier"), id="frontier"),
            html.Div(small, className="projections"),
            style,
        ],
        className="plots",
    )
    stepper = row(
        button("◀", "previous-plan", name=words("labels.choose.previous-plan-more-valuable")),
        plan_slider("plan-number", 60),
        button("▶", "next-plan", name=words("labels.choose.next-plan-less-valuable")),
        button(
            words("labels.choose.suggested"),
            "suggested-plan",
            name=words("labels.choose.go-to-suggested-plan"),
        ),
    )
    foot = row(
        quiet(id="subline"),
        suggesting.layout(),
        limit_list.add_button("choose", size="compact-xs", className="add-limit"),
        button(words("labels.choose.discard-changes"), "discard-moves", size="compact-xs", display="none"),
        className="foot",
    )
    named: dict[str, Any] = {"aria-label": words("labels.choose.what-limits-cost")}
    explanations = html.Ul(id="explanations", className="quiet", tabIndex=0, **named)
    rotations = card(
        "",
        html.H2(id=f"{BESIDE[0]}-title"),
        graph(words("labels.choose.chosen-plan-harvests"), id=BESIDE[0]),
        html.H2(id=f"{BESIDE[1]}-title"),
        graph(words("labels.choose.what-chosen-plan"), id=BESIDE[1]),
    )
    return html.Div(
        [
            lead.layout(),
            dcc.Store(id="drawn-at-once"),
            html.Div(
                [card("", toolbar, plots, stepper, foot, explanations, className="frontier"), rotations],
                className="pair",
            ),
        ],
        className="screen",
    )
