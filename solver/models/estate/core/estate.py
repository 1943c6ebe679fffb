"""A forest and its settings as the estate model's arrays: all that its search and its plans rest on."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from solver.common.arrays import Flags, Floats, Ints
from solver.common.frozen import Frozen, frozen
from solver.models.estate.core.grid import Grid

# The quantities on the last axis of `Tables`. Products follow, then the area past each age that is old, and
# then those of EXTRAS that the estate needs.
COST, FELLED_AREA, VOLUME, REVENUE, STOCK, FIRST_PRODUCT = range(6)
# Tonnes of CO₂ at the period's end, their rise in the period, and the hectares that burn.
EXTRAS = CARBON, CARBON_GAIN, BURNT_AREA = "carbon", "carbon-gain", "burnt-area"
# Stands for minus infinity, which compiled loops may assume that they never meet.
IMPOSSIBLE = -1e100


class Tables(NamedTuple):
    """A start is a crop on a site, or today's crop in stands that are alike. Later crops' starts come first.

    For each track, per hectare:
        kept, felled: each step's quantities if it is not clearcut, and if it is: (tracks, P, quantities).
        first, last: the steps between which it may be clearcut.
        start: the start that it is a track of.
        next_start, next_cost: the starts that may follow it, padded with −1, and their costs.
        zone: which limits its stands come under.
        ending: for a later crop, what it is worth today if the horizon ends before step k: (tracks, P + 1).
    For each start:
        tracks_from: its first track. One more entry ends the last.
    For each planned stand:
        stand_start, area [ha], and `scale`, by which today's crop's `scaled` quantities are multiplied.
        ending_from: where `stand_ending` has what each of its tracks is worth today per hectare, if it is
            still standing when the horizon ends.
    """

    kept: Floats
    felled: Floats
    first: Ints
    last: Ints
    start: Ints
    next_start: Ints
    next_cost: Floats
    zone: Ints
    ending: Floats
    tracks_from: Ints
    scaled: Flags
    stand_start: Ints
    area: Floats
    scale: Floats
    ending_from: Ints
    stand_ending: Floats


class Fire(NamedTuple):
    """After a period's operations, a crop that was not clearcut in it may burn (Reed and Errico 1986).

    For each track:
        burns: the chance of that at each step: (tracks, P).
        alive: the chance that it has not burnt before each step: (tracks, P + 1).
        burnt: what a fire adds to the step's `kept` quantities. Stocks fall to nothing.
        start: the start that is planted after a fire.
    """

    burns: Floats
    alive: Floats
    burnt: Floats
    start: Ints


def fire_of(burns: Floats, burnt: Floats, start: Ints) -> Fire:
    alive = np.cumprod(np.c_[np.ones(len(burns)), 1 - burns], axis=1)
    return Fire(*(frozen(np.ascontiguousarray(array)) for array in (burns, alive, burnt, start)))


@dataclass(frozen=True, eq=False)
class CarbonTables(Frozen):
    """Tonnes of CO₂.

    stock: per hectare of each track, at the end of each step's period: (tracks, P).
    today: in all the planned stands at the inventory, shape (1,).
    reserved: in each reserved stand, at the inventory and at each period's end.
    wood: in a m³ of log, for each of `Estate.crop_names`.
    """

    stock: Floats
    today: Floats
    reserved: Floats
    wood: Floats

    def with_reserves(self, planned: Floats) -> Floats:
        """From the planned stands' stock at each period's end to the forest's, from the inventory on."""
        return np.r_[self.today, planned] + self.reserved.sum(axis=0)


def frozen_tables(tables: Tables) -> Tables:
    """Contiguous and read-only, so that the compiled loops meet one type and are compiled once."""
    return Tables(*(frozen(np.ascontiguousarray(array)) for array in tables))


@dataclass(frozen=True, eq=False, kw_only=True)
class Estate(Frozen):
    """A path is one future of a stand, as P + 1 tracks: today's, then the one started in each period, or −1.

    crop_names, crop: the name of each track's crop at each step, as places in `crop_names`: (tracks, P + 1).
    tending: the part of each step's cost that is tending, per hectare: (tracks, P).
    old_ages: the ages [years] from which some limit counts a stand as old.
    zones: for each zone, whether it comes under each of the settings' limits.
    stock_today: the m³ standing in the planned stands.
    reserved_burns: the chance that each reserved stand burns in a period.
    """

    grid: Grid
    interest: float
    tables: Tables
    crop_names: tuple[str, ...]
    crop: Ints
    tending: Floats
    products: tuple[str, ...]
    old_ages: tuple[float, ...]
    zones: Flags
    stock_today: float
    extras: tuple[str, ...]
    carbon_price: float
    carbon: CarbonTables | None
    fire: Fire | None
    reserved_burns: Floats

    def place(self, extra: str) -> int:
        """Among the quantities."""
        return self.quantities - len(self.extras) + self.extras.index(extra)

    @property
    def discounts(self) -> Floats:
        """What a unit of money at each period's operations is worth today."""
        return (1 + self.interest) ** -self.grid.times()

    @property
    def size(self) -> int:
        return len(self.tables.area)

    @property
    def quantities(self) -> int:
        return self.tables.kept.shape[2]

    @property
    def stand_zone(self) -> Ints:
        return self.tables.zone[self.tables.tracks_from[self.tables.stand_start]]

    @property
    def cash_values(self) -> Floats:
        """What one unit of each quantity in each period adds to the value, shape (P, quantities)."""
        values = np.zeros((self.grid.count, self.quantities))
        values[:, REVENUE] = self.discounts
        values[:, COST] = -values[:, REVENUE]
        if self.carbon_price:
            values[:, self.place(CARBON_GAIN)] = self.carbon_price * values[:, REVENUE]
        return values
