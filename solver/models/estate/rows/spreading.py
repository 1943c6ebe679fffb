"""The rule that spreads the clearcuts of a period evenly over its single years.

Left to value alone, they would all fall in its first year or in its last. So by the end of each year, what
has been clearcut in the period lies within a *leeway* of its share of the period's total. The leeway follows
the size of a clearcut: a dozen stands get room for a whole one, and a forest that fells several a year less.
Thinnings are left out: they come at their ages, and clearcuts would have to rise to match them.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from solver.common.arrays import Floats
from solver.inputs.estate_settings import Limit
from solver.inputs.settings import Settings
from solver.models.estate.core.estate import Estate
from solver.models.estate.core.grid import Grid
from solver.models.estate.rows.requirements import SPREAD, Requirement
from solver.plans.operations import CLEARCUT

# A *large* clearcut is at this quantile of them. The few beyond it can wait, or share a year with less.
_LARGE = 0.9
# The least leeway is this share of the median clearcut, which leaves whole stands near their bound.
_LEAST_SHARE = 0.2
# The most is this share of a large one, which lets that be felled in a period that has no other.
_MOST_SHARE = 0.6
# Between those, the leeway is this share of what a large clearcut gives over a usual year's clearcuts.
_SHARE_OF_EXCESS = 0.75
# Of a year's long-run yield. This is the leeway where every stand may be divided.
_LEAST_LEEWAY = 0.02
# Times the long-run yield. Spreading should hold back no plan that fells up to this much.
_FAST_PACE = 2


def spread_rule(grid: Grid, leeway: float, stretches: Sequence[range]) -> Requirement:
    """`leeway` [m³] holds within each of the `stretches` of periods."""
    return Requirement(
        key=SPREAD,
        limit=Limit(on="spread_volume", at_most=leeway),
        bound="at_most",
        figure=leeway,
        runs=tuple(stretches),
        lengths=tuple(grid.lengths.tolist()),
    )


def spread_of(
    estate: Estate, settings: Settings, piece: Floats, long_run_yield: float, clearcut_yield: float
) -> Requirement | None:
    """The rule for an estate, or None if there is nothing to spread.

    piece: the least share of each planned stand that can be felled alone.
    long_run_yield, clearcut_yield: m³ a year, and about how many of those come from clearcuts.
    """
    grid = estate.grid
    if not grid.detail:
        return None
    clearcuts = largest_clearcuts(estate, "spread_volume")
    sizes = piece * clearcuts.max(axis=1)
    median, large = np.quantile(sizes[sizes > 0], [0.5, _LARGE], method="higher") if sizes.any() else (0, 0)
    excess = _SHARE_OF_EXCESS * (large - min(clearcut_yield, long_run_yield))
    leeway = min(max(excess, _LEAST_SHARE * median), _MOST_SHARE * large)
    leeway = max(leeway, _LEAST_LEEWAY * long_run_yield, 1)
    step = 10.0 ** max(math.floor(math.log10(leeway)) - 1, 0)
    leeway = math.ceil(leeway / step) * step
    ready = clearcuts.sum(axis=0)
    stretches = [
        stretch
        for alike in _under_the_same_limits(grid, settings)
        for stretch in _as_crops_ripen(alike, grid, ready, leeway, _FAST_PACE * long_run_yield)
        if len(stretch) > 1 and ready[stretch[-1]] > 0
    ]
    return spread_rule(grid, leeway, stretches) if stretches else None


def largest_clearcuts(estate: Estate, output: str) -> Floats:
    """The most `output` from a clearcut of today's crop by each short period, shape (stands, periods)."""
    graph = estate.graph
    stands = estate.stands
    blocks, kind = np.unique(stands.own_block, return_inverse=True)
    place = estate.keys.index(output)
    volume = graph.amounts[:, place] * (graph.action == CLEARCUT)
    first = graph.first[blocks, : estate.grid.short + 1]
    most = np.maximum.reduceat(np.append(volume, 0), first.ravel()).reshape(first.shape)[:, :-1]
    by_then = np.maximum.accumulate(most * (np.diff(first, axis=1) > 0), axis=1)
    return (stands.area * (stands.scale if stands.is_scaled[place] else 1))[:, None] * by_then[kind]


def _under_the_same_limits(grid: Grid, settings: Settings) -> Iterator[range]:
    """The short periods, parted where a stated period ends and where a limit or the supply starts or ends.

    Otherwise a contract for three years would make the other seven fell as much.
    """
    spans = [(settings.supply_years, "supply_years"), *((one.years, "limits") for one in settings.limits)]
    named = [grid.periods_in(years, settings.inventory_date, setting) for years, setting in spans]
    ends = {end for run in (*grid.horizon.stated_periods, *named) for end in (run.start, run.stop)}
    return (range(*pair) for pair in pairwise(sorted(ends)) if pair[1] <= grid.short)


def _as_crops_ripen(periods: range, grid: Grid, ready: Floats, leeway: float, pace: float) -> Iterator[range]:
    """The `periods`, parted where enough becomes `ready` [m³, by then] to keep up a `pace` [m³ a year].

    Otherwise years in which nothing is old enough would hold back those in which much is.
    """
    lengths = grid.lengths
    wanted = min(ready[periods[-1]], pace * grid.span_of(periods))
    for first in periods:
        gone = lengths[first : periods.stop].cumsum()
        if ready[first] and (ready[first : periods.stop] + leeway >= wanted * gone / gone[-1]).all():
            break
    if first > periods.start:
        yield from _as_crops_ripen(range(periods.start, first), grid, ready, leeway, pace)
    yield range(first, periods.stop)
