"""A mill: what it pays at its gate, what haulage costs, and how far each stand is from it."""

from typing import Any

from dash import html

from app.messages import AppMessage, words
from app.session import mills
from app.session.open_project import OpenProject
from app.session.typed_settings import NONE, as_typed, typed_number
from app.views import controls
from app.views.editors import drafts, own_columns, place_picker
from app.views.editors.drafts import Draft, choice, labelled
from app.views.editors.labelled_figures import figure_of, text_of
from app.views.widgets import heading, quiet
from solver.common import InputError, Message
from solver.inputs import Mill

NEW = "(new)"
_LONGEST_NAME = 40
_ROAD_FACTOR = Mill.model_fields["road_factor"].default
_PLACE = ("longitude", "latitude")


def _label(name: str) -> Message:
    return AppMessage(f"mills.field.{name}")


def _product_label(product: str) -> Message:
    return AppMessage("form.product", name=product)


def title(key: str) -> str:
    return words("mills.add") if key == NEW else words("mills.title", name=key)


def draft(opened: OpenProject, key: str) -> Draft:
    mill = Mill(price=0) if key == NEW else mills.named(opened.settings, key)
    found: Draft = {"mill": key, "name": "" if key == NEW else key, "distance": mill.distance or NONE}
    found |= dict(zip(_PLACE, map(as_typed, mill.location or (None, None)), strict=True))
    found["price"] = text_of(found, _label("price"), None if key == NEW else mill.price)
    found["prices"] = [
        {"product": name, "price": text_of(found, _product_label(name), mill.prices.get(name))}
        for name in dict.fromkeys([*controls.products(opened), *mill.prices])
    ]
    found["haulage"] = text_of(found, _label("haulage"), mill.haulage or None)
    found["road_factor"] = "" if mill.road_factor == _ROAD_FACTOR else as_typed(mill.road_factor)
    return found


def reshaped(draft: Draft, path: str) -> None:
    """A mill has the same fields whatever is typed."""


def _place(opened: OpenProject, draft: Draft) -> list[Any]:
    picker = place_picker.drawn(opened, draft["mill"])
    if picker is None and not any(draft[name] for name in (*_PLACE, "road_factor")):
        return [quiet(words("mills.no-map"))]
    typed = [labelled(draft, name, _label(name), "") for name in _PLACE]
    typed.append(
        labelled(draft, "road_factor", _label("road_factor"), words("form.default", value=_ROAD_FACTOR))
    )
    beside = html.Div([quiet(words("mills.place-hint")), *typed], className="stack")
    return [html.Div([picker, beside], className="placing")]


def fields(opened: OpenProject, draft: Draft) -> list[Any]:
    prices = [
        labelled(draft, f"prices.{place}.price", _product_label(one["product"]), words("mills.as-other-wood"))
        for place, one in enumerate(draft["prices"])
    ]
    rest = _label("other_price" if prices else "price")
    prices.append(labelled(draft, "price", rest, words("mills.not-taken") if prices else ""))
    columns = dict.fromkeys([draft["distance"], *own_columns.of_numbers(opened)])
    options = {NONE: words("mills.no-column")} | {name: name for name in columns if name != NONE}
    column = choice(draft, "distance", options, 200)
    column.label = str(drafts.label_of("distance"))
    return [
        html.Div(labelled(draft, "name", _label("name"), ""), className="fields"),
        heading(words("mills.gate"), words("mills.gate-hint")),
        html.Div(prices, className="fields"),
        heading(words("mills.haulage"), words("mills.haulage-hint")),
        html.Div([labelled(draft, "haulage", _label("haulage"), "0"), column], className="fields"),
        *_place(opened, draft),
    ]


def _name(opened: OpenProject, draft: Draft, key: str) -> str:
    name = " ".join(draft["name"].split())
    if name in ("", NEW, NONE):
        raise InputError(AppMessage("drafts.needed", label=_label("name")))
    if name != key and len(name) > _LONGEST_NAME:
        raise InputError(AppMessage("mills.name-too-long", most=_LONGEST_NAME))
    if name.casefold() in map(str.casefold, controls.products(opened)):
        raise InputError(AppMessage("mills.name-of-product", name=name))
    return name


def _mill(draft: Draft) -> dict[str, Any]:
    price = figure_of(draft, _label("price"), draft["price"])
    typed = {
        one["product"]: figure_of(draft, _product_label(one["product"]), one["price"])
        for one in draft["prices"]
    }
    prices = {product: one for product, one in typed.items() if one is not None}
    if price is None and not prices:
        raise InputError(AppMessage("mills.needs-price"))
    location = [typed_number(_label(name), draft[name]) for name in _PLACE]
    if location.count(None) == 1:
        raise InputError(AppMessage("drafts.needed", label=_label(_PLACE[location.index(None)])))
    is_placed = None not in location
    column = None if draft["distance"] == NONE else draft["distance"]
    haulage = figure_of(draft, _label("haulage"), draft["haulage"]) or 0.0
    if haulage and not (column or is_placed):
        raise InputError(AppMessage("mills.needs-distance"))
    road_factor = typed_number(_label("road_factor"), draft["road_factor"])
    if road_factor is not None and not is_placed:
        raise InputError(AppMessage("mills.road-needs-place"))
    return {
        "price": price,
        "prices": prices,
        "haulage": haulage,
        "distance": column,
        "location": location if is_placed else None,
        "road_factor": _ROAD_FACTOR if road_factor is None else road_factor,
    }


def changes(opened: OpenProject, draft: Draft, key: str) -> dict[str, Any]:
    return mills.saved(opened.settings, None if key == NEW else key, _name(opened, draft, key), _mill(draft))


def removal(opened: OpenProject, key: str) -> dict[str, Any]:
    left = mills.removed(opened.settings, key)
    opened.notices += mills.lost_with(opened.settings, key)
    return left


def undo_label(key: str) -> Message:
    return AppMessage("mills.undo")
