"""Pinned plans and the two reference plans, side by side with the chosen one."""

from typing import Any

import dash_mantine_components as dmc
import pandas as pd
from dash import ALL, Dash, Input, Output, State, html, set_props

from app.figures import plan as figures
from app.projects.schema import LONGEST_NAME, MOST_PINS, Choice, Pin, clean_name
from app.session.open_project import OpenProject
from app.views.signals import Page, changed, pressed, project_of, while_open, with_plan
from app.views.widgets import button, chart, heading, quiet, row, table
from solver import InputError, Plan
from solver.common.dates import time_labels
from solver.exports import sentences
from solver.plans.choosing import reference_plans
from solver.plans.objectives import OBJECTIVES

_MOST_DIFFERING = 100
# Years. Dates nearer than this count as the same.
_SAME = 1 / 12


def layout() -> html.Div:
    name = dmc.TextInput(
        id="pin-name",
        placeholder="A name for this plan",
        size="xs",
        w=240,
        value="",
        inputProps={"maxLength": LONGEST_NAME},
        **{"aria-label": "A name for this plan"},
    )
    return html.Div(
        [
            row(
                name,
                button("Pin this plan", "pin", primary=True),
                quiet(f"Pin up to {MOST_PINS} plans, from any scenario."),
            ),
            html.Div(id="comparison", className="stack"),
        ],
        className="stack",
    )


def _differing(plans: dict[str, Plan]) -> list[Any]:
    if len(plans) < 2:
        return []
    times = pd.DataFrame(
        {
            name: pd.Series(plan.harvest_time, plan.problem.stands["stand"].to_numpy())
            for name, plan in plans.items()
        }
    )
    apart = (times.max(axis=1) - times.min(axis=1)).mask(times.isna().any(axis=1), float("inf"))
    apart = apart[apart > _SAME].sort_values(ascending=False, kind="stable")
    listed = apart.index[:_MOST_DIFFERING]
    columns = [
        [
            label or "not planned"
            for label in time_labels(plan.settings.inventory_date, times.loc[listed, name].to_numpy())
        ]
        for name, plan in plans.items()
    ]
    gaps = ["" if years == float("inf") else f"{years:.1f}" for years in apart[listed]]
    most = f" The {_MOST_DIFFERING} that differ most are listed." if len(apart) > _MOST_DIFFERING else ""
    return [
        heading("Stands that differ"),
        quiet(f"{len(apart):,} of {len(times):,} stands are felled more than a month apart.{most}"),
        table(
            ["Stand", *plans, "Years apart"], zip(listed, *columns, gaps, strict=True), "Stands that differ"
        )
        if len(apart)
        else None,
    ]


def _keeps_rules(opened: OpenProject, plan: Plan) -> str:
    if plan.breaches:
        return f"no: {len(plan.breaches):,} stands"
    return "yes" if plan.settings == opened.settings else "only its own, which differ from today's"


def _comparison(opened: OpenProject) -> list[Any]:
    frontier, pins = opened.frontier, opened.state.pins
    own = {f"Now: {sentences.plan_name(frontier, opened.plan)}": opened.plan} | {
        pin.name: opened.plan_of(pin) for pin in pins
    }
    references = reference_plans(frontier)
    plans = own | references
    actions = [
        row(
            button("Show", {"pin": "show", "place": k}, name=f"Show {pin.name}", size="compact-xs")
            if pin.result == opened.choice.result
            else quiet("Other settings"),
            button("Unpin", {"pin": "remove", "place": k}, name=f"Unpin {pin.name}", size="compact-xs"),
            className="end",
        )
        for k, pin in enumerate(pins)
    ]
    rows: list[list[Any]] = [
        [
            OBJECTIVES[0].label,
            *(sentences.money(plan.value, plan.settings.currency, 9) for plan in plans.values()),
        ],
        [
            "Against the plan shown now",
            *(
                sentences.money(plan.value - opened.plan.value, plan.settings.currency, 3)
                for plan in plans.values()
            ),
        ],
        *(
            [
                f"{OBJECTIVES[axis].label}, off even",
                *(sentences.months(plan.display_scores[axis]) for plan in plans.values()),
            ]
            for axis in (1, 2)
        ),
        [
            "First-rotation harvest",
            *(f"{plan.harvests['harvest_volume'].sum():,.0f} m³" for plan in plans.values()),
        ],
        [
            "Keeps the settings and rules",
            *(_keeps_rules(opened, plan) for plan in plans.values()),
        ],
        *([["Pin", "", *actions, "", ""]] if pins else []),
    ]
    charts = [
        chart(title, figures.compared(plans, second), 320)
        for title, second in (("First rotation", False), ("Second rotation", True))
    ]
    return [
        table(["Plan", *plans], rows, "The plans side by side"),
        *(
            html.P([html.B(f"{name}. "), sentences.against_reference(frontier, plan)])
            for name, plan in references.items()
        ),
        html.Div(charts, className="halves"),
        *_differing(own),
    ]


def install(app: Dash) -> None:
    app.callback(Output("comparison", "children"), while_open("compare"))(with_plan(_comparison))

    @app.callback(
        Input("pin", "n_clicks"),
        Input("pin-name", "n_submit"),
        State("pin-name", "value"),
        State("shown", "data"),
    )
    def pin(_: int, __: int, typed: str, shown: Page) -> None:
        opened = project_of(shown)
        choice, taken = opened.choice, set(reference_plans(opened.frontier))
        name = clean_name(typed, f"Plan {choice.number}{', adjusted' * bool(choice.moved)}")
        with opened.editing(f"pinning {name}") as project:
            pins = project.state.pins
            if len(pins) >= MOST_PINS:
                raise InputError(f"{MOST_PINS} plans are pinned already. Unpin one first.")
            if name in taken | {other.name for other in pins}:
                raise InputError(f"A plan called “{name}” is here already. Give this one another name.")
            pins.append(Pin(name=name, **choice.model_dump()))
        set_props("pin-name", {"value": ""})
        changed(opened)

    @app.callback(Input({"pin": ALL, "place": ALL}, "n_clicks"), State("page", "data"))
    def use_pin(_: list[int], page: Page) -> None:
        action, opened = pressed(), project_of(page)
        with opened.editing("unpinning" if action["pin"] == "remove" else "showing a pinned plan") as project:
            pinned, scenario = project.state.pins[action["place"]], project.state.scenario
            if action["pin"] == "remove":
                project.state.pins.remove(pinned)
            elif scenario.choice and scenario.choice.result == pinned.result:
                scenario.choice = Choice(**pinned.model_dump(exclude={"name"}))
        changed(opened)
