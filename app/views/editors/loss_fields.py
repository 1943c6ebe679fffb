"""The part of the moving-on dialog that says how much of each stand was lost, and what becomes of it."""

from collections.abc import Mapping, Sequence
from typing import Any

import dash_mantine_components as dmc
from dash import ALL, State, html

from app.messages import AppMessage, words
from app.session.typed_settings import as_typed, typed_number
from app.views.widgets import quiet
from solver.common import AREA, InputError, shown, stored
from solver.plans import Plan
from solver.workflows import Loss

_AREAS = {"lost-area": ALL, "by": ALL}
AREAS = (State(_AREAS, "value"), State(_AREAS, "id"))
TERMS = (State("moved-bare", "checked"), State("moved-salvage", "value"))
# More stands than this are taken to be lost whole.
_MOST_AREAS = 40


def layout() -> list[html.Div]:
    terms = [
        dmc.Checkbox(id="moved-bare", label=words("losses.bare"), checked=True, size="xs"),
        dmc.TextInput(id="moved-salvage", label=words("losses.salvage"), value="", size="xs", w=260),
        quiet(words("losses.about")),
    ]
    return [
        html.Div(id="moved-areas", className="fields wide"),
        html.Div(html.Div(terms, className="stack"), id="moved-terms", hidden=True),
    ]


def usual_salvage(plan: Plan) -> str:
    return words("losses.usual-salvage", percent=plan.settings.salvage_percent)


def typed_areas(texts: Sequence[str], ids: Sequence[Mapping[str, str]]) -> dict[tuple[str, str], str]:
    """By the stand and what befell it."""
    return {(id["lost-area"], id["by"]): text or "" for id, text in zip(ids, texts, strict=True)}


def _label(stand: str, what: str) -> AppMessage:
    return AppMessage("losses.area", stand=stand, what=AppMessage(f"records.what.{what}"))


def area_fields(
    plan: Plan, lost: Mapping[str, Sequence[str]], typed: Mapping[tuple[str, str], str]
) -> list[Any]:
    """A field for each of the stands that are `lost`, by what befell them."""
    area = plan.forest.stands.set_index("stand")["area"]
    pairs = [(stand, what) for what, stands in lost.items() for stand in stands if stand in area]
    return [
        dmc.TextInput(
            id={"lost-area": stand, "by": what},
            label=str(_label(stand, what)),
            placeholder=words("losses.whole", area=as_typed(round(shown(area[stand], AREA), 2))),
            value=typed.get((stand, what), ""),
            size="xs",
        )
        for stand, what in pairs[:_MOST_AREAS]
    ]


def losses(
    lost: Mapping[str, Sequence[str]], typed: Mapping[tuple[str, str], str], bare: bool, salvage: str
) -> list[Loss]:
    """Raises InputError for a figure that cannot be read."""
    if not any(lost.values()):
        return []
    percent = typed_number(AppMessage("losses.salvage"), salvage or "", False) if bare else None
    if percent is not None and not 0 <= percent <= 100:
        raise InputError(AppMessage("losses.bad-salvage"))
    found = []
    for what, stands in lost.items():
        for stand in stands:
            area = typed_number(_label(stand, what), typed.get((stand, what), ""), True)
            found.append(Loss(stand, what, None if area is None else stored(area, AREA), bare, percent))
    return found
