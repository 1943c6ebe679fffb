"""Each stand's chance of fire and share of salvage: its own, or else its crop's, or else the forest's."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from solver.common.arrays import Floats, numeric_column
from solver.common.messages import Message
from solver.inputs.forest import Forest
from solver.inputs.settings import Settings

FIRE_SETTINGS = ("fire_percent", "salvage_percent")


def stand_shares(stands: pd.DataFrame, crops: np.ndarray, settings: Settings, name: str) -> Floats:
    """One of FIRE_SETTINGS as a fraction, for `stands` while they carry these `crops`."""
    places, names = pd.factorize(crops)
    stated = (getattr(settings.of_crop(crop), name) for crop in names)
    by_crop = np.array([getattr(settings, name) if percent is None else percent for percent in stated])
    own = numeric_column(stands, name)
    return np.where(np.isnan(own), by_crop[places], own) / 100


def has_fire(forest: Forest, settings: Settings) -> bool:
    return bool(
        settings.fire_percent
        or any(crop.fire_percent for crop in settings.crops.values())
        or (numeric_column(forest.stands, "fire_percent") > 0).any()
    )


def fire_assumptions(forest: Forest, settings: Settings) -> Iterator[tuple[Message, Message]]:
    for name in FIRE_SETTINGS if has_fire(forest, settings) else ():
        own = [getattr(crop, name) for crop in settings.crops.values()]
        others = np.r_[numeric_column(forest.stands, name), np.array(own, dtype=float)]
        others, percent = others[~np.isnan(others)], getattr(settings, name)
        least, most = (others.min(), others.max()) if len(others) else (percent, percent)
        if least == most and (most == percent or _each_has_own(forest, name)):
            said = Message("fire.percent", percent=most)
        elif _each_has_own(forest, name):
            said = Message("fire.percent-of-stands", least=least, most=most)
        elif least == most:
            said = Message("fire.percent-and-one", percent=percent, most=most)
        else:
            said = Message("fire.percent-and-own", percent=percent, least=least, most=most)
        yield Message(f"fire.row.{name}"), said


def _each_has_own(forest: Forest, name: str) -> bool:
    return not np.isnan(numeric_column(forest.planned, name)).any()


def same_fires(forest: Forest, settings: Settings, other: Settings) -> bool:
    """Whether the settings differ in nothing that would change a planned stand's fire or salvage."""
    changed = with_fire_of(settings, other)
    moot = {name: getattr(settings, name) for name in FIRE_SETTINGS if _each_has_own(forest, name)}
    return changed.changed(**moot) == settings


def with_fire_of(settings: Settings, other: Settings) -> Settings:
    """`settings` with the chances of fire and the salvage that `other` has, for the forest and its crops."""
    crops = {name: crop.model_dump() for name, crop in settings.crops.items()}
    for name in crops.keys() | other.crops.keys():
        own = {key: getattr(other.crops.get(name), key, None) for key in FIRE_SETTINGS}
        if name in crops or any(percent is not None for percent in own.values()):
            crops[name] = crops.get(name, {}) | own
    return settings.changed(crops=crops, **{key: getattr(other, key) for key in FIRE_SETTINGS})
