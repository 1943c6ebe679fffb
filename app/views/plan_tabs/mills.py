"""Each mill's intake against its contracts, what another m³ there is worth, and which stands supply it."""

from typing import Any

from dash import Dash, Output, html

from app.figures.mills import intake
from app.messages import words
from app.report import mills as tables
from app.report.subject import Table
from app.session.open_project import OpenProject
from app.views.plan_tabs.figure_tables import with_notes
from app.views.signals import while_open, with_plan
from app.views.widgets import chart, heading, quiet
from solver.common import Message
from solver.exports import mill_table

_MOST_SUPPLIERS = 200


def layout() -> html.Div:
    return html.Div(id="tab-mills", className="stack")


def _titled(title: str, table: Table, *after: Any) -> html.Div:
    return html.Div([heading(title), *with_notes(table, title), *after])


def _draw(opened: OpenProject) -> list[Any]:
    plan = opened.plan
    if not plan.intakes:
        return [html.P(words("intake.no-mills"), className="empty")]
    by_mill = {one.mill: mill_table(plan, one) for one in plan.intakes}
    charts = [chart(words("intake.of-mill", mill=mill), intake(plan, own)) for mill, own in by_mill.items()]
    halves = [
        _titled(words("intake.another"), tables.premium_table(plan, by_mill)),
        _titled(
            words("intake.suppliers"),
            tables.suppliers(plan, _MOST_SUPPLIERS),
            quiet(words("intake.elsewhere")),
        ),
    ]
    return [
        *with_notes(tables.in_all(plan), words("intake.title")),
        html.Div(charts, className="halves"),
        *[quiet(Message("deliveries.expected"))] * plan.is_expected,
        html.Div(halves, className="halves"),
    ]


def install(app: Dash) -> None:
    app.callback(Output("tab-mills", "children"), while_open("mills"))(with_plan(_draw))
