"""Each stand's best path under given prices, by backward recursion, and what paths add up to. Compiled.

`prices` has a price for each zone, period and quantity. `weight` is that of the ending value.
"""

from typing import NamedTuple

import numpy as np
from numba import njit

from solver.common.arrays import Floats, Ints
from solver.models.estate.estate import COST, IMPOSSIBLE, Tables

compiled = njit(cache=True, fastmath=True, nogil=True, error_model="numpy")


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
def later_crops(tables: Tables, prices: Floats, weight: float) -> Later:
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
                if step >= first and so_far + felling + onward[track, period] > best:
                    best, best_step = so_far + felling + onward[track, period], step
                so_far += keeping
            if last >= periods - started and so_far + weight * tables.ending[track, periods - started] > best:
                best, best_step = so_far + weight * tables.ending[track, periods - started], -1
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
    tables: Tables, prices: Floats, weight: float, later: Later, stands: Ints, forced: int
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
                _gains(
                    tables, prices, later, track, fixed[track - tracks.start], growing[track - tracks.start]
                )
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
                if fixed[row, periods] + scale * growing[row, periods] + ending > best:
                    best = fixed[row, periods] + scale * growing[row, periods] + ending
                    chosen[place, 0], chosen[place, 1] = track, -1
    return chosen


@compiled
def _gains(tables: Tables, prices: Floats, later: Later, track: int, fixed: Floats, growing: Floats) -> None:
    zone, periods = tables.zone[track], prices.shape[1]
    kept_fixed = kept_growing = 0.0
    for step in range(min(periods, tables.last[track] + 1)):
        fixed[step] = kept_fixed + _best_next(tables, later, track, step, prices[zone, step, COST])[0]
        growing[step] = kept_growing
        for quantity in range(prices.shape[2]):
            price = prices[zone, step, quantity]
            if tables.scaled[quantity]:
                growing[step] += price * tables.felled[track, step, quantity]
                kept_growing += price * tables.kept[track, step, quantity]
            else:
                fixed[step] += price * tables.felled[track, step, quantity]
                kept_fixed += price * tables.kept[track, step, quantity]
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
def _add(tables: Tables, path: Ints, area: float, scaled_area: float, totals: Floats) -> float:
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
def _standing_value(tables: Tables, stand: int, track: int) -> float:
    """The ending value of a whole stand whose crop of today is never clearcut."""
    row = track - tables.tracks_from[tables.stand_start[stand]]
    return tables.area[stand] * tables.stand_ending[tables.ending_from[stand] + row]


@compiled
def best_paths(tables: Tables, prices: Floats, weight: float, stands: Ints, forced: int) -> Ints:
    """Each of `stands`' best path, shape (stands, P + 1). It is all −1 if no track allows `forced`."""
    later = later_crops(tables, prices, weight)
    chosen = first_crops(tables, prices, weight, later, stands, forced)
    paths = np.empty((len(stands), prices.shape[1] + 1), np.int32)
    for place in range(len(stands)):
        _follow(tables, prices, later, chosen[place, 0], chosen[place, 1], paths[place])
    return paths


@compiled
def best_totals(
    tables: Tables, prices: Floats, weight: float, stands: Ints, group: Ints
) -> tuple[Floats, Floats]:
    """The quantities (groups, P, quantities) and the ending value of each group's best paths.

    `group` rises along `stands`. Neighbours in that order that choose alike are added up at once.
    """
    later = later_crops(tables, prices, weight)
    chosen = first_crops(tables, prices, weight, later, stands, -1)
    totals, ending = np.zeros((group[-1] + 1, prices.shape[1], prices.shape[2])), np.zeros(group[-1] + 1)
    path, area, scaled_area = np.empty(prices.shape[1] + 1, np.int32), 0.0, 0.0
    for place in range(len(stands)):
        stand, track, step = stands[place], chosen[place, 0], chosen[place, 1]
        area += tables.area[stand]
        scaled_area += tables.area[stand] * tables.scale[stand]
        if step < 0:
            ending[group[place]] += _standing_value(tables, stand, track)
        after = min(place + 1, len(stands) - 1)
        if (
            after == place
            or group[after] != group[place]
            or chosen[after, 0] != track
            or chosen[after, 1] != step
        ):
            _follow(tables, prices, later, track, step, path)
            ending[group[place]] += _add(tables, path, area, scaled_area, totals[group[place]])
            area = scaled_area = 0.0
    return totals, ending


@compiled
def path_totals(
    tables: Tables, paths: Ints, stands: Ints, shares: Floats, group: Ints, groups: int
) -> tuple[Floats, Floats]:
    """The quantities (groups, P, quantities) and the ending values of `shares` of `stands` on `paths`."""
    totals, ending = np.zeros((groups, paths.shape[1] - 1, tables.kept.shape[2])), np.zeros(groups)
    for place in range(len(stands)):
        stand, path = stands[place], paths[place]
        area = shares[place] * tables.area[stand]
        ending[group[place]] += _add(tables, path, area, area * tables.scale[stand], totals[group[place]])
        if path[1:].max() < 0:
            ending[group[place]] += shares[place] * _standing_value(tables, stand, path[0])
    return totals, ending
