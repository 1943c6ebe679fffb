"""Where each year's money comes from and goes."""

from typing import Any

from dash import Dash, Output, html

from app.figures import money as figures
from app.messages import words
from app.report.cash import costs_table
from app.session.open_project import OpenProject
from app.views.plan_tabs.figure_tables import with_notes
from app.views.signals import while_open, with_plan
from app.views.widgets import chart, quiet
from solver.common import Message


def layout() -> html.Div:
    return html.Div(id="tab-money", className="stack")


def _draw(opened: OpenProject) -> list[Any]:
    plan = opened.plan
    cash = plan.cash()
    title = words("worth.where-it-goes")
    charts = [
        chart(title, figures.spending(plan, cash), 300, words("report.undiscounted")),
        chart(words("worth.where-it-comes-from"), figures.revenue(plan, cash), 300),
    ]
    return [
        *[quiet(Message("fire.expected-totals"))] * plan.is_expected,
        html.Div(charts, className="halves"),
        *with_notes(costs_table(plan, cash), title),
    ]


def install(app: Dash) -> None:
    app.callback(Output("tab-money", "children"), while_open("money"))(with_plan(_draw))
