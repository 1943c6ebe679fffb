"""Drawing the form, and the saving of any setting's control, wherever it stands."""

from typing import Any

from dash import ALL, Dash, Input, Output, State, ctx, html, set_props

from app.messages import words
from app.session.open_project import ChangedElsewhere, OpenProject
from app.views import controls
from app.views.forest_step import form_pieces, growth_fields, money_fields, rule_fields
from app.views.signals import Page, changed, project_of, refresh, while_open
from app.views.widgets import card
from solver.common import InputError
from solver.inputs import UNIT_SETTINGS
from solver.workflows import reasons_for_estate

EVERY_CONTROL = {"setting": ALL, "place": ALL}
_FOLDS = {"folds": ALL, "of": ALL}
_PARTS = {"growth": growth_fields.part, "money": money_fields.part, "rules": rule_fields.part}
# Changing one of these changes which controls the form has.
_RESHAPING = (
    "replant",
    "sell_elsewhere",
    "model",
    "growth",
    "subset_column",
    "species",
    "suggest",
    "split_stands",
    "split_over",
    *UNIT_SETTINGS,
)


def layout() -> html.Section:
    """The question that decides what the rest of the form asks."""
    return card(
        "",
        html.P(id="form-scenario", className="stale"),
        html.Div(id="question"),
        html.P(id="advice", className="stale"),
    )


def _advice(opened: OpenProject) -> str | None:
    found = opened.review()
    if opened.settings.model == "estate" or not (found.forest and found.preview):
        return None
    reasons = reasons_for_estate(found.forest, opened.settings, found.preview)
    return words("form.recommended", reasons=" ".join(map(str, reasons))) if reasons else None


def install(app: Dash) -> None:
    @app.callback(
        Output("question", "children"),
        *(Output(f"{name}-fields", "children") for name in _PARTS),
        Input("form-page", "data"),
        State(_FOLDS, "value"),
        State(_FOLDS, "id"),
    )
    def draw(page: Page, values: list[list[str]], ids: list[dict[str, str]]) -> list[Any]:
        opened = project_of(page)
        project = opened.folder.id
        were_open = {
            key for id, keys in zip(ids, values, strict=True) if id["of"] == project for key in keys or ()
        }
        question = [controls.control(opened, key, "form") for key in ("model", "inventory_date")]
        parts = (
            form_pieces.drawn(part(opened), {"folds": name, "of": project}, were_open)
            for name, part in _PARTS.items()
        )
        return [question, *parts]

    @app.callback(Output("form-scenario", "children"), while_open("forest"))
    def name_scenario(page: Page) -> str | None:
        name = project_of(page).scenario_name
        return words("projects.settings-of", name=name) if name else None

    @app.callback(Output("advice", "children"), while_open("forest"))
    def advise(page: Page) -> str | None:
        return _advice(project_of(page))

    @app.callback(Input(EVERY_CONTROL, "value"), State(EVERY_CONTROL, "id"), State("page", "data"))
    def save(values: list[Any], ids: list[dict[str, str]], page: Page) -> None:
        # Controls that have only just been drawn fire too, all together, and with nothing new to say.
        touched = list(ctx.triggered_prop_ids.values())
        if len(touched) != 1 or touched[0] not in ids:
            return
        opened, key = project_of(page), touched[0]["setting"]
        if opened.is_astray:
            raise ChangedElsewhere(*opened.notices)
        try:
            saved = controls.apply(opened, {key: values[ids.index(touched[0])]})
        except InputError as error:
            # The form's own fields are marked by `readiness`.
            if touched[0]["place"] != "form":
                set_props(touched[0], {"error": str(error)})
            else:
                refresh(opened)
            return
        if saved or touched[0]["place"] == "form":
            changed(
                opened, form=bool(saved) and (touched[0]["place"] != "form" or key.startswith(_RESHAPING))
            )
