"""The Money part of the form: prices and costs."""

from app.messages import AppMessage, words
from app.session.figures_in_use import crops_in_play, goes_to_mills, resolved
from app.session.inner_figures import CHANGES, changing
from app.session.open_project import OpenProject
from app.views import controls
from app.views.forest_step import unit_fields
from app.views.forest_step.form_pieces import Fold, PartOfForm, fields, is_set
from app.views.widgets import button, editable_line, heading, quiet
from solver.common import YIELD_COLUMNS, listed

_MOST_COLUMNS = 12
_OFF_THE_PRICE = ("logging_cost", "haulage_cost")


def _possible_products(opened: OpenProject) -> list[str]:
    """Columns of the yield table that a price would make products of."""
    forest = opened.reading().forest
    table = forest.yield_details if forest and not controls.grows_by_model(opened) else None
    if table is None or controls.products(opened):
        return []
    return [name for name in table.columns if name not in (*YIELD_COLUMNS, "carbon")][:_MOST_COLUMNS]


def _is_thinned(opened: OpenProject) -> bool:
    listed = any(crop.thinning_ages for crop in crops_in_play(opened).values())
    return listed or any(crop.thinnings for crop in opened.settings.crops.values())


def _costs(opened: OpenProject) -> Fold:
    settings = opened.settings
    keys = [*_OFF_THE_PRICE, "loss_percent"]
    products = []
    if settings.model == "estate":
        keys += ["felling_cost", "overheads"]
        keys += [key for key in controls.OF_THINNINGS if _is_thinned(opened) or is_set(settings, key)]
        products = [f"products.{name}" for name in _possible_products(opened)]
    keys = [key for key in keys if not is_idle(opened, key)]
    hint = quiet(words("parts.costs-hint")) if set(keys) & set(_OFF_THE_PRICE) else None
    children = [hint, fields(opened, *keys, *products)]
    return Fold("costs", words("parts.fold.costs"), children, is_set(settings, *keys))


def _changes(opened: OpenProject) -> Fold:
    """One figure has a field, and a table a sentence."""
    given = {setting: getattr(opened.settings, setting) for setting in CHANGES}
    tables = {setting: table for setting, table in given.items() if isinstance(table, dict) and table}
    lines = []
    for setting, table in tables.items():
        entries = [
            AppMessage("changes.entry", name=changing(setting, name), percent=percent)
            for name, percent in table.items()
        ]
        title = AppMessage(f"changes.heading.{setting}")
        said = words("changes.said", heading=title, changes=listed(entries, len(entries)))
        lines.append(editable_line(said, "changes", setting, said))
    single = fields(opened, *(setting for setting in CHANGES if setting not in tables))
    apart = None if tables else button(words("changes.open"), {"edit": "changes", "key": "", "from": "form"})
    children = [quiet(words("changes.about")), single, *lines, apart]
    return Fold("changes", words("changes.title"), children, any(given.values()))


def _uses_example(opened: OpenProject) -> bool:
    """Whether a cost that the user has not given holds anywhere."""
    figures = resolved(opened)
    unset = (key for key in ("planting_cost", "annual_cost") if not is_set(opened.settings, key))
    reasons = (figures.why_unused(key) if figures else None for key in unset)
    return any(unused is None or not unused.is_wholly_unused for unused in reasons)


def is_idle(opened: OpenProject, key: str) -> bool:
    """Whether a figure holds nowhere, and was not given. Crops keep their main figures, with a note."""
    figures = resolved(opened) if key in _OFF_THE_PRICE or not controls.has_crops(opened) else None
    unused = figures.why_unused(key) if figures else None
    return bool(unused and unused.is_wholly_unused and not unused.is_given)


def part(opened: OpenProject) -> PartOfForm:
    settings = opened.settings
    is_estate = settings.model == "estate"
    prices = ["price", *(f"products.{name}" for name in controls.products(opened) if is_estate)]
    figures = resolved(opened)
    prices = [key for key in prices if controls.current(opened, key) or not goes_to_mills(figures, key)]
    prices += ["price_level_percent"] * bool(settings.price_level_percent)
    selling = ["sell_elsewhere"] * (is_estate and bool(settings.mills or settings.sell_elsewhere))
    keys = [*prices, "currency", "planting_cost", "annual_cost", "interest_percent", *selling]
    shown = [
        heading(
            words("labels.settings-form.prices-and-costs"),
            words("labels.settings-form.stumpage-price-standing"),
        ),
        fields(opened, *(key for key in keys if not is_idle(opened, key))),
        quiet(words("labels.settings-form.defaults-are-examples")) if _uses_example(opened) else None,
    ]
    return PartOfForm(
        shown, [_costs(opened), *([_changes(opened)] if is_estate else []), unit_fields.fold(opened)]
    )
