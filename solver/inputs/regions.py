"""The stands under each limit, and the parts for each of which a limit is repeated."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from solver.common.arrays import Flags, numeric_column
from solver.common.errors import Fault, InputError
from solver.common.messages import Message, listed
from solver.inputs.estate_settings import Limit
from solver.inputs.forest import Forest, cells_of, matching
from solver.inputs.settings import Settings

MOST_PARTS = 1000


class Part(NamedTuple):
    """Stands on which a limit holds by themselves: all that it picks, or those with one value of `for_each`.

    name: that value, or "".
    region: its column of `Regions.inside`.
    land [ha]: of its stands, reserves included.
    """

    name: str
    region: int
    land: float


class Regions(NamedTuple):
    """A *region* is the whole forest, then the stands of each limit, and then each part of a repeated one.

    inside: whether each stand of the inventory lies in each region, shape (stands, regions).
    parts: those of each limit.
    """

    inside: Flags
    parts: tuple[tuple[Part, ...], ...]


def regions_of(forest: Forest, settings: Settings) -> Regions:
    """`forest` comes from `with_rules`. Raises InputError if a limit names what the inventory lacks."""
    area = np.nan_to_num(numeric_column(forest.stands, "area"))
    wheres = ({}, *(limit.where for limit in settings.limits))
    inside = [matching(forest, where, "limits") for where in wheres]
    parts = []
    for region, limit in enumerate(settings.limits, 1):
        picked = inside[region]
        own = [] if limit.for_each else [Part("", region, float(area[picked].sum()))]
        for name, stands in _stands_by_value(forest, limit, picked).items():
            own.append(Part(name, len(inside), float(area[stands].sum())))
            inside.append(stands)
        parts.append(tuple(own))
    return Regions(np.array(inside).T, tuple(parts))


def _stands_by_value(forest: Forest, limit: Limit, picked: Flags) -> dict[str, Flags]:
    """For the values of `for_each` that some planned stand has, since no plan can change the others."""
    if not limit.for_each:
        return {}
    cells = cells_of(forest, limit.for_each, "limits")
    names = set(cells[picked & ~forest.reserved.to_numpy()]) - {""}
    if not names:
        raise InputError(Fault(Message("estate.no-parts", column=limit.for_each), setting="limits"))
    if len(names) > MOST_PARTS:
        message = Message("estate.too-many-parts", column=limit.for_each, count=len(names), most=MOST_PARTS)
        raise InputError(Fault(message, setting="limits"))
    # Shorter names first, so that farm 9 comes before farm 10.
    ordered = sorted(names, key=lambda name: (len(name) * name[-1].isdigit(), name))
    place = pd.Index(ordered).get_indexer(pd.Index(cells))
    return {name: picked & (place == number) for number, name in enumerate(ordered)}


def part_notices(forest: Forest, settings: Settings) -> Iterator[Message]:
    """Of the stands and the values that a repeated limit leaves out."""
    planned = ~forest.reserved.to_numpy()
    for limit in settings.limits:
        if not limit.for_each:
            continue
        picked = matching(forest, limit.where, "limits")
        cells = cells_of(forest, limit.for_each, "limits")
        blank = picked & planned & (cells == "").to_numpy()
        if blank.any():
            stands = listed(forest.stands["stand"][blank])
            yield Message("estate.in-no-part", column=limit.for_each, stands=stands)
        if unplanned := sorted(set(cells[picked]) - set(cells[picked & planned]) - {""}):
            yield Message("estate.parts-unplanned", column=limit.for_each, names=listed(unplanned))
