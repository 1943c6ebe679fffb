"""What a model is given: the forest, the settings, and each stand's curves and neighbours."""

from solver.inputs.business_settings import COST_KINDS, ClassCosts, Mill
from solver.inputs.carbon_species import SPECIES, species_named
from solver.inputs.cost_classes import CLASS_COSTS, range_of
from solver.inputs.crop_history import AS_OF
from solver.inputs.crop_list import FoundCrop, crops_of
from solver.inputs.crop_naming import crop_label
from solver.inputs.crop_rules import PRODUCT
from solver.inputs.estate_settings import AREAS, BOUNDS, END, QUANTITIES, SHARES, Crop, Limit
from solver.inputs.event_settings import LOSSES, MEASURED, Event
from solver.inputs.events import exported_date
from solver.inputs.figure_words import span, unused_note, what_holds
from solver.inputs.fire import same_fires, with_fire_of
from solver.inputs.forest import Forest, as_text, with_rules
from solver.inputs.futures import grown_as_crops, has_harvests, has_stocks
from solver.inputs.land import bare_stands, bared, leaving_times, leaving_values, leaving_worth
from solver.inputs.mills import distances
from solver.inputs.named_columns import columns_for_costs
from solver.inputs.output_columns import possible_outputs
from solver.inputs.prescribed_actions import ACTION_KINDS, action_kind
from solver.inputs.prescription_settings import OwnOutput, Score, output_name, output_title
from solver.inputs.prescriptions import Prescriptions, with_prescriptions
from solver.inputs.product_spelling import usual_spelling, with_one_spelling
from solver.inputs.products import products_of
from solver.inputs.resolved_figures import ResolvedFigure, ResolvedFigures, figures_of, is_price
from solver.inputs.risks import Risks
from solver.inputs.settings import (
    ESTATE,
    READING,
    Rule,
    Settings,
    checked_settings,
    parse_settings,
    read_settings,
)
from solver.inputs.shapes import Shapes, in_degrees
from solver.inputs.shown_units import (
    UNIT_SETTINGS,
    WEIGHTS,
    check_units,
    counts_by_weight,
    factor_setting,
    for_reading,
    unit_notices,
    unit_settings,
    units_of,
    without_shown_units,
)
from solver.inputs.sigmoids import EVERY_SPECIES, measurements_of, sigmoid_curves, species_of
from solver.inputs.stand_figures import classes_of, stand_figure
from solver.inputs.trends import OTHER_WOOD
from solver.inputs.woodstock import OFF, Constraint, Curve, WoodstockModel, key_of

__all__ = [
    "ACTION_KINDS",
    "AREAS",
    "AS_OF",
    "BOUNDS",
    "CLASS_COSTS",
    "COST_KINDS",
    "END",
    "ESTATE",
    "EVERY_SPECIES",
    "LOSSES",
    "MEASURED",
    "OFF",
    "OTHER_WOOD",
    "PRODUCT",
    "QUANTITIES",
    "READING",
    "SHARES",
    "SPECIES",
    "UNIT_SETTINGS",
    "WEIGHTS",
    "ClassCosts",
    "Constraint",
    "Crop",
    "Curve",
    "Event",
    "Forest",
    "FoundCrop",
    "Limit",
    "Mill",
    "OwnOutput",
    "Prescriptions",
    "ResolvedFigure",
    "ResolvedFigures",
    "Risks",
    "Rule",
    "Score",
    "Settings",
    "Shapes",
    "WoodstockModel",
    "action_kind",
    "as_text",
    "bare_stands",
    "bared",
    "check_units",
    "checked_settings",
    "classes_of",
    "columns_for_costs",
    "counts_by_weight",
    "crop_label",
    "crops_of",
    "distances",
    "exported_date",
    "factor_setting",
    "figures_of",
    "for_reading",
    "grown_as_crops",
    "has_harvests",
    "has_stocks",
    "in_degrees",
    "is_price",
    "key_of",
    "leaving_times",
    "leaving_values",
    "leaving_worth",
    "measurements_of",
    "output_name",
    "output_title",
    "parse_settings",
    "possible_outputs",
    "products_of",
    "range_of",
    "read_settings",
    "same_fires",
    "sigmoid_curves",
    "span",
    "species_named",
    "species_of",
    "stand_figure",
    "unit_notices",
    "unit_settings",
    "units_of",
    "unused_note",
    "usual_spelling",
    "what_holds",
    "with_fire_of",
    "with_one_spelling",
    "with_prescriptions",
    "with_rules",
    "without_shown_units",
]
