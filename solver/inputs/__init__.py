"""What a model is given: the forest, the settings, and each stand's curves and neighbours."""

from solver.inputs.curves import fitted_curve
from solver.inputs.forest import Forest, as_text, with_rules
from solver.inputs.settings import READING, Settings, checked_settings, parse_settings, read_settings
from solver.inputs.shapes import Shapes, in_degrees

__all__ = [
    "READING",
    "Forest",
    "Settings",
    "Shapes",
    "as_text",
    "checked_settings",
    "fitted_curve",
    "in_degrees",
    "parse_settings",
    "read_settings",
    "with_rules",
]
