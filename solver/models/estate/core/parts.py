"""Stands, or shares of them, on paths: a plan as the search holds it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from solver.common.arrays import Flags, Floats, Ints
from solver.models.estate.core.market import Market


@dataclass(frozen=True, eq=False)
class Parts:
    """A plan, or candidates for one: an entry for each `share` of a planned `stand` that follows a `path`.

    path: a code for each period, shape (parts, P). Its lowest bit says whether an opening is made. The rest
        has a digit for each state that is passed: how many arcs before the state's last the chosen one is.
        Where mills give a choice, the highest bits are the route: see `Market`.
    after_chance: the paths of land that chance has taken off its path, such as burnt land. In the place of a
        stand they have a key, entry × (P + 1) + period, and are in order of that.
    """

    stand: Ints
    share: Floats
    path: Ints
    after_chance: "Parts | None" = None

    @property
    def opens(self) -> Flags:
        """Whether each part is clearcut in each period."""
        return (self.path & 1).astype(bool)

    def rows(self, rows: np.ndarray | slice) -> "Parts":
        return Parts(self.stand[rows], self.share[rows], self.path[rows], self.after_chance)

    @staticmethod
    def joined(some: Sequence["Parts"]) -> "Parts":
        """With the first one's `after_chance`."""
        stand = np.concatenate([one.stand for one in some])
        share = np.concatenate([one.share for one in some])
        return Parts(stand, share, np.concatenate([one.path for one in some]), some[0].after_chance)

    def merged(self) -> "Parts":
        """In order of stand, with the shares of one stand's equal paths added up."""
        order, new = self.alike()
        return replace(self.rows(order[new]), share=np.add.reduceat(self.share[order], new))

    def alike(self) -> tuple[Ints, Ints]:
        """An order by stand in which its equal paths are together, and where in that each of them starts."""
        # Overflow is harmless in a hash.
        key = np.einsum("ij,j->i", self.path, _hash_weights(self.path.shape[1]))
        order = np.lexsort((key, self.stand))
        is_new = np.r_[True, (np.diff(self.stand[order]) != 0) | (np.diff(key[order]) != 0)]
        return order, np.flatnonzero(is_new)

    def without_routes(self, market: Market) -> "Parts":
        """Merged, so that a whole stand whose loads are shared between mills is one part again."""
        if market.routes == 1:
            return self
        return replace(self, path=self.path & market.arc_bits).merged()

    def compact(self) -> "CompactParts":
        """In order of stand, and each stand's largest part first."""
        ordered = self.rows(np.lexsort((-self.share, self.stand)))
        places = np.flatnonzero(ordered.path)
        after_chance = self.after_chance.compact() if self.after_chance else None
        return CompactParts(
            ordered.stand.astype(np.int32),
            ordered.share,
            self.path.shape[1],
            places.astype(np.min_scalar_type(self.path.size)),
            ordered.path.ravel()[places],
            after_chance,
        )


@cache
def _hash_weights(periods: int) -> Ints:
    return np.random.default_rng(0).integers(1, 2**62, periods)


@dataclass(frozen=True, eq=False)
class CompactParts:
    """`Parts` without the codes of 0, which are most. `places` are those of the others in the flat paths."""

    stand: Ints
    share: Floats
    periods: int
    places: Ints
    codes: Ints
    after_chance: "CompactParts | None"

    def expanded(self) -> Parts:
        path = np.zeros((len(self.stand), self.periods), np.int32)
        path.ravel()[self.places] = self.codes
        after_chance = self.after_chance.expanded() if self.after_chance else None
        return Parts(self.stand.astype(np.intp), self.share.copy(), path, after_chance)
