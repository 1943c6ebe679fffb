"""A dialog's figures, each shown and typed in the unit that its label names."""

from typing import Any

from app.session.typed_settings import typed_number
from app.views.editors import drafts
from app.views.editors.drafts import Draft
from solver.common import Message, measure_of


def text_of(draft: Draft, label: Message, value: float | None) -> str:
    return drafts.shown_figure(draft, value, measure_of(label))


def figure_of(draft: Draft, label: Message, text: Any) -> float | None:
    """In m³ and hectares. None for an empty field."""
    return drafts.stored_figure(draft, typed_number(label, text, could_be_thousands=True), measure_of(label))
