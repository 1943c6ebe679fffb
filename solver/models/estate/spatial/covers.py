"""Covers: stands that would make too large an opening if all were open in one period."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from solver.common.arrays import Flags
from solver.plans.openings import ROUNDING, OpeningRules


class Cover(NamedTuple):
    """Places in the inventory. The young crops that may link them are left out, being open anyway."""

    period: int
    stands: tuple[int, ...]


def covers_in(rules: OpeningRules, recent: Flags) -> Iterator[Cover]:
    """Small ones, at least one for each opening that is too large. `recent` is as for `around`."""
    openings = rules.around(recent)
    first = rules.adjacent.indptr
    neighbour = rules.adjacent.indices
    size, most = (np.ones(len(rules.area)), 1.0) if rules.apart else (rules.area, rules.most)
    for opening in np.flatnonzero(rules.too_large(openings)).tolist():
        period = int(openings.period[opening])
        stands = openings.stands(opening)
        members = set(stands.tolist())
        covered = set()
        for origin in stands[recent[period, stands]].tolist():
            if origin in covered:
                continue
            # The largest neighbour first, so that few stands pass the limit.
            group = set()
            edge = {origin}
            total = 0.0
            while edge and total <= most * (1 + ROUNDING):
                stand = max(edge, key=size.__getitem__)
                group.add(stand)
                total += size[stand]
                edge = (edge | (set(neighbour[first[stand] : first[stand + 1]].tolist()) & members)) - group
            covered |= group
            yield Cover(period, tuple(sorted(stand for stand in group if recent[period, stand])))
