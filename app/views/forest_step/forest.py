"""The Forest step: files on the left, settings on the right, and a picture of the forest under them."""

from typing import Any

from dash import Dash, Output, html

from app.figures import forest as figures
from app.figures.base import Chart
from app.figures.by_model import CHARTS
from app.messages import words
from app.session.open_project import OpenProject
from app.views.editors import move_on
from app.views.forest_step import crop_table, files, readiness, reading, settings_form
from app.views.signals import Page, project_of, while_open
from app.views.widgets import button, card, chart, quiet, row, table
from solver.inputs import with_rules
from solver.workflows import Review, figure_table


def layout() -> html.Div:
    left = html.Div(
        [
            files.layout(),
            html.Section(
                [readiness.layout(), html.Div(id="forest-figures", className="stack")],
                id="forest-summary",
                className="card forest-figures",
            ),
            reading.layout(),
        ],
        className="stack",
    )
    return html.Div(
        [left, settings_form.layout(), html.Div(id="forest-plots", className="stack")], className="forest"
    )


def _figures(opened: OpenProject, found: Review) -> list[Any] | None:
    """The forest as it was understood."""
    if found.forest is None or found.figures is None:
        return None
    total, shown = found.figures.total, figure_table(found.figures)
    summary = [words("page.forest.size", count=total.stands, area=total.area)]
    if reserved := found.figures.reserved:
        summary.append(
            words(
                "page.forest.planned", count=total.stands - reserved.stands, area=total.area - reserved.area
            )
        )
    if found.preview:
        summary.append(str(found.preview.description))
    return [
        html.P(" ".join(summary), className="summary"),
        table(shown.headings, shown.rows, words("page.forest.figures")),
        quiet(words("page.forest.compare"), " ", " ".join(map(str, shown.notes))),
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
    drawn = [Chart(words("labels.forest.age-classes"), figures.age_classes(forest.stands, reserved))]
    drawn += CHARTS[preview.model].of_forest(preview, opened.settings) if preview else []
    charts = [chart(one.title, one.figure, 280, one.hint) for one in drawn]
    provenance = [
        quiet(html.B(words("labels.forest.growth-source")), text)
        for text in (preview.provenance if preview else ())
    ]
    return card("", html.Div(charts, className="halves" if len(charts) == 4 else "charts"), *provenance)


def install(app: Dash) -> None:
    @app.callback(
        Output("forest-figures", "children"), Output("forest-plots", "children"), while_open("forest")
    )
    def draw(page: Page) -> tuple[Any, Any]:
        opened = project_of(page)
        found = opened.review()
        return _figures(opened, found), [
            crop_table.drawn(opened),
            _plots(opened, found),
        ] if found.forest else None
