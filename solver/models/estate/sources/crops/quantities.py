"""One track's cash and quantities at each step, per hectare: if it is kept, clearcut or burnt."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from solver.common.arrays import Flags, Floats
from solver.models.estate.core.estate import (
    BURNT_AREA,
    CARBON,
    CARBON_GAIN,
    COST,
    FELLED_AREA,
    FIRST_PRODUCT,
    REVENUE,
    STOCK,
    VOLUME,
)
from solver.models.estate.core.grid import TOLERANCE
from solver.models.estate.sources.crops.tracks import Batch, Track


@dataclass(frozen=True, eq=False)
class Layout:
    """What the quantities are. Their order is at the top of estate.py."""

    products: tuple[str, ...]
    old_ages: tuple[float, ...]
    extras: tuple[str, ...]

    @property
    def first_old(self) -> int:
        return FIRST_PRODUCT + len(self.products)

    @property
    def first_extra(self) -> int:
        return self.first_old + len(self.old_ages)

    @property
    def scaled(self) -> Flags:
        """Which of them grow with a stand's measured volume."""
        plain = np.arange(self.first_extra)
        is_wood = (plain >= VOLUME) & (plain < self.first_old)
        return np.r_[is_wood, np.array([name != BURNT_AREA for name in self.extras], bool)]


@dataclass(frozen=True, eq=False)
class TrackFigures:
    """Arrays have a row a stand and a column a step. `carbon_now` [t/ha] is what stands before the first."""

    batch: Batch
    track: Track
    layout: Layout
    carbon_now: Floats
    carbon_price: float

    @cached_property
    def upkeep(self) -> Floats:
        steps = self.track.steps
        return steps.thinning_cost * (steps.thinned > 0) + steps.tending_cost

    def _sold(self, fate: str) -> tuple[Floats, Floats]:
        """The volume, and its price."""
        steps = self.track.steps
        if fate == "burnt":
            return steps.salvage * (steps.standing - steps.thinned), steps.price
        return (steps.thinned, steps.thinning_price) if fate == "kept" else (steps.standing, steps.price)

    def _carbon_gain(self, fate: str) -> Floats:
        carbon = self.track.steps.carbon
        before = np.c_[self.carbon_now, carbon[:, :-1]]
        return carbon - before if fate == "kept" else -before if fate == "felled" else -carbon

    def income(self, fate: str) -> Floats:
        """From timber and carbon, if it is "kept" or "felled", or what being "burnt" adds to the first."""
        volume, price = self._sold(fate)
        return volume * price + (self.carbon_price * self._carbon_gain(fate) if self.carbon_price else 0.0)

    def table(self, fate: str, cost: Floats | float) -> Floats:
        """The quantities within the horizon, on a third axis."""
        layout, steps, count = self.layout, self.track.steps, self.batch.grid.count
        within, (volume, price) = np.s_[:, :count], self._sold(fate)
        table = np.zeros((len(volume), count, len(layout.scaled)))
        table[..., COST], table[..., FELLED_AREA] = cost, fate == "felled"
        table[..., VOLUME], table[..., REVENUE] = volume[within], volume[within] * price[within]
        table[..., FIRST_PRODUCT : layout.first_old] = volume[within][..., None] * steps.shares[within]
        # Stocks are counted while the crop is kept, and a fire takes them away again.
        standing = {"kept": 1, "felled": 0, "burnt": -1}[fate]
        if standing:
            is_old = self.batch.end_age[within][..., None] >= np.array(layout.old_ages) - TOLERANCE
            table[..., STOCK] = standing * steps.left[within]
            table[..., layout.first_old : layout.first_extra] = standing * is_old
        for place, name in enumerate(layout.extras, layout.first_extra):
            if name == CARBON:
                table[..., place] = standing * steps.carbon[within]
            else:
                table[..., place] = (
                    self._carbon_gain(fate)[within] if name == CARBON_GAIN else fate == "burnt"
                )
        return table
