"""Openings and felling sites: connected groups of stands that a plan has clearcut.

See docs/reference/estate.md.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from solver.common.arrays import Flags, Floats, Ints
from solver.common.frozen import Frozen

# A share of a limit, which rounding may pass it by.
ROUNDING = 1e-9


@dataclass(frozen=True, eq=False)
class Openings(Frozen):
    """`label` has a row a period and a column a stand: its opening, or −1. Others have an entry an opening.

    Openings are in order of period. `count` is of its stands, and `number` its place in its period, from 1.
    """

    label: Ints
    period: Ints
    area: Floats
    count: Ints

    @cached_property
    def number(self) -> Ints:
        return np.arange(len(self.period)) - np.searchsorted(self.period, self.period) + 1

    @cached_property
    def names(self) -> np.ndarray:
        """Such as "P7-3", which no spreadsheet takes for a date."""
        return np.array(
            [f"P{p + 1}-{k}" for p, k in zip(self.period, self.number, strict=True)], dtype=object
        )

    def stands(self, opening: int) -> Ints:
        return np.flatnonzero(self.label[self.period[opening]] == opening)


@dataclass(frozen=True, eq=False, kw_only=True)
class OpeningRules(Frozen):
    """How the stands of the inventory lie, and the rules on openings. Periods count from 0.

    pairs: each two neighbours once.
    young: for each stand, the periods for which today's crop is still too young to count as green.
    closes: for a clearcut in each period, the first period in which it is no longer open, or their count.
    most, mean: the hectares allowed in one opening, and in a period's on average.
    apart: whether no two neighbours may be open at once.
    """

    pairs: Ints
    area: Floats
    young: Ints
    periods: int
    closes: Ints
    most: float = np.inf
    mean: float = np.inf
    apart: bool = False

    @property
    def has_rules(self) -> bool:
        return self.apart or min(self.most, self.mean) < np.inf

    @cached_property
    def opened(self) -> Ints:
        """For each period, the first whose clearcuts are still open in it."""
        return np.searchsorted(self.closes, np.arange(self.periods), side="right")

    def felled(self, stand: Ints, period: Ints) -> Flags:
        """Clearcuts as a table, shape (periods, stands)."""
        table = np.zeros((self.periods, len(self.area)), bool)
        table[period, stand] = True
        return table

    def recent(self, felled: Flags) -> Flags:
        """Where a clearcut is still open. Periods are on the first axis of both."""
        recent = felled.copy()
        window = self.closes - np.arange(self.periods)
        for lag in range(1, int(window.max())):
            still = np.flatnonzero(window > lag)
            recent[still + lag] |= felled[still]
        return recent

    def openings(self, felled: Flags) -> Openings:
        return self.around(self.recent(felled))

    def around(self, recent: Flags) -> Openings:
        """A group of today's young crops is no opening of the plan's until a clearcut joins it."""
        return self._groups(recent | (np.arange(self.periods)[:, None] < self.young), recent)

    def sites(self, felled: Flags) -> Openings:
        return self._groups(felled, felled)

    @cached_property
    def adjacent(self) -> sparse.csr_array:
        ends = np.r_[self.pairs, self.pairs[:, ::-1]].T
        return sparse.csr_array((np.ones(ends.shape[1], bool), tuple(ends)), (len(self.area),) * 2)

    def _groups(self, member: Flags, needed: Flags) -> Openings:
        period, stand = np.nonzero(member)
        label = np.full(member.shape, -1, np.int32)
        label[period, stand] = np.arange(len(stand))
        when, pair = np.nonzero(member[:, self.pairs[:, 0]] & member[:, self.pairs[:, 1]])
        links = sparse.coo_array(
            (np.ones(len(pair), bool), tuple(label[when, self.pairs[pair].T])), (len(stand),) * 2
        )
        # Groups are numbered in the order of their first member.
        group = connected_components(links, directed=False)[1] if len(stand) else stand
        counts = np.bincount(group, needed[period, stand]) > 0
        kept = counts[group]
        label[period, stand] = group = np.where(kept, np.cumsum(counts)[group] - 1, -1)
        group, first = group[kept], np.unique(group[kept], return_index=True)[1]
        area = np.bincount(group, self.area[stand[kept]]).astype(float)
        return Openings(label, period[kept][first], area, np.bincount(group))

    def too_large(self, openings: Openings) -> Flags:
        return openings.count > 1 if self.apart else openings.area > self.most * (1 + ROUNDING)

    def mean_areas(self, openings: Openings) -> Floats:
        """For each period, with 0 where nothing is open."""
        area, count = (np.bincount(openings.period, one, self.periods) for one in (openings.area, None))
        return area / np.maximum(count, 1)

    def keeps_rules(self, openings: Openings) -> bool:
        return not (
            self.too_large(openings).any() or (self.mean_areas(openings) > self.mean * (1 + ROUNDING)).any()
        )
