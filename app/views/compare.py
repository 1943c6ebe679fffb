"""Pinned plans and the reference plans, side by side with the chosen one."""

from collections.abc import Sequence
from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Dash, Input, Output, State, html, set_props

from app.figures.by_model import CHARTS
from app.messages import AppMessage, words
from app.projects.schema import LONGEST_NAME, MOST_PINS, Choice, Pin, clean_name
from app.session.open_project import OpenProject
from app.views.signals import Page, changed, pressed, project_of, while_open, with_plan
from app.views.widgets import button, chart, heading, quiet, row, table, text
from solver.common import InputError, Money, number, time_labels
from solver.exports import sentences
from solver.plans import VALUE, Plan, first_clearcuts

_MOST_DIFFERING = 100
# Years. Dates nearer than this count as the same.
_SAME = 1 / 12


def layout() -> html.Div:
    name = dmc.TextInput(
        id="pin-name",
        placeholder=words("labels.compare.name-for-this-plan"),
        size="xs",
        w=240,
        value="",
        inputProps={"maxLength": LONGEST_NAME},
        **{"aria-label": words("labels.compare.name-for-this-plan")},
    )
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


def _differing(plans: dict[str, Plan]) -> list[Any]:
    if len(plans) < 2:
        return []
    times, date = first_clearcuts(plans), next(iter(plans.values())).settings.inventory_date
    apart = (times.max(axis=1) - times.min(axis=1)).mask(times.isna().any(axis=1), float("inf"))
    apart = apart[apart > _SAME].sort_values(ascending=False, kind="stable")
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
    return [
        [VALUE.label, *(Money(plan.value, plan.settings.currency, 9) for plan in plans)],
        [words("labels.compare.against-plan-shown-now"), *(_against(plan, plans[0]) for plan in plans)],
        *([label, *(one.get(label, "") for one in figures)] for label in figures[0]),
        [words("labels.compare.keeps-settings-and-rules"), *(_keeps_rules(opened, plan) for plan in plans)],
    ]


def _comparison(opened: OpenProject) -> list[Any]:
    frontier, pins = opened.frontier, opened.state.pins
    own = {words("page.compare.now", name=sentences.plan_name(frontier, opened.plan)): opened.plan}
    earlier = next((one for one in opened.state.scenarios if one.key == opened.scenario.earlier), None)
    if earlier and earlier.choice:
        own[words("moving.old-plan", name=earlier.name)] = opened.plan_of(earlier.choice)
    own |= {pin.name: opened.plan_of(pin) for pin in pins}
    references = {str(name): plan for name, plan in sentences.named_references(frontier).items()}
    plans = own | references
    actions = [
        row(
            button(
                words("labels.compare.show"),
                {"pin": "show", "place": k},
                name=words("page.act.show", name=pin.name),
                size="compact-xs",
            )
            if pin.result == opened.choice.result
            else quiet(words("labels.compare.other-settings")),
            button(
                words("labels.compare.unpin"),
                {"pin": "remove", "place": k},
                name=words("page.act.unpin", name=pin.name),
                size="compact-xs",
            ),
            className="end",
        )
        for k, pin in enumerate(pins)
    ]
    rows = figure_rows(opened, list(plans.values())) + [
        [words("labels.compare.pin"), *[""] * (len(own) - len(pins)), *actions, *[""] * len(references)]
    ] * bool(pins)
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
        choice, taken = opened.choice, set(map(str, sentences.named_references(opened.frontier)))
        name = clean_name(
            typed,
            words(
                "projects.name.adjusted-pin" if choice.moved else "projects.name.pin", number=choice.number
            ),
        )
        with opened.editing(AppMessage("undo.pin", name=name)) as project:
            pins = project.state.pins
            if len(pins) >= MOST_PINS:
                raise InputError(AppMessage("page.compare.too-many", most=MOST_PINS))
            if name in taken | {other.name for other in pins}:
                raise InputError(AppMessage("page.compare.name-taken", name=name))
            pins.append(Pin(name=name, **choice.model_dump()))
        set_props("pin-name", {"value": ""})
        changed(opened)

    @app.callback(Input({"pin": ALL, "place": ALL}, "n_clicks"), State("page", "data"))
    def use_pin(_: list[int], page: Page) -> None:
        action, opened = pressed(), project_of(page)
        with opened.editing(
            AppMessage("undo.unpin" if action["pin"] == "remove" else "undo.show-pin")
        ) as project:
            pinned, scenario = project.state.pins[action["place"]], project.state.scenario
            if action["pin"] == "remove":
                project.state.pins.remove(pinned)
            elif scenario.choice and scenario.choice.result == pinned.result:
                scenario.choice = Choice(**pinned.model_dump(exclude={"name"}))
        changed(opened)
