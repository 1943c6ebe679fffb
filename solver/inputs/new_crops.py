"""Crops that no growth source knows, such as a better clone. See docs/reference/estate.md."""

from collections.abc import Collection

from solver.common.errors import Fault, InputError
from solver.common.messages import Message
from solver.inputs.estate_settings import Crop
from solver.inputs.settings import Settings


def new_crops(settings: Settings) -> dict[str, Crop]:
    """By name, those that the settings describe or base on another."""
    return {name: crop for name, crop in settings.crops.items() if crop.like or crop.described}


def check_new_crops(settings: Settings, known: Collection[str]) -> None:
    """Raises InputError for one that has the name of a crop of the forest, or is like another new one."""
    new = new_crops(settings)
    for name, crop in new.items():
        if name in known:
            raise InputError(Fault(Message("land.crop-not-new", crop=name), setting=f"crops.{name}"))
        if crop.like in new:
            message = Message("land.like-a-new-crop", crop=name, other=crop.like)
            raise InputError(Fault(message, setting=f"crops.{name}.like"))


def over(own: Crop, other: Crop) -> Crop:
    """A new crop's `own` settings, with those of the `other` that it is like for all that they leave out."""
    stated = {name: getattr(own, name) for name in own.model_dump(exclude_defaults=True)}
    return other.model_copy(update=stated | {"products": other.products | own.products})
