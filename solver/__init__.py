"""Harvest Frontier's library: read a forest, solve it, and pick a plan from its frontier.

These names are the public ones. Everything in the submodules may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from solver.common import InputError
    from solver.growth import GrowthModel
    from solver.inputs import Forest, Settings, WoodstockModel, read_settings
    from solver.plans import Frontier, Plan, WoodstockFrontier, WoodstockPlan
    from solver.readers import read_forest, read_woodstock
    from solver.workflows import (
        alternatives_of,
        replay,
        search_further,
        solve,
        stress_test,
        totals_by,
        valuation_of,
        value_change,
        why_cut,
        write_schedule,
        write_workbook,
    )

__all__ = [
    "Forest",
    "Frontier",
    "GrowthModel",
    "InputError",
    "Plan",
    "Settings",
    "WoodstockFrontier",
    "WoodstockModel",
    "WoodstockPlan",
    "alternatives_of",
    "read_forest",
    "read_settings",
    "read_woodstock",
    "replay",
    "search_further",
    "solve",
    "stress_test",
    "totals_by",
    "valuation_of",
    "value_change",
    "why_cut",
    "write_schedule",
    "write_workbook",
]
_FOLDERS = ("common", "growth", "inputs", "readers", "plans", "workflows")


def __getattr__(name: str) -> Any:
    """Each name is imported when it is first used, so that `--help` need not wait for pandas."""
    for folder in (import_module(f"solver.{one}") for one in _FOLDERS if name in __all__):
        if name in folder.__all__:
            return getattr(folder, name)
    raise AttributeError(f"module 'solver' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
