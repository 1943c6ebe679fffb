"""Stands, or shares of them, on paths: as the search holds them, and as a frontier keeps them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from solver.common.arrays import Floats, Ints
from solver.common.frozen import Frozen


@dataclass(frozen=True, eq=False)
class Parts:
    """A plan, or candidates for one: an entry for each `share` of a planned `stand` that follows a `path`."""

    stand: Ints
    share: Floats
    path: Ints

    def rows(self, rows: np.ndarray) -> "Parts":
        return Parts(self.stand[rows], self.share[rows], self.path[rows])

    @staticmethod
    def joined(some: Sequence["Parts"]) -> "Parts":
        return Parts(
            *(np.concatenate([getattr(one, name) for one in some]) for name in ("stand", "share", "path"))
        )

    def merged(self) -> "Parts":
        """In order of stand, with the shares of one stand's equal paths added up."""
        weights = np.random.default_rng(0).integers(1, 2**62, self.path.shape[1])
        # Overflow is harmless in a hash.
        key = self.path @ weights
        order = np.lexsort((key, self.stand))
        new = np.r_[True, (np.diff(self.stand[order]) != 0) | (np.diff(key[order]) != 0)]
        firsts = order[new]
        return Parts(
            self.stand[firsts], np.add.reduceat(self.share[order], np.flatnonzero(new)), self.path[firsts]
        )

    def compact(self) -> "Decisions":
        ordered = self.rows(np.lexsort((-self.share, self.stand)))
        part, place = np.nonzero(ordered.path >= 0)
        track = ordered.path[part, place].astype(np.int32)
        return Decisions(ordered.stand.astype(np.int32), ordered.share, (place - 1).astype(np.int16), track)


@dataclass(frozen=True, eq=False)
class Decisions(Frozen):
    """`stand` and `share` have an entry a part, and the others an entry a crop, part after part.

    started: the period, from 0, in which the crop was started, or −1 for a part's first.
    """

    stand: Ints
    share: Floats
    started: Ints
    track: Ints

    @property
    def part(self) -> Ints:
        """The part that each crop grows on."""
        return np.cumsum(self.started < 0) - 1

    def expanded(self, periods: int) -> Parts:
        path = np.full((len(self.stand), periods + 1), -1, np.int32)
        path[self.part, self.started + 1] = self.track
        return Parts(self.stand.astype(np.intp), self.share.copy(), path)
