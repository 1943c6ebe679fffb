"""The fields of a dialog, and the way back from what was typed in them.

A draft is what a dialog holds before it is saved: dictionaries and lists of the texts as typed. A field
is named by its path in the draft, such as "thinnings.0.percent".
"""

import re
from collections.abc import Mapping
from typing import Any

import dash_mantine_components as dmc
from dash import html

from app.messages import AppMessage
from app.session.typed_settings import as_typed, typed_amount, typed_number
from solver.common import InputError, Measure, Message, stored

Draft = dict[str, Any]
_AS_STORED = "as_stored"


def _holder(draft: Draft, path: str) -> tuple[Any, Any]:
    *steps, last = (int(step) if step.isdigit() else step for step in path.split("."))
    holder: Any = draft
    for step in steps:
        holder = holder[step]
    return holder, last


def value_at(draft: Draft, path: str) -> Any:
    holder, key = _holder(draft, path)
    return holder[key]


def put(draft: Draft, path: str, value: Any) -> None:
    holder, key = _holder(draft, path)
    holder[key] = value


def label_of(name: str) -> Message:
    return AppMessage(f"drafts.field.{name}")


def setting_label(setting: str) -> Message:
    """What a dialog calls a setting such as "limits.2.at_least"."""
    names = setting.split(".")[::-1]
    labels = (AppMessage(f"moving.field.{names[0]}"), *map(label_of, names))
    return next((label for label in labels if label.exists), Message("settings.key", key=setting))


def number(texts: Mapping[str, Any], name: str, needed: bool = False) -> float | None:
    found = typed_number(label_of(name), texts[name], could_be_thousands=True)
    if found is None and needed:
        raise InputError(AppMessage("drafts.needed", label=label_of(name)))
    return found


def amount(texts: Mapping[str, Any], name: str) -> float:
    """A number that is needed, and that may have thousands as the page prints them."""
    found = typed_amount(label_of(name), texts[name])
    if found is None:
        raise InputError(AppMessage("drafts.needed", label=label_of(name)))
    return found


def shown_figure(draft: Draft, value: float | None, measure: Measure) -> str:
    """The text for a figure in m³ or hectares. The draft remembers it, so that rounding is never saved."""
    text = as_typed(value, measure)
    if value is not None:
        draft.setdefault(_AS_STORED, {})[f"{text} {measure}"] = value
    return text


def stored_figure(draft: Draft, typed: float | None, measure: Measure) -> float | None:
    """Undo `shown_figure`, for a number that was read from one of the draft's fields."""
    if typed is None:
        return None
    return draft.get(_AS_STORED, {}).get(f"{as_typed(typed)} {measure}", stored(typed, measure))


def _named(draft: Draft, path: str, reshapes: bool = False) -> dict[str, Any]:
    return {"id": {"draft": path, "reshapes": reshapes}, "value": value_at(draft, path), "size": "xs"}


def _spoken(path: str) -> dict[str, str]:
    return {"aria-label": str(label_of(path.rpartition(".")[2]))}


def labelled(draft: Draft, path: str, label: object, placeholder: str) -> dmc.TextInput:
    return dmc.TextInput(label=str(label), placeholder=placeholder, **_named(draft, path))


def blank(draft: Draft, path: str, width: int = 64, placeholder: str = "") -> dmc.TextInput:
    """A gap to fill in a sentence."""
    return dmc.TextInput(w=width, placeholder=placeholder, **_named(draft, path), **_spoken(path))


def choice(draft: Draft, path: str, options: Mapping[str, Any], width: int, reshapes: bool = False) -> Any:
    """A list in a sentence. One that `reshapes` decides which other fields there are."""
    common = _named(draft, path, reshapes) | _spoken(path)
    common |= {
        "data": [{"value": value, "label": str(text)} for value, text in options.items()],
        "searchable": len(options) > 25,
        "limit": 200,
        "comboboxProps": {"keepMounted": False},
    }
    if isinstance(common["value"], list):
        return dmc.MultiSelect(miw=width, **common)
    return dmc.Select(w=width, allowDeselect=False, **common)


def sentence(text: str, parts: Mapping[str, Any], *after: Any) -> html.Div:
    """`text` with each {name} in it replaced by that entry of `parts`, so that any word order can be used."""
    pieces = re.split(r"\{(\w+)\}", text)
    children = [
        parts[piece] if place % 2 else html.Span(piece.strip())
        for place, piece in enumerate(pieces)
        if piece.strip()
    ]
    return html.Div([*children, *after], className="row sentence")


def gaps(parts: Mapping[str, Any]) -> dict[str, str]:
    """The parameters with which a message keeps its gaps, for `sentence`."""
    return {name: f"{{{name}}}" for name in parts}
