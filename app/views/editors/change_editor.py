"""Real changes a year, for each product's price and each kind of cost."""

from typing import Any

from dash import html

from app.messages import AppMessage, words
from app.session.inner_figures import CHANGES, key_of
from app.session.open_project import OpenProject
from app.session.typed_settings import as_typed, label_of, typed_number
from app.views import controls
from app.views.editors.drafts import Draft, labelled
from app.views.widgets import heading, quiet
from solver.common import Message
from solver.inputs import COST_KINDS, OTHER_WOOD


def title(key: str) -> str:
    return words("changes.title")


def draft(opened: OpenProject, key: str) -> Draft:
    found: Draft = {}
    for setting, names in zip(CHANGES, ([*controls.products(opened), OTHER_WOOD], COST_KINDS), strict=True):
        given = getattr(opened.settings, setting)
        table = dict.fromkeys(names, 0.0) | given if isinstance(given, dict) else dict.fromkeys(names, given)
        found[setting] = [{"name": name, "change": as_typed(one or None)} for name, one in table.items()]
    return found


def reshaped(draft: Draft, path: str) -> None:
    """It has the same fields whatever is typed."""


def fields(opened: OpenProject, draft: Draft) -> list[Any]:
    lines: list[Any] = [quiet(words("changes.about"))]
    for setting in CHANGES:
        typed = [
            labelled(draft, f"{setting}.{place}.change", label_of(key_of(setting, one["name"])), "0")
            for place, one in enumerate(draft[setting])
        ]
        lines += [heading(words(f"changes.heading.{setting}")), html.Div(typed, className="fields")]
    return lines


def _changes(draft: Draft, setting: str) -> float | dict[str, float]:
    """One figure, if they are all alike."""
    table = {
        one["name"]: typed_number(label_of(key_of(setting, one["name"])), one["change"]) or 0.0
        for one in draft[setting]
    }
    figures = set(table.values())
    return figures.pop() if len(figures) == 1 else {name: one for name, one in table.items() if one}


def changes(opened: OpenProject, draft: Draft, key: str) -> dict[str, Any]:
    return {setting: _changes(draft, setting) for setting in CHANGES}


def removal(opened: OpenProject, key: str) -> dict[str, Any]:
    """`key` is one of CHANGES."""
    return {key: 0.0} if key in CHANGES else {}


def undo_label(key: str) -> Message:
    return AppMessage("changes.undo")
