"""The form for growth, economics and rules, and the saving of any setting's control, wherever it stands."""

from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Dash, Input, Output, State, ctx, html

from app.session.open_project import OpenProject
from app.views import controls
from app.views.signals import Page, changed, project_of
from app.views.widgets import card, heading, quiet
from solver.growth import DEFAULT_MODEL, MODELS, PARAMETERS, model_named

EVERY_CONTROL = {"setting": ALL, "place": ALL}
_MOST_SPECIES = 30
# Changing one of these changes which controls the form has.
_RESHAPING = ("growth", "subset_column", "species")


def layout() -> html.Section:
    return card("", html.Div(id="form"), className="form")


def _form(opened: OpenProject) -> list[Any]:
    def fields(*keys: str, wide: bool = False) -> html.Div:
        return html.Div(
            [controls.control(opened, key, "form") for key in keys],
            className="fields wide" if wide else "fields",
        )

    settings, forest = opened.settings, opened.reading().forest
    by_model = settings.growth in MODELS or (
        settings.growth is None and (forest is None or forest.yields is None)
    )
    species = (
        sorted(set(forest.stands["species"]) - {""})
        if by_model and forest and "species" in forest.stands
        else []
    )
    models = {model_named(name, settings.species) or settings.growth for name in species} or {
        settings.growth or DEFAULT_MODEL
    }
    parameters = [f"parameters.{name}" for name, one in PARAMETERS.items() if one.model in models]
    subset = ["subset_column", "subset_values"] if settings.subset else ["subset_column"]
    more = [
        fields(*subset),
        fields("request.plans", "request.method"),
        fields("planting_density", *parameters) if by_model else None,
    ]
    folded = dmc.AccordionItem(
        [dmc.AccordionControl("Subset, method and growth parameters"), dmc.AccordionPanel(more)], value="more"
    )
    return [
        heading(
            "Growth",
            "Where each stand's volume over time comes from. Its provenance is under the growth curves.",
        ),
        fields("growth", *(f"species.{name}" for name in species[:_MOST_SPECIES]), wide=True),
        heading(
            "Prices and costs",
            "Stumpage is the price of standing timber. Leave inflation out of the prices and of the rate.",
        ),
        fields("price", "currency", "planting_cost", "annual_cost", "interest_percent", "inventory_date"),
        quiet("The defaults are examples from Galicia and Portugal. Put in your own."),
        heading(
            "Rules",
            "Green-up: no stand is felled within this many years of a neighbour. It needs a map or a table of"
            " neighbours.",
        ),
        fields(
            "min_age",
            "rotation",
            "request.periods",
            "green_up",
            *(["corner_neighbours"] if forest and forest.shapes else []),
        ),
        dmc.Accordion(folded, value="more" if settings.subset else None),
    ]


def install(app: Dash) -> None:
    @app.callback(Output("form", "children"), Input("form-page", "data"))
    def draw(page: Page) -> list[Any]:
        return _form(project_of(page))

    @app.callback(Input(EVERY_CONTROL, "value"), State(EVERY_CONTROL, "id"), State("page", "data"))
    def save(values: list[Any], ids: list[dict[str, str]], page: Page) -> None:
        # Controls that have only just been drawn fire too, all together, and with nothing new to say.
        touched = list(ctx.triggered_prop_ids.values())
        if len(touched) != 1 or touched[0] not in ids:
            return
        opened, key = project_of(page), touched[0]["setting"]
        saved = controls.apply(opened, {key: values[ids.index(touched[0])]})
        if saved or touched[0]["place"] == "form":
            changed(
                opened, form=bool(saved) and (touched[0]["place"] != "form" or key.startswith(_RESHAPING))
            )
