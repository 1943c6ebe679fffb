"""The prices and costs that hold in the open project, as the solver has resolved them, in words."""

from collections.abc import Sequence

import numpy as np

from app.messages import words
from app.projects.hashes import input_hash
from app.session.open_project import OpenProject
from solver.common import PER_VOLUME, InputError, Measure, labelled_in
from solver.inputs import (
    PRODUCT,
    FoundCrop,
    ResolvedFigure,
    ResolvedFigures,
    Settings,
    bare_stands,
    figures_of,
    is_price,
    leaving_times,
    span,
    unused_note,
)


def resolved(opened: OpenProject, settings: Settings | None = None) -> ResolvedFigures | None:
    """Under the open scenario's settings, or another's. None while the forest cannot be grown."""
    used = settings or opened.settings

    def resolve() -> list[ResolvedFigures]:
        forest = opened.reading(used).forest
        found = figures_of(forest, used) if forest else None
        return [found] if found else []

    key = input_hash("resolved", opened.state.file_digests(), used.model_dump(mode="json"))
    kept: list[ResolvedFigures] = opened.services.memo.get(key, resolve, len)
    return kept[0] if kept else None


def crops_in_play(opened: OpenProject) -> dict[str, FoundCrop]:
    """Those that a planned stand carries or can come to carry, and those that the user has set up."""
    figures = resolved(opened)
    found = opened.crops()
    names = [
        *(name for name, crop in found.items() if crop.area),
        *(figures.products if figures else ()),
        *opened.settings.crops,
    ]
    return {name: found.get(name, FoundCrop(0)) for name in names}


def land_without_use(opened: OpenProject) -> list[str]:
    """Those of the settings for bare land and for land that leaves which no stand calls for."""
    settings = opened.settings
    forest = opened.reading().forest
    if forest is None:
        return []
    try:
        is_called_for = {
            "replant_within": settings.replant == "optional" or bare_stands(forest.stands, settings).any(),
            "leaving_value": np.isfinite(leaving_times(forest.stands, settings)).any(),
        }
    except InputError:
        return []
    return [key for key, called_for in is_called_for.items() if not called_for]


def goes_to_mills(figures: ResolvedFigures | None, name: str) -> bool:
    """Whether one of the forest's prices has no use because mills take that wood."""
    unused = figures.why_unused(name) if figures else None
    return unused is not None and unused.is_wholly_unused and "mills" in unused.crops


def field_note(
    figures: ResolvedFigures | None, settings: Settings, name: str, owner: str = "", if_empty: bool = False
) -> str | None:
    """What to say at a setting's field if the figure there is not simply the one that is used.

    owner: the key of the crop that it is set for, if it is not the forest's.
    if_empty: also of a figure that has not been given yet.
    """
    if figures is None:
        return None
    unused = figures.why_unused(name, owner)
    said = [str(unused_note(unused))] if unused and (unused.is_given or if_empty) else []
    if is_price(name) and settings.price_level_percent and not (unused and unused.is_wholly_unused):
        said.append(words("resolved.then-changed", change=settings.price_level_percent))
    return " ".join(said) or None


def with_origin(figures: Sequence[ResolvedFigure], measure: Measure) -> list[str]:
    """The range of the settings' figures, of those that were assumed, and of the stands' own."""
    kinds: dict[str, list[ResolvedFigure]] = {"set": [], "default": [], "stand": []}
    for one in figures:
        kinds[one.origin if one.origin in kinds else "set"].append(one)
    with labelled_in(measure):
        return [words(f"resolved.origin.{kind}", figures=span(some)) for kind, some in kinds.items() if some]


@labelled_in(PER_VOLUME)
def price_words(figures: Sequence[ResolvedFigure]) -> str:
    """Every price among `figures`, like "sawlog 60; pulp 18 to 20; other timber 30 (assumed)"."""
    by_name: dict[str, list[ResolvedFigure]] = {}
    for one in figures:
        by_name.setdefault(one.name, []).append(one)
    parts = [
        words("resolved.product", product=name.removeprefix(PRODUCT), figures=span(some))
        for name, some in by_name.items()
        if name.startswith(PRODUCT)
    ]
    stumpage = with_origin(by_name.get("price", []), PER_VOLUME)
    if parts and stumpage:
        stumpage[0] = words("resolved.other-timber", figures=stumpage[0])
    parts += stumpage
    if "thinning_price" in by_name:
        parts.append(words("resolved.thinnings", figures=span(by_name["thinning_price"])))
    return "; ".join(parts)
