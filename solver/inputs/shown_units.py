"""The units that the settings ask for, and how far a solve depends on them. See docs/reference/money.md.

One factor serves the whole forest, so the units are no input of a solve. The exceptions are a file that is
read in them, and crops of different densities while weights are shown. Wood is then *counted by weight*: a
model's m³ is the forest's `tonnes_per_m3` of any crop, so that totals, limits and prices are exact in tonnes.
"""

from collections.abc import Collection
from typing import Any

from solver.common.errors import Fault, InputError
from solver.common.messages import Message, listed
from solver.common.units import SHORT_TON, Units
from solver.inputs.settings import Settings

UNIT_SETTINGS = ("show_volume", "show_area", "tonnes_per_m3", "m3_per")
# In tonnes.
WEIGHTS = {"t": 1.0, "ton": SHORT_TON}


def factor_setting(unit: str) -> str:
    """The key of the setting that relates a unit of wood other than m³ to m³."""
    return "tonnes_per_m3" if unit in WEIGHTS else f"m3_per.{unit}"


def in_a_m3(settings: Settings, unit: str) -> float | None:
    """How many of a unit of wood make a m³. None if the settings do not say: no factor is ever assumed."""
    if unit == "m3":
        return 1.0
    if unit in WEIGHTS:
        return settings.tonnes_per_m3 and settings.tonnes_per_m3 / WEIGHTS[unit]
    return 1 / settings.m3_per[unit] if unit in settings.m3_per else None


def missing_factor(unit: str) -> Fault:
    setting = factor_setting(unit)
    return Fault(Message(f"units.missing.{unit}"), setting=setting, choices=(Message("units.your-figure"),))


def check_units(settings: Settings) -> None:
    """Raises InputError if the unit of wood that is to be shown has no factor."""
    if in_a_m3(settings, settings.show_volume) is None:
        raise InputError(missing_factor(settings.show_volume))


def units_of(settings: Settings) -> Units:
    """Wood stays in m³, and is called so, until its unit has a factor."""
    factor = in_a_m3(settings, settings.show_volume)
    if factor is None:
        return Units(area=settings.show_area)
    return Units(settings.show_volume, factor, settings.show_area, counts_by_weight(settings))


def counts_by_weight(settings: Settings) -> bool:
    """Whether weights are shown, and some crop's density differs from the forest's."""
    if settings.model != "estate" or settings.show_volume not in WEIGHTS or not settings.tonnes_per_m3:
        return False
    return any(crop.tonnes_per_m3 not in (None, settings.tonnes_per_m3) for crop in settings.crops.values())


def unit_settings(settings: Settings) -> dict[str, Any]:
    return {name: getattr(settings, name) for name in UNIT_SETTINGS}


def unit_notices(settings: Settings) -> list[Message]:
    """What is made of the crops' own densities."""
    crops = listed(name for name, crop in settings.crops.items() if crop.tonnes_per_m3)
    if counts_by_weight(settings):
        return [Message("units.by-weight", density=settings.tonnes_per_m3)]
    if crops and settings.model != "estate":
        return [Message("units.one-density", crops=crops)]
    return [Message("units.density-unused", crops=crops)] * bool(
        crops and settings.show_volume not in WEIGHTS
    )


def _solved_with(settings: Settings, read_in: Collection[str] = ()) -> dict[str, Any]:
    """The UNIT_SETTINGS, with its default for each on which no plan depends."""
    by_weight = counts_by_weight(settings)
    return {
        "show_volume": "t" if by_weight else "m3",
        "show_area": "ha",
        "tonnes_per_m3": settings.tonnes_per_m3 if by_weight or WEIGHTS.keys() & read_in else None,
        "m3_per": {unit: factor for unit, factor in settings.m3_per.items() if unit in read_in},
    }


def without_shown_units(settings: Settings, read_in: Collection[str]) -> Settings:
    """A copy that is alike for all settings whose plans differ only in how they are shown.

    read_in: the units of wood that the forest's files are in, whose factors do count.
    """
    return settings.model_copy(update=_solved_with(settings, read_in))


def for_reading(settings: Settings) -> list[Any]:
    """All of the units that the readers consult."""
    crops = settings.model_dump(mode="json")["crops"] if counts_by_weight(settings) else None
    return [settings.tonnes_per_m3, settings.m3_per, crops]


def in_units_of(solved: Settings, today: Settings) -> Settings:
    """A frontier's settings with today's units, or with its own unit of wood if its plans rest on that."""
    changed = solved.model_copy(update=unit_settings(today))
    if _solved_with(changed) == _solved_with(solved):
        return changed
    return solved.model_copy(update={"show_area": today.show_area})
