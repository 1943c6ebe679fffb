"""What the chosen plan's land and crop are worth, and why its value has changed since it was moved on."""

from typing import Any

from dash import Dash, Output, html

from app.figures.money import value_steps
from app.messages import words
from app.report import valuation as tables
from app.session.export_choices import chosen_column
from app.session.open_project import OpenProject
from app.session.valuing import chosen_valuation, explained_change
from app.views.plan_tabs.figure_tables import with_notes
from app.views.signals import while_open, with_plan
from app.views.widgets import chart, heading, quiet
from solver.common import InputError, Message

_MOST_STANDS = 200


def layout(view: str) -> html.Div:
    return html.Div(id=f"tab-{view}", className="halves")


def _valuation(opened: OpenProject) -> list[Any]:
    plan = opened.plan
    valuation = chosen_valuation(opened)
    title = words("worth.title")
    in_all = [heading(title, words("worth.hint")), *with_notes(tables.in_all(plan, valuation), title)]
    in_parts = []
    if column := chosen_column(opened):
        label = str(Message("totals.by", column=column))
        in_parts += [heading(label), *with_notes(tables.by_column(plan, valuation, column), label)]
    label = words("worth.by-stand")
    in_parts += [heading(label), *with_notes(tables.by_stand(plan, valuation, _MOST_STANDS), label)]
    return [html.Div(in_all), html.Div([*in_parts, quiet(words("worth.in-exports"))])]


def _change(opened: OpenProject) -> list[Any]:
    try:
        change = explained_change(opened)
    except InputError as error:
        is_waiting = opened.is_stale(opened.scenario)
        return [html.P(words("worth.solve-first") if is_waiting else str(error), className="empty")]
    if change is None:
        return [html.P(words("worth.not-moved"), className="empty")]
    title = str(Message("valuation.change.title"))
    return [
        html.Div([heading(title), *with_notes(tables.change_table(change), title)]),
        chart(words("worth.each-cause"), value_steps(change), 90 + 34 * len(change.steps)),
    ]


def install(app: Dash) -> None:
    for view, draw in {"valuation": _valuation, "change": _change}.items():
        app.callback(Output(f"tab-{view}", "children"), while_open(view))(with_plan(draw))
