"""A graph of one own block as the columns of a linear programme.

Land from many stands meets in such a graph and parts again, so a plan is an area on each arc. Only the states
where land starts or meets need a row. A column runs from one of those to the next, as in Model II of Johnson
and Scheurman (1977).
"""

import numpy as np
from scipy import sparse

from solver.common.arrays import Floats
from solver.models.estate.core.graph import StandGraph, Stands
from solver.models.estate.core.recursion import stand_values, workspace_for


class Network:
    """`balance`, shape (rows, columns), times the columns' areas must equal `supply` [ha].

    totals: what a hectare on each column yields, shape (P × outputs, columns).
    work: the hectares that actions treat on it.
    """

    def __init__(self, graph: StandGraph, stands: Stands) -> None:
        self._graph = graph
        self._stands = stands
        self._work = workspace_for(graph, stands, with_charges=True)
        first = graph.first[stands.own_block[0]]
        self._periods = len(first) - 2
        arcs = np.arange(first[0], first[-2])
        states = graph.state.max() + 1
        ends_choice = ~graph.has_chance[arcs + 1]
        choice = np.cumsum(ends_choice) - ends_choice
        source = graph.state[arcs[ends_choice]]
        target = graph.state[graph.next[arcs]]
        is_inside = graph.next[arcs] < first[-2]

        # A state is within a column if the one way to it is a choice with no other outcome.
        is_split = ~ends_choice | graph.has_chance[arcs]
        ways = np.bincount(target, 1 + is_split, states) + 2 * np.bincount(
            graph.state[stands.start], None, states
        )
        is_within = is_inside & (ways[target] == 1)
        before = np.full(states, -1)
        before[target[is_within]] = choice[is_within]
        last = np.setdiff1d(choice, choice[is_within])
        root = np.empty(len(last), np.intp)
        taken, column = [last], [np.arange(len(last))]
        while len(taken[-1]):
            root[column[-1]] = source[taken[-1]]
            earlier = before[source[taken[-1]]]
            column.append(column[-1][earlier >= 0])
            taken.append(earlier[earlier >= 0])
        choices = _ones(np.concatenate(taken), np.concatenate(column), (len(source), len(last)))
        shares = sparse.csr_array((graph.share[arcs], (arcs, choice)), shape=(len(graph.next), len(source)))
        self._on_arcs = shares, choices
        self.work = (graph.action >= 0).astype(float) @ shares @ choices

        meets = is_inside & ~is_within
        arriving = _ones(target[meets], arcs[meets], (states, len(graph.next))) @ shares @ choices
        kept = np.unique(root)
        self.balance = sparse.csr_array(_ones(root, np.arange(len(last)), arriving.shape) - arriving)[kept]
        self.supply = np.bincount(graph.state[stands.start], stands.area, states)[kept]
        arc, output = np.nonzero(graph.amounts)
        outputs = graph.amounts.shape[1]
        place = (np.searchsorted(first, arc, side="right") - 1) * outputs + output
        shape = self._periods * outputs, len(graph.next)
        self.totals = (
            sparse.csr_array((graph.amounts[arc, output], (place, arc)), shape=shape) @ shares @ choices
        )

    def on_arcs(self, areas: Floats) -> Floats:
        """From the area on each column to that on each arc."""
        shares, choices = self._on_arcs
        return shares @ (choices @ areas)

    def most(self, prices: Floats) -> float:
        """What all the land can make at these `prices` of the totals, by the recursion."""
        by_period = np.ascontiguousarray(prices.reshape(self._periods, -1))
        return float(stand_values(self._graph, self._stands, self._work, by_period) @ self._stands.area)


def _ones(rows: np.ndarray, columns: np.ndarray, shape: tuple[int, ...]) -> sparse.csr_array:
    return sparse.csr_array((np.ones(len(rows)), (rows, columns)), shape=shape)
