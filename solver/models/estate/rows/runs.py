"""The runs of periods over which a requirement is judged. Each of its rows holds for the mean of one run."""

import math

from solver.models.estate.core.grid import TOLERANCE, Grid


def runs_of(grid: Grid, periods: range, over_years: float | None) -> tuple[range, ...]:
    """Every run within `periods` of the fewest periods that last `over_years`, or else each period alone.

    Runs overlap, so that what is promised holds from whichever period it is counted.
    """
    length = min(max(math.ceil((over_years or 0) / grid.period - TOLERANCE), 1), len(periods))
    return tuple(range(first, first + length) for first in range(periods.start, periods.stop - length + 1))
