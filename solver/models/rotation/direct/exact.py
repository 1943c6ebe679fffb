"""Branch and bound for a tiny forest: the most valuable plan within limits on D, and a proof of it.

For each order of the stands, their ranges of time are halved until a box of them cannot hold a better plan.
"""

from itertools import permutations
from typing import NamedTuple

import numpy as np

from solver.common.arrays import Floats, Ints
from solver.common.compiling import compiled, without_allocation
from solver.models.rotation.direct.trial_times import TrialTimes
from solver.models.rotation.search.tables import Tables

_MOST_BOXES = 2_000_000
# What is known of each range: its least and greatest time and volume, its greatest and least value, and one
# trial time within it with its volume and value.
_SOONEST, _LATEST, _LEAST, _MOST, _BEST, _WORST, _TIME, _VOLUME, _VALUE = range(9)
# A share of a limit, which rounding may pass it by.
_ROUNDING = 1e-9


class Ranges(NamedTuple):
    """`tree` is (stands, ranges, 9). Range 1 is a stand's whole, and range k has the halves 2k and 2k + 1.

    grain: how much value the smallest ranges leave in doubt [money].
    """

    tree: Floats
    orders: Ints
    grain: float


def ranges_of(tables: Tables, trials: TrialTimes) -> Ranges:
    problem, columns = tables.problem, trials.time.shape[1]
    left = np.minimum(np.arange(2 ** int(np.ceil(np.log2(max(columns, 2))))), columns - 1)
    ends = np.array([left, left if problem.periods else np.minimum(left + 1, columns - 1)])
    time, volume, value = (one[:, ends].swapaxes(0, 1) for one in (trials.time, trials.volume, trials.value))
    least, most, best = volume.min(axis=0), volume.max(axis=0), value.max(axis=0)
    if not problem.periods:
        # A yield table only rises or falls between its turning ages. Any other curve is taken to be smooth.
        if problem.growth.kind != "table":
            bend = np.pad(np.abs(np.diff(trials.volume, 2)), ((0, 0), (1, 1)), "edge")[:, ends].max(axis=1)
            least, most = np.maximum(least - bend, 0), most + bend
        rows, economics = tables.row_of, problem.economics
        # Where the wood does not pay for its logging, the least of it is worth the most.
        volume_at_best = np.where(economics.price < 0, least[rows].T, most[rows].T)
        at_ends = economics.land_and_timber_value(
            volume_at_best / problem.area, problem.land_value, time[:, rows].swapaxes(1, 2) + problem.start
        )
        best = (at_ends.max(axis=0) * problem.area).T[tables.order]
    levels = [np.stack([*time, least, most, best, value.min(axis=0), time[0], volume[0], value[0]], axis=-1)]
    while levels[-1].shape[1] > 1:
        one, other = levels[-1][:, ::2], levels[-1][:, 1::2]
        both = np.where(
            np.isin(np.arange(9), (_SOONEST, _LEAST, _WORST)), np.fmin(one, other), np.fmax(one, other)
        )
        both[..., _TIME:] = other[..., _TIME:]
        if len(levels) > 1:
            # The first trial time of the later half, which is the middle.
            both[..., _TIME:] = levels[0][:, 2 ** (len(levels) - 1) :: 2 ** len(levels), _TIME:]
        levels.append(both)
    tree = np.ascontiguousarray(np.concatenate([levels[-1], *levels[::-1]], axis=1))
    grain = float(np.median(best - value.min(axis=0), axis=1).sum())
    return Ranges(tree, np.array(list(permutations(range(problem.size)))), grain)


@without_allocation
def _least_deviation(box: Floats, low: int, high: int, soonest: int, latest: int, rotation: float) -> float:
    """No D in the box is lower. Its rows are in felling order, and the others name the columns to use."""
    least = most = cubes = lags = least_before = most_before = 0.0
    for row in box:
        least, most, cubes = least + row[low], most + row[high], cubes + row[low] ** 3
    for row in box:
        # A slot is soonest when the stands before it are small and those after it large.
        after = max(most - most_before - row[high], 0.0)
        early = rotation * min(_share(least_before, row[low], after), _share(least_before, row[high], after))
        after = max(least - least_before - row[low], 0.0)
        late = rotation * max(_share(most_before, row[low], after), _share(most_before, row[high], after))
        lags += row[low] * max(row[soonest] - late, early - row[latest], 0.0) ** 2
        least_before, most_before = least_before + row[low], most_before + row[high]
    return lags * least / rotation + cubes * rotation / (12 * most + 1e-300)


@without_allocation
def _share(before: float, own: float, after: float) -> float:
    return (before + own / 2) / (before + own + after + 1e-300)


@without_allocation
def _may_fit(trials: TrialTimes, order: Ints, box: Floats, limits: Floats, is_point: bool) -> bool:
    """Whether the box, or its one trial plan, may keep green-up and the limits. Its last column is w."""
    soonest, latest, low, high = (
        (_TIME, _TIME, _VOLUME, _VOLUME) if is_point else (_SOONEST, _LATEST, _LEAST, _MOST)
    )
    for one in range(len(order) if trials.delay else 0):
        for other in range(one):
            if trials.neighbours[order[one], order[other]]:
                farthest = max(box[one, latest] - box[other, soonest], box[other, latest] - box[one, soonest])
                nearest = max(box[one, soonest] - box[other, latest], box[other, soonest] - box[one, latest])
                if min(farthest, trials.rotation - nearest) < trials.delay - (not is_point) * 1e-6:
                    return False
    slack = 1 + _ROUNDING * (-1 if is_point else 1)
    for flow in range(2):
        columns = (low, high) if flow else (_VALUE + 1, _VALUE + 1)
        if limits[flow] < 1e300 and (
            _least_deviation(box, columns[0], columns[1], soonest, latest, trials.rotation)
            > limits[flow] * slack
        ):
            return False
    return True


@compiled
def branch_and_bound(
    trials: TrialTimes, ranges: Ranges, limits: Floats, value: float, tolerance: float, best: Floats
) -> tuple[float, float]:
    """The value of the best plan within `limits`, and a ceiling on it that is about `tolerance` higher.

    A plan worth `value` is known. If one is worth more, `best` is set to its times. No limit is 1e300.
    """
    tree, size, boxes, ceiling = ranges.tree, len(best), 0, value
    stack, box = np.empty((32 * size, size), np.intp), np.empty((size, _VALUE + 2))
    money = volume = regrowth = 1e-300
    for j in range(size):
        money += tree[j, 1, _BEST] - tree[j, 1, _WORST]
        volume, regrowth = volume + tree[j, 1, _MOST], regrowth + trials.regrowth[j]
    for order in ranges.orders:
        stack[0], depth = 1, 1
        while depth:
            depth, boxes, most, trial, split, widest, soonest = (
                depth - 1,
                boxes + 1,
                0.0,
                0.0,
                -1,
                0.0,
                -1e300,
            )
            for place in range(size):
                j, row = order[place], box[place]
                for column in range(_VALUE + 1):
                    row[column] = tree[j, stack[depth, place], column]
                row[_VALUE + 1], most, trial = trials.regrowth[j], most + row[_BEST], trial + row[_VALUE]
                share = max(trials.regrowth[j] / regrowth, row[_MOST] / volume)
                doubt = (
                    share * (row[_LATEST] - row[_SOONEST]) / trials.rotation
                    + (row[_MOST] - row[_LEAST]) / volume
                )
                doubt += (row[_BEST] - row[_WORST]) / money
                if doubt > widest and 2 * stack[depth, place] < tree.shape[1]:
                    split, widest = place, doubt
                row[_SOONEST] = soonest = max(row[_SOONEST], soonest)
                most = most if soonest <= row[_LATEST] else -1e300
            if most <= value or not _may_fit(trials, order, box, limits, False):
                continue
            if trial > value and _may_fit(trials, order, box, limits, True):
                value = trial
                for place in range(size):
                    best[order[place]] = box[place, _TIME]
            if most <= value + tolerance or split < 0 or boxes > _MOST_BOXES:
                ceiling = max(ceiling, most)
                continue
            for place in range(size):
                stack[depth + 1, place] = stack[depth, place]
            half, j = 2 * stack[depth, split], order[split]
            # The more valuable half is taken first.
            later = int(tree[j, half + 1, _BEST] > tree[j, half, _BEST])
            stack[depth, split], stack[depth + 1, split], depth = half + 1 - later, half + later, depth + 2
    return value, max(ceiling, value)
