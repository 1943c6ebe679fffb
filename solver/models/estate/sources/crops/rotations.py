"""Each crop's best rotation, and the regulated forest that follows from those, whatever the limits."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from solver.common.arrays import Floats, Ints
from solver.common.compiling import compiled
from solver.models.estate.core.ending_values import Policy
from solver.models.estate.core.graph import StandGraph
from solver.models.estate.core.outputs import VOLUME

# A chain of crops is followed for 2 to this power of them, which is as good as for ever.
_DOUBLINGS = 26
_STEPS, _NEXT, _HELD, _CUT, _LIVED, _CLEARCUT = range(6)


class Rotations(NamedTuple):
    """A hectare under the best policy that fells every crop. Arrays have a row a class and a column a crop.

    value: of the crop once it has been started.
    steps, successor, clearcut: its periods, the column of the crop that follows, and its clearcut's m³.
    stock, cut: in the long run from it on, the mean m³ that stand, and those cut a period. Fire thins out the
        older ages. Its salvage, and the coppice cycles that it cuts short, are left out.
    """

    value: Floats
    steps: Floats
    successor: Ints
    clearcut: Floats
    stock: Floats
    cut: Floats


@compiled
def _lives(graph: StandGraph, policy: Policy, starts: Ints, stock: int, cut: int) -> Floats:
    """For each class and start, the figures of one crop that are numbered at the top of this file."""
    found = np.zeros((6, *starts.shape))
    for row, offset in enumerate(policy.offset):
        for column in range(starts.shape[1]):
            own = found[:, row, column]
            arc = policy.choice[offset + starts[row, column]]
            alive = 1.0
            while not graph.opens[arc]:
                alive *= graph.share[arc]
                own[_STEPS] += graph.periods[arc]
                own[_LIVED] += alive * graph.periods[arc]
                own[_HELD] += alive * graph.amounts[arc, stock]
                own[_CUT] += alive * graph.amounts[arc, cut]
                arc = policy.choice[offset + graph.next[arc]]
            own[_CLEARCUT] = graph.amounts[arc, VOLUME]
            own[_CUT] += alive * graph.amounts[arc, cut]
            following = graph.next[policy.choice[offset + graph.next[arc]]]
            for other in range(starts.shape[1]):
                own[_NEXT] += other * (starts[row, other] == following)
    return found


def rotations_of(
    graph: StandGraph, policy: Policy, starts: Mapping[str, Ints], stock: int, cut: int = VOLUME
) -> Rotations:
    """`starts` has each crop's first state in each class. `stock` and `cut` are places of outputs."""
    states = np.stack(list(starts.values()), axis=1).astype(np.intp)
    found = _lives(graph, policy, states, stock, cut)
    successor = following = found[_NEXT].astype(np.intp)
    rows = np.arange(len(states))[:, None]
    sums = found[[_HELD, _CUT, _LIVED]]
    for _ in range(_DOUBLINGS):
        sums = sums + sums[:, rows, following]
        following = following[rows, following]
    value = policy.value[policy.offset[:, None] + states]
    return Rotations(value, found[_STEPS], successor, found[_CLEARCUT], sums[0] / sums[2], sums[1] / sums[2])
