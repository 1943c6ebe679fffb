"""From each stand's preferred time to a finished plan in continuous time. Compiled.

Inside, `time` has an entry a row of the tables, and `order` lists the rows as they are felled.
"""

import numpy as np

from solver.common.arrays import Floats, Ints
from solver.common.compiling import compiled, without_allocation
from solver.models.rotation.search.tables import REGROWTH, STANDING, Curves, Tables

_MOST_NEWTON_STEPS = 30
# A step that gains nothing is cut by this factor, down to this share of a full step.
_BACKTRACK_FACTOR, _SHORTEST_STEP = 0.3, 1e-3
# Where value is convex its slope is trusted only so far: a step is at most the rotation over this.
_STEPS_PER_ROTATION = 10
_MOST_EXCHANGE_SWEEPS = 12
# With more stands than this, the order of two consecutive ones is worth too little to try.
_MOST_STANDS_TO_EXCHANGE = 3000
# Times are sorted on three bytes, which tell apart about a minute.
_SORT_BITS = 24


@without_allocation
def _cubic(curves: Curves, table: Floats, row: int, time: float) -> tuple[float, float, float]:
    """A dense table's entry and its first two derivatives by time, from a cubic through four samples."""
    cells = table.shape[1] - 1
    per_year = cells / curves.rotation
    position = (time - curves.start) * per_year
    cell = min(max(int(position), 1), cells - 2)
    x, before, here = position - cell, table[row, cell - 1], table[row, cell]
    after, last = table[row, cell + 1], table[row, cell + 2]
    square, cube = (before + after) / 2 - here, (last - before) / 6 + (here - after) / 2
    linear = after - here - square - cube
    return (
        here + x * (linear + x * (square + x * cube)),
        (linear + x * (2 * square + 3 * x * cube)) * per_year,
        (2 * square + 6 * x * cube) * per_year**2,
    )


@without_allocation
def _sort(curves: Curves, time: Floats, order: Ints, keys: Ints, counts: Ints) -> None:
    """A stable radix sort, as Numba's own sorts are several times slower. `keys` is (2, stands)."""
    scale, low = (2**_SORT_BITS - 1) / curves.rotation, 2**32 - 1
    for place in range(len(order)):
        key = min(max(int((time[order[place]] - curves.start) * scale), 0), 2**_SORT_BITS - 1)
        keys[0, place] = key << 32 | order[place]
    for digit in range(_SORT_BITS // 8):
        source, target, shift = keys[digit % 2], keys[1 - digit % 2], 32 + 8 * digit
        counts[:] = 0
        for key in source:
            counts[(key >> shift & 255) + 1] += 1
        for k in range(256):
            counts[k + 1] += counts[k]
        for key in source:
            target[counts[key >> shift & 255]] = key
            counts[key >> shift & 255] += 1
    for place in range(len(order)):
        order[place] = keys[1, place] & low


@without_allocation
def weighted_objective(curves: Curves, weights: Floats, order: Ints, time: Floats, work: Floats) -> float:
    """F [money] at a fixed felling order (docs/reference/rotation-method.md), as a sum over slots.

    `work` is (6, stands). Its first two rows are set to the gradient, and a positive curvature for Newton.
    """
    gradient, curvature, least, volume, growth, lag = work[0], work[1], work[2], work[3], work[4], work[5]
    objective, rotation = 0.0, curves.rotation
    for j in range(len(time)):
        value, gradient[j], bend = _cubic(curves, curves.value, j, time[j])
        objective, curvature[j] = objective + value, max(-bend, 0.0) + 1e-300
        least[j] = abs(gradient[j]) * _STEPS_PER_ROTATION / rotation
    for flow in range(2):
        weight, total, cubes = weights[flow], 0.0, 0.0
        if not weight:
            continue
        for j in range(len(time)):
            amount, growth[j], _ = (
                _cubic(curves, curves.volume, j, time[j])
                if flow == STANDING
                else (curves.regrowth[j], 0.0, 0.0)
            )
            volume[j] = amount = max(amount, 0.0)
            total, cubes = total + amount, cubes + amount**3
        rate, felled, squares, later = max(total / rotation, 1e-30), 0.0, 0.0, 0.0
        by_rate = -cubes / (12 * rate**2)
        for j in order:
            middle = (felled + volume[j] / 2) / rate
            lag[j] = late = time[j] - curves.start - middle
            felled, squares, later = (
                felled + volume[j],
                squares + volume[j] * late**2,
                later + volume[j] * late,
            )
            by_rate += volume[j] * late * (late + 2 * middle)
        objective -= weight * (rate * squares + cubes / (12 * rate))
        for j in order[: len(order) * (flow == STANDING)]:
            # More volume in one stand delays all later slots and half of its own, and raises the goal rate.
            moment = volume[j] * lag[j]
            by_volume = rate * lag[j] ** 2 - 2 * later + moment + volume[j] ** 2 / (4 * rate)
            growth[j] *= by_volume + by_rate / rotation
            later -= moment
        for j in range(len(time)):
            curvature[j] += 2 * weight * rate * volume[j]
            gradient[j] -= weight * (2 * rate * volume[j] * lag[j] + growth[j])
    for j in range(len(time)):
        curvature[j] = max(curvature[j], least[j])
    return objective


@compiled
def _ascend(curves: Curves, weights: Floats, order: Ints, time: Floats, tolerance: float) -> None:
    """Step at fixed order, then sort again, which can only lower the deviation. Works in place."""
    size = len(time)
    work, step, trial = np.empty((6, size)), np.zeros(size), np.empty(size)
    keys, counts, trial_order = (
        np.empty((2, size), np.int64),
        np.empty(257, np.int64),
        np.empty(size, np.intp),
    )
    objective, length = -1e300, 1.0
    for number in range(_MOST_NEWTON_STEPS + 1):
        for j in range(size):
            trial[j] = min(max(time[j] + length * step[j], curves.earliest[j]), curves.latest[j])
            trial_order[j] = order[j]
        _sort(curves, trial, trial_order, keys, counts)
        found = weighted_objective(curves, weights, trial_order, trial, work)
        gain = found - objective
        if gain > 0:
            objective, promised = found, 0.0
            for j in range(size):
                time[j], order[j] = trial[j], trial_order[j]
                step[j] = (
                    min(max(time[j] + work[0, j] / work[1, j], curves.earliest[j]), curves.latest[j])
                    - time[j]
                )
                promised += work[0, j] * step[j]
            if promised <= tolerance:
                break
        length = min(2 * length, 1) if gain > 0 else _BACKTRACK_FACTOR * length
        if number and (abs(gain) <= tolerance or length <= _SHORTEST_STEP):
            break


@without_allocation
def _moved(
    curves: Curves, row: int, time: float, slot: float, new_slot: float, cost: float
) -> tuple[float, float]:
    """A stand's best time for another slot, and its gain, if lagging its slot by a year has that `cost`."""
    value, slope, bend = _cubic(curves, curves.value, row, time)
    moved = time + (slope + 2 * cost * (new_slot - time)) / (2 * cost + abs(bend) + 1e-300)
    moved = min(max(moved, curves.earliest[row]), curves.latest[row])
    gain = _cubic(curves, curves.value, row, moved)[0] - value
    return moved, gain - cost * ((moved - new_slot) ** 2 - (time - slot) ** 2)


@without_allocation
def _exchange(curves: Curves, weight: float, order: Ints, time: Floats, tolerance: float) -> None:
    """Swap consecutive stands while that pays. Under regulation alone a swap moves no other slot."""
    volume, rate = curves.regrowth, 1e-30
    for own in volume:
        rate += own / curves.rotation
    for _ in range(_MOST_EXCHANGE_SWEEPS):
        edge, swaps = curves.start, 0
        for place in range(len(order) - 1):
            one, other = order[place], order[place + 1]
            first, second = volume[one] / rate, volume[other] / rate
            slot, cost = edge + first / 2, weight * rate
            later, gain = _moved(curves, one, time[one], slot, slot + second, cost * volume[one])
            slot = edge + second / 2
            sooner, more = _moved(curves, other, time[other], slot + first, slot, cost * volume[other])
            if gain + more > tolerance / len(order):
                order[place], order[place + 1], time[one], time[other] = other, one, later, sooner
                swaps += 1
            edge += volume[order[place]] / rate
        if not swaps:
            break


def polish(
    tables: Tables, weights: Floats, starts: Floats, tolerance: float, exchange: bool = True
) -> Floats:
    """Plans that start in the order of `starts` and improve until a step gains less than `tolerance` [money].

    weights: (plans, 2). `starts` and the result: (plans, stands) [years].
    exchange: whether consecutive stands may be swapped. Without it, a plan stays near its start.
    """
    plans, curves, size = np.array(starts, order="C"), tables.curves, tables.problem.size
    for own, time in zip(np.array(weights, order="C"), plans, strict=True):
        order = np.arange(size)
        _ascend(curves, own, order, time, tolerance)
        if exchange and own[REGROWTH] and not own[STANDING] and size <= _MOST_STANDS_TO_EXCHANGE:
            _exchange(curves, own[REGROWTH], order, time, tolerance)
            _ascend(curves, own, order, time, tolerance)
    return plans
