"""The Export step."""

from typing import Any

from dash import Dash, Output, html

from app.messages import words
from app.routes import download_address
from app.views.signals import Page, project_of, while_open
from app.views.widgets import card, quiet
from solver.common import InputError
from solver.exports import lists_operations, sentences

_OF_A_PLAN = {
    "xlsx": ("Excel workbook", "The schedule, totals by year, the frontier and every assumption."),
    "html": (
        "Report",
        "The decision and its reasons for an owner or a board. It opens in any browser and prints to A4.",
    ),
    "csv": ("Schedule as CSV", "A row a stand, with your inventory's other columns."),
}
_OF_A_MAP = {
    "gpkg": ("GeoPackage", "The schedule on your polygons, in their own projection, for QGIS or ArcGIS."),
    "geojson": ("GeoJSON", "The same in longitude and latitude, for web maps."),
}
# What differs where the schedule has a row an operation.
_WITH_OPERATIONS = {
    "xlsx": "Every operation, each stand, totals by year and by period, the frontier and every assumption.",
    "csv": "A row an operation, with your inventory's other columns.",
    "gpkg": "A layer of stands and a layer of operations, in your map's projection, for QGIS or ArcGIS.",
    "geojson": "The stands, each with its operations, in longitude and latitude, for web maps.",
}
_OF_A_PROJECT = {
    "harvest": ("Project file", "All your work, to keep or to open on another machine: drop it on step 1."),
    "toml": ("Settings", "The economics, the rules and how the files were read, for the command line."),
}


def layout() -> html.Div:
    return html.Div(id="exports", className="stack exports")


def _downloads(shown: Page, kinds: dict[str, tuple[str, str]]) -> html.Div:
    links = [
        html.A(
            [html.B(title), html.Span(text), html.Small(words("page.download", kind=kind))],
            href=download_address(shown, kind),
            id=f"download-{kind}",
            className="download",
        )
        for kind, (title, text) in kinds.items()
    ]
    return html.Div(links, className="downloads")


def install(app: Dash) -> None:
    @app.callback(Output("exports", "children"), while_open("export"))
    def draw(shown: Page) -> list[Any]:
        opened = project_of(shown)
        project = card("The project", _downloads(shown, _OF_A_PROJECT))
        try:
            frontier, plan = opened.frontier, opened.plan
            plan.check_rules()
        except InputError as error:
            return [
                card("The chosen plan", *(html.P(str(fault.reason)) for fault in error.faults[:6])),
                project,
            ]
        kinds = _OF_A_PLAN | (_OF_A_MAP if plan.forest.shapes else {})
        if lists_operations(plan):
            kinds = {kind: (title, _WITH_OPERATIONS.get(kind, text)) for kind, (title, text) in kinds.items()}
        stale = html.P(
            words("page.stale-export"),
            className="stale",
        )
        return [
            card(
                "The chosen plan",
                html.P(
                    [
                        html.B(words("page.lead", name=sentences.plan_name(frontier, plan))),
                        str(sentences.headline(frontier, plan)),
                    ],
                    className="summary",
                ),
                stale if opened.is_stale(opened.scenario) else None,
                _downloads(shown, kinds),
                (
                    None
                    if plan.forest.shapes
                    else quiet("With a map added in step 1, you can export GIS layers too.")
                ),
            ),
            project,
        ]
