"""From a plan's decisions to its operations and its ending values."""

from dataclasses import dataclass

import numpy as np

from solver.common.arrays import Floats, Ints
from solver.models.estate.core.estate import COST, FIRST_PRODUCT, REVENUE, VOLUME, Estate
from solver.models.estate.core.parts import Decisions
from solver.plans.operations import CLEARCUT, TENDING, THINNING, Operations


@dataclass(frozen=True, eq=False)
class _Grown:
    """An entry for each crop that a plan grows: its `part`, its `number` there, its hectares and its `steps`.

    `scaled_area` is what volumes per hectare are multiplied by. All but a part's last crop are `felled`.
    """

    part: Ints
    number: Ints
    started: Ints
    steps: Ints
    felled: np.ndarray
    area: Floats
    scaled_area: Floats


def _crops(estate: Estate, decisions: Decisions) -> _Grown:
    part, today = decisions.part, decisions.started < 0
    stand, felled = decisions.stand[part], np.r_[~today[1:], False]
    started = np.maximum(decisions.started, 0).astype(np.intp)
    area = decisions.share[part] * estate.tables.area[stand]
    steps = np.where(felled, np.roll(started, -1), estate.grid.count) - started
    number = np.arange(len(part)) - np.flatnonzero(today)[part] + 1
    return _Grown(
        part, number, started, steps, felled, area, area * np.where(today, estate.tables.scale[stand], 1)
    )


def _steps_with(marked: np.ndarray, track: Ints, steps: Ints) -> tuple[Ints, Ints]:
    """Each crop and step, before its `steps` are over, at which its track is `marked` (tracks, P)."""
    keys, row = np.flatnonzero(marked), track.astype(np.intp) * marked.shape[1]
    first = np.searchsorted(keys, row)
    counts = np.searchsorted(keys, row + steps) - first
    crop = np.repeat(np.arange(len(track)), counts)
    return crop, keys[np.arange(len(crop)) - np.repeat(np.cumsum(counts) - counts - first, counts)] - row[
        crop
    ]


def operations_of(estate: Estate, decisions: Decisions, places: Ints, age_now: Floats) -> Operations:
    """`places` and `age_now` [years] are each planned stand's, in the inventory."""
    tables, crops, grid = estate.tables, _crops(estate, decisions), estate.grid
    cut = np.flatnonzero(crops.felled)
    kinds = {
        CLEARCUT: (cut, crops.steps[cut]),
        THINNING: _steps_with(tables.kept[:, :, VOLUME] > 0, decisions.track, crops.steps),
        TENDING: _steps_with(estate.tending > 0, decisions.track, crops.steps),
    }
    crop, step = (np.concatenate([pair[k] for pair in kinds.values()]) for k in (0, 1))
    action = np.repeat(list(kinds), [len(pair[0]) for pair in kinds.values()])
    order = np.lexsort((action, step, crop))
    crop, step, action = crop[order], step[order], action[order]

    track, is_clearcut = decisions.track[crop], action == CLEARCUT
    following = decisions.track[np.minimum(crop + 1, len(decisions.track) - 1)]
    each = np.where(is_clearcut[:, None], tables.felled[track, step], tables.kept[track, step])
    wood = each * (crops.scaled_area[crop] * (action != TENDING))[:, None]
    starting = (tables.next_cost[track] * (tables.next_start[track] == tables.start[following][:, None])).sum(
        axis=1
    )
    tending = estate.tending[track, step]
    cost = np.choose(action, [each[:, COST] + starting, each[:, COST] - tending, tending])
    stand, time = decisions.stand[crops.part[crop]], grid.times()[crops.started[crop] + step]
    names = np.array(estate.crop_names, dtype=object)
    part_number = np.arange(len(decisions.stand)) - np.searchsorted(decisions.stand, decisions.stand) + 1
    return Operations(
        stand=places[stand],
        part=part_number[crops.part[crop]],
        crop=crops.number[crop],
        time=time,
        age=np.where(crops.number[crop] == 1, age_now[stand] + time, step * grid.period),
        action=action,
        curve=names[estate.crop[track, step]],
        next=names[np.where(is_clearcut, estate.crop[following, 0], estate.crop[track, step + 1])],
        area=crops.area[crop],
        volume=wood[:, VOLUME],
        revenue=wood[:, REVENUE],
        cost=cost * crops.area[crop],
        products={name: wood[:, FIRST_PRODUCT + k] for k, name in enumerate(estate.products)},
    )


def ending_values_of(estate: Estate, decisions: Decisions) -> Floats:
    """What follows the horizon is worth today, for each planned stand."""
    tables, crops = estate.tables, _crops(estate, decisions)
    last = ~crops.felled
    track, today, stand = decisions.track[last], crops.number[last] == 1, decisions.stand
    value = np.empty(len(track))
    value[~today] = tables.ending[track[~today], crops.steps[last][~today]]
    row = tables.ending_from[stand] + track - tables.tracks_from[tables.stand_start[stand]]
    value[today] = tables.stand_ending[row[today]]
    return np.bincount(stand, value * crops.area[last], estate.size).astype(float)


def first_clearcuts_of(estate: Estate, decisions: Decisions) -> Floats:
    """When each planned stand, or the first of its parts, is first clearcut [years], or NaN."""
    second = np.flatnonzero((decisions.started >= 0) & (np.roll(decisions.started, 1) < 0))
    times = np.full(estate.size, np.nan)
    np.fmin.at(times, decisions.stand[decisions.part[second]], estate.grid.times()[decisions.started[second]])
    return times
