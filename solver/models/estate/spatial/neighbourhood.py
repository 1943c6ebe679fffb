"""What one stand's clearcut does to the openings and sites about it, as a search goes on. Compiled."""

from typing import NamedTuple

import numpy as np

from solver.common.arrays import Floats, Ints
from solver.common.compiling import compiled, without_allocation
from solver.models.estate.core.parts import Parts
from solver.models.estate.divided.programme import Programme
from solver.plans.openings import ROUNDING, OpeningRules

# Stands. A group is followed no further than this, and its other neighbours are then taken to be joined.
_FURTHEST = 80
# The rows of what `look_about` finds.
TOTAL, GROUPS, ADDED, SITES = range(4)


class Neighbours(NamedTuple):
    """Stand s of the inventory has the neighbours from `neighbour[first[s]]` to the next stand's.

    size, most, mean: in a typical stand's area, or in stands where neighbours must be kept apart.
    place: of each planned stand in the inventory.
    young, opened, closes: as in `OpeningRules`.
    """

    first: Ints
    neighbour: Ints
    size: Floats
    young: Ints
    place: Ints
    opened: Ints
    closes: Ints
    most: float
    mean: float


class Clearcuts(NamedTuple):
    """For each stand and period: whether it is `felled`, and how many of its clearcuts are `open`.

    seen, queue: room for a walk through neighbours. The last entry of `seen` is the latest walk's mark.
    """

    felled: Ints
    open: Ints
    seen: Ints
    queue: Ints


# Stands for no limit, since compiled loops may assume that they meet no infinity.
NO_LIMIT = 1e30


def neighbours_of(rules: OpeningRules, place: Ints) -> Neighbours:
    unit = rules.area[place].mean()
    most, mean = (min(limit * (1 + 0.5 * ROUNDING) / unit, NO_LIMIT) for limit in (rules.most, rules.mean))
    return Neighbours(
        rules.adjacent.indptr.astype(np.intp),
        rules.adjacent.indices.astype(np.intp),
        np.ones(len(rules.area)) if rules.apart else rules.area / unit,
        rules.young.copy(),
        place.copy(),
        rules.opened.copy(),
        rules.closes.copy(),
        1.5 if rules.apart else float(most),
        float(mean),
    )


def clearcuts_of(near: Neighbours, paths: Ints) -> Clearcuts:
    """`paths` has a row for each planned stand, in order."""
    count = len(near.size)
    periods = paths.shape[1]
    felled, is_open = np.zeros((2, count, periods), np.int16)
    felled[near.place] = paths & 1
    for period, closes in enumerate(near.closes):
        is_open[:, period:closes] += felled[:, period, None]
    return Clearcuts(felled, is_open, np.zeros(count + 1, np.intp), np.zeros(count + 1, np.intp))


@without_allocation
def _joined(near: Neighbours, cuts: Clearcuts, stand: int, period: int) -> tuple[float, int, float]:
    """If `stand` were open: its opening's size, how many of the plan's it would join, and what size it adds.

    Once the limit is well passed, the rest is not counted.
    """
    first = near.first
    neighbour = near.neighbour
    seen = cuts.seen
    queue = cuts.queue
    is_open = cuts.open
    seen[-1] += 1
    walk = seen[-1]
    total = near.size[stand]
    groups = 0
    added = near.size[stand]
    end = 0
    seen[stand] = walk
    for edge in range(first[stand], first[stand + 1]):
        origin = neighbour[edge]
        if (is_open[origin, period] or period < near.young[origin]) and seen[origin] != walk:
            seen[origin] = walk
            queue[end] = origin
            at = end
            end = end + 1
            before = total
            planned = False
            while at < end and total <= near.most + 1 and (end < _FURTHEST or near.most < NO_LIMIT):
                member = queue[at]
                at = at + 1
                total = total + near.size[member]
                planned = planned or is_open[member, period] > 0
                for further in range(first[member], first[member + 1]):
                    other = neighbour[further]
                    if (is_open[other, period] or period < near.young[other]) and seen[other] != walk:
                        seen[other] = walk
                        queue[end] = other
                        end = end + 1
            groups = groups + planned
            added = added + (0.0 if planned else total - before)
            if at < end:
                break
    return total, groups, added


@without_allocation
def _sites_added(near: Neighbours, cuts: Clearcuts, stand: int, period: int) -> int:
    """1 for a new site, 0 if it would join one, and less if it would link several."""
    first = near.first
    neighbour = near.neighbour
    seen = cuts.seen
    queue = cuts.queue
    felled = cuts.felled
    seen[-1] += 2
    walk = seen[-1]
    left = 0
    groups = 0
    end = 0
    for edge in range(first[stand], first[stand + 1]):
        if felled[neighbour[edge], period]:
            seen[neighbour[edge]] = walk - 1
            left = left + 1
    seen[stand] = walk
    for edge in range(first[stand], first[stand + 1]):
        origin = neighbour[edge]
        if left and end < _FURTHEST and seen[origin] == walk - 1:
            seen[origin] = walk
            queue[end] = origin
            at = end
            end = end + 1
            left = left - 1
            groups = groups + 1
            while left and at < end < _FURTHEST:
                member = queue[at]
                at = at + 1
                for further in range(first[member], first[member + 1]):
                    other = neighbour[further]
                    if felled[other, period] and seen[other] != walk:
                        left -= seen[other] == walk - 1
                        seen[other] = walk
                        queue[end] = other
                        end = end + 1
    return 1 - groups


@compiled
def survey(near: Neighbours, cuts: Clearcuts, is_site: bool, over: Ints) -> tuple[Floats, Floats]:
    """Each period's total size and count of openings, or of sites.

    Sets `over`, by stand and period, to whether it is in one that is too large.
    """
    first = near.first
    neighbour = near.neighbour
    queue = cuts.queue
    member = cuts.felled if is_site else cuts.open
    periods = cuts.open.shape[1]
    sizes = np.zeros(periods)
    counts = np.zeros(periods)
    done = np.zeros(member.shape, np.bool_)
    for origin in near.place:
        for period in range(periods):
            if member[origin, period] and not done[origin, period]:
                queue[0] = origin
                done[origin, period] = True
                at = 0
                end = 1
                total = 0.0
                while at < end:
                    stand = queue[at]
                    at = at + 1
                    total += near.size[stand]
                    for edge in range(first[stand], first[stand + 1]):
                        other = neighbour[edge]
                        is_member = member[other, period] > 0 or (not is_site and period < near.young[other])
                        if is_member and not done[other, period]:
                            done[other, period] = True
                            queue[end] = other
                            end = end + 1
                sizes[period] = sizes[period] + total
                counts[period] = counts[period] + 1
                if total > near.most and not is_site:
                    for at in range(end):
                        over[queue[at], period] = 1
    return sizes, counts


@without_allocation
def mark_path(near: Neighbours, cuts: Clearcuts, stand: int, path: Ints, change: int) -> None:
    """Add a path's clearcuts, or with −1 take them away."""
    periods = len(path)
    for period in range(periods):
        if path[period] & 1:
            cuts.felled[stand, period] += change
            for later in range(period, near.closes[period]):
                cuts.open[stand, later] += change


@without_allocation
def look_about(near: Neighbours, cuts: Clearcuts, stand: int, with_sites: bool, found: Floats) -> None:
    """Set the rows of `found`, which has a column a period, whatever the stand itself now does.

    They are the three results of `_joined`, and `_sites_added`.
    """
    periods = found.shape[1]
    first = near.first
    neighbour = near.neighbour
    # Most periods have no open neighbour, and need no walk.
    total = found[TOTAL]
    sites = found[SITES]
    for row in range(len(found)):
        for period in range(periods):
            found[row, period] = 0
    for edge in range(first[stand], first[stand + 1]):
        is_open = cuts.open[neighbour[edge]]
        felled = cuts.felled[neighbour[edge]]
        young = near.young[neighbour[edge]]
        for period in range(periods):
            total[period] += is_open[period] + (period < young)
            sites[period] += felled[period]
    for period in range(periods):
        if found[TOTAL, period] and min(near.most, near.mean) < NO_LIMIT:
            found[TOTAL, period], found[GROUPS, period], found[ADDED, period] = _joined(
                near, cuts, stand, period
            )
        else:
            found[TOTAL, period] = found[ADDED, period] = near.size[stand]
        several = with_sites and found[SITES, period] > 1
        found[SITES, period] = (
            _sites_added(near, cuts, stand, period) if several else 1 - found[SITES, period]
        )


def charges_about(programme: Programme, parts: Parts, stand: int) -> Floats:
    """What clearcutting a stand costs in each period, for its sites and for an opening that has no room."""
    assert programme.opening_rules
    near = neighbours_of(programme.opening_rules, programme.places)
    about = np.empty((4, programme.periods))
    look_about(near, clearcuts_of(near, parts.path[np.argsort(parts.stand)]), near.place[stand], True, about)
    so_far = np.r_[0, np.cumsum(about[TOTAL] > near.most)]
    full = so_far[near.closes] - so_far[:-1]
    # No clearcut is worth the whole forest.
    return (
        10 * abs(programme.totals(parts)[1]) * full
        + programme.site_cost * programme.estate.discounts * about[SITES]
    )
