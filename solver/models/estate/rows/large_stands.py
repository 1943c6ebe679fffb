"""Stands too large for the highest harvest: what is said of them, and what would let them be felled."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from solver.common.arrays import Flags, Floats, Ints, numeric_column
from solver.common.errors import Remedy
from solver.common.messages import Message, listed
from solver.inputs.settings import Settings
from solver.models.estate.core.estate import Outline
from solver.models.estate.core.schedule import Schedule
from solver.models.estate.rows.ceiling import ROOM, Ceiling

# The leading digits of a size or a number of years that is proposed.
_ROUND_DIGITS = (1, 1.5, 2, 2.5, 3, 4, 5, 6, 8)
_ROUND_FIGURES = [round(digits * 10.0**power, 4) for power in range(-3, 10) for digits in _ROUND_DIGITS]
# Hectares, and a share of the smallest stand that may be divided. The lesser is proposed as the least part.
_USUAL_PART = 5.0
_PART_SHARE = 0.25
_MOST_NAMED = 5


def _round_below(figure: float) -> float:
    return max((one for one in _ROUND_FIGURES if one < figure), default=_ROUND_FIGURES[0])


@dataclass(frozen=True, eq=False)
class LargeStands:
    """`planned` has a row for each of the estate's stands. `held` is the cap [m³ a year] that plans keep.

    thinned: the m³ a year of it that thinnings take, where a plan has shown that they crowd out a stand.
    """

    planned: pd.DataFrame
    estate: Outline
    ceiling: Ceiling
    settings: Settings
    held: float | None
    thinned: float = 0.0

    @cached_property
    def _peak(self) -> float:
        """The m³ a year that the setting asks for."""
        return self.ceiling.peak(self.settings.peak_percent, split_stands=True) or np.inf

    @cached_property
    def _clearcuts(self) -> Floats:
        """As the ceiling's, but 0 for a stand that the plan could not fell in any case."""
        may_fell = self.estate.may_open[self.estate.kind, :-1].any(axis=1)
        return self.ceiling.clearcuts * may_fell

    @cached_property
    def places(self) -> Ints:
        """Of the stands that the cap would keep from being felled ripe, largest first."""
        order = np.argsort(-self._clearcuts, kind="stable")
        room = ((self.held or np.inf) - self.thinned) * self.ceiling.years
        return order[self._clearcuts[order] > room * (1 + 1e-9)]

    def beside_thinnings(self, schedule: Schedule, is_prescribed: Flags) -> "LargeStands":
        """With the `schedule`'s thinnings, if it never fells a crop for which they leave no room.

        A prescription without a clearcut is a choice like any other.
        """
        estate = self.estate
        part = schedule.part
        area = numeric_column(self.planned, "area")[schedule.stand[part]] * schedule.share[part]
        thinned = float((schedule.volumes * area)[~schedule.opens].sum()) / estate.grid.horizon.end
        crowded = replace(self, thinned=thinned)
        is_unfelled = np.isnan(schedule.first_clearcuts(estate.grid, len(self.planned)))
        return crowded if (is_unfelled & ~is_prescribed)[crowded.places].any() else self

    def too_large(self) -> Message:
        """Of `places`."""
        names = self.planned["stand"].to_numpy()[self.places]
        said = Message(
            "steady.large.one" if len(names) == 1 else "steady.large.several",
            stands=listed(names, _MOST_NAMED),
            volume=self._clearcuts.max(),
            allowed=self._peak * self.ceiling.years,
            years=self.ceiling.years,
            percent=self.settings.peak_percent,
        )
        thinned = self.thinned * self.ceiling.years
        return Message("steady.large.thinned", said=said, volume=thinned) if thinned else said

    def notices(self) -> Iterator[Message]:
        held = self.held
        if len(self.places):
            yield self.too_large()
        elif held is not None and held > self._peak:
            place = int(self.ceiling.clearcuts.argmax())
            yield Message(
                "steady.cap-widened",
                asked=self.settings.peak_percent,
                held=held,
                percent=100 * held / max(self.ceiling.long_run_yield, 1),
                stand=self.planned["stand"].iloc[place],
                volume=self.ceiling.clearcuts[place],
            )

    def remedies(self, may_divide: bool) -> Iterator[Remedy]:
        """Each leaves room for the stands to grow until their turn. None has been tried."""
        settings = self.settings
        needed = ROOM * float(self._clearcuts.max())
        room = max(self._peak - self.thinned, 1e-9)
        if may_divide:
            is_tight = ROOM * self._clearcuts > room * self.ceiling.years
            size = _round_below(float(numeric_column(self.planned, "area")[is_tight].min()))
            part = settings.min_part
            if part is None or part > size / 2:
                part = min(_USUAL_PART, _round_below(_PART_SHARE * size * (1 + 1e-9)))
            label = Message("steady.remedy.divide", size=size)
            yield Remedy(label, "split_over", settings.split_over, size, {"min_part": part})
        period = self.estate.grid.period
        enough = (one for one in _ROUND_FIGURES if one >= needed / room and one % 1 == 0)
        years = period * math.ceil(next(enough, 1e9) / period - 1e-9)
        if years <= self.estate.grid.horizon.end / 2:
            label = Message("steady.remedy.years", years=years)
            yield Remedy(label, "supply_over_years", settings.supply_over_years, years)
        a_year = needed / self.ceiling.years + self.thinned
        if percent := self.ceiling.least_percent(a_year, split_stands=True):
            label = Message("estate.remedy.percent", percent=percent)
            yield Remedy(label, "peak_percent", settings.peak_percent, percent)
