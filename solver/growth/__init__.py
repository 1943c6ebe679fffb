"""Growth models: each gives every stand a standing curve and a regrowth curve."""

from solver.growth.fitted import FittedCurve
from solver.growth.models import DEFAULT_MODEL, FITTED, MODELS, PARAMETERS, SOURCES
from solver.growth.protocol import Curve, GrowthModel
from solver.growth.species import model_named

__all__ = [
    "DEFAULT_MODEL",
    "FITTED",
    "MODELS",
    "PARAMETERS",
    "SOURCES",
    "Curve",
    "FittedCurve",
    "GrowthModel",
    "model_named",
]
