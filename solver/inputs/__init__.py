"""What a model is given: the forest, the settings, and each stand's curves and neighbours."""

from solver.inputs.carbon_species import SPECIES, species_named
from solver.inputs.crop_list import FoundCrop, crops_of
from solver.inputs.estate_settings import BOUNDS, END, QUANTITIES, Crop, Limit
from solver.inputs.event_settings import MEASURED, Event
from solver.inputs.events import AS_OF, exported_date
from solver.inputs.fire import same_fires, with_fire_of
from solver.inputs.forest import Forest, as_text, with_rules
from solver.inputs.products import products_of
from solver.inputs.risks import Risks
from solver.inputs.settings import ESTATE, READING, Settings, checked_settings, parse_settings, read_settings
from solver.inputs.shapes import Shapes, in_degrees
from solver.inputs.sigmoids import EVERY_SPECIES, measurements_of, sigmoid_curves, species_of

__all__ = [
    "AS_OF",
    "BOUNDS",
    "END",
    "ESTATE",
    "EVERY_SPECIES",
    "MEASURED",
    "QUANTITIES",
    "READING",
    "SPECIES",
    "Crop",
    "Event",
    "Forest",
    "FoundCrop",
    "Limit",
    "Risks",
    "Settings",
    "Shapes",
    "as_text",
    "checked_settings",
    "crops_of",
    "exported_date",
    "in_degrees",
    "measurements_of",
    "parse_settings",
    "products_of",
    "read_settings",
    "same_fires",
    "sigmoid_curves",
    "species_named",
    "species_of",
    "with_fire_of",
    "with_rules",
]
