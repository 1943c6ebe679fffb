"""Which of a dialog's fields a fault is about, so that it can be marked."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from app.views.editors.drafts import label_of
from solver.common import Message
from solver.readers import number_readings


class Field(NamedTuple):
    """`label` is the one written above it. A gap in a sentence has none."""

    path: str
    label: str | None
    typed: Any


def _is_called(field: Field, name: str) -> bool:
    labels = (label_of(step) for step in field.path.split("."))
    return name == field.label or any(label.exists and str(label) == name for label in labels)


def _holds(field: Field, given: Any) -> bool:
    text = str(field.typed).strip()
    figures = set(number_readings(text).values())
    return text == str(given) or not figures.isdisjoint(number_readings(str(given)).values())


def field_of(reason: Message, fields: Sequence[Field]) -> Field | None:
    """By the label that the fault names, and then by what it quotes. None unless just one field fits."""
    said = reason.parameters
    name = said.get("label", said.get("setting"))
    if name is None:
        return None
    found = [field for field in fields if _is_called(field, str(name))]
    if len(found) != 1:
        given = said.get("text", said.get("value"))
        found = [field for field in found or fields if _holds(field, given)]
    return found[0] if len(found) == 1 else None
