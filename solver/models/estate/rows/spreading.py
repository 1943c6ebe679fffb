"""The rule that spreads the clearcuts of a period evenly over its single years.

Left to value alone, they would all fall in its first year or in its last. So by the end of each year, what
has been clearcut in the period lies within a *leeway* of its share of the period's total. The leeway is a
little over half of the largest clearcut, so any clearcuts can be dated to fit if they are taken in turn.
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

# Of the largest clearcut. A half would do, and the rest leaves the search some room.
_LEEWAY = 0.6
# Of a year's long-run yield. This is the leeway where every stand may be divided.
_LEAST_LEEWAY = 0.02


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


def spread_of(estate: Estate, settings: Settings, piece: Floats, long_run_yield: float) -> Requirement | None:
    """The rule for an estate, or None if there is nothing to spread.

    piece: the least share of each planned stand that can be felled alone. long_run_yield: m³ a year.
    """
    grid = estate.grid
    if not grid.detail:
        return None
    clearcuts = _clearcuts(estate)
    leeway = max(_LEEWAY * (piece * clearcuts.max(axis=1)).max(), _LEAST_LEEWAY * long_run_yield, 1)
    step = 10.0 ** max(math.floor(math.log10(leeway)) - 1, 0)
    leeway = math.ceil(leeway / step) * step
    ready = clearcuts.sum(axis=0)
    stretches = [
        stretch
        for alike in _under_the_same_limits(grid, settings)
        for stretch in _as_crops_ripen(alike, grid, ready + leeway, long_run_yield)
        if len(stretch) > 1 and ready[stretch[-1]] > 0
    ]
    return spread_rule(grid, leeway, stretches) if stretches else None


def _clearcuts(estate: Estate) -> Floats:
    """The most m³ that count of today's crop, if it is clearcut by each short period: (stands, periods)."""
    graph = estate.graph
    stands = estate.stands
    blocks, kind = np.unique(stands.own_block, return_inverse=True)
    volume = graph.amounts[:, estate.keys.index("spread_volume")] * (graph.action == CLEARCUT)
    first = graph.first[blocks, : estate.grid.short + 1]
    most = np.maximum.reduceat(np.append(volume, 0), first.ravel()).reshape(first.shape)[:, :-1]
    by_then = np.maximum.accumulate(most * (np.diff(first, axis=1) > 0), axis=1)
    return (stands.area * stands.scale)[:, None] * by_then[kind]


def _under_the_same_limits(grid: Grid, settings: Settings) -> Iterator[range]:
    """The short periods, parted where a stated period ends and where a limit or the supply starts or ends.

    Otherwise a contract for three years would make the other seven fell as much.
    """
    spans = [(settings.supply_years, "supply_years"), *((one.years, "limits") for one in settings.limits)]
    named = [grid.periods_in(years, settings.inventory_date, setting) for years, setting in spans]
    ends = {end for run in (*grid.horizon.stated_periods, *named) for end in (run.start, run.stop)}
    return (range(*pair) for pair in pairwise(sorted(ends)) if pair[1] <= grid.short)


def _as_crops_ripen(periods: range, grid: Grid, ready: Floats, long_run_yield: float) -> Iterator[range]:
    """The `periods`, parted where enough becomes `ready` [m³, by then] to keep up an even pace.

    Otherwise years in which nothing is old enough would hold back those in which much is.
    """
    lengths = grid.lengths
    wanted = min(ready[periods[-1]], long_run_yield * grid.span_of(periods))
    for first in periods:
        gone = lengths[first : periods.stop].cumsum()
        if (ready[first : periods.stop] >= wanted * gone / gone[-1]).all():
            break
    if first > periods.start:
        yield from _as_crops_ripen(range(periods.start, first), grid, ready, long_run_yield)
    yield range(first, periods.stop)
