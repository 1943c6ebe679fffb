"""Growth models: each gives every stand a standing curve and a regrowth curve."""

from solver.growth.models import (
    DEFAULT_MODEL,
    DESCRIBED,
    FITTED,
    MODELS,
    PARAMETERS,
    PRESCRIPTIONS,
    SELECTION,
    SOURCES,
    YIELD_TABLE,
)
from solver.growth.protocol import Curve, Growth, GrowthModel
from solver.growth.sigmoid import Description, SigmoidCurve
from solver.growth.species import model_named

__all__ = [
    "DEFAULT_MODEL",
    "DESCRIBED",
    "FITTED",
    "MODELS",
    "PARAMETERS",
    "PRESCRIPTIONS",
    "SELECTION",
    "SOURCES",
    "YIELD_TABLE",
    "Curve",
    "Description",
    "Growth",
    "GrowthModel",
    "SigmoidCurve",
    "model_named",
]
