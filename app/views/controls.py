"""A control for each setting, which shows its present value. Its key is as in `typed_settings`."""

from collections.abc import Mapping, Sequence
from typing import Any

import dash_mantine_components as dmc
import pandas as pd
from dash import ALL

from app.messages import AppMessage, words
from app.session import choosing
from app.session.open_project import OpenProject
from app.session.typed_settings import NONE, as_typed, edited, label_of, lapsed
from app.session.unit_changes import follow_units
from app.views import prescription_controls
from app.views.widgets import quiet
from solver.common import UNITS, WOODS, column_noun, header_label, measure_of, shown_under, unit_label
from solver.growth import MODELS, PARAMETERS, SOURCES, Growth, model_named
from solver.inputs import (
    SPECIES,
    Settings,
    as_text,
    grown_as_crops,
    products_of,
    species_named,
    with_one_spelling,
)
from solver.plans import DEFAULT_PLANS, MOST_PERIODS, USUAL_STEADY_PERCENT, half_life
from solver.readers import TableReader, cell_text

# Matches every control of the form, for a callback.
IN_FORM = {"setting": ALL, "place": "form"}
# A note goes under its field, so that the fields of a row stay in line.
NOTE_BELOW: Any = ["label", "input", "error", "description"]
OF_FIRE = ("fire_percent", "salvage_percent")
OF_THINNINGS = ("thinning_price", "thinning_logging_cost", "thinning_cost")
_MOST_SUBSET_VALUES = 3000
# Milliseconds.
_TYPING_PAUSE = 400
# Pixels. Every growth source is then in view.
_LIST_HEIGHT = 320
_CODE_PAGES = (*(f"windows-125{digit}" for digit in "201347"), "mac-roman", "cp850")
# What each list offers. The words for each choice are under form.option.
_CHOICES = {
    "corner_neighbours": ("edge", "corner"),
    "split_stands": ("whole", "divided"),
    "widen_peak": ("must-fit", "raises-it"),
    "sell_elsewhere": ("to-mills", "elsewhere"),
    "replant": ("always", "optional"),
    "suggest": ("steady", "balance"),
    "timing": ("middle", "start"),
    "date_order": ("day-first", "month-first"),
    "repeated_rows": ("plots", "parts", "layers", "projections"),
    "request.method": ("prices", "weighting", "nsga2"),
}


def _fixed_options(key: str) -> dict[str, str] | None:
    """The choices of a list that is the same for every forest."""
    if key == "growth":
        own_first = sorted(SOURCES, key=lambda name: name in MODELS)
        return {NONE: words("form.growth-from-files")} | {name: str(SOURCES[name]) for name in own_first}
    if key.endswith("carbon_species"):
        return {NONE: words("form.option.by-name")} | {name: str(one.label) for name, one in SPECIES.items()}
    if key in ("show_volume", "show_area"):
        names = ("m3", *WOODS) if key == "show_volume" else ("ha", "acres")
        return {name: words(f"form.unit-name.{name}") for name in names}
    if key == "decimal_mark":
        return {".": words("form.option.point"), ",": words("form.option.comma")}
    if key == "encoding":
        return {name: name for name in _CODE_PAGES}
    if key == "request.periods":
        counts = {str(count): words("form.periods", count=count) for count in range(1, MOST_PERIODS + 1)}
        return {NONE: words("form.option.any-time"), "years": words("form.option.years")} | counts
    return {name: words(f"form.option.{name}") for name in _CHOICES[key]} if key in _CHOICES else None


def _reader(opened: OpenProject, key: str) -> TableReader | None:
    return opened.reading().yields if "yield_" in key else opened.reading().inventory


def _is_compound(opened: OpenProject, key: str) -> bool:
    table, _, name = key.partition(".")
    if prescription_controls.is_own(key):
        return prescription_controls.is_compound(key)
    if key == "columns.volume":
        # Several, such as a column a species, are summed.
        return len(opened.settings.columns.get("volume", ())) > 1
    return key in ("subset_values", "map_id") or (
        table.endswith("columns") and name in ("stand", "curve", "regrowth_curve")
    )


def grows_by_model(opened: OpenProject) -> bool:
    growth, forest = opened.settings.growth, opened.reading().forest
    return growth in MODELS or (growth is None and (forest is None or forest.yields is None))


def has_crops(opened: OpenProject) -> bool:
    """Whether any stand grows on a curve. While the files have faults, a table is taken to have them all."""
    forest = opened.reading().whole_forest
    if forest is None:
        return "prescriptions" not in opened.state.files
    return bool(grown_as_crops(forest, forest.stands, opened.settings).any())


def crop_stands(opened: OpenProject) -> pd.DataFrame | None:
    """Those that grow on a curve. None while the inventory cannot be read."""
    forest = opened.reading().forest
    return forest.stands[grown_as_crops(forest, forest.stands, opened.settings)] if forest else None


def allows_fire(opened: OpenProject) -> bool:
    """Neither prescriptions nor selection say what grows after one."""
    forest = opened.reading().whole_forest
    if forest is None:
        return "prescriptions" not in opened.state.files
    return bool(grown_as_crops(forest, forest.stands, opened.settings).all())


def spelt_alike(opened: OpenProject) -> Settings:
    """The settings with one spelling for each product, as they are solved."""
    forest = opened.reading().forest
    return with_one_spelling(forest, opened.settings) if forest else opened.settings


def products(opened: OpenProject) -> list[str]:
    """Those of the yield table, and those that the settings name."""
    forest = opened.reading().forest
    settings = spelt_alike(opened)
    listed = products_of(forest, settings) if forest and not grows_by_model(opened) else {}
    prescribed = forest.prescriptions.products if forest and forest.prescriptions else ()
    shared = (name for crop in settings.crops.values() for name in crop.shares)
    return list(dict.fromkeys([*listed, *prescribed, *settings.products, *shared]))


def suggestion_keys(settings: Settings) -> list[str]:
    """The controls of the rule by which a plan is suggested."""
    return ["suggest", "steady_percent"] if settings.suggest == "steady" else ["suggest"]


def grouping_columns(opened: OpenProject) -> list[str]:
    """The inventory's columns by which stands can be picked."""
    forest = opened.reading().forest
    stands: Any = forest.stands if forest else {}
    return [str(column) for column in stands if stands[column].nunique() <= _MOST_SUBSET_VALUES]


def values_in(opened: OpenProject, column: str, chosen: Sequence[str]) -> dict[str, str]:
    forest = opened.reading().forest
    found = as_text(forest.stands[column]) if forest and column in forest.stands else ()
    return {value: value or words("form.option.empty") for value in sorted({*found, *chosen})}


def current(opened: OpenProject, key: str) -> Any:
    """What the control shows. A question that is still open shows nothing."""
    settings, (table, _, name) = opened.settings, key.partition(".")
    if prescription_controls.is_own(key):
        return prescription_controls.current(opened, key)
    if table in ("columns", "yield_columns", "units", "corrections"):
        return _as_read(opened, key)
    if table in ("sheet", "yield_sheet"):
        reader = _reader(opened, key)
        return reader.table.sheet.name if reader else None
    if table in ("subset_column", "subset_values"):
        column, values = next(iter(settings.subset.items()), (NONE, []))
        return column if table == "subset_column" else values
    if table == "described":
        crop, _, field = name.rpartition(".")
        return as_typed(getattr(settings.described.get(crop), field, None), measure_of(label_of(key)))
    if key.endswith("carbon_species"):
        named = (settings.of_crop(name.rpartition(".")[0]) if name else settings).carbon_species
        return species.key if (species := species_named(named or "")) else NONE
    if table == "species":
        return model_named(name, settings.species)
    value = getattr(opened.scenario.request, name) if table == "request" else getattr(settings, table)
    value = value.get(name) if isinstance(value, dict) else value
    if key == "corner_neighbours":
        return "corner" if value else "edge"
    if key == "split_stands":
        return "divided" if value else "whole"
    if key == "sell_elsewhere":
        return "elsewhere" if value else "to-mills"
    if key == "widen_peak":
        return "raises-it" if value else "must-fit"
    if key == "supply_of":
        return value or NONE
    if key == "supply_years" and value:
        return "-".join(map(str, value))
    if key == "map_id":
        return value or []
    if value is None:
        options = _fixed_options(key)
        return "" if options is None else NONE if NONE in options else None
    return cell_text(value) if isinstance(value, bool) else as_typed(value, measure_of(label_of(key)))


def _as_read(opened: OpenProject, key: str) -> Any:
    table, _, name = key.partition(".")
    reader, name = _reader(opened, table if table == "corrections" else key), name.removeprefix("yield_")
    if reader is None:
        return None
    if table == "corrections":
        row, header = name.split(".", 1)
        there = header in reader.table.cells and int(row) in reader.table.rows
        return cell_text(reader.table.cells[header][reader.table.rows.index(int(row))]) if there else ""
    if table == "units":
        return (
            None if any(fault.setting == key for fault in reader.findings.faults) else reader.units.get(name)
        )
    headers = reader.chosen.get(name, [])
    return (
        headers
        if _is_compound(opened, key)
        else headers[0]
        if headers
        else None
        if name in reader.open_questions
        else NONE
    )


def _options(opened: OpenProject, key: str) -> Mapping[str, str] | None:
    table, _, name = key.partition(".")
    reading = opened.reading()
    if prescription_controls.is_own(key):
        return prescription_controls.options(opened, key)
    if table.endswith("columns"):
        reader = _reader(opened, key)
        return ({} if _is_compound(opened, key) else {NONE: words("form.option.no-column")}) | {
            text: header_label(text) for text in (reader.table.headers if reader else ())
        }
    if table == "subset_column":
        return {NONE: words("form.option.all-stands")} | {
            name: str(column_noun(name)) for name in (*grouping_columns(opened), *opened.settings.subset)
        }
    if table == "subset_values":
        return values_in(opened, current(opened, "subset_column"), current(opened, key))
    if table == "supply_of":
        mills = {name: words("mills.deliveries-to", name=name) for name in opened.settings.mills}
        named = [*products(opened), *filter(None, [opened.settings.supply_of])]
        return {NONE: words("form.option.all-timber")} | {name: name for name in named} | mills
    if table in ("sheet", "yield_sheet", "map_id"):
        return {text: text for text in reading.choices.get(table, ())}
    if table == "units":
        return {unit: str(unit_label(unit)).replace("2", "²").replace("3", "³") for unit in UNITS[name]}
    return {model: str(SOURCES[model]) for model in MODELS} if table == "species" else _fixed_options(key)


def _default(key: str, value: float) -> str:
    return words("form.default", value=shown_under(label_of(key), value))


def _placeholder(opened: OpenProject, key: str) -> str:
    if key == "request.plans":
        curve, surface = DEFAULT_PLANS[opened.settings.model]
        return words("form.default-plans", curve=curve, surface=surface)
    if key.startswith("products."):
        is_product = key.removeprefix("products.") in products(opened)
        return words("form.default-product" if is_product else "form.not-a-product")
    if key.startswith("half_lives."):
        years = half_life(key.removeprefix("half_lives."), {})
        return words("form.not-counted") if years is None else words("form.default", value=years)
    if key.startswith("described."):
        return words("form.describe.peak-default") if key.endswith("peak_age") else ""
    if "prescriptions" in opened.state.files and (
        key in ("horizon", "period") or (key == "ending_stock" and not has_crops(opened))
    ):
        return words(f"prescribed.placeholder.{key}")
    if key == "steady_percent":
        return words("form.default", value=USUAL_STEADY_PERCENT)
    if key == "price":
        if not grows_by_model(opened):
            return _default(key, float(Growth.default_price))
        model = MODELS.get(opened.settings.growth or "")
        return _default(key, model.default_price) if model else words("form.default-prices")
    default = (
        PARAMETERS[key[11:]].default if key.startswith("parameters.") else getattr(Settings(), key, None)
    )
    if AppMessage(f"form.placeholder.{key}").exists:
        return words(f"form.placeholder.{key}")
    return _default(key, default) if isinstance(default, int | float) else ""


def _model_choice(model: str) -> dmc.Radio:
    return dmc.Radio(
        label=words(f"form.model.{model}"), description=words(f"form.model-hint.{model}"), value=model
    )


def control(
    opened: OpenProject, key: str, place: str, labelled: bool = True, in_popover: bool = False
) -> Any:
    """`place` tells apart controls for one setting in different parts of the page."""
    options, label = _options(opened, key), str(label_of(key))
    common = {"id": {"setting": key, "place": place}, "value": current(opened, key), "size": "xs"}
    common |= {"label": label} if labelled else {"aria-label": label}
    if key == "model" and "prescriptions" in opened.state.files:
        return quiet(words("prescribed.model"))
    if key == "model":
        return dmc.RadioGroup(dmc.Stack([_model_choice(model) for model in DEFAULT_PLANS], gap=6), **common)
    if options is None:
        # A described crop is drawn as it is typed.
        return dmc.TextInput(
            debounce=_TYPING_PAUSE if key.startswith("described.") else True,
            placeholder=_placeholder(opened, key),
            inputWrapperOrder=NOTE_BELOW,
            **common,
        )
    common |= {
        "data": [{"value": value, "label": text} for value, text in options.items()],
        "searchable": len(options) > 25,
        "maxDropdownHeight": _LIST_HEIGHT,
        # Closed lists stay out of the page, which they would slow down.
        # A click on a list outside a popover would close that.
        "comboboxProps": {"keepMounted": False, "withinPortal": not in_popover},
    }
    if _is_compound(opened, key):
        return dmc.MultiSelect(
            placeholder="" if common["value"] else words("form.choose"), limit=200, **common
        )
    return dmc.Select(
        placeholder=words("form.choose" if place == "question" or "." in key else "form.automatic"),
        allowDeselect=False,
        **common,
    )


def apply(opened: OpenProject, values: Mapping[str, Any]) -> list[str]:
    """Save those of the controls' `values` that differ from the project's, and return their keys."""
    changes = {
        key: value for key, value in values.items() if (value or None) != (current(opened, key) or None)
    }
    if not changes:
        return []
    with opened.editing() as project:
        state = project.state
        scenario = edited(state.scenario, changes)
        if scenario != state.scenario:
            project.remember(AppMessage("undo.setting", label=label_of(next(iter(changes)))))
            opened.notices += lapsed(state.scenario.settings, scenario.settings, changes)
            choosing.follow_suggestion(opened, scenario, state.scenario.settings)
            before = state.scenario.settings
            state.scenarios[state.active] = scenario
            state.share_reading()
            opened.notices += follow_units(state, before)
    return list(changes)
