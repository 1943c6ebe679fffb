"""Land with no crop, as states and arcs. In a period it is planted with one of its crops, or else it waits.

A state is the crops that may go there, and how many more periods it may wait for one.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from solver.common.arrays import Flags, Floats, Ints
from solver.common.errors import Fault, InputError
from solver.common.messages import Message
from solver.inputs.crop_naming import crop_label
from solver.inputs.crop_rules import CropRules
from solver.models.estate.core.drafting import Arcs
from solver.models.estate.core.graph import NO_CROP
from solver.models.estate.core.land_times import NO_PERIOD, planting_periods
from solver.models.estate.sources.crops.arcs import CLEARED, CropArcs, sold
from solver.models.estate.sources.crops.batch import Batch
from solver.models.estate.sources.crops.lives import Life, left_alone
from solver.plans.operations import PLANTING, SALVAGE

# Years. Dead timber that has lain so long is no longer sold.
SALVAGE_YEARS = 1.0
# Crops that may be planted, each with its cost a hectare.
Plantings = tuple[tuple[str, float], ...]


def _bare_name(plantings: Plantings) -> str:
    """Each kind of bare land has its own, by which a saved plan finds what it does there after a fire."""
    return f"{NO_CROP}{plantings}"


@dataclass(eq=False, kw_only=True)
class LandArcs(CropArcs):
    """Also writes the land that is bare today, and that which may wait after a clearcut or a fire.

    plantings: the crops that may go on the land of one that is gone, with their costs.
    waits: for each column of `starts`, the periods that land which is cleared then may wait. With None, a
        next crop starts at once.
    """

    plantings: Callable[[CropRules], dict[str, float]]
    waits: Ints | None
    _waiting: dict[tuple[Plantings, int], Ints] = field(default_factory=dict)
    _bared: dict[Plantings, Ints] = field(default_factory=dict)

    @property
    def entries(self) -> list[Ints]:
        return [*super().entries, *self._bared.values()]

    def _plantings_after(self, crop: CropRules) -> Plantings:
        plantings = tuple(self.plantings(crop).items())
        if not plantings:
            message = Message("land.nothing-to-plant", crop=crop_label(crop.name))
            raise InputError(Fault(message, setting="crops"))
        return plantings

    def _bare_label(self, plantings: Plantings) -> int:
        return self.label(_bare_name(plantings))

    def _plant(self, plantings: Plantings, state: Ints, shared: Ints, period: Ints) -> None:
        bare = self._bare_label(plantings)
        for name, cost in plantings:
            start = self.start(name)[shared, np.minimum(period, self.short)]
            amounts = self.planting(name, cost, shared)
            self.draft.add_arcs(Arcs(state, start, bare, self.label(name), amounts, PLANTING))

    def _add_choices(self, plantings: Plantings, state: Ints, waits: Ints) -> None:
        """Let states that are laid out as `starts` be planted, or wait so many periods by column."""
        bare = self._bare_label(plantings)
        block, period = self.live
        self._plant(plantings, state[block, period], block, period)
        for left in np.unique(waits[waits > 0]).tolist():
            some = waits[period] == left
            onward = self._waiting_for(plantings, left if left == NO_PERIOD else left - 1)
            following = onward[block[some], np.minimum(period[some] + 1, self.short)]
            self.draft.add_arcs(Arcs(state[block[some], period[some]], following, bare, bare, {}, periods=1))

    def _waiting_for(self, plantings: Plantings, left: int) -> Ints:
        """Land that may wait so many more periods. Those with fewer come first, as ending values like it."""
        for more in (NO_PERIOD,) if left == NO_PERIOD else range(left + 1):
            if (plantings, more) not in self._waiting:
                state = self._waiting[plantings, more] = self.new_in_each(CLEARED, _bare_name(plantings))
                self._add_choices(plantings, state, np.full(self.short + 1, more))
        return self._waiting[plantings, left]

    def _bared_for(self, plantings: Plantings) -> Ints:
        """Land that has just lost its crop."""
        assert self.waits is not None
        if plantings not in self._bared:
            by_column = [
                self._waiting_for(plantings, left)[:, k] for k, left in enumerate(self.waits.tolist())
            ]
            self._bared[plantings] = np.column_stack(by_column)
        return self._bared[plantings]

    def after_clearcut(self, crop: CropRules) -> tuple[Ints, int]:
        if self.waits is None:
            return super().after_clearcut(crop)
        plantings = self._plantings_after(crop)
        bare = self._bare_label(plantings)
        options = tuple(self.options(crop).items())
        if options == plantings:
            return self._bared_for(plantings), bare
        if (options, plantings) not in self._cleared:
            state = self._cleared[options, plantings] = self.new_in_each(CLEARED, _bare_name(plantings))
            self.add_starts(state, [one for one in options if one not in plantings], crop.sprouting)
            self._add_choices(plantings, state, self.waits)
        return self._cleared[options, plantings], bare

    def after_fire(self, crop: CropRules, block: Ints) -> tuple[Ints, dict[str, Floats | float]]:
        if self.waits is None:
            return super().after_fire(crop, block)
        return self._bared_for(self._plantings_after(crop)), {}

    def add_bare(self, batch: Batch, block: Ints, shared: Ints, is_worked: bool) -> Ints:
        """Add stands that are bare today, and return each one's first state.

        `batch` has their last crop. `block` and `shared` are each row's.
        Unless it `is_worked`, it stays bare.
        """
        plantings = self._plantings_after(batch.growing.crop) if is_worked else ()
        bare = self._bare_label(plantings)
        stands = batch.stands
        first, last = planting_periods(stands.table.iloc[batch.places], stands.settings, batch.grid)
        last = last if is_worked else np.full(len(last), NO_PERIOD)
        # Past all its dates nothing changes, so the last period stands for all that follow.
        count = max(batch.grid.count, first.max(), last[last < NO_PERIOD].max(initial=0)) + 1
        count = self.stay.worked if self.stay else count
        row, period = np.nonzero(np.arange(count) <= last[:, None])
        state = np.full((len(block), count + 1), -1)
        state[row, period] = self.draft.add_states(block[row], period)
        state[:, count] = self.gone[block] if self.stay else state[:, count - 1]
        some = period >= first[row]
        self._plant(plantings, state[row, period][some], shared[row[some]], period[some])
        row, period = row[period < last[row]], period[period < last[row]]
        self.draft.add_arcs(Arcs(state[row, period], state[row, period + 1], bare, bare, {}, periods=1))
        return self._with_salvage(batch, block, state[:, 0], bare) if is_worked and count else state[:, 0]

    def _with_salvage(self, batch: Batch, block: Ints, first: Ints, bare: int) -> Ints:
        """The `first` states, with one before each that has dead timber, which may be sold or left."""
        life, felled = _dead_timber(batch)
        row = np.flatnonzero(felled > 0)
        if not len(row):
            return first
        lost = self.label(batch.growing.crop.name)
        state = self.draft.add_states(block[row], 0, CLEARED)
        self.draft.add_arcs(Arcs(state, first[row], bare, bare, {}))
        self.draft.add_arcs(
            Arcs(state, first[row], lost, bare, sold(life, (row, 0 * row), felled[row]), SALVAGE)
        )
        first = first.copy()
        first[row] = state
        return first


def _dead_timber(batch: Batch) -> tuple[Life, Floats]:
    """The crop of bare stands as it was when it was lost, and the m³/ha of it that can still be sold."""
    lost = [batch.stands.histories[place].salvage for place in batch.places.tolist()]
    age = np.array([[one.age if one else 0.0] for one in lost])
    life = left_alone(replace(batch, age_now=age, age=age, since=age, seen=age, _known={}))
    is_fresh: Flags = (age[:, 0] > 0) & (batch.age_now[:, 0] < SALVAGE_YEARS - 1e-9)
    if not is_fresh.any():
        return life, np.zeros(len(lost))
    given = np.array([one.percent if one else None for one in lost], float) / 100
    share = np.where(np.isnan(given), life.steps.salvage[:, 0], given)
    return life, is_fresh * share * life.steps.standing[:, 0]
