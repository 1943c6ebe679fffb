"""Named scenarios with their frontiers overlaid, and the chosen plan under other prices and rates."""

from collections.abc import Mapping
from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Dash, Input, Output, State, dcc, html, set_props
from dash.exceptions import PreventUpdate

from app.figures.frontier import overlay
from app.messages import AppMessage, words
from app.projects.schema import MOST_SCENARIOS, Scenario, clean_name
from app.session import inner_figures, solves
from app.session.figures_in_use import field_note, price_words, resolved
from app.session.open_project import OpenProject
from app.session.typed_settings import edited, label_of
from app.session.uploads import new_scenario
from app.views import controls
from app.views.signals import Page, changed, pressed, project_of, while_open, with_plan
from app.views.widgets import button, chart, filled_table, heading, quiet, row, table
from solver.common import PER_AREA, InputError, Message, Money, labelled_in, number, shown_under
from solver.exports import sentences
from solver.inputs import ESTATE, PRODUCT, ResolvedFigures, Settings, span
from solver.workflows import check_what_if, what_if_notes

_BUSINESS = (
    *("logging_cost", "thinning_logging_cost", "haulage_cost", "loss_percent", "overheads"),
    *inner_figures.CHANGES,
)
# With more, a field each would bury the rest. They can still be changed in the scenario itself.
_MOST_CLASS_COSTS = 12


def _is_worth_varying(figures: ResolvedFigures | None, key: str) -> bool:
    """A stumpage price that some stands or crops overrule would pass for a change in every price."""
    unused = figures.why_unused(key) if figures else None
    if unused is None:
        return True
    is_overruled = bool(unused.stands) or "own" in unused.crops
    return not unused.is_wholly_unused and not (key == "price" and is_overruled)


def _business_figures(settings: Settings) -> dict[str, float]:
    """The costs, changes and mills' prices that the settings give and their model uses, by key."""
    single = {name: getattr(settings, name) for name in _BUSINESS}
    given = {name: figure for name, figure in single.items() if figure and not isinstance(figure, dict)}
    inner = inner_figures.given(settings)
    of_classes = [key for key in inner if key.startswith("costs_by.")]
    too_many = of_classes if len(of_classes) > _MOST_CLASS_COSTS else []
    return {
        key: figure
        for key, figure in (given | inner).items()
        if key not in too_many and (settings.model == "estate" or key.partition(".")[0] not in ESTATE)
    }


def varied(opened: OpenProject) -> dict[str, str | None]:
    """The settings that a new scenario can change at once, each with the note for its field."""
    settings = opened.settings
    figures = resolved(opened)
    forest = opened.reading().forest
    table = forest.prescriptions if forest else None
    if table and table.value is not None and not controls.has_crops(opened):
        return {}
    costs = ["interest_percent", "planting_cost", "annual_cost"]
    if settings.model == "rotation":
        keys = ["price", *costs, "rotation"]
    else:
        keys = ["price", *(PRODUCT + name for name in controls.products(opened)), *costs]
        keys += ["fire_percent"] * controls.allows_fire(opened)
    keys += _business_figures(settings)
    return {
        key: field_note(figures, settings, key, if_empty=True)
        for key in ("price_level_percent", *keys)
        if _is_worth_varying(figures, key)
    }


def with_changes(opened: OpenProject, name: str, typed: Mapping[str, str]) -> Scenario:
    """A new scenario like the open one, but for what was `typed` into the fields of `varied`."""
    changes = {key: text for key, text in typed.items() if text}
    withdrawn = sorted(changes.keys() - varied(opened).keys())
    if withdrawn:
        raise InputError(AppMessage("resolved.not-offered", label=label_of(withdrawn[0])))
    copy = new_scenario(name, opened.settings).model_copy(update={"request": opened.scenario.request})
    return edited(copy, changes)


def layout() -> html.Div:
    name = dmc.TextInput(id="scenario-name", label=words("labels.what-if.scenario-name"), size="xs", value="")
    return html.Div(
        [
            heading(
                words("labels.what-if.scenarios"),
                words("labels.what-if.scenario-has-its"),
            ),
            html.Div([name, html.Span(id="varied")], className="fields"),
            row(
                quiet(words("resolved.every-price")),
                button(words("labels.what-if.add-and-solve"), "add-scenario", primary=True),
                className="toolbar",
            ),
            dcc.Store(id="varied-fields"),
            html.Div(id="scenarios", className="stack"),
        ],
        className="stack",
    )


def _money(opened: OpenProject, settings: Settings) -> tuple[str, str]:
    """The prices that hold in a scenario, and its planting and annual cost."""
    figures = resolved(opened, settings)
    if figures is None:
        return "", ""
    at_mills = words("mills.at-their-prices") * bool(settings.mills and settings.model == "estate")
    prices = "; ".join(filter(None, [at_mills, price_words(figures.prices)]))
    if not prices and "prescriptions" in opened.state.files:
        prices = words("resolved.of-prescriptions")
    if settings.price_level_percent:
        prices = words("resolved.with-change", prices=prices, change=settings.price_level_percent)
    planting, annual = (
        span(own) if (own := figures.named(name)) else "–" for name in ("planting_cost", "annual_cost")
    )
    with labelled_in(PER_AREA):
        return prices, words("resolved.costs", planting=planting, annual=annual)


def _differences(opened: OpenProject, settings: Settings) -> list[Any]:
    """Those of a scenario's mills and further costs in which it differs from the first."""
    first = _business_figures(opened.state.scenarios[0].settings)
    return [
        quiet(words("crops.stated", label=label_of(key), value=shown_under(label_of(key), figure)))
        for key, figure in _business_figures(settings).items()
        if figure != first.get(key)
    ]


def _scenario_row(opened: OpenProject, place: int, scenario: Scenario) -> list[Any]:
    settings, frontier = (
        scenario.settings,
        opened.frontier_of(scenario.choice.result) if scenario.choice else None,
    )

    def action(do: str) -> Any:
        label, named = words(f"page.button.{do}"), words(f"page.act.{do}", name=scenario.name)
        return button(label, {"scenario": do, "key": scenario.key}, name=named, size="compact-xs")

    is_open, needs_solving = place == opened.state.active, frontier is None or opened.is_stale(scenario)
    worth: Any = words("labels.what-if.not-solved")
    if frontier:
        worth = Money(frontier.baselines["best"], frontier.settings.currency)
        worth = words("page.what-if.out-of-date", value=worth) if needs_solving else worth
    rotation = frontier.facts.get("rotation") if frontier else None
    prices, costs = _money(opened, settings)
    differences = _differences(opened, settings)
    actions = [*["solve"] * needs_solving, *["open", "delete"] * (not is_open)]
    return [
        words("projects.open", name=scenario.name) if is_open else scenario.name,
        [prices, *differences] if differences else prices,
        words("page.what-if.rate", percent=settings.interest_percent),
        costs,
        Message("plans.years", years=rotation)
        if rotation
        else words("labels.what-if.each-crop-own")
        * (settings.model == "estate" and controls.has_crops(opened)),
        worth,
        row(*map(action, actions), className="end") if actions else None,
    ]


def _sensitivity(opened: OpenProject) -> list[Any]:
    answers, plan, currency = (
        solves.study_answer(opened, "sensitivity"),
        opened.plan,
        opened.frontier.settings.currency,
    )
    title = heading(
        words("labels.what-if.this-plan-under"),
        words("labels.what-if.plan-keeps-its"),
    )
    try:
        check_what_if(plan)
    except InputError as error:
        return [title, html.P(str(error))]
    if answers is None:
        return [title, button(words("labels.what-if.test-this-plan"), {"study": "sensitivity"})]
    rows = [
        (
            Message.restored(case["name"]),
            Money(case["kept"], currency),
            number((case["kept"] - plan.value) / max(abs(plan.value), 1e-9), "+.1%"),
            words(
                "report.with-share",
                amount=Money(case["anew"] - case["kept"], currency, 2),
                share=sentences.percent(case["anew"] - case["kept"], case["kept"]),
            ),
        )
        for case in answers
    ]
    return [
        title,
        table(
            [
                words("labels.what-if.if"),
                words("labels.what-if.this-plan-worth"),
                words("labels.what-if.change"),
                words("labels.what-if.planning-anew-gains"),
            ],
            rows,
            words("labels.what-if.this-plan-under"),
        ),
        *map(quiet, what_if_notes(plan)),
    ]


def _scenarios(opened: OpenProject) -> list[Any]:
    scenarios, frontier = opened.state.scenarios, opened.frontier
    head = [
        words("labels.what-if.scenario"),
        words("labels.what-if.price-per"),
        words("labels.what-if.interest"),
        words("labels.what-if.planting-and-annual-cost"),
        words("labels.what-if.rotation"),
        words("labels.what-if.most-valuable-plan"),
        words("labels.what-if.actions"),
    ]
    solved = {
        scenario.name: opened.frontier_of(scenario.choice.result) for scenario in scenarios if scenario.choice
    }
    objective = frontier.objectives[1]
    alike = {
        name: one
        for name, one in solved.items()
        if objective in one.objectives and one.settings.currency == frontier.settings.currency
    }
    left_out = quiet(words("labels.what-if.scenarios-with-another")) if len(alike) < len(solved) else None
    together = None
    if len(solved) > 1:
        drawn = overlay(alike, objective, frontier.settings.currency)
        together = html.Div([chart(words("labels.what-if.their-frontiers"), drawn, 340), left_out])
    rows = (_scenario_row(opened, place, scenario) for place, scenario in enumerate(scenarios))
    return [
        filled_table(head, rows, words("labels.what-if.scenarios")),
        html.Div([together, html.Div(_sensitivity(opened))], className="halves"),
    ]


def install(app: Dash) -> None:
    app.callback(Output("scenarios", "children"), while_open("what-if"))(with_plan(_scenarios))

    @app.callback(
        Output("varied", "children"),
        Output("varied-fields", "data"),
        while_open("what-if"),
        State("varied-fields", "data"),
    )
    def offer_fields(shown: Page, drawn: list[list[str | None]] | None) -> tuple[list[Any], list[Any]]:
        fields = varied(project_of(shown))
        wanted = [[key, str(label_of(key)), note] for key, note in fields.items()]
        # Drawing the same fields again would wipe what is being typed in them.
        if wanted == drawn:
            raise PreventUpdate
        inputs = [
            dmc.TextInput(
                id={"vary": key},
                label=str(label_of(key)),
                placeholder=words("labels.what-if.as-now"),
                description=note,
                inputWrapperOrder=controls.NOTE_BELOW,
                size="xs",
                value="",
            )
            for key, note in fields.items()
        ]
        return inputs, wanted

    @app.callback(
        Input("add-scenario", "n_clicks"),
        State("scenario-name", "value"),
        State({"vary": ALL}, "value"),
        State({"vary": ALL}, "id"),
        State("page", "data"),
    )
    def add(_: int, typed: str, texts: list[str], ids: list[dict[str, str]], page: Page) -> None:
        opened = project_of(page)
        name = clean_name(typed, words("projects.name.scenario", number=len(opened.state.scenarios) + 1))
        scenario = with_changes(opened, name, {id["vary"]: text for id, text in zip(ids, texts, strict=True)})
        opened.review(scenario.settings).sound_forest()
        with opened.editing(AppMessage("undo.add", names=name)) as project:
            if len(project.state.scenarios) >= MOST_SCENARIOS:
                raise InputError(AppMessage("page.what-if.too-many", most=MOST_SCENARIOS))
            if name in (other.name for other in project.state.scenarios):
                raise InputError(AppMessage("page.what-if.name-taken", name=name))
            project.state.scenarios.append(scenario)
        set_props("scenario-name", {"value": ""})
        for id in ids:
            set_props(id, {"value": ""})
        solves.solve(opened, scenario)
        changed(opened)

    @app.callback(Input({"scenario": ALL, "key": ALL}, "n_clicks"), State("page", "data"))
    def use(_: list[int], page: Page) -> None:
        action, opened = pressed(), project_of(page)
        with opened.editing(
            None
            if action["scenario"] == "solve"
            else AppMessage(
                "undo.delete-scenario" if action["scenario"] == "delete" else "undo.open-scenario"
            )
        ) as project:
            state = project.state
            scenario, active = (
                next(one for one in state.scenarios if one.key == action["key"]),
                state.scenario,
            )
            if action["scenario"] == "open" and scenario.choice is None:
                raise InputError(AppMessage("page.what-if.solve-first", name=scenario.name))
            if action["scenario"] == "delete" and scenario is not active:
                state.scenarios.remove(scenario)
            state.active = state.scenarios.index(scenario if action["scenario"] == "open" else active)
        if action["scenario"] == "solve":
            solves.solve(opened, scenario)
        changed(opened, form=True)

    @app.callback(Input({"study": ALL}, "n_clicks"), State("shown", "data"))
    def study(_: list[int], shown: Page) -> None:
        name, opened = pressed()["study"], project_of(shown)
        solves.start_study(opened, name)
        changed(opened)
