"""From what was typed or picked on the page to the settings.

A key is the setting's own, such as "price" or "units.age". "request." keys belong to the request.
"""

import datetime
import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from typing import Any

from app.messages import AppMessage
from app.projects.schema import Scenario
from app.session import first_choices, inner_figures, records
from solver.common import (
    ENGLISH,
    INVENTORY_COLUMNS,
    NO_MEASURE,
    PRESCRIPTION_COLUMNS,
    WOOD_UNIT,
    YIELD_COLUMNS,
    Column,
    InputError,
    Measure,
    Message,
    current_language,
    day,
    measure_of,
    separators,
    shown_setting,
    stored,
    typed_date,
    unit_label,
    years_between,
)
from solver.growth import PARAMETERS, Description
from solver.inputs import Crop, Settings, checked_settings
from solver.readers import number_readings

NONE = "(none)"
_NEVER_THOUSANDS: tuple[str, ...] = (
    "interest_percent",
    "min_age",
    "rotation",
    "green_up",
    "horizon",
    "period",
    "max_age",
)
_NEVER_THOUSANDS += ("carbon_per_m3", "fire_percent", "salvage_percent")
_NEVER_THOUSANDS += ("supply_over_years", "detail_years", "tonnes_per_m3", "m3_per")
_NEVER_THOUSANDS += ("loss_percent", "retention_percent", "replant_within", *inner_figures.CHANGES)
_RULE_TIMES = ("earliest", "latest", "fixed")
_TEXTS = ("currency", "corrections")
# Picked from a list, and stored as they come.
_PICKED = (
    *(
        "model",
        "growth",
        "timing",
        "replant",
        "suggest",
        "show_volume",
        "show_area",
        "supply_of",
        "species",
        "carbon_species",
        "crops",
        "subset_column",
        "subset_values",
        "request.method",
    ),
    *("units", "sheet", "yield_sheet", "map_id", "decimal_mark", "date_order", "encoding", "repeated_rows"),
    *("actions", "prescriptions_per", "prescription_sheet", "year_zero", "unlisted_stands"),
)


def label_of(key: str) -> Message:
    if inner_figures.is_inner(key):
        return inner_figures.label(key)
    table, dot, name = key.partition(".")
    if table == "prescription_columns" and dot:
        column = PRESCRIPTION_COLUMNS.get(name)
        label = column.label if column else AppMessage(f"prescribed.column.{name}")
        return AppMessage("prescribed.about-column", label=label)
    if key == f"units.{WOOD_UNIT}":
        return AppMessage("prescribed.unit")
    if table == "actions" and dot:
        return AppMessage("prescribed.action", name=name)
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
    if table == "described" and name.endswith(tuple(f".{field}" for field in Description.model_fields)):
        return AppMessage(f"form.described.{name.rpartition('.')[2]}")
    if table == "crops" and name.endswith(".carbon_species"):
        return AppMessage("form.carbon-species", name=name.rpartition(".")[0])
    if table == "m3_per" and dot:
        return AppMessage(f"form.m3-per.{name}")
    if table == "half_lives" and dot:
        return AppMessage("form.half-life", name=name)
    if table == "corrections" and dot:
        row, _, header = name.partition(".")
        return AppMessage("form.cell", row=row, column=header)
    label = AppMessage(f"form.label.{key.removeprefix('request.')}")
    return label if label.exists else Message("settings.key", key=key)


def typed_number(label: Message, text: Any, could_be_thousands: bool = False) -> float | None:
    """None for an empty field."""
    text = str("" if text is None else text).strip()
    values = number_readings(text)
    if text and not values:
        raise InputError(AppMessage("form.not-a-number", label=label, text=text))
    if could_be_thousands and len(set(values.values())) > 1:
        small, large = sorted(values.values())
        # Where the page itself writes 1.400, that is no small number.
        if current_language() != ENGLISH and values.get(separators()[0]) == large:
            return large
        raise InputError(AppMessage("form.two-ways", label=label, text=text, large=large, small=small))
    return min(values.values(), key=abs, default=None)


def typed_amount(label: Message, text: Any) -> float | None:
    """For a figure that the page prints with thousands, to be typed back so. None for an empty field."""
    values = number_readings(str("" if text is None else text).strip())
    as_printed = values.get(separators()[0])
    if as_printed is not None and abs(as_printed) == max(map(abs, values.values())):
        return as_printed
    return typed_number(label, text, could_be_thousands=True)


def as_typed(value: Any, measure: Measure = NO_MEASURE) -> str:
    """A setting as its field shows it. Three decimals would read as thousands too, so they get a fourth."""
    if isinstance(value, datetime.date):
        return day(value)
    if not isinstance(value, int | float):
        return "" if value is None else str(value)
    text = f"{shown_setting(value, measure):.12g}"
    return (text + "0" * bool(re.search(r"\.\d{3}$", text))).replace(".", separators()[0])


def retyped(figure: float, measure: Measure, before: float | None) -> float:
    """A typed figure in m³ and hectares. A field that is as it was drawn keeps its figure, unrounded."""
    is_untouched = before is not None and as_typed(before, measure) == as_typed(figure)
    return before if before is not None and is_untouched else stored(figure, measure)


def _stored(key: str, value: Any) -> Any:
    """The setting for a control's value. None leaves it out."""
    table = key.partition(".")[0]
    if table.endswith("columns"):
        return [] if value in (NONE, None) else value
    if key == "corner_neighbours":
        return value == "corner"
    if key == "split_stands":
        return value == "divided"
    if key == "sell_elsewhere":
        return value == "elsewhere"
    if key == "widen_peak":
        return value == "raises-it"
    if table in _TEXTS:
        return value if table == "corrections" else value.strip() or None
    if value in (NONE, None, "", []):
        return None
    if key == "inventory_date":
        if date := typed_date(value):
            return date
        raise InputError(AppMessage("form.not-a-date", label=label_of(key), text=value))
    if key == "supply_years":
        years = re.fullmatch(r"\s*(\d+)\s*(?:(?:[-–]|to|a)\s*(\d+))?\s*", value)
        if not years:
            raise InputError(AppMessage("form.not-years", label=label_of(key), text=value))
        return int(years[1]), int(years[2] or years[1])
    if key == "request.periods":
        return int(value) if value.isdigit() else value
    if key in _PICKED or table in _PICKED:
        return value
    label = label_of(key)
    if key == "ending_stock":
        number = typed_amount(label, value)
    else:
        number = typed_number(label, value, table not in _NEVER_THOUSANDS)
    if number is None:
        return None
    is_count = key in ("request.plans", "prescription_period")
    return int(number) if is_count and number.is_integer() else stored(number, measure_of(label))


def _keep_rule_dates(values: dict[str, Any], old_date: datetime.date | None) -> None:
    """Rules count from the inventory, but were typed as dates. So a new inventory date must not move them."""
    new_date = values.get("inventory_date")
    timed = (rule[name] is not None for rule in values["rules"].values() for name in _RULE_TIMES)
    if old_date and not new_date and any(timed):
        raise InputError(AppMessage("form.rules-need-date"))
    shift = years_between(new_date, old_date)
    for stand, rule in values["rules"].items() if shift else ():
        if any(rule[name] is not None and rule[name] + shift < 0 for name in ("latest", "fixed")):
            raise InputError(AppMessage("form.rule-before-inventory", stand=stand, date=new_date))
        rule |= {name: max(rule[name] + shift, 0) for name in _RULE_TIMES if rule[name] is not None}


def edited(scenario: Scenario, changes: Mapping[str, Any]) -> Scenario:
    """The scenario with some controls' values, or an InputError in the form's own words."""
    values, request = scenario.settings.model_dump(), {}
    for key, typed in changes.items():
        (table, dot, name), value = key.partition("."), _stored(key, typed)
        if table == "request":
            request[name] = value
        elif inner_figures.is_inner(key):
            inner_figures.put(values, key, value)
        elif table == "corrections":
            values[table].setdefault(int(name.split(".", 1)[0]), {})[name.split(".", 1)[1]] = value
        elif table == "described":
            species, _, field = name.rpartition(".")
            values[table].setdefault(species, {})[field] = value
            values[table] = {
                one: said for one, said in values[table].items() if any(v is not None for v in said.values())
            }
        elif table == "crops":
            crop, _, field = name.rpartition(".")
            values[table].setdefault(crop, Crop().model_dump())[field] = value
            values[table] = {one: said for one, said in values[table].items() if said != Crop().model_dump()}
        elif table == "subset_column":
            values["subset"] = {value: []} if value else {}
        elif table == "subset_values":
            values["subset"] |= dict.fromkeys(list(values["subset"])[:1], value or [])
        else:
            holder, name = (values[table], name) if dot else (values, table)
            holder.pop(name, None)
            holder |= {} if value is None else {name: value}
        if key == "sheet":
            units = {
                name: unit
                for name, unit in values["units"].items()
                if name.startswith(("yield_", "prescription_"))
            }
            values |= {"columns": {}, "units": units, "skip_rows": [], "corrections": {}}
        # A unit was that of the column for which it was chosen.
        if table.endswith("columns") and dot:
            values["units"].pop(table.removesuffix("columns") + name, None)
    _keep_rule_dates(values, scenario.settings.inventory_date)
    try:
        settings = checked_settings(values)
    except InputError as error:
        raise relabelled(error) from None
    changed = scenario.model_copy(update={"request": replace(scenario.request, **request)})
    changed = changed.with_settings(settings)
    is_switched = settings.model != scenario.settings.model
    return first_choices.after_switching_model(changed) if is_switched else changed


def lapsed(before: Settings, after: Settings, keys: Collection[str]) -> list[Message]:
    """Notices of what the user had entered and `edited` has taken away, beside the controls of `keys`."""
    if "sheet" in keys:
        had_answers = (before.columns, before.units) != (after.columns, after.units)
        return [AppMessage("records.columns-lapsed")] * had_answers + records.dropped(before, after)
    return [
        AppMessage("records.unit-lapsed", column=_column(key).label, old=unit_label(unit))
        for key, unit in before.units.items()
        if key not in after.units and f"units.{key}" not in keys
    ]


def _column(key: str) -> Column:
    if key == WOOD_UNIT:
        return PRESCRIPTION_COLUMNS["volume"]
    return YIELD_COLUMNS[key.removeprefix("yield_")] if key.startswith("yield_") else INVENTORY_COLUMNS[key]


def relabelled(error: InputError, label: Callable[[str], Message] = label_of) -> InputError:
    """With each setting called as the page calls it."""
    return InputError(*(one.reason.changed(setting=label(one.setting)) for one in error.faults))
