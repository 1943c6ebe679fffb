"""The chosen plan's carbon over time, what it rests on, and the question of an unknown species."""

from typing import Any

from dash import ALL, Dash, Input, Output, State, html

from app.figures.carbon import carbon_over_time
from app.messages import words
from app.session.open_project import OpenProject
from app.views import controls, solving
from app.views.signals import Page, pressed, project_of, while_open, with_plan
from app.views.widgets import button, chart, heading, quiet, row, table, text
from solver.common import Message, number
from solver.exports import carbon_basis, carbon_compared, carbon_scope, sentences

_MOST_CROPS = 12


def layout() -> html.Div:
    return html.Div(id="carbon", className="halves")


def _question(opened: OpenProject) -> list[Any]:
    """A crop that has been answered for keeps its control."""
    preview, settings = opened.review().preview, opened.settings
    unknown = preview.unknown_carbon if preview else ()
    crops = sorted({*unknown, *(name for name, crop in settings.crops.items() if crop.carbon_species)})
    keys = [f"crops.{name}.carbon_species" for name in crops] if 1 < len(crops) <= _MOST_CROPS else []
    keys += [*["carbon_species"] * bool(unknown or controls.has_crops(opened)), "carbon_per_m3"]
    faults = [one for one in (preview.notices if preview else ()) if one.code == "carbon.not-counted"]
    if unknown:
        said = words("carbon.which-species")
    elif faults:
        said = str(faults[0])
    elif "prescriptions" in opened.state.files and not opened.is_stale(opened.scenario):
        said = str(Message("prescriptions.no-carbon"))
    else:
        said = words("carbon.solve-to-see")
    return [
        heading(words("carbon.title")),
        html.P(said),
        html.Div([controls.control(opened, key, "carbon") for key in keys], className="fields"),
        button(words("choose.solve-again"), {"carbon": "solve"}, primary=True, disabled=bool(faults)),
    ]


def _carbon(opened: OpenProject) -> list[Any]:
    frontier, plan = opened.frontier, opened.plan
    drawn = carbon_over_time(frontier, plan)
    if drawn is None:
        return [html.Div(_question(opened))]
    basis = [
        (label, value if isinstance(value, Message) else number(value))
        for label, value in carbon_basis(frontier)
    ]
    may_weigh = opened.settings.model == "estate" and "carbon" not in opened.scenario.request.keys
    beside = [
        heading(words("carbon.compared")),
        text(" ".join(map(str, carbon_compared(frontier, plan)))),
        *(text(said) for said in plan.explanations() if said.code.startswith("carbon.")),
        row(button(words("carbon.weigh"), {"carbon": "weigh"})) if may_weigh else None,
        table([words("carbon.rests-on"), ""], basis, words("carbon.rests-on")),
        quiet(" ".join(map(str, carbon_scope(plan))), " ", words("carbon.where-to-change")),
    ]
    return [
        chart(str(sentences.as_expected(Message("objectives.carbon.label"), plan)), drawn, 360),
        html.Div(beside),
    ]


def install(app: Dash) -> None:
    app.callback(Output("carbon", "children"), while_open("carbon"))(with_plan(_carbon))

    @app.callback(Input({"carbon": ALL}, "n_clicks"), State("page", "data"))
    def act(_: list[int], page: Page) -> None:
        action, opened = pressed()["carbon"], project_of(page)
        if action == "weigh":
            solving.weigh(opened, "value,carbon")
        else:
            solving.start(opened)
