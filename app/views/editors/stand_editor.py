"""The dialog's editor of one stand. A change is an event or a rule: the file stays as it is."""

from typing import Any

import numpy as np
import pandas as pd
from dash import html

from app.messages import AppMessage, words
from app.session.open_project import OpenProject
from app.session.typed_settings import as_typed, typed_number
from app.views.editors import land_fields
from app.views.editors.drafts import Draft, choice, labelled
from app.views.widgets import quiet, row
from solver.common import InputError, Message, measure_of, shown, stored
from solver.inputs import MEASURED

_FIELDS = ("age", *MEASURED, "site_index")


def _label(name: str) -> Message:
    return AppMessage(f"moving.field.{name}")


def _typed(name: str, text: str) -> float | None:
    figure = typed_number(_label(name), text, could_be_thousands=True)
    return None if figure is None else stored(figure, measure_of(_label(name)))


def title(key: str) -> str:
    return words("moving.stand.open")


def draft(opened: OpenProject, key: str) -> Draft:
    first = opened.review().sound_forest().stands["stand"].iloc[0]
    return {"stand": first, **dict.fromkeys((*_FIELDS, *land_fields.FIELDS), "")}


def reshaped(draft: Draft, path: str) -> None:
    draft |= dict.fromkeys((*_FIELDS, *land_fields.FIELDS), "")


def _stand(opened: OpenProject, draft: Draft) -> pd.DataFrame:
    """Its one row. Another tab may have replaced the inventory since the dialog opened."""
    stands = opened.review().sound_forest().stands
    if not (is_named := stands["stand"] == draft["stand"]).any():
        raise InputError(AppMessage("moving.stand.gone", stand=draft["stand"]))
    return stands[is_named]


def fields(opened: OpenProject, draft: Draft) -> list[Any]:
    stands = opened.review().sound_forest().stands
    table = _stand(opened, draft)
    (own,) = table.to_dict("records")
    if land_fields.is_bare(table, opened.settings):
        # Its cells are those of the crop that is gone.
        own = {"age": np.nan, "site_index": own.get("site_index", np.nan)}
    figures = {name: shown(own.get(name, np.nan), measure_of(_label(name))) for name in _FIELDS}
    now = {name: "" if np.isnan(figure) else as_typed(round(figure, 2)) for name, figure in figures.items()}
    inputs = [
        labelled(
            draft,
            name,
            _label(name),
            words("moving.stand.now", value=now[name]) if now[name] else "",
        )
        for name in _FIELDS
    ]
    measured_at = own.get("measured_age", np.nan)
    is_earlier = abs(measured_at - own["age"]) > 0.01 and any(now[name] for name in MEASURED)
    return [
        row(
            html.B(words("drafts.field.stand")),
            choice(draft, "stand", {name: name for name in stands["stand"]}, 240, reshapes=True),
        ),
        html.Div(inputs, className="fields wide"),
        quiet(words("moving.stand.earlier", age=measured_at) if is_earlier else words("moving.stand.about")),
        *land_fields.fields(table, opened.settings, draft),
    ]


def changes(opened: OpenProject, draft: Draft, key: str) -> dict[str, Any]:
    settings = opened.settings
    typed = {name: _typed(name, draft[name]) for name in _FIELDS}
    table = _stand(opened, draft)
    bare = land_fields.bareness(table, settings, draft, typed["age"] is not None or bool(typed["volume"]))
    rules = land_fields.rules(settings, draft)
    if bare is None and all(value is None for value in typed.values()):
        if rules == settings.rules:
            raise InputError(AppMessage("moving.stand.nothing"))
        return {"rules": rules}
    event = {
        "stand": draft["stand"],
        "what": "measured",
        "date": settings.file_date and settings.inventory_date,
    }
    return {"events": [*settings.events, event | typed | {"bare": bare}], "rules": rules}


def removal(opened: OpenProject, key: str) -> dict[str, Any]:
    return {}


def undo_label(key: str) -> Message:
    return AppMessage("undo.stand")
