"""Pinned plans and the reference plans, side by side with the chosen one."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from dash import ALL, Dash, Input, Output, State, html, set_props

from app.figures.by_model import CHARTS
from app.messages import words
from app.projects.saved_plans import named_pins
from app.projects.schema import LONGEST_NAME, MOST_PINS
from app.session import pins
from app.session.open_project import OpenProject
from app.views.signals import Page, changed, pressed, project_of, redrawn_if_refused, while_open, with_plan
from app.views.widgets import button, chart, heading, quiet, row, table, text, text_box
from solver.common import Money, number, time_labels
from solver.exports import sentences
from solver.plans import VALUE, Plan, first_clearcuts

_MOST_DIFFERING = 100
# Years. Dates nearer than this count as the same.
_SAME = 1 / 12


def layout() -> html.Div:
    label = words("labels.compare.name-for-this-plan")
    name = text_box(label, "pin-name", w=240, inputProps={"maxLength": LONGEST_NAME})
    return html.Div(
        [
            row(
                name,
                button(words("labels.compare.pin-this-plan"), "pin", primary=True),
                quiet(words("page.compare.pin-up-to", most=MOST_PINS)),
            ),
            html.Div(id="comparison", className="stack"),
        ],
        className="stack",
    )


def _vagueness(plan: Plan) -> pd.Series:
    """By stand, the years by which its first clearcut may lie from its date, after any single years.

    Such a plan is moved on a year at a time, which shifts the dates of all its longer periods.
    """
    horizon = plan.horizon
    lengths = horizon.lengths[horizon.period_of(np.nan_to_num(plan.first_clearcuts)) - 1]
    return pd.Series(
        lengths / 2 * (lengths > 1) * bool(horizon.detail), plan.forest.stands["stand"].to_numpy()
    )


def years_apart(plans: dict[str, Plan]) -> pd.Series:
    """For each stand that the plans first clearcut at different times, the furthest first."""
    times = first_clearcuts(plans)
    apart = (times.max(axis=1) - times.min(axis=1)).mask(times.isna().any(axis=1), float("inf"))
    same = pd.concat(map(_vagueness, plans.values()), axis=1).max(axis=1).reindex(apart.index).clip(_SAME)
    return apart[apart > same].sort_values(ascending=False, kind="stable")


def _differing(plans: dict[str, Plan]) -> list[Any]:
    if len(plans) < 2:
        return []
    times, date = first_clearcuts(plans), next(iter(plans.values())).settings.inventory_date
    apart = years_apart(plans)
    some = apart.index[:_MOST_DIFFERING]
    columns = [
        [
            label or words("labels.compare.not-felled")
            for label in time_labels(date, times.loc[some, name].to_numpy())
        ]
        for name in plans
    ]
    gaps = ["" if years == float("inf") else number(years, ".1f") for years in apart[some]]
    return [
        heading(words("labels.compare.stands-that-differ")),
        quiet(
            words("page.compare.differ", count=len(apart), total=len(times)),
            f" {words('years.differ')}" * any(plan.horizon.detail for plan in plans.values()),
            f" {words('page.compare.most-listed', count=len(some))}" * (len(some) < len(apart)),
        ),
        table(
            [words("labels.compare.stand"), *plans, words("labels.compare.years-apart")],
            zip(some, *columns, gaps, strict=True),
            words("labels.compare.stands-that-differ"),
        )
        if len(apart)
        else None,
    ]


def _keeps_rules(opened: OpenProject, plan: Plan) -> str:
    if plan.breaches:
        return words("page.compare.breaks", count=len(plan.breaches))
    return words("page.compare.keeps" if plan.settings == opened.settings else "page.compare.keeps-its-own")


def _against(plan: Plan, now: Plan) -> Money | str:
    if plan.settings.currency != now.settings.currency:
        return words("page.compare.other-currency")
    if plan.settings.inventory_date != now.settings.inventory_date:
        return words("moving.other-date")
    return Money(plan.value - now.value, now.settings.currency, 3)


def figure_rows(opened: OpenProject, plans: Sequence[Plan]) -> list[list[Any]]:
    """A row a figure, with a cell for each plan that has it. The first plan is the chosen one."""
    figures = [dict(sentences.figures(plan)) for plan in plans]
    against = [words("labels.compare.against-plan-shown-now"), *(_against(plan, plans[0]) for plan in plans)]
    return [
        [VALUE.label, *(Money(plan.value, plan.settings.currency, 9) for plan in plans)],
        *[against] * (len(plans) > 1),
        *([label, *(one.get(label, "") for one in figures)] for label in figures[0]),
        [words("labels.compare.keeps-settings-and-rules"), *(_keeps_rules(opened, plan) for plan in plans)],
    ]


def _comparison(opened: OpenProject) -> list[Any]:
    frontier = opened.frontier
    pinned = named_pins(opened.state)
    own = {words("page.compare.now", name=sentences.plan_name(frontier, opened.plan)): opened.plan}
    earlier = next((one for one in opened.state.scenarios if one.key == opened.scenario.earlier), None)
    if earlier and earlier.choice:
        own[words("moving.old-plan", name=earlier.name)] = opened.plan_of(earlier.choice)
    own |= {name: opened.plan_of(pin) for name, pin in pinned.items()}
    references = {str(name): plan for name, plan in sentences.named_references(frontier).items()}
    plans = own | references
    actions = [
        row(
            button(
                words("labels.compare.show"),
                {"pin": "show", "key": pin.key},
                name=words("page.act.show", name=name),
                size="compact-xs",
            )
            if pin.result == opened.choice.result
            else quiet(words("labels.compare.other-settings")),
            button(
                words("labels.compare.unpin"),
                {"pin": "remove", "key": pin.key},
                name=words("page.act.unpin", name=name),
                size="compact-xs",
            ),
            className="end",
        )
        for name, pin in pinned.items()
    ]
    rows = figure_rows(opened, list(plans.values())) + [
        [words("labels.compare.pin"), *[""] * (len(own) - len(pinned)), *actions, *[""] * len(references)]
    ] * bool(pinned)
    charts = [chart(one.title, one.figure, 320) for one in CHARTS[frontier.model].of_several(plans)]
    return [
        table([words("labels.compare.plan"), *plans], rows, words("labels.compare.plans-side-by-side")),
        *(
            text(html.B(f"{name}. "), sentences.against_reference(frontier, plan))
            for name, plan in references.items()
        ),
        *_differing(own),
        html.Div(charts, className="halves"),
    ]


def install(app: Dash) -> None:
    app.callback(Output("comparison", "children"), while_open("plans"))(with_plan(_comparison))

    @app.callback(
        Input("pin", "n_clicks"),
        Input("pin-name", "n_submit"),
        State("pin-name", "value"),
        State("shown", "data"),
    )
    def pin(_: int, __: int, typed: str, shown: Page) -> None:
        opened = project_of(shown)
        pins.pin(opened, typed)
        set_props("pin-name", {"value": ""})
        changed(opened)

    @app.callback(Input({"pin": ALL, "key": ALL}, "n_clicks"), State("page", "data"))
    def use_pin(_: list[int], page: Page) -> None:
        action = pressed()
        opened = project_of(page)
        act = pins.unpin if action["pin"] == "remove" else pins.show
        with redrawn_if_refused(opened):
            act(opened, action["key"])
        changed(opened)
