"""What a model is given: the forest, the settings, and each stand's curves and neighbours."""

from solver.inputs.crop_list import FoundCrop, crops_of
from solver.inputs.curves import fitted_curve
from solver.inputs.estate_settings import BOUNDS, QUANTITIES, Crop, Limit
from solver.inputs.forest import Forest, as_text, with_rules
from solver.inputs.products import products_of
from solver.inputs.settings import ESTATE, READING, Settings, checked_settings, parse_settings, read_settings
from solver.inputs.shapes import Shapes, in_degrees

__all__ = [
    "BOUNDS",
    "ESTATE",
    "QUANTITIES",
    "READING",
    "Crop",
    "Forest",
    "FoundCrop",
    "Limit",
    "Settings",
    "Shapes",
    "as_text",
    "checked_settings",
    "crops_of",
    "fitted_curve",
    "in_degrees",
    "parse_settings",
    "products_of",
    "read_settings",
    "with_rules",
]
