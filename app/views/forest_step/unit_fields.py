"""The fold of the form in which the units of wood and land are chosen."""

from app.messages import words
from app.session.open_project import OpenProject
from app.views.forest_step.form_pieces import Fold, fields, is_set
from app.views.widgets import quiet
from solver.inputs import UNIT_SETTINGS, factor_setting, unit_notices


def fold(opened: OpenProject) -> Fold:
    settings = opened.settings
    woods = [settings.show_volume, *opened.state.read_in, *["t"] * bool(settings.tonnes_per_m3)]
    factors = dict.fromkeys(factor_setting(wood) for wood in woods if wood != "m3")
    children = [
        fields(opened, "show_volume", *factors, "show_area"),
        quiet(words("form.units.about")),
        *map(quiet, unit_notices(settings)),
    ]
    return Fold("units", words("form.units.title"), children, is_set(settings, *UNIT_SETTINGS))
