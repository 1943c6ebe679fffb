"""Each stand's best path under given prices, by backward recursion, and what paths add up to. Compiled.

`prices` has a price for each zone, period and quantity. `weight` is that of the ending value. With `fire`,
values and totals are expectations.
"""

from typing import NamedTuple

import numpy as np

from solver.common.arrays import Floats, Ints
from solver.common.compiling import compiled
from solver.models.estate.core import burning
from solver.models.estate.core.estate import COST, IMPOSSIBLE, Fire, Tables
from solver.models.estate.core.parts import AfterFire


class Later(NamedTuple):
    """For each start and period: its best `value` if started then, its `track`, and its clearcut's `step`.

    A step of −1 is no clearcut within the horizon.
    """

    value: Floats
    track: Ints
    step: Ints


@compiled
def _best_next(tables: Tables, later: Later, track: int, period: int, cost_price: float) -> tuple[float, int]:
    best, chosen = IMPOSSIBLE, -1
    for option in range(tables.next_start.shape[1]):
        start = tables.next_start[track, option]
        if start >= 0:
            value = later.value[start, period] + cost_price * tables.next_cost[track, option]
            if value > best or chosen < 0:
                best, chosen = value, start
    return best, chosen


@compiled
def later_crops(tables: Tables, fire: Fire | None, prices: Floats, weight: float) -> Later:
    """The recursion that all the stands of a site share."""
    tracks, periods, quantities = len(tables.ending), prices.shape[1], prices.shape[2]
    shape = (tables.start[tracks - 1] + 1, periods)
    later = Later(np.full(shape, 2 * IMPOSSIBLE), np.zeros(shape, np.intp), np.zeros(shape, np.intp))
    onward, kept, felled = np.empty((tracks, periods)), tables.kept, tables.felled
    for started in range(periods - 1, -1, -1):
        for track in range(tracks):
            zone, first, last = tables.zone[track], tables.first[track], tables.last[track]
            best, best_step, so_far = 2 * IMPOSSIBLE, -1, 0.0
            for step in range(min(periods - started, last + 1)):
                period, keeping, felling = started + step, 0.0, 0.0
                for quantity in range(quantities):
                    keeping += prices[zone, period, quantity] * kept[track, step, quantity]
                    felling += prices[zone, period, quantity] * felled[track, step, quantity]
                following = onward[track, period] if step >= first else 0.0
                if fire is not None and step:
                    replanted = later.value[fire.start[track], period]
                    for quantity in range(quantities):
                        replanted += prices[zone, period, quantity] * fire.burnt[track, step, quantity]
                    alive = fire.alive[track, step]
                    keeping = alive * (keeping + fire.burns[track, step] * replanted)
                    felling, following = alive * felling, alive * following
                if step >= first and so_far + felling + following > best:
                    best, best_step = so_far + felling + following, step
                so_far += keeping
            lasting = weight
            if fire is not None:
                lasting *= fire.alive[track, periods - started]
            if (
                last >= periods - started
                and so_far + lasting * tables.ending[track, periods - started] > best
            ):
                best, best_step = so_far + lasting * tables.ending[track, periods - started], -1
            start = tables.start[track]
            if best > later.value[start, started]:
                later.value[start, started] = best
                later.track[start, started], later.step[start, started] = track, best_step
        for track in range(tracks):
            cost_price = prices[tables.zone[track], started, COST]
            onward[track, started] = _best_next(tables, later, track, started, cost_price)[0]
    return later


@compiled
def first_crops(
    tables: Tables, fire: Fire | None, prices: Floats, weight: float, later: Later, stands: Ints, forced: int
) -> Ints:
    """The best track for today's crop in each of `stands`, and its clearcut's step, shape (stands, 2).

    Stands of one start should be together. With `forced` ≥ 0, only that step may be chosen.
    """
    periods, chosen, known = prices.shape[1], np.empty((len(stands), 2), np.intp), -1
    most = 1
    for start in tables.stand_start[stands]:
        most = max(most, tables.tracks_from[start + 1] - tables.tracks_from[start])
    # What felling at each step, or in the last place never, earns: `fixed` + the stand's scale × `growing`.
    fixed, growing = np.empty((most, periods + 1)), np.empty((most, periods + 1))
    for place in range(len(stands)):
        stand = stands[place]
        start = tables.stand_start[stand]
        tracks = range(tables.tracks_from[start], tables.tracks_from[start + 1])
        if start != known:
            known = start
            for track in tracks:
                row = track - tracks.start
                _gains(tables, fire, prices, later, track, fixed[row], growing[row])
        best, scale = 2 * IMPOSSIBLE, tables.scale[stand]
        chosen[place, 0], chosen[place, 1] = -1, -1
        for track in tracks:
            row = track - tracks.start
            for step in range(
                max(tables.first[track], forced),
                min(tables.last[track], periods - 1 if forced < 0 else forced) + 1,
            ):
                if fixed[row, step] + scale * growing[row, step] > best:
                    best = fixed[row, step] + scale * growing[row, step]
                    chosen[place, 0], chosen[place, 1] = track, step
            if tables.last[track] >= periods and forced < 0:
                ending = weight * tables.stand_ending[tables.ending_from[stand] + row]
                if fire is not None:
                    ending *= fire.alive[track, periods]
                if fixed[row, periods] + scale * growing[row, periods] + ending > best:
                    best = fixed[row, periods] + scale * growing[row, periods] + ending
                    chosen[place, 0], chosen[place, 1] = track, -1
    return chosen


@compiled
def _gains(
    tables: Tables,
    fire: Fire | None,
    prices: Floats,
    later: Later,
    track: int,
    fixed: Floats,
    growing: Floats,
) -> None:
    zone, periods = tables.zone[track], prices.shape[1]
    kept_fixed = kept_growing = 0.0
    for step in range(min(periods, tables.last[track] + 1)):
        fixed[step] = kept_fixed + _best_next(tables, later, track, step, prices[zone, step, COST])[0]
        growing[step], alive, burns = kept_growing, 1.0, 0.0
        if fire is not None:
            alive, burns = fire.alive[track, step], fire.burns[track, step]
            fixed[step] = kept_fixed + alive * (fixed[step] - kept_fixed)
            kept_fixed += alive * burns * later.value[fire.start[track], step]
        for quantity in range(prices.shape[2]):
            price, kept = prices[zone, step, quantity], tables.kept[track, step, quantity]
            if fire is not None:
                price, kept = alive * price, kept + burns * fire.burnt[track, step, quantity]
            if tables.scaled[quantity]:
                growing[step] += price * tables.felled[track, step, quantity]
                kept_growing += price * kept
            else:
                fixed[step] += price * tables.felled[track, step, quantity]
                kept_fixed += price * kept
    fixed[periods], growing[periods] = kept_fixed, kept_growing


@compiled
def _follow(tables: Tables, prices: Floats, later: Later, track: int, step: int, path: Ints) -> None:
    path[:] = -1
    path[0], period = track, 0
    while step >= 0:
        period += step
        start = _best_next(tables, later, track, period, prices[tables.zone[track], period, COST])[1]
        track, step = later.track[start, period], later.step[start, period]
        path[period + 1] = track


@compiled
def add_path(tables: Tables, path: Ints, area: float, scaled_area: float, totals: Floats) -> float:
    """Add a path's quantities to `totals`. Returns its ending value, or 0 if today's crop still stands."""
    track, started, periods = path[0], 0, totals.shape[0]
    for period in range(periods):
        following = path[period + 1]
        if following >= 0:
            for quantity in range(totals.shape[1]):
                size = scaled_area if tables.scaled[quantity] else area
                totals[period, quantity] += size * tables.felled[track, period - started, quantity]
            for option in range(tables.next_start.shape[1]):
                if tables.next_start[track, option] == tables.start[following]:
                    totals[period, COST] += area * tables.next_cost[track, option]
            track, started, scaled_area = following, period, area
        for quantity in range(totals.shape[1]):
            size = scaled_area if tables.scaled[quantity] else area
            totals[period, quantity] += size * tables.kept[track, period - started, quantity]
    return area * tables.ending[track, periods - started] if track != path[0] else 0.0


@compiled
def standing_value(tables: Tables, fire: Fire | None, stand: int, track: int) -> float:
    """The ending value of a whole stand whose crop of today is never clearcut."""
    row = track - tables.tracks_from[tables.stand_start[stand]]
    value = tables.area[stand] * tables.stand_ending[tables.ending_from[stand] + row]
    if fire is not None:
        value *= fire.alive[track, -1]
    return value


@compiled
def after_fire(tables: Tables, prices: Floats, later: Later) -> AfterFire:
    """Burnt land does as well as any other that is started in the same period."""
    count, periods = later.track.size, prices.shape[1]
    track, step = later.track.ravel().astype(np.int32), later.step.ravel().astype(np.int32)
    following = np.full(count, -1, np.int32)
    for entry in np.flatnonzero(step >= 0):
        own, period = np.intp(track[entry]), entry % periods + step[entry]
        following[entry] = _best_next(tables, later, own, period, prices[tables.zone[own], period, COST])[1]
    return AfterFire(np.arange(count + 1).astype(np.int32), track, step, following, np.ones(count))


@compiled
def best_paths(
    tables: Tables, fire: Fire | None, prices: Floats, weight: float, stands: Ints, forced: int
) -> Ints:
    """Each of `stands`' best path, shape (stands, P + 1). It is all −1 if no track allows `forced`."""
    later = later_crops(tables, fire, prices, weight)
    chosen = first_crops(tables, fire, prices, weight, later, stands, forced)
    paths = np.empty((len(stands), prices.shape[1] + 1), np.int32)
    for place in range(len(stands)):
        _follow(tables, prices, later, chosen[place, 0], chosen[place, 1], paths[place])
    return paths


@compiled
def best_totals(
    tables: Tables, fire: Fire | None, prices: Floats, weight: float, stands: Ints, group: Ints
) -> tuple[Floats, Floats]:
    """The quantities (groups, P, quantities) and the ending value of each group's best paths.

    `group` rises along `stands`. Neighbours in that order that choose alike are added up at once.
    """
    later = later_crops(tables, fire, prices, weight)
    chosen = first_crops(tables, fire, prices, weight, later, stands, -1)
    if fire is not None:
        rules, land = after_fire(tables, prices, later), burning.no_burnt_land(tables)
    totals, ending = np.zeros((group[-1] + 1, prices.shape[1], prices.shape[2])), np.zeros(group[-1] + 1)
    path, area, scaled_area = np.empty(prices.shape[1] + 1, np.int32), 0.0, 0.0
    for place in range(len(stands)):
        stand, track, step = stands[place], chosen[place, 0], chosen[place, 1]
        area += tables.area[stand]
        scaled_area += tables.area[stand] * tables.scale[stand]
        if step < 0:
            ending[group[place]] += standing_value(tables, fire, stand, track)
        after = min(place + 1, len(stands) - 1)
        if (
            after == place
            or group[after] != group[place]
            or chosen[after, 0] != track
            or chosen[after, 1] != step
        ):
            _follow(tables, prices, later, track, step, path)
            own = totals[group[place]]
            if fire is None:
                ending[group[place]] += add_path(tables, path, area, scaled_area, own)
            else:
                ending[group[place]] += burning.add_path(tables, fire, path, area, scaled_area, own, land)
                if after == place or group[after] != group[place]:
                    ending[group[place]] += burning.regrow(tables, fire, rules, own, land)
                    burning.clear(land)
            area = scaled_area = 0.0
    return totals, ending


@compiled
def path_totals(
    tables: Tables,
    fire: Fire | None,
    rules: AfterFire | None,
    paths: Ints,
    stands: Ints,
    shares: Floats,
    group: Ints,
    groups: int,
) -> tuple[Floats, Floats]:
    """The quantities (groups, P, quantities) and the ending values of `shares` of `stands` on `paths`."""
    totals, ending = np.zeros((groups, paths.shape[1] - 1, tables.kept.shape[2])), np.zeros(groups)
    if fire is not None:
        land = burning.no_burnt_land(tables)
    for place in range(len(stands)):
        stand, path, own = stands[place], paths[place], totals[group[place]]
        area = shares[place] * tables.area[stand]
        if fire is None:
            ending[group[place]] += add_path(tables, path, area, area * tables.scale[stand], own)
        elif rules is not None:
            ending[group[place]] += burning.add_path(
                tables, fire, path, area, area * tables.scale[stand], own, land
            )
            if place == len(stands) - 1 or group[place + 1] != group[place]:
                ending[group[place]] += burning.regrow(tables, fire, rules, own, land)
                burning.clear(land)
        if path[1:].max() < 0:
            ending[group[place]] += shares[place] * standing_value(tables, fire, stand, path[0])
    return totals, ending
