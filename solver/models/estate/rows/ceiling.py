"""The highest harvest: from `peak_percent` of the long-run yield to m³ a year, and back."""

import math
from bisect import bisect_left
from dataclasses import dataclass

from solver.common.arrays import Floats
from solver.inputs.settings import Settings
from solver.models.estate.core.grid import Grid
from solver.models.estate.rows.runs import runs_of

# The largest stand grows until its turn comes, and shares its period with others.
ROOM = 1.5
# Those that the setting takes.
_WHOLE_PERCENTS = range(100, 10_001)
# m³ a year. Under this, a cap that was rounded down to a whole m³ would lose over a percent.
_ROUNDED_FROM = 100


@dataclass(frozen=True, eq=False)
class Ceiling:
    """What the highest harvest follows from.

    long_run_yield: m³ a year.
    clearcuts: for each planned stand once it is ripe, the least m³ that can be felled alone.
    years: over which the harvest is judged.
    may_widen: it is raised until the largest stand fits in whole, and rounded up.
    """

    long_run_yield: float
    clearcuts: Floats
    years: float
    may_widen: bool

    @classmethod
    def of(cls, long_run_yield: float, clearcuts: Floats, grid: Grid, settings: Settings) -> "Ceiling":
        runs = runs_of(grid, range(grid.count), settings.supply_over_years, by_period=True)
        return cls(long_run_yield, clearcuts, min(map(grid.span_of, runs)), settings.widen_peak)

    def peak(self, percent: float | None, split_stands: bool) -> float | None:
        """The most m³ a year. One that may widen is rounded up to two digits."""
        if percent is None:
            return None
        if not self.may_widen:
            # Of the yield as it is shown, so that anyone can check it.
            peak = max(round(self.long_run_yield), 1) * percent / 100
            return peak if peak < _ROUNDED_FROM else float(math.floor(peak + 1e-9))
        largest = 0 if split_stands else float(self.clearcuts.max()) / self.years
        peak = max(self.long_run_yield * percent / 100, ROOM * largest, 1)
        step = 10.0 ** (math.floor(math.log10(peak)) - 1)
        return math.ceil(peak / step - 1e-9) * step

    def least_percent(self, volume: float, split_stands: bool) -> int | None:
        """The least whole percent that allows `volume` [m³ a year], if any does."""
        place = bisect_left(
            _WHOLE_PERCENTS, volume * (1 - 1e-9), key=lambda one: self.peak(one, split_stands) or 0
        )
        return _WHOLE_PERCENTS[place] if place < len(_WHOLE_PERCENTS) else None
