"""What each limit asks of the chosen plan and what it achieves: in short, and for each part and period."""

import math
from typing import Any

import dash_mantine_components as dmc
import numpy as np
from dash import Dash, Input, Output, State, html

from app.messages import words
from app.session.open_project import OpenProject
from app.views.signals import while_open, with_plan
from app.views.widgets import heading, quiet, row, table
from solver.common import Message, measure_of, number, shown
from solver.exports import limit_summary, limit_summary_head
from solver.plans import LimitResult


def layout() -> html.Div:
    def choice(name: str, width: int) -> dmc.Select:
        label = {"aria-label": words(f"limits.view.choose.{name}")}
        return dmc.Select(
            id=f"limits-{name}",
            size="xs",
            allowDeselect=False,
            maw=width,
            flex=1,
            miw=180,
            limit=200,
            **label,
        )

    choices = row(heading(words("limits.view.by-period")), choice("which", 720), choice("part", 260))
    in_detail = html.Div([choices, html.Div(id="limits-periods")], id="limits-detail", className="stack")
    return html.Div(
        [html.Div(id="limits-summary", className="stack limits-summary"), in_detail], className="stack"
    )


def _summary(opened: OpenProject) -> list[Any]:
    plan = opened.plan
    if not plan.limit_results:
        return [html.P(words("limits.view.none"), className="empty")]
    return [
        table(limit_summary_head(), limit_summary(plan), words("limits.title")),
        *[quiet(Message("fire.expected"))] * plan.is_expected,
    ]


def _by_period(result: LimitResult, part: int) -> html.Div:
    def figure(amount: float) -> str:
        if math.isnan(amount):
            return ""
        said = number(round(shown(amount, measure), 2) + 0.0, ",.0f" if is_large else ",.2f")
        return (
            said
            if result.land is None
            else words("limits.view.share", area=said, share=amount / result.land[part])
        )

    measure = measure_of(result.unit)
    is_large = shown(np.nan_to_num(np.abs(result.achieved[part])).max(), measure) >= 1000
    bound = Message(f"exports.limits.column.{'at_least' if result.is_floor else 'at_most'}")
    head = [
        Message("exports.limits.column.years"),
        *(
            Message("exports.with-unit", label=label, unit=result.unit)
            for label in (bound, Message("exports.limits.column.achieved"))
        ),
    ]
    cells = zip(result.when, result.required[part].tolist(), result.achieved[part].tolist(), strict=True)
    rows = [(when, figure(required), figure(achieved)) for when, required, achieved in cells]
    return table(head, rows, words("limits.view.by-period"))


def install(app: Dash) -> None:
    @app.callback(
        Output("limits-summary", "children"),
        Output("limits-detail", "hidden"),
        Output("limits-which", "data"),
        Output("limits-which", "value"),
        while_open("limits"),
        State("limits-which", "value"),
    )
    @with_plan
    def summary(opened: OpenProject, chosen: str | None) -> tuple[Any, ...]:
        labels = {str(place): str(one.words) for place, one in enumerate(opened.plan.limit_results)}
        options = [{"value": value, "label": label} for value, label in labels.items()]
        return _summary(opened), not labels, options, chosen if chosen in labels else "0"

    @app.callback(
        Output("limits-periods", "children"),
        Output("limits-part", "data"),
        Output("limits-part", "value"),
        Output("limits-part", "searchable"),
        Output("limits-part", "display"),
        while_open("limits"),
        Input("limits-which", "value"),
        Input("limits-part", "value"),
    )
    @with_plan
    def periods(opened: OpenProject, which: str | None, chosen: str | None) -> tuple[Any, ...]:
        result = {str(place): one for place, one in enumerate(opened.plan.limit_results)}.get(which or "")
        if result is None:
            return None, [], None, False, "none"
        # The tightest come first.
        order = np.argsort(np.nan_to_num(result.spare).min(axis=1).round(6), kind="stable")
        part = result.parts.index(chosen) if chosen in result.parts else int(order[0])
        names = [result.parts[place] for place in order if result.column]
        options = [{"value": name, "label": f"{result.column} {name}"} for name in names]
        display = "block" if result.column else "none"
        return _by_period(result, part), options, result.parts[part] or None, len(names) > 25, display
