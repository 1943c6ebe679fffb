"""The Forest step: files on the left, settings on the right, and a picture of the forest under them."""

from typing import Any

from dash import Dash, Input, Output, html
from dash.exceptions import PreventUpdate

from app.figures import forest as figures
from app.views import files, reading, settings_form
from app.views.signals import Page, project_of
from app.views.widgets import card, chart, quiet
from solver.growth.models import FITTED
from solver.inputs.curves import fitted_curve
from solver.inputs.forest import with_rules


def layout() -> html.Div:
    left = html.Div([files.layout(), html.Div(id="forest-summary"), reading.layout()], className="stack")
    return html.Div([left, settings_form.layout(), html.Div(id="forest-plots")], className="forest")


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
        stands, problem = found.forest.stands, found.problem
        summary = f"{len(stands):,} stand{'s' * (len(stands) > 1)}, {stands['area'].sum():,.2f} ha."
        if problem is None:
            return html.P(summary, className="summary"), card(
                "", chart("Age classes", figures.age_classes(stands, found.forest.reserved), 200)
            )
        if problem.size < len(stands):
            summary += f" {problem.size:,} are planned ({problem.area.sum():,.2f} ha)."
        summary += f" The rotation is {problem.rotation:.1f} years. Ready to solve."
        charts = [
            chart(
                "Age classes", figures.age_classes(stands, with_rules(found.forest, settings).reserved), 280
            ),
            chart(
                "Volume against age",
                figures.volume_curves(problem),
                280,
                "The crop planted after felling, for a range of the stands.",
            ),
            chart(
                "Land value against age",
                figures.land_value_curves(problem, settings.currency),
                280,
                "What bare land is worth if it is felled at this age for ever (land expectation value). Each"
                " stand's peak is its Faustmann rotation; the forest's rotation is the peak of the mean.",
            ),
        ]
        if settings.growth == FITTED:
            fitted = fitted_curve(found.forest, settings)
            title = f"The fitted curve: its mean error is {fitted.error:.1%}"
            charts.insert(1, chart(title, figures.fit(fitted, problem.rotation), 280))
        provenance = [quiet(html.B("Growth source. "), str(text)) for text in problem.growth.provenance]
        return html.P(summary, className="summary"), card(
            "", html.Div(charts, className="halves" if len(charts) == 4 else "charts"), *provenance
        )
