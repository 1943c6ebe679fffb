"""What a plan does, and the periods in which that is totalled."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from solver.common.arrays import Flags, Floats, Ints
from solver.common.frozen import Frozen
from solver.plans.actions import ACTION_TABLE

# Years, about 0.03 seconds. A time that rounding has left this far short of a boundary is on it.
_ROUNDING = 1e-9
# Years. Boundaries this near to each other are one.
_NEAR = 1e-6

ACTIONS = tuple(ACTION_TABLE)
CLEARCUT = ACTIONS.index("clearcut")
THINNING = ACTIONS.index("thinning")
TENDING = ACTIONS.index("tending")
PLANTING = ACTIONS.index("planting")
SALVAGE = ACTIONS.index("salvage")
SELECTION_CUT = ACTIONS.index("selection")


@dataclass(frozen=True)
class Horizon:
    """The years from the inventory to `end`, in periods of `period` years. The last may be cut short.

    detail: so many first years are each a period of their own. Periods then differ in length: see `lengths`.
    """

    end: float
    period: float
    detail: int = 0

    @property
    def count(self) -> int:
        return len(self.edges) - 1

    @property
    def edges(self) -> Floats:
        """0, then the end of each period [years], shape (count + 1,)."""
        starts = self.period * np.arange(max(math.ceil(self.end / self.period - _NEAR), 1))
        if self.detail:
            years = np.arange(self.detail + 1.0)
            is_a_year = np.abs(starts - starts.round().clip(0, self.detail)) < _NEAR
            starts = np.sort(np.r_[years[years < self.end - _NEAR], starts[~is_a_year]])
        return np.r_[starts, self.end]

    @property
    def lengths(self) -> Floats:
        """Each period's years, by which its totals become rates. One that is cut short counts in full."""
        return np.diff(self.edges) if self.detail else np.full(self.count, self.period)

    @property
    def single_years(self) -> int:
        """The number of periods within the `detail`, which is that unless `period` ends within a year."""
        return int((self.edges[1:] <= self.detail + _NEAR).sum()) if self.detail else 0

    @property
    def stated_periods(self) -> tuple[range, ...]:
        """For each `period` years of the settings, the periods, from 0, that make them up."""
        stated = self.period_of(Horizon(self.end, self.period).edges[:-1] + _NEAR) - 1
        return tuple(range(*ends) for ends in pairwise([*stated.tolist(), self.count]))

    def period_of(self, time: Floats) -> Ints:
        """The period, from 1, of each time [years]. A boundary starts a period, unless it is the end."""
        if self.detail:
            return np.searchsorted(self.edges[:-1], time + _ROUNDING, side="right")
        return np.minimum((time + _ROUNDING) // self.period, self.count - 1).astype(np.intp) + 1


@dataclass(frozen=True, eq=False, kw_only=True)
class Operations(Frozen):
    """Every array has an entry an operation. Each part's operations come in order of time.

    stand: its position in `Forest.stands`.
    part: 1 for a whole stand.
    crop: 1 for today's crop, or the first that is planted on bare land, 2 for the next, and so on.
    time, age: years from the inventory, and the crop's age then.
    action: its place in ACTION_TABLE.
    curve, next: the names of the crop, and of the one that grows on afterwards, which is "" for bare land.
    area [ha], volume [m³], revenue and cost: for the whole part, not discounted.
    revenues: `revenue` by product, with the wood that is in none under "".
    costs: `cost` by kind: logging, haulage, planting and tending. A kind that is never paid may be missing.
    products: the volume [m³] of each product, where the forest has any.
    percent: of the volume, that a thinning takes by choice. It is empty in a plan that cannot thin.
    prescription, named: its prescription's place in the forest's table, or −1, and what that table calls the
        action, or "". Both are empty if the forest has no such table. Its operations name no crop.
    """

    stand: Ints
    part: Ints
    crop: Ints
    time: Floats
    age: Floats
    action: Ints
    curve: NDArray[Any]
    next: NDArray[Any]
    area: Floats
    volume: Floats
    revenue: Floats
    cost: Floats
    revenues: Mapping[str, Floats]
    costs: Mapping[str, Floats]
    products: Mapping[str, Floats] = field(default_factory=dict)
    percent: Floats = field(default_factory=lambda: np.zeros(0))
    prescription: Ints = field(default_factory=lambda: np.zeros(0, np.intp))
    named: NDArray[Any] = field(default_factory=lambda: np.zeros(0, object))

    @property
    def clearcut(self) -> Flags:
        return self.action == CLEARCUT

    @property
    def planting(self) -> Flags:
        return self.action == PLANTING

    @property
    def action_keys(self) -> NDArray[Any]:
        return np.array(list(ACTION_TABLE), dtype=object)[self.action]

    @property
    def is_prescribed(self) -> Flags:
        return self.prescription >= 0 if len(self.prescription) else np.zeros(len(self.stand), bool)

    @property
    def action_texts(self) -> NDArray[Any]:
        """What a table of prescriptions calls each, or else its key."""
        return (
            np.where(self.named != "", self.named, self.action_keys) if len(self.named) else self.action_keys
        )

    @property
    def leaves_bare(self) -> Flags:
        """Whether no crop follows each. A prescription does not say."""
        return self.clearcut & (self.next == "") & ~self.is_prescribed

    @property
    def leaves_opening(self) -> Flags:
        return np.array([action.leaves_opening for action in ACTION_TABLE.values()])[self.action]

    @property
    def is_recorded(self) -> Flags:
        """Whether each is recorded as work done when the plan is moved on. All of a prescription's are."""
        return (
            np.array([action.is_recorded for action in ACTION_TABLE.values()])[self.action]
            | self.is_prescribed
        )

    def clearcuts(self, crop: int, stands: int) -> Ints:
        """For each of the forest's `stands`, which entry first clearcuts its crop number `crop`, or −1."""
        return self.first_of(self.clearcut & (self.crop == crop), stands)

    def first_of(self, wanted: Flags, stands: int) -> Ints:
        """For each of the forest's `stands`, the earliest of its `wanted` entries, or −1."""
        entries = np.flatnonzero(wanted)
        entries = entries[np.argsort(self.time[entries], kind="stable")]
        felled, first = np.unique(self.stand[entries], return_index=True)
        found = np.full(stands, -1)
        found[felled] = entries[first]
        return found


@dataclass(frozen=True, eq=False, kw_only=True)
class Flows(Frozen):
    """What a plan's totals are summed from: its operations, or under fire each period's expected ones.

    Arrays have an entry for each `time` [years], in the units of Operations.
    """

    time: Floats
    volume: Floats
    products: Mapping[str, Floats]
    felled_area: Floats
    revenue: Floats
    cost: Floats
    revenues: Mapping[str, Floats]
    costs: Mapping[str, Floats]


def taken(values: Floats, entries: Ints) -> Floats:
    """`values` at `entries`, and NaN where an entry is −1."""
    return np.append(values, np.nan)[entries]
