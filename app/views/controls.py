"""A control for each setting, and the way back from what was typed or picked to the settings.

A control's key is the setting's own, such as "price" or "units.age". "request." keys belong to the request.
"""

import datetime
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import dash_mantine_components as dmc

from app.messages import AppMessage, words
from app.projects.schema import Scenario
from app.session.open_project import OpenProject
from solver.common import INVENTORY_COLUMNS, UNITS, YIELD_COLUMNS, InputError, Message, years_between
from solver.growth import MODELS, PARAMETERS, SOURCES, model_named
from solver.inputs import Settings, as_text, checked_settings, products_of
from solver.plans import DEFAULT_PLANS, MOST_PERIODS
from solver.readers import TableReader, cell_text, number_readings

NONE = "(none)"
_MOST_SUBSET_VALUES = 3000
# A starting point, shown in the form. With no ceiling, a plan fells all its overdue stands at once.
_FIRST_PEAK_PERCENT = 150
_PLACEHOLDERS = {
    "rotation": "Most profitable",
    "inventory_date": "YYYY-MM-DD",
    "green_up": "None",
    "horizon": "Two rotations",
    "period": "To suit the forest",
    "ending_stock": "A sustainable stock",
    "supply_years": "All, or like 2027-2046",
    "max_age": "None",
    "peak_percent": "No ceiling",
    "thinning_price": "As for a clearcut",
}
_OPTIONS = {
    "growth": {
        NONE: "From the files: yield table, species, or else eucalyptus",
        **{k: str(v) for k, v in SOURCES.items()},
    },
    "corner_neighbours": {"edge": "Share a boundary", "corner": "Also at a corner"},
    "split_stands": {"whole": "Kept whole", "divided": "May be divided"},
    "timing": {"middle": "In the middle of a period", "start": "At the start of a period"},
    "decimal_mark": {".": "Point: 1,250.5", ",": "Comma: 1.250,5"},
    "date_order": {"day-first": "Day first: 31/12/2020", "month-first": "Month first: 12/31/2020"},
    "encoding": {
        name: name
        for name in (
            "windows-1252",
            "windows-1250",
            "windows-1251",
            "windows-1253",
            "windows-1254",
            "windows-1257",
            "mac-roman",
            "cp850",
        )
    },
    "request.periods": {NONE: "Any time", "years": "Whole years"}
    | {str(n): words("form.periods", count=n) for n in range(1, MOST_PERIODS + 1)},
    "request.method": {
        "prices": "Prices (the best)",
        "weighting": "Weighting (the paper's)",
        "nsga2": "NSGA-II",
    },
}
_NEVER_THOUSANDS = ("interest_percent", "min_age", "rotation", "green_up", "horizon", "period", "max_age")
_TEXTS = ("currency", "corrections")


def label_of(key: str) -> Message:
    table, dot, name = key.partition(".")
    if table in ("columns", "yield_columns", "units", "fill") and dot:
        of_yields = table == "yield_columns" or name.startswith("yield_")
        column = (YIELD_COLUMNS if of_yields else INVENTORY_COLUMNS)[name.removeprefix("yield_")]
        kind = f"{table.removeprefix('yield_')}{'-of-yields' * of_yields}"
        return AppMessage(f"form.about-column.{kind}", label=column.label, noun=column.noun, unit=column.unit)
    if table == "parameters" and dot:
        return PARAMETERS[name].label
    if table == "species" and dot:
        return AppMessage("form.species", name=name)
    if table == "products" and dot:
        return AppMessage("form.product", name=name)
    if table == "corrections" and dot:
        row, _, header = name.partition(".")
        return AppMessage("form.cell", row=row, column=header)
    label = AppMessage(f"form.label.{key.removeprefix('request.')}")
    return label if label.exists else Message("settings.key", key=key)


def _reader(opened: OpenProject, key: str) -> TableReader | None:
    return opened.reading().yields if "yield_" in key else opened.reading().inventory


def _is_compound(key: str) -> bool:
    table, _, name = key.partition(".")
    return key in ("subset_values", "map_id") or (
        table.endswith("columns") and name in ("stand", "curve", "regrowth_curve")
    )


def grows_by_model(opened: OpenProject) -> bool:
    growth, forest = opened.settings.growth, opened.reading().forest
    return growth in MODELS or (growth is None and (forest is None or forest.yields is None))


def products(opened: OpenProject) -> list[str]:
    """Those of the yield table, and those that the settings name."""
    forest, settings = opened.reading().forest, opened.settings
    listed = products_of(forest, settings) if forest and not grows_by_model(opened) else {}
    shared = (name for crop in settings.crops.values() for name in crop.shares)
    return list(dict.fromkeys([*listed, *settings.products, *shared]))


def grouping_columns(opened: OpenProject) -> list[str]:
    """The inventory's columns by which stands can be picked."""
    forest = opened.reading().forest
    stands: Any = forest.stands if forest else {}
    return [str(column) for column in stands if stands[column].nunique() <= _MOST_SUBSET_VALUES]


def values_in(opened: OpenProject, column: str, chosen: Sequence[str]) -> dict[str, str]:
    forest = opened.reading().forest
    found = as_text(forest.stands[column]) if forest and column in forest.stands else ()
    return {value: value or "(empty)" for value in sorted({*found, *chosen})}


def current(opened: OpenProject, key: str) -> Any:
    """What the control shows. A question that is still open shows nothing."""
    settings, (table, _, name) = opened.settings, key.partition(".")
    if table in ("columns", "yield_columns", "units", "corrections"):
        return _as_read(opened, key)
    if table in ("sheet", "yield_sheet"):
        reader = _reader(opened, key)
        return reader.table.sheet.name if reader else None
    if table in ("subset_column", "subset_values"):
        column, values = next(iter(settings.subset.items()), (NONE, []))
        return column if table == "subset_column" else values
    if table == "species":
        return model_named(name, settings.species)
    value = getattr(opened.scenario.request, name) if table == "request" else getattr(settings, table)
    value = value.get(name) if isinstance(value, dict) else value
    if key == "corner_neighbours":
        return "corner" if value else "edge"
    if key == "split_stands":
        return "divided" if value else "whole"
    if key == "supply_of":
        return value or NONE
    if key == "supply_years" and value:
        return "-".join(map(str, value))
    if key == "map_id":
        return value or []
    if value is None:
        return NONE if NONE in _OPTIONS.get(key, ()) else None if key in _OPTIONS else ""
    return cell_text(float(value) if isinstance(value, int) else value)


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
        if _is_compound(key)
        else headers[0]
        if headers
        else None
        if name in reader.open_questions
        else NONE
    )


def _options(opened: OpenProject, key: str) -> Mapping[str, str] | None:
    table, _, name = key.partition(".")
    reading = opened.reading()
    if table.endswith("columns"):
        reader = _reader(opened, key)
        return ({} if _is_compound(key) else {NONE: "Not in this file"}) | {
            text: text for text in (reader.table.headers if reader else ())
        }
    if table == "subset_column":
        return {NONE: "All stands"} | {
            name: name for name in (*grouping_columns(opened), *opened.settings.subset)
        }
    if table == "subset_values":
        return values_in(opened, current(opened, "subset_column"), current(opened, key))
    if table == "supply_of":
        named = [*products(opened), *filter(None, [opened.settings.supply_of])]
        return {NONE: "All timber"} | {name: name for name in named}
    if table in ("sheet", "yield_sheet", "map_id"):
        return {text: text for text in reading.choices.get(table, ())}
    if table == "units":
        return {unit: unit.replace("2", "²").replace("3", "³") for unit in UNITS[name]}
    return {model: str(SOURCES[model]) for model in MODELS} if table == "species" else _OPTIONS.get(key)


def _placeholder(opened: OpenProject, key: str) -> str:
    if key == "request.plans":
        return "{}, or {} in 3D".format(*DEFAULT_PLANS[opened.settings.model])
    if key.startswith("products."):
        return "The stumpage price" if key.removeprefix("products.") in products(opened) else "Not a product"
    if key == "price":
        model = MODELS.get(opened.settings.growth or "")
        return words("form.default", value=model.default_price) if model else words("form.default-prices")
    default = (
        PARAMETERS[key[11:]].default if key.startswith("parameters.") else getattr(Settings(), key, None)
    )
    return _PLACEHOLDERS.get(
        key, words("form.default", value=default) if isinstance(default, int | float) else ""
    )


def _model_choice(model: str) -> dmc.Radio:
    return dmc.Radio(
        label=words(f"form.model.{model}"), description=words(f"form.model-hint.{model}"), value=model
    )


def control(opened: OpenProject, key: str, place: str, labelled: bool = True) -> Any:
    """`place` tells apart controls for one setting in different parts of the page."""
    options, label = _options(opened, key), str(label_of(key))
    common = {"id": {"setting": key, "place": place}, "value": current(opened, key), "size": "xs"}
    common |= {"label": label} if labelled else {"aria-label": label}
    if key == "model":
        return dmc.RadioGroup(dmc.Stack([_model_choice(model) for model in DEFAULT_PLANS], gap=6), **common)
    if options is None:
        return dmc.TextInput(debounce=True, placeholder=_placeholder(opened, key), **common)
    common |= {
        "data": [{"value": value, "label": text} for value, text in options.items()],
        "searchable": len(options) > 25,
        # Closed lists stay out of the page, which they would slow down.
        "comboboxProps": {"keepMounted": False},
    }
    if _is_compound(key):
        return dmc.MultiSelect(placeholder="" if common["value"] else "Choose", limit=200, **common)
    return dmc.Select(
        placeholder="Choose" if place == "question" or "." in key else "Automatic",
        allowDeselect=False,
        **common,
    )


def typed_number(label: Message, text: Any, could_be_thousands: bool = False) -> float | None:
    """None for an empty field."""
    text = str("" if text is None else text).strip()
    values = number_readings(text)
    if text and not values:
        raise InputError(AppMessage("form.not-a-number", label=label, text=text))
    if could_be_thousands and len(set(values.values())) > 1:
        small, large = sorted(values.values())
        raise InputError(AppMessage("form.two-ways", label=label, text=text, large=large, small=small))
    return min(values.values(), default=None)


def _stored(key: str, value: Any) -> Any:
    """The setting for a control's value. None leaves it out."""
    table = key.partition(".")[0]
    if table.endswith("columns"):
        return [] if value in (NONE, None) else value
    if key == "corner_neighbours":
        return value == "corner"
    if key == "split_stands":
        return value == "divided"
    if table in _TEXTS:
        return value if table == "corrections" else value.strip() or None
    if value in (NONE, None, "", []):
        return None
    if key == "inventory_date":
        try:
            return datetime.date.fromisoformat(value.strip())
        except ValueError:
            raise InputError(AppMessage("form.not-a-date", label=label_of(key), text=value)) from None
    if key == "supply_years":
        years = re.fullmatch(r"\s*(\d+)\s*(?:(?:[-–]|to)\s*(\d+))?\s*", value)
        if not years:
            raise InputError(AppMessage("form.not-years", label=label_of(key), text=value))
        return int(years[1]), int(years[2] or years[1])
    if key == "request.periods":
        return int(value) if value.isdigit() else value
    if key in _OPTIONS or table in (
        "model",
        "supply_of",
        "units",
        "species",
        "sheet",
        "yield_sheet",
        "map_id",
        "subset_column",
        "subset_values",
    ):
        return value
    number = typed_number(label_of(key), value, key not in _NEVER_THOUSANDS)
    return int(number) if key == "request.plans" and number is not None and number.is_integer() else number


def _keep_rule_dates(values: dict[str, Any], old_date: datetime.date | None) -> None:
    """Rules count from the inventory, but were typed as dates. So a new inventory date must not move them."""
    new_date = values.get("inventory_date")
    timed = (rule[name] is not None for rule in values["rules"].values() for name in ("earliest", "latest"))
    if old_date and not new_date and any(timed):
        raise InputError(AppMessage("form.rules-need-date"))
    shift = years_between(new_date, old_date)
    for stand, rule in values["rules"].items() if shift else ():
        if rule["latest"] is not None and rule["latest"] + shift < 0:
            raise InputError(AppMessage("form.rule-before-inventory", stand=stand, date=new_date))
        rule |= {
            name: max(rule[name] + shift, 0) for name in ("earliest", "latest") if rule[name] is not None
        }


def edited(scenario: Scenario, changes: Mapping[str, Any]) -> Scenario:
    """The scenario with some controls' values, or an InputError in the form's own words."""
    values, request = scenario.settings.model_dump(), {}
    for key, typed in changes.items():
        (table, dot, name), value = key.partition("."), _stored(key, typed)
        if table == "request":
            request[name] = value
        elif table == "corrections":
            values[table].setdefault(int(name.split(".", 1)[0]), {})[name.split(".", 1)[1]] = value
        elif table == "subset_column":
            values["subset"] = {value: []} if value else {}
        elif table == "subset_values":
            values["subset"] |= dict.fromkeys(list(values["subset"])[:1], value or [])
        else:
            holder, name = (values[table], name) if dot else (values, table)
            holder.pop(name, None)
            holder |= {} if value is None else {name: value}
        if key == "model" and values["peak_percent"] in (None, _FIRST_PEAK_PERCENT) and not values["limits"]:
            values["peak_percent"] = _FIRST_PEAK_PERCENT if value == "estate" else None
        if key == "sheet":
            values |= {"columns": {}, "units": {}, "skip_rows": [], "corrections": {}}
    _keep_rule_dates(values, scenario.settings.inventory_date)
    try:
        settings = checked_settings(values)
    except InputError as error:
        raise InputError(
            *(fault.reason.changed(setting=label_of(fault.setting)) for fault in error.faults)
        ) from None
    return scenario.model_copy(update={"request": replace(scenario.request, **request)}).with_settings(
        settings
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
            state.scenarios[state.active] = scenario
            state.share_reading()
    return list(changes)
