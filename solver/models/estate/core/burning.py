"""What paths are expected to add up to when crops may burn. Compiled.

A path is what a stand does if it never burns. Land that burns is pooled by start and period, and from then on
follows the plan's `AfterFire`.
"""

from typing import NamedTuple

import numpy as np

from solver.common.arrays import Flags, Floats, Ints
from solver.common.compiling import compiled
from solver.models.estate.core.estate import COST, Fire, Tables
from solver.models.estate.core.parts import AfterFire


class BurntLand(NamedTuple):
    """The hectares of each later start that are begun in each period, on land that has burnt at some time.

    starts: those that have any, which are `listed`. The last entry is how many there are.
    """

    area: Floats
    listed: Flags
    starts: Ints


@compiled
def no_burnt_land(tables: Tables) -> BurntLand:
    starts = tables.start[len(tables.ending) - 1] + 1
    return BurntLand(
        np.zeros((starts, tables.kept.shape[1])), np.zeros(starts, np.bool_), np.zeros(starts + 1, np.intp)
    )


@compiled
def _list(land: BurntLand, start: int) -> None:
    if not land.listed[start]:
        land.listed[start], land.starts[land.starts[-1]] = True, start
        land.starts[-1] += 1


@compiled
def _cost_of(next_start: Ints, next_cost: Floats, start: int) -> float:
    for option in range(len(next_start)):
        if next_start[option] == start:
            return next_cost[option]
    return 0.0


@compiled
def add_path(
    tables: Tables, fire: Fire, path: Ints, area: float, scaled_area: float, totals: Floats, land: BurntLand
) -> float:
    """Add a path's quantities to `totals`, and what burns to `land`. Returns a later crop's ending value."""
    track, started, periods = path[0], 0, totals.shape[0]
    _list(land, fire.start[track])
    for period in range(periods):
        following = path[period + 1]
        if following >= 0:
            for quantity in range(totals.shape[1]):
                size = scaled_area if tables.scaled[quantity] else area
                totals[period, quantity] += size * tables.felled[track, period - started, quantity]
            cost = _cost_of(tables.next_start[track], tables.next_cost[track], tables.start[following])
            totals[period, COST] += area * cost
            track, started, scaled_area = following, period, area
            _list(land, fire.start[track])
        step = period - started
        burns = fire.burns[track, step]
        for quantity in range(totals.shape[1]):
            each = tables.kept[track, step, quantity] + burns * fire.burnt[track, step, quantity]
            totals[period, quantity] += each * (scaled_area if tables.scaled[quantity] else area)
        land.area[fire.start[track], period] += area * burns
        area, scaled_area = area * (1 - burns), scaled_area * (1 - burns)
    return area * tables.ending[track, periods - started] if track != path[0] else 0.0


@compiled
def regrow(tables: Tables, fire: Fire, after: AfterFire, totals: Floats, land: BurntLand) -> float:
    """Add all that follows on `land` to `totals`, and its later crops to `land`. Returns the ending value."""
    periods, ending, kept, burnt, planted = totals.shape[0], 0.0, tables.kept, fire.burnt, land.area
    for started in range(periods):
        for place in range(land.starts[-1]):
            start = land.starts[place]
            if planted[start, started] == 0:
                continue
            for entry in range(
                after.first[start * periods + started], after.first[start * periods + started + 1]
            ):
                track, felled = after.track[entry], after.step[entry]
                area, replanted = planted[start, started] * after.share[entry], fire.start[track]
                _list(land, replanted)
                for step in range(felled if felled >= 0 else periods - started):
                    burns = fire.burns[track, step]
                    for quantity in range(totals.shape[1]):
                        each = kept[track, step, quantity] + burns * burnt[track, step, quantity]
                        totals[started + step, quantity] += area * each
                    planted[replanted, started + step] += area * burns
                    area *= 1 - burns
                if felled < 0:
                    ending += area * tables.ending[track, periods - started]
                    continue
                following = after.following[entry]
                for quantity in range(totals.shape[1]):
                    totals[started + felled, quantity] += area * tables.felled[track, felled, quantity]
                cost = _cost_of(tables.next_start[track], tables.next_cost[track], following)
                totals[started + felled, COST] += area * cost
                _list(land, following)
                planted[following, started + felled] += area
    return ending


@compiled
def clear(land: BurntLand) -> None:
    for start in land.starts[: land.starts[-1]]:
        land.area[start], land.listed[start] = 0, False
    land.starts[-1] = 0


@compiled
def burnt_land(
    tables: Tables, fire: Fire, after: AfterFire, paths: Ints, stands: Ints, shares: Floats
) -> Floats:
    """`BurntLand.area` for `shares` of `stands` on `paths`."""
    land, totals = no_burnt_land(tables), np.zeros(tables.kept.shape[1:])
    for place in range(len(stands)):
        area = shares[place] * tables.area[stands[place]]
        add_path(tables, fire, paths[place], area, area, totals, land)
    regrow(tables, fire, after, totals, land)
    return land.area
