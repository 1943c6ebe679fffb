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
        html.Span(id="map-when", className="when", style={"minWidth": 90}),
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


def _keys(legend: list[tuple[str, str]]) -> html.Div:
    keys = [row(html.Span(style={"background": colour, "width": 14}), label) for label, colour in legend]
    return row(words("map.each-period"), *keys, className="scale", id="map-legend")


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
        from app.figures.map import legend, painting

        painted = painting(plan) | {"address": f"/shapes/{opened.folder.id}/{opened.choice.result}"}
        first, last = map(int, painted["span"])
        dated, keys = plan.settings.inventory_date, []
        if "periods" in painted:
            start = words("map.first-clearcut" if dated else "map.first-clearcut-of-plan", year=first)
            keys, advice = [_keys(legend(plan))], words("map.hint")
        else:
            start = words("page.map.from-year" if dated else "page.map.from-year-of-plan", year=first)
            advice = _HINT
        scale = row(start, html.Span(style={"background": painted["scale"]}), str(last), className="scale")
        hint = quiet(advice, "" if plan.forest.shapes.crs else f" {words('page.map.no-projection')}")
        violations = [html.P(str(rule), className="breach") for rule in list(plan.violations.values())[:4]]
        return painted, False, [*keys, scale, hint, *violations]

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
        Output("map-time", "max"),
        Output("map-clock", "interval"),
        Input("play", "n_clicks"),
        Input("map-clock", "n_intervals"),
        Input("map-painting", "data"),
        State("map-time", "value"),
        State("map-time", "max"),
        State("map-clock", "disabled"),
    )
