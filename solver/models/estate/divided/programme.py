"""An estate under its requirements: the stands' responses to shadow prices, and what any paths achieve."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from solver.common.arrays import Flags, Floats, Ints
from solver.inputs.forest import Forest
from solver.inputs.settings import Settings
from solver.models.estate.core import paths
from solver.models.estate.core.burning import burnt_land
from solver.models.estate.core.estate import Estate, Fire, Tables
from solver.models.estate.core.parts import AfterFire, Parts, mixed
from solver.models.estate.rows.requirements import Rows
from solver.plans.openings import Ground

# Arrays of this many numbers stay in the processor's cache.
_BLOCK = 200_000


def summed(
    tables: Tables, fire: Fire | None, parts: Parts, group: Ints, groups: int
) -> tuple[Floats, Floats]:
    """`paths.path_totals` of the parts."""
    assert not fire or parts.after_fire
    rule = parts.after_fire if fire else None
    return paths.path_totals(tables, fire, rule, parts.path, parts.stand, parts.share, group, groups)


class Response(NamedTuple):
    """The `share` of each stand, in `Programme.order`, that follows its best path under `prices`."""

    prices: Floats
    weight: float
    share: Floats


@dataclass(frozen=True, eq=False)
class Programme:
    """Values here leave out the annual cost, which no plan changes, and the cost of felling sites.

    ground, places: how the stands lie, if that is known, and where the planned ones are in the inventory.
    """

    estate: Estate
    rows: Rows
    ground: Ground | None = None
    places: Ints = field(default_factory=lambda: np.zeros(0, np.intp))
    site_cost: float = 0.0

    @property
    def size(self) -> int:
        """The number of planned stands."""
        return self.estate.size

    @property
    def periods(self) -> int:
        return self.estate.grid.count

    @property
    def area(self) -> Floats:
        """Each planned stand's [ha]."""
        return self.estate.tables.area

    def felled(self, parts: Parts) -> Flags:
        """As `Ground.felled`."""
        assert self.ground
        part, period = np.nonzero(parts.path[:, 1:] >= 0)
        return self.ground.felled(self.places[parts.stand[part]], period)

    def keeps_openings(self, parts: Parts) -> bool:
        ground = self.ground
        return not (ground and ground.has_rules) or ground.keeps_rules(ground.openings(self.felled(parts)))

    @cached_property
    def cash_values(self) -> Floats:
        return self.estate.cash_values

    @cached_property
    def zone(self) -> Ints:
        return self.estate.stand_zone

    @cached_property
    def order(self) -> Ints:
        """The stands with those that are alike together, whatever the order of the inventory's rows."""
        tables = self.estate.tables
        return np.lexsort((tables.area, tables.scale, tables.stand_start, self.zone))

    def prices(self, shadow_prices: Floats, weight: float = 1.0) -> Floats:
        """For each zone, period and quantity: `weight` × its value, plus the shadow prices of its rows."""
        return (
            self.rows.prices(shadow_prices).reshape(-1, *self.cash_values.shape) + weight * self.cash_values
        )

    def best(self, prices: Floats, stands: Ints, weight: float = 1.0, forced: int = -1) -> Parts:
        """`stands`, whole, on their best paths. `forced` is a period in which each must first be clearcut."""
        estate = self.estate
        return Parts(
            stands,
            np.ones(len(stands)),
            paths.best_paths(estate.tables, estate.fire, prices, weight, stands, forced),
        )

    def best_totals(self, prices: Floats, weight: float, group: Ints) -> tuple[Floats, Floats]:
        """Each group's quantities and ending value on its best paths. `group` follows `order`."""
        return paths.best_totals(self.estate.tables, self.estate.fire, prices, weight, self.order, group)

    def mixture(self, responses: Sequence[Response], prices: Floats) -> Parts:
        """Each stand shared among `responses`. Land that none of them burns answers `prices`."""
        estate = self.estate
        usual = self.best_after_fire(prices)
        found = []
        rules = []
        for prices, weight, share in responses:
            best = self.best(prices, self.order[share > 0], weight)
            found.append(replace(best, share=share[share > 0]))
            if estate.fire:
                rule = self.best_after_fire(prices, weight)
                burnt = burnt_land(estate.tables, estate.fire, rule, best.path, best.stand, found[-1].share)
                rules.append((rule, burnt))
        parts = Parts.joined(found).merged()
        return replace(parts, after_fire=mixed([(usual, 0 * rules[0][1]), *rules])) if rules else parts

    def best_after_fire(self, prices: Floats, weight: float = 1.0) -> AfterFire:
        tables = self.estate.tables
        return paths.after_fire(tables, prices, paths.later_crops(tables, self.estate.fire, prices, weight))

    def value_of(self, totals: Floats, ending: Floats) -> Floats:
        return totals.reshape(len(totals), -1) @ self.cash_values.ravel() + ending

    def totals(self, parts: Parts) -> tuple[Floats, float, Floats]:
        """The parts' quantities (P, quantities), their value, and what they add to each row."""
        zones = len(self.estate.zones)
        totals, ending = summed(self.estate.tables, self.estate.fire, parts, self.zone[parts.stand], zones)
        sums = self.rows.sums(totals, np.arange(zones))
        return totals.sum(axis=0), float(self.value_of(totals, ending).sum()), sums.sum(axis=0)

    def each(self, parts: Parts) -> tuple[Floats, Floats]:
        """If each part were its whole stand: its value, and what it adds to each row, shape (parts, rows)."""
        values, sums = np.empty(len(parts.stand)), np.empty((len(parts.stand), len(self.rows)))
        step = max(_BLOCK // self.cash_values.size, 1)
        for first in range(0, len(values), step):
            some = slice(first, first + step)
            stands = parts.stand[some]
            whole = Parts(stands, np.ones(len(stands)), parts.path[some], parts.after_fire)
            totals, ending = summed(
                self.estate.tables, self.estate.fire, whole, np.arange(len(stands)), len(stands)
            )
            values[some], sums[some] = (
                self.value_of(totals, ending),
                self.rows.sums(totals, self.zone[stands]),
            )
        return values, sums


def programme_of(
    estate: Estate, rows: Rows, ground: Ground | None, forest: Forest, settings: Settings
) -> Programme:
    return Programme(estate, rows, ground, np.flatnonzero(~forest.reserved.to_numpy()), settings.site_cost)
