"""What the estate model has made of a forest's crops and their thinnings, in sentences."""

from collections.abc import Iterator
from functools import reduce

import numpy as np
import pandas as pd

from solver.common.messages import Message, listed
from solver.inputs.crop_naming import crop_label
from solver.models.estate.core.estate import Estate
from solver.models.estate.sources.crops.stands import CropStands
from solver.models.estate.sources.crops.yields import TableYields

_MOST_CROPS = 40


def crop_findings(stands: CropStands, estate: Estate, rotations: pd.Series) -> Iterator[Message]:
    names = sorted(stands.even_aged(estate.crops))
    for name in names[:_MOST_CROPS]:
        yield reduce(
            lambda first, second: Message("common.two-sentences", first=first, second=second),
            _of_crop(stands, rotations, name),
        )
    if len(names) > _MOST_CROPS:
        yield Message("estate.found.more-crops", count=len(names) - _MOST_CROPS)
    if stands.is_bare.any():
        area = stands.column("area") @ stands.is_bare
        yield Message("land.found-bare", stands=stands.is_bare.sum(), area=area)
    if not any(_thinnings(stands, name) for name in names):
        yield Message("estate.found.no-thinnings")


def _of_crop(stands: CropStands, years: pd.Series, name: str) -> Iterator[Message]:
    today = (stands.planted == name) & ~stands.is_bare
    if today.any():
        yield Message(
            "estate.found.crop", crop=crop_label(name), stands=today.sum(), area=stands.column("area") @ today
        )
    else:
        yield Message("estate.found.later-crop", crop=crop_label(name))
    if name in years:
        yield Message("estate.found.rotation", years=years[name])
    yield from _thinnings(stands, name)
    regrowth = sorted(set(stands.yields.regrowth[today])) or [""]
    following = dict.fromkeys(
        one for own in regrowth for one in stands.crops.options(stands.crops[name], own)
    )
    if today.any() and list(following) != [name]:
        yield Message("estate.found.next", crops=listed(map(crop_label, following)))


def _thinnings(stands: CropStands, name: str) -> list[Message]:
    found = []
    crop = stands.crops[name]
    if isinstance(stands.yields, TableYields):
        ages = stands.yield_of(crop.curve, np.arange(0), today=False).thinning_ages
        found += [Message("estate.found.listed", ages=listed(f"{age:g}" for age in ages))] * bool(len(ages))
    for thinning in crop.thinnings:
        first, last = thinning.ages
        found.append(
            Message(
                "estate.found.required" if thinning.required else "estate.found.optional",
                percent=thinning.percent,
                ages=first if first == last else Message("estate.span", first=first, last=last),
            )
        )
    return found
