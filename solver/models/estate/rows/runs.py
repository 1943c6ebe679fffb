"""The runs of periods over which a requirement is judged. Each of its rows holds for the mean of one run."""

import numpy as np

from solver.models.estate.core.grid import TOLERANCE, Grid


def runs_of(
    grid: Grid, periods: range, over_years: float | None, by_period: bool = False
) -> tuple[range, ...]:
    """Every run within `periods` of the fewest periods that last `over_years`, or else each period alone.

    Runs overlap, so that what is promised holds from whichever period it is counted.
    `by_period`, and with no `over_years`, the years of a detailed start are judged together, a period of the
    settings at a time. That is for the supply, the highest harvest, and a rise or a fall.
    """
    if over_years is None and by_period:
        stated = grid.horizon.stated_periods
        within = (range(max(one.start, periods.start), min(one.stop, periods.stop)) for one in stated)
        return tuple(filter(None, within))
    edges = grid.edges()[periods.start : periods.stop + 1]
    wanted = (over_years or 0) - TOLERANCE * grid.period
    stops = periods.start + np.searchsorted(edges, edges[:-1] + wanted)
    runs = (range(first, max(stop, first + 1)) for first, stop in zip(periods, stops.tolist(), strict=True))
    return tuple(run for run in runs if run.stop <= periods.stop) or (periods,)
