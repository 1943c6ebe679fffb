"""Each stand's best paths when clearcutting it has a cost of its own in each period. Compiled.

That cost stands for what its neighbours do. Burnt land keeps the value that `later` gives it.
"""

from typing import NamedTuple

import numpy as np

from solver.common.arrays import Floats, Ints
from solver.common.compiling import compiled, without_allocation
from solver.models.estate.core.estate import COST, IMPOSSIBLE, Fire, Tables
from solver.models.estate.core.paths import Later


@without_allocation
def _crop_gains(
    tables: Tables, fire: Fire | None, prices: Floats, later: Later, track: int, started: int, gains: Floats
) -> None:
    """What a hectare earns up to its clearcut at each step, or in the last place up to the horizon.

    Row 0 of `gains` is fixed, row 1 grows with the stand's scale, and row 2 is the chance of getting there.
    """
    zone, periods, kept, felled = tables.zone[track], prices.shape[1], tables.kept, tables.felled
    fixed, growing, alive = 0.0, 0.0, 1.0
    for step in range(min(periods - started, tables.last[track] + 1)):
        period, burns = started + step, 0.0
        gains[0, step], gains[1, step], gains[2, step] = fixed, growing, alive
        if fire is not None:
            burns = fire.burns[track, step]
            fixed += alive * burns * later.value[fire.start[track], period]
        for quantity in range(prices.shape[2]):
            price, each = alive * prices[zone, period, quantity], kept[track, step, quantity]
            if fire is not None:
                each += burns * fire.burnt[track, step, quantity]
            if tables.scaled[quantity]:
                gains[1, step] += price * felled[track, step, quantity]
                growing += price * each
            else:
                gains[0, step] += price * felled[track, step, quantity]
                fixed += price * each
        alive *= 1 - burns
    gains[0, periods], gains[1, periods], gains[2, periods] = fixed, growing, alive


class Room(NamedTuple):
    """What is worked out for one stand, and kept for the next if that is alike.

    known: the start and the number of later `tracks` that it holds, and the place of each later start.
    gains, today: `_crop_gains` of each of those tracks from each period, and of each of today's.
    value, choice: for each later start and period, the best value, and the row and step that give it.
    onward, following: for each row of both kinds and period, the worth of a clearcut's next crop, and which.
    """

    known: Ints
    place: Ints
    tracks: Ints
    gains: Floats
    today: Floats
    value: Floats
    choice: Ints
    onward: Floats
    following: Ints


def _reachable(tables: Tables, start: int) -> Ints:
    """The tracks of every later crop that can follow `start`."""
    starts, first = [start], tables.tracks_from
    for known in starts:
        following = np.unique(tables.next_start[first[known] : first[known + 1]]).tolist()
        starts += [one for one in following if one >= 0 and one not in starts]
    return np.concatenate([np.arange(first[known], first[known + 1]) for known in sorted(starts[1:])])


class Reach(NamedTuple):
    """Start s can come to the later tracks from `track[first[s]]` to the next start's."""

    first: Ints
    track: Ints


def reach_of(tables: Tables) -> Reach:
    """For today's crops. Those with the same next crops share the work."""
    starts, found = len(tables.tracks_from) - 1, {}
    lists = [np.zeros(0, np.intp)] * starts
    for start in np.unique(tables.stand_start).tolist():
        key = tables.next_start[tables.tracks_from[start] : tables.tracks_from[start + 1]].tobytes()
        if key not in found:
            found[key] = _reachable(tables, start)
        lists[start] = found[key]
    return Reach(np.cumsum([0, *map(len, lists)]), np.concatenate(lists))


def room_for(tables: Tables, reach: Reach) -> Room:
    """It holds for one set of prices."""
    later, own = np.diff(reach.first).max(), np.diff(tables.tracks_from)[tables.stand_start].max()
    periods = tables.kept.shape[1]
    return Room(
        np.full(2, -1),
        np.zeros(len(tables.tracks_from), np.intp),
        np.zeros(later + own, np.intp),
        np.empty((later, periods, 3, periods + 1)),
        np.empty((own, 3, periods + 1)),
        np.empty((later, periods)),
        np.empty((later, periods, 2), np.intp),
        np.empty((later + own, periods)),
        np.empty((later + own, periods), np.intp),
    )


@without_allocation
def prepare(
    tables: Tables, fire: Fire | None, prices: Floats, later: Later, reach: Reach, start: int, room: Room
) -> None:
    periods, tracks = prices.shape[1], reach.track[reach.first[start] : reach.first[start + 1]]
    is_same, starts = len(tracks) == room.known[1], 0
    for row, track in enumerate(tracks):
        is_same = is_same and room.tracks[row] == track
    for row, track in enumerate(tracks[: 0 if is_same else len(tracks)]):
        room.tracks[row] = track
        if track == tables.tracks_from[tables.start[track]]:
            room.place[tables.start[track]], starts = starts, starts + 1
        for started in range(periods):
            crop = room.gains[row, started]
            _crop_gains(tables, fire, prices, later, track, started, crop)
            crop[0, periods] += crop[2, periods] * tables.ending[track, periods - started]
            for step in range(periods + 1):
                crop[0, step] += crop[1, step]
    for row in range(tables.tracks_from[start + 1] - tables.tracks_from[start]):
        room.tracks[len(tracks) + row] = track = tables.tracks_from[start] + row
        _crop_gains(tables, fire, prices, later, track, 0, room.today[row])
    room.known[0], room.known[1] = start, len(tracks)


@without_allocation
def respond(
    tables: Tables, prices: Floats, room: Room, stand: int, costs: Floats, forced: int, path: Ints
) -> float:
    """Set `path` to the stand's best under `costs` for the whole stand, and return its net value.

    `room` must be prepared for its start. With `forced` ≥ 0, today's crop is clearcut in that period.
    """
    periods, first, last, next_start = prices.shape[1], tables.first, tables.last, tables.next_start
    _, place, tracks, gains, today, value, choice, onward, following = room
    start, area, scale, count = room.known[0], tables.area[stand], tables.scale[stand], room.known[1]
    own = tables.tracks_from[start + 1] - tables.tracks_from[start]
    for started in range(periods - 1, -1, -1):
        before = -1
        for row in range(count):
            track, best, best_step = tracks[row], 2 * IMPOSSIBLE, -1
            if last[track] >= periods - started:
                best = gains[row, started, 0, periods]
            for step in range(first[track], min(last[track] + 1, periods - started)):
                gain = (
                    gains[row, started, 0, step] + gains[row, started, 2, step] * onward[row, started + step]
                )
                if gain > best:
                    best, best_step = gain, step
            slot = place[tables.start[track]]
            if slot != before or best > value[slot, started]:
                value[slot, started], choice[slot, started, 0], choice[slot, started, 1] = (
                    best,
                    row,
                    best_step,
                )
            before = slot
        for row in range(count + own):
            track, best = tracks[row], 4 * IMPOSSIBLE
            for option in range(next_start.shape[1]):
                if next_start[track, option] >= 0:
                    slot = place[next_start[track, option]]
                    gain = (
                        value[slot, started]
                        + prices[tables.zone[track], started, COST] * tables.next_cost[track, option]
                    )
                    if option == 0 or gain > best:
                        best, following[row, started] = gain, slot
            onward[row, started] = best - costs[started] / area

    best, row, best_step = 8 * IMPOSSIBLE, 0, -1
    for mine in range(own):
        track = tracks[count + mine]
        for step in range(
            max(first[track], forced), min(last[track], periods - 1 if forced < 0 else forced) + 1
        ):
            gain = (
                today[mine, 0, step]
                + scale * today[mine, 1, step]
                + today[mine, 2, step] * onward[count + mine, step]
            )
            if gain > best:
                best, row, best_step = gain, count + mine, step
        if last[track] >= periods and forced < 0:
            ending = today[mine, 2, periods] * tables.stand_ending[tables.ending_from[stand] + mine]
            if today[mine, 0, periods] + scale * today[mine, 1, periods] + ending > best:
                best, row, best_step = (
                    today[mine, 0, periods] + scale * today[mine, 1, periods] + ending,
                    count + mine,
                    -1,
                )
    path[:], period = -1, 0
    path[0] = tracks[row]
    while best_step >= 0:
        period += best_step
        slot = following[row, period]
        row, best_step = choice[slot, period, 0], choice[slot, period, 1]
        path[period + 1] = tracks[row]
    return area * best


@compiled
def respond_all(
    tables: Tables,
    fire: Fire | None,
    prices: Floats,
    later: Later,
    reach: Reach,
    room: Room,
    stands: Ints,
    costs: Floats,
    forced: int,
    paths: Ints,
) -> float:
    """`respond` for each of `stands`, whose rows of `costs` and `paths` it uses. Returns the sum."""
    total = 0.0
    for stand in stands:
        if tables.stand_start[stand] != room.known[0]:
            prepare(tables, fire, prices, later, reach, tables.stand_start[stand], room)
        total += respond(tables, prices, room, stand, costs[stand], forced, paths[stand])
    return total
