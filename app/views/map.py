"""The plan on a map, beside the schedule. Playing and selecting happen in the browser."""

from typing import Any

import dash_mantine_components as dmc
from dash import ClientsideFunction, Dash, Input, Output, State, dcc, html

from app.desk import Desk
from app.views.signals import when_open
from app.views.widgets import button, graph, quiet, row

_STEPS = 100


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
    player = row(button("Play", "play", w=70), slider, html.Span(id="map-when", className="when"))
    drawn = html.Div(
        [
            graph("The stands, coloured by harvest date", height=440, id="map", config={"scrollZoom": True}),
            player,
        ],
        id="map-box",
        className="stack",
    )
    return html.Div(
        [
            drawn,
            html.Div(id="map-note", role="status"),
            dcc.Store(id="map-figure"),
            dcc.Interval(id="map-clock", interval=250, disabled=True),
        ]
    )


def install(app: Dash) -> None:
    @app.callback(
        Output("map-figure", "data"),
        Output("map-box", "hidden"),
        Output("map-note", "children"),
        Input("tab", "value"),
        Input("shown", "data"),
    )
    @when_open("map")
    def draw(desk: Desk) -> tuple[Any, bool, Any]:
        plan = desk.plan
        if plan.forest.shapes is None:
            added = "Press Solve to see the plan on the map that you have added."
            missing = (
                "This forest has no map. Add a shapefile, a GeoPackage or GeoJSON in step 1, then solve"
                " again."
            )
            return None, True, html.P(added if "map" in desk.state.files else missing, className="empty")
        from app.figures.map import plan_map

        notes = [html.P(text, className="breach") for text in list(plan.breaches.values())[:4]]
        unplaced = (
            ""
            if plan.forest.shapes.crs
            else " The map has no projection, so the shapes are drawn as they are."
        )
        key = quiet(
            "Grey stands are not planned, and green ones are still standing. Click a stand to find it in the"
            f" table.{unplaced}"
        )
        return plan_map(plan, f"/shapes/{desk.folder.id}/{desk.choice.result}"), False, [*notes, key]

    app.clientside_callback(
        ClientsideFunction("harvest", "drawMap"),
        Output("map", "figure"),
        Output("map-when", "children"),
        Input("map-figure", "data"),
        Input("map-time", "value"),
        Input("stand", "data"),
    )
    app.clientside_callback(
        ClientsideFunction("harvest", "clickMap"), Output("stand-on-map", "data"), Input("map", "clickData")
    )
    app.clientside_callback(
        ClientsideFunction("harvest", "play"),
        Output("map-time", "value"),
        Output("map-clock", "disabled"),
        Output("play", "children"),
        Input("play", "n_clicks"),
        Input("map-clock", "n_intervals"),
        State("map-time", "value"),
        State("map-clock", "disabled"),
    )
