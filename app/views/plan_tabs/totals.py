"""The chosen plan's volume, area, cash and stock, totalled by a column of the inventory."""

from typing import Any

from dash import Dash, Output, html

from app.figures.totals import stacked
from app.messages import words
from app.report.parts import by_part
from app.session.export_choices import chosen_totals
from app.session.open_project import OpenProject
from app.views import export_fields
from app.views.signals import while_open, with_plan
from app.views.widgets import chart, quiet, table

_MOST_ROWS = 50
_CHARTS = {
    "volume": "harvest-volume",
    "felled_area": "area-felled",
    "cash": "cash-flow",
    "stock": "standing-volume",
}


def layout() -> html.Div:
    return html.Div(id="tab-totals", className="stack")


def _draw(opened: OpenProject) -> list[Any]:
    choice = html.Div(export_fields.totals_by(opened, "totals"), className="fields")
    totals = chosen_totals(opened)
    if totals is None:
        return [choice, quiet(words("export-choices.invitation"))]
    plan = opened.plan
    parts = by_part(plan, totals, _MOST_ROWS)
    charts = [
        chart(words(f"labels.details.{title}"), stacked(plan, totals, column))
        for column, title in _CHARTS.items()
        if totals.by_period[column].notna().all()
    ]
    return [
        choice,
        table(parts.head, [*parts.rows, parts.foot], words("shell.tab.totals")),
        quiet(" ".join(map(str, [*parts.notes, words("export-choices.in-workbook")]))),
        html.Div(charts, className="halves"),
    ]


def install(app: Dash) -> None:
    app.callback(Output("tab-totals", "children"), while_open("totals"))(with_plan(_draw))
