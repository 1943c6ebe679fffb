"""The fields that say what the exports hold. They are kept with the project, and no plan depends on them."""

from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Dash, Input, State, ctx, html
from dash.exceptions import PreventUpdate

from app.messages import words
from app.projects.schema import LONGEST_AUTHOR, LONGEST_NAME
from app.session import export_choices
from app.session.open_project import OpenProject
from app.views.signals import Page, changed, project_of, redrawn_if_refused
from solver.common import INVENTORY_COLUMNS, column_noun


def _label(column: str) -> str:
    return str(INVENTORY_COLUMNS[column].label if column in INVENTORY_COLUMNS else column_noun(column))


def totals_by(opened: OpenProject, view: str) -> dmc.Select:
    """`view` tells one such field from another."""
    return dmc.Select(
        id={"totals-by": view},
        label=words("export-choices.total-by"),
        placeholder=words("export-choices.no-column"),
        data=[{"value": name, "label": _label(name)} for name in export_choices.columns(opened)],
        value=export_choices.chosen_column(opened),
        clearable=True,
        clearButtonProps={"aria-label": words("export-choices.no-column")},
        size="xs",
    )


def _name_field(name: str, value: str, placeholder: str, most: int) -> dmc.TextInput:
    return dmc.TextInput(
        id={"in-report": name},
        name=name,
        label=words(f"export-choices.label.{name}"),
        placeholder=placeholder,
        value=value,
        inputProps={"maxLength": most},
        debounce=400,
        size="xs",
    )


def fields(opened: OpenProject) -> html.Div:
    """assets/downloads.js finds the report's own by their names."""
    choices = opened.project.exports
    forest = _name_field("forest_name", choices.forest_name, opened.project.name, LONGEST_NAME)
    author = _name_field(
        "prepared_by", choices.prepared_by, words("export-choices.name-and-title"), LONGEST_AUTHOR
    )
    appendix = dmc.Checkbox(
        id={"with-schedule": "export"},
        label=words("export-choices.with-schedule"),
        checked=choices.with_schedule,
        className="with-schedule",
        size="xs",
    )
    return html.Div(
        [html.Div([forest, author, totals_by(opened, "export")], className="fields wide"), appendix],
        className="export-fields",
        style={"marginBottom": 12},
    )


def _entered() -> Any:
    """The one field's value. Fields that have only just been drawn fire too, with what is saved."""
    if len(ctx.triggered) != 1 or not ctx.triggered_id:
        raise PreventUpdate
    return ctx.triggered[0]["value"]


def install(app: Dash) -> None:
    @app.callback(Input({"in-report": ALL}, "value"), State("page", "data"))
    def give_name(_: list[str], page: Page) -> None:
        name = _entered() or ""
        export_choices.keep_choices(project_of(page), **{ctx.triggered_id["in-report"]: name})

    @app.callback(Input({"with-schedule": ALL}, "checked"), State("page", "data"))
    def choose_appendix(_: list[bool], page: Page) -> None:
        is_wanted = bool(_entered())
        export_choices.keep_choices(project_of(page), with_schedule=is_wanted)

    @app.callback(Input({"totals-by": ALL}, "value"), State("page", "data"))
    def choose_column(_: list[str | None], page: Page) -> None:
        column = _entered()
        opened = project_of(page)
        if column == export_choices.chosen_column(opened):
            raise PreventUpdate
        with redrawn_if_refused(opened):
            export_choices.keep_choices(opened, totals_by=column or "")
        changed(opened)
