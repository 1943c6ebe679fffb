"""The Growth part of the form: the source, each species' model, and their parameters."""

from app.messages import words
from app.session.open_project import OpenProject
from app.views import controls
from app.views.forest_step import crop_description
from app.views.forest_step.form_pieces import Fold, PartOfForm, fields, is_set
from app.views.widgets import quiet
from solver.growth import DEFAULT_MODEL, PARAMETERS, model_named
from solver.inputs import species_of

_MOST_SPECIES = 30


def part(opened: OpenProject) -> PartOfForm:
    settings = opened.settings
    if not controls.has_crops(opened):
        return PartOfForm([quiet(words("prescribed.no-crops"))])
    stands = controls.crop_stands(opened)
    by_model = controls.grows_by_model(opened)
    species = sorted(set(species_of(stands)) - {""}) if by_model and stands is not None else []
    models = {model_named(name, settings.species) or settings.growth for name in species} or {
        settings.growth or DEFAULT_MODEL
    }
    parameters = [f"parameters.{name}" for name, one in PARAMETERS.items() if one.model in models]
    fold = Fold(
        "parameters",
        words("parts.fold.parameters"),
        [fields(opened, "planting_density", *parameters)],
        is_set(settings, "planting_density", "parameters"),
    )
    sources = fields(opened, "growth", *(f"species.{name}" for name in species[:_MOST_SPECIES]), wide=True)
    return PartOfForm([sources, *crop_description.fields(opened)], [fold] * by_model)
