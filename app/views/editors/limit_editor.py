"""A limit as a sentence to fill in."""

from typing import Any

from app.messages import AppMessage, words
from app.session import limits
from app.session.open_project import OpenProject
from app.session.typed_settings import NONE, as_typed, relabelled
from app.views import controls
from app.views.editors import drafts
from app.views.editors.drafts import Draft, blank, choice
from app.views.widgets import quiet
from solver.common import InputError, Message
from solver.inputs import BOUNDS, END, QUANTITIES, Limit

NEW = "new"
_CHANGES = ("max_fall_percent", "max_rise_percent")


def kind_of(limit: Limit) -> str:
    return limit.on if limit.on in QUANTITIES else "volume"


def shape_of(bound: str) -> str:
    return "change" if bound in _CHANGES else "level"


def title(key: str) -> str:
    return words("limits.add" if key == NEW else "limits.change")


def draft(opened: OpenProject, key: str) -> Draft:
    limit = Limit(at_least=0) if key == NEW else limits.named(opened.settings, key)
    (column, values), *others = limit.where.items() or [(NONE, [])]
    first, last = limit.years or (None, None)
    return {
        "kind": kind_of(limit),
        "product": "volume" if limit.on in QUANTITIES else limit.on,
        "bound": limits.bound_of(limit),
        "figure": "" if key == NEW else as_typed(getattr(limit, limits.bound_of(limit))),
        "older_than": as_typed(limit.older_than),
        "first": as_typed(first),
        "last": "" if last == END else as_typed(last),
        "column": column,
        "values": values,
        "other_columns": dict(others),
    }


def reshaped(draft: Draft, path: str) -> None:
    if path == "column":
        draft["values"] = []


def fields(opened: OpenProject, draft: Draft) -> list[Any]:
    settings, shape = opened.settings, shape_of(draft["bound"])
    products = {"volume": words("limits.all-timber")} | {name: name for name in controls.products(opened)}
    bounds = {bound: words(f"limits.bound.{bound}") for bound in BOUNDS}
    what = {
        "kind": choice(draft, "kind", {kind: words(f"limits.kind.{kind}") for kind in QUANTITIES}, 150, True),
        "bound": choice(draft, "bound", bounds, 100 if shape == "level" else 150, True),
        "figure": blank(draft, "figure", 96 if shape == "level" else 60),
        "product": choice(draft, "product", {draft["product"]: draft["product"]} | products, 120),
        "age": blank(draft, "older_than"),
    }
    when = {name: blank(draft, name, 84, words(f"limits.placeholder.{name}")) for name in ("first", "last")}
    columns = {NONE: words("limits.whole-forest")} | {
        name: words("limits.stands-by", column=name) for name in controls.grouping_columns(opened)
    }
    when["column"] = choice(draft, "column", {draft["column"]: draft["column"]} | columns, 190, True)
    values = controls.values_in(opened, draft["column"], draft["values"])
    some = choice(draft, "values", values, 150) if draft["column"] != NONE else None
    said = words(f"limits.form.{shape}.{draft['kind']}", currency=settings.currency, **drafts.gaps(what))
    return [
        drafts.sentence(said, what),
        drafts.sentence(words("limits.when-and-where", **drafts.gaps(when)), when, some),
        quiet(words("limits.dated" if settings.inventory_date else "limits.undated")),
    ]


def _years(opened: OpenProject, draft: Draft) -> tuple[float, float | str] | None:
    first, last = drafts.number(draft, "first"), drafts.number(draft, "last")
    if last is None:
        return None if first is None else (first, END)
    date = opened.settings.inventory_date
    return (date.year if date and last >= date.year else 1) if first is None else first, last


def changes(opened: OpenProject, draft: Draft, key: str) -> dict[str, Any]:
    if draft["column"] != NONE and not draft["values"]:
        raise InputError(AppMessage("drafts.needed", label=drafts.label_of("values")))
    limit = {
        "on": draft["product"] if draft["kind"] == "volume" else draft["kind"],
        draft["bound"]: drafts.number(draft, "figure", needed=True)
        if draft["bound"] in _CHANGES
        else drafts.amount(draft, "figure"),
        "years": _years(opened, draft),
        "where": ({draft["column"]: draft["values"]} if draft["values"] else {}) | draft["other_columns"],
        "older_than": drafts.number(draft, "older_than", needed=True)
        if draft["kind"] == "old-area"
        else None,
    }
    try:
        settings = (
            limits.added(opened.settings, limit)
            if key == NEW
            else limits.replaced(opened.settings, key, limit)
        )
    except InputError as error:
        raise relabelled(error, drafts.setting_label) from None
    return {"limits": settings.limits}


def removal(opened: OpenProject, key: str) -> dict[str, Any]:
    return {"limits": limits.removed(opened.settings, key).limits}


def undo_label(key: str) -> Message:
    return AppMessage("undo.limit")
