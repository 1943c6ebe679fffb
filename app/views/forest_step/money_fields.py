"""The Money part of the form: prices and costs."""

from app.messages import words
from app.session.open_project import OpenProject
from app.views import controls
from app.views.forest_step import unit_fields
from app.views.forest_step.form_pieces import Fold, PartOfForm, fields, is_set
from app.views.widgets import heading, quiet
from solver.common import YIELD_COLUMNS

_MOST_COLUMNS = 12


def _possible_products(opened: OpenProject) -> list[str]:
    """Columns of the yield table that a price would make products of."""
    forest = opened.reading().forest
    table = forest.yield_details if forest and not controls.grows_by_model(opened) else None
    if table is None or controls.products(opened):
        return []
    return [name for name in table if name not in (*YIELD_COLUMNS, "carbon")][:_MOST_COLUMNS]


def _costs(opened: OpenProject) -> Fold:
    keys = ["thinning_price", "felling_cost", "thinning_cost"]
    products = [f"products.{name}" for name in _possible_products(opened)]
    return Fold(
        "costs", words("parts.fold.costs"), [fields(opened, *keys, *products)], is_set(opened.settings, *keys)
    )


def part(opened: OpenProject) -> PartOfForm:
    settings = opened.settings
    is_estate = settings.model == "estate"
    prices = [f"products.{name}" for name in controls.products(opened)] if is_estate else []
    prices += ["price_level_percent"] * bool(settings.price_level_percent)
    shown = [
        heading(
            words("labels.settings-form.prices-and-costs"),
            words("labels.settings-form.stumpage-price-standing"),
        ),
        fields(opened, "price", *prices, "currency", "planting_cost", "annual_cost", "interest_percent"),
        quiet(words("labels.settings-form.defaults-are-examples")),
    ]
    return PartOfForm(shown, [*([_costs(opened)] if is_estate else []), unit_fields.fold(opened)])
