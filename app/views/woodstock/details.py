"""Under a Woodstock model's frontier: what the constraints cost, the schedule, and every output."""

from typing import Any

import dash_mantine_components as dmc
import numpy as np
from dash import Output, html

from app.messages import words
from app.session.open_project import OpenProject
from app.session.woodstock_edits import constraints_of
from app.views.widgets import button, quiet, table
from app.views.woodstock.understood import picker
from solver.common import Message
from solver.exports import woodstock_sentences as sentences
from solver.inputs import OFF
from solver.plans import WoodstockFrontier, WoodstockPlan, rounded

_TABS = ("costs", "schedule", "totals", "notices")
_MOST_ROWS = 200

OUTPUTS = {
    **{name: Output(f"model-{name}", "children") for name in _TABS},
    "periods": Output("model-period", "data"),
    "period": Output("model-period", "value"),
}


def layout() -> dmc.Tabs:
    labels = dmc.TabsList(
        [dmc.TabsTab(words(f"models.tab.{name}"), value=name) for name in _TABS],
        **{"aria-label": words("shell.tabs")},
    )
    period = picker("model-period", str(Message("woodstock.column.period")), searchable=False, w=240)
    panels = [
        dmc.TabsPanel(
            [*[period] * (name == "schedule"), html.Div(id=f"model-{name}", className="stack")],
            value=name,
            className="stack",
        )
        for name in _TABS
    ]
    return dmc.Tabs([labels, *panels], id="model-tab", value=_TABS[0], className="card details")


def _table(head: list[Any], rows: list[Any], count: int, label: str, kind: str = "") -> list[Any]:
    more = quiet(words("models.more-rows", count=count - len(rows))) if count > len(rows) else None
    return [html.Div(table(head, rows, label), className=kind), more]


def _costs(opened: OpenProject, plan: WoodstockPlan, other: WoodstockPlan | None) -> list[Any]:
    """Those that are missed or cost most come first. They can be switched while the plan is up to date."""
    named = plan.outline.constraints
    if not named:
        return [quiet(words("models.no-constraints"))]
    today = list(constraints_of(opened).items()) if not opened.is_stale(opened.scenario) else []
    rows = []
    for place in sentences.by_weight(plan)[:_MOST_ROWS]:
        one = named[place]
        do = "on" if one.text == OFF else "off"
        label = words("remedies.and-solve", change=words(f"models.do.{do}"))
        switch = None
        if len(today) == len(named) and today[place][1].original and not plan.is_replayed:
            switch = button(
                label,
                {"model-switch": today[place][0], "do": do},
                name=f"{label}: {one.name}",
                size="compact-xs",
            )
        verdicts = [sentences.verdict(each, place) for each in (plan, other) if each]
        rows.append([html.S(one.name) if one.text == OFF else one.name, *verdicts, switch])
    head = [
        Message("woodstock.column.constraint"),
        *(each.name for each in (plan, other) if each),
        words("models.column.change"),
    ]
    return _table(head, rows, len(named), words("models.tab.costs"), "in-words")


def _schedule(frontier: WoodstockFrontier, plan: WoodstockPlan, period: int) -> list[Any]:
    """The largest areas of each action first."""
    outline, done = frontier.outline, plan.treatments
    own = np.flatnonzero(done.period == period)
    if not len(own):
        return [quiet(words("models.nothing-done"))]
    areas = np.bincount(done.action[own], done.area[own])
    totals = [
        f"{outline.actions[place]} {rounded(area)}" for place, area in enumerate(areas.tolist()) if area
    ]
    shown = own[np.argsort(-done.area[own], kind="stable")[:_MOST_ROWS]]
    rows = [
        (
            outline.actions[done.action[one]],
            *outline.types[done.type[one]],
            int(done.age[one]),
            rounded(done.area[one]),
        )
        for one in shown[np.argsort(done.action[shown], kind="stable")].tolist()
    ]
    themes = [
        text or Message("woodstock.theme", number=number) for number, text in enumerate(outline.themes, 1)
    ]
    head = [
        Message("woodstock.column.action"),
        *themes,
        Message("woodstock.column.age"),
        Message("woodstock.column.area"),
    ]
    return [
        quiet(words("models.treated", areas="; ".join(totals))),
        *_table(head, rows, len(own), words("models.tab.schedule")),
    ]


def _totals(frontier: WoodstockFrontier, plan: WoodstockPlan, other: WoodstockPlan | None) -> list[Any]:
    outputs = frontier.outline.outputs
    plans = [one for one in (plan, other) if one]
    rows: list[Any] = []

    def add(label: object, amounts: list[float]) -> None:
        difference = [amounts[0] - amounts[1]] if other else []
        # Rounding in the solver is no difference.
        difference = [one * (abs(one) > 1e-9 * abs(amounts[0])) + 0.0 for one in difference]
        rows.append([label, *map(rounded, (*amounts, *difference))])

    if frontier.outline.objective:
        add(Message("woodstock.objective"), [one.objective for one in plans])
    for place, output in enumerate(outputs[:_MOST_ROWS]):
        label = Message(
            "woodstock.scored.last" if output.is_stock else "woodstock.scored.total", name=output.name
        )
        add(label, [one.amounts[place, -1 if output.is_stock else 1 :].sum() for one in plans])
    head = [
        words("models.column.output"),
        *(one.name for one in plans),
        *[words("models.column.difference")] * bool(other),
    ]
    return _table(head, rows, len(outputs), words("models.tab.totals"), "narrow")


def drawn(
    opened: OpenProject,
    frontier: WoodstockFrontier,
    plan: WoodstockPlan,
    other: WoodstockPlan | None,
    period: str | None,
) -> dict[str, Any]:
    """By the keys of OUTPUTS."""
    periods = {
        str(one): str(sentences.period_name(one, frontier.period))
        for one in range(1, frontier.outline.length + 1)
    }
    period = period if period in periods else "1"
    notices = [html.Li(str(one)) for one in frontier.notices.messages]
    return {
        "costs": _costs(opened, plan, other),
        "schedule": _schedule(frontier, plan, int(period)),
        "totals": _totals(frontier, plan, other),
        "notices": html.Ul(notices) if notices else quiet(words("models.no-notices")),
        "periods": [{"value": value, "label": label} for value, label in periods.items()],
        "period": period,
    }
