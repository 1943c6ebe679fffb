"""The Forest step: files on the left, settings on the right, and a picture of the forest under them."""

from typing import Any

from dash import Dash, Input, Output, html
from dash.exceptions import PreventUpdate

from app.figures import forest as figures
from app.figures.base import Chart
from app.figures.by_model import CHARTS
from app.messages import words
from app.views import crop_table, files, reading, settings_form
from app.views.signals import Page, project_of
from app.views.widgets import card, chart, quiet
from solver.growth import FITTED
from solver.inputs import fitted_curve, with_rules


def layout() -> html.Div:
    left = html.Div([files.layout(), html.Div(id="forest-summary"), reading.layout()], className="stack")
    return html.Div(
        [left, settings_form.layout(), html.Div(id="forest-plots", className="stack")], className="forest"
    )


def install(app: Dash) -> None:
    @app.callback(
        Output("forest-summary", "children"),
        Output("forest-plots", "children"),
        Input("page", "data"),
        Input("step", "value"),
    )
    def draw(page: Page, step: str) -> tuple[Any, Any]:
        if step != "forest":
            raise PreventUpdate
        opened = project_of(page)
        found, settings = opened.review(), opened.settings
        if found.forest is None:
            return None, None
        forest, preview = found.forest, found.preview
        summary = [words("page.forest.size", count=len(forest.stands), area=forest.stands["area"].sum())]
        if preview is None:
            ages = chart("Age classes", figures.age_classes(forest.stands, forest.reserved), 200)
            return html.P(summary, className="summary"), [crop_table.drawn(opened), card("", ages)]
        ruled = with_rules(forest, settings)
        if ruled.reserved.any():
            summary.append(
                words("page.forest.planned", count=len(ruled.planned), area=ruled.planned["area"].sum())
            )
        summary += [str(preview.description), words("page.forest.ready")]
        drawn = [Chart("Age classes", figures.age_classes(forest.stands, ruled.reserved))]
        if settings.growth == FITTED:
            fitted = fitted_curve(forest, settings)
            drawn.append(Chart(words("page.forest.fit", error=fitted.error), figures.fit(fitted)))
        drawn += CHARTS[preview.model].of_forest(preview, settings)
        charts = [chart(one.title, one.figure, 280, one.hint) for one in drawn]
        provenance = [quiet(html.B("Growth source. "), text) for text in preview.provenance]
        plots = card("", html.Div(charts, className="halves" if len(charts) == 4 else "charts"), *provenance)
        return html.P(" ".join(summary), className="summary"), [crop_table.drawn(opened), plots]
