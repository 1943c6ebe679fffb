"""Many times for each stand of a small forest, with the exact volume and value at each."""

from typing import NamedTuple

import numpy as np

from solver.common.arrays import Flags, Floats, Ints
from solver.models.rotation.green_up import TOLERANCE
from solver.models.rotation.problem import Problem
from solver.models.rotation.search.tables import Tables


class TrialTimes(NamedTuple):
    """A row a stand, in the order of the tables.

    time, volume, value: (stands, times). Times rise, and count from the start of the rotation [years].
    first, last: the columns between which the times differ.
    neighbours: (stands, stands), those that green-up keeps at least `delay` years apart.
    """

    time: Floats
    volume: Floats
    value: Floats
    first: Ints
    last: Ints
    regrowth: Floats
    rotation: float
    neighbours: Flags
    delay: float


def trial_times(tables: Tables, count: int) -> TrialTimes:
    """The periods' midpoints, or `count` times over each stand's range and those where its table turns."""
    problem, order = tables.problem, tables.order
    time = problem.admissible(problem.midpoints[:, None]) if problem.periods else _spread(problem, count)
    time, volume, value = (np.ascontiguousarray(one.T[order]) for one in (time, *problem.harvest(time)))
    first = (time == time[:, :1]).sum(axis=1) - 1
    last = np.maximum((time < time[:, -1:]).sum(axis=1), first)
    neighbours, delay = np.zeros((problem.size, problem.size), bool), 0.0
    if problem.green_up:
        one, other = tables.row_of[problem.green_up.pairs.T]
        neighbours[one, other] = neighbours[other, one] = True
        delay = problem.green_up.delay - TOLERANCE / 4
    span = float(problem.rotation)
    return TrialTimes(
        time - problem.start, volume, value, first, last, tables.choices.regrowth, span, neighbours, delay
    )


def _spread(problem: Problem, count: int) -> Floats:
    """(times, stands). A table can jump, so half of its times go where its volume changes."""
    time = np.linspace(problem.earliest, problem.latest, count)
    if problem.growth.kind != "table":
        return time
    turning = np.clip(problem.growth.turning_ages[:, None] - problem.age, problem.earliest, problem.latest)
    time = np.sort(np.concatenate([time, turning]), axis=0)
    changes = (
        np.abs(np.diff(one, axis=0, prepend=one[:1])).cumsum(axis=0)
        for one in (time, problem.harvest(time)[0])
    )
    along = sum(change / (change[-1] + 1e-300) for change in changes)
    spread = [
        np.interp(np.linspace(0, own[-1], count), own, times)
        for own, times in zip(np.transpose(along), time.T, strict=True)
    ]
    return np.sort(np.concatenate([np.transpose(spread), turning, time[[0, -1]]]), axis=0)
