"""The plan on a map, beside the schedule. Drawing, playing and selecting are in assets/map.js."""

from typing import Any

import dash_mantine_components as dmc
from dash import ALL, ClientsideFunction, Dash, Input, Output, State, dcc, html

from app.messages import words
from app.routes import shown_query
from app.session.open_project import OpenProject
from app.views import solving
from app.views.signals import Page, pressed, project_of, while_open, with_plan
from app.views.widgets import button, quiet, row


def layout() -> html.Div:
    slider = dmc.Slider(
        id="map-time",
        min=0,
        max=1,
        value=0,
        label=None,
        thumbLabel=words("map.time"),
        updatemode="drag",
        flex=1,
        miw=120,
    )
    zooms = {"in": "+", "out": "−", "fit": words("map.fit")}
    title = row(
        html.P([html.B(id="map-when"), html.Span(id="map-totals")], className="when"),
        html.A(words("map.sheet"), id="crew-sheet", target="_blank", className="link-button"),
        className="toolbar",
    )
    player = row(
        button(words("map.play"), "play", miw=70),
        slider,
        *(button(label, f"zoom-{way}", name=words(f"map.zoom.{way}")) for way, label in zooms.items()),
    )
    parts = [
        html.Div([title, html.Div(id="map"), player], id="map-box", className="stack"),
        html.Div(id="map-note", role="status"),
    ]
    return html.Div(
        [*parts, dcc.Store(id="map-painting"), dcc.Interval(id="map-clock", interval=600, disabled=True)],
        className="stack",
    )


def _keys(legend: list[tuple[str, str]]) -> html.Div:
    keys = [row(html.Span(style={"background": colour, "width": 14}), label) for label, colour in legend]
    return row(*keys, className="scale", id="map-legend")


def _sites(opened: OpenProject) -> html.Div | None:
    """With supply beside them, since the fewest sites alone come from felling little."""
    count = opened.plan.scores.get("sites")
    if not count:
        return None
    may_weigh = opened.settings.model == "estate" and "sites" not in opened.scenario.request.keys
    weigh = button(words("map.weigh-sites"), {"map": "weigh"}, size="compact-xs")
    return row(html.Span(words("map.sites", count=count)), weigh if may_weigh else None)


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
            return None, True, [html.P(said, className="empty"), _sites(opened)]
        from app.figures.map import legend, painting
        from app.figures.mills import mill_colours, mills_on_map

        project, choice = opened.folder.id, opened.choice
        painted: dict[str, Any] = (
            painting(plan)
            | mills_on_map(plan)
            | {
                "address": f"/shapes/{project}/{choice.result}?if_kept=1",
                "sheet": f"/sheet/{project}?{shown_query(opened.page_keys() | opened.plan_keys())}&step=",
            }
        )
        first, last = painted["span"]
        start = words(
            "map.first-clearcut" if plan.settings.inventory_date else "map.first-clearcut-of-plan", year=first
        )
        scale = row(
            start,
            html.Span(style={"background": painted["scale"]}),
            str(last),
            className="scale",
            id="map-shades",
        )
        hint = quiet(
            words("map.hint"), "" if plan.forest.shapes.crs else f" {words('page.map.no-projection')}"
        )
        violations = [
            html.P(str(rule), className="breach") for rule in list(dict.fromkeys(plan.breaches.values()))[:4]
        ]
        supplies = [
            row(
                html.Span(style={"background": colour, "width": 22, "height": 3}),
                words("intake.supplies", mill=mill),
            )
            for mill, colour in mill_colours(plan).items()
        ]
        to_mills = row(*supplies, className="scale") if supplies else None
        return painted, False, [_keys(legend(plan)), scale, to_mills, hint, *violations, _sites(opened)]

    @app.callback(Input({"map": ALL}, "n_clicks"), State("page", "data"))
    def weigh_sites(_: list[int], page: Page) -> None:
        pressed()
        solving.weigh(project_of(page), "value,supply,sites")

    app.clientside_callback(
        ClientsideFunction("map", "paint"),
        Output("map-when", "children"),
        Output("map-totals", "children"),
        Output("crew-sheet", "href"),
        Output("crew-sheet", "hidden"),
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
        Input("play", "n_clicks"),
        Input("map-clock", "n_intervals"),
        Input("map-painting", "data"),
        State("map-time", "value"),
        State("map-time", "max"),
        State("map-clock", "disabled"),
    )
