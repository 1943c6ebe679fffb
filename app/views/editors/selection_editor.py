"""The few figures of a crop that is never clearcut."""

from typing import Any

from dash import html

from app.messages import AppMessage, words
from app.session.open_project import OpenProject
from app.session.typed_settings import as_typed, label_of
from app.views.editors import drafts
from app.views.editors.drafts import Draft, blank, labelled, number
from app.views.widgets import button, quiet
from solver.common import SOLID_PER_AREA, Message, measure_of
from solver.inputs import Crop, crop_label

_STOCKS = ("residual", "growth", "most")
_MONEY = ("price", "thinning_cost")


def opener(crop: str, place: str, **more: Any) -> Any:
    label = words("selection.open", crop=crop_label(crop))
    return button(label, {"edit": "selection", "key": crop, "from": place}, **more)


def title(key: str) -> str:
    return words("selection.title", crop=crop_label(key))


def draft(opened: OpenProject, key: str) -> Draft:
    crop = opened.settings.crops.get(key, Crop())
    shortest, longest = crop.selection.cycle if crop.selection else (None, None)
    remembered: Draft = {}
    texts = {"shortest": as_typed(shortest), "longest": as_typed(longest)}
    for name in _STOCKS:
        texts[name] = drafts.shown_figure(remembered, getattr(crop.selection, name, None), SOLID_PER_AREA)
    for name in _MONEY:
        texts[name] = drafts.shown_figure(remembered, getattr(crop, name), measure_of(label_of(name)))
    return texts | remembered


def reshaped(draft: Draft, path: str) -> None:
    """It has the same fields whatever is typed."""


def fields(opened: OpenProject, draft: Draft) -> list[Any]:
    cut = {name: blank(draft, name) for name in ("shortest", "longest", "residual")}
    grown = {name: blank(draft, name) for name in ("growth", "most")}
    labels = {"price": label_of("price"), "thinning_cost": AppMessage("selection.cost")}
    money = [labelled(draft, name, label, words("crops.as-forest")) for name, label in labels.items()]
    return [
        drafts.sentence(words("selection.cut", **drafts.gaps(cut)), cut),
        drafts.sentence(words("selection.grown", **drafts.gaps(grown)), grown),
        html.Div(money, className="fields wide"),
        quiet(words("selection.about")),
    ]


def changes(opened: OpenProject, draft: Draft, key: str) -> dict[str, Any]:
    shortest = number(draft, "shortest", needed=True)
    selection: dict[str, Any] = {"cycle": (shortest, number(draft, "longest") or shortest)}
    for name in _STOCKS:
        selection[name] = drafts.stored_figure(draft, number(draft, name, needed=True), SOLID_PER_AREA)
    money = {
        name: drafts.stored_figure(draft, number(draft, name), measure_of(label_of(name))) for name in _MONEY
    }
    crops = opened.settings.model_dump()["crops"]
    crops[key] = crops.get(key, {}) | money | {"selection": selection}
    return {"model": "estate", "crops": crops}


def removal(opened: OpenProject, key: str) -> dict[str, Any]:
    return {"crops": {name: crop.model_dump() for name, crop in opened.settings.crops.items() if name != key}}


def undo_label(key: str) -> Message:
    return AppMessage("undo.crop", crop=crop_label(key))
