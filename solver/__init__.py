"""Harvest Frontier's library: read a forest, solve it, and pick a plan from its frontier.

These names are the public ones. Everything in the submodules may change.
"""

from solver.errors import InputError
from solver.files.reading import read_forest
from solver.files.workbook import write_workbook
from solver.forest import Forest
from solver.frontier import Frontier
from solver.growth import GrowthModel
from solver.plan import Plan
from solver.settings import Settings, read_settings
from solver.solving import solve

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
