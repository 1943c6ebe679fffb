"""The steadier choices with which the page starts. They are in the form, and in the settings file.

The library's own defaults stay as they were released.
"""

from typing import Any

from app.projects.schema import Scenario
from solver.inputs import Settings
from solver.plans import USUAL_STEADY_PERCENT

_OF_A_PROJECT = {"suggest": "steady", "widen_peak": False}
# With no ceiling, a plan fells all its overdue stands at once. This one is the top of a steady harvest.
# A crew works by years, however long the periods are.
_OF_A_SUPPLY = {"peak_percent": 100 + USUAL_STEADY_PERCENT, "detail_years": 10}


def for_new_project(settings: Settings) -> Settings:
    """With the page's choice for each that the `settings` do not state."""
    unstated = {key: value for key, value in _OF_A_PROJECT.items() if key not in settings.model_fields_set}
    return settings.changed(**unstated)


def for_sample(settings: Settings) -> Settings:
    """A sample of supply gets the highest harvest too. A user's own file may omit that on purpose."""
    settings = for_new_project(settings)
    is_uncapped = settings.model == "estate" and settings.peak_percent is None
    return settings.changed(peak_percent=_OF_A_SUPPLY["peak_percent"]) if is_uncapped else settings


def after_switching_model(scenario: Scenario) -> Scenario:
    """For a scenario whose settings have just been given the other model.

    One even rotation would call a supply's first choices unused, so they are set aside until it comes back.
    """
    settings = scenario.settings
    changes: dict[str, Any]
    if settings.model != "estate":
        aside = {key: value for key, value in _OF_A_SUPPLY.items() if getattr(settings, key) == value}
        changes = dict.fromkeys(aside)
        return scenario.model_copy(update={"settings": settings.changed(**changes), "set_aside": aside})
    # Limits show that it was a plan of supply before anything was set aside.
    is_first = scenario.set_aside is None and not settings.limits
    offered = _OF_A_SUPPLY.items() if is_first else (scenario.set_aside or {}).items()
    changes = {key: value for key, value in offered if getattr(settings, key) is None}
    if is_first and "peak_percent" in changes:
        changes["widen_peak"] = False
    return scenario.model_copy(update={"settings": settings.changed(**changes), "set_aside": None})
