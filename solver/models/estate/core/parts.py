"""Stands, or shares of them, on paths: as the search holds them, and as a frontier keeps them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from solver.common.arrays import Floats, Ints
from solver.common.frozen import Frozen

_SAVED = ("stand", "share", "started", "track")


class AfterFire(NamedTuple):
    """What is done with a crop that is started on land that has burnt.

    For start s and period p, the entries from `first[s·P + p]` to the next. With the chance `share`, it grows
    on `track`, and is clearcut at `step` for the start `following`. Both are −1 if it is left standing.
    """

    first: Ints
    track: Ints
    step: Ints
    following: Ints
    share: Floats


def mixed(some: Sequence[tuple[AfterFire, Floats]]) -> AfterFire:
    """One rule that does, on average, what several do on their own hectares of each start and period.

    Each of them has one entry for each, and the first holds wherever there are no hectares.
    """
    areas = np.array([area.ravel() for _, area in some])
    areas[0, areas.sum(axis=0) == 0] = 1
    which, key = np.nonzero(areas)
    columns = (
        np.array([getattr(rule, name) for rule, _ in some])[which, key] for name in AfterFire._fields[1:4]
    )
    entries = pd.Series(areas[which, key] / areas.sum(axis=0)[key]).groupby([key, *columns]).sum()
    keys, *choices = (
        entries.index.get_level_values(level).to_numpy(np.int32, copy=True) for level in range(4)
    )
    first = np.searchsorted(keys, np.arange(areas.shape[1] + 1)).astype(np.int32)
    return AfterFire(first, choices[0], choices[1], choices[2], entries.to_numpy(float, copy=True))


@dataclass(frozen=True, eq=False)
class Parts:
    """A plan, or candidates for one: an entry for each `share` of a planned `stand` that follows a `path`.

    Under fire, a path is followed while nothing burns, and all share one rule for `after_fire`.
    """

    stand: Ints
    share: Floats
    path: Ints
    after_fire: AfterFire | None = None

    def rows(self, rows: np.ndarray | slice) -> "Parts":
        return Parts(self.stand[rows], self.share[rows], self.path[rows], self.after_fire)

    @staticmethod
    def joined(some: Sequence["Parts"]) -> "Parts":
        """With the first one's rule for burnt land."""
        stand, share, path = (
            np.concatenate([getattr(one, name) for one in some]) for name in ("stand", "share", "path")
        )
        return Parts(stand, share, path, some[0].after_fire)

    def merged(self) -> "Parts":
        """In order of stand, with the shares of one stand's equal paths added up."""
        weights = np.random.default_rng(0).integers(1, 2**62, self.path.shape[1])
        # Overflow is harmless in a hash.
        key = self.path @ weights
        order = np.lexsort((key, self.stand))
        new = np.r_[True, (np.diff(self.stand[order]) != 0) | (np.diff(key[order]) != 0)]
        firsts = order[new]
        return replace(self.rows(firsts), share=np.add.reduceat(self.share[order], np.flatnonzero(new)))

    def compact(self) -> "Decisions":
        ordered = self.rows(np.lexsort((-self.share, self.stand)))
        part, place = np.nonzero(ordered.path >= 0)
        track = ordered.path[part, place].astype(np.int32)
        return Decisions(
            ordered.stand.astype(np.int32),
            ordered.share,
            (place - 1).astype(np.int16),
            track,
            self.after_fire,
        )


@dataclass(frozen=True, eq=False)
class Decisions(Frozen):
    """`stand` and `share` have an entry a part, and the others an entry a crop, part after part.

    started: the period, from 0, in which the crop was started, or −1 for a part's first.
    """

    stand: Ints
    share: Floats
    started: Ints
    track: Ints
    after_fire: AfterFire | None = None

    def saved(self) -> dict[str, NDArray[Any]]:
        rule = self.after_fire._asdict() if self.after_fire else {}
        return {name: getattr(self, name) for name in _SAVED} | {
            f"after_fire_{k}": a for k, a in rule.items()
        }

    @classmethod
    def restored(cls, arrays: Mapping[str, NDArray[Any]]) -> "Decisions":
        names = [f"after_fire_{name}" for name in AfterFire._fields]
        rule = AfterFire(*(arrays[name] for name in names)) if names[0] in arrays else None
        return cls(**{name: arrays[name] for name in _SAVED}, after_fire=rule)

    @property
    def part(self) -> Ints:
        """The part that each crop grows on."""
        return np.cumsum(self.started < 0) - 1

    def expanded(self, periods: int) -> Parts:
        path = np.full((len(self.stand), periods + 1), -1, np.int32)
        path[self.part, self.started + 1] = self.track
        return Parts(self.stand.astype(np.intp), self.share.copy(), path, self.after_fire)
