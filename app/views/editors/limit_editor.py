"""A limit as a sentence to fill in."""

from collections.abc import Mapping
from typing import Any

from app.messages import AppMessage, words
from app.session import limits, mills
from app.session.open_project import OpenProject
from app.session.typed_settings import NONE, as_typed, relabelled
from app.views import controls
from app.views.editors import drafts
from app.views.editors.drafts import Draft, blank, choice
from app.views.widgets import quiet
from solver.common import NO_MEASURE, InputError, Measure, Message, column_noun, measure_of
from solver.inputs import AREAS, BOUNDS, END, QUANTITIES, SHARES, Limit, OwnOutput, Settings, output_name

NEW = "new"
# Before a mill's name, in the key of a limit that is to be added for that mill.
NEW_AT = "new at "
_CHANGES = ("max_fall_percent", "max_rise_percent")
_HECTARES = "hectares"
_SHARE = "share"
# Before the name of one of the user's outputs, in a kind of limit.
_OWN = "own "


def kind_of(limit: Limit, settings: Settings) -> str:
    if limit.on in settings.outputs:
        return _OWN + limit.on
    return limit.on if limit.on in QUANTITIES else "volume"


def kind_label(kind: str) -> Message:
    if kind.startswith(_OWN):
        return AppMessage("outputs.limit.kind", name=output_name(kind.removeprefix(_OWN)))
    return AppMessage(f"limits.kind.{kind}")


def form_of(kind: str, bound: str, settings: Settings, parts: Mapping[str, Any]) -> Message:
    """The start of a limit's sentence, with the `parts` that fill it."""
    shape = shape_of(bound)
    if not kind.startswith(_OWN):
        return AppMessage(f"limits.form.{shape}.{kind}", currency=settings.currency, **parts)
    output = settings.outputs.get(kind.removeprefix(_OWN), OwnOutput(kind="stock"))
    own_unit = f" {output.forest_unit}".rstrip()
    return AppMessage(f"outputs.limit.{shape}.{output.kind}", own_unit=own_unit, **parts)


def shape_of(bound: str) -> str:
    return "change" if bound in _CHANGES else "level"


def figure_measure(kind: str, bound: str) -> Measure:
    """That of the figure of a limit of this kind."""
    if bound in SHARES or bound in _CHANGES or kind.startswith(_OWN):
        return NO_MEASURE
    return measure_of(Message(f"estate.unit.{kind}", currency=""))


def _is_new(key: str) -> bool:
    return key == NEW or key.startswith(NEW_AT)


def _new_limit(opened: OpenProject) -> Limit:
    """On the harvest, if that is known."""
    offered = opened.offered_objectives()
    others = (one.on for one in offered if one.on)
    return Limit(on=next(others, "volume"), at_least=0)


def _limit(opened: OpenProject, key: str) -> Limit:
    if not key.startswith(NEW_AT):
        return _new_limit(opened) if key == NEW else limits.named(opened.settings, key)
    name = key.removeprefix(NEW_AT)
    mill = mills.named(opened.settings, name)
    taken = list(mill.prices)
    return Limit(on=taken[0] if len(taken) == 1 and mill.price is None else "volume", at_least=0, mill=name)


def title(key: str) -> str:
    if key.startswith(NEW_AT):
        return words("mills.add-contract-with", name=key.removeprefix(NEW_AT))
    return words("limits.add" if key == NEW else "limits.change")


def draft(opened: OpenProject, key: str) -> Draft:
    limit = _limit(opened, key)
    (column, values), *others = limit.where.items() or [(NONE, [])]
    first, last = limit.years or (None, None)
    bound = limits.bound_of(limit)
    remembered: Draft = {}
    kind = kind_of(limit, opened.settings)
    figure = drafts.shown_figure(remembered, getattr(limit, bound), figure_measure(kind, bound))
    return remembered | {
        "kind": kind,
        "product": limit.on if kind == "volume" else "volume",
        "bound": SHARES.get(bound, bound),
        "mill": limit.mill or NONE,
        "figure": "" if _is_new(key) else figure,
        "unit": _SHARE if bound in SHARES else _HECTARES,
        "older_than": as_typed(limit.older_than),
        "first": as_typed(first),
        "last": "" if last == END else as_typed(last),
        "column": column,
        "values": values,
        "other_columns": dict(others),
        "for_each": limit.for_each or NONE,
        "over_years": as_typed(limit.over_years),
    }


def reshaped(draft: Draft, path: str) -> None:
    if path == "column":
        draft["values"] = []
    # A limit on spending is nearly always a budget.
    if path == "kind" and draft["kind"] == "spending" and draft["bound"] == "at_least":
        draft["bound"] = "at_most"


def fields(opened: OpenProject, draft: Draft) -> list[Any]:
    settings, shape = opened.settings, shape_of(draft["bound"])
    products = {"volume": words("limits.all-timber")} | {name: name for name in controls.products(opened)}
    bounds = {bound: words(f"limits.bound.{bound}") for bound in BOUNDS if bound not in SHARES}
    units = {unit: words(f"limits.unit.{unit}").strip() for unit in (_HECTARES, _SHARE)}
    kinds = [*QUANTITIES, *(_OWN + name for name in settings.outputs), draft["kind"]]
    what = {
        "kind": choice(
            draft, "kind", {kind: kind_label(kind) for kind in kinds}, 230 if settings.outputs else 150, True
        ),
        "bound": choice(draft, "bound", bounds, 100 if shape == "level" else 150, True),
        "figure": blank(draft, "figure", 96 if shape == "level" else 60),
        "unit": choice(draft, "unit", units, 150),
        "product": choice(draft, "product", {draft["product"]: draft["product"]} | products, 120),
        "age": blank(draft, "older_than"),
    }
    when = {name: blank(draft, name, 84, words(f"limits.placeholder.{name}")) for name in ("first", "last")}
    grouping = controls.grouping_columns(opened)
    columns = {NONE: words("limits.whole-forest")} | {
        name: words("limits.stands-by", column=column_noun(name)) for name in grouping
    }
    when["column"] = choice(draft, "column", {draft["column"]: draft["column"]} | columns, 190, True)
    values = controls.values_in(opened, draft["column"], draft["values"])
    some = choice(draft, "values", values, 150) if draft["column"] != NONE else None
    said = str(form_of(draft["kind"], draft["bound"], settings, drafts.gaps(what)))
    return [
        drafts.sentence(said, what, _buyer(opened, draft)),
        drafts.sentence(words("limits.when-and-where", **drafts.gaps(when)), when, some),
        _how_judged(draft, grouping),
        quiet(words("limits.dated" if settings.inventory_date else "limits.undated")),
    ]


def _buyer(opened: OpenProject, draft: Draft) -> Any:
    """The end of the sentence, if wood may go to a mill."""
    names = [name for name in dict.fromkeys([*opened.settings.mills, draft["mill"]]) if name != NONE]
    if draft["kind"] != "volume" or not names:
        return None
    parts = {"mill": choice(draft, "mill", {NONE: words("mills.any")} | {name: name for name in names}, 140)}
    return drafts.sentence(words("mills.limit-to", **drafts.gaps(parts)), parts)


def _how_judged(draft: Draft, columns: list[str]) -> Any:
    """The sentence on whether the limit holds for each part by itself, and over how many years."""
    named = dict.fromkeys([draft["for_each"], *columns])
    each = {name: words("limits.for-each", column=column_noun(name)) for name in named if name != NONE}
    parts = {
        "each": choice(draft, "for_each", {NONE: words("limits.together")} | each, 230),
        "years": blank(draft, "over_years", 56, "1"),
    }
    return drafts.sentence(words("limits.how-judged", **drafts.gaps(parts)), parts)


def _years(opened: OpenProject, draft: Draft) -> tuple[float, float | str] | None:
    first, last = drafts.number(draft, "first"), drafts.number(draft, "last")
    if last is None:
        return None if first is None else (first, END)
    date = opened.settings.inventory_date
    return (date.year if date and last >= date.year else 1) if first is None else first, last


def changes(opened: OpenProject, draft: Draft, key: str) -> dict[str, Any]:
    if draft["column"] != NONE and not draft["values"]:
        raise InputError(AppMessage("drafts.needed", label=drafts.label_of("values")))
    is_share = draft["unit"] == _SHARE and draft["kind"] in AREAS and draft["bound"] not in _CHANGES
    bound = f"{draft['bound']}_percent" if is_share else draft["bound"]
    mill = draft["mill"] if draft["kind"] == "volume" and draft["mill"] != NONE else None
    if mill:
        mills.named(opened.settings, mill)
    limit = {
        "mill": mill,
        "on": draft["product"] if draft["kind"] == "volume" else draft["kind"].removeprefix(_OWN),
        bound: drafts.number(draft, "figure", needed=True)
        if is_share or bound in _CHANGES
        else drafts.stored_figure(
            draft, drafts.amount(draft, "figure"), figure_measure(draft["kind"], bound)
        ),
        "years": _years(opened, draft),
        "where": ({draft["column"]: draft["values"]} if draft["values"] else {}) | draft["other_columns"],
        "for_each": None if draft["for_each"] == NONE else draft["for_each"],
        "over_years": drafts.number(draft, "over_years"),
        "older_than": drafts.number(draft, "older_than", needed=True)
        if draft["kind"] == "old-area"
        else None,
    }
    try:
        settings = (
            limits.added(opened.settings, limit)
            if _is_new(key)
            else limits.replaced(opened.settings, key, limit)
        )
    except InputError as error:
        raise relabelled(error, drafts.setting_label) from None
    return {"limits": settings.limits}


def removal(opened: OpenProject, key: str) -> dict[str, Any]:
    return {"limits": limits.removed(opened.settings, key).limits}


def undo_label(key: str) -> Message:
    return AppMessage("undo.limit")
