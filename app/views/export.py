"""The Export step."""

from typing import Any

from dash import Dash, Output, html

from app.messages import AppMessage, words
from app.routes import TABLES, download_address
from app.session import woodstock
from app.session.open_project import OpenProject
from app.views import export_fields
from app.views.editors import move_on
from app.views.signals import Page, any_project_of, while_open
from app.views.widgets import card, quiet, row
from solver.common import InputError, Message
from solver.exports import has_kinds_of_cash, lists_operations, sentences, woodstock_sentences

_OF_A_PLAN, _OF_A_MAP, _OF_A_PROJECT = (
    ("xlsx", "html", "csv"),
    ("gpkg", "geojson"),
    ("harvest", "inventory", "toml"),
)


def layout() -> html.Div:
    return html.Div(id="exports", className="stack exports")


def _link(shown: Page, kind: str, title: str, about: str) -> html.A:
    suffix = words("page.download", kind="csv" if kind in TABLES else kind)
    parts = [html.B(title), html.Span(about), html.Small(suffix)]
    return html.A(parts, href=download_address(shown, kind), id=f"download-{kind}", className="download")


def _downloads(shown: Page, kinds: tuple[str, ...], by_operation: bool = False) -> html.Div:
    def link(kind: str) -> html.A:
        about = AppMessage(f"downloads.by-operation.{kind}")
        text = str(about) if by_operation and about.exists else words(f"downloads.about.{kind}")
        return _link(shown, kind, words(f"downloads.title.{kind}"), text)

    return html.Div(list(map(link, kinds)), className="downloads")


def _more_tables(shown: Page, kinds: tuple[str, ...]) -> html.Div:
    """The workbook has them too, so they are only links."""
    links = [
        html.A(words(f"worth.table.{kind}"), href=download_address(shown, kind), id=f"download-{kind}")
        for kind in kinds
    ]
    return row(quiet(words("worth.also-as-csv")), *links, className="more-tables")


def _of_plan(opened: OpenProject, shown: Page) -> list[Any]:
    try:
        frontier, plan = opened.frontier, opened.plan
        plan.check_rules()
    except InputError as error:
        return [html.P(str(fault.reason)) for fault in error.faults[:6]]
    own = str(sentences.plan_name(frontier, plan))
    if opened.scenario_name:
        own = words("page.lead-in-scenario", scenario=opened.scenario_name, name=own)
    name = html.B(words("page.lead", name=own))
    tables = ("valuation", *["cash"] * has_kinds_of_cash(plan), *["deliveries"] * bool(plan.intakes))
    tables += ("choices",) * (plan.forest.prescriptions is not None)
    return [
        html.P([name, str(sentences.headline(frontier, plan))], className="summary"),
        *(html.P(str(warning), className="stale") for warning in plan.warnings),
        export_fields.fields(opened),
        _downloads(shown, _OF_A_PLAN + _OF_A_MAP * bool(plan.forest.shapes), lists_operations(plan)),
        _more_tables(shown, tables),
        None if plan.forest.shapes else quiet(words("downloads.no-map")),
    ]


def _of_model(opened: OpenProject, shown: Page) -> list[Any]:
    """The cards for a Woodstock model."""

    def link(kind: str) -> html.A:
        title = AppMessage(f"models.download.title.{kind}")
        title = title if title.exists else AppMessage(f"downloads.title.{kind}")
        return _link(shown, kind, str(title), words(f"models.download.about.{kind}"))

    try:
        frontier, plan = woodstock.frontier_of(opened), woodstock.plan_of(opened)
        tables = [
            html.A(
                str(Message(f"woodstock.sheet.{sheet}")),
                href=download_address(shown, kind),
                id=f"download-{kind}",
            )
            for kind, sheet in (
                ("operations", "schedule"),
                ("constraints", "constraints"),
                ("frontier", "frontier"),
            )
        ]
        of_plan = [
            html.P(str(woodstock_sentences.headline(frontier, plan)), className="summary"),
            *(html.P(str(warning), className="stale") for warning in woodstock.warnings_of(opened)),
            html.Div([link(kind) for kind in ("seq", "xlsx", "outputs")], className="downloads"),
            row(quiet(words("worth.also-as-csv")), *tables, className="more-tables"),
        ]
    except InputError as error:
        of_plan = [html.P(str(error))]
    return [
        card(words("downloads.plan"), *of_plan),
        card(words("downloads.project"), html.Div([link("harvest"), link("toml")], className="downloads")),
    ]


def install(app: Dash) -> None:
    @app.callback(Output("exports", "children"), while_open("export"))
    def draw(shown: Page) -> list[Any]:
        opened = any_project_of(shown)
        # The links are of the plan that is described beside them.
        shown = opened.page_keys() | (opened.plan_keys() if opened.scenario.choice else {})
        if opened.state.is_woodstock:
            return _of_model(opened, shown)
        table = ("prescriptions",) * ("prescriptions" in opened.state.files)
        next_year = row(quiet(words("moving.invitation")), move_on.opener("export"))
        return [
            card(words("downloads.plan"), *_of_plan(opened, shown)),
            card(words("downloads.project"), _downloads(shown, _OF_A_PROJECT + table)),
            card(words("moving.heading"), next_year) if opened.scenario.choice else None,
        ]
