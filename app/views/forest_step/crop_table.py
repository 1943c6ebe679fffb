"""The table of crops: what the files say of each, what the user has set, and the figures that then hold."""

from collections.abc import Sequence
from typing import Any

from dash import html

from app.messages import words
from app.session.crop_words import treatment
from app.session.figures_in_use import crops_in_play, price_words, resolved, with_origin
from app.session.open_project import OpenProject
from app.views.editors import new_crop_editor
from app.views.widgets import button, card, heading, quiet, row, table
from solver.common import AREA, PER_AREA, number, shown
from solver.inputs import Crop, FoundCrop, ResolvedFigure, ResolvedFigures, Settings, crop_label

_MOST_ROWS = 200
_HEAD = ("crop", "area", "rotation", "ages", "price", "planting", "treatment", "actions")


def _ages(figures: Sequence[ResolvedFigure]) -> str:
    if not any(one.name == "min_age" for one in figures):
        return ""
    youngest = min(one.least for one in figures if one.name == "min_age")
    oldest = [one.most for one in figures if one.name == "max_age"]
    if oldest:
        return words("crops.span", first=youngest, last=max(oldest))
    return words("crops.from", first=youngest)


def _ages_and_money(settings: Settings, figures: ResolvedFigures | None, name: str) -> list[str]:
    """Empty while the settings have a fault, since nothing holds until it is mended."""
    if figures is None:
        return ["", "", ""]
    own = figures.of_crop(name)
    if not own:
        return ["", words("resolved.not-grown"), ""]
    planting = with_origin([one for one in own if one.name == "planting_cost"], PER_AREA)
    products = figures.products.get(name, ())
    is_milled = any(one.price is not None or one.prices.keys() & products for one in settings.mills.values())
    prices = filter(None, [words("mills.at-their-prices") * is_milled, price_words(own)])
    return [_ages(own), "; ".join(prices), "; ".join(planting) or words("resolved.not-planted")]


def _actions(settings: Settings, name: str) -> html.Div:
    label = crop_label(name)
    reset = button(
        words("page.button.reset"),
        {"drop": "crop", "key": name},
        name=words("page.act.reset", name=label),
        size="compact-xs",
    )
    change = button(
        words("page.button.change"),
        {
            "edit": "selection" if settings.crops.get(name, Crop()).selection else "crop",
            "key": name,
            "from": "form",
        },
        name=words("page.act.change", name=label),
        size="compact-xs",
    )
    if not new_crop_editor.is_new_crop(settings.crops.get(name)):
        return row(reset if name in settings.crops else None, change, className="end")
    growth = button(
        words("new-crops.growth"),
        {"edit": "new-crop", "key": name, "from": "form"},
        name=words("new-crops.growth-of", crop=label),
        size="compact-xs",
    )
    remove = button(
        "✕", {"drop": "new-crop", "key": name}, name=words("page.act.remove", name=label), size="compact-xs"
    )
    return row(remove, growth, change, className="end")


def _cells(
    opened: OpenProject, figures: ResolvedFigures | None, name: str, found: FoundCrop, rotation: float | None
) -> list[Any]:
    settings = opened.settings
    crop = settings.crops.get(name, Crop())
    return [
        crop_label(name),
        # The crops' areas are not known until they can all be grown.
        number(shown(found.area, AREA), ",.1f") if found.area or figures else "",
        number(rotation, ".0f") if rotation and not crop.selection else "",
        *_ages_and_money(settings, figures, name),
        " ".join(map(str, treatment(found, crop))),
        _actions(settings, name),
    ]


def drawn(opened: OpenProject) -> html.Section | None:
    settings = opened.settings
    crops = crops_in_play(opened) if settings.model == "estate" else {}
    if not crops:
        return None
    preview = opened.review().preview
    rotations = preview.rotations if preview else {}
    figures = resolved(opened)
    listed = dict.fromkeys([*list(crops)[:_MOST_ROWS], *settings.crops])
    head = [words(f"crops.head.{name}", currency=settings.currency) for name in _HEAD]
    rows = (_cells(opened, figures, name, crops[name], rotations.get(name)) for name in listed)
    idle = len(opened.crops().keys() - crops.keys())
    change = settings.price_level_percent
    add = button(
        words("new-crops.add"),
        {"edit": "new-crop", "key": new_crop_editor.NEW, "from": "form"},
        size="compact-xs",
    )
    return card(
        "",
        row(heading(words("crops.table"), words("crops.table-hint")), add, className="toolbar"),
        table(head, rows, words("crops.table")),
        quiet(words("resolved.includes-change", change=change)) if change else None,
        quiet(words("crops.largest", count=_MOST_ROWS)) if len(crops) > len(listed) else None,
        quiet(words("resolved.idle-curves", count=idle)) if idle else None,
        className="crops",
    )
