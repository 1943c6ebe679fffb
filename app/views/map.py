"""The plan on a map, beside the schedule. Drawing, playing and selecting are in assets/map.js."""

from typing import Any

import dash_mantine_components as dmc
from dash import ClientsideFunction, Dash, Input, Output, State, dcc, html

from app.messages import words
from app.session.open_project import OpenProject
from app.views.signals import while_open, with_plan
from app.views.widgets import button, quiet, row

_STEPS = 100
_HINT = (
    "Grey stands are not planned, and green ones still stand. Click one to find it in the table. Drag to move"
    " the map."
)


def layout() -> html.Div:
    slider = dmc.Slider(
        id="map-time",
        min=0,
        max=_STEPS,
        value=_STEPS,
        label=None,
        thumbLabel="Time on the map",
        updatemode="drag",
        flex=1,
    )
    zooms = {"in": ("+", "Zoom in"), "out": ("−", "Zoom out"), "fit": ("Fit", "Show the whole forest")}
    player = row(
        button("Play", "play", w=70),
        slider,
        html.Span(id="map-when", className="when"),
        *(button(label, f"zoom-{way}", name=name) for way, (label, name) in zooms.items()),
    )
    parts = [
        html.Div([html.Div(id="map"), player], id="map-box", className="stack"),
        html.Div(id="map-note", role="status"),
    ]
    return html.Div(
        [*parts, dcc.Store(id="map-painting"), dcc.Interval(id="map-clock", interval=200, disabled=True)],
        className="stack",
    )


def install(app: Dash) -> None:
    @app.callback(
        Output("map-painting", "data"),
        Output("map-box", "hidden"),
        Output("map-note", "children"),
        while_open("map"),
    )
    @with_plan
    def draw(opened: OpenProject) -> tuple[Any, bool, Any]:
        plan = opened.plan
        if plan.forest.shapes is None:
            said = words("page.map.added" if "map" in opened.state.files else "page.map.missing")
            return None, True, html.P(said, className="empty")
        from app.figures.map import painting

        painted = painting(plan) | {"address": f"/shapes/{opened.folder.id}/{opened.choice.result}"}
        first, last = map(int, painted["span"])
        start = words(
            "page.map.from-year" if plan.settings.inventory_date else "page.map.from-year-of-plan", year=first
        )
        scale = row(start, html.Span(style={"background": painted["scale"]}), str(last), className="scale")
        hint = quiet(_HINT, "" if plan.forest.shapes.crs else f" {words('page.map.no-projection')}")
        violations = [html.P(str(rule), className="breach") for rule in list(plan.violations.values())[:4]]
        return painted, False, [scale, hint, *violations]

    app.clientside_callback(
        ClientsideFunction("map", "paint"),
        Output("map-when", "children"),
        Input("map-painting", "data"),
        Input("map-time", "value"),
        Input("stand", "data"),
    )
    app.clientside_callback(
        ClientsideFunction("map", "zoom"), *(Input(f"zoom-{way}", "n_clicks") for way in ("in", "out", "fit"))
    )
    app.clientside_callback(
        ClientsideFunction("map", "play"),
        Output("map-time", "value"),
        Output("map-clock", "disabled"),
        Output("play", "children"),
        Input("play", "n_clicks"),
        Input("map-clock", "n_intervals"),
        State("map-time", "value"),
        State("map-clock", "disabled"),
    )
