"""How a source writes a graph: states and arcs in any order, many at a time, for a batch of stands."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from solver.common.arrays import Flags, Floats, Ints
from solver.models.estate.core.graph import BY_CHANCE, GROW, OWN, SHARED, StandGraph, Stands
from solver.models.estate.core.outputs import Output
from solver.plans.actions import ACTION_TABLE

# Of the arcs' columns that a source gives.
_TYPES: dict[str, Any] = {
    "state": np.int32,
    "next": np.int32,
    "periods": np.int8,
    "share": float,
    "is_chance": bool,
    "action": np.int8,
    "crop": np.int16,
    "following": np.int16,
    "percent": np.float32,
}


class Arcs(NamedTuple):
    """An arc from each of some states. The other fields are as in `StandGraph`, for each arc or for all.

    amounts: by the key of an output. Those that the estate lacks are ignored.
    is_chance: whether it is what may happen instead of the next arc that is added to the same state.
    """

    state: Ints
    next: Ints
    crop: Ints | int
    following: int
    amounts: Mapping[str, Floats | float]
    action: Ints | int = GROW
    periods: Ints | int = 0
    share: Floats | float = 1.0
    is_chance: Flags | bool = False
    percent: float = 0.0


class Draft:
    """The first `shared_blocks` of the `blocks` are shared. Of two equal choices, the first added is taken.

    Every state needs an arc. The graph must reach so far past the horizon that nothing changes any more.
    """

    def __init__(self, outputs: Sequence[Output], shared_blocks: int, blocks: int) -> None:
        self._outputs = [one for one in outputs if not one.is_delivery]
        self._shared_blocks = shared_blocks
        self._blocks = blocks
        self._states: list[Ints] = []
        self._count = 0
        self._arcs: list[Arcs] = []

    def add_states(
        self, block: Ints, depth: Ints | int, stage: Ints | int = 0, is_dated: Flags | bool = False
    ) -> Ints:
        """The new states' numbers. An arc that takes no time leads to a later stage, or to a lesser depth.

        A state that `is_dated` needs an earlier stage than any of its depth that is not.
        """
        self._states.append(np.stack(np.broadcast_arrays(block, depth, stage, is_dated)))
        self._count += len(block)
        return np.arange(self._count - len(block), self._count)

    def add_arcs(self, arcs: Arcs) -> None:
        self._arcs.append(arcs)

    def finished(self, periods: int, forms: Ints | None = None) -> tuple[StandGraph, Ints]:
        """The graph, with depths to `periods` at least, and where each of the draft's states is in it.

        forms: if there are short periods, a row as in `Stands.entry_state` for all that chance may lead to.
        """
        block, depth, stage, is_dated = np.concatenate(self._states, axis=1)
        depths = max(int(depth.max()), periods) + 2
        level = block * depths + depth
        number = np.empty(self._count, np.int32)
        number[np.argsort(level * (np.ptp(stage) + 1) - stage, kind="stable")] = np.arange(self._count)

        given = {name: self._column(name) for name in _TYPES}
        order = np.argsort(number[given["state"]], kind="stable")
        given = {name: column[order] for name, column in given.items()}
        source = given.pop("state")
        target = given.pop("next")
        is_chance = given.pop("is_chance")
        state = number[source]
        ends = np.cumsum(np.bincount(state, minlength=self._count))
        position = (ends[number] - 1).astype(np.int32)
        arc = np.arange(len(state))
        earlier = arc - np.r_[0, ends][state]
        back = arc - np.r_[-1, np.maximum.accumulate(np.where(is_chance, -1, arc))[:-1]]
        first = np.searchsorted(level[source], np.arange(self._blocks * depths))
        leads = np.where(block[target] < self._shared_blocks, np.where(is_chance, BY_CHANCE, SHARED), OWN)
        opening = [place for place, action in enumerate(ACTION_TABLE.values()) if action.leaves_opening]
        amounts = self._amounts().take(order, axis=0)
        first_output, end_output = _outputs_spanned(amounts)
        graph = StandGraph(
            first=first.reshape(self._blocks, depths).astype(np.int32),
            next=position[target],
            leads=leads.astype(np.int8),
            earlier=earlier.astype(np.int16),
            rival=np.where(is_chance | (back > earlier), 0, back).astype(np.int16),
            has_chance=np.r_[False, is_chance[:-1]],
            entry=np.zeros(len(state), np.int16),
            state=state,
            is_dated=is_dated.astype(bool)[source],
            opens=np.isin(given["action"], opening),
            amounts=amounts,
            first_output=first_output,
            end_output=end_output,
            has_flows=(end_output > 0) & (first_output < sum(not one.is_stock for one in self._outputs)),
            **given,
        )
        _, blocks, own = _entries(graph, None if forms is None else position[forms])
        # Counted from the last, since chance that takes no time can only lead to an earlier state.
        graph.entry[leads == BY_CHANCE] = np.searchsorted(blocks, blocks[own], side="right") - 1 - own
        return graph, position

    def _column(self, name: str) -> np.ndarray:
        column = np.empty(sum(len(arcs.state) for arcs in self._arcs), _TYPES[name])
        first = 0
        for arcs in self._arcs:
            column[first : first + len(arcs.state)] = getattr(arcs, name)
            first += len(arcs.state)
        return column

    def _amounts(self) -> Floats:
        amounts = np.zeros((sum(len(arcs.state) for arcs in self._arcs), len(self._outputs)))
        first = 0
        for arcs in self._arcs:
            own = amounts[first : first + len(arcs.state)]
            for place, output in enumerate(self._outputs):
                if output.key in arcs.amounts:
                    own[:, place] = arcs.amounts[output.key]
                elif output.area_of is not None and np.any(is_counted := arcs.action == output.area_of):
                    own[:, place] = is_counted
            first += len(own)
        return amounts


def _outputs_spanned(amounts: Floats) -> tuple[Ints, Ints]:
    """`StandGraph.first_output` and `end_output`. With so few outputs, it is quickest one at a time."""
    first = np.zeros(len(amounts), np.int16)
    end = np.zeros(len(amounts), np.int16)
    for place, is_there in enumerate(np.ascontiguousarray((amounts != 0).T)):
        np.maximum(end, is_there * np.int16(place + 1), out=end)
        first += end == 0
    return first * (end > 0), end


def _entries(graph: StandGraph, forms: Ints | None) -> tuple[Ints, Ints, Ints]:
    """The entries in order, each a row of states. Then their blocks, and the entry of each chance."""
    led_to = graph.next[graph.leads == BY_CHANCE]
    forms = np.unique(led_to)[:, None] if forms is None else forms[np.argsort(forms[:, -1])]
    order = np.argsort(forms.ravel())
    row = order[np.searchsorted(forms.ravel()[order], led_to)] // forms.shape[1]
    used, own = np.unique(row, return_inverse=True)
    return forms[used], np.searchsorted(graph.first[:, -1], forms[used, -1], side="right"), own


def entries_of(graph: StandGraph, shared_block: Ints, forms: Ints | None = None) -> tuple[Ints, Ints]:
    """`Stands.first_entry` and `entry_state`, for classes with these blocks.

    forms: as the draft was finished with, but as places in the graph.
    """
    states, blocks, _ = _entries(graph, forms)
    ends = np.searchsorted(blocks, shared_block, side="right")
    counts = ends - np.searchsorted(blocks, shared_block)
    first = np.r_[0, np.cumsum(counts)]
    return first, states[np.repeat(ends - 1 + first[:-1], counts) - np.arange(first[-1])].astype(np.intp)


def within_horizon(graph: StandGraph, stands: Stands, periods: int) -> tuple[StandGraph, Stands]:
    """Without the states that no stand can reach in so many periods. Ending values are not moved."""
    first = graph.first[:, : periods + 2]
    counts = first[:, -1] - first[:, 0]
    dropped = first[:, 0] - (np.cumsum(counts) - counts)
    kept = np.arange(counts.sum()) + np.repeat(dropped, counts)
    moved = np.zeros(len(graph.next), np.int32)
    moved[kept] = np.arange(len(kept))
    shorter = StandGraph((first - dropped[:, None]).astype(np.int32), *(column[kept] for column in graph[1:]))
    stands = stands._replace(
        start=moved[stands.start], entry_state=moved[stands.entry_state[:, : periods + 1]]
    )
    return shorter._replace(next=moved[shorter.next]), stands
