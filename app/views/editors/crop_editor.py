"""One crop's prices, ages, thinnings, coppice, next crops, tending and products, as fields and sentences."""

from functools import partial
from typing import Any

from dash import html

from app.messages import AppMessage, words
from app.session.figures_in_use import crops_in_play, field_note, goes_to_mills, land_without_use, resolved
from app.session.open_project import OpenProject
from app.session.typed_settings import NONE, as_typed, label_of
from app.views import controls
from app.views.editors import drafts, selection_editor
from app.views.editors.drafts import Draft, blank, choice, number
from app.views.widgets import button, heading, row
from solver.common import PER_AREA, PER_VOLUME, InputError, Measure, Message, measure_of, shown_under
from solver.growth import MODELS
from solver.inputs import (
    PRODUCT,
    WEIGHTS,
    Crop,
    ResolvedFigures,
    Settings,
    crop_label,
    is_price,
    usual_spelling,
)

_FIGURES: tuple[str, ...] = (
    "min_age",
    "max_age",
    "price",
    "thinning_price",
    "planting_cost",
    "felling_cost",
    "thinning_cost",
)
_FIGURES += ("fire_percent", "salvage_percent", "carbon_per_m3")
# These wait behind a button, unless the crop or the forest has such costs.
_MORE_COSTS = ("logging_cost", "thinning_logging_cost", "haulage_cost", "loss_percent", "annual_cost")
_FIGURES += (*_MORE_COSTS, "tonnes_per_m3")
# Set elsewhere, and kept as they are.
_OF_A_NEW_CROP = {"like", "yield_percent", "described"}
_EVERY_CROP = "(all)"
# For each list of sentences, what a new one holds.
_NEW_ROWS: dict[str, Draft] = {
    "thinnings": {
        "required": "yes",
        "percent": "",
        "from_age": "",
        "to_age": "",
        "recovery_percent": "",
        "curve": NONE,
    },
    "coppice": {"yield_percent": ""},
    "next": {"next_crop": None, "cost": "", "sprouts": "no"},
    "tending": {"tending_cost": "", "tending_age": ""},
    "shares": {"product": "", "share": "", "share_age": ""},
}


def title(key: str) -> str:
    return words("crops.title", crop=crop_label(key))


def _products(opened: OpenProject, key: str) -> list[str]:
    """Those that the crop yields, where that is known."""
    figures = resolved(opened)
    return list(figures.products[key]) if figures and key in figures.products else controls.products(opened)


def _has_more_costs(settings: Settings, crop: Crop) -> bool:
    of_forest = settings.logging_cost or settings.haulage_cost or settings.loss_percent or settings.mills
    return bool(of_forest) or any(getattr(crop, name) is not None for name in _MORE_COSTS)


def draft(opened: OpenProject, key: str) -> Draft:
    crop = controls.spelt_alike(opened).crops.get(key, Crop())
    remembered: Draft = {}
    text = partial(drafts.shown_figure, remembered)
    texts = {name: text(getattr(crop, name), measure_of(label_of(name))) for name in _FIGURES} | {
        "crop": key,
        "prices": [
            {"product": name, "price": text(crop.products.get(name), PER_VOLUME)}
            for name in dict.fromkeys([*_products(opened, key), *crop.products])
        ],
        "thinnings": [
            {
                "required": "yes" if one.required else "no",
                "percent": as_typed(one.percent),
                "from_age": as_typed(one.ages[0]),
                "to_age": as_typed(one.ages[1]),
                "recovery_percent": as_typed(one.recovery_percent or None),
                "curve": one.curve or NONE,
            }
            for one in crop.thinnings
        ],
        "coppice": [
            {"yield_percent": as_typed(one)} for one in (crop.coppice.yield_percent if crop.coppice else ())
        ],
        "coppice_cost": text(crop.coppice.cost if crop.coppice else None, PER_AREA),
        "next": [
            {
                "next_crop": one.curve,
                "cost": text(one.cost, PER_AREA),
                "sprouts": "yes" if one.sprouts else "no",
            }
            for one in crop.next
        ],
        "tending": [
            {"tending_cost": text(one.cost, PER_AREA), "tending_age": as_typed(one.age)}
            for one in crop.tending
        ],
        "shares": [
            {"product": name, "share": as_typed(percent), "share_age": as_typed(age)}
            for name, points in crop.shares.items()
            for age, percent in points
        ],
        "others": [],
        "more_costs": _has_more_costs(opened.settings, crop),
    }
    return texts | remembered


def reshaped(draft: Draft, path: str) -> None:
    """`path` is a list to add a sentence to, a sentence to take away, or a field that has changed."""
    name, _, place = path.partition(".")
    if name == "more_costs":
        draft[name] = True
    elif place.isdigit():
        del draft[name][int(place)]
    elif not place:
        # Once any next crop is listed, only those listed may follow, so the first is the crop itself.
        draft[name] += [_NEW_ROWS["next"] | {"next_crop": draft["crop"]}] * (
            name == "next" and not draft[name]
        )
        draft[name].append(dict(_NEW_ROWS[name]))


def _crop_names(opened: OpenProject) -> dict[str, str]:
    """The crops that can be planted here."""
    return {
        name: str(crop_label(name))
        for name in (*opened.crops(), *(MODELS if controls.grows_by_model(opened) else ()))
    }


def _parts(opened: OpenProject, draft: Draft, name: str, place: int) -> dict[str, Any]:
    path, texts = f"{name}.{place}", draft[name][place]
    parts: dict[str, Any] = {field: blank(draft, f"{path}.{field}") for field in texts}
    if name == "thinnings":
        ways = {way: words(f"crops.required.{way}") for way in ("yes", "no")}
        curves = {NONE: words("crops.own-curve")} | {
            curve: words("crops.other-curve", curve=curve)
            for curve in ({} if controls.grows_by_model(opened) else opened.crops())
            if curve != draft["crop"]
        }
        parts["required"] = choice(draft, f"{path}.required", ways, 100)
        parts["curve"] = choice(draft, f"{path}.curve", curves, 170, reshapes=True)
        parts["recovery_percent"] = blank(draft, f"{path}.recovery_percent", 50, "0")
    elif name == "coppice":
        parts |= {"cycle": html.Span(place + 1), "cost": None if place else blank(draft, "coppice_cost", 72)}
    elif name == "next":
        parts["next_crop"] = choice(draft, f"{path}.next_crop", _crop_names(opened), 190)
        parts["cost"] = blank(draft, f"{path}.cost", 110, words("crops.planting-cost"))
    elif name == "shares":
        parts["product"] = blank(draft, f"{path}.product", 120, words("crops.product-name"))
    return parts


def _start(opened: OpenProject, draft: Draft, place: int) -> Any:
    """Whether a next crop sprouts matters only where land can lie bare, which then has no living stumps."""
    if "replant_within" in land_without_use(opened) and draft["next"][place]["sprouts"] == "no":
        return None
    ways = {"no": words("new-crops.planted"), "yes": words("new-crops.sprouts")}
    return choice(draft, f"next.{place}.sprouts", ways, 150)


def _is_overruled(in_use: ResolvedFigures | None, name: str) -> bool:
    """Where the inventory or a mill overrules the forest's figure, it would overrule the crop's too."""
    unused = in_use and in_use.why_unused(name)
    return bool(unused and unused.in_every_stand) or goes_to_mills(in_use, name)


def _is_offered(opened: OpenProject, draft: Draft, name: str) -> bool:
    """Whether the crop has that figure, or could use it."""
    settings, in_use, crop = opened.settings, resolved(opened), draft["crop"]
    if name == "carbon_per_m3":
        return not settings.of_crop(crop).like
    if draft[name]:
        return True
    if _is_overruled(in_use, name) or (name in _MORE_COSTS and not draft["more_costs"]):
        return False
    if name == "tonnes_per_m3":
        return settings.show_volume in WEIGHTS
    if name in controls.OF_FIRE:
        return controls.allows_fire(opened)
    if name in controls.OF_THINNINGS:
        found = opened.crops().get(crop)
        return bool(draft["thinnings"] or settings.of_crop(crop).like or not found or found.thinning_ages)
    if name == "price" and in_use:
        prices = {one.name for one in in_use.of_crop(crop) if is_price(one.name)}
        return not prices or name in prices
    return True


def _section(opened: OpenProject, draft: Draft, name: str) -> list[Any]:
    add = button(words(f"crops.add.{name}"), {"reshape": name}, size="compact-xs")
    lines = [
        row(heading(words(f"crops.section.{name}"), words(f"crops.hint.{name}")), add, className="toolbar")
    ]
    for place, texts in enumerate(draft[name]):
        parts = _parts(opened, draft, name, place)
        other = (name == "coppice" and place) or texts.get("curve", NONE) != NONE
        said = words(f"crops.{'other-form' if other else 'form'}.{name}", **drafts.gaps(parts))
        remove = button(
            "✕", {"reshape": f"{name}.{place}"}, name=words("crops.remove-line"), size="compact-xs"
        )
        lines.append(
            drafts.sentence(said, parts, _start(opened, draft, place) if name == "next" else None, remove)
        )
    return lines


def _names_stands(opened: OpenProject, crop: str) -> bool:
    """Whether the inventory gives that curve or species to any, which is how selection finds its stands."""
    forest = opened.reading().forest
    if forest is None:
        return False
    return bool((forest.stands.filter(["curve", "species"]) == crop).any(axis=None))


def fields(opened: OpenProject, draft: Draft) -> list[Any]:
    settings = opened.settings
    in_use = resolved(opened)

    like = settings.of_crop(draft["crop"]).like
    other = settings.of_crop(like) if like else Crop()

    def as_forest(name: str, value: float | None) -> str:
        others = (
            other.products.get(name.removeprefix(PRODUCT))
            if name.startswith(PRODUCT)
            else getattr(other, name)
        )
        if like and others is not None:
            return words(
                "new-crops.as-other", crop=crop_label(like), value=shown_under(label_of(name), others)
            )
        if value is None:
            return words("crops.as-forest")
        return words("crops.as-forest-value", value=shown_under(label_of(name), value))

    def field(path: str, name: str, forests: float | None) -> Any:
        drawn = drafts.labelled(draft, path, label_of(name), as_forest(name, forests))
        owner = "" if _is_overruled(in_use, name) else draft["crop"]
        drawn.description = field_note(in_use, settings, name, owner, if_empty=True)
        drawn.inputWrapperOrder = controls.NOTE_BELOW
        return drawn

    figures = [
        field(name, name, getattr(settings, name)) for name in _FIGURES if _is_offered(opened, draft, name)
    ]
    figures += [
        field(f"prices.{place}.price", PRODUCT + one["product"], settings.products.get(one["product"]))
        for place, one in enumerate(draft["prices"])
        if one["price"] or not _is_overruled(in_use, PRODUCT + one["product"])
    ]
    others = {name: str(crop_label(name)) for name in crops_in_play(opened) if name != draft["crop"]}
    same = {"others": choice(draft, "others", {_EVERY_CROP: words("crops.every-crop")} | others, 260)}
    return [
        html.Div(figures, className="fields"),
        None
        if draft["more_costs"]
        else row(button(words("parts.fold.costs"), {"reshape": "more_costs"}, size="compact-xs")),
        *(line for name in _NEW_ROWS for line in _section(opened, draft, name)),
        drafts.sentence(words("crops.same-for", **drafts.gaps(same)), same) if others else None,
        row(selection_editor.opener(draft["crop"], "crop")) if _names_stands(opened, draft["crop"]) else None,
    ]


def _thinning(texts: Draft) -> dict[str, Any]:
    first, last = number(texts, "from_age", needed=True), number(texts, "to_age")
    return {
        "ages": (first, first if last is None else last),
        "percent": number(texts, "percent", needed=True),
        "required": texts["required"] == "yes",
        "curve": None if texts["curve"] == NONE else texts["curve"],
        "recovery_percent": number(texts, "recovery_percent") or 0,
    }


def _named(texts: Draft, name: str) -> str:
    if not (texts[name] or "").strip():
        raise InputError(AppMessage("drafts.needed", label=drafts.label_of(name)))
    return str(texts[name]) if name == "next_crop" else texts[name].strip()


def _crop(draft: Draft, name: str, products: list[str]) -> dict[str, Any]:
    """The draft as the settings of crop `name`, which takes the drafted crop's place among the next crops.

    A product that is typed like one of `products`, or like one above it, is that one.
    """

    def figure(texts: Draft, field: str, measure: Measure, needed: bool = False) -> float | None:
        return drafts.stored_figure(draft, number(texts, field, needed), measure)

    shares: dict[str, list[tuple[float | None, float | None]]] = {}
    for texts in draft["shares"]:
        point = number(texts, "share_age", needed=True), number(texts, "share", needed=True)
        shares.setdefault(usual_spelling(_named(texts, "product"), [*products, *shares]), []).append(point)
    prices = {one["product"]: figure(one, "price", PER_VOLUME) for one in draft["prices"]}
    cycles = [number(texts, "yield_percent", needed=True) for texts in draft["coppice"]]
    following = [
        (_named(texts, "next_crop"), figure(texts, "cost", PER_AREA), texts["sprouts"] == "yes" or None)
        for texts in draft["next"]
    ]
    return {key: figure(draft, key, measure_of(label_of(key))) for key in _FIGURES} | {
        "products": {product: price for product, price in prices.items() if price is not None},
        "thinnings": [_thinning(texts) for texts in draft["thinnings"]],
        "coppice": {"yield_percent": cycles, "cost": figure(draft, "coppice_cost", PER_AREA, needed=True)}
        if cycles
        else None,
        "next": [
            {"curve": name if one == draft["crop"] else one, "cost": cost, "sprouts": sprouts}
            for one, cost, sprouts in following
        ],
        "tending": [
            {
                "age": number(texts, "tending_age", needed=True),
                "cost": figure(texts, "tending_cost", PER_AREA, needed=True),
            }
            for texts in draft["tending"]
        ],
        "shares": shares,
    }


def _kept(crop: Crop) -> dict[str, Any]:
    """What this dialog leaves as it is. A crop that is like another holds that one's carbon."""
    return crop.model_dump(
        include={"carbon_species", "selection", *_OF_A_NEW_CROP, *["carbon_per_m3"] * bool(crop.like)}
    )


def changes(opened: OpenProject, draft: Draft, key: str) -> dict[str, Any]:
    names = [key, *(crops_in_play(opened) if _EVERY_CROP in draft["others"] else draft["others"])]
    products = controls.products(opened)
    crops = opened.settings.model_dump()["crops"] | {
        name: _crop(draft, name, products) | _kept(opened.settings.of_crop(name)) for name in names
    }
    plain = Crop().model_dump()
    return {"crops": {name: crop for name, crop in crops.items() if crop != plain}}


def removal(opened: OpenProject, key: str) -> dict[str, Any]:
    return {"crops": {name: crop.model_dump() for name, crop in opened.settings.crops.items() if name != key}}


def undo_label(key: str) -> Message:
    return AppMessage("undo.crop", crop=crop_label(key))
