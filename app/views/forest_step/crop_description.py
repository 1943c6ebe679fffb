"""Describing a crop by what its owner knows, with its curve drawn over the stands as they type."""

from contextlib import suppress
from typing import Any

from dash import Dash, Output, html

from app.figures import forest as figures
from app.messages import words
from app.session.open_project import OpenProject
from app.views import controls
from app.views.signals import Page, project_of, while_open
from app.views.widgets import graph, quiet
from solver.common import InputError
from solver.growth import DESCRIBED, FITTED, SigmoidCurve
from solver.inputs import EVERY_SPECIES, measurements_of, sigmoid_curves, species_of

_MOST_SPECIES = 8


def layout() -> html.Div:
    return html.Div(id="crop-curve")


def _species(opened: OpenProject) -> list[str]:
    """The largest in area first."""
    stands = controls.crop_stands(opened)
    if stands is None:
        return []
    areas = stands["area"].groupby(species_of(stands)).sum()
    return list(areas.sort_values(ascending=False, kind="stable").index)


def fields(opened: OpenProject) -> list[Any]:
    """A line of controls for each species, and one for all those that have none of their own."""
    if opened.settings.growth not in (FITTED, DESCRIBED):
        return []
    species = _species(opened)
    own = [name for name in species[:_MOST_SPECIES] if name] if len(species) > 1 else []
    names = list(dict.fromkeys([*own, *opened.settings.described.keys() - {EVERY_SPECIES}]))
    parts: list[Any] = [quiet(words(f"form.describe.about.{opened.settings.growth}"))]
    for name in (*names, EVERY_SPECIES):
        title = words("form.describe.other-species") if name == EVERY_SPECIES else name
        keys = (f"described.{name}.{field}" for field in ("age", "volume", "peak_age"))
        line = html.Div([controls.control(opened, key, "form") for key in keys], className="fields")
        parts.append(html.Fieldset([html.Legend(title), line]) if names else line)
    return parts


def install(app: Dash) -> None:
    @app.callback(Output("crop-curve", "children"), while_open("forest"))
    def draw(page: Page) -> list[Any]:
        opened = project_of(page)
        forest, settings = opened.reading().forest, opened.settings
        curves: dict[str, SigmoidCurve] = {}
        if forest is None or settings.growth not in (FITTED, DESCRIBED):
            return []
        for name in _species(opened)[:_MOST_SPECIES]:
            # Why a species has no curve yet is among the things to settle.
            with suppress(InputError):
                curves |= sigmoid_curves(forest, settings, [name])
        measured = measurements_of(forest, settings)
        drawn = figures.sigmoids(curves, measured[measured["species"].isin(_species(opened))])
        errors = [
            quiet(
                words(
                    "form.describe.error-of" if name else "form.describe.error", species=name, error=one.error
                )
            )
            for name, one in curves.items()
            if one.error >= 0
        ]
        return (
            [graph(words("form.describe.picture"), drawn, 230), *errors]
            if curves or any(len(one["x"]) for one in drawn["data"])
            else []
        )
