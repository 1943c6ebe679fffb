"""A crop that the forest does not have yet, such as a better clone: how it grows, and what it may follow."""

from typing import Any

from app.messages import AppMessage, words
from app.session.figures_in_use import crops_in_play
from app.session.open_project import OpenProject
from app.session.typed_settings import as_typed
from app.views.editors import drafts
from app.views.editors.drafts import Draft, blank, choice, number
from app.views.widgets import quiet
from solver.common import SOLID_PER_AREA, InputError, Message, listed
from solver.growth import Description
from solver.inputs import Crop, Settings, as_text, crop_label

NEW = "(new)"
_DESCRIBED = "(described)"


def is_new_crop(crop: Crop | None) -> bool:
    return crop is not None and bool(crop.like or crop.described)


def _named(settings: Settings, name: str) -> Crop:
    if not is_new_crop(settings.crops.get(name)):
        raise InputError(AppMessage("new-crops.gone", crop=name))
    return settings.crops[name]


def _followed(settings: Settings, name: str) -> list[str]:
    return [other for other, crop in settings.crops.items() if any(one.curve == name for one in crop.next)]


def _known(opened: OpenProject) -> list[str]:
    return [name for name in opened.crops() if not is_new_crop(opened.settings.crops.get(name))]


def title(key: str) -> str:
    return words("new-crops.add") if key == NEW else words("crops.title", crop=key)


def draft(opened: OpenProject, key: str) -> Draft:
    largest = _known(opened)[:1]
    crop = Crop(like=next(iter(largest), None)) if key == NEW else _named(opened.settings, key)
    described = crop.described or Description()
    found: Draft = {
        "key": key,
        "crop_name": "" if key == NEW else key,
        "like": crop.like or _DESCRIBED,
        "like_percent": as_typed(crop.yield_percent),
        "felling_age": as_typed(described.age),
        "peak_age": as_typed(described.peak_age),
        "follows": largest if key == NEW else _followed(opened.settings, key),
    }
    found["volume"] = drafts.shown_figure(found, described.volume, SOLID_PER_AREA)
    return found


def reshaped(draft: Draft, path: str) -> None:
    """What was typed for the other way of growing is kept, in case the user comes back to it."""


def fields(opened: OpenProject, draft: Draft) -> list[Any]:
    def line(code: str, **parts: Any) -> Any:
        return drafts.sentence(words(f"new-crops.form.{code}", **drafts.gaps(parts)), parts)

    known = dict.fromkeys([*_known(opened), draft["like"]])
    ways = {name: words("new-crops.like", crop=crop_label(name)) for name in known if name != _DESCRIBED}
    way = choice(draft, "like", ways | {_DESCRIBED: words("new-crops.described")}, 240, reshapes=True)
    if draft["like"] == _DESCRIBED:
        growth = line(
            "described",
            way=way,
            volume=blank(draft, "volume"),
            age=blank(draft, "felling_age"),
            peak=blank(draft, "peak_age", 110, words("form.describe.peak-default")),
        )
    else:
        growth = line("like", way=way, percent=blank(draft, "like_percent", 64, "100"))
    before = dict.fromkeys([*crops_in_play(opened), *draft["follows"]])
    others = {
        name: str(crop_label(name)) for name in before if name != draft["key"] or name in draft["follows"]
    }
    return [
        line("name", name=blank(draft, "crop_name", 200)) if draft["key"] == NEW else None,
        growth,
        line("follows", crops=choice(draft, "follows", others, 260)),
        quiet(words("new-crops.about")),
    ]


def _growth(draft: Draft) -> dict[str, Any]:
    if draft["like"] != _DESCRIBED:
        return {"like": draft["like"], "yield_percent": number(draft, "like_percent"), "described": None}
    described = {
        "volume": drafts.stored_figure(draft, number(draft, "volume", needed=True), SOLID_PER_AREA),
        "age": number(draft, "felling_age", needed=True),
        "peak_age": number(draft, "peak_age"),
    }
    return {"like": None, "yield_percent": None, "described": described}


def _unlisted_next(opened: OpenProject, name: str) -> list[dict[str, Any]]:
    """What follows a crop that lists nothing. A list replaces that, so it must start with the same."""
    forest = opened.reading().forest
    curves = [name]
    if forest and {"curve", "regrowth_curve"} <= set(forest.stands):
        regrowth = as_text(forest.stands["regrowth_curve"])[as_text(forest.stands["curve"]) == name]
        curves = sorted({one or name for one in regrowth}) or curves
    return [{"curve": curve, "cost": None, "sprouts": None} for curve in curves]


def _following(opened: OpenProject, name: str, follows: list[str]) -> dict[str, Any]:
    """The settings' crops, of which those in `follows`, and no others, list `name` as a next crop."""
    settings = opened.settings
    crops = settings.model_dump()["crops"]
    before = _followed(settings, name)
    for other in (one for one in follows if one not in before):
        crop = crops.setdefault(other, settings.of_crop(other).model_dump())
        crop["next"] = [*(crop["next"] or _unlisted_next(opened, other)), {"curve": name}]
    for other in (one for one in before if one not in follows):
        left = [one for one in crops[other]["next"] if one["curve"] != name]
        crops[other]["next"] = [] if left == _unlisted_next(opened, other) else left
    return {other: crop for other, crop in crops.items() if crop != Crop().model_dump()}


def changes(opened: OpenProject, draft: Draft, key: str) -> dict[str, Any]:
    name = " ".join(draft["crop_name"].split()) if key == NEW else key
    if name in ("", NEW, _DESCRIBED):
        raise InputError(AppMessage("drafts.needed", label=drafts.label_of("crop_name")))
    if key == NEW and name in {*opened.crops(), *opened.settings.crops}:
        raise InputError(AppMessage("new-crops.name-taken", crop=name))
    if key != NEW:
        _named(opened.settings, key)
    if not draft["follows"]:
        raise InputError(AppMessage("new-crops.follows-nothing"))
    crops = _following(opened, name, draft["follows"])
    return {"crops": crops | {name: crops.get(name, {}) | _growth(draft)}}


def removal(opened: OpenProject, key: str) -> dict[str, Any]:
    _named(opened.settings, key)
    if followed := [name for name in _followed(opened.settings, key) if name != key]:
        opened.notices.append(AppMessage("new-crops.went", crop=key, crops=listed(map(crop_label, followed))))
    return {"crops": {name: crop for name, crop in _following(opened, key, []).items() if name != key}}


def undo_label(key: str) -> Message:
    return AppMessage("new-crops.undo")
