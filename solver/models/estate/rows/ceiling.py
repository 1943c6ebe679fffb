"""The highest harvest: from `peak_percent` of the long-run yield to m³ a year, and back."""

import math
from bisect import bisect_left
from typing import NamedTuple

# The largest stand grows until its turn comes, and shares its period with others.
_ROOM = 1.5
# Those that the setting takes.
_WHOLE_PERCENTS = range(100, 10_001)


class Ceiling(NamedTuple):
    """In m³ a year: the long-run yield, and what the largest stand gives in its clearcut's period."""

    long_run_yield: float
    largest_stand: float

    def peak(self, percent: float | None, split_stands: bool) -> float | None:
        """The most m³ a year, rounded up to two digits. A whole stand must fit into one period."""
        if percent is None:
            return None
        peak = max(self.long_run_yield * percent / 100, 0 if split_stands else _ROOM * self.largest_stand, 1)
        step = 10.0 ** (math.floor(math.log10(peak)) - 1)
        return math.ceil(peak / step - 1e-9) * step

    def least_percent(self, volume: float, split_stands: bool) -> int | None:
        """The least whole percent that allows `volume` [m³ a year], if any does."""
        place = bisect_left(
            _WHOLE_PERCENTS, volume * (1 - 1e-9), key=lambda one: self.peak(one, split_stands) or 0
        )
        return _WHOLE_PERCENTS[place] if place < len(_WHOLE_PERCENTS) else None
