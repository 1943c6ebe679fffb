"""From each stand's preferred time to a finished plan in continuous time.

Plans are polished together: arrays have a row a plan, and their columns follow that plan's felling order.
"""

import heapq

import numpy as np

from solver.common.arrays import Floats, Ints
from solver.models.rotation.evenness import (
    from_order,
    in_order,
    slot_deviation,
    slot_gradient,
    slot_midpoints,
)
from solver.models.rotation.search.tables import REGROWTH, STANDING, Tables

_MOST_NEWTON_STEPS = 30
# A step that gains nothing is cut by this factor, down to this share of a full step.
_BACKTRACK_FACTOR, _SHORTEST_STEP = 0.3, 1e-3
# Where value is convex its slope is trusted only so far: a step is at most the rotation over this.
_STEPS_PER_ROTATION = 10
_MOST_EXCHANGE_ROUNDS = 12
# With more stands than this, the order of two consecutive ones is worth too little to try.
_MOST_STANDS_TO_EXCHANGE = 3000


def polish(tables: Tables, weights: Floats, preferred: Floats, tolerance: float) -> Floats:
    """Plans that start in the order of `preferred` and improve until a step gains less than `tolerance`.

    weights: (plans, 2). `preferred` and the result: (plans, stands) [years]. tolerance: [money].
    """
    order = np.argsort(preferred, axis=1, kind="stable")
    time = in_order(preferred, order)
    order, time = _ascend(tables, weights, order, time, tolerance)
    regulation_only = np.flatnonzero((weights[:, STANDING] == 0) & (weights[:, REGROWTH] > 0))
    if len(regulation_only) and tables.problem.size <= _MOST_STANDS_TO_EXCHANGE:
        exchanged = _exchange(
            tables,
            weights[regulation_only, REGROWTH, None],
            order[regulation_only],
            time[regulation_only],
            tolerance,
        )
        order[regulation_only], time[regulation_only] = _ascend(
            tables, weights[regulation_only], *exchanged, tolerance
        )
    return from_order(time, order)


def polish_in_order(tables: Tables, weights: Floats, plans: Floats, tolerance: float) -> Floats:
    """The best plans near `plans`, with no exchanges: these fill the holes that a change of order leaves."""
    order = np.argsort(plans, axis=1, kind="stable")
    order, time = _ascend(tables, weights, order, in_order(plans, order), tolerance)
    return from_order(time, order)


def weighted_objective(
    tables: Tables, weights: Floats, order: Ints, time: Floats
) -> tuple[Floats, Floats, Floats]:
    """F at a fixed felling order (docs/method.md, "The deviation is a sum over slots").

    weights: (plans, 2). order: (plans, stands) rows of the tables. time: their harvest times [years].

    Returns F [money], (plans,), and in that order its gradient and a positive curvature for Newton steps.
    """
    start, rotation = tables.problem.start, tables.problem.rotation
    value, gradient, second_derivative = tables.interpolate(tables.dense_value, order, time)
    objective = value.sum(axis=1)
    curvature: Floats = np.maximum(-second_derivative, 0) + 1e-300
    least_curvature = np.abs(gradient) * (_STEPS_PER_ROTATION / rotation)
    for flow in (REGROWTH, STANDING):
        weight = weights[:, flow, None]
        if not weight.any():
            continue
        if flow == REGROWTH:
            volume, growth = tables.choices.regrowth[order], None
        else:
            volume, growth, _ = tables.interpolate(tables.dense_volume, order, time)
            volume = np.maximum(volume, 0)
        objective -= weight[:, 0] * slot_deviation(volume, time, start, rotation)
        by_time, by_volume = slot_gradient(volume, time, start, rotation)
        gradient -= weight * (by_time if growth is None else by_time + by_volume * growth)
        curvature += 2 * weight * volume.sum(axis=1, keepdims=True) / rotation * volume
    return objective, gradient, np.maximum(curvature, least_curvature)


def _newton(tables: Tables, weights: Floats, order: Ints, time: Floats) -> tuple[Floats, Floats]:
    """The weighted objective, and a Newton step that stays within the stands' limits."""
    objective, gradient, curvature = weighted_objective(tables, weights, order, time)
    return objective, np.clip(
        time + gradient / curvature, tables.earliest[order], tables.latest[order]
    ) - time


def _ascend(
    tables: Tables, weights: Floats, order: Ints, time: Floats, tolerance: float
) -> tuple[Ints, Floats]:
    """Step at fixed order, then sort again, which can only lower the deviation."""
    time = np.clip(time, tables.earliest[order], tables.latest[order])
    objective, step = _newton(tables, weights, order, time)
    rows, length = np.arange(len(time)), np.ones(len(time))
    trial: Floats
    for _ in range(_MOST_NEWTON_STEPS):
        trial = time[rows] + length[rows, None] * step[rows]
        resort = np.argsort(trial, axis=1, kind="stable")
        trial, trial_order = in_order(trial, resort), np.take_along_axis(order[rows], resort, axis=1)
        trial_objective, trial_step = _newton(tables, weights[rows], trial_order, trial)
        gain = trial_objective - objective[rows]
        good = gain > 0
        taken = rows[good]
        time[taken], order[taken] = trial[good], trial_order[good]
        objective[taken], step[taken] = trial_objective[good], trial_step[good]
        length[rows] = np.where(good, np.minimum(2 * length[rows], 1), _BACKTRACK_FACTOR * length[rows])
        rows = rows[(np.abs(gain) > tolerance) & (length[rows] > _SHORTEST_STEP)]
        if not len(rows):
            break
    return order, time


def _exchange(
    tables: Tables, weight: Floats, order: Ints, time: Floats, tolerance: float
) -> tuple[Ints, Floats]:
    """Swap consecutive stands while that pays. Under regulation alone a swap moves no other slot."""
    problem, regrowth = tables.problem, tables.choices.regrowth
    rate = max(regrowth.sum() / problem.rotation, 1e-30)
    rows, idle_sweeps = np.arange(len(order)), np.zeros(len(order), dtype=int)
    for sweep in range(2 * _MOST_EXCHANGE_ROUNDS):
        # Even and odd pairs take turns, so a plan is done after two sweeps with no swap.
        count = (problem.size - sweep % 2) // 2
        span = slice(sweep % 2, sweep % 2 + 2 * count)
        slot = slot_midpoints(regrowth[order[rows]], problem.start, problem.rotation)[:, span]
        pair = order[rows, span].reshape(len(rows), count, 2)
        now, slot = time[rows, span].reshape(pair.shape), slot.reshape(pair.shape)
        volume = regrowth[pair]
        new_slot = slot + volume[:, :, ::-1] / rate * np.array([1, -1])
        lag_cost = weight[rows, :, None] * rate * volume
        value, slope, second_derivative = tables.interpolate(tables.dense_value, pair, now)
        move = (slope + 2 * lag_cost * (new_slot - now)) / (2 * lag_cost + np.abs(second_derivative) + 1e-300)
        moved = np.clip(now + move, tables.earliest[pair], tables.latest[pair])
        new_value = tables.interpolate(tables.dense_value, pair, moved)[0]
        gain = (new_value - value - lag_cost * ((moved - new_slot) ** 2 - (now - slot) ** 2)).sum(axis=2)
        swap = (gain > tolerance / problem.size)[:, :, None]
        order[rows, span] = np.where(swap, pair[:, :, ::-1], pair).reshape(len(rows), -1)
        time[rows, span] = np.where(swap, moved[:, :, ::-1], now).reshape(len(rows), -1)
        idle_sweeps[rows] = np.where(swap.any(axis=(1, 2)), 0, idle_sweeps[rows] + 1)
        rows = rows[idle_sweeps[rows] < 2]
        if not len(rows):
            break
    return order, time


def on_slots(tables: Tables, plan: Floats, priority: Floats | None = None) -> Floats:
    """Fell each stand at its slot's midpoint, which is the regulation floor if its limits allow that.

    Each slot goes to the stand that comes first by `priority` (by default its time in `plan`) among those
    old enough for it, unless another would then miss its latest time.
    """
    problem, regrowth = tables.problem, tables.choices.regrowth
    length = regrowth / max(regrowth.sum() / problem.rotation, 1e-30)
    release, due = (tables.earliest - length / 2).tolist(), (tables.latest - length / 2).tolist()
    rank, lengths = (plan if priority is None else priority).tolist(), length.tolist()
    # Both lists are stacks, with the stand that is soonest released, or soonest due, at the end.
    waiting = np.argsort(release, kind="stable")[::-1].tolist()
    with_deadline = sorted(np.flatnonzero(tables.latest < problem.end).tolist(), key=lambda j: -due[j])
    ready: list[tuple[float, int]] = []
    slot, now = np.full(problem.size, np.nan), problem.start
    while waiting or ready:
        while waiting and (not ready or release[waiting[-1]] <= now + 1e-12):
            stand = waiting.pop()
            heapq.heappush(ready, (rank[stand], stand))
        while with_deadline and not np.isnan(slot[with_deadline[-1]]):
            with_deadline.pop()
        stand = ready[0][1]
        if not np.isnan(slot[stand]):
            heapq.heappop(ready)
            continue
        if (
            with_deadline
            and release[with_deadline[-1]] <= now
            and due[with_deadline[-1]] < now + lengths[stand]
        ):
            stand = with_deadline[-1]
        slot[stand], now = now + lengths[stand] / 2, now + lengths[stand]
    return np.clip(slot, tables.earliest, tables.latest)
