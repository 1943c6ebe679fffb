"""What is paid every year whatever the plan: each stand's annual cost, and the forest's overheads.

Every table, limit and value takes them from here. A year's costs build up evenly through it, and are valued
as paid at its end, at that date's level. So a level cost c for ever is worth c / r (Eq. 1).
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from solver.common.arrays import Floats, Ints
from solver.common.frozen import Frozen
from solver.common.messages import Message, Money, listed
from solver.growth.models import MODELS, of_crops
from solver.growth.species import model_named
from solver.inputs.crop_history import histories_of
from solver.inputs.crop_rules import Crops
from solver.inputs.curves import crop_names
from solver.inputs.estate_settings import Crop
from solver.inputs.forest import Forest, in_subset
from solver.inputs.futures import prescribed
from solver.inputs.land import leaving_times
from solver.inputs.retention import net_areas
from solver.inputs.selection import selection_crops
from solver.inputs.settings import Settings
from solver.inputs.stand_figures import stand_figure, stand_figure_or
from solver.inputs.trends import cost_factors

# All that decides which annual cost a crop has.
_OF_A_CROP = {"annual_cost", "like"}


@dataclass(frozen=True, eq=False)
class FixedCosts(Frozen):
    """Times are years from the inventory. Arrays have an entry for each stand of the inventory.

    annual: what a stand pays a year at today's level, on its planned hectares.
    until: when it stops paying, or infinity.
    overheads: what the forest pays a year at today's level, for as long as any planned stand is part of it.
    levels: for the kinds "annual" and "overheads", each year's level over today's. The last holds for ever.
    interest: a year's, as a fraction.
    """

    annual: Floats
    until: Floats
    overheads: float
    levels: Mapping[str, Floats]
    interest: float

    def annual_paid(self, bounds: Floats, group: Ints | None = None, count: int = 1) -> Floats:
        """Between each two of `bounds`, shape (count, len(bounds) − 1), by each stand's `group` from 0."""
        group = np.zeros(len(self.annual), np.intp) if group is None else group
        stays = self.until >= bounds[-1]
        by_then = np.outer(np.bincount(group, self.annual * stays, count), self._paid("annual", bounds))
        leaving = np.flatnonzero(~stays & (self.annual > 0))
        own = self._paid("annual", np.minimum(bounds, self.until[leaving, None]))
        np.add.at(by_then, group[leaving], self.annual[leaving, None] * own)
        return np.diff(by_then)

    def overheads_paid(self, bounds: Floats) -> Floats:
        """Between each two of `bounds`."""
        return self.overheads * np.diff(self._paid("overheads", np.minimum(bounds, self.until.max())))

    def paid(self, bounds: Floats) -> Floats:
        """Both kinds for the whole forest, between each two of `bounds`."""
        return self.annual_paid(bounds)[0] + self.overheads_paid(bounds)

    def annual_worth(self, start: float = 0.0) -> Floats:
        """What each stand's annual cost from `start` on is worth today."""
        return self.annual * self._worth_between("annual", start, self.until)

    def overheads_worth(self, start: float = 0.0) -> float:
        """What the overheads from `start` on are worth today."""
        return self.overheads * float(self._worth_between("overheads", start, np.array(self.until.max())))

    def worth(self, start: float = 0.0) -> float:
        """What both kinds, from `start` on and for the whole forest, are worth today."""
        return float(self.annual_worth(start).sum()) + self.overheads_worth(start)

    def _year(self, kind: str, time: Floats) -> Ints:
        return np.minimum(time, len(self.levels[kind]) - 1).astype(np.intp)

    def _paid(self, kind: str, time: Floats) -> Floats:
        """What a cost of 1 a year today comes to by each `time`."""
        levels = self.levels[kind]
        year = self._year(kind, time)
        return np.r_[0, levels.cumsum()][year] + levels[year] * (time - year)

    def _worth(self, kind: str, time: Floats) -> Floats:
        """As `_paid`, discounted to today."""
        levels = self.levels[kind]
        growth = 1 + self.interest
        year = self._year(kind, time)
        whole_years = np.r_[0, (levels * growth ** -np.arange(1.0, len(levels) + 1)).cumsum()]
        return whole_years[year] + levels[year] * (growth**-year - growth**-time) / self.interest

    def _worth_between(self, kind: str, start: float, until: Floats) -> Floats:
        return self._worth(kind, until) - self._worth(kind, np.minimum(start, until))


def fixed_costs(forest: Forest, settings: Settings, growth_sources: Sequence[str], end: float) -> FixedCosts:
    """`forest` comes from `with_rules`, and `end` [years] is the horizon's.

    The rotation model has one annual cost for every hectare, which never changes.
    """
    area = net_areas(forest, settings)
    if settings.model != "estate":
        level = dict.fromkeys(("annual", "overheads"), np.ones(1))
        for_ever = np.full(len(area), np.inf)
        return FixedCosts(settings.annual_cost * area, for_ever, 0.0, level, settings.interest)
    is_planned = ~forest.reserved.to_numpy()
    planned = forest.planned
    a_hectare = np.zeros(len(area))
    a_hectare[is_planned] = annual_costs(planned, settings, growth_sources)
    until = np.zeros(len(area))
    until[is_planned] = np.maximum(leaving_times(planned, settings), 0)
    if (table := forest.prescriptions) is not None:
        # What follows the horizon is in a prescription's ending value, and all its costs are in its value.
        has_own = prescribed(forest, forest.stands) & is_planned
        until[has_own] = end
        a_hectare[has_own] *= table.value is None
    year_ends = np.arange(1.0, math.ceil(end) + 1)
    levels = {kind: cost_factors(settings, kind, year_ends, end) for kind in ("annual", "overheads")}
    return FixedCosts(a_hectare * area, until, settings.overheads, levels, settings.interest)


def annual_costs(table: pd.DataFrame, settings: Settings, growth_sources: Sequence[str]) -> Floats:
    """A hectare's, for each row of `table`: its own, or else that of today's crop, or else the forest's."""
    if all(crop.annual_cost is None for crop in settings.crops.values()):
        return stand_figure_or(table, settings, "annual_cost", settings.annual_cost)
    uneven = selection_crops(table, settings)
    grown = zip(
        np.where(uneven == "", crop_names(table, growth_sources)[0], uneven), histories_of(table), strict=True
    )
    places, names = pd.factorize(np.array([past.planted_with or name for name, past in grown], object))
    by_model = set(of_crops(growth_sources)) <= set(MODELS)
    # A saved plan has no growth source to say which other crops there are, and needs none of them.
    own = {key: Crop(**crop.model_dump(include=_OF_A_CROP)) for key, crop in settings.crops.items()}
    named = [*own, *(crop.like for crop in own.values() if crop.like)]
    others = [key for key in named if not (by_model and model_named(key, settings.species))]
    crops = Crops(settings.model_copy(update={"crops": own}), [*names, *others], by_model)
    by_crop = np.array([crops[name].annual_cost for name in names])
    return stand_figure_or(table, settings, "annual_cost", by_crop[places])


def unplanned_rent_notices(forest: Forest, settings: Settings) -> Iterator[Message]:
    """Of the stands' own annual costs on land that is reserved or retained, and so bears none."""
    stands = forest.stands
    unplanned = np.nan_to_num(stands["area"].to_numpy(dtype=float)) - net_areas(forest, settings)
    rent = np.nan_to_num(stand_figure(stands, settings, "annual_cost")) * unplanned
    rent *= in_subset(forest, settings)
    if rent.any():
        amount = Money(float(rent.sum()), settings.currency)
        yield Message("costs.rent-left-out", stands=listed(stands["stand"][rent > 0]), amount=amount)
