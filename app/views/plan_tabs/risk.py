"""The stress test: the chosen and the pinned plans in the same futures of fire and price."""

from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Dash, Input, Output, State, html

from app.figures import stress as figures
from app.messages import AppMessage, words
from app.projects.schema import MOST_PINS
from app.session import pins, stress_tests
from app.session.open_project import OpenProject
from app.session.typed_settings import as_typed, label_of, relabelled, retyped, typed_amount, typed_number
from app.views import controls, solving
from app.views.signals import Page, changed, pressed, project_of, refresh, while_open, with_plan
from app.views.widgets import button, chart, heading, quiet, row, table, text
from solver.common import InputError, measure_of
from solver.exports import futures_in_words, safe_promise, stress_figures
from solver.inputs import Risks, same_fires
from solver.plans import StressTest

_OF_FIRE = (*controls.OF_FIRE, "bad_year_percent", "bad_year_share")
_OTHERS = ("price_swing_percent", "promise")
_FIELDS = (*_OF_FIRE, *_OTHERS)


def layout() -> html.Div:
    return html.Div(
        [
            heading(words("risk.title"), words("risk.hint")),
            row(
                html.Span(id="risks"),
                button(words("risk.run"), "run-stress", primary=True),
                className="inputs",
            ),
            html.Div(id="stress", className="stack"),
        ],
        className="stack",
    )


def _field(opened: OpenProject, key: str) -> dmc.TextInput:
    usual = getattr(opened.settings, key, getattr(Risks(), key))
    return dmc.TextInput(
        id={"risk": key},
        label=str(label_of(key)),
        value=as_typed(getattr(opened.state.risks, key), measure_of(label_of(key))),
        placeholder=words("risk.own-promise") if usual is None else as_typed(usual),
        size="xs",
    )


def _typed(opened: OpenProject, texts: dict[str, str]) -> Risks:
    typed = {
        key: (typed_amount if key == "promise" else typed_number)(label_of(key), text)
        for key, text in texts.items()
    }
    given = {
        key: retyped(figure, measure_of(label_of(key)), getattr(opened.state.risks, key))
        for key, figure in typed.items()
        if figure is not None
    }
    others = opened.state.risks.model_dump(exclude=set(_FIELDS))
    try:
        return Risks(**others | given)
    except InputError as error:
        raise relabelled(error) from None


def _plans_for_other_fires(opened: OpenProject) -> bool:
    solved = opened.frontier.settings
    return opened.settings.model == "estate" and not same_fires(
        opened.frontier.forest, solved, opened.state.risks.over(opened.settings)
    )


def _results(opened: OpenProject) -> list[Any]:
    named, settings = stress_tests.choices(opened), opened.frontier.settings
    answers = {name: stress_tests.answer(opened, choice) for name, choice in named.items()}
    first = next(iter(named))
    if answers[first] is None:
        return [quiet(words("risk.not-run"))]
    tests: dict[str, StressTest] = {name: test for name, test in answers.items() if test}
    own = {name: opened.frontier_of(named[name].result).settings for name in tests}
    columns = [stress_figures(test, own[name].currency) for name, test in tests.items()]
    rows = (
        [label, *(one.get(label, "") for one in columns)]
        for label in dict.fromkeys(k for one in columns for k in one)
    )
    # A plot has one axis of money and one of time.
    alike = {
        name: test
        for name, test in tests.items()
        if (own[name].currency, own[name].inventory_date) == (settings.currency, settings.inventory_date)
    }
    offer = row(html.Span(words("risk.not-planned")), button(words("risk.plan-for-fire"), {"stress": "plan"}))
    return [
        text(html.B(str(safe_promise(words("risk.this-plan"), tests[first])))),
        offer if _plans_for_other_fires(opened) else None,
        quiet(words("risk.pins-not-run")) if len(tests) < len(named) else None,
        quiet(words("risk.not-drawn")) if len(alike) < len(tests) else None,
        quiet(words("risk.other-product")) if len({test.product for test in tests.values()}) > 1 else None,
        html.Div(
            [
                chart(words("risk.value"), figures.value_spread(alike, settings.currency), 300),
                chart(words("risk.supply"), figures.supply_fan(alike, settings), 300),
            ],
            className="halves",
        ),
        table([words("labels.compare.plan"), *tests], rows, words("risk.title")),
        quiet(
            futures_in_words(opened.frontier.forest, opened.settings, opened.state.risks),
            " ",
            tests[first].rule,
        ),
    ]


def _plan_for_fire(opened: OpenProject) -> None:
    """The plan on screen is pinned, so that the two can be compared."""
    name, is_pinned = words("risk.plan-before"), len(stress_tests.choices(opened)) <= len(opened.state.pins)
    choice = opened.choice
    with opened.editing(AppMessage("undo.plan-for-fire")) as project:
        state = project.state
        if not is_pinned and len(state.pins) < MOST_PINS:
            pins.add(state, choice, name)
        state.scenario.settings = state.risks.over(state.scenario.settings)
        state.risks = state.risks.model_copy(update={"fire_percent": None, "salvage_percent": None})
    solving.start(opened)
    refresh(opened, form=True)


def install(app: Dash) -> None:
    app.callback(Output("stress", "children"), while_open("risk"))(with_plan(_results))

    @app.callback(Output("risks", "children"), Input("form-page", "data"))
    def offer_fields(page: Page) -> list[Any]:
        opened = project_of(page)
        if not controls.allows_fire(opened):
            return [quiet(words("risk.no-fire")), *(_field(opened, key) for key in _OTHERS)]
        return [_field(opened, key) for key in _FIELDS]

    @app.callback(
        Input("run-stress", "n_clicks"),
        State({"risk": ALL}, "value"),
        State({"risk": ALL}, "id"),
        State("shown", "data"),
    )
    def run(_: int, texts: list[str], ids: list[dict[str, str]], shown: Page) -> None:
        opened = project_of(shown)
        risks = _typed(opened, {id["risk"]: text for id, text in zip(ids, texts, strict=True)})
        if risks != opened.state.risks:
            with opened.editing(AppMessage("undo.risks")) as project:
                project.state.risks = risks
        stress_tests.start(project_of(shown))
        changed(opened)

    @app.callback(Input({"stress": ALL}, "n_clicks"), State("shown", "data"))
    def plan_for_fire(_: list[int], shown: Page) -> None:
        pressed()
        _plan_for_fire(project_of(shown))
