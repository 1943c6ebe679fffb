"""The Forest step: the files and the forest as it was understood, with the parts of the form under them."""

from typing import Any

from dash import Dash, Input, Output, State, dcc, html
from dash.exceptions import PreventUpdate

from app.figures import forest as figures
from app.figures.base import Chart
from app.figures.by_model import CHARTS
from app.messages import words
from app.session.open_project import OpenProject
from app.views.editors import move_on
from app.views.forest_step import (
    crop_description,
    crop_table,
    files,
    money_lists,
    parts,
    prescription_reading,
    readiness,
    record_list,
    settings_form,
)
from app.views.signals import Page, project_of, while_open
from app.views.widgets import button, card, chart, quiet, row, table
from app.views.woodstock import form, understood
from solver.inputs import with_rules
from solver.workflows import Review, figure_table


def layout() -> html.Div:
    summary = html.Section(
        [readiness.layout(), html.Div(id="forest-figures", className="stack")],
        id="forest-summary",
        className="card forest-figures",
    )
    question = html.Div(settings_form.layout(), className="of-stands")
    contents: dict[str, list[Any]] = {
        "files": [html.Div(id="reading")],
        "growth": [html.Div(id="growth-fields"), crop_description.layout()],
        "money": [html.Div(id="money-fields"), html.Div(id="money-lists"), html.Div(id="crop-table")],
        "rules": [html.Div(id="rules-fields"), record_list.layout()],
        "curves": [html.Div(id="forest-plots")],
    }
    return html.Div(
        [
            html.Div([files.layout(), question, form.periods_layout()], className="stack"),
            html.Div([summary, html.Div(id="problems")], className="stack of-stands"),
            understood.summary_layout(),
            parts.layout(contents),
            form.layout(),
            understood.layout(),
            dcc.Store(id="forest-plotted"),
        ],
        className="forest",
    )


def _figures(opened: OpenProject, found: Review) -> list[Any] | None:
    """The forest as it was understood."""
    if found.forest is None or found.figures is None:
        return None
    total, shown = found.figures.total, figure_table(found.figures)
    has_area = found.forest.stands["area"].notna().any()
    summary = [
        words("page.forest.size", count=total.stands, area=total.area)
        if has_area
        else words("prescribed.no-areas", count=total.stands)
    ]
    if (reserved := found.figures.reserved) and has_area:
        summary.append(
            words(
                "page.forest.planned", count=total.stands - reserved.stands, area=total.area - reserved.area
            )
        )
    if found.preview:
        summary.append(str(found.preview.description))
    if found.forest.prescriptions:
        summary.append(prescription_reading.summary(found.forest.prescriptions))
    checks = [
        table(shown.headings, shown.rows, words("page.forest.figures")),
        quiet(words("page.forest.compare"), " ", " ".join(map(str, shown.notes))),
    ]
    return [
        html.P(" ".join(summary), className="summary"),
        *(checks if has_area else ()),
        row(
            button(words("moving.stand.open"), {"edit": "stand", "key": "", "from": "forest"}),
            move_on.opener("forest") if opened.scenario.choice else None,
        ),
    ]


def _plots(opened: OpenProject, found: Review) -> html.Section | None:
    forest, preview = found.forest, found.preview
    if forest is None:
        return None
    reserved = with_rules(forest, opened.settings).reserved if preview else forest.reserved
    drawn = []
    if (is_aged := forest.stands[["age", "area"]].notna().all(axis=1)).any():
        classes = figures.age_classes(forest.stands[is_aged], reserved[is_aged])
        drawn.append(Chart(words("labels.forest.age-classes"), classes))
    drawn += CHARTS[preview.model].of_forest(preview, opened.settings) if preview else []
    charts = [chart(one.title, one.figure, 280, one.hint) for one in drawn]
    provenance = [
        quiet(html.B(words("labels.forest.growth-source")), text)
        for text in (preview.provenance if preview else ())
    ]
    return card("", html.Div(charts, className="halves" if len(charts) == 4 else "charts"), *provenance)


def install(app: Dash) -> None:
    @app.callback(
        Output("forest-figures", "children"),
        Output("money-lists", "children"),
        Output("crop-table", "children"),
        while_open("forest"),
    )
    def draw(page: Page) -> tuple[Any, Any, Any]:
        opened = project_of(page)
        found = opened.review()
        return (
            _figures(opened, found),
            money_lists.drawn(opened),
            crop_table.drawn(opened) if found.forest else None,
        )

    @app.callback(
        Output("forest-plots", "children"),
        Output("forest-plotted", "data"),
        Input("parts", "value"),
        while_open("forest"),
        State("forest-plotted", "data"),
    )
    def plot(open_parts: list[str], page: Page, plotted: Page | None) -> tuple[Any, Page]:
        if "curves" not in open_parts or page == plotted:
            raise PreventUpdate
        opened = project_of(page)
        return _plots(opened, opened.review()), page
