"""One graph from those of several batches of stands."""

import numpy as np

from solver.common.arrays import Ints
from solver.common.frozen import frozen
from solver.models.estate.core.graph import StandGraph, Stands

# Room is made for so many times what the stands so far suggest.
_SPARE = 1.2


class Joiner:
    """For a `count` of stands in all. A batch is copied as it comes, so that its memory serves the next.

    Room is made in advance for no more than `most_arcs`.
    """

    def __init__(self, count: int, most_arcs: int = 0) -> None:
        self._count = count
        self._most_arcs = most_arcs
        self._firsts: list[Ints] = []
        self._columns: list[np.ndarray] = []
        self._placed: list[Stands] = []
        self._stands = self._arcs = self._blocks = self._classes = self._endings = self._entries = 0

    def add(self, graph: StandGraph, stands: Stands) -> None:
        arcs = self._arcs
        self._stands += len(stands.start)
        self._firsts.append(graph.first + arcs)
        self._append(graph._replace(next=graph.next + arcs))
        self._placed.append(
            stands._replace(
                start=stands.start.astype(np.intp) + arcs,
                own_block=stands.own_block + self._blocks,
                shared_block=stands.shared_block + self._blocks,
                price_class=stands.price_class + self._classes,
                own_ending=stands.own_ending + self._endings,
                shared_ending=stands.shared_ending + self._endings,
                first_entry=stands.first_entry[1:] + self._entries,
                entry_state=stands.entry_state.astype(np.intp) + arcs,
            )
        )
        self._blocks += len(graph.first)
        self._classes += len(stands.first_entry) - 1
        self._endings += len(stands.ending)
        self._entries += len(stands.entry_state)

    def _append(self, graph: StandGraph) -> None:
        start = self._arcs
        self._arcs += len(graph.next)
        if not self._columns or self._arcs > len(self._columns[0]):
            expected = int(_SPARE * self._arcs * self._count / self._stands)
            room = max(min(expected, self._most_arcs) if self._stands < self._count else 0, self._arcs)
            earlier = self._columns or list(graph[1:])
            self._columns = [np.empty((room, *one.shape[1:]), one.dtype) for one in earlier]
            for column, own in zip(self._columns, earlier, strict=True):
                column[:start] = own[:start]
        for column, own in zip(self._columns, graph[1:], strict=True):
            column[start : self._arcs] = own

    def joined(self, order: Ints) -> tuple[StandGraph, Stands]:
        """With the stands taken in `order`.

        Arrays are contiguous and read-only, so that the compiled loops meet one type and are compiled once.
        """
        periods = np.arange(max(one.entry_state.shape[1] for one in self._placed))
        # The last column stands for all later periods.
        placed = [
            one._replace(entry_state=one.entry_state.take(periods, axis=1, mode="clip"))
            for one in self._placed
        ]
        names = Stands._fields[: Stands._fields.index("is_scaled")]
        columns = {name: np.concatenate([getattr(one, name) for one in placed]) for name in names}
        columns |= {name: columns[name][order] for name in Stands._fields[: Stands._fields.index("ending")]}
        columns |= {"first_entry": np.r_[0, columns["first_entry"]], "is_scaled": placed[0].is_scaled}
        for column in self._columns:
            column.resize((self._arcs, *column.shape[1:]), refcheck=False)
        return (
            StandGraph(*map(frozen, (np.concatenate(self._firsts), *self._columns))),
            Stands(**{name: frozen(column) for name, column in columns.items()}, market=placed[0].market),
        )
