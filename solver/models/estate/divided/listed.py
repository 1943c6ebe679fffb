"""Stands whose only choice is their first, such as one of some prescriptions, with every path written out.

Their best paths are those of the recursion. But it prices each output of each arc, and here a product with
only the outputs that have a shadow price does, which takes a small part of the time.
"""

from collections.abc import Callable, Iterator

import numpy as np
from scipy import sparse

from solver.common.arrays import Flags, Floats, Ints
from solver.common.compiling import compiled
from solver.models.estate.core.estate import Estate
from solver.models.estate.core.graph import IMPOSSIBLE
from solver.models.estate.core.parts import Parts

# As `Programme.each_totals`.
EachTotals = Callable[[Parts], Iterator[tuple[slice, Floats, Floats]]]
# A sparse matrix by rows: where each starts, and each entry's column and amount.
Matrix = tuple[np.ndarray, np.ndarray, Floats]
# So many show which outputs most paths have.
_SAMPLED_PATHS = 10_000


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
        sample = self._outputs[:: len(self._value) // _SAMPLED_PATHS + 1]
        self._is_dense = np.bincount(sample.indices, minlength=self._cash_values.size) > sample.shape[0] / 2
        self._is_priced = np.zeros(self._cash_values.size, bool)
        self._priced = sparse.csr_array((len(self._value), 0))

    def _extra(self, prices: Floats, weight: float) -> Floats:
        """For each column of `_priced`, what these prices add to that `weight` on value."""
        extra = (prices - weight * self._cash_values).reshape(len(prices), -1)
        if (extra.any(axis=0) & ~self._is_priced).any():
            # An output is taken in for all periods at once, unless most paths have it in each.
            wanted = extra.any(axis=0).reshape(self._cash_values.shape)
            self._is_priced |= wanted.ravel() | (
                np.tile(wanted.any(axis=0), len(self._cash_values)) & ~self._is_dense
            )
            own = self._outputs[:, self._is_priced]
            columns = own.indices + own.shape[1] * np.repeat(self._zone, np.diff(own.indptr))
            shape = own.shape[0], own.shape[1] * len(prices)
            self._priced = sparse.csr_array((own.data, columns.astype(np.int32), own.indptr), shape)
        return extra[:, self._is_priced].ravel()

    def best(self, prices: Floats, weight: float, stands: Ints) -> Ints:
        """The number of each of some stands' best path. Of equals it is the first."""
        extra = self._extra(prices, weight)
        return _best(
            _arrays(self._priced), extra, self._value, float(weight), self._first, self._count, stands
        )

    def near_best(self, prices: Floats, most_loss: float, count: int) -> Parts:
        """Up to `count` paths, that lose least against their stand's best at these prices."""
        extra = self._extra(prices, 1.0)
        gains = self._priced @ extra + self._value
        loss = np.repeat(np.maximum.reduceat(gains, self._first[self.has]), self._count[self.has]) - gains
        near = np.flatnonzero(loss < most_loss)
        # Simulators often list one future under several names.
        _, unlike = np.unique(
            np.c_[self._paths.stand[near], gains[near], self._value[near]], axis=0, return_index=True
        )
        near = near[unlike]
        return self._paths.rows(np.sort(near[np.argsort(loss[near], kind="stable")[:count]]))

    def codes(self, paths: Ints) -> Ints:
        """As `Parts.path`."""
        return self._paths.path[paths]

    def numbers(self, parts: Parts) -> Ints:
        """Undo `codes`."""
        count = self._count[parts.stand]
        return self._first[parts.stand] + count - 1 - (parts.path[:, 0] >> 1) % count

    def totals(self, paths: Ints, share: Floats, group: Ints, groups: int) -> tuple[Floats, Floats]:
        """As `path_totals`."""
        totals = np.zeros((groups, self._cash_values.size))
        _add_rows(_arrays(self._outputs), paths, share, group, totals)
        ending = np.bincount(group, share * self._value[paths], groups) - totals @ self._cash_values.ravel()
        return totals.reshape(groups, *self._cash_values.shape), ending


def _arrays(matrix: sparse.csr_array) -> Matrix:
    return (
        matrix.indptr.astype(np.int32, copy=False).view(np.uint32),
        matrix.indices.astype(np.int32, copy=False).view(np.uint32),
        matrix.data,
    )


@compiled
def _best(
    matrix: Matrix, prices: Floats, value: Floats, weight: float, first: Ints, count: Ints, stands: Ints
) -> Ints:
    starts, column, amount = matrix
    best = first[stands]
    for place, stand in enumerate(stands):
        most = IMPOSSIBLE
        for path in range(np.uintp(first[stand]), np.uintp(first[stand] + count[stand])):
            gain = weight * value[path]
            entry = starts[path]
            # So few entries are quicker in a loop that is not vectorised.
            while entry != starts[path + np.uintp(1)]:
                gain += amount[entry] * prices[column[entry]]
                entry += np.uint32(1)
            if gain > most:
                most = gain
                best[place] = path
    return best


@compiled
def _add_rows(matrix: Matrix, rows: Ints, share: Floats, group: Ints, totals: Floats) -> None:
    starts, column, amount = matrix
    first = starts[rows]
    end = starts[rows + 1]
    for place in range(len(rows)):
        own = totals[group[place]]
        for entry in range(first[place], end[place]):
            own[column[entry]] += share[place] * amount[entry]


def _sparse(totals: Floats) -> sparse.csr_array:
    """A row for each path's `totals`."""
    flat = totals.reshape(len(totals), -1)
    is_kept = flat != 0
    places = np.flatnonzero(is_kept)
    first = np.r_[0, np.cumsum(is_kept.sum(axis=1))].astype(np.int32)
    return sparse.csr_array(
        (flat.ravel()[places], (places % flat.shape[1]).astype(np.int32), first), flat.shape
    )
