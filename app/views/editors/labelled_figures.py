"""A dialog's figures, each shown and typed in the unit that its label names."""

from typing import Any

from app.session.typed_settings import typed_number
from app.views.editors import drafts
from app.views.editors.drafts import Draft
from solver.common import InputError, Message, measure_of


def text_of(draft: Draft, label: Message, value: float | None) -> str:
    return drafts.shown_figure(draft, value, measure_of(label))


def figure_of(draft: Draft, label: Message, text: Any) -> float | None:
    """A price or a cost, in m³ and hectares. None for an empty field."""
    typed = typed_number(label, text, could_be_thousands=True)
    # The settings would refuse it too, but would quote it in m³.
    if typed is not None and typed < 0:
        raise InputError(Message("settings.too-small", setting=label, value=text.strip(), limit=0))
    return drafts.stored_figure(draft, typed, measure_of(label))
