"""Harvest Frontier's library: read a forest, solve it, and pick a plan from its frontier.

These names are the public ones. Everything in the submodules may change.
"""

from solver.common.errors import InputError
from solver.exports.workbook import write_workbook
from solver.growth import GrowthModel
from solver.inputs.forest import Forest
from solver.inputs.settings import Settings, read_settings
from solver.models.rotation.solving import solve
from solver.plans.frontier import Frontier
from solver.plans.plan import Plan
from solver.readers.reading import read_forest

__all__ = [
    "Forest",
    "Frontier",
    "GrowthModel",
    "InputError",
    "Plan",
    "Settings",
    "read_forest",
    "read_settings",
    "solve",
    "write_workbook",
]
