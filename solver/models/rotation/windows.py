"""When each stand may be felled, and which rules a plan breaks. Nothing here depends on growth."""

import datetime
from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np
import pandas as pd

from solver.common.arrays import Floats, Ints, numeric_column
from solver.common.dates import moment
from solver.common.frozen import Frozen
from solver.common.messages import Message
from solver.models.rotation.green_up import GreenUp

# Years. Limits this close count as equal, so that rounding in a file does not empty a range.
TIME_TOLERANCE = 1e-9
# Years, about three seconds: how far a plan may pass a limit before it is said to break it.
_BREACH = 1e-7


@dataclass(frozen=True, eq=False, kw_only=True)
class Windows(Frozen):
    """`stands` are those that are not reserved, in inventory order. Arrays have an entry for each.

    rotation: R [years].
    start, earliest, latest: a, and each stand's limits [years from the inventory].
    periods: P of Eq. 12, or None for any time.
    """

    stands: pd.DataFrame
    rotation: float
    start: float
    earliest: Floats
    latest: Floats
    periods: int | None = None
    green_up: GreenUp | None = None

    @property
    def size(self) -> int:
        return len(self.earliest)

    @property
    def end(self) -> float:
        """a + R: when the first rotation ends."""
        return self.start + self.rotation

    @cached_property
    def midpoints(self) -> Floats:
        """Ω of Eq. 12: the only harvest times [years] of a plan in periods, shape (P,)."""
        assert self.periods
        return self.start + (np.arange(self.periods) + 0.5) * self.rotation / self.periods

    @cached_property
    def open_periods(self) -> tuple[Ints, Ints]:
        """The index of each stand's first and last admissible period."""
        first = np.searchsorted(self.midpoints, self.earliest - TIME_TOLERANCE)
        last = np.searchsorted(self.midpoints, self.latest + TIME_TOLERANCE, side="right") - 1
        return first, last

    def windows(self) -> "Windows":
        """These fields alone, without those of a Problem."""
        return Windows(**{field.name: getattr(self, field.name) for field in fields(Windows)})

    def admissible(self, time: Floats) -> Floats:
        """The times nearest to `time` [years] that each stand's own limits, and any periods, allow."""
        if not self.periods:
            return np.clip(time, self.earliest, self.latest)
        period = np.floor((time - self.start) / self.rotation * self.periods).astype(int)
        return self.midpoints[np.clip(period, *self.open_periods)]

    def violations(self, time: Floats, date: datetime.date | None) -> dict[str, Message]:
        """For each stand that breaks a rule when felled at `time` [years], the rule."""
        names, found, green_up = self.stands["stand"].to_numpy(), {}, self.green_up
        for pair in green_up.pairs[green_up.clashes(time, self.rotation)] if green_up else ():
            assert green_up
            apart = abs(time[pair[0]] - time[pair[1]])
            for one, other in (pair, pair[::-1]):
                found[names[one]] = Message(
                    "rotation.too-near" if apart < green_up.delay else "rotation.too-near-on-repeating",
                    stand=names[one],
                    neighbour=names[other],
                    years=max(min(apart, self.rotation - apart), 0),
                    delay=green_up.delay,
                )
        outside = (time < self.earliest - _BREACH) | (time > self.latest + _BREACH)
        return found | {
            names[j]: self.outside_limits(j, time[j], date) for j in np.flatnonzero(outside).tolist()
        }

    def outside_limits(self, place: int, time: float, date: datetime.date | None) -> Message:
        """Why the stand at `place` may not be felled at `time` [years]."""
        stand, when, green_up = self.stands["stand"].iloc[place], moment(date, time), self.green_up
        earliest, latest = self.earliest[place], self.latest[place]
        if time > latest:
            return Message(
                "rotation.after-latest" if latest < self.end else "rotation.after-the-end",
                stand=stand,
                time=when,
                limit=moment(date, latest),
            )
        limit = moment(date, earliest)
        if green_up and 0 < green_up.not_before[place] == earliest:
            return Message(
                "rotation.beside-young",
                stand=stand,
                time=when,
                limit=limit,
                neighbour=green_up.youngest[place],
            )
        own = numeric_column(self.stands, "earliest")[place] == earliest
        return Message(
            "rotation.before-earliest" if own else "rotation.too-young", stand=stand, time=when, limit=limit
        )
