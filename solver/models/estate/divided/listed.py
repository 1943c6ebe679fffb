"""Stands whose only choice is their first, such as one of some prescriptions, with every path written out.

Their best paths are those of the recursion. But it prices each output of each arc, and here a product with
only the outputs that have a shadow price does, which takes a small part of the time.
"""

from collections.abc import Callable, Iterator

import numpy as np
from scipy import sparse

from solver.common.arrays import Flags, Floats, Ints
from solver.models.estate.core.estate import Estate
from solver.models.estate.core.parts import Parts

# As `Programme.each_totals`.
EachTotals = Callable[[Parts], Iterator[tuple[slice, Floats, Floats]]]


def has_listed_paths(estate: Estate) -> bool:
    """Routes would multiply them."""
    return len(estate.prescriptions) > 0 and estate.market.routes == 1


def _every_path(estate: Estate, count: Ints) -> Parts:
    """For stands with a `count` of first choices each, in the order in which those were added."""
    graph = estate.graph
    stand = np.repeat(np.arange(len(count)), count)
    back = np.cumsum(count)[stand] - 1 - np.arange(len(stand))
    path = np.zeros((len(stand), estate.grid.count), np.int32)
    path[:, 0] = 2 * back
    arc = estate.stands.start[stand] - back
    for codes in path.T:
        waiting = np.arange(len(stand))
        while len(waiting):
            taken = arc[waiting]
            codes[waiting[graph.opens[taken]]] |= 1
            arc[waiting] = graph.next[taken]
            waiting = waiting[graph.periods[taken] == 0]
    return Parts(stand, np.ones(len(stand)), path)


class ListedPaths:
    """`has` says which planned stands are listed. Figures are those of a whole stand."""

    def __init__(self, estate: Estate, each_totals: EachTotals) -> None:
        self.has: Flags = estate.is_prescribed
        count = (estate.graph.earlier[estate.stands.start].astype(np.intp) + 1) * self.has
        self._paths = _every_path(estate, count)
        self._first = np.cumsum(count) - count
        self._count = count
        self._cash_values = estate.cash_values
        self._zone = estate.stands.zone[self._paths.stand]
        values, blocks = zip(
            *((own, _sparse(totals)) for _, own, totals in each_totals(self._paths)), strict=True
        )
        self._value = np.concatenate(values)
        # By path, and by period and output.
        self._outputs = sparse.csr_array(sparse.vstack(blocks, format="csr"))
        self._is_priced = np.zeros(self._cash_values.size, bool)
        self._priced = sparse.csr_array((len(self._value), 0))

    def _gains(self, prices: Floats, weight: float) -> Floats:
        """Each path's worth at these prices, with that weight on its ending value."""
        extra = (prices - weight * self._cash_values).reshape(len(prices), -1)
        if (extra.any(axis=0) & ~self._is_priced).any():
            # An output is taken in for all periods at once, unless most paths have it in each.
            is_dense = np.bincount(self._outputs.indices, minlength=extra.shape[1]) > len(self._value) / 2
            wanted = extra.any(axis=0).reshape(self._cash_values.shape)
            self._is_priced |= wanted.ravel() | (
                np.tile(wanted.any(axis=0), len(self._cash_values)) & ~is_dense
            )
            own = self._outputs[:, self._is_priced]
            columns = own.indices + own.shape[1] * np.repeat(self._zone, np.diff(own.indptr))
            shape = own.shape[0], own.shape[1] * len(prices)
            self._priced = sparse.csr_array((own.data, columns.astype(np.int32), own.indptr), shape)
        gains = self._priced @ extra[:, self._is_priced].ravel()
        gains += self._value if weight == 1 else weight * self._value
        return gains

    def best(self, prices: Floats, weight: float, stands: Ints) -> Ints:
        """The number of each of some stands' best path. Of equals it is the first."""
        gains = self._gains(prices, weight)
        first = self._first[self.has]
        best = np.flatnonzero(gains == np.repeat(np.maximum.reduceat(gains, first), self._count[self.has]))
        return best[np.searchsorted(best, self._first[stands])]

    def codes(self, paths: Ints) -> Ints:
        """As `Parts.path`."""
        return self._paths.path[paths]

    def totals(self, paths: Ints, group: Ints, groups: int) -> tuple[Floats, Floats]:
        """As `path_totals`."""
        members = sparse.csr_array(
            (np.ones(len(paths)), (group, np.arange(len(paths)))), (groups, len(paths))
        )
        totals = (members @ self._outputs[paths]).toarray()
        ending = members @ self._value[paths] - totals @ self._cash_values.ravel()
        return totals.reshape(groups, *self._cash_values.shape), ending


def _sparse(totals: Floats) -> sparse.csr_array:
    """A row for each path's `totals`."""
    flat = totals.reshape(len(totals), -1)
    is_kept = flat != 0
    places = np.flatnonzero(is_kept)
    first = np.r_[0, np.cumsum(is_kept.sum(axis=1))].astype(np.int32)
    return sparse.csr_array(
        (flat.ravel()[places], (places % flat.shape[1]).astype(np.int32), first), flat.shape
    )
