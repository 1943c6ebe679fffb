"""Named scenarios with their frontiers overlaid, and the chosen plan under other prices and rates."""

from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Dash, Input, Output, State, html, set_props

from app.figures.frontier import overlay
from app.projects.schema import MOST_SCENARIOS, Scenario, clean_name
from app.session import solves
from app.session.open_project import OpenProject
from app.session.uploads import new_scenario
from app.views import controls
from app.views.signals import Page, changed, pressed, project_of, while_open, with_plan
from app.views.widgets import button, chart, heading, quiet, row, table
from solver import InputError
from solver.exports import sentences

_VARIED = ("price", "interest_percent", "planting_cost", "annual_cost", "rotation")


def layout() -> html.Div:
    fields = [
        dmc.TextInput(
            id={"vary": key}, label=controls.label_of(key), placeholder="As now", size="xs", value=""
        )
        for key in _VARIED
    ]
    name = dmc.TextInput(id="scenario-name", label="Scenario name", size="xs", value="")
    return html.Div(
        [
            heading(
                "Scenarios",
                "A scenario has its own settings, rules and frontier. Open one to change the rest in step 1"
                " or in the schedule.",
            ),
            row(name, *fields, button("Add and solve", "add-scenario", primary=True), className="inputs"),
            html.Div(id="scenarios", className="stack"),
        ],
        className="stack",
    )


def _scenario_row(opened: OpenProject, place: int, scenario: Scenario) -> list[Any]:
    settings, frontier = (
        scenario.settings,
        opened.frontier_of(scenario.choice.result) if scenario.choice else None,
    )

    def action(label: str) -> Any:
        return button(
            label,
            {"scenario": label, "key": scenario.key},
            name=f"{label} {scenario.name}",
            size="compact-xs",
        )

    is_open, needs_solving = place == opened.state.active, frontier is None or opened.is_stale(scenario)
    return [
        f"{scenario.name} (open)" if is_open else scenario.name,
        "default" if settings.price is None else f"{settings.price:g}",
        f"{settings.interest_percent:g}%",
        f"{settings.planting_cost:,g} and {settings.annual_cost:,g}",
        f"{frontier.rotation:.1f} years" if frontier else "",
        (
            (sentences.money(frontier.scores[0, 0], settings.currency) + " (out of date)" * needs_solving)
            if frontier
            else "not solved"
        ),
        row(
            action("Solve") if needs_solving else None,
            *(() if is_open else (action("Open"), action("Delete"))),
            className="end",
        ),
    ]


def _sensitivity(opened: OpenProject) -> list[Any]:
    answers, plan, currency = (
        solves.study_answer(opened, "sensitivity"),
        opened.plan,
        opened.frontier.settings.currency,
    )
    title = heading(
        "This plan under other prices and rates",
        "The plan keeps its dates and rotation. The last column is what the best plan found, as even as this"
        " one, would add.",
    )
    if answers is None:
        return [title, button("Test this plan", {"study": "sensitivity"})]
    rows = [
        (
            case["name"],
            sentences.money(case["kept"], currency),
            f"{(case['kept'] - plan.value) / max(abs(plan.value), 1e-9):+.1%}".replace("-", "−"),
            (
                f"{sentences.money(case['anew'] - case['kept'], currency, 2)}"
                f" ({sentences.percent(case['anew'] - case['kept'], case['kept'])})"
            ),
        )
        for case in answers
    ]
    return [
        title,
        table(
            ["If", "This plan is worth", "Change", "Planning anew gains"],
            rows,
            "This plan under other prices and rates",
        ),
    ]


def _scenarios(opened: OpenProject) -> list[Any]:
    scenarios, frontier = opened.state.scenarios, opened.frontier
    head = [
        "Scenario",
        "Price per m³",
        "Interest",
        "Planting and annual cost",
        "Rotation",
        "Most valuable plan",
        "Actions",
    ]
    solved = {
        scenario.name: opened.frontier_of(scenario.choice.result) for scenario in scenarios if scenario.choice
    }
    flow = frontier.request.axes[1]
    alike = {
        name: one
        for name, one in solved.items()
        if flow in one.request.axes and one.settings.currency == frontier.settings.currency
    }
    left_out = (
        quiet("Scenarios with another currency or other objectives are not drawn.")
        if len(alike) < len(solved)
        else None
    )
    return [
        table(
            head,
            (_scenario_row(opened, place, scenario) for place, scenario in enumerate(scenarios)),
            "Scenarios",
        ),
        html.Div(
            [
                html.Div(
                    [
                        chart("Their frontiers", overlay(alike, flow, frontier.settings.currency), 340),
                        left_out,
                    ]
                ),
                html.Div(_sensitivity(opened)),
            ],
            className="halves",
        ),
    ]


def install(app: Dash) -> None:
    app.callback(Output("scenarios", "children"), while_open("what-if"))(with_plan(_scenarios))

    @app.callback(
        Input("add-scenario", "n_clicks"),
        State("scenario-name", "value"),
        State({"vary": ALL}, "value"),
        State("page", "data"),
    )
    def add(_: int, typed: str, texts: list[str], page: Page) -> None:
        opened = project_of(page)
        name = clean_name(typed, f"Scenario {len(opened.state.scenarios) + 1}")
        copy = new_scenario(name, opened.settings).model_copy(update={"request": opened.scenario.request})
        scenario = controls.edited(
            copy, {key: text for key, text in zip(_VARIED, texts, strict=True) if text}
        )
        opened.review(scenario.settings).sound_forest()
        with opened.editing(f"adding {name}") as project:
            if len(project.state.scenarios) >= MOST_SCENARIOS:
                raise InputError(f"A project holds at most {MOST_SCENARIOS} scenarios. Delete one first.")
            if name in (other.name for other in project.state.scenarios):
                raise InputError(f"A scenario called “{name}” exists already. Give this one another name.")
            project.state.scenarios.append(scenario)
        set_props("scenario-name", {"value": ""})
        for key in _VARIED:
            set_props({"vary": key}, {"value": ""})
        solves.solve(opened, scenario)
        changed(opened)

    @app.callback(Input({"scenario": ALL, "key": ALL}, "n_clicks"), State("page", "data"))
    def use(_: list[int], page: Page) -> None:
        action, opened = pressed(), project_of(page)
        with opened.editing("deleting a scenario" if action["scenario"] == "Delete" else "") as project:
            state = project.state
            scenario, active = (
                next(one for one in state.scenarios if one.key == action["key"]),
                state.scenario,
            )
            if action["scenario"] == "Open" and scenario.choice is None:
                raise InputError(f"Solve “{scenario.name}” before opening it.")
            if action["scenario"] == "Delete" and scenario is not active:
                state.scenarios.remove(scenario)
            state.active = state.scenarios.index(scenario if action["scenario"] == "Open" else active)
        if action["scenario"] == "Solve":
            solves.solve(opened, scenario)
        changed(opened, form=True)

    @app.callback(Input({"study": ALL}, "n_clicks"), State("shown", "data"))
    def study(_: list[int], shown: Page) -> None:
        name, opened = pressed()["study"], project_of(shown)
        solves.start_study(opened, name)
        changed(opened)
