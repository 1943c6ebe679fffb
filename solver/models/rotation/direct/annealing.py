"""Annealing for the most valuable plan within limits on D. Unlike weights, limits reach a frontier's hollows.

A move needs one pass through the stands and no sort, since with M = Σq and t from the start of the rotation

    D = R·M²/3 − M·Σq·t + M·Σq·t²/R − Σ over pairs of q·q′·|t − t′|
"""

import numpy as np

from solver.common.arrays import Floats
from solver.common.compiling import compiled, without_allocation
from solver.models.rotation.direct.trial_times import TrialTimes

# The rows of a plan's state, and the columns of each flow's sums.
TIME, REGROWTH_VOLUME, VOLUME, WORTH = range(4)
_TOTAL, _MOMENT, _SECOND_MOMENT, _PAIRS = range(4)
# The last temperature as a share of the first. Passing a limit by these shares doubles its price.
_COOLING, _FIRST_GIVE, _LAST_GIVE = 1e-3, 1.0, 0.01
# Once in so many steps it cools, and each limit's price follows its excess by this share.
_STEPS_A_STAGE, _FOLLOW = 32, 0.2
# The chances of moving one stand, and of moving two unrelated ones or exchanging two. Otherwise a second
# stand makes up for the first.
_ALONE, _UNRELATED, _EXCHANGE = 0.45, 0.6, 0.85


@without_allocation
def _place(state: Floats, sums: Floats, j: int, time: float, volume: float, value: float) -> None:
    before, times, old = state[TIME, j], state[TIME], (state[REGROWTH_VOLUME, j], state[VOLUME, j])
    for flow in range(2):
        amounts, new, near_old, near_new = state[REGROWTH_VOLUME + flow], volume if flow else old[0], 0.0, 0.0
        amounts[j] = 0
        for k in range(len(times)):
            near_old += amounts[k] * abs(times[k] - before)
            near_new += amounts[k] * abs(times[k] - time)
        amounts[j] = new
        sums[flow, _TOTAL] += new - old[flow]
        sums[flow, _MOMENT] += new * time - old[flow] * before
        sums[flow, _SECOND_MOMENT] += new * time**2 - old[flow] * before**2
        sums[flow, _PAIRS] += new * near_new - old[flow] * near_old
    state[TIME, j], state[WORTH, j] = time, value


@without_allocation
def _deviation(sums: Floats, flow: int, rotation: float) -> float:
    total = sums[flow, _TOTAL]
    own = rotation * total / 3 - sums[flow, _MOMENT] + sums[flow, _SECOND_MOMENT] / rotation
    return total * own - sums[flow, _PAIRS]


@without_allocation
def _charge(excess: float, price: float, stiffness: float) -> float:
    """An augmented Lagrangian's term for passing a limit by `excess`."""
    excess = max(excess, -price / stiffness)
    return excess * (price + stiffness * excess / 2)


@without_allocation
def _column(trials: TrialTimes, j: int, time: float) -> int:
    """The stand's nearest trial time."""
    low, high = trials.first[j], trials.last[j]
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if trials.time[j, middle] < time else (low, middle)
    return low if time - trials.time[j, low] < trials.time[j, high] - time else high


@without_allocation
def _clashes(trials: TrialTimes, times: Floats, j: int) -> bool:
    clashes = 0
    for k in range(len(times) if trials.delay else 0):
        apart = abs(times[k] - times[j])
        clashes += trials.neighbours[j, k] & (min(apart, trials.rotation - apart) < trials.delay)
    return clashes > 0


@compiled
def anneal(
    trials: TrialTimes,
    state: Floats,
    limits: Floats,
    prices: Floats,
    temperature: float,
    draws: Floats,
    best: Floats,
) -> float:
    """From `state`, which it changes. Sets `best` to the best plan within `limits`, and returns its value.

    prices: about what a unit of each flow's D is worth, or 0 for a flow with no limit.
    draws: a row a step, of six numbers from 0 to 1. The value is −1e300 if no plan was within the limits.
    """
    size, rotation = state.shape[1], trials.rotation
    sums, saved, undo, price = np.zeros((2, 4)), np.empty((2, 4)), np.empty((2, 4)), prices.copy()
    value, most, give, stages = 0.0, -1e300, _FIRST_GIVE, len(draws) // _STEPS_A_STAGE
    for j in range(size):
        value += state[WORTH, j]
        for flow in range(2):
            amount, time = state[REGROWTH_VOLUME + flow, j], state[TIME, j]
            for power in range(3):
                sums[flow, power] += amount * time**power
            for k in range(j):
                sums[flow, _PAIRS] += amount * state[REGROWTH_VOLUME + flow, k] * abs(state[TIME, k] - time)
    # Steps reach from the whole rotation down to one trial time.
    reach = np.log(trials.time.shape[1] + 1.0)
    for number in range(stages * _STEPS_A_STAGE):
        kind, own = draws[number, 0], draws[number]
        one, other, count = int(own[1] * size), int(own[2] * size), 1
        step = rotation * np.exp(-reach * abs(2 * own[3] - 1)) * (1 if own[3] < 0.5 else -1)
        to_one, to_other = state[TIME, one] + step, 0.0
        if kind > _ALONE and other != one:
            count, ratio = 2, (state[VOLUME, one] + 1e-30) / (state[VOLUME, other] + 1e-30)
            if kind < _UNRELATED:
                to_other = state[TIME, other] + step * 4 * (own[4] - 0.5)
            elif kind < _EXCHANGE:
                to_one, to_other = state[TIME, other] + step * (own[4] < 0.5), state[TIME, one]
            else:
                to_other = state[TIME, other] - step * ratio * 2 * own[4]
        gain, before = 0.0, (_deviation(sums, 0, rotation), _deviation(sums, 1, rotation))
        for k in range(8):
            saved[k // 4, k % 4] = sums[k // 4, k % 4]
        for moved in range(count):
            j = other if moved else one
            column = _column(trials, j, to_other if moved else to_one)
            for row in range(4):
                undo[moved, row] = state[row, j]
            gain += trials.value[j, column] - state[WORTH, j]
            _place(state, sums, j, trials.time[j, column], trials.volume[j, column], trials.value[j, column])
        merit, is_within = gain, True
        for flow in range(2):
            if prices[flow]:
                stiffness = prices[flow] / (give * limits[flow])
                excess = _deviation(sums, flow, rotation) - limits[flow]
                merit += _charge(before[flow] - limits[flow], price[flow], stiffness)
                merit -= _charge(excess, price[flow], stiffness)
                is_within &= excess <= 0
        is_best, is_taken = is_within and value + gain > most, merit > temperature * np.log(own[5] + 1e-300)
        if (is_best or is_taken) and (
            _clashes(trials, state[TIME], one) or (count > 1 and _clashes(trials, state[TIME], other))
        ):
            is_best = is_taken = False
        if is_best:
            most = value + gain
            for j in range(size):
                best[j] = state[TIME, j]
        value += gain * is_taken
        for k in range(0 if is_taken else 8):
            sums[k // 4, k % 4] = saved[k // 4, k % 4]
            if k // 4 < count:
                state[k % 4, other if k // 4 else one] = undo[k // 4, k % 4]
        if (number + 1) % _STEPS_A_STAGE == 0:
            temperature *= _COOLING ** (1 / stages)
            give *= (_LAST_GIVE / _FIRST_GIVE) ** (1 / stages)
            for flow in range(2):
                if prices[flow]:
                    excess = (_deviation(sums, flow, rotation) - limits[flow]) / (give * limits[flow])
                    price[flow] = max(price[flow] + _FOLLOW * prices[flow] * excess, 0.0)
    return most
