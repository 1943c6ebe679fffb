"""The form for growth, economics and rules, and the saving of any setting's control, wherever it stands."""

from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Dash, Input, Output, State, ctx, html, set_props

from app.messages import words
from app.session.open_project import ChangedElsewhere, OpenProject
from app.views import controls
from app.views.editors import limit_list
from app.views.forest_step import crop_description
from app.views.signals import Page, changed, project_of, refresh, while_open
from app.views.widgets import card, heading, quiet, row
from solver.common import YIELD_COLUMNS, InputError
from solver.growth import DEFAULT_MODEL, PARAMETERS, model_named
from solver.workflows import reasons_for_estate

EVERY_CONTROL = {"setting": ALL, "place": ALL}
_MOST_SPECIES, _MOST_COLUMNS = 30, 12
# Changing one of these changes which controls the form has.
_RESHAPING = ("model", "growth", "subset_column", "species", "suggest", "split_stands", "split_over")
# A share of the planned area. A larger stand can upset a period's harvest by itself.
_LARGE_STAND = 0.02


def layout() -> html.Section:
    return card(
        "",
        html.P(id="form-scenario", className="stale"),
        html.Div(id="question"),
        html.P(id="advice", className="stale"),
        html.Div(
            [html.Div(id="growth-fields"), crop_description.layout(), html.Div(id="other-fields")], id="form"
        ),
    )


def _fields(opened: OpenProject, *keys: str, wide: bool = False) -> html.Div:
    return html.Div(
        [controls.control(opened, key, "form") for key in keys], className="fields wide" if wide else "fields"
    )


def _nearness(opened: OpenProject) -> list[str]:
    """The settings that say which stands of a map are neighbours."""
    forest = opened.reading().forest
    has_map = forest and forest.shapes
    return (
        ["corner_neighbours", "neighbour_distance"] if has_map or opened.settings.neighbour_distance else []
    )


def _ground_fields(opened: OpenProject) -> dmc.AccordionItem:
    fields = _fields(opened, "max_opening", "green_up", "mean_opening", "site_cost", *_nearness(opened))
    panel = dmc.AccordionPanel([quiet(words("form.ground-hint")), fields])
    return dmc.AccordionItem([dmc.AccordionControl(words("form.ground")), panel], value="ground")


def _rotation_fields(opened: OpenProject) -> tuple[list[Any], list[str]]:
    """The model's own part of the form, and the keys of its folded controls."""
    nearness = _nearness(opened)
    title = heading(
        words("labels.settings-form.rules"),
        words("labels.settings-form.green-up-no"),
    )
    fields = _fields(opened, "min_age", "rotation", "request.periods", "green_up", *nearness[:1])
    return [title, fields, _fields(opened, *controls.suggestion_keys(opened.settings))], [
        "request.method",
        *nearness[1:],
    ]


def _flow_keys(opened: OpenProject) -> tuple[list[str], list[str]]:
    """The settings on large stands and on years: those that are set or called for, and those to fold away."""
    settings = opened.settings
    forest = opened.reading().forest
    area = forest.stands["area"][~forest.reserved] if forest else None
    is_lumpy = area is not None and area.max() > _LARGE_STAND * area.sum()
    may_divide = not (settings.limits_openings or settings.site_cost)
    is_called_for = {
        "split_over": settings.split_over is not None or (is_lumpy and may_divide),
        "supply_over_years": settings.supply_over_years is not None or is_lumpy,
        "detail_years": settings.period is None or settings.period > 1,
        "widen_peak": settings.widen_peak and settings.peak_percent is not None,
    }
    shown = [key for key, called_for in is_called_for.items() if called_for]
    if settings.split_stands or settings.split_over is not None or settings.min_part is not None:
        shown.insert("split_over" in shown, "min_part")
    return shown, [key for key in is_called_for if key not in shown]


def _estate_fields(opened: OpenProject) -> tuple[list[Any], list[str]]:
    forest, products = opened.reading().forest, controls.products(opened)
    title = heading(
        words("labels.settings-form.plan"),
        words("labels.settings-form.harvests-are-planned"),
    )
    of = ["supply_of"] if products or opened.settings.supply_of else []
    # With a size set, that alone says which stands may be divided.
    dividing = ["split_stands"] if opened.settings.split_over is None else []
    flow, folded_flow = _flow_keys(opened)
    shown = [
        title,
        _fields(opened, "horizon", "period", "min_age", *dividing, "ending_stock", "peak_percent", *of),
        _fields(opened, *flow, *controls.suggestion_keys(opened.settings)),
        row(
            heading(words("limits.title"), words("limits.hint")),
            limit_list.add_button("form"),
            className="toolbar",
        ),
        *limit_list.lines(opened.settings),
        html.A(words("crops.pointer"), href="#forest-plots", className="pointer"),
    ]
    table = forest.yield_details if forest and not controls.grows_by_model(opened) else None
    columns = (
        []
        if table is None or products
        else [name for name in table if name not in (*YIELD_COLUMNS, "carbon")]
    )
    folded = ["supply_years", "timing", "max_age", "thinning_price", "felling_cost", "thinning_cost"]
    return shown, [*folded, *folded_flow, *(f"products.{name}" for name in columns[:_MOST_COLUMNS])]


def _form(opened: OpenProject) -> tuple[list[Any], list[Any]]:
    """The part about growth, and the rest."""
    settings, forest, by_model = opened.settings, opened.reading().forest, controls.grows_by_model(opened)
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
    is_estate = settings.model == "estate"
    own, own_folded = (_estate_fields if is_estate else _rotation_fields)(opened)
    prices = [f"products.{name}" for name in controls.products(opened)] if is_estate else []
    more = [
        _fields(opened, *subset),
        _fields(opened, "request.plans", *own_folded),
        _fields(opened, "planting_density", *parameters) if by_model else None,
    ]
    title = (
        words("labels.settings-form.subset-thinning-costs")
        if is_estate
        else words("labels.settings-form.subset-method-and")
    )
    folded = dmc.AccordionItem([dmc.AccordionControl(title), dmc.AccordionPanel(more)], value="more")
    risks = ["fire_percent", "salvage_percent", "carbon_species", "carbon_per_m3"]
    risks += ["carbon_price", *(f"half_lives.{name}" for name in controls.products(opened))] * is_estate
    carbon_and_fire = dmc.AccordionItem(
        [dmc.AccordionControl(words("form.carbon-and-fire")), dmc.AccordionPanel(_fields(opened, *risks))],
        value="carbon-and-fire",
    )
    sections = [carbon_and_fire, *[_ground_fields(opened)] * is_estate, folded]
    opened_at_first = ["more"] * bool(settings.subset) + ["carbon-and-fire"] * bool(
        settings.fire_percent or settings.carbon_price
    )
    opened_at_first += ["ground"] * bool(settings.limits_openings or settings.site_cost)
    return [
        heading(
            words("labels.settings-form.growth"),
            words("labels.settings-form.where-each-stand"),
        ),
        _fields(opened, "growth", *(f"species.{name}" for name in species[:_MOST_SPECIES]), wide=True),
        *crop_description.fields(opened),
    ], [
        heading(
            words("labels.settings-form.prices-and-costs"),
            words("labels.settings-form.stumpage-price-standing"),
        ),
        _fields(
            opened,
            "price",
            *prices,
            *["price_level_percent"] * bool(settings.price_level_percent),
            "currency",
            "planting_cost",
            "annual_cost",
            "interest_percent",
            "inventory_date",
        ),
        quiet(words("labels.settings-form.defaults-are-examples")),
        *own,
        dmc.Accordion(sections, value=opened_at_first, multiple=True),
    ]


def _advice(opened: OpenProject) -> str | None:
    found = opened.review()
    if opened.settings.model == "estate" or not (found.forest and found.preview):
        return None
    reasons = reasons_for_estate(found.forest, opened.settings, found.preview)
    return words("form.recommended", reasons=" ".join(map(str, reasons))) if reasons else None


def install(app: Dash) -> None:
    @app.callback(
        Output("question", "children"),
        Output("growth-fields", "children"),
        Output("other-fields", "children"),
        Input("form-page", "data"),
    )
    def draw(page: Page) -> tuple[Any, list[Any], list[Any]]:
        opened = project_of(page)
        return controls.control(opened, "model", "form"), *_form(opened)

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
