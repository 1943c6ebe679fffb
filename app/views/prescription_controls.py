"""What the controls for a table of prescriptions offer and show. `controls` draws them."""

from typing import Any

from app.messages import words
from app.session.open_project import OpenProject
from app.session.typed_settings import NONE, as_typed
from solver.common import TABLE_WOODS, WOOD_UNIT
from solver.inputs import ACTION_KINDS, action_kind
from solver.plans import ACTION_TABLE

COLUMNS = "prescription_columns"
WOOD = f"units.{WOOD_UNIT}"
_CHOICES = {
    "prescriptions_per": ("hectare", "acre", "stand"),
    "year_zero": ("today", "first"),
    "unlisted_stands": ("leave-out",),
}
# These take several columns: a key's parts, figures to be summed, or a list.
_OF_SEVERAL = ("stand", "prescription", "volume", "revenue", "cost", "products", "unused")


def is_own(key: str) -> bool:
    tables = (COLUMNS, "actions", "prescription_sheet", "prescription_period", *_CHOICES)
    return key == WOOD or key.partition(".")[0] in tables


def is_compound(key: str) -> bool:
    return key in (f"{COLUMNS}.{name}" for name in _OF_SEVERAL)


def options(opened: OpenProject, key: str) -> dict[str, str] | None:
    """None for a figure that is typed."""
    table = key.partition(".")[0]
    reading = opened.reading()
    if table == COLUMNS:
        labels = reading.prescriptions.labels if reading.prescriptions else []
        none = {} if is_compound(key) else {NONE: words("form.option.no-column")}
        return none | {label: label for label in labels}
    if table == "actions":
        return {kind: str(ACTION_TABLE[kind].label) for kind in ACTION_KINDS}
    if key == WOOD:
        return {NONE: words("prescribed.as-headers")} | {
            unit: "ft³" if unit == "ft3" else words(f"form.unit-name.{unit}") for unit in TABLE_WOODS
        }
    if key == "prescription_sheet":
        return {name: name for name in reading.choices.get(key, ())}
    if key not in _CHOICES:
        return None
    refused = {NONE: words("prescribed.option.refuse")} if key == "unlisted_stands" else {}
    return refused | {name: words(f"prescribed.option.{name}") for name in _CHOICES[key]}


def current(opened: OpenProject, key: str) -> Any:
    """How the table was read. A question that is still open shows nothing."""
    table, _, name = key.partition(".")
    settings = opened.settings
    reading = opened.reading()
    read = reading.prescriptions
    is_asked = any(fault.setting == key for fault in reading.findings.faults)
    if table == COLUMNS:
        labels = read.chosen.get(name, []) if read else []
        if is_compound(key):
            return labels
        return labels[0] if labels else None if is_asked else NONE
    if table == "actions":
        return action_kind(name, settings)
    if key == WOOD:
        return None if is_asked else settings.units.get(WOOD_UNIT, NONE)
    if key == "prescription_sheet":
        return read.reader.table.sheet.name if read else None
    if key == "prescription_period":
        return as_typed(settings.prescription_period)
    if key == "prescriptions_per" and not settings.prescriptions_per:
        found = reading.forest.prescriptions if reading.forest and not is_asked else None
        if found is None or read is None:
            return None
        return "stand" if found.is_per_stand else next(iter(read.stated_areas.values()), "hectare")
    return getattr(settings, key) or (NONE if key == "unlisted_stands" and not is_asked else None)
