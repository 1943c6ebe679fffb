"""The part of the stand editor that says whether the land is bare, and when it leaves the forest."""

import datetime
import math
from typing import Any

import dash_mantine_components as dmc
import pandas as pd
from dash import html

from app.messages import AppMessage, words
from app.session.typed_settings import as_typed, typed_amount, typed_number
from app.views.editors.drafts import Draft, labelled
from solver.common import PER_AREA, InputError, moment, shown, stored, typed_date
from solver.inputs import Settings, bare_stands, leaving_times, leaving_values

FIELDS = ("cover", "leaves", "leaving_value")


def is_bare(stand: pd.DataFrame, settings: Settings) -> bool:
    """`stand` is one row of the forest's."""
    return settings.model == "estate" and bool(bare_stands(stand, settings)[0])


def _leaves_label(settings: Settings) -> AppMessage:
    return AppMessage("losses.stand.leaves" if settings.inventory_date else "losses.stand.leaves-in")


def _value_label(settings: Settings) -> AppMessage:
    return AppMessage("losses.stand.leaving-value", currency=settings.currency)


def fields(stand: pd.DataFrame, settings: Settings, draft: Draft) -> list[Any]:
    """One even rotation has none."""
    if settings.model != "estate":
        return []
    time = float(leaving_times(stand, settings)[0])
    value = shown(float(leaving_values(stand, settings)[0]), PER_AREA)
    when = moment(settings.inventory_date, time) if math.isfinite(time) else None
    cover = dmc.Select(
        id={"draft": "cover", "reshapes": False},
        label=words("losses.stand.cover"),
        data=[{"value": key, "label": words(f"losses.cover.{key}")} for key in ("crop", "bare")],
        value="bare" if is_bare(stand, settings) else "crop",
        allowDeselect=False,
        size="xs",
        comboboxProps={"keepMounted": False},
    )
    inputs = [
        cover,
        labelled(
            draft,
            "leaves",
            _leaves_label(settings),
            words("moving.stand.now", value=when) if when else words("losses.stand.stays"),
        ),
        labelled(
            draft,
            "leaving_value",
            _value_label(settings),
            words("moving.stand.now", value=as_typed(round(value, 2))),
        ),
    ]
    return [html.Div(inputs, className="fields wide")]


def bareness(stand: pd.DataFrame, settings: Settings, draft: Draft, has_figures: bool) -> bool | None:
    """What the stand is to become, or None if it stays as it is.

    has_figures: whether an age or a volume was typed.
    """
    if not draft["cover"]:
        return None
    wanted = draft["cover"] == "bare"
    if wanted and has_figures:
        raise InputError(AppMessage("losses.stand.bare-with-figures"))
    return None if wanted == is_bare(stand, settings) else wanted


def _leaves(settings: Settings, text: str) -> float | datetime.date | None:
    """A year alone is its 1 January."""
    text = text.strip()
    if not (text and settings.inventory_date):
        return typed_number(_leaves_label(settings), text, False)
    if date := typed_date(f"{text}-01-01" if len(text) == 4 else text):
        return date
    raise InputError(AppMessage("edits.not-a-date", text=text))


def rules(settings: Settings, draft: Draft) -> dict[str, Any]:
    """The settings' rules, with what was typed of the stand's leaving."""
    value = typed_amount(_value_label(settings), draft["leaving_value"] or "")
    typed = {
        "leaves": _leaves(settings, draft["leaves"] or ""),
        "leaving_value": None if value is None else stored(value, PER_AREA),
    }
    typed = {name: figure for name, figure in typed.items() if figure is not None}
    if not typed:
        return settings.rules
    own = settings.rules.get(draft["stand"])
    return {**settings.rules, draft["stand"]: (own.model_dump() if own else {}) | typed}
